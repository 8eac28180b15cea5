"""Published networks have their published counts."""

from collections import Counter

import pytest

import netcascade as nc

COUNTS = {
    "snap/facebook_combined.txt": (4039, 88234, None),
    "snap/email-Eu-core.txt": (1005, 16064, 24929),
    "snap/ca-GrQc.txt.gz": (5242, 14484, None),
    "snap/wiki-Vote.txt.gz": (7115, 100762, 103689),
    "snap/soc-sign-bitcoinalpha.csv.gz": (3783, 14124, 24186),
    "formats/got-edges.csv": (107, 352, None),
    "formats/got-network.graphml": (107, 352, 704),
    "formats/quaker-edges.csv": (96, 162, None),
    "formats/Hi-tech.net": (36, 91, None),
    "formats/mexican_power.paj": (35, 117, 234),
    "formats/karate.gml": (34, 78, None),
    "formats/out.moreno_highschool_highschool": (70, 274, 366),
    "formats/out.moreno_taro_taro": (22, 39, 78),
    "formats/football.gml": (115, 613, None),
    "formats/ca-netscience.mtx": (379, 914, None),
    "formats/class555_matrix.csv": (24, 58, 77),
    "target_sets/Karate.txt": (34, 78, None),
}
DIRECTED = ["Hi-tech", "highschool", "class555"]


@pytest.mark.parametrize("file", COUNTS)
def test_counts(read, data, file):
    nodes, edges, arcs = COUNTS[file]
    options = {"negative": "keep"} if "sign" in file else {}
    result, is_directed = read(data / file, **options), any(name in file for name in DIRECTED)
    assert (len(result.names), result.graph.is_directed()) == (nodes, is_directed)
    assert result.warning == ""
    assert read(data / file, directed=False, **options).graph.ecount() == edges
    if arcs:
        assert read(data / file, directed=True, **options).graph.ecount() == arcs


def test_the_ego_archive_adds_up_to_the_combined_graph(read, data):
    egos, combined = (read(data / "snap" / f) for f in ("facebook.tar.gz", "facebook_combined.txt"))
    assert (egos.names, egos.pairs, egos.notes) == (combined.names, combined.pairs, "")
    assert sum(egos.graph.vs["ego"]) == 10
    assert sum(map(bool, egos.graph.vs["circles"])) == 2884


def test_gephi_tables_and_graphml_agree(read, data):
    tables = read(data / "formats/got-edges.csv", nodes=data / "formats/got-nodes.csv")
    graphml = read(data / "formats/got-network.graphml")
    assert tables.edge("weight") == graphml.edge("weight")
    assert tables.node("Label") == graphml.node("label")
    assert tables.notes == graphml.notes == ""


@pytest.mark.parametrize("relation", ["SAMPLK1", "sampdes", 10])
def test_sampson_is_the_same_in_pajek_and_dl(read, data, relation):
    pajek, dl = (
        read(data / f"formats/SAMPSON.{suffix}", relation=relation, directed=True)
        for suffix in ("NET", "DAT")
    )
    assert len(pajek.names) == 18
    assert (pajek.names, pajek.edge("weight")) == (dl.names, dl.edge("weight"))


@pytest.mark.parametrize("suffix", ["NET", "DAT"])
def test_sampson_needs_a_relation(data, suffix):
    with pytest.raises(nc.FormatError, match=r"'SAMPLK1', .*'SAMNPR'.*relation="):
        nc.read(data / f"formats/SAMPSON.{suffix}")


def test_labels_and_attributes_are_kept(read, data):
    quakers = read(data / "formats/quaker-edges.csv", nodes=data / "formats/quaker-nodes.csv")
    assert quakers.node("birthdate")["George Keith"] == 1638
    football = read(data / "formats/football.gml")
    assert "TexasA&M" in football.names
    assert set(football.graph.vs["value"]) == set(range(12))
    mexico = read(data / "formats/mexican_power.paj")
    assert mexico.node("mexican_year")["Madero, Francisco"] == 11
    assert Counter(mexico.graph.vs["mexican_military"]).keys() == {1, 2}
    bitcoin = read(data / "snap/soc-sign-bitcoinalpha.csv.gz", directed=True, negative="drop")
    assert bitcoin.edge("weight")["7188", "1"] == 10
    assert bitcoin.edge("column_4")["7188", "1"] == 1407470400


def test_the_notes_count_the_loops(read, data):
    assert "642 loops" in read(data / "snap/email-Eu-core.txt").notes


@pytest.mark.parametrize(
    ("file", "cause"),
    [
        ("damaged/error_page.txt", "web page"),
        ("damaged/stray_first_line.txt", "declares 28,980 edges but lists 55"),
        ("damaged/lfs_pointer.txt", "Git LFS"),
        ("damaged/truncated.txt.gz", "cut short"),
        ("formats/got-nodes.csv", "nodes="),
    ],
)
def test_what_is_no_network_names_its_cause(data, file, cause):
    with pytest.raises(nc.FormatError, match=cause):
        nc.read(data / file)
