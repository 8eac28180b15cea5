"""The rate of adoption against the share that has adopted."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from netcascade._base.arguments import check_choice, check_int, checks_keywords
from netcascade.plot._curves import prediction_key
from netcascade.plot._panels import SeriesStyle, panels, require
from netcascade.plot._style import BAND
from netcascade.runner.summaries import Tally
from netcascade.simulation.cascade import Cascade

_AXES = ("cascade_size", "rate", "step")


@checks_keywords
def phase_space(
    table: pd.DataFrame | Cascade,
    *,
    x: str = "cascade_size",
    y: str = "rate",
    hue: str | None = None,
    col: str | None = None,
    runs: int = 100,
    ax: Axes | None = None,
) -> Axes | sns.FacetGrid:
    """Plot single runs faintly, and their mean by step with a 95% band.

    In the mean, a replicate that has finished stays at its final size with rate 0.

    Parameters
    ----------
    table
        The result of `netcascade.phase_space` or of `netcascade.cascade`. A ``predicted`` column
        is drawn dotted.
    x, y
        Two of ``"cascade_size"``, ``"rate"`` and ``"step"``.
    runs
        How many replicates of each cell to draw singly. The mean is over all of them.
    hue, col, ax
        As in `sweep`.

    Examples
    --------
    >>> table = nc.phase_space(ig.Graph.Famous("Zachary"), nc.Uniform(), p=0.15, rng=1)
    >>> ax = nc.plot.phase_space(table, x="step", y="cascade_size")
    """
    steps = table.phase_space if isinstance(table, Cascade) else table
    require(steps, _AXES, "nc.phase_space")
    for argument, column in (("x", x), ("y", y)):
        check_choice(argument, column, _AXES)
    if "replicate" not in steps:
        steps = steps.assign(replicate=0)
    draw = partial(_draw_runs, x, y, check_int("runs", runs))
    keys = prediction_key(steps)
    return panels(
        steps, draw, x=x, y=y, along=None, hue=hue, col=col, ax=ax, keys=keys, averaged_at="step"
    )


def _draw_runs(
    x: str, y: str, runs: int, ax: Axes, rows: pd.DataFrame, series: SeriesStyle
) -> bool:
    replicates = rows["replicate"].unique()
    if len(replicates) > 1 and runs:
        shown = rows[rows["replicate"].isin(replicates[:runs])].sort_values("step")
        lines = [run[[x, y]].to_numpy(float) for _, run in shown.groupby("replicate")]
        faint = min(1.5 / len(lines) ** 0.5, 0.5) * series.fade
        ax.add_collection(
            LineCollection(lines, colors=[series.color], lw=0.5, alpha=faint, zorder=1)
        )

    mean, stderr = _by_step(rows)
    style = {"marker": series.marker, "ms": 3.5, "mew": 0, "color": series.color}
    sns.lineplot(mean, x=x, y=y, estimator=None, sort=False, ax=ax, **style)
    error, band = BAND * stderr[y], 0.3 * series.fade
    ax.fill_between(mean[x], mean[y] - error, mean[y] + error, color=series.color, alpha=band, lw=0)
    if "predicted" in rows:
        predicted = rows.groupby("step", as_index=False).agg(
            cascade_size=("predicted", "first"), rate=("predicted_rate", "first")
        )
        ax.plot(predicted[x], predicted[y], ":", color="0.15", lw=1.2, zorder=3)
    return True


def _by_step(rows: pd.DataFrame) -> tuple[pd.DataFrame, dict[str, Any]]:
    """Return the mean at each step and its standard error, with finished runs held."""
    steps, step = np.unique(rows["step"], return_inverse=True)
    last = (rows["step"] == rows.groupby("replicate")["step"].transform("max")).to_numpy()

    def total(values: Any, held: bool) -> Any:
        finished = np.bincount(step, values * last * held)
        return np.bincount(step, values) + np.cumsum(finished) - finished

    mean, stderr = {"step": steps}, {"step": 0.0}
    for column, held in (("cascade_size", True), ("rate", False)):
        values = rows[column].to_numpy(float)
        tally = Tally.of_sums(last.sum(), total(values, held), total(values**2, held))
        mean[column], stderr[column] = tally.mean, tally.stderr  # type: ignore[assignment]
    return pd.DataFrame(mean), stderr
