"""Adjacency matrices, as tables and in Matrix Market."""

import io

import numpy as np
import pytest
import scipy.io
import scipy.sparse

import netcascade as nc

ARCS = {("a", "b"), ("a", "c"), ("c", "b")}


@pytest.mark.parametrize(
    "content",
    [
        ",a,b,c\na,0,1,1\nb,0,0,0\nc,0,1,0\n",
        "name;a;b;c\na;0;1;1\nb;0;0;0\nc;0;1;0\n",
        "a,b,c\n0,1,1\n0,0,0\n0,1,0\n",
        "a,0,1,1\nb,0,0,0\nc,0,1,0\n",
        '"a" "b" "c"\n"a" 0 1 1\n"b" 0 0 0\n"c" 0 1 0\n',
        ",a,b,c\na,,1,1\nb,,,\nc,,1,\n",
        ",a,b,c\na,-,1,1\nb,0,-,0\nc,0,1,NA\n",
        ",c,a,b\na,1,0,1\nb,0,0,0\nc,0,0,1\n",
        '"","a","b","c"\n"1",0,1,1\n"2",0,0,0\n"3",0,1,0\n',
        '"a ","b ","c "\n0,1,1\n0,0,0\n0,1,0\n',
        ",a,b,c\na,False,True,True\nb,False,False,False\nc,False,True,False\n",
        ",V1,V2,V3\na,0,1,1\nb,0,0,0\nc,0,1,0\n",
        "Who likes whom,,,\n\n,a,b,c\na,0,1,1\nb,0,0,0\nc,0,1,0\n",
        ",a,b,c\na,,x,X\nb,,,\nc,,x,\n",
        "name;a;b;c\na;-;✓;✓\nb;;-;\nc;;✓;-\n",
        ",a,b,c\na,no,yes,yes\nb,no,no,no\nc,no,yes,no\n",
        ",a,b,c\na,x,1,1\nb,0,x,0\nc,0,1,x\n",
        "a,b,c\n0.0,1.0,1.0\n0.0,0.0,0.0\n0.0,1.0,0.0\n",
    ],
)
def test_labels_on_either_side(read, content):
    result = read(content, directed=True)
    assert (result.names, result.edges, result.graph.es.attributes()) == (list("abc"), ARCS, [])


@pytest.mark.parametrize("header", ["", "0,1,2\n"])
def test_a_matrix_without_labels_counts_from_zero(read, header):
    result = read(header + "0,1,0\n1,0,0\n0,0,0\n")
    assert (result.names, result.edges, result.notes) == (["0", "1", "2"], {("0", "1")}, "")


def test_a_symmetric_pair_is_one_edge_with_its_weight(read):
    content = ";a;b\na;0;2,5\nb;2,5;0\n"
    assert read(content).edge("weight") == {("a", "b"): 2.5}
    assert read(content, directed=True).edge("weight") == {("a", "b"): 2.5, ("b", "a"): 2.5}


@pytest.mark.parametrize("content", ["1 2\n2 3\n", "1 2 1\n2 3 1\n1 3 1\n", "a,b,1\nb,c,2\n"])
def test_a_short_edge_list_that_is_square_is_no_matrix(read, content):
    assert len(read(content).edges) == content.count("\n")


def test_format_settles_a_doubt(refused):
    _, (matrix, edges) = refused("0 1 2\n1 0 3\n2 3 0\n", drop_zeros=False)
    assert (matrix.es["weight"], edges.get_edgelist()) == ([1, 2, 3], [(0, 1), (2, 3)])


def test_labels_that_nearly_match_are_refused(refused):
    _, (graph,) = refused(",A,B,C\na,0,1,1\nb,0,0,0\nc,0,1,0\n")
    assert (graph.vs["name"], graph.ecount()) == (list("abc"), 3)


def test_one_triangle_needs_a_direction(refused):
    _, graphs = refused(",a,b,c\na,0,1,1\nb,0,0,1\nc,0,0,0\n")
    assert [(graph.is_directed(), graph.ecount()) for graph in graphs] == [(False, 3), (True, 3)]


@pytest.mark.parametrize("symmetry", ["general", "symmetric"])
@pytest.mark.parametrize("store", [np.array, scipy.sparse.coo_array])
def test_what_scipy_writes_reads_back(read, symmetry, store):
    matrix = np.array([[0, 2.5, 0, 0], [0, 0, 1, 0], [4, 0, 0, 0], [0, 0, 0, 0]])
    matrix = matrix + matrix.T if symmetry == "symmetric" else matrix
    scipy.io.mmwrite(file := io.BytesIO(), store(matrix), symmetry=symmetry)
    graph = read(file.getvalue(), directed=True).graph
    assert graph.get_adjacency(attribute="weight").data == matrix.tolist()


@pytest.mark.parametrize(
    "content",
    [
        ",a,b,c,Total\na,0,1,1,2\nb,0,0,0,0\nc,0,1,0,1\nTotal,0,2,1,3\n",
        "who;a;b;c;All\na;;1;1;2\nb;;;;0\nc;;1;;1\nAll;0;2;1;\n",
        ",a,b,c,Razem\na,0,1,1,2\nb,0,0,0,0\nc,0,1,0,1\nRazem,0,2,1,3\n",
        ",a,b,c,Sum\na,0,1,1,2\nb,0,0,0,0\nc,0,1,0,1\n",
        ",a,b,c\na,0,1,1\nb,0,0,0\nc,0,1,0\nGrand Total,0,2,1\n",
        ",a,b,c,Outdegree\na,,x,x,2\nb,,,,0\nc,,x,,1\nIndegree,0,2,1,\n",
        "a,b,c,Total\n0,1,1,2\n0,0,0,0\n0,1,0,1\n0,2,1,3\n",
        '"a" "b" "c" "Sum"\n"a" 0 1 1 2\n"b" 0 0 0 0\n"c" 0 1 0 1\n"Sum" 0 2 1 3\n',
    ],
)
def test_totals_are_no_node(read, content):
    result = read(content, directed=True)
    assert (result.names, result.edges) == (list("abc"), ARCS)
    assert "skipped the totals" in result.notes


def test_a_node_may_be_called_total(read):
    result = read(",BP,Eni,Total\nBP,0,1,1\nEni,1,0,0\nTotal,1,0,0\n")
    assert result.edges == {("BP", "Eni"), ("BP", "Total")}


def test_a_code_for_a_missing_entry_is_no_edge(read):
    result = read(",a,b,c\na,9,1,1\nb,9,9,9.0\nc,0,1,9\n", missing=9, directed=True)
    assert (result.edges, result.notes) == (ARCS, "")


def test_a_size_line_is_told_by_the_counts_that_follow(refused):
    _, graphs = refused("6 10\n" + "".join(f"{a} {b}\n" for a in range(1, 6) for b in range(1, a)))
    assert [(graph.vcount(), graph.ecount()) for graph in graphs] == [(6, 10), (7, 11)]


@pytest.mark.parametrize(
    ("content", "name", "cause"),
    [
        ("0,1,0,1,1\n1,0,0,0,1\n0,0,0,1,0\n", "m.csv", "square"),
        (",a,b,c\na,0,2,0\nb,3,0,1\nc,0,4,0\nMean,1,2,0\n", "m.csv", "but for 'Mean'"),
        (",a,b,c\na,,o,\nb,o,,o\nc,,o,\n", "m.csv", "in the matrix, not 'o'"),
        ("a,b,c,d,note\n0,1,0,1,x\n1,0,0,0,x\n0,0,0,1,x\n1,0,1,0,x\n", "m.csv", "remarks"),
        (",w,x,y,z\n" + "".join(f"{i},0,1,1,0\n" for i in "abcd"), "m.csv", "different labels"),
        (",a,b\na,0,yes\nb,1,0\n", "m.csv", "line 2: expected a number in the matrix, not 'yes'"),
        ("3 3 2\n1 2\n", "m.mtx", "cut short"),
        ("3 3 1\n1 4\n", "m.mtx", "line 2: expected node numbers from 1 to 3"),
        ("%%MatrixMarket matrix coordinate pattern general\n2 3 1\n1 3\n", "m", "2 by 3"),
        ("%%MatrixMarket matrix coordinate complex general\n2 2 1\n1 2 1 1\n", "m", "complex"),
    ],
)
def test_faults_are_named(read, content, name, cause):
    with pytest.raises(nc.FormatError, match=cause):
        read(content, name)
