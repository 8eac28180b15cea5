"""A real network beside synthetic ones that keep less and less of it, and beside theory."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from netcascade._base.arguments import FilePath, Numbers, is_collection
from netcascade._base.array_types import Floats
from netcascade._base.errors import NotApplicableError, unknown_choice, warn
from netcascade._base.streams import Rng
from netcascade.analysis.batches import Batched, plan_batches
from netcascade.analysis.traits import TRAITS, mean_traits
from netcascade.graph.groups import By, as_groups
from netcascade.graph.nodes import Nodes
from netcascade.graph.prepared import GraphLike, PreparedGraph
from netcascade.model.initiators import Start
from netcascade.model.rule import Rule, as_rule
from netcascade.model.thresholds import ThresholdsGrid
from netcascade.model.timing import Timing, Update
from netcascade.networks.communities import find_communities
from netcascade.networks.ensembles import nulls
from netcascade.networks.ensembles.base import RandomNetwork
from netcascade.networks.network import (
    NetworkGrid,
    NetworkLike,
    are_several,
    as_network,
    network_grid,
)
from netcascade.ranking import StrategyGrid
from netcascade.runner import Plan, Total, Workers, analysis
from netcascade.runner.loop import Runner
from netcascade.simulation import predicted
from netcascade.simulation.experiment import Design, Experiment
from netcascade.simulation.sweep import plan_sweep
from netcascade.simulation.tables import stack
from netcascade.theory.messages import passing_job

OwnModels: TypeAlias = Mapping[Any, NetworkLike]

THEORIES = ("tree-like", "message-passing")
MODELS = ("empirical", *nulls.NULL_MODELS, *THEORIES)

_SIMULATED = ["stderr", "replicates", "lasting_size", "lasting_size_stderr"]
_REVISION = 2
_BUILT = 2_000_000  # nodes and arcs for each ensemble, by default: some seconds of rewiring
_GRAPHS = (10, 100)  # the fewest that still give a standard error, and the most worth having


@analysis
def compare(
    graph: GraphLike | Iterable[GraphLike] | Mapping[Any, GraphLike],
    thresholds: ThresholdsGrid,
    p: Numbers | None = None,
    *,
    initiator_count: Numbers | None = None,
    initiators: Nodes | None = None,
    within: Nodes | None = None,
    by: By | None = None,
    strategy: StrategyGrid = "random",
    models: str | OwnModels | Iterable[str | OwnModels] | None = None,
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
    """Set a real graph beside random ones that keep more and more of it, and beside theory.

    ========================  ==========================================================
    model                     keeps
    ========================  ==========================================================
    ``erdos-renyi``           the number of nodes and the mean degree
    ``scale-free``            the same, with power-law degrees
    ``rewired``               each node's degree
    ``degree-correlated``     that, and the number of edges between each two degrees
    ``block-model``           degrees, and the number between each two communities
    ``community-preserving``  degrees, and the very edges inside communities
    ``shuffled-weights``      all edges, but not their weights; only with weights
    ``empirical``             everything: it is the graph itself
    ``tree-like``             theory: the degrees, in the limit of many nodes
    ``message-passing``       theory: all edges, with neighbours taken to be independent
    ========================  ==========================================================

    A gap between ``tree-like`` and ``rewired`` is due to finite size. No model keeps just one
    thing: a block model brings triangles back too. So the table also measures what each has.

    With ``Rule(weights=...)``, the edges of each built-in ensemble draw their weights from the
    graph's; those that ``community-preserving`` keeps also keep their weights. A model that does
    not apply, such as a theory with weights, is dropped with a warning.

    Parameters
    ----------
    graph
        The real network, or a list or dict of them. With several, the column ``network`` names
        the one to which a row belongs.
    thresholds, p, initiator_count, initiators, within, strategy
        As in `sweep`. Nodes keep their names and attributes in all of the models above, and a
        strategy ranks each graph anew.
    by
        The communities for ``block-model``, ``community-preserving`` and ``modularity``. By
        default `find_communities` finds them.
    models
        A list of the names above picks them. A dict of your own ensembles or graphs by label
        adds those, to the default ones or, inside a list, to the ones picked.
    graphs
        How many graphs of each ensemble the replicates share. By default 100, and fewer, down
        to 10, for a large graph.
    lasting
        As in `sweep`. Of the theories, only ``tree-like`` has a ``lasting_size``.
    rule, update, spontaneous, noise, promptness, steps
        As in `sweep`.
    replicates, rng, workers, progress, checkpoint
        As in `sweep`.

    Returns
    -------
    pandas.DataFrame
        ``model``, the columns of `sweep`, and ``difference``: the cascade size less that of
        ``empirical``. Its ``difference_stderr`` allows for the draws that the two share. Theories
        have no ``stderr`` or ``replicates``, and none of the next columns.

        ``transitivity`` and ``assortativity`` are as in `describe`, ``modularity`` is that of the
        real graph's communities, and ``edges_kept`` is the share of its edges that a model has.
        They are means over the first graphs of an ensemble: up to 20, and fewer if they are large.
        The last two are missing for a model with other nodes.

    Examples
    --------
    >>> clique = ig.Graph.Full(25)
    >>> table = nc.compare(clique, 0.5, p=0.48, models=["empirical", "rewired"], rng=1)
    >>> table[["model", "p", "cascade_size", "difference"]]
           model     p  cascade_size  difference
    0  empirical  0.48           1.0         0.0
    1    rewired  0.48           1.0         0.0
    """
    networks = network_grid(graph)
    if not all(network.graph for network in networks):
        raise TypeError(
            "nc.compare takes one graph or several. For ensembles, use nc.sweep(..., theory=True)."
        )
    picked = _resolve_models(models, as_rule(rule).weights)
    if graphs is None:
        size = max(one.labels["n"] * (1 + one.labels["mean_degree"]) for one in networks)
        graphs = int(np.clip(_BUILT // size, *_GRAPHS))
    design = Design(
        start=Start(
            p=p, initiator_count=initiator_count, initiators=initiators, within=within
        ).required(),
        rule=rule,
        timing=Timing(
            update=update, spontaneous=spontaneous, noise=noise, promptness=promptness, steps=steps
        ),
        lasting=lasting,
        replicates=replicates,
        graphs=graphs,
        rng=rng,
        runner=Runner.of(workers=workers, progress=progress, checkpoint=checkpoint),
    )
    if design.runner.checkpoint:
        design.runner.checkpoint.require_revision("comparison", _REVISION)
    # Each graph is converted only once.
    sources = [network.source for network in networks]
    prepared: NetworkGrid = sources
    if isinstance(graph, Mapping) and are_several(graph):
        prepared = dict(zip(graph, sources, strict=True))
    by_graph: dict[Any, list[Experiment]] = {}
    for experiment in design.experiments(prepared, thresholds, strategy):
        by_graph.setdefault(experiment.network.labels["network"], []).append(experiment)
    plans = [_plan_ladder(experiments, picked, by) for experiments in by_graph.values()]

    def finish(ladders: list[pd.DataFrame]) -> pd.DataFrame:
        if are_several(graph):
            for name, ladder in zip(by_graph, ladders, strict=True):
                ladder["network"] = [name] * len(ladder)
        table = stack(ladders).astype({"replicates": "Int64"})
        table.attrs = {"parameters": {"graphs": design.graphs}}
        return table

    return design.runner.execute(Plan.joined(plans).then(finish))


def _plan_ladder(
    experiments: list[Experiment], picked: dict[Any, Any], by: By | None
) -> Plan[pd.DataFrame]:
    """Plan the table of one real graph."""
    design, real = experiments[0].design, experiments[0].network
    graph, batches = real.require_graph(), min(design.graphs or 1, design.replicates)
    by = find_communities(graph) if by is None else by
    communities = as_groups(by, graph)  # a wrong by= is an error, not a model that does not apply
    empirical = plan_batches(plan_sweep(experiments), batches)
    plans: dict[Any, Plan[Any]] = {}
    traits = {}
    for label, own in picked.items():
        try:
            if label in THEORIES:
                plans[label] = _plan_theory(label, experiments)
                continue
            if label == "empirical":  # which is simulated anyway, for the differences
                network, plans[label] = real, Plan([], lambda _: None)
            else:
                source = _null_model(label, graph, by) if own is None else own
                if isinstance(source, RandomNetwork):
                    source = nulls.with_weights(source, graph, design.rule.weights)
                network = as_network(source, real.stream)
                cells = [replace(experiment, network=network) for experiment in experiments]
                plans[label] = plan_batches(plan_sweep(cells), batches)
            traits[label] = mean_traits(network, graph, communities, design.seed, batches)
        except NotApplicableError as reason:
            if own is not None:
                raise
            warn(f"The model {label!r} does not apply here, and is left out. {reason}")
    if not plans:
        raise ValueError("None of the models applies here; the warnings say why.")
    return Plan.joined([empirical, *plans.values()]).then(partial(_tabulate, list(plans), traits))


def _tabulate(
    models: list[Any], traits: dict[Any, dict[str, float]], results: list[Any]
) -> pd.DataFrame:
    """Stack the models, which follow the empirical result. A theory gives only its sizes."""
    empirical, *others = results
    tables = []
    for label, result in zip(models, others, strict=True):
        if result is None:
            table = empirical.table
            stderr: Floats | float = 0.0
        elif isinstance(result, Batched):
            table, stderr = result.table, result.difference_stderr(empirical)
        else:
            simulated = empirical.table.columns.intersection(_SIMULATED)
            table = empirical.table.assign(**dict.fromkeys(simulated, np.nan) | result)
            stderr = empirical.table["stderr"].where(table["cascade_size"].notna())
        table = table.assign(
            difference=table["cascade_size"] - empirical.table["cascade_size"],
            difference_stderr=stderr,
            **traits.get(label, dict.fromkeys(TRAITS, np.nan)),
        )
        table.insert(0, "model", [label] * len(table))
        tables.append(table)
    return stack(tables)


def _null_model(model: str, graph: PreparedGraph, by: By | None) -> RandomNetwork:
    try:
        return nulls.NULL_MODELS[model](graph, by)
    except ValueError as reason:  # the graph is valid, but no such ensemble has its traits
        raise NotApplicableError(reason) from None


def _plan_theory(model: str, experiments: list[Experiment]) -> Plan[dict[str, Floats]]:
    if model == "tree-like":
        columns = {"cascade_size": predicted.final_sizes}
        if experiments[0].design.lasting:
            columns["lasting_size"] = predicted.sizes_that_last
        sizes = {
            name: np.concatenate(list(map(of, experiments)))[:, 0] for name, of in columns.items()
        }
        return Plan([], lambda _: sizes)
    for experiment in experiments:
        predicted.require_random(experiment)
    start = experiments[0].design.start
    jobs = [passing_job(one, start) for experiment in experiments for one in experiment.scenarios]
    plan = Plan(jobs, lambda totals: [_mean_chances(total, len(start)) for total in totals])
    return plan.then(lambda parts: {"cascade_size": np.concatenate(parts)})


def _mean_chances(total: Total, count: int) -> Floats:
    """Leave missing each p that a run which was cut short has not reached."""
    sizes = total["nodes"]["chances"].mean(axis=1)
    return np.pad(sizes, (0, count - len(sizes)), constant_values=np.nan)


def _resolve_models(models: Any, weights: str | None) -> dict[Any, Any]:
    """Resolve ``models=`` to the user's own network, or None, under each label."""
    if models is None or isinstance(models, Mapping):
        names = [name for name in MODELS if name != nulls.SHUFFLED_WEIGHTS or weights is not None]
        models = [*names, models or {}]
    picked: dict[Any, Any] = {}
    for item in models if is_collection(models) else [models]:
        if isinstance(item, str):
            if item not in MODELS:
                raise unknown_choice("models", item, MODELS)
            nulls.require_weights(item, weights)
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
