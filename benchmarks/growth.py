"""How the CPU time of every public analysis grows from one size of graph to ten times that.

Analyses are found by their first parameter, so a new one is measured without being listed. Each
runs with its defaults, in a forked process under caps on memory and time. One that reaches a cap
grows infinitely, and what stopped it is named.
"""

import inspect
import math
import multiprocessing
import os
import resource
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from multiprocessing.connection import Connection

import igraph as ig
import numpy as np
import pandas as pd

import netcascade as nc
from benchmarks.harness import Figure
from netcascade._base.streams import seeded_igraph

NODES = int(os.environ.get("NETCASCADE_GROWTH_NODES", "1000"))  # of the smaller graph
MOST_SECONDS = int(os.environ.get("NETCASCADE_GROWTH_SECONDS", "30"))
MOST_BYTES = 4 * 10**9
MOST_GROWTH = 20
NOISE_SECONDS = 0.025  # a shorter time counts as this
WARM_UP_NODES = 100

Analysis = Callable[..., object]

SHAPES: dict[str, Callable[[int], ig.Graph]] = {
    "star": ig.Graph.Star,
    "path": lambda n: ig.Graph.Ring(n, circular=False),
    "lattice": lambda n: ig.Graph.Lattice([round(n**0.5)] * 2, circular=False),
    "hubs": lambda n: ig.Graph.Random_Bipartite(20, n - 20, m=4 * n),
    "heavy-tailed": lambda n: ig.Graph.Static_Power_Law(
        n, 4 * n, 2.1, finite_size_correction=False
    ),
    "tiny components": lambda n: (ig.Graph.Full(3) + ig.Graph.Full(2)) * (n // 5),
}

# These are quadratic by nature, so they run on smaller graphs, and may grow a hundredfold.
QUADRATIC = {
    "community_summary": {"heavy-tailed", "tiny components"},  # its reach, between all communities
    "complex_centrality": {"hubs", "heavy-tailed"},  # distances within each node's own cascade
    "describe": set(SHAPES),  # distances between all nodes, which larger graphs only sample
}


def contacts(graph: ig.Graph) -> pd.DataFrame:
    table = pd.DataFrame(graph.get_edgelist(), columns=["source", "target"])
    return table.assign(time=np.random.default_rng(1).integers(100, size=len(table)))


def adoption_steps(graph: ig.Graph) -> dict[int, int]:
    steps = np.random.default_rng(1).integers(10, size=graph.vcount() // 2)
    return dict(enumerate(steps.tolist()))


# A value for each parameter that some analysis has no default for.
ARGUMENTS: dict[str, Callable[[ig.Graph], object]] = {
    "graph": lambda graph: graph,
    "network": lambda graph: graph,
    "contacts": contacts,
    "adoptions": adoption_steps,
    "table": lambda graph: pd.DataFrame({"value": graph.degree()}),
    "by": lambda graph: np.arange(graph.vcount()) % 4,
    "thresholds": lambda _: nc.TruncatedNormal(0.4, 0.2),
    "p": lambda _: 0.1,
    "dp": lambda _: [0.02, 0.04],
    "budget": lambda _: 10,
    "window": lambda _: 10,
    "cuts": lambda _: 6,
    "horizon": lambda _: 2,
    "initiators": lambda _: [0],
    "nodes": lambda _: [0],
}


def analyses() -> dict[str, Analysis]:
    """Return the public functions that start from a graph or from contacts."""
    return {
        prefix + name: function
        for prefix, module in (("", nc), ("theory.", nc.theory))
        for name in module.__all__
        if inspect.isfunction(function := getattr(module, name))
        and next(iter(inspect.signature(function).parameters)) in ("graph", "network", "contacts")
    }


def arguments_for(analysis: Analysis, graph: ig.Graph) -> dict[str, object]:
    """Give what is required, a way to start, a seed and one worker."""
    parameters = inspect.signature(analysis).parameters
    needed = [
        name
        for name, one in parameters.items()
        if name in ("p", "dp") or (one.default is one.empty and one.kind is not one.VAR_KEYWORD)
    ]
    fixed: dict[str, object] = {name: 1 for name in ("rng", "workers") if name in parameters}
    if analysis is nc.target_set:  # it takes no distribution
        fixed["thresholds"] = 0.4
    if analysis.__module__.startswith("netcascade.theory") and "network" in parameters:
        fixed["network"] = nc.Rewired(graph)
    return {name: ARGUMENTS[name](graph) for name in needed} | fixed


@cache
def graph_of(shape: str, n: int) -> ig.Graph:
    with seeded_igraph(1):
        return SHAPES[shape](n)


def time_under_caps(analysis: Analysis, graph: ig.Graph, answer: Connection) -> None:
    resource.setrlimit(resource.RLIMIT_AS, (MOST_BYTES, MOST_BYTES))
    resource.setrlimit(resource.RLIMIT_CPU, (MOST_SECONDS, MOST_SECONDS))
    arguments, start = arguments_for(analysis, graph), time.process_time()
    try:
        analysis(**arguments)
    except (MemoryError, ValueError) as error:
        answer.send((math.inf, f"{type(error).__name__}: {error}"))
    else:
        answer.send((time.process_time() - start, ""))


def cpu_seconds(analysis: Analysis, graph: ig.Graph) -> tuple[float, str]:
    """Return the time of a call, or infinity and what stopped it."""
    context = multiprocessing.get_context("fork")
    receiver, sender = context.Pipe(duplex=False)
    process = context.Process(target=time_under_caps, args=(analysis, graph, sender))
    process.start()
    process.join()
    if receiver.poll():
        return receiver.recv()
    return math.inf, f"exit code {process.exitcode}, with {MOST_SECONDS} s allowed"


def growth_of(name: str, analysis: Analysis) -> Callable[[], Iterator[Figure]]:
    """Make the benchmark of one analysis, which ``python -m benchmarks growth.NAME`` runs."""

    def benchmark() -> Iterator[Figure]:
        with warnings.catch_warnings(action="ignore"):
            # What the first call imports would otherwise count in every process.
            with suppress(ValueError):  # the figures name it
                analysis(**arguments_for(analysis, graph_of("lattice", WARM_UP_NODES)))
            for shape in SHAPES:
                slack = 10 if shape in QUADRATIC.get(name, ()) else 1
                n = NODES // slack
                small, stopped = cpu_seconds(analysis, graph_of(shape, n))
                large = math.inf
                if not stopped:
                    large, stopped = cpu_seconds(analysis, graph_of(shape, 10 * n))
                growth = math.inf if stopped else large / max(small, NOISE_SECONDS)
                work = f"{name}: growth from {small:.2g} s {stopped}".strip()
                yield Figure(work, f"{shape}, {n:,} × 10", growth, at_most=MOST_GROWTH * slack)

    benchmark.__name__ = name
    return benchmark


BENCHMARKS = [growth_of(name, analysis) for name, analysis in analyses().items()]
