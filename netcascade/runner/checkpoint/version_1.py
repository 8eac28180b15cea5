"""The digests of arguments in files of format 1. They serve nothing else, and must not change.

They hold the private state that the package's classes had in release 0.1.0, so this module lists
that state, and does not ask today's classes for theirs.
"""

import dataclasses
import functools
import hashlib
import inspect
import sys
from collections.abc import Callable, Iterable, Iterator, KeysView, Mapping, Set, ValuesView
from types import CodeType, FunctionType, ModuleType
from typing import Any

import igraph as ig
import numpy as np
import pandas as pd
from numpy.typing import NDArray

from netcascade._base.arguments import is_number
from netcascade.graph.prepared import as_prepared
from netcascade.runner.checkpoint.fingerprint import changed_options, is_function, own_class, walk

_PLAIN = {str, int, bool, type(None)}

_FIELDS = {
    "Rule": ["strict", "weights", "normalize", "immune", "immune_fraction"],
    "Count": ["m"],
    "Identical": ["value", "_precision"],
    "IndependentCascade": ["probability"],
    "TruncatedNormal": ["mean", "sd", "loc", "scale", "_point"],
    "Uniform": [],
}
_ATTRIBUTES = {
    "ByGroup": ["by", "thresholds", "default"],
    "NodeValues": ["_values", "_argument", "_hint"],
    "PerNode": ["_shares"],
    "Posterior": [
        *("_nodes", "_priors", "_low", "_high", "_chance", "_owner", "_group", "_first"),
        *("_before", "_floor", "_mass"),
    ],
}
_LABELS = {
    "Count": "Count(m={0.m!r})",
    "Identical": "Identical(value={0.value!r})",
    "IndependentCascade": "IndependentCascade(probability={0.probability!r})",
    "TruncatedNormal": "TruncatedNormal(mean={0.mean!r}, sd={0.sd!r})",
    "Uniform": "Uniform()",
}


def digest(value: object) -> str:
    """Digest a value as release 0.1.0 did."""
    hashed = hashlib.blake2b(digest_size=16)
    for chunk in _chunks(value, ()):
        hashed.update(memoryview(chunk).nbytes.to_bytes(8, "little"))
        hashed.update(chunk)
    return hashed.hexdigest()


def is_weak(value: object) -> bool:
    """Tell whether another value may have this digest: it holds a function or SciPy's cdf."""
    return any(
        is_function(part) or (hasattr(part, "cdf") and own_class(part) not in _FIELDS)
        for part in walk(value)
    )


def has_labels_of(result: object, thresholds: object) -> bool:
    """Tell whether a stored result names exactly these distributions, with all their parameters.

    A truncated normal's digest holds solved parameters, whose last digits depend on the processor.
    """
    forms = thresholds if isinstance(thresholds, list | tuple) else [thresholds]
    if not all(own_class(form) in _LABELS and not _new_options(form) for form in forms):
        return False
    labels = [_LABELS[own_class(form)].format(form) for form in forms]
    if any("per node" in label for label in labels) or "TruncatedNormal" not in "".join(labels):
        return False
    tables = vars(result).values() if dataclasses.is_dataclass(result) else [result]
    return any(
        labels == [table.attrs.get("parameters", {}).get("thresholds")]
        or labels == list(dict.fromkeys(pd.DataFrame(table).get("thresholds", [])))
        for table in tables
        if isinstance(table, pd.DataFrame | pd.Series)
    )


def _chunks(value: Any, enclosing: tuple[int, ...]) -> Iterator[Any]:
    if id(value) in enclosing:
        return
    if is_number(value) and not isinstance(value, np.float16 | np.float32 | np.timedelta64):
        yield repr(int(value) if abs(value) < np.inf and value % 1 == 0 else float(value)).encode()
    elif type(value) in _PLAIN or isinstance(value, bytes | np.generic | np.dtype):
        yield ascii(str(value) if isinstance(value, str) else value).encode()
    elif (numbers := _as_numbers(value)) is not None:
        yield f"{numbers.dtype}{numbers.shape}".encode()
        yield np.ascontiguousarray(numbers).ravel()
    elif isinstance(value, list | tuple) and set(map(type, value)) <= _PLAIN:
        yield ascii(list(value)).encode()
    else:
        yield b"("
        for part in _parts(value):
            yield from _chunks(part, (*enclosing, id(value)))
        yield b")"


def _as_numbers(value: object) -> NDArray[Any] | None:
    """Return a sequence of numbers as an array. Precision counts, since it decides ties."""
    if isinstance(value, list | tuple | range) and set(map(type, value)) <= {
        int,
        float,
        np.float64,
    }:
        value = np.array(value)
    return value if type(value) is np.ndarray and value.dtype.kind in "biuf" else None


def _new_options(value: object) -> list[tuple[str, object]]:
    """Return the options in use that release 0.1.0 lacked. With any, no old digest can match."""
    known = {name.lstrip("_") for name in (_FIELDS | _ATTRIBUTES)[own_class(value)]}
    return [item for item in changed_options(value).items() if item[0].lstrip("_") not in known]


def _parts(value: Any) -> Iterable[object]:
    if (kind := own_class(value)) in _FIELDS:
        return [kind, *(getattr(value, name) for name in _FIELDS[kind]), *_new_options(value)]
    if kind in _ATTRIBUTES:
        state = {name: getattr(value, name) for name in _ATTRIBUTES[kind]}
        return [kind, (type(value),), state, *_new_options(value)]
    if hasattr(value, "_identity") and not isinstance(value, type):
        return [type(value).__name__, value._identity()]
    for applies, parts in _KINDS:
        if applies(value):
            return parts(value)
    try:  # what pickling would store of it is all of its state
        return [type(value).__name__, *value.__reduce_ex__(2)[1:3]]
    except TypeError:
        return [repr(value)]


def _is_graph(value: object) -> bool:
    networkx, sparse = sys.modules.get("networkx"), sys.modules.get("scipy.sparse")
    return bool(
        isinstance(value, ig.Graph)
        or (networkx and isinstance(value, networkx.Graph))
        or (sparse and sparse.issparse(value))
    )


def _function(function: FunctionType) -> list[object]:
    """Return a function's code, and the values of the names that it takes from outside."""
    package = (function.__module__ or "__main__").partition(".")[0]
    if package != "__main__" and hasattr(sys.modules.get(package), "__version__"):
        # A library's globals are its own business, and may be objects that cannot be looked into.
        cells = [cell.cell_contents for cell in function.__closure__ or ()]
        return [function.__module__, function.__qualname__, cells]
    outside = inspect.getclosurevars(function)
    data = {k: v for k, v in outside.globals.items() if not inspect.isroutine(v)}
    defaults = function.__defaults__, function.__kwdefaults__
    return [function.__code__, defaults, outside.nonlocals, data]


def _column(column: pd.Series | pd.Index) -> list[object]:
    if column.dtype.kind in "mM":
        return [str(column.dtype), column.array.asi8]
    return [column.to_numpy()]


def _by_cdf(distribution: Any) -> list[object]:
    # Release 0.1.0 misread SciPy's newer discrete distributions, so none of its runs may match.
    misread = any(kind.__name__ == "DiscreteDistribution" for kind in type(distribution).__mro__)
    return [] if misread else [np.asarray(distribution.cdf(np.linspace(-1, 2, 3073)))]


def _is(*types: type) -> Callable[[object], bool]:
    return lambda value: isinstance(value, types)


_KINDS: list[tuple[Callable[[Any], bool], Callable[[Any], Iterable[object]]]] = [
    (_is(list, tuple, range, KeysView, ValuesView), list),
    (_is(np.ndarray), lambda v: [str(v.dtype) * (v.dtype.kind in "mM"), v.tolist()]),
    (_is(pd.Index), _column),
    (_is(Set), lambda v: sorted(map(digest, v))),
    (_is(Mapping), lambda v: ["mapping", list(v), list(v.values())]),
    (_is(pd.Series), lambda v: [v.index, _column(v)]),
    (_is(pd.DataFrame), lambda v: [v.columns, v.index, *(_column(c) for _, c in v.items())]),
    (_is_graph, lambda v: _parts(as_prepared(v))),
    (_is(ig.VertexClustering, ig.VertexCover), lambda v: [list(v), getattr(v, "names", None)]),
    (_is(ig.Vertex), lambda v: [v.index]),
    (_is(ig.VertexSeq), lambda v: [v.indices]),
    (_is(FunctionType), _function),
    (_is(CodeType), lambda v: [v.co_code, v.co_consts, v.co_names]),
    (_is(functools.partial), lambda v: [v.func, v.args, v.keywords]),
    (inspect.ismethod, lambda v: [v.__func__, v.__self__]),
    (lambda v: isinstance(v, type | ModuleType) or inspect.isroutine(v), lambda v: [v.__name__]),
    (
        dataclasses.is_dataclass,
        lambda v: [type(v).__name__, *(getattr(v, f.name) for f in dataclasses.fields(v))],
    ),
    # SciPy's distributions carry a random state and caches, so they are known by what they do.
    (lambda v: hasattr(v, "cdf"), _by_cdf),
]
