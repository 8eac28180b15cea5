"""No prediction outside its range: it is right, missing or refused."""

import igraph as ig
import numpy as np
import pytest

import netcascade as nc
from netcascade import theory

CLUB = ig.Graph.Famous("Zachary")


def predicted(network, counts, **options):
    run = {"theory": True, "replicates": 1, "rng": 1}
    return nc.sweep(network, 0.18, initiator_count=counts, **run, **options)["predicted"].to_numpy()


@pytest.mark.parametrize(
    "predict",
    [
        lambda graph: theory.final_size(graph, 0.5, 0.2),
        lambda graph: theory.final_size(graph, 0.5, 0.2, finite=True),
        lambda graph: theory.sweep([nc.ErdosRenyi(100, 3), graph], 0.5, 0.2),
        lambda graph: theory.trajectory(graph, 0.5, 0.2),
        lambda graph: theory.tipping_point(graph, 0.5),
        lambda graph: theory.max_jump(graph, 0.5, 0.1),
        lambda graph: theory.cascade_condition(graph, 0.5),
        lambda graph: theory.cascade_probability(graph, 0.5),
        lambda graph: theory.cascade_window(0.2, network=lambda z: graph),
        lambda graph: theory.uniform_closed_form(graph, 0.2),
        theory.critical_sd,
    ],
)
def test_a_bare_graph_is_refused(predict):
    with pytest.raises(nc.NotApplicableError, match=r"nc\.Rewired\(graph\).*nc\.BlockModel"):
        predict(CLUB)


@pytest.mark.parametrize(
    ("network", "words"),
    [
        (nc.BlockModel(ig.Graph.Full(3) * 100), "short cycles"),
        (nc.BlockModel(ig.Graph.Ring(30) * 10, np.arange(300) // 30), "short cycles"),
        (nc.BlockModel(ig.Graph.Full(60) * 4), "short cycles"),
        (nc.Rewired(CLUB, keep="communities"), "short cycles"),
        (nc.Ensemble(ig.Graph.Lattice, [30, 30]), "short cycles"),
        (nc.Ensemble(lambda: ig.Graph.Star(4) * 100), "assortativity"),
        (nc.Ensemble(lambda: ig.Graph.Erdos_Renyi(500, m=900).as_directed()), "mutual"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_an_ensemble_that_is_unlike_a_random_tree_is_refused(network, words):
    with pytest.raises(nc.NotApplicableError, match=words):
        theory.final_size(network, 0.3, 0.01)


def test_a_random_ensemble_of_the_users_own_is_not():
    own = nc.Ensemble(ig.Graph.Erdos_Renyi, 2000, m=10_000)
    assert theory.final_size(own, nc.Uniform(), 0.15) == pytest.approx(0.69254, abs=1e-3)


def test_a_few_initiators_each_have_their_chance():
    network = nc.ErdosRenyi(5000, 5.5)
    chance, size = theory.cascade_probability(network, 0.18), theory.final_size(network, 0.18, 1e-3)
    counts = np.array([1, 2, 5, 500])
    assert predicted(network, counts) == pytest.approx(
        size * (1 - (1 - chance) ** counts), abs=2e-3
    )
    assert predicted(network, 2) == pytest.approx(0.61, abs=0.005)


def test_at_the_edge_of_the_window_a_few_initiators_have_no_limit():
    assert np.isnan(predicted(nc.ErdosRenyi(5000, 5.75), [2, 10, 100])).tolist() == [1, 1, 0]


def test_a_course_that_is_not_sure_is_not_predicted():
    assert np.isnan(predicted(nc.ErdosRenyi(5000, 5.5), [1, 2, 50], steps=30)).tolist() == [1, 1, 0]


@pytest.mark.parametrize("options", [{}, {"within": range(2000)}], ids=str)
def test_communities_that_a_cascade_may_miss_leave_it_missing(options):
    apart, tied = (nc.PlantedPartition(4000, 4, mixing, communities=4) for mixing in (0, 0.1))
    assert np.isnan(predicted(apart, [1, 2, 100], **options)).tolist() == [1, 1, 0]
    assert not np.isnan(predicted(tied, [1, 2, 100], **options)).any()


def test_a_cascade_that_cannot_leave_its_community_is_predicted():
    apart = nc.PlantedPartition(4000, 4, mixing=0, communities=4)
    whole = predicted(nc.ErdosRenyi(4000, 4), 1)
    assert predicted(apart, 1, within=range(1000)) == pytest.approx(whole / 4, abs=2e-3)


@pytest.mark.parametrize(
    "network",
    [nc.ErdosRenyi(10_000, 5.9), nc.Layers(dict.fromkeys("ab", nc.ErdosRenyi(10_000, 8.5)))],
)
def test_one_initiator_just_outside_the_window_is_not_promised_a_global_cascade(network):
    table = nc.sweep(network, 0.18, initiator_count=[1, 100], theory=True, replicates=50, rng=1)
    assert table["cascade_size"][0] < 0.4
    assert np.isnan(table["predicted"][0])
    assert table["predicted"][1] == pytest.approx(table["cascade_size"][1], abs=0.01)
