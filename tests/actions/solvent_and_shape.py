"""Scripts about solvent and shape. Everything that one writes into o/ is compared."""

SOLVENT = "solventdonor :WAT solventacceptor :WAT@O"

#: These follow the commands that read a peptide in water.
IN_A_CELL = {
    "hbond": f"""hbond H :1-13 {SOLVENT} out o/n.dat avgout o/avg.dat solvout o/solv.dat \\
            bridgeout o/bridges.dat series uvseries o/uv.dat
        hbond I {SOLVENT} image dist 3.3 angle 120 out o/i.dat avgout o/all.dat \\
            bseries bseriesfile o/b.dat
        hbond A :1-8 solventacceptor :WAT image out o/a.dat solvout o/a2.dat printatomnum
        hbond D solventdonor :WAT image out o/d.dat bridgeout o/d2.dat bridgebyatom
        hbond M {SOLVENT} nointramol image out o/m.dat""",
    "lifetime of bonds": f"""hbond H {SOLVENT} image series
        run
        runanalysis lifetime H[solutehb] name U out o/uu.dat
        runanalysis lifetime H[solventhb] name V out o/uv.dat
        runanalysis lifetime H[solutehb] name N out o/nosort.dat nosort""",
    "watershell": """watershell :1-13 out o/w.dat
        watershell :1-5 :WAT@O W lower 3 upper 9 out o/w.dat
        watershell :2 :WAT N noimage lower 6 upper 15 out o/w.dat""",
    "diffusion": """diffusion :WAT@O out o/water.dat D diffout o/constants.dat time 2
        diffusion :14-200@O out o/open.dat noimage nocalc
        diffusion :14-17@O I individual out o/each.dat
        diffusion :WAT@H1 T time 0.25 out o/time.dat""",
    "volume": "volume out o/v.dat\nvolume V out o/v.dat",
    "mindist": """mindist mask1 :1-3 mask2 :800-810 out o/min.dat
        mindist mask1 :1-3 mask2 :800-810 noimage name N out o/min.dat
        mindist mask1 :2 mask2 :WAT byatom name W out o/min.dat
        mindist mask1 :WAT&:14-400@O name O out o/min.dat
        mindist mask1 :1-3 mask2 :4-6,900 byres name R out o/res.dat
        mindist mask1 :1-6 byres resoffset 2 name S out o/res2.dat
        mindist mask1 :1-25 bymol name M out o/mol.dat
        maxdist mask1 :1-3 mask2 :800-900 name X out o/max.dat
        maxdist mask1 :14-24 byres name Y out o/max.dat""",
    "nativecontacts": """nativecontacts :1-13@CA :14-600@O includesolvent out o/n.dat name N \\
            mindist maxdist
        nativecontacts :1-13@CA :14-600@O includesolvent noimage out o/n.dat name O mindist maxdist
        nativecontacts :14-200@O includesolvent distance 5 out o/n.dat name P maxdist
        nativecontacts @O distance 5 out o/n.dat name Q
        nativecontacts :1@CA :700@O includesolvent distance 1 out o/n.dat name R mindist""",
    "vector": """vector box out o/box.dat
        vector c boxcenter out o/box.dat
        vector x ucellx out o/edges.dat
        vector y ucelly out o/edges.dat
        vector z ucellz out o/edges.dat
        vector m minimage :1 :900 out o/m.dat magnitude
        vector d dipole :WAT out o/d.dat""",
    "dipole": """dipole o/all.dat 8 2 6 2.5 4 3 :WAT origin
        dipole o/most.dat 6 3 6 3 6 3 :WAT@O,H1 max 50 gridcenter 10 12 9 name G
        dipole o/around.dat 6 3 6 3 6 3 center :2 :WAT""",
    "rms perres": "rms R :1-13@CA perres perresout o/r.dat",
}

DRY = "parm tz2.parm7\ntrajin tz2.nc\n"
SHORT = "parm tz2.parm7\ntrajin tz2.nc 1 20\n"
SERIES = "distance d :1 :13\ndistance e :1 :5\ndihedral t :1@CA :2@CA :3@CA :4@CA\n"


def cluster(*options):
    """One `cluster` for each of the options, each with its series, `info` and `summary`."""
    return "".join(
        f"cluster C{n} {own} out o/{n}.dat info o/{n}.info summary o/{n}.summary\n"
        for n, own in enumerate(options)
    )


WITHOUT_A_CELL = {
    "nativecontacts": SHORT
    + """reference tz2.nc 60
        nativecontacts name N :1-13@CA first writecontacts o/contacts.dat resout o/res.dat \\
            out o/n.dat mindist maxdist series seriesout o/series.dat savenonnative \\
            seriesnnout o/others.dat resseries sum resseriesout o/sum.dat
        nativecontacts name R :1-5&!@H= :7-13&!@H= reference distance 5.5 out o/r.dat \\
            writecontacts o/contacts2.dat resout o/res2.dat series resseries present \\
            resseriesout o/present.dat
        nativecontacts name B :1-4&!@H= :3-6&!@H= byresidue resoffset 2 distance 5 out o/b.dat \\
            mindist maxdist map mapout o/map.dat
        nativecontacts name S :2-6&!@H= byresidue out o/b.dat mindist maxdist map mapout o/map.gnu
        nativecontacts name K @3-6,9 distance 2.5 skipnative out o/b.dat map mapout o/atoms.dat""",
    "lifetime": DRY
    + SERIES
    + """lifetime e cut 10 name Q out o/queued.dat
        run
        runanalysis lifetime e d cut 11 name A out o/a.dat
        runanalysis lifetime d e cut 12 less rawcurve name B out o/b.dat
        runanalysis lifetime d e cut 11 greater window 37 name C out o/c.dat
        runanalysis lifetime d e window 6 averageonly name D out o/d.dat
        runanalysis lifetime d cut 15 window 10 cumulative name E out o/e.dat
        runanalysis lifetime d cut 15 window 10 delta name F out o/f.dat
        runanalysis lifetime d window 10 averageonly cumulative delta name G out o/g.dat""",
    "rms perres": SHORT
    + """reference tz2.nc 50
        rms A first :2-12@CA out o/a.dat perres perresout o/a2.dat perresavg o/a3.dat range 2-5,9
        rms B reference @CA mass perres perresout o/b.dat perresinvert perresmask &!@H= \\
            perrescenter
        rms C reference nofit perres perresout o/c.dat range 2,4 refrange 9,11
        rms D reference :1-3 nomod perres perresout o/d.dat perresmask @CA,CB""",
    "rms previous": SHORT
    + """rms N previous @CA nofit out o/r.dat
        rms M previous :2-5@CA :3-6@CA nomod out o/r.dat
        rms P previous @CA out o/r.dat perres perresout o/res.dat
        trajout o/x.crd offset 6""",
    "rms reftraj": SHORT
    + """parm tz2.truncoct.parm7 [wet]
        rms T reftraj tz2.crd.gz 30 100 2 @CA out o/r.dat perres perresout o/res.dat
        trajout o/x.crd offset 6
        run
        createcrd kept
        run
        rms K reftraj kept :1-4@CA :5-8@CA out o/k.dat""",
    "rms reftraj parm": """parm tz2.parm7
        parm tz2.truncoct.parm7 [wet]
        trajin tz2.nc 1 3
        rms W reftraj tz2.truncoct.nc parm [wet] :1-12@CA out o/r.dat
        drms X reftraj tz2.truncoct.nc parmindex 1 :1-12@CA out o/r.dat""",
    "drms": SHORT
    + """reference tz2.rst7
        drms @CA out o/d.dat
        drms R reference :1-5 out o/d.dat
        drms P previous :2-5@CA :3-6@CA out o/d.dat""",
    "2drms": SHORT
    + """2drms @CA out o/fit.dat corr o/corr.dat
        2drms A :2-6 mass out o/mass.dat
        2drms B @N dme out o/dme.gnu
        rms2d C @CA nofit out o/nofit.dat
        2drms D :1-4@CA reftraj tz2.crd.gz :5-8@CA out o/other.dat""",
    "2drms crdset": SHORT + "strip !@CA\ncreatecrd kept\n2drms crdset kept out o/x.dat",
    "loaded frames": """parm tz2.parm7
        loadcrd tz2.nc 1 30 name A
        loadtraj tz2.crd.gz 50 90 name B
        crdaction A rms R reftraj B @CA out o/r.dat
        2drms D crdset A @CA reftraj B out o/d.dat
        cluster C crdset A clusters 3 @CA out o/c.dat info o/c.info
        runanalysis""",
    "vector": DRY
    + """vector :1 :5 out o/v.dat
        vector g mask :1 :5 out o/v.dat magnitude
        vector c center :1-4 out o/c.dat magnitude
        vector d dipole :1-3 out o/d.dat ptrajoutput
        vector e dipole :5 debye out o/e.dat prec 12.6
        vector p principal @CA out o/p.dat
        vector y principal y :2-9 out o/p.dat
        vector z principal z out o/p.dat""",
    "hieragglo": DRY
    + cluster(
        "hieragglo clusters 4 rms @CA epsilonplot o/eps.dat sil o/sil cpopvtime o/pop.dat",
        "hieragglo epsilon 3 complete dme @CA bestrep centroid cpopvtime o/pop1.dat normpop",
        "hieragglo epsilon 1.5 linkage @CA nofit clusters 3",
        "hieragglo averagelinkage epsilon 3 :2-5 mass cpopvtime o/pop3.dat normframe",
        "hieragglo clusters 1 @CA epsilonplot o/eps4.dat",
        "@CA",
        "hieragglo epsilon 2.5 @CA epsilonplot o/eps6.dat",
    ),
    "dbscan": DRY
    + cluster(*(f"dbscan minpoints {n} epsilon {e} @CA" for n in (2, 4, 7) for e in (1.1, 1.4, 2))),
    "sieve": DRY
    + cluster(
        "hieragglo clusters 3 sieve 5 @CA sil o/sil",
        "hieragglo clusters 4 sieve 2 @CA bestrep cumulative",
        "dbscan minpoints 3 epsilon 2 sieve 3 @CA sievetocentroid",
        "dbscan minpoints 3 epsilon 1.8 sieve 3 @CA sievetoframe",
    ),
    "cluster data": DRY
    + SERIES
    + cluster("data d clusters 3 nocoords", "data d,e,t euclid clusters 5", "data t epsilon 40"),
    "cluster structures": DRY
    + """createcrd kept
        cluster A crdset kept clusters 3 @CA noinfo clusterout o/all singlerepout o/best.crd \\
            repout o/rep repframe avgout o/mean
        cluster B crdset kept clusters 2 :2-6 nofit noinfo clusterout o/b clusterfmt crd \\
            singlerepout o/b.crd.x singlerepfmt crd repout o/brep repfmt crd \\
            avgout o/bmean avgfmt crd""",
}

IONS = """parm ions.pdb
    trajin ions.pdb
    hbond H :1-13 solventdonor :Na+ solventacceptor :Cl- dist 5 out o/n.dat solvout o/s.dat"""
