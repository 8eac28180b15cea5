"""The network itself, with its nodes coloured by a column."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from matplotlib.lines import Line2D

from netcascade._base.arguments import names_its_options
from netcascade._base.streams import Rng
from netcascade.graph.prepared import GraphLike, borrow
from netcascade.networks.annotation import in_vertex_order
from netcascade.networks.communities import simple_undirected
from netcascade.plot._drawing import Drawing, Positions
from netcascade.plot._nodes import classes, is_amount, is_skewed, measure
from netcascade.plot._panels import check_columns
from netcascade.plot._style import colours, legend, literal, new_axes, title

_MISSING = "0.8"


@names_its_options
def network(
    graph: GraphLike,
    table: pd.DataFrame | pd.Series,
    *,
    hue: str | None = None,
    size: str | None = None,
    layout: Positions | None = None,
    rng: Rng = 0,
    ax: Axes | None = None,
) -> Axes:
    """Draw the network, with nodes coloured by a column. Missing values are light grey.

    Parameters
    ----------
    graph
        The graph.
    table
        Rows by node, such as the result of `netcascade.node_summary`, or a named Series.
    hue
        The column that gives the colour; by default as in `ranking`. Numbers get a colour bar,
        logarithmic if they are positive and very skewed. Anything else, and ``community``, gets a
        legend.
    size
        A column with which the area of a node grows.
    layout, rng
        As in `snapshots`.
    ax
        The Axes to draw on; by default a new one.

    Examples
    --------
    >>> club = ig.Graph.Famous("Zachary")
    >>> ax = nc.plot.network(club, nc.cascade_centrality(club, 0.5))
    >>> len(ax.collections[-1].get_offsets())
    34
    """
    prepared = borrow(graph)
    rows = in_vertex_order(prepared.index, table).reset_index(drop=True)
    hue = measure(rows, "hue", None) if hue is None else hue
    check_columns(rows, hue=hue)
    sizes = None if size is None else rows[measure(rows, "size", size)].astype(float)
    drawing = Drawing(simple_undirected(prepared.source), prepared.index, layout, rng)
    areas = np.full(prepared.n, 1.5 * drawing.area)  # its one panel is larger than a snapshot
    if sizes is not None:
        values = sizes.fillna(0).clip(lower=0).to_numpy()
        areas = areas / 2 + (150 - areas / 2) * values / (values.max() or 1)

    ax, numeric = new_axes(ax), is_amount(rows[hue])
    order, paint = _shades(rows, hue) if numeric else _classes(ax, rows, hue, drawing.shuffled)
    dots = drawing.draw(ax, order, areas[order], **paint)
    if numeric:
        dots.set_cmap(dots.get_cmap().with_extremes(bad=_MISSING))
        ax.figure.colorbar(dots, ax=ax, label=title(hue), shrink=0.8)
    return ax


def _shades(rows: pd.DataFrame, hue: str) -> tuple[Any, dict[str, Any]]:
    """Return the order of drawing, with the highest on top, and the colours in that order."""
    values = rows[measure(rows, "hue", hue)].astype(float).sort_values(na_position="first")
    norm = LogNorm() if is_skewed(values) and values.min() > 0 else None
    return values.index, {"c": values, "cmap": "viridis", "norm": norm, "plotnonfinite": True}


def _classes(ax: Axes, rows: pd.DataFrame, hue: str, order: Any) -> tuple[Any, dict[str, Any]]:
    """Add a legend, and return the order of drawing and the colours in that order."""
    named = classes(rows[hue].dropna())
    names, codes = named.cat.categories, named.cat.codes.reindex(rows.index, fill_value=-1)
    palette = [*colours(len(names)), _MISSING]
    keys = [Line2D([], [], color=colour, marker="o", lw=0) for colour in palette[:-1]]
    entries = list(zip(keys, map(literal, names), strict=True))
    legend(ax, entries, title(hue), loc="center left", bbox_to_anchor=(1, 0.5))
    return order, {"color": [palette[code] for code in codes.to_numpy()[order]]}
