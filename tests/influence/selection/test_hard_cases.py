"""Problems on which a plausible way to choose initiators goes wrong."""

import igraph as ig
import networkx as nx
import pytest
from scipy import optimize

import netcascade as nc


@pytest.mark.parametrize("coverage", [0.3, 1])
def test_auto_converts_as_many_as_a_target_set_of_its_budget(coverage):
    graph = nc.ErdosRenyi(600, 10).sample(rng=1)
    found = nc.target_set(graph, 0.5, coverage=coverage, rng=1)
    best = nc.select_initiators(graph, 0.5, len(found.initiators), rng=2)
    assert best.cascade_size >= found.cascade_size


def test_the_balanced_index_is_refined_beyond_sixths_and_tells_its_weights():
    graph = nc.ScaleFree(1000, 10).sample(rng=1)
    thresholds = nc.TruncatedNormal(0.5, 0.2).sample(1000, rng=1)

    def select(balance):
        return nc.select_initiators(graph, thresholds, 15, "balanced-index", balance=balance, rng=1)

    best = select(None)
    sixths = [select((a, b, 6 - a - b)).cascade_size for a in range(7) for b in range(7 - a)]
    assert best.cascade_size > max(sixths)
    assert select(best.balance).initiators == best.initiators
    assert nc.select_initiators(graph, thresholds, 15, "degree").balance is None


@pytest.mark.parametrize("directed", [False, True])
def test_closeness_allows_for_reach(directed):
    graph = ig.Graph(12, [(0, 1), (2, 3), (3, 4), *((2, v) for v in range(5, 11))], directed)
    other = graph.to_networkx()
    expected = nx.closeness_centrality(other.reverse() if directed else other, wf_improved=True)
    assert nc.node_summary(graph, columns="closeness")["closeness"].to_dict() == pytest.approx(
        expected
    )
    assert nc.select_initiators(graph, nc.Uniform(), 1, "closeness").initiators == [2]


def test_closeness_is_igraphs_on_a_connected_graph():
    club = ig.Graph.Famous("Zachary")
    assert nc.node_summary(club, columns="closeness")["closeness"].tolist() == club.closeness()


@pytest.mark.parametrize("n", [300, 5000])
def test_diffusion_centrality_finds_the_eigenvalue_of_long_cycles(n):
    ring = ig.Graph.Ring(n, directed=True)
    ring.add_edge(0, n // 2)
    q = optimize.brentq(lambda q: q**n + q ** (n // 2 + 1) - 1, 0.5, 1, xtol=1e-14)
    assert nc.diffusion_centrality(ring, steps=1)[1] == pytest.approx(q, rel=1e-10)


@pytest.mark.parametrize("method", ["imm", "ldag"])
def test_weights_that_are_rounded_to_just_above_1_are_taken_and_larger_ones_named(method):
    graph = ig.Graph.Formula("a --> z, b --> z, c --> z, c --> y")
    graph.es["w"] = [0.33334, 0.33334, 0.33334, 0.9]
    options = {"rule": nc.Rule(weights="w", normalize=False), "rng": 1}
    assert nc.select_initiators(graph, nc.Uniform(), 1, method, **options).initiators == ["c"]
    graph.es[0]["w"] = 0.34
    with pytest.raises(nc.NotApplicableError, match=r"node 'z' sum to 1\.00668"):
        nc.select_initiators(graph, nc.Uniform(), 1, method, **options)
