"""Names beside points, placed so that none covers another."""

import io
import warnings
from collections.abc import Mapping
from contextlib import redirect_stdout

import numpy as np
import pandas as pd
import textalloc
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patheffects import withStroke

from netcascade._base.array_types import Floats

_POINTS_PER_INCH = 72
_FONT_SIZE = 7
_OBSTACLE_SPACING = 4  # points; of dots that lie closer, one stands for all


def label_points(panels: Mapping[Axes, pd.DataFrame], x: str, y: str) -> None:
    """Write the ``_label`` of each row that is ``_named``, in the panels of a finished figure."""
    figure = next(iter(panels)).figure
    while not isinstance(figure, Figure):
        figure = figure.figure
    figure.draw_without_rendering()  # settles the size of each panel
    scale, left_out = _POINTS_PER_INCH / figure.dpi, 0
    for ax, rows in panels.items():
        rows = rows.sort_values(y, ascending=False, kind="stable")
        data = rows[[x, y]].to_numpy(float)
        points = (ax.transData.transform(data) - ax.bbox.p0) * scale
        named = np.flatnonzero(rows["_named"].to_numpy() & np.isfinite(points).all(axis=1))
        labels = rows["_label"].iloc[named].tolist()
        corners = _place(labels, points[named], points, np.multiply(ax.bbox.size, scale))
        for label, row, corner in zip(labels, named, corners, strict=True):
            if corner is None:
                left_out += 1
                continue
            ax.annotate(
                label,
                tuple(data[row]),
                tuple(corner - points[row]),
                textcoords="offset points",
                fontsize=_FONT_SIZE,
                va="bottom",
                arrowprops={"arrowstyle": "-", "color": "0.5", "lw": 0.4, "shrinkA": 0},
                bbox={"pad": 0, "visible": False},  # the line ends at the text itself
                path_effects=[withStroke(linewidth=1.5, foreground="white")],
                in_layout=False,
            )
    if left_out:
        warnings.warn(
            f"{left_out} labels found no room. Lower top=, or give a larger ax=.", stacklevel=4
        )


def _place(labels: list[str], anchors: Floats, dots: Floats, size: Floats) -> list[Floats | None]:
    """Return the lower left corner of each label, in points; clear of the dots if that can be."""
    if not labels:
        return []
    # textalloc redraws the whole figure, so it works on an empty panel of the same size.
    blank = Figure(figsize=tuple(size / _POINTS_PER_INCH), dpi=_POINTS_PER_INCH)
    ax = blank.add_axes((0, 0, 1, 1), xlim=(0, size[0]), ylim=(0, size[1]), xticks=[], yticks=[])
    obstacles = np.unique((dots / _OBSTACLE_SPACING).round(), axis=0) * _OBSTACLE_SPACING
    for avoided, reach in ((obstacles, 0.25), (obstacles, 0.6), (anchors, 0.6)):
        with redirect_stdout(io.StringIO()):  # it prints when nothing fits
            corners, *_ = textalloc.allocate(
                ax,
                anchors[:, 0],
                anchors[:, 1],
                labels,
                x_scatter=avoided[:, 0],
                y_scatter=avoided[:, 1],
                textsize=_FONT_SIZE,
                margin=0.01,
                min_distance=0.02,
                max_distance=reach,
                nbr_candidates=600,
                avoid_label_lines_overlap=avoided is obstacles,
                draw_all=False,
                auto_ha=False,
            )
        if None not in corners:
            break
    return [None if corner is None else np.array(corner[:2]) for corner in corners]
