"""When does my polymer gel, and which species form in a reactive run?"""

from collections import Counter
from pathlib import Path

import numpy as np
import pytest
from ase.formula import Formula
from questions import checks, simulations


def test_the_gel_has_the_fragments_of_lammps(simulate, ask, per_frame):
    simulate(simulations.gel)
    rows = per_frame("clusters gel.dump --bonds bonds.local")
    for row, frame in zip(rows.itertuples(), checks.dump_frames("gel.dump"), strict=True):
        checks.assert_sizes(row, checks.sizes_of(frame.table.c_fragment))
    dimensions = checks.gel_dimensions()
    assert dict(zip(rows.timestep, rows.dimension, strict=True)) == dimensions

    wraps, gels = (min(step for step in dimensions if dimensions[step] >= d) for d in (1, 3))
    printed = ask("clusters gel.dump --bonds bonds.local")
    assert f"appears in frame {gels // 100} (timestep {gels})" in printed
    assert (f"first wraps in frame {wraps // 100} (timestep {wraps})" in printed) == (wraps < gels)
    printed = ask("clusters gel.dump --bonds bonds.local --dimension 1")
    assert f"appears in frame {wraps // 100} (timestep {wraps})" in printed
    assert "first wraps" not in printed


def test_random_bonds_gel_as_flory_and_stockmayer_say(per_frame, tmp_path):
    """Monomers have three groups each, and the share `conversion` of those is paired at random."""
    count, conversions, random = 20_000, [0.2, 0.3, 0.45, 0.55, 0.7, 0.9], np.random.default_rng(1)
    ids = np.arange(1, count + 1)
    atoms = np.column_stack([ids, random.random((count, 3)) * 50])
    pairs = random.permutation(np.repeat(ids, 3)).reshape(-1, 2)
    head = "ITEM: TIMESTEP\n{}\nITEM: NUMBER OF {}\n{}\nITEM: BOX BOUNDS pp pp pp\n" + "0 50\n" * 3
    with open(tmp_path / "gel.dump", "w") as dump, open(tmp_path / "bonds.local", "w") as local:
        for step, conversion in enumerate(conversions):
            bonds = pairs[: round(conversion * len(pairs))]
            bonds = bonds[bonds[:, 0] != bonds[:, 1]]
            dump.write(head.format(step, "ATOMS", count) + "ITEM: ATOMS id type x y z\n")
            np.savetxt(dump, atoms, "%d 1 %.2f %.2f %.2f")
            local.write(head.format(step, "ENTRIES", len(bonds)) + "ITEM: ENTRIES c_1[1] c_1[2]\n")
            np.savetxt(local, bonds, "%d")
    rows = per_frame("clusters gel.dump --bonds bonds.local --min-size 1")
    p = np.array(conversions)
    assert rows.percolation_probability.tolist() == (p > 1 / 2).tolist()
    weight_average, gel_fraction = (1 + p) / (1 - 2 * p), 1 - ((1 - p) / p) ** 3
    assert rows.average_cluster_size[:2].tolist() == pytest.approx(weight_average[:2], rel=0.05)
    assert rows.order_parameter[4:].tolist() == pytest.approx(gel_fraction[4:], abs=0.01)


def species_of_lammps():
    """For each step of `species.txt`, the number of molecules by their formula in Hill's order."""
    lines = [line.split() for line in Path("species.txt").read_text().splitlines()]
    return {
        int(numbers[0]): {
            Formula(name).format("hill"): int(number)
            for name, number in zip(names[4:], numbers[3:], strict=True)
        }
        for names, numbers in zip(lines[::2], lines[1::2], strict=True)
    }


def counted(rows):
    """For each step of a table of frames, the formulas that occur and their numbers."""
    counts = rows.set_index("timestep").loc[:, "species_count":].iloc[:, 1:]
    return {step: dict(row[row > 0]) for step, row in counts.iterrows()}


def covalent_species(frame):
    """The rule of docs/molecules.md, with Cordero's radii."""
    symbols = np.array(["C", "H", "O"])[frame.table.type - 1]
    radii, points = np.array([0.76, 0.31, 0.66])[frame.table.type - 1], checks.positions(frame)
    lengths = checks.distances(points, points, frame.box)
    bonded = (lengths <= radii[:, None] + radii + 0.4) & (lengths > 0)
    is_hydrogen, pairs, taken = symbols == "H", [], set()
    candidates = np.argwhere(np.triu(bonded)).tolist()
    for pair in sorted(candidates, key=lambda pair: (is_hydrogen[pair].sum(), lengths[*pair])):
        if taken.isdisjoint(pair):
            pairs.append(pair)
            taken.update(atom for atom in pair if is_hydrogen[atom])
    labels = checks.components(len(points), pairs)
    formulas = (Formula.from_list(symbols[labels == label].tolist()) for label in set(labels))
    return dict(Counter(formula.format("hill") for formula in formulas))


def test_the_species_are_those_of_fix_reaxff_species(simulate, per_frame):
    simulate(simulations.fire)
    command, expected = "species fire.dump --type-map 1=C,2=H,3=O --bonds", species_of_lammps()
    assert len(expected[max(expected)]) > 5
    assert counted(per_frame(f"{command} bonds.reaxff")) == expected
    guessed = {frame.step: covalent_species(frame) for frame in checks.dump_frames("fire.dump")}
    assert counted(per_frame(f"{command} covalent")) == guessed
