"""Compressed files, archives and workbooks, and the limits on what they may hold."""

import bz2
import gzip
import io
import lzma
import sys
import tarfile
import zipfile

import openpyxl
import pytest

import netcascade as nc

EDGES = b"1 2\n2 3\n"
PATH = {("1", "2"), ("2", "3")}


def zipped(files):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return file.getvalue()


def tarred(files):
    with tarfile.open(fileobj=(file := io.BytesIO()), mode="w:bz2") as archive:
        for name, content in files.items():
            member = tarfile.TarInfo(name)
            member.size = len(content)
            archive.addfile(member, io.BytesIO(content))
    return file.getvalue()


def workbook(**sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(file := io.BytesIO())
    return file.getvalue()


PACKED = {
    "gzip": gzip.compress(EDGES),
    "bzip2": bz2.compress(EDGES),
    "xz": lzma.compress(EDGES),
    "gzip twice": gzip.compress(gzip.compress(EDGES)),
    "zip from a Mac": zipped({"d/": "", "d/e.txt": EDGES, "__MACOSX/d/._e": "\0", ".DS_Store": ""}),
    "KONECT": tarred({"x/README.x": b"text", "x/meta.x": b"a: b", "x/out.x": EDGES}),
    "path that leaves the folder": tarred({"../../e.txt": EDGES}),
    "workbook": workbook(ties=[["From", "To"], [1, 2.0], [], ["2", 3]]),
}


@pytest.mark.parametrize("form", PACKED)
def test_packing_is_told_by_content_and_leaves_no_files(read, tmp_path, form):
    (path := tmp_path / "network").write_bytes(PACKED[form])
    result = read(path)
    assert (result.edges, result.notes) == (PATH, "")
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize("form", PACKED)
def test_a_packed_file_that_is_cut_short(read, form):
    with pytest.raises(nc.FormatError, match="cut short"):
        read(PACKED[form][:-20])


def test_a_browser_may_have_unpacked_the_file_already(read):
    assert read(EDGES, "network.txt.gz").edges == PATH


@pytest.mark.parametrize(
    "content",
    [
        zipped({"d/edges": EDGES, "d/nodes": "id,age\n3,7\n2,8\n1,9\n"}),
        workbook(edges=[[1, 2], [2, 3]], nodes=[["id", "age"], [3, 7], [2, 8], [1, 9]]),
    ],
    ids=["zip", "workbook"],
)
def test_relation_picks_a_file_or_sheet(read, write, content):
    path = write(content, "both")
    assert read(path, relation="edges").graph.vs.attributes() == ["name"]
    for result in read(path), read(path, relation="edges", nodes=path):
        assert (result.edges, result.node("age")) == (PATH, {"3": 7, "2": 8, "1": 9})


def test_several_tables_of_edges_need_relation(read):
    with pytest.raises(nc.FormatError, match=r"'edges_1', 'edges_2', 'nodes'.*relation="):
        read(zipped({"edges_1": EDGES, "edges_2": EDGES, "nodes": "id\n1\n"}))


def test_netzschleuders_archives_have_their_headers_in_comments(read):
    files = {
        "edges.csv": "# source, target, weight\n0,1,2\n1,2,3\n",
        "nodes.csv": "# index, name, home town\n0,1,Rome\n1,2,Oslo\n2,0,Bonn\n3,3,Graz\n",
        "gprops.csv": "# prop_name, value\nname,towns\n",
    }
    result = read(zipped(files))
    assert result.node("home town") == {"0": "Rome", "1": "Oslo", "2": "Bonn", "3": "Graz"}
    assert (result.edge("weight"), result.notes) == ({("0", "1"): 2, ("1", "2"): 3}, "")


def test_an_empty_column_of_nodexl_is_no_weight(read):
    edges = [["Vertex 1", "Vertex 2", "Width", "Calls"], ["a", "b", None, 2], ["b", "a", None, 3]]
    sheets = {
        "Edges": [[None, None, "Visual Properties", "Other Columns"], *edges],
        "Vertices": [["Vertex", "Age"], ["a", 7], ["b", 8], ["c", 9]],
        "Group Vertices": [["Group", "Vertex"], ["G1", "a"]],
    }
    result = read(workbook(**sheets), combine="sum")
    assert (result.graph.es["Calls"], result.graph.vs["Age"]) == ([5], [7, 8, 9])
    assert "not 'Group Vertices'" in result.notes


def test_a_sheet_may_hold_a_matrix_away_from_its_corner(read):
    rows = [[], [None, None, "a, b", "c"], [None, "a, b", 0, 1.5], [None, "c", 1.5, 0]]
    assert read(workbook(ties=rows)).edge("weight") == {("a, b", "c"): 1.5}


def test_without_openpyxl_the_error_names_the_extra(read, monkeypatch):
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    with pytest.raises(ImportError, match=r"netcascade\[excel\]"):
        read(PACKED["workbook"])


def test_ego_networks_of_arcs(read):
    files = {"7.edges": b"1 2\n", "7.feat": b"1 0\n2 1\n3 0\n", "7.featnames": b"0 likes tea\n"}
    result = read(tarred(files), directed=True)
    assert result.edges == {("1", "2"), ("7", "1"), ("7", "2"), ("7", "3")}
    assert result.node("features") == {"1": [], "2": ["likes tea"], "3": [], "7": []}


LAUGHS = "".join(f'<!ENTITY e{i + 1} "{f"&e{i};" * 10}">' for i in range(9))


@pytest.mark.parametrize(
    ("content", "limit"),
    [
        ("*Vertices 2000000000\n", "nodes"),
        ("DL N=2000000000\n1 2\n", "nodes"),
        ("%%MatrixMarket matrix coordinate pattern general\n2000000000 2000000000 0\n", "nodes"),
        ("% sym unweighted\n% 1 2000000000 2000000000\n1 2\n", "nodes"),
        (f'<!DOCTYPE g [<!ENTITY e0 "ha">{LAUGHS}]><graphml>&e9;</graphml>', "xml_entity_length"),
        ("<graphml>" + "<a>" * 5000, "nesting"),
        ("graph [ " + "a [ " * 5000, "nesting"),
        ('{"nodes":' + "[" * 5000, "nesting"),
        (f'<!DOCTYPE g [<!ENTITY e0 "ha">{LAUGHS}]><gexf>&e9;</gexf>', "xml_entity_length"),
    ],
    ids=lambda value: value[:14],
)
def test_a_small_file_cannot_ask_for_the_whole_machine(read, content, limit):
    with pytest.raises(nc.FormatError, match=f"limits.{limit}"):
        read(content)


@pytest.mark.parametrize(
    ("content", "limit", "needed"),
    [
        (b"*Vertices 3\n*Edges\n" + EDGES, "nodes", 3),
        (PACKED["gzip"], "unpacked_bytes", len(EDGES)),
        (PACKED["gzip twice"], "nesting", 2),
        (b"1 2\n2    3\n", "line_length", 6),
    ],
    ids=["nodes", "size", "nesting", "line"],
)
def test_limits_are_adjustable_and_exact(read, limits, content, limit, needed):
    setattr(limits, limit, needed)
    assert read(content).edges == PATH
    setattr(limits, limit, needed - 1)
    with pytest.raises(nc.FormatError, match=f"limits.{limit}"):
        read(content)


def test_workbooks_are_held_to_the_limits(read, limits):
    limits.nesting = 2
    with pytest.raises(nc.FormatError, match=r"limits\.nesting"):
        read(PACKED["workbook"])


def test_xml_may_not_pull_in_another_file(read, write):
    other = write("secret", "other.txt").as_uri()
    with pytest.raises(nc.FormatError, match="another file"):
        read(f'<!DOCTYPE g [<!ENTITY e SYSTEM "{other}">]><graphml>&e;</graphml>')
