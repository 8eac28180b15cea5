"""A real network beside its models."""

from typing import Any

import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes

from netcascade._base.arguments import check_choice, checks_keywords
from netcascade.analysis.compare import THEORIES
from netcascade.plot._curves import curves
from netcascade.plot._panels import check_columns, numeric_labels, require
from netcascade.plot._style import shade

_Y_COLUMNS = ("cascade_size", "difference")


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
    if x is None:
        x = [*numeric_labels(table, ["model", hue, col]), "model"][0]
    if "model" not in (x, col):
        hue = hue or "model"
    if x == "model":
        return curves(table, x=x, y=y, hue=hue, col=col, ax=ax)

    is_theory = table["model"].isin(THEORIES)
    split = table.assign(predicted=table[y].where(is_theory), **{y: table[y].mask(is_theory)})
    drawn = curves(split, x=x, y=y, hue=hue, col=col, ax=ax, key=col == "model")
    legends: Any = [drawn.get_legend()] if isinstance(drawn, Axes) else drawn.figure.legends
    for legend in filter(None, legends):
        for handle, text in zip(legend.legend_handles, legend.get_texts(), strict=True):
            if text.get_text().partition(",")[0] in THEORIES:
                handle.set(linestyle=":", marker="", color=shade(handle.get_color()))
    return drawn
