"""The same scripts and masks, through Percolith and through the real cpptraj."""

import re
from pathlib import Path

import pytest
from actions import solvent_and_shape
from actions.comparison import assert_same_files, run

import percolith
from percolith.actions import Mask, commands

DRY = "parm tz2.parm7\ntrajin tz2.nc\n"
WET = "parm tz2.truncoct.parm7\ntrajin tz2.truncoct.nc 1 3\n"
REPLICAS = "parm ala2.99sb.mbondi2.parm7\n"
SERIES = DRY + (
    "distance d :1 :13\ndistance e :1 :5\nangle a :1 :2 :3\ndihedral t :1@CA :2@CA :3@CA :4@CA\n"
)
PER_MEMBER = "distance d :1 :3 out o/d.dat\nrms r first @C,N out o/d.dat\ntrajout o/x.crd"

# Everything that a script writes into o/ is compared.
SCRIPTS = {
    "trajin": """parm tz2.parm7
        noprogress
        trajin tz2.nc 5 50 7
        trajin tz2.crd.gz 90 last 3
        trajin tz2.nc lastframe
        trajin tz2.rst7
        trajin tz2.pdb
        distance :1 :13 out o/d.dat
        trajout o/x.crd onlyframes 1-3,9
        trajout o/y.crd start 2 stop 8 offset 3
        run
        quit
        distance never :1 :2 out o/never.dat""",
    "two topologies": """parm tz2.parm7
        parm ala2.99sb.mbondi2.parm7 [ala]
        trajin tz2.nc 1 2
        trajin rem.nc.000 1 2 parm [ala]
        trajin tz2.nc 3 3 parmindex 0
        trajin rem.crd.001 1 1 parm ala2.99sb.mbondi2.parm7
        distance d :1 :13 out o/d.dat
        distance e :1 :2 out o/d.dat
        trajout o/ala.crd parm [ala]
        trajout o/tz2.crd""",
    "charmm": "parm ala3.psf\ntrajin ala3.dcd 1 20\nradgyr mass out o/r.dat\nrms @CA out o/r.dat",
    "remdtraj ascii": REPLICAS + "trajin rem.crd.000 remdtraj remdtrajtemp 384.3\n" + PER_MEMBER,
    "remdtraj netcdf": REPLICAS + "trajin rem.nc.000 remdtraj remdtrajtemp 300\n" + PER_MEMBER,
    "ensemble ascii": REPLICAS + "ensemble rem.crd.000\n" + PER_MEMBER,
    "ensemble netcdf": REPLICAS + "ensemble rem.nc.000\n" + PER_MEMBER,
    "ensemble nosort": REPLICAS + "ensemble rem.nc.000 2 8 2 nosort\n" + PER_MEMBER,
    "ensemble trajnames": REPLICAS
    + "ensemble rem.nc.002 trajnames rem.nc.000,rem.nc.003,rem.nc.001\n"
    + PER_MEMBER,
    "distance": WET
    + """distance :1 :13 out o/d.dat
        distance geometric :1 :13 geom out o/d.dat
        distance spot :1 point 1 2 30 out o/d.dat\n"""
    + "".join(
        f"distance i{r} :{r} :{r + 900} out o/far.dat\n"
        f"distance n{r} :{r} :{r + 900} noimage out o/far.dat\n"
        for r in range(20, 900, 40)
    ),
    "angles": DRY
    + """angle :1 :2 :3 out o/a.dat
        angle heavy :1 :2 :3 mass out o/a.dat
        dihedral :1 :2 :3 :4 out o/a.dat
        dihedral turn :1 :5 :8 :12 mass range360 out o/a.dat""",
    "multidihedral": DRY
    + """multidihedral phi psi omega out o/backbone.dat
        multidihedral all out o/all.dat
        multidihedral some psi resrange 2-4,8 range360 out o/some.dat""",
    "rms": DRY
    + """reference tz2.rst7
        reference tz2.nc 40 [forty]
        reference tz2.nc 7 :2-12 [part]
        rms still first :2-12@CA nofit out o/r.dat
        rmsd heavy reference !@H= mass nomod out o/r.dat
        rms shifted :2-5@CA :3-6@CA ref [forty] norotate out o/r.dat
        rms after refindex 1 nofit out o/r.dat
        rms part :2-12@N @N ref [part] out o/r.dat
        rms first :1-13@CA,C,N out o/r.dat
        trajout o/x.crd offset 25""",
    "fitted frames with a cell": WET + "rms first :1-13\ntrajout o/x.crd",
    "changes after a fit": WET
    + "rms first :1-13\ncenter :1-13\nimage\nclosest 50 :1-13\ntrajout o/x.crd",
    "fit after changes": WET
    + "center :1-13 origin\nimage origin\nstrip :100-2000\nrms first @CA\ntrajout o/x.crd",
    "negative starts": "parm tz2.parm7\ntrajin tz2.nc -3\ntrajin tz2.nc -6 50 2\n"
    + "reference tz2.nc -1\nrms reference out o/r.dat",
    "imaging after a fit": WET
    + "rms first :1-13\ndistance d :30 :1500 out o/d.dat\ndistance e :900 :70 out o/d.dat",
    "radgyr": DRY
    + "radgyr out o/r.dat\nradgyr M :2-9 mass out o/r.dat\nradgyr N nomax out o/r.dat",
    "atomicfluct": DRY
    + """rms first
        atomicfluct out o/atom.dat
        atomicfluct out o/res.dat @C,CA,N byres bfactor
        atomicfluct F out o/mask.dat :2-6 bymask start 10 stop 80 offset 5""",
    "hbond": DRY
    + """hbond H out o/n.dat avgout o/avg.dat series uuseries o/series.dat
        hbond W :2-11 dist 3.4 angle 120 out o/n.dat avgout o/wide.dat
        hbond B donormask @N acceptormask @O out o/n.dat avgout o/backbone.dat""",
    "hbond in water": WET
    + """hbond S out o/n.dat avgout o/solute.dat
        hbond W donormask :WAT@O acceptormask :WAT@O out o/n.dat
        hbond I donormask :WAT@O acceptormask :WAT@O image out o/n.dat
        hbond X donormask :1-13@N acceptormask @O nointramol out o/n.dat""",
    "radial": WET
    + """radial out o/oo.dat 0.1 10 :WAT@O intrdf o/int.dat rawrdf o/raw.dat
        radial o/ca.dat 0.5 15.2 :WAT@O :1-13@CA volume intrdf o/int2.dat
        radial out o/open.dat 0.25 8 :WAT@O @/N noimage density 0.03
        radial out o/inter.dat 0.2 6 :14-300@O :14-400@H1 nointramol volume""",
    "matrix": DRY
    + """matrix dist @CA out o/ca.dat
        matrix dist :1-8@CA :9-11@N out o/two.dat start 5 stop 50 offset 5
        matrix dist :1-6 byres out o/res.dat
        matrix dist :1-6 :8-10 byres out o/res2.dat
        matrix dist :1-4@CA name M out o/m.gnu""",
    "matrix in a box": WET + "matrix dist :100-130@O out o/m.dat",
    "grid": WET
    + """grid o/plain.dx 20 1.5 18 1.5 15 2 :WAT@O
        grid out o/cells.dat 4 3 6 3 2 5 :WAT@O name G normframe gridcenter 1 2 3
        grid out o/minus.dx 10 2 10 2 10 2 origin :WAT@H1 negative
        grid out o/mask.dx 10 2 10 2 10 2 center :2 :WAT@O normdensity""",
    "strip": WET
    + """strip :WAT|@H=
        radgyr bare out o/r.dat
        strip :1-3
        distance d :1 :2 out o/r.dat
        center origin
        unstrip
        radgyr whole out o/r.dat
        strip :20-2000 nobox
        trajout o/x.crd""",
    "center": WET + "center :1-13 mass\ntrajout o/x.crd",
    "center origin": DRY + "center @CA origin\ntrajout o/x.crd stop 3",
    "center point": DRY + "center :2 point 1 2 3\ntrajout o/x.crd stop 3",
    "center reference": DRY + "reference tz2.rst7\ncenter :2 reference\ntrajout o/x.crd stop 3",
    "image": WET + "image\ntrajout o/x.crd",
    "image origin": WET + "center :1 origin\nimage origin center\ntrajout o/x.crd",
    "image familiar": WET + "center :1-13 mass\nimage center familiar\ntrajout o/x.crd",
    "image com": WET + "image familiar com :5 byres\ntrajout o/x.crd",
    "image atoms": WET + "image triclinic byatom :1-200\ntrajout o/x.crd",
    "image part": WET + "image :1-3,100-200@O\ntrajout o/x.crd",
    "closest": WET + "closest 25 :1-13 closestout o/c.dat name C\ntrajout o/x.crd",
    "closest far": WET + "closest 900 :400 first closestout o/c.dat\nradgyr out o/r.dat",
    "closest open": WET + "closest 900 :400 center noimage closestout o/c.dat\nradgyr out o/r.dat",
    "runavg": DRY + "runavg window 7\ndistance d :1 :13 geom out o/d.dat\ntrajout o/x.crd stop 12",
    "avg": SERIES + "avg d e a t out o/avg.dat\navg d e oversets name O out o/over.dat",
    "hist": SERIES
    + """hist d min 0 max 30 bins 15 out o/bins.dat
        hist t min -180 max 180 step 22.5 norm out o/norm.dat
        hist d step 1.5 normint out o/int.dat
        hist e min 3 max 15 bins 9 free 300 out o/free.dat
        hist d,0,30,5 a,0,180,*,6 out o/two.dat""",
    "correlation": SERIES
    + """autocorr d e t out o/auto.dat
        autocorr d t direct lagmax 20 out o/direct.dat
        autocorr d nocovar name N out o/raw.dat
        corr d e out o/cross.dat
        corr a t direct lagmax 30 name X out o/cross2.dat""",
    "data files": SERIES
    + """distance timed :2 :9 out o/time.dat time 0.002
        distance bare :3 :9 out o/bare.dat noheader noxcol
        distance fine :4 :9 out o/fine.dat xlabel Step xmin 100 xstep 50
        distance own :5 :9 out o/own.dat
        precision o/fine.dat 14 7
        precision own 8 2
        create o/all.agr d e a
        create o/all.gnu d e
        create o/rows.dat d e invert
        run
        writedata o/now.dat d t
        readdata o/now.dat name back
        runanalysis avg back:2 name A out o/avg.dat
        avg back:3 torsion name B out o/avg2.dat
        runanalysis
        writedata o/back.dat back""",
}

# cpptraj writes stored coordinates with a command of its own.
STORED = DRY + "strip !@CA\ncreatecrd kept\nrun\n"

MASKS = """
    * :1 :13 :1-13 :1,3,5 :1-3,7,10-12 :TRP :TRP,LYS :1,TRP :WAT :W* :T?? :L= :* :1882 :1880-9999
    :;4 :;2-5 @1 @1-20 @5,10,15-18 @CA @CA,C,N,O @H @H= @H* @H? @H?? @C?1 @1-3,CA @XX @ca @=
    @%CT @%N,O @%H= @%OW @/H @/C,N @/O @/S ^1 ^2 ^2-5,9 ^1:2 ^3@O ^1:TRP@CA
    :1-13@CA :TRP@N= :2-4@/H :1-5@%CT :1,2@1-20 :WAT@H1,H2 :1-3&@CA :1|:3 :1|:2&@CA (:1|:2)&@CA
    !:WAT !@H= :1-13&!@H= !(:WAT|@/H) !:1&!:WAT (:1-3|:10-12)&(@N|@O) :1@CA|:2@CA,C !(!:5)
    :1<@3.0 :1<:3.0 :1>@30 :1>:25.5 :1<^3 :1>^20 :5@CA<@6 @CA&:1<:5 (@CA&:1)<:5 !:1<:3
    (:1-13<:3.5)&:WAT (:1-13<@3.2)&:WAT@O :1<:3<:3 (:2<@8)&(:11<@8) (:2<@9)&(:2>@6) :900<@12
"""


@pytest.mark.parametrize("name", SCRIPTS)
def test_a_script_writes_what_cpptraj_writes(name, cpptraj, folders):
    cpptraj(SCRIPTS[name], folders[0])
    run(SCRIPTS[name])
    assert_same_files(folders)


def test_stored_coordinates_are_those_of_cpptraj(cpptraj, folders):
    cpptraj(STORED + "crdout kept o/x.crd", folders[0])
    run(STORED + "writedata o/x.crd kept")
    assert_same_files(folders)


def test_every_command_of_cpptraj_is_compared():
    files = [*Path(__file__).parent.glob("test_cpptraj*.py"), solvent_and_shape.__file__]
    text = "".join(Path(file).read_text("utf-8") for file in files)
    used = set(re.findall(r'(?:^ {4,}|"|\\n)([a-z0-9]+)\b', text, re.MULTILINE))
    assert {command.names[0] for command in commands()} - used <= {"percolate"}


def test_masks_select_what_cpptraj_selects(cpptraj, folders):
    masks = MASKS.split()
    script = "parm tz2.truncoct.parm7\nreference tz2.truncoct.nc 1\n"
    printed = cpptraj(script + "".join(f'select "{mask}"\n' for mask in masks), folders[0])
    answers = re.findall(r"Selected=([\d ]*)", printed)
    frame = percolith.open("tz2.truncoct.nc", topology="tz2.truncoct.parm7")[0]
    assert len(masks) >= 50
    for mask, answer in zip(masks, answers, strict=True):
        assert (Mask(mask).indices(frame) + 1).tolist() == list(map(int, answer.split())), mask
