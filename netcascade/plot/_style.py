"""What all plots share: words, colours and the look of an Axes."""

from collections.abc import Sequence
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.lines import Line2D
from matplotlib.ticker import AutoLocator
from matplotlib.typing import ColorType

BAND = 1.96
"""Error bands and bars reach this many standard errors each way: a 95% interval."""

PANEL = (4.4, 3.3)
"""The width and height of one panel, in inches."""

MARKERS = "osD^vP<X>h"

STRATEGIES = [
    "auto",
    "degree",
    "greedy",
    "imm",
    "core",
    "ldag",
    "cascade-centrality",
    "random",
    "collective-influence",
    "balanced-index",
]
"""The usual ways to choose nodes. Each keeps its colour and its marker from plot to plot."""

_TAB20 = [colour for colour in sns.color_palette("tab20") if len(set(colour)) > 1]
MANY_COLOURS = _TAB20[::2] + _TAB20[1::2]
"""Eighteen colours without grey: nine strong ones, and then their pale twins."""

_FIGURE = (PANEL[0] + 1.4, PANEL[1] + 0.5)  # with room for a legend
LEGEND_ROWS = 15

_TITLES = {
    "cascade_size": "Cascade size $S$",
    "p": "Share of initiators $p$",
    "initiator_count": "Number of initiators",
    "rate": "Rate of adoption $S_{n+1} - S_n$",
    "threshold_mean": "Mean threshold",
    "threshold_sd": "Threshold sd",
    "mean_degree": "Mean degree $z$",
    "n": "Nodes $N$",
    "tipping_point": "Tipping point $p_c$",
    "time_to": "Steps to reach the share",
    "share_of_at_least_this_size": "Share of replicates at least this large",
    "max_jump": "Largest jump in $S$",
    "dp": r"Step $\delta p$",
    "difference": "Difference in $S$ from empirical",
}


def literal(value: object) -> str:
    r"""Word a label so that matplotlib draws it as it is, and never as mathematics.

    >>> print(literal("$5 or $6"), literal(0.288675), literal(None))
    \$5 or \$6 0.2887 none
    """
    if pd.isna(value) is True:
        return "none"
    if isinstance(value, float | np.floating):
        return f"{value:.0f}" if abs(float(value)) >= 1000 else f"{value:.4g}"
    return str(value).replace("$", r"\$")


def title(column: str) -> str:
    """Word a column for an axis or a legend."""
    words = literal(column).replace("_", " ")
    return _TITLES.get(column, words[:1].upper() + words[1:])


def colours(count: int, *, ordered: bool = False) -> list[Any]:
    """Return colours, dark to light if `ordered`. Colour-blind readers can tell ten apart."""
    if count == 1 or (count <= len(MARKERS) and not ordered):
        return list(sns.color_palette("colorblind", count))
    if not ordered:
        return MANY_COLOURS[:count] if count <= len(MANY_COLOURS) else sns.husl_palette(count)
    # The yellow end of the map is too pale for a line on white.
    return list(sns.color_palette("viridis", as_cmap=True)(np.linspace(0, 0.85, count)))


def shade(colour: Any) -> tuple[float, ...]:
    """Darken a colour, so that a prediction stays visible on top of the line that it predicts."""
    return tuple(0.6 * part for part in to_rgb(colour))


def dot(colour: ColorType, ms: float = 6) -> Line2D:
    """Return the key of a legend for nodes of one colour and diameter."""
    return Line2D([], [], color=colour, marker="o", ms=ms, lw=0, mew=0)


def new_axes(ax: Axes | None, inches: tuple[float, float] = _FIGURE) -> Axes:
    """Return the user's Axes, or one in a figure of its own."""
    if ax is None:
        return plt.subplots(figsize=inches, layout="constrained")[1]
    if not isinstance(ax, Axes):
        raise TypeError(f"ax must be one matplotlib Axes, not {type(ax).__name__}.")
    return ax


def finish(ax: Axes, x: str, y: str) -> None:
    """Label the axes by their columns, and drop the top and right of the frame."""
    ax.set(xlabel=title(x), ylabel=title(y))
    if type(ax.xaxis.get_major_locator()) is AutoLocator:
        ax.locator_params(axis="x", nbins=6)  # the default crowds labels such as 0.125
    sns.despine(ax=ax)


def legend(holder: Any, entries: Sequence[tuple[Artist, str]], heading: str, **place: Any) -> None:
    """Give an Axes or a figure a legend, also of labels that start with an underscore."""
    if not entries:
        return
    drawn = holder.legend(
        [handle for handle, _ in entries],
        ["?"] * len(entries),
        title=heading,
        frameon=False,
        alignment="left",
        fontsize="small",
        title_fontsize="small",
        **{"ncols": -(-len(entries) // LEGEND_ROWS)} | place,
    )
    for text, (_, label) in zip(drawn.get_texts(), entries, strict=True):
        text.set_text(label)
