"""What Percolith finds, in a form that compares with other programs' answers."""

import itertools

import numpy as np
import pytest
from ase.data import chemical_symbols
from ase.formula import Formula

import percolith
from percolith import ClusteringSettings
from percolith.study import MoleculeRule


def marks(group):
    """Ordinary files open without a warning, and one worker makes the runs of a module."""
    strict = pytest.mark.filterwarnings("error::percolith.PercolithWarning")
    return [strict, pytest.mark.xdist_group(group)]


def partition(labels):
    """The labels renumbered in the order in which they first appear."""
    numbers = {}
    return [numbers.setdefault(label, len(numbers)) for label in np.asarray(labels).tolist()]


def atom_clusters(frame, cutoff):
    """The partition into clusters of atoms, whatever their kinds."""
    rule = ClusteringSettings(
        connectivity=["A", "A"], cutoffs=[("A", "A", cutoff)], min_cluster_size=1
    )
    alike = frame.replace(symbols=["A"] * len(frame))
    return partition(percolith.find_clusters(alike, rule)["A-A"].labels)


def aggregates(frame, cutoff, **options):
    """The clusters of molecules."""
    rule = ClusteringSettings(link_rule=MoleculeRule(cutoff, **options), min_cluster_size=1)
    return percolith.find_clusters(frame, rule)["molecules"]


def assert_formulas(clusters, atomic_numbers):
    """Each formula counts the elements of its cluster's atoms. The number 0 is no element."""
    numbers = np.asarray(atomic_numbers)
    for label, formula in enumerate(clusters.formulas):
        members = numbers[(clusters.labels == label) & (numbers > 0)]
        expected = Formula.from_list([chemical_symbols[number] for number in members])
        assert Formula(formula).count() == expected.count()


def assert_same_sites(positions, expected, lattice, tolerance):
    """The positions are the expected ones, or periodic images of them."""
    fractions = (positions - expected) @ np.linalg.inv(lattice)
    np.testing.assert_allclose((fractions - fractions.round()) @ lattice, 0, atol=tolerance)


def cases(*axes, without=lambda *case: False):
    """Every combination of the axes that is not ruled out."""
    return [case for case in itertools.product(*axes) if not without(*case)]
