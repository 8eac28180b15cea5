"""Dates as people write them. pandas reads them; the day and the century are never guessed."""

import re
import unicodedata
from collections.abc import Sequence

import numpy as np
import pandas as pd

_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?"
_DAY, _YEAR = r"\d\d?(?:st|nd|rd|th)?", r"(?:\d{4}|(?P<short>\d\d))"
_CLOCK = r"\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)?(?: ?[ap]\.?m\.?)?"
_ZONE = r"(?: ?(?P<zone>z|[+-]\d\d(?::?\d\d)?|utc|gmt))?"
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? )?"
_TIME = rf"(?:(?:t|,? | at ){_CLOCK}{_ZONE})?"
_LAYOUTS = [
    re.compile(_WEEKDAY + layout, re.ASCII | re.IGNORECASE)
    for layout in (
        rf"\d{{4}}[-/.](?:\d\d?|{_MONTH})[-/.]\d\d?{_TIME}",
        rf"(?P<first>\d\d?)[-/.](?P<second>\d\d?)[-/.]{_YEAR}{_TIME}",
        rf"(?:{_DAY}\.?[-/ ]?{_MONTH}|{_MONTH}[-/ ]{_DAY}),?[-/ ]?{_YEAR}{_TIME}",
        rf"{_MONTH} \d\d? {_CLOCK}{_ZONE} \d{{4}}",  # as Twitter and C's ctime write it
    )
]
_MONTH_OF_YEAR = re.compile(
    rf"\d{{4}}[-/ m](?:\d\d?|{_MONTH})|(?:\d\d?|{_MONTH}),?[-/ ]\d{{4}}", re.ASCII | re.IGNORECASE
)


class DateError(ValueError):
    """One text cannot be read. `place` tells which, so that the caller can name its row."""

    def __init__(self, cause: str, place: int) -> None:
        super().__init__(cause)
        self.place = place


class AmbiguousDateError(DateError):
    """Nothing tells whether the day or the month comes first."""


class ShortYearError(DateError):
    """A year has two digits, so its century is open."""


def is_date(text: str) -> bool:
    """Tell whether a text is laid out as a date, with or without a time of day."""
    return _parts(_tidy(text)) is not None


def is_clock(text: str) -> bool:
    """Tell whether a text is a time of day alone."""
    return bool(re.fullmatch(_CLOCK + _ZONE, _tidy(text), re.IGNORECASE))


def first_of_month(text: str) -> str | None:
    """Return the first day of a month that is written with its year; None for any other text.

    >>> [first_of_month(text) for text in ("2023-11", "Nov 2023", "2023m11", "2023-11-05")]
    ['2023-11-01', '2023-11-01', '2023-11-01', None]
    """
    if not _MONTH_OF_YEAR.fullmatch(tidy := _tidy(text)):
        return None
    month = pd.to_datetime(re.sub(r"(?i)(?<=\d)m(?=\d)", "-", tidy), errors="coerce")
    return None if pd.isna(month) else f"{month:%Y-%m}-01"


def parse_dates(
    texts: Sequence[str], *, dayfirst: bool | None = None, time_format: str | None = None
) -> pd.DatetimeIndex:
    """Read texts as dates, in UTC if they have zones.

    >>> parse_dates(["01/02/2024", "13/02/2024 1:30 pm"]).astype(str).tolist()
    ['2024-02-01 00:00:00', '2024-02-13 13:30:00']
    """
    if time_format is None:
        texts = list(map(_tidy, texts))
        dayfirst, zoned = _order_and_zone(texts, dayfirst)
    else:
        dayfirst, zoned = False, "%z" in time_format.lower()
    layout = time_format or "mixed"
    dates = pd.to_datetime(texts, format=layout, dayfirst=dayfirst, utc=zoned, errors="coerce")
    if dates.hasnans:
        place = int(np.argmax(dates.isna()))
        problem = f"does not fit {time_format!r}" if time_format else "is not in the calendar"
        raise DateError(f"the date {texts[place][:40]!r} {problem}", place)
    return dates


def _order_and_zone(texts: list[str], dayfirst: bool | None) -> tuple[bool, bool]:
    """Return whether days come first and whether there are zones, if all dates agree on that.

    pandas would settle either in silence, and differently from row to row.
    """
    pairs, zoned = {}, False
    for place, text in enumerate(texts):
        if (parts := _parts(text)) is None:
            raise DateError(f"cannot read {text[:40]!r} as a date", place)
        if parts.get("short"):
            raise ShortYearError(f"the year of {text!r} has two digits", place)
        if place and zoned != bool(parts["zone"]):
            raise DateError(f"only one of {texts[0]!r} and {text!r} has a time zone", place)
        if "first" in parts:
            pairs[place] = int(parts["first"]), int(parts["second"])
        zoned = bool(parts["zone"])
    return _is_day_first(texts, pairs, dayfirst), zoned


def _is_day_first(
    texts: list[str], pairs: dict[int, tuple[int, int]], dayfirst: bool | None
) -> bool:
    """Settle the order from the first two numbers, by place, of the dates that end in a year."""
    if dayfirst is None:
        dayfirst = next((a > 12 for a, b in pairs.values() if max(a, b) > 12), None)
    for place, (first, second) in pairs.items():
        if dayfirst is None and first != second:
            raise AmbiguousDateError(f"{texts[place]!r} may have the day or the month first", place)
        if (second if dayfirst else first) > 12:
            order = "day" if dayfirst else "month"
            raise DateError(f"{texts[place]!r} is no date with the {order} first", place)
    if dayfirst and 0 < len(pairs) < len(texts):
        place = next(place for place in range(len(texts)) if place not in pairs)
        raise DateError(f"{texts[place]!r} is laid out otherwise than {texts[min(pairs)]!r}", place)
    return bool(dayfirst and pairs)


def _parts(text: str) -> dict[str, str] | None:
    return next((m.groupdict() for layout in _LAYOUTS if (m := layout.fullmatch(text))), None)


def _tidy(text: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", text[:100]).split())
