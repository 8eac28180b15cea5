"""Where cascades tip, and how their jumps scale."""

import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator, NullFormatter

from netcascade._base.arguments import checks_keywords
from netcascade.analysis.jump_scaling import JumpScaling, family_labels
from netcascade.plot._curves import curves
from netcascade.plot._panels import all_axes, check_columns, distinguishing, require


@checks_keywords
def tipping_points(
    table: pd.DataFrame,
    *,
    x: str | None = None,
    hue: str | None = None,
    col: str | None = None,
    ax: Axes | None = None,
) -> Axes | sns.FacetGrid:
    """Plot measured tipping points with their intervals, and the predicted ones dotted.

    A thin upright line is the interval that finite-size theory predicts.

    Parameters
    ----------
    table
        The result of `netcascade.tipping_points`.
    x
        By default the mean threshold if it varies, else the first label that does.
    hue, col, ax
        As in `sweep`.

    Examples
    --------
    >>> thresholds = nc.grid(nc.Identical, value=[0.2, 0.3, 0.4, 0.5, 0.6])
    >>> table = nc.tipping_points(nc.ErdosRenyi(500, 10), thresholds, replicates=20, rng=1)
    >>> ax = nc.plot.tipping_points(table)
    """
    require(table, ["tipping_point", "low", "high"], "nc.tipping_points")
    check_columns(table, x=x, hue=hue, col=col)
    if x is None:
        varying = sorted(distinguishing(table, [hue, col]), key=lambda c: c != "threshold_mean")
        x = next(iter(varying), "thresholds")
    return curves(table, x=x, y="tipping_point", hue=hue, col=col, ax=ax)


@checks_keywords
def jump_scaling(
    result: JumpScaling | pd.DataFrame,
    *,
    x: str | None = None,
    hue: str | None = None,
    col: str | None = None,
    ax: Axes | None = None,
) -> Axes | sns.FacetGrid:
    """Plot the largest jump on logarithmic axes, where a discontinuity is level.

    Parameters
    ----------
    result
        The result of `netcascade.jump_scaling`, or rows of its table.
    x
        ``"n"`` or ``"dp"``. By default the one that was scaled.
    hue, col, ax
        As in `sweep`.

    Examples
    --------
    >>> sizes = nc.grid(nc.ErdosRenyi, n=[250, 1000, 4000], mean_degree=10)
    >>> thresholds = nc.grid(nc.TruncatedNormal, mean=0.5, sd=[0.1, 0.27])
    >>> ax = nc.plot.jump_scaling(nc.jump_scaling(sizes, thresholds, replicates=20, rng=1))
    """
    table = result.table if isinstance(result, JumpScaling) else result
    require(table, ["n", "thresholds", "dp", "max_jump"], "nc.jump_scaling")
    check_columns(table, x=x, hue=hue, col=col)
    x = x or ("dp" if table.groupby("n")["dp"].nunique().max() > 1 else "n")
    if x == "n":
        # Labels that merely follow n, such as the names of graphs, must not break the line up.
        kept = {*family_labels(table), "n", "thresholds", hue, col}
        table = table.drop(columns=[c for c in table.loc[:, :"thresholds"] if c not in kept])
    drawn = curves(table, x=x, y="max_jump", hue=hue, col=col, ax=ax)
    for axis in all_axes(drawn):
        axis.set(xscale="log", yscale="log")
        axis.autoscale()
        for side in (axis.xaxis, axis.yaxis):
            low, high = side.get_view_interval()
            if 5 < high / low < 100:  # matplotlib's own labels would be too few, or run together
                side.set_major_locator(LogLocator(subs=(1, 2, 5)))
                side.set_major_formatter("{x:g}")
                side.set_minor_formatter(NullFormatter())
            elif high / low <= 5:  # plain decimals, where matplotlib writes 7.5 × 10⁻¹
                side.set_major_formatter("{x:g}")
                side.set_minor_formatter("{x:g}")
    return drawn
