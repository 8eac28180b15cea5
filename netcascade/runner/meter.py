"""How far kernels have come within their blocks, and a warning if the rest will take long."""

import time
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from netcascade._base.errors import warn

_TRIAL_SECONDS = 2.0  # of a run, from which its pace is judged
_LONG_SECONDS = 120.0


@dataclass(frozen=True, eq=False)
class Meter:
    """For a job whose single replicates can be slow.

    Attributes
    ----------
    advice
        Why the job can take long, and which options avoid that. Without it nothing is warned of.
    replicates
        One number, to which kernels add each fraction of a replicate that they finish. It misses
        what other processes do, and decides no result.
    """

    advice: str = ""
    replicates: NDArray[np.float64] = field(default_factory=lambda: np.zeros(1))


class Pace:
    """Follows one run of some jobs, each with any meter and the replicates that it has `left`."""

    def __init__(self, meters: Sequence[Meter | None], left: Sequence[int]) -> None:
        self.meters, self.left = [meter or Meter() for meter in meters], np.array(left)
        self.start, self.has_warned = time.monotonic(), False
        for meter in self.meters:
            meter.replicates[0] = 0

    def check(self, left: Sequence[int]) -> float:
        """Return the replicates done in this run, and warn once if the rest will take long."""
        metered = [meter.replicates[0] for meter in self.meters]
        done = np.clip(metered, self.left - left, self.left)
        if (seconds := time.monotonic() - self.start) >= _TRIAL_SECONDS:
            for meter, part, whole in zip(self.meters, done, self.left, strict=True):
                rest = seconds * (whole / part - 1) if part else 0
                if meter.advice and rest > _LONG_SECONDS and not self.has_warned:
                    self.has_warned = True
                    estimate = f"At its pace so far, this call needs about {_spoken(rest)}."
                    warn(f"{estimate} {meter.advice}", RuntimeWarning)
        return float(done.sum())


def _spoken(seconds: float) -> str:
    """Round a duration of two minutes or more.

    >>> _spoken(1500), _spoken(18_000)
    ('25 minutes', '5 hours')
    """
    return f"{seconds / 60:.0f} minutes" if seconds < 7200 else f"{seconds / 3600:,.0f} hours"
