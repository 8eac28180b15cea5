"""Complex centrality, diffusion centrality and igraph's four."""

from itertools import combinations

import igraph as ig
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import netcascade as nc
from tests import reference, strategies

G = ig.Graph([(0, 1), (0, 2), (1, 2), (1, 3), (2, 3), (3, 4), (4, 5)])
CLUB = ig.Graph.Famous("Zachary")
NAMES = ["complex_centrality", "diffusion_centrality"]
NAMES += ["pagerank", "eigenvector", "betweenness", "closeness"]


def by_definition(graph, needs, immune=()):
    """Average over all ways to choose each node's fellows."""

    def value(v):
        others = set(graph.neighbors(v, mode="out")) - {v, *immune}
        sums = []
        for fellows in combinations(others, min(max(needs[v] - 1, 0), len(others))):
            adopters = sorted(
                reference.steps(graph, reference.by_count(needs), [v, *fellows], immune)
            )
            (lengths,) = graph.induced_subgraph(adopters).distances(adopters.index(v), mode="out")
            sums.append(sum(filter(np.isfinite, lengths)))
        return np.mean(sums) / graph.vcount()

    return [np.nan if v in immune else value(v) for v in range(graph.vcount())]


def test_complex_centrality_has_its_reference_values():
    found = nc.complex_centrality(G, nc.Count(2))
    assert found.tolist() == pytest.approx([2 / 3, 1 / 2, 1 / 2, 1 / 2, 1 / 6, 1 / 6])
    club = nc.complex_centrality(CLUB, nc.Count(2), nodes=[0, 33, 12])
    assert club.to_dict() == pytest.approx({0: 0.985294, 33: 0.998270, 12: 2.235294}, abs=1e-6)


@given(st.data(), strategies.graphs(max_nodes=9), strategies.seeds)
def test_complex_centrality_is_exact_where_all_fellows_can_be_tried(data, graph, seed):
    needs = data.draw(strategies.for_each_node(graph, st.integers(0, 4)))
    immune = data.draw(strategies.vertices(graph))[:1]
    found = nc.complex_centrality(graph, nc.Count(needs), rule=nc.Rule(immune=immune), rng=seed)
    np.testing.assert_allclose(found, by_definition(graph, needs, immune))


@pytest.mark.parametrize("need", [2, 3])
def test_more_large_endings_than_are_remembered_change_nothing(need):
    cliques = ig.disjoint_union([ig.Graph.Full(size) for size in (4, 5) * 5])
    graph = nc.Ensemble(ig.Graph.Erdos_Renyi, 45, m=45).sample(need).union(cliques)
    found = nc.complex_centrality(graph, nc.Count(need), rng=1)
    np.testing.assert_allclose(found, by_definition(graph, [need] * 45))


def test_random_thresholds_draw_needs_and_fellows_anew():
    """Under uniform thresholds a hub of three needs 1, 2 or 3, so a leaf converts it or not."""
    found = nc.complex_centrality(ig.Graph.Star(4), nc.Uniform(), replicates=20_000, rng=1)
    assert found[0] == 3 / 4
    assert found[1:].tolist() == pytest.approx([5 / 4 / 3] * 3, abs=4 * 0.59 / 20_000**0.5)


def test_diffusion_centrality_has_its_reference_values():
    assert nc.diffusion_centrality(G, 3, 0.5).tolist() == [4.5, 6.25, 6.25, 6, 3.25, 1.5]
    assert nc.diffusion_centrality(ig.Graph(3)).tolist() == [0, 0, 0]


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("n", [20, 150])
def test_the_default_probability_is_one_over_the_largest_eigenvalue(n, directed):
    graph = nc.Ensemble(ig.Graph.Erdos_Renyi, n, m=2 * n, directed=directed).sample(1)
    matrix = np.array(graph.get_adjacency().data)
    matrix = matrix / np.abs(np.linalg.eigvals(matrix)).max()
    expected = sum(np.linalg.matrix_power(matrix, t) for t in (1, 2, 3)).sum(axis=1)
    np.testing.assert_allclose(nc.diffusion_centrality(graph), expected, rtol=1e-7)


def test_an_eigenvalue_among_many_close_ones_or_only_zeros():
    path = nc.diffusion_centrality(ig.Graph.Ring(5000, circular=False), steps=1)
    assert path[2500] == pytest.approx(1, abs=1e-4)
    with pytest.raises(ValueError, match=r"without cycles.*probability="):
        nc.diffusion_centrality(ig.Graph.Star(4, mode="out"))


def test_the_leaders_diffusion_centrality_is_that_of_the_authors(data):
    folder = data / "diffusion"
    graph = nc.read(folder / "villages-edges.csv.gz", nodes=folder / "villages-households.csv")
    villages = pd.read_csv(folder / "villages.csv", index_col="village")
    ours = {
        label: nc.diffusion_centrality(part, villages["periods"][label])[
            np.array(part.vs["leader"], bool)
        ].mean()
        for label, part in nc.split(graph, "village").items()
    }
    correlation = pd.Series(ours).corr(villages["diffusion_centrality_leader"])
    assert correlation == pytest.approx(0.995, abs=0.001)


def test_the_node_summary_has_them_on_request():
    table = nc.node_summary(CLUB, nc.Count(2), columns=NAMES)
    expected = [nc.complex_centrality(CLUB, nc.Count(2)), nc.diffusion_centrality(CLUB)]
    expected += [
        CLUB.pagerank(),
        CLUB.eigenvector_centrality(),
        CLUB.betweenness(),
        CLUB.closeness(),
    ]
    np.testing.assert_allclose(table, np.column_stack(expected))
    assert not set(NAMES) & set(nc.node_summary(CLUB, replicates=2))


def test_an_attribute_of_such_a_name_stays_the_graphs_own():
    graph = G.copy()
    graph.vs["pagerank"] = [0, 0, 0, 0, 0, 9]
    assert nc.node_summary(graph, columns="pagerank")["pagerank"][5] == 9
    assert nc.cascade(graph, 1, initiator_count=1, strategy="pagerank").nodes["initiator"][5]


@pytest.mark.parametrize("name", sorted(set(NAMES) - {"betweenness", "closeness"}))
def test_on_a_directed_graph_they_measure_influence_going_out(name):
    """Node 3 influences a cycle, and node 4 is only influenced by it."""
    graph = ig.Graph([(0, 1), (1, 2), (2, 0), (3, 0), (3, 1), (2, 4)], directed=True)
    values = nc.node_summary(graph, nc.Count(1), columns=name)[name]
    assert values[3] > values[4]


@pytest.mark.parametrize("name", NAMES)
def test_each_is_a_strategy_and_a_method(name):
    best, method = nc.node_summary(CLUB, nc.Count(2), columns=name)[name], name.replace("_", "-")
    nodes = nc.cascade(CLUB, nc.Count(2), initiator_count=1, strategy=method, rng=1).nodes
    assert best[nodes["initiator"]].item() == pytest.approx(best.max())
    chosen = nc.select_initiators(CLUB, nc.Count(2), 1, method, rng=1).initiators
    assert best[chosen].item() == pytest.approx(best.max())
