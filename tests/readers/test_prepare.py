"""Preparing from arrays, matrices, tables and files gives what the igraph route gives."""

import pickle
import tracemalloc

import igraph as ig
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from scipy import sparse

import netcascade as nc
from netcascade.graph import adjacency
from netcascade.graph.arrays import GraphArrays
from tests import reference, strategies

EDGES = np.random.default_rng(1).integers(40, size=(150, 2))  # with loops and repeats
SOURCES, TARGETS = EDGES.T
WEIGHTS = np.random.default_rng(2).integers(1, 9, 150) / 4

FORMS = {
    "two arrays": lambda **options: nc.prepare(SOURCES, TARGETS, **options),
    "a tuple": lambda **options: nc.prepare((SOURCES, TARGETS), n=40, **options),
    "rows": lambda **options: nc.prepare(EDGES.astype(np.uint8), **options),
    "floats": lambda **options: nc.prepare(EDGES.astype(float), **options),
    "pairs": lambda **options: nc.prepare(list(map(tuple, EDGES.tolist())), **options),
    "series": lambda **options: nc.prepare(pd.Series(SOURCES), pd.Series(TARGETS), **options),
    "text": lambda **options: nc.prepare(EDGES.astype(str), **options),
    "a frame": lambda **options: nc.prepare(pd.DataFrame(EDGES), **options),
    "a matrix": lambda **options: nc.prepare(sparse.coo_array((WEIGHTS, EDGES.T)), **options),
}


def assert_same_tables(one, other, by=None, **options):
    form = nc.TruncatedNormal(0.4, 0.2)

    def tables(graph):
        yield nc.sweep(graph, form, [0.1, 0.2], by=by, replicates=5, rng=1, **options)
        yield nc.phase_space(graph, form, 0.1, by=by, replicates=2, rng=1, **options)
        yield nc.response(graph, form, replicates=5, rng=1, **options).curve
        yield nc.cascade(graph, form, 0.1, rng=1, **options).nodes
        yield nc.cascade_centrality(graph, form, replicates=2, rng=1, **options).to_frame()

    for found, expected in zip(tables(one), tables(other), strict=True):
        pd.testing.assert_frame_equal(found, expected, check_exact=True)


@pytest.fixture
def no_igraph(monkeypatch):
    """Return a function after whose call no igraph graph can be built from arrays."""
    return lambda: monkeypatch.delattr(GraphArrays, "to_graph")


@given(strategies.graphs())
def test_rows_hold_each_influenced_node_once_and_in_order(graph):
    edges = np.array(graph.get_edgelist(), int).reshape(-1, 2)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(adjacency, "_ARCS_IN_CHUNK", 3)
        routes = [
            nc.prepare(edges, n=graph.vcount(), directed=graph.is_directed()),
            nc.prepare(graph),
        ]
    influencers = reference.influencers(graph)
    for found in (prepared.adjacency for prepared in routes):
        assert [row.tolist() for row in np.split(found.targets, found.offsets[1:-1])] == [
            [v for v, others in enumerate(influencers) if u in others] for u in range(found.n)
        ]
        assert found.degree.tolist() == list(map(len, influencers))
        assert found.offsets.dtype == np.int64


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_tables_of_the_igraph_graph(form, directed, no_igraph):
    no_igraph()
    assert_same_tables(FORMS[form](directed=directed), ig.Graph(EDGES.tolist(), directed=directed))


@pytest.mark.parametrize("directed", [False, True])
def test_the_weights_of_a_frame_add_up_as_those_of_a_graph(directed, no_igraph):
    no_igraph()
    frame = pd.DataFrame({"hours": WEIGHTS, "to": TARGETS, "from": SOURCES})
    graph = ig.Graph(EDGES.tolist(), directed=directed, edge_attrs={"hours": WEIGHTS.tolist()})
    assert_same_tables(nc.prepare(frame, directed=directed), graph, rule=nc.Rule(weights="hours"))


@pytest.mark.parametrize("options", [{}, {"directed": True, "reverse": True, "combine": "max"}])
def test_a_file_is_prepared_as_it_is_read(tmp_path, options, no_igraph):
    path, nodes = tmp_path / "edges.csv.gz", tmp_path / "nodes.csv"
    pd.DataFrame({"a": SOURCES, "b": TARGETS, "weight": WEIGHTS}).to_csv(path, sep=";")
    pd.DataFrame({"id": range(44, -1, -1), "team": ["x", "y", None] * 15}).to_csv(nodes)
    graph, prepared = (f(path, nodes=nodes, **options) for f in (nc.read, nc.prepare))
    copy = nc.as_graph(prepared)
    assert copy.get_edgelist() == graph.get_edgelist()
    assert (copy.vs["team"], copy.es["weight"]) == (graph.vs["team"], graph.es["weight"])
    no_igraph()
    assert_same_tables(prepared, graph, by="team", rule=nc.Rule(weights="weight"))


def test_analyses_that_need_igraph_get_the_simple_graph():
    prepared, graph = nc.prepare(EDGES), ig.Graph(EDGES.tolist()).simplify()
    assert prepared.source.get_edgelist() == graph.get_edgelist()
    pd.testing.assert_series_equal(nc.describe(prepared), nc.describe(graph))


def test_later_changes_do_not_reach_it():
    edges, frame = EDGES.copy(), pd.DataFrame({"u": SOURCES, "v": TARGETS, "weight": WEIGHTS})
    matrix = sparse.csr_array((WEIGHTS, EDGES.T))
    prepared = [nc.prepare(graph) for graph in (edges, frame, matrix)]
    before = pickle.dumps(prepared)
    edges[:], frame.iloc[:, :], matrix.data[:], matrix.indices[:] = 0, 0, 0, 0
    assert pickle.dumps(prepared) == before


def test_n_keeps_nodes_without_edges():
    assert repr(nc.prepare([0], [1], n=5)) == "<PreparedGraph: 5 nodes, 1 edges>"
    assert nc.cascade(nc.prepare([], [], n=4), 0.5, initiators=3).cascade_size == 0.25


def traced(edges):
    """Return the bytes that preparing keeps and needs at its peak, over those of its result."""
    tracemalloc.start()
    try:
        prepared = nc.prepare(edges)
        return np.divide(tracemalloc.get_traced_memory(), prepared.adjacency.targets.nbytes)
    finally:
        tracemalloc.stop()


def test_arrays_cost_little_more_than_their_adjacency():
    pairs = np.random.default_rng(1).choice(5000**2, 10**6, replace=False)
    edges = np.column_stack([pairs // 5000, 5000 + pairs % 5000])
    held, peak = traced(edges)
    assert held < 1.05
    assert peak < 2
    held, peak = traced(np.repeat(edges[::2], 2, axis=0))
    assert held < 1.05
    # The room of repeats is given back in place, which NumPy 2.5 reports as a copy at the peak.
    if np.lib.NumpyVersion(np.__version__) < "2.5.0":
        assert peak < 4  # as many bytes as above, over half the result


@pytest.mark.parametrize(
    ("arguments", "options", "message"),
    [
        (([0, 1], [1]), {}, r"shapes \(2,\) and \(1,\)"),
        (([0, -1], [1, 2]), {}, "sources must be whole numbers from 0 up, but edge 1 has -1"),
        (([0, 1], [1, 2.5]), {}, "targets .* edge 1 has 2.5"),
        (([0, 1], [1, np.nan]), {}, "edge 1 has nan"),
        (([0, 1], [1, np.inf]), {}, "edge 1 has inf"),
        ((["a", "b"], ["b", np.nan]), {}, "lacks a node in rows 1"),
        (([0, 1], [1, None]), {}, "lacks a node in rows 1"),
        (([0], [3]), {"n": 3}, "allows the vertices 0 to 2, but an edge has 3"),
        (([0], [3]), {"n": 2**31}, "n=2147483648 must be a whole number from 1 to"),
        (([0], [10**12]), {}, "If the numbers are ids, pass a DataFrame"),
        ((["a"], ["b"]), {"n": 2}, "these edges name their nodes"),
        (([], []), {}, "has no nodes"),
        ((np.ones((3, 3)),), {}, r"not the shape \(3, 3\).*csr_array"),
        ((np.ones((2, 5)),), {}, r"nc.prepare\(sources, targets\)"),
        (([(0, 1), (1, 2, 3)],), {}, "rows of one length"),
        ((np.ma.masked_equal([0, 1], 1), [1, 2]), {}, "masked"),
        ((np.array([True]), np.array([False])), {}, "vertex numbers or names, not bool"),
        (([0], True), {}, "targets must be an array or a list of nodes, not bool"),
        ((EDGES,), {"sep": ","}, "sep= applies only to a file"),
        ((EDGES,), {"directed": "yes"}, "True or False"),
        ((EDGES,), {"directd": True}, "Did you mean 'directed'"),
        (("edges.txt",), {"n": 5}, "n= applies only to arrays"),
        ((ig.Graph(2),), {"n": 5}, "n= applies only to arrays"),
        ((ig.Graph(2),), {"directed": True}, "contradicts the graph"),
    ],
)
def test_bad_input_is_named(arguments, options, message):
    with pytest.raises((ValueError, TypeError), match=message):
        nc.prepare(*arguments, **options)
