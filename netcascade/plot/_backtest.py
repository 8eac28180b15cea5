"""Each model's forecasts from earlier cuts, beside what happened."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from netcascade._base.arguments import check_choice, checks_keywords
from netcascade.plot._panels import require
from netcascade.plot._style import MARKERS, colours, finish, legend, literal, new_axes

_TITLES = {
    "predicted": "New adopters within the horizon",
    "brier": "Brier score (lower is better)",
    "log_likelihood": "Log-likelihood (higher is better)",
}
_WIDTH = 0.6  # of the room for one cut
_UPRIGHT = 40  # characters of labels that fit side by side


@checks_keywords
def backtest(table: pd.DataFrame, *, y: str = "predicted", ax: Axes | None = None) -> Axes:
    """Plot, for each cut, each model's forecast with its interval beside the actual number.

    Parameters
    ----------
    table
        The result of `netcascade.backtest`.
    y
        ``"predicted"``, or one of the scores ``"brier"`` and ``"log_likelihood"``.
    ax
        As in `sweep`.

    Examples
    --------
    >>> graph = nc.ErdosRenyi(500, 8).sample(rng=1)
    >>> observed = nc.cascade(graph, nc.TruncatedNormal(0.4, 0.2), p=0.1, rng=1)
    >>> table = nc.backtest(graph, observed, cuts=4, horizon=2, replicates=100, rng=1)
    >>> nc.plot.backtest(table, y="brier").get_ylabel()
    'Brier score (lower is better)'
    """
    require(
        table,
        ["cut", "model", "low", "high", "actual", check_choice("y", y, _TITLES)],
        "nc.backtest",
    )
    if table.duplicated(["cut", "model"]).any():
        raise ValueError(
            "Some rows have the same cut and model. If they come from different calls, give their "
            "models different names."
        )
    axis, (places, cuts) = new_axes(ax), pd.factorize(table["cut"])
    models, entries = table["model"].unique(), []
    shifts = _WIDTH * ((np.arange(len(models)) + 0.5) / len(models) - 0.5)
    for number, (model, colour) in enumerate(zip(models, colours(len(models)), strict=True)):
        chosen = (table["model"] == model).to_numpy()
        x, rows = places[chosen] + shifts[number], table[chosen]
        (marks,) = axis.plot(x, rows[y], color=colour, marker=MARKERS[number % len(MARKERS)], ls="")
        entries.append((marks, literal(model)))
        if y == "predicted":
            axis.vlines(x, rows["low"], rows["high"], color=colour)
    if y == "predicted":
        axis.hlines(table["actual"], places - _WIDTH / 2, places + _WIDTH / 2, color="0.15")
        axis.set_ylim(bottom=0)
        entries.append((Line2D([], [], color="0.15"), "what happened"))
    labels = [literal(cut).removesuffix(" 00:00:00") for cut in cuts]
    crowded = len(" ".join(labels)) > _UPRIGHT
    axis.set_xticks(
        range(len(cuts)), labels, rotation=30 * crowded, ha="right" if crowded else "center"
    )
    axis.set_xlim(-0.5, len(cuts) - 0.5)
    finish(axis, "cut", y)
    axis.set_ylabel(_TITLES[y])
    # Inside, the legend's own line would pass for one more outcome.
    legend(axis, entries, "Model", loc="center left", bbox_to_anchor=(1, 0.5))
    return axis
