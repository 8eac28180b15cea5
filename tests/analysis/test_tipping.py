"""Tables of tipping points, the best sd, and the scaling of jumps."""

import igraph as ig
import numpy as np
import pandas as pd
import pytest

import netcascade as nc

ER, NORMAL = nc.ErdosRenyi(3000, 10), nc.TruncatedNormal(0.5, 0.2)
CLUB = ig.Graph.Famous("Zachary")
RUN = {"replicates": 60, "graphs": 6, "rng": 1}


def test_tipping_points_are_those_of_response_and_near_the_predicted_ones():
    forms = [nc.Identical(0.5), NORMAL, nc.Uniform()]
    table = nc.tipping_points(ER, forms, **RUN)
    responses = [nc.response(ER, form, **RUN) for form in forms]
    assert table["tipping_point"].tolist() == [one.tipping_point for one in responses]
    assert table["max_jump"].tolist() == pytest.approx([one.max_jump for one in responses])
    assert table["predicted"].tolist() == pytest.approx(
        [0.252636, 0.156365, np.nan], abs=1e-6, nan_ok=True
    )
    assert table["tipping_point"].between(table["low"], table["high"]).all()
    assert table["predicted"].between(table["low"], table["high"])[:2].all()


def test_the_interval_holds_its_share_of_the_jumps():
    (row,) = nc.tipping_points(ER, NORMAL, coverage=0.8, **RUN).itertuples()
    inside = nc.response(ER, NORMAL, **RUN).jumps["p"].between(row.low, row.high)
    assert inside.mean() == pytest.approx(0.8, abs=2 / 60)


@pytest.mark.parametrize(("strict", "counts"), [(False, [6, 12, 5, 10]), (True, [7, 13, 6, 11])])
def test_a_clique_tips_at_the_need_of_its_nodes(strict, counts):
    cliques = {"large": ig.Graph.Full(25), "small": ig.Graph.Full(21)}
    thresholds = nc.grid(nc.Identical, value=[0.25, 0.5])
    table = nc.tipping_points(cliques, thresholds, rule=nc.Rule(strict=strict), replicates=4)
    assert table["network"].tolist() == ["large", "large", "small", "small"]
    assert (table["tipping_point"] * table["n"]).tolist() == pytest.approx(counts)


@pytest.mark.parametrize(
    "call",
    [
        lambda *args, **options: nc.tipping_points(*args, NORMAL, **options),
        lambda *args, **options: nc.best_sd(*args, [0.1, 0.2], sd=[0, 0.2], **options),
        lambda *args, **options: nc.jump_scaling(*args, NORMAL, dp=[0.2, 0.4], **options).table,
    ],
)
def test_weights_are_simulated_but_not_predicted(call):
    graph = CLUB.copy()
    graph.es["weight"] = range(1, 79)
    with pytest.warns(nc.DataWarning, match="weights"):
        one, two = (call(graph, rule=nc.Rule(weights="weight"), workers=w, **RUN) for w in (1, 2))
    predictions = one.filter(like="predicted")
    assert predictions.isna().all(axis=None)
    assert one.drop(columns=predictions.columns).notna().all(axis=None)
    pd.testing.assert_frame_equal(one, two)


def test_the_best_sd_is_the_peak_of_each_sweep():
    networks, p, sds = {"er": ER, "club": CLUB}, [0.1, 0.15, 0.2], [0, 0.1, 0.2, 0.24, 0.26, 0.28]
    table = nc.best_sd(networks, p, sd=sds, **RUN)
    swept = nc.sweep(networks, nc.grid(nc.TruncatedNormal, mean=0.5, sd=sds), p, **RUN)
    peaks = swept.loc[swept.groupby(["network", "p"], sort=False)["cascade_size"].idxmax()]
    assert table["best_sd"].tolist() == peaks["threshold_sd"].tolist()
    assert table["cascade_size"].tolist() == peaks["cascade_size"].tolist()
    assert table["best_sd"].between(table["low"], table["high"]).all()
    assert table["predicted"][:3].tolist() == [0.28, 0.24, 0.2]  # of the published final sizes


def test_of_equally_good_sds_the_smallest_is_best():
    (row,) = nc.best_sd(CLUB, 1, mean=0.2, replicates=2).itertuples()
    assert (row.best_sd, row.low, row.high) == pytest.approx((0, 0, 0.187152), abs=1e-6)


def test_only_a_discontinuity_keeps_its_height_as_the_network_grows():
    sizes = nc.grid(nc.ErdosRenyi, n=[300, 1200, 4800], mean_degree=10)
    result = nc.jump_scaling(sizes, [NORMAL, nc.Uniform()], **RUN)
    assert result.fits["verdict"].tolist() == ["discontinuous", "smooth"]
    sharp, smooth = (rows for _, rows in result.table.groupby("threshold_sd"))
    slope = np.polyfit(np.log(smooth["n"]), np.log(smooth["max_jump"]), 1)[0]
    assert result.fits["exponent"][1] == pytest.approx(slope)
    assert sharp["predicted"].to_numpy() == pytest.approx(0.9916 - 0.4122, abs=1e-4)
    assert smooth["predicted"].isna().all()
    with pytest.raises(AttributeError, match="2 fits"):
        _ = result.verdict


def test_without_spread_a_jump_is_the_step_itself():
    by_size = nc.jump_scaling([ig.Graph(n) for n in (10, 100, 1000)], 0.5, replicates=2)
    by_step = nc.jump_scaling(ig.Graph(1000), 0.5, dp=[0.001, 0.05, 0.1], replicates=2)
    assert (by_size.exponent, by_step.exponent) == pytest.approx((-1, 1))
    assert by_size.verdict == by_step.verdict == "smooth"
    assert by_step.table["max_jump"].tolist() == pytest.approx([0.001, 0.05, 0.1])
    assert by_step.table["predicted"].tolist() == pytest.approx([0.001, 0.05, 0.1])
    assert by_step.table["fitted"].tolist() == [False, True, True]


def test_a_step_takes_in_the_jump_of_a_clique_and_the_initiators_before_it():
    result = nc.jump_scaling(ig.Graph.Full(400), 0.1, dp=[0.05, 0.075], replicates=2)
    assert result.table["max_jump"].tolist() == pytest.approx([0.95, 0.975])
    assert result.verdict == "discontinuous"


def test_too_little_evidence_is_undecided():
    sizes = nc.grid(nc.ErdosRenyi, n=[100, 110], mean_degree=10)
    assert nc.jump_scaling(sizes, NORMAL, replicates=4, rng=1).verdict == "undecided"
    assert nc.jump_scaling(CLUB, NORMAL, dp=[0.03, 0.06], **RUN).verdict == "undecided"


def test_each_family_of_networks_has_its_own_fit():
    networks = nc.grid(nc.ErdosRenyi, n=[50, 100], mean_degree=[4, 8])
    fits = nc.jump_scaling(networks, 0.5, replicates=4, rng=1).fits
    assert fits["mean_degree"].tolist() == [4, 8]


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: nc.tipping_points(CLUB, 0.5, coverage=95), "coverage"),
        (lambda: nc.best_sd(CLUB, 0.1, sd=[]), "sd is empty"),
        (lambda: nc.best_sd(CLUB, 0.1, sd=0.3), "0.288675"),
        (lambda: nc.jump_scaling(CLUB, 0.5), "several sizes"),
        (lambda: nc.jump_scaling(CLUB, 0.5, dp=0.1), "several steps"),
        (lambda: nc.jump_scaling(CLUB, 0.5, dp=[0.001, 0.1]), "no initiators"),
        (lambda: nc.jump_scaling(CLUB, 0.5, dp=[0.1, 0.5], within=[0, 1]), "can start"),
    ],
)
def test_refusals(call, words):
    with pytest.raises(ValueError, match=words):
        call()
