"""Counting the graphs that an ensemble gives to analyses, against their exact chances."""

from collections import Counter
from itertools import combinations, permutations

import igraph as ig
import numpy as np
from scipy import stats


def drawn(ensemble, seed):
    """Return the graph that an analysis works on, and check that its arrays are in order."""
    graph = ensemble._prepared(seed)
    rebuilt = type(graph.adjacency).from_igraph(result := graph.to_graph())
    assert np.array_equal(graph.adjacency.offsets, rebuilt.offsets)
    assert np.array_equal(graph.adjacency.targets, rebuilt.targets)
    assert result.is_simple()
    return result


def all_graphs(n, directed=False, edge_counts=None):
    pairs = list((permutations if directed else combinations)(range(n), 2))
    for count in edge_counts or range(len(pairs) + 1):
        yield from (ig.Graph(n, edges, directed) for edges in combinations(pairs, count))


def assert_drawn_with(ensemble, graphs, weight, draws):
    """Hold the draws against chances in proportion to ``weight(graph)``, at a level of 0.001."""
    weights = {tuple(sorted(graph.get_edgelist())): weight(graph) for graph in graphs}
    weights = {edges: value for edges, value in weights.items() if value}
    ends = (ensemble._prepared(seed).adjacency.edges() for seed in range(draws))
    seen = Counter(tuple(zip(*(end.tolist() for end in pair), strict=True)) for pair in ends)
    assert set(seen) <= set(weights)
    expected = np.array(list(weights.values())) / sum(weights.values()) * draws
    assert stats.chisquare([seen[edges] for edges in weights], expected).pvalue > 1e-3


def independent(chance):
    """Return the weight of a graph in which u and v are joined with ``chance(u, v)``."""

    def weight(graph):
        return np.prod([chance(*edge) / (1 - chance(*edge)) for edge in graph.get_edgelist()])

    return weight
