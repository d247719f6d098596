"""Small systems and files that the tests of formats share."""

import struct
from pathlib import Path

import numpy as np
from formats import layouts

import percolith

#: Three frames of `water()`, written by MDTraj.
WATER_XTC = Path(__file__).with_name("water.xtc")

LATTICE = np.array([[12.0, 0.0, 0.0], [2.5, 11.0, 0.0], [-1.5, 3.0, 13.0]])

#: The extension of each format that can be written, and how far a position may move in it, in Å.
WRITTEN = {
    "xyz": 0.0,
    "lammpstrj": 0.0,
    "con": 0.0,
    "mol2": 0.0,
    "data": 0.0,
    "ncrst": 0.0,
    "rst7": 6e-8,
    "nc": 2e-6,
    "pdb": 6e-4,
    "mdcrd": 6e-4,
    "gro": 6e-3,
}
SINGLE = ("data", "ncrst", "rst7")


def frames(count=3, atoms=5, seed=0):
    """Frames of Si and O, grouped by type, with velocities, in a skewed cell."""
    random = np.random.default_rng(seed)
    symbols = ["Si"] * (atoms // 2) + ["O"] * (atoms - atoms // 2)
    return [
        percolith.Frame.from_arrays(
            symbols,
            (random.random((atoms, 3)) @ LATTICE).round(5),
            LATTICE,
            velocities=random.normal(size=(atoms, 3)).round(4),
        )
        for _ in range(count)
    ]


def written(folder, extension, content=None, **options):
    """A file of `content`, and the options with which it opens."""
    content = content or frames(1 if extension in SINGLE else 3)
    path = folder / f"sample.{extension}"
    percolith.write(path, content, **options)
    if extension != "mdcrd":
        return path, {}
    percolith.write(folder / "atoms.xyz", content[0])
    return path, {"topology": folder / "atoms.xyz"}


def read(folder, name, content, **options):
    """The frames of a file with this content."""
    path = folder / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return list(percolith.open(path, **options))


def columns(frame):
    """Everything about a frame's atoms and cell, in a form that `==` compares."""
    names = (
        "positions",
        "symbols",
        "lattice",
        "velocities",
        "forces",
        "masses",
        "atom_ids",
        "fixed",
    )
    values = {name: getattr(frame, name) for name in names} | dict(frame.attributes)
    return {name: np.asarray(value).tolist() for name, value in values.items()} | {"pbc": frame.pbc}


def bonds(frame):
    return sorted(sorted(pair) for pair in frame.topology.bonds.tolist())


def trr(records, real="f"):
    """A TRR file. Each record is positions, velocities and forces in nm, or `None` for each."""
    out, size = b"", struct.calcsize(real)
    for step, blocks in enumerate(records):
        atoms = next(len(block) for block in blocks if block is not None)
        sizes = [0 if block is None else 3 * atoms * size for block in blocks]
        out += struct.pack(">3i12s", 1993, 13, 12, b"GMX_trn_file")
        out += struct.pack(
            f">13i2{real}", 0, 0, 9 * size, 0, 0, 0, 0, *sizes, atoms, step, 0, step / 2, 0
        )
        for block in (LATTICE / 10, *(block for block in blocks if block is not None)):
            out += np.asarray(block, dtype=f">{real}").tobytes()
    return out


def dcd(positions, order="<", marker="i", cell=None, version=24, stated=None, free=None):
    """A DCD file. Behind its first frame only the atoms in `free` are stored, if that is given."""

    def record(content):
        length = struct.pack(order + marker, len(content))
        return length + content + length

    atoms = len(positions[0])
    fixed = 0 if free is None else atoms - len(free)
    control = (stated or len(positions), 100, 10, 0, 0, 0, 0, 0, fixed, 0.5, cell is not None)
    out = record(b"CORD" + struct.pack(f"{order}9if10i", *control, *[0] * 8, version))
    out += record(struct.pack(order + "i80s", 1, b"a title")) + record(
        struct.pack(order + "i", atoms)
    )
    if free is not None:
        out += record((np.array(free) + 1).astype(order + "i4").tobytes())
    for index, rows in enumerate(positions):
        out += b"" if cell is None else record(struct.pack(order + "6d", *cell))
        for axis in (rows if free is None or index == 0 else rows[free]).T:
            out += record(axis.astype(order + "f4").tobytes())
    return out


PSF = """PSF EXT NAMD

         1 !NTITLE
 REMARKS a water and an ion

         4 !NATOM
         1 WATERS   7A       TIP3     OH2      OT      -0.834000       15.9994           0
         2 WATERS   7A       TIP3     H1       HT       0.417000        1.0080           0
         3 WATERS   7A       TIP3     H2       HT       0.417000        1.0080           0
4 ION 8 SOD SOD A_LONG_TYPE 1.0 22.9898 0

         2 !NBOND: bonds
         1         2         1         3

         0 !NTHETA: angles
"""


def card(positions):
    """CHARMM's card coordinates of oxygen atoms."""
    rows = [
        f"{k:5}{k:5} TIP3 OH2 {x:10.5f}{y:10.5f}{z:10.5f} SOLV {k:<4}{0:10.5f}\n"
        for k, (x, y, z) in enumerate(positions, 1)
    ]
    return f"* water\n*\n{len(rows):5}\n" + "".join(rows)


def _array(values, per_line, form):
    rows = [values[start : start + per_line] for start in range(0, len(values), per_line)] or [[]]
    return "".join("".join(format(value, form) for value in row) + "\n" for row in rows)


def prmtop(old=False):
    """An Amber topology of a four-point water and a sodium ion, in a truncated octahedron."""
    pointers = [5, 1, 2, 1, 0, 0, 0, 0, 0, 0, 0, 2, 1, 0, 0, 1, 0, 0, 1, 0, *[0] * 7, 2, 4, 0]
    ints, reals, names = ((12, "6d") if old else (10, "8d")), (5, "16.8E"), (20, "4s")
    unused = [
        ("", values, kind) for values, kind in [([1] * 5, ints), ([0] * 5, ints), ([1], ints)]
    ]
    parameters = [("", [1.0] * count, reals) for count in (1, 1, 0, 0, 0, 0, 0, 1, 1, 1)]
    sections = [
        ("CTITLE", ["test"], names),
        ("POINTERS", pointers, ints),
        ("ATOM_NAME", ["O", "H1", "H2", "EPW", "Na+"], names),
        ("CHARGE", [18.2223 * charge for charge in (0, 0.5, 0.5, -1, 1)], reals),
        *([] if old else [("ATOMIC_NUMBER", [8, 1, 1, -1, 11], ints)]),
        ("MASS", [16.0, 1.008, 1.008, 0.0, 22.99], reals),
        *unused,
        ("RESIDUE_LABEL", ["WAT", "Na+"], names),
        ("RESIDUE_POINTER", [1, 5], ints),
        *parameters,
        ("BONDS_INC_HYDROGEN", [0, 3, 1, 0, 6, 1], ints),
        ("BONDS_WITHOUT_HYDROGEN", [0, 9, 1], ints),
        *[("", [], ints)] * 8,
        ("AMBER_ATOM_TYPE", ["OW", "HW", "HW", "EP", "IP"], names),
        ("", ["BLA"] * 5, names),
        *[("", [0] * 5, ints)] * 2,
        ("SOLVENT_POINTERS", [0, 2, 1], ints),
        ("ATOMS_PER_MOLECULE", [4, 1], ints),
        ("BOX_DIMENSIONS", [109.4712190, 30.0, 30.0, 30.0], reals),
    ]
    if old:
        return "".join(_array(values, *kind) for _, values, kind in sections)
    forms = {ints: "10I8", reals: "5E16.8", names: "20a4"}
    return "%VERSION  VERSION_STAMP = V0001.000\n" + "".join(
        f"%FLAG {flag}\n%COMMENT note\n%FORMAT({forms[kind]})\n{_array(values, *kind)}"
        for flag, values, kind in sections
        if flag
    )


def water(molecules=6, count=3):
    """Positions in Å, on XTC's usual grid, of molecules whose atoms lie close together."""
    random = np.random.default_rng(0)
    centres = random.random((count, molecules, 1, 3)) * 30
    return (
        (centres + random.normal(0, 0.5, (count, molecules, 3, 3))).reshape(count, -1, 3).round(2)
    )


BINARY = ("nc", "ncrst", "xtc", "trr", "dcd", "tpr", "gsd")
STRUCTURES = ("psf", "parm7", "cor", "vasp", "cif", "config", "tpr")
ALL = (*WRITTEN, "xtc", "trr", "dcd", "gsd", "xdatcar", "mmcif", "arc", "history", *STRUCTURES)
TEXT = [extension for extension in ALL if extension not in BINARY]
SERIES = [extension for extension in ALL if extension not in (*SINGLE, *STRUCTURES)]


def sample(folder, extension):
    """The bytes of a small file, and the options with which it opens."""
    positions = [frame.positions for frame in frames()]
    match extension:
        case "psf":
            return PSF.encode(), {}
        case "cor":
            return card(positions[0]).encode(), {}
        case "vasp":
            return layouts.CONTCAR.encode(), {}
        case "cif" | "config":
            return getattr(layouts, extension)(frames()[0]).encode(), {}
        case "xdatcar" | "mmcif" | "arc" | "history":
            return getattr(layouts, extension)(frames()).encode(), {}
        case "parm7":
            return prmtop().encode(), {}
        case "trr":
            return trr([(rows, rows, None) for rows in positions]), {}
        case "dcd":
            return dcd(positions, cell=[9, 90, 9, 90, 90, 9]), {}
        case "xtc":
            return WATER_XTC.read_bytes(), {}
        case "tpr" | "gsd":
            return WATER_XTC.with_name(f"mixture.{extension}").read_bytes(), {}
    path, options = written(folder, extension, precision=None if extension == "gro" else 5)
    return path.read_bytes(), options
