"""Solargis's time series as CSV: many lines of notes, then samples stamped at their middle."""

import re
from collections.abc import Iterator
from dataclasses import replace

from ..record import HOUR, Record
from . import table
from .parsing.common import station_name, without
from .parsing.text import Text
from .parsing.zones import local_zone, stated_offset

_COLUMNS = {
    "air_temperature": ("TEMP", "degC"),
    "dew_point": ("TD", "degC"),
    "relative_humidity": ("RH", "%"),
    "pressure": ("AP", "hPa"),
    "ghi": ("GHI", "W/m2"),
    "dni": ("DNI", "W/m2"),
    "dhi": ("DIF", "W/m2"),
    "wind_speed": ("WS", "m/s"),
    "wind_direction": ("WD", "degrees"),
}
_CLOCK = re.compile(r"time reference (UTC[-+][\d:]+).*cent(?:er|re) of the", re.I)


def find(text: Text) -> int | None:
    if text.find(lambda line: re.match(r"\W*File type: *Solargis", line.text, re.I)) is None:
        return None
    headings = text.find(lambda line: re.match(r"(?i)\W*Date\W+Time\W.*\bTEMP\b", line.text))
    return headings if headings and _CLOCK.search(text.above(headings)) else None


def read(text: Text, headings: int) -> Iterator[Record]:
    notes = text.above(headings)
    name = re.search(r"Site name: *(.*?)[\s;,\"]*$", notes, re.I | re.M)
    stamp_zone = stated_offset(_CLOCK.findall(notes)[0].upper())
    described = replace(
        table.of_a_vendor(text, headings, _COLUMNS),
        name=station_name(name[1], "") if name else None,
        utc_offset=stamp_zone,
        date_order="dmy",
        stamp="instant",
    )
    for record in table.read_described(text, headings, described):
        for variable in {"ghi", "dni", "dhi"} & record.values.keys():
            without(record.values[variable], -9)
        zone = stamp_zone or local_zone(text.describe("").utc_offset, record.site.lon, record.time)
        yield replace(
            record,
            format="solargis",
            site=replace(record.site, utc_offset=zone),
            time=record.time + round((zone - stamp_zone) * HOUR),
            remedies={},
        )
