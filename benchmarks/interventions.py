"""Blockers beside cascade centrality, and the weighted cascade beside CyNetDiff and PyNetIM."""

import array
import statistics
from collections.abc import Callable, Iterator
from functools import partial

import igraph as ig
import numpy as np

import netcascade as nc
from benchmarks.harness import DATA, Figure, P, cynetdiff_model, facebook, seconds

RUMOUR = list(range(100, 4000, 400))
BUDGET = 20
REPLICATES, PEER_CASCADES = 1000, 200


def blockers() -> Iterator[Figure]:
    graph, uniform = nc.prepare(facebook()), nc.Uniform()
    options = {"rng": 1, "progress": False}
    select = partial(nc.select_blockers, graph, uniform, BUDGET, initiators=RUMOUR, **options)
    for method, most in (("degree", np.inf), ("auto", 67.5)):
        rule = nc.Rule(immune=select(method).blockers)
        left = nc.spread(graph, uniform, RUMOUR, rule=rule, replicates=100_000, rng=2)
        work = f"{BUDGET} blockers, {method}: adopters left"
        yield Figure(work, "Facebook", left.cascade_size * graph.n, at_most=most)
    ours, central = seconds(select, partial(nc.cascade_centrality, graph, uniform, **options))
    work = f"{BUDGET} blockers: time over that of cascade_centrality"
    yield Figure(work, "Facebook", ours / central, at_most=1)


def _arcs(graph: ig.Graph) -> tuple[list[tuple[int, int]], list[float]]:
    """Return the arcs in the adjacency's order, and their chances in the weighted cascade."""
    arcs, degree = sorted(graph.as_directed().get_edgelist()), graph.degree()
    return arcs, [1 / degree[target] for _, target in arcs]


def _cynetdiff(graph: ig.Graph, initiators: list[int]) -> Callable[[], int]:
    chances = array.array("f", _arcs(graph)[1])
    model = cynetdiff_model(graph, "IndependentCascadeModel", activation_probs=chances)
    model.set_seeds(initiators)

    def run() -> int:
        model.reset_model()
        model.advance_until_completion()
        return model.get_num_activated_nodes()

    return run


def _pynetim(graph: ig.Graph, initiators: list[int]) -> Callable[[], int]:
    import pynetim

    peer_graph = pynetim.IMGraph(*_arcs(graph), directed=True, renumber=False)
    model = pynetim.IndependentCascadeModel(peer_graph, set(initiators))
    rng = np.random.default_rng(1)
    return lambda: model.run_single_simulation(int(rng.integers(2**31)))


def _against_peers(name: str, graph: ig.Graph, target: float) -> Iterator[Figure]:
    n, prepared = graph.vcount(), nc.prepare(graph)
    initiators = np.random.default_rng(1).choice(n, round(P * n), replace=False).tolist()
    model = prepared, nc.WeightedCascade(), prepared.index[initiators].tolist()
    ours = partial(nc.spread, *model, replicates=REPLICATES, rng=1, workers=1, progress=False)
    result = ours()
    for peer, build, least in (("CyNetDiff", _cynetdiff, target), ("PyNetIM", _pynetim, -np.inf)):
        cascade, sizes = build(graph, initiators), []

        def theirs(cascade: Callable[[], int] = cascade, sizes: list[float] = sizes) -> None:
            sizes.extend(cascade() / n for _ in range(PEER_CASCADES))

        our_time, their_time = seconds(ours, theirs)
        speed = (their_time / PEER_CASCADES) / (our_time / REPLICATES)
        yield Figure(f"spread, weighted cascade: times as fast as {peer}", name, speed, least)
        stderr = np.hypot(result.stderr, statistics.stdev(sizes) / len(sizes) ** 0.5)
        errors = abs(statistics.fmean(sizes) - result.cascade_size) / stderr
        yield Figure(f"the same: standard errors from {peer}'s mean", name, errors, at_most=4)


def weighted_cascade() -> Iterator[Figure]:
    yield from _against_peers("Facebook", facebook(), 10)
    yield from _against_peers("ca-GrQc", nc.read(DATA / "snap" / "ca-GrQc.txt.gz"), 5)


BENCHMARKS = [blockers, weighted_cascade]
