import numpy as np
import pandas as pd
import pvlib
import pytest
from pytest import approx

import coldsky
from coldsky import physics
from coldsky.physics import sky_radiance
from weather_files import DEPRESSION, epw, monthly, year


@pytest.fixture(scope="module")
def station(greensboro):
    return coldsky.monthly_statistics(greensboro).isel(station=0)


@pytest.fixture(scope="module")
def july(greensboro):
    return greensboro.isel(time=greensboro.month == 7).to_dataframe()


def test_means_shares_and_distributions(station, july):
    found = station.sel(month=7)
    assert found[DEPRESSION] == approx(july[DEPRESSION].mean())
    assert found.cool_sky_hours == approx((july.sky_temperature < 16).sum())
    assert found.sky_temperature_below.sel(threshold=21) == approx(
        100 * (july.sky_temperature < 21).mean()
    )
    assert found.depression_histogram.sel(depression_bin=7.5) == approx(
        100 * july[DEPRESSION].between(7, 8).mean()
    )
    percentiles = [found[f"sky_temperature_p{p}"] for p in ("05", "50", "95")]
    assert percentiles == approx(july.sky_temperature.quantile([0.05, 0.5, 0.95]).tolist())
    assert station.summer_cool_sky_percent == approx(
        station.cool_sky_hours.sel(month=[6, 7, 8]).sum() / 22.08
    )


def test_the_histogram_keeps_what_lies_outside(greensboro):
    wild = coldsky.monthly_statistics(
        coldsky.hourly(greensboro, lambda w: 0.4 + 0.7 * w["opaque_cover"])
    )
    assert wild.depression_histogram.sum("depression_bin").values == approx(100, abs=1e-3)
    assert (wild.depression_histogram.isel(depression_bin=[0, -1]) > 0).all()


def test_the_threshold_is_a_setting(greensboro, station):
    found = coldsky.monthly_statistics(greensboro, threshold=20).isel(station=0)
    assert found.cool_sky_percent.values == approx(
        station.sky_temperature_below.sel(threshold=20).values
    )
    assert "20 °C" in found.cool_sky_percent.long_name


def test_cooling(station, july):
    found, loss = (
        station.sel(month=7),
        physics.net_longwave(july.air_temperature, july.sky_temperature),
    )
    night = (
        pvlib.solarposition.get_solarposition(july.index, 36.1, -79.95).elevation < 0
    ).to_numpy()
    assert found.net_longwave == approx(loss.mean())
    assert found.net_longwave_night == approx(loss[night].mean(), rel=0.01)
    assert found.night_cooling_energy == approx(loss[night].sum() / 31 / 1000, rel=0.01)
    assert found.radiator_cooling_power == approx((0.95 * loss - 0.05 * july.ghi).mean())
    assert found.ghi == approx(july.ghi.mean())
    nights = float(found.night_cooling_energy / found.net_longwave_night) * 1000 / 24
    assert nights * found.net_longwave_night + (1 - nights) * found.net_longwave_day == approx(
        loss.mean()
    )
    assert found.net_longwave_day > found.net_longwave_night
    assert 2.2 < found.selective_depression / found[DEPRESSION] < 2.6


def test_the_monthly_method_gives_back_the_emissivity(station):
    again = physics.monthly_emissivity(
        station.dew_point, station.daytime_cover, station.cloud_factor, station.pressure
    )
    assert again.values == approx(station.sky_emissivity.values, abs=1e-6)


def sunlight(hours, **radiator):
    black = {"emissivity": 0, "solar_reflectance": 0}
    return -coldsky.monthly_statistics(
        hours, radiator=black | radiator
    ).radiator_cooling_power.values[0]


@pytest.mark.parametrize(("tilt", "azimuth"), [(0.01, 180), (35, 180), (60, 90), (60, 270)])
def test_sunlight_on_a_tilted_radiator_is_near_perezs(greensboro, tilt, azimuth):
    hours = greensboro.to_dataframe()
    sun = pvlib.solarposition.get_solarposition(hours.index - pd.Timedelta("30min"), 36.1, -79.95)
    perez = pvlib.irradiance.get_total_irradiance(
        tilt, azimuth, sun.zenith.values, sun.azimuth.values, hours.dni, hours.ghi, hours.dhi,
        dni_extra=1367, albedo=0.2, model="perez",
    ).poa_global.fillna(0)  # fmt: skip
    assert sunlight(greensboro, tilt=tilt, azimuth=azimuth) == approx(
        perez.groupby(hours.month).mean().values, rel=0.06
    )


def test_no_tilt_costs_no_radiance(greensboro, monkeypatch):
    monkeypatch.delattr(sky_radiance, "tilted_sunlight")
    assert sunlight(greensboro)[6] == approx(greensboro.ghi[greensboro.month == 7].mean())


def test_without_sunshine_only_a_perfect_mirror_has_a_balance(greensboro):
    assert np.isnan(sunlight(greensboro.drop_vars("ghi"))).all()
    assert (sunlight(greensboro.drop_vars("ghi"), solar_reflectance=1) == 0).all()


def test_a_month_under_60_percent_is_missing_and_hours_are_scaled(write):
    hours = year()
    hours.loc[: 744 - 447, "air"] = 99.9  # leaves 446 hours, 59.9 %
    hours.loc[1416 : 1416 + 296, "air"] = 99.9  # leaves 447
    found = monthly(write(epw(hours)))
    assert found.valid_hours.values[:3].tolist() == [446, 672, 447]
    assert (
        found.isel(month=0)[
            [DEPRESSION, "depression_histogram", "night_cooling_energy", "pressure"]
        ]
        .to_dataarray()
        .isnull()
        .all()
    )
    assert found.cool_sky_hours[2] == approx(7.44 * found.cool_sky_percent[2])


def test_several_years_average_their_qualifying_months(write):
    first, second = year(year=2001), year(year=2002, air=lambda h: h.air + 2)[:1000]
    found = monthly(write(epw(pd.concat([first, second]))))
    alone = monthly(write(epw(first))).air_temperature.values
    assert found.air_temperature.values[:3] == approx(alone[:3] + np.array([1, 0, 0]), abs=1e-4)
    assert found.valid_years.values[:3].tolist() == [2, 1, 1]
    assert found.yearly_air_temperature.sel(year=2002, month=1) == approx(alone[0] + 2, abs=1e-4)


def test_the_midnight_sun_has_no_night(write):
    june = monthly(write(epw(year(), lat=80))).sel(month=6)
    assert june.night_cooling_energy == 0 and june.net_longwave_night.isnull()
