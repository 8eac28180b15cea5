"""A cascade over timed contacts, against time."""

from typing import Any

import matplotlib.dates
from matplotlib.axes import Axes

from netcascade._base.arguments import names_its_options
from netcascade.plot._style import BAND, colours, finish, legend, new_axes
from netcascade.simulation.temporal.cascade import TemporalCascade


@names_its_options
def temporal_cascade(result: TemporalCascade, *, ax: Axes | None = None) -> Axes:
    """Plot the mean cascade size against time, with that for shuffled times if it was run.

    Parameters
    ----------
    result
        The result of `netcascade.temporal_cascade`.
    ax
        The Axes to draw on.

    Examples
    --------
    >>> contacts = pd.DataFrame({"source": [1, 2], "target": [2, 3], "time": [10, 20]})
    >>> result = nc.temporal_cascade(contacts, 0.5, window=5, initiators=1)
    >>> nc.plot.temporal_cascade(result).get_xlabel()
    'Time'
    """
    if not isinstance(result, TemporalCascade):
        raise TypeError(
            f"This plot takes the result of nc.temporal_cascade, not {type(result).__name__}."
        )
    axis, entries = new_axes(ax), []
    curves = {"observed": result.curve}
    if result.shuffled:
        curves["shuffled"] = result.shuffled.curve
    time, label = result.curve["time"], "time"
    if time.dtype.kind == "m":
        time, label = time.dt.total_seconds(), "time_in_seconds"
    for (name, curve), color in zip(curves.items(), colours(len(curves)), strict=True):
        size, error = curve["cascade_size"], BAND * curve["stderr"]
        (line,) = axis.step(time, size, where="post", color=color)
        axis.fill_between(
            time, size - error, size + error, step="post", color=color, alpha=0.2, lw=0
        )
        entries.append((line, name))
    if time.dtype.kind == "M":
        dates: Any = matplotlib.dates  # it has no types
        axis.xaxis.set_major_locator(locator := dates.AutoDateLocator(time.dt.tz))
        axis.xaxis.set_major_formatter(dates.ConciseDateFormatter(locator, time.dt.tz))
    finish(axis, label, "cascade_size")
    legend(axis, entries if result.shuffled else [], "Times", loc="best")
    return axis
