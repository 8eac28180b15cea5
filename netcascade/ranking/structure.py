"""The rankings that have a name."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from netcascade.graph.nodes import NOBODY
from netcascade.graph.prepared import PreparedGraph
from netcascade.model.timing import Timing
from netcascade.ranking import adaptive, centralities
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


def complex_centrality(choice: Choice) -> Scores:
    """Rank by complex centrality under the scenario's thresholds, whoever is active already."""
    scenario, scores = choice.scenario, np.zeros(choice.scenario.graph.n)
    alone = replace(scenario, active=NOBODY, timing=Timing())
    plan = centralities.complex_plan(alone, choice.candidates, centralities.DRAWS)
    scores[choice.candidates] = choice.unsaved().runner.execute(plan)
    return np.nan_to_num(scores)


def _by(centrality: Callable[[PreparedGraph], ArrayLike], choice: Choice) -> Scores:
    """Round a centrality, so that nodes that are alike are equals."""
    scores = np.nan_to_num(centrality(choice.scenario.graph))
    return np.round(scores / (scores.max() or 1), 11)


STRUCTURAL: dict[str, Ranking] = {
    "random": equal,
    "degree": degree,
    "core": core,
    "optimal-percolation": adaptive.optimal_percolation,
    "collective-influence": adaptive.collective_influence,
    "balanced-index": adaptive.balanced_index,
    "complex-centrality": complex_centrality,
    "diffusion-centrality": partial(_by, centralities.diffusion),
    **{name: partial(_by, measure) for name, measure in centralities.FROM_IGRAPH.items()},
}
"""Each is a ``strategy`` of `sweep`, and a ``method`` of `select_initiators`."""

USING_THRESHOLDS = {"collective-influence", "balanced-index", "complex-centrality"}
"""The others give one order for all cells of a sweep."""

DRAWN_ONCE = {"optimal-percolation", *USING_THRESHOLDS}
"""These break ties as they go, or draw at random, so that no replicate can do that anew."""

RESERVED = {"random", "degree", "core", *DRAWN_ONCE} - {"complex-centrality"}
"""As a strategy, any other name gives way to a vertex attribute of that name."""
