"""Critical and automatic cutoffs."""

import itertools

import brute
import jobs
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import percolith
from percolith import ClusteringSettings, Frame, SettingsError, critical_cutoff, study


def rule(chain, cutoff, **options):
    steps = {tuple(sorted(step)) for step in itertools.pairwise(chain)}
    criterion = "bond" if len(chain) == 3 else "distance"
    return ClusteringSettings(
        criterion=criterion,
        connectivity=list(chain),
        cutoffs=[(*step, cutoff) for step in steps],
        **options,
    )


@pytest.mark.parametrize("cell", [cell for cell in brute.CELLS if cell != "sparse"])
@settings(max_examples=15)
@given(
    seed=st.integers(0, 2**32),
    chain=st.sampled_from(["AA", "AB", "AXA", "AXB", "AAA"]),
    size=st.integers(1, 2),
)
def test_clusters_just_below_and_above_have_the_dimensions_claimed(cell, seed, chain, size):
    frame = brute.system(cell, seed, atoms=18)
    critical = critical_cutoff(frame, list(chain), min_cluster_size=size)

    def highest(cutoff):
        [found], _ = brute.clusters(frame, rule(chain, cutoff, min_cluster_size=size))
        return max((cluster.dimension for cluster in found), default=0)

    for dimension, cutoff in enumerate(critical, 1):
        if dimension > sum(frame.pbc):
            assert cutoff == np.inf
        else:
            assert highest(cutoff - 1e-7) < dimension <= highest(cutoff)
    for cutoff in critical.cutoffs[:: len(critical.cutoffs) // 3 + 1]:
        for at in (cutoff - 1e-7, cutoff):
            [found], nodes = brute.clusters(frame, rule(chain, at, min_cluster_size=size))
            truth = brute.observables(found, nodes, max(sum(frame.pbc), 1))
            assert critical.sizes_at(at) == pytest.approx(
                (truth["largest_cluster_size"], truth["average_cluster_size"])
            )


def test_a_crystal_wraps_at_its_spacings_even_across_a_vacuum():
    grid = np.array(list(np.ndindex(3, 3, 6))) * [1.0, 1.5, 2.0]
    frame = Frame.from_arrays("A", grid, [3, 4.5, 50])
    assert list(critical_cutoff(frame, "A-A")) == [1.0, 1.5, 40.0]
    assert list(critical_cutoff(frame, "A-A", max_cutoff=10)) == [1.0, 1.5, np.inf]
    with pytest.raises(SettingsError, match="the input has A"):
        critical_cutoff(frame, ["A", "B"])


def test_silica_percolates_from_its_critical_cutoff():
    frame = percolith.open(jobs.silica_file())[0]
    cutoff = critical_cutoff(frame, ["Si", "Si"])[2]
    below, above = (
        percolith.find_clusters(frame, rule(["Si", "Si"], at))["Si-Si"]
        for at in (cutoff - 1e-7, cutoff)
    )
    assert (below.percolating.any(), above.percolating.any()) == (False, True)


@pytest.mark.parametrize("pressure", [0, 6, 13, 30, 50])
def test_the_automatic_cutoff_of_silica_is_at_the_minimum_of_a_plain_histogram(pressure):
    frames = list(percolith.open(jobs.silica_file(pressure)))
    distances = np.concatenate(
        [percolith.neighbors(frame, [("Si", "O", 3.2)]).distances for frame in frames]
    )
    counts, edges = np.histogram(distances, np.arange(1.7, 3.2, 0.1))
    density = counts / np.diff(edges**3)
    cutoff = study.automatic_cutoff(frames, "Si", "O").distance
    assert density[np.searchsorted(edges, cutoff) - 1] <= density.min() + 0.01 * density.max()


def test_the_automatic_cutoff_lies_between_the_first_two_shells_of_a_warm_crystal():
    from ase.build import bulk

    atoms = bulk("Cu", "fcc", 3.6, cubic=True).repeat(6)
    atoms.rattle(0.08, seed=1)
    for atoms.pbc in (True, False):
        found = study.automatic_cutoff(Frame.from_ase(atoms), "Cu", "Cu")
        assert 2.9 < found.distance < 3.3


@pytest.mark.parametrize("atoms", [1, 30, 2_000, 50_000])
def test_an_ideal_gas_has_no_automatic_cutoff(atoms):
    for seed in range(3):
        frame = Frame.from_arrays(
            "A", np.random.default_rng(seed).random((atoms, 3)) * 30, [30] * 3
        )
        with pytest.raises(SettingsError, match=r"A-A cannot be automatic.*no clear first minimum"):
            percolith.find_clusters(frame, rule("AA", "auto"))


def test_a_run_uses_and_reports_its_automatic_cutoff(tmp_path, caplog):
    caplog.set_level("INFO", "percolith")
    settings = jobs.settings(
        tmp_path, clustering=jobs.UNITS | {"cutoffs": [percolith.Cutoff("Si", "O", "auto")]}
    )
    results = percolith.main(settings)
    [found] = results.cutoffs
    assert f"Si-O: {found.distance} Å" in caplog.text
    assert settings.clustering.cutoffs[0].distance == "auto"
    assert (
        results.rows()
        == percolith.main(
            jobs.settings(
                tmp_path, clustering=jobs.UNITS | {"cutoffs": [("Si", "O", found.distance)]}
            )
        ).rows()
    )
