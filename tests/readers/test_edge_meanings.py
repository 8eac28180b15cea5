"""What a listed edge means: its weight, its direction, and whether it still stands."""

import inspect

import igraph as ig
import pytest

import netcascade as nc


@pytest.mark.parametrize("label", ["weight", "tie"])
@pytest.mark.parametrize(("yes", "no"), [("1", "0"), ("0.5", "0.0"), ("TRUE", "FALSE")])
def test_edges_of_weight_zero_are_counted_and_can_be_dropped(read, label, yes, no):
    content = f"from,to,{label}\na,b,{yes}\na,c,{no}\nb,c,{no}\n"
    assert "2 edges" in read(content).notes
    kept, dropped = (read(content, drop_zeros=drop) for drop in (False, True))
    assert (len(kept.edges), kept.notes, dropped.notes) == (3, "", "")
    assert (dropped.names, dropped.edges) == (["a", "b", "c"], {("a", "b")})


def test_zeros_are_dropped_after_merging_and_before_the_giant_is_found(read):
    content = "a b 1\nb a 0\nb c 0\nc d 0\n"
    assert read(content, drop_zeros=True, giant=True).names == ["a", "b"]
    assert read(content, drop_zeros=True, combine="min").edges == set()


@pytest.mark.parametrize(
    ("rows", "options", "summed"),
    [
        ("a,b,0.3,1\nb,a,0.3,1\n", {}, "p"),
        ("a,b,0.3,1\nb,a,0.3,1\n", {"combine": {"p": "sum", "q": "sum"}}, "p,q"),
        ("a,b,0.3,1\nb,a,0.3,1\n", {"combine": "max"}, None),
        ("a,b,0.3,1\nb,a,0.3,1\n", {"directed": True}, None),
        ("a,b,0.3,1\nb,a,,1\nb,a,0,1\n", {}, None),
    ],
)
def test_sums_leave_a_record(read, rows, options, summed):
    graph = read("from,to,p,q\n" + rows, **options).graph
    assert {key: graph[key] for key in graph.attributes()} == ({"summed": summed} if summed else {})


@pytest.mark.parametrize("format", ["gml", "graphml"])
def test_the_record_of_sums_survives_igraphs_writers(read, tmp_path, format):
    read("a b 1\nb a 1\n").graph.write(str(path := tmp_path / "graph"), format=format)
    assert read(path).graph["summed"] == "weight"


def test_the_record_of_sums_leaves_a_checkpoint_valid(read, tmp_path):
    def run(graph):
        return nc.sweep(graph, 0.5, 0.4, replicates=4, rng=1, checkpoint=tmp_path / "run.npz")

    assert run(read("a b 1\nb a 1\nb c 1\n").graph).equals(run(read("a b 2\nb c 1\n").graph))


@pytest.mark.parametrize("edges", [2, 100_000], ids=["short", "streamed"])
def test_snaps_undirected_edges_run_both_ways(write, edges):
    rows = "".join(f"{i + 10**5}\t{i + 1 + 10**5}\n" for i in range(edges))
    prepared = nc.prepare(write("# Undirected graph: path.txt\n" + rows), directed=True)
    assert prepared.adjacency.edge_count == 2 * edges


@pytest.mark.parametrize("rows", ["1 2 0.3\n", "1 2 0.3\n2 1 0.3\n"])
def test_both_ways_keep_the_listed_weight(read, rows):
    assert read("# Undirected graph\n" + rows, directed=True).graph.es["weight"] == [0.3, 0.3]


DYNAMIC = "1 2 +1 10\n2 1 -1 30\n2 3 +1 40\n2 3 -1 20\n2 3 +1 10\n3 4 +1 10\n"


def test_konects_removals_are_obeyed_in_order_of_time(read):
    result = read("% sym dynamic\n" + DYNAMIC)
    assert (result.names, result.edge("time")) == (list("1234"), {("2", "3"): 40, ("3", "4"): 10})
    assert ("1", "2") in read("% asym dynamic\n" + DYNAMIC, directed=True).edges
    assert ("1", "2") in read("% sym signed\n" + DYNAMIC).edges


def test_a_removal_is_no_contact(write):
    with pytest.warns(nc.DataWarning, match="removal"):
        contacts = nc.read_contacts(write("% sym dynamic\n" + DYNAMIC))
    assert contacts["time"].tolist() == [10, 10, 10, 40]


def test_counts_above_wider_rows_are_no_edge(read):
    result = read("5 2\n1 2 0.5\n2 3 0.25\n")
    assert result.names == list("12345")
    assert result.edge("weight") == {("1", "2"): 0.5, ("2", "3"): 0.25}
    assert "format='mtx'" in read("3 2\n0 1\n1 2\n").notes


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
