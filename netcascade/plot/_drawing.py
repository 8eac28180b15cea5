"""A network laid out in the plane, and the colours for the states of a cascade's nodes."""

import warnings
from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias

import igraph as ig
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PathCollection
from matplotlib.colors import to_rgba, to_rgba_array
from matplotlib.lines import Line2D
from numpy.typing import NDArray

from netcascade._base.array_types import Floats
from netcascade._base.streams import Rng, as_seed, seeded_igraph
from netcascade.graph.nodes import Node, align
from netcascade.plot._layout import tsne_layout
from netcascade.plot._style import dot
from netcascade.simulation.cascade import Cascade

Positions: TypeAlias = (
    str | ig.Layout | pd.DataFrame | Mapping[Node, Iterable[float]] | Iterable[Iterable[float]]
)
"""The name of one of igraph's layouts, or an (x, y) for each node."""

_MOST_NODES_FOR_KK = 100
_MOST_NODES_FOR_FR = 1000  # beyond, igraph approximates it on a grid, and draws a plain disc
_SLOW_FROM = 3000  # nodes
_QUICK_LAYOUTS = ("circ", "grid", "random", "reingold", "rt", "star", "tree")  # how names start
_MOST_EDGES = 100_000  # more only darken the picture
_MOST_VECTORS = 2000  # edges; a larger network is rasterized, to keep a PDF small

# They differ in lightness as well, for colour-blind readers and for grey print.
INACTIVE, ADOPTER, INITIATOR = "#6fc7a4", "#b2182b", "#f59b1c"
_ON_REQUEST = {"active": ("#2166ac", "active already"), "immune": ("0.25", "immune")}


class Drawing:
    """The places of the nodes of a simple undirected graph, and the edges to show."""

    def __init__(
        self, graph: ig.Graph, index: pd.Index, layout: Positions | None, rng: Rng
    ) -> None:
        self.points = _positions(layout, graph, index, as_seed(rng))
        edges = np.array(graph.get_edgelist(), int).reshape(-1, 2)
        self._ends = edges[:: 1 + len(edges) // _MOST_EDGES]
        self._degree = np.array(graph.degree())

    @property
    def shuffled(self) -> NDArray[np.int64]:
        """The vertices in a fixed random order, in which no class hides the others in a clump."""
        return np.random.default_rng(0).permutation(len(self.points))

    def ascending(self, values: Floats | None = None) -> NDArray[np.int64]:
        """Return the vertices by `values`, missing ones first, and then by degree."""
        keys = [self.shuffled, self._degree]
        return np.lexsort(keys if values is None else [*keys, values, ~np.isnan(values)])

    @property
    def area(self) -> float:
        """The area of a node at which all remain visible."""
        return float(np.clip(250 / np.sqrt(len(self.points)), 0.5, 60))

    def draw_edges(self, ax: Axes) -> None:
        """Draw the edges: the more there are, the fainter."""
        large = len(self._ends) > _MOST_VECTORS
        faint = float(np.clip(20 / np.sqrt(len(self._ends) + 1), 0.05, 0.7))
        grey = "0.75" if large else "0.55"  # where edges pile up, nodes must still stand out
        lines = LineCollection(self.points[self._ends], colors=grey, lw=0.2 + faint, alpha=faint)
        ax.add_collection(lines).set(zorder=1, rasterized=large)

    def draw(self, ax: Axes, order: Any, areas: Any, **paint: Any) -> PathCollection:
        """Draw the edges, and then the vertices in an order that `areas` and `paint` share."""
        self.draw_edges(ax)
        (x, y), large = self.points[order].T, len(self._ends) > _MOST_VECTORS
        paint.setdefault("lw", 0)
        dots = ax.scatter(x, y, s=areas, zorder=2, rasterized=large, **paint)
        ax.set(xticks=[], yticks=[], frame_on=False)
        ax.set_aspect("equal", adjustable="datalim")
        return dots


def _positions(layout: Any, graph: ig.Graph, index: pd.Index, seed: int) -> Floats:
    if layout is None and graph.vcount() > _MOST_NODES_FOR_FR:
        return tsne_layout(graph, seed)
    if layout is None:
        layout = "kk" if graph.vcount() <= _MOST_NODES_FOR_KK and graph.is_connected() else "fr"
    if isinstance(layout, str):
        if graph.vcount() >= _SLOW_FROM and not layout.lower().startswith(_QUICK_LAYOUTS):
            warnings.warn(
                f"igraph's layouts show no progress, and some take minutes on {graph.vcount():,} "
                f"nodes. Leave out layout={layout!r} for one that takes seconds.",
                stacklevel=5,
            )
        try:
            with seeded_igraph(seed):
                layout = graph.layout(layout)
        except KeyError:
            raise ValueError(
                f"layout={layout!r} is not one of igraph's, such as 'fr', 'kk', 'drl' or 'circle'."
            ) from None
    if isinstance(layout, pd.DataFrame):
        layout = dict(zip(layout.index, layout.to_numpy(), strict=True))
    try:
        rows = layout if isinstance(layout, Mapping) else list(map(tuple, layout))
    except TypeError:
        raise TypeError("layout must be a name such as 'fr', or an (x, y) for each node.") from None
    points = np.array(align(index, rows, "layout").tolist(), float)
    if points.shape != (len(index), 2) or not np.isfinite(points).all():
        raise ValueError("layout must give each node two finite coordinates, x and y.")
    return points


class States:
    """When each node of a cascade adopts, and its colour before and after."""

    def __init__(self, cascade: Cascade) -> None:
        nodes = cascade.nodes
        self._unit = "time" if "time" in nodes else "step"
        self.times: Floats = nodes[self._unit].to_numpy(float, na_value=np.inf)
        self._before = np.tile(to_rgba(INACTIVE), (len(nodes), 1))
        self._after = to_rgba_array([ADOPTER, INITIATOR])[nodes["initiator"].to_numpy(int)]
        for column, (colour, _) in _ON_REQUEST.items():
            if column in nodes:
                self._before[nodes[column]] = self._after[nodes[column]] = to_rgba(colour)

    def colours(self, moment: float) -> Floats:
        """Return the colour of each node, in vertex order."""
        return np.where((self.times <= moment)[:, None], self._after, self._before)

    def size(self, moment: float) -> float:
        """Return the share of nodes that are active."""
        return float(np.mean(self.times <= moment))

    def caption(self, moment: float) -> str:
        """Word the moment and the cascade size."""
        when = f"Step {moment:,.0f}" if moment % 1 == 0 else f"Time {moment:,.2f}"
        return f"{when}: $S$ = {self.size(moment):.2f}"


def state_keys(cascades: Iterable[Cascade]) -> list[tuple[Line2D, str]]:
    """Return the entries of a legend for the states that these cascades have."""
    columns = {column for cascade in cascades for column in cascade.nodes}
    states = [(INACTIVE, "inactive"), (INITIATOR, "initiator"), (ADOPTER, "adopter")]
    states += [state for column, state in _ON_REQUEST.items() if column in columns]
    return [(dot(colour), name) for colour, name in states]
