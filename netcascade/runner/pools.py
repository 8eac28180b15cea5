"""From ``workers=`` to workers, and this machine's own threads and processes."""

import multiprocessing
import os
import signal
import sys
import threading
import time
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from typing import TYPE_CHECKING, Protocol, TypeAlias

import loky

from netcascade._base import memory
from netcascade._base.arguments import is_number, whole
from netcascade.runner.batches import Pending, Pool, run_batch
from netcascade.runner.jobs import Job, new_flag
from netcascade.runner.remote import OnExecutor

if TYPE_CHECKING:
    from distributed import Client


class DaskClient(Protocol):
    """A ``distributed.Client``, described so that Dask need not be imported."""

    def nthreads(self) -> Mapping[str, int]:
        """Return the number of threads of each worker."""


Workers: TypeAlias = int | Executor | DaskClient | None
"""None for all cores, a count, a ``concurrent.futures`` executor or a Dask client."""

_IDLE_SECONDS = 60  # for which worker processes wait for another call
_WATCH_SECONDS = 0.5  # between their looks at whether the caller is still there
_WORTH_PROCESSES = 4_000_000  # nodes and arcs to build: a second or so, as is starting processes
_SLOW_TO_INTERRUPT = 1_000_000  # nodes and arcs in a graph on which one kernel call is as long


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
    return whole("workers", workers, 1)


def open_pool(jobs: Sequence[Job], workers: Workers) -> AbstractContextManager[Pool]:
    """Lend the workers for one run. When it ends, for whatever reason, they stop."""
    if client := _dask_client(workers):
        from netcascade.runner.cluster import on_cluster

        return on_cluster(jobs, client)
    count = worker_count(workers)
    if isinstance(workers, ThreadPoolExecutor):
        return _on_threads(jobs, workers, count, builds_here=False)
    if isinstance(workers, Executor):
        return nullcontext(OnExecutor(jobs, workers, count))
    count = _workers_that_fit(jobs, count, lower=workers is None)
    return (
        _own_processes(jobs, count) if _needs_processes(jobs, count) else _own_threads(jobs, count)
    )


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


def _needs_processes(jobs: Sequence[Job], count: int) -> bool:
    if multiprocessing.current_process().daemon:
        return False  # a worker of somebody's multiprocessing.Pool may not have children
    # A cascade costs far less than building its graph does.
    effort = sum(job.builds * (job.units + job.replicates // 32) for job in jobs)
    slow = any(job.builds > _SLOW_TO_INTERRUPT for job in jobs)
    return slow or (count > 1 and effort > _WORTH_PROCESSES)


class _Threads:
    """Threads share the jobs' arrays, and the flag that stops kernels."""

    batch_seconds, queue_depth = 0.0, 2

    def __init__(
        self, jobs: Sequence[Job], executor: Executor, slots: int, builds_here: bool
    ) -> None:
        self.jobs, self.executor, self.slots, self.builds_here = jobs, executor, slots, builds_here
        self.cancelled = new_flag()

    def submit(self, job: int, blocks: list[range], *, again: bool = False) -> Pending:
        arguments = self.jobs[job].work, blocks, self.cancelled
        if not (self.builds_here and self.jobs[job].builds):
            return self.executor.submit(run_batch, *arguments)
        # In the caller's own thread, Ctrl-C reaches igraph and the user's generator directly.
        future: Pending = Future()
        future.set_result(run_batch(*arguments))
        return future


@contextmanager
def _on_threads(
    jobs: Sequence[Job], executor: Executor, count: int, *, builds_here: bool
) -> Iterator[Pool]:
    pool = _Threads(jobs, executor, count, builds_here)
    try:
        yield pool
    finally:
        pool.cancelled[0] = 1


@contextmanager
def _own_threads(jobs: Sequence[Job], count: int) -> Iterator[Pool]:
    """Even one worker is a thread, so that the caller's stays free to notice Ctrl-C."""
    with (
        ThreadPoolExecutor(count, thread_name_prefix="netcascade") as executor,
        _on_threads(jobs, executor, count, builds_here=True) as pool,
    ):
        yield pool


_idle: dict[tuple[int, int], loky.ProcessPoolExecutor] = {}
"""The last run's processes, by their parent's id and their number. A run takes them out."""


class _Processes(OnExecutor):
    """Loky's processes, which need no ``__main__`` guard. Its reusable executor is the user's."""

    _executor: loky.ProcessPoolExecutor

    def __init__(self, jobs: Sequence[Job], count: int) -> None:
        super().__init__(jobs, _idle.pop((os.getpid(), count), None) or _start(count), count)

    def submit(self, job: int, blocks: list[range], *, again: bool = False) -> Pending:
        """Start new processes if one was killed, since loky then stops all the others."""
        with suppress(BrokenProcessPool):
            return super().submit(job, blocks, again=again)
        self.stop()
        self._executor = _start(self.slots)
        return super().submit(job, blocks, again=True)

    def stop(self) -> None:
        """End the processes at once."""
        self._executor.shutdown(kill_workers=True)

    def release(self) -> None:
        """Keep the processes for the next run, in place of any others."""
        if multiprocessing.parent_process():
            self._executor.shutdown()  # a child process cannot end before its own children have
        else:
            _idle.clear()  # loky ends the processes of an executor that nobody holds
            _idle[os.getpid(), self.slots] = self._executor


def _start(count: int) -> loky.ProcessPoolExecutor:
    return loky.ProcessPoolExecutor(
        count, timeout=_IDLE_SECONDS, initializer=_end_with_parent, initargs=(os.getpid(),)
    )


@contextmanager
def _own_processes(jobs: Sequence[Job], count: int) -> Iterator[Pool]:
    pool = _Processes(jobs, count)
    try:
        yield pool
    except BaseException:
        pool.stop()
        raise
    pool.release()


def _end_with_parent(parent: int) -> None:
    """Leave Ctrl-C, which a terminal sends to each worker too, to the parent; and end with it."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(_WATCH_SECONDS)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if os.name == "posix":  # where the child of a killed process is given another parent
        threading.Thread(target=watch, daemon=True).start()
