"""Dates and times, however they are spelt, as seconds since 1970. NaN marks an impossible one."""

import re
from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np

from ...errors import ColdskyError
from ...record import DAY, HOUR
from ...variables import MONTH_NAMES
from .delimited import as_numpy
from .text import Text

if TYPE_CHECKING:
    import pyarrow as pa

_FIRST_YEAR, _LAST_YEAR = 1800, 2200
_MONTH_STARTS = (
    np.arange(f"{_FIRST_YEAR}-01", f"{_LAST_YEAR + 1}-02", dtype="M8[M]")
    .astype("M8[D]")
    .astype(int)
)
_MONTH_NUMBERS = {name[:3].lower(): number for number, name in enumerate(MONTH_NAMES, 1)}
_NOTHING = (np.nan, np.nan, np.nan, 0.0)

_DATE = r"\d{8}|\w{1,9}[-/. ]+\w{1,9}[-/., ]+\d{1,4}"
_TIME = r"\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)? ?(?:[AaPp]\.?[Mm]\.?)?|"
_STAMP = rf"^\s*(?P<date>{_DATE})[Tt, ]*(?P<time>{_TIME})\s*(?P<zone>Z|UTC|[-+][\d:]{{2,5}}|)\s*$"


def midnights(year: np.ndarray, month: np.ndarray, day: np.ndarray) -> np.ndarray:
    """The start of each day."""
    known = (year >= _FIRST_YEAR) & (year <= _LAST_YEAR) & (month >= 1) & (month <= 12)
    known &= (year == np.floor(year)) & (month == np.floor(month)) & (day == np.floor(day))
    index = np.where(known, (year - _FIRST_YEAR) * 12 + month - 1, 0).astype(np.intp)
    days = _MONTH_STARTS[index] + day - 1
    return np.where(known & (day >= 1) & (days < _MONTH_STARTS[index + 1]), days * DAY, np.nan)


def from_fields(
    text: Text, year: np.ndarray, month: np.ndarray, day: np.ndarray, hours: np.ndarray
) -> np.ndarray:
    """Stamps from numeric columns, in a typical year whose year column may mean little."""
    leap_day = (month == 2) & (day == 29)
    if ((year >= 0) & (year < 100)).all() and (year > 1).any():
        year = full_year(year)
    elif not ((year >= _FIRST_YEAR) & (year <= _LAST_YEAR)).any():
        year = np.full(len(year), 2004.0 if leap_day.any() else 2001.0)
        text.note("assumed_year", f"it gives no real year, so the hours are dated {year[0]:.0f}")
    for common in np.unique(year[leap_day & (year % 4 > 0)]):
        leap = common - common % 4
        if not ((year == leap) & (month == 2)).any():
            year = np.where((year == common) & (month == 2), leap, year)
            text.note(
                "assumed_year", f"February {common:.0f} has 29 days, so it is dated {leap:.0f}"
            )
    in_day = np.where((hours >= 0) & (hours <= 24), np.round(hours * HOUR), np.nan)
    return midnights(year, month, day) + in_day


def full_year(year: np.ndarray) -> np.ndarray:
    """Two-digit years lie in 1940-2039."""
    return np.where(year < 100, year + np.where(year < 40, 2000, 1900), year)


def from_labels(
    dates: "pa.DictionaryArray", times: "pa.DictionaryArray", order: str | None, *, hint: str = ""
) -> np.ndarray:
    """Stamps from columns of text. `order` settles day against month, and `hint` only suggests."""
    labels = dates.dictionary.to_pylist()
    year, first, second, numeric = np.array([_date(label) for label in labels]).T
    either = numeric > 0
    if either.any() and (order or _order(labels, first, second, either, hint)) == "dmy":
        first, second = np.where(either, second, first), np.where(either, first, second)
    day = midnights(full_year(year), first, second)[as_numpy(dates.indices, np.int32)]
    clock = np.array([_seconds(label) for label in times.dictionary.to_pylist()])
    return _mend_midnights(day, clock[as_numpy(times.indices, np.int32)])


def _order(
    labels: list[str], first: np.ndarray, second: np.ndarray, either: np.ndarray, hint: str
) -> str:
    day_first, month_first = (either & (first > 12)).sum(), (either & (second > 12)).sum()
    if day_first > 10 * month_first:
        return "dmy"
    if month_first > 10 * day_first:
        return "mdy"
    if day_first:
        raise ColdskyError(
            "some dates put the day first and some the month. Write them all as YYYY-MM-DD."
        )
    if hint:
        return hint
    example = labels[int(np.argmax(either.astype(int) + (either & (first != second))))]
    raise ColdskyError(
        f"the date '{example}' could have the day or the month first. "
        "Say which with --date-order dmy or mdy (date_order in a workflow)."
    )


def _mend_midnights(day: np.ndarray, clock: np.ndarray) -> np.ndarray:
    """Date each midnight by the row before it, where the file's own date cannot be meant.

    A spreadsheet shows 24:00 as 0:00 of the same date, and a typical year that writes 00:00 of
    the next day jumps to another year, or over February 29, at the end of a month.
    """
    stamps = day + clock
    rows = np.flatnonzero((clock[1:] == 0) & (clock[:-1] >= 23 * HOUR)) + 1
    if 2 * len(rows) >= np.count_nonzero(clock == 0) > 0:
        dates = np.nan_to_num(np.stack([day[rows], day[rows - 1] + 2 * DAY])).astype("M8[s]")
        months = dates.astype("M8[M]")
        next_month = (dates[0] == months[0]) & ((months[0] - months[1]).astype(int) % 12 == 0)
        rows = rows[(day[rows] == day[rows - 1]) | next_month]
        stamps[rows] = day[rows - 1] + DAY
    return stamps


def from_stamps(column: "pa.Array", order: str | None) -> tuple[np.ndarray, np.ndarray]:
    """Stamps from a column of dates with times, and each one's offset from UTC in hours, or NaN."""
    import pyarrow.compute as pc  # slow to import, and only tables need it

    parts = pc.extract_regex(column, _STAMP)
    dates, times, zones = (
        pc.struct_field(parts, name).fill_null("?").dictionary_encode()
        for name in ("date", "time", "zone")
    )
    offsets = np.array([_offset(zone) for zone in zones.dictionary.to_pylist()])
    return from_labels(dates, times, order), offsets[as_numpy(zones.indices, np.int32)]


@lru_cache(maxsize=32768)
def _date(label: str) -> tuple[float, float, float, float]:
    """Year, month and day, and 1 if the last two may be the other way round."""
    label = re.sub(r"^(\d{4})(\d\d)(\d\d)$", r"\1-\2-\3", label.strip().lower())
    label = re.sub(r"[t ]0?0:00(:00)?$", "", label)
    parts = re.split(r"[-/., ]+", label)
    if len(parts) != 3:
        return _NOTHING
    months = [_MONTH_NUMBERS[part[:3]] for part in parts if part[:3] in _MONTH_NUMBERS]
    numbers = [float(part) for part in parts if part.isdecimal()]
    if len(months) == 1 and len(numbers) == 2:
        day, year = numbers[::-1] if len(parts[0]) == 4 and parts[0].isdecimal() else numbers
        return year, months[0], day, 0
    if len(numbers) != 3:
        return _NOTHING
    a, b, c = numbers
    return (a, b, c, 0) if len(parts[0]) == 4 else (c, a, b, 1)


@lru_cache(maxsize=4096)
def _seconds(label: str) -> float:
    label = label.strip().lower()
    if not label:  # a spreadsheet leaves out the time at midnight
        return 0
    if re.fullmatch(r"(0?1.0?1.1900|1900.01.01)([t ]0?0:00(:00)?| 12:00(:00)? am)?", label):
        return DAY  # a spreadsheet's reading of 24:00
    match = re.fullmatch(r"(\d{1,2}):(\d\d)(?::(\d\d)(?:[.,]\d+)?)? ?(?:([ap])\.?m\.?)?", label)
    if not match:
        return np.nan
    hour, minute, second = (int(part or 0) for part in match.groups()[:3])
    if match[4]:
        hour = hour % 12 + (12 if match[4] == "p" else 0)
    seconds = hour * HOUR + minute * 60 + second
    return seconds if minute < 60 and second < 60 and seconds <= DAY else np.nan


def _offset(zone: str) -> float:
    if zone in ("Z", "UTC"):
        return 0.0
    match = re.fullmatch(r"([-+])(0\d|1[0-4]):?([0-5]\d)?", zone)
    if not match:
        return np.nan
    return (int(match[2]) + int(match[3] or 0) / 60) * (-1 if match[1] == "-" else 1)
