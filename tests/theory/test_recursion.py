"""Tree-like theory against the equations written out, and at its limits."""

import igraph as ig
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import netcascade as nc
from netcascade import theory
from tests import strategies

ER, NORMAL = nc.ErdosRenyi(10_000, 10), nc.TruncatedNormal(0.5, 0.2)
CLUB = ig.Graph.Famous("Zachary")
SIDE = np.repeat([0, 1], 17)


def written_out(graph, cdfs, p, steps, block):
    """Return each node's chance at each step, with one q and one cdf for each block."""
    degree, adjacency = np.array(graph.degree()), np.array(graph.get_adjacency().data)

    def active(q, left_out):
        m = np.arange(degree.max() + 1)
        k = degree[:, None]
        met = np.choose(block[:, None], [cdf(m / np.maximum(k, 1)) for cdf in cdfs])
        binomial = stats.binom.pmf(m, np.maximum(k - left_out, 0), q[block][:, None].clip(0, 1))
        return p + (1 - p) * (binomial * met).sum(axis=1)

    member = np.eye(len(cdfs))[block]
    edges, ends = member.T @ adjacency @ member, degree @ member
    q, chances = np.full(len(cdfs), p), [np.full(len(degree), p)]
    for _ in range(steps):
        chances.append(active(q, 0))
        sent = (degree * active(q, 1)) @ member / np.maximum(ends, 1)
        q = edges @ sent / np.maximum(ends, 1)
    return np.array(chances)


@settings(max_examples=30)
@given(strategies.graphs(directed=False), strategies.distributions, st.sampled_from([0, 0.1, 0.6]))
def test_a_trajectory_follows_the_equations(graph, thresholds, p):
    graph.simplify()
    expected = written_out(graph, [thresholds.cdf], p, 4, np.zeros(graph.vcount(), int))
    steps = theory.trajectory(nc.Rewired(graph), thresholds, p, steps=4)
    assert steps["cascade_size"].to_numpy() == pytest.approx(expected.mean(axis=1), abs=1e-12)


def test_each_community_has_its_own_variable():
    forms = [NORMAL, nc.Uniform()]
    expected = written_out(CLUB, [form.cdf for form in forms], 0.1, 200, SIDE)
    by_side = expected.reshape(-1, 2, 17).mean(axis=2)
    thresholds = nc.ByGroup(SIDE, dict(enumerate(forms)))
    network = nc.BlockModel(CLUB, by=SIDE)
    steps = theory.trajectory(network, thresholds, 0.1, by=SIDE, steps=5)
    assert steps["cascade_size"].to_numpy() == pytest.approx(by_side[:6].ravel())
    sizes = theory.final_size(network, thresholds, 0.1, by=SIDE)
    assert sizes.to_dict() == pytest.approx(dict(enumerate(by_side[-1])))


def test_alike_communities_tip_as_one():
    twins = nc.BlockModel(nc.RandomRegular(200, 4).sample(1) * 2, by=np.arange(400) // 200)
    assert theory.tipping_point(twins, nc.Count(2)) == pytest.approx(1 / 9, abs=2e-7)


@pytest.mark.parametrize("p", [0.05, 0.156, 0.157, 0.9])
def test_a_trajectory_ends_at_the_final_size(p):
    steps = theory.trajectory(ER, NORMAL, p)
    assert steps["cascade_size"].iloc[[0, -1]].tolist() == pytest.approx(
        [p, theory.final_size(ER, NORMAL, p)]
    )
    assert steps["rate"].tolist() == [*np.diff(steps["cascade_size"]), 0]


@pytest.mark.parametrize(
    "network", [ER, nc.ErdosRenyi(100, 1), nc.ScaleFree(10_000, 10), nc.Rewired(CLUB)]
)
def test_uniform_thresholds_follow_the_closed_form(network):
    (line,) = theory.uniform_closed_form(network, 0.15).itertuples()
    steps = theory.trajectory(network, nc.Uniform(), 0.15)
    assert theory.final_size(network, nc.Uniform(), 0.15) == pytest.approx(line.cascade_size)
    straight = line.intercept + line.slope * steps["cascade_size"]
    assert steps["rate"].to_numpy() == pytest.approx(straight.to_numpy(), abs=1e-10)


def test_the_closed_form_has_the_published_sizes_and_a_first_step_of_cp():
    lines = theory.uniform_closed_form(ER, [0.05, 0.15, 0.25])
    assert lines["cascade_size"].tolist() == pytest.approx([0.37758, 0.69254, 0.82690], abs=5e-6)
    first_step = lines.eval("intercept + slope * p").to_numpy()
    assert first_step == pytest.approx(lines.eval("(1 - p) * p").to_numpy() * (1 - np.exp(-10)))


@pytest.mark.parametrize("degree", [10_000, 100_000])
def test_huge_degrees_keep_the_closed_form(degree):
    p = np.array([1e-6, 1e-4, 0.3])
    expected = p + (1 - p) * p / (1 - (1 - p) * (1 - 1 / degree))
    sizes = theory.final_size(nc.RandomRegular(10**6, degree), nc.Uniform(), p)
    assert sizes == pytest.approx(expected, rel=1e-7)


def test_huge_degrees_tip_where_the_binomial_tail_says():
    k, q = 10_000, np.linspace(0.47, 0.495, 25_001)
    met = stats.binom.sf(k // 2 - 1, k - 1, q)
    expected = ((q - met) / (1 - met)).max()
    assert theory.tipping_point(nc.RandomRegular(10**6, k), 0.5) == pytest.approx(
        expected, abs=1e-9
    )


def test_a_wide_range_of_degrees_is_written_out_too():
    star, p = ig.Graph.Star(20_001), 0.3
    active = np.arange(20_001)
    hub = stats.binom.pmf(active, 20_000, p) @ NORMAL.cdf(active / 20_000)
    first = theory.trajectory(nc.Rewired(star), NORMAL, p, steps=1)["rate"][0]
    assert first == pytest.approx((1 - p) * (hub + 20_000 * p) / 20_001)


@pytest.mark.parametrize("sd", [0.2, 0.26])
def test_the_largest_jump_is_that_of_a_fine_curve(sd):
    thresholds = nc.TruncatedNormal(0.5, sd)
    curve = theory.final_size(ER, thresholds, np.linspace(0, 0.25, 50_001))
    expected = (curve[2000:] - curve[:-2000]).max()
    assert expected - 1e-9 <= theory.max_jump(ER, thresholds, 0.01) <= expected + 1e-4


def test_a_sweep_labels_each_final_size():
    table = theory.sweep({"a": ER, "b": nc.Rewired(CLUB)}, [NORMAL, nc.Uniform()], [0.1, 0.15])
    assert table["network"].tolist() == ["a"] * 4 + ["b"] * 4
    assert table["cascade_size"][[0, 1, 3]].tolist() == pytest.approx(
        [0.1634, 0.3293, 0.6925], abs=5e-5
    )
    simulated = nc.sweep({"a": CLUB}, NORMAL, 0.1, replicates=1)
    assert list(table) == list(simulated.loc[:, :"cascade_size"])


def test_the_degrees_of_the_users_own_ensemble_are_pooled():
    def sparse_or_dense(rng):
        return nc.RandomRegular(100, 2 if rng.random() < 0.5 else 5).sample(rng)

    ensemble = nc.Ensemble(sparse_or_dense)
    size = theory.final_size(ensemble, nc.Uniform(), 0.1)
    # Mean degrees of 3 and 4 are over four standard errors of 200 samples from 3.5.
    low, high = (0.1 + 0.09 / (1 - 0.9 * (1 - 1 / z)) for z in (3, 4))
    assert low < size < high
    assert theory.final_size(nc.Ensemble(sparse_or_dense), nc.Uniform(), 0.1) == size


def test_one_way_arcs_leave_no_neighbour_out():
    circulant = ig.Graph([(v, (v + d) % 20) for v in range(20) for d in (1, 2)], directed=True)
    # Both neighbours are needed, so S = p + (1 − p)S², whose smaller root is p / (1 − p).
    assert theory.final_size(nc.Rewired(circulant), 1, 0.2) == pytest.approx(0.25)


def test_without_edges_only_the_initiators_are_active():
    assert theory.final_size(nc.Rewired(ig.Graph(3)), NORMAL, [0, 0.4, 1]) == pytest.approx(
        [0, 0.4, 1]
    )
    assert theory.tipping_point(nc.Rewired(ig.Graph(3)), NORMAL) is None


def test_sizes_take_the_shape_of_p():
    assert isinstance(theory.final_size(ER, NORMAL, 0.1), float)
    assert theory.final_size(ER, NORMAL, np.full((2, 3), 0.1)).shape == (2, 3)
    assert isinstance(
        theory.final_size(nc.Rewired(CLUB), NORMAL, [0.1, 0.2], by=SIDE), pd.DataFrame
    )


WEIGHTED = nc.Rule(weights="weight")


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: theory.final_size(nc.Rewired(CLUB), 0.5, 0.1, rule=WEIGHTED), "weights"),
        (lambda: theory.tipping_point(nc.Rewired(CLUB), 0.5, rule=WEIGHTED), "weights"),
        (lambda: theory.cascade_condition(nc.Rewired(CLUB), 0.5, rule=WEIGHTED), "weights"),
        (lambda: theory.final_size(nc.ErdosRenyi(3, 1), [0.1, 0.2, 0.3], 0.1), "each node"),
        (lambda: theory.final_size(nc.Rewired(CLUB), 0.5, 0.6, within=SIDE == 0), "within"),
        (lambda: theory.final_size(nc.Rewired(CLUB), 0.5, 20), "p=20"),
        (lambda: theory.trajectory(nc.Rewired(CLUB), 0.5, [0.1, 0.2]), "one p"),
        (lambda: theory.trajectory(nc.Rewired(CLUB), 0.5, 0.1, spontaneous=0.1), "steps"),
        (lambda: theory.max_jump(nc.Rewired(CLUB), 0.5, 0), "dp"),
        (lambda: theory.uniform_closed_form(nc.BlockModel(CLUB, SIDE), 0.1), "communities"),
        (
            lambda: theory.uniform_closed_form(nc.Rewired(ig.Graph.Ring(9, directed=True)), 0.1),
            "undirected",
        ),
    ],
)
def test_where_an_assumption_fails_theory_refuses(call, words):
    with pytest.raises(ValueError, match=words):
        call()
