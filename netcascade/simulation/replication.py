"""Replicates on a graph or on an ensemble, as a job for the runner."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

from netcascade._base import memory
from netcascade._base.arguments import whole
from netcascade._kernels import lanes
from netcascade.graph.prepared import PreparedGraph
from netcascade.networks.grid import Network
from netcascade.runner import Flag, Job, Work
from netcascade.runner.summaries import Summary, merge

Analysis: TypeAlias = Callable[[PreparedGraph], Work]
"""Compiles an analysis for one graph, to a function of a block of replicates."""

_LIGHT = 2**18  # nodes and arcs, for all forms; below this, setting up a block of 64 would show
_BUILT_IN_BLOCK = 2**19  # nodes and arcs; about a tenth of a second
_CROSSED_IN_BLOCK = 2**26  # nodes and arcs; about half a second of cascades, one after another
_ONE_BY_ONE = 16  # the cost of such a kernel, over that of lanes
_NODE_BYTES = 150  # for a kernel's state and a block's summary


def replicated(
    analysis: Analysis,
    network: Network,
    seed: int,
    replicates: int,
    graphs: int | None = None,
    *,
    forms: int = 1,
    one_by_one: bool = False,
    scratch: int = 0,
) -> Job:
    """Make the job that runs an analysis on a graph, or on `graphs` draws of an ensemble.

    Blocks are smaller where they cost more, so that they spread over workers and an interruption
    loses little: for many `forms` of thresholds, and for a kernel that crosses the edges for
    replicates `one_by_one`. `scratch` is any bytes that a block needs beyond those for the nodes.
    """
    graphs = replicates if graphs is None else min(whole("graphs", graphs, 1), replicates)
    size = round(network.labels["n"] * (1 + network.labels["mean_degree"]))
    scratch += network.labels["n"] * _NODE_BYTES
    if network.graph:
        block = _block(size * forms * (_ONE_BY_ONE if one_by_one else 1))
        block = min(block, max(_CROSSED_IN_BLOCK // size, 1)) if one_by_one else block
        return Job(analysis(network.graph), replicates, block, replicates, memory=scratch)
    cascades = 1 + replicates // graphs // lanes.WIDTH
    block = min(max(_BUILT_IN_BLOCK // (size * cascades), 1), lanes.WIDTH)
    work = _OnEnsemble(analysis, network, seed, replicates, graphs)
    return Job(work, graphs, block, replicates, builds=size, memory=scratch + size * memory.BUILT)


def _block(cost: int) -> int:
    return lanes.WIDTH * (4 if cost < _LIGHT else 1)


@dataclass(frozen=True)
class _OnEnsemble:
    """The work on a block of graphs, each of which serves a run of replicates."""

    analysis: Analysis
    network: Network
    seed: int
    replicates: int
    graphs: int

    def __call__(self, block: range, cancelled: Flag) -> Summary:
        total: Summary = {}
        for number in block:
            graph = self.network.draw(self.seed, number)
            work, step = self.analysis(graph), _block(graph.n + graph.adjacency.arcs)
            first, stop = (g * self.replicates // self.graphs for g in (number, number + 1))
            on_graph: Summary = {}
            for start in range(first, stop, step):
                merge(on_graph, work(range(start, min(start + step, stop)), cancelled))
            merge(total, {name: part.pooled() for name, part in on_graph.items()})
        return total
