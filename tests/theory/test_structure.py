"""Theory for triangles, communities, correlations and directions, and where it is refused."""

from functools import partial

import igraph as ig
import numpy as np
import pytest
from scipy import optimize, stats

import netcascade as nc
from netcascade import theory
from netcascade._base.errors import NotApplicableError

N, NORMAL = 10**5, nc.TruncatedNormal(0.4, 0.2)
CLIQUES = ig.disjoint_union([ig.Graph.Full(5)] * 60)
STARS = ig.disjoint_union([ig.Graph.Star(4)] * 100)


def test_triangles_give_the_values_of_hackett_melnik_and_gleeson():
    size = theory.final_size(nc.Clustered(N, 3, 1), stats.norm(0.28, 0.1), 0)
    assert size == pytest.approx(0.74914, abs=1e-5)
    sizes = [theory.final_size(nc.Clustered(N, 6, share), 0.5, 0.15) for share in (0, 0.5, 1)]
    assert sizes == pytest.approx([0.20667, 0.21733, 0.27975], abs=1e-5)


@pytest.mark.parametrize(
    "predict",
    [
        lambda network: theory.trajectory(network, NORMAL, 0.1, steps=5)["cascade_size"].tolist(),
        partial(theory.cascade_condition, thresholds=0.18),
        partial(theory.cascade_probability, thresholds=0.18, rule=nc.Rule(immune_fraction=0.1)),
    ],
)
@pytest.mark.parametrize(
    "network", [nc.Clustered(N, 3, 1e-9), nc.ConfigurationModel(N, stats.poisson(3))], ids=repr
)
def test_other_routes_to_poisson_degrees_agree_with_erdos_renyi(network, predict):
    assert predict(network) == pytest.approx(predict(nc.ErdosRenyi(N, 3)), abs=1e-7)


@pytest.mark.parametrize(
    ("network", "offspring"),
    [
        (nc.Clustered(N, 2, 1), lambda x: np.exp(x**2 - 1)),
        (nc.ErdosRenyi(N, 2, directed=True), lambda x: np.exp(2 * (x - 1))),
    ],
    ids=["triangles", "directed"],
)
def test_simple_contagion_is_global_as_often_as_a_branching_process_survives(network, offspring):
    survives = 1 - optimize.brentq(lambda x: offspring(x) - x, 0, 0.9)
    assert theory.cascade_condition(network, nc.Count(1)) == pytest.approx(2)
    assert theory.cascade_probability(network, nc.Count(1)) == pytest.approx(survives)
    assert theory.final_size(network, nc.Count(1), 1e-9) == pytest.approx(survives, abs=1e-6)


def test_with_triangles_the_condition_tells_where_a_vanishing_seed_spreads():
    _, high = theory.cascade_window(0.18, network=lambda z: nc.Clustered(N, z, 1), between=(1, 9))
    inside, outside = (
        theory.final_size(nc.Clustered(N, high + step, 1), 0.18, 1e-9) for step in (-0.02, 0.02)
    )
    assert inside > 0.9 > 1e-5 > outside


def test_a_cascade_crosses_communities_only_at_a_middling_mixing():
    """Nematzadeh et al. 2014."""
    networks = nc.grid(nc.PlantedPartition, 1000, 20, mixing=[0.2, 0.22, 0.29, 0.32])
    table = theory.sweep(networks, 0.4, 0.17, within=nc.Where("community", 0))
    assert (table["cascade_size"] > 0.99).tolist() == [False, True, True, False]


def test_degree_correlations_make_theory_exact_on_stars():
    # A hub needs one leaf and a leaf its hub, so a star adopts if any of its four nodes starts.
    size = theory.final_size(nc.Rewired(STARS, keep="degree-correlations"), nc.Count(1), 0.1)
    assert size == pytest.approx(1 - 0.9**4)


def test_a_long_tail_is_thinned_out_without_changing_the_mean_degree():
    network = nc.ConfigurationModel(3000, stats.zipf(2.5))
    chances = stats.zipf(2.5).pmf(np.arange(3000))
    z = chances @ np.arange(3000) / chances.sum()
    assert theory.uniform_closed_form(network, 0)["slope"].item() == pytest.approx(-1 / z)


@pytest.mark.parametrize(
    ("network", "options"),
    [
        (nc.Clustered(20_000, 5, 0.8), {"steps": 3, "spontaneous": 0.01}),
        (nc.Clustered(20_000, 5, 0.8), {"within": range(8000), "by": np.arange(20_000) < 5000}),
        (nc.ErdosRenyi(20_000, 4, directed=True), {"steps": 3}),
        (nc.PlantedPartition(20_000, 6, 0.1, 3), {"within": range(6000), "steps": 2}),
    ],
)
def test_theory_meets_simulation(network, options):
    table = nc.sweep(network, NORMAL, 0.2, theory=True, replicates=30, rng=1, **options)
    assert (abs(table["cascade_size"] - table["predicted"]) < 4 * table["stderr"]).all()


@pytest.mark.parametrize(
    "network",
    [
        nc.SmallWorld(100, 4, 0.5),
        nc.Rewired(CLIQUES, fraction=0.5),
        nc.PlantedPartition(1000, 8, 0.1, communities=100),
    ],
    ids=repr,
)
@pytest.mark.parametrize(
    "predict",
    [
        *(partial(f, thresholds=0.3, p=0.1) for f in (theory.final_size, theory.trajectory)),
        *(partial(f, thresholds=0.3) for f in (theory.tipping_point, theory.cascade_condition)),
        partial(theory.cascade_probability, thresholds=0.3),
        partial(theory.max_jump, thresholds=0.3, dp=0.1),
        partial(theory.uniform_closed_form, p=0.1),
        theory.critical_sd,
        lambda network: theory.cascade_window(0.3, network=lambda z: network),
        partial(nc.sweep, thresholds=0.3, p=0.1, theory=True),
    ],
)
def test_short_cycles_are_refused_everywhere(network, predict):
    with pytest.raises(NotApplicableError, match="No theory here is right"):
        predict(network)


def test_a_lattice_with_all_edges_moved_has_the_theory_of_its_degrees():
    assert theory.tipping_point(nc.SmallWorld(1000, 4, 1), nc.Count(2)) == pytest.approx(1 / 9)


def test_triangles_refuse_what_they_would_get_wrong():
    with pytest.raises(NotApplicableError, match="promptness"):
        theory.trajectory(nc.Clustered(N, 3, 1), 0.3, 0.1, promptness=0.5)
    with pytest.raises(NotApplicableError, match="triangles"):
        theory.uniform_closed_form(nc.Clustered(N, 3, 1), 0.1)
