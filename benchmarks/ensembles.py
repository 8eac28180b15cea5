"""What a fresh graph for each replicate costs."""

from collections.abc import Iterator
from functools import partial

from scipy import stats

import netcascade as nc
from benchmarks.harness import Figure, P, facebook, seconds

N, Z, THRESHOLDS = 10**4, 10, nc.TruncatedNormal(0.5, 0.2)
RUN = {"workers": 1, "rng": 1, "progress": False}


def fresh_graphs() -> Iterator[Figure]:
    response = partial(nc.response, thresholds=THRESHOLDS, replicates=500, **RUN)
    for name, ensemble in ("Erdős–Rényi", nc.ErdosRenyi(N, Z)), ("scale-free", nc.ScaleFree(N, Z)):
        fresh, fixed = seconds(partial(response, ensemble), partial(response, ensemble.sample(1)))
        work = "response: a graph for each replicate, over one graph"
        yield Figure(work, name, fresh / fixed, at_most=6)


def rewiring() -> Iterator[Figure]:
    graph, replicates = facebook(), 20
    ours, igraphs = seconds(
        partial(nc.sweep, nc.Rewired(graph), THRESHOLDS, P, replicates=replicates, **RUN),
        partial(graph.copy().rewire, 10 * graph.ecount()),
    )
    work = "a replicate on Rewired: times as fast as igraph's rewire"
    yield Figure(work, "Facebook", igraphs / ours * replicates, at_least=5)


def structured_graphs() -> Iterator[Figure]:
    ensembles = {
        "directed Erdős–Rényi": nc.ErdosRenyi(N, Z, directed=True),
        "configuration": nc.ConfigurationModel(N, stats.poisson(Z)),
        "small world": nc.SmallWorld(N, Z, 0.1),
        "planted partition": nc.PlantedPartition(N, Z, 0.2),
        "clustered": nc.Clustered(N, Z, 0.5),
    }
    # With one initiator that convinces nobody, a replicate is little more than its graph.
    sweep = partial(nc.sweep, thresholds=nc.Count(2), initiator_count=1, replicates=200, **RUN)
    plain, *times = seconds(
        *(partial(sweep, e) for e in (nc.ErdosRenyi(N, Z), *ensembles.values()))
    )
    for name, time in zip(ensembles, times, strict=True):
        yield Figure("drawing a graph, over Erdős–Rényi", name, time / plain, at_most=2)


BENCHMARKS = [fresh_graphs, rewiring, structured_graphs]
