"""The simulated measures of nodes, as jobs for the runner."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from netcascade.graph.nodes import Vertices
from netcascade.model import kernels
from netcascade.model.initiators import least_adopters
from netcascade.model.kernels import Kernel
from netcascade.model.scenario import Scenario
from netcascade.runner import Job
from netcascade.runner.checkpoint.resume import Checkpoint
from netcascade.runner.progress import Meter
from netcascade.runner.summaries import Summary, Tally

ALONE = ("cascade_centrality", "global_cascade_probability", "spillover")
WITH_NEIGHBORS = ("neighborhood_cascade_size",)
AMONG_OTHERS = ("shapley", "tipping_probability")
AS_FOLLOWER = ("adoption_probability", "mean_adoption_step")
SIMULATED = (*ALONE, *WITH_NEIGHBORS, *AMONG_OTHERS, *AS_FOLLOWER)

_SUM_BYTES = 80  # for an entry of a measure's sums, in two blocks


class Task(NamedTuple):
    """A job, and the `rows` of its tallies that are wanted. If `exact`, one replicate tells all."""

    job: Job
    rows: NDArray[np.integer]
    exact: bool = False


def measure_tasks(
    scenario: Scenario,
    measures: Collection[str],
    vertices: Vertices,
    replicates: int | None,
    *,
    initiator_count: int = 0,
    global_cutoff: float = 1.0,
    pooled: bool = False,
    advise: bool = False,
    checkpoint: Checkpoint | None = None,
) -> list[Task]:
    """Return the tasks that give some measures of some vertices, and as few others as can be.

    Without `replicates`, each gets a number that suits its noise and its cost. If `pooled`, they
    are summed over the scenario's groups, which must not overlap. With `advise`, a slow task warns
    and names the options of the summaries that avoid it.
    """
    n, groups, tasks = scenario.graph.n, scenario.groups, []
    pools = groups if pooled else None

    def add(
        kernel: Kernel,
        names: Sequence[str],
        default: int,
        exact: bool = False,
        meter: Meter | None = None,
    ) -> None:
        entries = n * len(names) + (groups.count**2 if groups and "reach" in names else 0)
        kernel = kernel.then(partial(_tallies, names), memory=entries * _SUM_BYTES)
        rows = vertices if pools is None else np.arange(pools.count)
        job = replace(kernel.job(1 if exact else replicates or default), meter=meter)
        tasks.append(Task(job, rows, exact))

    def add_outcomes(names: tuple[str, ...], with_forests: int, without: int) -> None:
        least_global = least_adopters(global_cutoff, n)
        request = kernels.OutcomeRequest(names, least_global, scenario.startable < n, groups, pools)
        meter = Meter(_advice(scenario, names, pooled) if advise else "")
        kernel = kernels.outcomes(scenario, request, vertices, meter=meter)
        default = with_forests if kernels.has_forests(scenario) else without
        add(kernel.then(lambda _, sums: sums.values()), names, default, scenario.is_fixed, meter)

    def scaled(most: int) -> int:
        """Return `most` replicates up to 5,000 nodes. Beyond, they fall as 1/n, down to 1,000."""
        return min(max(most * 5 // n, 1) * 1000, most)

    if alone := tuple(name for name in (*ALONE, "reach") if name in measures):
        add_outcomes(alone, scaled(100_000), scaled(10_000))
    if WITH_NEIGHBORS[0] in measures:
        add_outcomes(WITH_NEIGHBORS, 1000, 100)
    if set(AMONG_OTHERS) & set(measures):
        kernels.require_gains_revision(scenario, checkpoint)
        add(kernels.marginal_gains(scenario, pools), AMONG_OTHERS, scaled(10_000))
    if set(AS_FOLLOWER) & set(measures):
        add(
            kernels.adoption_statistics(scenario, initiator_count, pooled=pooled), AS_FOLLOWER, 1000
        )
    return tasks


def _advice(scenario: Scenario, names: tuple[str, ...], pooled: bool) -> str:
    """Say how to avoid a cost that can grow quadratically, if these measures have one."""
    if "reach" in names and scenario.groups and scenario.groups.count**2 > scenario.size:
        return (
            f"The reach between {scenario.groups.count:,} communities is summed for every pair of "
            "them. Leave it out of columns=, give fewer communities in by=, or ask for fewer "
            "replicates=."
        )
    if kernels.has_forests(scenario):
        return ""
    if kernels.has_deadline(scenario):
        cause, options = "With steps=, each node needs a cascade", "Lower steps= or leave it out"
    elif names == WITH_NEIGHBORS:
        cause, options = f"For {names[0]}, each node needs a cascade", "Leave it out of columns="
    else:
        return ""
    return (
        f"{cause} of its own, which is slow where many are large. "
        f"{options}, {'' if pooled else 'name some nodes=, '}or ask for fewer replicates=."
    )


def _tallies(names: Sequence[str], block: range, sums: Iterable[NDArray[np.float64]]) -> Summary:
    """Read a kernel's first sums. They hold only x and xx where every w is 1."""
    units = len(block)
    return {
        name: Tally(units, x[0], units, x[1], x[0], units) if len(x) == 2 else Tally(units, *x)
        for name, x in zip(names, sums, strict=False)
    }
