"""The fit with adoption for reasons outside the network."""

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

import netcascade as nc
from tests import reference
from tests.estimation.simulated import simulate, villages

pytestmark = pytest.mark.filterwarnings("ignore:The data say little:netcascade.DataWarning")

TRUTH, GRAPH, END = nc.TruncatedNormal(0.4, 0.2), villages(240), 7
STEPS = simulate(GRAPH, TRUTH, 0.5, 0.03, 0.2, steps=END, seed=1)
# Every seventh node drops out early.
LAST = np.minimum(STEPS, np.where(np.arange(240) % 7, END, 4)).astype(int)
ADOPTED = STEPS == LAST
LOG = pd.DataFrame({"node": range(240), "time": LAST, "adopted": ADOPTED})


def slow_log_likelihood(halves):
    """Return a function of the mean, the sd, the promptness and h(step, village's share)."""
    village, histories = np.array(GRAPH.vs["village"]), []
    steps = np.where(ADOPTED, STEPS, np.inf)
    for v, others in enumerate(reference.influencers(GRAPH)):
        if steps[v]:
            seen = [
                np.mean([steps[u] <= t for u in others] or [0]) for t in range(LAST[v] + halves)
            ]
            shares = [np.mean(steps[village == village[v]] <= t) for t in range(LAST[v])]
            histories.append((seen, shares, ADOPTED[v]))
    levels = sorted({level for seen, _, _ in histories for level in seen})

    def at(mean, sd, q, h):
        cdf = dict(zip(levels, nc.TruncatedNormal(mean, sd).cdf(levels), strict=True)).get

        def holds_out(seen, shares, t):
            outside = np.prod([1 - h(s + 1, share) for s, share in enumerate(shares[:t])])
            return outside * reference.history_chance(seen[: t + halves], False, cdf, q, halves)

        return sum(
            np.log(
                abs(adopted * holds_out(*rest, len(rest[1]) - 1) - holds_out(*rest, len(rest[1])))
            )
            for *rest, adopted in histories
        )

    return at


def bass(a, b=0):
    return lambda step, share: 1 - (1 - a) * (1 - b * share)


@pytest.mark.parametrize("update", ["synchronous", "asynchronous"])
@pytest.mark.parametrize("outside", ["constant", "bass", "period"])
def test_the_maximum_is_that_of_the_slow_likelihood(outside, update):
    fit = nc.estimate_thresholds(GRAPH, LOG, outside=outside, outside_by="village", update=update)
    slow, best = (
        slow_log_likelihood(update == "asynchronous"),
        fit.parameters["estimate"].to_numpy(),
    )
    if outside == "period":
        best = np.append(
            best[:3], fit.outside_rates.set_index("step")["outside"][range(1, END + 1)]
        )

    def at(x):
        return slow(*x[:3], (lambda step, _: x[2 + step]) if outside == "period" else bass(*x[3:]))

    assert at(best) == pytest.approx(fit.log_likelihood, abs=1e-5)
    for shift in [*np.eye(len(best)), *-np.eye(len(best))]:
        if ((moved := best + 0.002 * shift) >= 0).all():
            assert at(moved) < fit.log_likelihood


def test_the_interval_of_the_outside_rate_is_that_of_its_profile():
    fit, slow = (
        nc.estimate_thresholds(GRAPH, LOG, outside="constant"),
        slow_log_likelihood(halves=False),
    )
    profile = optimize.minimize(
        lambda x: -slow(*x, bass(fit.parameters.loc["outside", "high"])),
        fit.parameters["estimate"][:3],
        method="Nelder-Mead",
        options={"xatol": 5e-3, "fatol": 5e-3},
    )
    drop = 2 * (fit.log_likelihood + profile.fun)
    assert drop == pytest.approx(stats.chi2.ppf(0.95, 1), abs=0.05)


@pytest.mark.parametrize("promptness", [None, 1])
def test_thresholds_and_spontaneous_adoption_are_told_apart(promptness):
    graph, truth = nc.ErdosRenyi(3000, 10).sample(rng=1), nc.TruncatedNormal(0.5, 0.2)
    observed = nc.cascade(graph, truth, 0.02, spontaneous=0.03, steps=12, rng=1)
    fit = nc.estimate_thresholds(graph, observed, promptness=promptness)
    table = fit.parameters.loc[["mean", "sd", "outside"]]
    stderr = (table["high"] - table["low"]) / 2 / 1.96
    assert ((table["estimate"] - [0.5, 0.2, 0.03]).abs() < 4 * stderr).all()
    assert stderr.max() < 0.01
    ranks = fit.thresholds._cdf(np.arange(3000), observed.nodes["threshold"].to_numpy())
    assert stats.kstest(ranks, "uniform").pvalue > 1e-3


def test_a_cascade_without_outside_influence_gives_the_same_fit_either_way():
    graph = nc.ErdosRenyi(1500, 10).sample(rng=1)
    observed = nc.cascade(graph, TRUTH, 0.1, promptness=0.5, rng=1)
    default, without = (
        nc.estimate_thresholds(graph, observed, outside=o) for o in ("constant", None)
    )
    assert default.parameters.loc["outside", "low"] == 0
    assert default.parameters[:3].to_numpy() == pytest.approx(without.parameters, abs=0.005)
    low, high = default.curve["low"], default.curve["high"]
    assert default.curve["fitted"].between(low, high).all()
    # Thresholds seen exactly would give a binomial interval, and these say less.
    assert 1 < (high - low).max() / (2 * 1.96 * np.sqrt(0.25 / 1350)) < 2


def test_groups_too_small_for_a_fit_are_named():
    by = np.where(np.arange(240) < 15, "hamlet", "town")
    with pytest.warns(nc.DataWarning, match="communities 'hamlet': there are fewer than 20"):
        nc.estimate_thresholds(GRAPH, LOG, by=by)


def test_a_fit_shows_a_bar_on_request(capsys):
    nc.estimate_thresholds(GRAPH, LOG, progress=True)
    assert "search" in capsys.readouterr().err
