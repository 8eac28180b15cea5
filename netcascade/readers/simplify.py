"""From the edges as listed to a simple graph's, in an order that the listing does not affect."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from netcascade._base.errors import format_values, unknown_choice
from netcascade.graph.ambiguity import AmbiguityError
from netcascade.graph.column_labels import is_row_id_label, is_time_label
from netcascade.graph.edge_rows import (
    holds_numbers,
    mirrored_rows,
    rows_that_are_ties,
    weight_label,
)
from netcascade.graph.matrices import triangle_error
from netcascade.readers.arrays import NetworkArrays
from netcascade.readers.document import Document
from netcascade.readers.rows import Indices

Combine: TypeAlias = str | Mapping[str, str]

_COMBINATIONS = ("sum", "mean", "median", "min", "max", "first", "last")
_NO_QUANTITY = re.compile(r"(?i)time|date|year|wave|start|end|type|label|key|id$|^column_")
_UNIX_TIMES = 10**8  # seconds; 1973, and more than any weight
_ISO_DATE = r"\d{4}-\d\d-\d\d.*"


def check_combine(combine: Combine | None) -> None:
    """Refuse an unknown way to combine, before any file is read."""
    for how in combine.values() if isinstance(combine, Mapping) else [combine]:
        if combine is not None and (not isinstance(how, str) or how not in _COMBINATIONS):
            raise unknown_choice("combine", how, _COMBINATIONS)


def without_non_ties(
    network: NetworkArrays, document: Document, drop_zeros: bool | None, negative: str | None
) -> NetworkArrays:
    """Drop the rows whose weight says that there is no tie. Their nodes stay."""
    attributes = network.edge_attributes
    weight = weight_label(attributes)
    if weight is None and (drop_zeros or negative):
        flags = [key for key in attributes if attributes[key].dtype.kind == "b"]
        weight = _first_quantity(attributes) or next(iter(flags), None)
        drop_zeros = bool(drop_zeros)
    kept = rows_that_are_ties(
        attributes,
        weight,
        is_labelled=network.has_weight_label,
        drop_zeros=drop_zeros,
        negative=negative,
    )
    if kept.all():
        return network
    document.note(f"dropped {_counted(int((~kept).sum()), 'row')} with a weight of 0 or less")
    return network.with_edges(kept)


def is_directed(network: NetworkArrays) -> bool:
    """Follow the file. Arcs that all have their reverse, with equal values, are edges."""
    if network.is_triangle:
        raise triangle_error()
    if network.two_way is None or np.all(network.two_way):
        return False
    is_arc = ~np.asarray(network.two_way) & (network.sources != network.targets)
    arcs = network.with_edges(is_arc)
    count = np.int64(len(network.names))
    forward, backward = arcs.sources * count + arcs.targets, arcs.targets * count + arcs.sources
    if not np.array_equal(np.unique(forward), np.unique(backward)):
        return True
    if arcs.edge_attributes.columns.empty or not len(forward):
        return False
    return not mirrored_rows(arcs.sources, arcs.targets, arcs.edge_attributes).any()


def simplify(
    network: NetworkArrays, document: Document, *, directed: bool, combine: Combine | None = None
) -> NetworkArrays:
    """Drop loops, merge repeated edges and sort the rest."""
    sources, targets, attributes = network.sources, network.targets, network.edge_attributes
    count = max(len(network.names), 1)
    listed = np.flatnonzero(sources != targets)
    note_loops(document, len(sources) - len(listed))
    if directed:
        mirrored = listed[
            np.broadcast_to(network.two_way is not None and network.two_way, len(sources))[listed]
        ]
        keys = np.r_[(sources * count + targets)[listed], (targets * count + sources)[mirrored]]
        listed = np.r_[listed, mirrored]
    else:
        keys = (np.minimum(sources, targets) * count + np.maximum(sources, targets))[listed]

    ways = _ways_to_combine(attributes, combine)
    if attributes.columns.empty:
        keys.sort()
    else:
        order = np.argsort(keys, kind="stable")
        keys, listed = keys[order], listed[order]
    is_first = np.diff(keys, prepend=-1) != 0
    repeats = len(keys) - int(is_first.sum())
    note_repeats(document, repeats, directed)
    if not attributes.columns.empty:
        if repeats and combine is None:
            kept = ~_only_mirror(network, directed)[listed]
            keys, listed = keys[kept], listed[kept]
            is_first = np.diff(keys, prepend=-1) != 0
        attributes = attributes.take(listed).reset_index(drop=True)
        if not is_first.all():
            if combine is None:
                _refuse_disagreement(attributes, is_first, ways)
            network = _with_summed(network, attributes, is_first, ways)
            attributes = _merge(document, attributes, is_first, ways)
    sources, targets = np.divmod(keys[is_first], count)
    return replace(
        network, sources=sources, targets=targets, edge_attributes=attributes, two_way=not directed
    )


def giant_component(network: NetworkArrays) -> NetworkArrays:
    """Keep the largest weakly connected component of a simple network; of equals, the first."""
    from scipy.sparse import coo_array, csgraph  # slow to import, and seldom needed

    sources, targets, n = network.sources, network.targets, len(network.names)
    if not n:
        return network
    matrix = coo_array((np.ones(len(sources), bool), (sources, targets)), shape=(n, n))
    _, labels = csgraph.connected_components(matrix, directed=False)
    return network.with_only(labels == labels[np.bincount(labels)[labels].argmax()])


def note_loops(document: Document, count: int) -> None:
    """Record that loops were dropped, if any were."""
    if count:
        document.note(f"dropped {_counted(count, 'loop')}")


def note_repeats(document: Document, count: int, directed: bool) -> None:
    """Record that repeats were merged, if any were."""
    if count:
        kind = "repeated arc" if directed else "repeated or reversed edge"
        document.note(f"merged {_counted(count, kind)}")


def _only_mirror(network: NetworkArrays, directed: bool) -> NDArray[np.bool_]:
    """Mark the rows that list an undirected edge a second time, from its other end."""
    is_edge = np.zeros(len(network.sources), bool)
    is_edge |= not directed or (network.two_way is not None and network.two_way)
    edges = network.with_edges(is_edge)
    is_edge[is_edge] = mirrored_rows(edges.sources, edges.targets, edges.edge_attributes)
    return is_edge


def _first_quantity(attributes: pd.DataFrame) -> str | None:
    numeric = (
        key for key, values in attributes.items() if holds_numbers(values) and values.count()
    )
    return next((key for key in numeric if not _NO_QUANTITY.search(key)), None)


def _ways_to_combine(attributes: pd.DataFrame, combine: Combine | None) -> Mapping[str, str]:
    if not isinstance(combine, Mapping):
        # A sum of times or ids means nothing, so one way applies to the weight alone.
        weight = weight_label(attributes) or (combine and _first_quantity(attributes))
        return {weight: combine or "sum"} if weight else {}
    for key, how in combine.items():
        if key not in attributes:
            known = format_values(list(attributes), limit=20) or "none"
            raise ValueError(f"combine names {key!r}, but the edge attributes are: {known}.")
        if not holds_numbers(attributes[key]) and how in ("sum", "mean", "median"):
            raise ValueError(f"combine cannot take the {how} of {key!r}, which holds no numbers.")
    return combine


def _holds_times(label: str, values: pd.Series) -> bool:
    """Tell a column whose smallest value is the first time."""
    if values.dtype.kind == "O":
        return bool(values.dropna().astype(str).str.fullmatch(_ISO_DATE).all())
    is_unix = holds_numbers(values) and (values.dropna() > _UNIX_TIMES).all()
    return (
        values.dtype.kind == "M"
        or is_time_label(label)
        or (label.startswith("column_") and is_unix)
    )


def _refuse_disagreement(
    attributes: pd.DataFrame, is_first: NDArray[np.bool_], ways: Mapping[str, str]
) -> None:
    """Refuse repeats that differ in more than their weight, their time and their own id."""
    edges = np.cumsum(is_first)
    differing = [
        key
        for key, values in attributes.items()
        if not (key in ways or is_row_id_label(key) or _holds_times(key, values))
        and (values.astype("string").groupby(edges).nunique() > 1).any()
    ]
    if differing:
        quantity = _first_quantity(attributes[differing])
        summed = (
            {f"{quantity!r} adds up": {"combine": {**ways, quantity: "sum"}}} if quantity else {}
        )
        first = {**ways, **dict.fromkeys(differing, "first")}
        raise AmbiguityError(
            f"some edges are listed several times, and differ in {format_values(differing)}.",
            summed | {"the first row's values stand": {"combine": first}},
        )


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
    document: Document,
    attributes: pd.DataFrame,
    is_first: NDArray[np.bool_],
    ways: Mapping[str, str],
) -> pd.DataFrame:
    edges = np.cumsum(is_first) - 1
    taken = ", ".join(f"the {ways.get(key, 'min')} of {key!r}" for key in attributes)
    document.note(f"of repeated edges, kept {taken}")
    merged = {key: _combined(attributes[key], edges, ways.get(key, "min")) for key in attributes}
    return pd.DataFrame(merged).reset_index(drop=True)


def _combined(values: pd.Series, edges: Indices, how: str) -> pd.Series:
    if how in ("sum", "mean") and values.dtype.kind == "f":
        values = values.sort_values()  # rounding depends on the order of the terms
    elif how in ("min", "max") and values.dtype.kind not in "if":
        values, how = values.sort_values(ascending=how == "min", key=_as_strings), "first"
    groups = values.groupby(edges[values.index])
    return groups.sum(min_count=1) if how == "sum" else groups.agg(how)


def _as_strings(values: pd.Series) -> pd.Series:
    return values.astype("string") if values.dtype == object else values


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
