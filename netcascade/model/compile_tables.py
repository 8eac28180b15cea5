"""From thresholds to the tables that kernels read, and the two caches that spare that work.

``benchmarks/shortcuts.py`` measures what each cache gains.
"""

from collections.abc import Hashable
from functools import lru_cache, partial
from typing import TypeAlias
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from netcascade.graph.layered import LayeredGraph
from netcascade.graph.prepared import DrawnGraph, PreparedGraph
from netcascade.model.immunity import IMMUNE
from netcascade.model.rule import Rule
from netcascade.model.table import AdoptionTable, NeedRows
from netcascade.model.thresholds import (
    Count,
    Distribution,
    Identical,
    IndependentCascade,
    Thresholds,
    TruncatedNormal,
    Uniform,
    WeightedCascade,
)
from netcascade.model.weights import Weights

Tables: TypeAlias = tuple[AdoptionTable, Weights | None]

_MOST_TABLES = 32  # of one graph
_LEAST_ROOM = 2**24  # bytes for those; a larger graph's tables may take as much as its arcs do
_MOST_SHARED_DEGREE = 127  # a table for all degrees up to k has k² entries: here about 0.1 MB
_MOST_SHARED_TABLES = 256

# They are kept beside the graph, so they go when it does and are in none of its pickles.
_kept: WeakKeyDictionary[PreparedGraph, dict[Hashable, Tables]] = WeakKeyDictionary()


def is_immutable(thresholds: Thresholds) -> bool:
    """Tell the forms that are just a few numbers from those that hold something of the user's."""
    if type(thresholds) is Count:
        return isinstance(thresholds.m, int)
    return type(thresholds) in (
        Identical,
        IndependentCascade,
        TruncatedNormal,
        Uniform,
        WeightedCascade,
    )


def compile_tables(
    graph: PreparedGraph, thresholds: Thresholds, rule: Rule, immune: NDArray[np.bool_]
) -> Tables:
    """Return the adoption table and any weights. A graph keeps its latest ones."""
    if not is_immutable(thresholds):
        return _compile(graph, thresholds, rule, immune)
    if type(graph) is DrawnGraph:  # it is used once, but the next draw has like degrees
        is_plain = rule.weights is None and not immune.any()
        shared = _shared_table(graph.adjacency.degree, thresholds, rule) if is_plain else None
        return (shared, None) if shared else _compile(graph, thresholds, rule, immune)
    options = rule.strict, rule.weights, rule.normalize, np.packbits(immune).tobytes()
    key = _identity(thresholds), options
    kept = dict(_kept.get(graph, {}))  # a copy, since other threads may be reading
    tables = kept[key] = kept.pop(key) if key in kept else _compile(graph, thresholds, rule, immune)
    room = max(_LEAST_ROOM, graph.adjacency.targets.nbytes)
    while len(kept) > _MOST_TABLES or sum(map(_bytes_in, kept.values())) > room:
        del kept[next(iter(kept))]
    _kept[graph] = kept
    return tables


def _compile(
    graph: PreparedGraph, thresholds: Thresholds, rule: Rule, immune: NDArray[np.bool_]
) -> Tables:
    vertices = np.arange(graph.n)
    thresholds._check_scale(graph, vertices, rule)
    if weights := Weights.of(graph, thresholds, rule):
        rows = NeedRows.fixed(np.ones(graph.n, int))
    elif isinstance(graph, LayeredGraph):
        rows = _layer_rows(graph, thresholds, rule)
    else:
        rows = thresholds._rows(graph, vertices, rule)
    if immune.any():
        never = NeedRows.fixed(np.full(immune.sum(), IMMUNE))
        places = np.arange(len(rows.row_of))
        rows = NeedRows.joined([(places, rows), (vertices[immune], never)], len(places))
    return AdoptionTable.from_rows(rows), weights


def _layer_rows(graph: LayeredGraph, thresholds: Thresholds, rule: Rule) -> NeedRows:
    """Give each node the number of met layers that it needs, and then its row in each layer."""
    n, count = graph.n, len(graph.layers)
    needs, parts = np.ones(n * (1 + count), int), []  # a need of 1 without neighbours is never met
    if graph.combine == "all":
        needs[:n] = sum(layer.adjacency.degree > 0 for layer in graph.layer_graphs)
    for number, layer in enumerate(graph.layer_graphs):
        if (vertices := np.flatnonzero(layer.adjacency.degree)).size:
            parts.append((n + vertices * count + number, thresholds._rows(layer, vertices, rule)))
    return NeedRows.joined(
        [(np.arange(len(needs)), NeedRows.fixed(needs.clip(1))), *parts], len(needs)
    )


def _identity(thresholds: Thresholds) -> Hashable:
    """Return a key for a cache. Equality alone ignores the precision, which decides ties."""
    point = getattr(thresholds, "_point", None) or thresholds
    return thresholds, getattr(point, "_precision", None)


def _shared_table(
    degree: NDArray[np.int32], thresholds: Thresholds, rule: Rule
) -> AdoptionTable | None:
    """Take each node's row from a table that has one for every degree."""
    largest = int(degree.max())
    if largest > _MOST_SHARED_DEGREE or isinstance(thresholds, Count):  # whose rows are its own
        return None
    table = _table_by_degree(
        thresholds, _identity(thresholds), rule.strict, 1 << largest.bit_length()
    )
    # A row that no node has must not make the table look random.
    is_right = table.is_fixed or table.rows[largest, 2] > 0
    return table._replace(row_of=degree) if is_right else None


@lru_cache(_MOST_SHARED_TABLES)
def _table_by_degree(
    thresholds: Distribution, identity: Hashable, strict: bool, degrees: int
) -> AdoptionTable:
    chance = partial(thresholds._chance, rule=Rule(strict=strict))
    return AdoptionTable.from_rows(NeedRows.tabulated(chance, np.arange(degrees)))


def _bytes_in(tables: Tables) -> int:
    table, weights = tables
    return sum(getattr(part, "nbytes", 0) for part in (*table, *(weights or ())))
