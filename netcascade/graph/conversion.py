"""Graphs from other libraries, as igraph graphs or as arrays."""

import os
import sys
from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import replace
from types import BuiltinFunctionType, FunctionType
from typing import Any, Protocol

import igraph as ig
import numpy as np
import pandas as pd
from numpy.typing import NDArray

from netcascade._base.errors import format_values
from netcascade.graph.ambiguity import AmbiguityError, Code
from netcascade.graph.arrays import GraphArrays, name_column
from netcascade.graph.column_labels import is_index_label
from netcascade.graph.edge_rows import (
    holds_numbers,
    mirrored_rows,
    rows_that_are_ties,
    weight_label,
)
from netcascade.graph.end_columns import find_ends
from netcascade.graph.ids import (
    id_texts,
    refuse_codes,
    refuse_lists,
    with_case_settled,
    without_float_marks,
)
from netcascade.graph.matrices import Matrix, find_matrix, triangle_error
from netcascade.graph.nodes import as_text, canonical, node_index

_SHOWN_ROWS, _SHOWN_COLUMNS = 4, 20  # of a frame, in an error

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
        case "pandas" | "polars":
            return _from_frame(as_pandas(graph), directed)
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


def _from_matrix(source: Any, directed: bool | None) -> GraphArrays:
    from scipy import sparse

    matrix = _canonical_csr(source)
    is_symmetric = not directed and _is_symmetric(matrix)
    is_open, directed = directed is None, not is_symmetric if directed is None else directed
    if not (directed or is_symmetric):
        # Where both triangles have an entry the upper one stands; the lower one fills its gaps.
        upper, lower = sparse.triu(matrix, format="csr"), sparse.tril(matrix, -1, format="csr").T
        matrix = sparse.csr_array(upper + lower.multiply(lower.astype(bool) > upper.astype(bool)))
    n, targets = matrix.shape[0], matrix.indices
    sources = np.repeat(np.arange(n, dtype=targets.dtype), np.diff(matrix.indptr))
    if is_open and directed and not ((sources < targets).any() and (sources > targets).any()):
        error = triangle_error()
        error.locate("The matrix", ())
        error.suggest_calls("as_graph", [Code("matrix")], {})
        raise error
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


def as_pandas(frame: Any) -> pd.DataFrame:
    """Return a pandas or polars frame as the former. polars' own ``to_pandas`` needs pyarrow."""
    if _library(frame) == "pandas":
        return frame
    if _library(frame) != "polars":
        raise TypeError(
            "Expected the path of a file, or a pandas or polars DataFrame, not "
            f"{type(frame).__name__}."
        )

    def values(column: Any) -> Any:
        if column.dtype.is_float() or (column.dtype.is_integer() and not column.null_count()):
            return column.to_numpy()
        return pd.array(column.to_list()) if column.dtype.is_integer() else column.to_list()

    return pd.DataFrame({column.name: values(column) for column in frame.get_columns()})


def by_position(frame: pd.DataFrame) -> tuple[pd.DataFrame, list[str] | None]:
    """Return the frame with positions for its columns, and their labels if it has any.

    An index that is more than row numbers comes first among the columns.
    """
    header, index = [canonical(as_text(label)) for label in frame.columns], frame.index
    has_labels = not frame.columns.equals(pd.RangeIndex(len(header)))
    named = [name for name in index.names if name is not None and name not in frame.columns]
    is_mirrored = len(index) == len(header) and list(map(as_text, index)) == header
    is_own = not index.equals(pd.RangeIndex(len(index))) or (
        is_mirrored and not isinstance(frame.columns, pd.RangeIndex)
    )
    if named or (index.names == [None] and is_own):
        header, has_labels = [*map(as_text, named or [""]), *header], True
        frame = frame.reset_index(named or None, allow_duplicates=True).set_axis(index)
    return frame.set_axis(range(len(header)), axis="columns"), header if has_labels else None


def first_rows(frame: pd.DataFrame) -> list[str]:
    """Show how a frame begins."""
    return frame.iloc[:_SHOWN_ROWS, :_SHOWN_COLUMNS].to_string().splitlines()


def _from_frame(given: pd.DataFrame, directed: bool | None) -> GraphArrays:
    """Follow the rules for files. Options that settle a doubt are those of ``nc.read``."""
    frame, header = by_position(given)
    try:
        if not (frame.size and (matrix := find_matrix(frame, header, _entries))):
            return _from_edges(frame, header, bool(directed))
        entries = _entries(matrix.cells)
        rows_that_are_ties(
            pd.DataFrame({"weight": entries[entries < 0]}), "weight", is_labelled=True
        )
    except AmbiguityError as error:
        error.locate("The table", first_rows(given))
        error.suggest_calls("read", [given], {"directed": True} if directed else {})
        raise
    return _from_square(matrix, entries, directed)


def _from_edges(frame: pd.DataFrame, header: list[str] | None, directed: bool) -> GraphArrays:
    """Make an edge of each row, unless it has no weight or only mirrors another."""
    ends = find_ends(frame, header)
    graph = from_named_ends(frame[ends[0]], frame[ends[1]], directed)
    names = graph.vertex_attributes["name"].tolist()
    with_case_settled(names, None)
    refuse_lists(names, {"source": ends[0], "target": ends[1]})
    refuse_codes(names, graph.sources, graph.targets)

    labels = header or list(map(str, frame.columns))
    others = [i for i in frame.columns if i not in ends and not is_index_label(labels[i])]
    attributes = pd.DataFrame({labels[i]: frame[i].reset_index(drop=True) for i in others})
    if not others:
        return graph
    weight = weight_label(attributes) if header else "2" if holds_numbers(frame[2]) else None
    kept = np.flatnonzero(rows_that_are_ties(attributes, weight, is_labelled=bool(header)))
    if not directed:
        kept = kept[~mirrored_rows(graph.sources[kept], graph.targets[kept], attributes.iloc[kept])]
    columns = dict(attributes.iloc[kept].reset_index(drop=True).items())
    return replace(
        graph, sources=graph.sources[kept], targets=graph.targets[kept], edge_attributes=columns
    )


def from_named_ends(sources: pd.Series, targets: pd.Series, directed: bool) -> GraphArrays:
    """Make vertices of the nodes at the ends of edges, in the order of their names."""
    (first, first_names), (second, second_names) = _distinct(sources), _distinct(targets)
    spelled = without_float_marks(first_names + second_names)
    names = node_index(list(set(spelled))).sort_values().astype(str)
    vertices = names.get_indexer(spelled).astype(np.int32)
    first, second = vertices[first], vertices[len(first_names) :][second]
    return GraphArrays(len(names), first, second, directed, {"name": name_column(names.tolist())})


def _distinct(nodes: pd.Series) -> tuple[NDArray[np.int32], list[str]]:
    """Return the place of each node among the distinct names, and those."""
    codes, names = id_texts(nodes)
    if "" in names:
        rows = format_values(nodes.index[codes == names.index("")])
        raise ValueError(f"The table of edges lacks a node in rows {rows}.")
    return codes.astype(np.int32), names


def _entries(cells: pd.DataFrame) -> NDArray[np.float64]:
    try:
        return np.nan_to_num(cells.astype("Float64").to_numpy(float, na_value=0), posinf=np.inf)
    except (TypeError, ValueError):
        raise AmbiguityError(
            "this adjacency matrix holds more than numbers.",
            {"they are ticks, such as x": {"format": "matrix"}},
        ) from None


def _from_square(
    matrix: Matrix, entries: NDArray[np.float64], directed: bool | None
) -> GraphArrays:
    from scipy import sparse

    names = matrix.rows or list(map(str, range(len(entries))))
    node_index(names)  # refuses labels that repeat
    graph = _from_matrix(sparse.csr_array(entries), directed)
    return replace(graph, vertex_attributes={"name": name_column(names)})
