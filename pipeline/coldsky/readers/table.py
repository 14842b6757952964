"""A plain table: its times and named measurements. Its user describes the rest."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..errors import ColdskyError
from ..record import HOUR, Record, Site
from ..settings import Table
from . import table_times
from .parsing import units, zones
from .parsing.common import MISSING_CODES, build_record, ceiling_heights, without
from .parsing.delimited import read_columns
from .parsing.header import file_stem, noted_place
from .parsing.samples import durations, on_schedule
from .parsing.stamps import example
from .parsing.text import DISPENSABLE, Line, Text, plain
from .table_times import Column

COLUMNS = (*table_times.SPELLINGS, *units.MEASUREMENTS)
_CELL_OF_M = re.compile(rb"M(?<=[,;\t]M)[,;\t\r\n]")


def _variables(table: Table) -> dict[str, str]:
    """By plain heading. A column that the user names for one variable can be no other's."""
    usual = {
        word: name
        for name in COLUMNS
        if name not in table.columns
        for word in table_times.SPELLINGS.get(name, plain(name)).split()
    }
    return usual | {plain(heading): name for name, heading in table.columns.items()}


def _candidates(line: Line, variables: dict[str, str]) -> dict[str, list[Column]]:
    """The columns that could be each variable's."""
    found: dict[str, list[Column]] = {}
    for position, cell in enumerate(line.cells()):
        heading, unit = units.split_heading(cell)
        if name := variables.get(plain(cell)) or variables.get(plain(heading)):
            found.setdefault(name, []).append(Column(position, cell, unit))
    return found


def find(text: Text) -> int | None:
    """The line that has most of the headings, since a preamble may mention some."""
    variables = _variables(text.describe(""))

    def score(line: Line) -> tuple[bool, bool, int]:
        found = _candidates(line, variables).keys()
        is_headings = len(found) > 1 and not found.isdisjoint(units.MEASUREMENTS)
        return is_headings, not line.text.startswith("#"), len(found)

    scores = [score(line) for line in text.head]
    return scores.index(max(scores)) if max(scores)[0] else None


def read(text: Text, headings: int) -> Iterator[Record]:
    return read_described(text, headings, text.describe(""))


def of_a_vendor(text: Text, headings: int, columns: dict[str, tuple[str, str]]) -> Table:
    """The description of a table whose notes give its place, with known headings and units."""
    present = set(map(plain, text.head[headings].cells()))
    columns = {name: column for name, column in columns.items() if plain(column[0]) in present}
    lat, lon, elevation = noted_place(text, headings)
    return Table(
        lat=lat,
        lon=lon,
        elevation=elevation,
        columns={name: heading for name, (heading, _) in columns.items()},
        units={name: unit for name, (_, unit) in columns.items()},
        measured=False,
    )


def read_described(text: Text, headings: int, table: Table) -> Iterator[Record]:
    """One record, or several in succession if the file is large."""
    line = text.head[headings]
    units_below, first_row = units.units_rows(text, headings)
    columns, width = _columns(text, line, table), len(line.cells())
    times = table_times.layout(columns, text.head[first_row:], line, table)
    measured = {name: columns[name] for name in units.MEASUREMENTS if name in columns}
    unit_of = {name: _unit(name, c, units_below, table) for name, c in measured.items()}
    numbers = times.numbers | {name: column.position for name, column in measured.items()}
    text.date_order, zone = table.date_order, table.utc_offset
    for part, first in text.parts(first_row):
        values, labels = read_columns(
            part, first, line.delimiter, numbers, times.labels,
            widths=(width, width), stamp=times.stamp,
        )  # fmt: skip
        time, stated = table_times.read(part, times, values, labels, table.stamp)
        time, standard = zones.on_standard_time(time, stated, zone)
        if zone is None:
            zone = standard  # the later parts keep the first one's clock
            if not standard and abs(table.lon or 0) > 22.5:
                advice = "its days and months are those of UTC; give utc_offset for local ones"
                part.note("days_in_utc", advice)
        if any(np.isnan(v).any() for v in values.values()) and _CELL_OF_M.search(part.data):
            part.note("unreadable_values", "its cells that hold M are taken to be missing")
        for name, column in values.items():
            without(column, *MISSING_CODES, *table.missing)
            values[name] = ceiling_heights(column) if name == "ceiling" else column
        _convert(part, values, unit_of, table)
        site = described_site(table, file_stem(text), standard)
        record = build_record(part, site, "table", time, values, example=example(labels, time))
        yield _as_described(record, table)


def _columns(text: Text, line: Line, table: Table) -> dict[str, Column]:
    found = _candidates(line, _variables(table))
    for name in ("air_temperature", *table.columns):
        if name not in found:
            raise table_times.no_column(name, line, table)
    for name in units.MEASUREMENTS:
        if len(found.get(name, ())) > 1 and name in DISPENSABLE:
            text.note("unused_column", f"it has more than one column for {name}, so none is used")
            del found[name]
        elif len(found.get(name, ())) > 1:
            raise ColdskyError(f"it has more than one column for {name}. Remove or rename one.")
    return {name: table_times.chosen(name, columns) for name, columns in found.items()}


def _unit(name: str, column: Column, units_below: dict[int, str], table: Table) -> str:
    unit = table.units.get(name) or column.unit or units_below.get(column.position, "")
    if not unit and plain(column.heading) != plain(name):
        raise ColdskyError(f"the unit of column '{column.heading}' is not known. {_remedy(name)}")
    return unit


def _convert(
    text: Text, values: dict[str, np.ndarray], unit_of: dict[str, str], table: Table
) -> None:
    for name, unit in table.units.items():
        units.convert(name, np.zeros(0), unit)  # a unit that the user names is never passed over
    try:
        units.converted(text, values, unit_of)
    except units.UnknownUnit as error:
        raise ColdskyError(f"{error} Say which with --unit {error.variable}=UNIT.") from None


def _remedy(name: str) -> str:
    return f"Give its unit with --unit {name}=UNIT: one of {', '.join(units.choices(name))}."


def _as_described(record: Record, table: Table) -> Record:
    """The record with its stamps at the ends of their intervals, and what else its user says."""
    time = on_schedule(record.time)
    record.count("stamps_rounded", time != record.time)
    distinct = time if (np.diff(time) > 0).all() else np.unique(time)
    steps = durations(distinct)
    if table.stamp == "start":
        time = time + steps[np.searchsorted(distinct, time)]
    measured = table.measured and "longwave_down" in record.values
    lag = 0.0 if table.stamp == "instant" else float(np.median(steps)) / HOUR / 2
    codes = "Give any missing-value code with --missing."
    return replace(
        record,
        time=time,
        piece=True,
        measured=measured,
        clear=table.clear,
        remedies={name: f"{_remedy(name)} {codes}" for name in record.values},
        sun_lag=lag,
        # A logger's values are means. Other weather is read at the stamp, as in TMY.
        weather_lag=lag if measured or table.stamp == "start" else 0.0,
    )


def described_site(table: Table, identifier: str, utc_offset: float | None) -> Site:
    lat, lon, elevation = table.lat, table.lon, table.elevation
    identifier = table.id or identifier
    if lat is None or lon is None or elevation is None or utc_offset is None:
        given = {"lat": lat, "lon": lon, "elevation": elevation, "utc-offset": utc_offset}
        flags = ", ".join(f"--{name}" for name, value in given.items() if value is None)
        raise ColdskyError(
            f"it does not say where the station is. Give {flags}, a row for {identifier} "
            "in a table given with --sites, or a [[tables]] entry in a workflow."
        )
    return Site(identifier, table.name or identifier, lat, lon, elevation, utc_offset)
