"""Final cascade sizes over a grid of networks, thresholds and shares of initiators."""

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from netcascade._base import memory
from netcascade._base.arguments import FilePath, Numbers, check_bool
from netcascade._base.array_types import Floats
from netcascade._base.streams import Rng
from netcascade.graph.groups import By
from netcascade.graph.nodes import Nodes
from netcascade.model.initiators import Start
from netcascade.model.kernels import Kernel
from netcascade.model.rule import Rule
from netcascade.model.scenario import Scenario
from netcascade.model.thresholds import ThresholdsGrid
from netcascade.model.timing import Timing, Update
from netcascade.networks.network import NetworkGrid
from netcascade.ranking import StrategyGrid
from netcascade.runner import Plan, Total, Workers, analysis
from netcascade.runner.loop import Runner
from netcascade.simulation import predicted, tables
from netcascade.simulation.experiment import Design, Experiment
from netcascade.simulation.outcomes import Outcomes
from netcascade.simulation.replication import replication_job

_LARGE_GRAPH = 2**21  # arcs, on which a block of one form of thresholds takes a tenth of a second
_MEANS = Outcomes()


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
    time_to: float | None = None,
    global_cutoff: float | None = None,
    theory: bool = False,
    lasting: bool = False,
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
    """Measure the final cascade size for each network, form of thresholds and share of initiators.

    Each replicate draws new thresholds, new initiators and, from an ensemble, a new graph. All
    cells share those draws, so curves are smooth, and a cell's value does not depend on which
    other cells were asked for.

    Parameters
    ----------
    network
        A graph, an ensemble or `Layers`; or a list of them, or a dict of them by label.
    thresholds
        Any form of thresholds; or a list of distributions, or a dict of them by label. A list of
        numbers is one value for each node.
    p
        The share of all nodes that start, drawn at random; or a list of shares. Give one of `p`,
        `initiator_count` and `initiators`.
    initiator_count
        The number of nodes that start, drawn at random; or a list of numbers.
    initiators
        The very nodes that start.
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
        strategies by label, compares several. It adds the column ``strategy``.
        ``"neighborhood"``, ``"nomination"`` and a function with a parameter ``rng`` are drawn
        anew in each replicate. Any other order is made once for each graph; where chance in that
        one decides who starts, the ``stderr`` is missing.
    per_replicate
        Give a row for each replicate instead of their mean.
    time_to
        A share of all nodes. It adds the columns ``reached``, the share of replicates that got
        that far, and ``time_to``, their mean first step there, with ``time_to_stderr``.
    global_cutoff
        The share of all nodes from which a cascade counts as global. It adds the columns
        ``global_cascade_probability``, with its ``_stderr``, and ``global_cascade_size``, the
        mean size of those cascades; or, for each replicate, ``global_cascade``.
    theory
        Add the columns ``predicted`` and ``predicted_finite``, from `netcascade.theory.final_size`
        without and with ``finite=True``. For a few initiators, the first is weighted by the
        chance that they start a global cascade. Each is missing outside its range. For a graph,
        both are those of the rewired graph.
    lasting
        Once a cascade has ended, release the initiators and the active: each adopter whose need is
        no longer met gives up, until none does. It adds the column ``lasting_size``, the share of
        nodes that are left, with ``lasting_size_stderr``; with `theory`, also
        ``predicted_lasting``. It takes none of the options of time, from `update` to `steps`.
    rule
        The options of the adoption rule.
    update
        ``"asynchronous"`` lets each node look at its neighbours at random moments in continuous
        time, once a step on average. The same nodes adopt in the end.
    spontaneous
        Each node's chance at each step to adopt unprompted. It needs `steps` or `time_to`.
    noise
        Its chance at each step to adopt below its threshold, once a neighbour is active.
    promptness
        Its chance at each step to adopt once its threshold is met.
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
        more `replicates` extends it. `read_checkpoint` gives the finished experiment.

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
        lasting=lasting,
        replicates=replicates,
        graphs=graphs,
        rng=rng,
        runner=Runner.of(workers=workers, progress=progress, checkpoint=checkpoint),
        stops_itself=time_to is not None,
        takes_layers=True,
    )
    experiments = design.experiments(network, thresholds, strategy)
    outcomes = Outcomes.of(per_replicate, time_to, global_cutoff)
    return design.runner.execute(
        plan_sweep(experiments, outcomes, theory=check_bool("theory", theory))
    )


def plan_sweep(
    experiments: list[Experiment], outcomes: Outcomes = _MEANS, *, theory: bool = False
) -> Plan[pd.DataFrame]:
    """Plan the table of some experiments."""
    rows = sum(map(tables.row_count, experiments))
    rows *= experiments[0].design.replicates if outcomes.per_replicate else 1
    memory.require_rows(rows, "Ask for fewer cells, or fewer rows for each.")

    def plan(experiment: Experiment) -> Plan[pd.DataFrame]:
        prediction = predicted.columns(experiment) if theory else {}
        job = replication_job(experiment, partial(_measure, outcomes))
        return Plan([job], lambda totals: _tabulate(experiment, outcomes, totals[0], prediction))

    plans = [plan(piece) for experiment in experiments for piece in _split(experiment)]
    return Plan.joined(plans).then(tables.stack)


def _split(experiment: Experiment) -> list[Experiment]:
    """On a large graph give each form of thresholds a job, so that blocks stay short."""
    if (
        len(experiment.forms) > 1
        and experiment.network.graph
        and experiment.network.graph.adjacency.arcs > _LARGE_GRAPH
    ):
        return [replace(experiment, forms=dict([form])) for form in experiment.forms.items()]
    return [experiment]


def _measure(outcomes: Outcomes, experiment: Experiment, place: int, scenario: Scenario) -> Kernel:
    counts = experiment.counts(scenario)
    return outcomes.kernel(scenario, counts, place, lasting=experiment.design.lasting)


def _tabulate(
    experiment: Experiment, outcomes: Outcomes, total: Total, prediction: dict[str, Floats]
) -> pd.DataFrame:
    of_form = outcomes.replicates if outcomes.per_replicate else outcomes.means
    by_form = [of_form(total, place) for place in range(len(experiment.forms))]
    for place, own in enumerate(by_form):
        for name in [name for name in own if name.endswith("stderr")]:
            own[name] = experiment.mask_unreliable_stderr(own[name], place)
    columns = {name: np.concatenate([own[name] for own in by_form]) for name in by_form[0]}
    cells = tables.cells(experiment)
    cell = np.arange(len(cells)).repeat(total.replicates if outcomes.per_replicate else 1)
    columns |= {name: values[cell] for name, values in prediction.items()}
    return tables.by_community(experiment, total, cells.take(cell), **columns)
