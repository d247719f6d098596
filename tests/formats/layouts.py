"""Frames as text, in the layouts of programs whose files Percolith reads and does not write."""

import numpy as np


def _rows(values, form):
    return ["".join(format(value, form) for value in row) + "\n" for row in values]


def _fractions(frame):
    return np.linalg.solve(frame.lattice.T, frame.positions.T).T


def _parameters(frame):
    a, b, c = frame.lattice
    lengths = np.linalg.norm(frame.lattice, axis=1)
    cosines = np.array([b @ c, a @ c, a @ b]) * lengths / lengths.prod()
    return [*lengths, *np.degrees(np.arccos(cosines))]


def xdatcar(frames, changing=False):
    """An XDATCAR of frames whose atoms are grouped by element."""
    lines = []
    for number, frame in enumerate(frames, 1):
        if changing or number == 1:
            counts = frame.composition
            lines += ["unknown system\n", f"{1:12}\n", *_rows(frame.lattice, "12.6f")]
            lines += _rows([counts], ">5") + _rows([counts.values()], "6")
        lines += [f"Direct configuration={number:6}\n", *_rows(_fractions(frame), "12.8f")]
    return "".join(lines)


def arc(frames):
    """A Tinker archive in which the atoms are bonded in chains of three."""
    lines = []
    for frame in frames:
        lines += [f"{len(frame):6}  chains\n", *_rows([_parameters(frame)], "12.6f")]
        for atom, (symbol, (x, y, z)) in enumerate(
            zip(frame.symbols, frame.positions, strict=True)
        ):
            near = [k for k in (atom - 1, atom + 1) if k // 3 == atom // 3 and k < len(frame)]
            bonds = "".join(f"{other + 1:6}" for other in near)
            lines.append(
                f"{atom + 1:6}  {symbol:3}{x:12.6f}{y:12.6f}{z:12.6f}{len(symbol):6}{bonds}\n"
            )
    return "".join(lines)


def _records(frame, numbers):
    vectors = [frame.positions] + ([] if frame.velocities is None else [frame.velocities])
    names = [f"{name:8}{index:10}{numbers}\n" for index, name in enumerate(frame.symbols, 1)]
    atoms = zip(names, *(_rows(rows, "20.9f") for rows in vectors), strict=True)
    return _rows(frame.lattice, "20.10f") + [line for atom in atoms for line in atom]


def config(frame, boundaries=3):
    """A CONFIG of DL_POLY."""
    keys = f"{frame.velocities is not None:10}{boundaries:10}{len(frame):10}\n"
    return "".join(["a glass\n", keys, *_records(frame, "")])


def history(frames):
    """A HISTORY of DL_POLY 4."""
    level, atoms = frames[0].velocities is not None, len(frames[0])
    records = 2 + len(frames) * (4 + atoms * (2 + level))
    lines = ["a glass\n", f"{level:10}{3:10}{atoms:10}{len(frames):21}{records:21}\n"]
    for number, frame in enumerate(frames, 1):
        keys = f"{10 * number:10}{atoms:10}{level:2}{3:2}"
        lines.append(f"timestep{keys}{0.002:20.6f}{0.02 * number:20.6f}\n")
        lines += _records(frame, f"{16:12.6f}{-1.2:12.6f}{0.1:12.6f}")
    return "".join(lines)


def _cell_items(frame, separator):
    names = ("length_a", "length_b", "length_c", "angle_alpha", "angle_beta", "angle_gamma")
    pairs = zip(names, _parameters(frame), strict=True)
    return "".join(f"_cell{separator}{name} {value:.6f}\n" for name, value in pairs)


def cif(frame):
    """A CIF with a centre of inversion, of which the frame is one half."""
    rows = zip(frame.symbols, _rows(_fractions(frame), "10.6f"), strict=True)
    return (
        f"# Percolith\ndata_half\n{_cell_items(frame, '_')}_publ_section_title\n;\n loop_\n;\n"
        "loop_\n_symmetry_equiv_pos_as_xyz\n'x, y, z'\n'-x, -y, -z'\n"
        "loop_\n_atom_site_label\n_atom_site_fract_x\n_atom_site_fract_y\n_atom_site_fract_z\n"
    ) + "".join(f"{symbol}{number}{row}" for number, (symbol, row) in enumerate(rows, 1))


_ATOM_SITE = """group_PDB id type_symbol label_atom_id label_alt_id label_comp_id label_asym_id
label_entity_id label_seq_id pdbx_PDB_ins_code Cartn_x Cartn_y Cartn_z occupancy B_iso_or_equiv
auth_seq_id auth_asym_id pdbx_PDB_model_num"""


def mmcif(frames):
    """An mmCIF with a model for each frame, and residues of three atoms."""
    lines = ["data_test\n_entry.id test\n", _cell_items(frames[0], "."), "loop_\n"]
    lines += [f"_atom_site.{tag}\n" for tag in _ATOM_SITE.split()]
    for model, frame in enumerate(frames, 1):
        rows = zip(frame.symbols, _rows(frame.positions, "9.3f"), strict=True)
        lines += [
            f"HETATM {atom + 1:<6} {symbol:2} {symbol:2} . LIG A 1 . ?{row[:-1]} 1.00 20.00 "
            f"{atom // 3 + 1:<5} A {model} \n"
            for atom, (symbol, row) in enumerate(rows)
        ]
    return "".join(lines) + "# \n"


CONTCAR = """Percolith
   2.0
     3.0000000    0.0000000    0.0000000
     0.5000000    2.5000000    0.0000000
    -0.2500000    0.7500000    3.5000000
   Na_pv/6a2f546d   Cl
     1     2
Selective dynamics
Direct
  0.1000000  0.2000000  0.3000000   T   T   T
  0.5000000  0.6000000  0.7000000   F   F   F
  0.9000000  0.1500000  0.2500000   T   F   T

  0.00100000  0.00200000 -0.00300000
  0.00000000  0.00000000  0.00000000
  0.00400000  0.00000000  0.00600000
"""

#: Two records of each kind of file of bonds, for five atoms.
BONDS = {
    "local": "".join(
        f"ITEM: TIMESTEP\n{step}\nITEM: NUMBER OF ENTRIES\n2\nITEM: BOX BOUNDS pp pp pp\n"
        f"0 9\n0 9\n0 9\nITEM: ENTRIES index c_1[1] c_1[2] c_1[3]\n1 1 2 1 \n2 4 {last} 1 \n"
        for step, last in [(0, 5), (10, 3)]
    ),
    "reaxff": "".join(
        f"# Timestep {step}\n#\n# Number of particles 5\n#\n# id type nb id_1...id_nb mol\n"
        " 1 1 1 2 0 0.950 0.950 0.000 0.1\n 2 1 1 1 0 0.950 0.950 0.000 0.1\n"
        f" 4 1 1 {last} 0 0.400 0.400 0.000 0.1\n {last} 1 1 4 0 0.400 0.400 0.000 0.1\n"
        f" {8 - last} 1 0 0 0.000 0.000 0.1\n# \n"
        for step, last in [(0, 5), (10, 3)]
    ),
}
