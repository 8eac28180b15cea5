"""What theory predicts for the cells of an experiment on one network."""

from collections.abc import Callable, Iterable
from itertools import islice
from typing import Any, TypeVar

import numpy as np

from netcascade._base.array_types import Floats
from netcascade._base.errors import NotApplicableError, format_values, warn
from netcascade.model.options import DELAYING, options_in_use, refuse_unsupported
from netcascade.model.thresholds import Thresholds
from netcascade.simulation.experiment import Experiment
from netcascade.simulation.tables import start_labels
from netcascade.theory.fixed_points import FixedPoints, fixed_points
from netcascade.theory.population import Population, as_population
from netcascade.theory.recursion import Recursion
from netcascade.theory.watts import global_chance

T = TypeVar("T")

_NEARLY_SURE = 0.99


def require_random(experiment: Experiment) -> None:
    """Refuse initiators that are ranked, which no theory here follows."""
    if experiment.strategy and not experiment.strategy.is_random:
        raise NotApplicableError(
            "Theory predicts random initiators, so it cannot honour strategy=."
        )


def _population(experiment: Experiment, form: Thresholds, honoured: set[str]) -> Population:
    require_random(experiment)
    refuse_unsupported(
        "Theory",
        options_in_use(experiment.design.timing)
        + ["active"] * (experiment.design.active is not None),
        honoured,
    )
    return as_population(
        experiment.network,
        form,
        experiment.design.rule,
        experiment.design.start,
        experiment.design.by,
    )


def solution(experiment: Experiment, form: Thresholds) -> FixedPoints:
    """Solve for where cascades end."""
    return fixed_points(Recursion(_population(experiment, form, DELAYING)))


def mean_sizes(
    experiment: Experiment, form: Thresholds, p: Floats, *, warns: bool = True
) -> Floats:
    """Return the mean final size for each p (rows) and group (columns).

    The recursion gives the size of a global cascade, which one initiator starts only sometimes.
    """
    population, n = _population(experiment, form, DELAYING), experiment.network.labels["n"]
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
            f"With {format_values(few.astype(int))} initiators a global cascade is possible but "
            f"not sure, since one starts it with chance {chance:.2g}. The prediction takes it for "
            "granted, so it may lie above the mean size."
        )


def _in_steps(experiment: Experiment, *, warns: bool) -> list[tuple[Recursion, float]]:
    if experiment.design.timing.asynchronous:
        raise NotApplicableError(
            "Theory predicts synchronous steps, so it cannot honour update='asynchronous'."
        )
    cells, p = [], _shares(experiment)
    for form in experiment.forms.values():
        population = _population(experiment, form, {"steps", "spontaneous", "promptness"})
        if (
            warns
            and p.any()
            and not experiment.design.timing.spontaneous
            and (chance := global_chance(population))
        ):
            _warn_of_few(np.floor(p * experiment.network.labels["n"] + 0.5), chance)
        recursion = Recursion(population)
        cells += [(recursion, share) for share in p]
    return cells


def _shares(experiment: Experiment) -> Floats:
    return np.array([start["p"] for start in start_labels(experiment)])


def final_sizes(experiment: Experiment) -> Floats:
    """Return the predicted size for each cell (rows) and group (columns)."""
    if (steps := experiment.design.timing.steps) is None:
        return np.concatenate(
            [
                mean_sizes(experiment, form, _shares(experiment))
                for form in experiment.forms.values()
            ]
        )
    return np.array(
        [
            one.size_at(steps, p, experiment.design.timing)
            for one, p in _in_steps(experiment, warns=True)
        ]
    )


def trajectories(experiment: Experiment, steps: int) -> Floats:
    """Return the predicted size by cell, step from 0 to `steps`, and group."""
    courses = (
        one.steps(p, experiment.design.timing) for one, p in _in_steps(experiment, warns=steps > 0)
    )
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
