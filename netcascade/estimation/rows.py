"""The forms in which people keep an adoption log, as rows of a vertex, a time and an outcome."""

import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from netcascade._base.arguments import is_collection, is_number
from netcascade._base.errors import format_values, unknown_choice
from netcascade._base.timestamps import Moment, as_times
from netcascade.graph.nodes import align, as_text, locate, refuse_row_numbers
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
_STATUS_LABEL = re.compile(r"(?i)status|outcome|censor(ed)?|cens|adopt(er|s|ion)?")
_BEHAVIOUR_LABEL = re.compile(
    r"(?i)(behaviou?r|cascade|product|policy|innovation|item|topic|hashtag)([ _]?(id|name))?"
)
_EVENT_LABELS = ("adopted", "event")
_OUTCOMES = {
    **dict.fromkeys(["1", "1.0", "true", "t", "yes", "y"], 1.0),
    **dict.fromkeys(["0", "0.0", "false", "f", "no", "n"], 0.0),
    **dict.fromkeys(["", "na", "nan"], np.nan),
}
_FAR = 10  # usual distances between one time and the next
_PILE = 3  # rows with one time, or times the rows of the time before
_ENOUGH = 5  # distinct times, above which a pattern is hardly chance


class Rows(NamedTuple):
    """At `time`, the `outcome` of `vertex` in `cascade` was 1 for adopted, 0, or NaN for unknown.

    `labels` names the cascades, if there are many. `unknown` has the cascade and the vertex of each
    row without an outcome, also of those that have no time and so are no rows here.
    """

    cascade: NDArray[np.intp]
    vertex: NDArray[np.intp]
    time: pd.Index
    outcome: NDArray[np.float64]
    labels: pd.Index | None
    unknown: tuple[NDArray[np.intp], NDArray[np.intp]]


def as_rows(
    graph: PreparedGraph,
    adoptions: Adoptions,
    *,
    never: Codes | None,
    event: str | None,
    cascades: str | None,
) -> Rows:
    """Return the rows that have a time."""
    if not isinstance(event, str | None):
        raise TypeError(f"event must be the name of a column or vertex attribute, not {event!r}.")
    outcomes = cascade = labels = None
    if cascades is not None:
        adoptions, cascade, labels = _without_cascades(adoptions, cascades)
    if isinstance(adoptions, pd.DataFrame):
        adoptions, outcomes = _without_event(adoptions, event)
        adoptions = _from_table(adoptions, has_event=outcomes is not None)
    by_node = _as_series(graph, adoptions)
    vertices = _vertices(graph, by_node.index)
    if outcomes is None and event is not None:
        outcomes = _outcomes(pd.Series(graph.attribute(event, "event")), event)[vertices]
    is_timed = (by_node.notna() & ~by_node.isin(["", np.inf])).to_numpy(bool)
    is_timed = is_timed & ~_is_code(by_node, never)
    if outcomes is None:
        outcomes = is_timed.astype(np.float64)
    if (lacking := (outcomes == 1) & ~is_timed).any():
        raise ValueError(
            f"adoptions says that {format_values(by_node.index[lacking].unique())} adopted, but "
            "not when. Give the time, or leave the outcome missing too."
        )
    if not (outcomes == 1).any():
        raise ValueError("adoptions holds no adoption: every time is missing, or says never.")
    cascade = np.zeros(len(vertices), np.intp) if cascade is None else cascade
    times, is_unknown = as_times(by_node[is_timed], "adoptions"), np.isnan(outcomes)
    unknown = cascade[is_unknown], vertices[is_unknown]
    return Rows(cascade[is_timed], vertices[is_timed], times, outcomes[is_timed], labels, unknown)


def refuse_codes(times: pd.Index, until: Any, all_adopt: bool, nearly_all: bool) -> None:
    """Refuse numbers that look like codes, and not like times. Those beyond `until` do no harm."""
    values, counts = np.unique(times, return_counts=True)
    escape = "If all that the log holds are real times, pass never=()."
    if values.tolist() == [0, 1] and nearly_all:
        raise ValueError(
            "adoptions holds only 0 and 1, so it looks like an outcome: whether each node adopted, "
            f"and not when. Thresholds need times. {escape}"
        )
    for place, reason in _suspects(values, counts, all_adopt):
        if values[place] <= until:
            code = as_text(values[place])
            raise ValueError(
                f"adoptions has {counts[place]:,} rows at {code}, {reason}. If that stands for "
                f"never, pass never={code}. {escape}"
            )


def _suspects(
    values: NDArray, counts: NDArray[np.intp], all_adopt: bool
) -> Iterator[tuple[int, str]]:
    """Yield the place of the first or last value if it may be a code, and the reason."""
    if len(values) > 1 and values[0] < 0 <= values[1]:
        yield 0, "before all others"
    gaps = np.diff(values.astype(np.float64))
    for place, others in ((-1, gaps[:-1]), (0, gaps[1:])) if len(gaps) > 1 else ():
        is_pile = counts[place] >= _PILE and gaps[place] > 2 * others.max()
        if gaps[place] >= _FAR * np.median(others) and (is_pile or gaps[place] > others.sum()):
            yield place, "far from the other times"
    if all_adopt and len(values) > _ENOUGH:
        # Surveys often give those who never adopted the step after the last.
        if counts[-1] >= _PILE * max(*counts[-3:-1], _PILE):
            yield -1, "the last time, at which all who are left adopt at once"
        if values[0] == 0 and counts[0] > counts[1:].sum():
            yield 0, "more than at all other times together"


def _vertices(graph: PreparedGraph, nodes: pd.Index) -> NDArray[np.intp]:
    """Return the vertex of each row."""
    if nodes.hasnans:
        raise ValueError(f"adoptions has {nodes.isna().sum():,} rows without a node.")
    vertices = locate(graph.index, nodes.tolist())
    if (vertices < 0).any():
        unknown = nodes[vertices < 0].unique()
        advice = (
            f"It has none of the graph's: {format_values(graph.index, 3)}."
            if (vertices < 0).all()
            else "Correct their ids, add them to the graph, or drop their rows."
        )
        raise ValueError(
            f"adoptions has nodes that the graph lacks ({len(unknown):,}): "
            f"{format_values(unknown)}. {advice}"
        )
    return vertices


def _without_cascades(
    table: Adoptions, column: str
) -> tuple[pd.DataFrame, NDArray[np.intp], pd.Index]:
    """Split off the column that tells cascades apart, as each row's number and the labels."""
    if not isinstance(table, pd.DataFrame) or not isinstance(column, str):
        raise TypeError("cascades= must be the name of a column, and adoptions a table with it.")
    if column not in table:
        raise unknown_choice("cascades", column, map(str, table.columns))
    numbers, labels = pd.factorize(table[column])
    if (numbers < 0).any():
        raise ValueError(f"adoptions has {(numbers < 0).sum():,} rows without a {column!r}.")
    return table.drop(columns=column), numbers, pd.Index(labels.tolist(), name="cascade")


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
                raise ValueError(
                    f"{error} Recode or drop it. If it names what was adopted, pass "
                    f"cascades={label!r}."
                ) from None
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


def _as_series(graph: PreparedGraph, adoptions: Any) -> pd.Series:
    if isinstance(adoptions, Cascade):
        return adoptions.nodes["step"]
    if isinstance(adoptions, pd.Series):
        refuse_row_numbers(graph.index, adoptions.index, "adoptions")
        return adoptions
    if isinstance(adoptions, Mapping):
        nodes = pd.Index(list(adoptions), dtype=object, tupleize_cols=False)
        return pd.Series(list(adoptions.values()), nodes, dtype=object)
    if isinstance(adoptions, str):
        adoptions = graph.attribute(adoptions, "adoptions")
    if not is_collection(adoptions):
        raise TypeError(
            "adoptions must be a Series or dict by node, a table, a sequence in vertex order or "
            f"the name of a vertex attribute, not {adoptions!r}."
        )
    return pd.Series(align(graph.index, adoptions, "adoptions"), graph.index)


def _from_table(table: pd.DataFrame, has_event: bool) -> pd.Series:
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
        _refuse_further_columns(table, times, has_event)
        return table.iloc[:, times[0]]
    if len(labels) == 2 and (nodes or not is_indexed):
        time = times[0] if len(times) == 1 else 1 - nodes[0] if len(nodes) == 1 else 1
        nodes, times = [1 - time], [time]
    if len(nodes) != 1 or len(times) != 1:
        raise ValueError(
            "Cannot tell the nodes and the times among the columns of adoptions: "
            f"{format_values(labels, 20)}. Pass just those two, as in table[['node', 'time']]. "
            "Name any column of outcomes by event=, and any of what was adopted by cascades=."
        )
    _refuse_further_columns(table, nodes + times, has_event)
    return table.iloc[:, times[0]].set_axis(pd.Index(table.iloc[:, nodes[0]], name="node"))


def _refuse_further_columns(table: pd.DataFrame, used: list[int], has_event: bool) -> None:
    """Refuse a column that may say whether a node adopted, or what."""
    for place, (label, column) in enumerate(table.items()):
        if place in used or column.nunique() < 2:
            continue
        words = {str(value).strip().lower() for value in column.dropna().unique()}
        if _BEHAVIOUR_LABEL.fullmatch(str(label)):
            meaning, option = "what was adopted", "cascades"
        elif not has_event and (words <= set(_OUTCOMES) or _STATUS_LABEL.fullmatch(str(label))):
            meaning, option = "whether a node adopted", "event"
        else:
            continue
        raise ValueError(
            f"The column {label!r} of adoptions, with {format_values(column.dropna().unique())}, "
            f"may say {meaning}. If so, pass {option}={label!r}; if not, drop the column."
        )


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
            "adoptions has only a part of the date in the rows "
            f"{format_values(table.index[partial])}."
        )
    dates = ["-".join(map(as_text, row)) for row in parts.itertuples(index=False)]
    dates = pd.Series(dates, table.index).where(parts.notna().all(axis=1).to_numpy())
    return table.drop(columns=parts.columns).assign(date=dates.to_numpy())
