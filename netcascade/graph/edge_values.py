"""An edge attribute, checked and put in the order of an adjacency's arcs."""

from itertools import chain
from typing import NamedTuple, Self

import igraph as ig
import numpy as np
import pandas as pd
from numpy.typing import NDArray

from netcascade._base.arguments import is_number
from netcascade._base.errors import did_you_mean, format_values
from netcascade.graph.adjacency import Adjacency
from netcascade.graph.arrays import GraphArrays, as_values
from netcascade.graph.edges import arc_places


class ArcWeights(NamedTuple):
    """The weight of each arc, and the floating-point type in which they were given."""

    values: NDArray[np.float64]
    precision: type[np.floating]


class _EdgeAttribute(NamedTuple):
    """An attribute on the edges that are no loops, as numbers and as it was `given`."""

    graph: ig.Graph | GraphArrays
    adjacency: Adjacency
    sources: NDArray[np.integer]
    targets: NDArray[np.integer]
    values: NDArray[np.float64]
    precision: type[np.floating]
    given: pd.Series

    @classmethod
    def of(cls, graph: ig.Graph | GraphArrays, adjacency: Adjacency, name: str, user: str) -> Self:
        sources, targets, given = _listed(graph, name, user)
        (values, precision), kept = _as_floats(given), sources != targets
        ends = sources[kept], targets[kept]
        return cls(graph, adjacency, *ends, values[kept], precision, given[kept])

    def refuse(self, wrong: NDArray[np.bool_], demand: str) -> None:
        """Name the first of some edges, if there is any."""
        if wrong.any():
            raise ValueError(
                f"{demand}, but the edge {self.edge(int(wrong.argmax()))} has "
                f"{as_values(self.given[wrong].iloc[:1])[0]!r} ({wrong.sum():,} such in all)."
            )

    def edge(self, row: int) -> str:
        ends = (repr(_node(self.graph, int(end[row]))) for end in (self.sources, self.targets))
        return (" → " if self.adjacency.directed else " – ").join(ends)

    def places(self) -> list[NDArray[np.intp]]:
        """Return the arc of each edge and, in an undirected graph, the arc back."""
        if self.adjacency.directed:
            return [arc_places(self.adjacency, self.sources, self.targets)]
        # Both arcs of an edge then meet its repeats in one order, whichever way each is listed.
        low, high = np.minimum(self.sources, self.targets), np.maximum(self.sources, self.targets)
        return [arc_places(self.adjacency, low, high), arc_places(self.adjacency, high, low)]


def arc_weights(graph: ig.Graph | GraphArrays, adjacency: Adjacency, name: str) -> ArcWeights:
    """Read weights from an edge attribute. Repeated edges add up, and loops count for nothing."""
    if not adjacency.arcs:
        return ArcWeights(np.zeros(0), np.float64)
    user = f"weights={name!r}"
    column = _EdgeAttribute.of(graph, adjacency, name, user)
    values, totals = column.values, np.zeros(adjacency.arcs)
    column.refuse(~(np.isfinite(values) & (values >= 0)), f"{user} must be finite and not negative")
    with np.errstate(over="ignore"):
        if not np.isfinite(2 * values.sum()):
            raise ValueError(f"{user} are too large to add up; scale them down.")
    for places in column.places():
        np.add.at(totals, places, values)
    return ArcWeights(totals, column.precision)


def arc_chances(
    graph: ig.Graph | GraphArrays, adjacency: Adjacency, name: str, summed: object
) -> NDArray[np.float64]:
    """Read chances from an edge attribute. Repeated edges count once, and must agree.

    `summed` is the graph attribute in which a reader names those whose repeats it has added up.
    """
    chances, user = np.zeros(adjacency.arcs), f"IndependentCascade({name!r})"
    if not adjacency.arcs:
        return chances
    column = _EdgeAttribute.of(graph, adjacency, name, f"In {user}, {name!r}")
    if f",{name}," in f",{summed or ''},":
        raise ValueError(
            f"{user} needs chances, but nc.read has added up {name!r} over repeated edges. Read "
            "the file with combine='max' or 'mean' or, for a chance each way, with directed=True."
        )
    values, both_ways = column.values, column.places()
    column.refuse(~((values >= 0) & (values <= 1)), f"{user} needs chances from 0 to 1")
    for places in both_ways:
        chances[places] = values
    others = chances[both_ways[0]]
    if (differing := np.flatnonzero(others != values)).size:
        row = differing[0]
        raise ValueError(
            f"{user} counts a repeated edge once, but the edge {column.edge(row)} has both "
            f"{values[row]} and {others[row]}. Keep one of them."
            + " For a chance each way, use a directed graph."
            * (not adjacency.directed)
        )
    return chances


def _listed(
    graph: ig.Graph | GraphArrays, name: str, user: str
) -> tuple[NDArray, NDArray, pd.Series]:
    """Return the source, the target and the attribute of each edge."""
    names = list(graph.edge_attributes if isinstance(graph, GraphArrays) else graph.es.attributes())
    if name not in names:
        raise ValueError(
            f"{user} is not an edge attribute.{did_you_mean(name, names)} "
            f"The graph has {format_values(names, limit=20) or 'none'}."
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
