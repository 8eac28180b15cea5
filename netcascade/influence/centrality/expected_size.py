"""Cascade centrality: the expected size of the cascade that each node starts alone."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from netcascade._base.arguments import names_its_options
from netcascade._base.errors import unknown_choice
from netcascade._base.streams import Rng, as_seed
from netcascade.graph.prepared import GraphLike
from netcascade.influence.centrality.measures import Subject
from netcascade.influence.centrality.path_sums import path_sums
from netcascade.influence.centrality.precision import Effort, execute_tasks
from netcascade.influence.centrality.survey import UNIFORM, chosen_vertices, graph_of
from netcascade.model.rule import Rule, as_rule
from netcascade.model.thresholds import ThresholdsLike, as_thresholds
from netcascade.networks.grid import as_network
from netcascade.runner import Workers
from netcascade.runner.checkpoint import CheckpointLike, resumable
from netcascade.runner.provenance import provenance

_NAME = "cascade_centrality"
_METHODS = ("auto", "exact")


@names_its_options
@resumable
def cascade_centrality(
    graph: GraphLike,
    thresholds: ThresholdsLike = UNIFORM,
    *,
    nodes: Any = None,
    method: str = "auto",
    rule: Rule | None = None,
    replicates: int | None = None,
    precision: float | None = None,
    rng: Rng = None,
    workers: Workers = None,
    progress: bool | None = None,
    checkpoint: CheckpointLike = None,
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
    if not isinstance(method, str) or method not in _METHODS:
        raise unknown_choice("method", method, _METHODS)
    effort, seed, network = Effort.of(replicates, precision), as_seed(rng), as_network(graph)
    prepared = graph_of(network)
    vertices, stream = chosen_vertices(prepared, nodes), network.seed(seed)
    subject = Subject(prepared, as_thresholds(thresholds), as_rule(rule), stream, vertices)
    index = prepared.index if nodes is None else prepared.index[vertices]
    options = {"thresholds": repr(subject.thresholds), "method": method, "rule": rule}

    def as_series(values: NDArray[np.float64], done: int | None) -> pd.Series:
        result = pd.Series(values, index, name=_NAME)
        result.attrs = provenance(_NAME, seed, **options, replicates=done, precision=precision)
        return result

    if method == "exact" and not subject.model.is_fixed:
        return as_series(path_sums(subject), None)
    return execute_tasks(
        subject.tasks([_NAME], effort.replicates),
        lambda totals: as_series(totals[0][_NAME].mean[vertices], totals[0].replicates),
        effort.precision,
        workers=workers,
        progress=progress,
        checkpoint=checkpoint,
    )
