import numpy as np
import pandas as pd
import pytest
import xarray as xr
from pytest import approx
from scipy.integrate import quad
from scipy.optimize import brentq

from coldsky import physics


def test_grey_surface():
    assert physics.radiative_coefficient(19.85) == approx(5.7, abs=0.01)
    assert physics.net_longwave(20, 19) == approx(physics.radiative_coefficient(19.5), rel=1e-5)
    assert physics.net_longwave(20, 0, emissivity=0) == 0


def test_each_term_of_the_radiators_balance():
    loss = physics.black_body(20) - 300
    assert physics.cooling_power(20, 300) == approx(loss)
    assert physics.cooling_power(20, 300, emissivity=0) == 0
    assert physics.cooling_power(20, 300, 1000, solar_reflectance=0.9) == approx(loss - 100)
    assert physics.cooling_power(20, 300, tilt=90) == approx(loss / 2)
    colder = physics.cooling_power(20, 300, temperature_offset=-5, convection=6)
    assert colder == approx(physics.black_body(15) - 300 - 30)


def test_window():
    fractions = physics.window_fraction(np.array([260, 290, 320]) - 273.15)
    assert fractions == approx([0.277, 0.313, 0.335], abs=1e-3)
    assert physics.window_fraction(20, (0.5, 2000)) == approx(1, abs=1e-4)
    assert physics.window_radiance(0.8, 16.85) == approx((0.8 - 0.687) * 401.05, abs=0.3)
    assert np.isnan(physics.window_radiance(0.5, 20))


@pytest.mark.parametrize(("air", "ratio"), [(20, 2.38), (30, 2.45), (40, 2.51)])
def test_selective_depression_is_about_2_4_times_the_black_bodys(air, ratio):
    emissivity = (1 - 10 / (air + 273.15)) ** 4
    assert physics.selective_depression(emissivity, air) / 10 == approx(ratio, abs=0.005)


@pytest.mark.parametrize(("emissivity", "air"), [(0.55, -40), (0.75, 10), (1.0, 30), (1.05, 45)])
def test_selective_depression_solves_the_planck_integral(emissivity, air):
    def band(temperature):
        return quad(physics.planck, 8.1, 13.7, (temperature,))[0]

    wanted = physics.selective_emissivity(emissivity) * band(air)
    exact = air - brentq(lambda t: band(t) - wanted, -200, 100)
    assert physics.selective_depression(emissivity, air) == approx(exact, abs=1e-3)


def test_no_meaning_is_nan():
    assert physics.selective_emissivity(0.47) == approx(0, abs=0.003)
    assert np.isnan(physics.selective_depression(np.array([0.46, -1, np.nan]), 20)).all()
    assert np.isnan(physics.sky_temperature(-0.1, 20))


def test_radiance_from_a_profile():
    assert physics.radiance_from_profile(10, [15, 15], [1, 0.4, 0]) == approx(
        physics.planck(10, 15)
    )
    expected = 0.3 * physics.planck(10, 15) + 0.2 * physics.planck(10, -5)
    assert physics.radiance_from_profile(10, [15, -5], [1, 0.7, 0.5]) == approx(expected)
    assert physics.planck(10, 26.85) == approx(9.924, abs=1e-3)
    with pytest.raises(ValueError, match="one more"):
        physics.radiance_from_profile(10, [15], [1])


def test_radiometer_cloud_test_gives_table_2():
    thresholds = [physics.radiometer_cloud_threshold(16, zenith) for zenith in (60, 40, 20, 0)]
    assert thresholds == approx([0.81, 0.69, 0.63, 0.62], abs=0.01)
    assert physics.radiometer_sees_cloud(np.array([0.82, 0.52]), 16, 0).tolist() == [True, False]


def test_pyrgeometer_offset():
    true = np.array([0.75, 0.8, 0.9, np.nan, 0.97])
    assert physics.pyrgeometer_offset(true - 0.015, 1 - 1.3 * (1 - true)) == approx(0.015)
    assert np.isnan(physics.pyrgeometer_offset([0.8], [0.7]))


def irradiance(sun_zenith, cover, tilt=0, facing=0, **options):
    """The cosine-weighted mean of the radiance, by brute force."""
    zenith, azimuth = (
        np.radians(np.arange(0.125, 90, 0.25))[:, None],
        np.radians(np.arange(0.25, 360, 0.5)),
    )
    radiance = physics.harrison_coombes(
        np.degrees(zenith), np.degrees(azimuth), sun_zenith, cover, **options
    )
    tilt, facing = np.radians([tilt, facing])
    cosine = np.cos(zenith) * np.cos(tilt) + np.sin(zenith) * np.sin(tilt) * np.cos(
        azimuth - facing
    )
    return (radiance * cosine.clip(0) * np.sin(zenith)).mean() * np.pi


@pytest.mark.parametrize(("sun_zenith", "clear"), [(31, 0.563), (60, 0.687), (80, 0.767)])
def test_sky_radiance_as_published_and_normalised(sun_zenith, clear):
    assert irradiance(sun_zenith, 0) == approx(clear, abs=0.002)
    assert 0.975 <= irradiance(sun_zenith, 1) < 0.995
    assert irradiance(sun_zenith, 0.4, normalised=True) == approx(1, abs=0.002)


def test_a_horizontal_surface_receives_exactly_the_diffuse():
    assert physics.tilted_diffuse(123.0, np.array([0, 17, 55, 89, 95]), 70, 0.3, 0) == approx(
        123, abs=1e-12
    )


@pytest.mark.parametrize("facing", [0, 77, -77, 180, 283])
def test_a_tilted_surface(facing):
    expected = 100 * irradiance(53, 0.3, 40, facing, normalised=True)
    assert physics.tilted_diffuse(100, 53, facing, 0.3, 40) == approx(expected, rel=0.005)


def test_beam_and_ground():
    assert physics.tilted_sunlight(500, 800, 0, 60, 0, 0, 60) == approx(800 + 0.2 * 500 / 4)
    assert physics.tilted_sunlight(0, 800, 0, 60, 180, 0, 60) == 0


@pytest.mark.parametrize(
    "function",
    [
        lambda x: physics.selective_depression(x, 20),
        lambda x: physics.window_radiance(x, x),
        lambda x: physics.sky_temperature(x, 20),
        lambda x: physics.tilted_sunlight(500, 600, 100, 40 * x, 10, x, 30),
        lambda x: physics.harrison_coombes(30, 10, 60 * x, x, normalised=True),
        lambda x: physics.cloud_amount_from_sunshine(x, np.nan, 50),
        lambda x: physics.monthly_cloud_factor(x, 5, x),
    ],
)
def test_labels_and_laziness_are_kept(function):
    expected = [function(0.8), function(0.9)]
    assert function(pd.Series([0.8, 0.9], [5, 3])).to_dict() == approx(
        {5: expected[0], 3: expected[1]}
    )
    assert function(pd.DataFrame({"a": [0.8, 0.9]})).a.tolist() == approx(expected)
    lazy = function(xr.DataArray([0.8, 0.9], dims="time").chunk(1))
    assert lazy.chunks and lazy.dims == ("time",) and lazy.values == approx(expected)
