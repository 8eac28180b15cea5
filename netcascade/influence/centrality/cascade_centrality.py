"""Cascade centrality: the expected size of the cascade that each node starts alone."""

from typing import Literal

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from netcascade._base.arguments import FilePath, check_choice
from netcascade._base.errors import NotApplicableError
from netcascade._base.streams import Rng
from netcascade._kernels import paths
from netcascade.graph.nodes import Nodes, Vertices, chosen_vertices
from netcascade.graph.prepared import GraphLike
from netcascade.influence.centrality.columns import UNIFORM
from netcascade.influence.centrality.measures import measure_tasks
from netcascade.influence.centrality.precision import Effort, execute_tasks
from netcascade.model.options import IN_TABLE, WEIGHTED, refuse_unsupported
from netcascade.model.rule import Rule
from netcascade.model.scenario import Scenario
from netcascade.model.thresholds import ThresholdsLike
from netcascade.model.timing import Timing
from netcascade.runner import Workers, analysis, new_flag
from netcascade.runner.loop import Runner
from netcascade.simulation.experiment import Design

_NAME = "cascade_centrality"
_METHODS = ("auto", "exact")

_BUDGET = 10**8  # looks at an arc: under a second


@analysis
def cascade_centrality(
    graph: GraphLike,
    thresholds: ThresholdsLike = UNIFORM,
    *,
    nodes: Nodes | None = None,
    method: Literal["auto", "exact"] = "auto",
    rule: Rule | None = None,
    steps: int | None = None,
    replicates: int | None = None,
    precision: float | None = None,
    rng: Rng = None,
    workers: Workers = None,
    progress: bool | None = None,
    checkpoint: FilePath | None = None,
) -> pd.Series:
    """Return each node's expected number of adopters, itself included, as the only initiator.

    Each replicate serves all nodes at once. Fixed thresholds need only one, and are exact.

    Parameters
    ----------
    graph
        A graph. An arc u → v means that u influences v.
    thresholds
        One form of thresholds.
    nodes
        The nodes to measure; by default all.
    method
        ``"exact"`` sums over simple paths, for uniform thresholds on a small or tree-like graph.
        It refuses, within about a second, a graph with too many of them.
    rule
        The options of the adoption rule. A node named immune has a missing value. With
        ``immune_fraction``, a node's value is its mean given that it is not immune itself.
    steps
        A deadline: only those who adopt within so many synchronous steps count, as in `spread`.
    replicates
        Rare, large cascades make these means noisy. So the default is 100,000 for uniform
        thresholds and 10,000 for others; beyond 5,000 nodes it falls as 1/n, down to 1,000.
    precision
        In place of `replicates`: double the default until no node's standard error exceeds this
        share of its value.
    rng, workers, progress, checkpoint
        As in `sweep`.

    Returns
    -------
    pandas.Series
        By node. For the same `rng`, `node_summary` gives these values with standard errors.

    References
    ----------
    Lim, Ozdaglar and Teytelboym (2015), *A simple model of cascades in networks*.

    Examples
    --------
    In a tree it is one more than the degree:

    >>> nc.cascade_centrality(ig.Graph.Star(4), method="exact").tolist()
    [4.0, 2.0, 2.0, 2.0]
    >>> nc.cascade_centrality(ig.Graph.Famous("Zachary"), 0.5).nlargest(3)
    node
    33    14.0
    32     6.0
    0      5.0
    Name: cascade_centrality, dtype: float64
    """
    check_choice("method", method, _METHODS)
    effort = Effort.of(replicates, precision)
    design = Design(
        rule=rule,
        timing=Timing(steps=steps),
        rng=rng,
        runner=Runner.of(workers=workers, progress=progress, checkpoint=checkpoint),
    )
    scenario = design.experiment(graph, thresholds).scenario
    vertices, index = chosen_vertices(scenario.graph, nodes, "nodes"), scenario.graph.index

    def as_series(values: NDArray[np.float64], done: int | None) -> pd.Series:
        result = pd.Series(values, index if nodes is None else index[vertices], name=_NAME)
        result.attrs = {"parameters": {"replicates": done}}
        return result

    if method == "exact" and not scenario.is_fixed:
        return as_series(path_sums(scenario, vertices), None)
    return execute_tasks(
        measure_tasks(scenario, [_NAME], vertices, effort.replicates, advise=True),
        lambda totals: as_series(totals[0][_NAME].mean[vertices], totals[0].replicates),
        effort.precision,
        design.runner,
    )


def path_sums(scenario: Scenario, vertices: Vertices) -> NDArray[np.float64]:
    """Sum, over the simple paths from each vertex, the chance that all their arcs are live."""
    refuse_unsupported(
        "method='exact'", scenario.options, IN_TABLE | WEIGHTED | {"immune_fraction", "steps"}
    )
    if not scenario.is_uniform:
        raise NotApplicableError(
            "method='exact' needs fixed thresholds with no immune_fraction, or nc.Uniform() "
            "with, under normalize=False, incoming weights that sum to at most 1. For "
            f"{scenario.thresholds!r} under this rule, use method='auto'."
        )
    model, adjacency = scenario.model, scenario.graph.adjacency
    immune, targets = scenario.immune, adjacency.targets
    if model.weights is None:
        chances = 1 / adjacency.degree[targets]
    else:
        chances = model.weights.units[:-1] / model.weights.scale[targets]
    chances[immune[targets]] = 0
    # Each further node of a path must escape a draw, without replacement, among those left.
    left = len(model.seeding.pool) - 1 - np.arange(adjacency.n)
    survival = np.maximum(1 - model.immunity.in_pool / np.maximum(left, 1), 0)
    survival[np.arange(adjacency.n) >= scenario.timing.horizon] = 0  # each arc takes a step

    able = ~immune[vertices] & (model.startable > 0)
    sums = paths.sums(adjacency, chances, survival, vertices[able], _BUDGET, new_flag())
    if sums is None:
        raise ValueError(
            f"method='exact' gave up after {_BUDGET:,} steps: this graph has too many paths. Use "
            "method='auto' with precision=, or ask for fewer nodes=."
        )
    values = np.full(len(able), np.nan)
    values[able] = sums
    return values
