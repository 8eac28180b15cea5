"""Temporal cascades take time in proportion to their contacts, whatever the window."""

import math
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

import netcascade as nc
from benchmarks.harness import Figure, facebook, seconds

REPLICATES = 50
SMALL, LARGE = 100_000, 1_600_000


def contacts(count: int) -> pd.DataFrame:
    """Return contacts along random edges of the Facebook graph, four a second on average."""
    rng, edges = np.random.default_rng(1), np.array(facebook().get_edgelist())
    table = pd.DataFrame(edges[rng.integers(len(edges), size=count)], columns=["source", "target"])
    return table.assign(time=rng.integers(count // 4, size=count))


def simulate(table: pd.DataFrame, window: float = 10_000, **options: Any) -> Any:
    one_worker = {"replicates": REPLICATES, "workers": 1, "rng": 1, "progress": False}
    thresholds = nc.TruncatedNormal(0.5, 0.2)
    return nc.temporal_cascade(table, thresholds, 0.05, window=window, **one_worker, **options)


def linear_time() -> Iterator[Figure]:
    small, large = contacts(SMALL), contacts(LARGE)
    for work, options in [("temporal", {}), ("with shuffled times", {"compare_shuffled": True})]:
        few, many = seconds(*(partial(simulate, table, **options) for table in (small, large)))
        each = many / LARGE
        yield Figure(f"{work}: ns a contact and replicate", "Facebook", each / REPLICATES * 1e9)
        scaling = f"{work}: time a contact, at {LARGE // SMALL} times the contacts"
        # Shuffling reads the contacts in random order, which is slower once they outgrow a cache.
        yield Figure(scaling, "Facebook", each / (few / SMALL), at_most=2 if options else 1.5)


def any_window() -> Iterator[Figure]:
    table = contacts(4 * SMALL)
    short, *longer = seconds(*(partial(simulate, table, w) for w in (10, 10_000, math.inf)))
    for name, time in zip(("1,000 times as long", "without end"), longer, strict=True):
        yield Figure(f"temporal: time for a window {name}", "Facebook", time / short, at_most=1.5)


BENCHMARKS = [linear_time, any_window]
