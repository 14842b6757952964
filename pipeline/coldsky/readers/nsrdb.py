"""NSRDB and SAM CSV: two lines of metadata, headings, then samples."""

from typing import Any

import numpy as np

from ..errors import ColdskyError
from ..record import HOUR, Record, Site
from .parsing import clock, units
from .parsing.common import build_record, station_id, station_name, without
from .parsing.delimited import read_columns
from .parsing.text import Line, Text, header_number, plain

_SPELLINGS = {
    "year": "year yr",
    "month": "month mo",
    "day": "day",
    "hour": "hour hr",
    "minute": "minute min",
    "air_temperature": "temperature tdry temp drybulb airtemperature drybulbtemperature",
    "dew_point": "dewpoint tdew dewpointtemperature",
    "relative_humidity": "relativehumidity rh rhum humidity",
    "pressure": "pressure pres surfacepressure",
    "ghi": "ghi gh global",
    "dni": "dni dn beam",
    "dhi": "dhi df diffuse",
    "wind_speed": "windspeed wspd",
    "wind_direction": "winddirection wdir",
}
_HEADINGS = {word: name for name, words in _SPELLINGS.items() for word in words.split()}
_STAMP = ("year", "month", "day", "hour")


def _columns(line: Line) -> dict[str, tuple[int, str, str]]:
    """Each variable's position, heading and unit."""
    found: dict[str, tuple[int, str, str]] = {}
    for index, (heading, unit) in enumerate(map(units.split_heading, line.cells())):
        if name := _HEADINGS.get(plain(heading)):
            found.setdefault(name, (index, plain(heading), unit))
    return found


def find(text: Text) -> int | None:
    headings = text.find(lambda line: len(_columns(line).keys() & _STAMP) >= 3)
    keys = text.find(_names_latitude)
    return headings if headings and keys is not None and keys < headings else None


def _names_latitude(line: Line) -> bool:
    return bool({"lat", "latitude"} & set(map(plain, line.cells())))


def read(text: Text, headings: int) -> Record:
    line = text.head[headings]
    first = text.find(_names_latitude) or 0
    keys, cells = (text.head[first + i].cells(line.delimiter) for i in (0, 1))
    metadata = dict(zip(map(plain, keys), cells, strict=False))
    if len(cells) > len(keys):
        raise ColdskyError(
            "the second line has more values than the first has names. "
            "Put quotes round any value that holds a comma."
        )
    site, stamp_zone = _site(text, metadata)
    columns, width = _columns(line), len(line.cells())
    if lacking := [name for name in (*_STAMP, "air_temperature") if name not in columns]:
        raise ColdskyError(
            f"it looks like an NSRDB or SAM file but has no column for {' or '.join(lacking)}. "
            "Download it with that attribute, or restore the original headings."
        )
    positions = {name: column[0] for name, column in columns.items()}
    values, _ = read_columns(text, headings + 1, line.delimiter, positions, widths=(width, width))
    year, month, day, hour = (values.pop(name) for name in _STAMP)
    minute = values.pop("minute", None)
    for name, column in values.items():
        _, heading, unit = columns[name]
        unit = unit or metadata.get(f"{heading}units", "")
        values[name] = units.convert(name, without(column, -9999, -9900, -999), unit)

    lags: dict[str, Any] = {}
    if minute is None:  # hours as in TMY, but SAM counts them from 0
        hours = hour + (np.nanmax(hour, initial=0) < 24 or np.nanmin(hour, initial=1) == 0)
        time = clock.from_fields(text, year, month, day, hours)
    else:
        # The samples are instants. A second later, the one at 00:00 falls in the day's first hour.
        time = clock.from_fields(text, year, month, day, hour + minute / 60) + 1
        lags = {"weather_lag": 1 / HOUR, "sun_lag": 1 / HOUR}
    time += round((site.utc_offset - stamp_zone) * HOUR)
    return build_record(text, site, "nsrdb", time, values, typical=True, **lags)


def _site(text: Text, metadata: dict[str, str]) -> tuple[Site, float]:
    """The site, and the zone of the time stamps, which may be UTC."""

    def first(*keys: str) -> str:
        return next((metadata[key] for key in keys if metadata.get(key)), "")

    lat = header_number(first("latitude", "lat"), "latitude")
    lon = header_number(first("longitude", "lon", "long", "lng"), "longitude")
    elevation = header_number(first("elevation", "elev", "el", "altitude"), "elevation")
    stamp_zone = header_number(first("timezone", "tz"), "time zone")
    zone = header_number(first("localtimezone", "timezone", "tz"), "local time zone")
    if not -12 <= stamp_zone <= 14 or not -12 <= zone <= 14:
        raise ColdskyError("the header's time zone is outside -12 to 14. Mend the header.")
    identifier = station_id(text, first("locationid", "id", "stationid", "location"))
    name = station_name(first("city"), identifier)
    return Site(identifier, name, lat, lon, elevation, zone, first("state").strip("-")), stamp_zone
