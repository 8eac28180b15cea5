"""Starting, saving and resuming the run of one call."""

import os
import time
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from netcascade._base.arguments import checks_keywords
from netcascade._base.errors import format_values, warn
from netcascade._base.results import Result
from netcascade._base.streams import STREAMS_VERSION, Rng, as_seed
from netcascade._version import __version__
from netcascade.runner.checkpoint import codec, file, version_1
from netcascade.runner.checkpoint.fingerprint import (
    changed_options,
    fingerprint,
    is_function,
    own_class,
    walk,
)
from netcascade.runner.jobs import Job, Ledger, Total
from netcascade.runner.provenance import Record, stamped

_INTERVAL = 1.0  # seconds between saves
_WAIT_PER_SAVE = 5  # the wait for the next save is at least this many times what the last one took
_MAY_CHANGE = ("replicates", "rng", "workers", "progress", "checkpoint")


@checks_keywords
def read_checkpoint(path: str | os.PathLike[str]) -> pd.DataFrame | pd.Series | Result:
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
    with file.reporting_damage(path):
        return codec.unpack(contents.result)


@contextmanager
def open_checkpoint(
    function: str, arguments: Mapping[str, Any], defaults: Mapping[str, Any]
) -> Iterator["Checkpoint"]:
    """Lock and open a call's file. All arguments are digested here, so none can be forgotten."""
    path = _as_path(arguments["checkpoint"], "checkpoint")
    deciding = {
        name: _Argument(arguments[name], defaults[name])
        for name in sorted(arguments.keys() - _MAY_CHANGE)
    }
    with file.locked(path) as lock_error:
        yield Checkpoint(path, function, deciding, arguments["rng"], lock_error)


class _Argument(NamedTuple):
    value: object
    default: object


def _digests(arguments: dict[str, _Argument], digest: Callable[[object], str]) -> dict[str, str]:
    """Leave defaults out, so that an option that a later release adds changes nothing."""
    with warnings.catch_warnings(action="ignore"):  # the analysis gives them, once
        return {
            name: found
            for name, (value, default) in arguments.items()
            if (found := digest(value)) != digest(default)
            and not (own_class(value) == "Rule" and not changed_options(value))
        }


def _as_path(path: object, argument: str) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"{argument} must be the path of a file, not {path!r}.")
    return Path(path).expanduser().resolve()


class Checkpoint:
    """The file of one call. Each time that the call runs jobs is a stage, with a ledger a job.

    Attributes
    ----------
    record
        The provenance of the call, for the finished parts that are saved on the way.
    """

    def __init__(
        self,
        path: Path,
        function: str,
        arguments: dict[str, _Argument],
        rng: Rng,
        lock_error: OSError | None,
    ) -> None:
        self._path, self._lock_error = path, lock_error
        self.record: Record = {"parameters": {}}
        self._header: dict[str, Any] = {
            "function": function,
            "format_version": file.FORMAT_VERSION,
            "arguments": _digests(arguments, fingerprint),
            "outcomes": {},
            "revisions": {},
            "seed": as_seed(rng),
            "streams": STREAMS_VERSION,
            "version": __version__,
            "replicates": 0,
        }
        self._stages: list[list[tuple[list[float], Ledger]]] = []
        self._result: codec.Packed = {}
        self._unidentified = {
            name for name, (value, _) in arguments.items() if any(map(is_function, walk(value)))
        }
        if path.exists():
            self._resume(file.load(path), arguments, any_seed=rng is None)
        self._replicates_found = self._header["replicates"] if self._result else None
        self._stage, self._has_other_draws = -1, False
        self._jobs: Sequence[Job] = ()
        self._finish: Callable[[list[Total]], object] | None = None
        self._saved_at = 0
        self._save_due = time.monotonic() + _INTERVAL
        self._result_due = 0.0

    @property
    def seed(self) -> int:
        """The seed of the call."""
        return self._header["seed"]

    def __fspath__(self) -> str:
        return str(self._path)

    def require_revision(self, method: str, revision: int) -> None:
        """Refuse work that was saved before a method last changed. Call it before any job runs.

        A method is at revision 1 until it comes to give other results for the same arguments.
        """
        if self._stages and self._header["revisions"].get(method, 1) != revision:
            raise self._refusal(f"is of another release, whose {method} differs from this one's")
        self._header["revisions"][method] = revision

    def identify(self, argument: str, outcome: object) -> None:
        """Know an argument that holds functions by what they gave. Call it before any job runs."""
        digest = fingerprint(outcome)
        if self._header["outcomes"].setdefault(argument, digest) != digest:
            raise self._refusal(f"is of a call that differs in {argument!r}")
        self._unidentified.discard(argument)

    def _resume(
        self, contents: file.Contents, arguments: dict[str, _Argument], *, any_seed: bool
    ) -> None:
        stored, own = contents.header, self._header
        is_version_1 = stored["format_version"] == 1
        digests = _digests(arguments, version_1.digest) if is_version_1 else own["arguments"]
        with file.reporting_damage(self._path):
            differing = sorted(dict(stored["arguments"].items() ^ digests.items()))
            if is_version_1 and "thresholds" in set(differing) & set(digests) and contents.result:
                result = codec.unpack(contents.result)
                if version_1.has_labels_of(result, arguments["thresholds"].value):
                    differing.remove("thresholds")
            reasons = {
                f"nc.{stored['function']}, not of nc.{own['function']}": (
                    stored["function"] != own["function"]
                ),
                f"a call that differs in {format_values(differing, limit=20)}": differing,
                f"the seed rng={stored['seed']}, not of {own['seed']}": (
                    stored["seed"] != own["seed"] and not any_seed
                ),
                f"netcascade {stored['version']}, whose random streams are not this version's": (
                    stored["streams"] != own["streams"]
                ),
            }
            own.update({key: stored[key] for key in ("format_version", "seed", "replicates")})
            own["outcomes"] = {} if is_version_1 else dict(stored["outcomes"])
            own["revisions"] = dict(stored.get("revisions", {}))
        for reason, holds in reasons.items():
            if holds:
                raise self._refusal(f"is of {reason}")
        with file.reporting_damage(self._path):
            self._stages, self._result = codec.unpack(contents.state), contents.result
        if is_version_1 and (weak := [n for n in digests if version_1.is_weak(arguments[n].value)]):
            warn(
                f"The checkpoint {self._path} is from netcascade {stored['version']}, which could "
                "miss a change in a function or a SciPy distribution. It is resumed; if you have "
                f"changed {format_values(weak)} since, name another file."
            )

    def _refusal(self, reason: str) -> ValueError:
        return ValueError(
            f"The checkpoint {self._path} {reason}. It was left as it is: nc.read_checkpoint "
            "reads it, and another file starts afresh."
        )

    def begin(
        self, jobs: Sequence[Job], finish: Callable[[list[Total]], object] | None
    ) -> list[tuple[Job, Ledger]]:
        """Start the next stage, and return each job as it is to run, with how far it has come."""
        assert not self._unidentified, "the analysis calls identify for a user's functions"
        self._stage += 1
        stored = self._stages[self._stage] if self._stage < len(self._stages) else []
        started = [
            self._continued(job, *stored[place]) if place < len(stored) else (job, Ledger())
            for place, job in enumerate(jobs)
        ]
        entries = [
            ([job.block, _per_unit(job), job.stream_version], ledger) for job, ledger in started
        ]
        self._jobs, self._finish = [job for job, _ in started], finish
        if any(ledger.done < job.units for job, ledger in started):
            if self._has_other_draws:
                raise self._refusal(
                    "holds graphs from the random streams of another release, which this one "
                    "cannot add to"
                )
            if self._lock_error:
                raise self._lock_error
            self._stages[self._stage :] = [entries]  # later stages built on this one as it was
        elif self._stage == len(self._stages):
            self._stages.append(entries)
        self._saved_at = sum(ledger.done for _, ledger in started)
        return started

    def _continued(self, job: Job, sizes: list[float], ledger: Ledger) -> tuple[Job, Ledger]:
        """Go on in blocks of the stored size, which another release may have chosen."""
        block, per_unit, stream_version = (*sizes, 1)[:3]  # release 0.1.0 stored none
        self._has_other_draws |= stream_version != job.stream_version and ledger.done > 0
        if (finished := round(ledger.done * per_unit)) > job.replicates:
            raise self._refusal(
                f"has {finished:,} replicates, more than the {job.replicates:,} asked for"
            )
        as_stored = replace(job, block=int(block))
        ledger.reopen(as_stored)
        # More replicates on as many shared graphs fall on other graphs, so they start anew.
        if per_unit != _per_unit(job) or not ledger.done:
            return job, Ledger()
        return as_stored, ledger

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
                self._keep(stamped(self._finish(totals), self.record))
            self._result_due = _next_due(now)
        start = time.monotonic()
        self._save()
        self._saved_at, self._save_due = done, _next_due(start, _INTERVAL)

    def close(self, result: object) -> None:
        """Save the finished run, unless the file holds it already."""
        stored = fingerprint(self._result)
        self._keep(result)
        if self._header["replicates"] != self._replicates_found:
            self._save()
        elif self._header["format_version"] > 1 and fingerprint(self._result) != stored:
            # The same work gave another table, as with other labels. No work is lost without it.
            with suppress(OSError):
                self._save()

    def _replicates(self) -> int:
        """Count the finished replicates of all jobs in all stages."""
        entries = (entry for stage in self._stages for entry in stage)
        return sum(round(ledger.done * per_unit) for (_, per_unit, *_), ledger in entries)

    def _keep(self, result: object) -> None:
        self._result, self._header["replicates"] = codec.pack(result), self._replicates()

    def _save(self) -> None:
        if self._lock_error:
            raise self._lock_error
        file.save(self._path, file.Contents(self._header, codec.pack(self._stages), self._result))


def _per_unit(job: Job) -> float:
    return job.replicates / max(job.units, 1)


def _next_due(start: float, least: float = 0.0) -> float:
    """Return when something that began at `start`, and has just ended, may be done again."""
    now = time.monotonic()
    return now + max(least, _WAIT_PER_SAVE * (now - start))
