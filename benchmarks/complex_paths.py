"""Complex centrality beside a loop over `nc.cascade` and igraph's distances, with one worker."""

from collections.abc import Iterator
from functools import partial

import numpy as np

import netcascade as nc
from benchmarks.harness import Figure, facebook, seconds

SAMPLE = 150  # nodes of the loop, whose time is scaled up to all


def loop(need: int) -> None:
    graph, rng = facebook(), np.random.default_rng(1)
    prepared = nc.prepare(graph)
    for node in rng.choice(graph.vcount(), SAMPLE, replace=False).tolist():
        starters = graph.vs[[node, *rng.permutation(graph.neighbors(node))[: need - 1].tolist()]]
        adopted = nc.cascade(prepared, nc.Count(need), initiators=starters).nodes["adopted"]
        graph.induced_subgraph(np.flatnonzero(adopted)).distances(starters[0]["name"])


def against_a_loop() -> Iterator[Figure]:
    """Both sides make one draw for each node, which is the least that our draws can share."""
    for need in (2, 3):
        ours = partial(nc.complex_centrality, facebook(), nc.Count(need), workers=1, rng=1)
        theirs, one = seconds(partial(loop, need), partial(ours, replicates=1), repeats=3)
        ratio = theirs * facebook().vcount() / SAMPLE / one
        yield Figure(f"Count({need}), one draw: times as fast as the loop", "Facebook", ratio, 20)
        yield Figure(f"Count({need}), 100 draws: seconds", "Facebook", *seconds(ours, repeats=1))


BENCHMARKS = [against_a_loop]
