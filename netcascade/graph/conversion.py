"""Graphs from other libraries, as igraph graphs or as arrays."""

import os
import re
import sys
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from types import BuiltinFunctionType, FunctionType
from typing import Any, Protocol

import igraph as ig
import numpy as np
import pandas as pd
from numpy.typing import NDArray

from netcascade._base.errors import format_values, warn
from netcascade.graph.arrays import GraphArrays, name_column
from netcascade.graph.column_labels import is_total_label, names_ends_surely, nomination_columns
from netcascade.graph.end_columns import SAMPLE, choose_ends
from netcascade.graph.nodes import as_text, node_index

_ROW_NUMBERS = re.compile(r"Unnamed: \d+")  # pandas' label for an index that was saved and read

NETWORKX_NODE = "networkx_node"
"""The vertex attribute that keeps networkx's own nodes where results show them otherwise."""

# By module, since nobody holds a graph of a library that is not loaded, and none need be imported.
_GRAPH_CLASSES = {
    "igraph": ["Graph"],
    "networkx": ["Graph"],
    "scipy.sparse": ["sparray", "spmatrix"],
    "pandas": ["DataFrame"],
    "polars": ["DataFrame"],
    "netcascade.graph.prepared": ["PreparedGraph"],
}


class NetworkxGraph(Protocol):
    """A ``networkx.Graph``, or one of its subclasses."""

    def __iter__(self) -> Iterator[Hashable]: ...
    def is_multigraph(self) -> bool: ...  # noqa: D102


class SparseMatrix(Protocol):
    """A SciPy sparse array or matrix, in any format."""

    def tocsr(self) -> object: ...  # noqa: D102


class PolarsFrame(Protocol):
    """A ``polars.DataFrame``."""

    def get_columns(self) -> Sequence[object]: ...  # noqa: D102


def is_graph(value: object) -> bool:
    """Tell one graph of any supported kind from a collection. A ``dok_array`` is also a dict."""
    return _library(value) is not None


def _library(value: object) -> str | None:
    for library, names in _GRAPH_CLASSES.items():
        if any(isinstance(value, getattr(sys.modules.get(library), name, ())) for name in names):
            return library
    return None


def convert(graph: Any, directed: bool | None) -> ig.Graph | GraphArrays:
    """Convert any supported kind of graph. `directed` decides where the kind leaves it open."""
    match _library(graph):
        case "igraph":
            return graph
        case "networkx":
            return _from_networkx(graph)
        case "scipy.sparse":
            return _from_matrix(graph, directed)
        case "pandas":
            return _from_frame(graph, directed)
        case "polars":
            return _from_frame(_to_pandas(graph), directed)
    hints = {
        (str, os.PathLike): " Read the file with nc.read first.",
        (type,): " Call it with its parameters, as in nc.ErdosRenyi(1000, 10).",
        (FunctionType, BuiltinFunctionType): " For a generator, use nc.Ensemble(generator, ...).",
        (np.ndarray, list, tuple): (
            " For arrays of edges, use nc.prepare(sources, targets); for a dense adjacency "
            "matrix, scipy.sparse.csr_array(matrix)."
        ),
    }
    hint = "".join(text for kinds, text in hints.items() if isinstance(graph, kinds))
    raise TypeError(
        "A graph must be an igraph or networkx graph, a SciPy sparse matrix, a DataFrame of edges "
        f"or the result of nc.prepare, not {type(graph).__name__}.{hint}"
    )


def _from_networkx(source: Any) -> ig.Graph:
    vertex = {node: i for i, node in enumerate(source)}
    edges = list(source.edges(data=True))
    vertex_attrs = _columns([data for _, data in source.nodes(data=True)])
    if "name" in vertex_attrs:
        # The keys are how networkx users know nodes, so they take the name.
        vertex_attrs["original_name"] = vertex_attrs["name"]
    names = [as_text(node) for node in vertex]
    if node_index(names).tolist() != list(vertex):
        vertex_attrs[NETWORKX_NODE] = list(vertex)
    return ig.Graph(
        len(vertex),
        [(vertex[u], vertex[v]) for u, v, _ in edges],
        directed=source.is_directed(),
        graph_attrs={str(key): value for key, value in source.graph.items()},
        vertex_attrs=vertex_attrs | {"name": names},
        edge_attrs=_columns([data for _, _, data in edges]),
    )


def _columns(rows: Sequence[Mapping[Any, Any]]) -> dict[str, list[Any]]:
    keys = dict.fromkeys(key for row in rows for key in row)
    return {str(key): [row.get(key) for row in rows] for key in keys}


def _names(nodes: Iterable[object]) -> list[str]:
    names = [as_text(node) for node in nodes]
    node_index(names)  # refuses nodes that differ only in type, such as 1 and "1"
    return names


def _from_matrix(source: Any, directed: bool | None) -> GraphArrays:
    from scipy import sparse

    matrix = _canonical_csr(source)
    is_symmetric = not directed and _is_symmetric(matrix)
    is_guess, directed = directed is None, not is_symmetric if directed is None else directed
    if not (directed or is_symmetric):
        # Where both triangles have an entry the upper one stands; the lower one fills its gaps.
        upper, lower = sparse.triu(matrix, format="csr"), sparse.tril(matrix, -1, format="csr").T
        matrix = sparse.csr_array(upper + lower.multiply(lower.astype(bool) > upper.astype(bool)))
    n, targets = matrix.shape[0], matrix.indices
    sources = np.repeat(np.arange(n, dtype=targets.dtype), np.diff(matrix.indptr))
    if is_guess and directed and not ((sources < targets).any() and (sources > targets).any()):
        warn(
            "Only one triangle of the adjacency matrix is filled, so it is taken as directed. To "
            "make it undirected, use nc.as_graph(matrix, directed=False); directed=True keeps it "
            "as it is, without this warning."
        )
    kept = sources <= targets if is_symmetric else np.ones(len(targets), bool)
    weights = {"weight": pd.Series(matrix.data[kept])} if (matrix.data != 1).any() else {}
    return GraphArrays(n, sources[kept], targets[kept], directed, edge_attributes=weights)


def _canonical_csr(source: Any) -> Any:
    """Return sorted CSR without repeats or zeros, which shares the user's arrays if it can."""
    from scipy import sparse

    if source.ndim != 2 or source.shape[0] != source.shape[1]:
        raise ValueError(f"An adjacency matrix must be square, not of shape {source.shape}.")
    matrix = sparse.csr_array(source)
    matrix.check_format()
    if not (matrix.has_canonical_format and matrix.data.all()):
        matrix = matrix.copy()
        matrix.sum_duplicates()
        matrix.eliminate_zeros()
    if np.isnan(matrix.data).any():
        raise ValueError("The adjacency matrix has missing values; use 0 for no edge.")
    return matrix


def _is_symmetric(matrix: Any) -> bool:
    mirror, parts = matrix.tocsc(), ("indptr", "indices", "data")
    return all(np.array_equal(getattr(matrix, part), getattr(mirror, part)) for part in parts)


def _to_pandas(frame: Any) -> pd.DataFrame:
    """Convert a polars frame. Its own ``to_pandas`` needs pyarrow."""
    return pd.DataFrame(
        {c.name: c.to_numpy() if c.dtype.is_float() else c.to_list() for c in frame.get_columns()}
    )


def _from_frame(frame: pd.DataFrame, directed: bool | None) -> GraphArrays:
    labels = [as_text(column) for column in frame.columns]
    if not names_ends_surely(labels) and (square := _as_matrix(frame, labels)) is not None:
        return _from_square(square, directed)
    columns = [i for i, label in enumerate(labels) if not _ROW_NUMBERS.fullmatch(label)]
    if len(columns) < 2:
        raise ValueError(f"A table of edges needs two columns of nodes; this one has {labels}.")
    ends = [columns[end] for end in _end_columns(frame.iloc[:SAMPLE, columns])]
    graph = from_named_ends(frame.iloc[:, ends[0]], frame.iloc[:, ends[1]], bool(directed))
    attributes = {labels[i]: frame.iloc[:, i].copy() for i in columns if i not in ends}
    return replace(graph, edge_attributes=attributes)


def _end_columns(sample: pd.DataFrame) -> tuple[int, int]:
    labels = _texts(sample.columns)

    def cells(position: int) -> list[str]:
        column = sample.iloc[:, position]
        return _texts(column.astype(object).where(column.notna(), ""))

    ends = choose_ends(labels, len(labels), cells)
    advice = "To settle it, label the ends 'source' and 'target'."
    is_open = not ends.is_labelled or labels[ends.pair[1]].endswith("2")
    if is_open and nomination_columns(labels):
        advice += " For a survey with a column for each nomination, use nc.read_nominations."
    elif not ends.rival:
        return ends.pair
    warn(f"In the table of edges, {ends.describe(labels)}. {advice}")
    return ends.pair


def from_named_ends(sources: pd.Series, targets: pd.Series, directed: bool) -> GraphArrays:
    """Make vertices of the nodes at the ends of edges, in the order of their names."""
    (first, first_names), (second, second_names) = _distinct(sources), _distinct(targets)
    names = node_index(list({*first_names, *second_names})).sort_values().astype(str)
    first = names.get_indexer(first_names).astype(np.int32)[first]
    second = names.get_indexer(second_names).astype(np.int32)[second]
    return GraphArrays(len(names), first, second, directed, {"name": name_column(names.tolist())})


def _distinct(nodes: pd.Series) -> tuple[NDArray[np.int32], list[str]]:
    """Return the distinct names, and the place of each node among them."""
    distinct = pd.Index(nodes.unique(), tupleize_cols=False)
    if distinct.isna().any():
        raise ValueError(
            f"The table of edges lacks a node in rows {format_values(nodes.index[nodes.isna()])}."
        )
    return distinct.get_indexer(nodes).astype(np.int32), [as_text(n) for n in distinct.tolist()]


def _as_matrix(frame: pd.DataFrame, labels: list[str]) -> pd.DataFrame | None:
    """Return an adjacency matrix with its rows in the order of its columns, if the table is one."""
    if len(labels) == len(frame) + 1 > 2 and _texts(frame.iloc[:, 0]) == labels[1:]:
        return frame.iloc[:, 1:]  # read without index_col=0
    if len(frame) != len(labels) or not labels or str in map(type, frame.iloc[0]):
        return None
    rows = _texts(frame.index)
    has_own_labels = not isinstance(frame.columns, pd.RangeIndex)
    # A table of two or three edges is square too, but is not all 0 and 1.
    is_binary = bool(frame.isin([0, 1]).all(axis=None))
    if sorted(rows) == sorted(labels) and (has_own_labels or is_binary or len(frame) > 3):
        return frame if rows == labels else frame.iloc[pd.Index(_names(rows)).get_indexer(labels)]
    return frame if is_binary and len(frame) > 3 else None


def _texts(nodes: Any) -> list[str]:
    return [as_text(node) for node in nodes.tolist()]


def _from_square(square: pd.DataFrame, directed: bool | None) -> GraphArrays:
    from scipy import sparse

    names, values = _names(square.columns), square.to_numpy(float, na_value=np.nan)
    if is_total_label(names[-1]) and np.allclose(values[:-1, :-1].sum(axis=0), values[-1, :-1]):
        warn(f"Left out the row and the column {names.pop()!r} of the matrix, which hold totals.")
        values = values[:-1, :-1]
    graph = _from_matrix(sparse.csr_array(values), directed)
    return replace(graph, vertex_attributes={"name": name_column(names)})
