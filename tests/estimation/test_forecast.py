"""Forecasts and backtests. ``verification/test_estimation.py`` measures their coverage."""

import dataclasses
import functools
import pickle

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from scipy import stats

import netcascade as nc
from netcascade.estimation.inference import DRAWS, Draws
from netcascade.estimation.profile_likelihood import Profile, likelihoods
from netcascade.estimation.simulator import FittedModel, ForecastSimulator
from netcascade.runner import Runner
from tests import reference
from tests.estimation.simulated import simulate, simulate_varying, villages

pytestmark = pytest.mark.filterwarnings("ignore:The data s:netcascade.DataWarning")

TRUTH, GRAPH = nc.TruncatedNormal(0.4, 0.2), villages(400)
STEPS = simulate(GRAPH, TRUTH, 0.4, 0.02, 0.1, steps=10, seed=1)
DATES = pd.Timestamp("2024-01-15") + pd.to_timedelta(np.where(STEPS < 11, 7 * STEPS, np.nan), "D")
BASS = {"outside": "bass", "outside_by": "village"}


@functools.cache
def dated_fit():
    return nc.estimate_thresholds(GRAPH, DATES, period="W", until="2024-02-25", **BASS)


@functools.cache
def dated_forecast():
    return dated_fit().forecast(3, replicates=200, rng=1)


def at_the_estimate(fit, horizon, replicates):
    """Return each node's chance to adopt, with the parameters taken as exact."""
    model, parts = fit._model, likelihoods(fit._model)
    draws = [
        Draws([Profile(part).parameters(each.best)] * DRAWS, np.tile(each.effects, (DRAWS, 1)))
        for part, each in zip(parts, fit._fits, strict=True)
    ]
    worlds = FittedModel(model, parts, draws, shocks=None).worlds
    simulator = ForecastSimulator(model, model.log, horizon, worlds, model.communities, seed=1)
    return Runner().run(simulator.job(replicates))[0]["adopts"].values[0] / replicates


@pytest.mark.parametrize("by", [None, np.arange(400) % 3 == 0])
def test_the_next_step_has_the_chances_of_the_slow_model(by):
    fit = nc.estimate_thresholds(GRAPH, STEPS, until=5, by=by, **BASS)
    village, found, scores = np.array(GRAPH.vs["village"]), at_the_estimate(fit, 1, 2000), []
    for v, others in enumerate(reference.influencers(GRAPH)):
        if STEPS[v] > 5:
            table = fit.parameters if by is None else fit.parameters.xs(by[v])
            form = fit.distribution if by is None else fit.distribution.thresholds[by[v]]
            q, a, b = table["estimate"][2:]
            seen = [np.mean([STEPS[u] <= t for u in others] or [0]) for t in range(6)]
            then, now = (reference.history_chance(seen[:t], False, form.cdf, q) for t in (5, 6))
            share = np.mean(STEPS[village == village[v]] <= 5)
            chance = 1 - now / then * (1 - a) * (1 - b * share)
            scores.append((found[v] - chance) / np.sqrt(chance * (1 - chance) / 2000))
    assert stats.chi2.sf(np.square(scores).sum(), len(scores)) > 1e-3


def test_prompt_nodes_go_on_as_spread_has_them():
    graph, rule = GRAPH.copy(), nc.Rule(weights="w", immune=range(0, 400, 10))
    graph.es["w"] = np.random.default_rng(1).uniform(0.1, 1, graph.ecount())
    observed = nc.cascade(graph, TRUTH, 0.1, rule=rule, rng=1)
    fit = nc.estimate_thresholds(graph, observed, until=2, promptness=1, outside=None, rule=rule)
    options = {"active": fit.adopters, "steps": 3, "rule": rule, "replicates": 4000, "rng": 1}
    expected = nc.spread(graph, fit.thresholds, [], **options).nodes["adoption_probability"]
    found = at_the_estimate(fit, 3, 4000) + fit.nodes["adopted"]
    assert (found - expected).abs().max() < 4.5 * np.sqrt(2 * 0.25 / 4000)


def test_a_forecast_is_in_the_logs_own_dates_and_counts_everyone():
    forecast = dated_forecast()
    curve, nodes = forecast.curve, forecast.nodes
    assert curve["step"].tolist() == [6, 7, 8]
    assert curve["time"].tolist() == list(pd.date_range("2024-02-26", periods=3, freq="7D"))
    assert (curve["low"] > (STEPS <= 5).sum()).all()
    assert curve["adopters"].between(curve["low"], curve["high"]).all()
    assert nodes["adoption_probability"].sum() == pytest.approx(curve["adopters"].iloc[-1])
    by_step = forecast.communities.groupby("step")["adopters"].sum()
    assert by_step.to_numpy() == pytest.approx(curve["adopters"])
    observed = forecast.observed.groupby("step")["adopters"].sum()
    assert observed.to_dict() == {step: (step >= STEPS).sum() for step in range(9)}


def test_a_pickled_fit_forecasts_the_same_on_any_workers():
    again = pickle.loads(pickle.dumps(dated_fit())).forecast(3, 200, 1, workers=2)
    assert again.curve.equals(dated_forecast().curve)


def test_an_estimate_without_its_log_prints_and_says_what_it_lacks():
    fields = dataclasses.fields(nc.ThresholdEstimate)[:7]
    bare = nc.ThresholdEstimate(*(getattr(dated_fit(), field.name) for field in fields))
    assert repr(bare) == repr(dated_fit())
    with pytest.raises(ValueError, match="estimate_thresholds again"):
        bare.forecast(1)


def test_a_rate_for_each_step_cannot_forecast():
    with pytest.raises(ValueError, match="cannot forecast"):
        nc.estimate_thresholds(GRAPH, STEPS, outside="period").forecast(1)


def test_the_thresholds_of_a_slow_fit_refuse_prompt_steps():
    spread = functools.partial(nc.spread, GRAPH, dated_fit().thresholds, [0], replicates=2)
    with pytest.raises(ValueError, match=r"react slowly.*\.forecast\(3\)"):
        spread(steps=3)
    spread(steps=3, promptness=0.4)
    spread()


def test_good_and_bad_steps_widen_the_interval():
    def width(shock):
        steps = simulate_varying(villages(2000), TRUTH, 0.1, 0.02, shock=shock, steps=10, seed=1)
        last = nc.estimate_thresholds(villages(2000), steps).forecast(1, 400, 1).curve.iloc[-1]
        return (last["high"] - last["low"]) / (last["adopters"] - np.isfinite(steps).sum())

    assert width(0.6) > 2 * width(0)


@pytest.mark.filterwarnings("ignore:The data:netcascade.DataWarning")
def test_no_node_that_can_adopt_has_a_probability_of_zero():
    steps = simulate_varying(GRAPH, TRUTH, 0.02, 0.003, steps=20, seed=1)
    nodes = nc.estimate_thresholds(GRAPH, steps, until=20).forecast(1, 50, 1).nodes
    assert (nodes["adoption_probability"] > 0).all()


@functools.cache
def backtest():
    return nc.backtest(GRAPH, STEPS, 5, 3, replicates=2000, rng=1, **BASS)


def test_the_constant_baseline_is_the_beta_binomial_forecast():
    row = backtest().set_index("model").loc["constant"]
    waiting, outcome = (STEPS > 5).sum(), STEPS[STEPS > 5] <= 8
    adoptions = ((STEPS > 0) & (STEPS <= 5)).sum()
    rate = stats.beta(adoptions + 0.5, np.minimum(STEPS[STEPS > 0] - 1, 5).sum() + 1)
    chances = 1 - (1 - rate.ppf((np.arange(200) + 0.5) / 200)) ** 3
    cdf = stats.binom.cdf(np.arange(waiting + 1)[:, None], waiting, chances).mean(axis=1)
    assert (row["at_risk"], row["actual"]) == (waiting, outcome.sum())
    # With 200 draws of the rate, the standard errors are about 0.5, and 1 for the interval's ends.
    assert row["predicted"] == pytest.approx(waiting * chances.mean(), abs=2)
    assert [row["low"], row["high"]] == pytest.approx(cdf.searchsorted([0.025, 0.975]), abs=3)
    chance = row["predicted"] / waiting
    assert row["brier"] == pytest.approx(np.mean((chance - outcome) ** 2), abs=0.003)
    expected = stats.bernoulli.logpmf(outcome, chance).sum()
    assert row["log_likelihood"] == pytest.approx(expected, abs=2)
    assert backtest().set_index("model")["brier"].idxmin() == "threshold"


def test_the_logit_is_a_baseline_and_each_difference_has_an_error():
    table = backtest().set_index("model")
    assert table.index.tolist() == ["threshold", "constant", "bass", "logit"]
    assert table["brier_stderr"]["threshold"] == 0 < table["brier_stderr"][1:].min()
    assert table["brier"]["logit"] < table["brier"]["constant"] - 2 * table["brier_stderr"]["logit"]


def test_nothing_after_the_cut_changes_a_prediction():
    other = np.where(STEPS <= 5, STEPS, np.random.default_rng(1).integers(6, 20, 400))
    initiators = [*np.flatnonzero(STEPS == 0), np.argmax(STEPS > 5)]
    table = nc.backtest(GRAPH, other, 5, 3, initiators=initiators, replicates=2000, rng=1, **BASS)
    predictions = ["at_risk", "predicted", "low", "high"]
    assert table[predictions].equals(backtest()[predictions])
    assert (table["actual"] != backtest()["actual"]).all()


@pytest.mark.parametrize(
    ("steps", "cuts", "options", "message"),
    [
        (STEPS, [5, 8], {}, "cut 8 is step 8, but the log runs from step 0 to 10"),
        (STEPS, 0, {}, "a step before it"),
        (STEPS, [], {}, "cuts is empty"),
        (STEPS, "2024-01-01", {}, "cuts='2024-01-01' must be of the same kind"),
        (STEPS, 5, {"outside": "period"}, "cannot forecast"),
        (STEPS, 4, {"period": 2}, "falls within a step"),
        (STEPS, 5, {"replicates": 0}, "replicates=0"),
    ],
)
def test_a_bad_backtest_is_refused_with_the_cause(steps, cuts, options, message):
    with pytest.raises((ValueError, TypeError), match=message):
        nc.backtest(GRAPH, steps, cuts, 3, **options)


def test_the_plots_draw_the_tables():
    forecast = dated_forecast()
    before, ahead, after = nc.plot.forecast(forecast).lines
    assert before.get_ydata().tolist() == [(step >= STEPS).sum() for step in range(6)]
    assert ahead.get_ydata()[1:].tolist() == forecast.curve["adopters"].tolist()
    assert after.get_ydata()[-1] == (STEPS <= 8).sum()
    assert len(nc.plot.forecast(forecast, col="community").axes) == 4
    for y in ("predicted", "brier"):
        drawn = [line.get_ydata()[0] for line in nc.plot.backtest(backtest(), y=y).lines]
        assert drawn == backtest()[y].tolist()
    (band,) = nc.plot.estimate_thresholds(dated_fit()).collections
    assert set(band.get_paths()[0].vertices[:, 1]) == set(
        dated_fit().curve[["low", "high"]].stack()
    )
    many = nc.estimate_thresholds(GRAPH, STEPS, by=np.arange(400) % 5, outside=None)
    assert nc.plot.estimate_thresholds(many).get_xlabel() == "Threshold"
    assert len(nc.plot.estimate_thresholds(many, col="community").axes) == 5
    plt.close("all")
