"""Monthly statistics of a station's hours."""

from typing import NamedTuple

import numpy as np

from ..physics import air, clouds
from ..record import DAYS_IN_MONTH, Record, run_starts
from ..settings import Radiator
from .cooling import hourly_cooling
from .years import monthly_reach

MONTH_COMPLETENESS = 0.6
DEPRESSION_BINS = np.arange(-0.5, 31)
THRESHOLDS = np.arange(10.0, 27)
PERCENTILES = {"sky_temperature_p05": 0.05, "sky_temperature_p50": 0.5, "sky_temperature_p95": 0.95}
YEARLY = (
    "sky_emissivity", "sky_temperature", "sky_temperature_depression", "air_temperature",
    "cool_sky_percent", "valid_hours", "cloud_reach",
)  # fmt: skip
_SUMMER = slice(5, 8)


class Statistics(NamedTuple):
    monthly: dict[str, np.ndarray]
    """Arrays whose first axis is the twelve months, and the one figure for summer."""
    yearly: dict[int, np.ndarray]
    """Unless the record is a typical year: each year's `YEARLY` variables by month."""


class _Periods:
    """The months of a record, each a run of its rows, and the hours in them that have a sky."""

    def __init__(self, record: Record) -> None:
        calendar = record.calendar
        key = calendar.month if record.typical else calendar.year * 12 + calendar.month
        self.starts = run_starts(key)
        self.ends = np.append(self.starts[1:], len(key))
        self.year, self.month = calendar.year[self.starts], calendar.month[self.starts]
        # Typical years, and many real ones, leave out February 29.
        self.length = 24 * (DAYS_IN_MONTH[self.month - 1] + (self.total(record.leap_day) > 12))
        self.invalid = np.isnan(record.values["sky_temperature"])
        self.hours = self.total(~self.invalid)
        self.complete = self.hours >= MONTH_COMPLETENESS * self.length
        self._one_year = np.array_equal(self.month, np.arange(1, 13))
        self._gaps = self.invalid.any()

    def total(self, values: np.ndarray) -> np.ndarray:
        return np.add.reduceat(values, self.starts, dtype=float)

    def mean(self, values: np.ndarray, among: np.ndarray | None = None) -> np.ndarray:
        """Each complete month's mean over its valid hours, or over those of them `among`."""
        if among is None and not self._gaps:
            totals = self.total(values)
            if not np.isnan(totals).any():
                return np.where(self.complete, totals / self.hours, np.nan)
        wanted = ~self.invalid if among is None else among & ~self.invalid
        used = wanted & ~np.isnan(values)
        hours = self.total(used)
        needed = self.length if among is None else self.total(wanted)
        enough = self.complete & (hours >= np.maximum(MONTH_COMPLETENESS * needed, 1))
        totals = self.total(np.where(used, values, 0))
        return np.where(enough, totals / np.maximum(hours, 1), np.nan)

    def climate(self, values: np.ndarray) -> np.ndarray:
        """The mean, for each month of the year, of the periods that have a value."""
        if self._one_year:
            return values
        member = (self.month == np.arange(1, 13)[:, None]).astype(float)
        known = ~np.isnan(values)
        count = member @ known
        return np.where(
            count > 0, member @ np.where(known, values, 0) / np.maximum(count, 1), np.nan
        )


def statistics(record: Record, threshold: float, radiator: Radiator) -> Statistics:
    periods, values = _Periods(record), record.values
    means = {
        name: periods.mean(values[name]) if name in values else np.full(len(periods.month), np.nan)
        for name in (*YEARLY[:4], "dew_point", "pressure")
    }
    means["cool_sky_percent"] = 100 * periods.mean(values["sky_temperature"] < threshold)
    means["cool_sky_hours"] = means["cool_sky_percent"] / 100 * periods.length
    means |= _cooling(record, periods, radiator)
    cover = values.get("total_cover")
    no_cover = means["sky_temperature"] * np.nan
    means["daytime_cover"] = no_cover if cover is None else periods.mean(cover, record.daytime)
    distributions, percentiles = _distributions(record, periods)
    stacked = periods.climate(np.column_stack(list(means.values())))
    monthly = dict(zip(means, stacked.T, strict=True))
    monthly |= {name: periods.climate(table) for name, table in distributions.items()}
    monthly |= percentiles | _completeness(periods)

    pressure = monthly["pressure"]
    pressure[np.isnan(pressure) & ~np.isnan(monthly["sky_emissivity"])] = air.standard_pressure(
        record.site.elevation
    )
    monthly["cloud_factor"] = clouds.monthly_cloud_factor(
        monthly["sky_emissivity"], monthly["dew_point"], monthly["daytime_cover"], pressure
    )
    days = DAYS_IN_MONTH[_SUMMER]
    monthly["summer_cool_sky_percent"] = monthly["cool_sky_percent"][_SUMMER] @ days / days.sum()
    return Statistics(monthly, _yearly(record, periods, means | {"valid_hours": periods.hours}))


def _cooling(record: Record, periods: _Periods, radiator: Radiator) -> dict[str, np.ndarray]:
    hourly = hourly_cooling(record, radiator)
    means = {name: periods.mean(values) for name, values in hourly.items()}
    night = ~record.daytime
    means["net_longwave_night"] = periods.mean(hourly["net_longwave"], night)
    means["net_longwave_day"] = periods.mean(hourly["net_longwave"], record.daytime)
    # The night's length comes from every row, so that gaps by night or by day do not change it.
    night_hours = 24 * periods.total(night) / (periods.ends - periods.starts)
    energy = means["net_longwave_night"] * night_hours / 1000
    means["night_cooling_energy"] = np.where(periods.complete & (night_hours == 0), 0, energy)
    return means


def _distributions(
    record: Record, periods: _Periods
) -> tuple[dict[str, np.ndarray], dict[str, np.ndarray]]:
    """Histograms and cumulative shares by period, and percentiles of each month's pooled hours."""
    histogram = np.full((len(periods.month), len(DEPRESSION_BINS)), np.nan)
    below = np.full((len(periods.month), len(THRESHOLDS)), np.nan)
    # Nudged, so that an overcast fog's depression of 0 K is not binned by its rounding error.
    bins = np.clip(record.values["sky_temperature_depression"] + (1 + 1e-9), 0, 31)
    bins = np.where(periods.invalid, 32, bins).astype(np.intp)
    pooled: dict[int, list[np.ndarray]] = {}
    for i in np.flatnonzero(periods.complete):
        rows, hours = slice(periods.starts[i], periods.ends[i]), int(periods.hours[i])
        sky = np.sort(record.values["sky_temperature"][rows])[:hours]
        histogram[i] = np.bincount(bins[rows], minlength=33)[:32] * (100 / hours)
        below[i] = sky.searchsorted(THRESHOLDS) * 100 / hours
        pooled.setdefault(periods.month[i], []).append(sky)
    quantiles = np.full((12, len(PERCENTILES)), np.nan)
    shares = np.array(list(PERCENTILES.values()))
    for month, years in pooled.items():
        sky = years[0] if len(years) == 1 else np.sort(np.concatenate(years))
        ranks = shares * (len(sky) - 1)
        lower = ranks.astype(np.intp)
        quantiles[month - 1] = sky[lower] + (ranks - lower) * (sky[lower + 1] - sky[lower])
    tables = {"depression_histogram": histogram, "sky_temperature_below": below}
    return tables, dict(zip(PERCENTILES, quantiles.T, strict=True))


def _completeness(periods: _Periods) -> dict[str, np.ndarray]:
    """A month that qualifies in no year shows the most hours that it had."""
    most = np.zeros(12)
    np.maximum.at(most, periods.month - 1, periods.hours)
    usual = periods.climate(np.where(periods.complete, periods.hours, np.nan))
    return {
        "valid_hours": np.where(np.isnan(usual), most, usual),
        "valid_years": np.bincount(periods.month - 1, periods.complete, 12),
    }


def _yearly(
    record: Record, periods: _Periods, means: dict[str, np.ndarray]
) -> dict[int, np.ndarray]:
    if record.typical:
        return {}
    means = means | {"cloud_reach": monthly_reach(record.values.get("cloud_reach"), periods.starts)}
    years = {int(year): np.full((len(YEARLY), 12), np.nan) for year in periods.year}
    for i, (year, month) in enumerate(zip(periods.year, periods.month, strict=True)):
        years[year][:, month - 1] = [means[name][i] for name in YEARLY]
    return years
