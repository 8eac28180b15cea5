"""A call of a public analysis: how its arguments arrive, and where its jobs run."""

import functools
import inspect
from collections.abc import Iterator
from typing import Any, NamedTuple, TypeVar, cast

from netcascade._base.arguments import Public, names_its_options
from netcascade.runner.checkpoint import Checkpoint, resumable
from netcascade.runner.jobs import Job, Plan, Total
from netcascade.runner.loop import execute, run
from netcascade.runner.pools import Workers

T = TypeVar("T")


def analysis(function: Public) -> Public:
    """Let a function's signature declare the options that it honours.

    Any other is refused by name. An iterator arrives as a list, since an argument may be read once
    for each graph. With the option ``checkpoint``, the function is `resumable`.
    """
    takes_checkpoint = "checkpoint" in inspect.signature(function).parameters
    inner = resumable(function) if takes_checkpoint else function

    def listed(value: Any) -> Any:
        return list(value) if isinstance(value, Iterator) else value

    @functools.wraps(function)
    def call(*args: Any, **kwargs: Any) -> Any:
        return inner(*map(listed, args), **{name: listed(v) for name, v in kwargs.items()})

    return names_its_options(cast(Public, call))


class Runner(NamedTuple):
    """The options that say where jobs run. By default that is here, with no bar and no file."""

    workers: Workers = 1
    progress: bool | None = False
    checkpoint: Checkpoint | None = None

    def run(self, *jobs: Job) -> list[Total]:
        """Run jobs on the way to a result, and return the total of each."""
        return run(jobs, **self._asdict())

    def execute(self, plan: Plan[T]) -> T:
        """Run the last jobs of an analysis, and return its result."""
        return execute(plan, **self._asdict())
