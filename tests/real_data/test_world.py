"""The checks on the world's EPW families, and on the archives that they must leave alone."""

import numpy as np
import pytest

import coldsky
from weather_files import DEPRESSION, report_of

REPORTS = "model with reported cloud"
# Findings that change a value on which the sky depends
CHANGES = {
    "cover_in_wrong_scale",
    "cover_unrelated_to_sunshine",
    "cover_without_memory",
    "dew_point_against_humidity",
    "no_opaque_cover",
    "opaque_repeats_total",
    "placeholder",
    "pressure_at_sea_level",
}


@pytest.fixture(scope="module")
def world(data, made_once):
    def fill(out):
        coldsky.run([data / "world", data / "tmy1978"], out, until="stations", hourly=False)

    return made_once("world", fill)


def family(world, *names):
    stations = report_of(world)["stations"]
    return [station for station in stations if station["from"].split("/")[-2] in names]


def test_no_file_is_rejected(world):
    assert [entry for entry in report_of(world)["inputs"] if entry["status"] == "rejected"] == []


def test_invented_cloud_is_never_used(world):
    stations = family(world, "IGDG", "IMGW", "CSWD", "ETMY", "SWEC")
    assert len(stations) > 200
    assert {station["sky_source"] for station in stations} == {"model with cloud from sunshine"}


def test_warsaws_december(world):
    stations = coldsky.open_stations(world)
    warsaw = stations.isel(
        station=np.char.find(stations.source_file.values.astype(str), "Warsz") >= 0
    )
    assert 4 < warsaw[DEPRESSION].sel(month=12).item() < 10


def test_real_reports_are_kept(world):
    stations = family(world, "CWEC", "CWEC2016", "SWERA", "NIWA", "tmy1978")
    assert len(stations) > 300 and {station["sky_source"] for station in stations} == {REPORTS}
    changed = sorted(s["name"][:5].upper() for s in stations if CHANGES & set(s["findings"]))
    assert changed == ["APALA", "BANFF", "BANGO", "SHERM"]
