"""Measures of nodes: a ranking, one against another or its null, and the reach of communities."""

from typing import Any

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from netcascade._base.arguments import check_bool, check_int, checks_keywords
from netcascade.influence.centrality.community_summary import CommunitySummary
from netcascade.plot._labels import label_points
from netcascade.plot._panels import (
    SeriesStyle,
    all_axes,
    check_columns,
    new_panels,
    panels,
    require,
)
from netcascade.plot._style import BAND, MARKERS, dot, finish, legend, literal, new_axes, title

OTHER = "all others"
_LABELS = ("n", "network", "community", "community_size", "threshold_mean", "threshold_sd")
_NAMED_CLASSES = 7  # of more than the palette holds; its next colour is grey
_POINT_AREA = 30  # unless there are many
_BINS = 5  # of equal counts, for a colour that stands for an amount
_ROW_HEIGHT, _LABEL_HEIGHT = 0.2, 0.12  # inches
_MOST_TICKS = 90
_CLEAR = 3  # standard errors
_SIDES = {
    1: ("#d55e00", "more than in the null"),
    0: ("0.65", "no clear difference"),
    -1: ("#0173b2", "less than in the null"),
}
_SKEW_FOR_LOG = 20  # the largest value over the median, from which an axis is logarithmic


@checks_keywords
def ranking(
    table: pd.DataFrame | pd.Series | CommunitySummary,
    *,
    x: str | None = None,
    top: int = 20,
    hue: str | None = None,
    col: str | None = None,
    ax: Axes | None = None,
) -> Axes | sns.FacetGrid:
    """Draw the highest values of a measure, with 95% intervals if it has standard errors.

    Parameters
    ----------
    table
        The result of `netcascade.node_summary`, `netcascade.community_summary` or
        `netcascade.cascade_centrality`.
    x
        The measure. By default ``cascade_centrality``, or else the first with a standard error,
        or else the first that is a number.
    top
        How many to show.
    hue, col
        Columns to tell apart by colour, and by panel. Each panel has a ranking of its own.
    ax
        The Axes to draw on; by default a new one.

    Examples
    --------
    >>> table = nc.node_summary(nc.datasets.load("karate"), replicates=200, rng=1)
    >>> ax = nc.plot.ranking(table, top=10)
    """
    frame = _frame(table)
    x, top = measure(frame, "x", x), check_int("top", top, 1)
    check_columns(frame, hue=hue, col=col)
    rows = _labelled_rows(frame, [x, f"{x}_stderr"], hue, col)
    rows = rows.dropna(subset=x).sort_values(x, ascending=False, kind="stable")
    places = rows.groupby(col, dropna=False).cumcount() if col else np.arange(len(rows))
    rows = rows.assign(_rank=places + 1).query("_rank <= @top")

    def draw(axis: Axes, part: pd.DataFrame, series: SeriesStyle) -> bool:
        errors = BAND * part[f"{x}_stderr"] if f"{x}_stderr" in part else None
        axis.errorbar(
            part[x], part["_rank"], xerr=errors, color=series.color, fmt=series.marker, ms=4
        )
        if col:  # panels share their axis of ranks
            _label_rows(axis, part, x, errors)
        return True

    rows, hue = _with_few_colours(rows, hue)
    drawn = panels(rows, draw, x=x, y="rank", along=None, hue=hue, col=col, ax=ax, lines=False)
    first, shown = all_axes(drawn)[0], rows["_rank"].max()
    first.set_ylim(shown + 0.7, 0.3)
    first.set_xlim(left=min(first.get_xlim()[0], 0))
    if col:
        first.locator_params(axis="y", integer=True)
        if isinstance(first.figure, Figure) and (grid := first.get_gridspec()):
            first.figure.set_figheight(grid.nrows * min(max(1 + _LABEL_HEIGHT * shown, 2), 20))
        return drawn
    drawn.set_yticks(rows["_rank"], rows["_label"], fontsize="small")
    drawn.set_ylabel(title(frame.index.name or "node"))
    drawn.grid(axis="y", color="0.92")
    if ax is None and isinstance(drawn.figure, Figure):
        drawn.figure.set_figheight(min(max(1 + _ROW_HEIGHT * shown, 2.5), 40))
    return drawn


@checks_keywords
def scatter(
    table: pd.DataFrame | pd.Series | CommunitySummary,
    *,
    x: str | None = None,
    y: str | None = None,
    hue: str | None = None,
    col: str | None = None,
    top: int = 5,
    log: bool | None = None,
    ax: Axes | None = None,
) -> Axes | sns.FacetGrid:
    """Draw one measure against another, with a point for each node or community.

    Parameters
    ----------
    table
        The result of `netcascade.node_summary` or `netcascade.community_summary`.
    x, y
        The measures. By default the degree (out, if directed), and as in `ranking`.
    hue, col
        Columns to tell apart by colour, and by panel. `hue` is by default ``thresholds``,
        ``network`` or ``community``, if the table has one. Of more than ten classes, the seven
        largest are named; numbers are cut into fifths.
    top
        How many of the highest points to name, in each panel.
    log
        Whether the axes are logarithmic. By default each is if its values are very skewed.
    ax
        The Axes to draw on; by default a new one.

    Examples
    --------
    >>> table = nc.node_summary(ig.Graph.Famous("Zachary"), replicates=100, rng=1)
    >>> ax = nc.plot.scatter(table, y="shapley")
    """
    frame = _frame(table)
    check_columns(frame, x=x, hue=hue, col=col)
    x = measure(frame, "x", x or ("out_degree" if "out_degree" in frame else "degree"))
    y, log = measure(frame, "y", y), None if log is None else check_bool("log", log)
    hue = hue or next(
        (c for c in ("thresholds", "network", "community") if c in frame and c != col), None
    )
    rows = _labelled_rows(frame, [x, y], hue, col).dropna(subset=[x, y])
    if rows.empty:
        raise ValueError(f"No row has both {x!r} and {y!r}.")
    ranks = (rows.groupby(col, dropna=False) if col else rows)[y].rank(
        method="first", ascending=False
    )
    rows = rows.assign(_named=ranks <= check_int("top", top))
    drawn_on: dict[Axes, list[pd.DataFrame]] = {}
    size, many = np.clip(400 / np.sqrt(len(rows)), 1, _POINT_AREA), len(rows) > 2000

    def draw(axis: Axes, part: pd.DataFrame, series: SeriesStyle) -> bool:
        _scale(axis.set_xscale, rows[x], log)
        _scale(axis.set_yscale, rows[y], log)
        behind = hue is not None and (part[hue].astype(str) == OTHER).all()
        axis.scatter(
            part[x],
            part[y],
            np.where(part["_named"], _POINT_AREA, size),
            color=series.color,
            marker=series.marker,
            alpha=0.7,
            lw=0,
            zorder=1 if behind else 2 - len(part) / len(rows),  # no class buries a smaller one
            rasterized=many,
        )
        axis.margins(0.08)  # room for the labels of the outermost points
        drawn_on.setdefault(axis, []).append(part)
        return True

    rows, hue = _with_few_colours(rows, hue)
    drawn = panels(rows, draw, x=x, y=y, along=x, hue=hue, col=col, ax=ax, lines=False)
    label_points({axis: pd.concat(parts) for axis, parts in drawn_on.items()}, x, y)
    return drawn


@checks_keywords
def against_null(
    table: pd.DataFrame,
    *,
    x: str | None = None,
    y: str | None = None,
    col: str | None = None,
    top: int = 5,
    ax: Axes | None = None,
) -> Axes | sns.FacetGrid:
    """Draw who matters more, or less, than in a null model: each node's measure over its null.

    A node is coloured if the two differ by over three standard errors. Those for which one of
    them is 0 have no ratio, and are left out.

    Parameters
    ----------
    table
        The result of `netcascade.node_summary` with ``null=``.
    x
        The column along the x axis. By default the degree (out, if directed), or else the null.
    y
        The measure. By default as in `ranking`.
    col
        The column to tell apart by panel. By default ``network`` or ``thresholds``, if any.
    top
        How many to name of those who exceed their null most, and of those who fall shortest.
    ax
        The Axes to draw on; by default a new one.

    Examples
    --------
    >>> table = nc.node_summary(ig.Graph.Famous("Zachary"), null="rewired", replicates=200, rng=1)
    >>> ax = nc.plot.against_null(table)
    """
    frame = _frame(table)
    y, top = measure(frame, "y", y), check_int("top", top)
    require(frame, [f"{y}_null", f"{y}_null_stderr"], "nc.node_summary(..., null='rewired')")
    x = measure(
        frame, "x", x or next(c for c in ("out_degree", "degree", f"{y}_null") if c in frame)
    )
    check_columns(frame, col=col)
    if ax is None:
        col = col or next((c for c in ("network", "thresholds") if c in frame), None)
    real, null = frame[y].to_numpy(), frame[f"{y}_null"].to_numpy()
    error = np.hypot(frame[f"{y}_stderr"], frame[f"{y}_null_stderr"]).to_numpy()
    sign = np.where(np.abs(real - null) > _CLEAR * error, np.sign(real - null), 0)
    ratio = np.divide(real, null, out=np.full(len(real), np.nan), where=(real > 0) & (null > 0))
    rows = _labelled_rows(frame, [x], None, col).assign(_ratio=ratio, _sign=sign)
    rows = rows.assign(_excess=np.abs(real - null)).dropna(subset=[x, "_ratio"])
    if rows.empty:
        raise ValueError(f"No node has a {y!r} above 0 both in the graph and in its null.")
    by_side = rows.groupby([col, "_sign"] if col else "_sign", dropna=False)["_excess"]
    rows["_named"] = (by_side.rank(method="first", ascending=False) <= top) & (rows["_sign"] != 0)

    drawn, parts = new_panels(rows, col, ax)
    size, many = np.clip(400 / np.sqrt(len(rows)), 1, _POINT_AREA), len(rows) > 2000
    for axis, part in parts:
        _scale(axis.set_xscale, rows[x], None)
        axis.set_yscale("log", base=2)
        axis.yaxis.set_major_formatter("{x:g}")
        if rows["_ratio"].max() < 8 * rows["_ratio"].min():  # too few powers of 2 to read by
            axis.yaxis.set_major_locator(MaxNLocator(6))
        axis.axhline(1, color="0.3", lw=0.8, zorder=1)
        axis.scatter(
            part[x],
            part["_ratio"],
            np.where(part["_named"], _POINT_AREA, size),
            color=[_SIDES[side][0] for side in part["_sign"]],
            alpha=0.7,
            lw=0,
            rasterized=many,
        )
        axis.margins(0.08)
        finish(axis, x, f"{y} / null")
    entries = [(dot(colour), words) for colour, words in _SIDES.values()]
    if isinstance(drawn, Axes):
        legend(drawn, entries, "", loc="lower center", bbox_to_anchor=(0.5, 1), ncols=len(entries))
    else:
        drawn.figure.set_layout_engine("constrained")
        legend(drawn.figure, entries, "", loc="outside upper center", ncols=len(entries))
    label_points(dict(parts), x, "_ratio")
    return drawn


@checks_keywords
def reach(summary: CommunitySummary, *, ax: Axes | None = None) -> Axes:
    """Draw how far a cascade from one member of each community reaches into each other.

    Examples
    --------
    >>> summary = nc.community_summary(ig.Graph.Famous("Zachary"), replicates=100, rng=1)
    >>> ax = nc.plot.reach(summary)
    """
    if not isinstance(summary, CommunitySummary):
        raise TypeError(
            f"This plot takes the result of nc.community_summary, not {type(summary).__name__}."
        )
    if summary.reach is None:
        raise ValueError("The summary has no matrix; add 'reach' to its columns=.")
    names = list(map(literal, summary.reach.index))
    side = float(np.clip(1 + _LABEL_HEIGHT * len(names), 3.8, 12))  # inches
    ticks = -(-len(names) // _MOST_TICKS) if ax is None else "auto"
    ax = new_axes(ax, (side + 1.4, side))
    ax.tick_params(labelsize="small" if len(names) <= len(MARKERS) else "x-small")
    shares = pd.DataFrame(summary.reach.to_numpy(), names, names)
    reached = shares.where(shares > 0)  # a logarithmic scale leaves out what nothing reaches
    low, high = np.nan_to_num([reached.min(axis=None), reached.max(axis=None)], nan=1)
    norm, bar = LogNorm(min(low, high / 10), high), {"label": "Share of the community that adopts"}
    sns.heatmap(
        reached,
        norm=norm,
        cmap="viridis",
        square=True,
        cbar_kws=bar,
        ax=ax,
        xticklabels=ticks,
        yticklabels=ticks,
    )
    ax.tick_params(axis="y", rotation=0)
    if len(names) > len(MARKERS):
        ax.tick_params(axis="x", rotation=90)
    ax.set(xlabel="Community reached", ylabel="Community of the initiator")
    return ax


def measure(table: pd.DataFrame, argument: str, name: str | None) -> str:
    """Resolve an argument that names a column of numbers."""
    numeric = [c for c in table if pd.api.types.is_numeric_dtype(table[c])]
    if name is None:
        simulated = [c for c in numeric if f"{c}_stderr" in table]
        others = [c for c in numeric if c not in _LABELS]
        name = next(iter([*{"cascade_centrality"} & set(numeric), *simulated, *others]), None)
        if name is None:
            raise ValueError("The table has no measure to plot.")
    check_columns(table, **{argument: name})
    if name not in numeric:
        raise ValueError(f"{argument}={name!r} must be a column of numbers.")
    if table[name].isna().all():
        raise ValueError(f"The column {name!r} has only missing values.")
    return name


def classes(values: pd.Series, most: int = len(MARKERS), named: int = _NAMED_CLASSES) -> pd.Series:
    """Word the classes of a column, in order. Of more than `most`, name the `named` largest."""
    codes, distinct = pd.factorize(values, sort=values.dtype != object, use_na_sentinel=False)
    names = np.array(["none" if pd.isna(v) is True else str(v) for v in distinct], object)
    if len(names) > most:
        names[np.argsort(-np.bincount(codes), kind="stable")[named:]] = OTHER
    order = sorted(dict.fromkeys(names), key=lambda name: name == OTHER)
    return pd.Series(pd.Categorical(names[codes], order), values.index)


def _frame(table: Any) -> pd.DataFrame:
    if isinstance(table, CommunitySummary):
        table = table.communities
    elif isinstance(table, pd.Series):
        table = table.to_frame(table.name or "value")
    require(table, [], "nc.node_summary")
    return table.set_index("node") if "node" in table else table


def _labelled_rows(
    table: pd.DataFrame, measures: list[str], hue: str | None, col: str | None
) -> pd.DataFrame:
    """Keep the columns that are drawn, and label each row with what its panel does not tell."""
    columns = [*measures, hue, col]
    rows = table[[c for c in dict.fromkeys(columns) if c in table]].reset_index(drop=True)
    labels = table.index.to_numpy(object)
    if "thresholds" in table and "thresholds" not in columns:
        labels = np.array([f"{a}, {b}" for a, b in zip(labels, table["thresholds"], strict=True)])
    if "network" in table and col != "network":
        labels = np.array([f"{a}: {b}" for a, b in zip(table["network"], labels, strict=True)])
    return rows.assign(_label=list(map(literal, labels)))


def _with_few_colours(rows: pd.DataFrame, hue: str | None) -> tuple[pd.DataFrame, str | None]:
    """Return the rows with a column of few enough colours for a legend, and that column."""
    if hue is None:
        return rows, None
    if not is_amount(rows[hue]):
        return rows.assign(**{hue: classes(rows[hue])}).sort_values(hue), hue
    values = rows[hue].astype(float)
    if values.nunique() <= len(MARKERS):
        return rows, hue
    edges = values.quantile(np.arange(_BINS) / _BINS, interpolation="lower").to_numpy()
    lowest = np.where(values.isna(), np.nan, edges[edges.searchsorted(values, "right") - 1])
    return rows.assign(**{f"{hue}, from": lowest}), f"{hue}, from"


def is_amount(values: pd.Series) -> bool:
    """Tell a column of quantities from one of labels, which may be numbers too."""
    return values.dtype.kind in "iuf" and values.name not in ("community", "network")


def _label_rows(axis: Axes, rows: pd.DataFrame, x: str, errors: pd.Series | None) -> None:
    """Name each row of a ranking, to the right of its interval."""
    ends = rows[x] if errors is None else rows[x] + errors.fillna(0)
    place = {"xytext": (5, 0), "textcoords": "offset points", "va": "center"}
    for label, end, rank in zip(rows["_label"], ends, rows["_rank"], strict=True):
        axis.annotate(label, (end, rank), fontsize="x-small", **place)  # type: ignore[arg-type]


def is_skewed(values: pd.Series) -> bool:
    """Tell whether values are better shown on a logarithmic scale."""
    return bool(values.min() >= 0 and values.max() > _SKEW_FOR_LOG * values[values > 0].median())


def _scale(set_scale: Any, values: pd.Series, log: bool | None) -> None:
    if not (is_skewed(values) if log is None else log and values.max() > 0):
        return
    if values.min() > 0:
        set_scale("log")
    else:  # linear near zero, so that no point is lost
        set_scale(
            "symlog", linthresh=10 ** np.floor(np.log10(values[values > 0].min())), linscale=0.5
        )
