"""The kernels that price nodes and arcs, against taking each away in the reference."""

from itertools import product
from math import prod

import igraph as ig
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import netcascade as nc
from netcascade._kernels import dominators
from netcascade.graph.edges import arc_sources
from netcascade.model import kernels
from netcascade.model.initiators import Start
from netcascade.model.timing import Timing
from netcascade.runner import new_flag
from netcascade.simulation.experiment import Design
from tests import reference


@st.composite
def graphs(draw, most=12):
    n = draw(st.integers(2, most))
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    edges = [(0, 1), *rng.integers(n, size=(draw(st.integers(0, 3 * n)), 2)).tolist()]
    return ig.Graph(n, edges, directed=draw(st.booleans())).simplify(), rng


def scenario_of(graph, thresholds, initiators, *, rule=None, steps=None, **start):
    start = Start(initiators=initiators, **start)
    design = Design(start=start, rule=rule, timing=Timing(steps=steps), rng=1)
    return design.experiment(graph, thresholds).scenario


def arcs_of(scenario):
    adjacency = scenario.model.adjacency
    return list(zip(arc_sources(adjacency).tolist(), adjacency.targets.tolist(), strict=True))


def saved_in_reference(graph, is_ready, initiators, arcs, steps):
    """Return what each node saves, and what each arc does."""

    def size(node=None, arc=None):
        def without(v, active, neighbours):
            return is_ready(v, {u for u in active if (u, v) != arc}, neighbours)

        adopted = reference.steps(graph, without, set(initiators) - {node}, immune={node})
        return sum(steps is None or step <= steps for step in adopted.values())

    whole = size()
    return [whole - size(node=v) for v in graph.vs.indices], [whole - size(arc=a) for a in arcs]


def saved_in_kernels(scenario, count, replicates=1):
    sizes = {False: scenario.graph.n, True: scenario.model.adjacency.arcs}
    return [
        kernels.savings(scenario, count, np.ones(size, bool), of_arcs=of_arcs)
        .run(range(replicates), new_flag())[0]
        .tolist()
        for of_arcs, size in sizes.items()
    ]


@settings(max_examples=150, derandomize=True, deadline=None)
@given(graphs(), st.sampled_from([None, None, 0, 1, 2, 3, 6]), st.booleans())
def test_known_thresholds_save_what_they_do_in_the_reference(case, steps, weighted):
    graph, rng = case
    n = graph.vcount()
    graph.es["w"] = (rng.integers(0, 4, graph.ecount()) if weighted else 1 + np.zeros(1)).tolist()
    needs = rng.choice([0, 1, 2, 3], n, p=[0.05, 0.55, 0.3, 0.1]).tolist()
    initiators = rng.choice(n, rng.integers(3), replace=False).tolist()
    rule = nc.Rule(weights="w", normalize=False) if weighted else None
    scenario = scenario_of(
        graph, needs if weighted else nc.Count(needs), initiators, rule=rule, steps=steps
    )
    weight = reference.edge_weights(graph, list(map(int, graph.es["w"])))
    is_ready = reference.by_share(needs, weight=weight, normalize=False)
    expected = saved_in_reference(graph, is_ready, initiators, arcs_of(scenario), steps)
    # Two replicates show that the first leaves nothing behind.
    found = saved_in_kernels(scenario, len(initiators), 2)
    assert found == [[2 * saved for saved in part] for part in expected]


@settings(max_examples=60, derandomize=True, deadline=None)
@given(graphs(most=20))
def test_dominators_save_what_the_reference_does_along_certain_arcs(case):
    graph, rng = case
    graph.es["q"] = (rng.random(graph.ecount()) < 0.85).astype(float).tolist()
    initiators = rng.choice(graph.vcount(), rng.integers(1, 3), replace=False).tolist()
    scenario = scenario_of(graph, nc.IndependentCascade("q"), initiators)
    kernel = kernels.savings(scenario, 1, np.ones(graph.vcount(), bool), of_arcs=False)
    assert kernel.run.func is dominators.savings
    chance = reference.edge_weights(graph, graph.es["q"])

    def is_ready(v, active, neighbours):
        return any(chance(u, v) for u in active)

    expected = saved_in_reference(graph, is_ready, initiators, arcs_of(scenario), None)
    found = saved_in_kernels(scenario, len(initiators), 2)
    assert found == [[2 * saved for saved in part] for part in expected]


KITE = ig.Graph([(0, 1), (0, 2), (1, 2), (1, 3), (2, 3), (3, 4)])


@pytest.mark.parametrize("steps", [None, 2])
@pytest.mark.parametrize(
    ("thresholds", "chance"),
    [
        (nc.Uniform(), lambda m, k: m / k),
        (nc.IndependentCascade(0.4), lambda m, k: 1 - 0.6**m),
        (nc.WeightedCascade(), lambda m, k: 1 - (1 - 1 / k) ** m),
    ],
)
def test_mean_savings_are_those_over_all_needs(thresholds, chance, steps):
    replicates, scenario = 20_000, scenario_of(KITE, thresholds, [0], steps=steps)
    degrees, arcs = KITE.degree()[1:], arcs_of(scenario)
    mean = square = 0
    for needs in product(*(range(1, k + 2) for k in degrees)):
        weight = prod(
            (chance(m, k) if m <= k else 1) - chance(m - 1, k)
            for m, k in zip(needs, degrees, strict=True)
        )
        is_ready = reference.by_count([9, *needs])
        saved = np.concatenate(saved_in_reference(KITE, is_ready, [0], arcs, steps))
        mean, square = mean + weight * saved, square + weight * saved**2
    found = np.concatenate(saved_in_kernels(scenario, 1, replicates)) / replicates
    # No saving exceeds 5, so that bounds the variance however live arcs and needs are coupled.
    assert (np.abs(found - mean) <= 4 * np.sqrt(5 * mean / replicates) + 1e-12).all()
    assert np.count_nonzero(square) > 8
