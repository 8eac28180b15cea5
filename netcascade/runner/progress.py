"""The progress bar."""

import sys
import warnings
from typing import Any

from netcascade._base.arguments import flag

with warnings.catch_warnings():
    # In a notebook without widgets tqdm says so, and falls back to a bar that works as well.
    warnings.filterwarnings("ignore", "IProgress not found")
    from tqdm.auto import tqdm

_LONG_WORK = 1.0  # seconds
# This is tqdm's own, but for rounding: a kernel may report fractions of a replicate.
_FORMAT = "{l_bar}{bar}| {n:.0f}/{total_fmt} [{elapsed}<{remaining}, {rate_fmt}]"


def progress_bar(
    total: int, progress: bool | None, unit: str = "replicate", initial: int = 0
) -> Any:
    """Return a tqdm bar. With `progress` None it shows on long work, and never in a pipe."""
    if progress is None:
        watched = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
        shown, delay = watched, _LONG_WORK
    else:
        shown, delay = flag("progress", progress), 0.0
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
