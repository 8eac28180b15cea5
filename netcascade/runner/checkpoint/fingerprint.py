"""A digest of any argument, which is the same on every machine if the argument means the same.

Digests are stored in files. To change one is to raise the format's version.
"""

import dataclasses
import hashlib
import inspect
import sys
from collections.abc import Callable, Iterable, Iterator, KeysView, Mapping, Set, ValuesView
from typing import Any

import igraph as ig
import numpy as np
import pandas as pd
from numpy.typing import NDArray

from netcascade._base.arguments import is_number, signature_of
from netcascade.graph.prepared import as_prepared
from netcascade.runner.checkpoint.distributions import distribution_identity

_PLAIN = {str, int, bool, type(None)}
_NUMBERS = {int, float, np.float64}
_MOST_SAMPLES = 16  # of a user's generator, beyond its first
_SAMPLED_SIZE = 2**16  # nodes and arcs in all of those

# The private classes that keep what they were given under other names, or beside error messages.
_GIVEN = {
    "NodeValues": ["_values"],
    "PerNode": ["_shares"],
    "Posterior": ["_nodes", "_priors", "_group", "_owner", "_low", "_high", "_chance"],
}


def fingerprint(value: object) -> str:
    """Digest a value. An object may say what counts of it with a method ``_identity()``.

    All functions have one digest: `Checkpoint.identify` tells them apart by what they return.

    >>> fingerprint([1, 0.5]) == fingerprint(np.array([1.0, 0.5])) != fingerprint([1, 0.51])
    True
    """
    digest = hashlib.blake2b(digest_size=16)
    for chunk in _chunks(value, ()):
        digest.update(memoryview(chunk).nbytes.to_bytes(8, "little"))
        digest.update(chunk)
    return digest.hexdigest()


def is_function(value: object) -> bool:
    """Tell a function, partial, method or callable object from data that can also be called."""
    is_data = isinstance(value, type | ig.VertexSeq) or hasattr(value, "cdf")
    return callable(value) and not is_data


def own_class(value: object) -> str:
    """Return the name of a value's class if that is one of the package's, and else nothing."""
    return type(value).__name__ if type(value).__module__.partition(".")[0] == "netcascade" else ""


def changed_options(value: object) -> dict[str, object]:
    """Return what an object was made from, without what is derived or is at its default."""
    if own_class(value) in _GIVEN:
        return {name: getattr(value, name) for name in _GIVEN[own_class(value)]}
    defaults = {name: p.default for name, p in signature_of(type(value)).parameters.items()}
    if dataclasses.is_dataclass(value):
        fields = [field for field in dataclasses.fields(value) if field.init]
        defaults = {
            f.name: f.default_factory() if callable(f.default_factory) else f.default
            for f in fields
        }
    if not all(hasattr(value, name) or hasattr(value, f"_{name}") for name in defaults):
        return vars(value)
    options = {}
    for name, default in sorted(defaults.items()):
        option = getattr(value, name if hasattr(value, name) else f"_{name}")
        is_required = default is inspect.Parameter.empty or default is dataclasses.MISSING
        if is_required or fingerprint(option) != fingerprint(default):
            options[name] = option
    return options


def walk(value: object) -> Iterator[object]:
    """Yield a value and all that it holds in lists, dicts and a `ByGroup`."""
    yield value
    if own_class(value) == "ByGroup":
        value = changed_options(value)
    if isinstance(value, Mapping | list | tuple | ValuesView):
        for item in value.values() if isinstance(value, Mapping) else value:
            if type(item) not in _PLAIN and type(item) not in _NUMBERS:
                yield from walk(item)


def _chunks(value: Any, enclosing: tuple[int, ...]) -> Iterator[Any]:
    if id(value) in enclosing:
        return
    if isinstance(value, tuple) and enclosing:
        yield b"tuple"  # which may be one label or node, where a list is several
    if is_number(value) and not isinstance(value, np.float16 | np.float32 | np.timedelta64):
        yield repr(int(value) if abs(value) < np.inf and value % 1 == 0 else float(value)).encode()
    elif isinstance(value, str | bytes | np.dtype) or type(value) in _PLAIN:
        yield ascii(str(value) if isinstance(value, str) else value).encode()
    elif isinstance(value, np.generic):
        yield ascii(bool(value) if value.dtype == bool else f"{value.dtype} {value}").encode()
    elif (numbers := _as_numbers(value)) is not None:
        yield f"{numbers.dtype}{numbers.shape}".encode()
        yield np.ascontiguousarray(numbers).ravel()
    elif isinstance(value, list | tuple) and set(map(type, value)) <= _PLAIN:
        yield ascii(list(value)).encode()
    else:
        yield b"("
        for part in next(parts for applies, parts in _KINDS if applies(value))(value):
            yield from _chunks(part, (*enclosing, id(value)))
        yield b")"


def _as_numbers(value: object) -> NDArray[Any] | None:
    """Return a sequence of numbers as an array. Precision counts, since it decides ties."""
    if isinstance(value, list | tuple | range) and set(map(type, value)) <= _NUMBERS:
        value = np.array(value)
    return value if type(value) is np.ndarray and value.dtype.kind in "biuf" else None


def _is(*types: type) -> Callable[[object], bool]:
    return lambda value: isinstance(value, types)


def _is_from(module: str, *classes: str) -> Callable[[object], bool]:
    """Nobody can hold an object of a library that is not loaded, so none is imported here."""
    return lambda value: any(
        isinstance(value, getattr(sys.modules.get(module), name, ())) for name in classes
    )


def _graph(graph: Any) -> list[object]:
    return ["PreparedGraph", as_prepared(graph)._identity()]


def _generator(ensemble: Any) -> list[object]:
    """Add to a user's ensemble what one small graph may not show: its numbers, and more graphs."""
    labels = ensemble._labels()
    count = min(int(_SAMPLED_SIZE / (labels["n"] * (1 + labels["mean_degree"]))), _MOST_SAMPLES)
    samples = [ensemble.sample(seed + 1) for seed in range(count)]
    return ["Ensemble", ensemble._identity(), list(filter(is_number, ensemble.args)), samples]


def _object(value: object) -> list[object]:
    # A single threshold keeps the floating-point type that it was given in, which decides ties.
    precision = np.dtype(getattr(getattr(value, "_point", None) or value, "_precision", float))
    return [type(value).__name__, changed_options(value), precision]


def _pickled(value: Any) -> list[object]:
    """Return what pickling would store of a value, which is all of its state."""
    try:
        parts = value.__reduce_ex__(2)
    except TypeError:
        return [repr(value)]
    return [type(value).__name__, *(list(p) if isinstance(p, Iterator) else p for p in parts[1:])]


def _column(column: pd.Series | pd.Index) -> list[object]:
    if column.dtype.kind in "mM":
        return [str(column.dtype), column.array.asi8]
    return [column.to_numpy()]


def _vertex(vertex: ig.Vertex) -> list[object]:
    """Vertices are matched by name if they have one, so that they may be of another graph."""
    return ["vertex", vertex.attributes().get("name", vertex.index)]


def _communities(cover: ig.VertexClustering | ig.VertexCover) -> list[object]:
    nodes = cover.graph.vs["name"] if "name" in cover.graph.vs.attributes() else cover.n
    return ["communities", list(cover), getattr(cover, "names", None), nodes]


# The first row that applies gives the parts of a value.
_KINDS: list[tuple[Callable[[Any], bool], Callable[[Any], Iterable[object]]]] = [
    (_is(list, tuple, range, KeysView, ValuesView), list),
    (_is(type), lambda v: ["class", v.__name__]),
    (lambda v: own_class(v) == "Ensemble", _generator),
    (lambda v: hasattr(v, "_identity"), lambda v: [type(v).__name__, v._identity()]),
    (_is(ig.Graph), _graph),
    (_is_from("networkx", "Graph"), _graph),
    (_is_from("scipy.sparse", "sparray", "spmatrix"), _graph),
    (_is(np.ndarray), lambda v: [str(v.dtype) * (v.dtype.kind in "mM"), v.tolist()]),
    (_is(pd.Index), lambda v: ["index", *_column(v)]),
    (_is(Set), lambda v: ["set", *sorted(map(fingerprint, v))]),
    (_is(Mapping), lambda v: ["mapping", list(v), list(v.values())]),
    (_is(pd.Series), lambda v: ["series", v.index, _column(v)]),
    (
        _is(pd.DataFrame),
        lambda v: ["frame", v.columns, v.index, *(_column(c) for _, c in v.items())],
    ),
    (_is_from("polars", "Series"), lambda v: ["polars", v.name, str(v.dtype), v.to_numpy()]),
    (_is_from("polars", "DataFrame"), lambda v: ["polars", *v.get_columns()]),
    (_is_from("polars", "LazyFrame"), lambda v: ["polars", *v.collect().get_columns()]),
    (_is(ig.VertexClustering, ig.VertexCover), _communities),
    (_is(ig.Vertex), _vertex),
    (_is(ig.VertexSeq), list),
    (is_function, lambda v: ["function"]),
    (lambda v: bool(own_class(v)), _object),
    (lambda v: hasattr(v, "cdf"), distribution_identity),
    (dataclasses.is_dataclass, _object),
    (lambda v: True, _pickled),
]
