"""Both ways from igraph to an adjacency, and the guards that choose between them."""

import igraph as ig
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import netcascade as nc
from netcascade._kernels import igraph_index
from netcascade.graph import adjacency
from tests import reference, strategies

each_route = pytest.mark.parametrize("route", [adjacency._from_index, adjacency._from_lists])

if not ig.__igraph_version__.startswith(adjacency._TESTED_SERIES):
    pytest.skip("To test this igraph's index, change _TESTED_SERIES.", allow_module_level=True)


def rows_of(offsets, targets):
    return [row.tolist() for row in np.split(targets, offsets[1:-1])]


def expected_rows(graph):
    sources, vertices = reference.influencers(graph), range(graph.vcount())
    return [[v for v in vertices if u in sources[v]] for u in vertices]


def prepared_rows(graph):
    arcs = nc.prepare(graph).adjacency
    return rows_of(arcs.offsets, arcs.targets)


@pytest.fixture
def fresh_probe():
    adjacency._index_is_known.cache_clear()
    yield
    adjacency._index_is_known.cache_clear()


@each_route
@pytest.mark.parametrize(
    ("graph", "rows"),
    [
        (ig.Graph(1), [[]]),
        (ig.Graph(3, directed=True), [[], [], []]),
        (ig.Graph([(0, 0), (0, 0)]), [[]]),
        (ig.Graph([(2, 1), (1, 2), (1, 1), (0, 1), (2, 1)]), [[1], [0, 2], [1]]),
        (ig.Graph([(2, 1), (2, 2), (2, 0), (0, 2), (2, 1)], directed=True), [[2], [], [0, 1]]),
    ],
)
def test_rows_are_sorted_and_lack_loops_and_repeats(route, graph, rows):
    assert rows_of(*route(graph)) == rows


@each_route
@given(st.data(), strategies.graphs())
def test_a_graph_is_seen_as_it_is_after_each_change(route, data, graph):
    def some(items):
        return data.draw(st.lists(st.sampled_from(items), max_size=5)) if items else []

    changes = [
        lambda: graph.delete_edges(some(range(graph.ecount()))),
        lambda: graph.add_edges([(u, v) for u in some(graph.vs.indices) for v in (0, u)]),
        lambda: graph.add_vertices(2),
        lambda: graph.delete_vertices(some(range(1, graph.vcount()))),
        lambda: graph.to_directed("arbitrary"),
        lambda: graph.to_undirected("each"),
        lambda: graph.reverse_edges(some(range(graph.ecount()))),
        graph.simplify,
    ]
    assert rows_of(*route(graph)) == expected_rows(graph)
    for change in some(changes):
        change()
        assert rows_of(*route(graph)) == expected_rows(graph)


def test_each_call_sees_the_edges_of_that_moment():
    path = ig.Graph.Ring(4, circular=False)
    assert nc.cascade(path, 0.1, initiators=0).cascade_size == 1
    path.delete_edges([(1, 2)])
    path.add_edges([(0, 1)])  # which leaves as many edges as there were
    assert nc.cascade(path, 0.1, initiators=0).cascade_size == 0.5


@pytest.mark.parametrize("claimed", [(5, 4, False), (4, 3, False), (4, 4, True)])
def test_memory_that_contradicts_the_graph_is_not_read(claimed):
    assert igraph_index.arcs(ig.Graph.Ring(4), *claimed) is None


def test_a_tested_igraph_needs_no_lists(monkeypatch, fresh_probe):
    assert adjacency._index_is_known()
    monkeypatch.delattr(adjacency, "_from_lists")
    assert prepared_rows(ig.Graph.Star(3)) == [[1, 2], [0], [0]]


@pytest.mark.parametrize("version", ["__version__", "__igraph_version__"])
def test_the_index_of_another_igraph_is_never_read(version, monkeypatch, fresh_probe):
    monkeypatch.setattr(ig, version, "99.0.0")
    monkeypatch.delattr(igraph_index, "arcs")
    assert prepared_rows(ig.Graph.Star(3)) == [[1, 2], [0], [0]]


@pytest.mark.parametrize("misread", [None, (np.zeros(4, np.int64), np.zeros(0, np.int32))])
def test_lists_take_over_if_the_probe_is_misread(misread, monkeypatch, fresh_probe):
    monkeypatch.setattr(igraph_index, "arcs", lambda *_: misread)
    assert prepared_rows(ig.Graph.Star(3)) == [[1, 2], [0], [0]]


def test_a_graph_without_nodes_is_refused():
    with pytest.raises(ValueError, match="has no nodes"):
        nc.prepare(ig.Graph())
