"""The forms in which people keep an adoption log, as rows of a vertex, a time and an outcome."""

import re
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from netcascade._base.arguments import is_collection, is_number
from netcascade._base.errors import format_values, unknown_choice, warn
from netcascade._base.timestamps import Moment, as_times
from netcascade.graph.nodes import align, as_text, locate
from netcascade.graph.prepared import PreparedGraph
from netcascade.simulation.cascade import Cascade

Adoptions: TypeAlias = (
    str | Iterable[Moment | None] | Mapping[Any, Any] | pd.Series | pd.DataFrame | Cascade
)
"""When each node adopted: an attribute's name, a sequence, values by node, a table or a cascade."""

Codes: TypeAlias = Moment | Iterable[Moment]
"""One value or several that stand in the place of a time."""

_NODE_LABEL = re.compile(r"(?i)(node|user|person|member)?[ _]?(id|name)?")
_TIME_LABEL = re.compile(r"(?i)(adoption[ _])?(step|time|date|timestamp|datetime)|toa|adopted_at")
_PERIOD_LABEL = re.compile(r"(?i)wave|round|period|day|week|month|quarter|year")
_EVENT_LABELS = ("adopted", "event")
_OUTCOMES = {
    **dict.fromkeys(["1", "1.0", "true", "t", "yes", "y"], 1.0),
    **dict.fromkeys(["0", "0.0", "false", "f", "no", "n"], 0.0),
    "": np.nan,
}


class Rows(NamedTuple):
    """At `time`, `vertex` had `adopted`, or else was seen not to have."""

    vertex: NDArray[np.intp]
    time: pd.Index
    adopted: NDArray[np.bool_]


def as_rows(graph: PreparedGraph, steps: Adoptions, never: Codes | None, event: str | None) -> Rows:
    """Return the rows that have a time."""
    if not isinstance(event, str | None):
        raise TypeError(f"event must be the name of a column or vertex attribute, not {event!r}.")
    outcomes = None
    if isinstance(steps, pd.DataFrame):
        steps, outcomes = _without_event(steps, event)
    by_node = _as_series(graph, steps)
    vertices = _vertices(graph, by_node.index)
    if outcomes is None and event is not None:
        outcomes = _outcomes(pd.Series(graph.attribute(event, "event")), event)[vertices]
    is_timed = (by_node.notna() & ~by_node.isin(["", np.inf])).to_numpy(bool)
    is_timed = is_timed & ~_is_code(by_node, never)
    if outcomes is None:
        outcomes = np.ones(len(vertices))
    elif (lacking := (outcomes == 1) & ~is_timed & (vertices >= 0)).any():
        warn(
            f"steps says that {format_values(by_node.index[lacking].unique())} adopted, but not "
            "when. Those rows are left out, so such nodes count as not having adopted."
        )
    kept = (vertices >= 0) & is_timed & ~np.isnan(outcomes)
    if not outcomes[kept].any():
        raise ValueError("steps holds no adoption: every step is missing, or says never.")
    return Rows(vertices[kept], as_times(by_node[kept], "steps"), outcomes[kept] == 1)


def _vertices(graph: PreparedGraph, nodes: pd.Index) -> NDArray[np.intp]:
    """Return the vertex of each row, and −1 where the graph lacks it."""
    if nodes.hasnans:
        raise ValueError(f"steps has {nodes.isna().sum():,} rows without a node.")
    vertices = locate(graph.index, nodes.tolist())
    if (vertices < 0).any():
        unknown = nodes[vertices < 0].unique()
        problem = (
            f"steps has nodes that the graph lacks ({len(unknown):,}): {format_values(unknown)}."
        )
        if (vertices < 0).all():
            raise ValueError(
                f"{problem} It has none of the graph's: {format_values(graph.index, 3)}."
            )
        warn(f"{problem} They are left out.")
    return vertices


def _is_code(times: pd.Series, never: Codes | None) -> NDArray[np.bool_]:
    """Match by text, so that 99, 99.0 and ``"99"`` are one code."""
    if never is None:
        return np.zeros(len(times), bool)
    codes = list(never) if is_collection(never) else [never]
    if not all(isinstance(code, Moment) or is_number(code) for code in codes):
        raise TypeError(f"never must be a number, a text or a date, or a list, not {never!r}.")

    def spelled(value: object) -> str:
        return re.sub(r"(\.0+| 00:00:00)$", "", as_text(value).strip())

    places, distinct = pd.factorize(times)
    return np.append(np.isin(list(map(spelled, distinct)), list(map(spelled, codes))), False)[
        places
    ]


def _without_event(
    table: pd.DataFrame, event: str | None
) -> tuple[pd.DataFrame, NDArray[np.float64] | None]:
    """Split off the column that says whether adoption happened, if there is one."""
    if event is not None:
        if event not in table:
            raise unknown_choice("event", event, map(str, table.columns))
        return table.drop(columns=event), _outcomes(table[event], event)
    has_others = len(table.columns) > (1 if _is_indexed(table) else 2)
    for label in (c for c in table if has_others and str(c).lower() in _EVENT_LABELS):
        try:
            return table.drop(columns=label), _outcomes(table[label], label)
        except ValueError as error:
            if table[label].nunique() > 1:  # one word in every row only says what is logged
                warn(f"{error} It is ignored, so every row with a time counts as an adoption.")
    return table, None


def _outcomes(column: pd.Series, label: str) -> NDArray[np.float64]:
    """Return 1 where adoption happened, 0 where it did not, and NaN where that is unknown."""
    places, distinct = pd.factorize(column)
    words = [str(value).strip().lower() for value in distinct]
    if odd := [value for value, word in zip(distinct, words, strict=True) if word not in _OUTCOMES]:
        raise ValueError(
            f"{label!r} must say whether a node adopted, by 1 and 0, True and False or yes and "
            f"no, but it has {format_values(odd)}."
        )
    return np.array([*map(_OUTCOMES.get, words), np.nan])[places]


def _as_series(graph: PreparedGraph, steps: Any) -> pd.Series:
    if isinstance(steps, Cascade):
        return steps.nodes["step"]
    if isinstance(steps, pd.DataFrame):
        steps = _from_table(steps)
    if isinstance(steps, pd.Series):
        _refuse_row_numbers(graph, steps)
        return steps
    if isinstance(steps, Mapping):
        nodes = pd.Index(list(steps), dtype=object, tupleize_cols=False)
        return pd.Series(list(steps.values()), nodes, dtype=object)
    if isinstance(steps, str):
        steps = graph.attribute(steps, "steps")
    if not is_collection(steps):
        raise TypeError(
            "steps must be a Series or dict by node, a table, a sequence in vertex order or the "
            f"name of a vertex attribute, not {steps!r}."
        )
    return pd.Series(align(graph.index, steps, "steps"), graph.index)


def _refuse_row_numbers(graph: PreparedGraph, steps: pd.Series) -> None:
    """Keep a column that was cut from a log from being matched to nodes by its row numbers."""
    is_numbered = isinstance(steps.index, pd.RangeIndex) and steps.index.name is None
    if (
        is_numbered
        and len(steps)
        and list(map(as_text, graph.index)) != list(map(str, steps.index))
    ):
        raise ValueError(
            "steps is matched to nodes by its index, which here holds mere row numbers. Pass the "
            "table of nodes and times, or use table.set_index('node')['time']."
        )


def _from_table(table: pd.DataFrame) -> pd.Series:
    """Find the nodes and the times by their labels, or else as the only two columns."""
    if not any(_TIME_LABEL.fullmatch(str(label)) for label in table):
        table = _with_year_and_month_joined(table)
    labels = list(map(str, table.columns))
    times = [i for i, label in enumerate(labels) if _TIME_LABEL.fullmatch(label)]
    times = times or [i for i, label in enumerate(labels) if _PERIOD_LABEL.fullmatch(label)]
    nodes = [i for i, label in enumerate(labels) if label and _NODE_LABEL.fullmatch(label)]
    if "step" in labels:
        times = [labels.index("step")]
    if "node" in labels:
        nodes = [labels.index("node")]
    if len(labels) == 1:
        return table.iloc[:, 0]
    is_indexed = _is_indexed(table)
    if is_indexed and len(times) == 1 and (not nodes or table.index.name == "node"):
        return table.iloc[:, times[0]]
    if len(labels) == 2 and (nodes or not is_indexed):
        time = times[0] if len(times) == 1 else 1 - nodes[0] if len(nodes) == 1 else 1
        nodes, times = [1 - time], [time]
    if len(nodes) != 1 or len(times) != 1:
        raise ValueError(
            "Cannot tell the nodes and the times among the columns of steps: "
            f"{format_values(labels, 20)}. Pass just those two, as in table[['node', 'time']]."
        )
    return table.iloc[:, times[0]].set_axis(pd.Index(table.iloc[:, nodes[0]], name="node"))


def _is_indexed(table: pd.DataFrame) -> bool:
    """Tell an index of nodes from row numbers."""
    return table.index.name is not None or table.index.dtype.kind not in "iu"


def _with_year_and_month_joined(table: pd.DataFrame) -> pd.DataFrame:
    """Replace the columns ``year`` and ``month``, and any ``day``, by one of dates as text."""
    labels = {str(label).lower(): label for label in table}
    if not {"year", "month"} <= set(labels):
        return table
    parts = table[[labels[part] for part in ("year", "month", "day") if part in labels]]
    if (partial := parts.notna().any(axis=1) & parts.isna().any(axis=1)).any():
        raise ValueError(
            f"steps has only a part of the date in the rows {format_values(table.index[partial])}."
        )
    dates = ["-".join(map(as_text, row)) for row in parts.itertuples(index=False)]
    dates = pd.Series(dates, table.index).where(parts.notna().all(axis=1).to_numpy())
    return table.drop(columns=parts.columns).assign(date=dates.to_numpy())
