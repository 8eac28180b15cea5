"""Choosing initiators for a deadline, against brute force."""

from functools import cache
from itertools import combinations

import igraph as ig
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import netcascade as nc
from netcascade.influence.selection import simulated
from netcascade.influence.selection.reverse_samples import Sampler
from netcascade.influence.selection.select_initiators import _METHODS
from tests.influence.selection.cases import cases, problem_of
from tests.influence.selection.test_methods import LIVE, SMALL

# A chain of eight from node 0; a star of four around 8; a tree of seven, two deep, below 12.
RACE = ig.disjoint_union(
    [
        ig.Graph.Ring(8, directed=True, circular=False),
        ig.Graph.Star(4, mode="out"),
        ig.Graph.Tree(7, 2, "out"),
    ]
)


def adopters_by(case, steps, initiators):
    return sum(step <= steps for step in case.steps(initiators).values())


@pytest.mark.parametrize(
    ("thresholds", "method"),
    [(nc.Uniform(), method) for method in ("auto", "imm", "greedy", "cascade-centrality")]
    + [(0.5, method) for method in ("auto", "greedy", "cascade-centrality")],
)
@pytest.mark.parametrize(("steps", "best", "size"), [(1, 8, 4), (2, 12, 7), (10**9, 0, 8)])
def test_the_deadline_decides_who_is_best(thresholds, method, steps, best, size):
    result = nc.select_initiators(RACE, thresholds, 1, method, steps=steps, replicates=5, rng=1)
    assert result.initiators == [best]
    assert result.cascade_size == pytest.approx(size / 19)


@settings(max_examples=15)
@given(cases(max_nodes=7), st.integers(0, 3))
def test_each_greedy_pick_adds_most_by_the_deadline(case, steps):
    budget = min(3, len(case.free))
    options = {"steps": steps, **case.options}
    greedy = nc.select_initiators(case.graph, case.thresholds, budget, "greedy", **options)
    picks, n = greedy.initiators, case.graph.vcount()
    for i in range(budget):
        most = max(adopters_by(case, steps, [*picks[:i], v]) for v in case.free)
        assert adopters_by(case, steps, picks[: i + 1]) == most
    auto = nc.select_initiators(case.graph, case.thresholds, budget, **options)
    reached = adopters_by(case, steps, auto.initiators)
    assert auto.cascade_size == pytest.approx(reached / n)
    assert reached >= adopters_by(case, steps, picks)


@cache
def simulated_spread(name, initiators, steps):
    thresholds, rule = LIVE[name]
    # A spontaneous rate this small changes nothing, but keeps spread from using live arcs itself.
    options = {"rule": rule, "steps": steps, "spontaneous": 1e-15, "workers": 1}
    return nc.spread(SMALL, thresholds, initiators, replicates=10_000, rng=2, **options)


@pytest.mark.parametrize("name", LIVE)
@pytest.mark.parametrize("steps", [0, 1, 2])
@pytest.mark.parametrize("active", [[], [4]])
def test_reverse_samples_estimate_the_spread_by_the_deadline(name, steps, active):
    count = 40_000
    choice = problem_of(SMALL, *LIVE[name], active, steps)
    samples = Sampler(choice).draw(count, "test")
    for v in (0, 6):
        share = (samples.held[v] + samples.met) / count
        spread = simulated_spread(name, (v, *active), steps)
        error = np.hypot(spread.stderr, 0.5 / count**0.5)
        assert share == pytest.approx(spread.cascade_size, abs=4 * error)


@pytest.mark.parametrize("method", ["auto", "imm", "greedy"])
def test_the_best_pair_for_one_step_is_found(method):
    def adopters(pair):
        """In one step a node adopts with the share of its influencers that start."""
        shares = [np.isin(SMALL.predecessors(v), pair).mean() for v in range(7) if v not in pair]
        return 2 + sum(shares)

    result = nc.select_initiators(SMALL, nc.Uniform(), 2, method, steps=1, rng=1)
    best = max(map(adopters, combinations(range(7), 2)))
    assert adopters(result.initiators) == pytest.approx(best)


@pytest.mark.parametrize(
    ("thresholds", "steps", "lazy"),
    [
        (nc.Uniform(), 2, True),
        (nc.IndependentCascade(0.3), 2, True),
        (stats.beta(1, 2), None, True),
        (stats.beta(1, 2), 2, False),
        (0.5, 2, False),
    ],
)
def test_greedy_is_lazy_by_a_deadline_only_along_live_arcs(thresholds, steps, lazy):
    choice = problem_of(ig.Graph.Famous("Zachary"), thresholds, steps=steps)
    assert simulated._is_submodular(choice.scenario) == lazy


@pytest.mark.parametrize("method", [name for name in _METHODS if name != "ldag"])
@pytest.mark.parametrize("steps", [0, 1])
def test_every_result_is_measured_by_the_deadline(method, steps):
    thresholds = nc.Uniform() if method == "imm" else 0.5
    options = {"steps": steps, "replicates": 20, "rng": 1}
    result = nc.select_initiators(SMALL, thresholds, 2, method, **options)
    own = nc.spread(SMALL, thresholds, result.initiators, **options)
    assert len(result.initiators) == 2
    assert result.sizes.tolist() == own.sizes.tolist()
    assert result.nodes["mean_adoption_step"].max() <= steps


def test_ldag_refuses_a_deadline_by_name():
    with pytest.raises(ValueError, match="method='ldag' cannot honour steps="):
        nc.select_initiators(SMALL, nc.Uniform(), 1, "ldag", steps=2)
