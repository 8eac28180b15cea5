"""A real network beside synthetic ones that keep less and less of it, and beside theory."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from netcascade._base.arguments import FilePath, Numbers, is_collection
from netcascade._base.array_types import Floats
from netcascade._base.errors import NotApplicableError, unknown_choice, warn
from netcascade._base.streams import Rng
from netcascade.graph.adjacency import Adjacency
from netcascade.graph.groups import By, as_groups
from netcascade.graph.nodes import Nodes
from netcascade.graph.prepared import GraphLike, PreparedGraph, as_prepared
from netcascade.model.initiators import Start
from netcascade.model.rule import Rule
from netcascade.model.thresholds import ThresholdsGrid
from netcascade.model.timing import Timing, Update
from netcascade.networks.ensembles import BlockModel, ErdosRenyi, Rewired, ScaleFree
from netcascade.networks.ensembles.base import BuiltIn, RandomNetwork
from netcascade.networks.network import NetworkLike, as_network
from netcascade.ranking import StrategyGrid
from netcascade.runner import Plan, Total, Workers, analysis
from netcascade.runner.loop import Runner
from netcascade.simulation import predicted
from netcascade.simulation.experiment import Design, Experiment
from netcascade.simulation.predicted import final_sizes
from netcascade.simulation.sweep import plan_sweep
from netcascade.simulation.tables import stack
from netcascade.theory.messages import passing_job

OwnModels: TypeAlias = Mapping[Any, NetworkLike]

_ENSEMBLES: dict[str, Callable[[PreparedGraph, By | None], RandomNetwork]] = {
    "erdos-renyi": lambda graph, _: _OnNodes(ErdosRenyi, graph),
    "scale-free": lambda graph, _: _OnNodes(ScaleFree, graph),
    "rewired": lambda graph, _: Rewired(graph),
    "degree-correlated": lambda graph, _: Rewired(graph, keep="degree-correlations"),
    "block-model": BlockModel,
}
THEORIES = ("tree-like", "message-passing")
MODELS = ("empirical", *_ENSEMBLES, *THEORIES)
_BY_DEFAULT = [model for model in MODELS if model != "degree-correlated"]

_BUILT = 2_000_000  # nodes and arcs for each ensemble, by default: some seconds of rewiring
_GRAPHS = (10, 100)  # the fewest that still give a standard error, and the most worth having


@analysis
def compare(
    graph: GraphLike,
    thresholds: ThresholdsGrid,
    p: Numbers | None = None,
    *,
    initiator_count: Numbers | None = None,
    initiators: Nodes | None = None,
    within: Nodes | None = None,
    by: By | None = None,
    strategy: StrategyGrid = "random",
    models: str | OwnModels | Iterable[str | OwnModels] | None = None,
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
    """Tell how much of a cascade is due to a graph's degrees, its communities and its clustering.

    =====================  ==========================================================
    ``empirical``          the graph itself
    ``erdos-renyi``        its nodes and mean degree
    ``scale-free``         the same, with power-law degrees
    ``rewired``            each node's degree
    ``degree-correlated``  that, and the edges between degrees; only on request
    ``block-model``        each node's degree, and the edges between communities
    ``tree-like``          theory on its degrees, which ``rewired`` approaches
    ``message-passing``    theory on the graph itself, blind only to short cycles
    =====================  ==========================================================

    A model that does not apply, such as a rewiring of weighted edges, is dropped with a warning.

    Parameters
    ----------
    graph
        The real network.
    thresholds, p, initiator_count, initiators, within, strategy
        As in `sweep`. Nodes keep their names and attributes in all of the models above, and a
        strategy ranks each graph anew.
    by
        The communities for ``block-model``. By default `find_communities` finds them.
    models
        A list of the names above picks them. A dict of your own ensembles or graphs by label
        adds those, to the default ones or, inside a list, to the ones picked.
    graphs
        How many graphs of each ensemble the replicates share. By default 100, and fewer, down
        to 10, for a large graph.
    rule, update, spontaneous, noise, promptness, steps
        As in `sweep`.
    replicates, rng, workers, progress, checkpoint
        As in `sweep`.

    Returns
    -------
    pandas.DataFrame
        ``model``, the columns of `sweep`, and ``difference``: the cascade size less that of
        ``empirical``. Theories have no ``stderr`` or ``replicates``.

    Examples
    --------
    >>> clique = ig.Graph.Full(25)
    >>> table = nc.compare(clique, 0.5, p=0.48, models=["empirical", "rewired"], rng=1)
    >>> table[["model", "p", "cascade_size", "difference"]]
           model     p  cascade_size  difference
    0  empirical  0.48           1.0         0.0
    1    rewired  0.48           1.0         0.0
    """
    if isinstance(graph, RandomNetwork):
        raise TypeError(
            "nc.compare takes one graph. For ensembles, use nc.sweep(..., theory=True)."
        )
    picked, prepared = _resolve_models(models), as_prepared(graph)
    if by is not None:
        as_groups(by, prepared)  # a wrong by= is an error, not a model that does not apply
    if graphs is None:
        graphs = int(np.clip(_BUILT // (prepared.n + prepared.adjacency.arcs), *_GRAPHS))
    design = Design(
        start=Start(
            p=p, initiator_count=initiator_count, initiators=initiators, within=within
        ).required(),
        rule=rule,
        timing=Timing(
            update=update, spontaneous=spontaneous, noise=noise, promptness=promptness, steps=steps
        ),
        replicates=replicates,
        graphs=graphs,
        rng=rng,
        runner=Runner.of(workers=workers, progress=progress, checkpoint=checkpoint),
    )
    experiments = design.experiments(prepared, thresholds, strategy)
    plans, empirical = {}, plan_sweep(experiments)
    for label, own in picked.items():
        try:
            plans[label] = (
                _built_in(label, experiments, by)
                if own is None
                else plan_sweep(_on(experiments, own))
            )
        except NotApplicableError as reason:
            if own is not None:
                raise
            warn(f"The model {label!r} does not apply here, and is left out. {reason}")
    if not plans:
        raise ValueError("None of the models applies here; the warnings say why.")
    plan = Plan.joined([empirical, *plans.values()])
    return design.runner.execute(plan.then(partial(_tabulate, list(plans), graphs)))


def _tabulate(models: list[Any], graphs: int, results: list[Any]) -> pd.DataFrame:
    """Stack the models, which follow the empirical table. A theory gives only its sizes."""
    empirical, *others = results
    blank = empirical.assign(stderr=np.nan, replicates=np.nan)
    tables = [
        blank.assign(cascade_size=other) if isinstance(other, np.ndarray) else other
        for other in (empirical if other is None else other for other in others)
    ]
    table = stack(tables).astype({"replicates": "Int64"})
    table.insert(0, "model", [label for label in models for _ in range(len(empirical))])
    table["difference"] = table["cascade_size"] - np.tile(empirical["cascade_size"], len(tables))
    table.attrs = {"parameters": {"graphs": int(graphs)}}
    return table


def _on(experiments: list[Experiment], network: NetworkLike) -> list[Experiment]:
    """Return the same cells, in the same order, on another network."""
    other = as_network(network)
    return [replace(experiment, network=other) for experiment in experiments]


def _built_in(model: str, experiments: list[Experiment], by: By | None) -> Plan[Any]:
    graph = experiments[0].network.require_graph()
    if model == "empirical":
        return Plan([], lambda _: None)  # it is simulated anyway, for the differences
    if model in _ENSEMBLES:
        try:
            ensemble = _ENSEMBLES[model](graph, by)
        except ValueError as reason:  # the graph is valid, but no such ensemble has its traits
            raise NotApplicableError(reason) from None
        return plan_sweep(_on(experiments, ensemble))
    if model == "tree-like":
        sizes = np.concatenate([final_sizes(one)[:, 0] for one in _on(experiments, Rewired(graph))])
        return Plan([], lambda _: sizes)
    for experiment in experiments:
        predicted.require_random(experiment)
    start = experiments[0].design.start
    jobs = [passing_job(one, start) for experiment in experiments for one in experiment.scenarios]
    return Plan(jobs, lambda totals: np.concatenate([_mean_chances(t, len(start)) for t in totals]))


def _mean_chances(total: Total, count: int) -> Floats:
    """Leave missing each p that a run which was cut short has not reached."""
    sizes = total["nodes"]["chances"].mean(axis=1)
    return np.pad(sizes, (0, count - len(sizes)), constant_values=np.nan)


def _resolve_models(models: Any) -> dict[Any, Any]:
    """Resolve ``models=`` to the user's own network, or None, under each label."""
    if models is None or isinstance(models, Mapping):
        models = [*_BY_DEFAULT, models or {}]
    picked: dict[Any, Any] = {}
    for item in models if is_collection(models) else [models]:
        if isinstance(item, str):
            if item not in MODELS:
                raise unknown_choice("models", item, MODELS)
            picked[item] = None
        elif not isinstance(item, Mapping):
            raise TypeError(
                "models takes names, and dicts of your own ensembles by label, as in "
                f"['empirical', {{'mine': ensemble}}]; got {item!r}."
            )
        elif taken := [label for label in item if label in MODELS]:
            raise ValueError(f"models has a network labelled {taken[0]!r}; choose another label.")
        else:
            picked |= {label: as_network(own).source for label, own in item.items()}
    if not picked:
        raise ValueError("models is empty; name one or several, or leave it out for all.")
    return picked


class _OnNodes(BuiltIn):
    """An ensemble of a graph's size and mean degree, whose samples have that graph's nodes."""

    def __init__(self, kind: Callable[[int, float], BuiltIn], graph: PreparedGraph) -> None:
        if graph.adjacency.directed:
            raise ValueError("Its graphs are undirected, and this one is not.")
        self._ensemble, self._graph = kind(graph.n, graph.adjacency.arcs / graph.n), graph
        self._stream_version = self._ensemble._stream_version

    def __repr__(self) -> str:
        return repr(self._ensemble)

    @property
    def _nodes(self) -> PreparedGraph:
        return self._graph

    def _adjacency(self, rng: np.random.Generator) -> Adjacency:
        return self._ensemble._adjacency(rng)

    def _labels(self) -> dict[str, Any]:
        return self._ensemble._labels()
