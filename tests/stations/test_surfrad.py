import shutil

import numpy as np
import pytest
from pytest import approx

import coldsky
from coldsky import physics
from weather_files import DEPRESSION, GREENSBORO, pvlib_hours, surfrad_day


def test_hours_are_the_means_of_good_minutes_across_files(write):
    files = [
        write(surfrad_day("2023-06-01", bad=[*range(61, 76), *range(121, 137)]), "in/bon23152.dat"),
        write(surfrad_day("2023-06-02"), "in/bon23153.dat"),
    ]
    hours = coldsky.hourly(files[0].parent)
    np.testing.assert_allclose(hours.longwave_down, pvlib_hours(files))
    assert hours.longwave_down.isnull().values[:5].tolist() == [True, False, False, True, False]
    assert hours.sky_temperature[24] == approx(
        (hours.longwave_down[24] / physics.STEFAN_BOLTZMANN) ** 0.25 - 273.15
    )
    assert (hours.station, hours.utc_offset, hours.sky_source) == ("bon", -6, "pyrgeometer")


def test_one_and_three_minute_files_mix(write):
    write(surfrad_day("2008-12-31", step=3), "in/bon08366.dat")
    hours = coldsky.hourly(write(surfrad_day("2009-01-01"), "in/bon09001.dat").parent)
    assert hours.sky_temperature[1:].notnull().all()
    assert hours.month.sel(time="2009-01-01T06:00") == 12  # midnight, local standard time


def test_a_run_joins_days_and_keeps_a_short_record(surfrad, tmp_path):
    shutil.copytree(surfrad, tmp_path / "in")
    shutil.copy(surfrad / "a/2023/bon23160.dat", tmp_path / "in/copy of a day.txt")
    (tmp_path / "in/bon23158.dat").write_text("<!DOCTYPE html>\n<html>")
    report = coldsky.run([tmp_path / "in", GREENSBORO], tmp_path / "out", workers=1)
    stations = coldsky.open_stations(tmp_path / "out")
    expected = coldsky.monthly_statistics(coldsky.hourly(surfrad / "a"))

    assert stations.station.values.tolist() == ["723170", "bon", "slv"]
    assert [i["path"][-12:] for i in report["inputs"] if i["status"] != "used"] == ["bon23158.dat"]
    assert report["counts"]["duplicate_days"] == 1
    june = stations.sel(station="bon", month=6)
    assert june.valid_hours == 23 * 24 + 6 and june[DEPRESSION] < expected[DEPRESSION][0, 5]
    assert june[f"yearly_{DEPRESSION}"].sel(year=2023) == june[DEPRESSION]
    alamosa = stations.sel(station="slv")
    assert alamosa.lon == -105.92 and alamosa[DEPRESSION].isnull().all()
    assert "any month" in report["stations"][2]["warnings"][0]
    assert (tmp_path / "out/maps/station-bon-bondville.png").exists()

    coldsky.run(tmp_path / "out/stations.nc", tmp_path / "again", until="stations")
    assert coldsky.open_stations(tmp_path / "again").identical(stations)


@pytest.mark.parametrize(("role", "shaping"), [("check", 216), ("shape", 217)])
def test_measured_stations_check_the_grid_or_shape_it(surfrad, tmp_path, role, shaping):
    grid = {"measured": role, "resolution": 1, "insets": False}
    report = coldsky.run(["builtin:us-tmy2", surfrad], tmp_path, until="grid", grid=grid, workers=1)
    (check,) = report["grid"]["measured_stations"]
    assert report["grid"]["stations"] == shaping
    assert (check["station"], check["month"]) == ("bon", 6)
    assert check["difference"] == approx(check["atlas"] - check["measured"], abs=0.011)


def test_a_new_day_is_all_that_a_rerun_reads(surfrad, tmp_path):
    shutil.copytree(surfrad, tmp_path / "in")
    coldsky.run(tmp_path / "in", tmp_path / "out", until="stations")
    (tmp_path / "in/bon23250.dat").write_text(surfrad_day("2023-09-07"))
    assert coldsky.run(tmp_path / "in", tmp_path / "out", until="stations")["files_computed"] == 1
    assert coldsky.open_stations(tmp_path / "out").valid_hours.sel(station="bon", month=9) == 24
    assert (
        coldsky.run(tmp_path / "in", tmp_path / "out", until="stations", threshold=5)[
            "files_computed"
        ]
        == 0
    )
    assert coldsky.open_stations(tmp_path / "out").cool_sky_percent.sel(station="bon", month=6) < 90
