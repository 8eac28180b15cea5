"""From a table of contacts to their nodes, and to the arrays that the kernel walks through."""

import math
import os
from typing import Any, NamedTuple

import igraph as ig
import numpy as np
import pandas as pd
from numpy.typing import NDArray

from netcascade._base.arguments import check_float, is_collection, is_number
from netcascade._base.errors import format_values
from netcascade._base.timestamps import as_duration, as_times
from netcascade.graph.adjacency import MAX_NODES, Adjacency
from netcascade.graph.nodes import as_text, node_index
from netcascade.graph.prepared import PreparedGraph
from netcascade.model.rule import TIE

_COLUMNS = ["source", "target", "time"]
_MAX_CONTACTS = MAX_NODES // 2  # a need counts contacts, and has the range of a node number


class Schedule(NamedTuple):
    """Contacts in order of time, as ``cython_src/simulation/temporal.pyx`` describes them.

    Those of one moment are sorted by their nodes, so that no result depends on the order of rows.
    """

    pairs: NDArray[np.int32]
    starts: NDArray[np.int32]
    oldest: NDArray[np.int32]
    directed: bool


class ContactGraph(PreparedGraph):
    """The nodes with an arc for every contact, so that counts compile as they do on a graph."""

    def __init__(self, nodes: ig.Graph, schedule: Schedule) -> None:
        super().__init__(nodes, keeps_integers=True)
        n, (sources, targets) = nodes.vcount(), schedule.pairs.T.astype(np.int64)
        arcs = sources * n + targets
        arcs = np.sort(arcs if schedule.directed else np.concatenate([arcs, targets * n + sources]))
        offsets = arcs.searchsorted(np.arange(n + 1) * n).astype(np.int64)
        self._adjacency = Adjacency(offsets, (arcs % n).astype(np.int32), schedule.directed)


def arrange_contacts(
    contacts: pd.DataFrame, nodes: Any, window: Any, directed: bool
) -> tuple[ContactGraph, Schedule, pd.Index]:
    """Resolve the contacts. The index holds the time of each moment."""
    _check(contacts)
    population, sources, targets = _number_nodes(contacts, nodes)
    times = as_times(contacts["time"], "The contacts' time")
    if times.dtype.kind == "f" and not np.isfinite(times).all():
        raise ValueError(
            f"contacts has infinite times: rows {format_values(contacts.index[np.isinf(times)])}."
        )
    kept = sources != targets
    if not kept.any():
        raise ValueError("contacts has no contact between two different nodes.")
    if not directed:
        sources, targets = np.minimum(sources, targets), np.maximum(sources, targets)

    n, times = population.vcount(), times[kept]
    ticks = times.asi8 if times.dtype.kind in "Mm" else times.to_numpy()
    distinct, moment = np.unique(ticks, return_inverse=True)
    pairs, pair = np.unique((sources * n + targets)[kept], return_inverse=True)
    ordered = pairs[np.sort(moment * len(pairs) + pair) % len(pairs)]
    example = np.empty(len(distinct), np.intp)
    example[moment] = np.arange(len(moment))
    schedule = Schedule(
        np.column_stack(np.divmod(ordered, n)).astype(np.int32),
        np.append(0, np.cumsum(np.bincount(moment))).astype(np.int32),
        _oldest(distinct, _length(window, times)).astype(np.int32),
        directed,
    )
    return ContactGraph(population, schedule), schedule, times[example]


def _check(contacts: Any) -> None:
    if not isinstance(contacts, pd.DataFrame):
        is_path = isinstance(contacts, str | os.PathLike)
        raise TypeError(
            f"contacts must be a DataFrame with the columns {format_values(_COLUMNS)}, not "
            f"{type(contacts).__name__}.{' Read the file with nc.read_contacts first.' * is_path}"
        )
    if any(list(contacts.columns).count(column) != 1 for column in _COLUMNS):
        raise ValueError(
            f"contacts needs the columns {format_values(_COLUMNS)}, once each, but has "
            f"{format_values(contacts.columns, limit=20) or 'none'}. Rename them."
        )
    if not 0 < len(contacts) <= _MAX_CONTACTS:
        raise ValueError(f"contacts has {len(contacts):,} rows; it needs 1 to {_MAX_CONTACTS:,}.")
    for column in _COLUMNS:
        if (missing := contacts[column].isna().to_numpy()).any():
            raise ValueError(
                f"contacts has no {column} in rows {format_values(contacts.index[missing])}."
            )


def _number_nodes(
    contacts: pd.DataFrame, nodes: Any
) -> tuple[ig.Graph, NDArray[np.intp], NDArray[np.intp]]:
    """Return the nodes as a graph without edges, and the vertices of sources and targets."""
    ends = [pd.factorize(contacts[column]) for column in _COLUMNS[:2]]
    texts = [list(map(as_text, distinct.tolist())) for _, distinct in ends]
    attributes = {}
    if nodes is None:
        names = node_index(list({*texts[0], *texts[1]})).sort_values().astype(str)
    elif isinstance(nodes, pd.DataFrame):
        names = node_index(nodes.index.tolist()).astype(str)
        attributes = {str(label): column.tolist() for label, column in nodes.items()}
    elif is_collection(nodes) and not isinstance(nodes, pd.Series):
        index = node_index(list(nodes))
        names = (index.sort_values() if isinstance(nodes, set | frozenset) else index).astype(str)
    else:
        raise TypeError(
            f"nodes must be a list of nodes or a DataFrame indexed by node, not "
            f"{type(nodes).__name__}."
        )
    if unknown := sorted({*texts[0], *texts[1]}.difference(names.tolist())):
        raise ValueError(
            f"contacts has nodes that nodes= lacks: {format_values(unknown)}. A table needs them "
            "as its index."
        )
    sources, targets = (
        names.get_indexer(distinct)[codes] for (codes, _), distinct in zip(ends, texts, strict=True)
    )
    graph = ig.Graph(len(names), vertex_attrs=attributes | {"name": names.tolist()})
    return graph, sources, targets


def _length(window: Any, times: pd.Index) -> float:
    """Return the window in the unit of the times."""
    if is_number(window) and not isinstance(window, np.timedelta64) and window == math.inf:
        return math.inf
    if times.dtype.kind in "Mm":
        return as_duration(window, "window") // pd.Timedelta(1, times.unit)
    if not is_number(window) or isinstance(window, np.timedelta64):
        raise TypeError(
            f"Times are plain numbers here, so window must be a number in their unit, not "
            f"{window!r}."
        )
    length = check_float("window", window, 0)
    return int(window) if isinstance(window, int | np.integer) else length


def _oldest(times: NDArray[Any], window: float) -> NDArray[np.intp]:
    """Return the first moment that is at most `window` before each."""
    if window >= times[-1].item() - times[0].item():
        return np.zeros(len(times), np.intp)
    if times.dtype.kind == "f":
        # 0.4 is within 0.3 of 0.1, despite rounding.
        slack = TIE / 2 * np.maximum(np.abs(times), window) * (window > 0)
        return times.searchsorted(times - window - slack)
    elapsed, length = (times - times[0]).astype(np.uint64), np.uint64(math.floor(window))
    return elapsed.searchsorted(np.maximum(elapsed, length) - length)
