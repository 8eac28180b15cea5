"""From nodes and edges given as records with ids, as in GML, XML and JSON, to arrays."""

import re
import tempfile
import warnings
from dataclasses import dataclass, field
from itertools import chain
from typing import Any

import igraph as ig
import numpy as np
import pandas as pd
from numpy.typing import NDArray

from netcascade.graph.arrays import as_values
from netcascade.graph.nodes import as_text, canonical
from netcascade.readers.arrays import NetworkArrays
from netcascade.readers.document import Document
from netcascade.readers.names import can_name
from netcascade.readers.values import attribute_frame


@dataclass
class GraphRecords:
    """One graph of a file, collected as it is parsed."""

    document: Document
    attributes: dict[str, Any] = field(default_factory=dict)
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
        names, nodes = named_nodes(
            self.document, list(self.nodes), attribute_frame(list(self.nodes.values()))
        )
        return NetworkArrays(
            names,
            ends[0],
            ends[1],
            nodes,
            attribute_frame(self.edges),
            self.attributes,
            two_way=np.array(self.two_way, dtype=bool),
        )


def named_nodes(
    document: Document, ids: list[str], nodes: pd.DataFrame
) -> tuple[list[str], pd.DataFrame]:
    """Return the names and other attributes. An id that is a mere number gives way to a label."""
    if all(re.fullmatch(r"n?-?\d+(\.0)?", name) for name in ids):
        for key in filter(nodes.__contains__, ("name", "label")):
            labels = ["" if v is None else canonical(as_text(v)) for v in as_values(nodes[key])]
            if can_name(document, labels):
                return labels, nodes.drop(columns=["name"] if key == "name" else [])
    tidy = list(map(canonical, ids))
    return tidy if all(tidy) and len(set(tidy)) == len(ids) else ids, nodes


def from_igraph(document: Document, format: str, text: bytes) -> ig.Graph:
    """Parse GraphML or GML with igraph, which needs a real file."""
    with tempfile.TemporaryFile() as file, warnings.catch_warnings(action="ignore"):
        file.write(text)
        file.seek(0)
        try:
            return getattr(ig.Graph, f"Read_{format}")(file)
        except (ig.InternalError, NotImplementedError, ValueError, OverflowError) as error:
            cause = re.sub(r"^Error at \S+ | -- .*", "", str(error).replace("\n", " ")).rstrip(". ")
            raise document.error(f"the {format} is damaged or cut short: {cause}.") from None


def edge_ends(graph: ig.Graph) -> NDArray[np.int64]:
    """Return a row of sources and one of targets."""
    return np.fromiter(chain.from_iterable(graph.get_edgelist()), np.int64).reshape(-1, 2).T
