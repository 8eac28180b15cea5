"""Batches of blocks, and the pools that hand them to a ``concurrent.futures`` executor."""

import pickle
import time
from abc import ABC, abstractmethod
from collections.abc import Sequence
from concurrent.futures import Executor, Future
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any, TypeAlias

from netcascade.runner.jobs import Flag, Job, Work, new_flag
from netcascade.runner.summaries import Summary


@dataclass(frozen=True)
class Batch:
    """The summaries of some blocks, unmerged, so that how many there are changes no sum."""

    summaries: list[Summary]
    seconds: float

    def __reduce__(self) -> tuple[Any, ...]:
        # Dask would send each of the many small arrays as a frame of its own.
        return _from_pickled, (pickle.dumps(self.summaries), self.seconds)


def _from_pickled(summaries: bytes, seconds: float) -> Batch:
    return Batch(pickle.loads(summaries), seconds)


Pending: TypeAlias = Future[Batch | None]
"""A batch under way. None comes back from a worker that did not know the jobs."""


_cancelled: ContextVar[Flag] = ContextVar("cancelled")


def run_batch(work: Work, blocks: list[range], cancelled: Flag) -> Batch:
    """Run blocks one after another."""
    start, token = time.perf_counter(), _cancelled.set(cancelled)
    try:
        summaries = [work(block, cancelled) for block in blocks if not cancelled[0]]
    finally:
        _cancelled.reset(token)
    return Batch(summaries, time.perf_counter() - start)


def current_flag() -> Flag:
    """Return the flag that cancels this thread's batch, for work that is not handed it."""
    return _cancelled.get(new_flag())


class Pool(ABC):
    """An executor whose workers can run the jobs of one run.

    Attributes
    ----------
    slots
        How many batches can run at once.
    queue_depth
        How many batches to keep under way for each slot.
    batch_seconds
        How long a batch must take for handing it over to cost next to nothing.
    """

    queue_depth, batch_seconds = 2, 0.0

    def __init__(self, executor: Executor, slots: int) -> None:
        self.executor, self.slots = executor, slots

    @abstractmethod
    def submit(self, job: int, blocks: list[range], *, again: bool = False) -> Pending:
        """Start blocks of the job with this number; `again` if they came back undone."""

    def refresh(self) -> None:  # noqa: B027
        """Take note of workers that have come or gone."""

    def close(self, *, failed: bool) -> None:  # noqa: B027
        """End the run. If it has `failed`, as by Ctrl-C, batches may still be running."""


class ThreadPool(Pool):
    """Threads share the jobs' arrays, and the flag that stops kernels."""

    def __init__(self, jobs: Sequence[Job], executor: Executor, slots: int) -> None:
        super().__init__(executor, slots)
        self.jobs, self.cancelled = jobs, new_flag()

    def submit(self, job: int, blocks: list[range], *, again: bool = False) -> Pending:
        """Start blocks on a thread."""
        return self.executor.submit(run_batch, self.jobs[job].work, blocks, self.cancelled)

    def close(self, *, failed: bool) -> None:
        """Stop the kernels that are running."""
        self.cancelled[0] = 1
