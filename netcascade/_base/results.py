"""Result classes: how they show in a notebook, build costly fields late, and enter checkpoints."""

import html
from collections.abc import Callable, Mapping
from functools import partial
from typing import TYPE_CHECKING, Self, TypeVar

import pandas as pd

_ROWS = 6

T = TypeVar("T", bound=type)

STORABLE: dict[str, type] = {}
"""The dataclasses that a checkpoint may hold, by name. Reading one never builds anything else."""


class Result:
    """A base for dataclasses whose `repr` is one short summary."""

    def _repr_html_(self) -> str:
        """Show the summary, and each table folded up under its name."""
        tables = "".join(
            f"<details><summary><code>.{name}</code></summary>"
            f"{table.to_html(max_rows=_ROWS, show_dimensions=True)}</details>"
            for name, table in vars(self).items()
            if isinstance(table, pd.DataFrame)
        )
        return f"<pre>{html.escape(repr(self))}</pre>{tables}"

    def _for_each_table(self, action: Callable[[pd.DataFrame], None]) -> None:
        """Change the tables in place, also those of results within this one."""
        for value in vars(self).values():
            if isinstance(value, pd.DataFrame):
                action(value)
            elif isinstance(value, Result):
                value._for_each_table(action)


class DeferredResult(Result):
    """A base for frozen dataclasses. To `vars`, copies and pickles, all fields are just there."""

    # A slot keeps the functions that build missing fields out of the instance's dict.
    __slots__ = ("_builders",)
    _builders: dict[str, Callable[[], object]]

    @classmethod
    def _deferring(cls, builders: Mapping[str, Callable[[], object]], **fields: object) -> Self:
        """Make a result from some of its fields, and a function for each of the others."""
        result = object.__new__(cls)
        for name, value in {**fields, "_builders": dict(builders)}.items():
            object.__setattr__(result, name, value)
        return result

    def _for_each_table(self, action: Callable[[pd.DataFrame], None]) -> None:
        """Wait with each table until it is built. All of them must be deferred."""

        def build_and_act(build: Callable[[], object]) -> object:
            action(table := build())
            return table

        self._builders.update(
            {name: partial(build_and_act, b) for name, b in self._builders.items()}
        )

    def _build(self, name: str) -> None:
        if build := getattr(self, "_builders", {}).get(name):
            super().__dict__.setdefault(name, build())  # of two threads, the first wins
            self._builders.pop(name, None)

    if not TYPE_CHECKING:  # which would take these to allow any attribute

        def __getattr__(self, name: str) -> object:
            if name != "_builders":
                self._build(name)
            return object.__getattribute__(self, name)

        @property
        def __dict__(self) -> dict[str, object]:
            for name in list(getattr(self, "_builders", ())):
                self._build(name)
            return super().__dict__

    def __getstate__(self) -> dict[str, object]:
        return vars(self)


def storable(kind: T) -> T:
    """Let checkpoints hold a dataclass.

    Its name and its fields are then part of the file format: a field may be added, with a
    default, but none may be renamed or dropped without a migration.
    """
    STORABLE[kind.__name__] = kind
    return kind
