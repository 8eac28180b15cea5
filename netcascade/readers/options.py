"""The options that settle what a file leaves open."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TypeAlias

from netcascade._base.arguments import check_bool, is_collection, is_number
from netcascade._base.errors import format_values, unknown_choice
from netcascade.graph.ambiguity import AmbiguityError
from netcascade.graph.nodes import as_text
from netcascade.readers.document import Document

Codes: TypeAlias = str | float | Iterable[str | float]
"""One code for "nobody", or several."""


@dataclass(frozen=True, kw_only=True)
class Options:
    """See `netcascade.read` for their meanings. None leaves the matter to the reader."""

    source: str | int | None = None
    target: str | int | None = None
    relation: str | int | None = None
    header: bool | None = None
    sep: str | None = None
    decimal: str | None = None
    missing: frozenset[str] | None = None
    two_mode: bool | None = None
    ignore_case: bool | None = None

    def __post_init__(self) -> None:
        if (self.source is None) != (self.target is None):
            raise ValueError("Give both source= and target=, or neither.")
        for name in ("source", "target", "relation"):
            if not isinstance(value := getattr(self, name), str | int | None):
                raise TypeError(f"{name} must be a name or a number, not {value!r}.")
            if name != "relation" and isinstance(value, str) and value.isdecimal():
                object.__setattr__(self, name, int(value))  # a position from the command line
        # pandas' header=0 means that there is one, so it must not pass for False.
        if not isinstance(self.header, bool | None):
            raise TypeError(f"header must be True, False or None, not {self.header!r}.")
        if not isinstance(self.sep, str | None) or self.sep not in (None, *" \t,;|:/~^@!&=>"):
            raise ValueError(
                f"sep={self.sep!r} is not one separating character, such as ',', ';', '\\t', "
                "or ' ' for any run of blanks."
            )
        if not isinstance(self.decimal, str | None) or self.decimal not in (None, ".", ","):
            raise unknown_choice("decimal", self.decimal, ".,")
        for name in ("two_mode", "ignore_case"):
            object.__setattr__(self, name, check_optional_bool(name, getattr(self, name)))


def check_optional_bool(argument: str, value: bool | None) -> bool | None:
    """Check an option that is True, False, or None to leave the matter to the file."""
    return None if value is None else check_bool(argument, value)


def missing_codes(missing: Codes | None) -> frozenset[str] | None:
    """Return the codes as text, or None if the matter is left open."""
    if missing is None:
        return None
    codes = list(missing) if is_collection(missing) else [missing]
    if not all(isinstance(code, str) or is_number(code) for code in codes):
        raise TypeError(f"missing must be a code such as 99 or '.', or a list, not {missing!r}.")
    return frozenset(map(as_text, codes))


def choose(document: Document, names: Sequence[str], relation: str | int | None, what: str) -> int:
    """Return the position of the one of ``names`` that ``relation`` means, by name or number."""
    if relation is None and len(names) == 1:
        return 0
    folded = str(relation).casefold()
    for matches in (
        [name == relation for name in names],
        [f"/{name}".casefold().endswith(f"/{folded}") for name in names],
        [str(number) == folded for number in range(1, len(names) + 1)],
    ):
        if relation is not None and sum(matches) == 1:
            return matches.index(True)
    problem = "Pick one with relation=" if relation is None else f"{relation=} picks none"
    error = AmbiguityError(
        f"the file holds these {what}: {format_values(names, limit=30)}. {problem}.",
        {f"you mean {name!r}": {"relation": name} for name in names[:3]},
    )
    error.locate(document.name, ())
    raise error
