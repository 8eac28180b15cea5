"""From nodes and edges given as records with ids, as in GML, XML and JSON, to arrays."""

import re
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from netcascade.readers.arrays import NetworkArrays
from netcascade.readers.document import Document
from netcascade.readers.names import can_name
from netcascade.readers.options import Options, choose
from netcascade.readers.values import attribute_frame


@dataclass
class GraphRecords:
    """One graph of a file, collected as it is parsed."""

    document: Document
    attributes: dict[str, Any] = field(default_factory=dict)
    id: str | None = None
    nodes: dict[str, dict[str, Any]] = field(default_factory=dict)
    edges: list[dict[str, Any]] = field(default_factory=list)
    ends: list[tuple[Any, Any, int | None]] = field(default_factory=list)
    two_way: list[bool] = field(default_factory=list)

    def add_node(self, node: Any, attributes: dict[str, Any], line: int | None) -> None:
        """Add a node, whose id must be new."""
        if node is None or node == "":
            raise self.document.error("a node has no id.", line)
        if str(node) in self.nodes:
            raise self.document.error(f"two nodes have the id {node!r}.", line)
        self.nodes[str(node)] = attributes

    def add_edge(
        self,
        source: Any,
        target: Any,
        attributes: dict[str, Any],
        line: int | None,
        *,
        directed: bool,
    ) -> None:
        """Add an edge. Its nodes may come later."""
        if source is None or target is None:
            raise self.document.error("an edge lacks its source or its target.", line)
        self.ends.append((source, target, line))
        self.edges.append(attributes)
        self.two_way.append(not directed)

    def to_arrays(self) -> NetworkArrays:
        """Look up the ends of the edges, and name the nodes."""
        position = {node: index for index, node in enumerate(self.nodes)}
        ends = np.empty((2, len(self.ends)), dtype=np.int64)
        for index, (source, target, line) in enumerate(self.ends):
            try:
                ends[:, index] = position[str(source)], position[str(target)]
            except KeyError as error:
                raise self.document.error(
                    f"an edge names the unknown node {error}.", line
                ) from None
        names, nodes = list(self.nodes), attribute_frame(list(self.nodes.values()))
        # An id that is a mere number gives way to a label.
        if all(re.fullmatch(r"n?-?\d+", name) for name in names):
            for key in filter(nodes.__contains__, ("name", "label")):
                labels = [_label(node.get(key)) for node in self.nodes.values()]
                if can_name(self.document, labels):
                    names, nodes = labels, nodes.drop(columns=["name"] if key == "name" else [])
                    break
        return NetworkArrays(
            names,
            ends[0],
            ends[1],
            nodes,
            attribute_frame(self.edges),
            self.attributes,
            two_way=np.array(self.two_way, dtype=bool),
        )


def chosen_graph(document: Document, graphs: list[GraphRecords], options: Options) -> NetworkArrays:
    """Return the file's only graph, or the one that ``relation`` picks."""
    if not graphs:
        raise document.error("the file holds no graph.")
    ids: list[object] = [graph.id for graph in graphs]
    names = [
        str(
            next((g.attributes[k] for k in ("name", "label", "id") if k in g.attributes), g.id or n)
        )
        for n, g in enumerate(graphs, start=1)
    ]
    if options.relation not in (None, *names) and ids.count(options.relation) == 1:
        return graphs[ids.index(options.relation)].to_arrays()
    return graphs[choose(document, names, options.relation, "graphs")].to_arrays()


def _label(value: Any) -> str:
    # igraph saves every number as a float.
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    return "" if value is None else str(value)
