"""An edge attribute, checked and put in the order of an adjacency's arcs."""

from itertools import chain
from typing import NamedTuple

import igraph as ig
import numpy as np
import pandas as pd
from numpy.typing import NDArray

from netcascade._base.arguments import is_number
from netcascade._base.errors import nearest, some
from netcascade.graph.adjacency import Adjacency
from netcascade.graph.arrays import GraphArrays, as_values


class ArcWeights(NamedTuple):
    """The weight of each arc, and the floating-point type in which they were given."""

    values: NDArray[np.float64]
    precision: type[np.floating]


def arc_weights(graph: ig.Graph | GraphArrays, adjacency: Adjacency, name: str) -> ArcWeights:
    """Read weights from an edge attribute. Repeated edges add up, and loops count for nothing."""
    if not adjacency.arcs:
        return ArcWeights(np.zeros(0), np.float64)
    sources, targets, given = _listed(graph, name)
    values, precision = _as_floats(given)
    counted = sources != targets
    if (wrong := np.flatnonzero(counted & ~(np.isfinite(values) & (values >= 0)))).size:
        ends = (repr(_node(graph, int(end[wrong[0]]))) for end in (sources, targets))
        raise ValueError(
            f"weights={name!r} must be finite and not negative, but the edge "
            f"{(' → ' if adjacency.directed else ' – ').join(ends)} has "
            f"{as_values(given.iloc[wrong[:1]])[0]!r} ({len(wrong):,} such in all)."
        )
    sources, targets, values = sources[counted], targets[counted], values[counted]
    with np.errstate(over="ignore"):
        if not np.isfinite(2 * values.sum()):
            raise ValueError(f"weights={name!r} are too large to add up; scale them down.")
    if not adjacency.directed:
        # Both arcs of an edge then add up its repeats in one order, whichever way each is listed.
        sources, targets = np.minimum(sources, targets), np.maximum(sources, targets)

    n, totals = np.int64(adjacency.n), np.zeros(adjacency.arcs)
    keys = np.repeat(np.arange(n) * n, np.diff(adjacency.offsets))
    keys += adjacency.targets
    for tails, heads in [(sources, targets), (targets, sources)][: 2 - adjacency.directed]:
        np.add.at(totals, keys.searchsorted(tails * n + heads), values)
    return ArcWeights(totals, precision)


def _listed(graph: ig.Graph | GraphArrays, name: str) -> tuple[NDArray, NDArray, pd.Series]:
    """Return the source, the target and the attribute of each edge."""
    names = list(graph.edge_attributes if isinstance(graph, GraphArrays) else graph.es.attributes())
    if name not in names:
        raise ValueError(
            f"weights={name!r} is not an edge attribute.{nearest(name, names)} "
            f"The graph has {some(names, limit=20) or 'none'}."
        )
    if isinstance(graph, GraphArrays):
        return graph.sources, graph.targets, graph.edge_attributes[name]
    ends = np.fromiter(chain.from_iterable(graph.get_edgelist()), np.int32)
    return ends[::2], ends[1::2], pd.Series(graph.es[name], dtype=object)


def _as_floats(column: pd.Series) -> tuple[NDArray[np.float64], type[np.floating]]:
    """Return the values, with NaN for what is no number, and their precision."""
    if column.dtype.kind in "iuf":
        precision = np.float32 if column.dtype == np.float32 else np.float64
        return column.to_numpy(float, na_value=np.nan), precision
    given = column.tolist()
    examples = dict(zip(map(type, given), given, strict=True))
    numbers = all(map(is_number, examples.values()))
    values = np.array(given if numbers else [v if is_number(v) else np.nan for v in given], float)
    return values, np.float32 if np.float32 in examples else np.float64


def _node(graph: ig.Graph | GraphArrays, vertex: int) -> object:
    if isinstance(graph, ig.Graph):
        return graph.vs[vertex].attributes().get("name", vertex)
    return graph.vertex_attributes["name"][vertex] if "name" in graph.vertex_attributes else vertex
