"""Fits, tests and forecasts on simulated logs: how near they come, and how often they cover.

Run with ``-s`` to see the figures that docs/estimation.md quotes.
"""

import math
import warnings

import numpy as np
import pytest

import netcascade as nc
from benchmarks.harness import DATA, facebook
from tests.estimation.simulated import placebo, simulate, simulate_varying, villages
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


GRAPH, VARYING = villages(1000), nc.TruncatedNormal(0.4, 0.2)
KEENNESS = np.array([-0.6, -0.2, 0.2, 0.6])[GRAPH.vs["village"]]
RATES = {
    "constant": {"trend": 0},
    "varying": {"trend": 1, "effects": KEENNESS},
    "shocks": {"trend": 0, "shock": 0.5},
}


@pytest.mark.parametrize("rates", ["constant", "varying"])
def test_the_default_fits_intervals_cover(rates):
    truth, tables = np.array([0.4, 0.2, 0.3, 0.03, RATES[rates]["trend"], 0]), []
    for seed in range(3 * SEEDS):
        steps = simulate_varying(GRAPH, VARYING, 0.3, 0.03, **RATES[rates], steps=10, seed=seed)
        tables.append(quiet_fit(GRAPH, steps, until=10, never=()).parameters)
    low, estimate, high = (
        np.array([t[name] for t in tables]) for name in ("low", "estimate", "high")
    )
    print(f"\n{tables[0].index.tolist()}: {estimate.mean(0).round(3)} ± {estimate.std(0).round(3)}")
    covered = (low <= truth) & (truth <= high)
    # The two levels also allow for the groups' effects, which the truth here does not draw.
    assert_covers(f"{rates}: mean, sd, trend, degree", covered[:, [0, 1, 4, 5]])
    print(f"promptness, outside: {covered[:, 2:4].mean(axis=0).round(3)}")
    assert (covered[:, 2:4].mean(axis=0) > 0.95 - 3 * math.sqrt(0.95 * 0.05 / len(covered))).all()


@pytest.mark.parametrize("rates", [*RATES, "bass", "no contagion"])
def test_the_intervals_of_forecasts_cover_what_happens(rates):
    graph, covered, errors = villages(500), [], []
    options = {"outside": "bass", "outside_by": "village"} if rates == "bass" else {}
    for seed in range(SEEDS):
        if rates in RATES:
            own = RATES[rates] | ({"effects": KEENNESS[:500]} if rates == "varying" else {})
            steps = simulate_varying(graph, VARYING, 0.2, 0.02, **own, steps=10, seed=seed)
        else:
            chances = (0.3, 0.01, 0.15) if rates == "bass" else (0, 0.06)
            steps = simulate(graph, VARYING, *chances, steps=10, seed=seed)
        fit = quiet_fit(graph, steps, until=6, never=(), **options)
        curve = fit.forecast(4, replicates=400, rng=seed, workers=1).curve
        actual = (steps[:, None] <= curve["step"].to_numpy()).sum(axis=0)
        covered.append((curve["low"] <= actual) & (actual <= curve["high"]))
        errors.append(curve["adopters"].iloc[-1] - actual[-1])
    shares = np.mean(covered, axis=0)
    print(f"\n{rates}: coverage {shares}, last error {np.mean(errors):.1f} ± {np.std(errors):.1f}")
    assert abs(np.mean(errors)) < np.std(errors) / 2
    # Six steps say little about the size of shocks, and half of its prior is on there being none.
    level = 0.9 if rates == "shocks" else 0.95
    assert (shares > level - 3 * math.sqrt(level * (1 - level) / SEEDS)).all()


@pytest.mark.parametrize("kind", ["nothing", "villages", "trend", "degree", "trait"])
def test_the_test_rejects_at_its_level_without_contagion(kind):
    graph, logs, rejected = villages(400), 10 * SEEDS, 0
    options = {"until": 12, "never": (), "covariates": ["trait"] * (kind == "trait"), "workers": 1}
    for seed in range(logs):
        steps = placebo(kind, graph, seed)
        rejected += (
            nc.contagion_test(graph, steps, permutations=199, rng=seed, **options).pvalue <= 0.05
        )
    print(f"\nrates differ by {kind}: {rejected / logs:.1%} rejected")
    assert abs(rejected / logs - 0.05) <= 3 * math.sqrt(0.05 * 0.95 / logs)


STUDIES = {
    "brazilian-farmers": ([8, 10, 12, 14], 0.176),
    "medical-innovation": ([5, 6, 8, 10], 0.235),
    "epigames": ([3, 5, 7, 9], 0.110),
    "state-policies": ([4, 8, 12], 0.060),
}


@pytest.mark.filterwarnings("ignore::netcascade.DataWarning")
def test_backtests_of_four_studies():
    covered = []
    for name, (cuts, at_most) in STUDIES.items():
        arguments, options = study(DATA, name)
        table = nc.backtest(*arguments, cuts, 3, **options, rng=1)
        scores, ours = table.groupby("model")["brier"].mean(), table.query("model == 'threshold'")
        covered += ours["actual"].between(ours["low"], ours["high"]).tolist()
        print(f"\n{name}: {scores.round(4).to_dict()}")
        assert scores["threshold"] <= at_most
    print(f"{sum(covered)} of {len(covered)} intervals cover")
    assert np.mean(covered) >= 0.8
