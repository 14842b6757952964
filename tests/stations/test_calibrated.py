"""`--model calibrated` on whole records."""

import json

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import coldsky
from coldsky import ColdskyError, physics
from coldsky.stations import sky
from coldsky.stations.calibrated import running_mean
from weather_files import DEPRESSION, GREENSBORO

COVER, SUNSHINE = ["total_cover", "opaque_cover", "ceiling"], ["ghi", "dni", "dhi"]


@pytest.fixture(scope="module")
def weather():
    return coldsky.read_weather(GREENSBORO)


def calibrated(weather, model="calibrated"):
    return coldsky.hourly(weather, model)


def in_the_arctic(weather):
    """January at 75° N, where the sun does not rise."""
    january = weather.isel(time=slice(744)).drop_vars([*COVER, "dni", "dhi"])
    return january.assign(ghi=0 * january.ghi).assign_coords(lat=75.0)


@pytest.mark.parametrize("clock", [np.arange(60), np.r_[0:20, 23:43, 100:120]])
def test_a_running_mean_goes_by_the_clock(clock):
    values = np.random.default_rng(0).normal(size=60)
    values[[5, 30, 31]] = np.nan
    every_hour = pd.Series(values, clock).reindex(range(clock[-1] + 1))
    expected = every_hour.rolling(7, center=True, min_periods=5).mean()[clock]
    assert running_mean(clock, values, 7, 5) == approx(expected.to_numpy(), nan_ok=True)


def test_it_uses_whatever_the_file_has(weather, greensboro):
    both, reported, seen = (calibrated(weather.drop_vars(no)) for no in ([], SUNSHINE, COVER))
    sources = [hours.sky_source for hours in (both, reported, seen)]
    assert sources == [sky.BOTH_WITNESSES, sky.REPORTED_CLOUD, sky.SUNSHINE_CLOUD]
    weighed = 0.7 * reported.sky_emissivity + 0.3 * seen.sky_emissivity
    np.testing.assert_allclose(both.sky_emissivity, weighed.fillna(-1))
    for hours in (both, reported, seen):  # in a mild climate the 1984 model is near the truth
        assert hours[DEPRESSION].mean() == approx(greensboro[DEPRESSION].mean(), abs=2)


def test_with_neither_cloud_nor_sunshine_only_a_cloudless_sky_is_given(weather):
    bare = weather.drop_vars([*COVER, *SUNSHINE])
    with pytest.raises(ColdskyError, match="cloud cover or sunshine"):
        calibrated(bare)
    clear = calibrated(bare, "calibrated+none")
    assert clear.sky_source == sky.NO_CLOUD
    assert (clear.sky_emissivity < calibrated(weather).sky_emissivity).all()


@pytest.mark.parametrize("dropped", [[], ["ghi"]])
def test_a_polar_night_has_a_sky(weather, dropped, caplog):
    hours = calibrated(in_the_arctic(weather).drop_vars(dropped))
    assert hours.sky_source == sky.HUMIDITY_CLOUD
    assert json.loads(hours.counts)["cloud_from_humidity"] == 744
    assert "744 hours is estimated from temperature and humidity" in caplog.text
    assert ((hours[DEPRESSION] > 0) & (hours[DEPRESSION] < 30)).all()


def test_a_dark_cold_month_has_a_warmer_clear_sky_than_a_sunny_one(weather):
    dark = in_the_arctic(weather)
    arctic, sunny = (calibrated(w, "calibrated+none") for w in (dark, dark.assign_coords(lat=36.0)))
    warmer = (arctic.sky_emissivity - sunny.sky_emissivity).values
    assert (warmer[dark.air_temperature < -5] > 0.02).all()
    assert (warmer[dark.air_temperature > 0] == 0).all()


def test_days_whose_sunshine_is_missing_are_not_guessed(weather):
    june = weather.drop_vars([*COVER, "dni", "dhi"]).isel(time=slice(3624, 4344))
    june = june.assign(ghi=june.ghi.where(np.arange(720) < 360))
    missing = calibrated(june)[DEPRESSION].isnull().values
    assert missing[384:].all() and not missing[:360].any()


@pytest.mark.parametrize("hours", [slice(4000, 4001), slice(4008, 4012), slice(4000, 4030)])
def test_a_short_record_is_near_the_same_hours_of_a_long_one(weather, hours):
    sunny = weather.drop_vars(COVER)
    error = calibrated(sunny.isel(time=hours))[DEPRESSION] - calibrated(sunny)[DEPRESSION][hours]
    assert abs(error.mean(skipna=False)) < 3


def test_an_airports_layers_keep_their_heights(weather):
    day = weather.drop_vars([*SUNSHINE, "ceiling"]).isel(time=slice(24))
    one = 1 + 0 * day.total_cover
    day = day.assign(
        total_cover=one, opaque_cover=one / 2, cloud_height=500 * one, thin_cloud_height=3000 * one
    )
    clear = calibrated(day, "calibrated+none").sky_emissivity.values
    amount = 0.5**1.3 * (np.exp(-0.5 / 8.2) + 0.4 * np.exp(-3 / 8.2))
    assert calibrated(day).sky_emissivity.values == approx(physics.cloudy_emissivity(clear, amount))


def test_the_peers_take_cloud_from_sunshine_as_their_authors_do(weather):
    assert calibrated(weather, "brutsaert").sky_source == sky.SUNSHINE_CLOUD
    hours = calibrated(weather.drop_vars(SUNSHINE), "brutsaert")
    assert hours.sky_emissivity.values[hours.total_cover == 1] == approx(1)
