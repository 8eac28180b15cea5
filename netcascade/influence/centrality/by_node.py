"""The table with a row for each node."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import islice
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from netcascade._base.arguments import names_its_options
from netcascade._base.streams import Rng
from netcascade.graph.groups import By
from netcascade.graph.prepared import GraphLike
from netcascade.influence.centrality.measures import SIMULATED, Task
from netcascade.influence.centrality.precision import Effort, execute_tasks
from netcascade.influence.centrality.structure import STRUCTURE, communities
from netcascade.influence.centrality.survey import (
    UNIFORM,
    Columns,
    Survey,
    arranged,
    chosen_vertices,
    estimates,
    graph_of,
)
from netcascade.model.initiators import reusable
from netcascade.model.rule import Rule
from netcascade.model.thresholds import ThresholdsLike
from netcascade.networks.grid import Network, network_grid
from netcascade.runner import Total, Workers
from netcascade.runner.checkpoint import CheckpointLike, resumable

_TAKEN = {"node", "network", "n", "community", *STRUCTURE, *SIMULATED}
_TAKEN |= {f"{name}_stderr" for name in SIMULATED}


@names_its_options
@resumable
def node_summary(
    graph: GraphLike | Mapping[Any, GraphLike],
    thresholds: ThresholdsLike = UNIFORM,
    p: float | None = None,
    by: By = None,
    *,
    columns: Any = None,
    nodes: Any = None,
    global_cutoff: float = 0.1,
    rule: Rule | None = None,
    replicates: int | None = None,
    precision: float | None = None,
    rng: Rng = None,
    workers: Workers = None,
    progress: bool | None = None,
    checkpoint: CheckpointLike = None,
) -> pd.DataFrame:
    """Tell how much each node matters, as an initiator and as a follower.

    Parameters
    ----------
    graph
        A graph, or a list or dict of them. Several give one table that starts with the columns
        ``network`` and ``n``.
    thresholds
        One form of thresholds.
    p
        The share of random initiators, for the columns of a node as a follower.
    by
        Communities that do not overlap, as in `sweep`. By default those of the vertex attribute
        ``community``, or else of `find_communities`.
    columns
        The columns to compute, in order; by default all.
    nodes
        The nodes that get a row; by default all.
    global_cutoff
        The share of all nodes from which a cascade counts as global.
    rule
        The options of the adoption rule. The columns of a node as an initiator are means given
        that it is not immune, so they are missing for a node that is named immune. Immune
        neighbours do not start with it.
    replicates
        For every simulated column. By default each has a number that suits its noise and its
        cost, which ``attrs["replicates"]`` tells.
    precision
        In place of `replicates`: double the default for ``cascade_centrality`` and for
        ``neighborhood_cascade_size`` until no standard error exceeds this share of its value.
    rng, workers, progress, checkpoint
        As in `sweep`.

    Returns
    -------
    pandas.DataFrame
        By node. Each simulated column has a ``_stderr`` beside it, and what is not defined is
        missing.

        ``degree``, ``core``, ``clustering``, ``community``
            Structure; a directed graph has ``in_degree`` and ``out_degree``. The graph's own
            attributes follow, with ``_attribute`` after a name that is taken.
        ``cascade_centrality``
            The number of adopters when the node is the only initiator, itself included.
        ``global_cascade_probability``
            The chance that these reach `global_cutoff`.
        ``spillover``
            The share of these, over all replicates, that lies outside its community.
        ``neighborhood_cascade_size``
            The share of all nodes that adopts when those whom it influences start with it.
        ``shapley``
            The number of adopters that it adds when initiators come in random order.
        ``tipping_probability``
            The chance that it adds the most of all; among equals the first counts.
        ``adoption_probability``, ``mean_adoption_step``
            With `p`: whether and when it adopts, given that it is no initiator.

    Examples
    --------
    >>> club = ig.Graph.Famous("Zachary")
    >>> table = nc.node_summary(club, 0.5, columns=["degree", "cascade_centrality"])
    >>> table.nlargest(3, "degree")
          degree  cascade_centrality  cascade_centrality_stderr
    node
    33        17                14.0                        0.0
    0         16                 5.0                        0.0
    32        12                 6.0                        0.0
    """
    survey = Survey.of(thresholds, p, global_cutoff, rule, Effort.of(replicates, precision), rng)
    several = isinstance(graph, Mapping | list | tuple | Iterator)
    networks = network_grid(graph)
    by, columns, nodes = reusable(by), reusable(columns), reusable(nodes)
    graphs = [graph_of(network) for network in networks]
    attributes = {
        f"{name}_attribute" if name in _TAKEN else name: name
        for one in graphs
        for name in one.attribute_names
        if name != "name" and not (name == "community" and _means_community(by))
    }
    directed = any(one.adjacency.directed for one in graphs)
    chosen = survey.choose(columns, directed, before=["community", *attributes])
    parts = [_Part.of(network, survey, chosen, attributes, by, nodes) for network in networks]

    def finish(totals: list[Total]) -> pd.DataFrame:
        remaining = iter(totals)
        tables = [part.table(chosen, list(islice(remaining, len(part.tasks)))) for part in parts]
        for network, table in zip(networks, tables, strict=True) if several else ():
            table.insert(0, "network", [network.labels["network"]] * len(table))
            table.insert(1, "n", network.labels["n"])
        table = pd.concat(tables) if several else tables[0]
        table.attrs = survey.record("node_summary", totals)
        return table

    tasks = [task for part in parts for task in part.tasks]
    running = {"workers": workers, "progress": progress, "checkpoint": checkpoint}
    return execute_tasks(tasks, finish, survey.effort.precision, **running)


def _means_community(by: By) -> bool:
    return by is None or (isinstance(by, str) and by == "community")


@dataclass(frozen=True, eq=False)
class _Part:
    """The rows of one graph: the columns that are `known` at once, and tasks for the others."""

    index: pd.Index
    vertices: NDArray[np.int32]
    known: Columns
    without_community: NDArray[np.bool_]
    tasks: list[Task]

    @classmethod
    def of(
        cls,
        network: Network,
        survey: Survey,
        columns: list[str],
        attributes: dict[str, str],
        by: By,
        nodes: Any,
    ) -> Self:
        graph, groups, known = graph_of(network), None, {}
        vertices, without_community = chosen_vertices(graph, nodes), np.zeros(graph.n, bool)
        if {"community", "spillover"} & set(columns):
            groups = communities(graph, by, "node_summary")
            known["community"] = groups.labels.take(groups.groups).array
            without_community = pd.isna(known["community"])
        simulated = [name for name in columns if name in SIMULATED]
        tasks = survey.tasks(network, simulated, vertices, groups)
        for name in columns:
            if name in STRUCTURE:
                known[name] = STRUCTURE[name](graph)
            elif name in attributes:
                lacks = attributes[name] not in graph.attribute_names
                values = [np.nan] * graph.n if lacks else graph.attribute(attributes[name], name)
                known[name] = pd.Series(values).array
        return cls(graph.index, vertices, known, without_community, tasks)

    def table(self, columns: list[str], totals: list[Total]) -> pd.DataFrame:
        found = self.known | estimates(self.tasks, totals, len(self.index))
        table = pd.DataFrame(arranged(found, columns, self.without_community), self.index)
        return table.take(self.vertices)
