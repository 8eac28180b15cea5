"""An adoption log, as the step of each vertex."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from netcascade._base.errors import format_values, warn
from netcascade._base.timestamps import Duration, Moment
from netcascade.estimation.codes import warn_of_codes
from netcascade.estimation.periods import Periods, Steps, as_end, as_periods, dated
from netcascade.estimation.rows import Adoptions, Codes, as_rows
from netcascade.graph.nodes import Nodes, find_vertices
from netcascade.graph.prepared import PreparedGraph
from netcascade.model.immunity import named_immune, refuse_immune
from netcascade.model.rule import Rule
from netcascade.simulation.cascade import Cascade

NEVER = 2**62
"""The step of a node that had not adopted when observation ended."""


@dataclass(frozen=True, eq=False)
class Log:
    """Who adopted when. Nodes make their choices from step ``start + 1`` to step `end`.

    Attributes
    ----------
    final
        The step at which each vertex adopted, or else was last seen.
    times
        The distinct times at which anybody adopted, as they were given.
    all_steps, last
        The steps and the end without ``until=``. They are only for showing what came later.
    """

    steps: Steps
    final: Steps
    initiator: NDArray[np.bool_]
    immune: NDArray[np.bool_]
    start: int
    end: int
    periods: Periods
    times: pd.Index
    all_steps: Steps
    last: int

    @property
    def adopted(self) -> NDArray[np.bool_]:
        """Whether each vertex had adopted by the end."""
        return self.steps != NEVER

    @property
    def chooses(self) -> NDArray[np.bool_]:
        """Whether each vertex was seen to make a choice."""
        return ~self.initiator & ~self.immune & (self.final >= self.start)

    @property
    def held_until(self) -> Steps:
        """The last step at which each vertex was seen not to adopt."""
        return self.final - self.adopted

    def cut(self, end: int) -> Self:
        """Return what was known at an earlier step. Later initiators are not known as such."""
        steps = np.where(self.steps <= end, self.steps, NEVER)
        return replace(
            self,
            steps=steps,
            final=np.minimum(self.final, end),
            initiator=self.initiator & (steps != NEVER),
            end=end,
            times=self.times[self.periods.step_of(self.times) <= end],
            all_steps=steps,
            last=end,
        )


def as_log(
    graph: PreparedGraph,
    steps: Adoptions,
    period: Duration | None,
    until: Moment | None,
    never: Codes | None,
    event: str | None,
    initiators: Nodes | None,
    rule: Rule,
) -> Log:
    """Resolve the arguments that all who read a log share."""
    vertices, times, adopts = as_rows(graph, steps, never, event)
    is_listed = np.bincount(vertices[adopts], minlength=graph.n) > 0
    times = dated(times, period)
    if not isinstance(steps, Cascade):
        warn_of_codes(times, is_listed.sum() * adopts.all(), graph.n)
    periods = as_periods(period, times[adopts])
    last = times[[times.argmax()]] if until is None else as_end(until, times)
    if not (seen := adopts & (times <= last[0])).any():
        raise ValueError(f"until={until!r} is before the first adoption, at {times[adopts].min()}.")
    row_steps, end = periods.step_of(times), int(periods.step_of(last)[0])
    step, all_steps = np.full((2, graph.n), NEVER)
    np.minimum.at(step, vertices[seen], row_steps[seen])
    np.minimum.at(all_steps, vertices[adopts], row_steps[adopts])

    initiator = step == step.min()
    if initiators is not None:
        initiator = np.isin(np.arange(graph.n), find_vertices(graph, initiators, "initiators"))
        # Those whom the log leaves out start with the other initiators, or else before everyone.
        step[initiator & ~is_listed] = np.where(initiator, step, step - 1).min()
    immune = named_immune(graph, rule)
    refuse_immune(graph, immune, np.flatnonzero(initiator))
    if (both := immune & (step != NEVER)).any():
        raise ValueError(
            f"Immune nodes never adopt, but steps has {format_values(graph.index[both])}."
        )
    start = int(np.where(initiator, step, step - 1).min())

    last_row = np.full(graph.n, -NEVER)
    np.maximum.at(last_row, vertices, row_steps)
    final = np.minimum(np.where((step == NEVER) & (last_row > -NEVER), last_row, step), end)
    if (unseen := (step == NEVER) & (final <= start) & (final < end)).any():
        warn(
            f"{unseen.sum():,} nodes that did not adopt were last seen before they could, and so "
            f"count for nothing: {format_values(graph.index[unseen])}. If their time stands for "
            "never, pass it as never=."
        )
    later = np.minimum(step, all_steps), max(end, int(row_steps.max()))
    return Log(step, final, initiator, immune, start, end, periods, times[seen].unique(), *later)
