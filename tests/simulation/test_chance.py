"""Noise and promptness, and the outcomes that tell of time and of global cascades."""

from fractions import Fraction

import igraph as ig
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import netcascade as nc
from tests import reference, strategies

G = ig.Graph([(0, 1), (0, 2), (1, 2), (1, 3), (2, 3), (3, 4), (4, 5)])
CLUB = ig.Graph.Famous("Zachary")
NORMAL = nc.TruncatedNormal(0.4, 0.2)


def assert_duration(expected, graph, thresholds, initiators, replicates=20_000, **timing):
    timing = {name: float(v) if isinstance(v, Fraction) else v for name, v in timing.items()}
    options = {"initiators": initiators, "time_to": 1, "replicates": replicates, "rng": 1}
    (row,) = nc.sweep(graph, thresholds, **options, **timing).itertuples()
    assert row.reached == 1
    assert abs(row.time_to - expected) <= 4.5 * row.time_to_stderr + 1e-9


@pytest.mark.parametrize(
    ("graph", "initiators", "promptness", "spontaneous", "expected"),
    [
        (G, [0, 1], 1, 0, 39 / 4),
        (G, [0, 1], Fraction(1, 2), 0, 10.438333),
        (G, [0, 1], Fraction(1, 2), Fraction(1, 10), 6.067634),
        (ig.Graph.Ring(4), [0], 1, 0, 251 / 49),
    ],
)
def test_the_mean_time_until_all_adopt_is_exact(
    graph, initiators, promptness, spontaneous, expected
):
    timing = {"noise": Fraction(1, 4), "promptness": promptness, "spontaneous": spontaneous}
    exact = reference.mean_duration(graph, reference.by_count([2] * 6), initiators, **timing)
    assert exact == pytest.approx(expected, abs=1e-6)
    assert_duration(expected, graph, nc.Count(2), initiators, **timing)


@settings(max_examples=25)
@given(st.data(), strategies.graphs(max_nodes=5))
def test_all_three_causes_follow_the_reference(data, graph):
    counts = data.draw(strategies.for_each_node(graph, st.integers(0, 3)))
    chances = st.sampled_from([0, 0.3, 1])
    timing = {"noise": data.draw(chances), "promptness": data.draw(chances), "spontaneous": 0.05}
    expected = reference.mean_duration(graph, reference.by_count(counts), [0], **timing)
    assert_duration(expected, graph, nc.Count(counts), [0], replicates=3000, **timing)


@pytest.mark.parametrize(
    ("need", "noise", "promptness", "rate"),
    [
        (1, 0, 0.25, 0.25),
        (2, 0.2, 1, 0.2),
        (1, 0.5, 0.5, 0.75),
        (1, 0.5, 1, 1),
        (0, 0.5, 0.5, 0.75),
    ],
)
def test_asynchronous_chances_are_those_at_each_look(need, noise, promptness, rate):
    """The step of an exponential wait is geometric, with the chance 1 − exp(−rate)."""
    timing = {"update": "asynchronous", "noise": noise, "promptness": promptness}
    assert_duration(1 / -np.expm1(-rate), ig.Graph([(0, 1)]), nc.Count(need), [0], **timing)


def test_noise_spares_the_immune_the_unconnected_and_arcs_without_weight():
    graph = ig.Graph(6, [(0, 1), (1, 2), (2, 3), (0, 4)], edge_attrs={"w": [1, 1, 1, 0]})
    rule = nc.Rule(weights="w", immune=[2])
    nodes = nc.cascade(graph, [np.inf] * 6, initiators=0, noise=0.5, rule=rule, rng=1).nodes
    assert nodes.index[nodes["adopted"]].tolist() == [0, 1]


def test_promptness_delays_the_same_adopters():
    prompt, slow = (nc.cascade(CLUB, NORMAL, 0.2, promptness=r, rng=1).nodes for r in (1, 0.2))
    assert prompt["adopted"].equals(slow["adopted"])
    assert (slow["step"] >= prompt["step"]).all()
    assert slow["step"].max() > prompt["step"].max()


def test_a_wait_of_billions_of_steps_costs_nothing_unless_a_table_lists_them():
    path, options = ig.Graph([(0, 1)]), {"noise": 1e-11, "rng": 1}
    assert_duration(1e11, path, nc.Count(2), [0], noise=1e-11)
    step = nc.spread(path, nc.Count(2), [0], **options).nodes["mean_adoption_step"][1]
    assert step == pytest.approx(1e11, rel=0.15)
    for call in (nc.cascade, nc.phase_space):
        with pytest.raises(MemoryError, match="steps="):
            call(path, nc.Count(2), initiators=0, **options)


def test_theory_follows_slow_adopters_and_refuses_noise():
    network, timing = nc.ErdosRenyi(30_000, 6), {"promptness": 0.4, "spontaneous": 0.01, "steps": 6}
    table = nc.phase_space(network, NORMAL, 0.1, theory=True, replicates=6, rng=1, **timing)
    mean = table.groupby("step")[["cascade_size", "predicted"]].mean()
    np.testing.assert_allclose(mean["cascade_size"], mean["predicted"], atol=0.006)
    own = nc.theory.trajectory(network, NORMAL, 0.1, **timing)["cascade_size"]
    np.testing.assert_allclose(own, mean["predicted"])
    with pytest.raises(ValueError, match="cannot honour noise="):
        nc.sweep(network, NORMAL, 0.1, theory=True, noise=0.1)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"noise": 1.5}, "noise=1.5"),
        ({"promptness": 0}, "nobody would ever adopt"),
        ({"promptness": 1e-300}, "at least 1e-12"),
        ({"spontaneous": 0.1}, "steps="),
        ({"time_to": 90}, "time_to=90"),
        ({"global_cutoff": -1}, "global_cutoff=-1"),
    ],
)
def test_impossible_chances_and_shares_are_refused(options, message):
    with pytest.raises(ValueError, match=message):
        nc.sweep(CLUB, 0.5, 0.1, **options)


@pytest.mark.parametrize("timing", [{}, {"steps": 3}, {"update": "asynchronous"}], ids=str)
def test_times_and_global_cascades_are_those_of_phase_space(timing):
    arguments, options = (CLUB, NORMAL, [0.05, 0.2]), {"replicates": 70, "rng": 1, **timing}
    steps = nc.phase_space(*arguments, **options)
    size = steps.groupby(["p", "replicate"])["cascade_size"].last()
    first = steps[steps["cascade_size"] >= 0.5].groupby(["p", "replicate"])["step"].first()
    options |= {"time_to": 0.5, "global_cutoff": 0.5}

    each = nc.sweep(*arguments, per_replicate=True, **options).set_index(["p", "replicate"])
    np.testing.assert_array_equal(each["time_to"], first.reindex(size.index))
    assert each["reached"].tolist() == each["global_cascade"].tolist() == (size >= 0.5).tolist()
    expected = {
        "reached": (size >= 0.5).groupby("p").mean(),
        "time_to": first.groupby("p").mean(),
        "global_cascade_probability": (size >= 0.5).groupby("p").mean(),
        "global_cascade_probability_stderr": (size >= 0.5).groupby("p").sem(),
        "global_cascade_size": size[size >= 0.5].groupby("p").mean(),
    }
    table = nc.sweep(*arguments, **options).set_index("p")
    pd.testing.assert_frame_equal(table[list(expected)], pd.DataFrame(expected, table.index))


def test_a_cascade_is_global_in_the_whole_network_and_measured_in_each_community():
    graph, by = ig.Graph.Full(6) + ig.Graph.Full(2), [0] * 6 + [1] * 2
    table = nc.sweep(graph, 0.1, initiator_count=1, by=by, global_cutoff=0.5, time_to=1, rng=1)
    assert table["global_cascade_probability"].tolist() == [table["cascade_size"][0]] * 2
    assert table["global_cascade_size"].tolist() == [1, 0]
    assert table["reached"].tolist() == [0, 0]
    assert table[["time_to", "time_to_stderr"]].isna().all(axis=None)


def test_a_few_initiators_are_predicted_the_mean_size():
    network, options = nc.ErdosRenyi(10_000, 5.5), {"theory": True, "replicates": 1, "rng": 1}
    one = nc.sweep(network, 0.18, initiator_count=1, **options)["predicted"].item()
    assert one == pytest.approx(0.375, abs=0.001)
    assert nc.response(network, 0.18, **options).curve["predicted"][1] == pytest.approx(one)
    few = nc.sweep(network, 0.18, initiator_count=[2, 100], **options)["predicted"]
    assert few.tolist() == pytest.approx([0.61, 0.996], abs=0.005)
    assert nc.sweep(network, 0.5, initiator_count=[1, 3], **options)["predicted"].max() < 0.001
