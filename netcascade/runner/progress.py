"""Progress: the bar, how far kernels are within their blocks, and a warning of long work."""

import sys
import time
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from netcascade._base.arguments import check_bool
from netcascade._base.errors import warn

with warnings.catch_warnings():
    # In a notebook without widgets tqdm says so, and falls back to a bar that works as well.
    warnings.filterwarnings("ignore", "IProgress not found")
    from tqdm.auto import tqdm

_LONG_WORK = 1.0  # seconds
# This is tqdm's own, but for rounding: a kernel may report fractions of a replicate.
_FORMAT = "{l_bar}{bar}| {n:.0f}/{total_fmt} [{elapsed}<{remaining}, {rate_fmt}]"

_TRIAL_SECONDS = 2.0  # of a run, from which its pace is judged
_LONG_SECONDS = 120.0


def progress_bar(
    total: int, progress: bool | None, unit: str = "replicate", initial: int = 0
) -> Any:
    """Return a tqdm bar. With `progress` None it shows on long work, and never in a pipe."""
    if progress is None:
        watched = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
        shown, delay = watched, _LONG_WORK
    else:
        shown, delay = check_bool("progress", progress), 0.0
    return tqdm(
        total=total,
        initial=initial,
        unit=unit,
        disable=not shown,
        delay=delay,
        leave=False,
        miniters=0,
        bar_format=_FORMAT,
    )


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
        self.start = time.monotonic()
        self.unspoken = sorted({meter.advice for meter in self.meters} - {""})
        for meter in self.meters:
            meter.replicates[0] = 0

    def check(self, left: Sequence[int]) -> float:
        """Return the replicates done in this run, and give any advice once if the rest is long."""
        metered = [meter.replicates[0] for meter in self.meters]
        done = np.clip(metered, self.left - left, self.left)
        seconds = time.monotonic() - self.start
        for advice in list(self.unspoken) if seconds >= _TRIAL_SECONDS else ():
            alike = [meter.advice == advice for meter in self.meters]
            part, whole = done[alike].sum(), self.left[alike].sum()
            if part and (rest := seconds * (whole / part - 1)) > _LONG_SECONDS:
                self.unspoken.remove(advice)
                estimate = f"At its pace so far, this call needs about {_duration(rest)}."
                warn(f"{estimate} {advice}", RuntimeWarning)
        return float(done.sum())


def _duration(seconds: float) -> str:
    """Round a duration of two minutes or more.

    >>> _duration(1500), _duration(18_000)
    ('25 minutes', '5 hours')
    """
    return f"{seconds / 60:.0f} minutes" if seconds < 7200 else f"{seconds / 3600:,.0f} hours"
