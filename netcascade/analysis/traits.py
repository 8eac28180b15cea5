"""What a model keeps of a real graph, measured on the model's own graphs."""

import numpy as np
import pandas as pd

from netcascade._base.array_types import Integers
from netcascade.graph.groups import Groups
from netcascade.graph.prepared import PreparedGraph
from netcascade.networks.communities import simple_undirected
from netcascade.networks.network import Network

TRAITS = ("transitivity", "assortativity", "modularity", "edges_kept")

_MEASURED = 400_000  # nodes and arcs: the larger a graph, the less its traits vary
_MOST_GRAPHS = 20


def mean_traits(
    network: Network, real: PreparedGraph, communities: Groups, seed: int, graphs: int
) -> dict[str, float]:
    """Return the `TRAITS` of a graph, or their means over the first of an ensemble's `graphs`."""
    size = network.labels["n"] * (1 + network.labels["mean_degree"])
    count = 1 if network.graph else int(np.clip(_MEASURED // size, 1, min(graphs, _MOST_GRAPHS)))
    rows = [_traits(network.draw(seed, number), real, communities) for number in range(count)]
    return dict(zip(TRAITS, pd.DataFrame(rows).mean(), strict=True))


def _traits(graph: PreparedGraph, real: PreparedGraph, communities: Groups) -> list[float]:
    """Measure a graph as `describe` does. The last two traits need the nodes of the real one."""
    simple, modularity, kept = simple_undirected(graph.source), np.nan, np.nan
    if graph.index.equals(real.index) and real.adjacency.arcs:
        kept = np.isin(_arc_numbers(real), _arc_numbers(graph), assume_unique=True).mean()
        if len(communities.groups) == real.n:  # so they do not overlap
            modularity = simple.modularity(communities.groups.tolist())
    return [simple.transitivity_undirected(), simple.assortativity_degree(), modularity, kept]


def _arc_numbers(graph: PreparedGraph) -> Integers:
    sources = np.repeat(np.arange(graph.n), np.diff(graph.adjacency.offsets))
    return sources * graph.n + graph.adjacency.targets
