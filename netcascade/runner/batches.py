"""What a worker is handed, and what any kind of workers must provide."""

import pickle
import time
from concurrent.futures import Future
from dataclasses import dataclass
from typing import Any, Protocol, TypeAlias

from netcascade.runner.jobs import Flag, Work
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


def run_batch(work: Work, blocks: list[range], cancelled: Flag) -> Batch:
    """Run blocks one after another."""
    start = time.perf_counter()
    summaries = [work(block, cancelled) for block in blocks if not cancelled[0]]
    return Batch(summaries, time.perf_counter() - start)


class Pool(Protocol):
    """Workers that know the jobs of one run."""

    @property
    def slots(self) -> int:
        """How many batches can run at once."""

    @property
    def queue_depth(self) -> int:
        """How many batches to keep under way for each slot."""

    @property
    def batch_seconds(self) -> float:
        """How long a batch must take for handing it over to cost next to nothing."""

    def submit(self, job: int, blocks: list[range], *, again: bool = False) -> Pending:
        """Start blocks of the job with this number; `again` if they came back undone."""
