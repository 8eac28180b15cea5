"""Predictions on resolved arguments, for the simulations to show beside their results."""

from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from netcascade.graph.groups import By
from netcascade.model.rule import Rule
from netcascade.model.thresholds import Thresholds
from netcascade.model.thresholds.base import Floats
from netcascade.networks.grid import Network
from netcascade.theory.fixed_points import fixed_points
from netcascade.theory.population import as_population
from netcascade.theory.recursion import Recursion


def predicted_sizes(
    network: Network,
    thresholds: Thresholds,
    p: ArrayLike,
    rule: Rule,
    *,
    by: By = None,
    within: Any = None,
) -> Floats:
    """Return the final size for each p (rows) and group (columns)."""
    recursion = Recursion(as_population(network, thresholds, rule, by, within))
    return fixed_points(recursion).sizes(np.asarray(p, np.float64))


def predicted_steps(
    network: Network,
    thresholds: Thresholds,
    p: float,
    rule: Rule,
    steps: int,
    *,
    by: By = None,
    within: Any = None,
    spontaneous: float = 0.0,
) -> Floats:
    """Return the size at each step from 0 to `steps` (rows) in each group (columns)."""
    recursion = Recursion(as_population(network, thresholds, rule, by, within))
    return np.array([size for _, size in islice(recursion.steps(p, spontaneous), steps + 1)])


def predicted_tipping_point(
    network: Network, thresholds: Thresholds, rule: Rule, *, within: Any = None
) -> float | None:
    """Return the smallest p above which the final size jumps, or None."""
    recursion = Recursion(as_population(network, thresholds, rule, within=within))
    return next(fixed_points(recursion).jumps(), None)
