"""What a header says of a station, however its maker wrote it."""

import re

import numpy as np
import pytest

import coldsky
from coldsky import ColdskyError
from coldsky.readers.detect import read_record
from coldsky.readers.parsing.header import family
from coldsky.settings import Table
from weather_files import GREENSBORO, MIAMI, SITE, epw, sam, surfrad_day, table, year

DAYS = year()[:72]
TMY3_ROWS = "".join(GREENSBORO.read_text().splitlines(keepends=True)[1:50])


def read(text, name="x"):
    return read_record(name, text.encode(), [Table(**SITE)])


def epw_at(place, name="Town", id="123456"):
    return re.sub(r".*", f"LOCATION,{name},XX,YYY,Source,{id},{place}", epw(DAYS), count=1)


def place_of(record):
    site = record.site
    return site.lat, site.lon, site.utc_offset, site.elevation


@pytest.mark.parametrize("extra", ["", ",Cfa", ',"Edition 2, hourly",,,', " | shifted: T,RH", " m"])
@pytest.mark.parametrize("name", ["Town", "Town, North"])
@pytest.mark.parametrize(
    ("lat", "lon", "zone", "elevation"),
    [
        (35.7, 51.4, "3,5", 1190),
        (27.7, 85.3, "5,75", 1337),
        (47.6, -52.7, "-3,5", 5),
        (5, 4, "1", 5),
    ],
)
def test_extra_cells_commas_in_names_and_in_zones(lat, lon, zone, elevation, name, extra):
    for text in (
        epw_at(f"{lat},{lon},{zone},{elevation}{extra}", name),
        f"123456,{name},XX,{zone},{lat},{lon},{elevation}{extra}\n{TMY3_ROWS}",
    ):
        record = read(text)
        assert place_of(record) == (lat, lon, float(zone.replace(",", ".")), elevation)
        assert (record.site.id, record.site.name, record.site.state) == ("123456", name, "XX")
        assert not record.findings


def test_an_identifier_that_could_be_a_latitude():
    assert place_of(read(epw_at("52.3,4.5,1,-2", "Town, North", id="0"))) == (52.3, 4.5, 1, -2)


def test_a_number_after_the_elevation_is_told_of():
    record = read(epw_at("52.3,4.77,1,2,2020"))
    assert place_of(record) == (52.3, 4.77, 1, 2)
    assert "2020 after the elevation" in record.findings[0].text


@pytest.mark.parametrize(
    "text",
    [
        epw_at("36.1,-79.95,-5,"),
        f"123456,Town,XX,-5,36.1,-79.95\n{TMY3_ROWS}",
        sam(DAYS).replace(",273,", ",,", 1),
    ],
    ids=["epw", "tmy3", "sam"],
)
def test_an_elevation_that_is_lacking_can_be_given(write, text):
    with pytest.raises(ColdskyError, match=r"no elevation\. Give --elevation"):
        coldsky.read_weather(write(text))
    assert coldsky.read_weather(write(text), elevation=270).elevation == 270


@pytest.mark.parametrize("lines", [14, 39, 300])
@pytest.mark.parametrize(
    "text",
    [
        table(DAYS),
        epw(DAYS),
        sam(DAYS),
        MIAMI.read_text()[:7000],
        surfrad_day("2023-06-01", step=60),
    ],
    ids=["table", "epw", "sam", "tmy2", "surfrad"],
)
def test_a_long_preamble(text, lines):
    notes = "# Columns: time, air_temperature, dew_point\n" + "Note 1, of many\n" * lines
    found, expected = read(notes + text), read(text)
    np.testing.assert_equal((found.time, found.values), (expected.time, expected.values))


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("SRC-TMYx", "TMYx"),
        ("ISD-TMYx", "TMYx"),
        ("WYEC2-B-CAN13", "WYEC2"),
        ("TMY2 NIWA 1962 C74082", "TMY2 NIWA"),
        ("TMY--23062", "TMY"),
        ("CWEC2016", "CWEC2016"),
        ("IWEC Data", "IWEC"),
        ("-", ""),
    ],
)
def test_a_family_is_the_same_at_every_station(source, expected):
    assert family(source) == expected == read(epw(DAYS, source=source)).family


@pytest.mark.parametrize(
    ("text", "name", "real"),
    [
        (epw(year()[::24]), "x", False),
        (epw(year()[::24], comment="made from AMY files"), "x", False),
        (epw(year(year=2005)[::24]), "Miami.epw", False),
        (epw(year(year=2005)[::24]), "Town_2005AMY.epw", True),
        (sam(year()[::25]), "x", False),
        (sam(year(year=2005)[::25]), "Dulles_Intl_2005.csv", True),
        (sam(year(year=2005)[::25]).replace("NSRDB", "IWEC"), "x", False),
        (table(DAYS), "x", True),
    ],
    ids=range(8),
)
def test_a_record_is_a_typical_year_or_a_piece_of_a_real_one(text, name, real):
    record = read(text, name)
    assert (record.typical, record.piece) == (not real, real)


def test_a_run_takes_a_lacking_elevation_from_its_user_each_time(write, tmp_path):
    path, options = write(epw_at("36.1,-79.95,-5,")), {"until": "stations", "workers": 1}
    with pytest.raises(ColdskyError, match="no elevation"):
        coldsky.run(path, tmp_path / "out", **options)
    for elevation in (270, 280):
        coldsky.run(path, tmp_path / "out", tables=[{"elevation": elevation}], **options)
        assert coldsky.open_stations(tmp_path / "out").elevation.item() == elevation
