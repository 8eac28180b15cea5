"""Checks of plain arguments: numbers, flags and the names of options."""

import functools
import inspect
import math
import os
import sys
from collections import Counter
from collections.abc import Callable, Collection, Iterable
from decimal import Decimal
from numbers import Real
from typing import Any, TypeAlias, TypeGuard, TypeVar, cast

import numpy as np

from netcascade._base.errors import did_you_mean, unknown_choice

Public = TypeVar("Public", bound=Callable[..., Any])

FilePath: TypeAlias = str | os.PathLike[str]
Numbers: TypeAlias = float | Iterable[float]
"""One number or several."""


def is_number(value: object) -> bool:
    """Tell whether a value is one real number. True and False are not."""
    if isinstance(value, np.ndarray):
        return value.ndim == 0 and value.dtype.kind in "iuf"
    return isinstance(value, Real | Decimal) and not isinstance(value, bool)


def is_collection(value: object) -> TypeGuard[Iterable[Any]]:
    """Tell whether a value holds several. A string is one value, not its letters."""
    return isinstance(value, Iterable) and not (isinstance(value, str | bytes) or is_number(value))


def check_float(name: str, value: Any, low: float = -math.inf, high: float = math.inf) -> float:
    """Return a finite number between two bounds, inclusive, as a float."""
    if not is_number(value):
        raise TypeError(f"{name} must be a number, not {value!r}.")
    # By way of its text, the float32 0.28 becomes 0.28 and not 0.2800000011920929.
    number = float(str(value)) if isinstance(value, np.floating) else float(value)
    if not (math.isfinite(number) and low <= number <= high):
        raise ValueError(f"{name}={value} must be a finite number{_bounds(low, high)}.")
    return number


def check_int(name: str, value: Any, low: int = 0, high: float = math.inf) -> int:
    """Return a whole number between two bounds, inclusive. 1e4 is one."""
    if not is_number(value):
        raise TypeError(f"{name} must be a whole number, not {value!r}.")
    if not (low <= value <= high and value % 1 == 0):
        raise ValueError(f"{name}={value} must be a whole number{_bounds(low, high)}.")
    return int(value)


def _bounds(low: float, high: float) -> str:
    if math.isfinite(high):
        return f" from {low:,} to {high:,}" if math.isfinite(low) else f" up to {high:,}"
    return f" from {low:,} up" if math.isfinite(low) else ""


def check_bool(name: str, value: object) -> bool:
    """Return True or False, and refuse what is merely truthy, such as ``"no"``."""
    if not isinstance(value, bool | np.bool_):
        raise TypeError(f"{name} must be True or False, not {value!r}.")
    return bool(value)


def check_choice(name: str, value: object, choices: Collection[str]) -> str:
    """Return one of some names."""
    if not isinstance(value, str) or value not in choices:
        raise unknown_choice(name, value, choices)
    return value


def signature_of(function: Callable[..., Any]) -> inspect.Signature:
    """Return a user's signature, whose annotations may name what only a type checker imports."""
    if sys.version_info >= (3, 14):
        from annotationlib import Format

        return inspect.signature(function, annotation_format=Format.STRING)
    return inspect.signature(function)


def checks_keywords(public: Public) -> Public:
    """Make a function or class answer an unknown keyword with the options that it has."""
    function = public.__init__ if isinstance(public, type) else public  # type: ignore[misc]
    signature = inspect.signature(function)
    options = [name for name in signature.parameters if name != "self"]

    @functools.wraps(function)
    def checked(*args: Any, **kwargs: Any) -> Any:
        for name in kwargs:
            if name not in options:
                meant = did_you_mean("rng" if name in ("seed", "random_state") else name, options)
                raise TypeError(
                    f"{public.__name__}() has no option {name!r}.{meant} "
                    f"It takes {', '.join(options)}."
                )
        return function(*args, **kwargs)

    # With its aliases spelled out, the signature that `help` shows would fill a screen.
    bare = [one.replace(annotation=one.empty) for one in signature.parameters.values()]
    checked.__signature__ = inspect.Signature(bare)  # type: ignore[attr-defined]
    if isinstance(public, type):
        public.__init__ = checked  # type: ignore[misc]
        return public
    return cast(Public, checked)


def number_duplicates(names: list[str], identities: list[str]) -> list[str]:
    """Add its place in the list to the name of each cell that nothing else tells apart."""
    uses = Counter(identities)
    return [
        f"{name} {place}" if uses[identity] > 1 else name
        for place, (name, identity) in enumerate(zip(names, identities, strict=True), start=1)
    ]
