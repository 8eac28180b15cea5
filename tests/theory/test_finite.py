"""Finite-size theory: its reference values, its kernel, its range and its columns."""

import igraph as ig
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import special, stats

import netcascade as nc
from netcascade import theory
from netcascade._kernels import passage

ER, NORMAL = nc.ErdosRenyi(1000, 10), nc.TruncatedNormal(0.5, 0.2)
CLUB = ig.Graph.Famous("Zachary")


@pytest.mark.parametrize(
    ("network", "thresholds", "p", "sizes"),
    [
        (ER, 0.5, [0.23, 0.25, 0.27], [0.296, 0.484, 0.963]),
        (ER, NORMAL, [0.14, 0.16, 0.18], [0.307, 0.579, 0.887]),
        (nc.ErdosRenyi(10_000, 10), NORMAL, [0.15, 0.155, 0.16], [0.354, 0.510, 0.767]),
        (nc.ErdosRenyi(300, 10), nc.TruncatedNormal(0.5, 0.26), [0.05, 0.15], [0.177, 0.698]),
        (nc.RandomRegular(1000, 4), nc.Count(2), [0.09, 0.11, 0.13], [0.173, 0.408, 0.996]),
    ],
)
def test_sizes_are_those_of_a_separate_solution_on_a_fine_grid(network, thresholds, p, sizes):
    assert theory.final_size(network, thresholds, p, finite=True) == pytest.approx(sizes, abs=1e-3)


@settings(max_examples=20)
@given(st.floats(0.05, 1), st.floats(0.5, 2))
def test_first_passage_is_that_of_brownian_motion_to_a_level(duration, depth):
    # W(e^2t) e^−t is the process, so this barrier is the level −depth of a Brownian motion W.
    time = np.linspace(-4, duration, 400)
    passed = passage.chances(time, -depth * np.exp(-time)).sum()
    assert passed == pytest.approx(2 * special.ndtr(-depth * np.exp(-duration)), abs=2e-3)


@pytest.mark.parametrize(
    "network", [nc.ErdosRenyi(10**9, 10), nc.RandomRegular(10**9, 6)], ids=repr
)
def test_with_many_nodes_it_is_the_limit(network):
    p = [0.01, 0.1, 0.3, 1]
    limit = theory.final_size(network, NORMAL, p)
    assert theory.final_size(network, NORMAL, p, finite=True) == pytest.approx(limit, abs=2e-4)


def test_where_nobody_can_follow_only_the_initiators_are_active():
    for network, thresholds in (nc.ErdosRenyi(100, 0), NORMAL), (ER, nc.Count(500)):
        assert theory.final_size(network, thresholds, 0.1, finite=True) == pytest.approx(0.1)


@pytest.mark.parametrize(
    ("network", "thresholds", "rule"),
    [
        (nc.ScaleFree(500, 8), NORMAL, None),
        (nc.ConfigurationModel(500, {3: 0.7, 12: 0.3}), 0.5, nc.Rule(strict=True)),
        (nc.Rewired(nc.ScaleFree(500, 8).sample(1)), stats.norm(0.45, 0.2), None),
    ],
)
def test_it_meets_simulation_where_the_limit_does_not(network, thresholds, rule):
    run = {"rule": rule, "replicates": 1000, "graphs": 200, "rng": 1}
    table = nc.sweep(network, thresholds, np.arange(1, 40) / 100, theory=True, **run)
    assert (table.eval("abs(predicted_finite - cascade_size) - 3 * stderr") < 0.02).all()
    assert table.eval("abs(predicted - cascade_size)").max() > 0.1


@pytest.mark.parametrize(
    ("network", "options", "words"),
    [
        (ER, {"p": 0.004}, "at least 5 initiators"),
        (ER, {"within": range(500)}, "within="),
        (ER, {"by": np.arange(1000) % 2}, "by="),
        (ER, {"rule": nc.Rule(immune_fraction=0.1)}, "immune_fraction"),
        (nc.Rewired(CLUB), {"thresholds": np.linspace(0, 1, 34)}, "one distribution"),
        (nc.ErdosRenyi(100, 40), {}, "sparse"),
        (nc.ErdosRenyi(1000, 4, directed=True), {}, "not derived"),
        (nc.Clustered(1000, 4, 0.5), {}, "not derived"),
        (nc.Rewired(CLUB, keep="degree-correlations"), {}, "not derived"),
        (nc.ConfigurationModel(500, stats.zipf(2.5)), {"thresholds": 0.1, "p": 0.02}, "hubs"),
    ],
)
def test_outside_its_range_it_is_refused_or_missing(network, options, words):
    arguments = {"thresholds": NORMAL, "p": 0.2} | options
    with pytest.raises(nc.NotApplicableError, match=f"finite=True.*{words}"):
        theory.final_size(network, finite=True, **arguments)
    table = nc.sweep(network, theory=True, replicates=1, **arguments)
    assert table["predicted_finite"].isna().all()
    assert table["predicted"].notna().all()


def test_a_deadline_has_no_finite_prediction():
    table = nc.sweep(ER, NORMAL, 0.2, steps=2, theory=True, replicates=1)
    assert table["predicted_finite"].isna().all()


def test_a_response_has_it_from_five_initiators_on():
    sizes = nc.response(ER, NORMAL, theory=True, replicates=2).curve["predicted_finite"]
    assert sizes.isna().tolist() == [True] * 5 + [False] * 996
    counts = np.arange(5, 1001, 7)
    table = theory.sweep(ER, NORMAL, counts / 1000, finite=True)
    assert sizes[counts].tolist() == pytest.approx(table["cascade_size"].tolist(), abs=5e-4)


def test_beside_a_graph_both_predictions_are_those_of_the_rewired_graph():
    (row,) = nc.sweep(CLUB, NORMAL, 0.2, theory=True, replicates=1).itertuples()
    expected = [theory.final_size(nc.Rewired(CLUB), NORMAL, 0.2, finite=f) for f in (False, True)]
    assert [row.predicted, row.predicted_finite] == pytest.approx(expected)


def test_the_predicted_width_of_the_transition_is_the_measured_one():
    table = nc.tipping_points(ER, [nc.Identical(0.5), NORMAL, nc.Uniform()], graphs=200, rng=1)
    ends = table[["predicted_low", "predicted_high"]].to_numpy()
    # The 2.5% quantile of 1,000 replicates has an error of about 0.002.
    assert ends[:2] == pytest.approx(table[["low", "high"]].to_numpy()[:2], abs=0.008)
    assert np.isnan(ends[2]).all()
