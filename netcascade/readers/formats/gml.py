"""GML. igraph's reader needs a file on disk, and turns every integer into a float."""

import html
import re
from collections.abc import Iterator
from itertools import count
from typing import Any, NamedTuple

from netcascade.readers.arrays import NetworkArrays
from netcascade.readers.document import Document
from netcascade.readers.formats.records import GraphRecords, chosen_graph
from netcascade.readers.options import Options
from netcascade.readers.values import distinct_labels, literal

_TOKEN = re.compile(r'\n|#.*|"[^"]*"|[\[\]"]|[^\s\[\]"]+')
_KEY = re.compile(r"[^\W\d][\w.-]*")
# A bare & is common, so only a reference with its semicolon is decoded.
_REFERENCE = re.compile(r"&#?\w{1,32};")


class _Entry(NamedTuple):
    key: str
    value: Any  # a number, a text or a list of entries
    line: int


def read_gml(document: Document, options: Options) -> NetworkArrays:
    """Read nested lists of keys and values."""
    graphs = [_graph(document, entry.value) for entry in _lists(_parse(document), "graph")]
    return chosen_graph(document, graphs, options)


def _parse(document: Document) -> list[_Entry]:
    stack: list[list[_Entry]] = [[]]
    key, line = None, 1
    for match in _TOKEN.finditer(document.text.decode()):
        token = match[0]
        if token == "\n" or token[0] == "#":
            pass
        elif key is None and token == "]" and len(stack) > 1:
            stack.pop()
        elif key is None and _KEY.fullmatch(token):
            key = token
        elif key is None or token in ("]", '"'):
            expected = f"a value for {key!r}" if key else "a key"
            raise document.error(f"expected {expected}, not {token[:40]!r}.", line)
        else:
            stack[-1].append(entry := _Entry(key, _value(token), line))
            key = None
            if token == "[":
                document.check_limit("nesting", len(stack), "the depth of lists", line)
                stack.append(entry.value)
        line += token.count("\n")
    if key or len(stack) > 1:
        raise document.error("the file ends within a list, so it may be cut short.", line - 1)
    return stack[0]


def _value(token: str) -> Any:
    if token[0] == '"':
        return _REFERENCE.sub(lambda reference: html.unescape(reference[0]), token[1:-1])
    return [] if token == "[" else literal(token)


def _lists(entries: list[_Entry], key: str) -> Iterator[_Entry]:
    return (e for e in entries if e.key.lower() == key and isinstance(e.value, list))


def _graph(document: Document, entries: list[_Entry]) -> GraphRecords:
    attributes = _attributes([e for e in entries if e.key.lower() not in ("node", "edge")])
    directed = attributes.pop("directed", 0) == 1
    attributes.pop("multigraph", None)
    graph = GraphRecords(document, attributes)
    nodes = [(_attributes(entry.value), entry.line) for entry in _lists(entries, "node")]
    for entry in _lists(entries, "edge"):
        edge = _attributes(entry.value)
        source, target = edge.pop("source", None), edge.pop("target", None)
        graph.add_edge(source, target, edge, entry.line, directed=directed)
    # A node without edges needs no id, and gets a number that nothing else refers to.
    taken = {str(node.get("id")) for node, _ in nodes}
    taken.update(str(end) for ends in graph.ends for end in ends[:2])
    unused = (number for number in count(int("0" not in taken)) if str(number) not in taken)
    for node, line in nodes:
        graph.add_node(node.pop("id") if "id" in node else next(unused), node, line)
    return graph


def _attributes(entries: list[_Entry]) -> dict[str, Any]:
    pairs = list(_flatten(entries, ""))
    keys = distinct_labels(key for key, _ in pairs)
    return {key: value for key, (_, value) in zip(keys, pairs, strict=True)}


def _flatten(entries: list[_Entry], prefix: str) -> Iterator[tuple[str, Any]]:
    for key, value, _ in entries:
        if isinstance(value, list):
            yield from _flatten(value, f"{prefix}{key}_")
        else:
            yield prefix + key, value
