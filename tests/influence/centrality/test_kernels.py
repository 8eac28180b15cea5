"""The kernels that measure nodes, against one run of the slow reference for each node."""

import math
from dataclasses import replace
from fractions import Fraction
from functools import partial
from unittest import mock

import igraph as ig
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import netcascade as nc
from netcascade._kernels import followers, queue
from netcascade.graph.groups import as_groups
from netcascade.graph.prepared import as_prepared
from netcascade.influence.centrality.measures import ALONE, SIMULATED, WITH_NEIGHBORS, measure_tasks
from netcascade.model import kernels
from netcascade.model.hub_sets import HubSets
from netcascade.model.immunity import IMMUNE
from netcascade.model.initiators import Seeding, Start
from netcascade.model.scenario import Scenario
from netcascade.model.thresholds import as_thresholds
from netcascade.model.timing import Timing
from netcascade.runner import new_flag
from tests import reference, strategies

CUTOFF = 0.5
DEADLINES = st.sampled_from([None, None, 0, 1, 2, 3, 5, 10**9])


def scenario_of(graph, thresholds, rule, seed, labels):
    prepared = as_prepared(graph)
    seeding, groups = Start().seeding(prepared), as_groups(labels, prepared)
    return Scenario(prepared, as_thresholds(thresholds), seeding, rule, groups=groups, seed=seed)


def tasks_of(scenario, measures, count=0):
    everyone = scenario.seeding.pool
    return measure_tasks(
        scenario, measures, everyone, 1, initiator_count=count, global_cutoff=CUTOFF
    )


def immune_in(scenario, replicate):
    return set(np.flatnonzero(queue.draws(scenario.model, replicate, new_flag())[1] == IMMUNE))


def adopters_in(scenario, graph, is_ready, initiators, immune):
    run = reference.steps(graph, is_ready, [*initiators, *scenario.active], immune)
    return [v for v, step in run.items() if step <= scenario.timing.horizon]


def rule_in(scenario, replicate):
    """The reference's rule for the draws of one replicate."""
    uniforms, needs = queue.draws(scenario.model, replicate, new_flag())
    if not kernels.has_forests(scenario):
        return reference.by_count(needs)
    # Among the arcs into a node, its number picks the live one.
    offsets, sources, _ = scenario.influencers
    arcs = offsets[:-1] + (uniforms * np.diff(offsets) >> 31)
    return lambda v, active, neighbours: bool(neighbours) and sources[arcs[v]] in active


def assert_outcomes(scenario, graph, replicates, rule_of):
    """Compare the sums over replicates of every outcome."""
    n, group = graph.vcount(), scenario.groups.groups
    expected = {name: np.zeros(n) for name in (*ALONE, *WITH_NEIGHBORS)}
    expected["reach"], able = np.zeros((scenario.groups.count,) * 2), np.zeros(n)
    for replicate in replicates:
        immune, is_ready = immune_in(scenario, replicate), rule_of(replicate)
        for v in set(range(n)) - immune:
            adopters = adopters_in(scenario, graph, is_ready, [v], immune)
            fellows = {v, *graph.neighbors(v, mode="out")} - immune
            joint = adopters_in(scenario, graph, is_ready, fellows, immune)
            expected["cascade_centrality"][v] += len(adopters)
            expected["global_cascade_probability"][v] += len(adopters) >= CUTOFF * n
            expected["spillover"][v] += np.sum(group[adopters] != group[v])
            expected["neighborhood_cascade_size"][v] += len(joint)
            np.add.at(expected["reach"][group[v]], group[adopters], 1)
            able[v] += 1

    found = {}
    for task in tasks_of(scenario, expected):
        found |= task.job.work(replicates, new_flag())
    for name, sums in expected.items():
        assert found[name].x.tolist() == sums.ravel().tolist(), name
    assert np.all(found["cascade_centrality"].w == able)


@st.composite
def scenarios(draw, thresholds=strategies.distributions, most_active=0):
    graph = draw(strategies.graphs())
    immune = draw(st.just([]) | strategies.vertices(graph).map(lambda nodes: nodes[:2]))
    fraction = draw(st.sampled_from([0, 0, 0.2])) * (graph.vcount() > 3)
    rule = nc.Rule(immune=immune, immune_fraction=fraction)
    labels = draw(strategies.for_each_node(graph, st.integers(0, 2)))
    scenario = scenario_of(graph, draw(thresholds), rule, draw(strategies.seeds), labels)
    active = sorted(set(draw(strategies.vertices(graph))[:most_active]) - set(immune))
    active = np.array(active if graph.vcount() > 5 or not fraction else [], np.int32)
    return graph, replace(scenario, timing=Timing(steps=draw(DEADLINES)), active=active)


@given(scenarios(st.just(nc.Uniform())))
def test_forests_agree_with_a_run_for_each_node(case):
    graph, scenario = case
    assert_outcomes(scenario, graph, range(3, 6), lambda r: rule_in(scenario, r))


@given(scenarios(most_active=2))
def test_trials_agree_with_a_run_for_each_node(case):
    graph, scenario = case
    assert_outcomes(scenario, graph, range(3, 6), lambda r: rule_in(scenario, r))


@given(st.data(), strategies.graphs(), st.booleans(), st.booleans(), DEADLINES)
def test_trials_honour_weights(data, graph, strict, normalize, steps):
    weights = data.draw(
        st.lists(st.integers(0, 4), min_size=graph.ecount(), max_size=graph.ecount())
    )
    weights = [Fraction(weight, 4) for weight in weights]
    shares = data.draw(strategies.for_each_node(graph, strategies.shares))
    graph.es["w"] = list(map(float, weights))
    rule = nc.Rule(weights="w", strict=strict, normalize=normalize)
    labels = np.arange(graph.vcount()) % 2
    scenario = scenario_of(graph, list(map(float, shares)), rule, 0, labels)
    scenario = replace(scenario, timing=Timing(steps=steps))
    is_ready = reference.by_share(shares, strict, reference.edge_weights(graph, weights), normalize)
    assert_outcomes(scenario, graph, range(2), lambda r: is_ready)


@pytest.mark.parametrize("weights", [None, "w"])
@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("mean", [0.2, 0.3, 0.4])
def test_trials_that_wait_for_larger_ones_end_as_they_would_alone(mean, directed, weights):
    """Only large cascades wait, so here the queue kernel stands in for the reference."""
    rng, n = np.random.default_rng(1), 150
    sources = rng.integers(n, size=(3 if directed else 2) * n)
    targets = (sources + rng.integers(-3, 7, len(sources))) % n
    graph = ig.Graph(n, zip(sources, targets, strict=True), directed=directed)
    graph.es["w"] = rng.integers(1, 4, graph.ecount()).tolist()
    shares = rng.normal(mean, 0.12, n)
    options = {"rule": nc.Rule(weights=weights, immune=[7, 70])}
    scenario = scenario_of(graph, shares, options["rule"], 0, np.arange(n) // 40)
    found = {}
    for task in tasks_of(scenario, [*ALONE, *WITH_NEIGHBORS]):
        found |= task.job.work(range(1), new_flag())

    def adopters(initiators):
        pool = np.array(sorted(initiators), np.int32)
        model = replace(scenario.model, seeding=Seeding.among(pool))
        return queue.cascade(model, 0, len(pool), Timing(), new_flag())[0]

    for v in set(range(n)) - {7, 70}:
        alone, joint = adopters({v}), adopters({v, *graph.successors(v)} - {7, 70})
        assert found["cascade_centrality"].x[v] == len(alone)
        assert found["spillover"].x[v] == np.sum(alone // 40 != v // 40)
        assert found["neighborhood_cascade_size"].x[v] == len(joint)
    assert found["neighborhood_cascade_size"].x.max() > 20


@given(scenarios(most_active=2))
def test_trials_that_share_hubs_agree_with_a_run_for_each_node(case):
    graph, scenario = case
    with mock.patch.object(HubSets, "among", partial(HubSets.among, hub_degree=2)):
        assert_outcomes(scenario, graph, range(2), lambda r: rule_in(scenario, r))


@pytest.mark.parametrize("mean", [0.3, 0.5])
def test_neighborhoods_of_a_few_hubs_end_as_they_would_alone(mean):
    """Hubs are too large for the reference, so the queue kernel stands in for it."""
    rng, hubs, n = np.random.default_rng(1), 12, 400
    ends = rng.integers(hubs, size=3 * n), rng.integers(hubs, n, size=3 * n)
    graph = ig.Graph(n, zip(*ends, strict=True)).simplify()
    shares = rng.normal(mean, 0.15, n).clip(0.05, 1)
    scenario = scenario_of(graph, shares, nc.Rule(immune=[3]), 0, np.zeros(n, int))
    assert len(HubSets.among(scenario.graph.adjacency, np.arange(n)).hub) > 4 * hubs
    (task,) = tasks_of(scenario, WITH_NEIGHBORS)
    found = task.job.work(range(1), new_flag())["neighborhood_cascade_size"].x
    for v in set(range(n)) - {3}:
        pool = np.array(sorted({v, *graph.neighbors(v)} - {3}), np.int32)
        model = replace(scenario.model, seeding=Seeding.among(pool))
        assert found[v] == len(queue.cascade(model, 0, len(pool), Timing(), new_flag())[0])


@pytest.mark.parametrize("steps", [None, 3])
def test_the_meter_counts_the_replicates_of_slow_trials(steps):
    scenario = scenario_of(ig.Graph.Ring(128), 0.5, nc.Rule(), 0, np.zeros(128, int))
    scenario = replace(scenario, timing=Timing(steps=steps))
    (task,) = measure_tasks(scenario, WITH_NEIGHBORS, scenario.seeding.pool, 3, advise=True)
    task.job.work(range(3), new_flag())
    assert task.job.meter.replicates.tolist() == [3]
    assert ("steps=" if steps else "columns=") in task.job.meter.advice


@pytest.mark.parametrize("weights", [None, "w"])
@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("steps", [2, 6, 20])
def test_steps_fall_rightly_in_a_long_cascade_that_is_under_way(steps, directed, weights):
    """Few small graphs have cascades this long, so the queue kernel stands in for the reference."""
    rng, n = np.random.default_rng(2), 150
    sources = rng.integers(n, size=4 * n)
    targets = (sources + rng.integers(-4, 7, len(sources))) % n
    graph = ig.Graph(n, zip(sources, targets, strict=True), directed=directed)
    graph.es["w"] = rng.integers(1, 4, graph.ecount()).tolist()
    scenario = scenario_of(graph, rng.normal(0.28, 0.13, n), nc.Rule(weights=weights), 0, [0] * n)
    scenario = replace(scenario, timing=Timing(steps=steps), active=np.array([3, 4], np.int32))
    found = {}
    for task in tasks_of(scenario, ["cascade_centrality", *WITH_NEIGHBORS, "shapley"]):
        found |= task.job.work(range(1), new_flag())

    def size(initiators):
        pool = np.array(sorted(set(initiators) - {3, 4}), np.int32)
        model = replace(scenario.model, seeding=Seeding.among(pool))
        return len(queue.cascade(model, 0, len(pool), scenario.timing, new_flag())[0])

    assert found["cascade_centrality"].x.tolist() == [size([v]) for v in range(n)]
    joint = [size([v, *graph.successors(v)]) for v in range(n)]
    assert found["neighborhood_cascade_size"].x.tolist() == joint
    order = initiators_in(scenario, 0, n - 2)
    rises = np.diff([size(order[:i]) for i in range(n - 1)])
    assert found["shapley"].x[order].tolist() == rises.tolist()
    assert rises.max() > 1


@pytest.mark.parametrize("thresholds", [nc.Uniform(), nc.TruncatedNormal(0.3, 0.15)])
@pytest.mark.parametrize("steps", [None, 3])
def test_every_kernel_returns_at_once_when_cancelled(thresholds, steps):
    scenario = scenario_of(ig.Graph.Ring(1000), thresholds, nc.Rule(), 0, [0] * 1000)
    for task in tasks_of(replace(scenario, timing=Timing(steps=steps)), SIMULATED, 5):
        summary = task.job.work(range(10**6), np.ones(1, np.uint8))
        assert not any(tally.x.any() for tally in summary.values())


def initiators_in(scenario, replicate, count):
    order, _ = queue.cascade(scenario.model, replicate, count, Timing(steps=0), new_flag())
    return order[:count].tolist()


def counts_in(scenario, replicate):
    return reference.by_count(queue.draws(scenario.model, replicate, new_flag())[1])


@given(scenarios(most_active=2) | scenarios(st.just(nc.Uniform())))
def test_rises_are_the_differences_between_runs_from_ever_more_initiators(case):
    graph, scenario = case
    rises, tipped = np.zeros((2, graph.vcount()))
    for replicate in range(2, 5):
        order = initiators_in(scenario, replicate, scenario.model.startable)
        immune = immune_in(scenario, replicate)
        is_ready = (rule_in if kernels._gains_have_forests(scenario) else counts_in)(
            scenario, replicate
        )
        runs = [
            adopters_in(scenario, graph, is_ready, order[:i], immune) for i in range(len(order) + 1)
        ]
        jumps = np.diff(list(map(len, runs)))
        rises[order] += jumps
        if jumps.any():
            tipped[order[jumps.argmax()]] += 1
    found = kernels.marginal_gains(scenario, None).run(range(2, 5), new_flag())
    assert [sums[0].tolist() for sums in found] == [rises.tolist(), tipped.tolist()]


@given(scenarios(), st.integers(0, 4), st.sampled_from([0, 1, 2, math.inf]))
def test_followers_adopt_at_the_steps_of_the_reference(case, count, horizon):
    graph, scenario = case
    count, n = min(count, scenario.model.startable), graph.vcount()
    steps = np.full((3, n), np.inf)
    for row, replicate in zip(steps, range(2, 5), strict=True):
        initiators, immune = (
            initiators_in(scenario, replicate, count),
            immune_in(scenario, replicate),
        )
        run = reference.steps(graph, counts_in(scenario, replicate), initiators, immune)
        row[list(run)] = list(run.values())
    in_time = np.isfinite(steps) & (steps <= horizon)
    adopted = in_time & (steps > 0)

    def sums(x, w):
        return np.sum([x * 1, w * 1, x * x, x * w, w * w], axis=1).tolist()

    adoption, delay, sizes, _ = followers.follow(
        scenario.model,
        count,
        Timing(steps=None if horizon == math.inf else horizon),
        None,
        False,
        range(2, 5),
        new_flag(),
    )
    assert adoption.tolist() == sums(adopted, steps > 0)
    assert delay.tolist() == sums(np.where(adopted, steps, 0), adopted)
    assert sizes.tolist() == in_time.sum(axis=1).tolist()
