"""Martin and Berdahl's Tables 1 and A1, on the weather that they used: the 1978 TMY."""

from functools import cache

import numpy as np
import pytest
from pytest import approx

from weather_files import monthly

# The copy of the 1978 TMY lacks their other city, Tucson. Baltimore stands for Gaithersburg.
SAN_ANTONIO, BALTIMORE, ST_LOUIS, PALM_BEACH = "722530", "724060", "724340", "722030"
TABLE_1 = {
    SAN_ANTONIO: {7: 0.895, 12: 0.845, 1: 0.816, 5: 0.896, 6: 0.912},
    BALTIMORE: {7: 0.896, 9: 0.870, 10: 0.826, 1: 0.806, 2: 0.806, 3: 0.803},
    ST_LOUIS: {9: 0.865, 10: 0.829, 6: 0.884, 7: 0.891, 8: 0.887},
}
TABLE_A1 = {
    PALM_BEACH: ".6209 .6148 .6268 .6456 .5339 .5438 .5037 .4491 .6246 .6407 .5844 .6477",
    SAN_ANTONIO: ".6009 .7250 .9052 .9293 .8245 .9304 .5797 .8197 .7842 .9617 .7875 .6899",
    BALTIMORE: ".7203 .6666 .6483 .6577 .7076 .6605 .5923 .6251 .6256 .6459 .6164 .6521",
    ST_LOUIS: ".6735 .7533 .7460 .6218 .6443 .5901 .5299 .5624 .5103 .6214 .6771 .7215",
}


@cache
def statistics(data, station):
    (file,) = (data / "tmy1978").glob(f"*.{station}_TMY.epw")
    return monthly(file, "martin-berdahl")


def cloud_factor_errors(data, station):
    printed = np.array(TABLE_A1[station].split(), float)
    return statistics(data, station).cloud_factor.values - printed


@pytest.mark.parametrize("station", TABLE_1)
def test_table_1s_emissivities(data, station):
    months, printed = list(TABLE_1[station]), list(TABLE_1[station].values())
    computed = statistics(data, station).sky_emissivity.sel(month=months).values
    assert computed == approx(printed, abs=0.001)


@pytest.mark.parametrize("station", [PALM_BEACH, BALTIMORE, ST_LOUIS])
def test_table_a1s_cloud_factors(data, station):
    errors = cloud_factor_errors(data, station)
    assert np.sqrt(np.mean(errors**2)) < 0.025 and abs(errors).max() < 0.055


def test_table_a1s_san_antonio_is_not_reproduced(data):
    """Its emissivities do agree, so the paper probably divided by another mean cover there."""
    assert cloud_factor_errors(data, SAN_ANTONIO).mean() == approx(-0.098, abs=0.005)
