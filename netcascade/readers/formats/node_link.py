"""Node-link JSON, as networkx, D3 and Cytoscape write it."""

import json
import re
from collections.abc import Sequence
from dataclasses import replace
from typing import TypeAlias

import numpy as np

from netcascade.graph.nodes import as_text
from netcascade.readers.arrays import NetworkArrays
from netcascade.readers.document import Document
from netcascade.readers.formats.records import GraphRecords
from netcascade.readers.options import Options

Record: TypeAlias = dict[str, object]

_ID_KEYS = ("id", "key", "name", "label")
_END_KEYS = (("source", "target"), ("from", "to"))
_ALL_BUT_BRACKETS = re.compile(rb'"(?:[^"\\]++|\\.)*+"?|[^"\[\]{}]++')
_NO_NETWORK = (
    "this JSON is no node-link network, which has a list of 'nodes' and one of 'links' or 'edges'."
)


def read_node_link(document: Document, _: Options) -> NetworkArrays:
    """Read a list of nodes and one of edges, which give their ends by id or by position."""
    top = _parse(document)
    nodes, edges = _nodes_and_edges(document, top)
    about = top.get("graph", top.get("data"))
    scalars = about.items() if isinstance(about, dict) else ()
    graph = GraphRecords(document, {k: v for k, v in scalars if isinstance(v, str | int | float)})

    id_key = next((key for key in _ID_KEYS if nodes and all(key in node for node in nodes)), "id")
    ends = [end for edge in edges for end in _pop_ends(edge, id_key)]
    if not nodes:  # D3 lets the links tell of them
        nodes = [{"id": end} for end in dict.fromkeys(map(_text, ends)) if end]
    given = [node.pop(id_key, position) for position, node in enumerate(nodes)]
    ids = list(map(_text, given))
    # A name such as "2" is no id for the number 2, which D3 takes for a position.
    if _are_positions(ends, ids if id_key == "id" else list(map(repr, given))):
        if id_key in ("name", "label"):  # which may repeat
            nodes = [{id_key: name} | node for name, node in zip(given, nodes, strict=True)]
            ids = list(map(str, range(len(nodes))))
        ends = [ids[end] for end in ends if isinstance(end, int)]

    for name, node in zip(ids, nodes, strict=True):
        graph.add_node(name, node, None)
    directed = top.get("directed")
    for source, target, edge in zip(ends[::2], ends[1::2], edges, strict=True):
        if top.get("multigraph"):
            edge.pop("key", None)
        graph.add_edge(_text(source), _text(target), edge, None, directed=directed is True)
    network = graph.to_arrays()
    return network if isinstance(directed, bool) else replace(network, two_way=None)


def _parse(document: Document) -> Record:
    brackets = np.frombuffer(_ALL_BUT_BRACKETS.sub(b"", document.text), np.uint8)
    depth = np.cumsum(np.where(np.isin(brackets, list(b"[{")), 1, -1)).max(initial=0)
    document.check_limit("nesting", int(depth), "the depth of JSON's lists and objects")
    try:
        top = json.loads(document.text)
    except (ValueError, RecursionError) as error:
        raise document.error(f"the JSON is damaged or cut short ({error}).") from None
    return top if isinstance(top, dict) else {"elements": top}


def _nodes_and_edges(document: Document, top: Record) -> tuple[list[Record], list[Record]]:
    holder = top.get("elements", top)
    if isinstance(holder, list):  # Cytoscape's nodes and edges in one list, or mere links
        records = _records(document, holder)
        is_edge = [any(record.keys() >= set(keys) for keys in _END_KEYS) for record in records]
        if not any(is_edge):
            raise document.error(_NO_NETWORK)
        kinds = list(zip(records, is_edge, strict=True))
        return [r for r, edge in kinds if not edge], [r for r, edge in kinds if edge]
    if not isinstance(holder, dict):
        raise document.error(_NO_NETWORK)
    edges = holder.get("links", holder.get("edges", None if holder is top else []))
    return _records(document, holder.get("nodes", [])), _records(document, edges)


def _records(document: Document, items: object) -> list[Record]:
    """Return the attributes of each item. Cytoscape keeps them apart from the layout."""
    if not isinstance(items, list) or not all(isinstance(item, dict) for item in items):
        raise document.error(_NO_NETWORK)
    return [
        item["data"]
        if isinstance(item.get("data"), dict) and item.keys().isdisjoint(("id", "source"))
        else item
        for item in items
    ]


def _pop_ends(edge: Record, id_key: str) -> list[object]:
    keys = next((keys for keys in _END_KEYS if keys[0] in edge), _END_KEYS[0])
    ends = [edge.pop(key, None) for key in keys]
    # D3's simulation puts the nodes themselves in place of their ids.
    return [end.get(id_key) if isinstance(end, dict) else end for end in ends]


def _are_positions(ends: list[object], ids: Sequence[str | None]) -> bool:
    """Tell whether the ends count the nodes from 0, and are not simply their ids."""
    if not all(type(end) is int and 0 <= end < len(ids) for end in ends):
        return False
    return not set(map(str, ends)) <= set(ids)


def _text(node: object) -> str | None:
    """Spell an id. networkx writes a tuple as a list."""
    return None if node is None else as_text(tuple(node) if isinstance(node, list) else node)
