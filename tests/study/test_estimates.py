"""Errors, thresholds and scaling, on data whose answers are known."""

import numpy as np
import pytest
from scipy.signal import lfilter
from scipy.special import ndtr

from percolith import PercolithWarning, Series, SettingsError, study


@pytest.mark.parametrize("memory", [0.0, 0.5, 0.9])
def test_effective_frames_are_those_of_an_autoregressive_series(memory):
    values = lfilter([1], [1, -memory], np.random.default_rng(0).normal(size=100_000))
    series = Series(values.mean(), values.std(ddof=1), 0.0, values)
    assert series.effective_frames == pytest.approx(
        len(values) * (1 - memory) / (1 + memory), rel=0.1
    )
    assert series.corrected_error == pytest.approx(
        1 / (1 - memory) / np.sqrt(len(values)), rel=0.05
    )


@pytest.mark.filterwarnings("ignore:the run is too short")
@pytest.mark.parametrize("repeats", [1, 10])
def test_the_interval_of_a_threshold_covers_the_truth_even_if_frames_repeat(repeats):
    xs, covered, widths = np.linspace(-1.3, 1.7, 5), 0, []
    for seed in range(180):
        random = np.random.default_rng(seed)
        found = study.threshold(
            xs, [np.repeat(random.random(80) < ndtr(x), repeats) for x in xs], resamples=200
        )
        covered += found.low <= 0 <= found.high
        widths.append(found.high - found.low)
    assert covered >= 157
    assert np.median(widths) < 0.7


def test_a_threshold_says_when_it_never_crosses_and_when_it_crosses_back():
    never = study.threshold([1, 2], [[0, 0, 1], [0, 0, 0]])
    assert (never.value, never.crossings) == (None, ())
    assert "never crosses" in str(never)

    with pytest.warns(PercolithWarning, match="too short"):
        up, down = study.threshold([30, 0, 10, 20], [[0, 0], [0, 0], [1, 1], [1, 1]]).crossings
    assert (up.value, up.rising, down.value, down.rising) == (5, True, 25, False)
    assert (up.low, up.high) == pytest.approx((0.25, 9.75), abs=0.2)


def test_scaling_recovers_the_exponents_of_data_that_scale_exactly():
    random, samples = np.random.default_rng(2), []
    for size in (8, 16, 32, 64):
        for u in np.linspace(-1.5, 1.5, 5):
            noise = random.gamma(9, 1 / 9, (2, 3000))
            largest, second = (
                size**1.9 * np.exp(0.3 * u) * noise[0],
                size ** (2 + 1.8) * np.exp(-u * u / 4) * noise[1],
            )
            samples.append(
                study.Sample(
                    size, 5 - u * size**-0.75, random.random(3000) < ndtr(u + 0.3), largest, second
                )
            )
    fit = study.finite_size_scaling(samples, dimension=2, resamples=60)
    truth = {
        "threshold": 5,
        "nu": 4 / 3,
        "fractal_dimension": 1.9,
        "gamma_over_nu": 1.8,
        "beta_over_nu": 0.1,
        "tau": 1 + 2 / 1.9,
    }
    for name, value in truth.items():
        estimate = getattr(fit, name)
        assert abs(estimate.value - value) < estimate.high - estimate.low < 0.1 * max(value, 1), (
            name
        )
    assert len(study.plots.collapse(fit).axes) == 3
    with pytest.raises(SettingsError, match="two box sizes"):
        study.finite_size_scaling(samples[:5] * 2)


def test_a_small_run_of_the_known_answers_is_near_the_published_values():
    known = study.known_answers(effort=0.05, shrink=2, seed=1)
    slacks = 0.0015, 0.12, 0.15, 0.04, 0.15
    for answer, slack in zip([*known.answers, known.nu], slacks, strict=True):
        assert answer.estimate.value == pytest.approx(answer.published, abs=slack), answer.name
