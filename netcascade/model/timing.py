"""How a cascade unfolds in time."""

import math
from typing import NamedTuple, Self

from netcascade._base.arguments import real, whole
from netcascade._base.errors import unknown_choice

_UPDATES = ("synchronous", "asynchronous")
_MAX_STEPS = 2**31 - 2


class Timing(NamedTuple):
    """The options ``update``, ``spontaneous`` and ``steps``, as the queue kernel takes them."""

    asynchronous: bool = False
    spontaneous: float = 0.0
    horizon: float = math.inf

    @classmethod
    def of(cls, update: str, spontaneous: float, steps: int | None) -> Self:
        """Check the options."""
        if not isinstance(update, str) or update not in _UPDATES:
            raise unknown_choice("update", update, _UPDATES)
        chance = real("spontaneous", spontaneous, 0, 1)
        if chance and steps is None:
            raise ValueError(
                "With spontaneous= everyone adopts in the end, so say with steps= when to stop."
            )
        horizon = math.inf if steps is None else whole("steps", steps, 0, _MAX_STEPS)
        return cls(update == "asynchronous", chance, horizon)
