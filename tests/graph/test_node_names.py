"""Results go back into igraph rightly, and igraph's indices are never taken for ids."""

import igraph as ig
import networkx as nx
import numpy as np
import pandas as pd
import pytest

import netcascade as nc

IDS = ["2", "0", "1", "7"]


@pytest.fixture
def star():
    """Its hub has the index 0 and the id 2."""
    graph = ig.Graph.Star(4)
    graph.vs["name"] = IDS
    return graph


def nodes_of(graph):
    return nc.cascade(graph, 0.5, initiator_count=1, rng=1).nodes.index.tolist()


@pytest.mark.parametrize("prepare", [ig.Graph.copy, nc.prepare])
def test_igraph_reads_the_nodes_of_results_rightly(star, prepare):
    graph = prepare(star)
    assert star.degree(nc.select_initiators(graph, nc.Uniform(), 1, "degree").initiators) == [3]
    assert star.degree(nc.cascade_centrality(graph, 0.5).idxmax()) == 3
    assert star.degree(nc.select_blockers(graph, 0.3, 1, initiators="7").blockers) == [3]
    edges = nc.select_blockers(graph, 0.3, 1, initiators="7", remove="edges").blockers
    assert star.get_eids(edges) == [2]


def test_ids_are_integers_in_results_only_if_they_are_the_indices(star):
    assert nodes_of(star) == IDS
    star.vs["name"] = ["0", "1", "2", "3"]
    assert nodes_of(star) == [0, 1, 2, 3]
    assert nodes_of(star.induced_subgraph([0, 2, 3])) == ["0", "2", "3"]


@pytest.mark.parametrize(
    "options",
    [
        {"initiators": 0},
        {"initiators": [np.int64(0)]},
        {"initiators": np.array([0.0])},
        {"initiators": pd.Series([3, 1, 1, 1]).nlargest(1).index},
        {"p": 0.5, "within": range(3)},
        {"p": 0.5, "active": [0]},
        {"p": 0.5, "strategy": [0, 1]},
        {"p": 0.5, "by": [[0, 1], [2, 7]]},
        {"p": 0.5, "rule": nc.Rule(immune=[0])},
        {"p": 0.5, "rule": nc.Rule(cut=[(0, 2)])},
    ],
)
def test_an_integer_that_is_one_nodes_id_and_anothers_index_is_refused(star, options):
    with pytest.raises(ValueError, match=r"integer 0, .* the node '2'.* text '0'.* graph.vs\[0\]"):
        nc.sweep(star, 0.5, **options)


def test_what_is_surely_an_id_is_taken_as_one(star):
    def initiators(nodes):
        return nc.spread(star, 0.5, nodes).initiators

    assert initiators(7) == ["7"]
    assert initiators(star.vs[0]) == initiators({2: 5}.keys()) == ["2"]
    assert initiators(pd.Index([2], name="id")) == ["2"]
    assert initiators({2: True, 0: False, 1: False, 7: False}) == ["2"]
    with pytest.raises(ValueError, match="lacks: 3"):
        initiators(3)


def test_vertices_whose_names_are_integers_are_ids_too(star):
    star.vs["name"] = list(map(int, IDS))
    rule = nc.Rule(cut=star.es[:1])
    result = nc.spread(star, 0.5, star.vs[:1], rule=rule, by=nc.find_communities(star))
    assert result.nodes["adoption_probability"].to_dict() == {"2": 1, "0": 0, "1": 1, "7": 1}


def test_integers_stay_ids_on_request_and_for_graphs_that_are_not_igraphs(tmp_path):
    edges = pd.DataFrame({"source": [3, 3, 3], "target": [1, 2, 7]})
    edges.to_csv(path := tmp_path / "edges.csv", index=False)
    graphs = [edges, nx.from_pandas_edgelist(edges), nc.read(path, names="integer")]
    for graph in [*graphs, *map(nc.prepare, graphs)]:
        assert nc.spread(graph, 0.5, [3]).initiators == [3]
        assert sorted(nodes_of(nc.Rewired(graph))) == [1, 2, 3, 7]
    assert nodes_of(nc.as_graph(edges)) == ["1", "2", "3", "7"]


def test_row_numbers_are_not_taken_for_ids():
    path = ig.Graph([(0, 1), (1, 2)], vertex_attrs={"name": ["2", "0", "1"]})
    table = pd.DataFrame({"id": [2, 0, 1], "threshold": [0.1, 0.2, 0.3]})
    for call in (
        lambda: nc.cascade(path, table["threshold"], p=0.5),
        lambda: nc.sweep(path, 0.5, p=0.5, by=table["threshold"]),
        lambda: nc.spread(path, 0.5, table["threshold"] > 0.25),
        lambda: nc.annotate(path, table),
    ):
        with pytest.raises(ValueError, match="mere row numbers"):
            call()
    by_id = nc.cascade(path, table.set_index("id")["threshold"], p=0.5)
    assert by_id.nodes["threshold"].tolist() == [0.1, 0.2, 0.3]
    path.vs["name"] = ["0", "1", "2"]
    assert nc.cascade(path, table["threshold"], p=0.5).nodes["threshold"].tolist() == [
        0.1,
        0.2,
        0.3,
    ]


def test_each_result_has_an_index_of_its_own(star):
    graph = nc.prepare(star)
    nc.cascade_centrality(graph, 0.5).index.name = "person"
    nc.cascade(graph, 0.5, p=0.5).nodes.index.name = "person"
    assert nc.node_summary(graph, 0.5, columns="degree").index.name == "node"


def test_a_table_of_several_named_graphs_has_one_kind_of_node(star):
    in_order = ig.Graph([(0, 1)], vertex_attrs={"name": ["0", "1"]})
    assert nc.node_summary([star, in_order], columns="degree").index.tolist() == [*IDS, "0", "1"]


@pytest.mark.filterwarnings("ignore::netcascade.DataWarning")
def test_the_hubs_of_wiki_vote_go_back_into_igraph(data):
    wiki = nc.read(data / "snap" / "wiki-Vote.txt.gz", directed=True).as_undirected()
    best = nc.select_initiators(wiki, nc.Uniform(), 3, "degree", replicates=1)
    assert wiki.degree(best.initiators) == sorted(wiki.degree(), reverse=True)[:3]
    with pytest.raises(ValueError, match="index of another"):
        nc.spread(wiki, nc.Uniform(), [np.argmax(wiki.degree())])
