"""The kernels that tell synchronous steps apart for many replicates, against the reference."""

import math
from dataclasses import replace
from functools import partial

import igraph as ig
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import netcascade as nc
from netcascade._kernels import followers, lanes, queue
from netcascade.graph.groups import as_groups
from netcascade.model.initiators import Seeding
from netcascade.model.scenario import Scenario
from netcascade.model.thresholds import as_thresholds
from netcascade.model.timing import Timing
from netcascade.runner import new_flag
from tests import reference, strategies
from tests.kernels.builds import on_build

each_instruction_set = pytest.mark.parametrize("instructions", lanes.INSTRUCTION_SETS)
horizons = st.sampled_from([0, 1, 2, math.inf, math.inf])


def scenario_of(graph, thresholds, active=(), seed=1, **rule):
    seeding = Seeding.shuffled(np.arange(graph.vcount(), dtype=np.int32))
    form = as_thresholds(thresholds)
    return Scenario(
        nc.prepare(graph), form, seeding, nc.Rule(**rule), active=np.int32(active), seed=seed
    )


def listed(result):
    adoption, steps, sizes, by_group = result
    return np.array(adoption).tolist(), np.array(steps).tolist(), sizes.tolist(), by_group.tolist()


@each_instruction_set
@settings(max_examples=30)
@given(st.data(), strategies.graphs(), strategies.distributions, strategies.seeds, horizons)
def test_lanes_give_the_steps_of_the_reference(instructions, data, graph, form, seed, horizon):
    active = sorted(data.draw(strategies.vertices(graph))[:2])
    model, replicates = scenario_of(graph, form, active, seed).model, range(3, 9)
    count = data.draw(st.integers(0, model.startable))
    adoptions, chances, steps, squares = np.zeros((4, graph.vcount()))
    sizes = []
    for r in replicates:
        initiators = queue.cascade(model, r, count, Timing(), new_flag())[0][:count].tolist()
        is_ready = reference.by_count(queue.draws(model, r, new_flag())[1])
        step_of = reference.steps(graph, is_ready, initiators + active)
        sizes.append(sum(step <= horizon for step in step_of.values()))
        for node in set(range(graph.vcount())) - set(initiators):
            chances[node] += 1
            if node in step_of and step_of[node] <= horizon:
                adoptions[node] += 1
                steps[node] += step_of[node]
                squares[node] += step_of[node] ** 2

    found = listed(
        on_build(instructions, lanes.follow, model, count, horizon, None, replicates, new_flag())
    )
    assert found[0][:2] == [adoptions.tolist(), chances.tolist()]
    assert found[1][:3] == [steps.tolist(), adoptions.tolist(), squares.tolist()]
    assert found[2] == sizes


def with_hubs(n, hubs, directed=False):
    """A ring that each of some hubs hears from in full."""
    edges = [(v, (v + 1) % n) for v in range(n)]
    return ig.Graph(edges + [(v, n + hub) for v in range(n) for hub in range(hubs)], directed)


LARGER = {
    "sparse": nc.ErdosRenyi(600, 8).sample(1),
    "dense": ig.Graph.Full(280),
    "one hub": with_hubs(900, 1),
    "directed hubs": with_hubs(600, 3, directed=True),
    "many hubs": ig.disjoint_union([with_hubs(300, 30), ig.Graph.Ring(2000)]),
    "shuffled ring": ig.Graph.Ring(700).permute_vertices(
        np.random.default_rng(1).permutation(700).tolist()
    ),
}


@each_instruction_set
@pytest.mark.parametrize("graph", LARGER.values(), ids=LARGER)
@pytest.mark.parametrize(
    ("form", "p", "steps", "immune"),
    [
        (nc.Uniform(), 0.2, None, 0),
        (nc.TruncatedNormal(0.5, 0.26), 0.2, 4, 0.1),
        (0.33, 0.005, None, 0),
        (0, 0.005, None, 0.3),
    ],
)
def test_full_lanes_agree_with_one_replicate_at_a_time(instructions, graph, form, p, steps, immune):
    scenario = scenario_of(graph, form, active=[7], immune_fraction=immune)
    timing, run = Timing(steps=steps), partial(on_build, instructions)
    model, count, replicates = scenario.model, round(p * graph.vcount()), range(10, 150)
    groups = as_groups([{v % 2, 2 + v % 3} for v in range(graph.vcount())], scenario.graph)
    found = run(lanes.follow, model, count, timing.horizon, groups, replicates, new_flag())
    expected = followers.follow(model, count, timing, groups, False, replicates, new_flag())
    assert listed(found) == listed(expected)
    found = run(lanes.trajectories, model, count, timing.horizon, groups, replicates, new_flag())
    expected = queue.trajectories(model, count, timing, groups, replicates, new_flag())
    assert all(map(np.array_equal, found, expected))
    arguments = model, replicates, np.int32([1, count]), groups, new_flag()
    sizes = run(lanes.sizes, *arguments, timing.horizon)
    assert sizes.tolist() == queue.sizes(*arguments, timing).tolist()


@pytest.mark.parametrize("need", [1, 16, 17, 255, 256, 513, 900])
def test_a_hub_adopts_one_step_after_its_need_is_met(need):
    """The ring adopts one node a step, so `need` of them are active at step ``need - 1``."""
    model = scenario_of(with_hubs(900, 1, directed=True), nc.Count([1] * 900 + [need]), [0]).model
    _, steps, _, _ = lanes.follow(model, 0, math.inf, None, range(64), new_flag())
    assert steps[0][900] == 64 * need


def test_a_need_may_take_more_than_two_bytes():
    model = scenario_of(with_hubs(70_000, 1), nc.Count([1] * 70_000 + [69_000])).model
    model = replace(model, seeding=Seeding.among(np.int32([0])))
    # Step s brings the ring to 2s + 1 adopters, which is first enough at 34,500.
    assert lanes.follow(model, 1, math.inf, None, range(1), new_flag())[1][0][70_000] == 34_501
    drawn = scenario_of(with_hubs(70_000, 1, directed=True), nc.Uniform()).model
    arguments = drawn, range(8), np.int32([1]), None, new_flag()
    assert lanes.sizes(*arguments, 3).tolist() == queue.sizes(*arguments, Timing(steps=3)).tolist()


def those_who_last(graph, needs, adopters):
    """Let adopters whose need is not met give up, until none does."""
    while True:
        held = {v for v in adopters if len(adopters & set(graph.predecessors(v))) >= needs[v]}
        if held == adopters:
            return held
        adopters = held


@each_instruction_set
@settings(max_examples=30)
@given(st.data(), strategies.graphs(), strategies.distributions, strategies.seeds, horizons)
def test_those_who_last_are_held_up_by_others_who_last(
    instructions, data, graph, form, seed, horizon
):
    active = sorted(data.draw(strategies.vertices(graph))[:2])
    immune = data.draw(st.sampled_from([0, 0.2] if graph.vcount() > 3 else [0]))
    model = scenario_of(graph, form, active, seed, immune_fraction=immune).model
    count, replicates = data.draw(st.integers(0, model.startable)), range(3, 9)
    timing, simple = Timing(steps=None if horizon == math.inf else horizon), graph.copy().simplify()
    lasting = [
        those_who_last(
            simple,
            queue.draws(model, r, new_flag())[1],
            set(queue.cascade(model, r, count, timing, new_flag())[0].tolist()),
        )
        for r in replicates
    ]
    run = partial(on_build, instructions, lasting=True)
    *_, lasts, sizes, _ = run(lanes.follow, model, count, horizon, None, replicates, new_flag())
    assert lasts.tolist() == [sum(v in one for one in lasting) for v in range(graph.vcount())]
    assert sizes.tolist() == list(map(len, lasting))
    arguments = model, replicates, np.int32([0, count]), None, new_flag(), horizon
    adopting, kept = run(lanes.sizes, *arguments)
    assert kept[:, 1, 0].tolist() == list(map(len, lasting))
    assert adopting.tolist() == lanes.sizes(*arguments).tolist()
