"""Target sets beside the published records, and initiators beside PyNetIM's IMM.

The searches take 40 seconds on each of five graphs and 10 on each of four small ones, or the
share of that in NETCASCADE_BENCH_SEARCH.
"""

import os
import time
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

import netcascade as nc
from benchmarks.harness import DATA, Figure, facebook, seconds

SEARCH = float(os.environ.get("NETCASCADE_BENCH_SEARCH", "1"))
BUDGET = 50

# The smallest known sets at a threshold of 0.5, the most that meets the target, and the seconds.
RECORDS = {
    "Karate": (3, 3, 10),
    "Dolphins": (6, 6, 10),
    "Football": (22, 23, 10),
    "Jazz": (20, 21, 10),
    "Facebook": (460, 455, 40),
    "CA-GrQc": (886, 886, 40),
    "CA-HepTh": (1154, 1163, 40),
    "socfb-Mich67": (164, 167, 40),
    "musae_git": (171, 171, 40),
}
ANY = ["random", "core", "optimal-percolation", "degree", "cascade-centrality", "greedy"]
METHODS = {
    "uniform": (nc.Uniform(), [*ANY, "ldag", "imm"]),
    "sd 0.2": (nc.TruncatedNormal(0.5, 0.2), ANY),
    "0.5": (0.5, [*ANY, "collective-influence", "balanced-index"]),
}


def target_sets() -> Iterator[Figure]:
    for name, (record, most, limit) in RECORDS.items():
        path = DATA / "target_sets" / (f"{name}.txt.gz" if name == "musae_git" else f"{name}.txt")
        graph = nc.prepare(facebook() if name == "Facebook" else nc.read(path))
        search = partial(nc.target_set, graph, 0.5, rng=1, progress=False)
        for method in ("tip-decomp", "greedy"):
            yield Figure(f"target set, {method}", name, len(search(method).initiators))
        size = len(search(time_limit=limit * SEARCH).initiators)
        work = f"target set, auto in {limit * SEARCH:g} s (record {record})"
        yield Figure(work, name, size, at_most=most)


def adopters(graph: Any, thresholds: Any, initiators: Any) -> tuple[float, float]:
    """Measure any set on the same replicates, and far more closely than the targets ask."""
    table = nc.sweep(graph, thresholds, initiators=initiators, replicates=50_000, rng=2)
    return tuple(table[["cascade_size", "stderr"]].iloc[0] * table["n"].iloc[0])


def against_pynetim() -> Iterator[Figure]:
    import pynetim
    from pynetim.algorithms import IMMAlgorithm

    graph, sets = facebook(), {}
    arcs, degree = graph.as_directed().get_edgelist(), graph.degree()
    weights = [1 / degree[target] for _, target in arcs]
    peer_graph = pynetim.IMGraph(arcs, weights, directed=True, renumber=False)

    def theirs() -> None:
        vertices = IMMAlgorithm(peer_graph, model="LT", epsilon=0.1, random_seed=1).run(BUDGET)
        sets["theirs"] = graph.vs[list(vertices)]["name"]

    def ours() -> None:  # with the conversion, and the fresh replicates
        sets["ours"] = nc.select_initiators(graph, nc.Uniform(), BUDGET, rng=1).initiators

    their_time, our_time = seconds(theirs, ours)
    reached = {who: adopters(graph, nc.Uniform(), nodes)[0] for who, nodes in sets.items()}
    work = f"{BUDGET} initiators, uniform"
    yield Figure(f"{work}: times as fast as PyNetIM's IMM", "Facebook", their_time / our_time, 5)
    yield Figure(f"{work}: adopters from PyNetIM's IMM", "Facebook", reached["theirs"])
    yield Figure(
        f"{work}: adopters from auto", "Facebook", reached["ours"], 0.995 * reached["theirs"]
    )


def methods() -> Iterator[Figure]:
    graph = nc.prepare(facebook())
    for label, (thresholds, names) in METHODS.items():
        bar = -np.inf
        for method in [*names, "auto"]:
            start = time.perf_counter()
            chosen = nc.select_initiators(graph, thresholds, BUDGET, method, rng=1, progress=False)
            work = f"{BUDGET} initiators, {label}, {method} ({time.perf_counter() - start:.2g} s)"
            mean, stderr = adopters(graph, thresholds, chosen.initiators)
            yield Figure(work, "Facebook", mean, bar if method == "auto" else -np.inf)
            bar = max(bar, mean - 3 * stderr)


def scaling() -> Iterator[Figure]:
    """At ten times the edges, n log n work takes 12 times as long, and quadratic work 100."""
    graphs = [_random_graph(edges) for edges in (10**6, 10**7)]
    calls = {
        "tip-decomp": lambda graph: nc.target_set(graph, 0.5, "tip-decomp", rng=1),
        "degree": lambda graph: nc.select_initiators(graph, 0.5, graph.n // 5, "degree", rng=1),
        # Larger graphs miss the cache more often, which slows linear work too.
        "one cascade": lambda graph: nc.cascade(graph, 0.5, p=0.3, rng=1),
    }
    for name, call in calls.items():
        small, large = seconds(*(partial(call, graph) for graph in graphs), repeats=2)
        most = np.inf if name == "one cascade" else 30
        yield Figure(f"{name}: seconds", "10⁷ edges", large)
        yield Figure(
            f"{name}: time over that for 10⁶ edges", "10⁷ edges", large / small, at_most=most
        )


def _random_graph(edges: int) -> Any:
    ends = np.random.default_rng(1).integers(edges // 5, size=(edges, 2))
    return nc.prepare(pd.DataFrame(ends, columns=["source", "target"]))


BENCHMARKS = [target_sets, against_pynetim, methods, scaling]
