"""Run tasks for a number of replicates, or until their sizes are precise enough."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple, Self, TypeVar

import numpy as np

from netcascade._base.arguments import check_float, check_int
from netcascade.influence.centrality.measures import Task
from netcascade.runner import Flag, Job, Plan, Runner, Total, Work
from netcascade.runner.summaries import Summary, merge

T = TypeVar("T")

SIZES = ("cascade_centrality", "neighborhood_cascade_size")
"""The measures that ``precision=`` governs. The others can be 0, which has no relative error."""

_MOST_REPLICATES = 10**9


class Effort(NamedTuple):
    """How long to run: so many `replicates`, until a `precision`, or else by default."""

    replicates: int | None
    precision: float | None

    @classmethod
    def of(cls, replicates: int | None, precision: float | None) -> Self:
        """Check the two options."""
        if precision is None:
            return cls(None if replicates is None else check_int("replicates", replicates, 1), None)
        if replicates is not None:
            raise ValueError("precision= decides the number of replicates; give one or the other.")
        if not 0 < check_float("precision", precision) < 1:
            raise ValueError(
                f"precision={precision} must lie between 0 and 1: it is a relative standard error, "
                "such as 0.02 for 2%."
            )
        return cls(None, float(precision))


def execute_tasks(
    tasks: Sequence[Task],
    finish: Callable[[list[Total]], T],
    precision: float | None,
    runner: Runner,
) -> T:
    """Run the tasks, and double each one's replicates for as long as a size misses `precision`.

    The error is looked at only after each doubling, so a seed decides where a run ends.
    """
    totals = [Total({}, 0) for _ in tasks]
    jobs = {place: task.job for place, task in enumerate(tasks)}

    def finish_stage(earlier: dict[int, Total], more: list[Total]) -> T:
        for (place, before), total in zip(earlier.items(), more, strict=True):
            totals[place] = Total(merge(dict(before), total), before.replicates + total.replicates)
        return finish(totals)

    while True:
        stage = partial(finish_stage, {place: totals[place] for place in jobs})
        result = runner.execute(Plan(list(jobs.values()), stage))
        jobs = {
            place: _further_replicates(task.job, total.replicates)
            for place, (task, total) in enumerate(zip(tasks, totals, strict=True))
            if precision and not task.exact and _falls_short(task, total, precision)
        }
        if not jobs:
            return result


def _falls_short(task: Task, total: Total, precision: float) -> bool:
    # An immune node has no value, and so no error.
    errors = [(total[name].stderr / total[name].mean)[task.rows] for name in SIZES if name in total]
    error = np.nanmax(np.concatenate([[0], *errors]))
    if error > precision * (_MOST_REPLICATES / total.replicates) ** 0.5:
        raise ValueError(
            f"precision={precision:g} would take over {_MOST_REPLICATES:,} replicates: the "
            f"relative error is {error:.2g} after {total.replicates:,}, and falls with their "
            "square root. Ask for less."
        )
    return error > precision


def _further_replicates(job: Job, done: int) -> Job:
    return replace(job, work=partial(_shifted, job.work, done), units=done, replicates=done)


def _shifted(work: Work, by: int, block: range, cancelled: Flag) -> Summary:
    return work(range(block.start + by, block.stop + by), cancelled)
