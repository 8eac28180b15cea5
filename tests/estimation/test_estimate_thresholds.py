"""Thresholds from observed adoption. ``verification/test_estimation.py`` has the long checks."""

import functools
import pickle
import warnings

import igraph as ig
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, stats

import netcascade as nc
from tests import reference, strategies
from tests.observation import observe

TRUTH = nc.TruncatedNormal(0.4, 0.2)
GRAPH = nc.ErdosRenyi(1500, 10).sample(rng=1)
SMALL = nc.ErdosRenyi(400, 6).sample(rng=1)


@functools.cache
def midway(promptness):
    """Return an estimate from the first steps of a cascade, and its true nodes."""
    steps, nodes = observe(GRAPH, TRUTH, 0.1, promptness, seed=1)
    return nc.estimate_thresholds(GRAPH, steps, until=round(4 / promptness)), nodes


def slow_log_likelihood(graph, steps, until, halves):
    histories = []
    for v, others in enumerate(reference.influencers(graph)):
        seen = range(min(steps.get(v, 99), until) + halves)
        exposures = [np.mean([steps.get(u, 99) <= t for u in others] or [0]) for t in seen]
        if steps.get(v) != 0:
            histories.append((exposures, steps.get(v, 99) <= until))
    levels = sorted({level for exposures, _ in histories for level in exposures})

    def at(mean, sd, q):
        cdf = dict(zip(levels, nc.TruncatedNormal(mean, sd).cdf(levels), strict=True)).get
        return np.log([reference.history_chance(*h, cdf, q, halves) for h in histories]).sum()

    return at


def errors(table, truth):
    """Return how far estimates are from the truth, in standard errors read from the intervals."""
    table = table[table.index.get_level_values("parameter").isin(["mean", "sd", "promptness"])]
    stderr = (table["high"] - table["low"]) / 2 / 1.96
    return (table["estimate"] - truth).abs() / stderr


@pytest.mark.parametrize(("promptness", "within"), [(1, 0.015), (1 / 2, 0.03), (1 / 7, 0.03)])
def test_one_cascade_on_facebook_gives_mean_sd_and_promptness(data, promptness, within):
    graph = nc.read(data / "snap" / "facebook_combined.txt")
    steps, _ = observe(graph, nc.TruncatedNormal(0.5, 0.2), 0.2, promptness, seed=1)
    fit = nc.estimate_thresholds(graph, steps)
    assert (fit.distribution.mean, fit.distribution.sd) == pytest.approx((0.5, 0.2), abs=within)
    assert errors(fit.parameters, [0.5, 0.2, promptness]).max() < 4
    assert fit.unexplained == 0
    assert fit.parameters.loc["outside", "estimate"] < 0.001
    assert (fit.curve["observed"] - fit.curve["fitted"]).abs().max() < 0.06


@pytest.mark.parametrize("update", ["synchronous", "asynchronous"])
def test_the_maximum_and_the_intervals_are_those_of_the_slow_likelihood(update):
    steps, _ = observe(SMALL, TRUTH, 0.15, 0.5, seed=2)
    fit = nc.estimate_thresholds(SMALL, steps, until=9, update=update, outside=None)
    slow = slow_log_likelihood(SMALL, steps, 9, halves=update == "asynchronous")
    best = fit.parameters["estimate"].to_numpy()
    assert slow(*best) == pytest.approx(fit.log_likelihood, abs=1e-6)
    for shift in [*np.eye(3), *-np.eye(3)]:
        assert slow(*best + 0.002 * shift) < fit.log_likelihood

    for place, end in [(0, "high"), (1, "low"), (2, "high")]:
        fixed = fit.parameters[end].iloc[place]
        profile = optimize.minimize(
            lambda others: -slow(*np.insert(others, place, fixed)),  # noqa: B023
            np.delete(best, place),
            method="Nelder-Mead",
            options={"xatol": 1e-3, "fatol": 1e-3},
        )
        assert 2 * (fit.log_likelihood + profile.fun) == pytest.approx(
            stats.chi2.ppf(0.95, 1), abs=0.05
        )


def test_steps_that_bin_continuous_time_need_asynchronous_updating():
    observed = nc.cascade(GRAPH, TRUTH, 0.1, update="asynchronous", rng=1).nodes["time"]
    right, wrong = (
        nc.estimate_thresholds(GRAPH, np.ceil(3 * observed), update=update, outside=None)
        for update in ("asynchronous", "synchronous")
    )
    assert right.unexplained == 0 < wrong.unexplained
    assert abs(right.distribution.mean - 0.4) < abs(wrong.distribution.mean - 0.4) / 2


def test_intervals_cover_at_their_level():
    graph, covered = nc.ErdosRenyi(300, 8).sample(rng=1), []
    for seed in range(20):
        steps, _ = observe(graph, TRUTH, 0.15, 0.5, seed)
        table = nc.estimate_thresholds(graph, steps, until=12, confidence=0.7).parameters[:3]
        covered += list((table["low"] <= [0.4, 0.2, 0.5]) & (table["high"] >= [0.4, 0.2, 0.5]))
    assert abs(np.mean(covered) - 0.7) < 3 * np.sqrt(0.7 * 0.3 / len(covered))


@settings(max_examples=25)
@given(strategies.graphs(), strategies.seeds, st.sampled_from([None, 1, 0.5]), st.data())
def test_any_log_gives_a_sound_estimate_or_says_that_it_holds_nothing(graph, seed, chance, data):
    outside = data.draw(st.sampled_from([None, "varying", "constant", "bass", "period"]))
    steps = [0, *data.draw(strategies.for_each_node(graph, st.none() | st.integers(0, 4)))[1:]]
    try:
        with warnings.catch_warnings(action="ignore", category=nc.DataWarning):
            fit = nc.estimate_thresholds(graph, steps, promptness=chance, outside=outside, never=())
    except ValueError as error:
        assert "say nothing" in str(error) or "reacted late" in str(error)  # noqa: PT017
        return
    low, estimate, high = fit.parameters[["low", "estimate", "high"]][:4].dropna().to_numpy().T
    assert np.isfinite(fit.log_likelihood)
    assert ((low >= 0) & (low <= estimate) & (estimate <= high) & (high <= 1)).all()
    drawn = nc.cascade(graph, fit.thresholds, 0, rng=seed).nodes
    if outside is None:
        assert (drawn["threshold"] <= fit.nodes["upper"])[~fit.nodes["unexplained"]].all()
    assert (drawn["need"] == np.ceil(drawn["threshold"] * np.maximum(degrees(graph), 1))).all()


def degrees(graph):
    return [len(others) for others in reference.influencers(graph)]


def test_without_delay_every_threshold_is_in_its_interval():
    fit, truth = midway(1)
    assert (
        (fit.nodes["lower"] < truth["threshold"]) & (truth["threshold"] <= fit.nodes["upper"])
    ).all()
    assert not fit.nodes["late"].any()


def test_intervals_late_and_unexplained_nodes_of_a_small_log():
    graph = ig.Graph.Formula("a - b - c - d - e - f, a - g, a - h - i, b - j - f")
    steps = {"a": 0, "b": 1, "c": 2, "h": 3, "e": 2}
    with pytest.warns(nc.DataWarning, match="say little"):
        fit = nc.estimate_thresholds(graph, steps, outside=None)
    assert fit.nodes.loc[list("bchgj"), ["lower", "upper"]].to_numpy().tolist() == [
        [0, 1 / 3],
        [0, 1 / 2],
        [1 / 2, 1 / 2],
        [1, 1],
        [1 / 2, 1],
    ]
    assert set(fit.nodes.query("late").index) == {"d", "g", "h"}
    assert (fit.unexplained, list(fit.nodes.query("unexplained").index)) == (1, ["e"])
    with pytest.raises(ValueError, match="3 nodes surely reacted late"):
        nc.estimate_thresholds(graph, steps, promptness=1, outside=None)


@pytest.mark.parametrize("weights", [None, "w"])
def test_thresholds_given_the_history_replay_it(weights):
    graph, rule = GRAPH.copy(), nc.Rule(weights=weights)
    graph.es["w"] = np.random.default_rng(1).uniform(0.1, 1, graph.ecount())
    observed = nc.cascade(graph, TRUTH, 0.1, rule=rule, steps=5, rng=1).nodes
    fit = nc.estimate_thresholds(graph, observed, promptness=1, outside=None, rule=rule)
    assert errors(fit.parameters[:2], [0.4, 0.2]).max() < 4
    replayed = nc.cascade(
        graph, fit.thresholds, initiators=observed["initiator"], rule=rule, steps=5, rng=2
    )
    assert replayed.nodes["step"].equals(observed["step"])


@pytest.mark.parametrize("weights", [None, "w"])
def test_thresholds_given_the_history_follow_bayes_rule(weights):
    # Each of many copies of one node sees 1/4, 1/4 and 1/2 of its neighbours active, and holds out.
    copies = range(4, 3004)
    graph = (
        ig.Graph([(u, v) for v in copies for u in range(4)], directed=True) + GRAPH.as_directed()
    )
    graph.es["w"] = 2
    steps = {0: 0, 1: 2} | {3004 + v: t for v, t in observe(GRAPH, TRUTH, 0.1, 0.5, 1)[0].items()}
    with warnings.catch_warnings(action="ignore", category=nc.DataWarning):
        fit = nc.estimate_thresholds(graph, steps, until=3, promptness=0.5, outside=None)
    cdf = fit.distribution.cdf
    weight = np.diff(cdf([0, 0.25, 0.5, 0.75, 1])) * [1 / 8, 1 / 2, 1, 1]
    rule = nc.Rule(weights=weights)
    for active in (1, 2, 3):
        options = {"initiators": range(active), "rule": rule, "rng": 1}
        share = nc.cascade(graph, fit.thresholds, **options).nodes["adopted"][list(copies)].mean()
        chance = weight[:active].sum() / weight.sum()
        assert abs(share - chance) < 4 * np.sqrt(chance * (1 - chance) / len(copies))


def test_true_thresholds_are_uniform_quantiles_of_the_estimated_ones():
    fit, truth = midway(0.5)
    ranks = fit.thresholds._cdf(np.arange(len(truth)), truth["threshold"].to_numpy())
    assert stats.kstest(ranks, "uniform").pvalue > 1e-3


def test_every_simulation_takes_the_estimated_thresholds_and_agrees():
    form, options = pickle.loads(pickle.dumps(midway(1)[0].thresholds)), {"rng": 1}
    size = nc.cascade(GRAPH, form, 0.05, **options).cascade_size
    table = nc.sweep(GRAPH, form, 0.05, per_replicate=True, replicates=64, **options)
    curve = nc.response(GRAPH, form, replicates=64, **options).curve["cascade_size"]
    assert table["cascade_size"][0] == size
    assert table["cascade_size"].mean() == pytest.approx(curve[75])
    contacts = pd.DataFrame(GRAPH.get_edgelist(), columns=["source", "target"]).assign(time=0)
    timed = nc.temporal_cascade(
        contacts, form, 0.05, window=0, nodes=range(1500), replicates=1, **options
    )
    one_step = nc.cascade(GRAPH, form, 0.05, steps=1, **options)
    assert timed.cascade_size == pytest.approx(one_step.cascade_size, abs=2 / 1500)
    with pytest.raises(ValueError, match=r"other nodes.*\.distribution"):
        nc.sweep(ig.Graph.Ring(2000), form, 0.1)


def test_each_group_gets_its_own_fit_and_so_do_nodes_in_none():
    graph = GRAPH.copy()
    graph.vs["role"] = ["keen", "wary", None] * 500
    forms = {"keen": nc.TruncatedNormal(0.25, 0.1), "wary": nc.TruncatedNormal(0.6, 0.2)}
    steps, _ = observe(graph, nc.ByGroup("role", forms, TRUTH), 0.15, 0.5, seed=1)
    fit = nc.estimate_thresholds(graph, steps, by="role")
    assert errors(fit.parameters, [0.25, 0.1, 0.5, 0.6, 0.2, 0.5, 0.4, 0.2, 0.5]).max() < 4
    assert fit.distribution.thresholds["wary"].mean == fit.parameters["estimate"]["wary", "mean"]
    for form in (fit.distribution, fit.thresholds):
        drawn = nc.cascade(graph, form, 0, rng=1).nodes["threshold"].to_numpy()
        assert drawn.reshape(-1, 3).mean(axis=0) == pytest.approx([0.25, 0.6, 0.4], abs=0.05)

    axis = nc.plot.estimate_thresholds(fit)
    assert [text.get_text() for text in axis.get_legend().get_texts()[:3]] == [
        "keen",
        "wary",
        "none",
    ]
    assert (
        axis.lines[0].get_ydata().tolist()
        == fit.curve.query("community == 'keen'")["observed"].tolist()
    )
    plt.close(axis.figure)


@pytest.mark.parametrize(
    "truth", [nc.Uniform(), nc.TruncatedNormal(0.1, 0.09), nc.TruncatedNormal(0.3, 0.02)]
)
def test_the_flattest_steepest_and_narrowest_normals_are_recovered(truth):
    fit = nc.estimate_thresholds(GRAPH, nc.cascade(GRAPH, truth, 0.12, rng=1))
    assert errors(fit.parameters, [truth.mean, truth.sd, 1]).max() < 4


def test_identical_thresholds_give_a_vanishing_sd():
    fit = nc.estimate_thresholds(GRAPH, nc.cascade(GRAPH, 0.32, 0.15, rng=1))
    assert fit.parameters.loc["mean", "low"] <= 0.32 <= fit.parameters.loc["mean", "high"]
    assert fit.parameters.loc["sd", "high"] < 0.01


def test_the_curve_shows_thresholds_that_are_not_normal():
    two_kinds = np.where(np.arange(1500) % 2, 0.15, 0.65)
    curve = nc.estimate_thresholds(GRAPH, nc.cascade(GRAPH, two_kinds, 0.3, rng=1)).curve
    between = curve[curve["threshold"].between(0.24, 0.56)]
    assert between["observed"].to_numpy() == pytest.approx(0.5, abs=0.05)
    assert np.ptp(between["fitted"]) > 0.25


def test_an_sd_that_no_truncated_normal_has_is_reported_as_at_its_bound():
    extremes = np.random.default_rng(1).beta(0.4, 0.4, 1500)
    fit = nc.estimate_thresholds(GRAPH, nc.cascade(GRAPH, extremes, 0.3, rng=1))
    assert fit.at_bound
    assert "at its bound" in repr(fit)
    assert fit.parameters.loc["sd", "high"] > extremes.std()
    assert not midway(1)[0].at_bound


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"until": 0}, "say nothing"),
        ({"by": ["x"] * 399 + ["y"], "initiators": [0, 399]}, "communities 'y'"),
        ({"by": [[1, 2]] * 400}, "overlap"),
        ({"promptness": 0}, "promptness=0"),
        ({"promptness": 1, "update": "asynchronous"}, "in an instant"),
        ({"outside": "Bass"}, "Did you mean 'bass'"),
        ({"outside_by": "village"}, "outside_by='village' is not a vertex attribute"),
        ({"covariates": "agee"}, "'agee' is not a vertex attribute"),
        ({"confidence": 95}, "confidence=95"),
        ({"rule": nc.Rule(weights="w", normalize=False)}, "normalize"),
        ({"rule": nc.Rule(immune_fraction=0.1)}, "immune_fraction"),
    ],
)
def test_bad_arguments_are_named(options, message):
    with pytest.raises(ValueError, match=message):
        nc.estimate_thresholds(SMALL, {0: 0, 1: 1, 2: 2}, **options)
