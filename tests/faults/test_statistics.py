"""Correlated frames: in the tables, in the report and in the interval of a threshold."""

import csv
import warnings

import numpy as np
import pytest
from scipy.signal import lfilter
from scipy.special import ndtr

import percolith
from percolith import PercolithWarning, Series, study

POINTS = np.linspace(-1.3, 1.7, 5)


def sticky(random, share, frames, memory):
    """Frames that percolate with this probability, and have this lag-one correlation."""
    fresh = random.random(frames) >= memory
    latest = np.maximum.accumulate(np.where(fresh, np.arange(frames), 0))
    return (random.random(frames) < share)[latest]


def simulated(sweeps, frames, memory):
    """For each sweep, whether its interval holds the truth and whether it warns."""
    random, outcomes = np.random.default_rng(1), []
    for truth in random.uniform(-0.3, 0.3, sweeps):
        series = [sticky(random, ndtr(x - truth), frames, memory) for x in POINTS]
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            found = study.threshold(POINTS, series)
        if found.crossings:
            warned = any("too short" in str(warning.message) for warning in caught)
            outcomes.append((found.low <= truth <= found.high, warned))
    return np.transpose(outcomes)


@pytest.mark.parametrize(("frames", "memory"), [(100, 0.0), (300, 0.7)])
def test_the_interval_holds_the_truth_in_93_to_97_percent_of_sweeps(frames, memory):
    covered, warned = simulated(700, frames, memory)
    assert 0.93 <= covered.mean() <= 0.97
    assert warned.mean() < 0.02


def test_a_run_that_is_too_short_says_so():
    covered, warned = simulated(100, 100, 0.95)
    assert warned.mean() > 0.9
    assert (covered | warned).mean() >= 0.97
    with pytest.warns(PercolithWarning, match="too short"):
        assert "too short" in str(study.threshold([0, 1], [[0, 0, 1], [1, 1, 0]]))


def test_the_interval_allows_for_the_bend_between_distant_points():
    shares = 1 / (1 + np.exp(-np.array([-5.0, 1.0])))
    found = study.threshold([-5, 1], [np.random.default_rng(0).random(20_000) < p for p in shares])
    assert found.low == found.value < -0.5
    assert 0 < found.high < 0.1


def series_of(values):
    return Series(values.mean(), values.std(ddof=1), 0.0, values)


def test_a_long_drift_counts_as_a_few_frames():
    # Summed lag by lag, this would take 10^11 steps.
    long, short = (series_of(np.linspace(0, 1, n)).effective_frames for n in (500_000, 60))
    assert long == pytest.approx(short, rel=0.05)
    assert long < 4


def test_independent_frames_are_rarely_called_correlated():
    noise = np.random.default_rng(3).normal(size=(500, 100))
    assert sum(series_of(row).correlated for row in noise) <= 3
    assert sum(series_of(row).correlated for row in lfilter([1], [1, -0.6], noise)) >= 490


def test_tables_and_the_report_give_the_corrected_error(tmp_path):
    (tmp_path / "in").mkdir()
    lengths = {"slow": np.repeat([2, 5, 3, 6], 25), "fast": np.tile([2, 5, 6, 3], 25)}
    for name, counts in lengths.items():
        chains = (np.outer(np.arange(count), [2.0, 0, 0]) for count in counts)
        frames = [percolith.Frame.from_arrays("Si", chain, [20] * 3) for chain in chains]
        percolith.write(tmp_path / f"in/{name}.xyz", frames)
    (tmp_path / "in/info.csv").write_text("project_name,x\nfast,1\nslow,2\n")
    settings = percolith.Settings(
        file_location=tmp_path / "in",
        export_directory=tmp_path,
        clustering=percolith.ClusteringSettings(
            connectivity=["Si", "Si"], cutoffs=[("Si", "Si", 2.5)]
        ),
        analysis=percolith.AnalysisSettings(with_average_cluster_size=True),
    )
    sweep = study.sweep(settings)
    fast, slow = (project.results for project in sweep.projects)
    series = slow["average_cluster_size"]["Si-Si"]
    assert series.corrected_error > 3 * series.error

    shown = f"4.00 ± {series.corrected_error:.2f}*"
    report = tmp_path / study.report(slow)
    for text in (str(slow), str(sweep), slow._repr_html_(), report.read_text()):
        assert shown in text
        assert "frames are correlated" in text
    assert "*" not in str(fast)

    _, row = csv.DictReader((tmp_path / "sweep.csv").read_text().splitlines())
    assert list(row).index("percolation_probability_error") == 16
    assert float(row["average_cluster_size_corrected_error"]) == series.corrected_error
    assert float(row["average_cluster_size_error"]) == series.error
    last = (tmp_path / "slow/average_cluster_size.dat").read_text().splitlines()[-1]
    assert last == f"Si-Si,1.0,4.0,{series.std!r},{series.error!r}"
