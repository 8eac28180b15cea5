"""Weights, immune nodes, outside influence and asynchronous updating."""

import math
from fractions import Fraction

import igraph as ig
import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy import stats

import netcascade as nc
from tests import reference, strategies

KARATE = ig.Graph.Famous("Zachary")
tenths = st.integers(0, 12).map(lambda w: Fraction(w, 10))


def steps_of(cascade):
    return cascade.nodes["step"].dropna().to_dict()


def weighted(graph, weights):
    graph = graph.copy()
    graph.es["w"] = weights
    return graph


@pytest.mark.parametrize("precision", [float, np.float32])
@given(st.data(), strategies.graphs(), st.booleans(), st.booleans())
def test_weights_follow_the_reference_with_exact_ties(precision, data, graph, strict, normalize):
    weights = [data.draw(tenths) for _ in graph.es]
    shares = data.draw(strategies.for_each_node(graph, strategies.shares | tenths))
    assume(not normalize or max(shares) <= 1 or any(0 < share < 1 for share in shares))
    initiators = data.draw(strategies.vertices(graph))
    immune = set(data.draw(strategies.vertices(graph))[:2]) - set(initiators)
    rule = nc.Rule(weights="w", strict=strict, normalize=normalize, immune=immune)
    ready = reference.by_share(shares, strict, reference.edge_weights(graph, weights), normalize)
    expected = reference.steps(graph, ready, initiators, immune)

    arguments = weighted(graph, list(map(precision, weights))), list(map(precision, shares))
    assert steps_of(nc.cascade(*arguments, initiators=initiators, rule=rule)) == expected
    table = nc.sweep(*arguments, initiators=initiators, rule=rule, replicates=64)
    assert table["cascade_size"].item() == len(expected) / graph.vcount()


@given(st.data(), strategies.graphs(), strategies.distributions, strategies.seeds)
def test_drawn_thresholds_and_immunity_with_weights_follow_the_reference(data, graph, form, seed):
    weights = [data.draw(st.integers(0, 3)) for _ in graph.es]
    rule = nc.Rule(weights="w", immune_fraction=0.2)
    result = nc.cascade(weighted(graph, weights), form, initiator_count=1, rule=rule, rng=seed)
    nodes = result.nodes
    shares = [Fraction(value).limit_denominator(10**12) for value in nodes["threshold"]]
    ready = reference.by_share(shares, weight=reference.edge_weights(graph, weights))
    starters, immune = (set(nodes.index[nodes[column]]) for column in ("initiator", "immune"))
    assert steps_of(result) == reference.steps(graph, ready, starters, immune)


@pytest.mark.parametrize(
    "thresholds",
    [
        0.5,
        nc.Uniform(),
        nc.TruncatedNormal(0.4, 0.2),
        stats.rv_discrete(values=([0.25, 0.5], [0.5, 0.5])),
        nc.ByGroup([v % 2 for v in range(34)], {0: 0.25, 1: nc.Uniform()}),
    ],
)
def test_equal_weights_give_the_plain_model(thresholds):
    graph, options = weighted(KARATE, 0.7), {"replicates": 20, "rng": 1}
    plain = nc.response(graph, thresholds, **options)
    assert nc.response(graph, thresholds, rule=nc.Rule(weights="w"), **options).curve.equals(
        plain.curve
    )


def test_a_tiny_weight_still_counts():
    star = weighted(ig.Graph.Star(3), [1, 1e-12])
    assert not nc.cascade(star, 1, initiators=1, rule=nc.Rule(weights="w")).nodes["adopted"][0]


def test_exposure_is_the_active_share_of_weight():
    star, options = weighted(ig.Graph.Star(3), [3, 1]), {"initiators": 2}
    assert nc.cascade(star, 0.5, rule=nc.Rule(weights="w"), **options).nodes["exposure"][0] == 0.25
    summed = nc.cascade(star, [2, 2, 2], rule=nc.Rule(weights="w", normalize=False), **options)
    assert summed.nodes["exposure"][0] == 1


@pytest.mark.parametrize("weight", [-1, None, math.nan, math.inf, "3"])
def test_a_bad_weight_is_an_error_that_names_the_edge(weight):
    graph = weighted(ig.Graph.Formula("a - b - c"), [1, weight])
    with pytest.raises(ValueError, match="'b' – 'c'"):
        nc.cascade(graph, 0.5, initiators="a", rule=nc.Rule(weights="w"))


@pytest.mark.parametrize("counts", [nc.Count(2), nc.IndependentCascade(0.1)])
def test_counts_refuse_weights(counts):
    with pytest.raises(ValueError, match=r"weights.*counts neighbours"):
        nc.sweep(weighted(KARATE, 1), counts, 0.1, rule=nc.Rule(weights="w"))


@given(st.data(), strategies.graphs(), strategies.distributions, strategies.seeds)
def test_immune_nodes_follow_the_reference_in_every_analysis(data, graph, thresholds, seed):
    n = graph.vcount()
    named, drawn = (
        data.draw(strategies.vertices(graph))[: n // 3],
        data.draw(st.integers(0, n // 3)),
    )
    count = data.draw(st.integers(0, n - len(named) - drawn))
    options = {"rule": nc.Rule(immune=named, immune_fraction=drawn / n), "rng": seed}
    result = nc.cascade(graph, thresholds, initiator_count=count, **options)
    nodes = result.nodes
    starters, immune = (set(nodes.index[nodes[column]]) for column in ("initiator", "immune"))

    assert (len(starters), len(immune)) == (count, len(named) + drawn)
    assert immune >= set(named)
    assert immune.isdisjoint(starters)
    ready = reference.by_count(nodes["need"])
    assert steps_of(result) == reference.steps(graph, ready, starters, immune)
    table = nc.sweep(
        graph, thresholds, initiator_count=count, per_replicate=True, replicates=64, **options
    )
    curve = nc.response(graph, thresholds, replicates=1, **options).curve["cascade_size"]
    assert table["cascade_size"][0] == curve[count] == result.cascade_size
    assert curve.iloc[-1] == (n - len(immune)) / n
    assert len(curve) == n - len(immune) + 1


def test_every_node_is_equally_likely_to_be_immune_but_given_initiators_never():
    rule, nodes = nc.Rule(immune_fraction=0.3), list(range(10))
    table = nc.sweep(ig.Graph(10), 0, initiators=[0], by=nodes, rule=rule, rng=1)
    assert table["cascade_size"][0] == 1
    assert (abs(table["cascade_size"][1:] - 6 / 9) < 4 * table["stderr"][1:]).all()


def test_immune_nodes_cannot_start():
    with pytest.raises(ValueError, match="Immune nodes cannot be initiators: 3"):
        nc.cascade(KARATE, 0.5, initiators=[2, 3], rule=nc.Rule(immune=3))
    with pytest.raises(ValueError, match="only 17 nodes can start"):
        nc.sweep(KARATE, 0.5, 0.6, rule=nc.Rule(immune_fraction=0.5))
    with pytest.raises(ValueError, match="immune_fraction"):
        nc.cascade(KARATE, 0.5, initiators=0, rule=nc.Rule(immune_fraction=1))


@given(st.data(), strategies.graphs(), strategies.distributions, strategies.seeds)
def test_outside_influence_follows_the_reference(data, graph, thresholds, seed):
    initiators = data.draw(strategies.vertices(graph))[:2]
    immune = set(data.draw(strategies.vertices(graph))[:2]) - set(initiators)
    options = {"initiators": initiators, "spontaneous": 0.15, "steps": 6, "rng": seed}
    # Where no threshold can be met, the steps are those of outside influence alone.
    unprompted = steps_of(nc.cascade(graph, nc.Count(99), **options))
    result = nc.cascade(graph, thresholds, rule=nc.Rule(immune=immune), **options)
    ready = reference.by_count(result.nodes["need"])
    expected = reference.steps(graph, ready, initiators, immune, unprompted)
    assert steps_of(result) == {v: step for v, step in expected.items() if step <= 6}
    assert result.phase_space["step"].tolist() == list(range(7))


@pytest.mark.parametrize("update", ["synchronous", "asynchronous"])
def test_outside_influence_alone_leaves_a_geometric_share(update):
    options = {"spontaneous": 0.2, "steps": 5, "update": update, "replicates": 200, "rng": 1}
    sizes = nc.phase_space(ig.Graph(500), 0.5, 0, **options).groupby("step")["cascade_size"]
    assert (abs(sizes.mean() - (1 - 0.8 ** np.arange(6))) <= 4 * sizes.sem()).all()


@pytest.mark.parametrize("update", ["synchronous", "asynchronous"])
def test_certain_outside_influence_converts_everyone_at_step_one(update):
    result = nc.cascade(KARATE, 1, 0, spontaneous=1, steps=2, update=update)
    assert result.phase_space["cascade_size"].tolist() == [0, 1, 1]


def test_a_horizon_stops_a_cascade_and_outside_influence_needs_one():
    path = ig.Graph.Lattice([10], circular=False)
    assert steps_of(nc.cascade(path, 0.5, initiators=0, steps=2)) == {0: 0, 1: 1, 2: 2}
    assert nc.cascade(path, 0.5, initiators=0, steps=0).cascade_size == 0.1
    with pytest.raises(ValueError, match="steps="):
        nc.cascade(path, 0.5, initiators=0, spontaneous=0.1)


@given(st.data(), strategies.graphs(), strategies.distributions, strategies.seeds)
def test_asynchronous_updating_ends_alike_and_nobody_adopts_before_ready(data, graph, form, seed):
    options = {"initiators": data.draw(strategies.vertices(graph))[:3], "rng": seed}
    result = nc.cascade(graph, form, update="asynchronous", **options)
    nodes, time = result.nodes, result.nodes["time"]
    assert nodes["adopted"].equals(nc.cascade(graph, form, **options).nodes["adopted"])
    for v, others in enumerate(reference.influencers(graph)):
        if time[v] > 0:
            assert sum(time[u] < time[v] for u in others) >= nodes["need"][v]
    table = nc.phase_space(graph, form, update="asynchronous", replicates=1, **options)
    assert table[["step", "cascade_size", "rate"]].equals(result.phase_space)


def test_a_ready_node_waits_an_exponential_time_of_mean_one():
    path = ig.Graph.Lattice([3000], circular=False)
    time = nc.cascade(path, 0.5, initiators=0, update="asynchronous", rng=1).nodes["time"]
    assert stats.kstest(np.diff(time), "expon").pvalue > 1e-4
