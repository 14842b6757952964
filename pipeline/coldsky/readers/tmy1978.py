"""The original TMY of 1978 (TD-9734), which Martin and Berdahl used. It has no header."""

import csv
import re
from dataclasses import replace
from importlib.resources import files

import numpy as np

from ..physics import sun
from ..record import HOUR, Record, Site
from ..settings import Table
from .parsing import clock
from .parsing.common import CIRROFORM, UNLIMITED, build_record, ceiling_heights, without
from .parsing.fixed_width import read_fields, read_rows
from .parsing.text import Text
from .parsing.zones import standard_offset
from .table import described_site

_ROW = re.compile(r"\d{19}[\d -]{103}[\d -]{0,10}[\s,;]*")
_STAMP = {"year": (6, 7), "month": (8, 9), "day": (10, 11), "hour": (12, 13)}
# First column, last column, and the divisor that gives our unit. Sunshine is in kJ/m² an hour.
_WEATHER = {
    "dni": (25, 28, 3.6),
    "ghi": (55, 58, 3.6),
    "pressure": (99, 103, 10),
    "air_temperature": (104, 107, 10),
    "dew_point": (108, 111, 10),
    "wind_direction": (112, 114, 1),
    "wind_speed": (115, 118, 10),
    "total_cover": (119, 120, 10),
    "opaque_cover": (121, 122, 10),
}
_SKY = {"ceiling": (73, 76), "lowest_layer": (78, 78), "second_layer": (79, 79)}
# The share of the sky that each code stands for: scattered, broken and overcast
_THIN_LAYER, _OPAQUE_LAYER = {1: 0.22, 3: 0.75, 5: 1.0}, {2: 0.22, 4: 0.75, 6: 1.0}


def find(text: Text) -> int | None:
    return text.find(lambda line: _ROW.fullmatch(line.text))


def read(text: Text, first_row: int) -> Record:
    wban = text.head[first_row].text[:5]
    site = _site(wban, text.describe(wban))
    rows = read_rows(text, text.head[first_row].start, (122, 132))
    weather = {name: field[:2] for name, field in _WEATHER.items()}
    stamp, values, sky = (read_fields(text, rows, fields) for fields in (_STAMP, weather, _SKY))
    for name, column in values.items():
        first, last, divisor = _WEATHER[name]
        values[name] = without(column, 10 ** (last - first + 1) - 1) / divisor
    if "dni" in values:
        values["dni"][values["ghi"] == 0] = 0  # it is marked as missing at night

    coded = without(sky["ceiling"], 9999)
    cirroform = coded == 8888
    coded = np.select([coded == 7777, cirroform], [UNLIMITED, CIRROFORM], coded)
    values["ceiling"] = ceiling_heights(coded, 10)
    layered = cirroform & (sky["second_layer"] >= 1) & (sky["second_layer"] <= 6)
    for name, shares in (("low_thin_cover", _THIN_LAYER), ("low_opaque_cover", _OPAQUE_LAYER)):
        codes = [layered & (sky["lowest_layer"] == code) for code in shares]
        values[name] = np.where(np.isnan(coded), np.nan, np.select(codes, list(shares.values())))

    # Rows are stamped in solar time, and carry the weather of the nearest hour on the clock.
    time = clock.from_fields(text, clock.full_year(stamp.pop("year")), *stamp.values())
    offset = float(sun.meridian_offset(site.lon, site.utc_offset))
    time -= round(offset) * HOUR
    sun_lag = 0.5 + offset - round(offset)
    return build_record(
        text, site, "tmy1978", time, values, typical=True, whole_years=True, sun_lag=sun_lag
    )


def _site(wban: str, table: Table) -> Site:
    listing = files("coldsky").joinpath("data/wban.csv").read_text().splitlines()
    for number, name, state, lat, lon, elevation, zone in csv.reader(listing):
        if number == wban:
            known = Site(wban, name, float(lat), float(lon), float(elevation), float(zone), state)
            return replace(known, id=table.id or wban, **table.place())
    given = table.utc_offset
    return described_site(
        table, wban, None if given is None else standard_offset(given, np.zeros(1))
    )
