"""Exact cascade centrality under uniform thresholds, by enumerating paths."""

import numpy as np
from numpy.typing import NDArray

from netcascade._base.errors import NotApplicableError
from netcascade._kernels import paths
from netcascade.graph.nodes import Vertices
from netcascade.model.options import IN_TABLE, WEIGHTED, restrict
from netcascade.model.scenario import Scenario
from netcascade.runner import new_flag

_BUDGET = 10**8  # looks at an arc: under a second


def path_sums(scenario: Scenario, vertices: Vertices) -> NDArray[np.float64]:
    """Sum, over the simple paths from each vertex, the chance that all their arcs are live."""
    restrict("method='exact'", scenario.options, IN_TABLE | WEIGHTED | {"immune_fraction", "steps"})
    if not scenario.is_uniform:
        raise NotApplicableError(
            "method='exact' needs fixed thresholds with no immune_fraction, or nc.Uniform() "
            "with, under normalize=False, incoming weights that sum to at most 1. For "
            f"{scenario.thresholds!r} under this rule, use method='auto'."
        )
    model, adjacency = scenario.model, scenario.graph.adjacency
    immune, targets = scenario.immune, adjacency.targets
    if model.weights is None:
        chances = 1 / adjacency.degree[targets]
    else:
        chances = model.weights.units[:-1] / model.weights.scale[targets]
    chances[immune[targets]] = 0
    # Each further node of a path must escape a draw, without replacement, among those left.
    left = len(model.seeding.pool) - 1 - np.arange(adjacency.n)
    survival = np.maximum(1 - model.immunity.in_pool / np.maximum(left, 1), 0)
    survival[np.arange(adjacency.n) >= scenario.timing.horizon] = 0  # each arc takes a step

    able = ~immune[vertices] & (model.startable > 0)
    sums = paths.sums(adjacency, chances, survival, vertices[able], _BUDGET, new_flag())
    if sums is None:
        raise ValueError(
            f"method='exact' gave up after {_BUDGET:,} steps: this graph has too many paths. Use "
            "method='auto' with precision=, or ask for fewer nodes=."
        )
    values = np.full(len(able), np.nan)
    values[able] = sums
    return values
