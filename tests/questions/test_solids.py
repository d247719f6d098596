"""A crystal nucleus, lithium's paths through a crystal, and the formers of a glass."""

import itertools
import json
import shutil
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import ase.io
import numpy as np
import pytest
from questions import checks, simulations

import percolith

#: LAMMPS reads one column of the dump as a charge, and clusters the atoms that are above a limit.
CLUSTER_ATOM = """
clear
atom_style charge
region box block 0 1 0 1 0 1
create_box 1 box
mass 1 1
read_dump melt.dump {step} x y z q label q {column} box yes add keep
pair_style zero 3.5
pair_coeff * *
variable solid atom q>{limit}
group solid variable solid
compute cluster solid cluster/atom 3.5
dump found solid custom 1 found.dump id c_cluster
dump_modify found append yes
run 0
"""


@pytest.mark.parametrize(("column", "limit"), [("c_q6[1]", 0.45), ("c_solid", 6)])
def test_the_nucleus_is_that_of_cluster_atom(simulate, per_frame, column, limit):
    simulate(simulations.melt)
    rows = per_frame(f"clusters melt.dump --where '{column} > {limit}' --cutoff 3.5")
    passes = (CLUSTER_ATOM.format(step=step, column=column, limit=limit) for step in rows.timestep)
    simulate(simulations.lammps, "".join(passes))
    for row, frame in zip(rows.itertuples(), checks.dump_frames("found.dump"), strict=True):
        checks.assert_sizes(row, checks.sizes_of(frame.table.c_cluster))
    assert 10 < rows.largest_cluster_size[0] < 400


def test_lithium_crosses_its_crystal_at_the_hops_of_brute_force(ask, per_frame, tmp_path):
    path = shutil.copy(simulations.SCRIPTS / "LiFePO4.cif", tmp_path)
    crystal = ase.io.read(path)
    assert crystal.get_chemical_formula() == "Fe4Li4O16P4"
    points, box = crystal.positions[crystal.symbols == "Li"], crystal.cell.lengths()
    shifts = itertools.product(range(-2, 3), repeat=3)
    hops = {
        (i, j, shift): np.linalg.norm(points[j] - points[i] + box * shift)
        for shift, i, j in itertools.product(shifts, range(4), range(4))
        if i != j or any(shift)
    }
    links, expected = [], []
    for link in sorted(hops, key=hops.get):
        links.append(link)
        expected += [hops[link]] * (checks.highest_dimension(points, box, links) - len(expected))
        if len(expected) == 3:
            break

    names = ["critical_1d", "critical_2d", "critical_3d"]
    (found,) = json.loads(ask("critical LiFePO4.cif --link Li-Li --json"))["rows"]
    assert [found[name] for name in names] == pytest.approx(expected)
    assert per_frame("clusters LiFePO4.cif --link Li-Li --cutoff 3.1").dimension.tolist() == [1]
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        shared = percolith.analyze(path, "Li-Li", analyses="critical", executor=pool)
    assert [shared.frames[name][0] for name in names] == pytest.approx(expected)


def test_the_formers_of_the_glass_percolate_as_in_brute_force(simulate, ask, per_frame):
    simulate(simulations.glass)
    for formers, types in {"Si,Al": [1, 2], "Al": [2]}.items():
        command = f"clusters glass.dump --type-map 1=Si,2=Al,3=O,4=Na --link {formers}-O-{formers}"
        cutoffs = json.loads(ask(f"{command} --json"))["cutoffs"]
        reach = {1 if "Si" in pair else 2: distance for *pair, distance in cutoffs}
        assert all(1.9 < distance < 2.9 for distance in reach.values())
        rows = per_frame(command)
        for row, frame in zip(rows.itertuples(), checks.dump_frames("glass.dump"), strict=True):
            kinds, everything = frame.table.type, checks.positions(frame)
            points, oxygens = everything[kinds.isin(types)], everything[kinds == 3]
            limits = kinds[kinds.isin(types)].map(reach).to_numpy()
            bonded = checks.distances(points, oxygens, frame.box) <= limits[:, None]
            pairs = np.argwhere(np.triu(bonded @ bonded.T, 1))
            checks.assert_sizes(row, checks.sizes_of(checks.components(len(points), pairs)))
            links = checks.nearest_images(points, frame.box, pairs.tolist())
            assert row.dimension == checks.highest_dimension(points, frame.box, links)
        assert set(rows.percolation_probability) == {formers == "Si,Al"}
