"""Ensembles with a structure that can be dialled."""

import igraph as ig
import numpy as np
import pytest
from scipy import stats

import netcascade as nc
from tests.networks.exact import drawn

CLUB = ig.Graph.Famous("Zachary")
SPARSE = nc.ScaleFree(500, 5).sample(1)
ARCS = nc.ErdosRenyi(500, 4, directed=True).sample(1)


def replaced(graph, sample):
    return len(set(graph.get_edgelist()) - set(sample.get_edgelist()))


@pytest.mark.parametrize(
    ("ensemble", "lattice"),
    [
        (nc.SmallWorld(20, 6, 0), ig.Graph.Lattice([20], nei=3)),
        (nc.SmallWorld(36, 4, 0, 2), ig.Graph.Lattice([6, 6])),
    ],
)
def test_without_rewiring_a_small_world_is_its_lattice(ensemble, lattice):
    assert drawn(ensemble, 1).get_edgelist() == sorted(lattice.get_edgelist())


@pytest.mark.parametrize(("degree", "reach"), [(8, 1), (24, 2)])
def test_a_torus_joins_each_node_to_the_square_around_it(degree, reach):
    steps = range(-reach, reach + 1)
    square = {row % 7 * 7 + column % 7 for row in steps for column in steps} - {0}
    assert set(drawn(nc.SmallWorld(49, degree, 0, 2), 1).neighbors(0)) == square


@pytest.mark.parametrize("share", [0.01, 0.5, 1])
def test_rewiring_replaces_that_share_of_a_lattice(share):
    lattice, sample = (drawn(nc.SmallWorld(400, 8, r, 2), 1) for r in (0, share))
    assert replaced(lattice, sample) == share * 1600
    assert sample.degree() == [8] * 400


@pytest.mark.parametrize("graph", [SPARSE, ARCS], ids=["undirected", "directed"])
@pytest.mark.parametrize("fraction", [0, 0.3, 1])
def test_a_fraction_of_the_edges_is_replaced(graph, fraction):
    sample = drawn(nc.Rewired(graph, fraction=fraction), 1)
    assert abs(replaced(graph, sample) - fraction * graph.ecount()) <= 2
    assert (sample.indegree(), sample.outdegree()) == (graph.indegree(), graph.outdegree())


@pytest.mark.parametrize("graph", [SPARSE, ARCS], ids=["undirected", "directed"])
@pytest.mark.parametrize("value", [-0.3, 0, 0.4])
def test_an_assortativity_is_reached(graph, value):
    sample = drawn(nc.Rewired(graph, assortativity=value), 1)
    assert sample.assortativity_degree() == pytest.approx(value, abs=0.001)
    assert (sample.indegree(), sample.outdegree()) == (graph.indegree(), graph.outdegree())


def test_an_assortativity_out_of_reach_is_refused_with_the_range():
    path = ig.Graph.Ring(5, circular=False)  # its degrees also make a triangle beside an edge
    with pytest.raises(ValueError, match=r"from -0\.333 to 1\.000"):
        nc.Rewired(path, assortativity=-0.9)


def test_planted_communities_have_their_sizes_and_their_mixing():
    graph = drawn(nc.PlantedPartition(3002, 10, 0.2, communities=3), 1)
    community, edges = np.array(graph.vs["community"]), np.array(graph.get_edgelist())
    assert np.bincount(community).tolist() == [1000, 1001, 1001]
    between = (community[edges[:, 0]] != community[edges[:, 1]]).sum()
    for found, expected in (between, 3002), (len(edges) - between, 4 * 3002):
        assert abs(found - expected) < 4 * np.sqrt(expected)


def test_a_clustered_graph_has_its_edges_and_its_triangles():
    graph = drawn(nc.Clustered(20_000, 4, 0.75), 1)
    assert abs(graph.ecount() - 40_000) < 4 * np.sqrt(10_000 + 9 * 10_000)
    assert abs(len(graph.list_triangles()) - 10_000) < 4 * np.sqrt(10_000)


@pytest.mark.parametrize("degrees", [stats.binom(3, 0.5), {0: 1 / 8, 1: 3 / 8, 2: 3 / 8, 3: 1 / 8}])
def test_degrees_follow_their_distribution(degrees):
    counts = np.bincount(drawn(nc.ConfigurationModel(8000, degrees), 1).degree())
    assert stats.chisquare(counts, [1000, 3000, 3000, 1000]).pvalue > 1e-3


@pytest.mark.parametrize(
    ("networks", "column", "values"),
    [
        (nc.grid(nc.SmallWorld, n=50, degree=4, rewiring=[0, 0.5]), "rewiring", [0, 0.5]),
        (nc.grid(nc.PlantedPartition, n=50, mean_degree=4, mixing=[0, 1]), "mixing", [0, 1]),
        (nc.grid(nc.Clustered, 50, 4, triangle_share=[0, 1]), "triangle_share", [0, 1]),
        (nc.grid(nc.Rewired, CLUB, fraction=[0, 0.5]), "fraction", [0, 0.5]),
        (nc.grid(nc.Rewired, CLUB, assortativity=[-0.5, -0.3]), "assortativity", [-0.5, -0.3]),
        (
            nc.grid(nc.ConfigurationModel, n=50, degrees=[{2: 1}, stats.poisson(3)]),
            "degrees",
            ["{2: 1}", "poisson(3)"],
        ),
    ],
)
def test_parameters_label_the_rows(networks, column, values):
    table = nc.sweep(networks, 0.5, 0.1, replicates=1)
    assert table[column].tolist() == values
    assert table["network"].nunique() == 1


def test_compare_keeps_degree_correlations_on_request():
    stars = ig.disjoint_union([ig.Graph.Star(4)] * 5)  # all graphs with its correlations are alike
    models = ["empirical", "degree-correlated"]
    table = nc.compare(stars, 0.3, initiators=0, models=models, replicates=20)
    assert table["cascade_size"].tolist() == [0.2, 0.2]


@pytest.mark.parametrize(
    ("make", "error", "words"),
    [
        (lambda: nc.ErdosRenyi(9, 2, directed="yes"), TypeError, "True or False"),
        (lambda: nc.SmallWorld(20, 3, 0), ValueError, "must be even"),
        (lambda: nc.SmallWorld(20, 4, 1.5), ValueError, "rewiring=1.5"),
        (lambda: nc.SmallWorld(20, 4, 0, 2), ValueError, "16 or 25"),
        (lambda: nc.SmallWorld(25, 6, 0, 2), ValueError, "4, 8 or 24"),
        (lambda: nc.SmallWorld(16, 24, 0, 2), ValueError, "degree=24"),
        (lambda: nc.SmallWorld(5, 4, 0.5), ValueError, "rewiring=0.5 is out of reach"),
        (lambda: nc.PlantedPartition(10, 6, 0), ValueError, "30 edges inside"),
        (lambda: nc.PlantedPartition(10, 6, 1), ValueError, "30 edges between"),
        (lambda: nc.PlantedPartition(10, 2, 0.1, 1), ValueError, "communities=1"),
        (lambda: nc.Clustered(10, 2, 2), ValueError, "triangle_share=2"),
        (lambda: nc.ConfigurationModel(10, {2: 5, 3: 5}), ValueError, "sum to 1"),
        (lambda: nc.ConfigurationModel(10, {10: 1}), ValueError, "degree=10"),
        (lambda: nc.ConfigurationModel(9, {1: 0.5, 3: 0.5}), ValueError, "all odd"),
        (lambda: nc.ConfigurationModel(4, [2, 2, 2, 2]), TypeError, "nc.Rewired"),
        (lambda: nc.ConfigurationModel(10, stats.norm(3)), TypeError, "discrete"),
        (lambda: nc.ConfigurationModel(10, stats.poisson), TypeError, "its parameters"),
        (lambda: nc.ConfigurationModel(10, stats.poisson(-1)), ValueError, "its parameters"),
        (lambda: nc.ConfigurationModel(10, stats.poisson(30)), ValueError, "n − 1 = 9"),
        (lambda: nc.ConfigurationModel(40, {0: 0.5, 39: 0.5}).sample(1), ValueError, "No simple"),
        (lambda: nc.Rewired(CLUB, fraction=0.1, assortativity=0), ValueError, "exclude"),
        (lambda: nc.Rewired(ig.Graph.Star(9), fraction=0.5), ValueError, "only 0.00 of"),
        (lambda: nc.Rewired(CLUB, keep="triangles"), ValueError, "degree-correlations"),
        (lambda: nc.Rewired(ig.Graph.Ring(9), assortativity=0), ValueError, "degrees that vary"),
    ],
)
def test_impossible_parameters_are_named(make, error, words):
    with pytest.raises(error, match=words):
        make()
