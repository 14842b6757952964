"""The calibrated model's formulas, and those of its peers, against values worked by hand."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from coldsky import physics
from coldsky.physics import sky_emissivity

AIR = {"air_temperature": 20.0, "vapour_pressure": 12.271, "pressure": 1000.0}
REPORT = {"total_cover": 0.5, "opaque_cover": 0.5, "cloud_height": 1000.0}


@pytest.mark.parametrize(
    ("name", "expected"), [("brutsaert", 0.7880), ("prata", 0.7925), ("dilley-obrien", 0.7609)]
)
def test_the_peers_clear_skies(name, expected):
    assert sky_emissivity(f"{name}+none", **AIR) == approx(expected, abs=1e-4)


def test_crawford_and_duchon_take_cover_only_where_sunshine_is_unknown():
    index = np.array([0.25, 1.2, np.nan])
    assert physics.crawford_duchon_cloud(0.8, index, 0.5) == approx([0.95, 0.8, 0.9])
    with pytest.raises(ValueError, match="needs clear_sky_index or total_cover"):
        sky_emissivity("prata", **AIR)


def test_each_term_of_the_clear_sky():
    name = "calibrated(0.6,0.05,0.3,-0.03,0.01,0.03)+none"
    air = {"vapour_pressure": 1, "air_temperature": -20, "pressure": 900}
    assert sky_emissivity(name, **air) == approx(0.6 + 0.05 - 0.03 + 0.02)
    inverted = sky_emissivity(name, **air, temperature_anomaly=-5, noon_elevation=12)
    assert inverted == approx(0.64 + 0.015 + 2 * 0.03 * 0.5)


@pytest.mark.parametrize(("cos_zenith", "last_term"), [(0.5, 2 * 0.4 * 0.5), (-0.5, -0.3)])
def test_each_term_of_cloud_from_sunshine(cos_zenith, last_term):
    weather = AIR | {"relative_humidity": 90, "cos_zenith": cos_zenith, "temperature_anomaly": -3}
    weather |= {"clear_sky_index": 0.6, "daily_clear_sky_index": 0.8, "temperature_swing": 2.5}
    x = -1 + 3 * 0.4 + 1.5 * 0.2 + 2 * 0.9**8 - 3 * 0.5 + last_term
    found = sky_emissivity("brunt(0.8,0)+calibrated(-1,3,2,1.5,2,-3,1)", **weather)
    assert found == approx(0.8 + 0.2 / (1 + np.exp(-x)))


def test_two_witnesses_are_weighed_and_either_serves_alone():
    clear = sky_emissivity("calibrated+none", **AIR)
    reported = sky_emissivity("calibrated", **AIR, **REPORT)
    seen = sky_emissivity("calibrated", **AIR, clear_sky_index=0.3)
    assert reported == approx(clear + (1 - clear) * 0.5**1.3 * np.exp(-1 / 8.2))
    gaps = {"opaque_cover": np.array([0.5, 0.5, np.nan, np.nan])}
    gaps["clear_sky_index"] = np.array([0.3, np.nan, 0.3, np.nan])
    expected = [0.7 * reported + 0.3 * seen, reported, seen, np.nan]
    assert sky_emissivity("calibrated", **AIR, **REPORT | gaps) == approx(expected, nan_ok=True)


@pytest.mark.parametrize(
    ("given", "lacking"), [({}, "or clear_sky_index"), ({"total_cover": 1}, "needs opaque_cover")]
)
def test_a_clear_sky_is_never_assumed(given, lacking):
    with pytest.raises(ValueError, match=lacking):
        sky_emissivity("calibrated", **AIR, **given)


@given(
    air_temperature=st.floats(-90, 60),
    dew_point=st.floats(-90, 40),
    pressure=st.floats(300, 1100),
    temperature_anomaly=st.floats(-30, 30),
    temperature_swing=st.floats(0, 20),
    noon_elevation=st.floats(-24, 90),
    cos_zenith=st.floats(-1, 1),
    clear_sky_index=st.floats(0, 2),
)
def test_any_weather_gives_a_possible_sky(**weather):
    clear = sky_emissivity("calibrated+none", **weather)
    cloudy = sky_emissivity("calibrated", **weather)
    duller = sky_emissivity("calibrated", **weather | {"clear_sky_index": 0})
    assert 0.4 <= clear <= cloudy <= duller <= 1
