"""Cascade centrality: the expected size of the cascade that each node starts alone."""

from typing import Literal

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from netcascade._base.arguments import FilePath, one_of
from netcascade._base.streams import Rng
from netcascade.graph.nodes import Nodes
from netcascade.graph.prepared import GraphLike
from netcascade.influence.centrality.columns import UNIFORM
from netcascade.influence.centrality.measures import measuring
from netcascade.influence.centrality.path_sums import path_sums
from netcascade.influence.centrality.precision import as_precision, execute_tasks
from netcascade.model.initiators import chosen_vertices
from netcascade.model.rule import Rule
from netcascade.model.thresholds import ThresholdsLike
from netcascade.runner import Workers, analysis
from netcascade.simulation.experiment import Experiment

_NAME = "cascade_centrality"
_METHODS = ("auto", "exact")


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
    one_of("method", method, _METHODS)
    precision = as_precision(precision, replicates)
    experiment = Experiment.of(cascade_centrality, locals())
    scenario = experiment.scenario
    vertices, index = chosen_vertices(scenario.graph, nodes, "nodes"), scenario.graph.index

    def as_series(values: NDArray[np.float64], done: int | None) -> pd.Series:
        result = pd.Series(values, index if nodes is None else index[vertices], name=_NAME)
        result.attrs = experiment.record
        result.attrs["parameters"] = experiment.record["parameters"] | {"replicates": done}
        return result

    if method == "exact" and not scenario.is_fixed:
        return as_series(path_sums(scenario, vertices), None)
    return execute_tasks(
        measuring(scenario, [_NAME], vertices, experiment.replicates, advise=True),
        lambda totals: as_series(totals[0][_NAME].mean[vertices], totals[0].replicates),
        precision,
        experiment.runner,
    )
