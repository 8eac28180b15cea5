"""The replicates of an experiment on one graph or ensemble, as a job for the runner."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import takewhile
from typing import TypeAlias

import numpy as np

from netcascade._base import memory
from netcascade._kernels import lanes
from netcascade.model.kernels import NODE_BYTES, Kernel
from netcascade.model.scenario import Scenario
from netcascade.networks.ensembles.base import BuiltIn, RandomNetwork
from netcascade.runner import Flag, Job, Runner, block_size
from netcascade.runner.summaries import Summary, Tally, merge
from netcascade.simulation.experiment import Experiment

Measure: TypeAlias = Callable[[Experiment, int, Scenario], Kernel]
"""Gives the kernel that summarises the scenario at a place among the forms of thresholds."""

_MOST_REPLICATES = 4 * lanes.WIDTH  # in a block, whose summary may have a row for each of them
_ORDERING = 4  # the cost of a replicate that orders the initiators, in passes over the graph
_BUILDING = 16  # the cost of a graph that igraph builds, in passes over it
_LONGEST_DRAW = 2**27  # nodes and arcs crossed: about a second, in which a thread cannot be stopped
_TINY, _SMALL = 40_000, 500_000  # nodes and arcs crossed for one graph
_MANY_SCENARIOS = 4000  # some seconds of work
_SETTING_UP = 1000  # nodes and arcs that igraph builds in the time of one scenario's Python


def replicated(part: Experiment, measure: Measure) -> Job:
    """Make the job that measures all scenarios. They share each graph of an ensemble."""
    replicates, labels = part.replicates, part.network.labels
    if part.strategy and part.strategy.is_drawn_anew:
        measure = partial(_one_by_one, measure)
    if part.network.graph:
        return _for_all(part, measure, part.scenarios).job(replicates, _MOST_REPLICATES)
    graphs = min(part.graphs or replicates, replicates)
    size = round(labels["n"] * (1 + labels["mean_degree"]))
    ensemble = part.network.source
    assert isinstance(ensemble, RandomNetwork)
    drawing = size * (ensemble._passes if isinstance(ensemble, BuiltIn) else _BUILDING)
    cost = drawing * (1 + replicates // graphs // lanes.WIDTH)
    block = block_size(cost, least=1, most=64)
    # A strategy ranks each graph in Python or igraph, and so holds the GIL.
    is_compiled = isinstance(ensemble, BuiltIn) and not part.strategy and drawing < _LONGEST_DRAW
    builds = _gil_cost(cost, graphs, len(part.forms)) if is_compiled else size
    work = partial(_on_ensemble, replace(part, graphs=graphs, runner=Runner()), measure)
    needed = labels["n"] * NODE_BYTES + size * memory.BUILT
    return Job(work, graphs, block, replicates, builds, needed, ensemble._stream_version)


def _gil_cost(cost: float, graphs: int, forms: int) -> int:
    """Return the `Job.builds` of a compiled sampler, which is 0 if threads serve it best.

    Each scenario is set up in Python. Where its kernels take little longer, threads wait for each
    other: on tiny graphs more of them are slower, and on small ones a long run gains by processes.
    """
    waits = cost < _TINY or (cost < _SMALL and graphs * forms > _MANY_SCENARIOS)
    return _SETTING_UP * forms if waits else 0


def _one_by_one(measure: Measure, part: Experiment, place: int, scenario: Scenario) -> Kernel:
    """Measure each replicate with an order of initiators of its own."""
    part = replace(part, runner=Runner())  # so that it can be sent to a worker

    def run(block: range, cancelled: Flag) -> Summary:
        summary: Summary = {}
        for replicate in takewhile(lambda _: not cancelled[0], block):
            kernel = measure(part, place, part.in_replicate(scenario, replicate))
            merge(summary, kernel.run(range(replicate, replicate + 1), cancelled))
        return summary

    memory = measure(part, place, scenario).memory
    return Kernel.on(scenario, run, _ORDERING)._replace(memory=memory)


def _for_all(part: Experiment, measure: Measure, scenarios: list[Scenario]) -> Kernel:
    """Join the kernels of some scenarios on one graph."""
    kernels = [measure(part, *numbered) for numbered in enumerate(scenarios)]
    runs, costs, memories, widths = zip(*kernels, strict=True)
    group_sizes = scenarios[0].group_sizes if scenarios[0].groups else None

    def run(block: range, cancelled: Flag) -> Summary:
        summary: Summary = {}
        for one in runs:
            merge(summary, one(block, cancelled))
        if group_sizes is not None:
            summary["group sizes"] = Tally.of(np.tile(group_sizes, (len(block), 1)))
        return summary

    return Kernel(run, sum(costs), max(memories), max(widths))


def _on_ensemble(part: Experiment, measure: Measure, block: range, cancelled: Flag) -> Summary:
    """Summarise a block of graphs, each of which serves a run of replicates."""
    total: Summary = {}
    for number in takewhile(lambda _: not cancelled[0], block):
        first, stop = (g * part.replicates // (part.graphs or 1) for g in (number, number + 1))
        job = _for_all(part, measure, part.draw(number)).job(stop, _MOST_REPLICATES)
        on_graph: Summary = {}
        for replicates in job.blocks(first, stop):
            merge(on_graph, job.work(replicates, cancelled))
        merge(total, {name: summary.pooled() for name, summary in on_graph.items()})
    return total
