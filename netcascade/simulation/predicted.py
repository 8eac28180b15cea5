"""What theory predicts for the cells of an experiment on one network."""

from collections.abc import Callable, Iterable
from itertools import islice, repeat
from typing import Any, TypeVar

import numpy as np

from netcascade._base.array_types import Floats
from netcascade._base.errors import NotApplicableError, warn
from netcascade.model.options import DELAYING, options_in_use, refuse_unsupported
from netcascade.model.thresholds import Thresholds
from netcascade.simulation.experiment import Experiment
from netcascade.simulation.tables import start_labels
from netcascade.theory.few_initiators import NEGLIGIBLE, start_chances
from netcascade.theory.finite import FiniteSize
from netcascade.theory.fixed_points import FixedPoints, fixed_points
from netcascade.theory.lasting import lasting_sizes
from netcascade.theory.population import Population, as_population
from netcascade.theory.recursion import Recursion

T = TypeVar("T")


def require_random(experiment: Experiment) -> None:
    """Refuse initiators that are ranked, which no theory here follows."""
    if experiment.strategy and not experiment.strategy.is_random:
        raise NotApplicableError(
            "Theory predicts random initiators, so it cannot honour strategy=."
        )


def _require_honoured(experiment: Experiment, honoured: set[str]) -> None:
    require_random(experiment)
    refuse_unsupported(
        "Theory",
        options_in_use(experiment.design.timing)
        + ["active"] * (experiment.design.active is not None),
        honoured,
    )


def _population(experiment: Experiment, form: Thresholds, honoured: set[str]) -> Population:
    _require_honoured(experiment, honoured)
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


def mean_sizes(experiment: Experiment, form: Thresholds, p: Floats) -> Floats:
    """Return the mean final size for each p (rows) and group (columns).

    The recursion gives the size of a global cascade, which a few initiators start only sometimes.
    """
    population, n = _population(experiment, form, DELAYING), experiment.network.labels["n"]
    recursion, counts = Recursion(population), np.floor(p * n + 0.5)
    # A simulation rounds the number of immune nodes, so its last p may lie just beyond theory's.
    p = np.where(p - 1 / n <= recursion.largest_p, np.minimum(p, recursion.largest_p), p)
    sizes = fixed_points(recursion).sizes(p)
    chance = start_chances(experiment.network, population, counts)[:, None]
    return chance * sizes + (1 - chance) * recursion.size.active(p, 0.0)


def _finite_size(experiment: Experiment, form: Thresholds) -> FiniteSize | None:
    """Return finite-size theory, where it is derived."""
    design = experiment.design
    try:
        _require_honoured(experiment, DELAYING)
        return FiniteSize(experiment.network, form, design.rule, design.start, design.by)
    except NotApplicableError:
        return None


def finite_mean_sizes(experiment: Experiment, form: Thresholds, p: Floats) -> Floats:
    """Return the mean final size at the network's own size, or NaN, in a row for each p."""
    theory = _finite_size(experiment, form)
    return (theory.mean_sizes(p) if theory else np.full(len(p), np.nan))[:, None]


def transition(experiment: Experiment, form: Thresholds, coverage: float) -> tuple[float, float]:
    """Return the p between which a share `coverage` of cascades tip, or NaN."""
    theory = _finite_size(experiment, form)
    return theory.transition(coverage) if theory else (np.nan, np.nan)


def _in_steps(experiment: Experiment) -> list[tuple[Recursion, float, bool]]:
    """Return each cell's recursion and p, and whether its cascades surely take that course."""
    if experiment.design.timing.asynchronous:
        raise NotApplicableError(
            "Theory predicts synchronous steps, so it cannot honour update='asynchronous'."
        )
    cells: list[tuple[Recursion, float, bool]] = []
    p = _shares(experiment)
    for form in experiment.forms.values():
        population = _population(experiment, form, {"steps", "spontaneous", "promptness"})
        counts = np.floor(p * experiment.network.labels["n"] + 0.5)
        sure = start_chances(experiment.network, population, counts) > 1 - NEGLIGIBLE
        sure |= experiment.design.timing.spontaneous > 0
        cells += zip(repeat(Recursion(population)), p, sure, strict=False)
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
            np.where(sure, one.size_at(steps, p, experiment.design.timing), np.nan)
            for one, p, sure in _in_steps(experiment)
        ]
    )


def columns(experiment: Experiment) -> dict[str, Floats]:
    """Return the predictions that stand beside a sweep, with a row for each cell."""
    limit, p = final_sizes(experiment), _shares(experiment)
    finite = [finite_mean_sizes(experiment, form, p) for form in experiment.forms.values()]
    found = {"predicted": limit, "predicted_finite": np.concatenate(finite)}
    if experiment.design.lasting:
        found["predicted_lasting"] = sizes_that_last(experiment)
    return found


def sizes_that_last(experiment: Experiment) -> Floats:
    """Return the predicted lasting size for each cell (rows) and group (columns), or NaN."""
    p, n, sizes = _shares(experiment), experiment.network.labels["n"], []
    for form in experiment.forms.values():
        population = _population(experiment, form, set())
        chance = start_chances(experiment.network, population, np.floor(p * n + 0.5))
        largest = Recursion(population).largest_p
        sizes.append(chance[:, None] * lasting_sizes(population, np.minimum(p, largest)))
    return np.concatenate(sizes)


def trajectories(experiment: Experiment, steps: int) -> Floats:
    """Return the predicted size by cell, step from 0 to `steps`, and group."""
    timing = experiment.design.timing
    return np.array(
        [
            np.where(sure, [size for _, size in islice(one.steps(p, timing), steps + 1)], np.nan)
            for one, p, sure in _in_steps(experiment)
        ]
    )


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
