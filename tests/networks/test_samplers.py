"""The graphs that analyses draw: their exact chances, their nodes and their seeds."""

import pickle
import threading
from concurrent.futures import CancelledError

import igraph as ig
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import netcascade as nc
from netcascade._kernels import sampling
from netcascade.networks.ensembles.sampling import join_pairs
from netcascade.runner.jobs import new_flag
from netcascade.runner.pools import run_batch
from tests import strategies
from tests.networks.exact import all_graphs, assert_drawn_with, drawn, independent
from tests.networks.test_shuffled import kept

CLUB = ig.Graph.Famous("Zachary")
CLUB.vs["name"], CLUB.vs["side"] = [f"m{v}" for v in range(34)], ["left"] * 17 + ["right"] * 17
ENSEMBLES = [
    nc.ErdosRenyi(60, 4),
    nc.ErdosRenyi(60, 4, directed=True),
    nc.ScaleFree(60, 4),
    nc.RandomRegular(60, 4),
    nc.ConfigurationModel(60, stats.poisson(4)),
    nc.SmallWorld(64, 4, 0.2, dimensions=2),
    nc.PlantedPartition(60, 4, 0.2, 3),
    nc.Clustered(60, 4, 0.5),
    nc.Rewired(CLUB),
    nc.Rewired(CLUB, fraction=0.3),
    nc.Rewired(CLUB, assortativity=-0.5),
    nc.Rewired(CLUB, keep="degree-correlations"),
    nc.BlockModel(CLUB, "side"),
]


@pytest.mark.parametrize(
    ("ensemble", "chance"),
    [
        (nc.ErdosRenyi(4, 1.2), lambda u, v: 0.4),
        (nc.ErdosRenyi(3, 0.8, directed=True), lambda u, v: 0.4),
        (nc.Clustered(4, 1.2, 0), lambda u, v: 0.4),
        (nc.PlantedPartition(4, 1.4, 4 / 7), lambda u, v: 0.6 if u // 2 == v // 2 else 0.4),
    ],
    ids=["erdos-renyi", "directed", "clustered", "planted"],
)
def test_independent_edges_give_each_graph_its_chance(ensemble, chance):
    graphs = all_graphs(ensemble.n, getattr(ensemble, "directed", False))
    assert_drawn_with(ensemble, graphs, independent(chance), 1500)


@pytest.mark.parametrize(("n", "degree"), [(6, 2), (6, 3)])
def test_all_regular_graphs_are_equally_likely(n, degree):
    graphs = all_graphs(n, edge_counts=[n * degree // 2])
    assert_drawn_with(nc.RandomRegular(n, degree), graphs, lambda g: g.maxdegree() == degree, 1000)


def test_a_degree_sequence_has_its_chance_and_shares_it_evenly_among_its_graphs():
    chances, graphs = {0: 0.1, 2: 0.6, 4: 0.3}, list(all_graphs(5))
    ways = pd.Series([tuple(graph.degree()) for graph in graphs]).value_counts().to_dict()

    def weight(graph):
        return np.prod([chances.get(k, 0) for k in graph.degree()]) / ways[tuple(graph.degree())]

    assert_drawn_with(nc.ConfigurationModel(5, chances), graphs, weight, 600)


@pytest.mark.parametrize(
    "graph",
    [
        ig.Graph([(0, 1), (0, 2), (0, 3), (1, 2), (3, 4), (4, 5)]),
        ig.Graph([(0, 1), (1, 2), (2, 3), (3, 0), (0, 4)], directed=True),
    ],
)
def test_all_rewirings_are_equally_likely(graph):
    graphs = all_graphs(graph.vcount(), graph.is_directed(), [graph.ecount()])
    wanted = kept(graph, [0] * 6)
    assert_drawn_with(nc.Rewired(graph), graphs, lambda g: kept(g, [0] * 6) == wanted, 800)


def test_edges_beyond_the_expected_number_are_drawn_too():
    class NoWaits:
        def standard_exponential(self, size):
            return np.zeros(size)

    assert join_pairs(np.array([0, 10]), (0.1, 0), NoWaits()).edge_count == 45


@pytest.mark.parametrize(("directed", "arcs"), [(False, 45), (True, 90)])
def test_a_chance_of_0_or_1_gives_no_edge_or_all(directed, arcs):
    ensembles = [nc.ErdosRenyi(10, z, directed=directed) for z in (0, 1e-300, 9)]
    assert [drawn(ensemble, 1).ecount() for ensemble in ensembles] == [0, 0, arcs]


@given(strategies.graphs(), strategies.seeds)
def test_switching_repeats_away_keeps_every_degree(graph, seed):
    edges = np.array(graph.get_edgelist(), np.int32).reshape(-1, 2)
    offsets, targets = sampling.to_csr(graph.vcount(), edges, False)
    succeeded = sampling.switch_repeats(offsets, targets, seed % 2**63, new_flag()) >= 0
    arcs = list(zip(np.repeat(range(graph.vcount()), np.diff(offsets)), targets, strict=True))
    assert np.diff(offsets).tolist() == graph.degree()
    assert arcs == sorted((v, u) for u, v in arcs)
    assert succeeded == ig.Graph(arcs, directed=True).is_simple()


@given(strategies.graphs(), strategies.seeds, st.data())
def test_drawn_shuffles_keep_what_they_promise(graph, seed, data):
    blocks = data.draw(strategies.for_each_node(graph, st.integers(0, 2)))
    simple = graph.copy().simplify()
    degrees = list(zip(simple.indegree(), simple.outdegree(), strict=True))
    for ensemble, labels in [
        (nc.Rewired(graph), [0] * 12),
        (nc.Rewired(graph, keep="degree-correlations"), degrees),
        (nc.BlockModel(graph, blocks), blocks),
    ]:
        assert kept(drawn(ensemble, seed), labels) == kept(simple, labels)


@pytest.mark.parametrize(("n", "degree"), [(1, 0), (3, 2), (30, 14), (30, 28), (2000, 3)])
def test_a_drawn_regular_graph_is_regular(n, degree):
    assert drawn(nc.RandomRegular(n, degree), 1).degree() == [degree] * n


def test_a_block_model_draws_what_it_samples():
    ensemble = nc.BlockModel(CLUB, "side")
    assert drawn(ensemble, 1).get_edgelist() == sorted(ensemble.sample(1).get_edgelist())


@pytest.mark.parametrize("ensemble", ENSEMBLES, ids=repr)
def test_the_seed_alone_decides_and_a_cascade_is_the_first_replicate(ensemble):
    copy = pickle.loads(pickle.dumps(ensemble))
    first, again, other = drawn(ensemble, 1), drawn(copy, 1), drawn(ensemble, 2)
    assert first.get_edgelist() == again.get_edgelist() != other.get_edgelist()
    run = {"thresholds": nc.Uniform(), "p": 0.1, "rng": 3}
    one, two = (
        nc.sweep(ensemble, replicates=5, per_replicate=True, workers=w, **run) for w in (1, 2)
    )
    assert one.equals(two)
    assert nc.cascade(ensemble, **run).cascade_size == one["cascade_size"][0]


def test_a_cascade_hands_out_the_graph_that_it_ran_on_with_the_nodes_attributes():
    cascade = nc.cascade(nc.Rewired(CLUB), nc.Count(2), initiators=["m0", "m33"], rng=1)
    for graph in cascade.graph, pickle.loads(pickle.dumps(cascade)).graph:
        assert [v.attributes() for v in graph.vs] == [v.attributes() for v in CLUB.vs]
        assert nc.cascade(graph, nc.Count(2), initiators=["m0", "m33"]).nodes.equals(cascade.nodes)


def test_names_and_attributes_pick_nodes_on_every_draw():
    run = {"thresholds": nc.Count(99), "by": "side", "replicates": 4}
    table = nc.sweep(nc.Rewired(CLUB), p=0.5, within=nc.Where("side", "right"), **run)
    assert table["cascade_size"].tolist() == [0, 1]
    table = nc.sweep(nc.Rewired(CLUB), initiator_count=1, strategy="degree", **run)
    assert table["cascade_size"].tolist() == [0, 1 / 17]


def test_graphs_are_drawn_off_the_callers_thread(monkeypatch):
    threads, draw = set(), nc.ErdosRenyi._adjacency
    monkeypatch.setattr(
        nc.ErdosRenyi, "_adjacency", lambda *a: threads.add(threading.get_ident()) or draw(*a)
    )
    nc.sweep(nc.ErdosRenyi(50, 4), 0.5, 0.1, replicates=3)
    assert threads
    assert threading.get_ident() not in threads


@pytest.mark.parametrize("ensemble", [nc.RandomRegular(100, 30), nc.Rewired(CLUB)], ids=repr)
def test_a_draw_ends_once_its_run_is_cancelled(ensemble):
    def work(block, cancelled):
        cancelled[0] = 1
        ensemble._prepared(1)

    with pytest.raises(CancelledError):
        run_batch(work, [range(1)], new_flag())


def test_a_checkpoint_is_extended_only_under_its_stream_version(tmp_path, monkeypatch):
    def sweep(replicates):
        path = tmp_path / "run.npz"
        return nc.sweep(ENSEMBLES[0], 0.3, 0.1, replicates=replicates, rng=1, checkpoint=path)

    sweep(3)
    stored = sweep(5)
    monkeypatch.setattr(nc.ErdosRenyi, "_stream_version", 99)
    assert sweep(5).equals(stored)
    with pytest.raises(ValueError, match="random streams"):
        sweep(6)
    assert nc.read_checkpoint(tmp_path / "run.npz").equals(stored)
