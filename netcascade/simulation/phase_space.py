"""Cascades step by step: the rate of adoption against the share that has adopted."""

from functools import partial
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from netcascade._base import memory
from netcascade._base.arguments import flag, names_its_options, whole
from netcascade._base.streams import Rng, as_seed
from netcascade._kernels import queue
from netcascade.graph.groups import By
from netcascade.graph.prepared import PreparedGraph
from netcascade.model.initiators import Start
from netcascade.model.rule import Rule
from netcascade.model.thresholds import ThresholdsLike
from netcascade.model.timing import Timing
from netcascade.networks.grid import NetworkLike
from netcascade.ranking import StrategyLike
from netcascade.runner import Flag, Plan, Work, Workers, execute
from netcascade.runner.checkpoint import CheckpointLike, resumable
from netcascade.runner.provenance import stamp
from netcascade.runner.summaries import Records, Summary, Tally, merge
from netcascade.simulation import predicted
from netcascade.simulation.experiment import Experiment, experiments, stack
from netcascade.simulation.replication import replicated


@names_its_options
@resumable
def phase_space(
    network: NetworkLike,
    thresholds: ThresholdsLike,
    p: Any = None,
    *,
    initiator_count: Any = None,
    initiators: Any = None,
    within: Any = None,
    by: By = None,
    strategy: StrategyLike = "random",
    theory: bool = False,
    rule: Rule | None = None,
    update: str = "synchronous",
    spontaneous: float = 0.0,
    steps: int | None = None,
    replicates: int = 1000,
    graphs: int | None = None,
    rng: Rng = None,
    workers: Workers = None,
    progress: bool | None = None,
    checkpoint: CheckpointLike = None,
) -> pd.DataFrame:
    """Follow each replicate step by step.

    `update`, `spontaneous` and `steps` are as in `cascade`. The other arguments are those of
    `sweep`, and with the same `rng` so are the cascades.

    Returns
    -------
    pandas.DataFrame
        The labels of `sweep`, then ``replicate``, ``step``, ``cascade_size`` S(n) and ``rate``
        S(n + 1) − S(n). Each replicate starts at step 0 with its initiators, and its last row
        has rate 0. With `theory`, ``predicted`` is S(n) and ``predicted_rate`` its rise.

    Examples
    --------
    >>> path = ig.Graph.Lattice([4], circular=False)
    >>> table = nc.phase_space(path, 0.5, initiators=1, replicates=1)
    >>> table[["step", "cascade_size", "rate"]]
       step  cascade_size  rate
    0     0          0.25  0.50
    1     1          0.75  0.25
    2     2          1.00  0.00
    """
    replicates, seed = whole("replicates", replicates, 1), as_seed(rng)
    start = Start(p, initiator_count, initiators, within)
    timing = Timing.of(update, spontaneous, steps)
    grid = experiments(network, thresholds, start, by, strategy, rule, seed)
    theory, least_steps = flag("theory", theory), int(timing.horizon) + 1 if spontaneous else 1
    memory.require_rows(sum(experiment.rows for experiment in grid) * replicates * least_steps)

    def plan(experiment: Experiment) -> Plan[pd.DataFrame]:
        if theory:  # where no theory is right, say so before the work and not after
            predicted.trajectories(experiment, timing, 0)
        analysis = partial(_steps, experiment, timing)
        job = replicated(analysis, experiment.network, seed, replicates, graphs, one_by_one=True)
        return Plan([job], lambda totals: _tabulate(experiment, totals[0], timing, theory))

    options = {"by": by, "strategy": strategy, "rule": rule}
    options |= {"update": update, "spontaneous": spontaneous, "steps": steps}
    options |= {"replicates": replicates, "graphs": graphs}
    table = Plan.joined(list(map(plan, grid))).then(stack)
    table = table.then(stamp("phase_space", seed, **start.parameters, **options))
    return execute(table, workers=workers, progress=progress, checkpoint=checkpoint)


def _steps(experiment: Experiment, timing: Timing, graph: PreparedGraph) -> Work:
    compiled = experiment.compile(graph)

    def work(block: range, cancelled: Flag) -> Summary:
        summary = {"group sizes": Tally.of(np.tile(compiled.group_sizes, (len(block), 1)))}
        for cell, (model, count) in enumerate(product(compiled.models, compiled.counts)):
            runs = queue.adoptions(model, block, count, timing, compiled.groups, cancelled)
            if cancelled[0]:
                break
            merge(summary, {"steps": _records(cell, block, runs, compiled.group_sizes)})
        return summary

    return work


def _records(
    cell: int, block: range, runs: list[NDArray[np.int32]], group_sizes: NDArray[np.intp]
) -> Records:
    """Turn the adopters at each step of each run into sizes and rates."""
    lengths = [len(steps) for steps in runs]
    adopters = np.concatenate(runs)
    step = np.concatenate([np.arange(length) for length in lengths])
    following = np.roll(np.where(step[:, None] > 0, adopters, 0), -1, axis=0)
    return Records(
        cell=np.full(len(step), cell),
        replicate=np.repeat(block, lengths)[:, None],
        step=step[:, None],
        cascade_size=np.concatenate([steps.cumsum(axis=0) for steps in runs]) / group_sizes,
        rate=following / group_sizes,
    )


def _tabulate(
    experiment: Experiment, summary: Summary, timing: Timing, theory: bool
) -> pd.DataFrame:
    steps = summary["steps"]
    order = np.argsort(steps["cell"], kind="stable")
    columns = {name: steps[name][order] for name in ("replicate", "step", "cascade_size", "rate")}
    cell, step = steps["cell"][order], columns["step"][:, 0]
    if theory:
        sizes = predicted.trajectories(experiment, timing, int(min(step.max() + 1, timing.horizon)))
        rates = np.diff(sizes, axis=1, append=sizes[:, -1:])
        columns |= {"predicted": sizes[cell, step], "predicted_rate": rates[cell, step]}
    return experiment.table(cell, summary["group sizes"].mean, **columns)
