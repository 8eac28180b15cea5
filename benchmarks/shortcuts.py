"""What caches and special kernels gain: the time without each, over the time with it."""

from collections.abc import Callable, Iterator
from functools import partial
from unittest import mock

import igraph as ig

import netcascade as nc
from benchmarks.harness import Figure, P, facebook, seconds
from netcascade.model import compile_tables, hub_sets, kernels
from netcascade.model.live_arcs import Shape

NORMAL = nc.TruncatedNormal(0.5, 0.2)


def gain(call: Callable[[], object], module: object, name: str, value: object = 0) -> float:
    def without() -> None:
        with mock.patch.object(module, name, value):
            call()

    slow, fast = seconds(without, call)
    return slow / fast


def tables_of_a_graph() -> Iterator[Figure]:
    graph = nc.prepare(facebook())

    def cascades() -> None:
        for seed in range(100):
            nc.cascade(graph, NORMAL, P, rng=seed)

    yield Figure(
        "cascades on a prepared graph",
        "Facebook",
        gain(cascades, compile_tables, "_MOST_TABLES"),
        1.5,
    )


def tables_of_an_ensemble() -> Iterator[Figure]:
    forms = nc.grid(nc.TruncatedNormal, mean=0.5, sd=[0.1, 0.15, 0.2, 0.25])
    sweep = partial(nc.sweep, nc.ErdosRenyi(1000, 10), forms, P, replicates=300, workers=1)
    yield Figure(
        "sweep on an ensemble", "G(10³)", gain(sweep, compile_tables, "_MOST_SHARED_DEGREE"), 1.2
    )


def forests() -> Iterator[Figure]:
    call = partial(nc.cascade_centrality, facebook(), replicates=2000, workers=1)
    ratio = gain(call, kernels, "has_forests", lambda _: False)
    yield Figure("cascade_centrality along live arcs", "Facebook", ratio, 1.5)


def shared_hubs() -> Iterator[Figure]:
    """Weigh the edges, since lanes would serve the neighbourhoods otherwise."""
    graph = nc.Ensemble(ig.Graph.Random_Bipartite, 20, 5000, m=20_000).sample(1)
    graph.es["weight"], options = 1.0, {"replicates": 10, "workers": 1}
    column = "neighborhood_cascade_size"
    call = partial(
        nc.node_summary, graph, NORMAL, columns=column, rule=nc.Rule(weights="weight"), **options
    )
    yield Figure(f"{column} by sets of hubs", "hubs", gain(call, hub_sets, "_MOST_HUBS"), 1.2)


def dominators() -> Iterator[Figure]:
    options = {"initiators": range(100, 4000, 400), "samples": 200, "replicates": 1, "workers": 1}
    call = partial(nc.select_blockers, facebook(), nc.Uniform(), 3, "greedy", **options)
    ratio = gain(call, Shape, "has_live_arcs", False)
    yield Figure("select_blockers by dominators", "Facebook", ratio, 1.5)


BENCHMARKS = [tables_of_a_graph, tables_of_an_ensemble, forests, shared_hubs, dominators]
