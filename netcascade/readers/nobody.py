"""Codes such as 0, 99 and ``.``, which stand where a survey's respondent named nobody."""

import re
from collections.abc import Collection, Iterable
from dataclasses import replace
from itertools import filterfalse

import numpy as np

from netcascade._base.errors import format_values
from netcascade.readers.arrays import NetworkArrays
from netcascade.readers.document import Document
from netcascade.readers.names import find_name, respell
from netcascade.readers.rows import Column, Indices
from netcascade.readers.values import MISSING, is_count, literal

_STATA_MARKS = {f".{letter}" for letter in "abcdefghijklmnopqrstuvwxyz"}
_MARKS = (MISSING - {""}) | _STATA_MARKS
_MARKS |= {mark.upper() for mark in _MARKS} | {"NaN", "None"}
# 99 and its kin for "refused" and "does not know", in any length, and small negative numbers.
_NUMBERS = {
    *(
        first * length + last
        for first, last in ("99", "98", "97", "88", "77")
        for length in range(1, 9)
    ),
    *(f"-{number}" for number in (*range(1, 10), 77, 88, 98, 99, 999, 9999)),
    "0",
}
_CODES = _MARKS | _NUMBERS
_CHUNK = 2**16
_INTEGER = re.compile(r"-?[0-9]{1,30}")


def without_marks(
    document: Document, ids: Column, askers: slice | Indices, *, is_survey: bool = False
) -> Column:
    """Blank the marks that programs write for a missing value, such as R's NA and Stata's dot.

    A mark is a name if it is among the cells of the `askers`, or, outside a survey, if other
    names are words too.
    """
    if "".join(ids.texts).isdigit() or not (marks := _MARKS.intersection(ids.texts)):
        return ids
    marks -= {ids.texts[code] for code in np.unique(ids.codes[askers]).tolist()}
    others = (text for text in ids.texts if text and text not in marks)
    if not marks or not (is_survey or all(map(_INTEGER.fullmatch, others))):
        return ids
    document.note(f"took {format_values(sorted(marks))} for nobody; missing= names such codes")
    return respell(ids, ["" if text in marks else text for text in ids.texts])


def without_nobody(network: NetworkArrays) -> NetworkArrays:
    """Drop the node whose name is empty, and its edges. Their other ends stay."""
    kept = np.array(list(map(bool, network.names)))
    network = network.with_edges(kept[network.sources] & kept[network.targets])
    moved, nodes = np.cumsum(kept) - 1, network.node_attributes
    return replace(
        network,
        names=list(filter(None, network.names)),
        sources=moved[network.sources],
        targets=moved[network.targets],
        node_attributes=nodes[kept[: len(nodes)]].reset_index(drop=True),
    )


def note_codes(
    document: Document,
    network: NetworkArrays,
    missing: Collection[str] | None = None,
    respondents: Collection[str] | None = None,
) -> None:
    """Point out nodes that seem to be codes. In a survey, those are not among its respondents."""
    present = {c: at for c in _CODES if (at := find_name(network.names, c)) is not None}
    if respondents is not None:
        suspects = set(present).difference(respondents)
    else:
        suspects = _suspects(network, present) if present else set()
    if suspects:
        codes = [literal(code) if code not in _MARKS else code for code in sorted(suspects)]
        given = [literal(code) if is_count(code) else code for code in sorted(missing or ())]
        document.note(
            f"kept {format_values(sorted(suspects))} among the nodes; for codes that mean nobody, "
            f"pass missing={given + codes}"
        )


def _suspects(network: NetworkArrays, present: dict[str, int]) -> set[str]:
    asks = np.zeros(len(network.names), bool)
    for start in range(0, len(network.sources), _CHUNK):  # NumPy widens indices in a copy
        asks[network.sources[start : start + _CHUNK]] = True
    # Integers come first among the sorted names.
    low, high = _first_integer(network.names), _first_integer(reversed(network.names))
    return {code for code, at in present.items() if _is_suspect(network, at, asks[at], low, high)}


def _is_suspect(
    network: NetworkArrays, node: int, asks: bool, low: int | None, high: int | None
) -> bool:
    """Judge a name on one side of an edge list: it lies far from the ids, or is a mute hub."""
    names, sources, targets = network.names, network.sources, network.targets
    code = names[node]
    if code in _MARKS:
        return not (asks and node in targets)
    if low is None or high is None:
        return not asks and not _CODES.issuperset(names)
    number, margin = int(code), 3 + (high - low) // 2  # the last ids of 0 to 99 are no codes
    if not low - margin <= number <= high + margin or number < 0 <= low:
        return not (asks and (number == 0 or node in targets))
    if asks or (is_named := targets == node).sum() < 2:
        return False
    # Where each edge is listed from its higher end, the lowest node is mute by design.
    if (sources >= targets).all() or (sources <= targets).all():
        return False
    count, most = is_named.sum(), np.bincount(targets[~is_named]).max(initial=0)
    if low < number < high:
        return bool(count > 2 * max(most, 2))
    names_no_other = not np.isin(sources[~is_named], sources[is_named]).any()
    return bool(names_no_other or count >= most)


def _first_integer(names: Iterable[str]) -> int | None:
    ids = filter(_INTEGER.fullmatch, filterfalse(_CODES.__contains__, names))
    return next(map(int, ids), None)
