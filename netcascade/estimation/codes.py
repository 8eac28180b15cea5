"""Warnings of numbers in a log that look like codes, and not like times."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from netcascade._base.errors import warn
from netcascade._base.timestamps import dates_from_digits
from netcascade.graph.nodes import as_text

_FAR = 10  # usual distances between one time and the next
_PILE = 3  # rows with one time, or times the rows of the time before
_LAST_YEAR = 9999
_NEARLY_ALL = 0.9
_ENOUGH = 5  # nodes or distinct times, above which a pattern is hardly chance


def warn_of_codes(times: pd.Index, adopters: int, n: int) -> None:
    """Look at the times of a log in which so many of `n` nodes adopt."""
    if times.dtype.kind not in "if":
        return
    values, counts = np.unique(times, return_counts=True)
    if values.tolist() == [0, 1] and adopters >= _NEARLY_ALL * n > _ENOUGH:
        warn(
            "steps holds only 0 and 1, so it looks like an outcome: whether each node adopted. It "
            "is read as when, with the nodes at 0 adopting first. Thresholds need times."
        )
    elif values[0] > _LAST_YEAR and dates_from_digits(pd.Index(values)) is not None:
        warn(
            f"steps has numbers such as {as_text(values[0])}, which look like dates. As numbers, "
            "they leap at the turn of a year. To read them as dates, pass period='M' or 'D'."
        )
    elif suspect := _suspect(values, counts, adopters == n):
        place, reason = suspect
        code = as_text(values[place])
        warn(
            f"steps has {counts[place]:,} rows at {code}, {reason}. If that stands for never, "
            f"pass never={code}."
        )


def _suspect(values: NDArray, counts: NDArray[np.intp], all_adopt: bool) -> tuple[int, str] | None:
    """Return the place of the first or last value if it may be a code, and the reason."""
    if len(values) > 1 and values[0] < 0 <= values[1]:
        return 0, "before all others"
    gaps = np.diff(values.astype(np.float64))
    for place, others in ((-1, gaps[:-1]), (0, gaps[1:])) if len(gaps) > 1 else ():
        is_pile = counts[place] >= _PILE and gaps[place] > 2 * others.max()
        if gaps[place] >= _FAR * np.median(others) and (is_pile or gaps[place] > others.sum()):
            return place, "far from the other times"
    if all_adopt and len(values) > _ENOUGH:
        # Surveys often give those who never adopted the step after the last.
        if counts[-1] >= _PILE * max(*counts[-3:-1], _PILE):
            return -1, "the last time, at which all who are left adopt at once"
        if values[0] == 0 and counts[0] > counts[1:].sum():
            return 0, "more than at all other times together"
    return None
