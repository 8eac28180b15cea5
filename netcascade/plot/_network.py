"""The network itself, with its nodes coloured by a column."""

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm, to_rgba_array
from matplotlib.ticker import MaxNLocator

from netcascade._base.arguments import checks_keywords
from netcascade._base.array_types import Floats
from netcascade._base.streams import Rng
from netcascade.graph.prepared import GraphLike, as_prepared
from netcascade.networks.annotation import in_vertex_order
from netcascade.networks.communities import simple_undirected
from netcascade.plot._drawing import Drawing, Positions
from netcascade.plot._nodes import classes, is_amount, is_skewed, measure
from netcascade.plot._panels import check_columns
from netcascade.plot._style import MANY_COLOURS, colours, dot, legend, literal, new_axes, title

_MISSING, _OTHERS = "0.8", "0.45"
_MEAN_GROWTH = 6  # times the smallest area, at most, or many nodes of like size bury each other
_FIGURE = (6.4, 5.2)  # inches
_LARGEST_AREA, _OUTLINED_FROM = 150, 20  # square points


@checks_keywords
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

    On top lie the nodes that are largest, or else highest in `hue`, or else highest in degree.

    Parameters
    ----------
    graph
        The graph.
    table
        Rows by node, such as the result of `netcascade.node_summary`, or a named Series.
    hue
        The column that gives the colour; by default as in `ranking`. Numbers get a colour bar,
        logarithmic if they are positive and very skewed. Anything else, and ``community``, gets a
        legend, which names the 18 largest classes.
    size
        A column with which the area of a node grows. It gets a legend too.
    layout, rng
        As in `snapshots`.
    ax
        The Axes to draw on; by default a new one.

    Examples
    --------
    >>> club = nc.datasets.load("karate")
    >>> table = nc.node_summary(club, replicates=1000, rng=1)
    >>> ax = nc.plot.network(club, table, hue="community", size="cascade_centrality")
    """
    prepared = as_prepared(graph)
    rows = in_vertex_order(prepared.index, table).reset_index(drop=True)
    if hue is None:
        hue = rows.columns[0] if rows.shape[1] == 1 else measure(rows, "hue", None)
    check_columns(rows, hue=hue)
    sizes = None if size is None else rows[measure(rows, "size", size)].astype(float)
    amounts = rows[measure(rows, "hue", hue)].astype(float) if is_amount(rows[hue]) else None
    ax = new_axes(ax, _FIGURE)
    drawing = Drawing(simple_undirected(prepared.source), prepared.index, layout, rng)
    on_top = amounts if sizes is None else sizes
    order = drawing.ascending(None if on_top is None else on_top.to_numpy())

    area = 1.5 * drawing.area  # its one panel is larger than a snapshot
    areas = np.full(prepared.n, area) if sizes is None else _areas(ax, sizes, area / 2)
    outline = {"edgecolors": "white", "lw": np.where(areas[order] > _OUTLINED_FROM, 0.4, 0)}
    if amounts is None:
        drawing.draw(ax, order, areas[order], c=_class_colours(ax, rows[hue])[order], **outline)
        return ax
    shades = {
        "c": amounts[order],
        "cmap": colormaps["viridis"].with_extremes(bad=_MISSING),
        "norm": LogNorm() if is_skewed(amounts) and amounts.min() > 0 else None,
        "plotnonfinite": True,
    }
    dots = drawing.draw(ax, order, areas[order], **shades, **outline)
    ax.figure.colorbar(dots, ax=ax, label=title(hue), shrink=0.7)
    return ax


def _areas(ax: Axes, sizes: pd.Series, smallest: float) -> Floats:
    """Add a legend of sizes under the Axes, and return the area of each node."""
    values = sizes.replace(np.inf, np.nan).fillna(0).clip(lower=0).to_numpy()
    if not (highest := values.max()):
        return np.full(len(values), smallest)
    slope = min((_LARGEST_AREA - smallest) / highest, _MEAN_GROWTH * smallest / values.mean())
    ticks = MaxNLocator(4, steps=[1, 2, 5, 10], integer=(values % 1 == 0).all())
    shown = [v for v in ticks.tick_values(0, highest) if values.min() < v <= highest]
    entries = [
        (dot("0.45", ms=np.sqrt(smallest + slope * v)), literal(v)) for v in [values.min(), *shown]
    ]
    below = {"loc": "upper center", "bbox_to_anchor": (0.5, 0), "ncols": len(entries)}
    legend(ax, entries, title(str(sizes.name)), handletextpad=0.4, **below)
    return smallest + slope * values


def _class_colours(ax: Axes, values: pd.Series) -> Floats:
    """Add a legend of classes beside the Axes, and return the colour of each node."""
    # The place of a node tells its class too, so more colours serve here than in a scatter plot.
    named = classes(values.dropna(), len(MANY_COLOURS), len(MANY_COLOURS))
    names, codes = named.cat.categories, named.cat.codes.reindex(values.index, fill_value=-1)
    palette = [*MANY_COLOURS, _OTHERS] if len(names) > len(MANY_COLOURS) else colours(len(names))
    entries = [(dot(colour), literal(name)) for colour, name in zip(palette, names, strict=True)]
    if values.isna().any():
        entries.append((dot(_MISSING), "missing"))
    if (earlier := ax.get_legend()) is not None:  # an Axes drops its legend when it gets another
        ax.add_artist(earlier).set_clip_on(False)
    legend(
        ax, entries, title(str(values.name)), loc="center left", bbox_to_anchor=(1, 0.5), ncols=1
    )
    return to_rgba_array([*palette, _MISSING])[codes]
