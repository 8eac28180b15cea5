"""What tree-like theory knows of a network: classes of alike nodes, and how blocks of them mix."""

import math
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, ClassVar, Self
from weakref import WeakKeyDictionary

import igraph as ig
import numpy as np
import pandas as pd
from numpy.typing import NDArray

from netcascade._base.array_types import Floats
from netcascade._base.errors import NotApplicableError
from netcascade.graph.groups import By, as_groups, require_same_groups
from netcascade.graph.prepared import PreparedGraph, as_prepared
from netcascade.model.initiators import Start
from netcascade.model.options import options_in_use, refuse_unsupported
from netcascade.model.rule import Rule
from netcascade.model.thresholds import Thresholds
from netcascade.networks.ensembles import (
    Clustered,
    ConfigurationModel,
    ErdosRenyi,
    PlantedPartition,
    Rewired,
)
from netcascade.networks.ensembles.base import DegreeDistribution, Parametric, RandomNetwork
from netcascade.networks.ensembles.shuffled import Shuffled, degree_classes
from netcascade.networks.network import Network
from netcascade.theory import limits
from netcascade.theory.chances import (
    HONOURED,
    Curve,
    Roles,
    curve,
    curves_on,
    is_distribution,
    parts,
)
from netcascade.theory.layers import Layer, Multiplex, independent_layers

_MOST_BLOCKS = 2000  # the mixing of blocks is a dense matrix
_MOST_TRIANGLE_DEGREE = 500  # beyond it, the chance of degree 0 underflows
_EXACT_DEGREES = 1000
_POOLED = 2**20  # nodes and arcs, of the samples of an ensemble
_MOST_SAMPLES = 200

_samples: WeakKeyDictionary[RandomNetwork, list[PreparedGraph]] = WeakKeyDictionary()


@dataclass(frozen=True)
class Triangles:
    """The mean numbers of a node's `singles` and `triangles`, and how many `degrees` matter."""

    singles: float
    triangles: float
    degrees: int

    FURTHER: ClassVar[int] = 4
    """The most edges that theory gives a node beyond those."""

    @classmethod
    def of(cls, ensemble: Parametric) -> Self | None:
        """Return them for an ensemble that has triangles."""
        if not (isinstance(ensemble, Clustered) and ensemble.triangle_share):
            return None
        z, share = ensemble.mean_degree, ensemble.triangle_share
        if z > _MOST_TRIANGLE_DEGREE:
            raise NotApplicableError(
                f"The theory of triangles takes a mean degree of up to {_MOST_TRIANGLE_DEGREE}."
            )
        return cls(z * (1 - share), z * share / 2, math.ceil(z + 8 * math.sqrt(2 * z) + 24))


@dataclass(frozen=True, eq=False)
class Population:
    """A random network with thresholds, in the limit of many nodes.

    Attributes
    ----------
    classes
        A row for each class of alike nodes: its ``block``; the ``pool`` and ``able`` of `Roles`;
        its ``curve``, ``degree`` and ``out_degree``; and its ``share`` of all nodes.
    members
        The same, for each ``group`` to report on. Groups may overlap.
    curves
        The curves to which classes refer.
    arcs
        How many arcs run from each block (columns) to each block (rows), in any unit.
    directed
        Whether a node's neighbours in and out are different ones.
    groups
        The labels of the groups, or None without ``by=``.
    triangles
        With them, classes have no degrees: the curve for degree k lies k places after ``curve``.
    layers
        With them, the other fields are those of the first layer.
    """

    classes: pd.DataFrame
    members: pd.DataFrame
    curves: list[Curve]
    arcs: Floats
    directed: bool
    groups: pd.Index | None = None
    triangles: Triangles | None = None
    layers: Multiplex | None = None


def as_population(
    network: Network, thresholds: Thresholds, rule: Rule, start: Start, by: By | None
) -> Population:
    """Describe a network for theory, or refuse it where no theory here is right.

    A graph stands for its rewirings.
    """
    refuse_unsupported("Tree-like theory", options_in_use(rule), HONOURED)
    if network.has_layers:
        networks, combine = independent_layers(network, thresholds, rule, start, by)
        each = [as_population(layer, thresholds, rule, start, by) for layer in networks]
        layers = [Layer(one.classes, one.curves, one.directed) for one in each]
        return replace(each[0], layers=Multiplex(layers, combine))
    source = network.source
    if isinstance(source, PreparedGraph):
        return _from_graphs([source], thresholds, rule, by, start, np.zeros(source.n, np.int32))
    limits.refuse_short_cycles(source)
    if isinstance(source, Parametric):
        return _from_parameters(source, thresholds, rule, by, start)
    if isinstance(source, Rewired) and source.assortativity is not None:
        graphs = _fixed_samples(source)
        blocks = np.tile(degree_classes(graphs[0].adjacency), len(graphs))
        return _from_graphs(graphs, thresholds, rule, by, start, blocks)
    if isinstance(source, Shuffled):
        if source._blocks.any():
            limits.refuse_dense_blocks(source)
        return _from_graphs([source._graph], thresholds, rule, by, start, source._blocks)
    limits.refuse_structure(source)
    graphs = _fixed_samples(source)
    if start.initiators is not None and len({len(start.seeding(one).pool) for one in graphs}) > 1:
        raise NotApplicableError("Theory needs the same number of initiators on every graph.")
    return _from_graphs(graphs, thresholds, rule, by, start)


def _from_parameters(
    ensemble: Parametric, thresholds: Thresholds, rule: Rule, by: By | None, start: Start
) -> Population:
    """Give every kind of node the same degrees: here a node's number says nothing about them."""
    # One node stands for all, unless the call tells them apart.
    named = by, start.within, start.initiators, rule.immune
    alike = all(nodes is None for nodes in named) and is_distribution(thresholds)
    graph = (
        as_prepared(ig.Graph(1)) if alike else ensemble._nodes or as_prepared(ig.Graph(ensemble.n))
    )
    blocks, arcs = np.zeros(graph.n, np.int64), np.ones((1, 1))
    if isinstance(ensemble, PlantedPartition) and not alike:
        count, mixing = _check_block_count(ensemble.communities), ensemble.mixing
        blocks = ensemble._membership
        arcs = np.where(np.eye(count), 1 - mixing, mixing / (count - 1))
    degrees, chances = ensemble._degree_distribution()
    if isinstance(ensemble, ConfigurationModel):  # whose degrees may run up to n
        degrees, chances = _thin_out_tail(degrees, chances)
    triangles = Triangles.of(ensemble)
    if triangles:
        degrees = np.arange(triangles.degrees + Triangles.FURTHER)

    first_curve = np.empty(graph.n, np.intp)
    curves: list[Curve] = []
    for vertices, form in parts(thresholds, graph, np.arange(graph.n)):
        if not is_distribution(form):
            raise NotApplicableError(
                f"Theory on {type(ensemble).__name__} needs a distribution of thresholds, not one "
                "value for each node. Give it fixed nodes, as in nc.Rewired(ensemble.sample())."
            )
        first_curve[vertices] = len(curves)
        curves += [partial(curve, form, k, rule) for k in degrees.tolist()]
    roles = Roles.of(graph, rule, start.seeding(graph))
    nodes = pd.DataFrame({"block": blocks, "curve": first_curve} | roles._asdict())
    classes, members, groups = _classify([nodes], [graph], by)
    if triangles:
        return Population(classes, members, curves, arcs, False, groups, triangles)

    def with_degrees(kinds: pd.DataFrame, *names: str) -> pd.DataFrame:
        kind, k = np.divmod(np.arange(len(kinds) * len(degrees)), len(degrees))
        columns = {name: values.to_numpy()[kind] for name, values in kinds.items()}
        columns["curve"] += k * ("degree" in names)
        columns["share"] *= chances[k]
        return pd.DataFrame(columns | dict.fromkeys(names, degrees[k]))

    classes, members = (with_degrees(kinds, "degree", "out_degree") for kinds in (classes, members))
    directed = isinstance(ensemble, ErdosRenyi) and ensemble.directed
    if directed:  # so the two degrees are independent
        classes = with_degrees(classes, "out_degree")
    return Population(classes, members, curves, arcs, directed, groups)


def _thin_out_tail(degrees: NDArray[np.int64], chances: Floats) -> DegreeDistribution:
    """Thin out a long tail, and share each chance between the two nearest degrees that are left.

    That keeps the mean. The curves of all degrees up to k would take k² steps.
    """
    if len(degrees) <= _EXACT_DEGREES:
        return degrees, chances
    thinned = np.geomspace(_EXACT_DEGREES, len(degrees), _EXACT_DEGREES // 2).round().astype(int)
    kept = degrees[np.union1d(np.arange(_EXACT_DEGREES), thinned - 1)]
    above = kept.searchsorted(degrees).clip(1)
    lower = chances * (kept[above] - degrees) / (kept[above] - kept[above - 1])
    shared = np.bincount(np.r_[above - 1, above], np.r_[lower, chances - lower])
    return kept, shared.astype(np.float64)


def _check_block_count(blocks: int) -> int:
    if blocks > _MOST_BLOCKS:
        raise NotApplicableError(
            f"Theory follows up to {_MOST_BLOCKS:,} communities or classes of degree, but there "
            f"are {blocks:,}. Merge the small ones, or use nc.theory.message_passing or "
            "nc.Rewired(graph)."
        )
    return blocks


def _from_graphs(
    graphs: list[PreparedGraph],
    thresholds: Thresholds,
    rule: Rule,
    by: By | None,
    start: Start,
    blocks: Any = None,
) -> Population:
    """Count the nodes of graphs. Without `blocks`, those are the groups that the call names."""
    curves: list[Curve] = []
    tables, named = [], []
    for graph in graphs:
        curve_of, new = curves_on(graph, thresholds, rule)
        roles, adjacency = Roles.of(graph, rule, start.seeding(graph)), graph.adjacency
        degrees = {"degree": adjacency.degree, "out_degree": np.diff(adjacency.offsets)}
        tables.append(pd.DataFrame({"curve": len(curves) + curve_of} | degrees | roles._asdict()))
        curves += new
        if blocks is None:
            named.append(_named_groups(graph, thresholds, by) | roles._asdict())
    if blocks is None:
        blocks = _combine_labels(
            [np.concatenate([part[key] for part in named]) for key in named[0]]
        )
    count = _check_block_count(int(blocks.max()) + 1)
    arcs = np.zeros(count * count)
    ends = np.cumsum([graph.n for graph in graphs])
    for graph, table, block in zip(graphs, tables, np.split(blocks, ends[:-1]), strict=True):
        table["block"] = block
        pairs = block[graph.adjacency.targets] * count + np.repeat(block, table["out_degree"])
        arcs += np.bincount(pairs, minlength=len(arcs))
    classes, members, groups = _classify(tables, graphs, by)
    directed = graphs[0].adjacency.directed
    return Population(classes, members, curves, arcs.reshape(count, count), directed, groups)


def _named_groups(graph: PreparedGraph, thresholds: Thresholds, by: By | None) -> dict[str, Any]:
    """Label each node by its thresholds and, where groups do not overlap, by its group."""
    form_of = np.empty(graph.n, np.uint64)
    for vertices, form in parts(thresholds, graph, np.arange(graph.n)):
        form_of[vertices] = id(form)
    groups = None if by is None else as_groups(by, graph).groups
    overlap = groups is None or len(groups) > graph.n
    return {"form": form_of, "group": np.zeros(graph.n) if overlap else groups}


def _combine_labels(labellings: list[Any]) -> Any:
    """Return a number for each combination of labels, in order of appearance."""
    codes = 0
    for labels in labellings:
        codes = pd.factorize(codes * len(labels) + pd.factorize(labels)[0])[0]
    return codes


def _classify(
    tables: list[pd.DataFrame], graphs: list[PreparedGraph], by: By | None
) -> tuple[pd.DataFrame, pd.DataFrame, pd.Index | None]:
    """Turn a row for each node into the `classes`, `members` and `groups` of a population."""
    n = sum(map(len, tables))

    def counted(rows: list[pd.DataFrame]) -> pd.DataFrame:
        table = pd.concat(rows, ignore_index=True)
        codes = _combine_labels([values.to_numpy() for _, values in table.items()])
        _, first, counts = np.unique(codes, return_index=True, return_counts=True)
        return table.take(first).assign(share=counts / n)

    classes = counted(tables)
    if by is None:
        return classes, classes.assign(group=0), None
    found = [as_groups(by, graph) for graph in graphs]
    for groups in found:
        require_same_groups(groups.labels, found[0].labels)
    members = [
        table.take(np.repeat(table.index, np.diff(groups.offsets))).assign(group=groups.groups)
        for table, groups in zip(tables, found, strict=True)
    ]
    return classes, counted(members), found[0].labels


def _fixed_samples(ensemble: RandomNetwork) -> list[PreparedGraph]:
    """Return samples of an ensemble: always the same, so that theory is repeatable."""
    if ensemble not in _samples:
        graphs: list[PreparedGraph] = []
        size = 0
        while size < _POOLED and len(graphs) < _MOST_SAMPLES:
            graphs.append(ensemble._prepared(len(graphs)))
            size += graphs[-1].n + graphs[-1].adjacency.arcs
        _samples[ensemble] = graphs
    return _samples[ensemble]
