"""Lifetimes against links that break and form by chance, and against sums over all first frames."""

import brute
import numpy as np
import pytest

import percolith
from percolith import Frame

pytestmark = pytest.mark.filterwarnings("ignore:.*outlast the longest lag")


def flickering(links, frames, breaking, forming, seed=0):
    """For each frame and link, whether it is there."""
    random = np.random.default_rng(seed)
    states = [random.random(links) < forming / (breaking + forming)]
    for chances in random.random((frames - 1, links)):
        states.append(np.where(states[-1], chances >= breaking, chances < forming))
    return np.array(states)


def frames_of(states):
    """Pairs of atoms that are 1 Å apart where they are linked."""
    for present in states:
        positions = np.zeros((len(present), 2, 3))
        positions[..., 0] = 5 * np.arange(len(present))[:, None]
        positions[:, 1, 1] = np.where(present, 1, 3)
        yield Frame.from_arrays("A", positions.reshape(-1, 3))


def by_definition(states, lags):
    continuous, intermittent, unbroken = [], [], states
    for lag in range(lags):
        first, last = states[: len(states) - lag], states[lag:]
        unbroken = unbroken[: len(first)] & last
        continuous.append(unbroken.sum() / first.sum())
        intermittent.append((first & last).sum() / first.sum())
    return continuous, intermittent


def test_links_that_break_and_form_by_chance():
    breaking, forming = 0.2, 0.1
    states = flickering(600, 80, breaking, forming)
    results = percolith.analyze(frames_of(states), 1.5, analyses={"lifetimes": {"max_lag": 25}})
    curves, lags, present = results["link_survival"], np.arange(26), forming / (breaking + forming)
    expected = {
        "continuous": (1 - breaking) ** lags,
        "intermittent": present + (1 - present) * (1 - breaking - forming) ** lags,
    }
    assert curves["lag"].tolist() == lags.tolist()
    for row, (name, values) in zip(results["link_lifetimes"].rows(), expected.items(), strict=True):
        assert np.all(abs(curves[name] - values) <= 4 * curves[f"{name}_error"] + 1e-3)
        assert 0 < curves[f"{name}_error"][5] < 0.015
        area = values.sum() - (values[0] + values[-1]) / 2
        assert (row["function"], row["frames"]) == (
            name,
            pytest.approx(area, abs=4 * row["frames_error"]),
        )
    assert results.frames["link_count"].tolist() == states.sum(axis=1).tolist()
    assert results.frames["links_broken"][1:].tolist() == (states[:-1] > states[1:]).sum(1).tolist()
    assert results.frames["links_formed"][1:].tolist() == (states[:-1] < states[1:]).sum(1).tolist()


def test_links_that_flicker_through_a_long_run():
    # The first three change so often that their correlation is found by Fourier transform.
    states = np.hstack([flickering(3, 600, 0.8, 0.7), flickering(3, 600, 0.05, 0.05)])
    options = {"lifetimes": {"max_lag": 10_000}}
    curves = percolith.analyze(frames_of(states), 1.5, analyses=options)["link_survival"]
    found = curves["continuous"], curves["intermittent"]
    np.testing.assert_allclose(found, by_definition(states, 600), atol=1e-12)


@pytest.mark.parametrize("cell", ["skewed", "thin", "tiny", "slab"])
def test_links_are_known_by_their_atoms_ids(cell):
    random, start = np.random.default_rng(0), brute.system(cell, 0, atoms=14)
    frames, states = [], np.zeros((12, len(start), len(start)), dtype=bool)
    for place, moves in enumerate(random.normal(0, 0.15, (12, len(start), 3)).cumsum(axis=0)):
        frame = start.replace(positions=start.positions + moves)
        for atom, links in enumerate(brute.neighbors(frame, lambda *_: 1.5)):
            states[place, atom, [other for other, _ in links]] = True
        order = random.permutation(len(start))
        shuffled = Frame.from_arrays("A", frame.positions[order], start.lattice, start.pbc)
        frames.append(shuffled.replace(atom_ids=100 + order, metadata={"time": 0.5 * place}))
    results = percolith.analyze(frames, 1.5, analyses="lifetimes")
    curves, lifetimes = results["link_survival"], results["link_lifetimes"]
    found = curves["continuous"], curves["intermittent"]
    np.testing.assert_allclose(found, by_definition(np.triu(states), 7), atol=1e-12)
    np.testing.assert_allclose(curves["time"], 0.5 * curves["lag"])
    np.testing.assert_allclose(lifetimes["time"], 0.5 * lifetimes["frames"])


def test_a_run_that_is_too_short_or_uneven_says_so():
    frames = frames_of(np.ones((3, 2), dtype=bool))
    frames = [each.replace(timestep=step) for each, step in zip(frames, (0, 10, 50), strict=True)]
    with pytest.warns(UserWarning, match="lifetimes") as caught:
        percolith.analyze(frames, 1.5, analyses="lifetimes")
    said = " ".join(str(warning.message) for warning in caught)
    assert "100% of the links outlast" in said
    assert "not evenly spaced" in said
