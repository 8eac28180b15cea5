"""Codes such as 0, 99 and ``.``, which stand where a survey's respondent named nobody."""

import re
from collections.abc import Collection, Iterable
from dataclasses import replace
from itertools import filterfalse

import numpy as np

from netcascade._base.errors import some
from netcascade.readers.arrays import NetworkArrays
from netcascade.readers.document import Document
from netcascade.readers.names import respell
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
_INTEGER = re.compile(r"-?[0-9]{1,30}")


def without_marks(
    document: Document, ids: Column, askers: slice | Indices, *, is_survey: bool = False
) -> Column:
    """Blank the marks that programs write for a missing value, such as R's NA and Stata's dot.

    A mark is a name if it is among the cells of the `askers`, or, outside a survey, if other
    names are words too.
    """
    if not (marks := _MARKS.intersection(ids.texts)):
        return ids
    marks -= {ids.texts[code] for code in np.unique(ids.codes[askers]).tolist()}
    others = (text for text in ids.texts if text and text not in marks)
    if not marks or not (is_survey or all(map(_INTEGER.fullmatch, others))):
        return ids
    document.note(f"took {some(sorted(marks))} for nobody; missing= names such codes")
    return respell(ids, ["" if text in marks else text for text in ids.texts])


def without_nobody(network: NetworkArrays) -> NetworkArrays:
    """Drop the node whose name is empty, and its edges. Their other ends stay."""
    if "" not in network.names:
        return network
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
    present = _CODES.intersection(network.names)
    if respondents is not None:
        suspects = present.difference(respondents)
    else:
        suspects = {code for code in present if _is_suspect(network, code)}
    if suspects:
        codes = [literal(code) if code not in _MARKS else code for code in sorted(suspects)]
        given = [literal(code) if is_count(code) else code for code in sorted(missing or ())]
        document.note(
            f"kept {some(sorted(suspects))} among the nodes; for codes that mean nobody, pass "
            f"missing={given + codes}"
        )


def _is_suspect(network: NetworkArrays, code: str) -> bool:
    """Judge a name on one side of an edge list: it lies far from the ids, or is a mute hub."""
    names, sources, targets = network.names, network.sources, network.targets
    node = names.index(code)
    is_named, asks = targets == node, bool((sources == node).any())
    if asks and (code == "0" or is_named.any()):
        return False
    if code in _MARKS:
        return True
    # Integers come first among the sorted names.
    low, high = _first_integer(names), _first_integer(reversed(names))
    if low is None or high is None:
        return bool(set(names) - _CODES)
    margin = 3 + high // 10  # the last ids of 0 to 99 are no codes
    if not low - margin <= int(code) <= high + margin or int(code) < 0 <= low:
        return True
    # Where each edge is listed from its higher end, the lowest node is mute by design.
    if asks or is_named.sum() < 2 or (sources >= targets).all() or (sources <= targets).all():
        return False
    names_no_other = not np.isin(sources[~is_named], sources[is_named]).any()
    return bool(names_no_other or is_named.sum() == np.bincount(targets).max())


def _first_integer(names: Iterable[str]) -> int | None:
    ids = filter(_INTEGER.fullmatch, filterfalse(_CODES.__contains__, names))
    return next(map(int, ids), None)
