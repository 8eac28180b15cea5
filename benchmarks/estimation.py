"""A fit to a survey takes seconds, and one to a large log takes time in proportion to it."""

import warnings
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

import netcascade as nc
from benchmarks.harness import DATA, Figure, seconds

TIMING: dict[str, Any] = {"promptness": 0.5, "spontaneous": 0.02, "steps": 10}


def observed(n: int) -> tuple[nc.PreparedGraph, Any]:
    graph = nc.prepare(nc.ErdosRenyi(n, 6).sample(rng=1))
    return graph, nc.cascade(graph, nc.TruncatedNormal(0.5, 0.2), 0.02, **TIMING, rng=1)


def fit(graph: nc.PreparedGraph, steps: Any, **options: Any) -> nc.ThresholdEstimate:
    with warnings.catch_warnings(action="ignore", category=nc.DataWarning):
        return nc.estimate_thresholds(graph, steps, progress=False, **options)


def survey() -> Iterator[Figure]:
    graph, steps = observed(1000)
    one_worker: dict[str, Any] = {"rng": 1, "workers": 1, "progress": False}
    coin_flips, fitted = np.random.default_rng(1).geometric(0.1, 1000), fit(graph, steps)
    work = {
        "fit": (partial(fit, graph, steps), 2),
        "fit to coin flips": (partial(fit, graph, coin_flips), 5),
        "contagion_test": (partial(nc.contagion_test, graph, steps, **one_worker), 1),
        "forecast of 3 steps": (partial(fitted.forecast, 3, **one_worker), 5),
        "choice of 10 initiators": (partial(fitted.select_initiators, 10, 5, **one_worker), 60),
    }
    for name, (call, most) in work.items():
        yield Figure(f"{name}: seconds", "G(10³)", seconds(call, repeats=3)[0], at_most=most)


def linear_time() -> Iterator[Figure]:
    """Allow for a large array being slower to read at random."""
    logs = {n: observed(n) for n in (10**5, 10**6)}
    for name, size in ("detected groups", None), ("a group for each 200 nodes", 200):
        calls = (
            partial(fit, *log, outside_by=size and np.arange(n) // size) for n, log in logs.items()
        )
        small, large = seconds(*calls, repeats=1)
        yield Figure(f"fit, {name}: seconds", "G(10⁶)", large)
        yield Figure(
            "the same: time a node, over that at 10⁵", "G(10⁶)", large / small / 10, at_most=2
        )


def policies() -> Iterator[Figure]:
    graph = nc.read(DATA / "diffusion" / "state-borders.csv")
    log = nc.read_table(DATA / "diffusion" / "state-policies.csv")
    call = partial(nc.backtest, graph, log, [4, 8, 12], 3, cascades="policy", until=15, rng=1)
    yield Figure("backtest: seconds", "455 policies", seconds(call, repeats=1)[0], at_most=60)


BENCHMARKS = [survey, linear_time, policies]
