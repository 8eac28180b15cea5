"""Ensembles that keep degrees: Rewired, BlockModel and RandomRegular."""

from collections import Counter
from itertools import combinations, permutations

import igraph as ig
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import netcascade as nc
from tests import strategies

CLUB = ig.Graph.Famous("Zachary")


def kept(graph, blocks):
    """Return each node's degrees, and the edges between each two blocks."""
    order = tuple if graph.is_directed() else frozenset
    mixing = Counter(order((blocks[u], blocks[v])) for u, v in graph.get_edgelist())
    return graph.indegree(), graph.outdegree(), mixing


def edge_set(graph):
    return frozenset(graph.get_edgelist())


@given(strategies.graphs(), strategies.seeds, st.data())
def test_samples_are_simple_and_keep_what_they_promise(graph, seed, data):
    blocks = data.draw(strategies.for_each_node(graph, st.integers(0, 2)))
    before, simple = graph.get_edgelist(), graph.copy().simplify()
    for ensemble, labels in [(nc.Rewired(graph), [0] * 12), (nc.BlockModel(graph, blocks), blocks)]:
        sample = ensemble.sample(seed)
        assert sample.is_simple()
        assert sample.is_directed() == graph.is_directed()
        assert kept(sample, labels) == kept(simple, labels)
    assert graph.get_edgelist() == before


@pytest.mark.parametrize("kind", [nc.Rewired, nc.BlockModel])
def test_samples_are_seeded_and_keep_vertex_attributes(kind):
    graph = CLUB.copy()
    graph.vs["name"], graph.vs["age"] = [f"v{v}" for v in range(34)], range(34)
    graph.es["weight"] = 2
    first, again, other = (kind(graph).sample(seed) for seed in (1, 1, 2))
    assert edge_set(first) == edge_set(again) != edge_set(other)
    assert [v.attributes() for v in first.vs] == [v.attributes() for v in graph.vs]
    assert first.edge_attributes() == []


@pytest.mark.parametrize(
    ("graph", "blocks"),
    [
        (ig.Graph([(0, 1), (0, 2), (0, 3), (1, 2), (3, 4), (4, 5)]), None),
        (ig.Graph.Ring(6), [0, 0, 0, 1, 1, 1]),
        (ig.Graph([(0, 1), (1, 2), (2, 3), (3, 0), (0, 4)], directed=True), [0, 0, 0, 0, 0]),
    ],
)
def test_every_possible_graph_is_equally_likely(graph, blocks):
    ensemble = nc.Rewired(graph) if blocks is None else nc.BlockModel(graph, blocks)
    n, directed, blocks = graph.vcount(), graph.is_directed(), blocks or [0] * 6
    pairs, wanted = (permutations if directed else combinations)(range(n), 2), kept(graph, blocks)
    candidates = (ig.Graph(n, e, directed) for e in combinations(pairs, graph.ecount()))
    possible = {edge_set(g) for g in candidates if kept(g, blocks) == wanted}
    seen = Counter(edge_set(ensemble.sample(seed)) for seed in range(25 * len(possible)))
    assert set(seen) == possible
    assert stats.chisquare(list(seen.values())).pvalue > 1e-3


def test_shuffling_forgets_the_edges_and_the_triangles():
    lattice = ig.Graph.Lattice([1000], nei=3)
    for ensemble in (nc.Rewired(lattice), nc.BlockModel(lattice, np.arange(1000) // 500)):
        sample = ensemble.sample(1)
        assert len(edge_set(sample) & edge_set(lattice)) < 0.03 * lattice.ecount()
        assert sample.transitivity_undirected() < 0.03


def test_without_by_the_communities_are_detected():
    found = nc.find_communities(CLUB).membership
    assert kept(nc.BlockModel(CLUB).sample(1), found) == kept(CLUB, found)


def test_overlapping_communities_are_refused():
    with pytest.raises(ValueError, match="BlockModel"):
        nc.BlockModel(CLUB, by=ig.VertexCover(CLUB, [range(20), range(10, 34)]))


@pytest.mark.parametrize("graph", [CLUB, ig.Graph(CLUB.get_edgelist(), directed=True)])
def test_more_edges_than_the_kernel_can_number_are_refused(monkeypatch, graph):
    limit = "netcascade.networks.ensembles.switching._MOST_EDGES"
    monkeypatch.setattr(limit, 79)
    assert nc.BlockModel(graph, [0] * 34).sample(1).ecount() == 78
    monkeypatch.setattr(limit, 78)
    with pytest.raises(ValueError, match="fewer than 78 edges"):
        nc.BlockModel(graph, [0] * 34)


@pytest.mark.parametrize(("n", "degree"), [(1, 0), (10, 3), (30, 28), (30, 29)])
def test_a_random_regular_graph_is_simple_and_regular(n, degree):
    graph = nc.RandomRegular(n, degree).sample(1)
    assert graph.is_simple()
    assert graph.degree() == [degree] * n


@pytest.mark.parametrize(("n", "degree", "words"), [(5, 3, "even"), (4, 4, "degree")])
def test_an_impossible_regular_graph_is_refused(n, degree, words):
    with pytest.raises(ValueError, match=words):
        nc.RandomRegular(n, degree)


@given(strategies.graphs(), st.integers(1, 4))
def test_keeping_communities_keeps_the_degrees_and_exactly_the_edges_inside(graph, count):
    def inside(graph):
        return {(u, v) for u, v in graph.get_edgelist() if u % count == v % count}

    by = np.arange(graph.vcount()) % count
    sample = nc.Rewired(graph.simplify(), keep="communities", by=by).sample(1)
    assert sample.is_simple()
    assert (sample.indegree(), sample.outdegree()) == (graph.indegree(), graph.outdegree())
    assert inside(sample) == inside(graph)


def test_all_ways_to_tie_communities_are_equally_likely():
    # Three pairs, whose nodes have one tie each to another pair: 8 of the 15 matchings.
    ensemble = nc.Rewired(ig.Graph.Ring(6), keep="communities", by=[0, 0, 1, 1, 2, 2])
    counts = Counter(tuple(ensemble.sample(seed).get_edgelist()) for seed in range(400))
    assert len(counts) == 8
    assert stats.chisquare(list(counts.values())).pvalue > 1e-3


def test_communities_are_named_only_to_be_kept():
    with pytest.raises(ValueError, match="keep='communities'"):
        nc.Rewired(CLUB, by=[0] * 34)
