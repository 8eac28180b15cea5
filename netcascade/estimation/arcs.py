"""What each arc adds to its target's exposure."""

from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from netcascade._base.array_types import Floats
from netcascade.graph.prepared import PreparedGraph
from netcascade.model.rule import Rule


class Arcs(NamedTuple):
    """The arcs in CSR form, by source. An active source adds an arc's share to the exposure."""

    offsets: NDArray[np.int64]
    targets: NDArray[np.int32]
    shares: Floats

    @classmethod
    def of(cls, graph: PreparedGraph, rule: Rule) -> Self:
        """Weigh the arcs as a rule says."""
        targets = graph.adjacency.targets
        shares = graph.arc_weights(rule.weights).values if rule.weights else np.ones(len(targets))
        if rule.normalize:
            total = np.bincount(targets, shares, graph.n)
            shares = shares / np.where(total, total, 1)[targets]
        return cls(graph.adjacency.offsets, targets, np.ascontiguousarray(shares, np.float64))
