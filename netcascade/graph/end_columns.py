"""Which two columns of a table, be it a file or a DataFrame, hold the ends of its edges.

The ends are a matching pair. Labels such as ``person_a`` and ``person_b`` tell it best. Without
them the first two columns are taken, unless they do not match and two others do.
"""

import math
import re
from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple, TypeAlias

from netcascade._base.dates import is_clock, is_date
from netcascade.graph.column_labels import (
    is_index_label,
    is_row_number_label,
    is_serial,
    is_time_label,
    is_weight_label,
    key,
    mirrored_pairs,
    node_pairs,
)

Pair: TypeAlias = tuple[int, int]

SAMPLE = 3000  # rows from which the kind of a column is judged
_MOST_COLUMNS = 30  # among which ends are looked for, unless labels point to others
_SHARED = 0.25  # of the ids in two columns, beyond what chance explains
_LARGEST_RATING = 10
_SHORTEST_TICK = 5  # a step that all times share, which sorted ids seldom do
_NUMBER = re.compile(r"[+-]?\d{1,30}(\.\d*)?([eE][+-]?\d\d?)?", re.ASCII)
_YEARS, _UNIX_SECONDS, _UNIX_MILLISECONDS = (1800, 2100), (1e9, 2e9), (1e12, 2e12)


class Ends(NamedTuple):
    """The positions of the source and the target, and of another pair that is plausible."""

    pair: Pair
    rival: Pair | None = None
    is_labelled: bool = False

    def describe(self, labels: list[str] | None) -> str:
        """Say which columns were taken, and which were not."""

        def both(pair: Pair) -> str:
            return " and ".join(repr(labels[end]) if labels else str(end) for end in pair)

        taken = f"took {'' if labels else 'columns '}{both(self.pair)} for the ends of each edge"
        return f"{taken}, not {both(self.rival)}" if self.rival else taken


class _Column:
    """A label, and what the first cells under it look like. They are read only if need be."""

    def __init__(self, label: str, position: int, read: Callable[[int], list[str]]) -> None:
        self.label, self.position, self._read = label, position, read

    @cached_property
    def cells(self) -> list[str]:
        return self._read(self.position)

    @cached_property
    def values(self) -> set[str]:
        return {cell.removesuffix(".0") for cell in self.cells} - {"", "NA"}

    @cached_property
    def numbers(self) -> list[float]:
        """The distinct values, if all are numbers."""
        return list(map(float, self.values)) if all(map(_NUMBER.fullmatch, self.values)) else []

    @cached_property
    def holds_times(self) -> bool:
        if not self.numbers:
            return bool(self.values) and all(is_date(v) or is_clock(v) for v in self.values)
        low, high = min(self.numbers), max(self.numbers)
        return any(a <= low and high <= b for a, b in (_YEARS, _UNIX_SECONDS, _UNIX_MILLISECONDS))

    @property
    def holds_weights(self) -> bool:
        return is_weight_label(self.label) or not all(map(float.is_integer, self.numbers))


def choose_ends(labels: list[str] | None, width: int, read: Callable[[int], list[str]]) -> Ends:
    """Choose among two or more columns. `read` gives the first cells of one, as text."""
    labels = labels or [""] * width
    columns = [_Column(label, position, read) for position, label in enumerate(labels)]
    first = 0
    while any(labels) and width > first + 2 and is_index_label(labels[first]):
        first += 1
    free = columns[first:_MOST_COLUMNS] if first < _MOST_COLUMNS - 1 else columns[first:]
    if not (pairs := node_pairs(labels)):
        return _by_values(free, [(columns[a], columns[b]) for a, b in mirrored_pairs(labels)])
    best = pairs[0]
    if width == 2 or [key(labels[end]) for end in best] == ["source", "target"]:
        return Ends(best, is_labelled=True)

    # From and to, like start and end, may as well be when a tie began and ended.
    others = [pair for pair in pairs[1:] if not set(pair) & set(best)]
    earlier = [column for column in free if column.position < min(best)]
    if len(earlier) >= 2 and _is_span(*(columns[end] for end in best)):
        if others:
            return Ends(others[0], best, is_labelled=True)
        if columns[best[0]].holds_times:
            ends = _by_values(earlier, []).pair
            if not any(columns[end].holds_times or columns[end].holds_weights for end in ends):
                return Ends(ends, best)
    rivals = (pair for pair in others if not columns[pair[0]].holds_times)
    return Ends(best, next(rivals, None), is_labelled=True)


def _is_span(start: _Column, end: _Column) -> bool:
    if key(start.label) not in ("from", "start"):
        return False
    if not start.numbers:
        return start.holds_times
    rows = zip(start.cells, end.cells, strict=True)
    return all(float(a) <= float(b) for a, b in rows if all(map(_NUMBER.fullmatch, (a, b))))


def _by_values(columns: list[_Column], mirrored: list[tuple[_Column, _Column]]) -> Ends:
    first, second, *later = columns
    usual = first.position, second.position
    if not later:
        return Ends(usual)
    third = later[0]
    if (pair := _better_pair(columns, mirrored)) and pair != (first, second):
        return Ends((pair[0].position, pair[1].position), usual)
    if _are_alike(second, third) and _may_precede_ends(first, second, third):
        return Ends(usual, (second.position, third.position))
    if _are_alike(first, third) and not second.numbers and _shared(first, third) >= _SHARED:
        return Ends(usual, None if _shared(first, second) else (first.position, third.position))
    return Ends(usual)


def _better_pair(
    columns: list[_Column], mirrored: list[tuple[_Column, _Column]]
) -> tuple[_Column, _Column] | None:
    """Return the pair to take if there is evidence against the first two columns."""
    first, second, third = columns[:3]
    mirrored = [pair for pair in mirrored if _are_alike(*pair)]
    if _is_measure(first) != _is_measure(second) or is_time_label(first.label):
        rest = tuple(column for column in columns if not _is_measure(column))[:2]
        is_declared = is_time_label(first.label) or is_time_label(second.label)
        for one, other in [*mirrored, *([rest] if len(rest) == 2 else [])]:
            is_match = is_declared or (one, other) in mirrored or _shared(one, other) >= _SHARED
            if is_match and _are_alike(one, other) and not _is_measure(one):
                return one, other
    follows = _are_alike(second, third) and _shared(second, third) >= _SHARED
    is_numbering = is_row_number_label(first.label) and is_serial(first.cells)
    if follows and (is_numbering or _is_clock_of(first, second, third)):
        return second, third
    if _shared(first, second):
        return None
    for one, other in mirrored:
        is_match = one in (first, second) or (not one.numbers and not _are_alike(first, second))
        if is_match and not _is_measure(one):
            return one, other
    # Words do not coincide by chance, as ids do with small weights.
    if not third.numbers:
        return (first, third) if _shared(first, third) else (second, third) if follows else None
    is_flanked = not second.numbers and _shared(first, third) >= _SHARED
    return (first, third) if is_flanked and max(third.numbers) > _LARGEST_RATING else None


def _is_measure(column: _Column) -> bool:
    return is_time_label(column.label) or column.holds_times or column.holds_weights


def _are_alike(one: _Column, other: _Column) -> bool:
    """Tell two columns of whole numbers, or two of words."""
    is_filled = bool(one.values and other.values)
    is_weight = one.holds_weights or other.holds_weights
    return is_filled and not is_weight and bool(one.numbers) == bool(other.numbers)


def _shared(one: _Column, other: _Column) -> float:
    return len(one.values & other.values) / max(len(one.values | other.values), 1)


def _stands_apart(first: _Column, source: _Column, target: _Column) -> bool:
    """Tell numbers that are no ids of the next two columns, whose rows could all be edges."""
    ids = source.values | target.values
    return (
        len(first.numbers) > 1
        and len(first.values & ids) < _SHARED * len(first.values)
        and _shared(source, target) >= _SHARED
        and all(map(str.__ne__, source.cells, target.cells))
    )


def _is_clock_of(first: _Column, source: _Column, target: _Column) -> bool:
    """Tell times that rise in jumps, as in SocioPatterns' ``t i j``, from sorted ids."""
    if len(first.numbers) < 3 or not _stands_apart(first, source, target):
        return False
    times = [float(cell) for cell in first.cells if _NUMBER.fullmatch(cell)]
    is_regular = math.gcd(*(int(time - times[0]) for time in times)) >= _SHORTEST_TICK
    jumps = times[-1] - times[0] >= 2 * len(first.numbers)
    may_be_ratings = max(target.numbers, default=math.inf) <= _LARGEST_RATING
    return times == sorted(times) and (is_regular or (jumps and not may_be_ratings))


def _may_precede_ends(first: _Column, second: _Column, third: _Column) -> bool:
    """Suspect a first column of numbers. The third might as well hold whole weights."""
    if is_serial(first.cells) and len(second.values) < len(first.values):
        enough = 4 if _shared(second, third) >= _SHARED else 10
        return len(first.values) >= enough and len(third.values) > 1
    return (first.holds_times and not second.holds_times) or _stands_apart(first, second, third)
