"""Hypothesis strategies for graphs and thresholds."""

from fractions import Fraction

import igraph as ig
from hypothesis import strategies as st
from scipy import stats

import netcascade as nc

seeds = st.integers(0, 2**32)

shares = st.fractions(Fraction(-1, 4), Fraction(5, 4), max_denominator=8)

distributions = st.sampled_from(
    [
        nc.Uniform(),
        nc.Identical(0.5),
        nc.Identical(1 / 3),
        nc.TruncatedNormal(0.3, 0.15),
        nc.TruncatedNormal(0.5, 0.26),
        stats.norm(0.4, 0.5),  # some adopt unprompted, and some never
    ]
)


@st.composite
def graphs(draw, max_nodes=12, directed=None):
    """Small graphs, with isolated nodes, loops and repeated edges."""
    n = draw(st.integers(1, max_nodes))
    vertex = st.integers(0, n - 1)
    edges = draw(st.lists(st.tuples(vertex, vertex), min_size=draw(vertex), max_size=4 * n))
    return ig.Graph(n, edges, directed=draw(st.booleans()) if directed is None else directed)


@st.composite
def layers(draw, max_nodes=8):
    """Two or three graphs of one size, each directed or not."""
    n = draw(st.integers(1, max_nodes))
    edges = st.lists(st.tuples(st.integers(0, n - 1), st.integers(0, n - 1)), max_size=2 * n)
    count = draw(st.integers(2, 3))
    return [ig.Graph(n, draw(edges), directed=draw(st.booleans())) for _ in range(count)]


def for_each_node(graph, values):
    lists = st.lists(values, min_size=graph.vcount(), max_size=graph.vcount())
    # Shares that are all above 1 are refused.
    return lists.filter(lambda drawn: min(drawn) <= 1) if values is shares else lists


def vertices(graph):
    return st.lists(st.integers(0, graph.vcount() - 1), unique=True)
