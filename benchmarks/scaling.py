"""More workers, more edges, Dask and checkpoints; and memory on a large graph."""

import math
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import netcascade as nc
from benchmarks.harness import Figure, P, facebook, gather_growth, seconds

THRESHOLDS = nc.TruncatedNormal(0.5, 0.2)
LARGE = 10**6, 20  # nodes and mean degree
GROWTH = 10**6, 10**7  # nodes


def sweep_lasting(duration: float, network: Any, workers: int) -> Callable[..., Any]:
    """Return a sweep with enough replicates to take about that many seconds."""
    call, replicates = partial(nc.sweep, network, THRESHOLDS, P, rng=1, progress=False), 16
    while (time := seconds(partial(call, replicates=replicates, workers=1), repeats=1)[0]) < 1:
        replicates *= 4
    return partial(call, replicates=math.ceil(replicates * workers * duration / time))


def networks() -> dict[str, Any]:
    return {"Facebook": facebook(), "ensemble G(10⁴)": nc.ErdosRenyi(10**4, 10)}


def two_workers() -> Iterator[Figure]:
    for name, network in networks().items():
        call = sweep_lasting(20, network, workers=1)
        one, two = seconds(partial(call, workers=1), partial(call, workers=2), repeats=1)
        # On an ensemble, threads wait for Python's lock, and processes take over a second to start.
        least = 1.7 if name == "Facebook" else 1.45
        yield Figure("two workers: times as fast as one", name, one / two, least)


def dask() -> Iterator[Figure]:
    from distributed import Client

    options = {"n_workers": 2, "threads_per_worker": 1, "dashboard_address": "127.0.0.1:0"}
    for name, network in networks().items():
        call = sweep_lasting(30, network, workers=2)
        (local,) = seconds(partial(call, workers=2), repeats=1)
        with Client(host="127.0.0.1", **options) as client:
            (remote,) = seconds(partial(call, workers=client), repeats=1)
        yield Figure("two Dask workers: time over two local", name, remote / local, at_most=1.35)


def checkpoints() -> Iterator[Figure]:
    call = sweep_lasting(10, facebook(), workers=2)
    with tempfile.TemporaryDirectory() as folder:
        saving = partial(call, workers=2, checkpoint=Path(folder, "run.npz"))
        plain, saved = seconds(partial(call, workers=2), saving, repeats=1)
    yield Figure("with a checkpoint: time over without", "Facebook", saved / plain)


def more_edges() -> Iterator[Figure]:
    """Compare with a gather of one item for each node, since nodes are what is read at random."""
    graphs = [nc.ErdosRenyi(n, 10).sample(rng=1) for n in GROWTH]
    gather, name = gather_growth(*GROWTH), f"G({GROWTH[1]:,})"
    yield Figure("random gather: time for ten times the nodes", name, gather)
    options = {"workers": 1, "rng": 1, "progress": False}
    for work, call in [
        ("sweep", partial(nc.sweep, thresholds=nc.Uniform(), p=P, replicates=64, **options)),
        ("response", partial(nc.response, thresholds=nc.Uniform(), replicates=16, **options)),
    ]:
        small, large = seconds(*(partial(call, graph) for graph in graphs), repeats=1)
        yield Figure(f"{work}: time for ten times the edges", name, large / small)
        yield Figure("the same, over the gather's", name, large / small / gather, at_most=1.5)


# Each analysis gets a process of its own, whose peak is reset once igraph's graph stands.
MEASURE = """
import ctypes, re, time, netcascade as nc
from pathlib import Path

def resident(field):
    return 1024 * int(re.search(field + r":\\s+(\\d+)", Path("/proc/self/status").read_text())[1])

graph, options = nc.ErdosRenyi(*{size}).sample(rng=1), dict(replicates={replicates}, workers=2)
ctypes.CDLL(None).malloc_trim(0)
Path("/proc/self/clear_refs").write_text("5")
before = resident("VmRSS")
nc.{call}
peak, graph = resident("VmHWM") - before, nc.prepare(graph)
start = time.process_time()
nc.{call}
print(peak, time.process_time() - start)
"""


def large_graph() -> Iterator[Figure]:
    """Needs Linux."""
    n, z = LARGE
    edges, allowed = n * z // 2, 40 * n * z // 2 + 300 * n * 2
    for call, replicates in [
        ("sweep(graph, nc.Uniform(), 0.15, **options)", 256),
        ("response(graph, nc.Uniform(), **options)", 32),
        ("cascade_centrality(graph, **options)", 128),
    ]:
        script = MEASURE.format(size=LARGE, replicates=replicates, call=call)
        output = subprocess.run([sys.executable, "-c", script], capture_output=True, check=True)
        (peak, time), work = map(float, output.stdout.split()), call.partition("(")[0]
        name = "10⁷ edges"
        yield Figure(f"{work}: peak bytes an edge", name, peak / edges, at_most=allowed / edges)
        yield Figure(f"{work}: CPU ms a replicate", name, time / replicates * 1e3)


BENCHMARKS = [two_workers, dask, checkpoints, more_edges, large_graph]
