"""From the times of an adoption log to whole steps, and back."""

import datetime
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from netcascade._base.arguments import check_float, is_collection, is_number
from netcascade._base.dates import first_of_month
from netcascade._base.errors import format_values
from netcascade._base.timestamps import Duration, as_duration, as_times, dates_from_digits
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
_LAST_YEAR = 9999
_ENOUGH_TIMES = 8  # distinct ones, of which a common divisor is hardly chance

Steps = NDArray[np.int64]


class Periods:
    """How times fall into steps. Here they are whole numbers, which keep their values."""

    def step_of(self, times: pd.Index) -> Steps:
        """Return the step that holds each time."""
        return _whole(times)

    def columns(self, steps: Steps) -> dict[str, Any]:
        """Return the column ``step`` and, where steps are periods, the ``time`` they begin."""
        return {"step": steps}


@dataclass(frozen=True)
class _Numbers(Periods):
    origin: float
    length: float

    def step_of(self, times: pd.Index) -> Steps:
        slack = TIE * np.maximum(np.abs(times), abs(self.origin)) * (times.dtype.kind == "f")
        return _whole(np.floor((times - self.origin + slack) / float(self.length)))

    def columns(self, steps: Steps) -> dict[str, Any]:
        return {"step": steps, "time": self.origin + steps * self.length}


@dataclass(frozen=True)
class _Calendar(Periods):
    frequency: str
    origin: int = 0

    def step_of(self, times: pd.Index) -> Steps:
        return times.tz_localize(None).to_period(self.frequency).asi8 - self.origin

    def columns(self, steps: Steps) -> dict[str, Any]:
        periods = pd.PeriodIndex.from_ordinals(self.origin + steps, freq=self.frequency)
        return {"step": steps, "time": periods.start_time}


@dataclass(frozen=True)
class _Durations(Periods):
    origin: pd.Timestamp | pd.Timedelta
    length: pd.Timedelta

    def step_of(self, times: pd.Index) -> Steps:
        return np.asarray((_clock(times, self.length) - self.origin) // self.length)

    def columns(self, steps: Steps) -> dict[str, Any]:
        return {"step": steps, "time": self.origin + pd.Index(steps) * self.length}


def dated(times: pd.Index, period: Duration | None) -> pd.Index:
    """Take numbers such as 202311 for dates, if the period is one for dates."""
    if times.dtype.kind not in "if" or period is None or is_number(period):
        return times
    return times if (dates := dates_from_digits(times)) is None else dates


def as_periods(period: Duration | None, times: pd.Index) -> Periods:
    """Resolve ``period=``. Step 0 is the period that holds the earliest of the times."""
    if times.dtype.kind in "Mm":
        if period is None:
            raise ValueError(
                "adoptions holds dates: say with period= how long a step is, such as 'D', '12h', "
                "'W' or 'M'."
            )
        if isinstance(period, str) and period in _CALENDAR and times.dtype.kind == "M":
            frequency = _CALENDAR[period]
            return _Calendar(frequency, _Calendar(frequency).step_of(times).min())
        return _durations(as_duration(period, "period"), times)
    if period is None:
        _refuse_gaps(_whole(times))
        return Periods()
    if not is_number(period):
        raise TypeError(f"adoptions holds plain numbers, so period must be one, not {period!r}.")
    if not check_float("period", period, 0):
        raise ValueError("period=0 must be above 0.")
    return _Numbers(
        times.min(), period if isinstance(period, int) else check_float("period", period)
    )


def as_end(until: Any, times: pd.Index, argument: str = "until") -> pd.Index:
    """Resolve the last time observed, as an index of one. A day, month or year counts in full."""
    if is_collection(until) or pd.isna(until):
        raise TypeError(f"{argument} must be one number or date, not {until!r}.")
    if is_number(until) and not isinstance(until, np.timedelta64):
        check_float(argument, until, -_LATEST, _LATEST)
    end = as_times([until], argument)
    unit = "D" if type(until) is datetime.date else None
    if isinstance(until, str) and ":" not in until:
        unit = "M" if first_of_month(until) else "D"
    is_digits = times.dtype.kind == "M" and end.dtype.kind in "if"
    if is_digits and (dates := dates_from_digits(end)) is not None:
        end, unit = dates, {4: "Y", 6: "M", 8: "D"}[len(f"{end[0]:.0f}")]
    if {end.dtype.kind, times.dtype.kind} - set("if") and end.dtype.kind != times.dtype.kind:
        raise TypeError(
            f"{argument}={until!r} must be of the same kind as adoptions, such as {times[0]}."
        )
    if end.dtype.kind != "M":
        return end
    if unit:
        end = end.to_period(unit).end_time.floor("us")
    if end.tz is None:
        return end.tz_localize(times.tz, ambiguous=False, nonexistent="shift_forward")
    if times.tz is None:
        raise ValueError(f"{argument}={until!r} has a time zone, but the log's dates have none.")
    return end.tz_convert(times.tz)


def _durations(length: pd.Timedelta, times: pd.Index) -> Periods:
    """Count from the midnight before the first time."""
    if not length:
        raise ValueError("period must be longer than 0.")
    first = _clock(times, length).min()
    origin = first.normalize() if times.dtype.kind == "M" else first
    return _Durations(origin + (first - origin) // length * length, length)


def _clock(times: pd.Index, length: pd.Timedelta) -> pd.Index:
    """Let whole days follow the local clock, which summer time shifts."""
    return times.tz_localize(None) if times.dtype.kind == "M" and not length % _DAY else times


def _whole(times: Any) -> Steps:
    values = np.asarray(times)
    if (wrong := (values != np.floor(values)) | (np.abs(values) > _LARGEST_STEP)).any():
        raise ValueError(
            "Steps must be whole numbers up to 2**53, not "
            f"{format_values(values[wrong], limit=3)}. To count times in steps, say with period= "
            "how long one is."
        )
    return values.astype(np.int64)


def refuse_digit_dates(times: pd.Index) -> None:
    """Refuse numbers such as 202311, which lie far apart at the turn of a year."""
    if (
        times.dtype.kind in "if"
        and times.min() > _LAST_YEAR
        and dates_from_digits(times) is not None
    ):
        raise ValueError(
            f"adoptions has numbers such as {times.min():.0f}, which look like dates. To read them "
            "as dates, pass period='M' or 'D'; as numbers, period=1."
        )


def _refuse_gaps(steps: Steps) -> None:
    """Refuse whole numbers that do not seem to count steps one by one."""
    distinct = np.unique(steps)
    if len(distinct) >= _ENOUGH_TIMES and (gap := np.gcd.reduce(np.diff(distinct))) > 1:
        raise ValueError(
            f"All times are a multiple of {gap} apart. If nobody was observed in between, pass "
            f"period={gap}; if nobody adopted then, period=1."
        )
