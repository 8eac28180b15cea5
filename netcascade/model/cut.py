"""Edges that carry no influence, but still count in their targets' degrees and weights.

Needs are compiled on the whole graph, and kernels then get an adjacency without those edges. So
to a kernel a node's degree is always the number of arcs that can reach it.
"""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from netcascade._base.errors import format_values
from netcascade.graph.adjacency import Adjacency
from netcascade.graph.edges import Edges, arc_places, as_pairs
from netcascade.graph.nodes import locate_given
from netcascade.graph.prepared import PreparedGraph
from netcascade.model.compiled import Model
from netcascade.model.rule import Rule
from netcascade.model.thresholds import Thresholds
from netcascade.model.weights import arc_chances


def arcs_named(graph: PreparedGraph, edges: Edges, argument: str) -> NDArray[np.bool_]:
    """Return the mask of the arcs of some edges. An undirected edge has two."""
    pairs, adjacency = as_pairs(edges, argument), graph.adjacency
    sources, targets = (
        locate_given(graph, [pair[end] for pair in pairs], argument) for end in (0, 1)
    )
    places = arc_places(adjacency, sources, targets)
    if lacking := [pairs[i] for i in np.flatnonzero(places < 0)]:
        direction = " Each pair is (source, target)." * adjacency.directed
        raise ValueError(
            f"{argument} has edges that the graph lacks: {format_values(lacking)}. Its nodes are "
            f"known as {format_values(graph.index, limit=3)}, and loops count for "
            f"nothing.{direction}"
        )
    named = np.zeros(adjacency.arcs, bool)
    named[places] = True
    if not adjacency.directed:
        named[arc_places(adjacency, targets, sources)] = True
    return named


def uncut(graph: PreparedGraph, rule: Rule) -> NDArray[np.bool_]:
    """Return the mask of the arcs that a rule leaves."""
    if rule.cut is None:
        return np.ones(graph.adjacency.arcs, bool)
    return ~arcs_named(graph, rule.cut, "cut")


def with_cut(model: Model, graph: PreparedGraph, rule: Rule) -> Model:
    """Take the arcs that a rule cuts out of a model of the whole graph."""
    if rule.cut is None:
        return model
    kept, whole = uncut(graph, rule), model.adjacency
    offsets = whole.offsets - np.flatnonzero(~kept).searchsorted(whole.offsets)
    adjacency = Adjacency(offsets, whole.targets[kept], whole.directed)
    return replace(model, adjacency=adjacency, weights=model.weights and model.weights.along(kept))


def idle_arcs(graph: PreparedGraph, thresholds: Thresholds, rule: Rule) -> NDArray[np.intp]:
    """Return the arcs that can tip nobody: those that are cut, or have a chance of 0."""
    if rule.cut is None and not thresholds._by_edge:
        return np.zeros(0, np.intp)
    idle = ~uncut(graph, rule)
    if thresholds._by_edge:
        idle |= arc_chances(graph, thresholds, rule) == 0
    return np.flatnonzero(idle)
