import json

import numpy as np
import pandas as pd
import pvlib
import pytest
from pytest import approx

import coldsky
from coldsky import ColdskyError, physics
from coldsky.record import Record, Site
from coldsky.stations import sunshine
from coldsky.stations.datasets import as_record
from weather_files import DEPRESSION, GREENSBORO, SITE, epw, monthly, table, year


def counts(hours):
    return json.loads(hours.attrs["counts"])


def test_an_hour_worked_from_the_paper(write):
    day = year(air=20.0, dew=10.0, rh=52.5, pressure=900, total=8, opaque=5, ceiling=1000)[:24]
    midnight = coldsky.hourly(write(epw(day, lon=-75.0))).isel(time=23)
    emissivity = 0.7753 + 0.2247 * (0.5 * np.exp(-1 / 8.2) + 0.12 * np.exp(-8 / 8.2))
    assert midnight.sky_emissivity == approx(emissivity, abs=1e-5)
    assert midnight[DEPRESSION] == approx(293.15 * (1 - emissivity**0.25), abs=1e-3)
    assert midnight.longwave_down == approx(physics.black_body(float(midnight.sky_temperature)))


def test_the_height_of_the_opaque_cloud(write):
    reports = [500, 99999, 99999, 99999, 900, 15000, 77777, 88888, 0, 99999]
    heights = [500, 500, 2000, 900, 900, 900, 2000, 8000, 0, 0]
    path = write(epw(year(total=10, opaque=10)[:10].assign(ceiling=reports)))
    clear, found = (coldsky.hourly(path, m).sky_emissivity for m in ("martin-berdahl+none", None))
    assert (-8200 * np.log((found - clear) / (1 - clear))).values == approx(heights, abs=1e-3)


def test_limits_and_gaps(write):
    hours = year()[:100]
    hours.loc[10:11, "air"] = 65  # two hours are filled
    hours.loc[20:22, "air"] = -95  # three are not
    hours.loc[30, ["air", "dew"]] = 5, 9
    hours.loc[40:49, "pressure"] = 9999
    found = coldsky.hourly(write(epw(hours.drop([60, 61, 70, 71, 72]))))
    assert found.air_temperature.values[10:12] == approx(np.linspace(*hours.air[[9, 12]], 4)[1:3])
    assert np.flatnonzero(found.sky_temperature.isnull()).tolist() == [20, 21, 22]
    assert found.dew_point[30] == 5 and found.sizes["time"] == 97
    expected = {
        "air_temperature_outside_limits": 5,
        "air_temperature_filled": 4,
        "dew_point_capped": 1,
        "standard_pressure_used": 10,
        "absent_rows_added": 2,
        "hours_without_sky": 3,
    }
    assert expected.items() <= counts(found).items()


def test_rows_added_at_a_typical_years_seams_keep_their_month(write, greensboro):
    found = coldsky.hourly(write(epw(year().drop([743, 744, 1415, 1416]))))
    assert (found.time.values == greensboro.time.values).all()


def test_dew_point_comes_from_humidity(write, greensboro):
    found = coldsky.hourly(write(epw(year(dew=99.9))))
    warm = greensboro.air_temperature.values > 5
    assert np.abs(found.dew_point.values - greensboro.dew_point.values)[warm].mean() < 0.2


def clark_allen(hours):
    return (physics.clark_allen(hours.dew, 273.15) * physics.black_body(hours.air)).round()


NO_CLOUD = {"total": 99, "opaque": 99}


@pytest.mark.parametrize(
    ("changes", "model", "source"),
    [
        ({"infrared": lambda h: 300 + h.air}, None, "model with reported cloud"),
        (NO_CLOUD | {"infrared": lambda h: 300 + h.air}, None, "the file's own longwave"),
        (
            NO_CLOUD | {"infrared": lambda h: 300 + h.air},
            "martin-berdahl",
            "model with cloud from sunshine",
        ),
        (
            {"total": 0, "opaque": 0, "infrared": clark_allen},
            None,
            "model with cloud from sunshine",
        ),
        (
            {"total": 5, "opaque": 5, "infrared": lambda h: 1.06 * clark_allen(h)},
            None,
            "model with cloud from sunshine",
        ),
        (NO_CLOUD | {"infrared": 0}, None, "model with cloud from sunshine"),
        (NO_CLOUD | {"ghi": 0, "dni": 0, "dhi": 0}, "brunt+none", "model with no cloud"),
    ],
)
def test_where_the_sky_comes_from(write, changes, model, source):
    assert coldsky.hourly(write(epw(year(**changes))), model).sky_source == source


def test_a_pyrgeometer_comes_first_unless_a_model_is_named(write):
    path = write(table(year(), longwave_down=300 + np.arange(8760) % 24))
    measured = coldsky.hourly(path, **SITE)
    assert measured.sky_source == "pyrgeometer" and measured.sky_temperature.values[::24] == approx(
        -3.45, abs=0.01
    )
    assert coldsky.hourly(path, "brunt", **SITE).sky_source == "model with reported cloud"


@pytest.mark.parametrize(
    ("changes", "lacking"),
    [
        (NO_CLOUD | {"ghi": 0, "dni": 0, "dhi": 0}, "cloud cover or sunshine"),
        ({"dew": 99.9, "rh": 999}, "dew point"),
    ],
)
def test_a_clear_sky_is_never_assumed(write, changes, lacking):
    with pytest.raises(ColdskyError, match=lacking):
        coldsky.hourly(write(epw(year(**changes))))


def test_without_humidity_the_files_own_longwave_serves(write):
    dry = year(dew=99.9, rh=0, infrared=lambda h: 300 + h.air)[:96]
    assert coldsky.hourly(write(epw(dry))).sky_source == "the file's own longwave"
    with pytest.raises(ColdskyError, match="no usable dew point or relative humidity"):
        coldsky.hourly(write(epw(dry)), "brunt")


def test_one_real_cover_gives_the_other(write, caplog):
    expected = monthly(write(epw(year(opaque=lambda h: h.total, ceiling=99999))))
    found = monthly(write(epw(year(opaque=0, ceiling=999))))
    assert (found[DEPRESSION] == expected[DEPRESSION]).all()
    assert "estimated from the total" in caplog.text and "ceiling is always 999" in caplog.text


def test_cover_that_is_zero_every_night_is_not_a_clear_night(write, caplog):
    blind = {name: lambda h, name=name: h[name].where(h.ghi > 0, 0) for name in ("total", "opaque")}
    error = monthly(write(epw(year(**blind))))[DEPRESSION] - monthly(GREENSBORO)[DEPRESSION]
    assert abs(error.mean()) < 0.5 and "0 every night" in caplog.text


@pytest.mark.parametrize("hidden", [{}, {"dhi": 9999, "dni": 9999}])
def test_cloud_from_sunshine_is_near_reported_cloud(write, hidden):
    error = (
        monthly(write(epw(year(**NO_CLOUD, **hidden))))[DEPRESSION]
        - monthly(GREENSBORO)[DEPRESSION]
    )
    assert np.sqrt((error**2).mean(skipna=False)) < 1.5


@pytest.mark.parametrize("reported_days", [27, 10])
def test_sunshine_serves_the_hours_that_have_no_report(write, greensboro, reported_days):
    def sky(hours):
        return coldsky.hourly(write(epw(hours)))

    hours, end = year()[:720], 24 * reported_days
    hours.loc[end:, ["total", "opaque"]] = 99
    found, from_sunshine = sky(hours), sky(hours.assign(**NO_CLOUD))
    assert found[DEPRESSION].values[:end] == approx(greensboro[DEPRESSION].values[:end])
    assert found[DEPRESSION].values[end:] == approx(from_sunshine[DEPRESSION].values[end:])
    assert counts(found)["cloud_from_sunshine"] == 720 - end
    assert ("reported" in found.sky_source) == (reported_days > 15)


@pytest.fixture(scope="module")
def sunny():
    """Greensboro with nothing to tell its cloud but GHI."""
    weather = coldsky.read_weather(GREENSBORO)
    return weather[["air_temperature", "dew_point", "relative_humidity", "ghi"]]


def index_of(weather):
    record = as_record(weather)
    return sunshine.clear_sky_index(record, record.cos_zenith(record.sun_lag))


@pytest.mark.parametrize("gain", [0.8, 1.15])
def test_the_clear_sky_is_scaled_to_the_files_clearest_days(sunny, gain):
    assert index_of(sunny.assign(ghi=sunny.ghi * gain)) == approx(index_of(sunny), nan_ok=True)


def test_each_season_has_its_own_scale(sunny):
    dim_winter = 0.8 - 0.2 * np.cos(np.linspace(0, 2 * np.pi, 8760))
    change = index_of(sunny.assign(ghi=sunny.ghi * dim_winter)) - index_of(sunny)
    assert abs(np.nanmean(change[:744])) < 0.06  # unscaled, it would be -0.25


@pytest.mark.parametrize(("hours", "gain"), [(744, 0.8), (8760, 0.4)], ids=["short", "sunless"])
def test_some_records_cannot_give_the_scale(sunny, hours, gain):
    dim = sunny.assign(ghi=sunny.ghi * gain).isel(time=slice(hours))
    unscaled = np.minimum(dim.ghi.values / sunshine.clear_sky_ghi(as_record(dim)), 1)
    found = index_of(dim)
    assert found[found > 0] == approx(unscaled[found > 0])


def test_a_diffuse_share_that_is_large_even_in_bright_hours_is_not_cloud():
    weather = coldsky.read_weather(GREENSBORO).drop_vars(["total_cover", "opaque_cover"])
    hazy = coldsky.hourly(weather.assign(dhi=np.maximum(weather.dhi, weather.ghi / 2)))
    assert (hazy[DEPRESSION] == coldsky.hourly(weather.drop_vars("dhi"))[DEPRESSION]).all()
    assert "diffuse_not_used_for_cloud" not in counts(coldsky.hourly(weather))


def test_a_dead_sensor_does_not_set_the_scale(sunny):
    dead = sunny.assign(ghi=sunny.ghi.where(sunny.month < 7, 2))
    alive = sunny.isel(time=slice(4344))
    assert index_of(dead)[:4344] == approx(index_of(alive), nan_ok=True)


@pytest.mark.parametrize("place", [(36.1, -79.95, 273), (-33.92, 151.2, 5), (46.83, 9.81, 2540)])
def test_the_clear_sky_is_pvlibs(place):
    times = pd.date_range("2020-01-01 01:00", periods=8760, freq="h", tz="UTC")
    seconds = times.as_unit("s").astype("int64").to_numpy()
    record = Record(Site("a", "a", *place, 0), "table", seconds, {})
    cos_zenith = record.cos_zenith(0.5)
    up, middles = cos_zenith > 0.02, times - pd.Timedelta("30min")
    zenith = np.degrees(np.arccos(cos_zenith[up]))
    airmass = pvlib.atmosphere.get_absolute_airmass(
        pvlib.atmosphere.get_relative_airmass(zenith), pvlib.atmosphere.alt2pres(place[2])
    )
    turbidity = pvlib.clearsky.lookup_linke_turbidity(middles[up], *place[:2]).to_numpy()
    outside = pvlib.irradiance.get_extra_radiation(middles[up]).to_numpy()
    theirs = pvlib.clearsky.ineichen(zenith, airmass, turbidity, place[2], outside)["ghi"]
    np.testing.assert_allclose(sunshine.clear_sky_ghi(record)[up], theirs, rtol=2e-4)


@pytest.mark.parametrize(
    ("header", "doubt"),
    [
        ({"elevation": 1500}, "mean pressure"),
        ({"lon": -106.0, "lat": 39.0, "zone": -7}, "terrain"),
        ({"lon": 79.95}, "check the signs"),
        ({"zone": -4}, "earlier than the sun"),
    ],
)
def test_a_header_that_contradicts_the_evidence(write, caplog, header, doubt):
    coldsky.read_weather(write(epw(year(), **header)))
    assert doubt in caplog.text


def test_the_users_own_function(greensboro):
    hours = coldsky.hourly(GREENSBORO, lambda w: 0.8 + 0.1 * w["opaque_cover"])
    assert hours.sky_emissivity.values == approx(0.8 + 0.1 * greensboro.opaque_cover.values)
    assert hours.model.startswith("python:")
    with pytest.raises(ColdskyError, match=r"KeyError.*dew_point"):
        coldsky.hourly(GREENSBORO, lambda w: w["dewpoint"])


def test_values_outside_a_models_range_are_counted():
    hours = coldsky.hourly(GREENSBORO, "energyplus-idso")
    assert counts(hours)["emissivity_above_one"] == (hours.sky_emissivity > 1).sum() > 0


def test_stages_chain_as_datasets(greensboro):
    weather = coldsky.read_weather(GREENSBORO)
    assert (coldsky.hourly(weather).sky_temperature == greensboro.sky_temperature).all()
    warmer = coldsky.hourly(weather.assign(air_temperature=weather.air_temperature + 2))
    assert (warmer.sky_temperature > greensboro.sky_temperature).all()
    again = coldsky.hourly(greensboro, "brunt")
    assert (again.sky_temperature == coldsky.hourly(GREENSBORO, "brunt").sky_temperature).all()


def test_comparing_models(tmp_path):
    result = coldsky.compare_models(GREENSBORO, chart=tmp_path / "models.svg")
    assert list(result.index) == [name for name in coldsky.models().name if name[0] != "+"]
    assert result.loc["brunt"].to_numpy() == approx(monthly(GREENSBORO, "brunt")[DEPRESSION].values)
    assert "energyplus-idso" in (tmp_path / "models.svg").read_text()
