"""How users know nodes: by id if the graph has names, else by index.

igraph takes an integer for a vertex's index, and text for its name. So results show ids as
integers only where the two agree, and an integer that could be either is refused.
"""

import re
import unicodedata
from collections.abc import Hashable, Iterable, KeysView, Mapping, Sequence
from typing import Any, Protocol, TypeAlias

import igraph as ig
import numpy as np
import pandas as pd
from numpy.typing import NDArray

from netcascade._base.arguments import check_choice, is_collection, is_number
from netcascade._base.errors import format_values
from netcascade.graph.where import Where

Node: TypeAlias = int | np.integer | str | tuple[Hashable, ...] | ig.Vertex
"""A node's name or, in a graph without names, its index."""

Nodes: TypeAlias = Node | Iterable[Node] | Iterable[bool] | Where
"""One node, several, a mask of all, or those with some value of an attribute."""

Vertices: TypeAlias = NDArray[np.int32]
"""Indices of vertices, as kernels take them."""

NOBODY: Vertices = np.zeros(0, np.int32)

NAMING = "netcascade_names"
"""The graph attribute that holds ``names=``, unless that is "auto". igraph's copies carry it."""

_PLAIN_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,999}")
_SPACES = "".join(filter(str.isspace, map(chr, range(0x3001)))) + "\u200b\ufeff"
_LONGEST_LIST_OF_0_AND_1 = 5  # up to this length, they may be the nodes 0 and 1 and not a mask


class HasNodes(Protocol):
    """What `find_vertices` needs of a prepared graph."""

    @property
    def n(self) -> int:
        """The number of nodes."""

    @property
    def index(self) -> pd.Index:
        """The nodes in vertex order."""

    @property
    def integer_ids(self) -> bool:
        """Whether an integer is always an id, since no user would take it for an index."""

    def attribute(self, name: str, argument: str) -> list[object]:
        """Return a vertex attribute."""


def naming(names: object) -> dict[str, str]:
    """Resolve ``names=`` to the graph attributes that record it."""
    choice = check_choice("names", names, ("auto", "integer", "text"))
    return {} if choice == "auto" else {NAMING: choice}


def as_text(name: object) -> str:
    """Return the text by which a node is matched: 205, 205.0 and ``"205"`` are one node."""
    if isinstance(name, np.generic):
        name = name.item()
    return str(int(name) if isinstance(name, float) and name.is_integer() else name)


def canonical(text: str) -> str:
    """Undo what cannot be seen: padding, no-break spaces, and accents stored apart from letters."""
    if text.isascii():
        return text.strip()
    return unicodedata.normalize("NFC", text.strip(_SPACES).replace("\xa0", " "))


def node_index(names: Sequence[object], *, keep_text: bool = False) -> pd.Index:
    """Return the index of tables: integers if every name is one, written plainly, else text.

    >>> node_index(["101", "205"]).tolist(), node_index(["007", "7"]).tolist()
    ([101, 205], ['007', '7'])
    """
    if unnamed := [vertex for vertex, name in enumerate(names) if name is None]:
        raise ValueError(
            f"Some vertices have no name: {format_values(unnamed)}. Name every vertex, or delete "
            "the attribute 'name' to know nodes by index."
        )
    texts = [name if type(name) is str else as_text(name) for name in names]
    plain = not keep_text and all(map(_PLAIN_INTEGER.fullmatch, texts))
    index = pd.Index(list(map(int, texts)) if plain else texts, name="node")
    if not index.is_unique:
        raise ValueError(
            f"Several vertices share a name: {format_values(index[index.duplicated()].unique())}. "
            "Give each its own, or delete the attribute 'name' to know nodes by index."
        )
    return index


def locate(index: pd.Index, nodes: Sequence[Any]) -> NDArray[np.intp]:
    """Return the vertex of each node, and -1 for one that the graph lacks."""
    if index.dtype == np.int64 and all(type(node) is int for node in nodes):
        return index.get_indexer(nodes)
    names, texts = index.astype(str), [as_text(node) for node in nodes]
    vertices = names.get_indexer(texts)
    if len(unmatched := np.flatnonzero(vertices < 0)):
        vertex_of = {canonical(name): vertex for vertex, name in enumerate(names.tolist())}
        vertices[unmatched] = [vertex_of.get(canonical(texts[i]), -1) for i in unmatched]
    return vertices


def locate_given(graph: HasNodes, nodes: Sequence[Any], argument: str) -> NDArray[np.intp]:
    """`locate` nodes that a user gives, and refuse an integer that igraph would read otherwise."""
    index = graph.index
    vertices = locate(index, nodes)
    if graph.integer_ids or index.dtype.kind == "i":
        return vertices
    for node, vertex in zip(nodes, vertices.tolist(), strict=True):
        if (
            type(node) is not str
            and is_number(node)
            and 0 <= vertex != node
            and 0 <= node < len(index)
        ):
            number = int(node)
            raise ValueError(
                f"{argument} has the integer {number}, which is the id of one node but igraph's "
                f"index of another, the node {index[number]!r}. For the id, give the text "
                f"'{number}'; for the index, give graph.vs[{number}]. If integers are always to be "
                f"ids, read the graph with names='integer', or set graph[{NAMING!r}] = 'integer'."
            )
    return vertices


def node_of(vertex: ig.Vertex) -> str | int:
    """Return the id of one of igraph's vertices, as text, or else its index."""
    attributes = vertex.attributes()
    return as_text(attributes["name"]) if "name" in attributes else vertex.index


def find_vertices(graph: HasNodes, nodes: Any, argument: str) -> Vertices:
    """Return the vertices of `Nodes`, each once, in the order given."""
    if not isinstance(nodes, Where):
        return _find_listed(graph, nodes, argument)
    values = graph.attribute(nodes.attribute, f"In {argument}, nc.Where's attribute")
    return np.flatnonzero(nodes._mask(values, argument)).astype(np.int32)


def _find_listed(graph: HasNodes, nodes: Any, argument: str) -> Vertices:
    index = graph.index
    if isinstance(nodes, pd.DataFrame):
        raise TypeError(f"{argument} must be nodes, not a table; pass its index or one column.")
    if not (is_collection(nodes) or isinstance(nodes, ig.VertexSeq)) or _is_one_node(index, nodes):
        nodes = [nodes]
    listed = _as_list(nodes)
    values = list(nodes.values()) if isinstance(nodes, Mapping) else listed
    if _is_mask(nodes, values):
        by_node = isinstance(nodes, Mapping | pd.Series)
        hint = " To pick among some nodes, pass those nodes, as in mask.index[mask]." * by_node
        mask = align(index, nodes if by_node else listed, argument, hint=hint)
        return np.flatnonzero(np.where(pd.isna(mask), False, mask)).astype(np.int32)
    if len(values) == len(index) > _LONGEST_LIST_OF_0_AND_1 and all(map(_is_0_or_1, values)):
        raise ValueError(
            f"{argument} has a 0 or 1 for each node. For a mask, use True and False, as in "
            "mask.astype(bool)."
        )
    if _holds_values_by_node(nodes):
        raise ValueError(
            f"{argument} is a Series indexed by node, whose values would be taken for nodes. Pass "
            "its .index, as in scores.nlargest(10).index, or a mask such as scores > 5. If the "
            "values are the nodes that you mean, pass its .tolist()."
        )
    if isinstance(nodes, Mapping):
        raise ValueError(
            f"{argument} is a dict whose values are not True and False. For all its keys, pass "
            "list(nodes); for those with a true value, {v: bool(x) for v, x in nodes.items()}."
        )
    if listed and all(isinstance(node, ig.Vertex) for node in listed):
        listed = list(map(node_of, listed))
    # An Index without a name may hold row numbers, as that of pd.Series(graph.degree()) does.
    are_keys = isinstance(nodes, KeysView) or (
        isinstance(nodes, pd.Index) and nodes.name is not None
    )
    vertices = locate(index, listed) if are_keys else locate_given(graph, listed, argument)
    _refuse_unknown(index, listed, vertices, argument)
    return pd.unique(vertices).astype(np.int32)


def _is_one_node(index: pd.Index, nodes: Any) -> bool:
    """Tell a node such as networkx's ``(0, 1)``, unless its members are all nodes themselves."""
    if not isinstance(nodes, tuple | frozenset) or index.dtype.kind in "iu":
        return False
    return as_text(nodes) in index and bool((locate(index, list(nodes)) < 0).any())


def _is_mask(nodes: object, values: list[object]) -> bool:
    """Tell truth values, of which some may be missing. As in pandas, those pick nobody."""
    kinds = {type(value) for value in values if value is not None and value is not pd.NA}
    is_nullable = isinstance(getattr(nodes, "dtype", None), pd.BooleanDtype)
    return bool(kinds or (values and is_nullable)) and kinds <= {bool, np.bool_}


def _is_0_or_1(value: object) -> bool:
    return is_number(value) and value in (0, 1)


def _holds_values_by_node(nodes: object) -> bool:
    if not isinstance(nodes, pd.Series) or "node" not in nodes.index.names:
        return False
    return list(map(as_text, nodes)) != list(map(as_text, nodes.index.get_level_values("node")))


def align(
    index: pd.Index, values: Any, argument: str, *, complete: bool = True, hint: str = ""
) -> NDArray[Any]:
    """Put one value for each node in vertex order.

    A dict or Series is matched by node; unless it must be `complete`, the nodes that it lacks
    get None. Anything else is taken to be in vertex order. `hint` ends each error's message.
    """
    if not isinstance(values, Mapping | pd.Series):
        array = as_array(values)
        if array.shape != (len(index),):
            found = f"{len(array):,} values" if array.ndim == 1 else f"shape {array.shape}"
            raise ValueError(
                f"{argument} has {found}, but needs one value for each of the graph's "
                f"{len(index):,} nodes.{hint}"
            )
        return array

    if isinstance(values, pd.Series):
        refuse_row_numbers(index, values.index, argument)
    nodes = _as_list(values.keys())
    array = as_array(values if isinstance(values, pd.Series) else list(values.values()))
    vertices = locate(index, nodes)
    _refuse_unknown(index, nodes, vertices, argument, hint)
    given = np.bincount(vertices, minlength=len(index))
    if given.max() > 1:
        raise ValueError(
            f"{argument} has several values for nodes {format_values(index[given > 1])}."
        )
    if given.min() == 0 and complete:
        raise ValueError(
            f"{argument} has no value for nodes {format_values(index[given == 0])}.{hint}"
        )
    aligned = np.empty(len(index), array.dtype) if given.all() else np.full(len(index), None)
    aligned[vertices] = array
    return aligned


def refuse_row_numbers(index: pd.Index, rows: pd.Index, argument: str) -> None:
    """Refuse pandas' default index, unless as ids its numbers are the same rows of the graph."""
    if not isinstance(rows, pd.RangeIndex) or rows.name is not None:
        return
    # pandas also makes a range of any evenly spaced keys, such as those of {101: a, 205: b}.
    could_be_rows = rows.start == 0 or ((rows >= 0) & (rows < len(index))).all()
    if could_be_rows and not np.array_equal(locate(index, rows.tolist()), rows):
        raise ValueError(
            f"{argument} is matched to nodes by its index, but that holds mere row numbers, and "
            f"the graph's nodes are {format_values(index, limit=3)}. Index it by node, as in "
            "table.set_index('id'). If its rows are in the order of the graph's vertices, pass "
            ".to_numpy(), or set its index to graph.vs['name']."
        )


def as_array(values: Any) -> NDArray[Any]:
    """Make an array without changing any value's type, as NumPy would to give them a common one."""
    if isinstance(values, set | frozenset):
        raise TypeError("A set has no order, so it cannot give one value for each node.")
    if isinstance(values, np.ma.MaskedArray):
        return np.where(np.ma.getmaskarray(values), None, values.data)  # type: ignore[call-overload]
    if isinstance(values, np.ndarray | pd.Series | pd.Index | pd.DataFrame):
        return np.array(values)
    return np.fromiter(values, object)


def _as_list(nodes: Any) -> list[Any]:
    return nodes.tolist() if hasattr(nodes, "tolist") else list(nodes)


def _refuse_unknown(
    index: pd.Index, nodes: list[Any], vertices: NDArray[np.intp], argument: str, hint: str = ""
) -> None:
    if unknown := [nodes[i] for i in np.flatnonzero(vertices < 0)]:
        known = (
            f"Its nodes have no names, so they are known by index, 0 to {len(index) - 1}."
            if isinstance(index, pd.RangeIndex)
            else f"Its nodes are known by name, not by index: {format_values(index, limit=3)}."
        )
        raise ValueError(
            f"{argument} has nodes that the graph lacks: {format_values(unknown)}. {known}{hint}"
        )


def chosen_vertices(graph: HasNodes, nodes: Nodes | None, argument: str) -> Vertices:
    """Resolve an argument that picks some nodes, and by default all."""
    return (
        np.arange(graph.n, dtype=np.int32)
        if nodes is None
        else find_vertices(graph, nodes, argument)
    )


def mask_of(vertices: NDArray[np.integer], n: int) -> NDArray[np.bool_]:
    """Return the mask of some of `n` vertices."""
    mask = np.zeros(n, bool)
    mask[vertices] = True
    return mask
