"""Cascades step by step: the rate of adoption against the share that has adopted."""

from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from netcascade._base import memory
from netcascade._base.arguments import FilePath, Numbers, check_bool
from netcascade._base.streams import Rng
from netcascade.graph.groups import By
from netcascade.graph.nodes import Nodes
from netcascade.model import kernels
from netcascade.model.initiators import Start
from netcascade.model.kernels import Kernel, Trajectories
from netcascade.model.rule import Rule
from netcascade.model.scenario import Scenario
from netcascade.model.thresholds import ThresholdsGrid
from netcascade.model.timing import Timing, Update
from netcascade.networks.network import NetworkGrid
from netcascade.ranking import StrategyGrid
from netcascade.runner import Job, Plan, Runner, Total, Workers, analysis
from netcascade.runner.summaries import Records, Summary, merge
from netcascade.simulation import predicted, tables
from netcascade.simulation.experiment import Design, Experiment
from netcascade.simulation.replication import replication_job

_REMEDY = "Ask for fewer replicates, cells or communities, or for steps=."
_NUMBER_BYTES = 8
_NUMBERS = 11  # in a row: six columns, and five more while the table is built
_TRIAL_SHARE = 20  # one in so many replicates is run beforehand, to see how long cascades are
_MOST_TRIALS = 16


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
    design = Design(
        start=Start(
            p=p, initiator_count=initiator_count, initiators=initiators, within=within
        ).required(),
        active=active,
        by=by,
        rule=rule,
        timing=Timing(
            update=update, spontaneous=spontaneous, noise=noise, promptness=promptness, steps=steps
        ),
        replicates=replicates,
        graphs=graphs,
        rng=rng,
        runner=Runner.of(workers=workers, progress=progress, checkpoint=checkpoint),
        takes_layers=True,
    )
    experiments, timing = design.experiments(network, thresholds, strategy), design.timing
    theory = check_bool("theory", theory)
    rows_per_step = sum(map(tables.row_count, experiments)) * design.replicates
    memory.require_rows(rows_per_step * timing.likely_rows, _REMEDY)
    for experiment in (
        experiments if theory else ()
    ):  # where no theory is right, say so before the work
        predicted.trajectories(experiment, 0)
    jobs, row_bytes = (
        [replication_job(experiment, _steps) for experiment in experiments],
        _row_bytes(experiments, theory),
    )
    taken = memory.in_use()

    def require_room(rows: float) -> None:
        what = f"A table of about {rows:,.0f} rows, with what is in memory already,"
        memory.require(taken + rows * row_bytes, what, _REMEDY)

    def finish(totals: list[Total]) -> pd.DataFrame:
        require_room(sum(map(_rows, totals)))
        pairs = zip(experiments, totals, strict=True)
        return tables.stack([_tabulate(experiment, total, theory) for experiment, total in pairs])

    longest = max(experiment.network.labels["n"] for experiment in experiments) * timing.likely_rows
    most_rows = rows_per_step * min(longest, timing.horizon + 1)
    if taken + most_rows * row_bytes > memory.capacity():
        require_room(sum(map(_expected_rows, jobs)))
    return design.runner.execute(Plan(jobs, finish))


def _row_bytes(experiments: list[Experiment], theory: bool) -> float:
    """Return the most bytes that a row takes. Joining several tables copies them."""
    cells = pd.concat(map(tables.cells, experiments))
    labels = cells.memory_usage(index=False).sum() / len(cells)
    return float(labels + (_NUMBERS + 2 * theory) * _NUMBER_BYTES) * min(len(experiments), 2)


def _rows(total: Total) -> int:
    return total["steps"]["rate"].size


def _expected_rows(job: Job) -> float:
    """Estimate a job's rows from its first replicates, unless it has too few to spare any."""
    if not (units := min(job.units // _TRIAL_SHARE, _MOST_TRIALS)):
        return 0
    (total,) = Runner().run(replace(job, units=units, replicates=job.replicates_in(units)))
    return _rows(total) * job.units / units


def _steps(experiment: Experiment, place: int, scenario: Scenario) -> Kernel:
    counts, nodes = experiment.counts(scenario), scenario.group_sizes

    def summarise(block: range, by_count: list[Trajectories]) -> Summary:
        summary: Summary = {}
        for cell, (lengths, sizes) in enumerate(by_count, place * len(counts)):
            if lengths.all():  # or else the run was cancelled
                merge(summary, {"steps": _records(cell, block, lengths, sizes, nodes)})
        return summary

    return kernels.trajectories(scenario, counts).then(summarise)


def _records(
    cell: int,
    block: range,
    lengths: NDArray[np.intp],
    sizes: NDArray[np.int32],
    group_sizes: NDArray[np.intp],
) -> Records:
    """Turn the adopters up to each step of each replicate into shares and rates."""
    ends = lengths.cumsum()
    rises = np.roll(sizes, -1, axis=0) - sizes
    rises[ends - 1] = 0
    return Records(
        cell=np.full(len(sizes), cell),
        replicate=np.repeat(block, lengths)[:, None],
        step=(np.arange(len(sizes)) - (ends - lengths).repeat(lengths))[:, None],
        cascade_size=sizes / group_sizes,
        rate=rises / group_sizes,
    )


def _tabulate(experiment: Experiment, total: Total, theory: bool) -> pd.DataFrame:
    steps = total["steps"]
    order = np.argsort(steps["cell"], kind="stable")
    columns = {name: steps[name][order] for name in ("replicate", "step", "cascade_size", "rate")}
    cell, step = steps["cell"][order], columns["step"][:, 0]
    if theory:
        sizes = predicted.trajectories(
            experiment, int(min(step.max() + 1, experiment.design.timing.horizon))
        )
        rates = np.diff(sizes, axis=1, append=sizes[:, -1:])
        columns |= {"predicted": sizes[cell, step], "predicted_rate": rates[cell, step]}
    return tables.by_community(experiment, total, tables.cells(experiment).take(cell), **columns)
