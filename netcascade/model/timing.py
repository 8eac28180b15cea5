"""How a cascade unfolds in time."""

import math
from dataclasses import dataclass
from typing import Literal, TypeAlias, get_args

from netcascade._base.arguments import check_choice, check_float, check_int

Update: TypeAlias = Literal["synchronous", "asynchronous"]

_MAX_STEPS = 2**31 - 2
_LEAST_CHANCE = 1e-12  # with longer waits, doubles no longer tell one step from the next


@dataclass(frozen=True, kw_only=True)
class Timing:
    """The options of time, checked. Each field has the name of its argument."""

    update: Update = "synchronous"
    spontaneous: float = 0.0
    noise: float = 0.0
    promptness: float = 1.0
    steps: int | None = None

    def __post_init__(self) -> None:
        check_choice("update", self.update, get_args(Update))
        vars(self)["spontaneous"] = check_float("spontaneous", self.spontaneous, 0, 1)
        for name in ("noise", "promptness"):
            vars(self)[name] = chance = check_float(name, getattr(self, name), 0, 1)
            if 0 < chance < _LEAST_CHANCE:
                raise ValueError(f"{name}={chance:g} must be 0, or at least {_LEAST_CHANCE:g}.")
        if self.steps is not None:
            vars(self)["steps"] = check_int("steps", self.steps, 0, _MAX_STEPS)
        if not (self.promptness or self.noise or self.spontaneous):
            raise ValueError("With promptness=0 nobody would ever adopt; add noise= or raise it.")

    def require_end(self) -> None:
        """Refuse a cascade whose end is known beforehand."""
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
    def is_random(self) -> bool:
        """Whether the same thresholds and initiators can give other steps."""
        return self.asynchronous or bool(self.spontaneous or self.noise) or self.promptness < 1

    @property
    def likely_rows(self) -> int:
        """About the fewest steps that a table follows a cascade for, step 0 included."""
        longest_wait = 1 / min(filter(None, (self.noise, self.promptness)), default=1)
        return int(min(self.horizon, math.inf if self.spontaneous else longest_wait)) + 1
