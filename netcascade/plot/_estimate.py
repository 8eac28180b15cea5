"""Fitted thresholds beside what the data say without a shape."""

import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes

from netcascade._base.arguments import checks_keywords
from netcascade.estimation.threshold_estimate import ThresholdEstimate
from netcascade.plot._panels import SeriesStyle, panels


@checks_keywords
def estimate_thresholds(
    result: ThresholdEstimate,
    *,
    hue: str | None = None,
    col: str | None = None,
    ax: Axes | None = None,
) -> Axes | sns.FacetGrid:
    """Plot the fitted distribution of thresholds over an estimate that assumes no shape.

    Both are cumulative. Points that stray from the dotted line show where a truncated normal does
    not suit the data. The band is the confidence interval of the fitted share.

    Parameters
    ----------
    result
        The result of `netcascade.estimate_thresholds`.
    hue, col, ax
        As in `sweep`. Communities get a colour each, or a panel each with ``col="community"``,
        which suits more than four.

    Examples
    --------
    >>> graph = nc.ErdosRenyi(1000, 10).sample(rng=1)
    >>> observed = nc.cascade(graph, nc.TruncatedNormal(0.4, 0.2), p=0.1, rng=1)
    >>> ax = nc.plot.estimate_thresholds(nc.estimate_thresholds(graph, observed))
    """
    if not isinstance(result, ThresholdEstimate):
        raise TypeError(
            f"This plot takes the result of nc.estimate_thresholds, not {type(result).__name__}."
        )
    share = "cumulative_share_of_nodes"
    table = result.curve.rename(columns={"observed": share})

    def draw(axis: Axes, rows: pd.DataFrame, series: SeriesStyle) -> bool:
        axis.plot(
            rows["threshold"], rows[share], color=series.color, marker=series.marker, ms=4, lw=0.8
        )
        axis.plot(rows["threshold"], rows["fitted"], color=series.color, ls=":", lw=1.8)
        if "low" in rows:  # a stored estimate may lack the band
            band = rows["threshold"], rows["low"], rows["high"]
            axis.fill_between(*band, color=series.color, alpha=0.18, lw=0)
        axis.set(xlim=(-0.02, 1.02), ylim=(-0.02, 1.02))
        return True

    keys = [("-", "no shape assumed"), (":", "fitted normal, with its interval")]
    return panels(
        table, draw, x="threshold", y=share, along=None, hue=hue, col=col, ax=ax, keys=keys
    )
