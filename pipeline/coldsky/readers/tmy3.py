"""NREL's TMY3, and other vendors' files in its layout: a station line, headings, then hours."""

from functools import lru_cache

import numpy as np

from ..errors import ColdskyError
from ..record import Record, Site
from .parsing import clock, units
from .parsing.common import (
    build_record,
    ceiling_heights,
    station_id,
    station_name,
    without,
)
from .parsing.delimited import read_columns
from .parsing.text import Line, Text, header_number, plain
from .parsing.tmy3_as_issued import read_body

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
_WHOLE = {"ghi": 1500, "opaque_cover": 10}
"""While these stay between 0 and this, no spare column is needed to stand in for them."""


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
    above = (line.cells(delimiter) for line in reversed(text.head[:headings]))
    site = _site(text, next((cells for cells in above if len(cells) >= 7), []))
    numbers = {name: i for name, i in columns.items() if name not in ("date", "time")}
    stamp, example = {name: columns[name] for name in ("date", "time")}, ""
    if stamp == {"date": 0, "time": 1} and (quick := _as_issued(text, headings, width, numbers)):
        time, values = quick
    else:
        # People add working columns on the right, not always with a heading.
        widths = min(width, 68), width + 8
        values, labels = read_columns(text, headings + 1, delimiter, numbers, stamp, widths=widths)
        hint = "dmy" if plain(unit_of["date"]).startswith("dd") else "mdy"
        time = clock.from_labels(labels["date"], labels["time"], None, hint=hint)
        first_bad = int(np.isnan(time).argmax())
        example = f": '{labels['date'][first_bad]} {labels['time'][first_bad]}'"
    for name, column in values.items():
        column = without(column, _MISSING)
        if name == "ceiling":
            column = ceiling_heights(column)
        values[name] = units.convert(name, column, unit_of[name])
    return build_record(text, site, "tmy3", time, values, example=example, typical=True)


def _as_issued(
    text: Text, headings: int, width: int, numbers: dict[str, int]
) -> tuple[np.ndarray, dict[str, np.ndarray]] | None:
    for wanted in ({k: i for k, i in numbers.items() if k not in text.spare}, numbers):
        if not (body := read_body(text.data, text.head[headings].end, width, [*wanted.values()])):
            return None
        values = dict(zip(wanted, body[1], strict=True))
        ranges = ((values.get(name, np.zeros(1)), most) for name, most in _WHOLE.items())
        if wanted == numbers or all(0 <= v.min() < v.max() <= most for v, most in ranges):
            return body[0], values
    return None


def _site(text: Text, cells: list[str]) -> Site:
    if len(cells) < 7:
        raise ColdskyError(
            "it looks like TMY3, but no line above the headings gives the id, name, "
            "state, zone, latitude, longitude and elevation. Restore that line."
        )
    # Counted from the right, because a name may hold commas that have lost their quotes.
    zone, lat, lon, elevation = map(
        header_number, cells[-4:], ("time zone", "latitude", "longitude", "elevation")
    )
    identifier = station_id(text, cells[0])
    name = station_name(", ".join(cells[1:-5]), identifier)
    return Site(identifier, name, lat, lon, elevation, zone, cells[-5])
