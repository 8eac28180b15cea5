"""Work as the runner sees it, its blocks, and the ledger of how far it has come."""

import copy
import math
from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass, field
from itertools import islice
from typing import Any, Generic, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from netcascade._base.results import storable
from netcascade.runner.progress import Meter
from netcascade.runner.summaries import Summary, merge

Flag: TypeAlias = NDArray[np.uint8]
"""One byte that kernels poll, and that the runner sets to stop them."""

Work: TypeAlias = Callable[[range, Flag], Summary]

T = TypeVar("T")
U = TypeVar("U")

_WORK = 2**23  # nodes and arcs crossed in a block: some tens of milliseconds


def new_flag() -> Flag:
    """Return a flag that is not set."""
    return np.zeros(1, np.uint8)


@dataclass(frozen=True)
class Job:
    """Work on ``range(units)``, to be cut into blocks.

    Attributes
    ----------
    work
        Summarises one block. It gives the same answer wherever and whenever it runs.
    units
        How many there are of what blocks are made of: replicates, or graphs to build.
    block
        The units in a block.
    replicates
        What all units come to.
    draws_graphs
        Whether each unit is a graph to draw. That takes some Python, so threads may wait for one
        another, and the runner moves a long run to processes if they do.
    holds_gil
        Whether the work is mostly Python or igraph, which only the caller's thread can interrupt.
    memory
        The bytes that one worker needs for a block.
    stream_version
        That of the work's own random draws. A checkpoint goes on only under the one it stored.
    meter
        Where the work tells how far it is within a block, if it does.
    """

    work: Work
    units: int
    block: int
    replicates: int
    _: KW_ONLY
    draws_graphs: bool = False
    holds_gil: bool = False
    memory: int = 0
    stream_version: int = 1
    meter: Meter | None = None

    def blocks(self, start: int, count: int) -> list[range]:
        """Return the next `count` blocks from a unit on, or all that are left."""
        starts = range(start, self.units, self.block)[:count]
        return [range(first, min(first + self.block, self.units)) for first in starts]

    def replicates_in(self, units: int) -> int:
        """Return the replicates that the first units hold."""
        return self.replicates * units // max(self.units, 1)


class Total(dict[str, Any]):
    """The merged summaries of a job's first `replicates`, which are all unless it was cut short."""

    def __init__(self, summary: Summary, replicates: int) -> None:
        super().__init__(summary)
        self.replicates = replicates


@dataclass(frozen=True)
class Plan(Generic[T]):
    """Jobs, and the way from their totals to a result. That works on a finished part too."""

    jobs: Sequence[Job]
    finish: Callable[[list[Total]], T]

    def then(self, step: Callable[[T], U]) -> "Plan[U]":
        """Return the plan for a function of this one's result."""
        return Plan(self.jobs, lambda totals: step(self.finish(totals)))

    @staticmethod
    def joined(plans: "Sequence[Plan[U]]") -> "Plan[list[U]]":
        """Return the plan for a list of results."""

        def finish(totals: list[Total]) -> list[U]:
            remaining = iter(totals)
            return [plan.finish(list(islice(remaining, len(plan.jobs)))) for plan in plans]

        return Plan([job for plan in plans for job in plan.jobs], finish)


@storable
@dataclass
class Ledger:
    """What the first `done` units of a job came to.

    A last block that is not full is kept apart as the `tail`. A longer run replaces it with a
    full one, and so adds the same sums in the same order as if it had never stopped there.
    """

    done: int = 0
    full: Summary = field(default_factory=dict)
    tail: Summary = field(default_factory=dict)

    def add(self, job: Job, block: range, summary: Summary) -> None:
        """Enter the next block."""
        if len(block) == job.block:
            merge(self.full, summary)
        else:
            self.tail = summary
        self.done = block.stop

    def reopen(self, job: Job) -> None:
        """Drop the tail if the job now goes beyond it."""
        if self.done < job.units:
            self.done, self.tail = self.done - self.done % job.block, {}

    def total(self, job: Job) -> Total:
        """Return all that was entered."""
        summary = {name: copy.copy(part) for name, part in self.full.items()}
        return Total(merge(summary, self.tail), job.replicates_in(self.done))


def block_size(cost: float, *, least: int = 4, most: int = 1024, width: int = 1) -> int:
    """Return the units in a block, where each costs as much as crossing `cost` nodes and arcs.

    Short blocks spread evenly over workers, and an interruption loses little. But summing up a
    block costs about as much as a replicate, so it holds at `least` a few. A kernel that runs
    `width` units side by side gets a multiple of that.

    >>> block_size(10**5), block_size(10**5, width=64), block_size(10**9)
    (83, 128, 4)
    """
    return width * math.ceil(min(max(_WORK // cost, least), most) / width)
