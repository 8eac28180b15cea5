"""Centrality and selection by a deadline on the Facebook graph, with defaults and one worker."""

from collections.abc import Iterator
from functools import partial

import netcascade as nc
from benchmarks.harness import Figure, facebook, seconds

OPTIONS = {"steps": 3, "workers": 1, "rng": 1, "progress": False}


def centrality() -> Iterator[Figure]:
    for name, thresholds, most in [
        ("uniform", nc.Uniform(), 10),
        ("mean 0.5, sd 0.2", nc.TruncatedNormal(0.5, 0.2), 30),
    ]:
        call = partial(nc.cascade_centrality, facebook(), thresholds, **OPTIONS)
        (time,) = seconds(call, repeats=1)
        yield Figure(f"centrality in 3 steps, {name}: seconds", "Facebook", time, at_most=most)


def selection() -> Iterator[Figure]:
    call = partial(nc.select_initiators, facebook(), nc.Uniform(), 50, **OPTIONS)
    (time,) = seconds(call)
    yield Figure("50 initiators for 3 steps, uniform: seconds", "Facebook", time, at_most=1)


BENCHMARKS = [centrality, selection]
