"""Random streams: one seed for a call, and an independent stream for each use of it."""

import hashlib
import random
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeAlias

import igraph as ig
import numpy as np

from netcascade._base.arguments import signature_of

Rng: TypeAlias = int | np.random.Generator | None

STREAMS_VERSION = 1
"""Raise this whenever a seed gives other draws, or a job other summaries, than it did.

A checkpoint is resumed only under the number that it was written with.
"""

SEED_PARAMETERS = ("rng", "seed", "random_state")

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


def call_seeded(
    function: Callable[..., Any], rng: np.random.Generator, /, *args: Any, **kwargs: Any
) -> tuple[Any, bool]:
    """Call a user's function so that it draws the same each time, and tell whether it may draw.

    Use it under `seeded_igraph`, whose lock also guards the global generators. Those are seeded,
    and put back afterwards. A parameter ``rng`` gets the generator; ``seed`` or ``random_state``,
    an integer.
    """
    seed, free = int(rng.integers(2**32)), parameters_of(function)[len(args) :]
    seeds = {name: rng if name == "rng" else seed for name in SEED_PARAMETERS if name in free}
    python_state, numpy_state = random.getstate(), np.random.get_state()  # noqa: NPY002
    random.seed(seed)
    np.random.seed(seed)  # noqa: NPY002
    try:
        before = _states()
        return function(*args, **kwargs | seeds), bool(seeds) or _states() != before
    finally:
        random.setstate(python_state)
        np.random.set_state(numpy_state)  # noqa: NPY002


def _states() -> list[Any]:
    _, keys, *position = np.random.get_state()  # noqa: NPY002
    return [random.getstate(), _igraph_generators.current.getstate(), list(keys[:2]), position]


def parameters_of(function: Callable[..., Any]) -> list[str]:
    """Return the names of a function's parameters; none if it is written in C and does not tell."""
    try:
        return list(signature_of(function).parameters)
    except (TypeError, ValueError):
        return []
