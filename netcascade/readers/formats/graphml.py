"""GraphML. igraph parses it; here are the limits, and what igraph would drop or round."""

import re
from itertools import count, takewhile
from xml.etree import ElementTree

import numpy as np
import pandas as pd

from netcascade.graph.arrays import as_values
from netcascade.readers.arrays import NetworkArrays
from netcascade.readers.document import Document
from netcascade.readers.formats.records import edge_ends, from_igraph, named_nodes
from netcascade.readers.options import Options, choose
from netcascade.readers.safe_xml import XML_TRUTH, check_xml_limits, typed_value, xml_events
from netcascade.readers.values import attribute_frame

_KEY = re.compile(rb"<key\s(?:[^>\"']|\"[^\"]*\"|'[^']*')*?(/?)>")
# What igraph passes over: these, and nested graphs and the direction of single edges.
_BEYOND_IGRAPH = (b"<hyperedge", b"NodeLabel", b"<!ENTITY", b":graphml", b":node ", b"<![CDATA[")
_DIRECTED = "netcascade_directed"
_KINDS = ("graph", "node", "edge")


def read_graphml(document: Document, options: Options) -> NetworkArrays:
    """Read the nodes and edges of one graph, those of graphs nested in it included."""
    text = check_xml_limits(document)
    keys = _keys(document, text)
    is_plain = options.relation is None and len(re.findall(rb"<graph[\s>]", text)) == 1
    is_plain &= bool(keys or b"<data" not in text) and not re.search(rb"directed\s*=", text)
    is_plain &= all(key.get("for") in _KINDS for key in keys) and b"edgedefault" in text
    if not is_plain or any(mark in text for mark in _BEYOND_IGRAPH):
        text = _flattened(document, text, options)
        keys = _keys(document, text)
    graph = from_igraph(document, "GraphML", _with_keys_renamed(text, keys))
    # In an id, igraph leaves the ampersand escaped.
    ids = [name.replace("&#38;", "&") for name in graph.vs["id"]] if graph.vcount() else []
    if len(re.findall(rb"<node[\s/]", text)) != len(ids) or "" in ids:
        raise document.error(
            "two nodes have the same id or none, or an edge names an unknown node."
        )

    tables = {
        kind: pd.DataFrame(index=pd.RangeIndex(n))
        for kind, n in zip(_KINDS, (1, len(ids), graph.ecount()), strict=True)
    }
    for number, key in enumerate(keys):
        items, name = {"graph": graph, "node": graph.vs, "edge": graph.es}[key["for"]], f"k{number}"
        if name in items.attributes() and "yfiles.type" not in key:
            values = [graph[name]] if items is graph else items[name]
            _add_column(document, tables[key["for"]], key, values)
    about, edges = {key: v.tolist()[0] for key, v in tables["graph"].items()}, tables["edge"]
    names, nodes = named_nodes(document, ids, tables["node"])
    two_way = (
        ~edges.pop(_DIRECTED).to_numpy(bool) if _DIRECTED in edges else not graph.is_directed()
    )
    sources, targets = edge_ends(graph)
    return NetworkArrays(names, sources, targets, nodes, edges, about, two_way)


def _keys(document: Document, text: bytes) -> list[dict[str, str]]:
    """Return the declarations of attributes, which stand above the graph."""
    starts = (event for event in xml_events(document, text) if event.is_start)
    if (root := next(starts)).tag != "graphml":
        raise document.error(f"the XML is {root.tag!r}, not GraphML.", root.line)
    above = takewhile(lambda event: event.tag != "graph", starts)
    return [event.attributes for event in above if event.tag == "key"]


def _is_float(key: dict[str, str]) -> bool:
    return key.get("attr.type") in ("float", "double")


def _with_keys_renamed(text: bytes, keys: list[dict[str, str]]) -> bytes:
    """Have igraph keep all but floats as text, under names that cannot clash with its own."""
    numbers = count()

    def declaration(match: re.Match[bytes]) -> bytes:
        key = keys[number := next(numbers)]
        kind = "double" if _is_float(key) else "string"
        given = {"id": key.get("id", ""), "for": key["for"], "attr.name": f"k{number}"}
        element = ElementTree.tostring(ElementTree.Element("key", given | {"attr.type": kind}))
        return element.removesuffix(b"/>") + match[1] + b">"

    return _KEY.sub(declaration, text, len(keys)) if keys else text


def _add_column(document: Document, table: pd.DataFrame, key: dict[str, str], values: list) -> None:
    name, kind = key.get("attr.name", key.get("id", "")), key.get("attr.type", "string")
    if _is_float(key):
        column = pd.Series(pd.array(np.array(values, float)))
    else:
        codes, texts = pd.factorize(np.array(values, object))
        typed = [typed_value(document, name, kind, text, None) for text in texts]
        column = attribute_frame([{name: None} | one for one in typed]).get(name, pd.Series())
        column = column.take(codes).reset_index(drop=True)
    if column.notna().any():
        if name in table:  # networkx declares an attribute once for each type that it has
            pairs = zip(as_values(table[name]), as_values(column), strict=True)
            column = attribute_frame([{name: b if a is None else a} for a, b in pairs])[name]
        table[name] = column


def _flattened(document: Document, text: bytes, options: Options) -> bytes:
    """Write the chosen graph again as one level of nodes and edges, in a form that igraph reads."""
    try:
        root = ElementTree.fromstring(text)
    except ElementTree.ParseError as error:
        raise document.error(f"the XML is damaged or cut short ({error}).") from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    keys = {key.get("id", ""): key for key in root.findall("key")}
    if not (graphs := root.findall("graph")):
        raise document.error("the file holds no graph.")
    chosen = graphs[_choice(document, graphs, keys, options.relation)]

    top, flat = ElementTree.Element("graphml"), ElementTree.Element("graph", edgedefault="directed")
    flat.extend(_values(chosen))
    edges: list[ElementTree.Element] = []
    _collect(document, chosen, flat, edges)
    flat.extend(edges)  # after the nodes, whose order igraph takes from their first mention
    for kind in _KINDS:
        used = {data.get("key", "") for item in flat.iter(kind) for data in item.findall("data")}
        for name in dict.fromkeys([*keys, *sorted(used)]):
            key = keys.get(name, ElementTree.Element("key"))
            if name in used or key.get("for", "all") in (kind, "all"):
                given = {
                    "attr.name": name,
                    "attr.type": "boolean" if name == _DIRECTED else "string",
                }
                given |= {k: v for k, v in key.items() if "{" not in k}
                declared = ElementTree.SubElement(
                    top, "key", given | {"id": kind + name, "for": kind}
                )
                declared.extend(key.findall("default"))
        for item in flat.iter(kind):
            for data in item.findall("data"):
                data.set("key", kind + data.get("key", ""))
    top.append(flat)
    return ElementTree.tostring(top, "utf-8")


def _choice(document: Document, graphs: list, keys: dict, relation: str | int | None) -> int:
    """Pick a graph by its id, its name or its number."""
    ids = [graph.get("id", str(number)) for number, graph in enumerate(graphs, start=1)]
    if relation in ids:
        return ids.index(relation)
    naming = {"name", *(name for name, key in keys.items() if key.get("attr.name") == "name")}
    names = [
        next((data.text or "" for data in graph.findall("data") if data.get("key") in naming), own)
        for graph, own in zip(graphs, ids, strict=True)
    ]
    return choose(document, names, relation, "graphs")


def _collect(
    document: Document, graph: ElementTree.Element, flat: ElementTree.Element, edges: list
) -> None:
    if graph.find("hyperedge") is not None:
        raise document.error("a hyperedge cannot be an edge of a graph.")
    for item in graph:
        if item.tag not in ("node", "edge"):
            continue
        copy = ElementTree.Element(
            item.tag, {k: item.get(k, "") for k in ("id", "source", "target") if k in item.attrib}
        )
        copy.extend(_values(item))
        if item.tag == "edge":
            directed = XML_TRUTH.get(
                item.get("directed", ""), graph.get("edgedefault") == "directed"
            )
            ElementTree.SubElement(copy, "data", key=_DIRECTED).text = str(directed)
        elif label := (item.findtext("data//NodeLabel") or "").strip():  # where yEd keeps it
            ElementTree.SubElement(copy, "data", key="label").text = label
        (edges if item.tag == "edge" else flat).append(copy)
        for nested in item.findall("graph"):
            _collect(document, nested, flat, edges)


def _values(item: ElementTree.Element) -> list[ElementTree.Element]:
    """Return an item's values, without those in which other programs keep their own XML."""
    return [data for data in item.findall("data") if not len(data)]
