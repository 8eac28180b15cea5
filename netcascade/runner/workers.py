"""From ``workers=`` to workers, and the choice between this machine's threads and processes."""

import multiprocessing
import sys
import time
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import contextmanager
from typing import TYPE_CHECKING, Protocol, TypeAlias

import loky

from netcascade._base import memory
from netcascade._base.arguments import check_int, is_number
from netcascade.runner import pools
from netcascade.runner.jobs import Job
from netcascade.runner.pools import Batch, Pending, Pool, ThreadPool
from netcascade.runner.processes import OwnProcessPool, ProcessPool

if TYPE_CHECKING:
    from distributed import Client


class DaskClient(Protocol):
    """A ``distributed.Client``, described so that Dask need not be imported."""

    def nthreads(self) -> Mapping[str, int]:
        """Return the number of threads of each worker."""


Workers: TypeAlias = int | Executor | DaskClient | None
"""None for all cores, a count, a ``concurrent.futures`` executor or a Dask client."""

_TRIAL_SECONDS = 0.25  # on threads, from which their use of the cores is judged
_START_SECONDS = 1.0  # that a new process takes to import the package


def worker_count(workers: Workers) -> int:
    """Return how many blocks can run at once: by default, the cores that this process may use."""
    if client := _dask_client(workers):
        return max(sum(client.nthreads().values()), 1)
    if workers is None or isinstance(workers, Executor):
        # Executors have no public size. The standard library's and loky's have this one.
        return getattr(workers, "_max_workers", None) or loky.cpu_count()
    if not is_number(workers):
        raise TypeError(
            "workers must be a number of cores, a concurrent.futures executor or a Dask client "
            f"(for a cluster, Client(cluster)), not {workers!r}."
        )
    return check_int("workers", workers, 1)


@contextmanager
def open_pool(jobs: Sequence[Job], workers: Workers, replicates: int) -> Iterator[Pool]:
    """Yield the workers for a run with so many `replicates` left, and stop them when it ends."""
    pool: Pool
    if client := _dask_client(workers):
        from netcascade.runner.cluster import DaskPool

        pool = DaskPool(jobs, client)
    elif isinstance(workers, Executor):
        kind = ThreadPool if isinstance(workers, ThreadPoolExecutor) else ProcessPool
        pool = kind(jobs, workers, worker_count(workers))
    else:
        count = _workers_that_fit(jobs, worker_count(workers), lower=workers is None)
        pool = _LocalPool(jobs, count, replicates)
    try:
        yield pool
    except BaseException:
        pool.close(failed=True)
        raise
    pool.close(failed=False)


def _dask_client(workers: object) -> "Client | None":
    # Nobody can hold a client unless Dask is loaded, so it is not imported here.
    dask = sys.modules.get("distributed")
    return workers if dask and isinstance(workers, dask.Client) else None


def _workers_that_fit(jobs: Sequence[Job], count: int, *, lower: bool) -> int:
    """Refuse more workers than memory holds or, if the user left it open, take fewer."""
    each = max((job.memory for job in jobs), default=0)
    count = max(min(count, sum(-(-job.units // job.block) for job in jobs)), 1)
    if memory.is_small(count * each):
        return count
    if lower:
        count = int(max(min(count, memory.how_many_fit(each)), 1))
    remedy = "Use fewer workers" if memory.how_many_fit(each) else "Use a smaller network"
    what = "One worker" if count == 1 else f"{count} workers"
    memory.require(count * each, what, f"{remedy}, or a machine with more.")
    return count


class _LocalPool(ThreadPool):
    """The local cores: threads at first, and processes once timing shows that those pay.

    Even one worker is a thread, so that the caller's stays free to notice Ctrl-C.
    """

    def __init__(self, jobs: Sequence[Job], count: int, replicates: int) -> None:
        super().__init__(jobs, ThreadPoolExecutor(count, thread_name_prefix="netcascade"), count)
        # A worker of somebody's multiprocessing.Pool may not have children.
        may_start = count > 1 and not multiprocessing.current_process().daemon
        self._may_move = may_start and any(job.draws_graphs for job in jobs)
        self._processes: OwnProcessPool | None = None
        self._replicates, self._done = replicates, 0
        self._start, self._cpu_start = time.monotonic(), time.process_time()

    def submit(self, job: int, blocks: list[range], *, again: bool = False) -> Pending:
        if self._may_move and not self._processes and self._processes_pay():
            self._processes = OwnProcessPool(self.jobs, self.slots)
            self.batch_seconds = self._processes.batch_seconds
        if self._processes:
            return self._processes.submit(job, blocks, again=again)
        if not self.jobs[job].holds_gil:
            return self.executor.submit(self._run, self.jobs[job], blocks)
        # In the caller's own thread, Ctrl-C reaches igraph and the user's generator directly.
        future: Pending = Future()
        future.set_result(self._run(self.jobs[job], blocks))
        return future

    def _run(self, job: Job, blocks: list[range]) -> Batch:
        batch = pools.run_batch(job.work, blocks, self.cancelled)
        self._done += job.replicates_in(sum(map(len, blocks)))
        return batch

    def _processes_pay(self) -> bool:
        """Tell whether the cores that threads leave idle would make up for starting processes."""
        seconds = time.monotonic() - self._start
        if seconds < _TRIAL_SECONDS or not self._done:
            return False
        idle_share = 1 - (time.process_time() - self._cpu_start) / (seconds * self.slots)
        seconds_left = seconds * (self._replicates / self._done - 1)
        cost = _TRIAL_SECONDS if OwnProcessPool.are_idle(self.slots) else _START_SECONDS
        return idle_share * seconds_left > cost

    def close(self, *, failed: bool) -> None:
        super().close(failed=failed)
        self.executor.shutdown(wait=not failed)  # a kernel that draws a huge graph cannot stop
        if self._processes:
            self._processes.close(failed=failed)
