"""Fits, tests and forecasts on simulated logs: how near they come, and how often they cover.

Run with ``-s`` to see the figures that docs/estimation.md quotes.
"""

import math
import warnings

import numpy as np
import pandas as pd
import pytest

import netcascade as nc
from benchmarks.harness import DATA, facebook
from tests.estimation.simulated import VILLAGES, coin_flips, simulate, villages
from tests.estimation.test_studies import study
from tests.observation import observe

TRUTH, P, SEEDS = nc.TruncatedNormal(0.5, 0.2), 0.2, 100


def sparse_graph():
    return nc.ErdosRenyi(4039, 10).sample(rng=1)


def test_two_in_five_intervals_are_empty_on_a_sparse_graph_if_half_act_at_each_step():
    graph = sparse_graph()
    nodes = nc.estimate_thresholds(graph, observe(graph, TRUTH, P, 1 / 2, seed=1)[0]).nodes
    late = nodes.query("adopted and not initiator")["late"].mean()
    print(f"\n{late:.0%} of intervals empty")
    assert late == pytest.approx(0.4, abs=0.03)


@pytest.mark.parametrize(("promptness", "within"), [(1, 0.015), (1 / 2, 0.03), (1 / 7, 0.03)])
def test_one_cascade_recovers_mean_and_sd_and_the_intervals_cover(promptness, within):
    graph, truth = nc.prepare(facebook()), np.array([TRUTH.mean, TRUTH.sd, promptness])
    tables, late = [], []
    first = SEEDS * round(1 / promptness)  # so that each promptness has thresholds of its own
    for seed in range(first, first + SEEDS):
        fit = nc.estimate_thresholds(
            graph, observe(graph, TRUTH, P, promptness, seed)[0], outside=None
        )
        assert fit.unexplained == 0
        tables.append(fit.parameters[["low", "estimate", "high"]].to_numpy().T)
        late.append(fit.nodes.query("adopted and not initiator")["late"].mean())
    low, estimate, high = np.stack(tables, axis=1)
    error, coverage = estimate - truth, ((low <= truth) & (truth <= high)).mean(axis=0)
    print(
        f"\npromptness {promptness:.3g}: {np.mean(late):.0%} of intervals empty; of mean, sd and "
        f"promptness: rms error {np.sqrt((error**2).mean(axis=0)).round(4)}, largest "
        f"{np.abs(error).max(axis=0).round(4)}, coverage {coverage.round(3)}"
    )

    assert np.abs(error[:, :2]).max() <= within
    free = slice(2 if promptness == 1 else 3)  # an estimate can err only one way from a bound
    assert (np.abs(error.mean(axis=0)) <= 4 * error.std(axis=0) / math.sqrt(SEEDS))[free].all()
    assert (coverage >= 0.95 - 3 * math.sqrt(0.95 * 0.05 / SEEDS)).all()
    # Intervals that cover by being too wide fail here.
    width = (high - low).mean(axis=0)[free] / (2 * 1.96 * error.std(axis=0)[free])
    assert width == pytest.approx(1, abs=3.5 / math.sqrt(2 * SEEDS))


@pytest.mark.parametrize("network", [facebook, sparse_graph])
@pytest.mark.parametrize("period", [1, 1 / 7])
def test_asynchronous_updating_removes_most_of_the_bias_of_binned_times(period, network):
    graph, means = nc.prepare(network()), {"synchronous": [], "asynchronous": []}
    for seed in range(10):
        time = nc.cascade(graph, TRUTH, P, update="asynchronous", rng=seed).nodes["time"]
        for update, found in means.items():
            options = {"until": round(8 / period), "update": update, "outside": None}
            fit = nc.estimate_thresholds(graph, np.ceil(time / period), **options)
            found.append(fit.distribution.mean)
    plain, corrected = (np.mean(found) - TRUTH.mean for found in means.values())
    print(f"\n{graph}, period {period:.3g}: bias {plain:.4f}, asynchronous {corrected:.4f}")
    assert abs(corrected) < abs(plain) / 2


def assert_covers(name, covered):
    """Each column covers 95%, to within three standard errors."""
    shares = np.mean(covered, axis=0)
    print(f"\n{name}, {len(covered)} logs: coverage {shares.round(3)}")
    assert (np.abs(shares - 0.95) <= 3 * math.sqrt(0.95 * 0.05 / len(covered))).all()


def quiet_fit(*arguments, **options):
    with warnings.catch_warnings(action="ignore", category=nc.DataWarning):
        return nc.estimate_thresholds(*arguments, **options)


def test_thresholds_and_the_outside_rate_are_recovered_together():
    graph, truth = nc.prepare(nc.ErdosRenyi(2000, 8).sample(rng=1)), [0.5, 0.2, 0.5, 0.03]
    timing, tables = {"promptness": 0.5, "spontaneous": 0.03, "steps": 15}, []
    for seed in range(3 * SEEDS):
        observed = nc.cascade(graph, TRUTH, 0.02, **timing, rng=seed)
        table = nc.estimate_thresholds(graph, observed, until=15).parameters
        tables.append(table[["low", "estimate", "high"]].to_numpy().T)
    low, estimate, high = np.stack(tables, axis=1)
    print(f"\nmean {estimate.mean(axis=0).round(4)}, sd {estimate.std(axis=0).round(4)}")
    assert (np.abs(estimate.mean(axis=0) - truth) < estimate.std(axis=0) / 3).all()
    assert_covers("mean, sd, promptness, outside", (low <= truth) & (truth <= high))


MODELS = {
    "constant": (500, {"promptness": 0.4, "outside": 0.02}),
    "bass": (500, {"promptness": 0.3, "outside": 0.01, "imitation": 0.15}),
    "no contagion": (200, {"promptness": 0, "outside": 0.06}),
}


@pytest.mark.parametrize("model", MODELS)
def test_the_intervals_of_forecasts_cover_what_happens(model):
    n, truth = MODELS[model]
    graph, thresholds = villages(n), nc.TruncatedNormal(0.4, 0.2)
    options = {"outside": "bass" if model == "bass" else "constant", "outside_by": "village"}
    covered, errors, parameters = [], [], []
    for seed in range(SEEDS):
        steps = simulate(graph, thresholds, **truth, steps=10, seed=seed)
        fit = quiet_fit(graph, steps, until=6, **options)
        curve = fit.forecast(4, replicates=400, rng=seed, workers=1).curve
        actual = (steps[:, None] <= curve["step"].to_numpy()).sum(axis=0)
        covered.append((curve["low"] <= actual) & (actual <= curve["high"]))
        errors.append(curve["adopters"].iloc[-1] - actual[-1])
        true = {"mean": 0.4, "sd": 0.2} | truth
        parameters.append(
            [row.low <= true[row.Index] <= row.high for row in fit.parameters.itertuples()]
        )
    print(f"\n{model}: error after 4 steps {np.mean(errors):.2f}, sd {np.std(errors):.2f}")
    print(f"the parameters' coverage {np.mean(parameters, axis=0).round(3)}")
    assert abs(np.mean(errors)) < np.std(errors) / 2
    assert_covers(f"{model}, 1 to 4 steps ahead", covered)


@pytest.mark.parametrize("differing", ["nothing", "time", "time and group"])
def test_the_test_rejects_at_its_level_without_contagion(differing):
    graph, logs = nc.prepare(villages(400)), 10 * SEEDS
    rejected = np.zeros(2)
    for seed in range(logs):
        rng = np.random.default_rng(seed)
        shape = {"nothing": (1, 1), "time": (1, 12), "time and group": (VILLAGES, 12)}[differing]
        steps = coin_flips(400, np.broadcast_to(rng.uniform(0, 0.25, shape), (VILLAGES, 12)), rng)
        if np.isfinite(steps).any():
            options = {"until": 12, "permutations": 199, "rng": seed, "workers": 1}
            with warnings.catch_warnings(action="ignore", category=nc.DataWarning):
                tests = [
                    nc.contagion_test(graph, steps, by=by, **options) for by in ("village", None)
                ]
            rejected += [test.pvalue <= 0.05 for test in tests]
    within, pooled = rejected / logs
    print(f"\nrates differ by {differing}: {within:.1%} rejected by village, {pooled:.1%} without")
    assert abs(within - 0.05) <= 3 * math.sqrt(0.05 * 0.95 / logs)


@pytest.mark.parametrize(
    ("name", "cuts", "at_most", "constant", "bass"),
    [
        ("medical-innovation", [5, 6, 8, 10], 0.24, 0.225, 0.233),
        ("brazilian-farmers", [8, 10, 12, 14], 0.18, 0.208, 0.177),
    ],
)
@pytest.mark.filterwarnings("ignore::netcascade.DataWarning")
def test_backtests_of_the_classic_studies(name, cuts, at_most, constant, bass):
    graph, group, never = study(DATA, name)
    options = {"never": never, "outside": "bass", "outside_by": group}
    tables = [nc.backtest(graph, "toa", cuts, 3, **options, rng=seed) for seed in range(4)]
    scores = pd.DataFrame([table.groupby("model")["brier"].mean() for table in tables])
    print(f"\n{name}\n{scores.round(4)}\n{tables[1].round(3)}")
    assert scores["threshold"].max() <= at_most
    # The prototype takes its estimates as exact, which matters where they are uncertain.
    assert scores[["constant", "bass"]].mean().tolist() == pytest.approx(
        [constant, bass], abs=0.006
    )
