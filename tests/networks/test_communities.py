"""Finding communities."""

import random

import igraph as ig
import numpy as np
import pytest

import netcascade as nc
from netcascade.networks.communities import _METHODS

CLIQUES = ig.Graph.Full(5) + ig.Graph.Full(6) + (4, 5)


@pytest.mark.parametrize("method", _METHODS)
def test_every_method_parts_two_cliques_and_puts_the_larger_first(method):
    options = {"no_of_communities": 2} if method == "fluid_communities" else {}
    found = nc.find_communities(CLIQUES, method=method, **options)
    assert found.membership == [1] * 5 + [0] * 6


def test_leiden_nears_the_highest_modularity_of_the_karate_club():
    karate = ig.Graph.Famous("Zachary")
    best = karate.community_optimal_modularity().modularity
    assert nc.find_communities(karate).modularity == pytest.approx(best, abs=0.005)


def test_a_seed_repeats_and_global_state_is_untouched():
    ring, state = ig.Graph.Ring(200), random.getstate()
    first, again, other = (nc.find_communities(ring, rng=rng).membership for rng in (1, 1, 2))
    assert first == again != other
    assert nc.find_communities(ring).membership == nc.find_communities(ring).membership
    assert random.getstate() == state


def test_weights_count_only_when_named():
    square = ig.Graph.Ring(4)
    square.es["weight"] = [1, 9, 1, 9]
    assert nc.find_communities(square, weights="weight").membership == [0, 1, 1, 0]
    heavy_bridge = CLIQUES.copy()
    heavy_bridge.es["weight"] = [1] * (CLIQUES.ecount() - 1) + [1000]
    assert nc.find_communities(heavy_bridge).sizes() == [6, 5]


def test_directions_and_repeats_are_ignored_and_the_graph_is_left_alone():
    graph = CLIQUES.as_directed("acyclic") + [(4, 5)] * 50
    found = nc.find_communities(graph, method="fastgreedy")
    assert (found.sizes(), found.graph.ecount()) == ([6, 5], CLIQUES.ecount() + 50)


def test_without_edges_each_node_stands_alone():
    assert nc.find_communities(ig.Graph(3)).membership == [0, 1, 2]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"method": "lieden"}, "Did you mean 'leiden'"),
        ({"method": []}, "is not one of"),
        ({"weights": np.array(["v", "w"])}, "not an edge attribute"),
        ({"weights": "w"}, "not an edge attribute"),
        ({"method": "spinglass"}, "fails on this graph"),
    ],
)
def test_bad_arguments(options, cause):
    with pytest.raises(ValueError, match=cause):
        nc.find_communities(CLIQUES + CLIQUES, **options)


@pytest.mark.parametrize("method", ["leiden", "walktrap", "spinglass", "optimal_modularity"])
def test_an_option_that_the_method_lacks_is_refused_by_name(method):
    with pytest.raises(TypeError, match=f"method='{method}' has no option 'trials'"):
        nc.find_communities(ig.Graph(3), method=method, trials=2)


def test_an_option_that_igraph_hands_on_to_its_core_is_taken():
    assert nc.find_communities(CLIQUES, method="spinglass", spins=2).sizes() == [6, 5]
