"""CON files with every section, which readcon itself writes."""

import numpy as np

SCALARS = ["energy", "charge", "spin"]
VECTORS = [vector + axis for vector in "vfmds" for axis in "xyz"]
METADATA = {
    "energy": -42.5,
    "time": 1.5,
    "timestep": 0.5,
    "frame_index": 3,
    "neb_bead": 2,
    "con_spec_minor": 1,
    "units": {"length": "nm", "energy": "hartree", "time": "fs"},
    "potential": {"type": "EMT"},
    "pbc": [True, False, True],
    "bonds": [[0, 1], {"i": 1, "j": 3, "order": 2}],
    "step": 7,
    "own": {"z": [1, None], "a": "å"},
}


def full_frame(module, seed=0):
    """A frame with every section, in units other than Å and eV. `module` is a readcon."""
    random = np.random.default_rng(seed)
    atoms = [
        module.Atom(
            symbol,
            *random.normal(size=3),
            fixed=[bool(mask >> axis & 1) for axis in range(3)],
            atom_id=atom_id,
            mass=mass,
            **{name: random.uniform(0.01, 2) for name in SCALARS + VECTORS},
        )
        for symbol, mass, mask, atom_id in [
            ("Cu", 63.546, 7, 4),
            ("Cu", 63.546, 1, 0),
            ("H", 2.014, 0, 9),
            ("H", 2.014, 6, 2),
        ]
    ]
    return module.ConFrame([1.1, 1.2, 1.3], [80, 85, 95], atoms, ["a", ""], ["b", "c"], METADATA)
