"""The named rankings as strategies of sweeps and responses."""

import igraph as ig
import pytest

import netcascade as nc


def test_the_tipping_point_falls_from_random_to_core_to_degree():
    """Singh et al. (2013). Rankings that know the thresholds lower it further."""
    random, core, degree, balanced = (
        nc.response(nc.ErdosRenyi(2000, 10), 0.5, strategy=name, replicates=20, rng=1).tipping_point
        for name in ("random", "core", "degree", "balanced-index")
    )
    assert random == pytest.approx(0.2526, abs=0.015)
    assert random > core > degree > balanced


@pytest.mark.parametrize("strategy", ["collective-influence", "balanced-index"])
def test_an_adaptive_ranking_passes_over_those_whom_it_has_converted(strategy):
    """The clique holds all the highest degrees, but one of its nodes converts it."""
    graph = ig.Graph.Full(6) + ig.Graph.Ring(4)
    table = nc.sweep(graph, 0.2, initiator_count=2, strategy=["degree", strategy], rng=1)
    assert table["cascade_size"].tolist() == [0.6, 1]
    within = nc.sweep(graph, 0.2, initiator_count=2, within=range(6), strategy=strategy)
    assert within["cascade_size"].item() == 0.6


def test_the_balanced_index_refuses_thresholds_that_it_cannot_know():
    with pytest.raises(ValueError, match="'balanced-index' needs known thresholds"):
        nc.sweep(ig.Graph.Ring(9), nc.Uniform(), p=0.2, strategy="balanced-index")


@pytest.mark.parametrize("names", [["degre"], ["core", "degre"]])
def test_a_slip_in_a_list_of_strategies_is_not_taken_for_a_node(names):
    with pytest.raises(ValueError, match="Did you mean 'degree'"):
        nc.sweep(nc.datasets.load("karate"), 0.5, p=0.1, strategy=names)
