"""The rankings that have a name."""

import numpy as np

from netcascade.ranking import adaptive
from netcascade.ranking.choice import Choice, Ranking, Scores


def equal(choice: Choice) -> Scores:
    """Score all nodes alike."""
    return np.zeros(choice.scenario.graph.n)


def degree(choice: Choice) -> Scores:
    """Count the nodes that each node influences."""
    return np.diff(choice.scenario.graph.adjacency.offsets)


def core(choice: Choice) -> Scores:
    """Return the largest k for which each node is among nodes that all influence k of the rest."""
    return np.array(choice.scenario.graph.simple().coreness(mode="out"))


STRUCTURAL: dict[str, Ranking] = {
    "random": equal,
    "degree": degree,
    "core": core,
    "optimal-percolation": adaptive.optimal_percolation,
    "collective-influence": adaptive.collective_influence,
    "balanced-index": adaptive.balanced_index,
}
"""Each is a ``strategy`` of `sweep`, and a ``method`` of `select_initiators`."""

USING_THRESHOLDS = {"collective-influence", "balanced-index"}
"""The others give one order for all cells of a sweep."""

ADAPTIVE = {"optimal-percolation", *USING_THRESHOLDS}
"""These break ties as they go, so that no replicate can break them anew."""

RESERVED = {"random", "degree", "core", *ADAPTIVE}
"""As a strategy, any other name gives way to a vertex attribute of that name."""
