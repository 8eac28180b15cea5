"""Gephi's GEXF. The reader of networkx sets no limit on XML entities."""

from typing import Any

from netcascade.readers.arrays import NetworkArrays
from netcascade.readers.document import Document
from netcascade.readers.formats.records import GraphRecords
from netcascade.readers.options import Options
from netcascade.readers.safe_xml import Event, typed_value, xml_events
from netcascade.readers.values import literal

_TIMES = ("start", "end", "startopen", "endopen", "timestamp", "timestamps", "intervals")


def read_gexf(document: Document, _: Options) -> NetworkArrays:
    """Read the nodes and edges of all times, those within other nodes included."""
    reader = _Reader(document)
    for event in xml_events(document):
        (reader.start if event.is_start else reader.end)(event)
    if reader.graph is None:
        raise document.error("the file holds no graph.")
    if any("weight" in edge for edge in reader.graph.edges):
        for edge in reader.graph.edges:
            edge.setdefault("weight", 1.0)  # Gephi leaves out the default
    if reader.is_dynamic:
        document.note(
            "the graph changes in time; took all nodes and edges, and their latest values"
        )
    return reader.graph.to_arrays()


class _Reader:
    def __init__(self, document: Document) -> None:
        self.document = document
        self.graph: GraphRecords | None = None
        self.edge_type = "undirected"
        self.is_dynamic = False
        # The name and the type of each attribute, by "node" or "edge" and by its id.
        self.declared: dict[tuple[str, str], tuple[str, str]] = {}
        self.defaults: dict[str, dict[str, Any]] = {"node": {}, "edge": {}}
        self.open: list[Event] = []
        self.latest: dict[tuple[int, str], tuple] = {}  # the time of each item's value so far
        self.items: list[tuple[str, dict[str, Any]]] = []  # the nodes or the edge that are open

    def start(self, event: Event) -> None:
        tag, given = event.tag, event.attributes
        if not self.open and tag != "gexf":
            raise self.document.error(f"the XML is {tag!r}, not GEXF.", event.line)
        if tag == "graph" and self.graph is None:
            self.graph = GraphRecords(self.document, _picked(given, "name"))
            self.edge_type = given.get("defaultedgetype", self.edge_type)
        elif tag == "attribute":
            key = self.open[-1].attributes.get("class", "node"), given.get("id", "")
            self.declared[key] = given.get("title") or key[1], given.get("type", "string").lower()
        elif tag in self.defaults:
            self.add(event)
        elif tag == "attvalue" and self.items:
            self.add_value(event)
        elif tag == "position" and self.items:
            self.items[-1][1].update(
                {axis: literal(given[axis]) for axis in "xyz" if axis in given}
            )
        self.is_dynamic |= tag != "graph" and not given.keys().isdisjoint(_TIMES)
        self.open.append(event)

    def end(self, event: Event) -> None:
        self.open.pop()
        if event.tag in self.defaults:
            self.items.pop()
        elif event.tag == "default" and self.open[-1].tag == "attribute":
            kind = self.open[-2].attributes.get("class", "node")
            key = kind, self.open[-1].attributes.get("id", "")
            self.defaults.get(kind, {}).update(self.value(key, event.text, event.line))

    def add(self, event: Event) -> None:
        given = event.attributes
        if self.graph is None:
            raise self.document.error(f"<{event.tag}> stands outside the graph.", event.line)
        values = self.defaults[event.tag] | _picked(given, "label", "kind")
        values |= {key: literal(time) for key, time in _picked(given, *_TIMES).items()}
        if event.tag == "node":
            self.graph.add_node(given.get("id"), values, event.line)
        else:
            weight = given.get("weight", "")
            values |= typed_value(self.document, "weight", "double", weight, event.line)
            directed = given.get("type", self.edge_type) == "directed"
            ends = given.get("source"), given.get("target")
            self.graph.add_edge(*ends, values, event.line, directed=directed)
        self.items.append((event.tag, values))

    def add_value(self, event: Event) -> None:
        """Set an attribute, unless it has a value for a later time."""
        (kind, values), given = self.items[-1], event.attributes
        key = kind, given.get("for", given.get("id", ""))
        time = literal(
            next(iter(_picked(given, "start", "startopen", "timestamp").values()), "-inf")
        )
        when = isinstance(time, str), time  # dates are in ISO's order
        if when >= self.latest.setdefault((id(values), key[1]), when):
            self.latest[id(values), key[1]] = when
            values.update(self.value(key, given.get("value", ""), event.line))

    def value(self, key: tuple[str, str], text: str, line: int) -> dict[str, object]:
        name, kind = self.declared.get(key, (key[1], "double" if key[1] == "weight" else "string"))
        name = "weight" if (key[0], name.lower()) == ("edge", "weight") else name
        return typed_value(self.document, name, kind, text, line)


def _picked(given: dict[str, str], *keys: str) -> dict[str, Any]:
    return {key: given[key] for key in keys if given.get(key)}
