"""The column ``predicted`` beside simulations, on networks large enough for theory to hold."""

import igraph as ig
import numpy as np
import pytest

import netcascade as nc

N = 4000
ER, NORMAL = nc.ErdosRenyi(N, 6), nc.TruncatedNormal(0.5, 0.2)
HALF = np.arange(N) < N // 2
CLUB = ig.Graph.Famous("Zachary")
# Theory is the limit of many nodes. Away from a tipping point, a mean differs by a few nodes.
FINITE_SIZE = 10 / N


def two_blocks():
    chances = np.array([[8, 1], [1, 3]]) / (N / 2)
    return nc.Ensemble(ig.Graph.SBM, chances.tolist(), [N // 2] * 2).sample(1)


def directed():
    """Those who hear many also tell many, which theory must not average away."""
    degrees = np.where(HALF, 8, 2).tolist()
    return nc.Ensemble(ig.Graph.Degree_Sequence, degrees, degrees).sample(1)


def own_thresholds():
    graph = ER.sample(1)
    return nc.Rewired(graph), np.where(np.array(graph.degree()) > 6, 0.7, 0.35)


CASES = {
    "plain": lambda: (ER, NORMAL, {}),
    "strict": lambda: (ER, 0.5, {"rule": nc.Rule(strict=True)}),
    "counts": lambda: (nc.RandomRegular(N, 5), nc.Count(3), {}),
    "independent cascade": lambda: (ER, nc.IndependentCascade(0.2), {}),
    "scale-free": lambda: (nc.ScaleFree(N, 6), nc.Uniform(), {}),
    "drawn immune": lambda: (ER, nc.Uniform(), {"rule": nc.Rule(immune_fraction=0.3)}),
    "named immune": lambda: (ER, nc.Uniform(), {"rule": nc.Rule(immune=range(1000)), "by": HALF}),
    "groups": lambda: (ER, nc.ByGroup(HALF, {True: 0.7, False: nc.Uniform()}), {"by": HALF}),
    "blocks": lambda: (
        nc.BlockModel(two_blocks(), HALF),
        nc.Uniform(),
        {"by": HALF, "within": HALF},
    ),
    "directed": lambda: (nc.Rewired(directed()), NORMAL, {}),
    "directed blocks": lambda: (nc.BlockModel(directed(), HALF), NORMAL, {"by": HALF}),
    "a threshold for each node": lambda: (*own_thresholds(), {}),
}


def assert_agree(measured, predicted, stderr):
    np.testing.assert_array_less(np.abs(measured - predicted), 4 * stderr + FINITE_SIZE)


@pytest.mark.parametrize("case", CASES)
def test_final_sizes(case):
    network, thresholds, options = CASES[case]()
    table = nc.sweep(
        network,
        thresholds,
        [0.05, 0.4],
        theory=True,
        replicates=256,
        graphs=8,
        rng=1,
        **options,
    )
    assert_agree(table["cascade_size"], table["predicted"], table["stderr"])


def test_given_initiators_are_never_drawn_immune():
    options = {"initiators": range(400), "rule": nc.Rule(immune_fraction=0.3)}
    table = nc.sweep(ER, nc.Uniform(), theory=True, replicates=128, graphs=8, rng=1, **options)
    assert_agree(table["cascade_size"], table["predicted"], table["stderr"])


@pytest.mark.parametrize(
    ("p", "spontaneous", "immune"), [(0.1, 0, 0), (0, 0.01, 0), (0, 0.02, 0.4), (0.05, 0.02, 0.2)]
)
def test_each_step_with_outside_influence_and_immune_nodes(p, spontaneous, immune):
    options = {"spontaneous": spontaneous, "steps": 12, "rule": nc.Rule(immune_fraction=immune)}
    table = nc.phase_space(ER, nc.Uniform(), p, theory=True, replicates=24, rng=1, **options)
    steps = table.groupby("step")
    predicted = nc.theory.trajectory(ER, nc.Uniform(), p, **options)["cascade_size"].to_numpy()
    assert steps["predicted"].first().to_numpy() == pytest.approx(predicted)
    assert_agree(steps["cascade_size"].mean(), predicted, steps["cascade_size"].sem())


def test_outside_influence_alone_is_a_geometric_wait():
    rule = nc.Rule(immune_fraction=0.25)
    steps = nc.theory.trajectory(nc.ErdosRenyi(8, 0), 0.5, 0, spontaneous=0.1, steps=5, rule=rule)
    assert steps["cascade_size"].to_numpy() == pytest.approx(0.75 * (1 - 0.9 ** np.arange(6)))


def test_a_response_is_predicted_at_every_count():
    rule = nc.Rule(immune_fraction=0.1)
    curve = nc.response(
        ER, nc.Uniform(), theory=True, rule=rule, replicates=64, graphs=8, rng=1
    ).curve
    assert curve["predicted"].iloc[[0, -1]].tolist() == pytest.approx([0, 0.9])
    some = curve.iloc[::200]
    assert_agree(some["cascade_size"], some["predicted"], some["stderr"])


def test_each_replicate_of_a_grid_gets_its_own_cells_prediction():
    forms, p = [NORMAL, nc.Uniform()], [0.3, 0.1]
    table = nc.sweep(CLUB, forms, p, theory=True, per_replicate=True, replicates=3)
    expected = nc.theory.sweep(nc.Rewired(CLUB), forms, p)["cascade_size"].repeat(3)
    assert table["predicted"].tolist() == pytest.approx(expected.tolist())


@pytest.mark.parametrize("simulate", [nc.sweep, nc.phase_space, nc.response])
def test_a_strategy_is_simulated_but_never_predicted(simulate):
    start = {} if simulate is nc.response else {"initiator_count": 1}
    result = simulate(CLUB, 0.5, strategy="degree", replicates=2, **start)
    table = result.curve.head(2) if simulate is nc.response else result
    assert table["cascade_size"].iloc[-1] == pytest.approx(14 / 34)  # from node 33 alone
    with pytest.raises(ValueError, match="strategy"):
        simulate(CLUB, 0.5, strategy="degree", theory=True, **start)


def test_asynchronous_steps_are_not_predicted():
    with pytest.raises(ValueError, match="asynchronous"):
        nc.phase_space(CLUB, 0.5, 0.1, update="asynchronous", theory=True, replicates=2)
