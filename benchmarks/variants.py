"""What lasting adoption and layers cost beside the plain calls, with one worker."""

from collections.abc import Iterator
from functools import partial

import numpy as np

import netcascade as nc
from benchmarks.harness import Figure, P, facebook, random_graph, seconds

NORMAL = nc.TruncatedNormal(0.5, 0.2)
OPTIONS = {"workers": 1, "rng": 1, "progress": False}


def lasting() -> Iterator[Figure]:
    for name, graph in {"Facebook": facebook(), "G(10⁴)": random_graph(10**4)}.items():
        graph, rng = graph.copy(), np.random.default_rng(1)
        graph.es["weight"] = rng.random(graph.ecount())
        call, first = (nc.prepare(graph), NORMAL), rng.random(graph.vcount()) < P
        weighted = {"rule": nc.Rule(weights="weight"), "replicates": 200} | OPTIONS
        calls = {
            "sweep": partial(nc.sweep, *call, P, **OPTIONS),
            "sweep, 10 values of p": partial(
                nc.sweep, *call, np.linspace(0.03, 0.3, 10), **OPTIONS
            ),
            "sweep, 50 values of p": partial(nc.sweep, *call, np.linspace(0, 0.3, 50), **OPTIONS),
            "sweep, weights": partial(nc.sweep, *call, P, **weighted),
            "spread": partial(nc.spread, *call, first, **OPTIONS),
            "spread, weights": partial(nc.spread, *call, first, **weighted),
            "cascade": partial(nc.cascade, *call, P, rng=1),
        }
        for work, plain in calls.items():
            ours, theirs = seconds(partial(plain, lasting=True), plain)
            # With many p the plain call crosses each arc once, and the release all of them again.
            most = 2.5 if "50 values" in work else 2
            yield Figure(f"{work}: lasting, over plain", name, ours / theirs, at_most=most)


def layers() -> Iterator[Figure]:
    """Split the edges into two layers. With a deadline and few replicates, the queue runs."""
    for name, graph in {"Facebook": facebook(), "G(10⁵)": random_graph(10**5)}.items():
        halves = {i: graph.subgraph_edges(graph.es[i::2], delete_vertices=False) for i in (0, 1)}
        run = partial(nc.sweep, thresholds=NORMAL, p=0.4, steps=1000, replicates=15, **OPTIONS)
        for combine in ("any", "all"):
            networks = nc.Layers(halves, combine), nc.prepare(graph)
            ours, queue = seconds(*(partial(run, network) for network in networks))
            work = f"two layers, {combine}: times the queue on their union"
            yield Figure(work, name, ours / queue, at_most=2)


BENCHMARKS = [lasting, layers]
