"""A real network beside its models."""

from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from netcascade._base.arguments import check_choice, checks_keywords
from netcascade.analysis.compare import THEORIES
from netcascade.plot._curves import curves
from netcascade.plot._panels import (
    SeriesStyle,
    all_axes,
    check_columns,
    distinguishing,
    numeric_labels,
    panels,
    require,
)
from netcascade.plot._style import BAND, PANEL, literal, shade

_Y_COLUMNS = ("cascade_size", "difference")

# The rungs, from the one that keeps least. A user's own models follow them.
_KEEPS = {
    "tree-like": "theory: degrees, at infinite size",
    "message-passing": "theory: edges, without short cycles",
    "erdos-renyi": "size and mean degree",
    "scale-free": "the same, with hubs",
    "rewired": "size and all degrees",
    "degree-correlated": "degrees and their correlations",
    "block-model": "degrees and communities",
    "community-preserving": "also what lies inside communities",
    "shuffled-weights": "all edges, but not their weights",
}
_RUNG_HEIGHT = 0.4  # inches
_LABEL_WIDTH = 1.8  # inches


@checks_keywords
def comparison(
    table: pd.DataFrame,
    *,
    x: str | None = None,
    y: str = "cascade_size",
    hue: str | None = None,
    col: str | None = None,
    ax: Axes | None = None,
) -> Axes | sns.FacetGrid:
    """Plot each model's cascade size: simulations with 95% bands, and theories dotted.

    A single panel of curves in a figure of its own gets the `ladder` beside it.

    Parameters
    ----------
    table
        The result of `netcascade.compare`.
    x
        By default the first parameter that varies, starting with ``p``; if none does, the models.
    y
        ``"cascade_size"``, or ``"difference"`` from the real network.
    hue, col, ax
        As in `sweep`. By default each model has a colour.

    Examples
    --------
    >>> school = nc.datasets.load("synthetic-school")
    >>> models, p = ["empirical", "rewired", "tree-like"], np.arange(0, 0.3, 0.02)
    >>> table = nc.compare(school, 0.5, p, models=models, replicates=200, graphs=4, rng=1)
    >>> ax = nc.plot.comparison(table)
    """
    require(table, ["model", *_Y_COLUMNS], "nc.compare")
    check_choice("y", y, _Y_COLUMNS)
    check_columns(table, x=x, hue=hue, col=col)
    if y == "difference" and "difference_stderr" in table:
        table = table.assign(stderr=table["difference_stderr"])
    if x is None:
        x = [
            *numeric_labels(table, ["model", *table.columns.intersection(["network"]), hue, col]),
            "model",
        ][0]
    if "model" not in (x, col):
        hue = hue or "model"
    if x == "model":
        return curves(table, x=x, y=y, hue=hue, col=col, ax=ax)

    is_one_panel = hue == "model" and not col and not distinguishing(table, [x, hue])
    if ax is None and is_one_panel and (table["model"] != "empirical").any():
        size = (2 * PANEL[0] + _LABEL_WIDTH + 0.6, PANEL[1] + 1)
        ax, beside = plt.subplots(1, 2, figsize=size, width_ratios=[2, 1], layout="constrained")[1]
        ladder(table, ax=beside)
    is_theory = table["model"].isin(THEORIES)
    split = table.assign(predicted=table[y].where(is_theory), **{y: table[y].mask(is_theory)})
    drawn = curves(split, x=x, y=y, hue=hue, col=col, ax=ax, key=col == "model")
    legends: Any = [drawn.get_legend()] if isinstance(drawn, Axes) else drawn.figure.legends
    for legend in filter(None, legends):
        for handle, text in zip(legend.legend_handles, legend.get_texts(), strict=True):
            if text.get_text().partition(",")[0] in THEORIES:
                handle.set(linestyle=":", marker="", color=shade(handle.get_color()))
    return drawn


@checks_keywords
def ladder(
    table: pd.DataFrame, *, hue: str | None = None, col: str | None = None, ax: Axes | None = None
) -> Axes | sns.FacetGrid:
    """Draw each model's largest gap to the real graph, from the model that keeps least of it.

    The first short bar names what it takes to close the gap. Each has the 95% interval of the
    difference at the `p` where that is largest, so even a perfect model has a bar of about its
    interval's length. Theories are hollow.

    Parameters
    ----------
    table
        The result of `netcascade.compare`.
    hue, col, ax
        As in `sweep`. By default, graphs and thresholds take these roles.

    Examples
    --------
    >>> club = ig.Graph.Famous("Zachary")
    >>> ax = nc.plot.ladder(nc.compare(club, 0.5, [0.1, 0.2], replicates=100, graphs=5, rng=1))
    """
    require(table, ["model", "difference"], "nc.compare")
    check_columns(table, hue=hue, col=col)
    rows = table[table["model"] != "empirical"].dropna(subset="difference")
    if rows.empty:
        raise ValueError("The table has no model but 'empirical', so there is no gap to draw.")
    present = list(rows["model"].unique())
    rungs = [m for m in _KEEPS if m in present] + [m for m in present if m not in _KEEPS]
    labels = [*distinguishing(rows, ["model", "p", hue, col]), hue, col]
    rows = rows[[c for c in dict.fromkeys(labels) if c is not None]].assign(
        rung=rows["model"].map(rungs.index),
        gap=rows["difference"].abs(),
        error=BAND * rows.get("difference_stderr", np.nan),
        theory=rows["model"].isin(THEORIES),
    )

    def draw(axis: Axes, part: pd.DataFrame, series: SeriesStyle) -> bool:
        worst, height = part.sort_values("gap").groupby("rung").tail(1), 0.7 / series.total
        axis.barh(
            worst["rung"] + height * (series.place + 0.5) - 0.35,
            worst["gap"],
            height,
            xerr=worst["error"],
            color=["none" if theory else series.color for theory in worst["theory"]],
            edgecolor=series.color,
            error_kw={"lw": 0.8, "ecolor": "0.2"},
        )
        return False

    drawn = panels(rows, draw, x="gap", y="model", along=None, hue=hue, col=col, ax=ax)
    names = ["\n".join(filter(None, [literal(model), _KEEPS.get(model)])) for model in rungs]
    for axis in all_axes(drawn):
        axis.set_yticks(range(len(rungs)), names, fontsize="small")
        axis.set(ylim=(len(rungs) - 0.5, -0.5), xlabel="Largest gap in $S$ to empirical", ylabel="")
    first = all_axes(drawn)[0]
    first.set_xlim(left=0)
    if ax is None and isinstance(figure := first.figure, Figure):
        grid = first.get_gridspec()
        height = (grid.nrows if grid else 1) * (1 + _RUNG_HEIGHT * len(rungs))
        figure.set_size_inches(figure.get_figwidth() + _LABEL_WIDTH, height)
    return drawn
