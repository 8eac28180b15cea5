"""GraphML. igraph's reader needs a file on disk, and sets no limit on XML entities."""

from dataclasses import dataclass, field
from typing import Any

from netcascade.readers.arrays import NetworkArrays
from netcascade.readers.document import Document
from netcascade.readers.formats.records import GraphRecords, chosen_graph
from netcascade.readers.options import Options
from netcascade.readers.safe_xml import XML_TRUTH, Event, typed_value, xml_events


@dataclass
class _Element:
    start: Event
    data: dict[str, Any] = field(default_factory=dict)


def read_graphml(document: Document, options: Options) -> NetworkArrays:
    """Read the nodes and edges, those of nested graphs included."""
    reader = _Reader(document)
    for event in xml_events(document):
        (reader.start if event.is_start else reader.end)(event)
    return chosen_graph(document, reader.graphs, options)


class _Reader:
    def __init__(self, document: Document) -> None:
        self.document = document
        self.graphs: list[GraphRecords] = []
        self.keys: dict[str, dict[str, str]] = {}
        self.defaults: dict[str, dict[str, Any]] = {"graph": {}, "node": {}, "edge": {}}
        self.open: list[_Element] = []
        self.foreign = 0  # the depth within a value, where other programs keep their own XML

    def start(self, event: Event) -> None:
        tag, given = event.tag, event.attributes
        if not self.open and tag != "graphml":
            raise self.document.error(f"the XML is {tag!r}, not GraphML.", event.line)
        if self.foreign or (self.open and self.open[-1].start.tag in ("data", "default")):
            self.foreign += 1
            return
        if tag == "hyperedge":
            raise self.document.error("a hyperedge cannot be an edge of a graph.", event.line)
        element, graph = _Element(event, dict(self.defaults.get(tag, {}))), self.within("graph")
        if tag == "key":
            self.keys[given.get("id", "")] = given
        elif tag == "graph" and not graph:
            self.graphs.append(GraphRecords(self.document, element.data, given.get("id")))
        elif tag == "node" and graph:
            self.graphs[-1].add_node(given.get("id"), element.data, event.line)
        elif tag == "edge" and graph:
            default = graph.start.attributes.get("edgedefault") == "directed"
            directed = XML_TRUTH.get(given.get("directed", ""), default)
            ends = given.get("source"), given.get("target")
            self.graphs[-1].add_edge(*ends, element.data, event.line, directed=directed)
        self.open.append(element)

    def end(self, event: Event) -> None:
        if self.foreign:
            self.foreign -= 1
            if event.tag == "NodeLabel" and (node := self.within("node")) and event.text.strip():
                node.data.setdefault("label", event.text.strip())  # where yEd keeps it
            return
        given = self.open.pop().start.attributes
        if event.tag == "data":
            key = self.keys.get(given.get("key", ""), {"id": given.get("key", "")})
            self.open[-1].data.update(self.entry(key, event))
        elif event.tag == "default":
            key = self.open[-1].start.attributes
            for kind, defaults in self.defaults.items():
                if key.get("for", "all") in (kind, "all"):
                    defaults.update(self.entry(key, event))

    def within(self, tag: str) -> _Element | None:
        return next((element for element in reversed(self.open) if element.start.tag == tag), None)

    def entry(self, key: dict[str, str], event: Event) -> dict[str, Any]:
        name, kind = key.get("attr.name", key.get("id", "")), key.get("attr.type", "string")
        if "yfiles.type" in key:
            return {}
        return typed_value(self.document, name, kind, event.text, event.line)
