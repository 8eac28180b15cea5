"""Exact cascade centrality under uniform thresholds, by enumerating paths."""

import numpy as np
from numpy.typing import NDArray

from netcascade._kernels import paths
from netcascade.influence.centrality.measures import Subject
from netcascade.model.immunity import named_immune
from netcascade.runner import new_flag

_BUDGET = 10**8  # looks at an arc: under a second


def path_sums(subject: Subject) -> NDArray[np.float64]:
    """Sum, over the simple paths from each vertex, the chance that all their arcs are live."""
    if not subject.has_live_arcs:
        raise ValueError(
            "method='exact' needs fixed thresholds with no immune_fraction, or nc.Uniform() "
            "with, under normalize=False, incoming weights that sum to at most 1. For "
            f"{subject.thresholds!r} under this rule, use method='auto'."
        )
    model, adjacency = subject.model, subject.graph.adjacency
    immune, targets = named_immune(subject.graph, subject.rule), adjacency.targets
    if model.weights is None:
        chances = 1 / adjacency.degree[targets]
    else:
        chances = model.weights.units[:-1] / model.weights.scale[targets]
    chances[immune[targets]] = 0
    # Each further node of a path must escape a draw, without replacement, among those left.
    left = len(model.seeding.pool) - 1 - np.arange(adjacency.n)
    survival = np.maximum(1 - model.immunity.in_pool / np.maximum(left, 1), 0)

    able = ~immune[subject.vertices] & (model.startable > 0)
    sums = paths.sums(adjacency, chances, survival, subject.vertices[able], _BUDGET, new_flag())
    if sums is None:
        raise ValueError(
            f"method='exact' gave up after {_BUDGET:,} steps: this graph has too many paths. Use "
            "method='auto' with precision=, or ask for fewer nodes=."
        )
    values = np.full(len(able), np.nan)
    values[able] = sums
    return values
