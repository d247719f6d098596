//! The commands of cpptraj that are left out, so that each is refused for what it is.

/// What is left out, and its commands.
const LEFT_OUT: [(&str, &str); 6] = [
    (
        "energies are",
        "energy enedecomp esander lie pairwise spam emin ti scaledihedralk updateparameters \
         hmassrepartition",
    ),
    ("GIST is", "gist"),
    ("the geometry of nucleic acids is", "nastruct pucker multipucker"),
    (
        "building structures is",
        "build source sequence graft mutate zmatrix makestructure prepareforleap permutedihedrals \
         rotatedihedral combinecrd addatom replicatecell randomizeions change",
    ),
    ("running other programs is", "gnuplot xmgrace head less ls pwd"),
    (
        "this command of cpptraj is",
        "activeref createset datafilter dataset debug ensextension flatten flush noexitonerror \
         parallelanalysis parsetiming printdata prnlev quietblocks random readensembledata \
         removedata rng rst select selectds silenceactions sortensembledata usediskcache catcrd \
         crdtransform extendedcomp splitcoords angleinfo angles bondinfo bondparminfo bonds charge \
         comparetop dihedralinfo dihedrals improperinfo impropers mass printangles \
         printbonds printdihedrals printimpropers printub solvent ubinfo areapermol atomiccorr \
         atommap avgbox bounds check checkchirality checkoverlap checkstructure clusterdihedral \
         contacts createreservoir density dihedralrms dihrms dssp filter fixatomorder \
         fiximagedbonds jcoupling keep lessplit lipidorder lipidscd mask minimage molsurf \
         multivector pairdist principal projection remap secstruct setvelocity stfcdiffusion surf \
         symmrmsd temperature time tordiff velocityautocorr volmap xtalsymm calcdiffusion \
         calcstate correlationcoe cphstats crank crankshaft crdfluct crosscorr curvefit diagmatrix \
         divergence evalplateau fft hausdorff integrate ired kde lowestcurve meltcurve modes \
         multicurve multihist phipsi projectdata regress remlog rmsavgcorr rotdif runningavg slope \
         spline stat statistics tica timecorr vectormath wavelet",
    ),
];

/// The end of the message that refuses `name`, if it is a command of cpptraj.
pub(super) fn reason(name: &str) -> Option<String> {
    let (what, _) =
        LEFT_OUT.iter().find(|(_, names)| names.split(' ').any(|known| known == name))?;
    Some(format!(": {what} left out"))
}
