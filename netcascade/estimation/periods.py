"""From the times of an adoption log to whole steps, and back."""

import datetime
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from netcascade._base.arguments import is_collection, is_number, real
from netcascade._base.errors import some, warn
from netcascade._base.timestamps import as_duration, as_times
from netcascade.model.rule import TIE

_CALENDAR = {
    **dict.fromkeys(["W", "week"], "W"),
    **{f"W-{day}": f"W-{day}" for day in ("MON", "TUE", "WED", "THU", "FRI", "SAT", "SUN")},
    **dict.fromkeys(["M", "MS", "ME", "month"], "M"),
    **dict.fromkeys(["Q", "QS", "QE", "quarter"], "Q"),
    **dict.fromkeys(["Y", "YS", "YE", "year"], "Y"),
}
_DAY = pd.Timedelta(days=1)
_LARGEST_STEP = 2**53
_LATEST = 2**62  # beyond it, differences of times overflow
_ENOUGH_TIMES = 8  # distinct ones, of which a common divisor is hardly chance

Steps = NDArray[np.int64]


class Periods(NamedTuple):
    """How times fall into steps, and when each step begins. Steps that were given do not begin."""

    step_of: Callable[[pd.Index], Steps]
    start_of: Callable[[Steps], Any] | None


def as_periods(period: Any, times: pd.Index) -> Periods:
    """Resolve ``period=``. Step 0 is the period that holds the earliest of the times."""
    if times.dtype.kind in "Mm":
        if period is None:
            raise ValueError(
                "steps holds dates, so say with period= how long a step is, such as 'D', '12h', "
                "'W' or 'M'."
            )
        if isinstance(period, str) and period in _CALENDAR and times.dtype.kind == "M":
            return _calendar(_CALENDAR[period], times)
        return _durations(as_duration(period, "period"), times)
    if period is None:
        _warn_of_gaps(_whole(times))
        return Periods(_whole, None)
    if not is_number(period):
        raise TypeError(f"steps holds plain numbers, so period must be one too, not {period!r}.")
    if not (length := real("period", period, 0)):
        raise ValueError("period=0 must be above 0.")
    origin = times.min()

    def step_of(times: pd.Index) -> Steps:
        slack = TIE * np.maximum(np.abs(times), abs(origin)) * (times.dtype.kind == "f")
        return _whole(np.floor((times - origin + slack) / length))

    return Periods(step_of, lambda steps: origin + steps * period)


def as_end(until: Any, times: pd.Index) -> pd.Index:
    """Resolve ``until=`` to the last time observed, as an index of one. A day counts in full."""
    if is_collection(until) or pd.isna(until):
        raise TypeError(f"until must be one number or date, not {until!r}.")
    if is_number(until) and not isinstance(until, np.timedelta64):
        real("until", until, -_LATEST, _LATEST)
    end = as_times([until], "until")
    if {end.dtype.kind, times.dtype.kind} - set("if") and end.dtype.kind != times.dtype.kind:
        raise TypeError(f"until={until!r} must be of the same kind as steps, such as {times[0]}.")
    if end.dtype.kind != "M":
        return end
    if type(until) is datetime.date or (isinstance(until, str) and ":" not in until):
        end = end + (_DAY - pd.Timedelta(microseconds=1))
    if end.tz is None:
        return end.tz_localize(times.tz, ambiguous=False, nonexistent="shift_forward")
    if times.tz is None:
        raise ValueError(f"until={until!r} has a time zone, but the dates in steps have none.")
    return end.tz_convert(times.tz)


def _calendar(frequency: str, times: pd.DatetimeIndex) -> Periods:
    def ordinals(times: pd.Index) -> Steps:
        return times.tz_localize(None).to_period(frequency).asi8

    origin = ordinals(times).min()
    return Periods(
        lambda times: ordinals(times) - origin,
        lambda steps: pd.PeriodIndex.from_ordinals(origin + steps, freq=frequency).start_time,
    )


def _durations(length: pd.Timedelta, times: pd.Index) -> Periods:
    """Count from midnight. Whole days follow the local clock, which summer time shifts."""
    if not length:
        raise ValueError("period must be longer than 0.")
    is_dated = times.dtype.kind == "M"

    def clock(times: pd.Index) -> pd.Index:
        return times.tz_localize(None) if is_dated and not length % _DAY else times

    first = clock(times).min()
    origin = first.normalize() if is_dated else first
    origin += (first - origin) // length * length
    return Periods(
        lambda times: np.asarray((clock(times) - origin) // length),
        lambda steps: origin + pd.Index(steps) * length,
    )


def _whole(times: Any) -> Steps:
    values = np.asarray(times)
    if (wrong := (values != np.floor(values)) | (np.abs(values) > _LARGEST_STEP)).any():
        raise ValueError(
            f"Steps must be whole numbers up to 2**53, not {some(values[wrong], limit=3)}. To "
            "count times in steps, say with period= how long one is."
        )
    return values.astype(np.int64)


def _warn_of_gaps(steps: Steps) -> None:
    distinct = np.unique(steps)
    if len(distinct) >= _ENOUGH_TIMES and (gap := np.gcd.reduce(np.diff(distinct))) > 1:
        warn(
            f"All steps are a multiple of {gap} apart, and the steps between count as ones at "
            f"which nobody adopted. If nobody was observed then, pass period={gap}."
        )
