"""Micelles, ion pairs and the water around a protein, in runs of GROMACS."""

import json
from collections import Counter

import MDAnalysis
import numpy as np
from ase.formula import Formula
from MDAnalysis.analysis.hydrogenbonds import HydrogenBondAnalysis
from MDAnalysis.lib.distances import calc_angles, capped_distance
from questions import checks, simulations


def test_the_micelles_are_those_of_gmx_clustsize(simulate, per_frame):
    gmx = simulate(simulations.micelles)
    rows = per_frame(
        "clusters micelles.xtc --topology micelles.tpr --select :SDS --cutoff 3.5 --molecules"
    )
    # `clustsize -mol` takes every molecule, so it gets a run without the counterions.
    gmx("trjconv -f micelles.xtc -s micelles.tpr -o run.xtc", "SDS")
    gmx("trjconv -f micelles.xtc -s micelles.tpr -o alone.gro -dump 0", "SDS")
    gmx.write("topol.top", simulations.toy_topology({"SDS": 60}))
    gmx.prepare(simulations.dynamics(0, 1, 0.001), "alone.gro", "run")
    counts, largest = np.transpose(gmx.cluster_sizes(3.5))
    assert largest[-1] > 5
    # GROMACS counts each lone molecule as a cluster.
    assert (rows.clusters + np.rint(60 * (1 - rows.concentrations))).tolist() == counts.tolist()
    assert rows.largest_cluster_size.clip(1).tolist() == largest.tolist()


def test_the_ion_pairs_are_those_of_mdanalysis_and_scipy(simulate, ask):
    simulate(simulations.electrolyte)
    command = "species electrolyte.xtc --topology electrolyte.tpr --molecules --json"
    universe = MDAnalysis.Universe("electrolyte.tpr", "electrolyte.xtc")
    lithium = universe.select_atoms("name LI")
    for partners in (["O", "F"], ["F"]):
        found = json.loads(ask(command + "".join(f" --link Li-{name}" for name in partners)))
        cutoffs = {({a, b} - {"Li"}).pop(): distance for a, b, distance in found["cutoffs"]}
        assert all(2.3 < cutoffs[name] < 3.4 for name in partners)
        nodes = universe.select_atoms("element Li", *(f"element {name}" for name in partners))
        expected = Counter()
        for step in universe.trajectory:
            pairs = []
            for name, cutoff in cutoffs.items():
                others = universe.select_atoms(f"element {name}")
                near, _ = capped_distance(lithium, others, cutoff, box=step.dimensions)
                pairs += [(lithium.molnums[i], others.molnums[j]) for i, j in near]
            labels = checks.components(len(universe.residues), pairs)
            for label in set(labels[nodes.molnums]):
                elements = universe.atoms.elements[labels[universe.atoms.molnums] == label]
                expected[step.frame, Formula.from_list(list(elements)).format("hill")] += 1
        rows = found["tables"]["species"]
        assert len({row["formula"] for row in rows}) > 4
        assert {(row["frame"], row["formula"]): row["count"] for row in rows} == expected


def test_the_water_shell_has_the_hydrogen_bonds_of_mdanalysis(simulate, per_frame):
    simulate(simulations.protein)
    rows = per_frame(
        "clusters protein.xtc --topology protein.tpr --hbonds --molecules "
        "--select ':SOL & (:1-5 <:3.5)'"
    )
    universe = MDAnalysis.Universe("protein.tpr", "protein.xtc")
    atoms = universe.atoms
    # MDAnalysis limits the angle at the hydrogen, and not that at the donor, which is cut below.
    search = HydrogenBondAnalysis(
        universe,
        hydrogens_sel="name HW1 HW2",
        acceptors_sel="name OW",
        d_a_cutoff=3.5,
        d_h_a_angle_cutoff=0,
        update_selections=False,
    )
    candidates = search.run().results.hbonds[:, :4].astype(int)
    shell = universe.select_atoms("resname SOL and byres around 3.5 protein", updating=True)
    for row, step in zip(rows.itertuples(), universe.trajectory, strict=True):
        donors, hydrogens, acceptors = candidates[candidates[:, 0] == step.frame, 1:].T
        angles = calc_angles(atoms[hydrogens], atoms[donors], atoms[acceptors], step.dimensions)
        pairs = atoms.resindices[np.column_stack([donors, acceptors])[angles <= np.radians(30)]]
        inside = np.unique(shell.resindices)
        labels = checks.components(len(universe.residues), pairs[np.isin(pairs, inside).all(1)])
        checks.assert_sizes(row, checks.sizes_of(labels[inside]))
    assert rows.largest_cluster_size.max() > 5
