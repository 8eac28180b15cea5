"""An adoption log in any of its forms, as the step of each vertex."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from netcascade._base.arguments import is_collection
from netcascade._base.errors import some, warn
from netcascade._base.timestamps import Moment, as_times
from netcascade.estimation.periods import Periods, Steps, as_end, as_periods
from netcascade.graph.nodes import align, as_text, find, locate
from netcascade.graph.prepared import PreparedGraph
from netcascade.model.immunity import named_immune, refuse_immune
from netcascade.model.rule import Rule
from netcascade.simulation.cascade import Cascade

Adoptions: TypeAlias = (
    str | Iterable[Moment | None] | Mapping[Any, Any] | pd.Series | pd.DataFrame | Cascade
)
"""When each node adopted: an attribute's name, a sequence, values by node, a table or a cascade."""

NEVER = 2**62
"""The step of a node that had not adopted when observation ended."""

_NODE_LABEL = re.compile(r"(?i)(node|user|person|member)?[ _]?(id|name)?")
_TIME_LABEL = re.compile(r"(?i)(adoption[ _])?(step|time|date|timestamp|datetime)|toa|adopted_at")


@dataclass(frozen=True, eq=False)
class Log:
    """Who adopted when. Nodes make their choices from step ``start + 1`` to step `end`."""

    steps: Steps
    initiator: NDArray[np.bool_]
    immune: NDArray[np.bool_]
    start: int
    end: int
    periods: Periods

    @property
    def adopted(self) -> NDArray[np.bool_]:
        """Whether each vertex had adopted by the end."""
        return self.steps != NEVER


def as_log(
    graph: PreparedGraph, steps: Any, period: Any, until: Any, initiators: Any, rule: Rule
) -> Log:
    """Resolve the arguments that `exposure` and `estimate_thresholds` share."""
    vertices, times = _adoptions(graph, steps)
    if times.dtype.kind in "if" and (negative := times[times < 0].unique()).size == 1:
        _warn_of_code_for_never(negative[0], times)
    periods = as_periods(period, times)
    last = times[[times.argmax()]] if until is None else as_end(until, times)
    if not (seen := times <= last[0]).any():
        raise ValueError(f"until={until!r} is before the first adoption, at {times.min()}.")
    step = np.full(graph.n, NEVER)
    np.minimum.at(step, vertices[seen], periods.step_of(times[seen]))

    initiator = step == step.min()
    if initiators is not None:
        initiator = np.isin(np.arange(graph.n), find(graph, initiators, "initiators"))
        # Those whom the log leaves out start with the other initiators, or else before everyone.
        unlisted = initiator & (np.bincount(vertices, minlength=graph.n) == 0)
        step[unlisted] = np.where(initiator, step, step - 1).min()
    immune = named_immune(graph, rule)
    refuse_immune(graph, immune, np.flatnonzero(initiator))
    if (both := immune & (step != NEVER)).any():
        raise ValueError(f"Immune nodes never adopt, but steps has {some(graph.index[both])}.")
    start = int(np.where(initiator, step, step - 1).min())
    return Log(step, initiator, immune, start, int(periods.step_of(last)[0]), periods)


def _warn_of_code_for_never(value: float, times: pd.Index) -> None:
    if times.max() >= 0:
        warn(
            f"steps has {(times == value).sum():,} adoptions at {value:g}, before all others. If "
            "that stands for never, make those steps missing."
        )


def _adoptions(graph: PreparedGraph, steps: Any) -> tuple[NDArray[np.intp], pd.Index]:
    """Return the vertex and the time of each row that tells of an adoption."""
    by_node = _as_series(graph, steps)
    if by_node.index.hasnans:
        raise ValueError(f"steps has {by_node.index.isna().sum():,} rows without a node.")
    vertices = locate(graph.index, by_node.index.tolist())
    if (vertices < 0).any():
        unknown = by_node.index[vertices < 0].unique()
        problem = f"steps has nodes that the graph lacks ({len(unknown):,}): {some(unknown)}."
        if (vertices < 0).all():
            raise ValueError(f"{problem} It has none of the graph's: {some(graph.index, 3)}.")
        warn(f"{problem} They are left out.")
    kept = (vertices >= 0) & (by_node.notna() & ~by_node.isin(["", np.inf])).to_numpy(bool)
    if not kept.any():
        raise ValueError("steps holds no adoption: every step is missing.")
    return vertices[kept], as_times(by_node[kept], "steps")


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
    if is_numbered and len(steps) and set(map(as_text, graph.index)) != set(map(str, steps.index)):
        raise ValueError(
            "steps is matched to nodes by its index, which here holds mere row numbers. Pass the "
            "table of nodes and times, or use table.set_index('node')['time']."
        )


def _from_table(table: pd.DataFrame) -> pd.Series:
    """Find the nodes and the times by their labels, or else as the only two columns."""
    labels = list(map(str, table.columns))
    times = [i for i, label in enumerate(labels) if _TIME_LABEL.fullmatch(label)]
    nodes = [i for i, label in enumerate(labels) if label and _NODE_LABEL.fullmatch(label)]
    if "step" in labels:
        times = [labels.index("step")]
    if "node" in labels:
        nodes = [labels.index("node")]
    if len(labels) == 1:
        return table.iloc[:, 0]
    is_indexed = table.index.name is not None or table.index.dtype.kind not in "iu"
    if is_indexed and len(times) == 1 and (not nodes or table.index.name == "node"):
        return table.iloc[:, times[0]]
    if len(labels) == 2 and (nodes or not is_indexed):
        time = times[0] if len(times) == 1 else 1 - nodes[0] if len(nodes) == 1 else 1
        nodes, times = [1 - time], [time]
    if len(nodes) != 1 or len(times) != 1:
        raise ValueError(
            f"Cannot tell the nodes and the times among the columns of steps: {some(labels, 20)}. "
            "Pass just those two, as in table[['node', 'time']]."
        )
    return table.iloc[:, times[0]].set_axis(pd.Index(table.iloc[:, nodes[0]], name="node"))
