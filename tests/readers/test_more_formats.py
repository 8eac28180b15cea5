"""GEXF, node-link JSON, SIF, Matlab, statistics programs' tables, and formats that are refused."""

import io
import json
import struct
import sys

import igraph as ig
import networkx as nx
import numpy as np
import pandas as pd
import pyreadstat
import pytest
import rdata
import scipy.io
import scipy.sparse

import netcascade as nc

WEIGHTS = {("b c", "a"): 2.5, ("a", "é"): 1}


def as_json(convert):
    return lambda graph: json.dumps(convert(graph))


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiDiGraph])
@pytest.mark.parametrize(
    "writer",
    [
        lambda graph: "\n".join(nx.generate_gexf(graph)),
        as_json(lambda graph: nx.node_link_data(graph, edges="links")),
        as_json(lambda graph: nx.node_link_data(graph, edges="edges")),
        as_json(nx.cytoscape_data),
    ],
)
def test_what_networkx_writes_reads_back(read, writer, kind):
    graph = kind()
    graph.add_nodes_from(["b c", "a", "é", "alone"], age=7, keen=True)
    graph.add_weighted_edges_from((*pair, float(weight)) for pair, weight in WEIGHTS.items())
    result = read(writer(graph), directed=True)
    back = {} if graph.is_directed() else {pair[::-1]: weight for pair, weight in WEIGHTS.items()}
    assert (result.names, result.edge("weight")) == (list(graph), WEIGHTS | back)
    assert (result.graph.vs["age"], result.graph.vs["keen"]) == ([7] * 4, [True] * 4)
    assert result.notes == ""


def test_gexf_defaults_mixed_edges_and_time(read):
    content = """<gexf><graph defaultedgetype="directed"><attributes class="node">
    <attribute id="0" title="size" type="integer"><default>1</default></attribute></attributes>
    <nodes><node id="a"><attvalues><attvalue for="0" value="5"/></attvalues>
    <nodes><node id="b"/></nodes></node><node id="c" start="2001"/></nodes><edges>
    <edge source="a" target="b" weight="3"/><edge source="b" target="c" type="mutual"/>
    </edges></graph></gexf>"""
    result = read(content, directed=True)
    assert result.node("size") == {"a": 5, "b": 1, "c": 1}
    assert result.edge("weight") == {("a", "b"): 3, ("b", "c"): 1, ("c", "b"): 1}
    assert "changes in time" in result.notes


@pytest.mark.parametrize(
    "content",
    [
        {"nodes": [{"name": "b"}, {"name": "a"}], "links": [{"source": 1, "target": 0}]},
        {"nodes": [{"id": "b"}, {"id": "a"}], "links": [{"source": 1, "target": 0}]},
        {"nodes": [{"name": "b"}, {"name": "a"}], "links": [{"source": "a", "target": "b"}]},
        {
            "nodes": [{"id": 1, "label": "b"}, {"id": 0, "label": "a"}],
            "edges": [{"from": 0, "to": 1}],
        },
        {"links": [{"source": {"id": "a", "x": 1}, "target": {"id": "b", "x": 2}}]},
        [{"data": {"id": "a"}}, {"data": {"id": "b"}}, {"data": {"source": "a", "target": "b"}}],
    ],
)
def test_json_gives_ends_by_id_or_by_position(read, content):
    result = read(json.dumps(content), directed=True)
    assert (sorted(result.names), result.edges) == (["a", "b"], {("a", "b")})


@pytest.mark.parametrize("sep", [" ", "\t"])
def test_sif(read, sep):
    content = "1 likes 2 3\n3 helps 2\n4\n".replace(" ", sep)
    result = read(content, "n.sif", directed=True)
    kinds = {("1", "2"): "likes", ("1", "3"): "likes", ("3", "2"): "helps"}
    assert (result.names, result.edge("interaction")) == (list("1234"), kinds)
    assert read(content, "n.sif", relation="helps").edges == {("2", "3")}


def matlab(compress=True, **variables):
    scipy.io.savemat(file := io.BytesIO(), variables, do_compression=compress)
    return file.getvalue()


PATH = np.array([[0, 1, 0], [1, 0, 1], [0, 1, 0]])


@pytest.mark.parametrize("compress", [False, True])
@pytest.mark.parametrize("store", [np.array, scipy.sparse.csc_array])
def test_facebook100s_layout(read, compress, store):
    info = np.array([[1, 2, 0, 0, 9, 2008, 70]] * 2 + [[2, 0, 5, 0, 9, 2005, 71]], np.uint16)
    result = read(matlab(compress, A=store(PATH.astype(bool)), local_info=info, note="text"))
    assert (result.edges, result.notes) == ({("1", "2"), ("2", "3")}, "")
    assert result.graph.vs[2].attributes() == {
        **{"name": "3", "status": 2, "gender": None, "major": 5, "minor": None},
        **{"dorm": 9, "year": 2005, "high_school": 71},
    }


def test_relation_picks_a_matlab_variable(read):
    content = matlab(kin=PATH, work=2 * PATH, clubs=PATH[:2])
    with pytest.raises(nc.FormatError, match=r"'kin', 'work'\. Pick one"):
        read(content)
    assert read(content, relation="work").graph.es["weight"] == [2, 2]
    assert len(read(content, relation="clubs", two_mode=True).names) == 5


def test_matlab_files_are_held_to_the_limits(read, limits):
    limits.unpacked_bytes = 1000
    with pytest.raises(nc.FormatError, match=r"limits\.unpacked_bytes"):
        read(matlab(A=np.zeros((20, 20))))
    limits.nodes = 2
    with pytest.raises(nc.FormatError, match=r"limits\.nodes"):
        read(matlab(A=PATH))


def test_a_wrong_type_in_a_matlab_file_never_reaches_scipy(read):
    doubles = struct.pack("=II", 9, 72)
    content = matlab(False, A=PATH.astype(float)).replace(doubles, struct.pack("=II", 14, 72))
    with pytest.raises(nc.FormatError, match="unknown parts"):
        read(content)


def test_the_columns_of_a_sparse_matlab_matrix_must_be_in_order(read):
    content = matlab(False, A=scipy.sparse.csc_array(PATH.astype(float)))
    with pytest.raises(nc.FormatError, match="damaged"):
        read(content.replace(struct.pack("=4i", 0, 1, 3, 4), struct.pack("=4i", 0, 1, 3, 0)))


SAVERS = {
    "dta": lambda frame, path: frame.to_stata(path, write_index=False),
    "parquet": lambda frame, path: frame.to_parquet(path),
    "sav": lambda frame, path: pyreadstat.write_sav(frame, str(path)),
    "rda": lambda frame, path: rdata.write_rda(path, {"table": frame}),
}


@pytest.mark.parametrize("suffix", SAVERS)
def test_the_tables_of_statistics_programs_serve_every_reader(read, tmp_path, suffix):
    ties = {"year": [2001.0, 2002.0, 2003.0], "ego": [1.0, 2.0, 4.0], "alter": [2.0, 3.0, np.nan]}
    people = {"pupil": [1.0, 2.0, 3.0, 4.0], "team": [8.0, 8.0, 9.0, 9.0]}
    edges, calls, nodes = (tmp_path / f"{name}.{suffix}" for name in ("edges", "calls", "nodes"))
    SAVERS[suffix](pd.DataFrame(ties), edges)
    SAVERS[suffix](pd.DataFrame(ties)[:2], calls)
    SAVERS[suffix](pd.DataFrame(people), nodes)
    result = read(edges, nodes=nodes)
    assert result.edge("year") == {("1", "2"): 2001, ("2", "3"): 2002}
    assert result.node("team") == {"1": 8, "2": 8, "3": 9, "4": 9}
    assert nc.read_contacts(calls).to_numpy().tolist() == [[1, 2, 2001], [2, 3, 2002]]
    assert list(nc.read_communities(nodes, result.graph)) == [[0, 1], [2, 3]]


def test_value_labels_describe_nodes_but_leave_weights_numbers(read, tmp_path):
    edges, nodes, words = tmp_path / "e.dta", tmp_path / "n.dta", {1: "low", 2: "high"}
    frame = pd.DataFrame({"ego": ["a"], "alter": ["# b"], "weight": [2], "p": np.float32(0.3)})
    frame.to_stata(edges, write_index=False, value_labels={"weight": words})
    frame = pd.DataFrame({"who": ["a", "# b"], "pay": [2, 1]})
    frame.to_stata(nodes, write_index=False, value_labels={"pay": words})
    result = read(edges, nodes=nodes)
    assert result.graph.es["p"] == [0.3]
    assert (result.graph.es["weight"], result.node("pay")) == ([2], {"a": "high", "# b": "low"})


def test_one_r_file_may_hold_edges_and_nodes(read, tmp_path):
    frames = {"ties": {"i": [1.0], "j": [2.0]}, "nodes": {"id": [1.0, 2.0, 3.0]}}
    rdata.write_rda(path := tmp_path / "n.rda", {k: pd.DataFrame(v) for k, v in frames.items()})
    assert read(path, relation="ties", nodes=path).names == ["1", "2", "3"]


def test_a_missing_library_gives_the_install_command(read, monkeypatch):
    content = pd.DataFrame({"from": [1], "to": [2]}).to_parquet()
    monkeypatch.setitem(sys.modules, "pyarrow.parquet", None)
    with pytest.raises(ImportError, match="pip install"):
        read(content)


@pytest.mark.parametrize(
    ("content", "name", "cause"),
    [
        ("*Node data\nID\na\nb\n*Tie data\nfrom to\na b\n", "n.txt", "VNA is not read"),
        ("1 Eve\n2 Max\n#\n1 2\n", "n.txt", "TGF is not read"),
        ("1 2\n", "n.tgf", "TGF is not read"),
        ("4 4\n2 3\n1 3\n1 2 4\n3\n", "n.metis", "METIS is not read"),
        ("// made by hand\ndigraph G\n{\na -> b\n}\n", "n.txt", "DOT is not read"),
        ("(tlp 2.0\n(nodes 0 1)\n)", "n.txt", "TLP is not read"),
        (b"MATLAB 7.3 MAT-file, Platform\0", "n.mat", "save -v7"),
        (matlab(Problem={"A": PATH}), "n.mat", "struct"),
        (matlab(A=PATH)[:-9], "n.mat", "cut short"),
        ("a pp\n", "n.sif", "line 1: expected a node, an interaction and a node"),
        ('{"nodes": [{"id": "a"}], "links": [{"source": "a", "target": "z"}]}', "n", "node 'z'"),
        ('{"nodes": [{"id": "a"}], "links": [', "n", "cut short"),
        ('{"results": []}', "n", "no node-link network"),
        ('<gexf><graph><nodes><node id="a"/>', "n", "cut short"),
    ],
    ids=lambda value: value if isinstance(value, str) else "binary",
)
def test_faults_are_named(read, content, name, cause):
    with pytest.raises(nc.FormatError, match=cause):
        read(content, name)


@pytest.mark.parametrize("content", ['{"nodes": []}', "<gexf/>", matlab(A=PATH)], ids=type)
def test_a_network_is_no_table(write, content):
    with pytest.raises(nc.FormatError, match="a table is needed"):
        nc.read_communities(write(content), ig.Graph(3))
