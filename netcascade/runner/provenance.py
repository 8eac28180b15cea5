"""The record in a table's ``.attrs`` of how it was made."""

import dataclasses
from collections.abc import Callable
from typing import Any

import numpy as np

from netcascade._version import __version__

_SMALL = 100  # items; pandas copies attrs in almost every operation


def provenance(function: str, seed: int | None, **parameters: Any) -> dict[str, Any]:
    """Return the seed, the version and the parameters as small JSON values."""
    return {
        "function": function,
        "seed": seed,
        "version": __version__,
        "parameters": {name: _small(value) for name, value in parameters.items()},
    }


def stamp(function: str, seed: int | None, **parameters: Any) -> Callable[[Any], Any]:
    """Return the last step of a plan, which gives a table its `provenance`."""

    def stamped(table: Any) -> Any:
        table.attrs = provenance(function, seed, **parameters)
        return table

    return stamped


def _small(value: Any) -> Any:
    if isinstance(value, np.generic):
        value = value.item()
    if value is None or isinstance(value, bool | int | float | str):
        return value
    if dataclasses.is_dataclass(value):
        return {f.name: _small(getattr(value, f.name)) for f in dataclasses.fields(value) if f.repr}
    if isinstance(value, list | tuple) and len(value) <= _SMALL:
        return [_small(item) for item in value]
    return f"<{type(value).__name__}>"
