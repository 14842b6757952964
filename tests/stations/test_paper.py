"""Martin and Berdahl's findings, on the built-in TMY2 results. They used the 1978 TMY."""

import numpy as np
import pytest
from pytest import approx

import coldsky
from weather_files import DEPRESSION

TUCSON, SAN_ANTONIO, BALTIMORE, ST_LOUIS = "23160", "12921", "93721", "13994"
TABLE_1 = {
    SAN_ANTONIO: {7: 0.895, 12: 0.845, 1: 0.816, 5: 0.896, 6: 0.912},
    BALTIMORE: {7: 0.896, 9: 0.870, 10: 0.826, 1: 0.806, 2: 0.806, 3: 0.803},  # for Gaithersburg
    ST_LOUIS: {9: 0.865, 10: 0.829, 6: 0.884, 7: 0.891, 8: 0.887},
    TUCSON: {
        6: 0.747,
        7: 0.850,
        8: 0.855,
        9: 0.800,
        10: 0.750,
        12: 0.736,
        2: 0.719,
        3: 0.728,
        4: 0.717,
    },
}


@pytest.fixture(scope="module")
def stations():
    everywhere = coldsky.open_stations()
    return everywhere.isel(station=(everywhere.lat > 24) & (everywhere.lat < 50))


def test_table_1(stations):
    errors = np.array(
        [
            stations.sky_emissivity.sel(station=station, month=month) - emissivity
            for station, months in TABLE_1.items()
            for month, emissivity in months.items()
        ]
    )
    assert len(errors) == 25
    assert np.sqrt(np.mean(errors**2)) <= 0.016 and errors.mean() == approx(0.007, abs=0.001)


def test_the_depression_lies_between_6_and_24_kelvin(stations):
    assert stations.sizes["station"] == 216
    assert ((stations[DEPRESSION] >= 6) & (stations[DEPRESSION] <= 24)).mean() >= 0.985


def test_the_maximum_moves_from_arizona_and_new_mexico_to_nevada(stations):
    states = stations.state.sel(station=stations[DEPRESSION].idxmax("station"))
    assert set(states.sel(month=[12, 1, 2, 3, 4, 5]).values) <= {"AZ", "NM", "CO", "TX"}
    assert set(states.sel(month=[7, 8, 9]).values) <= {"NV", "CA"} and "NV" in states.sel(
        month=[8, 9]
    )


@pytest.mark.parametrize(("station", "percent"), [("93193", 46), ("23183", 6), ("12839", 0)])
def test_midsummer_skies_below_10_degrees_at_fresno_phoenix_and_miami(stations, station, percent):
    below = stations.sky_temperature_below.sel(station=station, month=[7, 8], threshold=10)
    assert below.mean() == approx(percent, abs=1)


def test_miami(stations):
    summer = stations.sel(station="12839", month=[7, 8])[
        ["sky_temperature_below", "depression_histogram"]
    ].mean("month")
    assert 100 - summer.sky_temperature_below.sel(threshold=21) == approx(60, abs=1)
    assert summer.depression_histogram.sel(depression_bin=slice(4, 9)).sum() == approx(82, abs=1)


@pytest.mark.parametrize(
    ("station", "low", "high"), [(TUCSON, 0.3, 0.6), (BALTIMORE, 0.555, 0.735)]
)
def test_the_monthly_methods_cloud_factor(stations, station, low, high):
    factor = stations.cloud_factor.sel(station=station)
    assert low <= factor.min() and factor.max() <= high
