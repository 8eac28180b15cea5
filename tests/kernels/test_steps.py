"""The kernels that tell synchronous steps apart for many replicates, against the reference."""

import math
from dataclasses import replace

import igraph as ig
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import netcascade as nc
from netcascade._kernels import addition, followers, lanes, live_followers, queue
from netcascade.graph.groups import as_groups
from netcascade.model.initiators import Seeding
from netcascade.model.scenario import Scenario
from netcascade.model.thresholds import as_thresholds
from netcascade.model.timing import Timing
from netcascade.runner import new_flag
from tests import reference, strategies

each_instruction_set = pytest.mark.parametrize("instructions", lanes.INSTRUCTION_SETS)
horizons = st.sampled_from([0, 1, 2, math.inf, math.inf])


def scenario_of(graph, thresholds, active=(), seed=1):
    seeding = Seeding.shuffled(np.arange(graph.vcount(), dtype=np.int32))
    form = as_thresholds(thresholds)
    return Scenario(nc.prepare(graph), form, seeding, active=np.int32(active), seed=seed)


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

    found = listed(lanes.follow(model, count, horizon, None, replicates, new_flag(), instructions))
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
    "two bytes": ig.disjoint_union([with_hubs(300, 30), ig.Graph.Ring(8000)]),
}


def test_only_many_hubs_widen_the_countdowns():
    widths = [lanes.countdown_width(nc.prepare(graph).adjacency) for graph in LARGER.values()]
    assert widths == [1, 1, 1, 1, 2]


@each_instruction_set
@pytest.mark.parametrize("graph", LARGER.values(), ids=LARGER)
@pytest.mark.parametrize(
    ("form", "p", "steps"),
    [(nc.Uniform(), 0.2, None), (nc.TruncatedNormal(0.5, 0.26), 0.2, 4), (0.33, 0.005, None)],
)
def test_full_lanes_agree_with_one_replicate_at_a_time(instructions, graph, form, p, steps):
    scenario, timing = scenario_of(graph, form, active=[7]), Timing(steps=steps)
    model, count, replicates = scenario.model, round(p * graph.vcount()), range(10, 80)
    groups = as_groups([{v % 2, 2 + v % 3} for v in range(graph.vcount())], scenario.graph)
    found = lanes.follow(model, count, timing.horizon, groups, replicates, new_flag(), instructions)
    expected = followers.follow(model, count, timing, groups, False, replicates, new_flag())
    assert listed(found) == listed(expected)
    arguments = model, replicates, np.int32([1, count]), groups, new_flag()
    sizes = lanes.sizes(*arguments, timing.horizon, instructions)
    assert sizes.tolist() == queue.sizes(*arguments, timing).tolist()


@pytest.mark.parametrize("need", [253, 254, 506, 507, 899, 900])
def test_a_hub_adopts_one_step_after_its_need_is_met(need):
    """The ring adopts one node a step, so `need` of them are active at step ``need - 1``."""
    model = scenario_of(with_hubs(900, 1, directed=True), nc.Count([1] * 900 + [need]), [0]).model
    _, steps, _, _ = lanes.follow(model, 0, math.inf, None, range(64), new_flag())
    assert steps[0][900] == 64 * need


def test_two_bytes_have_hubs_of_their_own():
    graph = ig.disjoint_union([with_hubs(70_000, 1), with_hubs(260, 40)])
    model = scenario_of(graph, nc.Count([1] * 70_000 + [69_000] + [1] * 300)).model
    assert lanes.countdown_width(model.adjacency) == 2
    model = replace(model, seeding=Seeding.among(np.int32([0])))
    arguments = model, range(2), np.int32([1]), None, new_flag()
    assert lanes.sizes(*arguments).tolist() == addition.sizes(*arguments).tolist()
    # Step s brings the ring to 2s + 1 adopters, which is first enough at 34,500.
    assert lanes.follow(model, 1, math.inf, None, range(1), new_flag())[1][0][70_000] == 34_501


@given(st.data(), strategies.graphs(), strategies.seeds, horizons)
def test_asking_neighbours_finds_the_same_live_arcs_as_asking_everybody(data, graph, seed, horizon):
    """A block's first replicate asks everybody, and later ones of a small cascade do not."""
    graph.add_vertices(100)
    scenario = scenario_of(graph, nc.Uniform())
    initiators = np.int32([*data.draw(strategies.vertices(graph))[:4], 0])
    arguments = scenario.graph.adjacency, scenario.live_arcs, np.unique(initiators), seed, horizon

    def steps_and_sizes(replicates):
        _, steps, sizes, _ = live_followers.follow(*arguments, None, replicates, new_flag())
        return np.concatenate([*steps, [sizes.sum()]])

    apart = sum(steps_and_sizes(range(r, r + 1)) for r in range(6))
    assert steps_and_sizes(range(6)).tolist() == apart.tolist()
