//! Every command, with its keywords.

use super::action::Action;
use super::analyses::{Analysis, avg, correlate, hist};
use super::analyses::{cluster, lifetime, rms2d};
use super::args::Args;
use super::builtin::{align, autoimage, average, cell, outtraj, rotate, scale, translate, unwrap};
use super::builtin::{
    angles, atomicfluct, center, closest, createcrd, distance, grid, hbond, image, matrix,
    multidihedral, percolate, radgyr, radial, rms, runavg, strip,
};
use super::builtin::{
    diffusion, dipole, drms, mindist, nativecontacts, vector, volume, watershell,
};
use super::pipeline::{
    Flow, atoms, calc, clear, crdaction, crdout, help, list, loadcrd, loops, molinfo, parminfo,
    readinput, resinfo, topologies, variables,
};
use super::{Host, Pipeline, Store, Word, refusals};
use crate::error::suggestion;
use crate::{Error, Result};

#[derive(Clone, Copy, Debug)]
pub(super) enum Handler {
    Action(fn(&mut Args, &mut Store) -> Result<Box<dyn Action>>),
    Analysis(fn(&mut Args, &mut Store) -> Result<Analysis>),
    State(fn(&mut Pipeline, &mut Args, &mut dyn Host) -> Result<()>),
    /// Takes its words as they are, and the start of its messages.
    Language(fn(&mut Pipeline, &[Word], &str, &mut dyn Host) -> Result<Flow>),
    Run,
    RunAnalysis,
    Quit,
}

/// A command of the script language.
#[derive(Debug)]
pub struct Command {
    /// Its name, then any other names, with spaces between them.
    pub names: &'static str,
    /// Its arguments.
    pub usage: &'static str,
    /// The keywords that it has in cpptraj and lacks here, with spaces between them.
    pub unsupported: &'static str,
    pub(super) handler: Handler,
}

impl Command {
    pub(super) fn named(name: &str) -> Result<&'static Self> {
        let names = |command: &Self| command.names.split(' ');
        COMMANDS.iter().find(|command| names(command).any(|own| own == name)).ok_or_else(|| {
            let hint = refusals::reason(name)
                .unwrap_or_else(|| suggestion(name, COMMANDS.iter().flat_map(names)));
            Error::settings(format!("{name:?} is not a supported command{hint}"))
        })
    }
}

const fn command(
    names: &'static str,
    handler: Handler,
    usage: &'static str,
    unsupported: &'static str,
) -> Command {
    Command { names, usage, unsupported, handler }
}

/// cpptraj's keywords for writing frames that are not supported.
const NOT_WRITTEN: &str = "sqm gmxdump highprecision mdvel mdfrc dumpq parse \
    vdw pdbres pdbatom pdbv3 pdbchain terbyres pdbter conectmode usecol21 bfacdefault occdefault \
    bfacdata occdata bfacbyres occbyres bfacscale occscale bfacmax occmax adpdata hybrid36 \
    wrapnumbers sybyltype sybylatom sybylbond atombondorder x64 veltraj nstep step0 shape namdcell \
    charmmcell ext segid segmask";

/// All commands.
#[rustfmt::skip]
pub static COMMANDS: &[Command] = &[
    command("parm", Handler::State(Pipeline::parm),
        "FILE [TAG | name NAME] [READING]",
        "nobondsearch bondsearch searchtype nomolsearch renumresidues"),
    command("reference", Handler::State(Pipeline::reference),
        "FILE [FRAME | lastframe] [MASK] [TAG | name NAME] [PARM] [as FORMAT] [READING]",
        "crdset"),
    command("trajin", Handler::State(Pipeline::trajin),
        "FILE [START [STOP | last] [OFFSET] | lastframe] [PARM] [as FORMAT] [READING] \
         [remdtraj remdtrajtemp T [trajnames A,B]]",
        "mdvel mdfrc remdtrajidx remdtrajvalues"),
    command("ensemble", Handler::State(Pipeline::ensemble),
        "FILE [START [STOP | last] [OFFSET] | lastframe] [PARM] [as FORMAT] [trajnames A,B] \
         [nosort] [READING]",
        "bycrdidx remlog nstlim ntwx"),
    command("ensemblesize", Handler::State(Pipeline::ensemblesize), "N", ""),
    command("trajout", Handler::State(Pipeline::trajout),
        "FILE [PARM] [FRAMES] [WRITING] [onlymembers RANGES | ensemble]", NOT_WRITTEN),
    command("readdata", Handler::State(Pipeline::readdata),
        "FILE [name NAME] [index COLUMN] [read2d]",
        "as separate read3d onlycols"),
    command("writedata write", Handler::State(Pipeline::writedata),
        "[FILE SETS [LAYOUT]]",
        "sort xfmt zlabel ymin zmin ystep zstep noensextension"),
    command("create", Handler::State(Pipeline::create),
        "FILE SETS [LAYOUT]",
        "sort xfmt zlabel ymin zmin ystep zstep noensextension"),
    command("datafile", Handler::State(Pipeline::datafile),
        "{FILE | *} LAYOUT",
        "sort xfmt zlabel ymin zmin ystep zstep noensextension groupby square2d nosquare2d"),
    command("precision", Handler::State(Pipeline::precision),
        "{FILE | SET} [WIDTH [DECIMALS]]", ""),
    command("run go", Handler::Run, "", ""),
    command("runanalysis", Handler::RunAnalysis, "[ANALYSIS]", ""),
    command("noprogress", Handler::State(Pipeline::noprogress), "", ""),
    command("quit exit", Handler::Quit, "", ""),

    command("parmstrip", Handler::State(topologies::parmstrip), "MASK [TOPOLOGY]", ""),
    command("parmbox", Handler::State(topologies::parmbox),
        "[TOPOLOGY] {[x A] [y B] [z C] [alpha X] [beta X] [gamma X] | truncoct [x A] | nobox}",
        "auto"),
    command("parmwrite", Handler::State(topologies::parmwrite),
        "out FILE [TOPOLOGY] [amber | psf | mol2]",
        "nochamber noempty writeempty nopdbinfo nocomments oldpsf ext"),
    command("parminfo", Handler::State(parminfo::parminfo), "[TOPOLOGY]", ""),
    command("atoms atominfo printatoms", Handler::State(atoms::atoms),
        "[MASK] [TOPOLOGY] [out FILE]", ""),
    command("resinfo", Handler::State(resinfo::resinfo),
        "[MASK] [TOPOLOGY] [short] [out FILE]",
        "nucleic maxwidth groupsize"),
    command("molinfo", Handler::State(molinfo::molinfo),
        "[MASK] [TOPOLOGY] [short] [out FILE]", ""),

    command("loadcrd", Handler::State(loadcrd::loadcrd),
        "FILE [START [STOP | last] [OFFSET] | lastframe] [NAME | name NAME] [PARM] [as FORMAT] \
         [READING] [prec {single | double}]", ""),
    command("loadtraj", Handler::State(loadcrd::loadtraj),
        "name NAME [FILE [START [STOP | last] [OFFSET] | lastframe] [PARM] [as FORMAT] [READING]]",
        ""),
    command("crdaction", Handler::Language(crdaction::crdaction),
        "SET ACTION [crdframes START,STOP,OFFSET]", ""),
    command("crdout", Handler::State(crdout::crdout),
        "SET FILE [crdframes START,STOP,OFFSET] [FRAMES] [WRITING]", NOT_WRITTEN),

    command("set", Handler::Language(variables::set),
        "NAME {= | +=} {TEXT | WHAT inmask MASK [TOPOLOGY] | trajinframes}", ""),
    command("show", Handler::State(variables::show), "[NAME]...", ""),
    command("for done", Handler::Language(loops::misplaced), "LOOP...", "datasetblocks"),
    command("calc", Handler::Language(calc::calc), "[NAME =] EXPRESSION", "prec format"),
    command("readinput", Handler::Language(readinput::readinput), "FILE", ""),
    command("list", Handler::State(list::list), "[KIND]...", ""),
    command("clear", Handler::State(clear::clear), "{all | KIND...}", ""),
    command("help", Handler::State(help::help), "[COMMAND]", ""),

    command("distance", Handler::Action(distance::new),
        "[NAME] MASK {MASK | point X Y Z} [OUT] [geom] [noimage]",
        "reference ref refindex type bound rexp noe_strong noe_medium noe_weak"),
    command("angle", Handler::Action(angles::angle),
        "[NAME] MASK MASK MASK [OUT] [mass] [image]", ""),
    command("dihedral", Handler::Action(angles::dihedral),
        "[NAME] MASK MASK MASK MASK [OUT] [mass] [range360] [image]",
        "type idx"),
    command("multidihedral", Handler::Action(multidihedral::new),
        "[NAME] [phi] [psi] [omega] [chip] [chi2] [chi3] [chi4] [chi5] \
         [resrange {RANGES | MASK}] [OUT] [range360] [image]",
        "dihtype alpha beta gamma delta epsilon zeta nu0 nu1 nu2 nu3 nu4 h1p c2p chin"),
    command("rms rmsd", Handler::Action(rms::new),
        "[NAME] [MASK [MASK]] [TARGET] [OUT] [mass] [nofit | norotate | nomod] \
         [perres [perresout FILE] [perresavg FILE] [range RANGES] [refrange RANGES] \
         [perresmask MASK] [perrescenter] [perresinvert]]",
        "savematrices matricesout savevectors vecsout"),
    command("radgyr rog", Handler::Action(radgyr::new),
        "[NAME] [MASK] [OUT] [mass] [nomax]",
        "tensor"),
    command("atomicfluct rmsf", Handler::Action(atomicfluct::new),
        "[NAME] [MASK] [OUT] [byatom | byres | bymask] [bfactor] [FRAMES]",
        "calcadp adpout pdbres resrange"),
    command("hbond", Handler::Action(hbond::new),
        "[NAME] [MASK] [OUT] [avgout FILE] [series] [uuseries FILE] [dist D] [angle A] \
         [donormask MASK] [acceptormask MASK] [nointramol] [image] [printatomnum] \
         [solventdonor MASK] [solventacceptor MASK] [solvout FILE] [uvseries FILE] \
         [bridgeout FILE] [bridgebyatom] [bseries] [bseriesfile FILE]",
        "donorhmask uuresmatrix uuresmatrixnorm uuresmatrixout splitframe"),
    command("radial rdf", Handler::Action(radial::new),
        "[FILE | OUT] SPACING MAXIMUM MASK [MASK] [NAME] [volume | density D] [noimage] \
         [nointramol] [intrdf FILE] [rawrdf FILE]",
        "mass center1 center2 toxyz byres1 byres2 bymol1 bymol2"),
    command("matrix", Handler::Action(matrix::new),
        "[dist] [MASK [MASK]] [name NAME] [OUT] [byatom | byres [mass]] [FRAMES] [image]",
        "bymask correl covar mwcovar distcovar idea ired order dihcovar dihedrals"),
    command("grid", Handler::Action(grid::new),
        "[FILE | OUT] NX DX NY DY NZ DZ MASK [name NAME] [gridcenter X Y Z] \
         [origin | box | center MASK] [negative] [normframe | normdensity [density D]]",
        "data boxref boxcenter maskcenter rmsfit noxalign pdb max byres bymol smoothdensity \
         invert madura"),
    command("percolate", Handler::Action(percolate::new),
        "[NAME] MASK cutoff D [bridge MASK] [OUT] [dimension N] [minsize N] \
         [norm {all | clustered}] [noimage]", ""),

    command("watershell", Handler::Action(watershell::new),
        "MASK [MASK] [NAME] [OUT] [lower D] [upper D] [noimage]", ""),
    command("diffusion", Handler::Action(diffusion::new),
        "[MASK] [NAME] [OUT | separateout SUFFIX] [time DT] [individual] \
         [diffout FILE | nocalc] [noimage]",
        "avgucell average"),
    command("volume", Handler::Action(volume::new), "[NAME] [OUT]", ""),
    command("mindist", Handler::Action(mindist::mindist),
        "mask1 MASK [mask2 MASK] [byatom | byres [resoffset N] | bymol] [name NAME] [OUT] \
         [noimage]", ""),
    command("maxdist", Handler::Action(mindist::maxdist),
        "mask1 MASK [mask2 MASK] [byatom | byres [resoffset N] | bymol] [name NAME] [OUT] \
         [noimage]", ""),
    command("nativecontacts", Handler::Action(nativecontacts::new),
        "[MASK [MASK]] [name NAME] [OUT] [first | REFERENCE] [distance D] [noimage] \
         [includesolvent] [byresidue [resoffset N]] [mindist] [maxdist] [writecontacts FILE] \
         [resout FILE] [map] [mapout FILE] [series] [seriesout FILE] [savenonnative] \
         [seriesnnout FILE] [resseries {present | sum} [resseriesout FILE]] [skipnative]",
        "contactpdb nncontactpdb pdbcut"),
    command("drms drmsd", Handler::Action(drms::new), "[NAME] [MASK [MASK]] [TARGET] [OUT]", ""),
    command("vector", Handler::Action(vector::new),
        "[NAME] {[mask | minimage] MASK MASK | center [MASK] | dipole [MASK] [debye] | \
         principal [x | y | z] [MASK] | box | boxcenter | ucellx | ucelly | ucellz} \
         [OUT [ptrajoutput]] [magnitude] [geom]",
        "ired gridset corrplane momentum velocity force corr corrired trajout trajfmt parmout"),
    command("dipole", Handler::Action(dipole::new),
        "FILE NX DX NY DY NZ DZ MASK [name NAME] [gridcenter X Y Z] \
         [origin | box | center MASK] [max PERCENT]",
        "data boxref boxcenter maskcenter rmsfit noxalign negative"),

    command("strip", Handler::Action(strip::strip),
        "MASK [nobox] [parmout FILE] [outprefix PREFIX]",
        "charge parmopts"),
    command("unstrip", Handler::Action(strip::unstrip), "", ""),
    command("center", Handler::Action(center::new),
        "[MASK] [mass] [origin | point X Y Z | REFERENCE [MASK]]", ""),
    command("image", Handler::Action(image::new),
        "[MASK] [origin] [center] [triclinic | familiar [com MASK]] [bymol | byres | byatom]",
        "xoffset yoffset zoffset"),
    command("autoimage", Handler::Action(autoimage::new),
        "[MASK | anchor MASK] [fixed MASK] [mobile MASK] [origin] [firstatom] \
         [familiar | triclinic] [moveanchor] [mode {bydist | byvec}]", ""),
    command("unwrap", Handler::Action(unwrap::new),
        "[MASK] [byatom | byres | bymol] [center] [REFERENCE] [scheme {frac | tor}]",
        "avgucell"),
    command("align", Handler::Action(align::new),
        "[MASK [MASK]] [TARGET] [move MASK] [mass]", ""),
    command("translate trans", Handler::Action(translate::new),
        "[MASK] {[x D] [y D] [z D] | topoint X,Y,Z [mass]}", ""),
    command("rotate", Handler::Action(rotate::new),
        "[MASK] {[x ANGLE] [y ANGLE] [z ANGLE] | axis0 MASK axis1 MASK ANGLE}",
        "usedata inverse calcfrom name out"),
    command("scale", Handler::Action(scale::new), "[MASK] [x F] [y F] [z F]", ""),
    command("box", Handler::Action(cell::new),
        "{[x A] [y B] [z C] [alpha X] [beta X] [gamma X] | truncoct [x A] | nobox | \
         auto [offset D] [radii {vdw | gb | none}]}",
        "getbox name out parse"),
    command("average", Handler::Action(average::new),
        "{FILE [WRITING] | crdset NAME} [MASK] [FRAMES]", NOT_WRITTEN),
    command("outtraj", Handler::Action(outtraj::new),
        "FILE [FRAMES] [WRITING] [onlymembers RANGES] [maxmin SET min X max Y]...", NOT_WRITTEN),
    command("closest closestwaters", Handler::Action(closest::new),
        "COUNT MASK [solventmask MASK] [first | oxygen] [center] [noimage] [nobox] \
         [closestout FILE] [name NAME] [parmout FILE] [outprefix PREFIX]",
        "parmopts"),
    command("runavg runningaverage", Handler::Action(runavg::new), "[window N]", ""),
    command("createcrd", Handler::Action(createcrd::new),
        "[NAME]",
        "parm parmindex nocheck"),

    command("avg", Handler::Analysis(avg::new),
        "SETS [name NAME] [OUT] [torsion] [oversets] [nostdout]", ""),
    command("hist histogram", Handler::Analysis(hist::new),
        "SET[,MIN,MAX,STEP,BINS]... [name NAME] [OUT] [min X] [max X] [step X] [bins N] \
         [norm | normint | free T]",
        "circular amd traj3d trajfmt parmout nativeout"),
    command("autocorr", Handler::Analysis(correlate::autocorr),
        "SETS [name NAME] [OUT] [lagmax N] [nocovar] [direct]", ""),
    command("lifetime", Handler::Analysis(lifetime::new),
        "SETS [name NAME] [OUT] [cut X] [greater | less] [rawcurve] [nosort] \
         [window N [averageonly] [cumulative] [delta]]",
        "fuzz"),
    command("2drms rms2d", Handler::Analysis(rms2d::new),
        "[NAME] [MASK] [crdset SET] [OUT] [nofit | dme] [mass] [corr FILE | REFTRAJ [MASK]]",
        "srmsd qrmsd"),
    command("cluster", Handler::Analysis(cluster::new),
        "[NAME] [crdset SET] [[rms] [MASK] [nofit | dme] [mass] | data SET,SET [nocoords]] \
         {[hieragglo] [clusters N] [epsilon D] [linkage | averagelinkage | complete] \
         [epsilonplot FILE] | dbscan minpoints N epsilon D [sievetoframe | sievetocentroid]} \
         [sieve N [random [sieveseed N]]] [bestrep {cumulative | centroid}] [OUT] \
         [info FILE | noinfo] [summary FILE] [sil STEM] [cpopvtime FILE [normpop | normframe]] \
         [clusterout STEM [clusterfmt FORMAT]] [singlerepout FILE [singlerepfmt FORMAT]] \
         [repout STEM [repfmt FORMAT] [repframe]] [avgout STEM [avgfmt FORMAT]]",
        "kmeans means dpeaks kdist kfile srmsd qrmsd manhattan wgt readinfo readtxt infofile \
         cnvtset useframesincache pairdist pairdistfile pwrecalc loadpairdist savepairdist \
         pairwisecache includesieveincalc includesieved_cdist closestcentroid repsilon savenreps \
         gracecolor summarysplit summaryhalf splitframe clustersvtime cvtwindow silidx \
         metricstats lifetime assignrefs refcut refmask drawgraph drawgraph3d draw_tol draw_maxit"),
    command("corr", Handler::Analysis(correlate::corr),
        "SET [SET] [name NAME] [OUT] [lagmax N] [nocovar] [direct]", ""),
];
