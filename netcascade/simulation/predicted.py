"""What theory predicts for the cells of an experiment on one network."""

from collections.abc import Callable, Iterable
from itertools import islice
from typing import Any, TypeVar

import numpy as np

from netcascade._base.errors import NotApplicableError, warn
from netcascade.model.options import in_use, restrict
from netcascade.model.thresholds import Thresholds
from netcascade.model.thresholds.base import Floats
from netcascade.simulation.experiment import Experiment
from netcascade.simulation.tables import start_labels
from netcascade.theory.fixed_points import FixedPoints, fixed_points
from netcascade.theory.population import as_population
from netcascade.theory.recursion import Recursion

T = TypeVar("T")


def require_random(part: Experiment) -> None:
    """Refuse initiators that are ranked, which no theory here follows."""
    if part.strategy and not part.strategy.is_random:
        raise NotApplicableError(
            "Theory predicts random initiators, so it cannot honour strategy=."
        )


def _recursion(part: Experiment, form: Thresholds, *honoured: str) -> Recursion:
    require_random(part)
    restrict("Theory", in_use(part.timing) + ["active"] * (part.active is not None), honoured)
    return Recursion(as_population(part.network, form, part.rule, part.start, part.by))


def solution(part: Experiment, form: Thresholds) -> FixedPoints:
    """Solve for where cascades end, which the order of updates does not change."""
    return fixed_points(_recursion(part, form, "update"))


def _in_steps(part: Experiment) -> list[tuple[Recursion, float]]:
    if part.timing.asynchronous:
        raise NotApplicableError(
            "Theory predicts synchronous steps, so it cannot honour update='asynchronous'."
        )
    recursions = [_recursion(part, form, "steps", "spontaneous") for form in part.forms.values()]
    return [(recursion, start["p"]) for recursion in recursions for start in start_labels(part)]


def final_sizes(part: Experiment) -> Floats:
    """Return the predicted size for each cell (rows) and group (columns)."""
    if (steps := part.timing.steps) is not None:
        chance = part.timing.spontaneous
        return np.array([recursion.size_at(steps, p, chance) for recursion, p in _in_steps(part)])
    p = np.array([start["p"] for start in start_labels(part)])
    return np.concatenate([solution(part, form).sizes(p) for form in part.forms.values()])


def trajectories(part: Experiment, steps: int) -> Floats:
    """Return the predicted size by cell, step from 0 to `steps`, and group."""
    courses = (recursion.steps(p, part.timing.spontaneous) for recursion, p in _in_steps(part))
    return np.array([[size for _, size in islice(course, steps + 1)] for course in courses])


def where_applicable(predict: Callable[[T], Any], cells: Iterable[T]) -> list[Any]:
    """Predict for each cell, with NaN for None and, with one warning, where no theory is right."""
    values, refusals = [], []
    for cell in cells:
        try:
            value = predict(cell)
        except NotApplicableError as refusal:
            value = None
            refusals.append(refusal)
        values.append(np.nan if value is None else value)
    if refusals:
        warn(f"The column 'predicted' is left empty where no theory applies. {refusals[0]}")
    return values
