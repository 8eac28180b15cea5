"""Jobs on a Dask cluster. This is the only module that imports Dask.

Each worker is sent the parcel of jobs once, and tasks only name it. Scattered data would be lost
with its workers, and would draw all tasks to those that hold it.
"""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any

from distributed import Client, Worker, get_worker

from netcascade.runner.batches import Batch, Pending, Pool
from netcascade.runner.jobs import Job
from netcascade.runner.remote import BATCH_SECONDS, Parcel, Unpacked, require_version

_RECOUNT_SECONDS = 0.5  # between looks at which workers there are
_PARCEL_WAIT_SECONDS = 1.0  # or a new worker would hand back the whole queue undone
_ADAPTIVE_SECONDS = 5  # of queued work, for each of which an adaptive cluster asks for a thread
_PIECE_BYTES = 2**26  # the scheduler holds a copy of a message for each worker that gets it


@contextmanager
def on_cluster(jobs: Sequence[Job], client: Client) -> Iterator[Pool]:
    """Lend a cluster. Dask itself runs again whatever a lost worker had not finished."""
    if client.status != "running":
        raise ValueError(f"workers is a Dask client that is {client.status}; make a new one.")
    cluster = _Cluster(client, Parcel.of(jobs))
    try:
        cluster.deliver()
        yield cluster
    finally:
        with suppress(Exception):  # the cluster may be gone, and the first error is the one to see
            client.run(_forget, cluster.parcel.name, on_error="ignore")


class _Cluster:
    batch_seconds = BATCH_SECONDS
    # With work for twice its threads in the queue, an adaptive cluster doubles up to its maximum.
    queue_depth = round(2 * _ADAPTIVE_SECONDS / BATCH_SECONDS)

    def __init__(self, client: Client, parcel: Parcel) -> None:
        self.client, self.parcel = client, parcel
        self._executor = client.get_executor(pure=False)
        self._threads: dict[str, int] = client.nthreads()
        self._counted = time.monotonic()

    @property
    def slots(self) -> int:
        if time.monotonic() - self._counted >= _RECOUNT_SECONDS:
            known, self._threads = self._threads, self.client.nthreads()
            if self._threads.keys() - known.keys():
                self.deliver()
            self._counted = time.monotonic()
        return max(sum(self._threads.values()), 1)

    def submit(self, job: int, blocks: list[range], *, again: bool = False) -> Pending:
        if again:  # a worker has joined or restarted
            self.deliver()
        return self._executor.submit(_run, self.parcel.name, job, blocks)

    def deliver(self) -> None:
        """Send the parcel to the workers that lack it."""
        name, version, pickled = self.parcel
        for address, found in self._ask(_version_probe()).items():
            require_version(version, found, f"The Dask worker {address}")
        lacking = [address for address, has in self._ask(_has, name).items() if not has]
        for start in range(0, len(pickled), _PIECE_BYTES):
            if lacking:
                piece = Parcel(name, version, pickled[start : start + _PIECE_BYTES])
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


def _parcels(worker: Worker) -> dict[str, bytearray | Unpacked]:
    """Return a worker's parcels by name: the bytes so far, until the last piece has come."""
    return vars(worker).setdefault("netcascade_parcels", {})


def _has(name: str, dask_worker: Worker) -> bool:
    return isinstance(_parcels(dask_worker).get(name), Unpacked)


def _receive(piece: Parcel, start: int, size: int, dask_worker: Worker) -> None:
    parcels = _parcels(dask_worker)
    received = parcels.get(piece.name) if start else bytearray()
    if isinstance(received, bytearray) and len(received) == start:
        received += piece.pickled
        whole = len(received) == size
        parcels[piece.name] = Unpacked(piece.version, received) if whole else received


def _run(name: str, job: int, blocks: list[range]) -> Batch | None:
    worker, deadline = get_worker(), time.monotonic() + _PARCEL_WAIT_SECONDS
    while not _has(name, worker) and time.monotonic() < deadline:
        time.sleep(_PARCEL_WAIT_SECONDS / 50)
    unpacked = _parcels(worker).get(name)
    return unpacked.run(job, blocks) if isinstance(unpacked, Unpacked) else None


def _forget(name: str, dask_worker: Worker) -> None:
    if isinstance(unpacked := _parcels(dask_worker).pop(name, None), Unpacked):
        unpacked.cancelled[0] = 1
