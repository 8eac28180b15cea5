"""Random streams: one seed for a call, and an independent stream for each use of it."""

import hashlib
import random
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TypeAlias

import igraph as ig
import numpy as np

Rng: TypeAlias = int | np.random.Generator | None

STREAMS_VERSION = 1
"""Raise this whenever a seed gives other draws, or a job other summaries, than it did.

A checkpoint is resumed only under the number that it was written with.
"""

_igraph_lock = threading.RLock()
_igraph_generators = threading.local()


def as_seed(rng: Rng) -> int:
    """Return the integer that, passed as ``rng``, repeats a call."""
    if isinstance(rng, int | np.integer) and not isinstance(rng, bool):
        if rng < 0:
            raise ValueError(f"rng={rng} is negative; a seed is an integer from 0 up.")
        return int(rng)
    if rng is None or isinstance(rng, np.random.Generator):
        # 53 bits survive JSON readers and spreadsheets, which hold numbers as doubles.
        return int(np.random.default_rng(rng).integers(2**53))
    raise TypeError(f"rng must be None, an integer or a numpy.random.Generator, not {rng!r}.")


def substream(seed: int, *keys: str | int) -> int:
    """Derive a 64-bit seed that is independent of the one for any other keys."""
    text = "\0".join(map(str, (seed, *keys))).encode(errors="backslashreplace")
    return int.from_bytes(hashlib.blake2b(text, digest_size=8).digest(), "little")


@contextmanager
def seeded_igraph(seed: int) -> Iterator[None]:
    """Make igraph draw from a private generator, and leave Python's global one untouched."""
    with _igraph_lock:
        # igraph cannot tell which generator it has, so nested uses keep track themselves.
        outer = getattr(_igraph_generators, "current", random)
        _igraph_generators.current = random.Random(seed)
        ig.set_random_number_generator(_igraph_generators.current)
        try:
            yield
        finally:
            _igraph_generators.current = outer
            ig.set_random_number_generator(outer)
