"""The rankings that have a name."""

import numpy as np

from netcascade.ranking import adaptive
from netcascade.ranking.choice import Contest, Ranking, Scores


def equal(contest: Contest) -> Scores:
    """Score all nodes alike."""
    return np.zeros(contest.graph.n)


def degree(contest: Contest) -> Scores:
    """Count the nodes that each node influences."""
    return np.diff(contest.graph.adjacency.offsets)


def core(contest: Contest) -> Scores:
    """Return the largest k for which each node is among nodes that all influence k of the rest."""
    return np.array(contest.graph.simple().coreness(mode="out"))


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
