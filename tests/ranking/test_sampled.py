"""Strategies that each replicate draws anew."""

from collections import Counter

import igraph as ig
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import netcascade as nc
from netcascade._kernels import neighborhoods
from tests import strategies

KITE = ig.Graph(6, [(0, 1), (0, 2), (1, 2), (2, 3), (3, 4)])
CLUB = ig.Graph.Famous("Zachary")


def starters(graph, strategy, count, replicates=1500, **options):
    """Count how often each set of nodes starts."""
    options |= {"by": range(graph.vcount()), "steps": 0, "per_replicate": True, "rng": 1}
    table = nc.sweep(
        graph, 1, initiator_count=count, strategy=strategy, replicates=replicates, **options
    )
    rows = table["cascade_size"].to_numpy().reshape(replicates, -1)
    return Counter(tuple(np.flatnonzero(row).tolist()) for row in rows)


def assert_chances(found, expected):
    assert found.keys() == expected.keys()
    chances = np.array([expected[key] for key in found])
    assert stats.chisquare(list(found.values()), chances * found.total()).pvalue > 1e-3


@given(st.data(), strategies.graphs(), strategies.seeds)
def test_a_neighborhood_grows_breadth_first_and_starts_again_elsewhere(data, graph, key):
    starts = data.draw(st.permutations(sorted(set(data.draw(strategies.vertices(graph))))))
    order = neighborhoods.order(nc.prepare(graph).adjacency, np.int32(starts), key).tolist()
    size = 0
    for done, node in enumerate(order):
        if done == size:
            assert node == next(v for v in starts if v not in order[:size])
            size += 1
        new = set(graph.neighbors(node, mode="out")) & set(starts) - set(order[:size])
        assert set(order[size : size + len(new)]) == new
        size += len(new)
    assert size == len(starts)


def test_a_neighborhood_of_two_is_a_random_node_and_a_random_neighbour():
    expected = Counter()
    for v in range(6):
        others = KITE.neighbors(v) or range(5)
        expected.update({tuple(sorted((v, u))): 1 / 6 / len(others) for u in others})
    assert_chances(starters(KITE, "neighborhood", 2), expected)


def test_nominations_are_random_neighbours_of_random_nodes_without_repeats():
    named = [sum(1 / KITE.degree(u) for u in KITE.neighbors(v)) / 5 for v in range(5)]
    expected = {
        (u, v): named[u] * named[v] * (1 / (1 - named[u]) + 1 / (1 - named[v]))
        for v in range(5)
        for u in range(v)
    }
    assert_chances(starters(KITE, "nomination", 2), expected)
    assert starters(KITE, "nomination", 6, replicates=2) == {tuple(range(6)): 2}
    assert starters(ig.Graph.Star(4, mode="out"), "nomination", 1, replicates=9) == {(0,): 9}


def test_a_function_with_rng_is_drawn_anew_among_those_who_may_start():
    found = starters(KITE, lambda graph, rng: rng.random(6), 1, 300, within=[1, 2, 3], active=[3])
    assert_chances(found, {(1, 3): 0.5, (2, 3): 0.5})


@pytest.mark.parametrize("strategy", ["neighborhood", "nomination", lambda g, rng: rng.random(34)])
@pytest.mark.parametrize("network", [CLUB, nc.Rewired(CLUB)], ids=["graph", "ensemble"])
def test_all_analyses_see_the_same_draws(strategy, network):
    options = {"strategy": strategy, "rule": nc.Rule(immune_fraction=0.1), "rng": 1}
    first = nc.cascade(network, nc.Uniform(), initiator_count=4, **options)
    options |= {"replicates": 20, "graphs": 4}
    each = nc.sweep(network, nc.Uniform(), initiator_count=4, per_replicate=True, **options)
    assert each["cascade_size"][0] == first.cascade_size
    point = nc.response(network, nc.Uniform(), workers=1, **options).curve.iloc[4]
    assert point["cascade_size"] == pytest.approx(each["cascade_size"].mean())
    assert point["stderr"] > 0


def test_an_attribute_called_neighborhood_is_still_taken_for_scores():
    graph = KITE.copy()
    graph.vs["neighborhood"] = [0, 0, 0, 0, 0, 1]
    assert starters(graph, "neighborhood", 1, replicates=9) == {(5,): 9}
