"""From a tidy table to panels and series, so that no two cells are drawn as one."""

import math
from collections.abc import Callable, Hashable, Iterator, Sequence
from typing import Any, NamedTuple, TypeVar

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.typing import ColorType
from pandas.api.types import is_hashable

from netcascade._base.errors import format_values, unknown_choice
from netcascade.analysis.traits import TRAITS
from netcascade.plot._style import (
    LEGEND_ROWS,
    MARKERS,
    PANEL,
    STRATEGIES,
    colours,
    finish,
    legend,
    literal,
    new_axes,
    title,
)

# Where several columns would tell cells apart, the earliest of these is used.
_PREFERRED = (
    *("initiator_count", "p", "model", "strategy", "threshold_sd", "threshold_mean", "thresholds"),
    *("community", "network", "mean_degree", "n"),
)
# What is drawn of a row, and then the other results. None of them labels a cell.
_DRAWN = (
    *("cascade_size", "rate", "tipping_point", "low", "high", "max_jump", "difference", "stderr"),
    *("predicted", "predicted_rate", "reached", "time_to", "time_to_stderr", "global_cascade"),
    *("lasting_size", "lasting_size_stderr", "predicted_lasting"),
    *("global_cascade_probability", "global_cascade_probability_stderr", "global_cascade_size"),
    *("predicted_finite", "predicted_low", "predicted_high", "difference_stderr"),
)
_RESULTS = (*_DRAWN, "replicate", "replicates", "community_size", "fitted", *TRAITS)
_PANELS_IN_ROW = 3
_FULL_BANDS = 5  # series; more get fainter bands
_SCALE_ENTRIES = 7  # of a legend that only samples a long scale
_LEGEND_COLUMN = 0.8  # inches
_LEGEND_INSIDE = 7  # entries; a longer legend goes beside the Axes

Label = TypeVar("Label", bound=Hashable)
"""The key of a result in a user's dict."""


class SeriesStyle(NamedTuple):
    """How one series is drawn. It is number `place` of `total`."""

    color: ColorType
    marker: str
    place: int
    total: int

    @property
    def fade(self) -> float:
        """A factor for the opacity of bands, which would otherwise pile up and hide the lines."""
        return min(1, _FULL_BANDS / self.total)


Draw = Callable[[Axes, pd.DataFrame, SeriesStyle], bool]
"""Draws one series, and tells whether it used the marker."""


def require(table: object, columns: Sequence[str], source: str) -> None:
    """Refuse anything but a table with these columns, which `source` gives."""
    if not isinstance(table, pd.DataFrame):
        raise TypeError(f"This plot takes the result of {source}, not {type(table).__name__}.")
    if missing := [column for column in columns if column not in table]:
        raise ValueError(
            f"The table lacks the columns {format_values(missing)}; {source} gives them."
        )
    if table.empty:
        raise ValueError("The table has no rows to plot.")


def check_columns(table: pd.DataFrame, **arguments: str | None) -> None:
    """Refuse ``x=``, ``hue=`` and the like if they name no column."""
    for argument, column in arguments.items():
        if column is not None and not (is_hashable(column) and column in table.columns):
            raise unknown_choice(argument, column, map(str, table.columns))


def distinguishing(table: pd.DataFrame, used: Sequence[str | None] = ()) -> list[str]:
    """Return the label columns that tell cells apart, beyond those already `used`."""
    labels = [column for column in _PREFERRED if column in table]
    if {"mean_degree", "thresholds"} <= set(labels):
        first, stop = map(table.columns.get_loc, ("mean_degree", "thresholds"))
        labels += list(table.columns[first + 1 : stop])  # the parameters of ensembles
    chosen = [column for column in used if column is not None]
    if "initiator_count" in labels:  # it and p say the same, and only one of them may
        same = {"initiator_count", "p"}
        labels = [c for c in labels if c not in (same if same & set(chosen) else {"p"})]
    cells = table[list(dict.fromkeys(labels + chosen))].drop_duplicates()
    if not _moments_name_thresholds(cells):
        labels = [column for column in labels if not column.startswith("threshold_")]

    def count(columns: list[str]) -> int:
        return len(cells.drop_duplicates(columns)) if columns else 1

    found: list[str] = []
    for column in labels:
        if count([*chosen, *found, column]) > count([*chosen, *found]):
            found.append(column)
    return found


def numeric_labels(table: pd.DataFrame, used: Sequence[str | None]) -> list[str]:
    """Return those of the `distinguishing` columns that can run along an axis."""
    return [c for c in distinguishing(table, used) if is_axis(table[c])]


def is_axis(values: pd.Series) -> bool:
    """Tell a column of numbers that have an order, as the numbers of communities do not."""
    return values.dtype.kind in "iuf" and values.name != "community"


def tell_apart(table: pd.DataFrame, used: Sequence[str | None]) -> tuple[pd.DataFrame, list[str]]:
    """Make sure that only replicates of one cell share a point, which the `used` columns fix.

    Return the table without exact repeats, and the further columns, such as the user's own, that
    it takes to tell the other rows apart.
    """
    table, point = table.reset_index(drop=True), [c for c in dict.fromkeys(used) if c is not None]
    drawn = [c for c in _DRAWN if c in table and c not in point]
    further: list[str] = []
    if clashes := _clashes(table, point, drawn):
        for column in _possible_labels(table, point):
            if (fewer := _clashes(table, [*point, *further, column], drawn)) < clashes:
                further, clashes = [*further, column], fewer
    if clashes:
        raise ValueError(
            f"Some rows have the same labels and {format_values(point)}, but different results, so "
            "they cannot be drawn as one. If they come from different calls, add a column that "
            "tells them apart, as in pd.concat([a.assign(call='a'), b.assign(call='b')]), and "
            "name it with hue= or col=. To pool replicates, give each its own number in "
            "'replicate'."
        )
    replicate = ["replicate"] if "replicate" in table else []
    return table.drop_duplicates([*point, *further, *replicate, *drawn]), further


def _clashes(table: pd.DataFrame, point: list[str], drawn: list[str]) -> int:
    """Count the values that would be averaged with one that is not another replicate's."""
    mixed = 0
    if "replicate" in table and "replicate" not in point:
        # A mean, which has no number, is no replicate of those beside it.
        simulated = table.dropna(subset=drawn[:1])
        is_mean = simulated["replicate"].isna()
        keys = [simulated[c] for c in point]
        mixed = is_mean.groupby(keys, dropna=False, observed=True).nunique().gt(1).sum()
        point = [*point, "replicate"]
    values = table.groupby(point, dropna=False, observed=True)[drawn].nunique()
    return int(mixed + (values - 1).clip(lower=0).to_numpy().sum())


def _possible_labels(table: pd.DataFrame, point: list[str]) -> list[str]:
    """Return the unused columns, coarsest first, but for numbers that change from row to row."""
    unused = [c for c in table if c not in (*point, *_RESULTS) and all(map(is_hashable, table[c]))]
    counts = {column: table[column].nunique(dropna=False) for column in unused}
    key = [*point, "replicate"] if "replicate" in table else point
    most = max(table.groupby(key, dropna=False, observed=True).size().max(), len(table) // 2)
    labels = [c for c in unused if counts[c] <= most or not is_axis(table[c])]
    return sorted(labels, key=counts.__getitem__)


def _moments_name_thresholds(cells: pd.DataFrame) -> bool:
    """Tell whether mean and sd say all, as they do not of counts or of the user's own labels."""
    columns = ["threshold_mean", "threshold_sd", "thresholds"]
    if not set(columns) <= set(cells):
        return True
    forms = cells[columns].drop_duplicates()
    return bool(
        forms["thresholds"].astype(str).str.endswith(")").all()
        and forms.notna().all(axis=None)
        and not forms.duplicated(columns[:2]).any()
    )


def panels(
    table: pd.DataFrame,
    draw: Draw,
    *,
    x: str,
    y: str,
    along: str | None,
    hue: str | None,
    col: str | None,
    ax: Axes | None,
    keys: Sequence[tuple[str, str]] = (),
    averaged_at: str | None = None,
    lines: bool = True,
) -> Axes | sns.FacetGrid:
    """Draw a series for each cell, and return the Axes or the grid.

    A series runs `along` a label column, if any. Labels that vary and that the user gave no role
    go to `hue`, then to `col`, then join `hue`. `keys` are the line styles to explain in the
    legend, each with its meaning. `averaged_at` is the column at each value of which `draw` takes
    a mean, if it does. Without `lines`, the legend shows only markers.
    """
    check_columns(table, x=x, hue=hue, col=col)
    hues = ([hue] if hue else []) + distinguishing(table, [along, hue, col])
    if averaged_at is not None:
        table, further = tell_apart(table, [averaged_at, *hues, col])
        hues += further
    if len(hues) > 1 and col is None and ax is None:
        col = hues.pop()

    names = [name for name, _ in _split(table, hues)]
    ordered = len(hues) == 1 and is_axis(table[hues[0]])
    is_scale = ordered and len(names) > LEGEND_ROWS
    palette, looks = colours(len(names), ordered=ordered), list(range(len(names)))
    if hues == ["strategy"] and all(_words(name) in STRATEGIES for name in names):
        palette, looks = (
            colours(len(STRATEGIES)),
            [STRATEGIES.index(_words(name)) for name in names],
        )
    styles = {
        name: SeriesStyle(
            palette[look], MARKERS[0 if is_scale else look % len(MARKERS)], place, len(names)
        )
        for place, (name, look) in enumerate(zip(names, looks, strict=True))
    }
    if hues == ["model"] and (real := ("empirical",)) in styles:
        styles[real] = styles[real]._replace(color="black")
    marked = False
    drawn, parts = new_panels(table, col, ax)
    for axis, part in parts:
        for name, rows in _split(part, hues):
            marked |= draw(axis, rows, styles[name])
        finish(axis, x, y)

    key: dict[str, Any] = {"ms": 4, "ls": "-" if lines else ""}
    entries = [
        (Line2D([], [], color=series.color, marker=series.marker * marked, **key), _words(name))
        for name, series in styles.items()
        if hues
    ]
    if is_scale:
        sampled = np.linspace(0, len(entries) - 1, _SCALE_ENTRIES).round().astype(int)
        entries = [entries[place] for place in sampled]
    entries += [(Line2D([], [], color="0.25", ls=style, lw=1.2), text) for style, text in keys]
    heading = ", ".join(map(title, hues))
    if ax is None and isinstance(figure := drawn.figure, Figure):
        further_columns = max(len(entries) - 1, 0) // LEGEND_ROWS
        figure.set_figwidth(figure.get_figwidth() + _LEGEND_COLUMN * further_columns)
    if not isinstance(drawn, Axes):
        drawn.set_axis_labels(title(x), title(y))
        drawn.figure.set_layout_engine("constrained")
        legend(drawn.figure, entries, heading, loc="outside right center")
        return drawn
    beside = {"loc": "center left", "bbox_to_anchor": (1, 0.5)}
    crowded = len(entries) > _LEGEND_INSIDE or ax is None
    legend(drawn, entries, heading, **(beside if crowded else {"loc": "best"}))
    return drawn


def new_panels(
    table: pd.DataFrame, col: str | None, ax: Axes | None
) -> tuple[Axes | sns.FacetGrid, list[tuple[Axes, pd.DataFrame]]]:
    """Return the Axes, or a grid with a panel for each value of `col`, and each panel's rows."""
    if col is None:
        return (ax := new_axes(ax)), [(ax, table)]
    if ax is not None:
        raise ValueError("col= draws several panels, so it cannot go with ax=.")
    grid, parts = _grid(table, col), [rows for _, rows in _split(table, [col])]
    return grid, list(zip(grid.axes.flat, parts, strict=True))


def all_axes(drawn: Axes | sns.FacetGrid) -> list[Axes]:
    """Return the panels of what a plot returns."""
    return [drawn] if isinstance(drawn, Axes) else list(drawn.axes.flat)


def _split(table: pd.DataFrame, columns: list[str]) -> Iterator[tuple[tuple, pd.DataFrame]]:
    """Yield the rows for each combination of values: numbers ascending, text as it comes."""
    if not columns:
        yield (), table
        return
    numeric = all(table[column].dtype.kind in "iuf" for column in columns)
    for values, rows in table.groupby(columns, sort=numeric, dropna=False, observed=True):
        yield tuple(None if pd.isna(value) is True else value for value in values), rows


def _words(values: tuple) -> str:
    return ", ".join(map(literal, values))


def _grid(table: pd.DataFrame, col: str) -> sns.FacetGrid:
    values = [value for (value,), _ in _split(table, [col])]
    in_row = max(_PANELS_IN_ROW, math.isqrt(len(values)))
    grid = sns.FacetGrid(
        pd.DataFrame({"panel": range(len(values))}),
        col="panel",
        col_wrap=2 if len(values) == 4 else min(len(values), in_row),
        height=PANEL[1] * 0.9,
        aspect=PANEL[0] / PANEL[1],
    )
    for axis, value in zip(grid.axes.flat, values, strict=True):
        named = isinstance(value, str) and col != "community"
        axis.set_title(literal(value) if named else f"{title(col)} = {literal(value)}", size=10)
    return grid
