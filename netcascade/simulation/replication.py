"""The replicates of an experiment on one graph or ensemble, as a job for the runner."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import takewhile
from typing import TypeAlias

import numpy as np

from netcascade._base import memory
from netcascade.model.kernels import NODE_BYTES, Kernel
from netcascade.model.scenario import Scenario
from netcascade.networks.ensembles.base import BuiltIn, RandomNetwork
from netcascade.runner import Flag, Job, block_size
from netcascade.runner.summaries import Summary, Tally, merge
from netcascade.simulation.experiment import Experiment

Measure: TypeAlias = Callable[[Experiment, int, Scenario], Kernel]
"""Gives the kernel that summarises the scenario at a place among the forms of thresholds."""

_MOST_REPLICATES = 256  # in a block, unless lanes hold more; its summary may have a row for each
_LIKE_DRAWING = 64  # replicates that cost as much as drawing their graph
_ORDERING = 4  # the cost of a replicate that orders the initiators, in passes over the graph
_BUILDING = 16  # the cost of a graph that igraph builds, in passes over it


def replication_job(experiment: Experiment, measure: Measure) -> Job:
    """Make the job that measures all scenarios. They share each graph of an ensemble."""
    replicates, labels = experiment.design.replicates, experiment.network.labels
    if experiment.strategy and experiment.strategy.is_drawn_anew:
        measure = partial(_with_fresh_orders, measure)
    if experiment.network.graph:
        return _joint_kernel(experiment, measure, experiment.scenarios).job(
            replicates, _MOST_REPLICATES
        )
    graphs = min(experiment.design.graphs or replicates, replicates)
    size = round(labels["n"] * (1 + labels["mean_degree"]))
    ensemble = experiment.network.source
    assert isinstance(ensemble, RandomNetwork)
    drawing = size * (ensemble._passes if isinstance(ensemble, BuiltIn) else _BUILDING)
    cost = drawing * (1 + replicates // graphs // _LIKE_DRAWING)
    block = block_size(cost, least=1, most=64)
    return Job(
        partial(
            _run_on_ensemble, replace(experiment), measure, graphs
        ),  # a copy, without drawn graphs
        units=graphs,
        block=block,
        replicates=replicates,
        draws_graphs=True,
        # A strategy ranks each graph in Python or igraph.
        holds_gil=not isinstance(ensemble, BuiltIn) or experiment.strategy is not None,
        memory=labels["n"] * NODE_BYTES + size * memory.BUILT,
        stream_version=ensemble._stream_version,
    )


def _with_fresh_orders(
    measure: Measure, experiment: Experiment, place: int, scenario: Scenario
) -> Kernel:
    """Measure each replicate with an order of initiators of its own."""

    def run(block: range, cancelled: Flag) -> Summary:
        summary: Summary = {}
        for replicate in takewhile(lambda _: not cancelled[0], block):
            kernel = measure(experiment, place, experiment.with_fresh_order(scenario, replicate))
            merge(summary, kernel.run(range(replicate, replicate + 1), cancelled))
        return summary

    memory = measure(experiment, place, scenario).memory
    return Kernel.on(scenario, run, _ORDERING)._replace(memory=memory)


def _joint_kernel(experiment: Experiment, measure: Measure, scenarios: list[Scenario]) -> Kernel:
    """Join the kernels of some scenarios on one graph."""
    kernels = [measure(experiment, *numbered) for numbered in enumerate(scenarios)]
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


def _run_on_ensemble(
    experiment: Experiment, measure: Measure, graphs: int, block: range, cancelled: Flag
) -> Summary:
    """Summarise a block of graphs, each of which serves a run of replicates."""
    total: Summary = {}
    for number in takewhile(lambda _: not cancelled[0], block):
        first, stop = (g * experiment.design.replicates // graphs for g in (number, number + 1))
        job = _joint_kernel(experiment, measure, experiment.draw(number)).job(
            stop, _MOST_REPLICATES
        )
        on_graph: Summary = {}
        for replicates in job.blocks(first, stop):
            merge(on_graph, job.work(replicates, cancelled))
        merge(total, {name: summary.pooled() for name, summary in on_graph.items()})
    return total
