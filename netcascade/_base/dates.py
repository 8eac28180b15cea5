"""Dates as people write them. Which number is the day is never guessed.

pandas and dateutil settle 01/02/2024 in silence, and may do so differently from row to row. So
each text is spelled out as ISO 8601 here, and pandas reads only that.
"""

import re
import unicodedata
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pandas as pd

_MONTHS = [
    *("january", "february", "march", "april", "may", "june", "july"),
    *("august", "september", "october", "november", "december"),
]
_ISO = re.compile(r"\d{4}-\d\d-\d\d([T ]\d\d:\d\d(:\d\d(\.\d+)?)?)?", re.ASCII)
_CLOCK = (
    r"(?P<hour>\d\d?):(?P<minute>\d\d)(?::(?P<second>\d\d(?:[.,]\d+)?))?"
    r" ?(?:(?P<half>[ap])\.?m\.?)? ?(?P<zone>z|(?:utc|gmt)?[+-]\d\d(?::?\d\d)?|utc|gmt)?"
)
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? )?"
_DAY, _YEAR = r"(?P<day>\d\d?)(?:st|nd|rd|th)?", r"(?P<year>\d{4}|\d\d)"
_LAYOUTS = [
    re.compile(rf"{_WEEKDAY}{layout}(?:(?:t|,? | at ){_CLOCK})?", re.ASCII)
    for layout in (
        r"(?P<year>\d{4})[-/.](?P<month>\d\d?|[a-z]{3,9})[-/.](?P<day>\d\d?)",
        rf"(?P<first>\d\d?)(?:[-/]|\. ?)(?P<other>\d\d?)(?:[-/]|\. ?){_YEAR}",
        rf"{_DAY}\.?[-/ ]?(?P<month>[a-z]{{3,9}})\.?,?[-/ ]?{_YEAR}",
        rf"(?P<month>[a-z]{{3,9}})\.?[-/ ]{_DAY},?[-/ ]{_YEAR}",
    )
]
# As Twitter, git and C's ctime write it: Wed Oct 10 20:19:24 +0000 2018.
_YEAR_LAST = re.compile(r"^([a-z ]+ \d\d?) (\d\d:\d\d:\d\d(?: \S+)?) (\d{4})$")
_MONTH_LAYOUTS = [
    re.compile(layout, re.ASCII)
    for layout in (
        r"(?P<year>\d{4})[-/ m](?P<month>\d\d?|[a-z]{3,9})",
        r"(?P<month>\d\d?|[a-z]{3,9})\.?,?[-/ ](?P<year>\d{4})",
    )
]

Parts = dict[str, Any]


class DateError(ValueError):
    """One text cannot be read. `place` tells which, so that the caller can name its row."""

    def __init__(self, cause: str, place: int) -> None:
        super().__init__(cause)
        self.place = place


class AmbiguousDateError(DateError):
    """Nothing tells whether the day or the month comes first."""


def is_date(text: str) -> bool:
    """Tell whether a text is laid out as a date, with or without a time of day."""
    return _split(text) is not None


def is_clock(text: str) -> bool:
    """Tell whether a text is a time of day alone."""
    return bool(re.fullmatch(_CLOCK, _tidy(text)))


def first_of_month(text: str) -> str | None:
    """Return the first day of a month that is written with its year; None for any other text.

    >>> [first_of_month(text) for text in ("2023-11", "Nov 2023", "2023m11", "2023-11-05")]
    ['2023-11-01', '2023-11-01', '2023-11-01', None]
    """
    parts = _split(text, _MONTH_LAYOUTS)
    return f"{parts['year']}-{int(parts['month']):02}-01" if parts else None


def parse_dates(
    texts: Sequence[str],
    note: Callable[[str], object],
    *,
    dayfirst: bool | None = None,
    time_format: str | None = None,
) -> pd.DatetimeIndex:
    """Read texts as dates, in UTC if they have zones. `note` hears of any assumption.

    >>> parse_dates(["01/02/2024", "13/02/2024 1:30 pm"], print).astype(str).tolist()
    ['2024-02-01 00:00:00', '2024-02-13 13:30:00']
    """
    if time_format is not None:
        spelled, zoned = texts, "%z" in time_format.lower()
    elif all(map(_ISO.fullmatch, texts)):
        spelled, zoned = texts, False
    else:
        spelled, zoned = _spell_out(texts, note, dayfirst)
    dates = pd.to_datetime(spelled, format=time_format or "ISO8601", errors="coerce", utc=zoned)
    if dates.hasnans:
        place = int(np.argmax(dates.isna()))
        problem = f"does not fit {time_format!r}" if time_format else "is not in the calendar"
        raise DateError(f"the date {texts[place][:40]!r} {problem}", place)
    return dates


def _spell_out(
    texts: Sequence[str], note: Callable[[str], object], dayfirst: bool | None
) -> tuple[list[str], bool]:
    """Return the dates in ISO 8601, and whether they have zones."""
    dates: list[Parts] = []
    for place, text in enumerate(texts):
        if (parts := _split(text)) is None:
            raise DateError(f"cannot read {text[:40]!r} as a date", place)
        if dates and bool(parts["zone"]) != bool(dates[0]["zone"]):
            raise DateError(f"only one of {texts[0]!r} and {text!r} has a time zone", place)
        dates.append(parts)
    if dayfirst is None:
        dayfirst = _day_comes_first(texts, dates)
    spelled = [_as_iso(parts, dayfirst) for parts in dates]
    if short := [place for place, parts in enumerate(dates) if len(parts["year"]) == 2]:
        note(f"read {texts[short[0]]!r}, whose year has two digits, as {spelled[short[0]][:10]}")
    return spelled, bool(dates[0]["zone"])


def _day_comes_first(texts: Sequence[str], dates: list[Parts]) -> bool:
    """Go by the numbers that are too large for a month."""
    pairs = {i: (int(d["first"]), int(d["other"])) for i, d in enumerate(dates) if "first" in d}
    day_first = next((i for i, (first, other) in pairs.items() if first > 12 >= other), None)
    month_first = next((i for i, (first, other) in pairs.items() if other > 12 >= first), None)
    if day_first is not None and month_first is not None:
        raise DateError(
            f"{texts[day_first]!r} has the day first, but {texts[month_first]!r} the month",
            max(day_first, month_first),
        )
    if day_first is None and month_first is None:
        for place, (first, other) in pairs.items():
            if first != other and first <= 12:
                raise AmbiguousDateError(
                    f"{texts[place]!r} may have the day or the month first", place
                )
    return month_first is None


def _as_iso(parts: Parts, dayfirst: bool) -> str:
    if "first" in parts:
        day, month = (parts["first"], parts["other"])[:: 1 if dayfirst else -1]
    else:
        day, month = parts["day"], parts["month"]
    year, hour = int(parts["year"]), int(parts["hour"] or 0)
    if len(parts["year"]) == 2:
        year += 1900 if year >= 69 else 2000  # as strptime does
    if parts["half"] and hour <= 12:
        hour = hour % 12 + 12 * (parts["half"] == "p")
    minute, second = parts["minute"] or "00", (parts["second"] or "00").replace(",", ".")
    zone = (parts["zone"].lstrip("utcgmz") or "Z") if parts["zone"] else ""
    return f"{year:04}-{int(month):02}-{int(day):02}T{hour:02}:{minute}:{second}{zone}"


def _split(text: str, layouts: Sequence[re.Pattern[str]] = _LAYOUTS) -> Parts | None:
    tidy = _YEAR_LAST.sub(r"\1 \3 \2", _tidy(text))
    match = next(filter(None, (layout.fullmatch(tidy) for layout in layouts)), None)
    if match is None:
        return None
    parts = match.groupdict()
    if parts.get("month", "").isalpha():
        months = (i for i, name in enumerate(_MONTHS, 1) if name.startswith(parts["month"]))
        parts["month"] = next(months, None)
    return parts if parts.get("month", True) else None


def _tidy(text: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", text[:100]).lower().split())
