"""Who lasts once the initiators are released."""

from functools import partial

import igraph as ig
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import netcascade as nc
from netcascade._kernels import followers, lanes, lasting, queue
from netcascade.graph.groups import as_groups
from netcascade.model.initiators import Seeding
from netcascade.model.scenario import Scenario
from netcascade.model.thresholds import as_thresholds
from netcascade.model.timing import Timing
from netcascade.runner import new_flag
from tests import reference, strategies
from tests.kernels.builds import on_build

CLUB = ig.Graph.Famous("Zachary")
NORMAL = nc.TruncatedNormal(0.5, 0.2)


@pytest.mark.parametrize(("initiator", "adopters", "left"), [(0, 5, 0), (33, 14, 14)])
def test_one_leader_of_the_karate_club_leaves_a_lasting_faction(initiator, adopters, left):
    result = nc.cascade(CLUB, 0.5, initiators=initiator, lasting=True)
    assert result.nodes[["adopted", "lasts"]].sum().tolist() == [adopters, left]
    assert result.lasting_size == left / 34
    spread = nc.spread(CLUB, 0.5, initiator, lasting=True, by=[0] * 34)
    assert (spread.lasting_size, spread.lasting_size_stderr) == (left / 34, 0)
    assert spread.nodes["lasting_probability"].tolist() == result.nodes["lasts"].tolist()
    assert spread.communities["lasting_size"].item() == left / 34


@given(st.data(), strategies.graphs(), st.booleans(), st.booleans())
def test_those_who_last_are_those_of_the_reference(data, graph, strict, weighted):
    shares = data.draw(strategies.for_each_node(graph, strategies.shares))
    weights = [data.draw(st.integers(0, 3)) if weighted else 1 for _ in graph.es]
    graph.es["w"], nodes = weights, data.draw(strategies.vertices(graph))
    initiators, active, immune = nodes[::3], nodes[1::3], nodes[2::3]
    cut = [edge for edge in graph.get_edgelist()[:2] if edge[0] != edge[1]]
    silent = {*cut, *(() if graph.is_directed() else (edge[::-1] for edge in cut))}
    weight = reference.edge_weights(graph, weights) if weighted else lambda u, v: 1
    by_share = reference.by_share(shares, strict, weight)

    def is_ready(v, active, neighbours):
        return by_share(v, {u for u in active if (u, v) not in silent}, neighbours)

    adopters = reference.steps(graph, is_ready, initiators + active, immune)
    expected = reference.lasting(graph, is_ready, adopters)
    rule = nc.Rule(strict=strict, weights="w" if weighted else None, immune=immune, cut=cut)
    call = {"initiators": initiators, "active": active, "rule": rule, "lasting": True}
    shares = list(map(float, shares))
    assert set(nc.cascade(graph, shares, **call).nodes.query("lasts").index) == expected
    assert (
        set(nc.spread(graph, shares, **call).nodes.query("lasting_probability > 0").index)
        == expected
    )
    table = nc.sweep(graph, shares, **call, replicates=20)
    assert table["lasting_size"].item() == pytest.approx(len(expected) / graph.vcount())


@settings(max_examples=30)
@given(st.data(), strategies.graphs(), strategies.distributions, strategies.seeds)
def test_every_kernel_releases_as_the_reference_at_every_count(data, graph, thresholds, seed):
    prepared, n = nc.prepare(graph), graph.vcount()
    scenario = Scenario(
        prepared,
        as_thresholds(thresholds),
        Seeding.shuffled(np.arange(n, dtype=np.int32)),
        nc.Rule(immune_fraction=data.draw(st.sampled_from([0, 0.2]))),
        active=np.arange(data.draw(st.integers(0, n // 4)), dtype=np.int32),
        seed=seed,
    )
    model, replicates = scenario.model, range(3, 3 + data.draw(st.sampled_from([2, 70])))
    counts = np.int32(sorted(data.draw(st.sets(st.integers(0, model.startable), min_size=1))))
    groups = as_groups(np.arange(n) % 2, prepared)

    def masks(replicate, count):
        adopters = queue.cascade(model, replicate, count, Timing(), new_flag())[0].tolist()
        is_ready = reference.by_count(queue.draws(model, replicate, new_flag())[1])
        left = reference.lasting(graph, is_ready, adopters)
        return [[v in nodes for v in range(n)] for nodes in (adopters, left)]

    expected = np.moveaxis([[masks(r, count) for count in counts] for r in replicates], 2, 0)
    sizes = expected @ np.eye(groups.count, dtype=int)[np.arange(n) % 2]
    by_node = expected[1, :, 0].sum(axis=0), sizes[1, :, 0].sum(axis=1), sizes[1, :, 0]
    arguments, ends = (model, replicates, counts, groups, new_flag()), (replicates, new_flag())
    np.testing.assert_equal(lasting.sizes(*arguments), (sizes, by_node[0]))
    found = followers.follow(model, counts[0], Timing(), groups, False, *ends, lasting=True)
    np.testing.assert_equal(found[4:], by_node)
    for build in lanes.INSTRUCTION_SETS:
        run = partial(on_build, build, lasting=True)
        np.testing.assert_equal(run(lanes.sizes, *arguments), sizes)
        found = run(lanes.follow, model, counts[0], np.inf, groups, *ends)
        np.testing.assert_equal(found[4:], by_node)


def test_releasing_changes_no_other_column_and_a_cell_stands_alone():
    run = partial(nc.sweep, CLUB, NORMAL, per_replicate=True, replicates=600, rng=1)
    table = run([0.3, 0.1, 0.2], lasting=True)
    pd.testing.assert_frame_equal(table.drop(columns="lasting_size"), run([0.3, 0.1, 0.2]))
    alone = run(0.1, lasting=True)["lasting_size"]
    assert table.query("p == 0.1")["lasting_size"].tolist() == alone.tolist()
    assert alone[0] == nc.cascade(CLUB, NORMAL, 0.1, lasting=True, rng=1).lasting_size


def test_on_facebook_a_tenth_wins_18_percent_and_4_last(data):
    graph = nc.read(data / "snap" / "facebook_combined.txt")
    table = nc.sweep(graph, NORMAL, [0.1, 0.15, 0.2], lasting=True, rng=1)
    errors = np.hypot(table["lasting_size_stderr"], [0.002, 0.006, 0.004])
    assert (abs(table["lasting_size"] - [0.043, 0.343, 0.815]) < 3 * errors).all()


@pytest.mark.parametrize("analysis", [nc.cascade, nc.sweep, nc.spread, nc.compare])
@pytest.mark.parametrize(
    "option",
    [
        {"steps": 2},
        {"noise": 0.1},
        {"promptness": 0.5},
        {"spontaneous": 0.1},
        {"update": "asynchronous"},
    ],
)
def test_a_deadline_and_chance_in_time_are_refused_by_name(analysis, option):
    with pytest.raises(nc.NotApplicableError, match=f"lasting=True cannot honour {min(option)}="):
        analysis(CLUB, 0.5, initiators=0, lasting=True, **option)


def test_chances_by_edge_are_refused_by_name():
    graph = ig.Graph([(0, 1)], edge_attrs={"trust": [0.5]})
    with pytest.raises(nc.NotApplicableError, match=r"lasting=True .* a chance for each edge"):
        nc.cascade(graph, nc.IndependentCascade("trust"), initiators=0, lasting=True)


def test_a_checkpoint_holds_who_lasts_and_is_not_that_of_the_plain_call(tmp_path):
    run = partial(nc.spread, CLUB, NORMAL, [0, 33], rng=1, checkpoint=tmp_path / "run.npz")
    run(lasting=True, replicates=100)
    extended, whole = run(lasting=True), run(lasting=True, checkpoint=None)
    assert nc.read_checkpoint(tmp_path / "run.npz").lasting_size == whole.lasting_size
    pd.testing.assert_frame_equal(extended.nodes, whole.nodes)
    with pytest.raises(ValueError, match="differs in 'lasting'"):
        run()


@pytest.mark.parametrize(
    ("thresholds", "p", "size"),
    [(NORMAL, 0.1, 0.0112), (NORMAL, 0.2, 0.9925), (nc.Uniform(), 0.15, 0.6127)],
)
def test_theory_has_the_reference_values_and_simulation_follows_it(thresholds, p, size):
    options = {"lasting": True, "theory": True, "replicates": 16, "rng": 1}
    row = nc.sweep(nc.ErdosRenyi(30_000, 10), thresholds, p, **options).iloc[0]
    assert row["predicted_lasting"] == pytest.approx(size, abs=1e-4)
    assert abs(row["lasting_size"] - size) < 4 * row["lasting_size_stderr"]


def test_theory_leaves_the_column_missing_where_degrees_are_large():
    table = nc.sweep(ig.Graph.Star(2000), NORMAL, 0.1, lasting=True, theory=True, replicates=2)
    assert table["predicted_lasting"].isna().all()


def test_a_comparison_and_its_plots_show_who_lasts():
    network, p = nc.ErdosRenyi(300, 6).sample(rng=1), [0.1, 0.2, 0.3]
    options = {"lasting": True, "replicates": 50, "rng": 1}
    swept = nc.sweep(network, NORMAL, p, theory=True, **options)
    models = ["empirical", "tree-like", "message-passing"]
    table = nc.compare(network, NORMAL, p, models=models, **options)
    expected = [*swept["lasting_size"], *swept["predicted_lasting"], *[np.nan] * 3]
    np.testing.assert_allclose(table["lasting_size"], expected)
    drawn = [line.get_ydata().tolist() for line in nc.plot.sweep(swept).lines]
    for column in "cascade_size", "lasting_size", "predicted_lasting":
        assert swept[column].tolist() in drawn
