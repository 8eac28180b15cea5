"""Cascades from one initiator."""

import math

import igraph as ig
import numpy as np
import pytest
from scipy import optimize, stats

import netcascade as nc
from netcascade import theory


@pytest.mark.parametrize("z", [0.5, 3, 8])
@pytest.mark.parametrize(("strict", "vulnerable"), [(False, 5), (True, 4)])
def test_the_condition_sums_over_the_degrees_that_one_neighbour_convinces(z, strict, vulnerable):
    k = np.arange(vulnerable + 1)
    ratio = theory.cascade_condition(nc.ErdosRenyi(1000, z), 0.2, rule=nc.Rule(strict=strict))
    assert ratio == pytest.approx(k * (k - 1) @ stats.poisson.pmf(k, z) / z)


def test_the_condition_of_a_directed_graph_counts_arcs_out():
    circulant = ig.Graph([(v, (v + d) % 20) for v in range(20) for d in (1, 2, 3)], directed=True)
    assert theory.cascade_condition(nc.Rewired(circulant), 1 / 3) == pytest.approx(3)
    assert theory.cascade_condition(nc.Rewired(circulant), 0.34) == 0


def test_the_condition_of_separate_communities_is_that_of_the_most_vulnerable():
    graph = nc.RandomRegular(200, 4).sample(1) + ig.Graph.Ring(200)
    assert theory.cascade_condition(
        nc.BlockModel(graph, [0] * 200 + [1] * 200), 0.25
    ) == pytest.approx(3)


def test_the_window_of_watts():
    assert theory.cascade_window(0.18) == pytest.approx((1.020704, 5.764677), abs=5e-7)


def test_a_window_may_be_closed_or_have_no_end():
    assert theory.cascade_window(0.3) is None
    assert theory.cascade_window(nc.Uniform()) is None
    assert theory.cascade_window(nc.IndependentCascade(0.1)) == pytest.approx((10, math.inf))


def test_the_window_of_a_family_that_lacks_some_mean_degrees():
    def family(z):
        return nc.ScaleFree(2500, z)

    window = theory.cascade_window(0.18, network=family)
    assert [theory.cascade_condition(family(z), 0.18) for z in window] == pytest.approx([1, 1])
    with pytest.raises(ValueError, match="out of reach"):
        theory.cascade_window(0.18, network=family, between=(60, 70))


def test_where_all_are_vulnerable_the_chance_is_that_of_the_giant_component():
    giant = optimize.brentq(lambda s: 1 - math.exp(-1.5 * s) - s, 0.1, 1)
    assert theory.cascade_probability(nc.ErdosRenyi(1000, 1.5), nc.Count(1)) == pytest.approx(giant)


@pytest.mark.parametrize("z", [0.9, 6])
def test_outside_the_window_no_cascade_is_global(z):
    assert theory.cascade_probability(nc.ErdosRenyi(1000, z), 0.18) == 0


def test_the_chance_of_a_global_cascade_is_that_of_simulation():
    network, runs = nc.ErdosRenyi(5000, 3), 640
    table = nc.sweep(
        network, 0.18, initiator_count=1, per_replicate=True, replicates=runs, graphs=10, rng=1
    )
    chance = theory.cascade_probability(network, 0.18)
    stderr = math.sqrt(chance * (1 - chance) / runs)
    assert (table["cascade_size"] > 0.1).mean() == pytest.approx(chance, abs=4 * stderr)


def test_unprompted_adopters_leave_no_single_initiator():
    with pytest.raises(ValueError, match="unprompted"):
        theory.cascade_probability(nc.ErdosRenyi(1000, 3), stats.norm(0.2, 0.1))
