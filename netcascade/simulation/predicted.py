"""What ``theory=True`` adds to a simulation's table."""

from collections.abc import Callable
from typing import Any

import numpy as np

from netcascade.model.rule import Rule
from netcascade.model.thresholds import Thresholds
from netcascade.model.thresholds.base import Floats
from netcascade.model.timing import Timing
from netcascade.networks.grid import Network
from netcascade.ranking import Strategy
from netcascade.simulation.experiment import Experiment
from netcascade.theory.fixed_points import fixed_points
from netcascade.theory.population import as_population
from netcascade.theory.predictions import predicted_sizes, predicted_steps
from netcascade.theory.recursion import Recursion


def refuse_strategy(strategy: Strategy | None) -> None:
    """Refuse any initiators but random ones, for which alone the theory is right."""
    if strategy is not None:
        raise ValueError("theory=True predicts random initiators; leave out strategy= or theory=.")


def curve(
    network: Network, thresholds: Thresholds, rule: Rule, within: Any
) -> Callable[[Floats], Floats]:
    """Return the predicted size as a function of p."""
    solution = fixed_points(Recursion(as_population(network, thresholds, rule, within=within)))
    # A simulation rounds the number of immune nodes, so its last p may lie just beyond theory's.
    return lambda p: solution.sizes(np.minimum(p, solution.recursion.largest_p))[:, 0]


def final_sizes(experiment: Experiment) -> Floats:
    """Return the predicted size for each cell (rows) and group (columns)."""
    options, p = _options(experiment), experiment.cells["p"].head(len(experiment.start))
    return np.concatenate(
        [
            predicted_sizes(experiment.network, form, p, **options)
            for form in experiment.thresholds.values()
        ]
    )


def trajectories(experiment: Experiment, timing: Timing, steps: int) -> Floats:
    """Return the predicted size by cell, step from 0 to `steps`, and group."""
    if timing.asynchronous:
        raise ValueError(
            "theory=True predicts synchronous steps; leave out update='asynchronous' or theory=."
        )
    options: dict[str, Any] = _options(experiment) | {
        "steps": steps,
        "spontaneous": timing.spontaneous,
    }
    return np.array(
        [
            predicted_steps(experiment.network, form, p, **options)
            for form in experiment.thresholds.values()
            for p in experiment.cells["p"].head(len(experiment.start))
        ]
    )


def _options(experiment: Experiment) -> dict[str, Any]:
    refuse_strategy(experiment.strategy)
    return {"rule": experiment.rule, "by": experiment.by, "within": experiment.start}
