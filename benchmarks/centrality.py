"""Cascade centrality of all nodes beside CyNetDiff and beside a response, with one worker."""

from collections import Counter
from collections.abc import Iterator
from functools import partial
from typing import Any

import igraph as ig
import numpy as np

import netcascade as nc
from benchmarks.harness import Figure, cynetdiff_model, facebook, graphs, random_graph, seconds

ONE_WORKER = {"workers": 1, "rng": 1, "progress": False}
SAMPLED, TRIALS = 500, 20
SEEDS = 10


def centrality(graph: ig.Graph, thresholds: Any, replicates: int) -> Any:
    return nc.cascade_centrality(graph, thresholds, replicates=replicates, **ONE_WORKER)


class MarginalGains:
    """CyNetDiff's centrality of a random sample of the nodes, whose time is scaled up to all.

    It takes a call for each node: given several, one call adds each to those before it.
    """

    def __init__(self, graph: ig.Graph) -> None:
        self.model = cynetdiff_model(graph)
        self.nodes = np.random.default_rng(1).choice(graph.vcount(), SAMPLED, replace=False)
        self.values: list[float] = []

    def __call__(self) -> None:
        gains = self.model.compute_marginal_gains
        self.values = [gains([], [node], TRIALS)[1] for node in self.nodes.tolist()]


def against_cynetdiff() -> Iterator[Figure]:
    for name, graph in graphs().items():
        n, peer = graph.vcount(), MarginalGains(graph)
        replicates = max(10**8 // n, 2000)
        ours = partial(centrality, graph, nc.Uniform(), replicates)
        theirs, time = seconds(peer, ours)
        theirs, time = theirs * n / SAMPLED / TRIALS, time / replicates
        yield Figure("uniform: µs a replicate", name, time * 1e6)
        yield Figure("uniform: times as fast as CyNetDiff", name, theirs / time, 1000)
        gaps = peer.values - ours().to_numpy()[peer.nodes]
        errors = abs(gaps.mean()) / gaps.std(ddof=1) * np.sqrt(SAMPLED)
        yield Figure("mean of CyNetDiff: standard errors from ours", name, errors, at_most=4)


def against_a_response() -> Iterator[Figure]:
    thresholds = nc.TruncatedNormal(0.5, 0.2)
    for name, graph in graphs().items():
        replicates = 1000 if graph.vcount() <= 10**4 else 200
        ours, curve = seconds(
            partial(centrality, graph, thresholds, replicates),
            partial(nc.response, graph, thresholds, replicates=replicates, **ONE_WORKER),
        )
        yield Figure("mean 0.5, sd 0.2: time over a response's", name, ours / curve, at_most=5)


def global_cascades() -> Iterator[Figure]:
    thresholds, sizes = nc.TruncatedNormal(0.15, 0.05), (10**4, 10**5)
    small, large = seconds(*(partial(centrality, random_graph(n), thresholds, 50) for n in sizes))
    yield Figure("mean 0.15, sd 0.05: time over G(10⁴)'s", "G(10⁵)", large / small, at_most=30)


def stability() -> Iterator[Figure]:
    graph = nc.prepare(facebook())
    runs = (nc.cascade_centrality(graph, rng=seed, progress=False) for seed in range(SEEDS))
    agreeing = max(Counter(frozenset(run.nlargest(10).index) for run in runs).values())
    yield Figure(f"defaults: seeds of {SEEDS} with the same top ten", "Facebook", agreeing, 9)


def nulls() -> Iterator[Figure]:
    for name, form in ("uniform", nc.Uniform()), ("sd 0.2", nc.TruncatedNormal(0.5, 0.2)):
        plain = partial(nc.node_summary, facebook(), form, 0.15, **ONE_WORKER)
        alone, with_null = seconds(plain, partial(plain, null="rewired"), repeats=1)
        yield Figure(f"node_summary, {name}: seconds", "Facebook", alone)
        yield Figure(
            "the same with a null: time over none", "Facebook", with_null / alone, at_most=3
        )


BENCHMARKS = [against_cynetdiff, against_a_response, global_cascades, stability, nulls]
