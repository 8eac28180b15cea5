"""Ways between results and igraph: vertices, subgraphs, the giant component and names as text."""

import pickle

import igraph as ig
import networkx as nx
import pytest

import netcascade as nc


@pytest.fixture
def file(tmp_path):
    """The pair 1 - 2, and a star around 5."""
    (path := tmp_path / "edges.csv").write_text("from,to,weight\n1,2,1\n5,3,2\n4,5,3\n5,9,4\n")
    return path


def nodes_of(graph):
    return nc.cascade(graph, 0.5, initiator_count=1, rng=1).nodes.index.tolist()


def test_vertices_are_found_by_name_in_the_order_given(file):
    graph = nc.read(file)
    assert nc.vertices(graph, ["5", "1"]).degree() == [3, 1]
    assert nc.vertices(nc.prepare(file), "9")["name"] == ["9"]
    assert len(nc.vertices(graph, [])) == 0
    nc.vertices(graph, "2")["seen"] = True
    assert graph.vs["seen"] == [None, True, None, None, None, None]
    with pytest.raises(ValueError, match="lacks: 0"):
        nc.vertices(graph, 0)


@pytest.mark.parametrize("kind", [ig.Graph.copy, nc.prepare, ig.Graph.get_adjacency_sparse])
def test_the_parts_of_an_unnamed_graph_keep_its_indices(kind):
    parts = nc.split(kind(ig.Graph.Ring(5)), [7, 3, 7, 3, 3])
    assert [(key, nodes_of(part), part.ecount()) for key, part in parts.items()] == [
        (3, ["1", "3", "4"], 1),
        (7, ["0", "2"], 0),
    ]


def test_groups_may_overlap_and_leave_nodes_out():
    graph = nx.path_graph(["a", "1", "2", "z"], nx.DiGraph)
    nx.set_edge_attributes(graph, 2.5, "hours")
    with pytest.warns(nc.DataWarning, match="no label: 'z'"):
        parts = nc.split(graph, {"a": "x", "1": ["x", "y"], "2": "y"})
    assert {key: nodes_of(part) for key, part in parts.items()} == {
        "x": ["a", "1"],
        "y": ["1", "2"],
    }
    assert (parts["y"].is_directed(), parts["y"].es["hours"]) == (True, [2.5])


@pytest.mark.parametrize("reader", [nc.read, nc.prepare])
@pytest.mark.parametrize("directed", [False, True])
def test_the_giant_component_keeps_its_attributes(file, reader, directed):
    (nodes := file.with_name("nodes.csv")).write_text("id,age\n1,1\n2,2\n3,3\n4,4\n5,5\n9,9\n")
    graph = nc.as_graph(reader(file, nodes=nodes, giant=True, directed=directed))
    assert (graph.vs["name"], graph.vs["age"]) == (["3", "4", "5", "9"], [3, 4, 5, 9])
    assert graph.strength(weights="weight") == [2, 3, 9, 4]


@pytest.mark.parametrize(
    "change",
    [
        ig.Graph.copy,
        nc.prepare,
        lambda graph: graph.induced_subgraph(range(6), "create_from_scratch"),
        lambda graph: nc.split(graph, [0] * 6)[0],
        lambda graph: nc.Rewired(graph).sample(rng=1),
        lambda graph: nc.BlockModel(graph, by=[0] * 6).sample(rng=1),
        lambda graph: pickle.loads(pickle.dumps(graph)),
        lambda graph: nc.as_graph(pickle.loads(pickle.dumps(nc.prepare(graph)))),
    ],
)
def test_the_choice_of_names_stays_with_the_graph(file, change):
    assert nodes_of(change(nc.read(file, names="text"))) == ["1", "2", "3", "4", "5", "9"]
    assert nodes_of(change(nc.read(file, names="integer"))) == [1, 2, 3, 4, 5, 9]


def test_igraph_takes_names_that_are_text(file):
    prepared = nc.prepare(file, names="text")
    assert isinstance(prepared, nc.PreparedGraph)
    best = nc.select_initiators(prepared, nc.Uniform(), 1, method="degree", rng=1)
    assert nc.read(file).degree(best.initiators) == [3]
    assert nc.spread(prepared, 0.5, ["5"]).initiators == ["5"]


def test_a_checkpoint_tells_text_from_integers(file, tmp_path):
    nc.spread(nc.read(file), nc.Uniform(), ["5"], rng=1, checkpoint=tmp_path / "run")
    with pytest.raises(ValueError, match="graph"):
        nc.spread(
            nc.read(file, names="text"), nc.Uniform(), ["5"], rng=1, checkpoint=tmp_path / "run"
        )


def test_bad_options(file):
    with pytest.raises(ValueError, match="'auto', 'integer', 'text'"):
        nc.read(file, names="str")
    with pytest.raises(TypeError, match="giant must be True or False"):
        nc.prepare(file, giant="no")
    with pytest.raises(ValueError, match="giant= applies only to a file"):
        nc.prepare(ig.Graph.Ring(3), giant=True)
