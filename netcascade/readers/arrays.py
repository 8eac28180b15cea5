"""A network as arrays: what every reader gives, and one last step turns into a graph."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import compress
from typing import Any, Self

import igraph as ig
import numpy as np
import pandas as pd
from numpy.typing import NDArray

from netcascade.graph.arrays import GraphArrays, name_column
from netcascade.readers.rows import Indices
from netcascade.readers.values import distinct_labels


@dataclass(frozen=True, eq=False)
class NetworkArrays:
    """Nodes, and edges between their positions in ``names``.

    Attributes
    ----------
    node_attributes, edge_attributes : DataFrame
        A row for each node or edge, unless there are no columns.
    two_way : bool or array of bool or None
        Which edges the file declares to be undirected. None where it does not say.
    declares_order : bool
        Whether ``names`` are in an order that the file gives, and not merely sorted.
    is_triangle : bool
        Whether the edges are those of a matrix that is filled on one side of its diagonal.
    has_weight_label : bool
        False if ``weight`` is merely the third column, and so may be anything.
    """

    names: list[str]
    sources: Indices
    targets: Indices
    node_attributes: pd.DataFrame = field(default_factory=pd.DataFrame)
    edge_attributes: pd.DataFrame = field(default_factory=pd.DataFrame)
    graph_attributes: dict[str, Any] = field(default_factory=dict)
    two_way: bool | NDArray[np.bool_] | None = None
    declares_order: bool = True
    is_triangle: bool = False
    has_weight_label: bool = True

    def with_nodes(self, names: Sequence[str]) -> Self:
        """Return the network on these nodes, in this order. They include all present ones."""
        old, new = pd.Index(self.names, dtype=object), pd.Index(names, dtype=object)
        moved = new.get_indexer(old)
        return replace(
            self,
            names=list(names),
            sources=moved[self.sources],
            targets=moved[self.targets],
            node_attributes=self.node_attributes.set_axis(
                moved[: len(self.node_attributes)]
            ).reindex(range(len(new))),
        )

    def with_edges(self, kept: NDArray[np.bool_]) -> Self:
        """Return the network with only the marked edges, and all its nodes."""
        attributes, two_way = self.edge_attributes, self.two_way
        return replace(
            self,
            sources=self.sources[kept],
            targets=self.targets[kept],
            edge_attributes=attributes[kept[: len(attributes)]].reset_index(drop=True),
            two_way=two_way[kept] if isinstance(two_way, np.ndarray) else two_way,
        )

    def with_only(self, kept: NDArray[np.bool_]) -> Self:
        """Return the network with only the marked nodes, and the edges among them."""
        network = self.with_edges(kept[self.sources] & kept[self.targets])
        moved, nodes = np.cumsum(kept) - 1, self.node_attributes
        return replace(
            network,
            names=list(compress(self.names, kept)),
            sources=moved[network.sources],
            targets=moved[network.targets],
            node_attributes=nodes[kept[: len(nodes)]].reset_index(drop=True),
        )

    def without_nobody(self) -> Self:
        """Drop the node whose name is empty, and its edges. Their other ends stay."""
        return self if all(self.names) else self.with_only(np.array(list(map(bool, self.names))))

    def with_graph_attributes(self, **attributes: Any) -> Self:
        """Return the network with these attributes too."""
        return replace(self, graph_attributes=self.graph_attributes | attributes)

    def to_arrays(self) -> GraphArrays:
        """Give each attribute a label of its own, once the direction has been settled."""
        directed = not self.two_way
        nodes = {"name": name_column(self.names)} | _columns(self.node_attributes, ["name"])
        edges, ends = _columns(self.edge_attributes, []), (self.sources, self.targets)
        return GraphArrays(len(self.names), *ends, directed, nodes, edges, self.graph_attributes)

    def to_graph(self) -> ig.Graph:
        """Build the igraph graph. A missing value becomes None."""
        return self.to_arrays().to_graph()


def _columns(table: pd.DataFrame, taken: list[str]) -> dict[str, pd.Series]:
    return dict(zip(distinct_labels(table, taken), (table[key] for key in table), strict=True))
