"""NSRDB and SAM CSV: two lines of metadata, headings, then samples."""

import re
from collections.abc import Iterator

import numpy as np

from ..errors import ColdskyError
from ..record import Record, Site, run_starts
from .parsing import clock, units
from .parsing.common import build_record, station_name, without
from .parsing.delimited import read_columns
from .parsing.header import family, header_number, station_id
from .parsing.text import Line, Text, plain

_SPELLINGS = {
    "year": "year yr",
    "month": "month mo",
    "day": "day",
    "hour": "hour hr",
    "minute": "minute min",
    "air_temperature": "temperature tdry temp tempair airtemperature ambient ambienttemp "
    "drybulb drybulbtemp drybulbtemperature",
    "dew_point": "dewpoint tdew tempdew dewpointtemperature",
    "relative_humidity": "relativehumidity rh rhum humidity",
    "pressure": "pressure pres surfacepressure airpressure",
    "ghi": "ghi gh global globalhorizontal globalhorizontalirradiance",
    "dni": "dni dn beam directnormal directnormalirradiance",
    "dhi": "dhi df diffuse diffusehorizontal diffusehorizontalirradiance",
    "wind_speed": "windspeed wspd windvelocity",
    "wind_direction": "winddirection wdir",
}
_HEADINGS = {word: name for name, words in _SPELLINGS.items() for word in words.split()}
_TYPICAL_NAME = re.compile(r"(?<![a-z])(t[mgd]y|typical)", re.I)
_TYPICAL_SOURCE = re.compile(r"\b(t[mgd]y|try|[ic]wec|swera|intl|typical|meteonorm)", re.I)
_STAMP = ("year", "month", "day", "hour")


def _columns(line: Line) -> dict[str, tuple[int, str, str]]:
    """Each variable's position, heading and unit."""
    found: dict[str, tuple[int, str, str]] = {}
    for index, (heading, unit) in enumerate(map(units.split_heading, line.cells())):
        if name := _HEADINGS.get(plain(heading)):
            found.setdefault(name, (index, plain(heading), unit))
    return found


def find(text: Text) -> int | None:
    if (keys := text.find(_names_the_place)) is None:
        return None
    headings = text.find(lambda line: len(_columns(line).keys() & _STAMP) >= 3)
    return headings if headings and keys < headings else None


def _names_the_place(line: Line) -> bool:
    names = set(map(plain, line.cells())) if "lat" in line.text.lower() else set()
    return bool(names & {"lat", "latitude"} and names & {"lon", "long", "lng", "longitude"})


def read(text: Text, headings: int) -> Iterator[Record]:
    line = text.head[headings]
    first = text.find(_names_the_place) or 0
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
    units_below, first_row = units.units_rows(text, headings)
    positions = {name: column[0] for name, column in columns.items()}
    unit_of = {
        name: unit or units_below.get(index) or metadata.get(f"{heading}units", "")
        for name, (index, heading, unit) in columns.items()
    }
    source = metadata.get("source") or metadata.get("src", "")
    called_typical = bool(_TYPICAL_SOURCE.search(source) or _TYPICAL_NAME.search(text.name))
    for part, first in text.parts(first_row):
        values, _ = read_columns(part, first, line.delimiter, positions, widths=(width, width))
        fields = {name: values.pop(name) for name in (*_STAMP, "minute") if name in values}
        for column in values.values():
            without(column, -9999, -9900, -999)
        units.converted(part, values, unit_of)
        time, sun_lag = _stamps(part, fields)
        spanned = clock.years_spanned(time)
        typical = not text.rest and (spanned == "mixed" or (spanned == "one" and called_typical))
        yield build_record(
            part, site, "nsrdb", _on_local_clock(time, site.utc_offset - stamp_zone), values,
            family=family(source).removeprefix("NSRDB").strip(),
            typical=typical, piece=not typical, whole_years=True, sun_lag=sun_lag,
        )  # fmt: skip


def _stamps(text: Text, fields: dict[str, np.ndarray]) -> tuple[np.ndarray, float]:
    """The stamps on the file's clock, and how many hours before them its sunshine is centred."""
    year, month, day, hour = (fields[name] for name in _STAMP)
    minute = fields.get("minute")
    if np.nanmax(hour, initial=0) == 24 and np.nanmin(hour, initial=1) > 0:
        hour = hour - 1  # counted from 1, as in TMY
        if minute is not None and not (minute % 60 > 0).any():
            minute = None
    if minute is None:  # intervals, stamped at their end. SAM tells their length by counting rows.
        starts = run_starts(hour)
        rows = np.diff(starts, append=len(hour))
        in_hour = int(rows[0]) if (rows == rows[0]).all() and len(rows) > 1 else 1
        ends = hour + (np.arange(len(hour)) % in_hour + 1) / in_hour
        return clock.from_fields(text, year, month, day, ends), 0.5 / in_hour
    return clock.from_fields(text, year, month, day, hour + minute / 60), 0.0


def _on_local_clock(time: np.ndarray, hours: float) -> np.ndarray:
    """Stamps `hours` later. A whole calendar year stays one, as EnergyPlus and SAM need."""
    local = clock.on_own_calendar(time, hours)
    year = clock.whole_year(time)
    return local if year is None else clock.round_the_year(local, *year)


def _site(text: Text, metadata: dict[str, str]) -> tuple[Site, float]:
    """The site, and the zone of the time stamps, which may be UTC."""

    def first(*keys: str) -> str:
        return next((metadata[key] for key in keys if metadata.get(key)), "")

    lat = header_number(first("latitude", "lat"), "latitude")
    lon = header_number(first("longitude", "lon", "long", "lng"), "longitude")
    elevation = header_number(
        first("elevation", "elev", "el", "altitude", "siteelevation"), "elevation"
    )
    stamp_zone = header_number(first("timezone", "tz", "localtimezone"), "time zone")
    zone = header_number(first("localtimezone", "timezone", "tz"), "local time zone")
    if np.isnan(zone):
        raise ColdskyError("the header gives no time zone. Add the stamps' hours from UTC to it.")
    if not first("timezone", "tz"):
        text.note(
            "assumed_zone",
            f"its header's Time Zone is blank, so the stamps are taken to be in its Local Time "
            f"Zone, {zone:+g}",
        )
    if not -12 <= stamp_zone <= 14 or not -12 <= zone <= 14:
        raise ColdskyError("the header's time zone is outside -12 to 14. Mend the header.")
    identifier = station_id(text, first("locationid", "id", "stationid", "location"))
    name = station_name(first("city"), identifier)
    state = first("state", "province", "region").strip("-")
    return Site(identifier, name, lat, lon, elevation, zone, state), stamp_zone
