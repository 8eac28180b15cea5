"""Jobs on a Dask cluster. This is the only module that imports Dask.

Each worker is sent the parcel of jobs once, and tasks only name it. Scattered data would be lost
with its workers, and would draw all tasks to those that hold it.
"""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any

from distributed import Client, get_worker

from netcascade.runner.batches import Batch, Pending, Pool
from netcascade.runner.jobs import Job
from netcascade.runner.remote import BATCH_SECONDS, Parcel, Unpacked, require_version

_RECOUNT = 2.0  # seconds between looks at how many workers there are
_PIECE = 2**26  # bytes; the scheduler holds a copy of a message for each worker that gets it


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

    def __init__(self, client: Client, parcel: Parcel) -> None:
        self.client, self.parcel = client, parcel
        self._executor = client.get_executor(pure=False)
        self._slots, self._counted = 1, -_RECOUNT

    @property
    def slots(self) -> int:
        if time.monotonic() - self._counted >= _RECOUNT:
            self._slots = max(sum(self.client.nthreads().values()), 1)
            self._counted = time.monotonic()
        return self._slots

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
        for start in range(0, len(pickled), _PIECE):
            if lacking:
                piece = Parcel(name, version, pickled[start : start + _PIECE])
                lacking = list(self._ask(_receive, piece, start, len(pickled), workers=lacking))

    def _ask(self, function: Callable[..., Any], *args: Any, workers: Any = None) -> dict[str, Any]:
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


def _shelf(worker: Any) -> dict[str, bytearray | Unpacked]:
    """Return a worker's parcels by name: the bytes so far, until the last piece has come."""
    return vars(worker).setdefault("netcascade_parcels", {})


def _has(name: str, dask_worker: Any) -> bool:
    return isinstance(_shelf(dask_worker).get(name), Unpacked)


def _receive(piece: Parcel, start: int, size: int, dask_worker: Any) -> None:
    shelf = _shelf(dask_worker)
    received = shelf.get(piece.name) if start else bytearray()
    if isinstance(received, bytearray) and len(received) == start:
        received += piece.pickled
        whole = len(received) == size
        shelf[piece.name] = Unpacked(piece.version, received) if whole else received


def _run(name: str, job: int, blocks: list[range]) -> Batch | None:
    unpacked = _shelf(get_worker()).get(name)
    return unpacked.run(job, blocks) if isinstance(unpacked, Unpacked) else None


def _forget(name: str, dask_worker: Any) -> None:
    if isinstance(unpacked := _shelf(dask_worker).pop(name, None), Unpacked):
        unpacked.cancelled[0] = 1
