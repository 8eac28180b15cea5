"""Final cascade sizes over a grid of networks, thresholds and shares of initiators."""

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from netcascade._base import memory
from netcascade._base.arguments import (
    FilePath,
    Numbers,
    flag,
)
from netcascade._base.streams import Rng
from netcascade.graph.groups import By
from netcascade.graph.nodes import Nodes
from netcascade.model import kernels
from netcascade.model.kernels import Kernel
from netcascade.model.rule import Rule
from netcascade.model.scenario import Scenario
from netcascade.model.thresholds import ThresholdsGrid
from netcascade.model.thresholds.base import Floats
from netcascade.model.timing import Update
from netcascade.networks.grid import NetworkGrid
from netcascade.ranking import StrategyGrid
from netcascade.runner import (
    Plan,
    Total,
    Workers,
    analysis,
)
from netcascade.runner.summaries import Records, Summary, Tally
from netcascade.simulation import predicted, tables
from netcascade.simulation.experiment import GRID, Experiment
from netcascade.simulation.replication import replicated

_LARGE_GRAPH = 2**21  # arcs, on which a block of one form of thresholds takes a tenth of a second
_CELL_BYTES = 1600  # for the sizes of a block, and their copies


@analysis
def sweep(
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
    per_replicate: bool = False,
    theory: bool = False,
    rule: Rule | None = None,
    update: Update = "synchronous",
    spontaneous: float = 0.0,
    steps: int | None = None,
    replicates: int = 1000,
    graphs: int | None = None,
    rng: Rng = None,
    workers: Workers = None,
    progress: bool | None = None,
    checkpoint: FilePath | None = None,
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
    active
        Nodes that have adopted already. They are active at step 0 and count in the cascade size,
        but are no initiators: `p` and `initiator_count` come on top of them.
    by
        Communities, to measure the cascade within each: the name of a vertex attribute, a
        VertexClustering, a VertexCover or labels by node. Nodes in none get a row whose
        community is missing.
    strategy
        The order in which nodes become initiators, with ties broken at random: the name of a
        ranking, such as ``"degree"`` or ``"core"``; a function from a graph to scores; scores by
        node, highest first; or nodes in order. A list of names and functions, or a dict of
        strategies by label, compares several. It adds the column ``strategy``. An order is made
        once for each graph, and a function is seeded as the generator of an `Ensemble` is. Where
        that one draw decides who starts, the ``stderr`` is missing.
    per_replicate
        Give a row for each replicate instead of their mean.
    theory
        Add the column ``predicted``, from `netcascade.theory.final_size`.
    rule
        The options of the adoption rule.
    update
        ``"asynchronous"`` lets each node look at its neighbours at random moments in continuous
        time, once a step on average. The same nodes adopt in the end.
    spontaneous
        Each node's chance at each step to adopt unprompted. It needs `steps`.
    steps
        The step at which to stop; by default, when nobody else adopts.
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
    experiment = Experiment.of(sweep, locals(), several=GRID)
    per_replicate, theory = flag("per_replicate", per_replicate), flag("theory", theory)
    return experiment.execute(plan_sweep(experiment, per_replicate=per_replicate, theory=theory))


def plan_sweep(
    experiment: Experiment, *, per_replicate: bool = False, theory: bool = False
) -> Plan[pd.DataFrame]:
    """Plan the table of an experiment."""
    rows = sum(map(tables.row_count, experiment.parts))
    rows *= experiment.replicates if per_replicate else 1
    memory.require_rows(rows, "Ask for fewer cells, or fewer rows for each.")

    def plan(part: Experiment) -> Plan[pd.DataFrame]:
        prediction = {"predicted": predicted.final_sizes(part)} if theory else {}
        job = replicated(part, partial(_final_sizes, per_replicate))
        tabulate = _each_replicate if per_replicate else _means
        return Plan([job], lambda totals: tabulate(part, totals[0], prediction))

    plans = [plan(piece) for part in experiment.parts for piece in _split(part)]
    return Plan.joined(plans).then(tables.stack)


def _split(part: Experiment) -> list[Experiment]:
    """On a large graph give each form of thresholds a job, so that blocks stay short."""
    if (
        len(part.forms) > 1
        and part.network.graph
        and part.network.graph.adjacency.arcs > _LARGE_GRAPH
    ):
        return [replace(part, forms=dict([form])) for form in part.forms.items()]
    return [part]


def _final_sizes(per_replicate: bool, part: Experiment, place: int, scenario: Scenario) -> Kernel:
    counts, nodes = part.counts(scenario), scenario.group_sizes

    def summarise(block: range, sizes: NDArray[np.int32]) -> Summary:
        summary = Records(shares=sizes / nodes) if per_replicate else Tally.of(sizes, nodes)
        return {f"sizes {place}": summary}

    kernel = kernels.final_sizes(scenario, counts)
    return kernel.then(summarise, memory=_CELL_BYTES * len(counts) * len(nodes))


def _means(part: Experiment, total: Total, prediction: dict[str, Floats]) -> pd.DataFrame:
    tallies = [total[f"sizes {place}"] for place in range(len(part.forms))]
    errors = [part.covered(t.stderr, place, part.counts) for place, t in enumerate(tallies)]
    return tables.by_community(
        part,
        total,
        tables.cells(part),
        cascade_size=np.concatenate([tally.mean for tally in tallies]),
        stderr=np.concatenate(errors),
        replicates=np.array(total.replicates),
        **prediction,
    )


def _each_replicate(part: Experiment, total: Total, prediction: dict[str, Floats]) -> pd.DataFrame:
    shares = [total[f"sizes {place}"]["shares"] for place in range(len(part.forms))]
    by_cell = np.concatenate(shares, axis=1).swapaxes(0, 1)
    cell, replicate = np.divmod(np.arange(len(by_cell) * total.replicates), total.replicates)
    return tables.by_community(
        part,
        total,
        tables.cells(part).take(cell),
        replicate=replicate[:, None],
        cascade_size=by_cell.reshape(len(cell), -1),
        **{name: sizes[cell] for name, sizes in prediction.items()},
    )
