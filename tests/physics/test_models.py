import numpy as np
import pandas as pd
import pvlib
import pytest
import xarray as xr
from pytest import approx

from coldsky import physics
from coldsky.physics import sun
from coldsky.physics.models import CLOUD_TERMS, FORMULAS, named_model

WEATHER = {
    "air_temperature": 20.0, "dew_point": 10.0, "pressure": 900.0, "solar_time": 0.0,
    "daytime": False, "total_cover": 0.8, "opaque_cover": 0.5, "cloud_height": 1000.0,
}  # fmt: skip


@pytest.mark.parametrize(
    ("model", "expected"),
    [  # worked from the papers for Td = 10 °C, e = 12 hPa, T = 293.15 K, P = 900 hPa, midnight
        ("martin-berdahl", 0.711 + 0.056 + 0.0073 + 0.013 - 0.012),
        ("berdahl-martin", 0.7743),
        ("berdahl-martin-vapour", 0.564 + 0.059 * 3.46410),
        ("berdahl-fromberg", 0.803),
        ("linear", 0.803),
        ("clark-allen", 0.81448),
        ("angstrom", 0.72776),
        ("brunt", 0.74517),
        ("brunt-dines", 0.74399),
        ("brunt-sellers", 0.77128),
        ("idso", 0.81910),
        ("swinbank", 0.80480),
        ("idso-jackson", 0.80962),
        ("li-berdahl-martin", 0.81635),
        ("li-brunt", 0.81199),
        ("li-idso", 0.81129),
    ],
)
def test_clear_sky(model, expected):
    found = physics.sky_emissivity(f"{model}+none", **WEATHER, vapour_pressure=12.0)
    assert found == approx(expected, abs=5e-5)


def test_berdahl_fromberg_by_day():
    assert physics.berdahl_fromberg(10, True) == approx(0.787)


def test_the_quadratic_and_its_vapour_form_agree():
    dew_point = np.linspace(-20, 30, 51)
    by_vapour = physics.brunt(physics.vapour_pressure(dew_point), 0.564, 0.059)
    assert physics.berdahl_martin(dew_point) == approx(by_vapour, abs=0.005)


def test_drier_air_never_emits_more():
    assert (np.diff(physics.berdahl_martin(np.linspace(-80, 30, 200))) >= 0).all()
    assert physics.berdahl_martin(-60) == approx(physics.berdahl_martin(-38.4), abs=1e-6)


@pytest.mark.parametrize(
    ("air", "dew", "expected"),
    [
        (25, 16.7, (0.832338, 0.862197, 0.866580, 0.862438)),
        (5, -2.13, (0.781019, 0.746128, 0.760305, 0.747186)),
    ],
)
def test_energyplus_check_values(air, dew, expected):
    weather = {"air_temperature": air, "dew_point": dew, "relative_humidity": 60, "opaque_cover": 0}
    forms = ("clark-allen", "brunt", "idso", "berdahl-martin")
    assert [physics.sky_emissivity(f"energyplus-{form}", **weather) for form in forms] == approx(
        expected, abs=1e-6
    )


def test_cloud_terms():
    amount = 0.5 * np.exp(-1 / 8.2) + 0.3 * 0.4 * np.exp(-8 / 8.2)
    assert physics.martin_berdahl_cloud(0.7, 0.8, 0.5, 1000) == approx(0.7 + 0.3 * amount)
    assert physics.martin_berdahl_cloud(0.7, 0.5, 0.5, 0, exponent=2) == approx(0.7 + 0.3 * 0.25)
    assert physics.berdahl_fromberg_cloud(0.7, 0.5) == approx(0.7 * 0.7 + 0.3)
    assert physics.berdahl_fromberg_cloud(0.7, 1, 0.88) == approx(0.964)
    assert physics.energyplus_cloud(0.9, 1) == approx(0.9 * 1.154)  # not capped at 1


def test_cloud_variants():
    assert physics.cloud_factor_from_temperature(46) == approx(np.exp(-1))
    # The paper says that the two forms are one at a lapse rate of 5.6 K/km.
    assert physics.cloud_factor_from_temperature(5.6 * 3) == approx(
        physics.cloud_factor_from_height(3000), abs=1e-3
    )
    assert physics.hemispherical_cloud_emissivity(0.5) == approx(0.6836, abs=1e-4)
    assert physics.infrared_cloud_amount([(0.7, 1, 0.9), (0.3, 0.4, 0.5)]) == approx(0.69)


def test_overcast_fog_is_a_black_body():
    fog = WEATHER | {"total_cover": 1, "opaque_cover": 1, "cloud_height": 0}
    assert physics.sky_emissivity(**fog) == approx(1)
    assert physics.sky_temperature(1, 20) == approx(20)


def test_the_monthly_method_inverts():
    factor = physics.monthly_cloud_factor(0.8, 5, 0.5, 950)
    assert physics.monthly_emissivity(5, 0.5, factor, 950) == approx(0.8)
    assert physics.monthly_emissivity(0, 0.5, 0.6) == approx(0.711 + 0.289 * 0.3)
    assert np.isnan(physics.monthly_cloud_factor(0.8, 5, 0))


@pytest.mark.parametrize("cloud", CLOUD_TERMS)
@pytest.mark.parametrize("formula", FORMULAS)
def test_any_pair_takes_any_kind_of_array(formula, cloud):
    model = f"{formula}+{cloud}"
    expected = physics.sky_emissivity(model, **WEATHER)
    assert np.ndim(expected) == 0 and 0.7 < expected < 1
    series = physics.sky_emissivity(
        model, **{k: pd.Series([v, v], ["a", "b"]) for k, v in WEATHER.items()}
    )
    lazy = physics.sky_emissivity(
        model, **{k: xr.DataArray([v, v]).chunk(1) for k, v in WEATHER.items()}
    )
    assert series.to_dict() == approx({"a": expected, "b": expected})
    assert lazy.chunks and lazy.values == approx(expected)


def test_own_coefficients_and_names():
    assert physics.sky_emissivity("brunt(0.6, 0.05)+none", vapour_pressure=16) == approx(0.8)
    assert named_model("Brunt(0.52, 0.065) + martin-berdahl").name == "brunt"
    assert named_model("idso+berdahl-fromberg(0.56)").name == "idso+berdahl-fromberg(0.56)"


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("blunt", "no model 'blunt'"),
        ("brunt(1)", "takes 2"),
        ("brunt(a,b)", "takes 2"),
        ("brunt+fog", "cloud term"),
        ("(", "form"),
    ],
)
def test_wrong_names(name, cause):
    with pytest.raises(ValueError, match=cause):
        named_model(name)


def test_a_lacking_or_misspelt_input_is_named():
    with pytest.raises(ValueError, match="needs opaque_cover"):
        physics.sky_emissivity("berdahl-fromberg", dew_point=5, daytime=True)
    with pytest.raises(ValueError, match="cloud_hight"):
        physics.sky_emissivity(**WEATHER, cloud_hight=5)


def test_humidity():
    assert physics.dew_point(25, 60) == approx(16.7, abs=0.02)
    assert physics.relative_humidity(25, physics.dew_point(25, 37)) == approx(37)
    assert physics.saturation_pressure(np.array([-20, 20])) == approx([1.0326, 23.388], abs=2e-3)
    assert np.isnan(physics.dew_point(25, 0))


def test_the_sun_is_pvlibs():
    days = np.arange(1, 366)
    assert sun.declination(days) == approx(pvlib.solarposition.declination_spencer71(days))
    assert 60 * sun.equation_of_time(days) == approx(
        pvlib.solarposition.equation_of_time_spencer71(days)
    )
    spa = pvlib.solarposition.get_solarposition(
        pd.DatetimeIndex(["2021-06-21 15:00Z"]), 40, -100
    ).iloc[0]
    solar_time = 15 + sun.meridian_offset(-100, 0) + sun.equation_of_time(172)
    zenith = np.degrees(np.arccos(sun.cos_zenith(40, np.sin(sun.declination(172)), solar_time)))
    assert (zenith, sun.azimuth(40, sun.declination(172), solar_time)) == approx(
        (spa.zenith, spa.azimuth), abs=0.3
    )
    assert sun.meridian_offset(174.1, -10) == approx(-2.39, abs=0.01)  # Shemya, over the date line
