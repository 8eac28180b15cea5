"""What an ensemble must provide."""

from abc import ABC, abstractmethod
from typing import Any

import igraph as ig
import numpy as np
from numpy.typing import NDArray

from netcascade._base import memory
from netcascade._base.streams import Rng, as_seed, seeded_igraph, substream


class RandomNetwork(ABC):
    """What every ensemble provides. The methods with an underscore are for the package."""

    def sample(self, rng: Rng = None) -> ig.Graph:
        """Draw one graph."""
        seed = substream(as_seed(rng), "graph")
        with seeded_igraph(seed):
            return self._draw(np.random.default_rng(seed))

    def _identity(self) -> list[Any]:
        """Let checkpoints know an ensemble by what it gives, whatever its code depends on."""
        return [self._labels(), self.sample(0)]

    @abstractmethod
    def _draw(self, rng: np.random.Generator) -> ig.Graph:
        """Draw one graph, with igraph already seeded."""

    @abstractmethod
    def _labels(self) -> dict[str, Any]:
        """Return the columns that label a table's rows: network, n, mean_degree and others."""


class Uncorrelated(RandomNetwork):
    """An ensemble of `n` unnamed nodes, of which theory needs only the degree distribution."""

    n: int
    _why_no_weights = "its edges have no attributes"

    def sample(self, rng: Rng = None) -> ig.Graph:
        """Draw one graph."""
        size = self.n * (1 + self._labels()["mean_degree"])
        memory.require(size * memory.BUILT, f"A graph of {self!r}", "Use a smaller one.")
        return super().sample(rng)

    def _identity(self) -> list[Any]:
        return [self._labels(), ig.__igraph_version__]

    @abstractmethod
    def _degree_distribution(self) -> tuple[NDArray[np.int64], NDArray[np.float64]]:
        """Return the degrees that occur, and the chance of each."""
