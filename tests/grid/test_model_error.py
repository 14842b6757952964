import numpy as np
import pytest
from pytest import approx

import coldsky
from coldsky.grid.model_error import model_error, too_cold
from coldsky.settings import Radiator
from coldsky.variables import GRIDDED
from weather_files import DEPRESSION, GREENSBORO


def fields_with_sky_shifted(hours, kelvin):
    sky = hours.sky_temperature + kelvin
    longwave = coldsky.physics.black_body(sky)
    shifted = hours.assign(
        sky_temperature=sky,
        sky_temperature_depression=hours.air_temperature - sky,
        longwave_down=longwave,
        sky_emissivity=longwave / coldsky.physics.black_body(hours.air_temperature),
    )
    station = coldsky.monthly_statistics(shifted).isel(station=0)
    return {name: station[name].values for name in GRIDDED if station[name].ndim}


@pytest.fixture(scope="module")
def shifted():
    hours = coldsky.hourly(GREENSBORO)
    return {kelvin: fields_with_sky_shifted(hours, kelvin) for kelvin in (-2, 0, 2)}


@pytest.mark.parametrize("name", [name for name in GRIDDED if not name.startswith("summer")])
def test_each_variables_error_is_what_the_skys_would_do_to_it(shifted, name):
    assert model_error("martin-berdahl", DEPRESSION, shifted[0]) == approx(2)
    expected = np.abs(shifted[2][name] - shifted[-2][name]) / 2
    found = model_error("martin-berdahl", name, shifted[0], Radiator().emissivity)
    assert found.mean() == approx(expected.mean(), rel=0.25)


def test_it_grows_in_the_cold_and_is_unknown_for_a_model_that_was_not_scored():
    fields = {"air_temperature": np.array([20.0, -5, -20]), DEPRESSION: np.full(3, 12.0)}
    old, fitted = (model_error(m, DEPRESSION, fields) for m in ("martin-berdahl", "calibrated"))
    assert old[0] == old[1] < old[2] / 3 and fitted[0] < fitted[2] < old[2]
    for model in ("brunt", "calibrated+none", "python:own.model"):
        assert model_error(model, DEPRESSION, fields) is None


def test_only_the_1984_model_is_said_to_be_too_cold():
    air = np.array([-20, -8, np.nan])
    assert too_cold("martin-berdahl", air).tolist() == [True, False, False]
    assert not too_cold("calibrated", air).any()
