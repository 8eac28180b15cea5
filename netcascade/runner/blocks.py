"""How many units of a job make up a block."""

import math

_WORK = 2**23  # nodes and arcs crossed in a block: some tens of milliseconds


def block_size(cost: float, *, least: int = 4, most: int = 1024, width: int = 1) -> int:
    """Return the units in a block, where each costs as much as crossing `cost` nodes and arcs.

    Short blocks spread evenly over workers, and an interruption loses little. But summing up a
    block costs about as much as a replicate, so it holds at `least` a few. A kernel that runs
    `width` units side by side gets a multiple of that.

    >>> block_size(10**5), block_size(10**5, width=64), block_size(10**9)
    (83, 128, 4)
    """
    return width * math.ceil(min(max(_WORK // cost, least), most) / width)
