"""How a cascade unfolds in time."""

import math
from dataclasses import dataclass
from typing import Literal, TypeAlias, get_args

from netcascade._base.arguments import one_of, real, whole

Update: TypeAlias = Literal["synchronous", "asynchronous"]

_MAX_STEPS = 2**31 - 2


@dataclass(frozen=True, kw_only=True)
class Timing:
    """The options of time, checked. Each field has the name of its argument."""

    update: Update = "synchronous"
    spontaneous: float = 0.0
    steps: int | None = None

    def __post_init__(self) -> None:
        one_of("update", self.update, get_args(Update))
        vars(self).update(
            spontaneous=real("spontaneous", self.spontaneous, 0, 1),
            steps=None if self.steps is None else whole("steps", self.steps, 0, _MAX_STEPS),
        )
        if self.spontaneous and self.steps is None:
            raise ValueError(
                "With spontaneous= everyone adopts in the end, so say with steps= when to stop."
            )

    @property
    def asynchronous(self) -> bool:
        """Whether nodes look at their neighbours at random moments."""
        return self.update == "asynchronous"

    @property
    def horizon(self) -> float:
        """The last step, which may be infinite."""
        return math.inf if self.steps is None else self.steps

    @property
    def least_rows(self) -> int:
        """The fewest steps that a cascade is followed for, step 0 included."""
        return 1 + (self.steps or 0) * bool(self.spontaneous)
