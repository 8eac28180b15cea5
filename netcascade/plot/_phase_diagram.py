"""Cascade size over two parameters."""

from typing import Any

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.colors import Normalize
from matplotlib.patheffects import withStroke

from netcascade._base.arguments import check_float, checks_keywords
from netcascade._base.errors import format_values
from netcascade.plot._panels import (
    all_axes,
    check_columns,
    distinguishing,
    new_panels,
    require,
    tell_apart,
)
from netcascade.plot._style import finish, legend, title

_LINES = {"cascade_size": ("-", "tipping line"), "predicted": (":", "predicted")}


@checks_keywords
def phase_diagram(
    table: pd.DataFrame,
    *,
    x: str | None = None,
    y: str | None = None,
    hue: str = "cascade_size",
    col: str | None = None,
    jump: float = 0.2,
    ax: Axes | None = None,
) -> Axes | sns.FacetGrid:
    """Colour the cascade size over two parameters, and draw the line at which it tips.

    Parameters
    ----------
    table
        The result of `netcascade.sweep` or `netcascade.theory.sweep`. The tipping line of a
        ``predicted`` column is drawn dotted.
    x, y
        Two numeric labels. By default those that vary, with ``p`` along `x`.
    hue
        The column to colour by, such as ``time_to``.
    jump
        For each `y`, the line passes between the neighbouring values of `x` that differ most in
        cascade size, if they differ by at least this. So it ends where the response turns smooth.
    col, ax
        As in `sweep`.

    Examples
    --------
    >>> thresholds = nc.grid(nc.TruncatedNormal, mean=0.5, sd=np.linspace(0, 0.28, 15))
    >>> table = nc.theory.sweep(nc.ErdosRenyi(10_000, 10), thresholds, np.linspace(0, 0.4, 81))
    >>> ax = nc.plot.phase_diagram(table)
    """
    require(table, ["cascade_size"], "nc.sweep")
    check_columns(table, x=x, y=y, hue=hue, col=col)
    jump = check_float("jump", jump, 0, 1)
    free = [c for c in distinguishing(table, [x, y, col]) if table[c].dtype.kind in "iuf"]
    x, y = (given or (free.pop(0) if free else None) for given in (x, y))
    if x is None or y is None or x == y or not {table[c].dtype.kind for c in (x, y)} <= set("iuf"):
        raise ValueError(
            "A phase diagram needs two numeric parameters that vary, such as p and threshold_sd; "
            f"got x={x!r} and y={y!r}."
        )
    others = distinguishing(table, [x, y, col])
    table, further = tell_apart(table, [x, y, col, *others])
    others += further
    if others and col is None and ax is None:
        col = others.pop()
    if others:
        raise ValueError(
            f"The table also varies in {format_values(others)}; select rows with one value."
        )

    values = table[hue].to_numpy(float, na_value=np.nan)
    if np.isnan(values).all():
        raise ValueError(f"hue={hue!r} is missing in every row.")
    is_share = hue.endswith(("size", "probability", "reached", "predicted"))
    scale = Normalize(0, 1) if is_share else Normalize(np.nanmin(values), np.nanmax(values))
    drawn, parts = new_panels(table, col, ax)
    for axis, rows in parts:
        _colour(axis, rows.pivot_table(hue, index=y, columns=x, dropna=False), scale)
        _draw_lines(axis, rows, x, y, jump)
        finish(axis, x, y)
    axes = all_axes(drawn)
    figure: Any = axes[0].figure
    if col is not None:
        figure.set_layout_engine("constrained")
    figure.colorbar(axes[0].collections[-1], ax=axes, label=title(hue))
    return drawn


def _colour(ax: Axes, values: pd.DataFrame, scale: Normalize) -> None:
    """Cut the outer cells off at their values, beyond which there may be no such p or sd."""
    x, y = values.columns, values.index
    ax.pcolormesh(x, y, values, norm=scale, cmap="viridis", rasterized=True)
    for limit, ticks in (ax.set_xlim, x), (ax.set_ylim, y):
        if len(ticks) > 1:
            limit(ticks.min(), ticks.max())


def _draw_lines(ax: Axes, rows: pd.DataFrame, x: str, y: str, jump: float) -> None:
    entries = []
    for column, (style, words) in _LINES.items():
        if column not in rows:
            continue
        sizes = rows.pivot_table(column, index=y, columns=x, dropna=False)
        if np.isfinite(at := _tipping_line(sizes, jump)).any():
            outline = withStroke(linewidth=2.8, foreground="white")
            (line,) = ax.plot(at, sizes.index, style, color="k", lw=1.3, path_effects=[outline])
            entries.append((line, words))
    legend(ax, entries, "", loc="upper right")
    if entries:
        ax.get_legend().set(frame_on=True)  # type: ignore[union-attr]


def _tipping_line(sizes: pd.DataFrame, jump: float) -> Any:
    """Return, for each row, the middle of its largest step if that is a jump, else NaN."""
    x = sizes.columns.to_numpy(float)
    steps = np.nan_to_num(np.abs(np.diff(sizes.to_numpy(), prepend=np.nan)), nan=-1)
    after = steps.argmax(axis=1)
    return np.where(steps.max(axis=1) >= jump, (x[after - 1] + x[after]) / 2, np.nan)
