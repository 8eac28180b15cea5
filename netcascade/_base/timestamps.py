"""Times that a user hands in, as numbers or as dates, and lengths of time."""

import datetime
import re
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from netcascade._base.arguments import is_number
from netcascade._base.dates import DateError, first_of_month, parse_dates

Moment: TypeAlias = float | str | datetime.date | np.datetime64
"""A number, or a date with or without a time of day."""

Duration: TypeAlias = float | str | datetime.timedelta | np.timedelta64
"""A number in the unit of the times or, for dates, a length such as ``"2h"``."""

_NUMERAL = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_DIGITS = {4: "%Y", 6: "%Y%m", 8: "%Y%m%d"}
_YEARS = range(1700, 2200)  # in which digits are taken for a date


def as_times(values: Any, argument: str) -> pd.Index:
    """Return values, of which none is missing, as an index of numbers, dates or durations."""
    times = pd.Index(values, values.dtype if isinstance(values, pd.Series) else None)
    if isinstance(times, pd.PeriodIndex):
        return times.to_timestamp()
    if times.dtype.kind in "iuf":
        numbers = times.to_numpy()
        exact = numbers.dtype.kind != "f" and numbers.max(initial=0) < 2**63
        # By way of its text, the float32 0.1 becomes 0.1 and not 0.10000000149.
        numbers = numbers.astype(str) if numbers.dtype == np.float32 else numbers
        return pd.Index(numbers.astype(np.int64 if exact else np.float64))
    if times.dtype.kind in "Mm":
        return (pd.DatetimeIndex if times.dtype.kind == "M" else pd.TimedeltaIndex)(times)
    codes, distinct = pd.factorize(times)
    return _from_objects(distinct.tolist(), argument).take(codes)


def _from_objects(values: list[Any], argument: str) -> pd.Index:
    if all(is_number(v) or (isinstance(v, str) and _NUMERAL.fullmatch(v.strip())) for v in values):
        return as_times(pd.to_numeric(np.array(list(map(str, values)), object)), argument)
    if all(isinstance(value, datetime.timedelta) for value in values):
        return pd.TimedeltaIndex(values)
    for value in values:
        if not isinstance(value, str | datetime.date | np.datetime64):
            raise TypeError(f"{argument} must be all numbers or all dates, but one is {value!r}.")
    if len({getattr(value, "tzinfo", 0) for value in values}) == 1 and all(
        isinstance(value, datetime.datetime) for value in values
    ):
        return pd.DatetimeIndex(values)  # in their own zone, if they share one
    texts = list(map(str, values))
    if first_of_month(texts[0]):
        if odd := [text for text in texts if not first_of_month(text)]:
            raise ValueError(f"{argument} has months such as {texts[0]!r}, but also {odd[0]!r}.")
        texts = [str(first_of_month(text)) for text in texts]
    try:
        return parse_dates(texts)
    except DateError as error:
        raise ValueError(
            f"{argument}: {error}. Give numbers, or dates made with "
            "pandas.to_datetime(..., format=...). nc.read_contacts takes that as time_format=."
        ) from None


def dates_from_digits(numbers: pd.Index) -> pd.DatetimeIndex | None:
    """Read numbers such as 2023, 202311 or 20231105 as dates; None unless they all are.

    >>> dates_from_digits(pd.Index([202312, 202401])).astype(str).tolist()
    ['2023-12-01', '2024-01-01']
    """
    for digits, layout in _DIGITS.items():
        years = numbers.to_numpy() // 10 ** (digits - 4)
        if ((years >= _YEARS.start) & (years < _YEARS.stop) & (numbers % 1 == 0)).all():
            codes, distinct = pd.factorize(numbers.astype(np.int64))
            dates = pd.to_datetime(distinct.astype(str), format=layout, errors="coerce")
            return None if dates.hasnans else dates.take(codes)
    return None


def as_duration(value: Any, argument: str) -> pd.Timedelta:
    """Resolve a length of time between dates, such as ``"2h"``. A bare number has no unit."""
    advice = f"Times are dates here, so {argument} needs a length with a unit, such as '2h' or '7D'"
    if not isinstance(value, str | datetime.timedelta | np.timedelta64):
        raise TypeError(f"{advice}, not {value!r}.")
    spelled = value
    if isinstance(value, str):
        # pandas takes "2" for nanoseconds, has meant minutes by "M", and warns of "d" and "H".
        if re.search(r"^[^a-zA-Z:]*$|(?<![a-zA-Z])M$", value.strip()):
            raise ValueError(f"{advice}, not {value!r}.")
        spelled = re.sub(r"(?<![a-z])[dw]\b", lambda unit: unit[0].upper(), value.lower().strip())
        spelled = re.sub(r"weeks?", "W", f"1{spelled}" if spelled.isalpha() else spelled)
    try:
        duration = pd.Timedelta(spelled)
    except (ValueError, OverflowError):
        raise ValueError(f"{advice}, not {value!r}.") from None
    if not duration >= pd.Timedelta(0):
        raise ValueError(f"{argument}={value!r} must be a length of time from 0 up.")
    return duration
