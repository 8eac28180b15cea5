"""Chances by edge beside CyNetDiff, and the reference values for interventions."""

import array

import numpy as np
import pytest

import netcascade as nc
from benchmarks.harness import DATA, cynetdiff_model, facebook
from benchmarks.interventions import BUDGET, RUMOUR
from verification.test_peers import NETWORKS, assert_same_sizes

pytestmark = pytest.mark.filterwarnings("ignore::netcascade.DataWarning")


def peer(graph):
    by_arc = [q for _, q in sorted(zip(graph.get_edgelist(), graph.es["q"], strict=True))]
    chances = array.array("f", by_arc)
    return cynetdiff_model(graph, "IndependentCascadeModel", activation_probs=chances)


@pytest.mark.parametrize(
    ("network", "chances"), [("Facebook", [0.001, 0.01, 0.1]), ("directed", [0, 0, 0.001, 0.1, 1])]
)
def test_cynetdiff_has_the_same_chances_by_edge(network, chances):
    graph = NETWORKS[network]().as_directed()
    graph.es["q"] = np.random.default_rng(1).choice(chances, graph.ecount()).tolist()
    assert_same_sizes(peer(graph), graph, nc.IndependentCascade("q"))


@pytest.mark.parametrize("network", NETWORKS)
def test_cynetdiff_has_the_same_weighted_cascade(network):
    graph = NETWORKS[network]().as_directed()
    degree = graph.indegree()
    graph.es["q"] = [1 / degree[target] for _, target in graph.get_edgelist()]
    assert_same_sizes(peer(graph), graph, nc.WeightedCascade())


@pytest.mark.parametrize("thresholds", [nc.WeightedCascade(), nc.IndependentCascade("q")])
def test_fifty_initiators_reach_746_on_ca_grqc(thresholds):
    graph = nc.read(DATA / "snap" / "ca-GrQc.txt.gz").as_directed()
    degree = graph.indegree()
    graph.es["q"] = [1 / degree[target] for _, target in graph.get_edgelist()]
    result = nc.select_initiators(graph, thresholds, 50, "imm", replicates=10_000, rng=1)
    print(f"\n{result}")
    assert result.cascade_size * graph.vcount() == pytest.approx(746, rel=0.01)


def test_twenty_blockers_on_facebook():
    graph, options = facebook(), {"initiators": RUMOUR, "replicates": 20_000, "rng": 1}
    hubs, best = (
        nc.select_blockers(graph, nc.Uniform(), BUDGET, method, **options)
        for method in ("degree", "auto")
    )
    print(f"\n{hubs}\n{best}")
    n = graph.vcount()
    assert hubs.unblocked * n == pytest.approx(113, abs=0.5 + 4 * hubs._stderrs[0] * n)
    assert hubs.cascade_size * n == pytest.approx(74, abs=0.5 + 4 * hubs.stderr * n)
    assert best.cascade_size * n <= 67.5
