"""The distribution of cascade sizes, which a mean can hide."""

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes

from netcascade._base.arguments import check_bool, check_int, checks_keywords
from netcascade.plot._panels import SeriesStyle, panels, require


@checks_keywords
def size_distribution(
    table: pd.DataFrame,
    *,
    bins: int = 40,
    log: bool = False,
    hue: str | None = None,
    col: str | None = None,
    ax: Axes | None = None,
) -> Axes | sns.FacetGrid:
    """Plot how the replicates of each cell are distributed over cascade sizes.

    Near a tipping point most cascades are either small or global, and the mean is neither.

    Parameters
    ----------
    table
        The result of `netcascade.sweep` with ``per_replicate=True``.
    bins
        The number of bins of the histogram.
    log
        Draw the share of replicates that reach at least each size, on logarithmic axes. That
        shows small cascades and power laws, and needs no bins.
    hue, col, ax
        As in `sweep`.

    Examples
    --------
    >>> graph = nc.ErdosRenyi(1000, 10).sample(rng=1)
    >>> table = nc.sweep(graph, 0.5, p=0.25, per_replicate=True, rng=1)
    >>> ax = nc.plot.size_distribution(table)
    """
    require(table, ["replicate", "cascade_size"], "nc.sweep with per_replicate=True")
    if "step" in table:
        raise ValueError("This plot takes final sizes, from nc.sweep with per_replicate=True.")
    edges, log = np.linspace(0, 1, check_int("bins", bins, 1, 10_000) + 1), check_bool("log", log)

    def draw(axis: Axes, rows: pd.DataFrame, style: SeriesStyle) -> bool:
        sizes = np.sort(rows["cascade_size"].dropna())
        if log:
            at = np.unique(sizes[sizes > 0])
            axis.step(at, 1 - sizes.searchsorted(at) / len(sizes), where="pre", color=style.color)
            axis.set(xscale="log", yscale="log")
        else:
            shares = np.histogram(sizes, edges)[0] / len(sizes)
            axis.stairs(shares, edges, color=style.color, fill=True, alpha=0.25 * style.fade)
            axis.stairs(shares, edges, color=style.color, lw=1.2)
        return False

    y = "share_of_at_least_this_size" if log else "share_of_replicates"
    return panels(
        table,
        draw,
        x="cascade_size",
        y=y,
        along=None,
        hue=hue,
        col=col,
        ax=ax,
        averaged_at="replicate",
    )
