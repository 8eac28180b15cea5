"""Starting, saving and resuming the run of one call."""

import functools
import inspect
import os
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any, TypeAlias, cast

from netcascade._base.arguments import Public, names_its_options
from netcascade._base.errors import some
from netcascade._base.streams import STREAMS_VERSION, as_seed
from netcascade._version import __version__
from netcascade.runner.checkpoint import codec, file
from netcascade.runner.checkpoint.fingerprint import fingerprint
from netcascade.runner.jobs import Job, Ledger, Total

CheckpointLike: TypeAlias = "str | os.PathLike[str] | Checkpoint | None"
"""A path. Inside a function that is `resumable`, the open checkpoint."""

_INTERVAL = 1.0  # seconds between saves
_WAIT_PER_SAVE = 5  # the wait for the next save is at least this many times what the last one took
_MAY_CHANGE = ("replicates", "rng", "workers", "progress", "checkpoint")


@names_its_options
def read_checkpoint(path: str | os.PathLike[str]) -> Any:
    """Return the finished part of a run, as the function that wrote the checkpoint returns it.

    The run may be finished, killed or still going. Later releases read the same file.

    Examples
    --------
    >>> path = getfixture("tmp_path") / "run.npz"
    >>> table = nc.sweep(ig.Graph.Famous("Zachary"), 0.5, p=0.2, checkpoint=path)
    >>> nc.read_checkpoint(path).equals(table)
    True
    """
    path = _as_path(path, "path")
    contents = file.load(path)
    if not contents.result:
        raise ValueError(
            f"The checkpoint {path} has no finished part yet. The call that wrote it resumes it."
        )
    with file.blaming(path):
        return codec.unpack(contents.result)


def resumable(analysis: Public) -> Public:
    """Make an analysis with the options ``checkpoint`` and ``rng`` resume from a file.

    It is handed the seed and an open `Checkpoint` in their place, to pass on to the runner. All
    its other arguments are fingerprinted here, so that none can be forgotten.
    """
    signature = inspect.signature(analysis)

    @functools.wraps(analysis)
    def resuming(*args: Any, **kwargs: Any) -> Any:
        if kwargs.get("checkpoint") is None or isinstance(kwargs["checkpoint"], Checkpoint):
            return analysis(*args, **kwargs)
        path, given = _as_path(kwargs["checkpoint"], "checkpoint"), {}
        for name, value in signature.bind(*args, **kwargs).arguments.items():
            given[name] = list(value) if isinstance(value, Iterator) else value
        with file.locked(path):
            checkpoint = Checkpoint(
                path, analysis.__name__, _digests(signature, given), kwargs.get("rng")
            )
            result = analysis(**given | {"rng": checkpoint.seed, "checkpoint": checkpoint})
            checkpoint.close(result)
        return result

    return cast(Public, resuming)


def _digests(signature: inspect.Signature, given: dict[str, Any]) -> dict[str, str]:
    """Leave defaults out, so that an option that a later release adds changes nothing."""
    digests = {}
    for name in given.keys() - _MAY_CHANGE:
        default = signature.parameters[name].default
        defaults = [default, type(given[name])()] if name == "rule" else [default]
        if (digest := fingerprint(given[name])) not in map(fingerprint, defaults):
            digests[name] = digest
    return dict(sorted(digests.items()))


def _as_path(path: Any, argument: str) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"{argument} must be the path of a file, not {path!r}.")
    return Path(path).expanduser().resolve()


class Checkpoint:
    """The file of one call. Each time that the call runs jobs is a stage, with a ledger a job."""

    def __init__(self, path: Path, function: str, arguments: dict[str, str], rng: Any) -> None:
        self._path = path
        self._header: dict[str, Any] = {
            "function": function,
            "arguments": arguments,
            "seed": as_seed(rng),
            "streams": STREAMS_VERSION,
            "version": __version__,
            "replicates": 0,
        }
        self._stages: list[list[tuple[list[float], Ledger]]] = []
        self._result: codec.Packed = {}
        if path.exists():
            self._resume(file.load(path), any_seed=rng is None)
        self._stage = -1
        self._jobs: Sequence[Job] = ()
        self._finish: Callable[[list[Total]], object] | None = None
        self._saved_at = 0
        self._save_due = time.monotonic() + _INTERVAL
        self._result_due = 0.0

    @property
    def seed(self) -> int:
        """The seed of the call."""
        return self._header["seed"]

    def _resume(self, contents: file.Contents, *, any_seed: bool) -> None:
        stored, own = contents.header, self._header
        with file.blaming(self._path):
            differing = sorted(dict(stored["arguments"].items() ^ own["arguments"].items()))
            reasons = {
                f"nc.{stored['function']}, not of nc.{own['function']}": (
                    stored["function"] != own["function"]
                ),
                f"a call that differs in {some(differing, limit=20)}": differing,
                f"the seed rng={stored['seed']}, not of {own['seed']}": (
                    stored["seed"] != own["seed"] and not any_seed
                ),
                f"netcascade {stored['version']}, whose random streams are not this version's": (
                    stored["streams"] != own["streams"]
                ),
            }
            own.update(seed=stored["seed"], replicates=stored["replicates"])
        for reason, holds in reasons.items():
            if holds:
                raise self._refusal(f"is of {reason}")
        with file.blaming(self._path):
            self._stages, self._result = codec.unpack(contents.state), contents.result

    def _refusal(self, reason: str) -> ValueError:
        return ValueError(
            f"The checkpoint {self._path} {reason}. It was left as it is: nc.read_checkpoint "
            "reads it, and another file starts afresh."
        )

    def begin(
        self, jobs: Sequence[Job], finish: Callable[[list[Total]], object] | None
    ) -> list[Ledger]:
        """Start the next stage, and return how far each of its jobs has come."""
        self._stage += 1
        stored = self._stages[self._stage] if self._stage < len(self._stages) else []
        entries = []
        for place, job in enumerate(jobs):
            cut = [job.block, job.replicates / max(job.units, 1)]
            stored_cut, ledger = stored[place] if place < len(stored) else (cut, Ledger())
            if (finished := round(ledger.done * stored_cut[1])) > job.replicates:
                raise self._refusal(
                    f"has {finished:,} replicates, more than the {job.replicates:,} asked for"
                )
            # More replicates on as many shared graphs fall on other graphs, so they start anew.
            entries.append((cut, ledger if cut == stored_cut else Ledger()))
            entries[-1][1].reopen(job)
        self._jobs, self._finish = jobs, finish
        if any(ledger.done < job.units for job, (_, ledger) in zip(jobs, entries, strict=True)):
            self._stages[self._stage :] = [entries]  # later stages built on this one as it was
        elif self._stage == len(self._stages):
            self._stages.append(entries)
        self._saved_at = sum(ledger.done for _, ledger in entries)
        return [ledger for _, ledger in entries]

    def save_if_due(self) -> None:
        """Save new work about once a second, and the first result as soon as there is one."""
        ledgers = [ledger for _, ledger in self._stages[self._stage]]
        done, now = sum(ledger.done for ledger in ledgers), time.monotonic()
        has_result = self._finish is not None and all(ledger.done for ledger in ledgers)
        first = has_result and not self._result
        if done == self._saved_at or not (first or now >= self._save_due):
            return
        # A longer run that had to start anew does not replace a result with a poorer one.
        replicates = self._replicates()
        if has_result and now >= self._result_due and replicates > self._header["replicates"]:
            assert self._finish is not None
            with warnings.catch_warnings(action="ignore"):  # they are given once, at the end
                totals = list(map(Ledger.total, ledgers, self._jobs))
                self._keep(self._finish(totals))
            self._result_due = _after(now)
        start = time.monotonic()
        self._save()
        self._saved_at, self._save_due = done, _after(start, _INTERVAL)

    def close(self, result: object) -> None:
        """Save the finished run, unless the file holds it already."""
        stored = self._header["replicates"], fingerprint(self._result)
        self._keep(result)
        if stored != (self._header["replicates"], fingerprint(self._result)):
            self._save()

    def _replicates(self) -> int:
        """Count the finished replicates of all jobs in all stages."""
        entries = (entry for stage in self._stages for entry in stage)
        return sum(round(ledger.done * cut[1]) for cut, ledger in entries)

    def _keep(self, result: object) -> None:
        self._result, self._header["replicates"] = codec.pack(result), self._replicates()

    def _save(self) -> None:
        file.save(self._path, file.Contents(self._header, codec.pack(self._stages), self._result))


def _after(start: float, least: float = 0.0) -> float:
    """Return when something that began at `start`, and has just ended, may be done again."""
    now = time.monotonic()
    return now + max(least, _WAIT_PER_SAVE * (now - start))
