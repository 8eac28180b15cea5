"""Files as R, pandas, NumPy, networkx, igraph and spreadsheets write them."""

import datetime
import io

import igraph as ig
import networkx as nx
import numpy as np
import openpyxl
import pandas as pd
import pytest

import netcascade as nc

FORK = {("5", "6"), ("6", "7"), ("7", "8"), ("7", "9")}
NUMBERED = "1,5,6\n2,6,7\n3,7,8\n4,7,9\n"
PATH = "0,1,0,0\n1,0,1,0\n0,1,0,1\n0,0,1,0\n"


@pytest.mark.parametrize(
    ("content", "edges"),
    [
        ('"","V1","V2"\n"1",5,6\n"2",6,7\n', {("5", "6"), ("6", "7")}),
        (",0,1\n0,5,6\n1,6,7\n", {("5", "6"), ("6", "7")}),
        ('"","V1","V2","V3"\n"1",5,6,1\n"2",6,7,1\n"3",7,8,5\n', FORK - {("7", "9")}),
        ('"from" "to"\n"1" "a" "x"\n"2" "a" "y"\n', {("a", "x"), ("a", "y")}),
        ('"boss" "worker"\n"1" "a" "x"\n"2" "x" "y"\n', {("a", "x"), ("x", "y")}),
        ('"from" "to"\n"e1" 5 6\n"e2" 6 7\n', {("5", "6"), ("6", "7")}),
        ("from,to\n99999,1e+05\n1e+05,2e+05\n", {("100000", "99999"), ("100000", "200000")}),
        ("1e+05,5\n100000,6\n1e5,7\n", {("100000", "5"), ("100000", "6"), ("1e5", "7")}),
        (f"{1:.18e} {12345678901:.18e}\n", {("1", "12345678901")}),
        (",Unnamed: 0,boss,worker\n0,0,5,6\n1,1,6,7\n2,2,7,8\n3,3,7,9\n", FORK),
        ("0,1\na,b\nb,c\n", {("a", "b"), ("b", "c")}),
        ("u,v\nAnn,Bo\nCy,Di\n", {("Ann", "Bo"), ("Cy", "Di")}),
        ("hot,cold\nstart,end\ncold,icy\n", {("cold", "hot"), ("end", "start"), ("cold", "icy")}),
        ("1,2\n#x,3\n3,4\n", {("1", "2"), ("#x", "3"), ("3", "4")}),
    ],
)
def test_the_ends_of_edges_are_found(read, content, edges):
    result = read(content)
    assert (result.edges, set(result.names)) == (edges, {node for edge in edges for node in edge})


@pytest.mark.parametrize(
    ("content", "names"),
    [
        *[(f"{label},boss,worker\n{NUMBERED}", "56789") for label in ("index", "X", "id")],
        (NUMBERED, "56789"),
        ('"1" "a" "b"\n"2" "b" "c"\n', "abc"),
        ("date,who,whom\n2020-01-01,a,b\n2020-01-02,b,c\n", "abc"),
        ("2020-01-01,a,b\n2020-01-02,b,c\n", "abc"),
        ('"from","to"\n"a","b"\n"c",NA\n', "abc"),
        ("name,friend1,friend2\na,b,c\nb,c,a\nc,a,b\n", "abc"),
    ],
)
def test_the_first_reading_that_an_error_offers_is_the_likely_one(refused, content, names):
    _, (graph, *_) = refused(content)
    assert graph.vs["name"] == list(names)


@pytest.mark.parametrize(
    "content",
    [
        "0,1\n1,2\n2,3\n",
        "0,1\n2,3\n4,5\n",
        "1\t2\n# FromNodeId\tToNodeId\n2\t3\n",
        "".join(f"{i} {i + 1} {i % 3 + 1}\n" for i in range(30)),
        "".join(f"{i} {i // 2} 0.5\n" for i in range(1, 30)),
        "from,to,weight\n# a remark, in passing\na,b,1.125\n",
    ],
)
def test_a_plain_file_raises_no_doubt(read, content):
    assert read(content).notes == ""


@pytest.mark.parametrize("header", ["name,friend1,friend2", "ego,alter1,alter2"])
def test_a_column_for_each_nomination_needs_the_users_word(read, header):
    content = f"{header}\na,b,c\nb,c,NA\n"
    with pytest.raises(nc.FormatError, match="read_nominations"):
        read(content)
    result = read(content, format="adjlist", header=True, missing="NA")
    assert result.edges == {("a", "b"), ("a", "c"), ("b", "c")}


def saved(write, *arguments, **options):
    write(*arguments, file := io.BytesIO(), **options)
    return file.getvalue()


@pytest.mark.parametrize("delimiter", [" ", ",", "\t"])
def test_networkx_attributes_survive_any_delimiter(read, delimiter):
    graph = nx.Graph([("a", "b", {"weight": 3, "kind": "x, y"}), ("b", "c", {"weight": 4})])
    result = read(saved(nx.write_edgelist, graph, delimiter=delimiter))
    assert result.edge("weight") == {("a", "b"): 3, ("b", "c"): 4}
    assert result.graph.es["kind"] == ["x, y", None]


@pytest.mark.parametrize("data", [True, False])
def test_networkx_tuples_are_names(read, data):
    graph = nx.grid_2d_graph(2, 3)
    result = read(saved(nx.write_edgelist, graph, data=data))
    assert result.edges == {(str(u), str(v)) for u, v in graph.edges}


def test_the_script_named_above_a_networkx_adjacency_list_is_no_node(read, monkeypatch):
    monkeypatch.setattr("sys.argv", ["study.py"])
    graph = nx.Graph({"a": ["b", "c"], "b": ["c"], "z": []})
    result = read(saved(nx.write_adjlist, graph))
    assert (result.names, len(result.edges), result.notes) == (["a", "b", "c", "z"], 3, "")
    with pytest.raises(nc.FormatError, match="multiline lists are not read"):
        read(saved(nx.write_multiline_adjlist, graph))


@pytest.mark.parametrize("format", ["lgl", "dot", "leda"])
def test_igraphs_other_formats_are_refused_by_name(read, tmp_path, format):
    graph = ig.Graph.Formula("a-b-c")
    graph.es["weight"] = [2, 3]
    graph.write(str(path := tmp_path / f"graph.{format}"), format=format)
    with pytest.raises(nc.FormatError, match=f"{format.upper()} is not read"):
        read(path)


def test_cells_of_a_workbook_are_never_comments(read):
    book = openpyxl.Workbook()
    for row in [["from", "to"], ["# 1", "b"], ["b", datetime.datetime(2020, 9, 2)]]:
        book.active.append(row)
    result = read(saved(book.save), "book.xlsx")
    assert ("# 1", "b") in result.edges


@pytest.mark.parametrize("index", [True, False])
@pytest.mark.parametrize("header", [True, False])
@pytest.mark.parametrize("corner", ["", "0"])
def test_whole_numbers_may_label_a_matrix(read, index, header, corner):
    labels = ["10", "20", "30", "40"]
    matrix = pd.DataFrame(np.loadtxt(io.StringIO(PATH), int, delimiter=","), labels, labels)
    result = read(matrix.to_csv(index=index, header=header, index_label=corner or None))
    assert result.names == (labels if index or header else ["0", "1", "2", "3"])
    assert result.graph.get_edgelist() == [(0, 1), (1, 2), (2, 3)]


@pytest.mark.parametrize(
    "content",
    [
        PATH.replace("0", "False").replace("1", "True"),
        "NA 1 0 0\n1 NA 1 0\n0 1 NA 1\n0 0 1 NA\n",
        "NA 2 0 0\n2 NA 3 0\n0 3 NA 4\n0 0 4 NA\n",
        ",source,target,c,d\nsource,0,1,0,0\ntarget,1,0,1,0\nc,0,1,0,1\nd,0,0,1,0\n",
    ],
)
def test_a_matrix_loses_no_row_to_a_header(read, content):
    assert read(content).graph.get_edgelist() == [(0, 1), (1, 2), (2, 3)]


@pytest.mark.parametrize(
    ("header", "values"),
    [
        ("person,mother_id", [4, 3, 2, 1]),
        ("student,class_id", [2, 3, 3, 1]),
        ("student,label", [2, 1, 3, 3]),
        ("who,paid", [2, 1, 3, 3]),
    ],
)
def test_values_that_resemble_ids_stay_attributes(read, write, header, values):
    nodes = write(header + "".join(f"\n{i},{v}" for i, v in enumerate(values, 1)), "nodes.csv")
    result = read("1 2\n2 3\n3 4\n", nodes=nodes)
    assert result.node(header.split(",")[1]) == dict(zip("1234", values, strict=True))


@pytest.mark.parametrize(
    ("table", "names"),
    [
        ("z,x\na,x\nb,y\n", "zab"),
        ("a,name\nb,y\n", "ab"),
        ("0,1\na,x\nb,y\n", "ab"),
        ("who,a,b\na,1,2\nb,2,2\n", "ab"),
        ("person,2019,2020\na,1,2\nb,2,2\n", "ab"),
    ],
)
def test_the_first_row_of_a_node_table_neither_loses_nor_invents_a_node(read, write, table, names):
    assert read("a b\n", nodes=write(table, "nodes.csv")).names == list(names)


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("0 1\n2 3\n", {}),
        ("0 0 1\n1 2 3\n", {"format": "circles"}),
        ("7 0\n7 1\n8 2\n8 3\n", {"format": "circles"}),
        ("0 0 1 1\n", {}),
        ("[0, 0, 1, 1]\n", {}),
        ("# node_id module flow\n3 2 0.4\n0 1 0.3\n2 2 0.2\n1 1 0.1\n", {"name": "infomap.clu"}),
        ("0 1.1\n1 1.1\n2 1.10\n3 1.10\n", {}),
        ("Group A\nGroup A\nGroup B\nGroup B\n", {"format": "clu"}),
    ],
)
def test_two_communities_of_two(write, content, options):
    path = write(content, options.get("name", "groups.txt"))
    found = nc.read_communities(path, ig.Graph.Ring(4), format=options.get("format"))
    assert list(found) == [[0, 1], [2, 3]]


def test_labels_before_nodes_that_look_alike_are_refused(write):
    with pytest.raises(nc.FormatError, match="format='circles'"):
        nc.read_communities(write("0 0\n0 1\n1 2\n1 3\n"), ig.Graph.Ring(4))


def test_the_lfr_benchmark_lists_several_communities_in_a_cell(write):
    found = nc.read_communities(write("0\t1\n1\t1 2\n2\t2\n"), ig.Graph.Ring(3))
    assert (found.names, list(found)) == ([1, 2], [[0, 1], [1, 2]])


def test_a_row_of_labels_for_too_many_nodes_is_refused(write):
    with pytest.raises(nc.FormatError, match="but the graph has 4 nodes"):
        nc.read_communities(write("0\t0\t1\t0\ta\n"), ig.Graph.Ring(4), format="clu")
