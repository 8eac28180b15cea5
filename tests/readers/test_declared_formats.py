"""GML, GraphML, Pajek and UCINET DL: the formats that declare their nodes."""

import igraph as ig
import networkx as nx
import pytest

import netcascade as nc

GRAPHML = '<graphml>{}<graph edgedefault="undirected">{}</graph></graphml>'
WEIGHTS = {("b c", "a"): 2.5, ("a", "é"): 1}


@pytest.mark.parametrize("writer", [nx.write_gml, nx.write_graphml, nx.write_pajek])
def test_what_networkx_writes_reads_back(read, tmp_path, writer):
    graph = nx.DiGraph()
    graph.add_nodes_from(["b c", "a", "é", "alone"], team="red")
    graph.add_weighted_edges_from((*pair, float(weight)) for pair, weight in WEIGHTS.items())
    writer(graph, tmp_path / "no extension")
    result = read(tmp_path / "no extension", directed=True)
    assert (result.names, result.edge("weight")) == (list(graph), WEIGHTS)
    assert (result.graph.vs["team"], result.notes) == (["red"] * 4, "")


@pytest.mark.parametrize("format", ["gml", "graphml", "pajek"])
def test_what_igraph_writes_reads_back(read, tmp_path, format):
    graph = ig.Graph([(0, 1), (1, 2)], n=4, directed=True)
    graph.vs["name"], graph.es["weight"] = ["b c", "a", "é", "alone"], [2.5, 1]
    graph.write(str(tmp_path / "network"), format=format)
    result = read(tmp_path / "network", directed=True)
    assert (result.names, result.edge("weight")) == (graph.vs["name"], WEIGHTS)


@pytest.mark.parametrize(
    "content",
    [
        'graph [ node [ id 1 label "x" ] node [ id 2 label "x" ] edge [ source 1 target 2 ] ]',
        '*Vertices 2\n1 "x"\n2 "x"\n*Edges\n1 2\n',
        "DL N=2\nLABELS:\nx,x\nDATA:\n0 1\n1 0\n",
    ],
)
def test_nodes_that_share_a_label_are_not_merged(read, content):
    result = read(content)
    assert (result.node("label"), result.edges) == ({"1": "x", "2": "x"}, {("1", "2")})
    assert "labels repeat" in result.notes


def test_gml_keeps_types_and_references(read):
    content = 'graph [ # note\n node [ id 7 label "A&M &amp; &#233;" n 3 graphics [ x 1.5 ] ] ]'
    (node,) = read(content).graph.vs
    assert (node["name"], node["n"]) == ("A&M & é", 3)
    assert type(node["n"]) is int


def test_graphml_defaults_mixed_edges_and_nested_graphs(read):
    key = '<key id="k" for="node" attr.name="ok" attr.type="boolean"><default>true</default></key>'
    body = (
        '<edge source="a" target="b" directed="true"/><edge source="b" target="c"/>'
        '<node id="a"><data key="k">false</data></node>'
        '<node id="b"><graph><node id="c"/></graph></node>'
    )
    result = read(GRAPHML.format(key, body), directed=True)
    assert result.node("ok") == {"a": False, "b": True, "c": True}
    assert result.edges == {("a", "b"), ("b", "c"), ("c", "b")}


@pytest.mark.parametrize("encoding", ["utf-16", "iso-8859-2"])
def test_graphml_in_its_declared_encoding(read, encoding):
    content = f'<?xml version="1.0" encoding="{encoding}"?>' + GRAPHML.format("", '<node id="Łó"/>')
    assert read(content.encode(encoding)).names == ["Łó"]


@pytest.mark.parametrize(
    "body",
    [
        "*Arcs\n1 2\n1 3\n*Edges\n2 3\n",
        "% note\n*arcslist\n1 2 3\n*EDGESLIST\n2 3\n",
        "*Matrix\n0 1 1 0\n0 0 1 0\n0 1 0 0\n0 0 0 0\n",
        '*Arcs\n1 2 1 c Blue\n1 3 l "a b"\n2 3\n3 2\n',
    ],
)
def test_pajek_layouts(read, body):
    result = read(f'*Vertices 4\n2 "b"\n1 a 0.1 0.2 box ic Red\n{body}', directed=True)
    assert result.names == ["a", "b", "3", "4"]
    assert result.edges == {("a", "b"), ("a", "3"), ("b", "3"), ("3", "b")}
    assert result.graph.vs["ic"] == ["Red", None, None, None]


def test_a_pajek_project_offers_its_networks_and_relations(read):
    content = (
        '*Network one\n*Vertices 3\n*Arcs :1 "likes"\n*Arcs :2 "hates"\n*Arcs\n1: 1 2\n2: 2 3\n'
        "*Network two\n*Vertices 2\n*Edges\n1 2\n*Vector age.vec\n*Vertices 2\n1.5\n2\n"
    )
    with pytest.raises(nc.FormatError, match="'one/likes', 'one/hates', 'two'"):
        read(content)
    assert read(content, relation="hates").edges == {("2", "3")}
    assert read(content, relation="two").graph.vs["age"] == [1.5, 2]


@pytest.mark.parametrize(
    "content",
    [
        "dl n=3\nlabels:\na,b,c\ndata:\n0 1 1 1 0\n0 1 0 0\n",
        "DL N = 3, FORMAT = FULLMATRIX DIAGONAL ABSENT\nLABELS:\na b c\nDATA:\n1 1\n1 0\n1 0\n",
        "dl n=3 format=lowerhalf\nlabels:\na\nb\nc\ndata:\n0\n1 0\n1 0 0\n",
        "dl n=3 format=upperhalf diagonal=absent\nlabels:\na\nb\nc\ndata:\n1 1\n0\n",
        "dl n=3\nlabels embedded\ndata:\na b c\na 0 1 1\nb 1 0 0\nc 1 0 0\n",
        "dl n=3\nformat = edgelist1\nlabels embedded:\ndata:\na b\na c\n",
        "dl n=3\nlabels:\na,b,c\nformat = edgelist1\ndata:\n1 2\n1 3 1\n!\n",
        "dl n 3 format nodelist1\nlabels:\na,b,c\nlabels embedded\ndata:\nA b c\nb\n",
    ],
)
def test_dl_layouts(read, content):
    result = read(content)
    assert (result.names, result.edges) == (["a", "b", "c"], {("a", "b"), ("a", "c")})


def test_dl_lists_hold_several_relations(read):
    content = "dl n=3 nm=2 format=edgelist1\nmatrix labels:\nx,y\ndata:\n1 2\n!\n2 3 4\n"
    assert read(content, relation="y").edge("weight") == {("2", "3"): 4}


def test_a_row_of_nodelist1b_begins_with_a_count(read):
    result = read("dl n=4 format=nodelist1b\ndata:\n2 3 4\n0\n1 2\n0\n", directed=True)
    assert result.edges == {("1", "3"), ("1", "4"), ("3", "2")}


def test_dl_labels_know_no_case(read):
    result = read("dl n=3 format=edgelist1\nlabels embedded\ndata:\nEve Max\neve Ida\nIDA max\n")
    assert result.edges == {("Eve", "Max"), ("Eve", "IDA"), ("IDA", "Max")}


@pytest.mark.parametrize("style", ["", " c Red"])
def test_a_missing_pajek_weight_differs_from_an_omitted_one(read, style):
    result = read(f"*Vertices 4\n*Edges\n1 2 NaN{style}\n2 3{style}\n3 4 5\n*Edgeslist\n1 4\n")
    assert result.edge("weight") == {("1", "2"): None, ("2", "3"): 1, ("3", "4"): 5, ("1", "4"): 1}
    assert "weight is missing" in result.notes


def test_signs_in_pajek_lists_are_read_as_igraph_does(read, write):
    path = write("*Vertices 3\n*Arcslist\n1 -2 3\n-3 2\n")
    expected = sorted(ig.Graph.Read_Pajek(str(path)).get_edgelist())
    assert read(path, directed=True).graph.get_edgelist() == expected


def test_pajek_time_intervals_are_left_out_with_a_warning(read):
    result = read('*Vertices 3\n1 "a [1]" [2-4]\n2 [7]\n*Edges\n1 2 [3]\n2 3 4 [1-2,6-*]\n')
    assert result.edge("weight") == {("[7]", "a [1]"): 1, ("3", "[7]"): 4}
    assert "time intervals" in result.notes


def test_a_gml_node_without_edges_needs_no_id(read):
    nodes = 'node [ label "z" ] node [ id 1 label "a" ] node [ id 2 label "b" ]'
    result = read(f"graph [ {nodes} edge [ source 1 target 2 ] ]")
    assert (result.names, result.edges) == (["z", "a", "b"], {("a", "b")})
    with pytest.raises(nc.FormatError, match="Unknown target node"):
        read(f"graph [ {nodes} edge [ source 1 target 3 ] ]")


def test_graphml_graphs_are_picked_by_id(read):
    named = '<graph id="y"><data key="name">second</data><node id="b"/></graph>'
    content = f'<graphml><graph id="x"><node id="a"/></graph>{named}</graphml>'
    found = [read(content, relation=relation).names for relation in ("x", "y", "second")]
    assert found == [["a"], ["b"], ["b"]]


def test_foreign_xml_within_a_value_is_no_part_of_the_graph(read):
    foreign = '<f:node xmlns:f="f" id="z"><f:data key="k">1</f:data><f:edge/></f:node>'
    label = '<y:Shape xmlns:y="y"><y:NodeLabel>Eve</y:NodeLabel></y:Shape>'
    result = read(GRAPHML.format("", f'<node id="n0"><data key="d">{foreign}{label}</data></node>'))
    assert (result.names, result.graph.vs.attributes()) == (["Eve"], ["name", "label"])


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("graph [\nnode [ id 1 ]\n", "cut short"),
        ("graph [\nnode [ id 1 ]\nnode [ id 1 ] ]", "Duplicate node id .* line 3"),
        ("graph [ node [ id 1 ]\nedge [ source 1 target 2 ] ]", "Unknown target .* line 2"),
        ('graph [ label "a" ] graph [ label "b" ]', "'a', 'b'.*relation="),
        (GRAPHML.format("", '<node id="a">')[:-10], "damaged or cut short"),
        (GRAPHML.format("", "<hyperedge/>"), "hyperedge"),
        ('<?xml version="1.0"?><svg/>', "not GraphML"),
        ("*Vertices 2\n*Edges\n1 3\n", "line 3: expected node numbers from 1 to 2"),
        ("*Vertices 2\n*Edges\n1 2\n*Partition p\n*Vertices 2\n1\n", "line 5: expected 2 lines"),
        ("dl n=2\ndata:\n0 1\n1\n", "cut short"),
        ("dl n=2 format=edgelist1\ndata:\n1 2\n1 3\n", "line 4: expected node numbers"),
        ("dl n=2 format=nodelist1b\ndata:\n1 2\n2 1\n", "line 4: .*count of the rest"),
        ("dl n=3 format=nodelist1b\ndata:\n1 2\n1 1\n", "a row for each of 3"),
    ],
)
def test_faults_are_named(read, content, cause):
    with pytest.raises(nc.FormatError, match=cause):
        read(content)
