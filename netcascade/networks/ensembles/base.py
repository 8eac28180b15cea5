"""What an ensemble must provide."""

from abc import ABC, abstractmethod
from typing import Any, ClassVar, TypeAlias

import igraph as ig
import numpy as np
from numpy.typing import NDArray

from netcascade._base import memory
from netcascade._base.streams import Rng, as_seed, seeded_igraph, substream
from netcascade.graph.adjacency import Adjacency
from netcascade.graph.prepared import DrawnGraph, PreparedGraph, as_prepared

DegreeDistribution: TypeAlias = tuple[NDArray[np.int64], NDArray[np.float64]]
"""The degrees that occur, and the chance of each."""


class RandomNetwork(ABC):
    """What every ensemble provides. The methods with an underscore are for the package."""

    _stream_version = 1
    """Raise this whenever a seed gives `_prepared` another graph than it did."""

    def sample(self, rng: Rng = None) -> ig.Graph:
        """Draw one graph."""
        self._require_memory()
        seed = substream(as_seed(rng), "graph")
        with seeded_igraph(seed):
            return self._draw(np.random.default_rng(seed))

    def _prepared(self, seed: int) -> PreparedGraph:
        """Draw one graph for an analysis."""
        return as_prepared(self.sample(seed))

    def _require_memory(self) -> None:  # noqa: B027
        """Refuse to draw a graph that is known not to fit."""

    def _identity(self) -> list[Any]:
        """Let checkpoints know an ensemble by what it gives, whatever its code depends on."""
        return [self._labels(), self.sample(0)]

    @abstractmethod
    def _draw(self, rng: np.random.Generator) -> ig.Graph:
        """Draw one graph, with igraph already seeded."""

    @abstractmethod
    def _labels(self) -> dict[str, Any]:
        """Return the columns that label a table's rows: network, n, mean_degree and others."""


class BuiltIn(RandomNetwork):
    """An ensemble on fixed nodes that kernels draw, without igraph and without the GIL."""

    _why_no_weights = "its edges have no attributes"
    _weights_name: str | None = None
    """The one edge attribute that its graphs have, despite that."""
    _passes: ClassVar[int] = 4
    """What a draw costs, in passes over the graph."""

    @property
    def _nodes(self) -> PreparedGraph | None:
        """A graph with the vertex attributes of all samples, if they have any."""
        return None

    @abstractmethod
    def _adjacency(self, rng: np.random.Generator) -> Adjacency:
        """Draw the edges of one graph."""

    def _prepared(self, seed: int) -> PreparedGraph:
        self._require_memory()
        rng = np.random.default_rng(substream(seed, "graph"))
        return DrawnGraph(self._adjacency(rng), self._nodes)

    def _draw(self, rng: np.random.Generator) -> ig.Graph:
        return DrawnGraph(self._adjacency(rng), self._nodes).to_graph()


class Parametric(BuiltIn):
    """An ensemble of `n` unnamed nodes, which its labels define."""

    n: int

    def _require_memory(self) -> None:
        size = self.n * (1 + self._labels()["mean_degree"])
        memory.require(size * memory.BUILT, f"A graph of {self!r}", "Use a smaller one.")

    def _identity(self) -> list[Any]:
        return [self._labels(), ig.__igraph_version__]

    @abstractmethod
    def _degree_distribution(self) -> DegreeDistribution:
        """Return the degrees for tree-like theory, in the limit of many nodes."""
