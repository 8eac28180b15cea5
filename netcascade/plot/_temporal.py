"""A cascade over timed contacts, against time."""

from typing import Any

import matplotlib.dates
import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes

from netcascade._base.arguments import checks_keywords
from netcascade.plot._panels import SeriesStyle, panels
from netcascade.plot._style import BAND
from netcascade.simulation.temporal.cascade import TemporalCascade


@checks_keywords
def temporal_cascade(result: TemporalCascade, *, ax: Axes | None = None) -> Axes | sns.FacetGrid:
    """Plot the mean cascade size against time, with that for shuffled times if it was run.

    Parameters
    ----------
    result
        The result of `netcascade.temporal_cascade`. Communities get a colour each or, with
        shuffled times, a panel each.
    ax
        The Axes to draw on.

    Examples
    --------
    >>> pairs = np.random.default_rng(1).permuted(np.tile(range(50), (600, 1)), axis=1)[:, :2]
    >>> contacts = pd.DataFrame(pairs, columns=["source", "target"]).assign(time=range(600))
    >>> result = nc.temporal_cascade(contacts, 0.4, window=50, p=0.1, rng=1)
    >>> ax = nc.plot.temporal_cascade(result)
    """
    if not isinstance(result, TemporalCascade):
        raise TypeError(
            f"This plot takes the result of nc.temporal_cascade, not {type(result).__name__}."
        )
    runs = {"observed": result} | ({"shuffled": result.shuffled} if result.shuffled else {})
    table = pd.concat(one.curve.assign(times=name) for name, one in runs.items())
    x = "time_in_seconds" if table["time"].dtype.kind == "m" else "time"
    if x != "time":
        table[x] = table["time"].dt.total_seconds()

    def draw(axis: Axes, rows: pd.DataFrame, style: SeriesStyle) -> bool:
        time, size, error = rows[x], rows["cascade_size"], BAND * rows["stderr"]
        axis.step(time, size, where="post", color=style.color)
        axis.fill_between(
            time, size - error, size + error, step="post", color=style.color, alpha=0.2, lw=0
        )
        if time.dtype.kind == "M":
            dates: Any = matplotlib.dates  # it has no types
            axis.xaxis.set_major_locator(locator := dates.AutoDateLocator(time.dt.tz))
            axis.xaxis.set_major_formatter(dates.ConciseDateFormatter(locator, time.dt.tz))
        return False

    hue = "times" if result.shuffled else None
    return panels(table, draw, x=x, y="cascade_size", along=x, hue=hue, col=None, ax=ax)
