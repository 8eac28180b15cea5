"""Cascades with known answers, on the inputs that commonly trip users up."""

import random
from functools import partial

import igraph as ig
import numpy as np
import pandas as pd
import pytest

import netcascade as nc

PATH = ig.Graph(3, [(0, 1), (1, 2)], vertex_attrs={"name": ["101", "205", "999"]})
CLUB = ig.Graph.Famous("Zachary")

# Seventy replicates fill one batch of lanes and leave some to the other kernel.
FINAL_SIZES = {
    "cascade": lambda *a, **k: nc.cascade(*a, **k).cascade_size,
    "sweep": lambda *a, **k: nc.sweep(*a, **k, replicates=70)["cascade_size"].item(),
    "phase_space": lambda *a, **k: nc.phase_space(*a, **k, replicates=1)["cascade_size"].iloc[-1],
}


@pytest.fixture(params=FINAL_SIZES)
def size(request):
    return partial(FINAL_SIZES[request.param], rng=1)


@pytest.mark.parametrize("initiator", [205, "205", [205]])
def test_nodes_are_known_by_name(initiator):
    result = nc.cascade(PATH, 0.5, initiators=initiator)
    assert result.nodes["step"].to_dict() == {"101": 1, "205": 0, "999": 1}


def test_an_index_is_no_name(size):
    with pytest.raises(ValueError, match=r"lacks: 1\. Its nodes are known by name, not by index"):
        size(PATH, 0.5, initiators=1)


def test_initiators_count_once_and_a_string_is_one_node(size):
    graph = ig.Graph(4, vertex_attrs={"name": ["a", "b", "ab", "c"]})
    assert size(graph, 0.5, initiators=["a", "a"]) == 0.25
    assert size(graph, 0.5, initiators="ab") == 0.25
    assert size(CLUB, 0.5, initiators=[]) == 0


@pytest.mark.parametrize("form", [dict, pd.Series])
def test_thresholds_are_matched_by_node(size, form):
    assert size(PATH, form({999: 1.5, 101: 0.5, 205: 0.5}), initiators=205) == 2 / 3
    assert size(PATH, form({999: 1.5, 101: 0.5, 205: 0.5}), initiators=999) == 1
    with pytest.raises(ValueError, match="no value for nodes '999'"):
        size(PATH, form({101: 0.5, 205: 0.5}), initiators=205)
    with pytest.raises(ValueError, match="lacks: 7"):
        size(PATH, form({101: 0.5, 205: 0.5, 999: 0.5, 7: 0.5}), initiators=205)


@pytest.mark.parametrize(("p", "count"), [(0.29, 29), (0.145, 15), (0.005, 1), (0, 0), (1, 100)])
def test_p_is_rounded_to_the_nearest_count_with_halves_up(size, p, count):
    assert size(ig.Graph(100), 0.5, p=p) == count / 100


@pytest.mark.parametrize(
    ("thresholds", "options", "advice"),
    [
        (0.5, {"p": 20}, "p=0.2; .* initiator_count=20"),
        (2, {"p": 0.1}, r"nc.Count\(2\)"),
        (50, {"p": 0.1}, "for a percentage use 0.5"),
        (0.5, {"p": 0.1, "initiators": [0]}, "exactly one of .* got p and initiators"),
        (0.5, {"initiator": 0}, "Did you mean 'initiators'"),
    ],
)
def test_an_error_says_what_would_work(size, thresholds, options, advice):
    with pytest.raises((ValueError, TypeError), match=advice):
        size(CLUB, thresholds, **options)


def test_a_negative_sd_and_a_misspelt_choice_say_what_would_work():
    with pytest.raises(ValueError, match="sd=-1 must be a finite number from 0 up"):
        nc.TruncatedNormal(0.5, -1)
    with pytest.raises(ValueError, match="Did you mean 'asynchronous'"):
        nc.cascade(CLUB, 0.5, p=0.1, update="asynchronus")
    with pytest.raises(TypeError, match="Did you mean 'replicates'"):
        nc.response(CLUB, 0.5, replicas=10)


@pytest.mark.parametrize(("n", "share", "count"), [(26, 0.28, 7), (25, 0.5, 12)])
def test_an_exact_share_suffices_unless_the_rule_is_strict(size, n, share, count):
    clique = ig.Graph.Full(n)
    assert size(clique, share, initiator_count=count) == 1
    assert size(clique, share, initiator_count=count - 1) == (count - 1) / n
    assert size(clique, share, initiator_count=count, rule=nc.Rule(strict=True)) == count / n


@pytest.mark.parametrize(("strict", "count"), [(False, 7), (True, 8)])
def test_the_response_of_a_clique_jumps_at_the_tie(strict, count):
    result = nc.response(ig.Graph.Full(26), 0.28, rule=nc.Rule(strict=strict), replicates=3)
    expected = [i / 26 if i < count else 1 for i in range(27)]
    assert result.curve["cascade_size"].tolist() == expected
    assert (result.tipping_point, result.max_jump) == (count / 26, (27 - count) / 26)
    assert result.jumps["initiator_count"].tolist() == [count] * 3


def test_a_cascade_runs_to_the_end_of_a_long_path(size):
    assert size(ig.Graph.Lattice([70_000], circular=False), 0.5, initiators=0) == 1


def test_a_replicate_in_which_nothing_spreads_keeps_its_row():
    # The initiator is one of a pair, which converts the other, or one of two isolated nodes.
    run = {"initiator_count": 1, "replicates": 200, "rng": 1}
    graph = ig.Graph(4, [(0, 1)])
    each = nc.sweep(graph, 0.5, per_replicate=True, **run)
    assert each["replicate"].tolist() == list(range(200))
    assert set(each["cascade_size"]) == {0.25, 0.5}
    assert nc.sweep(graph, 0.5, **run)["cascade_size"].item() == each["cascade_size"].mean()
    assert nc.phase_space(graph, 0.5, **run)["replicate"].nunique() == 200


def test_graphs_without_edges_or_nodes(size):
    assert size(ig.Graph(4), nc.Uniform(), p=0.5) == 0.5
    assert size(ig.Graph(1), nc.Uniform(), p=1) == 1
    with pytest.raises(ValueError, match="has no nodes"):
        size(ig.Graph(), 0.5, p=0.5)


@pytest.mark.parametrize("n", [1, 4])
def test_the_response_without_edges_is_the_diagonal(n):
    result = nc.response(ig.Graph(n), nc.Uniform(), replicates=3)
    assert result.curve["cascade_size"].tolist() == result.curve["p"].tolist()
    assert (result.max_jump, result.curve["stderr"].max()) == (1 / n, 0)


def test_loops_and_repeated_edges_count_for_nothing(size):
    tangled = CLUB + [(0, 0), (5, 5), *CLUB.get_edgelist()[:40]]  # noqa: RUF005
    before = tangled.get_edgelist()
    assert size(tangled, nc.Uniform(), p=0.1) == size(CLUB, nc.Uniform(), p=0.1)
    assert tangled.get_edgelist() == before


def test_a_second_call_sees_a_change_to_the_graph(size):
    graph = ig.Graph(4, [(0, 1)])
    assert size(graph, 0.5, initiators=0) == 0.5
    graph.add_edge(1, 2)
    assert size(graph, 0.5, initiators=0) == 0.75


def test_an_arc_carries_influence_one_way(size):
    graph = ig.Graph([(0, 2), (1, 2), (2, 3)], directed=True)
    assert size(graph, 1, initiators=[0, 1]) == 1
    assert size(graph, 1, initiators=[0, 3]) == 0.5


@pytest.mark.parametrize(("initiators", "adopters"), [(33, 14), (32, 6), (0, 5), ([0, 1, 2], 12)])
def test_the_reference_values_of_the_karate_club(size, initiators, adopters):
    assert size(CLUB, 0.5, initiators=initiators) == adopters / 34


@pytest.mark.parametrize("network", [CLUB, nc.ErdosRenyi(30, 3)], ids=["graph", "ensemble"])
@pytest.mark.parametrize(
    "analysis",
    [
        partial(nc.sweep, p=0.1),
        partial(nc.phase_space, p=0.1),
        lambda *a, **k: nc.response(*a, **k).curve,
    ],
    ids=["sweep", "phase_space", "response"],
)
def test_workers_and_global_random_state_play_no_part(network, analysis):
    def global_states():
        return random.getstate(), np.random.get_state()[1].tobytes()  # noqa: NPY002

    before, run = global_states(), {"replicates": 600, "graphs": 4, "rng": 1}
    first, *others = (analysis(network, nc.Uniform(), workers=w, **run) for w in (1, 2, 5))
    for other in others:
        pd.testing.assert_frame_equal(first, other, check_exact=True)
    assert global_states() == before
