"""Files that other makers' programs wrote, and the sites of the measured records."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import coldsky
from coldsky import ColdskyError
from coldsky.readers.detect import describe, read_record
from coldsky.readers.sites import site_tables


def sample(data, pattern):
    (path,) = (data / "records/more-samples").glob(pattern)
    return path


@pytest.mark.parametrize(
    ("pattern", "place", "hours", "air"),
    [
        ("*LAUSANNE*", (46.33, 6.37, 616, 0), 264, (8, 6)),
        ("34.22*", (34.21, -102.74, 1166, -6), 8760, (3, 5)),
        ("41.9077*", (41.89, 12.42, 68, 1), 8760, (3, 5)),
        ("Burlington*", (44.465, -73.205, 41, -5), 8760, (2, 31)),
        ("*Shimla*", (31.087, 77.179, 2122, 5.5), 8760, (8, 6)),
        ("*Essen*", (51.4, 6.96, 152, 1), 8760, (8, 6)),
        ("LosAngeles*", (33.966674, -118.42282, 27, -8), 8760, (3, 8)),
        ("SOLARGIS*", (37.094416, -2.35985, 497, 0), 10944, (57, 9)),
    ],
)
def test_the_place_the_hours_and_the_sun(data, pattern, place, hours, air):
    path = sample(data, pattern)
    found = coldsky.hourly(path)
    assert (found.lat, found.lon, found.elevation, found.utc_offset) == place
    assert found.sky_temperature.count() == hours
    separator = ";" if "SOLARGIS" in pattern else ","
    raw = pd.read_csv(path, sep=separator, header=None, skiprows=air[0], encoding="latin-1")
    assert found.air_temperature.mean() == approx(raw[air[1]].mean(), abs=0.01)
    if hours >= 8760:
        record = read_record(path.name, path.read_bytes())
        noon = np.average(record.solar_time(record.sun_lag), weights=record.values["ghi"])
        assert noon == approx(12, abs=0.55)


def test_pvgis_csv_gives_what_its_epw_gives(data):
    found = coldsky.hourly(sample(data, "tmy_*"))
    expected = coldsky.hourly(data / "samples/epw/tmy_45.000_8.000_2005_2023.epw")
    assert (found.time.values == expected.time.values).all()
    assert found.sky_temperature.values == approx(expected.sky_temperature.values, abs=0.01)


def test_local_climatological_data_is_refused_for_its_true_reason(data):
    with pytest.raises(ColdskyError, match=r"Local Climatological Data.*ISD"):
        coldsky.hourly(sample(data, "3876540.csv"))


def test_the_1978_formats_sunshine_and_wind_are_those_of_its_epw(data):
    names = ("tmy1978/DRYCOLD.TMY", "epw/USA_CO_Denver-Stapleton_TMY.epw")
    found, expected = (read_record(n, (data / "samples" / n).read_bytes()) for n in names)
    for name in ("ghi", "dni", "wind_speed", "wind_direction"):
        assert found.values[name] == approx(expected.values[name], abs=0.51)


@pytest.mark.parametrize(("table", "folder"), [("hourly", "hourly"), ("tower", "towers")])
def test_every_measured_record_finds_its_own_site(data, table, folder):
    sites = site_tables(data / f"records/measured/{table}-sites.csv")
    files = (data / "records/measured" / folder).iterdir()
    assert sorted(describe(str(file), sites).id for file in files) == sorted(s.id for s in sites)
