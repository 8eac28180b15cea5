"""Graphs of other libraries keep their nodes, edges, direction and attributes."""

import io
import subprocess
import sys

import igraph as ig
import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pytest
from scipy import sparse

import netcascade as nc
from netcascade.graph.conversion import is_graph

ARCS = np.array([[0, 2, 0, 0], [0, 0, 3, 0], [0, 0, 0, 0], [0, 0, 0, 0]])
LABELLED = pd.DataFrame(np.sign(ARCS), list("abcd"), list("abcd"))


def named_edges(graph):
    return {tuple(graph.vs[edge.tuple]["name"]) for edge in graph.es}


def test_networkx_keys_become_names_in_their_order():
    source = nx.DiGraph([(7, 3, {"hours": 2}), (3, (0, 1))])
    source.add_node("alone", name="Ann")
    graph = nc.as_graph(source)
    assert graph.vs["name"] == ["7", "3", "(0, 1)", "alone"]
    assert graph.vs["original_name"] == [None, None, None, "Ann"]
    assert (graph.is_directed(), graph.es["hours"]) == (True, [2, None])
    assert nc.cascade(source, 1, initiators=3).nodes["adopted"].tolist() == [0, 1, 1, 0]


@pytest.mark.parametrize("format", ["csr", "csc", "coo", "lil", "dok"])
def test_a_matrix_is_directed_unless_it_is_symmetric(format):
    for back, weights in ((2, [2, 4, 3, 6]), (1, [2, 3])):
        graph = nc.as_graph(sparse.coo_array(ARCS + back * ARCS.T).asformat(format))
        assert (graph.is_directed(), graph.vcount(), graph.es["weight"]) == (back > 1, 4, weights)


def test_directed_overrides_a_matrix():
    assert nc.as_graph(sparse.csr_array(ARCS + ARCS.T), directed=True).ecount() == 4
    graph = nc.as_graph(sparse.csr_array(ARCS.T), directed=False)
    assert (graph.get_edgelist(), graph.es["weight"]) == ([(0, 1), (1, 2)], [2, 3])


def test_a_stored_zero_is_no_edge_and_the_matrix_is_left_as_it_was():
    matrix = sparse.csr_array(([1, 0, 1], [2, 1, 2], [0, 3, 3, 3]), shape=(3, 3))
    graph = nc.as_graph(matrix, directed=True)
    assert (graph.get_edgelist(), graph.es["weight"]) == ([(0, 2)], [2])
    assert (matrix.data.tolist(), matrix.indices.tolist()) == ([1, 0, 1], [2, 1, 2])


@pytest.mark.parametrize(
    "frame",
    [
        LABELLED,
        LABELLED.iloc[::-1],
        LABELLED.reset_index(),
        LABELLED.reset_index(drop=True),
        pd.DataFrame({"u": ["a", "b"], "v": ["b", "c"]}),
        pd.DataFrame({"n": [1, 2], "Target": ["b", "c"], "Source": ["a", "b"]}),
        pd.DataFrame([["a", "b"], ["b", "c"]]).astype("category"),
        pl.DataFrame({"n": [1, 2], "Target": ["b", "c"], "Source": ["a", "b"]}),
        pl.DataFrame({"u": ["a", "b"], "v": ["b", "c"]}).cast(pl.Categorical),
        pl.DataFrame(LABELLED.reset_index().to_dict("list")),
        pd.read_csv(io.StringIO(",boss,worker\n0,a,b\n1,b,c\n")),
    ],
)
def test_a_frame_is_a_matrix_or_a_table_of_edges(frame):
    assert named_edges(nc.as_graph(frame, directed=True)) == {("a", "b"), ("b", "c")}


def test_the_ids_of_a_frame_are_sorted_names_whatever_their_type():
    graph = nc.as_graph(pd.DataFrame({"from": [10, 9], "to": [9.0, 100.0], "w": [1.5, np.nan]}))
    assert (graph.vs["name"], graph.es["w"]) == (["9", "10", "100"], [1.5, None])
    assert not graph.is_directed()


def test_a_polars_frame_keeps_long_ids_and_its_attributes():
    frame = pl.DataFrame({"from": [2**60, 1], "to": [2**60 + 1, 2**60], "w": [1.5, None]})
    graph = nc.as_graph(frame)
    assert (graph.vs["name"], graph.es["w"]) == (["1", str(2**60), str(2**60 + 1)], [1.5, None])
    assert nc.cascade(nc.prepare(frame), 0.5, initiators=1).cascade_size == 1


def test_other_libraries_are_not_imported_to_convert_a_graph():
    script = (
        "import sys, pandas as pd, netcascade as nc; nc.as_graph(pd.DataFrame([['a', 'b']]));"
        "sys.exit(bool({'polars', 'networkx'} & set(sys.modules)))"
    )
    subprocess.run([sys.executable, "-c", script], check=True)


def test_a_graph_is_told_from_a_collection_of_graphs():
    ring = ig.Graph.Ring(3)
    matrices = sparse.dok_array(ARCS), sparse.dok_matrix(ARCS)
    graphs = [ring, nc.prepare(ring), nx.MultiDiGraph(), LABELLED, pl.DataFrame(), *matrices]
    assert all(map(is_graph, graphs))
    assert not any(map(is_graph, [{"ring": ring}, [ring], ARCS, "a.csv", nc.ErdosRenyi(9, 2)]))


@pytest.mark.parametrize("matrix", [sparse.csr_array(ARCS), sparse.coo_array(ARCS.T), LABELLED])
def test_one_triangle_needs_a_direction(matrix):
    with pytest.raises(nc.FormatError, match=r"(?s)one triangle.*directed=False"):
        nc.sweep(matrix, 0.5, p=[0.25, 0.5], replicates=2)
    assert [nc.as_graph(matrix, directed=d).is_directed() for d in (True, False)] == [True, False]


def test_arcs_in_both_triangles_or_none_bring_no_warning():
    assert nc.as_graph(sparse.csr_array(np.roll(np.eye(3), 1, axis=0))).is_directed()
    assert not nc.as_graph(sparse.eye_array(3)).is_directed()


@pytest.mark.parametrize("keys", [[(0, 1), (0, 2), (1, 2)], [frozenset("a"), 2.5, 7], list("123")])
def test_networkx_keys_can_be_given_and_mapped_back(keys):
    path = nx.path_graph(keys)
    nodes = nc.cascade(path, 1, initiators=keys[0]).nodes
    nodes["key"] = nc.as_graph(path).vs["networkx_node"]
    assert nodes["key"][nodes["initiator"]].tolist() == keys[:1]
    assert nc.cascade(path, 1, initiators=str(keys[0])).nodes["initiator"].tolist() == [1, 0, 0]


def test_a_tuple_of_nodes_is_several_even_if_it_is_a_node_too():
    nodes = nc.cascade(nx.path_graph([0, 1, (0, 1)]), 1, initiators=(0, 1)).nodes
    assert nodes["initiator"].tolist() == [True, True, False]


def test_the_keys_of_networkx_leave_a_checkpoint_as_it_is_for_the_same_names(tmp_path):
    path = nx.path_graph([(0, 1), (0, 2), (1, 2)])
    run = {"p": 1 / 3, "replicates": 4, "checkpoint": tmp_path / "run"}
    assert nc.sweep(nx.relabel_nodes(path, str), 0.5, **run).equals(nc.sweep(path, 0.5, **run))


def test_a_prepared_graph_is_a_snapshot():
    graph = ig.Graph.Formula("a - b - c")
    prepared = nc.prepare(graph)
    graph.delete_edges()
    nc.as_graph(prepared).delete_edges()
    assert nc.cascade(prepared, 0.5, initiators="a").cascade_size == 1
    assert nc.as_graph(prepared).ecount() == 2


@pytest.mark.parametrize(
    ("graph", "error", "message"),
    [
        ("edges.txt", TypeError, "nc.read"),
        (np.eye(3), TypeError, "csr_array"),
        (nc.ErdosRenyi, TypeError, "Call it"),
        (ig.Graph.Barabasi, TypeError, "nc.Ensemble"),
        (sparse.csr_array((2, 3)), ValueError, "must be square"),
        (sparse.csr_array([[0, np.nan], [1, 0]]), ValueError, "missing values"),
        (pd.DataFrame({"a": [1, 2, 3]}), ValueError, "two columns"),
        (pd.DataFrame({"a": [1, 2, 3], "b": [2, None, 1]}), ValueError, "lacks a node in rows 1"),
        (pl.DataFrame({"a": [1, 2, 3], "b": [2, None, 1]}), ValueError, "lacks a node in rows 1"),
        (nx.Graph([(1, "1")]), ValueError, "share a name"),
        (ig.Graph(2, vertex_attrs={"name": ["a", "a"]}), ValueError, "share a name: 'a'"),
        (ig.Graph(2, vertex_attrs={"name": ["a", None]}), ValueError, "no name: 1"),
    ],
    ids=lambda value: type(value).__name__,
)
def test_what_is_no_graph_is_named(graph, error, message):
    with pytest.raises(error, match=message):
        nc.cascade(graph, 0.5, p=0.5)
