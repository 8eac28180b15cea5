"""A network of several kinds of tie, from graphs or from ensembles."""

from collections.abc import Hashable, Mapping
from typing import Any, get_args

import igraph as ig
import numpy as np

from netcascade._base.arguments import check_choice, checks_keywords
from netcascade._base.errors import format_values
from netcascade._base.streams import Rng, as_seed, substream
from netcascade.graph.conversion import is_graph
from netcascade.graph.layered import Combine, LayeredGraph, match_layers
from netcascade.graph.prepared import GraphLike, PreparedGraph, snapshot
from netcascade.networks.ensembles.base import RandomNetwork


@checks_keywords
class Layers:
    """A network of several layers, such as kin and colleagues (Brummitt, Lee and Goh 2012).

    A node has one threshold. A layer is met if the node has neighbours in it, and their active
    share reaches that threshold. It goes into `cascade`, `sweep`, `response`, `phase_space`,
    `spread` and `node_summary`; theory covers layers that are independent ensembles.

    Parameters
    ----------
    layers
        A dict of graphs, or of ensembles of one size, by label. Graphs are matched by name, and a
        node that a layer lacks has no neighbours there. Unnamed ones are matched by index.
        Each ensemble is drawn on its own. One layer alone is just that graph or ensemble.
    combine
        With ``"any"``, one met layer is enough to adopt. With ``"all"``, every layer in which the
        node has neighbours must be met, and there must be one.

    Examples
    --------
    >>> kin, work = ig.Graph.Formula("Ann - Bob"), ig.Graph.Formula("Cy - Bob - Di")
    >>> nc.cascade(nc.Layers({"kin": kin, "work": work}), 0.5, initiators="Ann").cascade_size
    1.0
    >>> both = nc.Layers({"kin": kin, "work": work}, combine="all")
    >>> nc.cascade(both, 0.5, initiators="Ann").cascade_size
    0.25
    """

    _why_no_graph = (
        "This does not take nc.Layers, and does not merge them. They go into cascade, sweep, "
        "response, phase_space, spread and node_summary, and independent ensembles into tree-like "
        "theory. Here, pass one graph or ensemble."
    )

    def __init__(
        self, layers: Mapping[Any, GraphLike | RandomNetwork], combine: Combine = "any"
    ) -> None:
        if is_graph(layers) or not isinstance(layers, Mapping):
            raise TypeError(
                "Layers takes a dict of graphs or ensembles by label, as in "
                f"nc.Layers({{'kin': a, 'work': b}}), not {type(layers).__name__}."
            )
        if not layers:
            raise ValueError("Layers is empty; give a graph or an ensemble for each layer.")
        check_choice("combine", combine, get_args(Combine))
        self._combine = combine
        self._layers = {
            label: layer if isinstance(layer, RandomNetwork) else snapshot(layer)
            for label, layer in layers.items()
        }
        graphs = {k: layer for k, layer in self._layers.items() if isinstance(layer, PreparedGraph)}
        self._source: PreparedGraph | RandomNetwork
        if len(layers) == 1:
            (self._source,) = self._layers.values()
        elif len(graphs) == len(layers):
            self._source = match_layers(graphs, combine)
        else:
            self._source = LayeredEnsemble(self._layers, combine)

    def __repr__(self) -> str:
        return _describe(self._layers, self._combine)

    def sample(self, rng: Rng = None) -> "Layers":
        """Draw one graph of each layer that is an ensemble."""
        return Layers(_drawn(self._layers, as_seed(rng)), self._combine)

    def _identity(self) -> list[Any]:
        return [self._layers, self._combine]


class LayeredEnsemble(RandomNetwork):
    """Layers of which some or all are drawn, each from a random stream of its own."""

    def __init__(
        self, layers: dict[Hashable, PreparedGraph | RandomNetwork], combine: Combine
    ) -> None:
        self.layers, self.combine = layers, combine
        ensembles = [layer for layer in layers.values() if isinstance(layer, RandomNetwork)]
        self._stream_version = sum(ensemble._stream_version for ensemble in ensembles)
        labels = {label: size_labels(layer) for label, layer in layers.items()}
        sizes = {label: own["n"] for label, own in labels.items()}
        if len(set(sizes.values())) > 1:
            raise ValueError(f"Layers with ensembles must be of one size, but theirs are {sizes}.")
        self._n = max(sizes.values())
        self._mean_degree = sum(own["mean_degree"] for own in labels.values())

    def __repr__(self) -> str:
        return _describe(self.layers, self.combine)

    def _labels(self) -> dict[str, Any]:
        return {"network": layers_label(self), "n": self._n, "mean_degree": self._mean_degree}

    def _prepared(self, seed: int) -> LayeredGraph:
        graphs = _drawn(self.layers, seed)
        if (graph := match_layers(graphs, self.combine)).n > min(g.n for g in graphs.values()):
            raise ValueError(f"The ensembles of {self!r} must all have the same nodes.")
        return graph

    def _draw(self, rng: np.random.Generator) -> ig.Graph:
        return self._prepared(as_seed(rng)).to_graph()


def size_labels(source: PreparedGraph | RandomNetwork) -> dict[str, Any]:
    """Return the columns n and mean_degree, and all other labels of an ensemble."""
    if isinstance(source, RandomNetwork):
        return source._labels()
    return {"n": source.n, "mean_degree": source.adjacency.arcs / source.n}


def layers_label(source: LayeredGraph | LayeredEnsemble) -> str:
    """Name layers in a table, as "kin or work" or as "kin and work"."""
    return (" or " if source.combine == "any" else " and ").join(map(str, source.layers))


def _describe(layers: Mapping[Hashable, object], combine: Combine) -> str:
    return f"<Layers {format_values(list(layers))}, combine={combine!r}>"


def _drawn(
    layers: Mapping[Hashable, PreparedGraph | RandomNetwork], seed: int
) -> dict[Hashable, PreparedGraph]:
    return {
        label: layer._prepared(substream(seed, "layer", number))
        if isinstance(layer, RandomNetwork)
        else layer
        for number, (label, layer) in enumerate(layers.items())
    }
