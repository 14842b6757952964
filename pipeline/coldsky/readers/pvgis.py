"""PVGIS's typical years as CSV: the place, the year of each month, hours in UTC, then a legend."""

from collections.abc import Iterator
from dataclasses import replace

from ..record import Record
from . import table
from .parsing import clock
from .parsing.header import noted_number
from .parsing.text import Text
from .parsing.zones import local_zone

_COLUMNS = {
    "air_temperature": ("T2m", "degC"),
    "relative_humidity": ("RH", "%"),
    "pressure": ("SP", "Pa"),
    "ghi": ("G(h)", "W/m2"),
    "dni": ("Gb(n)", "W/m2"),
    "dhi": ("Gd(h)", "W/m2"),
    "longwave_down": ("IR(h)", "W/m2"),
    "wind_speed": ("WS10m", "m/s"),
    "wind_direction": ("WD10m", "degrees"),
}


def find(text: Text) -> int | None:
    headings = text.find(lambda line: "t2m" in (lower := line.text.lower()) and "utc" in lower)
    return headings if headings and noted_number(text, headings, "latitude") is not None else None


def read(text: Text, headings: int) -> Iterator[Record]:
    described = replace(table.of_a_vendor(text, headings, _COLUMNS), utc_offset=0, stamp="instant")
    for record in table.read_described(text, headings, described):
        zone = local_zone(text.describe("").utc_offset, record.site.lon, record.time)
        yield replace(
            record,
            format="pvgis",
            site=replace(record.site, utc_offset=zone),
            time=clock.on_own_calendar(record.time, zone),
            sun_lag=-(noted_number(text, headings, "irradiance time offset") or 0.0),
            typical=True,
            piece=False,
            whole_years=True,
            remedies={},
        )
