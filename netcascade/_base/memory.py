"""Refusing, before it starts, a request that cannot fit in memory."""

import math
import os
import sys
from contextlib import suppress
from pathlib import Path

ROW = 200
"""Bytes for each row of a labelled table, with the copies that building it takes."""

BUILT = 40
"""Bytes for each node and arc of a graph that igraph builds, with its adjacency."""

_CONTROL_GROUPS = Path("/sys/fs/cgroup")
_ALWAYS_FITS = 2**26  # bytes; less than the interpreter with its libraries takes


class TooLargeError(MemoryError, ValueError):
    """A request cannot fit. It is a bad argument too, since it was never tried."""


def capacity() -> float:
    """Return the bytes that this process may use: the machine's, or any lower limit on it."""
    if sys.platform == "win32":
        return math.inf
    import resource

    limits = [os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")]
    if (limit := resource.getrlimit(resource.RLIMIT_AS)[0]) != resource.RLIM_INFINITY:
        limits.append(limit)
    for file in _limit_files():
        with suppress(OSError, ValueError):  # there is no such file, or it says "max"
            limits.append(int(file.read_text()))
    return min(limits)


def in_use() -> int:
    """Return the bytes of `capacity` that this process has taken, or 0 where that is unknown."""
    with suppress(OSError):
        reserved, resident = map(int, Path("/proc/self/statm").read_text().split()[:2])
        import resource

        is_capped = resource.getrlimit(resource.RLIMIT_AS)[0] != resource.RLIM_INFINITY
        return (reserved if is_capped else resident) * resource.getpagesize()
    return 0


def _limit_files() -> list[Path]:
    """List where a container or a scheduler such as SLURM may have set a limit."""
    files = []
    with suppress(OSError):
        for line in Path("/proc/self/cgroup").read_text().splitlines():
            _, controller, group = line.split(":", 2)
            if controller in ("", "memory"):
                name = "memory.limit_in_bytes" if controller else "memory.max"
                own = Path(group.lstrip("/"))
                files += [_CONTROL_GROUPS / controller / at / name for at in (own, *own.parents)]
    return files


def how_many_fit(size: float) -> float:
    """Return how many times `size` bytes fit."""
    return capacity() // size if size else math.inf


def is_small(size: float) -> bool:
    """Tell whether `size` bytes fit anywhere, which spares a look at the limits."""
    return size <= _ALWAYS_FITS


def require(size: float, what: str, remedy: str) -> None:
    """Refuse `what` if its `size` in bytes cannot fit."""
    if not is_small(size) and size > (most := capacity()):
        raise TooLargeError(
            f"{what} would need about {size / 1e9:,.1f} GB of memory, but this process may use "
            f"{most / 1e9:,.1f} GB. {remedy}"
        )


def require_rows(rows: int, remedy: str = "Ask for fewer replicates.") -> None:
    """Refuse a table that cannot fit."""
    require(rows * ROW, f"A table of {rows:,} rows", remedy)
