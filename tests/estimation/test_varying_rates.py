"""The default fit, whose rates vary by group, degree, time and covariates."""

import igraph as ig
import numpy as np
import pandas as pd
import pytest

import netcascade as nc
from tests import reference
from tests.estimation.simulated import simulate_varying, villages

pytestmark = pytest.mark.filterwarnings("ignore:The data say little:netcascade.DataWarning")

TRUTH, GRAPH = nc.TruncatedNormal(0.5, 0.2), villages(2000)


def assert_near(table, truth):
    """Allow four standard errors, as the intervals imply them."""
    table = table.loc[list(truth)]
    estimate, expected = table.iloc[:, 0], pd.Series(truth)
    margin = np.where(expected > estimate, table["high"] - estimate, estimate - table["low"])
    assert ((estimate - expected).abs() < 4 * margin / 1.96).all(), table


def test_the_log_likelihood_is_that_of_a_slow_sum_over_thresholds():
    graph, until = villages(160), 8
    graph.vs["age"] = age = np.random.default_rng(1).normal(40, 9, 160)
    steps = simulate_varying(graph, TRUTH, 0.5, 0.04, trend=0.5, steps=until, seed=1)
    fit = nc.estimate_thresholds(graph, steps, outside_by="village", covariates="age", until=until)
    estimate, total = fit.parameters["estimate"], 0
    effects = fit.groups["effect"][graph.vs["village"]].to_numpy()
    for name, values in ("degree", np.log1p(graph.degree())), ("age", age):
        effects = effects + estimate[name] * (values - values.mean()) / values.std()
    for v, others in enumerate(reference.influencers(graph)):
        if steps[v]:
            times = np.arange(1, min(steps[v], until) + 1)
            rates = np.exp(effects[v] + estimate["trend"] * (np.log(times) - 1.3))
            seen = [np.mean([steps[u] < t for u in others] or [0]) for t in times]
            chances = np.diff([0, *fit.distribution.cdf(seen), 1])  # to get ready at each step
            ready = times >= np.append(times, np.inf)[:, None]
            stays = ((1 - estimate["outside"]) * (1 - estimate["promptness"] * ready)) ** rates
            stays[:, -1] = 1 - stays[:, -1] if steps[v] <= until else stays[:, -1]
            total += np.log(chances @ stays.prod(axis=1))
    assert total == pytest.approx(fit.log_likelihood, abs=1e-4)


def test_a_growing_outside_rate_is_not_taken_for_low_thresholds():
    steps = simulate_varying(GRAPH, TRUTH, 0.4, 0.03, trend=1, steps=10, seed=1)
    truth = {"mean": 0.5, "sd": 0.2, "promptness": 0.4, "outside": 0.03, "trend": 1, "degree": 0}
    assert_near(nc.estimate_thresholds(GRAPH, steps).parameters, truth)


def test_keen_villages_are_not_taken_for_the_influence_of_neighbours():
    effects = np.array([-0.9, -0.3, 0.3, 0.9])
    own = effects[GRAPH.vs["village"]]
    steps = simulate_varying(GRAPH, TRUTH, 0.05, 0.04, effects=own, steps=15, seed=1)
    fit = nc.estimate_thresholds(GRAPH, steps, outside_by="village")
    assert_near(fit.parameters, {"promptness": 0.05, "outside": 0.04, "trend": 0})
    assert fit.groups["effect"].to_numpy() == pytest.approx(effects, abs=0.2)
    constant = nc.estimate_thresholds(GRAPH, steps, outside="constant").parameters
    assert constant.loc["promptness", "low"] > 0.05


def test_numbers_and_categories_act_on_the_rates():
    graph, rng = GRAPH.copy(), np.random.default_rng(1)
    graph.vs["age"], graph.vs["luck"] = z, _ = rng.normal(size=(2, 2000))
    graph.vs["job"] = job = rng.choice(["farm", "shop"], 2000).tolist()
    effects = 0.5 * z + np.where(np.array(job) == "shop", 0.3, -0.3)
    steps = simulate_varying(graph, TRUTH, 0.3, 0.03, effects=effects, steps=10, seed=1)
    table = nc.estimate_thresholds(graph, steps, covariates=["age", "luck", "job"]).parameters
    assert_near(table, {"mean": 0.5, "age": 0.5, "luck": 0})
    gap = table["estimate"]["job=shop"] - table["estimate"]["job=farm"]
    assert gap == pytest.approx(0.6, abs=0.25)  # four standard errors


def test_those_who_enter_late_have_not_held_out_before():
    entry = np.where(np.arange(2000) % 3, 1, 6)
    steps = simulate_varying(GRAPH, TRUTH, 0.5, 0.04, entry=entry, steps=12, seed=1)
    table = nc.estimate_thresholds(GRAPH, steps, entry=entry - (entry == 1)).parameters
    assert_near(table, {"mean": 0.5, "sd": 0.2, "promptness": 0.5, "outside": 0.04, "trend": 0})


def test_many_cascades_share_thresholds_and_have_an_effect_each():
    graph, effects = villages(100), np.random.default_rng(1).normal(0, 0.5, 40)
    logs = {
        number: pd.Series(
            simulate_varying(graph, TRUTH, 0.4, 0.03, effects=u, steps=10, seed=number)
        )
        + 1950
        + number
        for number, u in enumerate(effects)
    }
    log = pd.concat(logs, names=["product", "node"]).rename("year").reset_index()
    fit = nc.estimate_thresholds(graph, log[log["year"] < np.inf], cascades="product", until=10)
    assert_near(fit.parameters, {"mean": 0.5, "sd": 0.2, "promptness": 0.4, "outside": 0.03})
    assert np.corrcoef(fit.cascades["effect"], effects)[0, 1] > 0.85
    assert fit.test.pvalue < 0.001
    assert len(fit.forecast(2, replicates=20, rng=1).nodes) == 40 * 100


@pytest.mark.filterwarnings("ignore::netcascade.DataWarning")
@pytest.mark.parametrize("graph", [ig.Graph.Star(1000), ig.Graph.Ring(1000, circular=False)])
def test_a_degree_that_lies_dozens_of_sds_out_overflows_nothing(graph):
    steps = np.random.default_rng(1).integers(10, size=500)
    fit = nc.estimate_thresholds(graph, dict(enumerate(steps.tolist())))
    assert np.isfinite(fit.parameters).all(axis=None)
    # Adoption has nothing to do with neighbours here, and about 50 of the other 500 adopt a step.
    assert 510 < fit.forecast(1, replicates=200, rng=1).curve["adopters"].item() < 580
