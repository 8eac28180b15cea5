"""Final cascade sizes over a grid of networks, thresholds and shares of initiators."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from netcascade._base import memory
from netcascade._base.arguments import flag, names_its_options, whole
from netcascade._base.streams import Rng, as_seed
from netcascade._kernels import addition, lanes
from netcascade.graph.groups import By
from netcascade.graph.prepared import PreparedGraph
from netcascade.model.initiators import Start
from netcascade.model.rule import Rule
from netcascade.model.thresholds import ThresholdsLike
from netcascade.model.thresholds.base import Floats
from netcascade.networks.grid import NetworkLike
from netcascade.ranking import StrategyLike
from netcascade.runner import Flag, Plan, Total, Work, Workers, execute
from netcascade.runner.checkpoint import CheckpointLike, resumable
from netcascade.runner.provenance import stamp
from netcascade.runner.summaries import Records, Summary, Tally
from netcascade.simulation import predicted
from netcascade.simulation.experiment import Experiment, experiments, stack
from netcascade.simulation.replication import replicated

_LARGE_GRAPH = 2**21  # arcs, on which a block of one form of thresholds takes a tenth of a second
_CELL_BYTES = 1600  # for the sizes of a block, and their copies


@names_its_options
@resumable
def sweep(
    network: NetworkLike,
    thresholds: ThresholdsLike,
    p: Any = None,
    *,
    initiator_count: Any = None,
    initiators: Any = None,
    within: Any = None,
    by: By = None,
    strategy: StrategyLike = "random",
    per_replicate: bool = False,
    theory: bool = False,
    rule: Rule | None = None,
    replicates: int = 1000,
    graphs: int | None = None,
    rng: Rng = None,
    workers: Workers = None,
    progress: bool | None = None,
    checkpoint: CheckpointLike = None,
) -> pd.DataFrame:
    """Measure the final cascade size for each network, form of thresholds and share of initiators.

    Each replicate draws new thresholds, new initiators and, from an ensemble, a new graph. All
    cells share those draws, so curves are smooth, and a cell's value does not depend on which
    other cells were asked for.

    Parameters
    ----------
    network
        A graph or an ensemble; or a list of them, or a dict of them by label.
    thresholds
        Any form of thresholds; or a list of distributions, or a dict of them by label. A list of
        numbers is one value for each node.
    p, initiator_count, initiators
        Who starts; give one of the three. `p` is a share of all nodes and `initiator_count` a
        number of them, drawn at random; each may be a list. `initiators` are given nodes.
    within
        The nodes from which random initiators are drawn. `p` stays a share of all nodes.
    by
        Communities, to measure the cascade within each: the name of a vertex attribute, a
        VertexClustering, a VertexCover or labels by node. Nodes in none get a row whose
        community is missing.
    strategy
        The order in which nodes become initiators, with ties broken at random: the name of a
        ranking, such as ``"degree"`` or ``"core"``; a function from a graph to scores; scores by
        node, highest first; or nodes in order. A list of names and functions, or a dict of
        strategies by label, compares several. It adds the column ``strategy``.
    per_replicate
        Give a row for each replicate instead of their mean.
    theory
        Add the column ``predicted``, from `netcascade.theory.final_size`.
    rule
        The options of the adoption rule.
    replicates
        How many cascades to run for each cell.
    graphs
        How many graphs of an ensemble the replicates share; by default each has its own. The
        standard error allows for the sharing, and is missing for a single graph.
    rng
        None, a seed or a NumPy generator. The seed that was used is in ``.attrs["seed"]``.
    workers
        How many cores to use, by default all; or a ``concurrent.futures`` executor or a Dask
        client. It never changes the result.
    progress
        Whether to show a bar; by default on long work, in terminals and notebooks.
    checkpoint
        A file to which the run is saved as it goes. The same call resumes from it, and one with
        more `replicates` extends it. `read_checkpoint` gives the finished part.

    Returns
    -------
    pandas.DataFrame
        The labels ``network``, ``n``, ``mean_degree``, an ensemble's other parameters,
        ``thresholds``, ``threshold_mean``, ``threshold_sd`` and ``p``; with `by`, ``community``
        and ``community_size``; then ``cascade_size`` (the share of nodes active, initiators
        included), ``stderr`` and ``replicates``, or else ``replicate`` and ``cascade_size``.

    Examples
    --------
    >>> table = nc.sweep(ig.Graph.Full(25), 0.5, p=[0.44, 0.48], rng=1)
    >>> table[["n", "threshold_mean", "p", "cascade_size", "stderr"]]
        n  threshold_mean     p  cascade_size  stderr
    0  25             0.5  0.44          0.44     0.0
    1  25             0.5  0.48          1.00     0.0
    """
    replicates, seed = whole("replicates", replicates, 1), as_seed(rng)
    per_replicate, theory = flag("per_replicate", per_replicate), flag("theory", theory)
    start = Start(p, initiator_count, initiators, within)
    grid = experiments(network, thresholds, start, by, strategy, rule, seed)
    options = {"by": by, "strategy": strategy, "rule": rule}
    plan = plan_sweep(grid, replicates, graphs, per_replicate=per_replicate, theory=theory).then(
        stamp("sweep", seed, **start.parameters, **options, replicates=replicates, graphs=graphs)
    )
    return execute(plan, workers=workers, progress=progress, checkpoint=checkpoint)


def plan_sweep(
    grid: list[Experiment],
    replicates: int,
    graphs: int | None,
    *,
    per_replicate: bool = False,
    theory: bool = False,
) -> Plan[pd.DataFrame]:
    """Plan the table of some experiments."""
    rows = sum(experiment.rows for experiment in grid) * (replicates if per_replicate else 1)
    memory.require_rows(rows, "Ask for fewer cells, or fewer rows for each.")

    def plan(experiment: Experiment) -> Plan[pd.DataFrame]:
        job = replicated(
            partial(_final_sizes, experiment, per_replicate),
            experiment.network,
            experiment.seed,
            replicates,
            graphs,
            forms=len(experiment.thresholds),
            one_by_one=bool(experiment.rule.weights or experiment.rule.immune_fraction),
            scratch=_CELL_BYTES * experiment.rows // len(experiment.thresholds),
        )
        prediction = predicted.final_sizes(experiment) if theory else None
        tabulate = _each_replicate if per_replicate else _means
        return Plan([job], lambda totals: tabulate(experiment, totals[0], prediction))

    return Plan.joined([plan(part) for one in grid for part in _split(one)]).then(stack)


def _split(experiment: Experiment) -> list[Experiment]:
    """On a large graph give each form of thresholds a job, so that blocks stay short."""
    if experiment.network.graph and experiment.network.graph.adjacency.arcs > _LARGE_GRAPH:
        return [replace(experiment, thresholds=dict([f])) for f in experiment.thresholds.items()]
    return [experiment]


def _final_sizes(experiment: Experiment, per_replicate: bool, graph: PreparedGraph) -> Work:
    compiled = experiment.compile(graph)
    ascending, places = np.unique(compiled.counts, return_inverse=True)
    width = lanes.countdown_width(graph.adjacency.degree.max())

    def work(block: range, cancelled: Flag) -> Summary:
        cheaper = _lanes_are_cheaper(len(block), len(ascending), width)
        kernel = lanes if cheaper and compiled.models[0].suits_lanes else addition
        summary: Summary = {}
        for form, model in enumerate(compiled.models):
            sizes = kernel.sizes(model, block, ascending, compiled.groups, cancelled)[:, places]
            summary[f"sizes {form}"] = (
                Records(shares=sizes / compiled.group_sizes)
                if per_replicate
                else Tally.of(sizes, compiled.group_sizes)
            )
        summary["group sizes"] = Tally.of(np.tile(compiled.group_sizes, (len(block), 1)))
        return summary

    return work


def _lanes_are_cheaper(replicates: int, counts: int, width: int) -> bool:
    """Compare the kernels, which give the same sizes, in units of one replicate of addition.

    Addition costs the same for any number of `counts`. Lanes cost the same for any number of
    replicates up to a full batch, but sweep again for each count, over `width` bytes a lane.
    """
    batches = -(-replicates // lanes.WIDTH)
    return batches * (4 + 4 * counts * width) < replicates


def _means(experiment: Experiment, summary: Total, theory: Floats | None) -> pd.DataFrame:
    tallies = [summary[f"sizes {form}"] for form in range(len(experiment.thresholds))]
    return experiment.table(
        np.arange(len(experiment.cells)),
        summary["group sizes"].mean,
        cascade_size=np.concatenate([tally.mean for tally in tallies]),
        stderr=np.concatenate([tally.stderr for tally in tallies]),
        replicates=np.array(summary.replicates),
        **({} if theory is None else {"predicted": theory}),
    )


def _each_replicate(experiment: Experiment, summary: Total, theory: Floats | None) -> pd.DataFrame:
    shares = [summary[f"sizes {form}"]["shares"] for form in range(len(experiment.thresholds))]
    by_cell = np.concatenate(shares, axis=1).swapaxes(0, 1)
    cell, replicate = np.divmod(np.arange(len(by_cell) * summary.replicates), summary.replicates)
    return experiment.table(
        cell,
        summary["group sizes"].mean,
        replicate=replicate[:, None],
        cascade_size=by_cell.reshape(len(cell), -1),
        **({} if theory is None else {"predicted": theory[cell]}),
    )
