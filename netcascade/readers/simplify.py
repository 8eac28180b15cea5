"""From the edges as listed to a simple graph's, in an order that the listing does not affect."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from netcascade._base.errors import format_values, unknown_choice
from netcascade.graph.column_labels import is_weight_label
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
        network = _with_summed(network, attributes, is_first, ways)
        attributes = _merge(attributes, is_first, ways)
    sources, targets = np.divmod(keys[is_first], count)
    return replace(
        network, sources=sources, targets=targets, edge_attributes=attributes, two_way=not directed
    )


def without_zeros(network: NetworkArrays, document: Document, drop: bool | None) -> NetworkArrays:
    """Drop the edges of weight 0 or keep them. If that is left open, keep them and say so."""
    attributes = network.edge_attributes
    is_one_flag = attributes.shape[1] == 1 and attributes.dtypes.iloc[0].kind == "b"
    weight = attributes.columns[0] if is_one_flag else _weight(attributes)
    if weight is None or drop is False:
        return network
    is_zero = (attributes[weight] == 0).to_numpy(bool, na_value=False)
    if drop:
        return network.with_edges(~is_zero)
    if count := int(is_zero.sum()):
        document.note(
            f"kept {_counted(count, 'edge')} whose {weight!r} is 0; drop_zeros=True drops them, "
            "and drop_zeros=False keeps them without this warning"
        )
    return network


def note_loops(document: Document, count: int) -> None:
    """Record that loops were dropped, if any were."""
    if count:
        document.note(f"dropped {_counted(count, 'loop')}")


def note_repeats(document: Document, count: int, directed: bool, taken: str = "") -> None:
    """Record that repeats were merged, if any were, and what was `taken` of their attributes."""
    if count:
        kind = "repeated arc" if directed else "repeated or reversed edge"
        document.note(f"merged {_counted(count, kind)}{taken and f', keeping {taken}'}")


def _weight(attributes: pd.DataFrame) -> str | None:
    """Return the attribute that is labelled as a weight, or else the first that may be one."""
    quantities = [
        key
        for key, values in attributes.items()
        if values.dtype.kind in "if" and not _NO_QUANTITY.search(key) and values.count()
    ]
    return max(quantities, key=lambda key: (key == "weight", is_weight_label(key)), default=None)


def _ways_to_combine(attributes: pd.DataFrame, combine: Combine) -> Mapping[str, str]:
    if not isinstance(combine, Mapping):
        # A sum of times or ids means nothing, so one way applies to the weight alone.
        weight = _weight(attributes)
        return {} if weight is None else {weight: combine}
    numeric = [key for key in attributes if attributes[key].dtype.kind in "if"]
    for key, how in combine.items():
        if key not in attributes:
            known = format_values(list(attributes), limit=20) or "none"
            raise ValueError(f"combine names {key!r}, but the edge attributes are: {known}.")
        if key not in numeric and how in ("sum", "mean", "median"):
            raise ValueError(f"combine cannot take the {how} of {key!r}, which holds no numbers.")
    return combine


def _with_summed(
    network: NetworkArrays,
    attributes: pd.DataFrame,
    is_first: NDArray[np.bool_],
    ways: Mapping[str, str],
) -> NetworkArrays:
    """Record which attributes hold sums of several values, and so may no longer be chances."""
    edges, summed = np.cumsum(is_first), []
    for key in (key for key, how in ways.items() if how == "sum"):
        terms = edges[(attributes[key] != 0).to_numpy(bool, na_value=False)]
        if (terms[1:] == terms[:-1]).any():
            summed.append(key)
    if not summed:
        return network
    earlier = filter(None, str(network.graph_attributes.get("summed", "")).split(","))
    record = {"summed": ",".join(dict.fromkeys([*earlier, *summed]))}
    return replace(network, graph_attributes=network.graph_attributes | record)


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
