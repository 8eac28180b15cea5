"""Message passing, against enumeration on trees and a plain iteration elsewhere."""

import math
from fractions import Fraction
from itertools import product

import igraph as ig
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import netcascade as nc
from netcascade.theory import message_passing
from tests import reference, strategies

NORMAL = nc.TruncatedNormal(0.4, 0.2)


@st.composite
def forests(draw, max_nodes):
    """Forests whose edges are undirected, or else arcs one way, the other way or both."""
    n, directed = draw(st.integers(1, max_nodes)), draw(st.booleans())
    edges = []
    for v in range(1, n):
        u = draw(st.integers(0, v - 1))
        ways = [[(u, v)], [(v, u)], [(u, v), (v, u)], []]
        edges += draw(st.sampled_from(ways))
    return ig.Graph(n, edges, directed=directed)


def enumerated(graph, cdf, p, immune_fraction):
    """Add up every combination of needs. A need of 0 starts, and one of k + 1 never adopts."""
    options = []
    for neighbours in reference.influencers(graph):
        k = len(neighbours)
        met = p + (1 - p - immune_fraction) * cdf(np.arange(k + 1) / max(k, 1))
        options.append(list(enumerate(np.diff([0, *met, 1]))))
    chances = np.zeros(graph.vcount())
    for outcome in product(*options):
        needs, weights = zip(*outcome, strict=True)
        chances[list(reference.steps(graph, reference.by_count(needs), []))] += math.prod(weights)
    return chances


@given(
    forests(5),
    st.sampled_from([nc.Uniform(), NORMAL, stats.norm(0.4, 0.5)]),
    st.sampled_from([0, 0.1, 0.5]),
    st.sampled_from([0, 0.3]),
)
def test_it_is_exact_on_trees(tree, thresholds, p, immune):
    rule = nc.Rule(immune_fraction=immune)
    chances = message_passing(tree, thresholds, p, rule=rule, tolerance=1e-14)
    assert chances.to_numpy() == pytest.approx(
        enumerated(tree, thresholds.cdf, p, immune), abs=1e-12
    )


@given(strategies.graphs(), st.booleans(), st.data())
def test_without_chance_it_is_the_cascade_on_any_graph(graph, strict, data):
    shares = st.fractions(Fraction(0), Fraction(1), max_denominator=6)
    thresholds = data.draw(strategies.for_each_node(graph, shares))
    initiators = data.draw(strategies.vertices(graph))
    adopted = reference.steps(graph, reference.by_share(thresholds, strict), initiators)
    chances = message_passing(
        graph, list(map(float, thresholds)), initiators=initiators, rule=nc.Rule(strict=strict)
    )
    assert chances.tolist() == pytest.approx([int(v in adopted) for v in range(graph.vcount())])


def test_on_a_graph_with_cycles_it_is_the_plain_iteration():
    graph, p = ig.Graph.Famous("Zachary"), 0.1
    neighbours = graph.get_adjlist()
    met = [NORMAL.cdf(np.arange(len(row) + 1) / len(row)) for row in neighbours]

    def chance(v, without=None):
        active = np.ones(1)
        for u in neighbours[v]:
            if u != without:
                active = np.convolve(active, [1 - sent[u, v], sent[u, v]])
        return p + (1 - p) * active @ met[v][: len(active)]

    sent = {(u, v): 0.0 for u, row in enumerate(neighbours) for v in row}
    for _ in range(60):
        for u, v in sent:
            sent[u, v] = chance(u, without=v)
    chances = message_passing(graph, NORMAL, p, tolerance=1e-12)
    assert chances.tolist() == pytest.approx([chance(v) for v in range(34)], abs=1e-7)


@pytest.mark.parametrize("leaves", [31, 33, 1045, 20_000])
def test_a_hub_sees_a_binomial_number_of_initiators(leaves):
    p, active = 0.3, np.arange(leaves + 1)
    met = NORMAL.cdf(active / leaves)
    hub, hub_alone = (
        p + (1 - p) * stats.binom.pmf(active, k, p) @ met for k in (leaves, leaves - 1)
    )
    chances = message_passing(ig.Graph.Star(leaves + 1), NORMAL, p, tolerance=1e-13)
    assert chances[0] == pytest.approx(hub, abs=1e-10)
    assert chances[1:].to_numpy() == pytest.approx(p + (1 - p) * hub_alone, abs=1e-10)


def test_a_long_path_in_any_order_adopts_if_anybody_starts():
    n = 3000
    path = ig.Graph.Ring(n, circular=False)
    path = path.permute_vertices(np.random.default_rng(1).permutation(n).tolist())
    chances = message_passing(path, 0.25, initiator_count=1, tolerance=0.5)  # no further round
    assert chances.to_numpy() == pytest.approx(1 - (1 - 1 / n) ** n, abs=1e-12)


def test_any_chance_to_start_fills_a_cycle_of_nodes_that_need_one_neighbour():
    graph = ig.Graph.Formula("a-b-c-a, c-d, e-f, x-y-z-x")
    chances = message_passing(graph, 0.25, 1e-9 * 6 / 9, within=list("abcdef"))
    assert chances.tolist() == pytest.approx([1] * 4 + [2e-9] * 2 + [0] * 3, rel=1e-6)


@given(strategies.graphs(), st.data())
def test_with_fixed_needs_it_is_the_plain_iteration_on_any_graph(graph, data):
    needs, p = data.draw(strategies.for_each_node(graph, st.sampled_from([1, 1, 1, 2]))), 0.3
    neighbours = reference.influencers(graph)
    sent = {(u, v): 0.0 for v, row in enumerate(neighbours) for u in row}

    def chance(v, without=None):
        none, one = 1, 0
        for x in (sent[u, v] for u in neighbours[v] if u != without):
            none, one = none * (1 - x), one * (1 - x) + none * x
        return 1 - (1 - p) * (none + one * (needs[v] == 2))

    before = None
    while sent != pytest.approx(before, abs=1e-10):
        before, sent = sent, {(u, v): chance(u, without=v) for u, v in sent}
    chances = message_passing(graph, nc.Count(needs), p, tolerance=1e-12)
    assert chances.tolist() == pytest.approx(list(map(chance, range(graph.vcount()))), abs=1e-6)


def test_on_a_regular_graph_it_is_tree_like_theory():
    ensemble = nc.RandomRegular(100, 6)
    expected = nc.theory.final_size(ensemble, NORMAL, 0.05)
    chances = message_passing(ensemble.sample(1), NORMAL, 0.05, tolerance=1e-12)
    assert chances.to_numpy() == pytest.approx(expected, abs=1e-9)


def test_nodes_are_known_by_name_and_the_immune_block_the_way():
    path = ig.Graph.Formula("Ann - Bob - Cy - Di")
    chances = message_passing(path, nc.Uniform(), 0.125, within="Ann", rule=nc.Rule(immune="Cy"))
    assert chances.to_dict() == pytest.approx({"Ann": 0.5, "Bob": 0.25, "Cy": 0, "Di": 0})


@pytest.mark.parametrize(
    ("arguments", "error", "words"),
    [
        ({"graph": nc.ErdosRenyi(10, 2)}, TypeError, "sample"),
        ({"p": [0.1, 0.2]}, ValueError, "one p"),
        ({"tolerance": 0}, ValueError, "tolerance"),
        ({"rule": nc.Rule(weights="weight")}, ValueError, "weights"),
        ({"p": 0.5, "within": [0]}, ValueError, "within"),
    ],
)
def test_refusals(arguments, error, words):
    with pytest.raises(error, match=words):
        message_passing(**{"graph": ig.Graph.Ring(6), "thresholds": 0.5, "p": 0.1} | arguments)
