"""The rankings that have a name."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from netcascade._kernels import neighborhoods
from netcascade.graph.nodes import NOBODY
from netcascade.graph.prepared import PreparedGraph
from netcascade.model.timing import Timing
from netcascade.ranking import adaptive, centralities
from netcascade.ranking.adaptive import in_order
from netcascade.ranking.problem import Ranking, Scores, SelectionProblem


def equal(problem: SelectionProblem) -> Scores:
    """Score all nodes alike."""
    return np.zeros(problem.scenario.graph.n)


def degree(problem: SelectionProblem) -> Scores:
    """Count the nodes that each node influences."""
    return np.diff(problem.scenario.graph.adjacency.offsets)


def core(problem: SelectionProblem) -> Scores:
    """Return the largest k for which each node is among nodes that all influence k of the rest."""
    return np.array(problem.scenario.graph.simple().coreness(mode="out"))


def complex_centrality(problem: SelectionProblem) -> Scores:
    """Rank by complex centrality under the scenario's thresholds, whoever is active already."""
    scenario, scores = problem.scenario, np.zeros(problem.scenario.graph.n)
    alone = replace(scenario, active=NOBODY, timing=Timing())
    plan = centralities.complex_plan(alone, problem.candidates, centralities.DRAWS)
    scores[problem.candidates] = problem.unsaved().runner.execute(plan)
    return np.nan_to_num(scores)


def _rounded_scores(
    centrality: Callable[[PreparedGraph], ArrayLike], problem: SelectionProblem
) -> Scores:
    """Round a centrality, so that nodes that are alike are equals."""
    scores = np.nan_to_num(centrality(problem.scenario.graph))
    return np.round(scores / (scores.max() or 1), 11)


STRUCTURAL: dict[str, Ranking] = {
    "random": equal,
    "degree": degree,
    "core": core,
    "optimal-percolation": adaptive.optimal_percolation,
    "collective-influence": adaptive.collective_influence,
    "balanced-index": adaptive.balanced_index,
    "complex-centrality": complex_centrality,
    "diffusion-centrality": partial(_rounded_scores, centralities.diffusion),
    **{
        name: partial(_rounded_scores, measure)
        for name, measure in centralities.FROM_IGRAPH.items()
    },
}
"""Each is a ``strategy`` of `sweep`, and a ``method`` of `select_initiators`."""

USING_THRESHOLDS = {"collective-influence", "balanced-index", "complex-centrality"}
"""The others give one order for all cells of a sweep."""

BREAKING_TIES = {"optimal-percolation", "collective-influence", "balanced-index"}
"""These break ties as they go, so that no replicate can do that anew."""

DRAWN_ONCE = {*BREAKING_TIES, "complex-centrality"}
"""Chance has a part in these orders, once for all replicates."""

REVISIONS = {"closeness": 2}
"""The rankings that have changed since a release, for `Checkpoint.require_revision`."""

RESERVED = {"random", "degree", "core", *BREAKING_TIES}
"""As a strategy, any other name gives way to a vertex attribute of that name."""


def neighborhood(problem: SelectionProblem) -> Scores:
    """Take a random candidate, those whom it influences in random order, then theirs, and so on."""
    graph = problem.scenario.graph
    starts = np.random.default_rng(problem.key("starts")).permutation(problem.candidates)
    return in_order(neighborhoods.order(graph.adjacency, starts, problem.key("order")), graph.n)


def nomination(problem: SelectionProblem) -> Scores:
    """Let a random node name a random one of those who influence it, again and again.

    That is a race of exponential clocks, each at the rate at which its node is named. Those whom
    nobody can name come last, as equals.
    """
    adjacency = problem.scenario.graph.adjacency
    sources = np.repeat(np.arange(adjacency.n), np.diff(adjacency.offsets))
    rates = np.bincount(sources, 1 / adjacency.degree[adjacency.targets], adjacency.n)
    return rates / np.random.default_rng(problem.key("clocks")).exponential(size=adjacency.n)


SAMPLED: dict[str, Ranking] = {"neighborhood": neighborhood, "nomination": nomination}
"""The orders that each replicate draws anew."""
