"""Cascades step by step: the rate of adoption against the share that has adopted."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from netcascade._base import memory
from netcascade._base.arguments import FilePath, Numbers, flag
from netcascade._base.streams import Rng
from netcascade.graph.groups import By
from netcascade.graph.nodes import Nodes
from netcascade.model import kernels
from netcascade.model.kernels import Kernel
from netcascade.model.rule import Rule
from netcascade.model.scenario import Scenario
from netcascade.model.thresholds import ThresholdsGrid
from netcascade.model.timing import Update
from netcascade.networks.grid import NetworkGrid
from netcascade.ranking import StrategyGrid
from netcascade.runner import Plan, Total, Workers, analysis
from netcascade.runner.summaries import Records, Summary, merge
from netcascade.simulation import predicted, tables
from netcascade.simulation.experiment import GRID, Experiment
from netcascade.simulation.replication import replicated


@analysis
def phase_space(
    network: NetworkGrid,
    thresholds: ThresholdsGrid,
    p: Numbers | None = None,
    *,
    initiator_count: Numbers | None = None,
    initiators: Nodes | None = None,
    within: Nodes | None = None,
    active: Nodes | None = None,
    by: By | None = None,
    strategy: StrategyGrid = "random",
    theory: bool = False,
    rule: Rule | None = None,
    update: Update = "synchronous",
    spontaneous: float = 0.0,
    noise: float = 0.0,
    promptness: float = 1.0,
    steps: int | None = None,
    replicates: int = 1000,
    graphs: int | None = None,
    rng: Rng = None,
    workers: Workers = None,
    progress: bool | None = None,
    checkpoint: FilePath | None = None,
) -> pd.DataFrame:
    """Follow each replicate step by step.

    The arguments are those of `sweep`, and with the same `rng` so are the cascades.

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
    experiment, theory = Experiment.of(phase_space, locals(), GRID), flag("theory", theory)
    rows = sum(map(tables.row_count, experiment.parts)) * experiment.timing.likely_rows
    memory.require_rows(rows * experiment.replicates, "Ask for fewer replicates or steps=.")

    def plan(part: Experiment) -> Plan[pd.DataFrame]:
        if theory:  # where no theory is right, say so before the work and not after
            predicted.trajectories(part, 0)
        return Plan([replicated(part, _steps)], lambda totals: _tabulate(part, totals[0], theory))

    return experiment.execute(Plan.joined(list(map(plan, experiment.parts))).then(tables.stack))


def _steps(part: Experiment, place: int, scenario: Scenario) -> Kernel:
    counts, nodes = part.counts(scenario), scenario.group_sizes

    def summarise(block: range, by_count: list[list[NDArray[np.int32]]]) -> Summary:
        summary: Summary = {}
        for cell, runs in enumerate(by_count, place * len(counts)):
            if len(runs) == len(block):  # or else the run was cancelled
                merge(summary, {"steps": _records(cell, block, runs, nodes)})
        return summary

    return kernels.adoptions(scenario, counts).then(summarise)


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


def _tabulate(part: Experiment, total: Total, theory: bool) -> pd.DataFrame:
    steps = total["steps"]
    order = np.argsort(steps["cell"], kind="stable")
    columns = {name: steps[name][order] for name in ("replicate", "step", "cascade_size", "rate")}
    cell, step = steps["cell"][order], columns["step"][:, 0]
    if theory:
        sizes = predicted.trajectories(part, int(min(step.max() + 1, part.timing.horizon)))
        rates = np.diff(sizes, axis=1, append=sizes[:, -1:])
        columns |= {"predicted": sizes[cell, step], "predicted_rate": rates[cell, step]}
    return tables.by_community(part, total, tables.cells(part).take(cell), **columns)
