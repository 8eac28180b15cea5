"""What a listed edge means: its weight, its direction, and whether it still stands."""

import inspect

import igraph as ig
import pandas as pd
import pytest

import netcascade as nc


@pytest.mark.parametrize("label", ["weight", "tie", "Freq"])
@pytest.mark.parametrize(("yes", "no"), [("1", "0"), ("0.5", "0.0"), ("TRUE", "FALSE")])
def test_a_weight_of_zero_is_no_edge(read, label, yes, no):
    content = f"from,to,{label}\na,b,{yes}\na,c,{no}\nb,c,{no}\n"
    result = read(content)
    assert (result.names, result.edges) == (["a", "b", "c"], {("a", "b")})
    assert "2 rows" in result.notes
    assert len(read(content, drop_zeros=False).edges) == 3


def test_zeros_are_dropped_before_the_giant_is_found(read):
    assert read("a b 1\nb a 0\nb c 0\nc d 0\n", drop_zeros=True, giant=True).names == ["a", "b"]


def test_negative_weights_need_a_choice(refused):
    _, graphs = refused("from,to,weight\na,b,2\nb,c,-1\n")
    assert [(graph.vcount(), graph.es["weight"]) for graph in graphs] == [(3, [2]), (3, [2, -1])]


@pytest.mark.parametrize(
    ("rows", "weights"),
    [
        ("a,b,3\nb,a,3\nb,c,1\n", [3, 1]),
        ("a,b,3\nb,a,3\nb,c,1\nc,b,4\n", [6, 5]),
        ("a,b,3\na,b,3\nb,c,1\n", [6, 1]),
    ],
)
def test_an_edge_listed_both_ways_keeps_its_weight_if_all_such_agree(read, write, rows, weights):
    path = write("from,to,weight\n" + rows)
    assert read(path).graph.es["weight"] == weights
    assert nc.read(pd.read_csv(path)).es["weight"] == weights


def test_repeats_that_disagree_need_a_way_to_combine(refused):
    _, graphs = refused("from,to,calls\na,b,2\na,b,3\n")
    assert [graph.es["calls"] for graph in graphs] == [[5], [2]]


@pytest.mark.parametrize(
    ("rows", "options", "summed"),
    [
        ("a,b,0.3,1\nb,a,0.3,1\n", {"combine": "sum"}, "p"),
        ("a,b,0.3,1\nb,a,0.3,1\n", {"combine": {"p": "sum", "q": "sum"}}, "p,q"),
        ("a,b,0.3,1\nb,a,0.3,1\n", {"combine": "max"}, None),
        ("a,b,0.3,1\nb,a,0.3,1\n", {"directed": True}, None),
        ("a,b,0.3,1\nb,a,,1\nb,a,0,1\n", {"combine": "sum"}, None),
    ],
)
def test_sums_leave_a_record(read, rows, options, summed):
    graph = read("from,to,p,q\n" + rows, **options).graph
    assert {key: graph[key] for key in graph.attributes()}.get("summed") == summed


@pytest.mark.parametrize("format", ["gml", "graphml"])
def test_the_record_of_sums_survives_igraphs_writers(read, tmp_path, format):
    read("a b 1\na b 1\nb a 1\n").graph.write(str(path := tmp_path / "graph"), format=format)
    assert read(path).graph["summed"] == "weight"


def test_the_record_of_sums_leaves_a_checkpoint_valid(read, tmp_path):
    def run(graph):
        return nc.sweep(graph, 0.5, 0.4, replicates=4, rng=1, checkpoint=tmp_path / "run.npz")

    assert run(read("a b 1\na b 1\nb a 1\nb c 1\n").graph).equals(run(read("a b 3\nb c 1\n").graph))


@pytest.mark.parametrize("edges", [2, 100_000], ids=["short", "streamed"])
def test_snaps_undirected_edges_run_both_ways(write, edges):
    rows = "".join(f"{i + 10**5}\t{i + 1 + 10**5}\n" for i in range(edges))
    prepared = nc.prepare(write("# Undirected graph: path.txt\n" + rows), directed=True)
    assert prepared.adjacency.edge_count == 2 * edges


@pytest.mark.parametrize("rows", ["1 2 0.3\n", "1 2 0.3\n2 1 0.3\n"])
def test_both_ways_keep_the_listed_weight(read, rows):
    assert (
        read("# Undirected graph\n" + rows + "2 3 1\n", directed=True).edge("weight")["2", "1"]
        == 0.3
    )


DYNAMIC = "1 2 +1 10\n2 1 -1 30\n2 3 +1 40\n2 3 -1 20\n2 3 +1 10\n3 4 +1 10\n"


def test_konects_removals_are_obeyed_in_order_of_time(read):
    result = read("% sym dynamic\n" + DYNAMIC)
    assert (result.names, result.edge("time")) == (list("1234"), {("2", "3"): 40, ("3", "4"): 10})
    assert ("1", "2") in read("% asym dynamic\n" + DYNAMIC, directed=True).edges
    assert ("1", "2") in read("% sym signed\n" + DYNAMIC, negative="keep", combine="max").edges


def test_a_removal_is_no_contact(write):
    contacts = nc.read_contacts(write("% sym dynamic\n" + DYNAMIC))
    assert contacts["time"].tolist() == [10, 10, 10, 40]


def test_a_row_that_may_hold_counts_is_refused(refused):
    _, (counts, edge) = refused("5 2\n1 2 0.5\n2 3 0.25\n")
    assert (counts.vcount(), counts.es["weight"], edge.ecount()) == (5, [0.5, 0.25], 3)


def test_kinds_of_space_split_neither_a_community_nor_a_node(read, write):
    path = write("node,team\n0,A\xa0team\n1,A team\n2,B\u202fteam\n", "teams.csv")
    assert list(nc.read_communities(path, ig.Graph.Ring(3))) == [[0, 1], [2]]
    assert read("from,to\nAl\xa0Li,Bo\nAl Li,Cy\n").names == ["Al Li", "Bo", "Cy"]


def test_prepare_takes_the_options_of_read(write):
    _, *options = inspect.signature(nc.read).parameters
    assert set(options) <= set(inspect.signature(nc.prepare).parameters)
    prepared = nc.prepare(write("1 2 1\n2 3 0\n4 9 1\n"), missing=9, drop_zeros=True)
    assert repr(prepared) == "<PreparedGraph: 4 nodes, 1 edges>"
    with pytest.raises(ValueError, match="two_mode= applies only to a file"):
        nc.prepare(ig.Graph(2), two_mode=True)
