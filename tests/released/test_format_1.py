"""Files that release 0.1.0 wrote still open and serve. scripts/make_format_1.py made them."""

import json
import shutil
from contextlib import chdir
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pytest
import xarray as xr
from pytest import approx

import coldsky
from coldsky import netcdf
from released import invented
from released.surface import keys
from weather_files import DEPRESSION, cli, report_of

FORMAT_1 = Path(__file__).parent / "format-1"
ATLAS = FORMAT_1 / "atlas"
POINT = json.loads((FORMAT_1 / "point.json").read_text())


@pytest.fixture(scope="module")
def rerun(made_once):
    """The old folder, after today's code has made the same run into it."""

    def fill(folder):
        shutil.copytree(FORMAT_1, folder)
        invented.write_weather(folder / "weather")
        with chdir(folder):
            coldsky.run(**invented.RUN)

    return made_once("format-1", fill) / "atlas"


@pytest.mark.parametrize(
    ("name", "opener"),
    [
        ("stations.nc", coldsky.open_stations),
        ("grid.nc", netcdf.load_grid),
        ("hourly.nc", coldsky.open_hourly),
    ],
)
def test_each_file_opens_whole(name, opener):
    written = xr.load_dataset(ATLAS / name)
    assert written.attrs["coldsky_format_version"] == 1
    with opener(ATLAS / name) as opened:
        for variable in written.variables:
            np.testing.assert_array_equal(opened[variable], written[variable], err_msg=variable)


def test_one_stations_hours_open():
    hours = coldsky.open_hourly(ATLAS, "S11")
    weather = invented.invented_year(*invented.PLACES[11])
    assert hours.air_temperature.values == approx(weather.air.to_numpy(), abs=0.01)


def test_the_folder_verifies():
    assert coldsky.verify(ATLAS) == []


def test_the_atlas_gives_the_same_answer_for_a_point():
    printed = cli("point", 50, 10, "--elevation", 250, "--atlas", ATLAS, "--json", check=True)
    answer = json.loads(printed.stdout)
    assert not keys(POINT) - keys(answer)
    for key in POINT.keys() - {"nearest_stations"}:
        assert answer[key] == approx(POINT[key], abs=0.011), key


def test_todays_answer_for_a_point_has_every_key(rerun):
    assert not keys(POINT) - keys(coldsky.point(50, 10, 250, rerun))


def test_the_atlas_can_be_drawn():
    axes = coldsky.plot_map(ATLAS, DEPRESSION, 7)
    assert axes.has_data() and "11" in [label.get_text() for label in axes.texts]  # a contour's
    plt.close(axes.figure)


def test_the_stations_can_be_gridded():
    grid = coldsky.make_grid(coldsky.open_stations(ATLAS), **invented.RUN["grid"])
    written = xr.load_dataset(ATLAS / "grid.nc")
    assert abs(grid[DEPRESSION] - written[DEPRESSION]).mean() < 0.2


def test_a_run_takes_the_stations_as_input_and_loses_nothing(rerun):
    given, taken = coldsky.open_stations(FORMAT_1), coldsky.open_stations(rerun)
    for name, variable in xr.load_dataset(FORMAT_1 / "stations.nc").variables.items():
        np.testing.assert_array_equal(taken.sel(station=given.station)[name], variable, name)


def test_a_rerun_recomputes_the_cache_and_replaces_the_outputs(rerun):
    before, after = report_of(ATLAS), report_of(rerun)
    assert after["files_computed"] == before["files_computed"] > 0
    assert after["outputs"].keys() >= before["outputs"].keys()
    assert coldsky.verify(rerun) == []
    assert not list(rerun.rglob("*.changed-*"))


@pytest.mark.parametrize("name", ["stations.nc", "grid.nc", "hourly.nc"])
def test_todays_files_have_every_variable_and_attribute(rerun, name):
    before, after = xr.load_dataset(ATLAS / name), xr.load_dataset(rerun / name)
    assert not before.variables.keys() - after.variables.keys()
    assert not before.attrs.keys() - after.attrs.keys()


def test_the_report_has_every_key_that_it_had(rerun):
    assert not keys(report_of(ATLAS)) - keys(report_of(rerun))
