"""What a given set of initiators achieves."""

import igraph as ig
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import netcascade as nc
from tests.influence.selection.cases import cases

CLUB = ig.Graph.Famous("Zachary")


@given(cases(), st.data(), st.none() | st.integers(0, 3))
def test_known_thresholds_give_the_reference_steps(case, data, horizon):
    initiators = [v for v in case.free if data.draw(st.integers(0, 3)) == 0]
    steps = {v: s for v, s in case.steps(initiators).items() if horizon is None or s <= horizon}
    result = nc.spread(case.graph, case.thresholds, initiators, steps=horizon, **case.options)
    assert result.nodes["mean_adoption_step"].dropna().to_dict() == steps
    assert result.nodes["adoption_probability"].tolist() == [v in steps for v in result.nodes.index]
    assert result.sizes.tolist() == [len(steps) / case.graph.vcount()] * 1000
    assert (result.cascade_size, result.stderr) == (result.sizes[0], 0)


@pytest.mark.parametrize(("count", "adopters"), [(1, 103 / 32), (2, 71 / 16), (3, 39 / 8)])
def test_uniform_thresholds_on_a_clique_give_the_sum_over_paths(count, adopters):
    result = nc.spread(ig.Graph.Full(5), nc.Uniform(), range(count), replicates=20_000, rng=1)
    assert result.cascade_size == pytest.approx(adopters / 5, abs=4 * result.stderr)
    assert result.stderr == pytest.approx(result.sizes.std(ddof=1) / 20_000**0.5)
    assert result.nodes["adoption_probability"].mean() == pytest.approx(result.cascade_size)


@pytest.mark.parametrize("workers", [1, 3])
def test_the_replicates_are_those_of_a_sweep(workers):
    form, options = nc.TruncatedNormal(0.4, 0.2), {"rule": nc.Rule(immune_fraction=0.2), "rng": 5}
    result = nc.spread(CLUB, form, [33], active=[0], replicates=2500, workers=workers, **options)
    table = nc.sweep(CLUB, form, initiators=[0, 33], per_replicate=True, replicates=2500, **options)
    assert result.sizes.tolist() == table["cascade_size"].tolist()


def test_nodes_are_known_by_name_and_the_active_are_no_initiators():
    path = ig.Graph.Formula("Ann - Bob - Cy - Di")
    result = nc.spread(path, 1, ["Di", "Ann", "Di", "Bob"], active="Ann")
    assert result.initiators == ["Di", "Bob"]
    assert result.nodes.query("active").index.tolist() == ["Ann"]
    assert result.nodes.query("initiator").index.tolist() == ["Bob", "Di"]


def test_a_checkpoint_holds_the_result(tmp_path):
    result = nc.spread(CLUB, nc.Uniform(), [0, 5], checkpoint=tmp_path / "run.npz")
    stored = nc.read_checkpoint(tmp_path / "run.npz")
    assert stored.initiators == [0, 5]
    np.testing.assert_array_equal(stored.sizes, result.sizes)
    pd.testing.assert_frame_equal(stored.nodes, result.nodes)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"initiators": [34]}, "initiators has nodes that the graph lacks: 34"),
        ({"active": ["x"]}, "active has nodes that the graph lacks: 'x'"),
        ({"active": 3, "rule": nc.Rule(immune=[3])}, "Immune nodes cannot be active: 3"),
        ({"rule": nc.Rule(immune=[0])}, "Immune nodes cannot be initiators: 0"),
        ({"steps": -1}, "steps=-1"),
        ({"replicates": 0}, "replicates=0"),
    ],
)
def test_bad_arguments_are_named(options, message):
    with pytest.raises(ValueError, match=message):
        nc.spread(CLUB, 0.5, **{"initiators": [0]} | options)


@pytest.mark.parametrize("steps", [None, 0, 2])
@pytest.mark.parametrize("rule", [nc.Rule(), nc.Rule(weights="w", immune=[2])])
def test_live_arcs_give_the_chances_and_steps_that_thresholds_do(rule, steps):
    """Thresholds that are all but uniform take the way that is checked against the reference."""
    graph = ig.Graph(CLUB.get_edgelist(), directed=True, edge_attrs={"w": range(78)})
    live, drawn = (
        nc.spread(graph, form, [0, 23], steps=steps, rule=rule, replicates=40_000, rng=1).nodes
        for form in (nc.Uniform(), stats.beta(1, 1.0001))
    )
    error = 4 * 0.5 * (2 / 40_000) ** 0.5
    chance, step = "adoption_probability", "mean_adoption_step"
    np.testing.assert_allclose(live[chance], drawn[chance], atol=error)
    often = drawn[chance] > 0.1
    np.testing.assert_allclose(live[step][often], drawn[step][often], atol=6 * error)
