"""Networks of several layers."""

import json
import pickle
from functools import partial

import igraph as ig
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import netcascade as nc
from tests import reference, strategies
from tests.analyses import assert_identical
from tests.test_options import GRAPH, WITH_RULE

KIN, WORK = ig.Graph.Formula("Ann - Bob"), ig.Graph.Formula("Cy - Bob - Di")
OFFICE = nc.Layers({"kin": KIN, "work": WORK})
RANDOM = nc.Layers({"a": nc.ErdosRenyi(60, 2), "b": nc.ErdosRenyi(60, 3)})
NORMAL = nc.TruncatedNormal(0.5, 0.2)

combines = st.sampled_from([any, all])


def union(layers):
    edges = [
        (u, v) for layer in layers for v in range(layer.vcount()) for u in layer.neighbors(v, "in")
    ]
    return ig.Graph(layers[0].vcount(), edges, directed=True)


def joined(layers, combine):
    return nc.Layers(dict(enumerate(layers)), combine.__name__)


@given(st.data(), strategies.layers(), combines, st.booleans())
def test_steps_and_those_who_last_are_those_of_the_reference(data, layers, combine, strict):
    shares = data.draw(strategies.for_each_node(layers[0], strategies.shares))
    nodes = data.draw(strategies.vertices(layers[0]))
    initiators, active, immune = nodes[::4], nodes[1::4], nodes[2::4]
    is_ready = reference.in_layers(layers, reference.by_share(shares, strict), combine)
    steps = reference.steps(union(layers), is_ready, initiators + active, immune)
    left = reference.lasting(union(layers), is_ready, steps)

    call = joined(layers, combine), list(map(float, shares))
    rule = nc.Rule(strict=strict, immune=immune)
    options = {"initiators": initiators, "active": active, "rule": rule, "lasting": True}
    found = nc.cascade(*call, **options).nodes
    assert found["step"].dropna().to_dict() == steps
    assert set(found.index[found["lasts"]]) == left
    found = nc.spread(*call, **options).nodes
    assert found["mean_adoption_step"].dropna().to_dict() == steps
    assert set(found.index[found["lasting_probability"] > 0]) == left


@settings(max_examples=30)
@given(strategies.layers(), combines, strategies.distributions, strategies.seeds)
def test_a_node_has_one_threshold_in_all_layers_and_analyses(layers, combine, thresholds, seed):
    network, n = joined(layers, combine), layers[0].vcount()
    sizes, left = [], []
    for count in range(n + 1):
        nodes = nc.cascade(network, thresholds, initiator_count=count, rng=seed).nodes
        by_share = reference.by_share(nodes["threshold"] - 1e-12)
        is_ready = reference.in_layers(layers, by_share, combine)
        steps = reference.steps(union(layers), is_ready, nodes.index[nodes["initiator"]])
        assert nodes["step"].dropna().to_dict() == steps
        sizes.append(len(steps) / n)
        left.append(len(reference.lasting(union(layers), is_ready, steps)) / n)
    run = {"network": network, "thresholds": thresholds, "replicates": 1, "rng": seed}
    assert nc.response(**run).curve["cascade_size"].tolist() == sizes
    table = nc.sweep(**run, initiator_count=range(n + 1), lasting=True)
    assert (table["cascade_size"].tolist(), table["lasting_size"].tolist()) == (sizes, left)
    table = nc.phase_space(**run, initiator_count=range(n + 1))
    assert table.groupby("initiator_count")["cascade_size"].last().tolist() == sizes


@settings(max_examples=30)
@given(st.data(), strategies.layers(max_nodes=20), combines)
def test_each_nodes_own_cascades_are_those_of_the_reference(data, layers, combine):
    shares = data.draw(strategies.for_each_node(layers[0], strategies.shares))
    is_ready, graph = (
        reference.in_layers(layers, reference.by_share(shares), combine),
        union(layers),
    )
    columns = ["cascade_centrality", "neighborhood_cascade_size"]
    table = nc.node_summary(joined(layers, combine), list(map(float, shares)), columns=columns)
    for v, row in table.iterrows():
        assert row[columns[0]] == len(reference.steps(graph, is_ready, [v]))
        adopters = reference.steps(graph, is_ready, [v, *graph.successors(v)])
        assert row[columns[1]] == len(adopters) / graph.vcount()


def test_the_table_of_nodes_has_the_structure_of_each_layer_and_merges_nothing():
    table = nc.node_summary(OFFICE, 0.5, 0.25, replicates=10)
    assert table[["degree_kin", "degree_work"]].to_numpy().tolist() == [
        [1, 0],
        [1, 2],
        [0, 1],
        [0, 1],
    ]
    assert not {"degree", "core", "community", "spillover"} & set(table)
    assert table["shapley"].sum() == pytest.approx(4)
    assert nc.node_summary(OFFICE, 0.5, by=list("aabb"))["spillover"].tolist() == [0.5] * 4
    for option, name in [
        ({"columns": "spillover"}, "by="),
        ({"columns": "complex_centrality"}, "complex_centrality"),
        ({"steps": 2}, "steps="),
        ({"null": "rewired"}, "null="),
    ]:
        with pytest.raises(nc.NotApplicableError, match=rf"nc\.Layers.*{name}|{name}.*nc\.Layers"):
            nc.node_summary(OFFICE, 0.5, **option)


@pytest.mark.parametrize("combine", ["any", "all"])
@pytest.mark.parametrize("layer", [GRAPH, nc.ErdosRenyi(50, 1)], ids=["graph", "ensemble"])
def test_one_layer_gives_exactly_the_plain_result(layer, combine):
    for analysis in (partial(nc.sweep, p=0.1), nc.response):
        run = partial(analysis, thresholds=NORMAL, replicates=20, rng=1)
        assert_identical(run(nc.Layers({"only": layer}, combine)), run(layer))


def test_two_copies_of_a_graph_are_that_graph_in_time_too():
    club = ig.Graph.Famous("Zachary")
    options = {"noise": 0.1, "promptness": 0.5, "steps": 4, "rule": nc.Rule(immune_fraction=0.2)}
    run = partial(nc.sweep, thresholds=NORMAL, p=0.1, per_replicate=True, rng=1, **options)
    twice = run(nc.Layers({1: club, 2: club}, "all"))
    assert twice["cascade_size"].tolist() == run(club)["cascade_size"].tolist()


def test_nodes_are_matched_by_name_and_a_cascade_tells_each_layer():
    result = nc.cascade(OFFICE, 0.5, initiators="Cy")
    expected = {
        "step": [2, 1, 0, 2],
        "exposure": [1, 0.5, 0, 1],
        "exposure_kin": [1, 0, np.nan, np.nan],
        "exposure_work": [np.nan, 0.5, 0, 1],
        "need_work": [np.nan, 1, 1, 1],
    }
    assert result.nodes.index.tolist() == ["Ann", "Bob", "Cy", "Di"]
    np.testing.assert_equal(
        {name: result.nodes[name].astype(float).to_numpy() for name in expected}, expected
    )
    for graph in (result.graph, pickle.loads(pickle.dumps(result)).annotate(), result.tree()):
        edges = {(*sorted(graph.vs[edge.tuple]["name"]), edge["layer"]) for edge in graph.es}
        assert edges == {("Ann", "Bob", "kin"), ("Bob", "Cy", "work"), ("Bob", "Di", "work")}


def test_an_attribute_on_which_layers_disagree_is_kept_for_each():
    kin, work = KIN.copy(), WORK.copy()
    kin.vs["age"], work.vs["age"] = [30, 40], [50, 40, 60]
    kin.vs["rank"], work.vs["rank"] = [1, 2], [1, 3, 2]
    nodes = nc.cascade(nc.Layers({"kin": kin, "work": work}), 0.5, initiators=[]).graph.vs
    assert (nodes["age"], nodes["rank_kin"]) == ([30, 40, 50, 60], [1, 2, None, None])
    assert "rank" not in nodes.attributes()


def test_each_ensemble_is_drawn_on_its_own():
    twins = nc.Layers(dict.fromkeys("ab", nc.ErdosRenyi(100, 2)))
    for network in (twins, twins.sample(rng=1)):
        graph = nc.cascade(network, 0.5, 0.1, rng=1).graph
        assert sum(graph.is_multiple()) < 10 < graph.ecount() / 10


@pytest.mark.parametrize(
    ("layers", "message"),
    [
        ({"a": KIN, "b": ig.Graph.Formula("X - Y")}, "'a' shares no name"),
        ({"a": KIN, "b": ig.Graph.Ring(2)}, "layers 'b' have no names"),
        ({"a": ig.Graph.Ring(3), "b": ig.Graph.Ring(4)}, "matched by index"),
        ({"a": nc.ErdosRenyi(10, 2), "b": nc.ErdosRenyi(20, 2)}, "of one size"),
        ({"a": OFFICE, "b": KIN}, "does not take nc.Layers"),
        ({}, "empty"),
    ],
)
def test_layers_that_do_not_match_are_refused(layers, message):
    with pytest.raises(ValueError, match=message):
        nc.Layers(layers)


@pytest.mark.parametrize(
    ("option", "name"),
    [
        ({"rule": nc.Rule(weights="w")}, "weights="),
        ({"rule": nc.Rule(cut=[("Ann", "Bob")])}, "cut="),
        ({"strategy": "degree"}, "strategy='degree'"),
        ({"strategy": ig.Graph.pagerank}, "strategy='_?pagerank'"),
    ],
)
def test_what_needs_the_edges_of_one_graph_is_refused(option, name):
    with pytest.raises(nc.NotApplicableError, match=f"nc.Layers cannot honour.*{name}"):
        nc.sweep(OFFICE, 0.5, 0.25, **option)


TAKERS = {"cascade", "sweep", "response", "phase_space", "spread", "node_summary"}
TAKERS |= {"temporal_cascade", "theory.cascade_window"}  # which take no network at all
OTHERS = {
    name: partial(lambda call, network: call.func(network, *call.args[1:], **call.keywords), call)
    for name, call in WITH_RULE.items()
    if name not in TAKERS
} | {
    call.__name__: call
    for call in (nc.as_graph, nc.prepare, nc.find_communities, nc.Rewired, nc.BlockModel)
}


@pytest.mark.parametrize("name", OTHERS)
def test_everything_else_refuses_layers_by_name(name):
    with pytest.raises(nc.NotApplicableError, match=r"nc\.Layers"):
        OTHERS[name](nc.Layers({"a": GRAPH, "b": GRAPH}))


@pytest.mark.parametrize(
    ("one", "other"),
    [
        (OFFICE, nc.Layers({"kin": KIN, "work": WORK}, "all")),
        (OFFICE, nc.Layers({"kin": KIN, "work": WORK - [("Bob", "Di")]})),
        (RANDOM, nc.Layers({"a": nc.ErdosRenyi(60, 3), "b": nc.ErdosRenyi(60, 2)})),
    ],
)
def test_a_checkpoint_tells_layers_apart_and_holds_no_node(tmp_path, one, other):
    run = partial(nc.sweep, thresholds=NORMAL, p=0.25, rng=1, replicates=8, workers=1)
    run(one, replicates=4, checkpoint=(path := tmp_path / "run.npz"))
    with pytest.raises(ValueError, match="differs in 'network'"):
        run(other, checkpoint=path)
    table = run(pickle.loads(pickle.dumps(one)), checkpoint=path)
    pd.testing.assert_frame_equal(table, run(one))
    assert "Bob" not in json.dumps(table.attrs)


@pytest.mark.parametrize(
    ("combine", "threshold", "p", "size"),
    [
        ("any", 0.5, 0.03, 0.10630),
        ("any", 0.5, 0.1, 0.99970),
        ("all", 0.3, 0.15, 0.239),
        ("all", 0.3, 0.3, 0.99824),
    ],
)
def test_theory_has_the_reference_values_and_simulation_follows_it(combine, threshold, p, size):
    layers = nc.Layers(dict.fromkeys("ab", nc.ErdosRenyi(50_000, 4)), combine)
    assert nc.theory.final_size(layers, threshold, p) == pytest.approx(size, abs=1e-5)
    row = nc.sweep(layers, threshold, p, theory=True, replicates=8, rng=1).iloc[0]
    assert abs(row["cascade_size"] - row["predicted"]) < 4 * row["stderr"] + 1e-4
    assert np.isnan(row["predicted_finite"])


def test_layers_cascade_from_one_initiator_where_their_union_does_not():
    layers, merged = nc.Layers(dict.fromkeys("ab", nc.ErdosRenyi(5000, 4))), nc.ErdosRenyi(5000, 8)
    assert nc.theory.cascade_probability(layers, 0.18) > 0.9
    assert nc.theory.cascade_probability(merged, 0.18) == 0
