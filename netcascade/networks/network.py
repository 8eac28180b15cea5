"""A graph or an ensemble as analyses see it, and the columns that label it in tables."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeAlias, cast

import igraph as ig

from netcascade._base.arguments import number_duplicates
from netcascade._base.errors import NotApplicableError
from netcascade._base.streams import substream
from netcascade.graph.conversion import is_graph
from netcascade.graph.layered import LayeredGraph
from netcascade.graph.prepared import GraphLike, PreparedGraph, as_prepared
from netcascade.model.options import BY_EDGE, IN_TABLE, options_in_use, refuse_unsupported
from netcascade.model.rule import Rule
from netcascade.model.thresholds.base import Thresholds
from netcascade.networks.ensembles.base import BuiltIn, RandomNetwork
from netcascade.networks.layers import LayeredEnsemble, Layers, layers_label, size_labels

NetworkLike: TypeAlias = GraphLike | RandomNetwork | Layers
"""A graph of any supported kind or an ensemble; or layers of those, where a function takes them."""


NetworkGrid: TypeAlias = NetworkLike | Iterable[NetworkLike] | Mapping[Any, NetworkLike]
"""One network, a list of them, or a dict of them by label."""


# An ensemble's parameter of one of these names, such as igraph's p, gets the prefix "network_".
_TAKEN = {
    *("thresholds", "threshold_mean", "threshold_sd", "p", "initiator_count", "model"),
    *("community", "community_size", "replicate", "replicates", "step", "strategy"),
    *("cascade_size", "stderr", "rate", "predicted", "difference"),
}


@dataclass(frozen=True)
class Network:
    """One network of a grid.

    Attributes
    ----------
    source
        The graph or the ensemble.
    labels
        Its columns: network, n, mean_degree and an ensemble's other parameters.
    stream
        Its label in the user's dict, which keys its random numbers. A place in a list does not,
        so that a cell's value stays the same whatever else the list holds.
    """

    source: PreparedGraph | RandomNetwork
    labels: dict[str, Any]
    stream: str = ""

    @property
    def graph(self) -> PreparedGraph | None:
        """The graph, or None for an ensemble."""
        return self.source if isinstance(self.source, PreparedGraph) else None

    @property
    def has_layers(self) -> bool:
        """Whether its graphs have several layers."""
        return isinstance(self.source, LayeredGraph | LayeredEnsemble)

    def fixed_nodes(self) -> PreparedGraph | None:
        """Return a graph with the nodes and attributes of all draws, if they share those."""
        if not isinstance(self.source, BuiltIn):
            return self.graph
        self.source._require_memory()
        return self.source._nodes or as_prepared(ig.Graph(self.labels["n"]))

    def require_graph(self) -> PreparedGraph:
        """Return the graph, and refuse an ensemble."""
        if self.graph is None:
            raise TypeError(
                "The nodes of an ensemble differ from graph to graph, so they have no measures of "
                f"their own. Draw one graph, with {self.source!r}.sample(rng=1)."
            )
        return self.graph

    def check_edges(self, rule: Rule, forms: Iterable[Thresholds]) -> None:
        """Refuse what needs edges, or their attributes, that ensembles and layers do not keep."""
        if self.has_layers:
            options = options_in_use(rule) + [BY_EDGE for form in forms if form._by_edge]
            refuse_unsupported("nc.Layers", options, IN_TABLE | {"immune_fraction"})
        if not (why := getattr(self.source, "_why_no_weights", None)):
            return
        if rule.weights not in (None, getattr(self.source, "_weights_name", None)):
            raise NotApplicableError(f"{self.source!r} cannot honour Rule(weights=...): {why}.")
        if rule.cut is not None:
            raise NotApplicableError(
                f"{self.source!r} cannot honour Rule(cut=...): each of its graphs has other edges."
            )
        if by_edge := [form for form in forms if form._by_edge]:
            raise NotApplicableError(f"{self.source!r} cannot honour {by_edge[0]!r}: {why}.")

    def seed(self, call_seed: int) -> int:
        """Return the seed of the kernels' streams on this network."""
        return substream(call_seed, "network", self.stream)

    def draw(self, call_seed: int, number: int) -> PreparedGraph:
        """Return an ensemble's graph of the given number. A graph is its own every draw."""
        if isinstance(self.source, PreparedGraph):
            return self.source
        return self.source._prepared(substream(self.seed(call_seed), "graph", number))


def are_several(networks: object) -> bool:
    """Tell a list or dict of networks from one. SciPy's ``dok_array`` is a dict, too."""
    return isinstance(networks, list | tuple | Mapping) and not is_graph(networks)


def as_network(network: NetworkLike, stream: str = "", *, takes_layers: bool = False) -> Network:
    """Resolve ``network`` where there is to be one, not a grid."""
    if takes_layers and isinstance(network, Layers):
        network = network._source
    if are_several(network):
        raise TypeError(
            f"This takes one graph or ensemble, not a {type(network).__name__}. For a list of "
            "edges, use nc.prepare(edges)."
        )
    if isinstance(network, RandomNetwork):
        labels = {f"network_{k}" if k in _TAKEN else k: v for k, v in network._labels().items()}
        return Network(network, labels, stream)
    graph = as_prepared(cast(GraphLike, network))  # which refuses layers
    name = layers_label(graph) if isinstance(graph, LayeredGraph) else str(graph.name or "graph")
    return Network(graph, {"network": name} | size_labels(graph), stream)


def network_grid(networks: Any, *, takes_layers: bool = False) -> list[Network]:
    """Resolve a network, a list of them or a dict of them by label."""
    networks = networks if are_several(networks) else [networks]
    resolve = partial(as_network, takes_layers=takes_layers)
    if isinstance(networks, Mapping):
        cells = [resolve(network, str(label)) for label, network in networks.items()]
        names = list(networks)
    else:
        cells = list(map(resolve, networks))
        # Ensembles of one family are told apart by their parameters, and graphs by their names.
        names = number_duplicates(
            [cell.labels["network"] for cell in cells],
            [cell.labels["network"] if cell.graph else repr(cell.labels) for cell in cells],
        )
    if not cells:
        raise ValueError("network is empty; give a graph or an ensemble, or several.")
    return [
        Network(cell.source, cell.labels | {"network": name}, cell.stream)
        for cell, name in zip(cells, names, strict=True)
    ]


def threshold_labels(label: Any, thresholds: Thresholds, network: Network) -> dict[str, Any]:
    """Return the columns that label one form of thresholds."""
    mean, sd = thresholds._moments(network.graph)
    return {"thresholds": label, "threshold_mean": mean, "threshold_sd": sd}
