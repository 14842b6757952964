"""Normals and their spread from year to year."""

import numpy as np
import pytest

from coldsky.stations.years import monthly_reach, normal_of_other_years, spread

OBSERVED, AUTOMATIC = [10.0, 12.0, 11.5, 9.0, 13.0], [14.0, 15.5, 13.0, np.nan, 16.0]
VALUES = np.array([*OBSERVED, *AUTOMATIC]).reshape(1, -1, 1)
REACH = np.repeat([np.inf, 3700], 5).reshape(1, -1, 1)


def test_the_spread_is_the_standard_deviation_of_the_years():
    assert spread(VALUES, np.nan * REACH).item() == pytest.approx(np.nanstd(VALUES, ddof=1))
    assert np.isnan(spread(VALUES[:, :2], REACH[:, :2]).item())


def test_a_change_of_instrument_adds_nothing_to_the_spread():
    pooled = (4 * np.var(OBSERVED, ddof=1) + 3 * np.nanvar(AUTOMATIC, ddof=1)) / 7
    for step in (0, 5):
        assert spread(VALUES + step * (REACH == 3700), REACH).item() == pytest.approx(pooled**0.5)


@pytest.mark.parametrize("year", [0, 3, 5, 9])
def test_a_year_is_set_against_the_other_years_that_were_observed_alike(year):
    others = np.delete(OBSERVED if year < 5 else AUTOMATIC, year % 5)
    others = others[~np.isnan(others)]
    found = [field[0, year, 0] for field in normal_of_other_years(VALUES, REACH)]
    assert found == pytest.approx([others.mean(), others.std(ddof=1), len(others)])


def test_a_month_counts_as_seeing_only_low_cloud_if_many_of_its_reports_do():
    reach = np.repeat([1500, np.inf, 1500, 3700, np.nan], [5, 95, 20, 80, 100])
    np.testing.assert_equal(monthly_reach(reach, np.array([0, 100, 200])), [np.inf, 1500, np.nan])
