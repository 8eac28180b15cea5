"""Costs and values, against brute force and cases that are worked out by hand."""

import math
from fractions import Fraction
from itertools import combinations, product

import igraph as ig
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import netcascade as nc
from netcascade.influence.selection import simulated
from netcascade.influence.selection.select_initiators import _METHODS
from tests.influence.selection.cases import cases, problem_of
from tests.influence.selection.test_methods import CLUB, LIVE, SMALL, live_worlds

QUICK = {"rng": 1, "workers": 1, "replicates": 10}
GREEDY = ["auto", "greedy", "imm", "ldag"]
GUARANTEE = (1 - 1 / math.e) / 2


def stars(*sizes):
    """Return stars whose leaves are sure to follow their centres, and those centres."""
    graph = ig.disjoint_union([ig.Graph.Star(size, mode="out") for size in sizes])
    return graph, np.cumsum([0, *sizes[:-1]]).tolist()


def select(graph, budget, method, **options):
    few = {"samples": 20} if method in ("auto", "greedy", "cascade-centrality") else {}
    thresholds = 0.5 if method == "balanced-index" else nc.Uniform()
    return nc.select_initiators(graph, thresholds, budget, method, **QUICK | few | options)


def affordable_sets(nodes, cost, budget):
    subsets = (s for k in range(len(nodes) + 1) for s in combinations(nodes, k))
    return [s for s in subsets if sum(cost[v] for v in s) <= budget]


@pytest.mark.parametrize("method", GREEDY)
@pytest.mark.parametrize(
    ("sizes", "prices", "best"),
    [
        pytest.param([2, 15], [1, 10], [1], id="a bargain would crowd out the best"),
        pytest.param([8, 5, 5], [10, 5, 5], [1, 2], id="two cheap ones beat the best"),
        pytest.param([2, 4, 4, 5, 12], [1.9, 2, 2, 4, 6], [1, 2, 4], id="all by gain over cost"),
        pytest.param([20, 2, 3], [11, 1, 2], [1, 2], id="the best is too dear"),
        pytest.param([3, 4, 5, 9], [0, 0, 10, 10], [0, 1, 3], id="some are free"),
    ],
)
def test_the_best_stars_are_bought(method, sizes, prices, best):
    graph, centres = stars(*sizes)
    cost = dict(zip(centres, prices, strict=True))
    result = select(graph, 10, method, candidates=centres, cost=cost)
    assert sorted(result.initiators) == [centres[i] for i in best]
    assert result.cost == sum(prices[i] for i in best)


@pytest.mark.parametrize("method", GREEDY)
def test_nothing_is_spent_on_those_who_would_adopt_anyway(method):
    result = select(stars(5)[0], 100, method, cost=[2, 3, 3, 3, 3])
    assert (result.initiators, result.cost) == ([0], 2)


@pytest.mark.parametrize("method", GREEDY)
def test_what_the_active_reach_is_no_gain_of_a_cheap_node(method):
    graph, centres = stars(50, 2, 8, 8, 9)
    cost = dict(zip(centres[1:], [2, 5, 5, 9], strict=True))
    result = select(graph, 10, method, active=0, candidates=centres[1:], cost=cost)
    assert sorted(result.initiators) == centres[2:4]


@pytest.mark.parametrize("method", [*GREEDY, "cascade-centrality"])
def test_a_small_star_with_a_valuable_leaf_wins(method):
    graph, (_, small) = stars(8, 3)
    result = select(graph, 1, method, value=[1] * 10 + [7.5])
    assert (result.initiators, result.value) == ([small], 9.5)


@pytest.mark.parametrize("method", ["auto", "greedy", "imm"])
@pytest.mark.parametrize(("steps", "best", "total"), [(1, 2, 9), (2, 1, 10), (3, 0, 11)])
def test_cost_value_and_deadline_work_together(method, steps, best, total):
    path = ig.Graph.Ring(4, directed=True, circular=False)
    options = {"cost": [2, 2.5, 3, 4], "value": [1, 1, 1, 8], "steps": steps}
    result = select(path, 3, method, **options)
    assert (result.initiators, result.value) == ([best], total)


@pytest.mark.parametrize("method", GREEDY)
@pytest.mark.parametrize("own", [0, 1])
def test_value_that_no_candidate_can_reach_is_left_aside(method, own):
    graph, centres = stars(2, 3, 2)
    value = [own] * 6 + [1e9]
    result = select(graph, 1, method, candidates=centres[:2], value=value)
    assert result.value == 3 * own


@pytest.mark.parametrize(
    ("name", "method"),
    [
        *product(["uniform", "shares of weight"], ["greedy", "imm", "ldag"]),
        *product(["independent"], ["greedy", "imm"]),
    ],
)
def test_the_exact_value_is_close_to_that_of_brute_force(name, method):
    (thresholds, rule), (chances, reach) = LIVE[name], live_worlds(name)
    cost, value = [3, 1, 2.5, 1, 4, 0.5, 2], np.array([1, 0, 2, 5, 0.5, 3, 1])

    def exact(initiators):
        return chances @ reach[:, list(initiators)].any(axis=1) @ value

    options = {"cost": cost, "value": value, "rule": rule, "rng": 1, "workers": 1}
    result = nc.select_initiators(SMALL, thresholds, 4.5, method, **options)
    free = [v for v in range(7) if v not in (rule.immune or ())]
    assert exact(result.initiators) >= 0.85 * max(map(exact, affordable_sets(free, cost, 4.5)))
    # A total between 0 and 12.5 has a standard deviation of at most half that.
    assert result.value == pytest.approx(exact(result.initiators), abs=4 * 6.25 / 1000**0.5)


def amounts_for(data, graph):
    n = graph.vcount()
    return data.draw(st.lists(st.integers(0, 6), min_size=n, max_size=n).filter(any))


@settings(max_examples=40)
@given(cases(), st.sampled_from([None, 0, 1, 2]), st.data())
def test_the_kernels_give_the_value_that_each_node_adds(case, steps, data):
    value = np.array(amounts_for(data, case.graph), float)

    def worth(initiators):
        adopters = case.steps(initiators).items()
        return sum(value[v] for v, step in adopters if steps is None or step <= steps)

    choice = problem_of(case.graph, case.thresholds, case.rule, case.active, steps)
    free = choice.candidates
    started = choice.scenario.starting(free[:0])
    (total,) = choice.run(simulated._value_of_each(started, free, value).job(2))
    assert total["reached"].values[0] == 2 * worth([])
    assert total["gain"].mean.tolist() == [worth([v]) - worth([]) for v in free]


@settings(max_examples=15)
@given(cases(max_nodes=7), st.integers(0, 8), st.sampled_from([None, 1]), st.data())
def test_greedy_keeps_its_guarantee_where_one_neighbour_is_enough(case, budget, steps, data):
    graph, n = case.graph, case.graph.vcount()
    cost, value = amounts_for(data, graph), np.array(amounts_for(data, graph))
    reach = np.array(graph.distances()) <= (n if steps is None else steps)

    def worth(initiators):
        return reach[list(initiators)].any(axis=0) @ value

    options = {"cost": cost, "value": value, "steps": steps, **QUICK}
    result = nc.select_initiators(graph, nc.Count(1), budget, "greedy", **options)
    sets = affordable_sets(range(n), cost, budget)
    assert result.cost == sum(cost[v] for v in result.initiators) <= budget
    assert result.value == worth(result.initiators) >= GUARANTEE * max(map(worth, sets))
    assert result.value >= max(worth(one) for one in sets if len(one) < 2)


@settings(max_examples=5)
@given(cases(max_nodes=7), st.integers(0, 8), st.data())
def test_auto_is_at_least_as_good_as_greedy_under_any_rule(case, budget, data):
    cost, value = amounts_for(data, case.graph), amounts_for(data, case.graph)
    auto, greedy = (
        nc.select_initiators(
            case.graph, case.thresholds, budget, method, cost=cost, value=value, **case.options
        )
        for method in ("auto", "greedy")
    )
    assert sum(cost[v] for v in auto.initiators) <= budget
    assert auto.value == sum(value[v] for v in case.steps(auto.initiators)) >= greedy.value


@pytest.mark.parametrize("method", _METHODS)
def test_every_method_keeps_to_the_budget_and_reports_as_spread_does(method):
    cost, value = np.arange(34) % 7 * 0.35, np.arange(34) % 3
    result = select(CLUB, 2.2, method, cost=cost, value=value, active=[4])
    assert len(set(result.initiators)) == len(result.initiators) > 5
    assert set(result.initiators) >= {0, 7, 14, 21, 28}
    assert result.cost == pytest.approx(cost[result.initiators].sum())
    assert result.cost <= 2.2
    thresholds = 0.5 if method == "balanced-index" else nc.Uniform()
    own = nc.spread(CLUB, thresholds, result.initiators, value=value, active=[4], **QUICK)
    assert result.value == own.value == pytest.approx(own.nodes["adoption_probability"] @ value)


def test_a_ranking_passes_over_those_that_no_longer_fit():
    graph, centres = stars(6, 5, 4, 3)
    cost = dict.fromkeys(range(18), 9) | dict(zip(centres, [11, 7, 4, 3], strict=True))
    assert select(graph, 10, "degree", cost=cost).initiators == [centres[1], centres[3]]


@pytest.mark.parametrize("method", ["auto", "greedy", "ldag", "random"])
def test_equal_costs_and_values_change_no_pick(method):
    priced = select(CLUB, 7.9, method, cost=[2.5] * 34, value=[3] * 34)
    plain = select(CLUB, 3, method)
    assert priced.initiators == plain.initiators
    assert (priced.cost, priced.value) == pytest.approx((7.5, 3 * 34 * plain.cascade_size))
    assert plain.cost is plain.value is None


@pytest.mark.parametrize("method", ["degree", "imm", "greedy"])
@pytest.mark.parametrize(
    ("cost", "budget", "count"),
    [
        ([0.1, 0.2], 0.3, 2),
        (np.float32([0.1, 0.2]), 0.3, 2),
        ([0.1, 0.1, 0.1], 0.3, 3),
        ([Fraction(2, 3), Fraction(2, 3), Fraction(5, 3)], 3, 3),
        ([0.1, 0.2], 0.3 - 1e-14, 1),
        ([10**14, 1], 10**14, 1),
        ([1e-200, 2e-200, 1e200], 3e-200, 2),
        ([0, 1], 0, 1),
        ([2, 3], 1, 0),
        ([2, 3], 1e30, 2),
    ],
)
def test_only_rounding_is_forgiven(method, cost, budget, count):
    result = select(ig.Graph(len(cost)), budget, method, cost=cost)
    assert len(result.initiators) == count
    assert result.cost <= budget


def test_costs_and_values_come_in_any_form():
    graph = ig.Graph.Formula("Ann - Bob - Cy, Di - Ed")
    graph.vs["fee"], graph.vs["buys"] = [1, 5, 3, 2, 4], [False, False, False, True, True]
    forms = [
        lambda name: name,
        lambda name: iter(graph.vs[name]),
        lambda name: dict(zip(graph.vs["name"], graph.vs[name], strict=True)),
        lambda name: pd.Series(graph.vs[name], graph.vs["name"])[::-1],
    ]
    for form in forms:
        result = select(graph, 2, "imm", cost=form("fee"), value=form("buys"))
        assert (result.initiators, result.cost, result.value) == (["Di"], 2, 2)
    assert repr(result).endswith("cost=2, value=2)>")


def test_a_checkpoint_knows_the_costs(tmp_path):
    options = {"cost": np.arange(34) % 4 + 1, "value": range(34), "checkpoint": tmp_path / "run"}
    first, again = (select(CLUB, 4.5, "greedy", **options) for _ in range(2))
    for other in again, nc.read_checkpoint(tmp_path / "run"):
        assert (other.initiators, repr(other)) == (first.initiators, repr(first))
    with pytest.raises(ValueError, match="differs in 'cost'"):
        select(CLUB, 4.5, "greedy", **options | {"cost": np.arange(34) % 5 + 1})


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"cost": [1, -2, 1]}, "cost must be finite and at least 0, but is -2.0 for nodes 1"),
        ({"value": [1, 1, math.inf]}, "value must be finite and at least 0, but is inf"),
        ({"cost": {0: 1, 2: 1}}, "cost is missing or NaN for nodes 1"),
        ({"value": {0: 1}}, "value is missing or NaN for nodes 1, 2"),
        ({"cost": [1, 2]}, "cost has 2 values"),
        ({"cost": [1, "2", 3]}, "cost must be numbers"),
        ({"cost": 2}, "cost must give a number for each node"),
        ({"cost": "fee"}, "fee"),
        ({"value": [0, 0, 0]}, "value is 0 for every node"),
        ({"value": [1e308] * 3}, "too large to add up"),
        ({"cost": [1, 2, 3], "budget": -1}, "budget=-1 must be a finite number from 0 up"),
        ({"budget": 1.5}, "budget=1.5 must be a whole number"),
    ],
)
def test_bad_amounts_are_named(options, message):
    with pytest.raises((ValueError, TypeError), match=message):
        nc.select_initiators(ig.Graph.Ring(3), 0.5, **{"budget": 1} | options)
