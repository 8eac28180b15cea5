"""From the edges as listed to a simple graph's, in an order that the listing does not affect."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from netcascade._base.errors import some, unknown_choice
from netcascade.readers.arrays import NetworkArrays
from netcascade.readers.document import Document
from netcascade.readers.rows import Indices

Combine: TypeAlias = str | Mapping[str, str]

_COMBINATIONS = ("sum", "mean", "median", "min", "max", "first", "last")
_NO_QUANTITY = re.compile(r"(?i)time|date|year|wave|start|end|type|label|key|id$|^column_")


def check_combine(combine: Combine) -> None:
    """Refuse an unknown way to combine, before any file is read."""
    for how in combine.values() if isinstance(combine, Mapping) else [combine]:
        if not isinstance(how, str) or how not in _COMBINATIONS:
            raise unknown_choice("combine", how, _COMBINATIONS)


def simplify(
    network: NetworkArrays, document: Document, *, directed: bool, combine: Combine = "sum"
) -> NetworkArrays:
    """Drop loops, merge repeated edges and sort the rest."""
    sources, targets, two_way = network.sources, network.targets, network.two_way
    count = max(len(network.names), 1)
    listed = np.flatnonzero(sources != targets)
    note_loops(document, len(sources) - len(listed))
    if directed:
        mirrored = listed[
            np.broadcast_to(False if two_way is None else two_way, len(sources))[listed]
        ]
        keys = np.r_[(sources * count + targets)[listed], (targets * count + sources)[mirrored]]
        listed = np.r_[listed, mirrored]
    else:
        keys = (np.minimum(sources, targets) * count + np.maximum(sources, targets))[listed]
        if two_way is not None and len(listed) and not np.all(two_way):
            document.note("read the file's arcs as undirected edges; directed=True keeps them")

    attributes = network.edge_attributes
    ways = _ways_to_combine(attributes, combine)
    if attributes.columns.empty:
        keys.sort()
    else:
        order = np.argsort(keys, kind="stable")
        keys, attributes = keys[order], attributes.take(listed[order]).reset_index(drop=True)
    is_first = np.diff(keys, prepend=-1) != 0
    if repeats := len(keys) - int(is_first.sum()):
        taken = ", ".join(f"the {ways.get(key, 'min')} of {key!r}" for key in attributes)
        note_repeats(document, repeats, directed, taken)
        attributes = _merge(attributes, is_first, ways)
    sources, targets = np.divmod(keys[is_first], count)
    return replace(
        network, sources=sources, targets=targets, edge_attributes=attributes, two_way=not directed
    )


def note_loops(document: Document, count: int) -> None:
    """Record that loops were dropped, if any were."""
    if count:
        document.note(f"dropped {_counted(count, 'loop')}")


def note_repeats(document: Document, count: int, directed: bool, taken: str = "") -> None:
    """Record that repeats were merged, if any were, and what was `taken` of their attributes."""
    if count:
        kind = "repeated arc" if directed else "repeated or reversed edge"
        document.note(f"merged {_counted(count, kind)}{taken and f', keeping {taken}'}")


def _ways_to_combine(attributes: pd.DataFrame, combine: Combine) -> Mapping[str, str]:
    numeric = [key for key in attributes if attributes[key].dtype.kind in "if"]
    if not isinstance(combine, Mapping):
        # A sum of times or ids means nothing, so one way applies to the weight alone.
        weights = [key for key in numeric if not _NO_QUANTITY.search(key)]
        return dict.fromkeys(["weight"] if "weight" in weights else weights[:1], combine)
    for key, how in combine.items():
        if key not in attributes:
            known = some(list(attributes), limit=20) or "none"
            raise ValueError(f"combine names {key!r}, but the edge attributes are: {known}.")
        if key not in numeric and how in ("sum", "mean", "median"):
            raise ValueError(f"combine cannot take the {how} of {key!r}, which holds no numbers.")
    return combine


def _merge(
    attributes: pd.DataFrame, is_first: NDArray[np.bool_], ways: Mapping[str, str]
) -> pd.DataFrame:
    edges = np.cumsum(is_first) - 1
    merged = {key: _combined(attributes[key], edges, ways.get(key, "min")) for key in attributes}
    return pd.DataFrame(merged).reset_index(drop=True)


def _combined(values: pd.Series, edges: Indices, how: str) -> pd.Series:
    if how in ("sum", "mean") and values.dtype.kind == "f":
        values = values.sort_values()  # rounding depends on the order of the terms
    elif how in ("min", "max") and values.dtype.kind not in "if":
        values, how = values.sort_values(ascending=how == "min"), "first"
    groups = values.groupby(edges[values.index])
    return groups.sum(min_count=1) if how == "sum" else groups.agg(how)


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
