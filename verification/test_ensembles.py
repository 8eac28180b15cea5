"""The samplers beside igraph's generators and exact chances, and their theories at 10⁵ nodes."""

import igraph as ig
import numpy as np
import pytest
from scipy import stats

import netcascade as nc
from tests.networks.exact import all_graphs, assert_drawn_with, drawn

N, NORMAL = 10**5, nc.TruncatedNormal(0.4, 0.2)
CLUB = ig.Graph.Famous("Zachary")


def traits(graph):
    degrees = np.array(graph.degree())
    products = degrees[np.array(graph.get_edgelist())].prod(axis=1)
    return graph.ecount(), degrees.var(), products.mean(), len(graph.list_triangles())


def assert_alike(ours, theirs):
    """Compare the mean of each trait, to four standard errors."""
    ours, theirs = (np.array(list(map(traits, graphs))) for graphs in (ours, theirs))
    error = np.hypot(stats.sem(ours), stats.sem(theirs))
    assert (abs(ours.mean(axis=0) - theirs.mean(axis=0)) <= 4 * error + 1e-9).all()


@pytest.mark.parametrize(
    "ensemble",
    [
        nc.ErdosRenyi(300, 6),
        nc.ErdosRenyi(300, 3, directed=True),
        nc.ScaleFree(1000, 4),
        nc.RandomRegular(500, 4),
        nc.Rewired(CLUB),
        nc.Rewired(ig.Graph(CLUB.get_edgelist(), directed=True)),
    ],
    ids=repr,
)
def test_analyses_draw_graphs_like_those_of_igraphs_generators(ensemble):
    seeds = range(600)
    assert_alike((drawn(ensemble, s) for s in seeds), (ensemble.sample(s) for s in seeds))


def test_a_planted_partition_is_igraphs_block_model():
    inside, between = 0.8 * 900 / (3 * 4950), 0.2 * 900 / 30_000
    model = nc.Ensemble(ig.Graph.SBM, np.where(np.eye(3), inside, between).tolist(), [100] * 3)
    ensemble, seeds = nc.PlantedPartition(300, 6, 0.2, 3), range(600)
    assert_alike((drawn(ensemble, s) for s in seeds), map(model.sample, seeds))


def test_hubs_are_joined_as_often_as_after_a_long_shuffle():
    """With these degrees few edges repeat, so that the pairing is mended and not shuffled."""
    ensemble = nc.ConfigurationModel(3000, {2: 0.995, 40: 0.005})

    def hub_edges(graph):
        hubs = graph.adjacency.degree > 2
        return np.logical_and(*(hubs[ends] for ends in graph.adjacency.edges())).sum()

    graphs = map(ensemble._prepared, range(2000))
    gaps = [hub_edges(g) - hub_edges(nc.Rewired(g)._prepared(s)) for s, g in enumerate(graphs)]
    assert abs(np.mean(gaps)) < 4 * stats.sem(gaps)


@pytest.mark.parametrize("degree", [2, 3])
def test_regular_graphs_are_equally_likely_in_many_draws(degree):
    graphs = all_graphs(6, edge_counts=[3 * degree])
    assert_drawn_with(
        nc.RandomRegular(6, degree), graphs, lambda g: g.maxdegree() == degree, 20_000
    )


def correlated(value):
    graph = nc.ConfigurationModel(N, {2: 0.6, 5: 0.3, 12: 0.1}).sample(1)
    return nc.Rewired(graph, assortativity=value)


CASES = {
    "any degrees": lambda: (nc.ConfigurationModel(N, stats.nbinom(2, 0.3)), {}),
    "a long tail": lambda: (nc.ConfigurationModel(N, stats.zipf(3.2, loc=1)), {}),
    "directed": lambda: (nc.ErdosRenyi(N, 4, directed=True), {}),
    "triangles": lambda: (nc.Clustered(N, 5, 0.8), {}),
    "triangles in time": lambda: (nc.Clustered(N, 5, 0.8), {"steps": 4}),
    "communities": lambda: (
        nc.PlantedPartition(N, 6, 0.02, 3),
        {"within": nc.Where("community", 0), "by": "community", "steps": 5},
    ),
    "disassortative": lambda: (correlated(-0.4), {}),
    "correlations kept": lambda: (
        nc.Rewired(correlated(0.6).sample(1), keep="degree-correlations"),
        {},
    ),
    "no lattice left": lambda: (nc.SmallWorld(N, 6, 1), {}),
}


@pytest.mark.parametrize("case", CASES)
def test_theory_is_within_half_a_percent_of_simulation(case):
    network, options = CASES[case]()
    table = nc.sweep(network, NORMAL, [0.01, 0.2], theory=True, replicates=20, rng=1, **options)
    assert (table["cascade_size"] - table["predicted"]).abs().max() < 0.005


@pytest.mark.parametrize(
    "network", [nc.Clustered(20_000, 3, 0.8), nc.ErdosRenyi(20_000, 2, directed=True)], ids=repr
)
def test_one_initiator_starts_a_global_cascade_as_often_as_predicted(network):
    run = {"initiator_count": 1, "global_cutoff": 0.1, "replicates": 10_000, "graphs": 100}
    (row,) = nc.sweep(network, 0.24, rng=1, **run).itertuples()
    error = row.global_cascade_probability - nc.theory.cascade_probability(network, 0.24)
    assert abs(error) < 4 * row.global_cascade_probability_stderr
