"""Refuse input that can be read in several ways, and give the call that reads it each way."""

import functools
import os
from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeAlias, cast

from netcascade._base.arguments import Public
from netcascade._base.errors import FormatError

Reading: TypeAlias = Mapping[str, object] | str
"""The options to add to a call; or another call, in which ``FILE`` stands for the input.

The option ``table`` takes the place of the input.
"""


class Code(str):
    """An option's value that is shown as the Python code it holds."""

    def __repr__(self) -> str:
        return str(self)


class AmbiguityError(FormatError):
    """The input fits no convention. `readings` has a way out for each thing that may be meant."""

    def __init__(self, doubt: str, readings: Mapping[str, Reading] | None = None) -> None:
        super().__init__(doubt)
        self.doubt, self.readings = doubt, dict(readings or {})
        self.is_located = False

    def locate(self, name: str, first_rows: Sequence[str]) -> None:
        """Name the input and show how it begins, unless that has been done."""
        if not self.is_located:
            rows = "".join(f"\n    {row[:80]}{'...' * (len(row) > 80)}" for row in first_rows)
            self.doubt = f"{name}: {self.doubt}" + (rows and f" It begins:{rows}")
            self.args, self.is_located = (self.doubt,), True

    def suggest(self, spell: Callable[[Reading], str]) -> None:
        """End the message with each reading, as `spell` writes it."""
        ways = (f"If {meaning}:\n    {spell(way)}" for meaning, way in self.readings.items())
        self.args = ("\n".join([self.doubt, *ways]),)

    def suggest_calls(self, function: str, inputs: Sequence[object], given: Mapping) -> None:
        """End the message with calls of `function` that keep the options already `given`."""

        def spell(reading: Reading) -> str:
            if isinstance(reading, str):
                return reading.replace("FILE", _shown(inputs[0], "frame"), 1)
            merged = {**given, **reading}
            shown = map(_shown, [merged.pop("table", inputs[0]), *inputs[1:]], ("frame", "graph"))
            options = [f"{key}={_shown(value, key)}" for key, value in merged.items()]
            return f"nc.{function}({', '.join([*shown, *options])})"

        self.suggest(spell)


def suggests_calls(reader: Public) -> Public:
    """Let a public reader's `AmbiguityError` end with calls that are ready to paste."""

    @functools.wraps(reader)
    def wrapper(*inputs: Any, **options: Any) -> Any:
        try:
            return reader(*inputs, **options)
        except AmbiguityError as error:
            named = [options.pop(key) for key in ("path", "table", "graph") if key in options]
            error.suggest_calls(reader.__name__, [*inputs, *named], options)
            raise

    return cast(Public, wrapper)


def _shown(value: object, variable: str) -> str:
    """Write a value as code. A frame or a graph has none, so a variable stands for it."""
    if isinstance(value, os.PathLike):
        return repr(os.fspath(value))
    is_literal = isinstance(value, str | int | float | list | tuple | set | dict | range | None)
    return repr(value) if is_literal else variable
