"""What the options that all simulations share do, and arguments that could mislead."""

import multiprocessing
import random
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import igraph as ig
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse, stats

import netcascade as nc
from tests import reference, strategies

CLUB = ig.Graph.Famous("Zachary")
CLUB.vs["side"] = ["left"] * 10 + ["right"] * 24
CLUB.es["w"] = [1 + edge % 3 for edge in range(78)]
NORMAL = nc.TruncatedNormal(0.4, 0.2)
TIMINGS = [
    {},
    {"steps": 2},
    {"steps": 3, "spontaneous": 0.05},
    {"steps": 2, "update": "asynchronous"},
]


@given(st.data(), strategies.graphs(), st.sampled_from([None, 0, 1, 2]), st.booleans())
def test_the_active_start_beside_the_initiators_as_in_the_reference(data, graph, steps, weighted):
    shares = data.draw(strategies.for_each_node(graph, strategies.shares))
    active, n = set(data.draw(strategies.vertices(graph))), graph.vcount()
    count = data.draw(st.integers(0, n - len(active)))
    graph.es["w"] = 1
    rule = nc.Rule(weights="w" if weighted else None)
    options = {"initiator_count": count, "active": active, "steps": steps, "rule": rule, "rng": 1}
    thresholds = list(map(float, shares))

    nodes = nc.cascade(graph, thresholds, **options).nodes
    initiators = set(nodes.index[nodes["initiator"]])
    assert len(initiators - active) == count
    assert set(nodes.index[nodes["active"]]) == active
    expected = reference.steps(graph, reference.by_share(shares), initiators | active)
    expected = {v: step for v, step in expected.items() if steps is None or step <= steps}
    assert nodes["step"].dropna().to_dict() == expected
    table = nc.sweep(graph, thresholds, **options, replicates=64, per_replicate=True)
    assert table["cascade_size"][0] == len(expected) / n


def test_the_active_are_never_drawn_to_be_immune_and_cannot_be_named_so():
    rule = nc.Rule(immune_fraction=30 / 34)
    table = nc.sweep(CLUB, 0.0, initiator_count=0, active=range(4), rule=rule, rng=1)
    assert table["cascade_size"].item() == 4 / 34
    with pytest.raises(ValueError, match="Immune nodes cannot be active: 3"):
        nc.sweep(CLUB, 0.5, 0.1, active=[3], rule=nc.Rule(immune=[3]))
    with pytest.raises(ValueError, match=r"only 30 nodes can start .*the active"):
        nc.sweep(CLUB, 0.5, 1, active=range(4))


@pytest.mark.parametrize("timing", TIMINGS, ids=str)
def test_sweep_phase_space_and_spread_run_the_same_cascades(timing):
    options = {"active": [5], "by": "side", "replicates": 70, "rng": 1, **timing}
    arguments = {"network": CLUB, "thresholds": NORMAL, "initiators": [0, 20]}
    table, result = nc.sweep(**arguments, **options), nc.spread(CLUB, NORMAL, [0, 20], **options)
    last = nc.phase_space(**arguments, **options).groupby(["community", "replicate"]).last()
    np.testing.assert_allclose(
        last["cascade_size"].groupby("community").mean(), table["cascade_size"]
    )
    columns = ["community_size", "cascade_size", "stderr"]
    pd.testing.assert_frame_equal(result.communities, table.set_index("community")[columns])


def test_communities_along_live_arcs_add_up_to_the_whole():
    plain, split = (nc.spread(CLUB, nc.Uniform(), [0], by=by, rng=1) for by in (None, "side"))
    assert plain.communities is None
    assert plain.sizes.tolist() == split.sizes.tolist()
    by_node = split.nodes["adoption_probability"].groupby(np.array(CLUB.vs["side"])).mean()
    np.testing.assert_allclose(split.communities["cascade_size"], by_node)


def test_a_response_by_community_has_the_points_of_a_sweep():
    options = {"active": [0], "by": "side", "theory": False, "replicates": 70, "rng": 1}
    result, keys = nc.response(CLUB, NORMAL, **options), ["initiator_count", "community"]
    table = nc.sweep(CLUB, NORMAL, initiator_count=range(34), **options)
    columns = [*keys, "community_size", "cascade_size", "stderr"]
    pd.testing.assert_frame_equal(result.curve[columns], table[columns])
    whole = nc.response(CLUB, NORMAL, **options | {"by": None})
    assert (result.tipping_point, result.max_jump) == (whole.tipping_point, whole.max_jump)


def test_a_temporal_cascade_by_community_counts_each_of_its_members():
    contacts = pd.DataFrame(
        {"source": ["a", "b", "c"], "target": ["b", "c", "d"], "time": [1, 2, 3]}
    )
    groups = {"a": ["x"], "b": ["x", "y"], "c": ["y"], "d": ["y"], "e": ["y"]}
    result = nc.temporal_cascade(
        contacts, 0.5, window=0, initiators="a", nodes=list("abcde"), by=groups, replicates=2
    )
    curve = result.curve.pivot(index="time", columns="community", values="cascade_size")
    assert curve.to_dict("list") == {"x": [1, 1, 1], "y": [0.25, 0.5, 0.75]}
    assert result.communities["cascade_size"].to_dict() == {"x": 1, "y": 0.75}
    assert result.cascade_size == 0.8


def test_theory_follows_a_sweep_that_is_cut_short():
    network, options = nc.ErdosRenyi(20_000, 6), {"steps": 3, "spontaneous": 0.02}
    table = nc.sweep(network, NORMAL, 0.05, theory=True, replicates=8, graphs=1, rng=1, **options)
    assert table["cascade_size"].item() == pytest.approx(table["predicted"].item(), abs=0.01)
    endless = nc.sweep(CLUB, NORMAL, 0.1, theory=True, steps=10**9, replicates=1)
    assert endless["predicted"].item() == pytest.approx(
        nc.theory.final_size(nc.Rewired(CLUB), NORMAL, 0.1)
    )


def test_compare_leaves_out_the_theories_that_an_option_rules_out():
    call = partial(nc.compare, CLUB, NORMAL, 0.1, graphs=2, replicates=4)
    models = ["empirical", "tree-like", "message-passing"]
    with pytest.warns(nc.DataWarning, match="'message-passing'.* cannot honour steps="):
        assert call(models=models, steps=2)["model"].tolist() == models[:2]
    with pytest.warns(nc.DataWarning, match="cannot honour strategy="):
        assert call(models=models, strategy="degree")["model"].tolist() == models[:1]


def test_convenience_analyses_take_the_strategies_of_the_general_one():
    options = {"replicates": 30, "rng": 1}
    with pytest.warns(nc.DataWarning, match="strategy="):
        table = nc.tipping_points(CLUB, 0.5, strategy=["random", "degree"], **options)
    expected = [nc.response(CLUB, 0.5, strategy=name, **options) for name in table["strategy"]]
    assert table["tipping_point"].tolist() == [one.tipping_point for one in expected]
    assert table["predicted"].notna().tolist() == [True, False]
    with pytest.warns(nc.DataWarning, match="strategy="):
        fits = nc.jump_scaling(
            CLUB, 0.5, dp=[0.2, 0.4], strategy=["core", "degree"], **options
        ).fits
    assert fits["strategy"].tolist() == ["core", "degree"]


@pytest.mark.parametrize("analysis", [nc.tipping_points, partial(nc.jump_scaling, dp=[0.2, 0.4])])
def test_a_wrong_argument_is_not_taken_for_a_lack_of_theory(analysis):
    with pytest.raises(ValueError, match="within has nodes that the graph lacks"):
        analysis(nc.ErdosRenyi(30, 4), 0.5, within=[99])  # a warning first would be an error too


def test_functions_without_names_of_their_own_get_distinct_labels():
    functions = [lambda g: g.degree(), lambda g: g.coreness(), partial(ig.Graph.degree)]
    table = nc.sweep(CLUB, 0.5, 0.1, strategy=functions, replicates=2)
    assert table["strategy"].tolist() == ["custom 1", "custom 2", "custom 3"]


@pytest.mark.parametrize(
    "draws",
    [
        lambda graph: np.random.random(34),  # noqa: NPY002
        lambda graph: [random.random() for _ in range(34)],
        lambda graph: ig.Graph.Erdos_Renyi(34, 0.5).pagerank(),
        lambda graph, seed: np.random.default_rng(seed).random(34),
    ],
)
def test_a_function_that_draws_once_is_seeded_and_has_no_standard_error(draws):
    before = random.getstate()
    one, again, other = (nc.sweep(CLUB, NORMAL, 0.2, strategy=draws, rng=s) for s in (1, 1, 2))
    assert one.equals(again)
    assert not one.equals(other)
    assert one["stderr"].isna().all()
    assert random.getstate() == before


def test_the_standard_error_is_missing_from_the_first_tie_that_a_ranking_breaks():
    """The large star's hub comes first. The two small ones tie."""
    stars = ig.Graph.Star(9) + ig.Graph.Star(5) + ig.Graph.Star(5)
    options = {"strategy": "collective-influence", "replicates": 2, "rng": 1}
    table = nc.sweep(stars, 1, initiator_count=[1, 2, 3], **options)
    assert table["stderr"].isna().tolist() == [False, True, True]
    curve = nc.response(stars, 1, **options).curve
    assert curve["stderr"].isna().tolist()[:4] == [False, False, True, True]


@pytest.mark.parametrize("rng", range(10, 30))
def test_random_scores_leave_no_standard_error_however_two_draws_of_them_fall(rng):
    normal = nc.TruncatedNormal(0.5, 0.2)
    table = nc.sweep(
        CLUB, normal, [0, 0.15, 1], strategy="complex-centrality", replicates=2, rng=rng
    )
    assert table["stderr"].isna().tolist() == [False, True, False]


@pytest.mark.skipif(not hasattr(stats, "Binomial"), reason="SciPy has it from 1.16")
def test_both_kinds_of_discrete_scipy_distribution_give_the_same_cascades():
    new, old = stats.Binomial(n=3, p=0.2), stats.binom(3, 0.2)
    sizes = nc.sweep(CLUB, [new, old], 0.1, rng=1)["cascade_size"]
    assert sizes[0] == sizes[1]


def test_uniform_thresholds_of_any_class_have_live_arcs():
    call = partial(nc.cascade_centrality, rng=1, replicates=99)
    assert call(CLUB, stats.uniform()).equals(call(CLUB, nc.Uniform()))
    star = ig.Graph.Star(4)
    assert nc.cascade_centrality(star, stats.uniform(), method="exact").tolist() == [4, 2, 2, 2]


def test_large_thresholds_look_like_counts_only_where_they_are_shares():
    large = stats.uniform(2, 5)
    table = nc.sweep(CLUB, large, 0.2, rule=nc.Rule(weights="w", normalize=False), rng=1)
    assert table["cascade_size"].item() > 0.3
    with pytest.raises(ValueError, match="above 1"):
        nc.sweep(CLUB, nc.ByGroup("side", {"left": large}, 0.5), 0.2, replicates=1)


def test_vertices_of_igraph_reach_other_processes():
    options = {"within": CLUB.vs[:10], "active": CLUB.vs[20], "replicates": 6, "rng": 1}
    call = partial(
        nc.sweep, nc.Rewired(CLUB), NORMAL, 0.1, rule=nc.Rule(immune=CLUB.vs[30:]), **options
    )
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as executor:
        assert call(workers=executor).equals(call(workers=1))


def test_a_dok_array_is_one_graph():
    matrix = sparse.dok_array(CLUB.get_adjacency_sparse())
    sizes = [nc.sweep(graph, 0.5, 0.2, rng=1)["cascade_size"].item() for graph in (matrix, CLUB)]
    assert sizes[0] == sizes[1]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (
            partial(nc.sweep, nc.Rewired(CLUB), 0.5, 0.1, rule=nc.Rule(weights="w")),
            "rewiring drops",
        ),
        (partial(nc.theory.cascade_window, [0.1, 0.18]), "one distribution"),
        (partial(nc.theory.cascade_window, 0.1, rule=nc.Rule(immune=[1])), "no immune="),
        (partial(nc.exposure, CLUB, {0: 1, 1: 2}, until=[]), "until must be one number"),
        (partial(nc.exposure, CLUB, {0: 1, 1: 2}, until=2**64), "until=.* must be a finite number"),
        (partial(nc.spread, CLUB, 0.5, None), r"Say who starts with initiators= \(nodes\)"),
        (partial(nc.best_sd, CLUB, None), "p must be a share"),
        (partial(nc.cascade, CLUB, 0.5, 0.1, strategy=["core", "degree"]), "takes one strategy"),
    ],
)
def test_what_cannot_work_is_refused_with_its_cause(call, message):
    with pytest.raises((ValueError, TypeError), match=message):
        call()
