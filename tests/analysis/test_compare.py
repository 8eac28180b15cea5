"""A network beside its models."""

import igraph as ig
import numpy as np
import pandas as pd
import pytest
from scipy import stats

import netcascade as nc
from netcascade.networks.ensembles import nulls

CLUB, NORMAL = ig.Graph.Famous("Zachary"), nc.TruncatedNormal(0.5, 0.2)
ENSEMBLES = ["erdos-renyi", "scale-free", "rewired", "degree-correlated"]
ENSEMBLES += ["block-model", "community-preserving"]
MODELS = ["empirical", *ENSEMBLES, "tree-like", "message-passing"]
FEW = {"replicates": 8, "graphs": 2, "rng": 1}


def test_each_model_is_the_call_that_it_stands_for():
    forms, p, z = [NORMAL, nc.Uniform()], [0.3, 0.1], 78 / 17
    table = nc.compare(CLUB, forms, p, **FEW)
    networks = [
        CLUB,
        nc.ErdosRenyi(34, z),
        nc.ScaleFree(34, z),
        nc.Rewired(CLUB),
        nc.Rewired(CLUB, keep="degree-correlations"),
        nc.BlockModel(CLUB),
        nc.Rewired(CLUB, keep="communities"),
    ]
    expected = [nc.sweep(network, forms, p, **FEW)["cascade_size"] for network in networks]
    expected.append(nc.theory.sweep(nc.Rewired(CLUB), forms, p)["cascade_size"])
    expected.append([nc.theory.message_passing(CLUB, f, x).mean() for f in forms for x in p])
    assert table["model"].tolist() == np.repeat(MODELS, 4).tolist()
    assert table["p"].tolist() == p * 18
    assert table["cascade_size"].to_numpy() == pytest.approx(np.ravel(expected))
    assert table["difference"].to_numpy() == pytest.approx(
        np.ravel(np.array(expected) - np.array(expected[0]))
    )
    assert table["stderr"].isna().tolist() == table["model"].isin(MODELS[-2:]).tolist()


def test_only_the_models_that_keep_communities_keep_a_cascade_inside_one():
    graph = ig.Graph.Full(6) * 10
    graph.vs["name"] = [f"v{v}" for v in range(60)]
    graph.vs["team"] = np.arange(60) // 6
    table = nc.compare(graph, 0.2, initiators="v0", by="team", **FEW).set_index("model")
    sizes = table["cascade_size"]
    assert sizes[["empirical", "block-model", "message-passing"]].tolist() == pytest.approx(
        [0.1] * 3
    )
    assert sizes[["rewired", "tree-like"]].tolist() == pytest.approx([1, 1])


def test_the_table_does_not_depend_on_workers():
    one, two = (nc.compare(CLUB, NORMAL, [0.1, 0.2], workers=w, **FEW) for w in (1, 2))
    pd.testing.assert_frame_equal(one, two)


@pytest.mark.parametrize(
    ("models", "labels"),
    [
        ("rewired", ["rewired"]),
        (["tree-like", "empirical"], ["tree-like", "empirical"]),
        (["empirical", {"mine": nc.RandomRegular(34, 4)}], ["empirical", "mine"]),
        ({"mine": nc.Ensemble(ig.Graph.Barabasi, n=34, m=2)}, [*MODELS, "mine"]),
    ],
)
def test_models_are_picked_or_added(models, labels):
    table = nc.compare(CLUB, NORMAL, 0.2, models=models, **FEW)
    empirical = nc.sweep(CLUB, NORMAL, 0.2, **FEW)["cascade_size"].item()
    assert table["model"].tolist() == labels
    assert table.eval("cascade_size - difference").to_numpy() == pytest.approx(empirical)


def weighted():
    graph = CLUB.copy()
    graph.es["weight"] = range(1, 79)
    return graph


@pytest.mark.parametrize(
    ("graph", "options", "dropped"),
    [
        (CLUB.as_directed("acyclic"), {}, ["scale-free"]),
        (ig.Graph.Full(9), {}, ["scale-free"]),
        (CLUB, {"by": ig.VertexCover(CLUB, [range(20), range(10, 34)])}, ENSEMBLES[-2:]),
        (CLUB, {"rule": nc.Rule(cut=[(0, 1)])}, MODELS[1:]),
    ],
)
def test_a_model_that_does_not_apply_is_dropped_with_a_warning(graph, options, dropped):
    with pytest.warns(nc.DataWarning) as caught:
        table = nc.compare(graph, NORMAL, 0.2, **options, **FEW)
    assert [str(warning.message).split("'")[1] for warning in caught] == dropped
    assert table["model"].tolist() == [model for model in MODELS if model not in dropped]


def test_a_directed_graph_gets_directed_random_graphs():
    graph = CLUB.as_directed("acyclic")
    table = nc.compare(graph, NORMAL, 0.2, models="erdos-renyi", **FEW)
    expected = nc.sweep(nc.ErdosRenyi(34, 78 / 34, directed=True), NORMAL, 0.2, **FEW)
    assert table["cascade_size"].item() == expected["cascade_size"].item()


def test_with_weights_every_null_applies_and_one_moves_only_those():
    with pytest.warns(nc.DataWarning, match="tree-like|message-passing"):
        table = nc.compare(weighted(), NORMAL, 0.2, rule=nc.Rule(weights="weight"), **FEW)
    assert table["model"].tolist() == [*MODELS[:-2], "shuffled-weights"]
    assert table["edges_kept"].iloc[-1] == 1


def test_equal_weights_change_no_model():
    graph, models = CLUB.copy(), MODELS[:-2]
    graph.es["weight"] = 2
    plain, weighted = (
        nc.compare(graph, 0.4, 0.2, models=models, rule=rule, **FEW)
        for rule in (None, nc.Rule(weights="weight"))
    )
    pd.testing.assert_frame_equal(plain, weighted)


@pytest.mark.parametrize("model", [*ENSEMBLES, "shuffled-weights"])
def test_a_null_draws_its_weights_from_the_graphs(model):
    real, side = nc.prepare(weighted()), np.arange(34) // 17
    null = nulls.with_weights(nulls.NULL_MODELS[model](real, side), real, "weight")
    before, after = (
        {edge.tuple: edge["weight"] for edge in graph.es}
        for graph in (weighted(), null._prepared(1).to_graph())
    )
    assert before != after
    assert set(after.values()) <= set(before.values())
    if model in nulls.OF_DEGREES:
        assert sorted(after.values()) == sorted(before.values())
    inside = [(u, v) for u, v in before if side[u] == side[v]]
    assert all(after.get(e) == before[e] for e in inside) == (model == "community-preserving")


def test_several_graphs_each_get_their_own_ladder():
    graphs, models = {"club": CLUB, "ring": ig.Graph.Ring(20)}, ["empirical", "rewired"]
    table = nc.compare(graphs, NORMAL, [0.1, 0.2], models=models, **FEW)
    assert table["network"].tolist() == ["club"] * 4 + ["ring"] * 4
    for name, rows in table.groupby("network"):
        sizes = [
            nc.sweep({name: network}, NORMAL, [0.1, 0.2], **FEW)["cascade_size"]
            for network in (graphs[name], nc.Rewired(graphs[name]))
        ]
        assert rows["difference"].tolist() == pytest.approx([0, 0, *(sizes[1] - sizes[0])])


def test_the_error_of_a_difference_is_that_of_the_pairs_of_replicates():
    arguments, run = ([NORMAL, nc.Uniform()], [0.1, 0.3]), {"replicates": 60, "graphs": 6, "rng": 1}
    table = nc.compare(CLUB, *arguments, models=["empirical", "rewired", "tree-like"], **run)
    real, null = (
        nc.sweep(network, *arguments, per_replicate=True, **run)["cascade_size"].to_numpy()
        for network in (CLUB, nc.Rewired(CLUB))
    )
    by_graph = (null - real).reshape(4, 6, 10).mean(axis=2)
    expected = [0] * 4 + [*stats.sem(by_graph, axis=1), *table["stderr"][:4]]
    assert table["difference_stderr"].tolist() == pytest.approx(expected)


def test_the_table_says_what_each_model_keeps():
    side, models = (np.arange(34) // 17).tolist(), [*MODELS, {"other": nc.ErdosRenyi(50, 3)}]
    table = nc.compare(CLUB, NORMAL, 0.2, by=side, models=models, **FEW).set_index("model")
    traits = table[["transitivity", "assortativity", "modularity", "edges_kept"]]
    real = [CLUB.transitivity_undirected(), CLUB.assortativity_degree(), CLUB.modularity(side), 1]
    assert traits.loc["empirical"].tolist() == pytest.approx(real)
    assert traits.loc["degree-correlated", "assortativity"] == pytest.approx(real[1])
    assert traits.loc[ENSEMBLES[-2:], "modularity"].tolist() == pytest.approx([real[2]] * 2)
    assert traits.loc["community-preserving", "edges_kept"] >= 58 / 78  # those inside a side
    assert traits.loc["erdos-renyi", "edges_kept"] < 0.3
    assert traits.loc["other"].isna().tolist() == [False, False, True, True]
    assert traits.loc[MODELS[-2:]].isna().all(axis=None)


def test_given_initiators_go_with_drawn_immune_nodes_in_every_model():
    rule = nc.Rule(immune_fraction=0.5)
    table = nc.compare(CLUB, 0, initiators=[0, 1], rule=rule, **FEW)
    assert table["cascade_size"].tolist() == pytest.approx([0.5] * len(MODELS))


def test_a_larger_graph_is_rewired_less_often():
    small, large = (
        nc.compare(graph, 0.5, 0.1, models="empirical", replicates=1).attrs["parameters"]["graphs"]
        for graph in (CLUB, ig.Graph.Ring(100_000))
    )
    assert (small, large) == (100, 10)


@pytest.mark.parametrize(
    ("arguments", "error", "words"),
    [
        ({"graph": nc.ErdosRenyi(10, 2)}, TypeError, "one graph"),
        ({"models": ["rewird"]}, ValueError, "rewired"),
        ({"graph": {"a": CLUB, "b": nc.ErdosRenyi(10, 2)}}, TypeError, "one graph"),
        ({"models": "shuffled-weights"}, ValueError, "needs weights"),
        ({"models": []}, ValueError, "empty"),
        ({"models": [nc.ErdosRenyi(10, 2)]}, TypeError, "by label"),
        ({"models": {"rewired": CLUB}}, ValueError, "another label"),
        ({"by": "team"}, ValueError, "team"),
        ({"graphs": 0}, ValueError, "graphs"),
    ],
)
def test_refusals(arguments, error, words):
    with pytest.raises(error, match=words):
        nc.compare(**{"graph": CLUB, "thresholds": 0.5, "p": 0.1} | FEW | arguments)
