"""Progress within a block, and the warning that a call will take long."""

from types import SimpleNamespace

import igraph as ig
import pytest

import netcascade as nc
from netcascade.networks import statistics
from netcascade.runner import progress
from netcascade.runner.progress import Meter, Pace


@pytest.fixture
def clock(monkeypatch):
    clock = SimpleNamespace(now=0.0, monotonic=lambda: clock.now)
    monkeypatch.setattr(progress, "time", clock)
    return clock


def test_progress_is_the_further_of_the_meter_and_the_merged_blocks(clock):
    slow = Meter()
    pace = Pace([slow, None], [10, 100])
    slow.replicates[0] = 0.25
    assert pace.check([10, 60]) == 40.25
    assert pace.check([6, 60]) == 44


def test_a_slow_pace_is_warned_of_once_with_the_time_that_is_left(clock):
    slow = Meter("Name some nodes=.")
    pace = Pace([slow], [100])
    slow.replicates[0], clock.now = 0.2, 3.0
    with pytest.warns(RuntimeWarning, match="about 25 minutes. Name some nodes="):
        pace.check([100])
    pace.check([100])


def test_jobs_with_the_same_advice_are_judged_together(clock):
    pace = Pace([Meter("Ask for less.") for _ in range(10)], [100] * 10)
    clock.now = 3.0
    with pytest.warns(RuntimeWarning, match="about 5 minutes"):
        pace.check([90] + [100] * 9)


@pytest.mark.parametrize(
    ("call", "options", "words"),
    [
        (nc.complex_centrality, {}, "complex_centrality.*nodes="),
        (nc.community_summary, {"by": range(20), "columns": "reach"}, "20 communities.*by="),
        (nc.cascade_centrality, {"steps": 3}, "Lower steps="),
        (nc.node_summary, {"columns": "neighborhood_cascade_size"}, "columns=.*nodes="),
    ],
)
def test_measures_that_can_be_quadratic_name_their_options(monkeypatch, call, options, words):
    monkeypatch.setattr(progress, "_TRIAL_SECONDS", 0)
    monkeypatch.setattr(progress, "_LONG_SECONDS", -1)
    with pytest.warns(RuntimeWarning, match=words):
        call(ig.Graph.Ring(20), nc.TruncatedNormal(0.4, 0.2), replicates=4, **options)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("advice", "done", "now"), [("", 0.2, 3), ("!", 5, 3), ("!", 0.01, 1)])
def test_no_warning_comes_without_advice_or_for_a_short_run_or_too_early(clock, advice, done, now):
    slow = Meter(advice)
    pace = Pace([slow], [100])
    slow.replicates[0], clock.now = done, now
    assert pace.check([100]) == done


@pytest.mark.parametrize("sources", [None, 20])
def test_the_bar_of_describe_moves_within_one_network(monkeypatch, sources):
    steps, bar = [], statistics.progress_bar(1, False)
    monkeypatch.setattr(bar, "update", steps.append)
    monkeypatch.setattr(statistics, "progress_bar", lambda *_, **__: bar)
    nc.describe(ig.Graph.Ring(50), distance_sources=sources)
    assert steps == sorted(steps)
    assert len(set(steps)) > 10
    assert steps[-1] <= 1
