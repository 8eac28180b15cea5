"""Conversion, cascades, sweeps and spreads beside CyNetDiff, PyNetIM and NDlib, with one worker."""

import array
from collections.abc import Iterator
from functools import partial
from itertools import product
from typing import Any
from unittest import mock

import igraph as ig
import numpy as np
from scipy import sparse

import netcascade as nc
from benchmarks.harness import (
    Cascades,
    Figure,
    P,
    cynetdiff_cascades,
    facebook,
    graphs,
    random_graph,
    seconds,
)
from netcascade._kernels import lanes, queue
from netcascade.model.initiators import Start
from netcascade.model.scenario import Scenario
from netcascade.model.timing import Timing
from netcascade.runner import new_flag

REPLICATES = 1000
ONE_WORKER = {"replicates": REPLICATES, "workers": 1, "rng": 1, "progress": False}


def sweep(graph: ig.Graph, thresholds: Any, **options: Any) -> Any:
    return nc.sweep(graph, thresholds, P, **ONE_WORKER, **options)


def sweep_with_avx2(graph: ig.Graph) -> Any:
    """Hide AVX-512, which many machines lack."""
    with mock.patch.dict(lanes.INSTRUCTION_SETS):
        lanes.INSTRUCTION_SETS.pop("avx512", None)
        return sweep(graph, nc.Uniform())


def conversion() -> Iterator[Figure]:
    for name, graph, target in ("Facebook", facebook(), 10), ("G(10⁶)", random_graph(10**6), 4):
        listing, ours = seconds(graph.get_edgelist, partial(nc.prepare, graph))
        yield Figure("prepare: times as fast as get_edgelist", name, listing / ours, target)


def single_cascades() -> Iterator[Figure]:
    peer = cynetdiff_cascades(facebook())

    def cascades(graph: ig.Graph | nc.PreparedGraph) -> list[float]:
        return [nc.cascade(graph, nc.Uniform(), P, rng=r).cascade_size for r in range(peer.count)]

    theirs, plain, prepared = seconds(
        peer, partial(cascades, facebook()), partial(cascades, nc.prepare(facebook()))
    )
    yield Figure("one cascade: time over CyNetDiff's", "Facebook", plain / theirs, at_most=1)
    yield Figure("the same, on a prepared graph", "Facebook", prepared / theirs, at_most=1)


def against_cynetdiff() -> Iterator[Figure]:
    for name, graph in graphs().items():
        peer, products = cynetdiff_cascades(graph), matrix_vector_products(graph)
        theirs, uniform, narrower, normal, curve, touching = seconds(
            peer,
            partial(sweep, graph, nc.Uniform()),
            partial(sweep_with_avx2, graph),
            partial(sweep, graph, nc.TruncatedNormal(0.5, 0.2)),
            partial(nc.response, graph, nc.Uniform(), **ONE_WORKER),
            products,
        )
        theirs *= REPLICATES / peer.count
        yield Figure("sweep, uniform: µs a replicate", name, uniform / REPLICATES * 1e6)
        yield Figure("sweep, uniform: times as fast as CyNetDiff", name, theirs / uniform, 50)
        yield Figure(
            "the same, with AVX2", name, theirs / narrower, 100 if name == "Facebook" else 50
        )
        yield Figure("sweep, sd 0.2: time over uniform", name, normal / uniform, at_most=2)
        yield Figure("response: curves in one CyNetDiff cascade", name, theirs / curve, 6.5)
        yield Figure("sweep: replicates in one SciPy product", name, touching * 10 / uniform)
        yield agreement("CyNetDiff", name, peer, sweep(graph, nc.Uniform()))


def matrix_vector_products(graph: ig.Graph) -> Any:
    """Return a call that makes 100 products, each of which touches every edge once."""
    adjacency = nc.prepare(graph).adjacency
    arrays = np.ones(adjacency.arcs), adjacency.targets, adjacency.offsets.astype(np.int32)
    matrix, vector = sparse.csr_array(arrays, shape=(adjacency.n,) * 2), np.ones(adjacency.n)
    return lambda: [(matrix @ vector)[0] for _ in range(100)]


def agreement(peer_name: str, name: str, peer: Cascades, table: Any) -> Figure:
    work = f"mean of {peer_name}: standard errors from ours"
    return Figure(work, name, peer.errors_from(table), at_most=4)


def compare(
    work: str, peer_name: str, name: str, peer: Cascades, ours: Any, target: float = -np.inf
) -> Iterator[Figure]:
    theirs, time = seconds(peer, ours)
    ratio = theirs / peer.count / (time / REPLICATES)
    yield Figure(f"{work}: times as fast as {peer_name}", name, ratio, target)
    yield agreement(peer_name, name, peer, ours())


def against_other_peers() -> Iterator[Figure]:
    for name, graph in graphs().items():
        ours = partial(sweep, graph, nc.Uniform())
        for work, call, target in (
            ("sweep, uniform", ours, 45),
            ("the same, with AVX2", partial(sweep_with_avx2, graph), 28),
        ):
            least = target if name == "Facebook" else -np.inf
            yield from compare(work, "PyNetIM", name, pynetim_cascades(graph), call, least)
        if graph.vcount() <= 10**4:  # beyond that, NDlib takes many seconds for each cascade
            yield from compare("sweep, uniform", "NDlib", name, ndlib_cascades(graph), ours)


def pynetim_cascades(graph: ig.Graph) -> Cascades:
    import pynetim

    arcs, degree = graph.as_directed().get_edgelist(), graph.degree()
    weights = [1 / degree[target] for _, target in arcs]
    peer_graph = pynetim.IMGraph(arcs, weights, directed=True, renumber=False)
    model, rng = pynetim.LinearThresholdModel(peer_graph, {0}), np.random.default_rng(1)

    def run(initiators: list[int]) -> int:
        model.set_seeds(set(initiators))
        return model.run_single_simulation(int(rng.integers(2**31)))

    return Cascades(graph, run, count=max(10, 400_000 // graph.vcount()))


def ndlib_cascades(graph: ig.Graph) -> Cascades:
    from ndlib.models import ModelConfig, epidemics

    peer_graph, rng = (
        ig.Graph(graph.vcount(), graph.get_edgelist()).to_networkx(),
        np.random.default_rng(1),
    )

    def run(initiators: list[int]) -> int:
        model, configuration = epidemics.ThresholdModel(peer_graph), ModelConfig.Configuration()
        configuration.add_model_initial_configuration("Infected", initiators)
        thresholds = dict(enumerate(rng.random(graph.vcount())))
        configuration.add_node_set_configuration("threshold", thresholds)
        model.set_initial_status(configuration)
        model.iteration(node_status=False)  # its first only reports the start
        while (step := model.iteration(node_status=False))["status_delta"][1]:
            pass
        return step["node_count"][1]

    return Cascades(graph, run, count=2)


def chance_on(name: str) -> float:
    """Return the independent cascade's chance: about one over the graph's mean degree."""
    return 0.02 if name == "Facebook" else 0.1


def variants() -> Iterator[Figure]:
    for name, graph in graphs().items():
        chance = chance_on(name)
        peer = cynetdiff_cascades(graph, "IndependentCascadeModel", activation_prob=chance)
        ours = partial(sweep, graph, nc.IndependentCascade(chance))
        yield from compare("sweep, independent cascade", "CyNetDiff", name, peer, ours, 30)

        weighted = graph.copy()
        weighted.es["w"] = np.random.default_rng(1).uniform(0.1, 1, graph.ecount()).tolist()
        prepared = nc.prepare(weighted)
        weights, targets = prepared.arc_weights("w").values, prepared.adjacency.targets
        # CyNetDiff adds in single precision, and refuses a node whose sum exceeds 1.
        shares = weights / np.bincount(targets, weights)[targets] * (1 - 1e-5)
        peer = cynetdiff_cascades(graph, influence=array.array("f", shares.tolist()))
        ours = partial(sweep, weighted, nc.Uniform(), rule=nc.Rule(weights="w"))
        yield from compare("sweep, weights", "CyNetDiff", name, peer, ours, 10)


def spreads() -> Iterator[Figure]:
    for name, graph in graphs().items():
        forms = nc.Uniform(), nc.TruncatedNormal(0.5, 0.2), nc.IndependentCascade(chance_on(name))
        order = np.random.default_rng(1).permutation(graph.vcount())
        for count, form in product([10, round(P * graph.vcount())], forms):
            arguments = {"initiators": order < count, **ONE_WORKER}
            swept, spread = seconds(
                *(partial(call, graph, form, **arguments) for call in (nc.sweep, nc.spread))
            )
            work = f"spread from {count:,}, {type(form).__name__}: time over sweep"
            yield Figure(work, name, spread / swept, at_most=1.9)


def communities() -> Iterator[Figure]:
    for name, graph in graphs().items():
        by = (np.arange(graph.vcount()) % 42).tolist()
        plain, grouped = seconds(*(partial(sweep, graph, nc.Uniform(), by=b) for b in (None, by)))
        yield Figure("sweep by 42 communities: time over none", name, grouped / plain, at_most=2)
        steps = partial(nc.phase_space, graph, nc.Uniform(), P, **ONE_WORKER)
        plain, grouped = seconds(steps, partial(steps, by=by))
        yield Figure("phase_space, the same", name, grouped / plain, at_most=2.7)


def long_cascades() -> Iterator[Figure]:
    n = 64_000
    path, ring = ig.Graph.Lattice([n], circular=False), ig.Graph.Lattice([n], nei=5)
    shuffled = path.permute_vertices(np.random.default_rng(1).permutation(n).tolist())
    for name, graph, threshold in [
        ("path", path, 0.5),
        ("shuffled path", shuffled, 0.5),
        ("ring lattice", ring, 0.1),
    ]:
        ours = partial(nc.sweep, graph, threshold, initiator_count=1, **ONE_WORKER)
        swept, queued = seconds(ours, queue_kernel(graph, threshold))
        yield Figure("sweep, one initiator: time over the queue's", name, swept / queued, at_most=3)


def queue_kernel(graph: ig.Graph, threshold: float) -> Any:
    """Return a call that runs the bare queue kernel for as many replicates."""
    prepared = nc.prepare(graph)
    model = Scenario(prepared, nc.Identical(threshold), Start().seeding(prepared), seed=1).model
    return lambda: [
        len(queue.cascade(model, r, 1, Timing(), new_flag())) for r in range(REPLICATES)
    ]


BENCHMARKS = [
    conversion,
    single_cascades,
    against_cynetdiff,
    against_other_peers,
    variants,
    spreads,
    communities,
    long_cascades,
]
