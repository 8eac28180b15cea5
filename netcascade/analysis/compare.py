"""A real network beside synthetic ones that keep less and less of it, and beside theory."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import igraph as ig
import numpy as np
import pandas as pd

from netcascade._base.arguments import is_collection, names_its_options, whole
from netcascade._base.errors import unknown_choice, warn
from netcascade._base.streams import Rng, as_seed
from netcascade.graph.groups import By, as_groups
from netcascade.graph.prepared import GraphLike, PreparedGraph, borrow
from netcascade.model.initiators import Start, reusable
from netcascade.model.rule import Rule, as_rule
from netcascade.model.thresholds import Thresholds, ThresholdsLike
from netcascade.model.thresholds.base import Floats
from netcascade.networks.ensembles import BlockModel, ErdosRenyi, Rewired, ScaleFree
from netcascade.networks.ensembles.base import RandomNetwork
from netcascade.networks.grid import NetworkLike, as_network, thresholds_grid
from netcascade.runner import Plan, Total, Workers, execute
from netcascade.runner.checkpoint import CheckpointLike, resumable
from netcascade.runner.provenance import stamp
from netcascade.simulation.experiment import Experiment, experiments, stack
from netcascade.simulation.predicted import final_sizes
from netcascade.simulation.sweep import plan_sweep
from netcascade.theory.messages import passing_job

_ENSEMBLES: dict[str, Callable[[PreparedGraph, By], RandomNetwork]] = {
    "erdos-renyi": lambda graph, _: _OnNodes(ErdosRenyi, graph),
    "scale-free": lambda graph, _: _OnNodes(ScaleFree, graph),
    "rewired": lambda graph, _: Rewired(graph),
    "block-model": BlockModel,
}
THEORIES = ("tree-like", "message-passing")
MODELS = ("empirical", *_ENSEMBLES, *THEORIES)

_BUILT = 2_000_000  # nodes and arcs for each ensemble, by default: some seconds of rewiring
_GRAPHS = (10, 100)  # the fewest that still give a standard error, and the most worth having


@names_its_options
@resumable
def compare(
    graph: GraphLike,
    thresholds: ThresholdsLike,
    p: Any = None,
    *,
    initiator_count: Any = None,
    initiators: Any = None,
    within: Any = None,
    by: By = None,
    models: Any = None,
    rule: Rule | None = None,
    replicates: int = 1000,
    graphs: int | None = None,
    rng: Rng = None,
    workers: Workers = None,
    progress: bool | None = None,
    checkpoint: CheckpointLike = None,
) -> pd.DataFrame:
    """Tell how much of a cascade is due to a graph's degrees, its communities and its clustering.

    ===================  ==========================================================
    ``empirical``        the graph itself
    ``erdos-renyi``      its nodes and mean degree
    ``scale-free``       the same, with power-law degrees
    ``rewired``          each node's degree
    ``block-model``      that, and the edges between communities
    ``tree-like``        theory on its degrees, which ``rewired`` approaches
    ``message-passing``  theory on the graph itself, blind only to short cycles
    ===================  ==========================================================

    A model that does not apply, such as a rewiring of weighted edges, is dropped with a warning.

    Parameters
    ----------
    graph
        The real network.
    thresholds, p, initiator_count, initiators, within
        As in `sweep`. Nodes keep their names and attributes in all of the models above.
    by
        The communities for ``block-model``. By default `find_communities` finds them.
    models
        A list of the names above picks them. A dict of your own ensembles or graphs by label
        adds those, to all of the above or, inside a list, to the ones picked.
    graphs
        How many graphs of each ensemble the replicates share. By default 100, and fewer, down
        to 10, for a large graph.
    rule, replicates, rng, workers, progress, checkpoint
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
    picked, real, by = _picked(models), borrow(graph), reusable(by)
    if by is not None:
        as_groups(by, real)  # a wrong by= is an error, not a model that does not apply
    if graphs is None:
        graphs = int(np.clip(_BUILT // (real.n + real.adjacency.arcs), *_GRAPHS))
    start, rule, seed = Start(p, initiator_count, initiators, within), as_rule(rule), as_seed(rng)
    replicates = whole("replicates", replicates, 1)
    study = _Comparison(
        real, thresholds_grid(thresholds), start, by, rule, seed, replicates, graphs
    )

    plans, empirical = {}, study.simulate(real)
    for label, own in picked.items():
        try:
            plans[label] = study.built_in(label) if own is None else study.simulate(own)
        except ValueError as reason:
            if own is not None:
                raise
            warn(f"The model {label!r} does not apply here, and is left out. {reason}")
    if not plans:
        raise ValueError("None of the models applies here; the warnings say why.")

    options = {"by": by, "rule": rule, "replicates": replicates, "graphs": graphs}
    plan = Plan.joined([empirical, *plans.values()]).then(partial(_tabulate, list(plans)))
    plan = plan.then(stamp("compare", seed, **start.parameters, **options))
    return execute(plan, workers=workers, progress=progress, checkpoint=checkpoint)


def _tabulate(models: list[Any], results: list[Any]) -> pd.DataFrame:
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
    return table


@dataclass(frozen=True)
class _Comparison:
    """Plans each model. All have the same cells, in the same order."""

    graph: PreparedGraph
    forms: dict[Any, Thresholds]
    start: Start
    by: By
    rule: Rule
    seed: int
    replicates: int
    graphs: int

    def simulate(self, network: NetworkLike) -> Plan[Any]:
        return plan_sweep(self._experiments(network), self.replicates, self.graphs)

    def built_in(self, model: str) -> Plan[Any]:
        if model == "empirical":
            return Plan([], lambda _: None)  # it is simulated anyway, for the differences
        self.rule._refuse("It", "weights")
        if model in _ENSEMBLES:
            return self.simulate(_ENSEMBLES[model](self.graph, self.by))
        if model == "tree-like":
            sizes = final_sizes(*self._experiments(Rewired(self.graph)))[:, 0]
            return Plan([], lambda _: sizes)
        jobs = [passing_job(self.graph, f, self.start, self.rule) for f in self.forms.values()]
        return Plan(jobs, lambda totals: np.concatenate(list(map(self._mean_chances, totals))))

    def _experiments(self, network: NetworkLike) -> list[Experiment]:
        return experiments(network, self.forms, self.start, None, "random", self.rule, self.seed)

    def _mean_chances(self, total: Total) -> Floats:
        """Leave missing each p that a run which was cut short has not reached."""
        sizes = total["nodes"]["chances"].mean(axis=1)
        return np.pad(sizes, (0, len(self.start) - len(sizes)), constant_values=np.nan)


def _picked(models: Any) -> dict[Any, Any]:
    """Resolve ``models=`` to the user's own network, or None, under each label."""
    if models is None or isinstance(models, Mapping):
        models = [*MODELS, models or {}]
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


class _OnNodes(RandomNetwork):
    """An ensemble of a graph's size and mean degree, whose samples have that graph's nodes."""

    def __init__(self, kind: Callable[[int, float], RandomNetwork], graph: PreparedGraph) -> None:
        if graph.adjacency.directed:
            raise ValueError("Its graphs are undirected, and this one is not.")
        self._ensemble = kind(graph.n, graph.adjacency.arcs / graph.n)
        self._attributes = {name: graph.attribute(name, name) for name in graph.attribute_names}

    def _draw(self, rng: np.random.Generator) -> ig.Graph:
        graph = self._ensemble._draw(rng)
        for name, values in self._attributes.items():
            graph.vs[name] = values
        return graph

    def _labels(self) -> dict[str, Any]:
        return self._ensemble._labels()
