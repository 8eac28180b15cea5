"""Reading an edge list: time against igraph's Read_Ncol, and peak memory for each edge."""

import math
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import igraph as ig
import numpy as np
import pandas as pd

import netcascade as nc
from benchmarks.harness import REPEATS, Figure, seconds

KINDS = "integer ids", "text ids", "integer ids and weights"

# Linux's own record of the peak starts afresh in a new program, unlike that of getrusage.
PEAK_BYTES = """
import sys, netcascade as nc
def peak():
    with open("/proc/self/status") as status:
        return next(int(line.split()[1]) * 1024 for line in status if line.startswith("VmHWM"))
function = getattr(nc, sys.argv[1])
before = peak()
function(sys.argv[2])
print(peak() - before)
"""


def million_edges() -> Iterator[Figure]:
    for kind in KINDS:
        yield from _measure(10**6, "10⁶ edges", kind, REPEATS)


def ten_million_edges() -> Iterator[Figure]:
    yield from _measure(10**7, "10⁷ edges", "integer ids", repeats=min(REPEATS, 3))


def _measure(edges: int, size: str, kind: str, repeats: int) -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        path = str(Path(folder, "edges.txt"))
        write_edges(path, edges, kind)
        ours, theirs = seconds(
            lambda: nc.read(path), lambda: ig.Graph.Read_Ncol(path, directed=False), repeats=repeats
        )
        yield Figure(f"read, {kind}: seconds", size, ours)
        yield Figure(f"read, {kind}: time over Read_Ncol's", size, ours / theirs, at_most=1.5)
        if sys.platform == "linux":
            for function, target in (("read", 200), ("prepare", math.inf)):
                command = [sys.executable, "-c", PEAK_BYTES, function, path]
                peak = int(subprocess.check_output(command)) / edges
                yield Figure(f"{function}, {kind}: peak bytes an edge", size, peak, at_most=target)


def write_edges(path: str, edges: int, kind: str) -> None:
    """Write a simple random graph of mean degree 10, with its rows in random order."""
    rng, n = np.random.default_rng(1), edges // 5
    # Steps of less than half the way round a ring give each pair of nodes one number.
    steps, sources = np.divmod(rng.choice(n * (n // 2 - 1), edges, replace=False), n)
    table = pd.DataFrame({"source": sources, "target": (sources + steps + 1) % n})
    if "text" in kind:
        table = "user" + table.astype(str)
    if "weights" in kind:
        table["weight"] = rng.random(edges).round(6)
    table.to_csv(path, sep=" ", header=False, index=False)


BENCHMARKS = [million_edges, ten_million_edges]
