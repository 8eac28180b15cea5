"""Every kernel, on each instruction set that this machine has, against the slow reference."""

from functools import partial

import igraph as ig
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import netcascade as nc
from netcascade._kernels import addition, lanes, queue
from netcascade.graph.groups import as_groups
from netcascade.model.initiators import Start
from netcascade.model.scenario import Scenario
from netcascade.model.thresholds import as_thresholds
from netcascade.model.timing import Timing
from netcascade.runner import new_flag
from tests import reference, strategies
from tests.kernels.builds import on_build

SIZE_KERNELS = {"addition": addition.sizes} | {
    f"lanes-{name}": partial(on_build, name, lanes.sizes) for name in lanes.INSTRUCTION_SETS
}
each_size_kernel = pytest.mark.parametrize("kernel", SIZE_KERNELS.values(), ids=SIZE_KERNELS)


def model_of(graph, thresholds, seed=1):
    prepared = nc.prepare(graph)
    return Scenario(prepared, as_thresholds(thresholds), Start().seeding(prepared), seed=seed).model


def expected_steps(graph, model, replicate, count):
    """Run the reference on the needs and the initiators that the replicate drew."""
    _, needs = queue.draws(model, replicate, new_flag())
    initiators = queue.cascade(model, replicate, count, Timing(), new_flag())[0][:count].tolist()
    return reference.steps(graph, reference.by_count(needs), initiators)


@given(st.data(), strategies.graphs(), strategies.distributions, strategies.seeds)
def test_the_queue_gives_the_steps_of_the_reference(data, graph, thresholds, seed):
    model, count = model_of(graph, thresholds, seed), data.draw(st.integers(0, graph.vcount()))
    expected = expected_steps(graph, model, 3, count)
    order, steps = queue.cascade(model, 3, count, Timing(), new_flag())
    assert dict(zip(order.tolist(), steps.tolist(), strict=True)) == expected
    _, sizes = queue.trajectories(model, count, Timing(), None, range(3, 4), new_flag())
    adoptions = np.bincount(list(expected.values()), minlength=1)
    assert sizes[:, 0].tolist() == adoptions.cumsum().tolist()


@each_size_kernel
@settings(max_examples=30)
@given(st.data(), strategies.graphs(), strategies.distributions, strategies.seeds)
def test_final_sizes_by_group_are_those_of_the_reference(kernel, data, graph, thresholds, seed):
    model = model_of(graph, thresholds, seed)
    counts = sorted(data.draw(st.sets(st.integers(0, graph.vcount()), min_size=1, max_size=3)))
    labels = data.draw(strategies.for_each_node(graph, st.sets(st.integers(0, 2), min_size=1)))
    groups = as_groups(labels, nc.prepare(graph))
    replicates = range(5, 5 + data.draw(st.sampled_from([1, 7, 70])))

    adopters = [[expected_steps(graph, model, r, c) for c in counts] for r in replicates]
    run = partial(kernel, model, replicates, np.int32(counts))
    assert run(None, new_flag()).tolist() == [[[len(a)] for a in row] for row in adopters]
    assert run(groups, new_flag()).tolist() == [
        [[sum(label in labels[v] for v in a) for label in groups.labels] for a in row]
        for row in adopters
    ]


@given(strategies.graphs(), strategies.distributions, strategies.seeds)
def test_one_by_one_addition_gives_the_reference_at_every_count(graph, thresholds, seed):
    model, counts = model_of(graph, thresholds, seed), range(graph.vcount() + 1)
    curves = np.array([[len(expected_steps(graph, model, r, c)) for c in counts] for r in (2, 3)])
    totals, squares, jumps = addition.response(model, range(2, 4), new_flag())
    assert totals.tolist() == curves.sum(axis=0).tolist()
    assert squares.tolist() == (curves**2).sum(axis=0).tolist()
    rises = np.diff(curves, prepend=curves[:, :1])
    assert jumps.tolist() == np.column_stack([rises.max(axis=1), rises.argmax(axis=1)]).tolist()


def with_hub(degree):
    """A ring lattice large enough for lanes to sweep repeatedly, with one node of this degree."""
    n = max(degree, 700)
    edges = [(v, (v + d) % n) for v in range(n) for d in (1, 2)] + [(n, v) for v in range(degree)]
    return ig.Graph(edges)


@each_size_kernel
@pytest.mark.parametrize("degree", [15, 16, 255, 256, 3000])
@pytest.mark.parametrize("thresholds", [nc.Uniform(), 0.25, 1, nc.Count(70_000)], ids=repr)
def test_counters_are_right_at_the_edge_of_their_planes(kernel, degree, thresholds):
    graph = with_hub(degree)
    model, counts = model_of(graph, thresholds), [0, 1, graph.vcount() // 6, graph.vcount() - 1]
    expected = [
        [[len(queue.cascade(model, r, c, Timing(), new_flag())[0])] for c in counts]
        for r in range(3)
    ]
    assert kernel(model, range(3), np.int32(counts), None, new_flag()).tolist() == expected


@each_size_kernel
@pytest.mark.parametrize("directed", [False, True])
def test_full_batches_on_a_larger_graph_agree_with_the_reference(kernel, directed):
    graph = nc.Ensemble(ig.Graph.Erdos_Renyi, n=600, m=2400, directed=directed).sample(1)
    model, counts = model_of(graph, nc.TruncatedNormal(0.5, 0.24)), [20, 90]
    sizes = kernel(model, range(520), np.int32(counts), None, new_flag())
    for r in (0, 63, 64, 255, 511, 519):
        assert sizes[r, :, 0].tolist() == [len(expected_steps(graph, model, r, c)) for c in counts]


@each_size_kernel
def test_an_initiator_who_adopted_unprompted_does_not_count_twice(kernel):
    """Two nodes need nobody, and the centre needs three: only a third leaf can tip it."""
    prepared, needs = nc.prepare(ig.Graph.Star(4)), nc.Count([3, 0, 0, 9])
    model = Scenario(prepared, needs, Start(within=[1, 2]).seeding(prepared)).model
    assert (kernel(model, range(64), np.int32([0, 1]), None, new_flag()) == 2).all()


@each_size_kernel
def test_a_cancelled_kernel_does_no_work(kernel):
    model = model_of(ig.Graph.Ring(50), 0.5)
    assert not kernel(model, range(64), np.int32([1]), None, np.ones(1, np.uint8)).any()
