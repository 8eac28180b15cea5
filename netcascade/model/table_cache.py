"""The compiled tables that a prepared graph keeps from call to call."""

from collections.abc import Callable, Hashable
from dataclasses import fields, is_dataclass
from typing import TypeAlias
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from netcascade.graph.drawn import DrawnGraph
from netcascade.graph.prepared import PreparedGraph
from netcascade.model.options import IN_TABLE, WEIGHTED, in_use
from netcascade.model.rule import Rule
from netcascade.model.table import AdoptionTable, NeedRows
from netcascade.model.thresholds import (
    Count,
    Identical,
    IndependentCascade,
    Thresholds,
    TruncatedNormal,
    Uniform,
    WeightedCascade,
)
from netcascade.model.thresholds.base import Distribution
from netcascade.model.weights import Weights

Tables: TypeAlias = tuple[AdoptionTable, Weights | None]

_KNOWN_OPTIONS = IN_TABLE | WEIGHTED | {"immune_fraction", "cut"}  # in the key, or in no table
_MOST_TABLES = 32
_MOST_SHARED_DEGREE = 511  # a table for all degrees up to k has k² entries
_LEAST_ROOM = 2**24  # bytes; a larger graph's tables may take as much as its arcs do

# They are kept beside the graph, so they go when it does and are in none of its pickles.
_kept: WeakKeyDictionary[PreparedGraph, dict[Hashable, Tables]] = WeakKeyDictionary()
# These go with their thresholds. A bound on their number would make a long grid miss every time.
_by_degree: WeakKeyDictionary[Distribution, dict[Hashable, AdoptionTable]] = WeakKeyDictionary()


def is_immutable(form: Thresholds) -> bool:
    """Tell the forms that are just a few numbers from those that hold something of the user's."""
    if type(form) is Count:
        return isinstance(form.m, int)
    return type(form) in (Identical, IndependentCascade, TruncatedNormal, Uniform, WeightedCascade)


def cached_tables(
    graph: PreparedGraph,
    form: Thresholds,
    rule: Rule,
    immune: NDArray[np.bool_],
    compile_tables: Callable[[], Tables],
) -> Tables:
    """Compile tables unless the graph has them. Those used longest ago make room."""
    if not (is_immutable(form) and _KNOWN_OPTIONS.issuperset(in_use(rule))):
        return compile_tables()
    if isinstance(graph, DrawnGraph):  # it is used once, but the next draw has like degrees
        is_plain = rule.weights is None and rule.normalize and not immune.any()
        shared = _shared_table(graph.adjacency.degree, form, rule) if is_plain else None
        return (shared, None) if shared else compile_tables()
    options = rule.strict, rule.weights, rule.normalize, np.packbits(immune).tobytes()
    key = type(form), _numbers(form), options
    kept = dict(_kept.get(graph, {}))  # a copy, since other threads may be reading
    tables = kept[key] = kept.pop(key) if key in kept else compile_tables()
    room = max(_LEAST_ROOM, graph.adjacency.targets.nbytes)
    while len(kept) > _MOST_TABLES or sum(map(_bytes_in, kept.values())) > room:
        del kept[next(iter(kept))]
    _kept[graph] = kept
    return tables


def _numbers(form: Thresholds) -> Hashable:
    """Return all fields. Equality ignores the precision of a threshold, which decides ties."""
    return tuple(getattr(form, f.name) for f in fields(form)) if is_dataclass(form) else form


def _shared_table(degree: NDArray[np.int32], form: Thresholds, rule: Rule) -> AdoptionTable | None:
    """Take each node's row from a table that has one for every degree."""
    largest = int(degree.max())
    if not isinstance(form, Distribution) or isinstance(form, Count):  # whose rows are its own
        return None
    if largest > _MOST_SHARED_DEGREE:
        return None
    table = _table_by_degree(form, rule.strict, 1 << largest.bit_length())
    # A row that no node has must not make the table look random.
    is_right = table.is_fixed or table.rows[largest, 2] > 0
    return table._replace(row_of=degree) if is_right else None


def _table_by_degree(form: Distribution, strict: bool, degrees: int) -> AdoptionTable:
    kept, key = _by_degree.setdefault(form, {}), (_numbers(form), strict, degrees)
    if key not in kept:
        rule = Rule(strict=strict)
        rows = NeedRows.tabulated(lambda m, k: form._chance(m, k, rule), np.arange(degrees))
        kept[key] = AdoptionTable.from_rows(rows)
    return kept[key]


def _bytes_in(tables: Tables) -> int:
    table, weights = tables
    return sum(getattr(part, "nbytes", 0) for part in (*table, *(weights or ())))
