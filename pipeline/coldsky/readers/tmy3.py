"""NREL's TMY3, and other vendors' files in its layout: a station line, headings, then hours."""

from functools import lru_cache

import numpy as np

from ..errors import ColdskyError
from ..record import Record, Site
from . import clock, units
from .common import (
    build_record,
    ceiling_heights,
    drop_placeholders,
    station_id,
    station_name,
    without,
)
from .delimited import read_columns
from .text import Line, Text, header_number, plain

_HEADINGS = {
    "ghi": "ghi",
    "dni": "dni",
    "dhi": "dhi",
    "totcld": "total_cover",
    "opqcld": "opaque_cover",
    "drybulb": "air_temperature",
    "dewpoint": "dew_point",
    "rhum": "relative_humidity",
    "pressure": "pressure",
    "wdir": "wind_direction",
    "wspd": "wind_speed",
    "ceilhgt": "ceiling",
    "date": "date",
    "time": "time",
}
_MISSING = -9900


def find(text: Text) -> int | None:
    def is_headings(line: Line) -> bool:
        lower = line.text.lower()
        return "date" in lower and "bulb" in lower and "totcld" in lower

    return text.find(is_headings)


@lru_cache(maxsize=8)
def _layout(headings: str) -> tuple[str, int, dict[str, int], dict[str, str]]:
    """The delimiter, the number of columns, and each variable's column and unit."""
    line = Line(headings, 0, 0)
    cells = line.cells()
    columns: dict[str, int] = {}
    unit_of = {}
    for index, cell in enumerate(cells):
        heading, unit = units.split_heading(cell)
        if (name := _HEADINGS.get(plain(heading))) and name not in columns:
            columns[name], unit_of[name] = index, unit
    if lacking := {"date", "time", "air_temperature"} - set(columns):
        raise ColdskyError(
            f"it looks like TMY3 but has no column for {' or '.join(sorted(lacking))}. "
            "Restore the original headings."
        )
    return line.delimiter, len(cells), columns, unit_of


def read(text: Text, headings: int) -> Record:
    delimiter, width, columns, unit_of = _layout(text.head[headings].text)
    site = _site(text, text.head[headings - 1].cells(delimiter) if headings else [])
    numbers = {name: i for name, i in columns.items() if name not in ("date", "time")}
    strings = {name: columns[name] for name in ("date", "time")}
    # People add working columns on the right, not always with a heading.
    values, labels = read_columns(
        text, headings + 1, delimiter, numbers, strings, widths=(min(width, 68), width + 8)
    )
    for name, column in values.items():
        column = without(column, _MISSING)
        if name == "ceiling":
            column = ceiling_heights(column)
        values[name] = units.convert(name, column, unit_of[name])
    hint = "dmy" if plain(unit_of["date"]).startswith("dd") else "mdy"
    time = clock.from_labels(labels["date"], labels["time"], None, hint=hint)
    first_bad = int(np.isnan(time).argmax())
    example = f": '{labels['date'][first_bad]} {labels['time'][first_bad]}'"
    return drop_placeholders(
        build_record(text, site, "tmy3", time, values, example=example, typical=True)
    )


def _site(text: Text, cells: list[str]) -> Site:
    if len(cells) < 7:
        raise ColdskyError(
            "it looks like TMY3, but the line above the headings does not give the id, name, "
            "state, zone, latitude, longitude and elevation. Restore that line."
        )
    # Counted from the right, because a name may hold commas that have lost their quotes.
    zone, lat, lon, elevation = map(
        header_number, cells[-4:], ("time zone", "latitude", "longitude", "elevation")
    )
    identifier = station_id(text, cells[0])
    name = station_name(", ".join(cells[1:-5]), identifier)
    return Site(identifier, name, lat, lon, elevation, zone, cells[-5])
