"""A plain table: a time column and named measurements. Its user describes the rest."""

from pathlib import PurePath

import numpy as np

from ..errors import ColdskyError
from ..record import HOUR, Record, Site
from ..settings import Table
from .parsing import clock, units
from .parsing.common import build_record, ceiling_heights, without
from .parsing.delimited import read_columns
from .parsing.samples import durations
from .parsing.text import Line, Text, plain

COLUMNS = ("time", "date", *units.MEASUREMENTS)
_MISSING = (-9999, -9999.9, -9900, -999, -999.9, 9999)


def _columns(line: Line, table: Table) -> dict[str, tuple[int, str]]:
    """Each variable's position and the unit in its heading."""
    cells = line.cells()
    found = {}
    for name in COLUMNS:
        wanted = plain(table.columns.get(name, name))
        matches = [
            (index, unit)
            for index, (heading, unit) in enumerate(map(units.split_heading, cells))
            if wanted in (plain(heading), plain(cells[index]))
        ]
        if len(matches) > 1 and any("time" in plain(cell) for cell in cells):
            raise ColdskyError(f"it has more than one column for {name}. Remove or rename one.")
        if matches:
            found[name] = matches[0]
    return found


def find(text: Text, table: Table) -> int | None:
    def is_headings(line: Line) -> bool:
        found = _columns(line, table)
        return len(found) > 1 and not found.keys() <= {"date", "time"}

    return text.find(is_headings)


def read(text: Text, headings: int, table: Table) -> Record:
    line = text.head[headings]
    columns, width = _columns(line, table), len(line.cells())
    for name in ("time", "air_temperature", *table.columns):
        if name not in columns:
            raise ColdskyError(
                f"it has no column '{table.columns.get(name, name)}' among "
                f"{', '.join(line.cells()[:20])}. Name the right one with --column {name}=HEADING."
            )
    positions = {name: index for name, (index, _) in columns.items()}
    strings: dict[str, int] = {
        name: positions.pop(name) for name in ("date", "time") if name in positions
    }
    values, stamps = read_columns(
        text, headings + 1, line.delimiter, positions, strings,
        widths=(width, width), few_strings=False,
    )  # fmt: skip
    for name, column in values.items():
        column = without(column, *_MISSING, *table.missing)
        values[name] = _in_our_unit(name, column, columns[name][1], table)
    if "date" in stamps:
        import pyarrow.compute as pc

        stamps["time"] = pc.binary_join_element_wise(stamps["date"], stamps["time"], " ")

    time, offsets = clock.from_stamps(stamps["time"], table.date_order)
    example = f": '{str(stamps['time'][int(np.isnan(time).argmax())])[:40]}'"
    zone = _zone(text, offsets[np.isfinite(time)], table)
    time += np.round(np.nan_to_num(zone - offsets) * HOUR)
    site = described_site(table, PurePath(text.name.removesuffix(".gz")).stem, zone)
    record = build_record(text, site, "table", time, values, example=example, clear=table.clear)
    record.remedies = {
        name: f"{_remedy(name)} Give any missing-value code with --missing." for name in values
    }
    record.measured = table.measured and "longwave_down" in values

    distinct = np.unique(record.time)
    steps = durations(distinct)
    if table.stamp == "start":
        record.time += steps[np.searchsorted(distinct, record.time)]
    record.sun_lag = 0.0 if table.stamp == "instant" else float(np.median(steps)) / HOUR / 2
    # A logger's values are means. Other weather is read at the stamp, as in TMY.
    record.weather_lag = record.sun_lag if record.measured or table.stamp == "start" else 0.0
    return record


def _in_our_unit(name: str, column: np.ndarray, heading_unit: str, table: Table) -> np.ndarray:
    unit = table.units.get(name, heading_unit)
    if not unit and plain(table.columns.get(name, name)) != plain(name):
        raise ColdskyError(
            f"the unit of column '{table.columns[name]}' is not known. {_remedy(name)}"
        )
    return units.convert(name, ceiling_heights(column) if name == "ceiling" else column, unit)


def _remedy(name: str) -> str:
    return f"Give its unit with --unit {name}=UNIT: one of {', '.join(units.choices(name))}."


def _zone(text: Text, offsets: np.ndarray, table: Table) -> float:
    """The station's standard time, less UTC."""
    if table.utc_offset is not None:
        return table.utc_offset
    if np.isnan(offsets).any():
        raise ColdskyError(
            "its times carry no zone. Give the hours by which they are ahead of UTC with "
            "--utc-offset (utc_offset in a workflow), such as -6, or 0 for UTC."
        )
    if not len(offsets):
        return 0.0
    if not offsets.any() and abs(table.lon or 0) > 22.5:
        text.note(
            "days_in_utc", "its days and months are those of UTC; give utc_offset for local ones"
        )
    return float(offsets.min())  # summer time is the larger offset


def described_site(table: Table, identifier: str, utc_offset: float | None) -> Site:
    lat, lon, elevation = table.lat, table.lon, table.elevation
    if lat is None or lon is None or elevation is None or utc_offset is None:
        given = {"lat": lat, "lon": lon, "elevation": elevation, "utc-offset": utc_offset}
        flags = ", ".join(f"--{name}" for name, value in given.items() if value is None)
        raise ColdskyError(
            f"it does not say where the station is. Give {flags}, "
            "or a [[tables]] entry in a workflow."
        )
    identifier = table.id or identifier
    return Site(identifier, table.name or identifier, lat, lon, elevation, utc_offset)
