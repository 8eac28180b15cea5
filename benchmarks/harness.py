"""What all benchmarks share: the clock, the graphs, the main peer and the form of a result."""

import array
import math
import os
import statistics
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path
from typing import Any

import igraph as ig
import numpy as np

import netcascade as nc

DATA = Path(os.environ.get("NETCASCADE_TEST_DATA", Path(__file__).parents[2] / "shared" / "data"))
REPEATS = int(os.environ.get("NETCASCADE_BENCH_REPEATS", "5"))
P = 0.15


@dataclass(frozen=True)
class Figure:
    """One measured value, with the bounds that are its target, if it has any."""

    work: str
    graph: str
    value: float
    at_least: float = -math.inf
    at_most: float = math.inf

    @property
    def met(self) -> bool:
        return self.at_least <= self.value <= self.at_most

    def row(self) -> str:
        bounds = (("≥", self.at_least), ("≤", self.at_most))
        target = ", ".join(f"{sign} {bound:g}" for sign, bound in bounds if math.isfinite(bound))
        value = f"{self.value:,.0f}" if abs(self.value) >= 100 else f"{self.value:.3g}"
        verdict = ("met" if self.met else "MISSED") if target else ""
        return f"| {self.work} | {self.graph} | {value} | {target} | {verdict} |"


def seconds(*calls: Callable[[], object], repeats: int = REPEATS) -> list[float]:
    """Return the median time of each call. They take turns, so a busy machine slows all alike."""
    times: list[list[float]] = [[] for _ in calls]
    for _ in range(repeats):
        for call, record in zip(calls, times, strict=True):
            start = time.perf_counter()
            call()
            record.append(time.perf_counter() - start)
    return [statistics.median(record) for record in times]


def gather_growth(small: int, large: int) -> float:
    """Return how much longer it takes to read a large array in random order than a small one.

    The sizes are numbers of 8-byte items. Once they outgrow a cache, that is more than their ratio,
    and so it is for any linear algorithm that reads at random.
    """
    rng = np.random.default_rng(1)
    arrays = [rng.permutation(size) for size in (small, large)]
    few, many = seconds(*(partial(order.take, order) for order in arrays), repeats=3)
    return many / few


@cache
def facebook() -> ig.Graph:
    local = DATA / "snap" / "facebook_combined.txt"
    return nc.read(local) if local.exists() else nc.datasets.load("facebook")


@cache
def random_graph(n: int) -> ig.Graph:
    return nc.ErdosRenyi(n, 10).sample(rng=1)


def graphs() -> dict[str, ig.Graph]:
    return {"Facebook": facebook(), "G(10⁴)": random_graph(10**4), "G(10⁵)": random_graph(10**5)}


def cynetdiff_model(graph: ig.Graph, kind: str = "LinearThresholdModel", **options: Any) -> Any:
    """Build one of CyNetDiff's models. That is not timed, unlike our own conversion."""
    from cynetdiff import models

    adjacency = nc.prepare(graph).adjacency
    starts, edges = (
        array.array("I", a.tolist()) for a in (adjacency.offsets[:-1], adjacency.targets)
    )
    return getattr(models, kind)(starts, edges, rng=1, **options)


class Cascades:
    """A peer's cascades from random initiators, which are drawn beforehand and not timed."""

    def __init__(self, graph: ig.Graph, run: Callable[[list[int]], int], count: int) -> None:
        self.n, self.run, self.count = graph.vcount(), run, count
        rng = np.random.default_rng(1)
        self.waiting = [
            rng.choice(self.n, round(P * self.n), replace=False).tolist()
            for _ in range(count * REPEATS)
        ]
        self.sizes: list[float] = []

    def __call__(self) -> None:
        """Run the next `count` of them."""
        self.sizes += [self.run(self.waiting.pop()) / self.n for _ in range(self.count)]

    def errors_from(self, table: Any) -> float:
        """Return how many combined standard errors lie between their mean and a sweep's."""
        ours, stderr = table[["cascade_size", "stderr"]].iloc[0]
        # A few cascades estimate their own spread badly, and if the models agree it is ours.
        theirs = stderr * math.sqrt(table["replicates"].iloc[0] / len(self.sizes))
        return abs(statistics.fmean(self.sizes) - ours) / math.hypot(stderr, theirs)


def cynetdiff_cascades(
    graph: ig.Graph, kind: str = "LinearThresholdModel", **options: Any
) -> Cascades:
    model = cynetdiff_model(graph, kind, **options)

    def run(initiators: list[int]) -> int:
        model.set_seeds(initiators)  # which also resets the model
        model.advance_until_completion()
        return model.get_num_activated_nodes()

    return Cascades(graph, run, count=max(10, 400_000 // graph.vcount()))
