"""GML. igraph parses it; here are the limits, the choice of graph, and exact integers."""

import html
import re
from collections.abc import Iterable
from itertools import count
from typing import Any

import numpy as np
import pandas as pd

from netcascade.readers.arrays import NetworkArrays
from netcascade.readers.document import Document
from netcascade.readers.formats.records import edge_ends, from_igraph, named_nodes
from netcascade.readers.options import Options, choose
from netcascade.readers.values import attribute_frame

_TEXT_OR_COMMENT = re.compile(rb'("[^"]*")|#.*')
# igraph takes only numbers for ids, and reads every number as a float.
_TEXT_IDS = [re.compile(rb'%s\s+"' % key) for key in (b"id", b"source", b"target")]
_DIGITS_AS_ZEROS = bytes.maketrans(b"123456789\t\n-", b"000000000   ")
_ID_OR_LONG = re.compile(
    rb'\b(id|source|target)\s+("[^"]*"|[-\d]+)|"[^"]*"|(?<=\s)(-?[0-9]{16,})(?=[\s\]])'
)
_REFERENCE = re.compile(r"&#?\w{1,32};")  # a bare & is common, and stays


def read_gml(document: Document, options: Options) -> NetworkArrays:
    """Read the file's only graph, or the one that ``relation`` picks."""
    text = _TEXT_OR_COMMENT.sub(rb"\1", document.text) if b"#" in document.text else document.text
    text = _chosen_graph(document, text, options)
    numbers: dict[int, str] = {}
    has_long_integer = b" " + b"0" * 16 in text.translate(_DIGITS_AS_ZEROS)
    if has_long_integer or any(pattern.search(text) for pattern in _TEXT_IDS):
        text, numbers = _renumbered(text)
    graph = from_igraph(document, "GML", text.replace(b"&", b"&amp;"))

    def table(items: Any) -> pd.DataFrame:
        columns = {key: _column(text, key, items[key]) for key in items.attributes()}
        return pd.DataFrame(columns, index=pd.RangeIndex(len(items)))

    nodes, edges = table(graph.vs), table(graph.es)
    given = nodes.pop("id").tolist() if "id" in nodes else [pd.NA] * len(nodes)
    ids = [None if pd.isna(number) else numbers.get(number, str(number)) for number in given]
    taken = set(ids)  # a node without edges needs no id
    unused = (str(n) for n in count(int("0" not in taken)) if str(n) not in taken)
    names, nodes = named_nodes(document, [name or next(unused) for name in ids], nodes)
    if numbers and "id" in edges:
        edges["id"] = edges["id"].map(numbers)
    about = {key: _column(text, key, [graph[key]]).tolist()[0] for key in graph.attributes()}
    about.pop("multigraph", None)
    sources, targets = edge_ends(graph)
    return NetworkArrays(names, sources, targets, nodes, edges, about, not graph.is_directed())


def _chosen_graph(document: Document, text: bytes, options: Options) -> bytes:
    characters = np.frombuffer(text, np.uint8)
    places = np.flatnonzero((characters == ord("[")) | (characters == ord("]")))
    places = places[np.searchsorted(np.flatnonzero(characters == ord('"')), places) % 2 == 0]
    is_opening = characters[places] == ord("[")
    depths = np.cumsum(np.where(is_opening, 1, -1))
    document.check_limit("nesting", int(depths.max(initial=0)), "the depth of lists")
    stops = (places[depths == 0] + 1).tolist()
    blocks = [text[start:stop] for start, stop in zip([0, *stops], stops, strict=False)]
    graphs = [block for block in blocks if re.search(rb"graph\s*\[", block)]
    if len(graphs) < 2 and options.relation is None:
        return text
    titles = (re.search(rb'graph\s*\[[^\[]*?\b(?:name|label)\s+"([^"]*)"', one) for one in graphs)
    names = [title[1].decode() if title else str(n) for n, title in enumerate(titles, start=1)]
    return graphs[choose(document, names, options.relation, "graphs")]


def _renumbered(text: bytes) -> tuple[bytes, dict[int, str]]:
    """Put small numbers in place of ids, and quotes around other long integers."""
    number_of: dict[bytes, int] = {}

    def replacement(match: re.Match[bytes]) -> bytes:
        if match[1]:
            return b"%s %d" % (match[1], number_of.setdefault(match[2].strip(b'"'), len(number_of)))
        return b'"%s"' % match[3] if match[3] else match[0]

    text = _ID_OR_LONG.sub(replacement, text)
    return text, {number: _unescape(name.decode()) for name, number in number_of.items()}


def _column(text: bytes, key: str, values: list[Any]) -> Any:
    """Give a column its type back. igraph has NaN or "" where an item lacks the key."""
    if values and isinstance(values[0], str):
        cells: Iterable[Any] = (_unescape(value) or None for value in values)
        if any(re.fullmatch(r"-?[0-9]{16,19}", value) for value in values[:100]):
            cells = (int(v) if re.fullmatch(r"-?[0-9]{1,19}", v) else v or None for v in values)
        return attribute_frame([{key: cell} for cell in cells])[key].array
    numbers = np.array(values, float)
    present = numbers[~np.isnan(numbers)]
    is_whole = np.isfinite(present).all() and (present % 1 == 0).all()
    is_whole = is_whole and not re.search(rb"%s\s+[-+]?\d*[.eE]" % re.escape(key.encode()), text)
    return pd.array(numbers, "Int64" if is_whole else "Float64")


def _unescape(text: str) -> str:
    return _REFERENCE.sub(lambda match: html.unescape(match[0]), text) if "&" in text else text
