"""What theory predicts for the cells of an experiment on one network."""

from collections.abc import Callable, Iterable
from itertools import islice
from typing import Any, TypeVar

import numpy as np

from netcascade._base.errors import NotApplicableError, some, warn
from netcascade.model.options import DELAYING, in_use, restrict
from netcascade.model.thresholds import Thresholds
from netcascade.model.thresholds.base import Floats
from netcascade.simulation.experiment import Experiment
from netcascade.simulation.tables import start_labels
from netcascade.theory.fixed_points import FixedPoints, fixed_points
from netcascade.theory.population import Population, as_population
from netcascade.theory.recursion import Recursion
from netcascade.theory.watts import global_chance

T = TypeVar("T")

_NEARLY_SURE = 0.99


def require_random(part: Experiment) -> None:
    """Refuse initiators that are ranked, which no theory here follows."""
    if part.strategy and not part.strategy.is_random:
        raise NotApplicableError(
            "Theory predicts random initiators, so it cannot honour strategy=."
        )


def _population(part: Experiment, form: Thresholds, honoured: set[str]) -> Population:
    require_random(part)
    restrict("Theory", in_use(part.timing) + ["active"] * (part.active is not None), honoured)
    return as_population(part.network, form, part.rule, part.start, part.by)


def solution(part: Experiment, form: Thresholds) -> FixedPoints:
    """Solve for where cascades end."""
    return fixed_points(Recursion(_population(part, form, DELAYING)))


def mean_sizes(part: Experiment, form: Thresholds, p: Floats, *, warns: bool = True) -> Floats:
    """Return the mean final size for each p (rows) and group (columns).

    The recursion gives the size of a global cascade, which one initiator starts only sometimes.
    """
    population, n = _population(part, form, DELAYING), part.network.labels["n"]
    recursion, counts = Recursion(population), np.floor(p * n + 0.5)
    # A simulation rounds the number of immune nodes, so its last p may lie just beyond theory's.
    p = np.where(p - 1 / n <= recursion.largest_p, np.minimum(p, recursion.largest_p), p)
    sizes = fixed_points(recursion).sizes(p)
    if counts.any() and (chance := global_chance(population)):
        alone = recursion.size.active(p[counts == 1], 0.0)
        sizes[counts == 1] = chance * sizes[counts == 1] + (1 - chance) * alone
        if warns:
            _warn_of_few(counts[(counts > 1) & (counts < n)], chance)
    return sizes


def _warn_of_few(counts: Floats, chance: float) -> None:
    if (few := counts[(counts > 0) & (1 - (1 - chance) ** counts < _NEARLY_SURE)]).size:
        warn(
            f"With {some(few.astype(int))} initiators a global cascade is possible but not sure, "
            f"since one starts it with chance {chance:.2g}. The prediction takes it for granted, "
            "so it may lie above the mean size."
        )


def _in_steps(part: Experiment, *, warns: bool) -> list[tuple[Recursion, float]]:
    if part.timing.asynchronous:
        raise NotApplicableError(
            "Theory predicts synchronous steps, so it cannot honour update='asynchronous'."
        )
    cells, p = [], _shares(part)
    for form in part.forms.values():
        population = _population(part, form, {"steps", "spontaneous", "promptness"})
        if (
            warns
            and p.any()
            and not part.timing.spontaneous
            and (chance := global_chance(population))
        ):
            _warn_of_few(np.floor(p * part.network.labels["n"] + 0.5), chance)
        recursion = Recursion(population)
        cells += [(recursion, share) for share in p]
    return cells


def _shares(part: Experiment) -> Floats:
    return np.array([start["p"] for start in start_labels(part)])


def final_sizes(part: Experiment) -> Floats:
    """Return the predicted size for each cell (rows) and group (columns)."""
    if (steps := part.timing.steps) is None:
        return np.concatenate(
            [mean_sizes(part, form, _shares(part)) for form in part.forms.values()]
        )
    return np.array([one.size_at(steps, p, part.timing) for one, p in _in_steps(part, warns=True)])


def trajectories(part: Experiment, steps: int) -> Floats:
    """Return the predicted size by cell, step from 0 to `steps`, and group."""
    courses = (one.steps(p, part.timing) for one, p in _in_steps(part, warns=steps > 0))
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
