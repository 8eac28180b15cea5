"""The simulated measures of nodes in a null model, as means over its graphs."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import TypeAlias

import numpy as np

from netcascade._base.errors import NotApplicableError, format_values, unknown_choice
from netcascade.graph.groups import By
from netcascade.graph.prepared import PreparedGraph
from netcascade.influence.centrality.measures import Task
from netcascade.model.scenario import Scenario
from netcascade.networks.ensembles import nulls
from netcascade.networks.ensembles.base import BuiltIn, Parametric, RandomNetwork
from netcascade.networks.network import Network, as_network
from netcascade.runner import Flag, Job
from netcascade.runner.summaries import Summary, merge
from netcascade.simulation.experiment import Experiment

Null: TypeAlias = str | RandomNetwork
"""The name of a null model in which nodes keep their degrees, or an ensemble on the same nodes."""

GRAPHS = 20
"""By default. A standard error from so many is itself good to about a sixth."""


def null_network(null: Null, experiment: Experiment, by: By | None) -> Network:
    """Resolve ``null=`` for the graph of an experiment."""
    graph, rule = experiment.network.require_graph(), experiment.design.rule
    if isinstance(null, str):
        if null not in nulls.OF_DEGREES:
            raise unknown_choice("null", null, nulls.OF_DEGREES)
        nulls.require_weights(null, rule.weights)
        null = nulls.OF_DEGREES[null](graph, by)
    elif not isinstance(null, RandomNetwork):
        raise TypeError(
            f"null must be one of {format_values(nulls.OF_DEGREES)}, or an ensemble such as "
            f"nc.Rewired(graph), not a {type(null).__name__}."
        )
    elif isinstance(null, Parametric):
        raise _other_nodes(null)
    network = as_network(nulls.with_weights(null, graph, rule.weights), experiment.network.stream)
    network.check_edges(rule, experiment.forms.values())
    nodes = network.fixed_nodes()
    _require_same_nodes(network, nodes or network.draw(0, 0), graph)
    if nodes and not np.array_equal(nodes.adjacency.degree, graph.adjacency.degree):
        raise _other_nodes(null)  # it is made from another graph, whose nodes are numbered alike
    return network


def _require_same_nodes(null: Network, drawn: PreparedGraph, graph: PreparedGraph) -> None:
    if not drawn.index.astype(str).equals(graph.index.astype(str)):
        raise _other_nodes(null.source)


def _other_nodes(null: object) -> NotApplicableError:
    return NotApplicableError(
        f"null={null!r} does not keep the graph's nodes, in their order, so no node can be "
        "compared with itself. Use null='rewired', or an ensemble made from this very graph."
    )


def null_task(
    null: Network,
    graphs: int,
    scenario: Scenario,
    tasks_of: Callable[[Scenario], list[Task]],
    real: list[Task],
) -> Task:
    """Share the replicates of the `real` tasks out over the null's graphs. Each is one unit.

    The tallies have the real ones' names, with ``_null`` after them.
    """
    shares = [math.ceil(task.job.replicates / graphs) for task in real]
    assert isinstance(null.source, RandomNetwork)
    job = Job(
        partial(_run, null, replace(scenario), tasks_of, shares),  # a copy, without its model
        units=graphs,
        block=1,
        replicates=graphs * sum(shares),
        draws_graphs=True,
        holds_gil=not isinstance(null.source, BuiltIn),
        memory=max(task.job.memory for task in real),
        stream_version=null.source._stream_version,
    )
    return Task(job, real[0].rows)


def _run(
    null: Network,
    scenario: Scenario,
    tasks_of: Callable[[Scenario], list[Task]],
    shares: list[int],
    block: range,
    cancelled: Flag,
) -> Summary:
    total: Summary = {}
    for number in block:
        graph = null.draw(scenario.seed, number)
        if not isinstance(null.source, BuiltIn):
            _require_same_nodes(null, graph, scenario.graph)
        on_graph: Summary = {}
        for task, share in zip(tasks_of(replace(scenario, graph=graph)), shares, strict=True):
            job = replace(task.job, units=(number + 1) * share)
            for replicates in job.blocks(number * share, share):
                merge(on_graph, job.work(replicates, cancelled))
        merge(total, {f"{name}_null": tally.pooled() for name, tally in on_graph.items()})
    return total
