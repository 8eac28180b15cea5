"""One cascade, node by node."""

from dataclasses import dataclass, replace
from typing import Any

import igraph as ig
import numpy as np
import pandas as pd
from numpy.typing import NDArray

from netcascade._base import memory
from netcascade._base.array_types import Floats, Integers
from netcascade._base.results import DeferredResult
from netcascade._base.streams import Rng
from netcascade._kernels import queue
from netcascade.graph.layered import LayeredGraph
from netcascade.graph.nodes import Nodes
from netcascade.graph.prepared import PreparedGraph, as_graph, snapshot
from netcascade.model import kernels
from netcascade.model.compile_tables import is_immutable
from netcascade.model.compiled import Model
from netcascade.model.cut import idle_arcs, uncut
from netcascade.model.immunity import IMMUNE
from netcascade.model.initiators import Start
from netcascade.model.rule import Rule
from netcascade.model.scenario import Scenario
from netcascade.model.table import quantile_of
from netcascade.model.thresholds import ThresholdsLike
from netcascade.model.timing import Timing, Update
from netcascade.networks.annotation import annotate, in_vertex_order, set_columns
from netcascade.networks.network import NetworkLike
from netcascade.ranking import StrategyLike
from netcascade.runner import analysis, new_flag
from netcascade.simulation.experiment import Design


@dataclass(frozen=True, eq=False, repr=False)
class Cascade(DeferredResult):
    """What `cascade` returns. Its tables are built when they are first read.

    Attributes
    ----------
    cascade_size
        The share of nodes active at the end, initiators included.
    nodes
        A row for each node: its ``threshold`` (missing for counts); its ``need`` of active
        neighbours (above its degree for never); whether it is an ``initiator``; whether it
        ``adopted``; the ``step`` at which it did (0 for initiators, missing for never); and its
        ``exposure``, the active share of its neighbours at the step before, or else at the end.
        With weights, exposure is a share (or sum) of weight. The need is then missing, as it is
        with a chance for each edge. Exposure leaves out what would come along cut edges. Immune
        nodes add the column ``immune``, and those who were active already ``active``.
        Asynchronous updating adds the exact ``time``, of which the step is the ceiling.
        With `Layers`, each has its own ``need_LAYER`` and ``exposure_LAYER``, missing for a node
        without neighbours in it. The need is then missing, and the exposure is that which decides:
        the highest for ``"any"``, and the lowest for ``"all"``.
    phase_space
        A row for each ``step``: the ``cascade_size`` then, and the ``rate`` at which it grows.
    lasting_size
        With ``lasting=True``, the share of nodes still active once the initiators are released;
        `nodes` then tells who ``lasts``. Else None.
    """

    cascade_size: float
    nodes: pd.DataFrame
    phase_space: pd.DataFrame
    _graph: PreparedGraph
    _weights: str | None = None
    _idle_arcs: Integers | None = None
    lasting_size: float | None = None

    @property
    def graph(self) -> ig.Graph:
        """A copy of the graph on which the cascade ran; for an ensemble, the one it drew.

        With `Layers` it has the edges of all, each with the attribute ``layer``.
        """
        return as_graph(self._graph)

    def annotate(self) -> ig.Graph:
        """Return a copy of the graph with the columns of `nodes` as vertex attributes.

        It is ready to save for Gephi, as `netcascade.annotate` describes.

        Examples
        --------
        >>> path = ig.Graph.Formula("Ann - Bob - Cy")
        >>> nc.cascade(path, 0.5, initiators="Ann").annotate().vs["step"]
        [0, 1, 2]
        """
        return annotate(self._graph, self.nodes)

    def tree(self) -> ig.Graph:
        """Return who tipped whom: an arc to each adopter from each neighbour active before it.

        A node that needed several neighbours has several arcs in, so this is a directed acyclic
        graph rather than a strict tree. Its vertices are the adopters, in the graph's order, with
        the attributes of `annotate` and always a ``name``. With weights, the arcs carry them, and
        an edge of weight 0 gives no arc. Nor does one that is cut, or has a chance of 0. With
        `Layers`, there is an arc for each layer in which the two are tied, with its ``layer``.

        Examples
        --------
        >>> square = ig.Graph.Formula("Ann - Bob - Cy - Di - Ann, Ed")
        >>> tree = nc.cascade(square, 0.5, initiators="Ann").tree()
        >>> [tuple(tree.vs[arc]["name"]) for arc in tree.get_edgelist()]
        [('Ann', 'Bob'), ('Ann', 'Di'), ('Bob', 'Cy'), ('Di', 'Cy')]
        """
        graph, adjacency = self._graph, self._graph.adjacency
        nodes = in_vertex_order(graph.index, self.nodes)
        times = nodes["time" if "time" in nodes else "step"].to_numpy(float, na_value=np.nan)
        sources = np.repeat(np.arange(graph.n), np.diff(adjacency.offsets))
        tipped = times[sources] < times[adjacency.targets]
        if self._idle_arcs is not None:
            tipped[self._idle_arcs] = False
        carried = {}
        if self._weights is not None:
            values = graph.arc_weights(self._weights).values
            tipped &= values > 0
            carried[self._weights] = values[tipped].tolist()
        if isinstance(graph, LayeredGraph):
            carried["layer"] = graph.arc_labels[tipped].tolist()
        attributes = {name: graph.attribute(name, name) for name in graph.attribute_names}
        tree = ig.Graph(
            graph.n,
            zip(sources[tipped].tolist(), adjacency.targets[tipped].tolist(), strict=True),
            directed=True,
            vertex_attrs={"name": graph.index.astype(str).tolist()} | attributes,
            edge_attrs=carried,
        )
        tree.delete_vertices(np.flatnonzero(np.isnan(times)).tolist())
        set_columns(tree, nodes[~np.isnan(times)])
        return tree

    def __repr__(self) -> str:
        adopters, first = self.nodes["adopted"].sum(), (self.nodes["step"] == 0).sum()
        lasting = "" if self.lasting_size is None else f"; lasting_size={self.lasting_size:.4g}"
        return (
            f"<Cascade: {adopters:,} of {len(self.nodes):,} nodes active "
            f"(cascade_size={self.cascade_size:.4g}) at step {len(self.phase_space) - 1:,}, "
            f"from {first:,} at step 0{lasting}>"
        )


@analysis
def cascade(
    graph: NetworkLike,
    thresholds: ThresholdsLike,
    p: float | None = None,
    *,
    initiator_count: int | None = None,
    initiators: Nodes | None = None,
    within: Nodes | None = None,
    active: Nodes | None = None,
    strategy: StrategyLike = "random",
    lasting: bool = False,
    rule: Rule | None = None,
    update: Update = "synchronous",
    spontaneous: float = 0.0,
    noise: float = 0.0,
    promptness: float = 1.0,
    steps: int | None = None,
    rng: Rng = None,
) -> Cascade:
    """Run one cascade, and tell who adopted when.

    Initiators are active at step 0. At each step, all at once, every node adopts whose share of
    active neighbours is at least its threshold. An arc u → v means that u influences v.

    Parameters
    ----------
    graph
        A graph, an ensemble from which to draw one, or `Layers`.
    thresholds
        One form of thresholds.
    p, initiator_count, initiators, within, active, strategy, rule, rng
        As in `sweep`, whose first replicate this is for the same `rng`.
    lasting, update, spontaneous, noise, promptness, steps
        As in `sweep`.

    Examples
    --------
    >>> path = ig.Graph.Formula("Ann - Bob - Cy - Di")
    >>> nc.cascade(path, 0.5, initiators="Bob").nodes
          threshold  need  initiator  adopted  step  exposure
    node
    Ann         0.5     1      False     True     1       1.0
    Bob         0.5     1       True     True     0       0.0
    Cy          0.5     1      False     True     1       0.5
    Di          0.5     1      False     True     2       1.0
    """
    graph = snapshot(graph) if isinstance(graph, ig.Graph) else graph  # since the result keeps it
    design = Design(
        start=Start(
            p=p, initiator_count=initiator_count, initiators=initiators, within=within
        ).required(),
        active=active,
        rule=rule,
        timing=Timing(
            update=update, spontaneous=spontaneous, noise=noise, promptness=promptness, steps=steps
        ),
        lasting=lasting,
        rng=rng,
        takes_layers=True,
    )
    experiment = design.experiment(graph, thresholds, strategy)
    (scenario,) = experiment.scenarios
    (count,), n = experiment.counts(scenario), scenario.graph.n
    order, adoption_times = kernels.history(scenario, count, new_flag())
    lasts = kernels.who_lasts(scenario, count, new_flag()) if design.lasting else None
    rows = int(scenario.timing.horizon) + 1 if spontaneous else 1
    memory.require_rows(max(rows, int(adoption_times.max(initial=0))), "Stop sooner, with steps=.")

    # The tables wait until they are read. So look now at all that the user could change by then.
    if not (isinstance(graph, PreparedGraph) and graph.has_distinct_text_names):
        _ = scenario.graph.index
    thresholds_now = None if is_immutable(scenario.thresholds) else _thresholds(scenario)

    def nodes() -> pd.DataFrame:
        times = np.full(n, np.inf)
        times[order] = adoption_times
        values = _thresholds(scenario) if thresholds_now is None else thresholds_now
        table = _node_table(scenario, times, values)
        if active is not None:
            table["active"] = scenario.is_active
        if lasts is not None:
            table["lasts"] = lasts
        return table

    def phase_space() -> pd.DataFrame:
        adopters = np.bincount(np.ceil(adoption_times).astype(int), minlength=rows)
        return pd.DataFrame(
            {
                "step": np.arange(len(adopters)),
                "cascade_size": np.cumsum(adopters) / n,
                "rate": np.append(adopters[1:], 0) / n,
            }
        )

    return Cascade._deferring(
        {"nodes": nodes, "phase_space": phase_space},
        cascade_size=len(order) / n,
        lasting_size=None if lasts is None else float(lasts.mean()),
        _graph=scenario.graph,
        _weights=scenario.rule.weights,
        _idle_arcs=idle_arcs(scenario.graph, scenario.thresholds, scenario.rule),
    )


def _thresholds(scenario: Scenario) -> Floats:
    """Return the threshold that each node drew."""
    graph, model = scenario.graph, scenario.model
    uniforms, _ = queue.draws(model, 0, new_flag())
    if scenario.rule.weights is not None:
        return queue.weighted_thresholds(model, uniforms, new_flag())
    return scenario.thresholds._values(graph, np.arange(graph.n), quantile_of(uniforms))


def _node_table(scenario: Scenario, times: Floats, thresholds: Floats) -> pd.DataFrame:
    graph, rule, model = scenario.graph, scenario.rule, scenario.model
    _, needs = queue.draws(model, 0, new_flag())
    adjacency, adopted, immune = graph.adjacency, np.isfinite(times), needs == IMMUNE
    if rule.weights is None:
        need: Any = np.where(immune, adjacency.degree + 1, needs).astype(np.int64)
        need = np.nan if scenario.thresholds._by_edge else need
        weights, total = None, adjacency.degree.astype(float)
    else:
        need, weights = np.nan, graph.arc_weights(rule.weights).values
        total = np.bincount(adjacency.targets, weights, graph.n) * rule.normalize
    if rule.cut is not None:
        weights = np.where(uncut(graph, rule), 1.0 if weights is None else weights, 0.0)
    exposure = queue.earlier_influence(adjacency, times, weights) / np.where(total, total, 1)
    steps = np.ceil(np.where(adopted, times, 0)).astype(np.int64)
    columns = {
        "threshold": thresholds,
        "need": need,
        "initiator": (times == 0) & ~scenario.is_active,
        "adopted": adopted,
        "step": pd.arrays.IntegerArray(steps, ~adopted),
        "exposure": exposure,
    }
    if isinstance(graph, LayeredGraph):
        columns |= _layer_columns(graph, model, times, immune)
    if rule.immune is not None or rule.immune_fraction:
        columns["immune"] = immune
    if scenario.timing.asynchronous:
        columns["time"] = np.where(adopted, times, np.nan)
    return pd.DataFrame(columns, index=graph.index)


def _layer_columns(
    graph: LayeredGraph, model: Model, times: Floats, immune: NDArray[np.bool_]
) -> dict[str, Any]:
    """Return the need and the exposure in each layer, and the exposure that decides."""
    rows_by_layer = model.table.row_of[graph.n :].reshape(graph.n, -1).T.copy()
    needs, exposures = {}, {}
    for (label, layer), row_of in zip(graph.layers.items(), rows_by_layer, strict=True):
        degree = layer.adjacency.degree
        alone = replace(model, table=model.table._replace(row_of=row_of), layers=None)
        need = np.where(immune, degree + 1, queue.draws(alone, 0, new_flag())[1]).astype(np.int64)
        needs[f"need_{label}"] = pd.arrays.IntegerArray(need, degree == 0)
        active = queue.earlier_influence(layer.adjacency, times)
        exposures[f"exposure_{label}"] = active / np.where(degree, degree, np.nan)
    deciding = (np.fmax if graph.combine == "any" else np.fmin).reduce(list(exposures.values()))
    return {"need": np.nan, "exposure": np.nan_to_num(deciding)} | needs | exposures
