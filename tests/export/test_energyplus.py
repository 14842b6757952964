import importlib
import io
import os

import numpy as np
import pandas as pd
import pvlib
import pytest
import xarray as xr
from pytest import approx

import coldsky
from coldsky import ColdskyError, UsageError, physics
from weather_files import GREENSBORO, MIAMI, SITE, cli, epw, table, year

WEATHER_ONLY = """Timestep,1; Building,B;
GlobalGeometryRules,UpperLeftCorner,Counterclockwise,World;
RunPeriod,Year,1,1,,12,31,,Sunday,No,No; Output:Variable,*,Site Sky Temperature,Hourly;\n"""


@pytest.fixture(scope="module")
def energyplus():
    if not os.environ.get("CI"):
        pytest.importorskip("pyenergyplus", reason="the energyplus extra is not installed")
    return importlib.import_module("energyplus_trial")


def its_sky(energyplus, objects, weather, folder):
    return energyplus.simulate(WEATHER_ONLY + objects, weather, folder)[
        "Site Sky Temperature"
    ].to_numpy()


@pytest.mark.parametrize("name", ["clark-allen", "brunt", "idso", "berdahl-martin"])
def test_our_copies_of_its_models(energyplus, tmp_path, name):
    theirs = its_sky(energyplus, energyplus.own_model(name), energyplus.CHICAGO, tmp_path)
    assert theirs == approx(
        coldsky.hourly(energyplus.CHICAGO, f"energyplus-{name}").sky_temperature.values, abs=0.001
    )


@pytest.mark.parametrize("source", ["epw", "tmy2", "tmy3"])
def test_it_reads_our_sky_back_from_an_epw(energyplus, tmp_path, source):
    path = {"epw": energyplus.CHICAGO, "tmy2": MIAMI, "tmy3": GREENSBORO}[source]
    ours = coldsky.hourly(path, out=tmp_path / "ours.epw").sky_temperature.values
    assert its_sky(energyplus, "", tmp_path / "ours.epw", tmp_path) == approx(ours, abs=0.003)


@pytest.mark.parametrize("kind", ["value", "dry-bulb", "dew-point"])
def test_it_reads_our_sky_back_from_a_schedule(energyplus, tmp_path, kind):
    ours = coldsky.hourly(
        energyplus.CHICAGO, out=tmp_path / "sky.csv", schedule=kind
    ).sky_temperature.values
    theirs = its_sky(
        energyplus, (tmp_path / "sky.sky.idf").read_text(), energyplus.CHICAGO, tmp_path
    )
    assert theirs == approx(ours, abs=1e-4)


def test_it_assumes_what_our_warnings_say(energyplus, write, tmp_path):
    hours = year().assign(dew=np.nan, pressure=np.nan, total=np.nan, opaque=np.nan)
    hours.loc[30:39, "air"] = np.nan
    coldsky.hourly(write(table(hours)), "swinbank+none", out=tmp_path / "out.epw", **SITE)
    assumed = {
        "Site Wind Speed": 2.5,
        "Site Wind Direction": 180,
        "Site Outdoor Air Relative Humidity": 50,
        "Site Outdoor Air Barometric Pressure": 100 * physics.standard_pressure(SITE["elevation"]),
        "Site Opaque Sky Cover": 5,
        "Site Diffuse Solar Radiation Rate per Area": 0,
        "Site Rain Status": 0,
        "Site Outdoor Air Drybulb Temperature": hours.air.ffill().to_numpy(),
    }
    outputs = "".join(f"Output:Variable,*,{name},Hourly;" for name in assumed)
    reported = energyplus.simulate(WEATHER_ONLY + outputs, tmp_path / "out.epw", tmp_path)
    for name, value in assumed.items():
        assert reported[name].to_numpy() == approx(value, rel=1e-4), name
    its_own = physics.energyplus_cloud(physics.clark_allen(min(3, hours.air[29]), 273.15), 0.5)
    in_the_gap = reported["Site Sky Temperature"][35]
    assert in_the_gap == approx(physics.sky_temperature(its_own, hours.air[29]), abs=0.001)


@pytest.mark.parametrize("header", [{}, {"comment": "Irradiance Time Offset (h):-0.5"}])
def test_only_the_infrared_of_an_epw_changes(write, tmp_path, header):
    hours = year()
    hours.loc[500:509, "air"] = 99.9
    original = write(epw(hours, "São Paulo", **header).replace("\n", "\r\n"))
    sky = coldsky.hourly(original, "brunt", out=tmp_path / "out.epw")
    before, after = (
        [line.split(",") for line in p.read_bytes().decode().split("\r\n")]
        for p in (original, tmp_path / "out.epw")
    )
    assert [row[:12] + row[13:] for row in after[7:]] == [row[:12] + row[13:] for row in before[7:]]
    assert after[:6] == before[:6] and "brunt" in after[6][1]
    infrared = np.array([row[12] for row in after[8:-1]], float)
    assert np.flatnonzero(infrared == 9999).tolist() == list(range(500, 510))
    assert np.sort(infrared[infrared < 9999]) == approx(
        np.sort(sky.longwave_down.dropna("time")), abs=0.07
    )


def test_a_new_epw_holds_the_weather(tmp_path, greensboro):
    coldsky.hourly(GREENSBORO, out=tmp_path / "out.epw")
    again, (theirs, site) = (
        coldsky.hourly(tmp_path / "out.epw"),
        pvlib.iotools.read_epw(tmp_path / "out.epw"),
    )
    assert (again.time.values == greensboro.time.values).all()
    assert again.sky_temperature.values == approx(greensboro.sky_temperature.values)
    assert site["latitude"] == 36.1 and theirs.wind_speed.values == approx(
        greensboro.wind_speed.values
    )


def test_the_input_is_never_overwritten(write, tmp_path):
    path = write(text := epw(year()[:48]), "in.epw")
    (tmp_path / "link.epw").symlink_to(path)
    for out in (path, tmp_path / "link.epw"):
        with pytest.raises(UsageError, match="is the input"):
            coldsky.hourly(path, out=out)
    assert path.read_text() == text


def test_a_schedule_is_never_padded(write, tmp_path):
    with pytest.raises(ColdskyError, match="all 8760 hours"):
        coldsky.hourly(write(epw(year()[:5000])), out=tmp_path / "sky.csv", schedule="value")


def test_hours_as_csv_and_netcdf(tmp_path, greensboro):
    result = cli("hourly", GREENSBORO)
    rows = pd.read_csv(io.StringIO(result.stdout))
    assert list(rows) == [
        "time",
        "air_temperature",
        "dew_point",
        "sky_emissivity",
        "sky_temperature",
        "sky_temperature_depression",
        "longwave_down",
    ]
    assert (
        rows.time[0] == "1988-01-01T01:00:00-05:00"
        and "martin-berdahl with reported cloud" in result.stderr
    )
    assert rows.sky_temperature.values == approx(greensboro.sky_temperature.values, abs=1e-4)
    coldsky.hourly(GREENSBORO, out=tmp_path / "hours.nc")
    stored = xr.load_dataset(tmp_path / "hours.nc")
    assert (stored.time.values == greensboro.time.values).all() and stored.model == "martin-berdahl"
    assert (stored.sky_temperature.values == greensboro.sky_temperature.values).all()
