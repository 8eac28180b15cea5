"""nc.cascade_centrality."""

import itertools
import tracemalloc

import igraph as ig
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import netcascade as nc
from tests import reference, strategies

CLUB = ig.Graph.Famous("Zachary")


def estimate(graph, thresholds, **options):
    table = nc.node_summary(graph, thresholds, columns="cascade_centrality", rng=1, **options)
    return table.to_numpy().T


def assert_near(mean, stderr, expected):
    """Within 4.5 standard errors, and missing in the same places."""
    assert (np.isnan(mean) == np.isnan(expected)).all()
    assert not (abs(mean - expected) > 4.5 * stderr + 1e-9).any()


@pytest.mark.parametrize(
    ("graph", "expected"),
    [
        (ig.Graph.Ring(3), 3 - 2**-1),
        (ig.Graph.Ring(9), 3 - 2**-7),
        (ig.Graph.Full(5), 103 / 32),
        (ig.Graph.Tree(20, 3), 1 + np.array(ig.Graph.Tree(20, 3).degree())),
        (ig.Graph.Ring(6, directed=True), 6),
        (ig.Graph([(0, 2), (1, 2), (2, 3)], directed=True), [2, 2, 2, 1]),
        (ig.Graph(3, [(0, 0), (0, 1), (0, 1)]), [2, 2, 1]),
        (ig.Graph(1), 1),
    ],
)
def test_closed_forms(graph, expected):
    expected = np.broadcast_to(expected, graph.vcount())
    assert nc.cascade_centrality(graph, method="exact").tolist() == pytest.approx(expected)
    assert_near(*estimate(graph, nc.Uniform(), replicates=20_000), expected)
    # SciPy's uniform distribution takes the route of all other thresholds.
    assert_near(*estimate(graph, stats.uniform(), replicates=5000), expected)


def test_fixed_thresholds_are_exact_in_one_pass():
    for method in ("auto", "exact"):
        centrality = nc.cascade_centrality(CLUB, 0.5, method=method, precision=1e-9)
        assert centrality[[33, 32, 0, 1]].tolist() == [14, 6, 5, 3]
        assert centrality.attrs["parameters"]["replicates"] == 1


def test_unprompted_adopters_count_for_every_node():
    graph = ig.Graph(5, [(0, 1), (2, 3)])
    assert nc.cascade_centrality(graph, [0, 1, 1, 1, 1]).tolist() == [2, 2, 4, 4, 3]


@pytest.mark.parametrize(
    "rule",
    [
        nc.Rule(weights="w"),
        nc.Rule(weights="w", normalize=False, strict=True),
        nc.Rule(immune=[2]),
        nc.Rule(weights="w", immune=[2], immune_fraction=0.3),
    ],
    ids=repr,
)
@pytest.mark.parametrize("directed", [False, True])
def test_paths_forests_and_plain_cascades_agree_under_each_rule(rule, directed):
    edges = [(0, 1), (1, 2), (2, 0), (2, 3), (3, 4), (4, 1), (0, 4), (4, 5), (5, 3)]
    graph = ig.Graph(7, edges, directed=directed)
    graph.es["w"] = [0.4, 0.1, 0.3, 0.2, 0.05, 0.35, 0, 0.5, 0.45]
    exact = nc.cascade_centrality(graph, method="exact", rule=rule).to_numpy()
    assert_near(*estimate(graph, nc.Uniform(), rule=rule, replicates=20_000), exact)
    assert_near(*estimate(graph, stats.uniform(), rule=rule, replicates=5000), exact)
    swept = nc.sweep(graph, nc.Uniform(), initiators=4, rule=rule, replicates=10_000, rng=2)
    assert_near(7 * swept["cascade_size"], 7 * swept["stderr"], exact[4])


def test_plain_weights_above_one_are_no_live_arcs():
    graph = ig.Graph([(0, 2), (1, 2)], directed=True, edge_attrs={"w": [0.8, 0.8]})
    rule = nc.Rule(weights="w", normalize=False)
    assert_near(*estimate(graph, nc.Uniform(), rule=rule, replicates=5000), [1.8, 1.8, 1])
    with pytest.raises(ValueError, match="sum to at most 1"):
        nc.cascade_centrality(graph, method="exact", rule=rule)


@settings(max_examples=20)
@given(strategies.graphs(max_nodes=4))
def test_the_exact_value_is_the_mean_over_all_needs(graph):
    """Under uniform thresholds each need from 1 to the degree is as likely."""
    needs = [range(1, max(len(others), 1) + 1) for others in reference.influencers(graph)]
    rules = [reference.by_count(counts) for counts in itertools.product(*needs)]
    sizes = [[len(reference.steps(graph, rule, [v])) for v in range(len(needs))] for rule in rules]
    found = nc.cascade_centrality(graph, method="exact")
    assert found.tolist() == pytest.approx(np.mean(sizes, axis=0))


@settings(max_examples=30)
@given(st.data(), strategies.graphs(), strategies.distributions)
def test_some_nodes_get_the_values_that_they_have_among_all(data, graph, thresholds):
    nodes, options = data.draw(strategies.vertices(graph)), {"replicates": 10, "rng": 1}
    some = nc.cascade_centrality(graph, thresholds, nodes=nodes, **options)
    assert some.index.tolist() == nodes
    assert some.tolist() == nc.cascade_centrality(graph, thresholds, **options)[nodes].tolist()


def test_nodes_are_known_by_name():
    path = ig.Graph([(0, 1), (1, 2)], vertex_attrs={"name": ["101", "205", "999"]})
    assert nc.cascade_centrality(path, method="exact", nodes=205).to_dict() == {"205": 3}
    with pytest.raises(ValueError, match="nodes has nodes that the graph lacks: 1"):
        nc.cascade_centrality(path, nodes=[1])


@pytest.mark.parametrize("weights", [None, "w"])
def test_a_long_chain_of_nested_cascades(weights):
    n = 50_000
    chain = ig.Graph.Ring(n, directed=True, circular=False)
    chain.es["w"] = 1.0
    found = nc.cascade_centrality(chain, 0.5, rule=nc.Rule(weights=weights))
    assert found.tolist() == list(range(n, 0, -1))


@pytest.mark.parametrize("thresholds", [nc.Uniform(), nc.TruncatedNormal(0.3, 0.15)])
def test_workers_change_nothing(thresholds):
    one, several = (
        nc.cascade_centrality(CLUB, thresholds, replicates=3500, rng=1, workers=w) for w in (1, 3)
    )
    pd.testing.assert_series_equal(one, several, check_exact=True)


def test_precision_stops_at_the_first_doubling_that_meets_it(tmp_path):
    graph, form = ig.Graph.Ring(5), nc.IndependentCascade(0.5)
    options = {"precision": 0.003, "checkpoint": tmp_path / "run.npz"}
    found = nc.cascade_centrality(graph, form, rng=1, **options)
    count = found.attrs["parameters"]["replicates"]
    assert count in (20_000, 40_000, 80_000)
    (mean, stderr), (half, its) = (estimate(graph, form, replicates=r) for r in (count, count // 2))
    assert found.tolist() == mean.tolist()
    assert max(stderr / mean) <= 0.003 < max(its / half)
    assert nc.read_checkpoint(options["checkpoint"]).equals(found)
    assert nc.cascade_centrality(graph, form, **options).equals(found)


def test_a_graph_from_arrays_is_never_built_in_igraph():
    graph = nc.prepare(pd.DataFrame({"source": [1, 2], "target": [2, 3], "w": [1.0, 2.0]}))
    for options in ({}, {"method": "exact"}, {"thresholds": 0.5, "rule": nc.Rule(weights="w")}):
        assert nc.cascade_centrality(graph, replicates=10, **options)[2] == 3
    assert "source" not in vars(graph)


@pytest.mark.parametrize("thresholds", [nc.Uniform(), nc.TruncatedNormal(0.5, 0.2)])
def test_memory_stays_within_300_bytes_a_node(thresholds):
    graph = nc.prepare(ig.Graph.Ring(50_000))
    tracemalloc.start()
    nc.cascade_centrality(graph, thresholds, replicates=100, workers=1, progress=False)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 300 * graph.n


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "exakt"}, "Did you mean 'exact'"),
        ({"method": "exact", "thresholds": nc.TruncatedNormal(0.5, 0.2)}, "method='auto'"),
        ({"method": "exact", "graph": ig.Graph.Full(30)}, "too many paths"),
        ({"replicates": 0}, "replicates=0"),
        ({"precision": 5}, "0.02 for 2%"),
        ({"precision": 0.1, "replicates": 10}, "one or the other"),
        ({"precision": 1e-8, "graph": ig.Graph.Ring(3)}, "Ask for less"),
        ({"graph": nc.ErdosRenyi(10, 2)}, r"ErdosRenyi.*\.sample"),
        ({"node": [1]}, "Did you mean 'nodes'"),
    ],
)
def test_bad_arguments(options, message):
    with pytest.raises((ValueError, TypeError), match=message):
        nc.cascade_centrality(**{"graph": CLUB} | options)
