"""The exceptions and the warning that netcascade defines, and how messages are worded."""

import difflib
import inspect
import warnings
from collections.abc import Collection, Iterable
from itertools import islice


class FormatError(ValueError):
    """A file cannot be read. The message names the file, the cause and, if known, the line."""


class NotApplicableError(ValueError):
    """The arguments are valid, but this theory, model or method is not right for them."""


class DataWarning(UserWarning):
    """Something in the input was dropped or guessed. The message says what, and how much."""


def warn(message: str, category: type[Warning] = DataWarning) -> None:
    """Warn at the user's own line, however deep in the package the cause was found."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] == "netcascade":
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)


def format_values(values: Collection[object], limit: int = 5) -> str:
    """List the first few values for a message.

    >>> format_values(["a", "b", "c"], limit=2)
    "'a', 'b' and 1 more"
    """
    shown = ", ".join(repr(v) if isinstance(v, str) else str(v) for v in islice(values, limit))
    return shown if len(values) <= limit else f"{shown} and {len(values) - limit:,} more"


def unknown_choice(argument: str, value: object, choices: Iterable[str]) -> ValueError:
    """Make the error for a value that is none of the choices, with the nearest one.

    >>> print(unknown_choice("ties", "mutal", ["either", "mutual"]))
    ties='mutal' is not one of 'either', 'mutual'. Did you mean 'mutual'?
    """
    names = list(choices)
    return ValueError(
        f"{argument}={value!r} is not one of "
        f"{format_values(names, limit=20)}.{did_you_mean(value, names)}"
    )


def did_you_mean(value: object, choices: Iterable[str]) -> str:
    """Word a guess at what a misspelt value meant, as a sentence to append, if there is one."""
    matches = difflib.get_close_matches(str(value), list(choices), n=1)
    return f" Did you mean {matches[0]!r}?" if matches else ""
