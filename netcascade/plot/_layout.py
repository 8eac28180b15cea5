"""From a tidy table to panels and series, so that no two cells are drawn as one."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from netcascade._base.errors import some, unknown_choice
from netcascade.plot._style import MARKERS, PANEL, colours, finish, legend, literal, new_axes, title

# Where several columns would tell cells apart, the earliest of these is used.
_PREFERRED = (
    *("initiator_count", "p", "model", "strategy", "threshold_sd", "threshold_mean", "thresholds"),
    *("community", "network", "mean_degree", "n"),
)
_PANELS_IN_ROW = 3
_LEGEND_INSIDE = 7  # entries; a longer legend goes beside the Axes


class Look(NamedTuple):
    """How one series is drawn. It is number `place` of `among`."""

    color: Any
    marker: str
    place: int
    among: int


Draw = Callable[[Axes, pd.DataFrame, Look], bool]
"""Draws one series, and tells whether it used the marker."""


def require(table: Any, columns: Sequence[str], source: str) -> None:
    """Refuse anything but a table with these columns, which `source` gives."""
    if not isinstance(table, pd.DataFrame):
        raise TypeError(f"This plot takes the result of {source}, not {type(table).__name__}.")
    if missing := [column for column in columns if column not in table]:
        raise ValueError(f"The table lacks the columns {some(missing)}; {source} gives them.")
    if table.empty:
        raise ValueError("The table has no rows to plot.")


def check_columns(table: pd.DataFrame, **arguments: str | None) -> None:
    """Refuse ``x=``, ``hue=`` and the like if they name no column."""
    for argument, column in arguments.items():
        if column is not None and column not in table.columns:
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
) -> Any:
    """Draw a series for each cell, and return the Axes or the grid.

    A series runs `along` a label column, if any. Labels that vary and that the user gave no role
    go to `hue`, then to `col`, then join `hue`. `keys` are the line styles to explain in the
    legend, each with its meaning.
    """
    check_columns(table, x=x, hue=hue, col=col)
    if col is not None and ax is not None:
        raise ValueError("col= draws several panels, so it cannot go with ax=.")
    hues = ([hue] if hue else []) + distinguishing(table, [along, hue, col])
    if len(hues) > 1 and col is None and ax is None:
        col = hues.pop()

    series = dict(_split(table, hues))
    ordered = len(hues) == 1 and hues != ["community"] and table[hues[0]].dtype.kind in "iuf"
    looks = {
        name: Look(color, MARKERS[place % len(MARKERS)], place, len(series))
        for place, (name, color) in enumerate(
            zip(series, colours(len(series), ordered=ordered), strict=True)
        )
    }
    marked = False
    grid = None if col is None else _grid(table, col)
    axes = [new_axes(ax)] if grid is None else list(grid.axes.flat)
    for axis, (_, part) in zip(axes, _split(table, [col] if col else []), strict=True):
        for name, rows in _split(part, hues):
            marked |= draw(axis, rows, looks[name])
        finish(axis, x, y)

    entries = [
        (Line2D([], [], color=look.color, marker=look.marker * marked, ms=4), _words(name))
        for name, look in looks.items()
        if hues
    ]
    entries += [(Line2D([], [], color="0.25", ls=style, lw=1.2), text) for style, text in keys]
    heading = ", ".join(map(title, hues))
    if grid is not None:
        grid.set_axis_labels(title(x), title(y))
        grid.figure.set_layout_engine("constrained")
        legend(grid.figure, entries, heading, loc="outside right center")
        return grid
    beside = {"loc": "center left", "bbox_to_anchor": (1, 0.5)}
    crowded = len(entries) > _LEGEND_INSIDE or ax is None
    legend(axes[0], entries, heading, **(beside if crowded else {"loc": "best"}))
    return axes[0]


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


def _grid(table: pd.DataFrame, col: str) -> Any:
    values = [value for (value,), _ in _split(table, [col])]
    grid = sns.FacetGrid(
        pd.DataFrame({"panel": range(len(values))}),
        col="panel",
        col_wrap=2 if len(values) == 4 else min(len(values), _PANELS_IN_ROW),
        height=PANEL[1] * 0.9,
        aspect=PANEL[0] / PANEL[1],
    )
    for axis, value in zip(grid.axes.flat, values, strict=True):
        named = isinstance(value, str) and col != "community"
        axis.set_title(literal(value) if named else f"{title(col)} = {literal(value)}", size=10)
    return grid
