"""Which columns of a plain table tell the time, and the stamps that they make."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..errors import ColdskyError
from ..record import DAY
from ..settings import Table
from .parsing import clock, stamps, zones
from .parsing.text import SAMPLE_LINES, Labels, Line, Text, plain

SPELLINGS = {
    "time": "time timestamp datetime",
    "date": "date",
    "year": "year yr yyyy",
    "month": "month mo",
    "day": "day dy",
    "day_of_year": "dayofyear doy",
    "hour": "hour hr hhmm",
    "minute": "minute min mn",
}


class Column(NamedTuple):
    position: int
    heading: str
    unit: str


class Layout(NamedTuple):
    """Positions, as `read_columns` takes them, and what the headings say."""

    numbers: dict[str, int]
    labels: dict[str, int]
    stamp: int | None
    date_order: str
    zone: str


def chosen(name: str, columns: Sequence[Column]) -> Column:
    """Of `time` and `timestamp`, the first spelling."""
    own = [column for column in columns if plain(column.heading).startswith(plain(name))]
    exact = [column for column in own if plain(column.heading) == plain(name)]
    return (exact or own or columns)[0]


def no_column(name: str, headings: Line, table: Table) -> ColdskyError:
    parts = ", or its parts likewise: year, month, day or day_of_year, and hour"
    return ColdskyError(
        f"it has no column '{table.columns.get(name, name)}' among "
        f"{', '.join(headings.cells()[:20])}. Name the right one with --column {name}=HEADING"
        f"{parts if name == 'time' else ''}."
    )


def layout(
    columns: dict[str, Column], rows: Sequence[Line], headings: Line, table: Table
) -> Layout:
    """One column of whole stamps; or else a day and a time of day, each in one column or more."""
    time_of_day = "hour" if "hour" in table.columns or "time" not in columns else "time"
    day = next(
        (
            names
            for names in (["date"], ["year", "month", "day"], ["year", "day_of_year"])
            if columns.keys() >= {*names}
        ),
        [],
    )
    whole = None
    if time_of_day == "time" and (not day or _holds_dates(columns["time"], rows, headings)):
        whole = columns["time"]
    elif day == ["date"] and time_of_day not in columns:
        whole = columns["date"]
        if rows and all(map(stamps.is_bare_date, _first_cells(whole, rows, headings))):
            raise no_column("time", headings, table)
    elif not day or time_of_day not in columns:
        raise no_column("time", headings, table)
    dates, times = whole or columns[day[0]], whole or columns[time_of_day]
    order = stamps.order_named(dates.unit)
    zone = "" if np.isnan(zones.stated_offset(times.unit)) else times.unit
    if whole:
        return Layout({}, {}, whole.position, order, zone)
    numbers = [name for name in day if name != "date"]
    if time_of_day == "hour" and "minute" in columns:
        numbers.append("minute")
    labels = {"date": dates.position} if day == ["date"] else {}
    positions = {name: columns[name].position for name in numbers}
    return Layout(positions, labels | {"time": times.position}, None, order, zone)


def _first_cells(column: Column, rows: Sequence[Line], headings: Line) -> list[str]:
    lines = (row.cells(headings.delimiter) for row in rows[:SAMPLE_LINES])
    return ["".join(cells[column.position :][:1]) for cells in lines]


def _holds_dates(column: Column, rows: Sequence[Line], headings: Line) -> bool:
    cells = _first_cells(column, rows, headings)
    return sum(map(stamps.holds_date, cells)) > len(cells) / 2


def read(
    text: Text, times: Layout, values: dict[str, np.ndarray], labels: dict[str, Labels], stamp: str
) -> tuple[np.ndarray, Labels]:
    """The stamps and the zones that they state. The columns of time are taken out of `values`."""
    fields = {name: values.pop(name) for name in times.numbers}
    if times.stamp is None:
        on_the_clock, stated = stamps.split_zones(labels["time"])
    else:
        on_the_clock, stated = labels["time"], labels["zone"]
        if not labels["date"].texts[0].isdigit():  # only in a serial number is a comma decimal
            on_the_clock.texts[:] = (time.lstrip(",") for time in on_the_clock.texts)
    if "date" in labels:
        day = stamps.days(text, labels["date"], times.date_order)
    elif "day_of_year" in fields:
        first, number = np.ones_like(fields["year"]), fields["day_of_year"]
        day = clock.midnights(clock.full_year(fields["year"]), first, first) + (number - 1) * DAY
        day[(number < 1) | (number > 366) | (number % 1 > 0)] = np.nan
    else:
        day = clock.from_fields(text, fields["year"], fields["month"], fields["day"], np.zeros(1))
    seconds = stamps.seconds_of_day(on_the_clock)
    if (minute := fields.get("minute")) is not None:
        seconds += np.where((minute >= 0) & (minute <= 60), np.round(60 * minute), np.nan)
    named = [zone or times.zone for zone in stated.texts]
    time = stamps.mend_midnights(day, seconds, across_months=stamp == "end")
    return time, Labels(named, stated.rows)
