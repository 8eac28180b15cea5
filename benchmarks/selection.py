"""Choosing initiators along live arcs: beside PyNetIM, and in time and memory as graphs grow."""

import multiprocessing
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import igraph as ig
import numpy as np

import netcascade as nc
from benchmarks.harness import DATA, Figure

BUDGET = 50


def heavy_tailed(n: int) -> ig.Graph:
    return nc.Ensemble(ig.Graph.Static_Power_Law, n, 4 * n, 2.3).sample(rng=1)


def sparse_random(n: int) -> ig.Graph:
    return nc.ErdosRenyi(n, 8).sample(rng=1)


def lattice(n: int) -> ig.Graph:
    return ig.Graph.Lattice([round(n**0.5)] * 2)


def _beside_pynetim(name: str, graph: ig.Graph) -> Iterator[Figure]:
    """Time one run of each on one core. Ours includes the conversion and the fresh replicates."""
    import pynetim
    from pynetim.algorithms import IMMAlgorithm, OPIMCAlgorithm

    graph = ig.Graph(graph.vcount(), graph.get_edgelist()).simplify()
    arcs, degree = graph.as_directed().get_edgelist(), graph.degree()
    chances = [1 / degree[target] for _, target in arcs]
    peer = pynetim.IMGraph(arcs, chances, directed=True, renumber=False)
    options = {"rng": 1, "workers": 1, "progress": False}
    calls = {
        "auto": lambda: (
            nc.select_initiators(graph, nc.WeightedCascade(), BUDGET, **options).initiators
        ),
        "IMM": lambda: IMMAlgorithm(peer, model="IC", epsilon=0.1, random_seed=1).run(BUDGET),
        "OPIM-C": lambda: OPIMCAlgorithm(peer, model="IC", random_seed=1).run(BUDGET, 0.1),
    }
    times, adopters = {}, {}
    for who, call in calls.items():
        start = time.process_time()
        chosen = list(call())
        times[who] = time.process_time() - start
        replicates = 4 * 10**8 // max(graph.vcount(), 10**4)
        table = nc.sweep(
            graph, nc.WeightedCascade(), initiators=chosen, replicates=replicates, rng=2
        )
        adopters[who] = table["cascade_size"].iloc[0] * graph.vcount()
    work = f"{BUDGET} initiators, weighted cascade"
    for who in calls:
        least = 0.995 * adopters["IMM"] if who == "auto" else -np.inf
        label = who if who == "auto" else f"PyNetIM's {who}"
        yield Figure(f"{work}: adopters from {label}", name, adopters[who], least)
        yield Figure(f"{work}: CPU seconds of {label}", name, times[who])
    yield Figure(f"{work}: times as fast as PyNetIM's IMM", name, times["IMM"] / times["auto"], 2.5)


def pynetim_on_collaborations() -> Iterator[Figure]:
    local = DATA / "snap" / "ca-GrQc.txt.gz"
    graph = nc.read(local) if local.exists() else nc.datasets.load("ca-grqc")
    return _beside_pynetim("ca-GrQc", graph)


def pynetim_on_heavy_tails() -> Iterator[Figure]:
    return _beside_pynetim("heavy-tailed, 10⁵", heavy_tailed(10**5))


def _seconds_and_megabytes(
    build: Callable[[int], ig.Graph], n: int, thresholds: nc.Uniform, method: str
) -> tuple[float, float]:
    """Return the CPU time of a call, and the peak memory of the whole process, on Linux."""
    graph = build(n)
    select = partial(nc.select_initiators, method=method, rng=1, workers=1, progress=False)
    select(ig.Graph.Ring(10), thresholds, 1)  # loads what is imported on first use
    start = time.process_time()
    select(graph, thresholds, 10)
    seconds, status = time.process_time() - start, Path("/proc/self/status").read_text()
    return seconds, int(status.partition("VmHWM:")[2].split()[0]) * 1024 / 1e6


def growth() -> Iterator[Figure]:
    cases = {
        "G(n, 4n)": (sparse_random, nc.IndependentCascade(0.01), "auto", 500),
        "lattice": (lattice, nc.Uniform(), "auto", np.inf),
        "star": (ig.Graph.Star, nc.Uniform(), "ldag", np.inf),
        "heavy-tailed": (heavy_tailed, nc.Uniform(), "ldag", np.inf),
    }
    fresh = {"mp_context": multiprocessing.get_context("spawn"), "max_tasks_per_child": 1}
    with ProcessPoolExecutor(1, **fresh) as pool:
        for name, (build, thresholds, method, most) in cases.items():
            (small, _), (large, peak) = (
                pool.submit(_seconds_and_megabytes, build, n, thresholds, method).result()
                for n in (5000, 50_000)
            )
            work, graph = f"10 initiators, {thresholds!r}, {method}", f"{name}, 50,000"
            yield Figure(f"{work}: CPU seconds", graph, large)
            yield Figure(f"{work}: over those for 5,000 nodes", graph, large / small, at_most=20)
            yield Figure(f"{work}: peak MB", graph, peak, at_most=most)


BENCHMARKS = [pynetim_on_collaborations, pynetim_on_heavy_tails, growth]
