"""How a fit or a chain, which runs one task after another, shows a bar or is stopped."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import TypeAlias

from netcascade.runner import Flag
from netcascade.runner.progress import progress_bar

Task: TypeAlias = Callable[[], None]
Run: TypeAlias = Callable[[Sequence[Task]], None]
"""Runs the next tasks in order."""


@contextmanager
def with_bar(progress: bool | None, unit: str, groups: int) -> Iterator[Callable[[int], Run]]:
    """Lend the way to run each group's tasks under one bar, which grows as tasks become known."""
    with progress_bar(0, progress, unit) as bar:

        def run(tasks: Sequence[Task]) -> None:
            bar.total += len(tasks)
            for task in tasks:
                task()
                bar.update()

        def for_group(group: int) -> Run:
            if groups > 1:
                bar.set_description(f"Group {group + 1} of {groups}", refresh=False)
            return run

        yield for_group


def until_cancelled(cancelled: Flag) -> Run:
    """Return the way to run tasks within a job of the runner."""

    def run(tasks: Sequence[Task]) -> None:
        for task in tasks:
            if not cancelled[0]:
                task()

    return run
