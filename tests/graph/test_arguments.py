"""The ways to name nodes and communities, and plain arguments that are wrong."""

import igraph as ig
import numpy as np
import pandas as pd
import pytest

import netcascade as nc

RING = ig.Graph.Ring(6)
RING.vs["name"] = ["60", "50", "40", "30", "20", "10"]
MASK = [False, True, False, True, False, False]


def by_node(values, nodes=(60, 50, 40, 30, 20, 10)):
    return pd.Series(values, pd.Index(nodes, name="node"))


@pytest.mark.parametrize(
    "nodes",
    [
        *[[50, 30], ("30", "50"), {30, 50}, range(30, 51, 20), np.array([50.0, 30.0])],
        *[pd.Index([50, 30]), pd.Series([50, 30]), RING.vs[1, 3], list(RING.vs[1, 3])],
        *[MASK, np.array(MASK), pd.Series(MASK, RING.vs["name"]).iloc[::-1]],
        *[by_node([50, 30], [50, 30]), by_node(["50", "30"], [50.0, 30.0]), by_node(MASK)],
        *[by_node(MASK).astype("boolean").where(MASK), [flag or None for flag in MASK]],
    ],
    ids=lambda nodes: type(nodes).__name__,
)
def test_nodes_may_come_in_any_container(nodes):
    for start in ({"initiators": nodes}, {"within": nodes, "initiator_count": 2}):
        assert nc.cascade(RING, 1, **start).nodes["initiator"].tolist() == MASK
    rule = nc.Rule(immune=nodes)
    assert nc.cascade(RING, 1, initiators=[], rule=rule).nodes["immune"].tolist() == MASK


@pytest.mark.parametrize(
    "call",
    [
        lambda nodes: nc.spread(RING, 0.5, nodes),
        lambda nodes: nc.sweep(RING, 0.5, initiators=nodes),
        lambda nodes: nc.sweep(RING, 0.5, initiator_count=1, within=nodes),
        lambda nodes: nc.cascade(RING, 0.5, initiators=60, rule=nc.Rule(immune=nodes)),
        lambda nodes: nc.select_initiators(RING, 0.5, 1, active=nodes),
        lambda nodes: nc.select_initiators(RING, 0.5, 1, candidates=nodes),
        lambda nodes: nc.cascade_centrality(RING, 0.5, nodes=nodes),
    ],
)
def test_scores_by_node_are_not_taken_for_nodes(call):
    with pytest.raises(ValueError, match=r"Series indexed by node.*\.index"):
        call(by_node([10, 20], [50, 30]))


def test_scores_by_node_are_a_strategy():
    scores = by_node([10, 20, 60, 30, 40, 50])
    rule = nc.Rule(immune=[50, 30])  # which leaves node 40 nobody to convert
    table = nc.sweep(RING, 0.5, initiator_count=1, strategy=scores, rule=rule, replicates=1)
    assert table["cascade_size"].tolist() == [1 / 6]


def test_a_mask_of_only_missing_values_picks_nobody():
    mask = by_node([None] * 6).astype("boolean")
    assert nc.cascade(RING, 0.5, initiators=mask).cascade_size == 0


@pytest.mark.parametrize(
    "by",
    [
        [0, 0, 1, 1, 1, 1],
        pd.Series([1, 1, 1, 1, 0, 0], [10, 20, 30, 40, 50, 60]),
        ig.VertexClustering(RING, [0, 0, 1, 1, 1, 1]),
        ig.VertexCover(RING, [[0, 1], [2, 3, 4, 5]]),
        [{60, 50}, {40, 30, 20, 10}],
    ],
    ids=lambda by: type(by).__name__,
)
def test_communities_may_come_in_any_form(by):
    table = nc.sweep(RING, 1, initiators=[60, 50], by=by, replicates=1)
    rows = table[["community", "community_size", "cascade_size"]].to_numpy().tolist()
    assert rows == [[0, 2, 1], [1, 4, 0]]


def test_the_ends_of_a_computed_range_of_p_are_0_and_1():
    table = nc.sweep(RING, 1, p=[0.3 - 3 * 0.1, 3 * 0.1 / 0.3], replicates=1)
    assert table["p"].tolist() == table["cascade_size"].tolist() == [0, 1]


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({}, ValueError, "exactly one of p="),
        ({"p": -0.1}, ValueError, "from 0 to 1"),
        ({"p": "0.1"}, TypeError, "p must be a number"),
        ({"p": True}, TypeError, "p must be a number"),
        ({"p": []}, ValueError, "p is empty"),
        ({"p": {0.1: "low"}}, TypeError, "not a dict"),
        ({"initiator_count": 0.5}, ValueError, "whole number"),
        ({"initiator_count": 7}, ValueError, "only 6 nodes can start"),
        ({"p": 0.5, "within": [10]}, ValueError, "asks for 3 initiators, but only 1"),
        ({"initiators": 10, "within": [10]}, ValueError, "leave it out"),
        ({"initiators": np.array(MASK, int)}, ValueError, "For a mask, use True and False"),
        ({"initiators": by_node([True], [10])}, ValueError, r"mask.index\[mask\]"),
        ({"initiators": [True]}, ValueError, "one value for each"),
        ({"initiators": pd.DataFrame({"node": [10]})}, TypeError, "not a table"),
        ({"p": 0.5, "by": [1, 2]}, ValueError, "by has 2 values"),
        ({"p": 0.5, "by": [{10}, {11}]}, ValueError, "lacks: 11"),
        ({"p": 0.5, "rule": "strict"}, TypeError, "nc.Rule"),
        ({"p": 0.5, "replicates": 0}, ValueError, "replicates=0"),
        ({"p": 0.5, "graphs": 0}, ValueError, "graphs=0"),
        ({"p": 0.5, "per_replicate": "no"}, TypeError, "True or False"),
    ],
)
def test_bad_arguments_are_named(options, error, message):
    with pytest.raises(error, match=message):
        nc.sweep(RING, 0.5, **options)


@pytest.mark.parametrize("values", [(9, 0), (1, 0), ("yes", "no")])
def test_a_dict_is_no_set_of_nodes_unless_it_is_a_mask(values):
    with pytest.raises(
        ValueError, match="initiators is a dict whose values are not True and False"
    ):
        nc.cascade(RING, 1, initiators=dict(zip([50, 30], values, strict=True)))


@pytest.mark.parametrize("p", [0.05, [0, 0.05]])
def test_a_p_that_rounds_to_nobody_is_refused(p):
    with pytest.raises(ValueError, match=r"p=0\.05 of 6 nodes rounds to no initiators"):
        nc.sweep(RING, 0.5, p=p)


def test_a_p_of_0_and_a_grid_with_a_useful_p_are_valid():
    assert nc.cascade(RING, 0.5, p=0).cascade_size == 0
    assert nc.sweep(RING, 0.5, p=[0.05, 0.2])["cascade_size"].tolist() == [0, 1]
