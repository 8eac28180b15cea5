"""A forecast beside what was observed."""

import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.ticker import MaxNLocator

from netcascade._base.arguments import checks_keywords
from netcascade.estimation.forecast import Forecast
from netcascade.plot._panels import SeriesStyle, panels


@checks_keywords
def forecast(
    result: Forecast, *, hue: str | None = None, col: str | None = None, ax: Axes | None = None
) -> Axes | sns.FacetGrid:
    """Plot the adopters so far, the forecast with its interval, and what the log says came next.

    Parameters
    ----------
    result
        The result of `netcascade.ThresholdEstimate.forecast`.
    hue, col, ax
        As in `sweep`. The plot is of all nodes together, unless one of the first two is
        ``"community"``.

    Examples
    --------
    >>> graph = nc.ErdosRenyi(1000, 8).sample(rng=1)
    >>> observed = nc.cascade(graph, nc.TruncatedNormal(0.4, 0.2), p=0.1, rng=1)
    >>> fit = nc.estimate_thresholds(graph, observed, until=4)
    >>> nc.plot.forecast(fit.forecast(3, replicates=100, rng=1)).get_ylabel()
    'Adopters'
    """
    if not isinstance(result, Forecast):
        raise TypeError(
            f"This plot takes the result of an estimate's .forecast(), not {type(result).__name__}."
        )
    x, cut = "time" if "time" in result.curve else "step", result.curve["step"].min() - 1
    curve, observed = result.communities, result.observed
    if curve is None or "community" not in (hue, col):
        keys = list(dict.fromkeys(["step", x]))
        curve, observed = result.curve, observed.groupby(keys, as_index=False)["adopters"].sum()
    table = pd.concat([observed, curve], ignore_index=True)

    def draw(axis: Axes, rows: pd.DataFrame, series: SeriesStyle) -> bool:
        seen, ahead = rows[rows["low"].isna()], rows[rows["low"].notna()]
        before, after = seen[seen["step"] <= cut], seen[seen["step"] >= cut]
        start = before.iloc[-1:]
        ahead = pd.concat([start.assign(low=start["adopters"], high=start["adopters"]), ahead])
        axis.plot(before[x], before["adopters"], color=series.color)
        axis.plot(ahead[x], ahead["adopters"], color=series.color, ls="--")
        axis.fill_between(
            ahead[x], ahead["low"], ahead["high"], color=series.color, alpha=0.2, lw=0
        )
        axis.plot(after[x], after["adopters"], color=series.color if hue else "0.15", ls=":", lw=2)
        if rows[x].dtype.kind == "M":
            ticks = AutoDateLocator(minticks=3, maxticks=7)  # type: ignore[no-untyped-call]
            axis.xaxis.set_major_locator(ticks)
            axis.xaxis.set_major_formatter(ConciseDateFormatter(ticks))  # type: ignore[no-untyped-call]
        elif x == "step":
            axis.xaxis.set_major_locator(MaxNLocator(6, integer=True))
        return False

    if table[x].dtype.kind == "m":  # matplotlib has no axis for durations
        table, x = table.drop(columns=x), "step"
    lines = [("-", "fitted to"), ("--", "forecast, with its interval")]
    lines += [(":", "what happened")] * bool(observed["step"].max() > cut)
    return panels(table, draw, x=x, y="adopters", along=None, hue=hue, col=col, ax=ax, keys=lines)
