"""NREL's TMY2: a header line, then fixed-width hours."""

import re

from ..record import Record, Site
from .parsing import clock
from .parsing.common import build_record, ceiling_heights, station_name, without
from .parsing.fixed_width import read_fields, read_rows
from .parsing.text import Text

_HEADER = re.compile(
    r"\s*(\d{5})\s+(.{1,60}?)\s+([A-Z]{2})\s+(-?\d+)\s+([NS])\s*(\d+)\s+(\d+)"
    r"\s+([EW])\s*(\d+)\s+(\d+)\s+(-?\d+)[\s,;]*",
    re.IGNORECASE,
)
_STAMP = {"year": (2, 3), "month": (4, 5), "day": (6, 7), "hour": (8, 9)}
# First column, last column, and the divisor that gives our unit
_WEATHER = {
    "ghi": (18, 21, 1),
    "dni": (24, 27, 1),
    "dhi": (30, 33, 1),
    "total_cover": (60, 61, 10),
    "opaque_cover": (64, 65, 10),
    "air_temperature": (68, 71, 10),
    "dew_point": (74, 77, 10),
    "relative_humidity": (80, 82, 1),
    "pressure": (85, 88, 1),
    "wind_direction": (91, 93, 1),
    "wind_speed": (96, 98, 10),
    "ceiling": (107, 111, 1),
}


def find(text: Text) -> int | None:
    return text.find(lambda line: len(line.text) < 200 and _HEADER.fullmatch(line.text))


def read(text: Text, header: int) -> Record:
    rows = read_rows(text, text.head[header].end, (142, 142))
    stamp = read_fields(text, rows, _STAMP)
    values = read_fields(text, rows, {name: field[:2] for name, field in _WEATHER.items()})
    for name, column in values.items():
        first, last, divisor = _WEATHER[name]
        values[name] = without(column, 10 ** (last - first + 1) - 1) / divisor
    values["ceiling"] = ceiling_heights(values["ceiling"])
    time = clock.from_fields(text, clock.full_year(stamp.pop("year")), *stamp.values())
    site = _site(text.head[header].text)
    return build_record(text, site, "tmy2", time, values, typical=True, whole_years=True)


def _site(header: str) -> Site:
    match = _HEADER.fullmatch(header)
    assert match
    wban, name, state, zone, north, lat, lat_minutes, east, lon, lon_minutes, height = (
        match.groups()
    )
    return Site(
        id=wban,
        name=station_name(name.replace("_", " "), wban),
        lat=(int(lat) + int(lat_minutes) / 60) * (1 if north in "Nn" else -1),
        lon=(int(lon) + int(lon_minutes) / 60) * (1 if east in "Ee" else -1),
        elevation=float(height),
        utc_offset=float(zone),
        state=state,
    )
