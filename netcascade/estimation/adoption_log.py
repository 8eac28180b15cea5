"""An adoption log, as the step of each vertex in each cascade."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from netcascade._base import memory
from netcascade._base.arguments import check_int, is_collection
from netcascade._base.errors import format_values
from netcascade._base.timestamps import Duration, Moment, as_times
from netcascade.estimation.periods import (
    Periods,
    Steps,
    as_end,
    as_periods,
    dated,
    refuse_digit_dates,
)
from netcascade.estimation.rows import Adoptions, Codes, Rows, as_rows, refuse_codes
from netcascade.graph.column_labels import is_time_label
from netcascade.graph.nodes import Nodes, align, find_vertices, mask_of
from netcascade.graph.prepared import PreparedGraph
from netcascade.model.immunity import named_immune, refuse_immune
from netcascade.model.rule import Rule
from netcascade.simulation.cascade import Cascade

NEVER = 2**61
"""The step of a node that had not adopted when observation ended."""

_BYTES = 300  # for each node in each cascade, in all that is made of a log
_NEARLY_ALL = 0.9
_FEW_NODES = 5


@dataclass(frozen=True, eq=False)
class Log:
    """Who adopted when. Arrays have a row for each cascade and a column for each vertex.

    A place in such an array, flattened, is a *unit*. One cascade keeps its own steps. Those of many
    count from each one's start, so `start` is 0.

    Attributes
    ----------
    entry, final
        The first step at which a vertex can adopt; that at which it did, or else was last seen.
    known
        False where it is not known whether or when a vertex adopted.
    end, origin
        For each cascade, a row with the last step observed, and with what its steps count from.
    times
        The distinct times at which anybody adopted, as they were given.
    all_steps, last
        The steps and the end without ``until=``. They are only for showing what came later.
    cascades
        Their labels, or None for a log of one.
    """

    steps: Steps
    entry: Steps
    final: Steps
    initiator: NDArray[np.bool_]
    immune: NDArray[np.bool_]
    known: NDArray[np.bool_]
    start: int
    end: Steps
    origin: Steps
    periods: Periods
    times: pd.Index
    all_steps: Steps
    last: int
    cascades: pd.Index | None

    @property
    def adopted(self) -> NDArray[np.bool_]:
        """Whether each vertex had adopted by the end."""
        return self.steps != NEVER

    @property
    def chooses(self) -> NDArray[np.bool_]:
        """Whether each vertex was there to make a choice, and its choices are known."""
        return ~self.initiator & ~self.immune & self.known & (self.final >= self.entry - 1)

    @property
    def held_until(self) -> Steps:
        """The last step at which each vertex was seen not to adopt."""
        return self.final - self.adopted

    @property
    def length(self) -> int:
        """The number of steps at which choices were seen, in the longest cascade."""
        return int(self.end.max()) - self.start

    def unit_index(self, nodes: pd.Index) -> pd.Index:
        """Return the index of a table with a row for each unit."""
        if self.cascades is None:
            return nodes
        return pd.MultiIndex.from_product([self.cascades, nodes])

    def columns(self, steps: Steps) -> dict[str, Any]:
        """Return the column ``step``, and ``time`` if steps are periods that all cascades share."""
        return self.periods.columns(steps) if self.cascades is None else {"step": steps}

    def cut(self, end: int) -> Self:
        """Return what was known at an earlier step. Later initiators are not known as such."""
        steps = np.where(self.steps <= end, self.steps, NEVER)
        return replace(
            self,
            steps=steps,
            final=np.minimum(self.final, end),
            initiator=self.initiator & (steps != NEVER),
            end=np.minimum(self.end, end),
            all_steps=steps,
            last=end,
        )

    def restarted(self) -> Self:
        """Return one new cascade at its start, with nobody active. Entry is as in the first."""
        first = slice(place := self.origin.argmin(), place + 1)
        nobody = np.full_like(self.steps[first], NEVER)
        return replace(
            self.cut(self.start),
            steps=nobody,
            entry=self.entry[first],
            end=np.array([[self.start]]),
            all_steps=nobody,
            periods=self.periods if self.cascades is None else Periods(),
            cascades=None,
        )


def as_log(
    graph: PreparedGraph,
    adoptions: Adoptions,
    *,
    period: Duration | None,
    until: Moment | None,
    never: Codes | None,
    event: str | None,
    cascades: str | None,
    entry: Adoptions | None,
    initiators: Nodes | None,
    rule: Rule,
) -> Log:
    """Resolve the arguments that all who read a log share."""
    _refuse_contacts(graph, rule)
    rows = as_rows(graph, adoptions, never=never, event=event, cascades=cascades)
    is_many, times, adopts = cascades is not None, dated(rows.time, period), rows.outcome == 1
    shape = 1 if rows.labels is None else len(rows.labels), graph.n
    memory.require(_BYTES * shape[0] * graph.n, f"A log of {shape[0]:,} cascades", "Use fewer.")
    last = times[[times.argmax()]] if until is None or is_many else as_end(until, times)
    if period is None:
        refuse_digit_dates(times[adopts])
    all_real = isinstance(adoptions, Cascade) or (is_collection(never) and not list(never))
    if times.dtype.kind in "if" and not all_real:
        share = len(np.unique(rows.cascade * graph.n + rows.vertex)) / (shape[0] * graph.n)
        nearly_all = adopts.all() and share >= _NEARLY_ALL and graph.n > _FEW_NODES
        refuse_codes(times, last[0], adopts.all() and share == 1, nearly_all)
    periods = as_periods(period, times[adopts])
    row_steps = periods.step_of(times)
    _refuse_second_thoughts(graph, rows)

    def extreme(function: np.ufunc, chosen: NDArray[np.bool_], default: int) -> Steps:
        """Return the first or the last step among each unit's chosen rows."""
        found = np.full(shape, default)
        function.at(found, (rows.cascade[chosen], rows.vertex[chosen]), row_steps[chosen])
        return found

    if not (seen := adopts & (times <= last[0])).any():
        raise ValueError(f"until={until!r} is before the first adoption, at {times[adopts].min()}.")
    steps, all_steps = extreme(np.minimum, seen, NEVER), extreme(np.minimum, adopts, NEVER)
    if rows.labels is not None and (empty := (steps == NEVER).all(axis=1)).any():
        raise ValueError(
            f"Nobody adopts in the cascades {format_values(rows.labels[empty])}, so they have no "
            "start. Drop their rows."
        )
    initiator = steps == steps.min(axis=1, keepdims=True)
    if initiators is not None:
        initiator[:] = mask_of(find_vertices(graph, initiators, "initiators"), graph.n)
    starts = np.where(initiator, steps, steps - 1).min(axis=1, keepdims=True)
    # Initiators whom the log leaves out start with the others, or else before everyone.
    steps = np.where(initiator & (all_steps == NEVER), starts, steps)
    all_steps = np.minimum(steps, all_steps)
    immune = named_immune(graph, rule)
    refuse_immune(graph, immune, np.flatnonzero(initiator.any(axis=0)))
    entered = _entry_steps(graph, entry, period, periods, times)
    _refuse_impossible_adoptions(graph, steps, immune, entered)

    end = np.full_like(starts, periods.step_of(last)[0])
    if is_many and until is not None:
        end = starts + steps_from_start("until", until)
        steps = np.where(steps <= end, steps, NEVER)
    held = extreme(np.maximum, rows.outcome == 0, -NEVER)
    last_seen = np.where(all_steps != NEVER, all_steps, np.where(held > -NEVER, held, NEVER))
    dropouts = last_seen[all_steps == NEVER] - np.broadcast_to(starts, shape)[all_steps == NEVER]
    if not all_real and len(dropouts) and dropouts.max() <= 0 < (end - starts).max():
        raise ValueError(
            "All who did not adopt were last seen before they could, and so would count for "
            "nothing. If their time stands for never, pass it as never=; if it is real, never=()."
        )
    # An outcome that is missing matters if no later row says that the node still held out.
    missing = np.isnan(rows.outcome) & (row_steps < steps[rows.cascade, rows.vertex])
    known = (steps == NEVER) | (held >= extreme(np.maximum, missing, -NEVER))
    known[rows.unknown] &= (held > -NEVER)[rows.unknown] | (steps != NEVER)[rows.unknown]

    origin = starts * is_many
    return Log(
        steps=np.where(steps != NEVER, steps - origin, NEVER),
        entry=np.maximum(entered, starts + 1) - origin,
        final=np.minimum(last_seen, end) - origin,
        initiator=initiator,
        immune=immune,
        known=known,
        start=int((starts - origin).min()),
        end=end - origin,
        origin=origin,
        periods=periods,
        times=times[seen].unique(),
        all_steps=np.where(all_steps != NEVER, all_steps - origin, NEVER),
        last=int((np.maximum(end, row_steps.max()) - origin).max()),
        cascades=rows.labels,
    )


def steps_from_start(argument: str, value: object) -> int:
    """Check a time that, with many cascades, counts from the start of each."""
    try:
        return check_int(argument, value, 0, 2**53)
    except (TypeError, ValueError):
        raise ValueError(
            f"With cascades=, {argument} counts steps from each cascade's own start, so it must be "
            f"a whole number such as 10, not {value!r}."
        ) from None


def _entry_steps(
    graph: PreparedGraph, entry: Any, period: Duration | None, periods: Periods, times: pd.Index
) -> Steps:
    """Resolve ``entry=``. A node without a time is there from the start."""
    steps = np.full(graph.n, -NEVER)
    if entry is None:
        return steps
    values = graph.attribute(entry, "entry") if isinstance(entry, str) else entry
    if not is_collection(values):
        raise TypeError(
            f"entry must be a time for each node or an attribute's name, not {entry!r}."
        )
    given = pd.Series(align(graph.index, values, "entry", complete=False))
    given = given[given.notna() & ~given.isin([""])]
    if len(given):
        moments = dated(as_times(given, "entry"), period)
        if {moments.dtype.kind, times.dtype.kind} - set("if") and (
            moments.dtype.kind != times.dtype.kind
        ):
            raise TypeError(f"entry must be of the same kind as adoptions, such as {times[0]}.")
        steps[given.index] = periods.step_of(moments)
    return steps


def _refuse_contacts(graph: PreparedGraph, rule: Rule) -> None:
    for name in graph.edge_attribute_names:
        if is_time_label(str(name)) and name != rule.weights:
            raise ValueError(
                f"The graph's edges have the attribute {name!r}, so they look like timed contacts. "
                "Here every tie counts at all steps, also before it was made. To use that static "
                f"graph on purpose, drop the times: del graph.es[{name!r}], or for a table, "
                f"contacts.drop(columns={name!r})."
            )


def _refuse_impossible_adoptions(
    graph: PreparedGraph, steps: Steps, immune: NDArray[np.bool_], entered: Steps
) -> None:
    if (both := immune & (steps != NEVER).any(axis=0)).any():
        raise ValueError(
            f"Immune nodes never adopt, but adoptions has {format_values(graph.index[both])}."
        )
    if (early := (steps < entered).any(axis=0)).any():
        raise ValueError(
            f"These nodes adopt before their entry: {format_values(graph.index[early])}."
        )


def _refuse_second_thoughts(graph: PreparedGraph, rows: Rows) -> None:
    """Refuse a node that gives up, or that adopts at two times in a log that is no panel."""
    rank, adopts = pd.factorize(rows.time, sort=True)[0], rows.outcome == 1
    adoption = pd.Series(np.where(adopts, rank, NEVER))
    first = adoption.groupby(rows.cascade * graph.n + rows.vertex).transform("min").to_numpy()
    if (holds_out := rows.outcome == 0).any():
        wrong, problem = holds_out & (rank >= first), "give up after they adopted"
    else:
        wrong, problem = adopts & (rank > first), "adopt at several times"
    if wrong.any():
        raise ValueError(
            f"The nodes {format_values(graph.index[np.unique(rows.vertex[wrong])])} {problem}. If "
            "the rows are of several behaviours, name their column by cascades=. To study each "
            "node's first adoption, drop its later rows."
        )
