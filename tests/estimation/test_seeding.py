"""Forecasts with initiators, and their choice under a fitted model."""

import functools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import netcascade as nc
from netcascade._kernels import seeding_gains
from netcascade.estimation.exposures import Influence
from tests import strategies
from tests.estimation.simulated import villages

TRUTH, GRAPH = nc.TruncatedNormal(0.4, 0.2), villages(400)
TIMING = {"promptness": 0.5, "spontaneous": 0.01}


@functools.cache
def fit():
    observed = nc.cascade(GRAPH, TRUTH, 0.08, steps=12, rng=1, **TIMING)
    return nc.estimate_thresholds(GRAPH, observed, until=6, outside="constant")


@given(st.data(), strategies.graphs(), st.integers(1, 4), strategies.seeds)
def test_the_kernels_gains_are_those_of_running_each_world_again(data, graph, horizon, seed):
    influence, n = Influence.of(nc.prepare(graph), nc.Rule()), graph.vcount()
    shares = influence.matrix(influence.shares).toarray()
    needs = np.random.default_rng(seed).uniform(-0.2, 1.2, (3, n, horizon))

    def run(initiators):
        """Return each world's times of adoption, and the exposure that each node lacks."""
        time, lacking = np.full((3, n), horizon + 1, np.int32), np.empty_like(needs)
        time[:, initiators] = 0
        for step in range(horizon):
            lacking[..., step] = needs[..., step] - (time <= step) @ shares
            time[(time > step) & (lacking[..., step] <= 0)] = step + 1
        return time, lacking

    first, (time, lacking) = data.draw(st.integers(0, n - 1)), run([])
    arcs = influence.offsets, influence.targets, influence.shares
    gains = functools.partial(seeding_gains.gains, arcs, lacking, time, np.ones((3, n), np.uint8))
    gains(np.array([first]), True)
    sizes = np.array([(run([first, v])[0] <= horizon).sum() for v in range(n)])
    found = gains(np.arange(n), False)
    assert found / max(found.sum(), 1e-9) == pytest.approx(
        (sizes - sizes[first]) / max((sizes - sizes[first]).sum(), 1e-9)
    )


def test_a_restart_gains_what_the_fitted_model_spreads():
    rates, initiators = fit().parameters["estimate"], list(range(0, 400, 20))
    forecast = fit().forecast(4, 2000, 1, initiators=initiators, restart=True)
    timing = {"promptness": rates["promptness"], "spontaneous": rates["outside"], "steps": 4}
    sizes = [
        nc.spread(GRAPH, fit().distribution, x, **timing, rng=1).cascade_size
        for x in (initiators, [])
    ]
    # The forecast also averages over the parameters, which moves it by a few per cent.
    assert forecast.gain == pytest.approx(400 * (sizes[0] - sizes[1]), rel=0.1)
    assert len(initiators) <= forecast.gain_low < forecast.gain < forecast.gain_high


def test_those_who_have_adopted_gain_nothing():
    forecast = fit().forecast(3, 100, 1, initiators=fit().adopters[:5])
    assert (forecast.gain, forecast.gain_low, forecast.gain_high) == (0, 0, 0)
    assert fit().forecast(3, 100, 1).gain is None


@pytest.mark.parametrize("restart", [False, True])
def test_the_choice_is_no_worse_than_degree_and_its_gain_is_that_of_fresh_draws(restart):
    best = fit().select_initiators(6, 4, restart=restart, rng=1)
    again = fit().forecast(4, initiators=best.initiators, restart=restart, rng=2)
    assert len(set(best.initiators)) == 6
    assert restart or set(best.initiators).isdisjoint(fit().adopters)
    assert best.gain > best.baselines["degree"] - 3 * best.gain_stderr > best.baselines["random"]
    assert (
        abs(best.gain - again.gain)
        < 4 * np.hypot(best.gain_stderr, again.gain_stderr) + 0.05 * best.gain
    )


def test_costs_and_candidates_are_honoured():
    cost = 1.0 + np.arange(400) % 4
    best = fit().select_initiators(7.5, 2, candidates=range(100), cost=cost, replicates=20, rng=1)
    assert best.initiators.max() < 100
    assert 6.5 < cost[best.initiators].sum() <= 7.5
    with pytest.raises(ValueError, match="only 0 nodes can be chosen"):
        fit().select_initiators(1, 2, candidates=fit().adopters)
