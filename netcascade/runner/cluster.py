"""Jobs on a Dask cluster. This is the only module that imports Dask.

Each worker is sent the pickled jobs once, and tasks only name them. Scattered data would be lost
with its workers, and would draw all tasks to those that hold it.
"""

import math
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

from distributed import Client, Worker, get_worker

from netcascade.runner.jobs import Job
from netcascade.runner.pools import Batch, Pending, Pool
from netcascade.runner.processes import BATCH_SECONDS, LoadedJobs, PickledJobs, require_version

_RECOUNT_SECONDS = 0.5  # between looks at which workers there are
_DELIVERY_WAIT_SECONDS = 1.0  # or a new worker would hand back the whole queue undone
_ADAPTIVE_SECONDS = 5  # of queued work, for each of which an adaptive cluster asks for a thread
_PIECE_BYTES = 2**26  # the scheduler holds a copy of a message for each worker that gets it


class DaskPool(Pool):
    """A cluster. Dask itself runs again whatever a lost worker had not finished."""

    batch_seconds = BATCH_SECONDS
    # With work for twice its threads in the queue, an adaptive cluster doubles up to its maximum.
    queue_depth = round(2 * _ADAPTIVE_SECONDS / BATCH_SECONDS)

    def __init__(self, jobs: Sequence[Job], client: Client) -> None:
        if client.status != "running":
            raise ValueError(f"workers is a Dask client that is {client.status}; make a new one.")
        super().__init__(client.get_executor(pure=False), slots=1)
        self.client, self._jobs = client, PickledJobs.of(jobs)
        self._threads: dict[str, int] = {}
        self._counted = -math.inf

    def refresh(self) -> None:
        """Count the threads, and send the jobs to new workers."""
        if time.monotonic() - self._counted >= _RECOUNT_SECONDS:
            known, self._threads = self._threads, self.client.nthreads()
            if self._threads.keys() - known.keys():
                self._deliver()
            self.slots, self._counted = max(sum(self._threads.values()), 1), time.monotonic()

    def submit(self, job: int, blocks: list[range], *, again: bool = False) -> Pending:
        """Start blocks on any worker."""
        if again:  # a worker has joined or restarted
            self._deliver()
        return self.executor.submit(_run, self._jobs.name, job, blocks)

    def close(self, *, failed: bool) -> None:
        """Stop the kernels, and free the jobs on all workers."""
        with suppress(Exception):  # the cluster may be gone, and the first error is the one to see
            self.client.run(_forget, self._jobs.name, on_error="ignore")

    def _deliver(self) -> None:
        """Send the jobs to the workers that lack them."""
        name, version, pickled = self._jobs
        for address, found in self._ask(_version_probe()).items():
            require_version(version, found, f"The Dask worker {address}")
        lacking = [address for address, has in self._ask(_has, name).items() if not has]
        for start in range(0, len(pickled), _PIECE_BYTES):
            if lacking:
                piece = PickledJobs(name, version, pickled[start : start + _PIECE_BYTES])
                lacking = list(self._ask(_receive, piece, start, len(pickled), workers=lacking))

    def _ask(
        self, function: Callable[..., object], *args: object, workers: list[str] | None = None
    ) -> dict[str, Any]:
        """Call a function on workers, and return the answers of those that are still there."""
        answers = self.client.run(function, *args, workers=workers, on_error="return")
        for answer in answers.values():
            if isinstance(answer, Exception) and not isinstance(answer, OSError):
                raise answer
        return {at: answer for at, answer in answers.items() if not isinstance(answer, OSError)}


def _version_probe() -> Callable[[], str | None]:
    """Return a function that is pickled by value, and so runs without netcascade too."""

    def version() -> str | None:
        try:
            return __import__("netcascade").__version__
        except ImportError:
            return None

    return version


# The rest runs on workers. Dask passes the worker itself for an argument named `dask_worker`.


def _jobs_on(worker: Worker) -> dict[str, bytearray | LoadedJobs]:
    """Return a worker's jobs by name: the bytes so far, until the last piece has come."""
    return vars(worker).setdefault("netcascade_jobs", {})


def _has(name: str, dask_worker: Worker) -> bool:
    return isinstance(_jobs_on(dask_worker).get(name), LoadedJobs)


def _receive(piece: PickledJobs, start: int, size: int, dask_worker: Worker) -> None:
    held = _jobs_on(dask_worker)
    received = held.get(piece.name) if start else bytearray()
    if isinstance(received, bytearray) and len(received) == start:
        received += piece.pickled
        whole = len(received) == size
        held[piece.name] = LoadedJobs(piece.version, received) if whole else received


def _run(name: str, job: int, blocks: list[range]) -> Batch | None:
    worker, deadline = get_worker(), time.monotonic() + _DELIVERY_WAIT_SECONDS
    while not _has(name, worker) and time.monotonic() < deadline:
        time.sleep(_DELIVERY_WAIT_SECONDS / 50)
    loaded = _jobs_on(worker).get(name)
    return loaded.run(job, blocks) if isinstance(loaded, LoadedJobs) else None


def _forget(name: str, dask_worker: Worker) -> None:
    if isinstance(loaded := _jobs_on(dask_worker).pop(name, None), LoadedJobs):
        loaded.cancelled[0] = 1
