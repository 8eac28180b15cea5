"""Jobs in other processes: pickled once, and kept by each worker that has loaded them."""

import importlib
import io
import multiprocessing
import operator
import os
import signal
import threading
import time
import uuid
from collections.abc import Sequence
from concurrent.futures import Executor
from concurrent.futures.process import BrokenProcessPool
from contextlib import suppress
from typing import NamedTuple, Self

import cloudpickle
import igraph as ig
import loky

from netcascade.runner.jobs import Job, Work, new_flag
from netcascade.runner.pools import Batch, Pending, Pool, run_batch

BATCH_SECONDS = 0.5
_SMALL_PICKLE = 2**16  # bytes; jobs this small go along with every batch
_IDLE_SECONDS = 60  # for which worker processes wait for another call
_WATCH_SECONDS = 0.5  # between their looks at whether the caller is still there


class PickledJobs(NamedTuple):
    """The work of all jobs. They are pickled together, so a graph that they share goes once."""

    name: str
    version: str
    pickled: bytes

    @classmethod
    def of(cls, jobs: Sequence[Job]) -> Self:
        """Pack jobs with cloudpickle, which takes a notebook's lambdas too."""
        _Pickler(file := io.BytesIO()).dump([job.work for job in jobs])
        return cls(f"netcascade-{uuid.uuid4().hex}", _version(), file.getvalue())


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    """igraph cannot pickle the vertices that users pick from a graph, but it can the graph."""

    def reducer_override(self, value: object) -> object:
        if isinstance(value, ig.VertexSeq):
            return ig.VertexSeq, (value.graph, value.indices)
        if isinstance(value, ig.Vertex):
            return operator.getitem, (value.graph.vs[[value.index]], 0)
        return super().reducer_override(value)


class LoadedJobs:
    """Jobs on a worker, which the first thread to need them unpickles."""

    def __init__(self, version: str, pickled: bytes | bytearray) -> None:
        self.cancelled = new_flag()
        self._version, self._pickled = version, pickled
        self._works: list[Work] = []
        self._lock = threading.Lock()

    def run(self, job: int, blocks: list[range]) -> Batch:
        """Run blocks of the job with this number."""
        require_version(self._version, _version(), "A worker")
        with self._lock:
            if self._pickled:
                self._works, self._pickled = cloudpickle.loads(self._pickled), b""
        return run_batch(self._works[job], blocks, self.cancelled)


def require_version(wanted: str, found: str | None, worker: str) -> None:
    """Refuse a worker whose random streams or summaries may not be this version's."""
    if found != wanted:
        has = f"netcascade {found}" if found else "no netcascade"
        raise ValueError(
            f"{worker} has {has}, but this process has version {wanted}. Install the same "
            "version on all workers."
        )


def _version() -> str:
    return importlib.import_module("netcascade").__version__


_latest: dict[str, LoadedJobs] = {}  # on a worker: the jobs of the latest run


def _run_if_known(
    name: str, jobs: PickledJobs | None, job: int, blocks: list[range]
) -> Batch | None:
    """Run a batch, or return None to ask for the jobs."""
    if (loaded := _latest.get(name)) is None:
        if jobs is None:
            return None
        _latest.clear()
        loaded = _latest[name] = LoadedJobs(jobs.version, jobs.pickled)
    return loaded.run(job, blocks)


class ProcessPool(Pool):
    """An executor cannot address a worker, so one that lacks the jobs has to ask for them."""

    batch_seconds = BATCH_SECONDS

    def __init__(self, jobs: Sequence[Job], executor: Executor, slots: int) -> None:
        super().__init__(executor, slots)
        self._jobs, self._submitted = PickledJobs.of(jobs), 0

    def submit(self, job: int, blocks: list[range], *, again: bool = False) -> Pending:
        """Send the jobs along with the first batch for each worker, and to any that ask."""
        self._submitted += 1
        along = again or self._submitted <= self.slots or len(self._jobs.pickled) <= _SMALL_PICKLE
        jobs = self._jobs if along else None
        return self.executor.submit(_run_if_known, self._jobs.name, jobs, job, blocks)


_idle: dict[tuple[int, int], loky.ProcessPoolExecutor] = {}
"""The last run's processes, by their parent's id and their number. A run takes them out."""


class OwnProcessPool(ProcessPool):
    """Loky's processes, which need no ``__main__`` guard. Its reusable executor is the user's."""

    executor: loky.ProcessPoolExecutor

    def __init__(self, jobs: Sequence[Job], count: int) -> None:
        super().__init__(jobs, _idle.pop((os.getpid(), count), None) or _start(count), count)

    @staticmethod
    def are_idle(count: int) -> bool:
        """Tell whether so many processes are left from the last run."""
        return (os.getpid(), count) in _idle

    def submit(self, job: int, blocks: list[range], *, again: bool = False) -> Pending:
        """Start new processes if one was killed, since loky then stops all the others."""
        with suppress(BrokenProcessPool):
            return super().submit(job, blocks, again=again)
        self.executor.shutdown(kill_workers=True)
        self.executor = _start(self.slots)
        return super().submit(job, blocks, again=True)

    def close(self, *, failed: bool) -> None:
        """Keep the processes for the next run, in place of any others, or else end them."""
        # A child process cannot end before its own children have.
        if failed or multiprocessing.parent_process():
            self.executor.shutdown(kill_workers=failed)
        else:
            _idle.clear()  # loky ends the processes of an executor that nobody holds
            _idle[os.getpid(), self.slots] = self.executor


def _start(count: int) -> loky.ProcessPoolExecutor:
    return loky.ProcessPoolExecutor(
        count, timeout=_IDLE_SECONDS, initializer=_end_with_parent, initargs=(os.getpid(),)
    )


def _end_with_parent(parent: int) -> None:
    """Leave Ctrl-C, which a terminal sends to each worker too, to the parent; and end with it."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(_WATCH_SECONDS)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if os.name == "posix":  # where the child of a killed process is given another parent
        threading.Thread(target=watch, daemon=True).start()
