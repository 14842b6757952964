"""NREL's TMY3, and other vendors' files in its layout: a station line, headings, then hours."""

from functools import lru_cache

from ..errors import ColdskyError
from ..record import Record, Site
from .parsing import stamps, units
from .parsing.common import build_record, ceiling_heights, kind_of_year, station_name, without
from .parsing.delimited import read_columns
from .parsing.header import find_place, station_id
from .parsing.text import Line, Text, plain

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
    above = (line.cells(delimiter) for line in reversed(text.head[:headings]))
    station = next((cells for cells in above if len(cells) >= 6), [])
    site = _site(text, station)
    numbers = {name: i for name, i in columns.items() if name not in ("date", "time")}
    stamp = {name: columns[name] for name in ("date", "time")}
    # People add working columns on the right, not always with a heading.
    widths = min(width, 68), width + 8
    values, labels = read_columns(text, headings + 1, delimiter, numbers, stamp, widths=widths)
    hint = stamps.order_named(unit_of["date"]) or "mdy"
    time = stamps.from_labels(
        text, labels["date"], stamps.split_zones(labels["time"])[0], hint=hint
    )
    for name, column in values.items():
        without(column, _MISSING)
        values[name] = ceiling_heights(column) if name == "ceiling" else column
    units.converted(text, values, unit_of)
    remarks = " ".join([text.name, *station])
    return build_record(
        text, site, "tmy3", time, values,
        example=stamps.example(labels, time),
        family="SolarAnywhere" if "Clean Power Research" in remarks else "",
        **kind_of_year(time, remarks),
    )  # fmt: skip


def _site(text: Text, cells: list[str]) -> Site:
    if not cells:
        raise ColdskyError(
            "it looks like TMY3, but no line above the headings gives the id, name, "
            "state, zone, latitude, longitude and elevation. Restore that line."
        )
    first, place = find_place(text, cells, 3, ("utc_offset", "lat", "lon", "elevation"))
    number, *city, state = cells[:first]
    identifier = station_id(text, number)
    return Site(identifier, station_name(", ".join(city), identifier), state=state, **place)
