"""Jobs in other processes: packed once, and kept by each worker that has unpacked them."""

import importlib
import io
import operator
import threading
import uuid
from collections.abc import Sequence
from concurrent.futures import Executor
from typing import NamedTuple, Self

import cloudpickle
import igraph as ig

from netcascade.runner.batches import Batch, Pending, run_batch
from netcascade.runner.jobs import Job, Work, new_flag

BATCH_SECONDS = 0.5
_SMALL_PARCEL = 2**16  # bytes; a parcel this small goes along with every batch


class Parcel(NamedTuple):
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


class Unpacked:
    """A parcel on a worker, which the first thread to need it opens."""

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


_latest: dict[str, Unpacked] = {}  # on a worker: the one parcel that it keeps


def _run_if_known(name: str, parcel: Parcel | None, job: int, blocks: list[range]) -> Batch | None:
    """Run a batch, or return None to ask for the parcel."""
    if (unpacked := _latest.get(name)) is None:
        if parcel is None:
            return None
        _latest.clear()
        unpacked = _latest[name] = Unpacked(parcel.version, parcel.pickled)
    return unpacked.run(job, blocks)


class OnExecutor:
    """An executor cannot address a worker, so one that lacks the parcel has to ask for it."""

    batch_seconds, queue_depth = BATCH_SECONDS, 2

    def __init__(self, jobs: Sequence[Job], executor: Executor, slots: int) -> None:
        self.slots, self._executor, self._parcel = slots, executor, Parcel.of(jobs)
        self._submitted = 0

    def submit(self, job: int, blocks: list[range], *, again: bool = False) -> Pending:
        """Send the parcel along with the first batch for each worker, and to any that ask."""
        self._submitted += 1
        along = again or self._submitted <= self.slots or len(self._parcel.pickled) <= _SMALL_PARCEL
        parcel = self._parcel if along else None
        return self._executor.submit(_run_if_known, self._parcel.name, parcel, job, blocks)
