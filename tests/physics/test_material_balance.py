import numpy as np
import pvlib
from pytest import approx

from coldsky import physics
from coldsky.physics.material import daylight_share, settling_depression


def test_in_a_vacuum_a_black_surface_settles_at_the_skys_temperature():
    assert settling_depression(physics.net_longwave(20, -3), 20, 1, None, 0) == approx(23, abs=1e-3)


def test_a_settled_grey_surface_has_no_power_by_night_or_in_the_sun():
    sunlight, surface = np.array([0, 900]), {"emissivity": 0.8, "solar_reflectance": 0.3}
    power = physics.cooling_power(30, 380, sunlight, **surface)
    below = settling_depression(power, 30, 0.8, None, 6)
    assert below[0] > 0 > below[1]
    assert physics.cooling_power(
        30, 380, sunlight, **surface, temperature_offset=-below, convection=6
    ) == approx(0, abs=2e-3)


def test_a_settled_selective_surface_balances_wavelength_by_wavelength():
    wavelength = np.arange(1.0005, 1000, 0.001)
    emissivity = np.where(abs(wavelength - 10.5) < 2.5, 0.9, 0.3)
    below = settling_depression(60, 25, 0.9, 0.3, 2)
    gained = physics.planck(wavelength, 25) - physics.planck(wavelength, 25 - below)
    assert np.pi * 0.001 * emissivity @ gained + 2 * below == approx(60, abs=0.01)


def test_where_nothing_can_balance_there_is_no_answer():
    assert np.isnan(settling_depression(np.array([200, np.nan]), 20, 1, 0, 0)).all()
    assert np.isnan(settling_depression(-50, 20, 0, 0, 0))


def test_the_length_of_the_day():
    minutes = np.arange("2021-06-21", "2021-06-22", dtype="M8[m]")
    zenith = pvlib.solarposition.get_solarposition(minutes, 50, 0).zenith
    assert daylight_share(np.array([50, 0, 80, -80]), 172) == approx(
        [(zenith < 90).mean(), 0.5, 1, 0], abs=2e-3
    )
