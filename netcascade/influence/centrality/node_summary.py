"""The table with a row for each node."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from netcascade._base.arguments import FilePath, check_float, check_int
from netcascade._base.errors import NotApplicableError
from netcascade._base.streams import Rng
from netcascade.graph.groups import By, Groups
from netcascade.graph.layered import LayeredGraph
from netcascade.graph.nodes import Nodes, Vertices, chosen_vertices
from netcascade.graph.prepared import GraphLike, PreparedGraph
from netcascade.influence.centrality.columns import (
    DEGREES,
    ON_REQUEST,
    STRUCTURE,
    SUFFIXES,
    UNIFORM,
    Columns,
    arrange_columns,
    choose_columns,
    communities,
    estimates,
    follower_count,
    replicates_run,
)
from netcascade.influence.centrality.complex_centrality import plan_with_advice
from netcascade.influence.centrality.measures import SIMULATED, Task, measure_tasks
from netcascade.influence.centrality.null_columns import GRAPHS, Null, null_network, null_task
from netcascade.influence.centrality.precision import Effort, execute_tasks
from netcascade.model.initiators import Start
from netcascade.model.rule import Rule
from netcascade.model.scenario import Scenario
from netcascade.model.thresholds import ThresholdsGrid
from netcascade.model.thresholds.forms import is_grid
from netcascade.model.timing import Timing
from netcascade.networks.layers import Layers
from netcascade.networks.network import are_several
from netcascade.ranking.centralities import DRAWS
from netcascade.runner import Total, Workers, analysis
from netcascade.runner.loop import Runner
from netcascade.simulation import tables
from netcascade.simulation.experiment import Design, Experiment

_COMPLEX = "complex_centrality"
_OF_COMMUNITIES = ("block-model", "community-preserving")
_NETWORK_LABELS = ["network", "n"]
_FORM_LABELS = ["thresholds", "threshold_mean", "threshold_sd"]
_TAKEN = {"node", *_NETWORK_LABELS, "community", *STRUCTURE, *SIMULATED}
_TAKEN |= {name + suffix for name in SIMULATED for suffix in SUFFIXES}


@analysis
def node_summary(
    graph: GraphLike | Layers | Iterable[GraphLike] | Mapping[Any, GraphLike],
    thresholds: ThresholdsGrid = UNIFORM,
    p: float | None = None,
    by: By | None = None,
    *,
    columns: str | Iterable[str] | None = None,
    nodes: Nodes | None = None,
    active: Nodes | None = None,
    global_cutoff: float = 0.1,
    null: Null | None = None,
    graphs: int | None = None,
    rule: Rule | None = None,
    steps: int | None = None,
    replicates: int | None = None,
    precision: float | None = None,
    rng: Rng = None,
    workers: Workers = None,
    progress: bool | None = None,
    checkpoint: FilePath | None = None,
) -> pd.DataFrame:
    """Tell how much each node matters, as an initiator and as a follower.

    Parameters
    ----------
    graph
        A graph, or a list or dict of them. Several give one table that starts with the columns
        ``network`` and ``n``. For `Layers`, each layer has its own degree, as in ``degree_kin``,
        and what needs the edges of one graph is left out: communities are only those of `by`.
    thresholds
        One form of thresholds, or a list or dict of them as in `sweep`. Several add the columns
        ``thresholds``, ``threshold_mean`` and ``threshold_sd``.
    p
        The share of random initiators, for the columns of a node as a follower.
    by
        Communities that do not overlap, as in `sweep`. By default those of the vertex attribute
        ``community``, or else of `find_communities`.
    columns
        The columns to compute, in order; by default all but those on request.
    nodes
        The nodes that get a row; by default all.
    active
        Nodes that have adopted already. They are part of every cascade and of its size. They
        adopt at step 0, and have no ``shapley`` or ``tipping_probability``.
    global_cutoff
        The share of all nodes from which a cascade counts as global.
    null
        A null model with which to compare each node: ``"rewired"``, ``"degree-correlated"``,
        ``"block-model"``, ``"community-preserving"`` or ``"shuffled-weights"``, as in `compare`;
        or an ensemble that keeps the graph's nodes. Beside each simulated column ``X`` it adds
        ``X_null``, the same node's mean in that model, and ``X_null_stderr``, which allows for
        the draw of graphs. Communities stay those of the real graph.
    graphs
        Over how many graphs of the null the replicates are shared out; by default 20.
        `precision` does not add to them.
    rule
        The options of the adoption rule. The columns of a node as an initiator are means given
        that it is not immune, so they are missing for a node that is named immune. Immune
        neighbours do not start with it.
    steps
        A deadline for every simulated column: only those who adopt within so many synchronous
        steps count, as in `spread`.
    replicates
        For every simulated column. By default each has a number that suits its noise and its
        cost, which ``attrs["replicates"]`` tells.
    precision
        In place of `replicates`: double the default for ``cascade_centrality`` and for
        ``neighborhood_cascade_size`` until no standard error exceeds this share of its value.
    rng, workers, progress, checkpoint
        As in `sweep`.

    Returns
    -------
    pandas.DataFrame
        By node. Each simulated column has a ``_stderr`` beside it, and what is not defined is
        missing.

        ``degree``, ``core``, ``clustering``, ``community``
            Structure; a directed graph has ``in_degree`` and ``out_degree``. The graph's own
            attributes follow, with ``_attribute`` after a name that is taken.
        ``cascade_centrality``
            The number of adopters when the node is the only initiator, itself included.
        ``global_cascade_probability``
            The chance that these reach `global_cutoff`.
        ``spillover``
            The share of these, over all replicates, that lies outside its community.
        ``neighborhood_cascade_size``
            The share of all nodes that adopts when those whom it influences start with it.
        ``shapley``
            The number of adopters that it adds when initiators come in random order.
        ``tipping_probability``
            The chance that it adds the most of all; among equals the first counts.
        ``adoption_probability``, ``mean_adoption_step``
            With `p`: whether and when it adopts, given that it is no initiator.
        ``complex_centrality``, ``diffusion_centrality``
            On request, and without errors: as those functions give them.
        ``pagerank``, ``eigenvector``, ``betweenness``, ``closeness``
            On request: igraph's, without weights, and for influence going out. Closeness is
            scaled by the share of the other nodes that the node reaches.

    Examples
    --------
    >>> club = ig.Graph.Famous("Zachary")
    >>> table = nc.node_summary(club, 0.5, columns=["degree", "cascade_centrality"])
    >>> table.nlargest(3, "degree")
          degree  cascade_centrality  cascade_centrality_stderr
    node
    33        17                14.0                        0.0
    0         16                 5.0                        0.0
    32        12                 6.0                        0.0
    """
    global_cutoff = check_float("global_cutoff", global_cutoff, 0, 1)
    effort = Effort.of(replicates, precision)
    if null is None and graphs is not None:
        raise ValueError("graphs= is the number of graphs of a null model; give null= with it.")
    graphs = GRAPHS if graphs is None else check_int("graphs", graphs, 1)
    design = Design(
        start=Start(p=p),
        active=active,
        rule=rule,
        timing=Timing(steps=steps),
        rng=rng,
        runner=Runner.of(workers=workers, progress=progress, checkpoint=checkpoint),
        takes_layers=True,
    )
    design.start.require_single()
    experiments = design.experiments(graph, thresholds)
    labels = _NETWORK_LABELS * are_several(graph) + _FORM_LABELS * is_grid(thresholds)
    attributes = {
        f"{name}_attribute" if name in {*_TAKEN, *labels} else name: name
        for experiment in experiments
        for name in experiment.network.require_graph().attribute_names
        if name != "name" and not (name == "community" and _means_community(by))
    }
    own, on_request = ["community", *attributes], [_COMPLEX, *ON_REQUEST]
    chosen = choose_columns(
        experiments,
        columns,
        effort.precision,
        before=own,
        on_request=on_request,
        has_null=null is not None,
    )
    if any(experiment.network.has_layers for experiment in experiments):
        chosen = _for_layers(experiments, chosen, columns is not None, by, null)
    simulated, sections = [name for name in chosen if name in SIMULATED], []
    needs_groups = isinstance(null, str) and null in _OF_COMMUNITIES
    if null is not None and not simulated:
        raise ValueError("null= compares the simulated columns, and columns has none of them.")
    for experiment in experiments:
        prepared = experiment.network.require_graph()
        vertices = chosen_vertices(prepared, nodes, "nodes")
        groups = (
            communities(prepared, by, "node_summary")
            if {"community", "spillover"} & set(chosen) or needs_groups
            else None
        )
        known = _unsimulated_columns(prepared, groups, chosen, attributes)
        ensemble = (
            None if null is None else null_network(null, experiment, groups and groups.groups)
        )
        for scenario, cell in zip(
            experiment.scenarios, tables.form_labels(experiment), strict=True
        ):
            scenario = replace(scenario, groups=groups)
            tasks_of = partial(
                measure_tasks,
                measures=simulated,
                vertices=vertices,
                replicates=effort.replicates,
                initiator_count=follower_count(experiment, scenario, simulated),
                global_cutoff=global_cutoff,
            )
            tasks = tasks_of(scenario, advise=True, checkpoint=design.runner.checkpoint)
            if ensemble:
                tasks = [*tasks, null_task(ensemble, graphs, scenario, tasks_of, tasks)]
            shown: Columns = {name: [cell[name]] * prepared.n for name in labels}
            if _COMPLEX in chosen and _COMPLEX not in known:
                shown[_COMPLEX] = _complex_column(scenario, vertices, effort, design.runner)
            sections.append(_Section(prepared.index, vertices, known | shown, tasks))

    named = [
        "name" in experiment.network.require_graph().attribute_names for experiment in experiments
    ]

    def finish(totals: list[Total]) -> pd.DataFrame:
        remaining = iter(totals)
        pieces = [section.table([*labels, *chosen], remaining) for section in sections]
        table = pd.concat(pieces) if labels else pieces[0]
        if table.index.inferred_type == "mixed-integer" and all(named):
            table.index = table.index.astype(str)  # which igraph reads rightly for each graph
        table.attrs = replicates_run(totals)
        return table

    tasks = [task for section in sections for task in section.tasks]
    return execute_tasks(tasks, finish, effort.precision, design.runner)


def _for_layers(
    experiments: list[Experiment],
    chosen: list[str],
    are_named: bool,
    by: By | None,
    null: Null | None,
) -> list[str]:
    """Keep the columns that merge no layers, and refuse the others if they `are_named`."""
    graph, timing = experiments[0].network.require_graph(), experiments[0].design.timing
    if len(experiments) > 1 or not isinstance(graph, LayeredGraph):
        raise NotApplicableError("node_summary takes nc.Layers alone, and not in a list or dict.")
    lacking = dict.fromkeys(["core", "clustering", _COMPLEX, *ON_REQUEST], "needs one graph")
    if by is None and "community" not in graph.attribute_names:
        lacking |= dict.fromkeys(["community", "spillover"], "needs communities in by=")
    lacking = {name: why for name, why in lacking.items() if name not in graph.attribute_names}
    refused = [f"the column {name!r}, which {lacking[name]}" for name in chosen if name in lacking]
    options = ["null="] * (null is not None) + ["steps="] * (timing.steps is not None)
    if refused := options + refused * are_named:
        raise NotApplicableError(f"With nc.Layers, node_summary cannot honour {refused[0]}.")
    return [
        column
        for name in chosen
        if name not in lacking
        for column in (
            [f"{name}_{label}" for label in graph.layers] if name in STRUCTURE else [name]
        )
    ]


def _means_community(by: By | None) -> bool:
    return by is None or (isinstance(by, str) and by == "community")


def _unsimulated_columns(
    graph: PreparedGraph, groups: Groups | None, columns: list[str], attributes: dict[str, str]
) -> Columns:
    """Return the columns that need no simulation."""
    known = {"community": groups.labels.take(groups.groups).array} if groups else {}
    for label, layer in graph.layers.items() if isinstance(graph, LayeredGraph) else ():
        known |= {f"{name}_{label}": STRUCTURE[name](layer) for name in DEGREES}
    for name in columns:
        if name in STRUCTURE:
            known[name] = STRUCTURE[name](graph)
        elif name in attributes:
            lacks = attributes[name] not in graph.attribute_names
            values = [np.nan] * graph.n if lacks else graph.attribute(attributes[name], name)
            known[name] = pd.Series(values).array
        elif name in ON_REQUEST:
            known[name] = np.asarray(ON_REQUEST[name](graph), float)
    return known


def _complex_column(
    scenario: Scenario, vertices: Vertices, effort: Effort, runner: Runner
) -> NDArray[np.float64]:
    values = np.full(scenario.graph.n, np.nan)
    plan = plan_with_advice(scenario, vertices, effort.replicates or DRAWS)
    values[vertices] = runner.unsaved().execute(plan)
    return values


class _Section(NamedTuple):
    """The rows of one scenario: the columns that are `known` at once, and tasks for the others."""

    nodes: pd.Index
    vertices: Vertices
    known: Columns
    tasks: list[Task]

    def table(self, columns: list[str], totals: Iterator[Total]) -> pd.DataFrame:
        own = list(islice(totals, len(self.tasks)))
        found = self.known | estimates(self.tasks, own, len(self.nodes))
        table = pd.DataFrame(
            arrange_columns(found, columns, pd.isna(found.get("community"))), self.nodes
        )
        return table.take(self.vertices)
