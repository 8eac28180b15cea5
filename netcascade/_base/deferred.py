"""Results whose costly fields are built only if somebody reads them."""

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Self

from netcascade._base.result import Result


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
