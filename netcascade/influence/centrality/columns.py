"""What the summaries by node and by community share: which columns, and their values."""

from collections.abc import Collection, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from netcascade._base.arguments import is_collection, one_of
from netcascade.graph.nodes import Vertices
from netcascade.influence.centrality.measures import AS_FOLLOWER, SIMULATED, Task, measuring
from netcascade.influence.centrality.precision import SIZES
from netcascade.influence.centrality.structure import STRUCTURE
from netcascade.model.scenario import Scenario
from netcascade.model.thresholds import Uniform
from netcascade.runner import Total
from netcascade.simulation.experiment import Experiment

Columns: TypeAlias = dict[str, Any]

UNIFORM = Uniform()
"""The default thresholds."""


def choose(
    experiment: Experiment,
    columns: Any,
    precision: float | None,
    before: Sequence[str] = (),
    after: Sequence[str] = (),
    on_request: Sequence[str] = (),
) -> list[str]:
    """Resolve ``columns=``. The caller's own stand `before` and `after` the simulated ones."""
    directed = any(one.require_graph().adjacency.directed for one in experiment.networks)
    degrees, has_p = (
        ["in_degree", "out_degree"] if directed else ["degree"],
        experiment.start.shares,
    )
    if columns is None:
        simulated = [name for name in SIMULATED if has_p or name not in AS_FOLLOWER]
        return [*degrees, "core", "clustering", *before, *simulated, *after]
    chosen: list[str] = []
    for name in columns if is_collection(columns) else [columns]:
        if isinstance(name, str) and name.removesuffix("_stderr") in SIMULATED:
            name = name.removesuffix("_stderr")
        if (
            one_of("columns", name, [*STRUCTURE, *before, *SIMULATED, *after, *on_request])
            in AS_FOLLOWER
            and not has_p
        ):
            raise ValueError(f"The column {name!r} needs p=, the share of random initiators.")
        chosen += degrees if name == "degree" else [name]
    if not chosen:
        raise ValueError("columns is empty; name one or several, or leave it out for all.")
    if precision and not set(SIZES) & set(chosen):
        raise ValueError(f"precision= governs {' and '.join(SIZES)}; columns has neither.")
    return list(dict.fromkeys(chosen))


def tasks_for(
    part: Experiment, scenario: Scenario, columns: Collection[str], vertices: Vertices, **how: Any
) -> list[Task]:
    """Return the tasks for the simulated ones of some columns."""
    (count,) = part.counts(scenario) if set(AS_FOLLOWER) & set(columns) else (0,)
    return measuring(
        scenario, columns, vertices, part.replicates, initiator_count=count, advise=True, **how
    )


def record(experiment: Experiment, totals: Sequence[Total]) -> dict[str, Any]:
    """Return the provenance, with the fewest replicates that each measure has in any scenario."""
    falling = sorted(totals, key=lambda total: -total.replicates)
    return experiment.record | {"replicates": {name: t.replicates for t in falling for name in t}}


def estimates(tasks: Sequence[Task], totals: Sequence[Total], n: int) -> Columns:
    """Return each measure and its ``_stderr``, for all nodes or all communities."""
    found = {}
    for task, total in zip(tasks, totals, strict=True):
        for name, tally in total.items():
            unit = n if name == "neighborhood_cascade_size" else 1
            found[name] = mean = tally.mean / unit
            # A node may adopt in one replicate only, which tells nothing of the spread.
            stderr = np.where(tally.w**2 > tally.ww, tally.stderr / unit, np.nan)
            found[f"{name}_stderr"] = 0 * mean if task.exact else stderr
    return found


def arranged(found: Columns, columns: Sequence[str], unlabelled: NDArray[np.bool_]) -> Columns:
    """Pick columns, each with any standard error. Those without a community have no spillover."""
    picked = {}
    for column in columns:
        for name in [column, f"{column}_stderr"] if column in SIMULATED else [column]:
            values = found[name]
            picked[name] = np.where(unlabelled, np.nan, values) if column == "spillover" else values
    return picked
