"""Cascade size against a parameter: sweeps and responses."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes

from netcascade._base.arguments import checks_keywords
from netcascade.plot._panels import (
    Label,
    SeriesStyle,
    check_columns,
    distinguishing,
    is_axis,
    numeric_labels,
    panels,
    require,
)
from netcascade.plot._style import BAND, literal, shade
from netcascade.simulation.response import Response

_MARKED_POINTS = 30  # a longer series is a plain line
# The line, the marker of a lone point, and the words of each prediction.
_PREDICTIONS = {
    "predicted": (":", "_", "predicted"),
    "predicted_finite": ("-.", "x", "predicted at this size"),
    "predicted_lasting": (":", "_", "predicted"),
}


@checks_keywords
def sweep(
    table: pd.DataFrame,
    *,
    x: str | None = None,
    y: str = "cascade_size",
    hue: str | None = None,
    col: str | None = None,
    ax: Axes | None = None,
) -> Axes | sns.FacetGrid:
    """Plot cascade size against a parameter, with 95% bands.

    Parameters
    ----------
    table
        The result of `netcascade.sweep`. A ``predicted`` column is drawn dotted, and
        ``predicted_finite`` with dashes and dots. Any ``lasting_size`` is dashed.
    y
        The result to plot, such as ``"time_to"`` or ``"global_cascade_probability"``.
    x, hue, col
        The columns along the x axis, told apart by colour, and in separate panels. By default
        the labels that vary take these roles, starting with ``p``. Only the replicates of one cell
        are averaged: other rows with the same labels need a column of your own to tell them apart.
    ax
        The Axes to draw in; by default those of a new figure.

    Returns
    -------
    matplotlib.axes.Axes or seaborn.FacetGrid
        A grid if there are several panels.

    Examples
    --------
    >>> school = nc.datasets.load("synthetic-school")
    >>> thresholds = nc.grid(nc.TruncatedNormal, mean=0.5, sd=[0, 0.2, 0.26])
    >>> ax = nc.plot.sweep(nc.sweep(school, thresholds, np.arange(0, 0.4, 0.02), rng=1))
    """
    require(table, ["cascade_size"], "nc.sweep")
    check_columns(table, y=y, hue=hue, col=col)
    if y != "cascade_size":  # the error and the prediction of a size are not those of this column
        own = {f"{y}_stderr": "stderr", f"predicted_{y.removesuffix('_size')}": "predicted"}
        others = table.columns.intersection(["stderr", *_PREDICTIONS]).difference(list(own))
        table = table.drop(columns=others).rename(columns=own).astype({y: float})
    if x is None:
        x = [*numeric_labels(table, [hue, col]), *distinguishing(table, [hue, col]), "p"][0]
    return curves(table, x=x, y=y, hue=hue, col=col, ax=ax)


@checks_keywords
def response(
    result: Response | Sequence[Response] | Mapping[Label, Response] | pd.DataFrame,
    *,
    x: str = "p",
    hue: str | None = None,
    col: str | None = None,
    ax: Axes | None = None,
) -> Axes | sns.FacetGrid:
    """Plot whole response curves with 95% bands, and a dashed line where each is steepest.

    Parameters
    ----------
    result
        The result of `netcascade.response`; or a list of them, or a dict of them by label.
    x
        ``"p"`` or ``"initiator_count"``.
    hue, col, ax
        As in `sweep`.

    Examples
    --------
    >>> ax = nc.plot.response(nc.response(ig.Graph.Famous("Zachary"), 0.5, rng=1))
    """
    if isinstance(result, pd.DataFrame):
        return sweep(result, x=x, hue=hue, col=col, ax=ax)
    listed: Any = result if isinstance(result, list | tuple) else [result]
    named: dict[Any, Any] = (
        dict(result) if isinstance(result, Mapping) else dict(enumerate(listed, start=1))
    )
    if not named or not all(isinstance(one, Response) for one in named.values()):
        raise TypeError("This plot takes the result of nc.response, or a list or dict of them.")
    table = pd.concat(
        one.curve.assign(**one.labels, response=label, tipping_point=one.tipping_point)
        for label, one in named.items()
    )
    table.attrs = next(iter(named.values())).curve.attrs
    alike = len({repr(one.labels) for one in named.values()}) < len(named)
    if hue is None and (isinstance(result, Mapping) or alike):
        hue = "response"
    check_columns(table, x=x)
    table["tipping_point"] *= table["n"] if x == "initiator_count" else 1

    def draw(axis: Axes, rows: pd.DataFrame, series: SeriesStyle) -> bool:
        steepest = rows["tipping_point"].iloc[0]
        axis.axvline(steepest, color=series.color, alpha=series.fade, ls="--", lw=0.8, zorder=1)
        return _draw_curve(x, "cascade_size", None, axis, rows, series)

    keys = [("--", "steepest"), *prediction_key(table)]
    return panels(
        table,
        draw,
        x=x,
        y="cascade_size",
        along=x,
        hue=hue,
        col=col,
        ax=ax,
        keys=keys,
        averaged_at=x,
    )


def curves(
    table: pd.DataFrame,
    *,
    x: str,
    y: str,
    hue: str | None,
    col: str | None,
    ax: Axes | None,
    key: bool = True,
) -> Axes | sns.FacetGrid:
    """Plot `y` with its ``stderr`` and ``predicted``, if the table has them, for each cell.

    With `key`, the legend explains the dotted lines.
    """
    check_columns(table, x=x)
    categories = None if is_axis(table[x]) else pd.Index(table[x].unique())
    draw = partial(_draw_curve, x, y, categories)
    keys = ([("--", "lasting")] if _shows_lasting(table, y) else []) + prediction_key(table) * key
    return panels(table, draw, x=x, y=y, along=x, hue=hue, col=col, ax=ax, keys=keys, averaged_at=x)


def prediction_key(table: pd.DataFrame) -> list[tuple[str, str]]:
    """Return the legend's entries for the predictions, if there are any.

    The record of a call shows ensembles by name, and all that may be a graph in angle brackets.
    """
    recorded = np.ravel(table.attrs.get("parameters", {}).get("network", [])).astype(str)
    of_graph = any(text.startswith("<") and not text.startswith("<Ensemble") for text in recorded)
    keys = _PREDICTIONS | {"predicted_low": ("-", "", "predicted interval")}
    entries = (
        (line, words + " (rewired graph)" * of_graph)
        for column, (line, _, words) in keys.items()
        if column in table and table[column].notna().any()
    )
    return list(dict.fromkeys(entries))


def _shows_lasting(table: pd.DataFrame, y: str) -> bool:
    return y == "cascade_size" and "lasting_size" in table and table["lasting_size"].count() > 0


def _draw_curve(
    x: str, y: str, categories: pd.Index | None, ax: Axes, rows: pd.DataFrame, series: SeriesStyle
) -> bool:
    at = rows[x].to_numpy() if categories is None else categories.get_indexer(rows[x])
    cells = rows.groupby(at)
    mean = cells[y].mean()
    error = BAND * (cells["stderr"].first() if "stderr" in rows else cells[y].sem())
    low, high = mean - error.fillna(0), mean + error.fillna(0)
    if y == "tipping_point":  # its interval is the width of the transition, not an error
        low, high = cells["low"].first(), cells["high"].first()
    at, marked = mean.index.to_numpy(float), len(mean) <= _MARKED_POINTS
    line = categories is None and len(mean) > 1

    if categories is not None:
        at = at + 0.6 * ((series.place + 0.5) / series.total - 0.5)  # side by side
        labels = [literal(category) for category in categories]
        slanted: dict[str, Any] = (
            {"rotation": 40, "ha": "right"} if sum(map(len, labels)) > 45 else {}
        )
        ax.set_xticks(np.arange(len(labels)), labels, **slanted)
        ax.set_xlim(-0.5, len(labels) - 0.5)
    if line:
        style: dict[str, Any] = {"marker": series.marker, "ms": 4, "mew": 0} if marked else {}
        sns.lineplot(x=at, y=mean.to_numpy(), estimator=None, color=series.color, ax=ax, **style)
        ax.fill_between(at, low, high, color=series.color, alpha=0.25 * series.fade, lw=0)
    else:
        bars = np.clip([mean - low, high - mean], 0, None)
        ax.errorbar(at, mean, bars, fmt=series.marker, color=series.color, ms=4, capsize=2)
    if _shows_lasting(rows, y):
        left, has_error = cells["lasting_size"], "lasting_size_stderr" in rows
        error = BAND * (cells["lasting_size_stderr"].first() if has_error else left.sem())
        style = {"ls": "--"} if line else {"ls": "", "marker": series.marker, "mfc": "none"}
        ax.plot(at, mean := left.mean(), color=series.color, **style)
        ax.fill_between(at, mean - error, mean + error, color=series.color, alpha=0.15 * line, lw=0)
    for column, (dashes, marker, _) in _PREDICTIONS.items():
        if column in rows and rows[column].notna().any():
            style = {"lw": 1.2} if line else {"marker": marker, "ms": 9, "lw": 0}
            values = cells[column].first()
            ax.plot(at, values, ls=dashes, color=shade(series.color), zorder=3, **style)
    if "predicted_low" in rows:
        ends = cells["predicted_low"].first(), cells["predicted_high"].first()
        ax.vlines(at, *ends, color=shade(series.color), lw=0.8, zorder=3)
    return marked
