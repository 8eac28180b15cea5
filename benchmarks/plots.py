"""Pictures of large networks, from the graph to the finished file."""

import io
import tempfile
from collections.abc import Iterator
from pathlib import Path

import matplotlib.pyplot as plt
import pandas as pd

import netcascade as nc
from benchmarks.harness import Figure, facebook, random_graph, seconds


def network() -> Iterator[Figure]:
    graph = random_graph(50_000)
    degree = pd.Series(graph.degree(), name="degree")
    (time,) = seconds(
        lambda: nc.plot.network(graph, degree).figure.savefig(io.BytesIO()), repeats=1
    )
    plt.close("all")
    yield Figure("lay out and draw: seconds", "G(5·10⁴)", time, at_most=10)


def animation() -> Iterator[Figure]:
    cascade = nc.cascade(facebook(), nc.Uniform(), p=0.05, update="asynchronous", rng=1)
    (time,) = seconds(lambda: nc.plot.animation(cascade).to_jshtml(), repeats=1)
    plt.close("all")
    yield Figure("a player of 50 frames: seconds", "Facebook", time, at_most=15)


def explorer() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "page.html")
        (time,) = seconds(lambda: nc.plot.explorer(facebook()).save(path), repeats=1)
        yield Figure("explorer: seconds", "Facebook", time, at_most=60)
        size = path.stat().st_size / 1e6
        yield Figure("explorer: MB, with Bokeh's script", "Facebook", size, at_most=5)


BENCHMARKS = [network, animation, explorer]
