"""One station's results, and the doubts about its header and its coverage."""

from dataclasses import dataclass, field

import numpy as np

from ..geography.terrain import range_around
from ..physics import air, sun
from ..record import Record, Site
from ..settings import Radiator
from ..variables import HOURLY, MONTH_NAMES
from .monthly import Statistics, statistics


@dataclass
class Station:
    site: Site
    source: str
    """The name of the file that it came from."""
    format: str
    sky_source: str
    statistics: Statistics
    counts: dict[str, int] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    hours: str | None = None
    """The cache key of its hourly values, if they were kept."""


def summarise(
    record: Record, source: str, sky_source: str, threshold: float, radiator: Radiator
) -> Station:
    result = statistics(record, threshold, radiator)
    warnings = record.warnings + doubts(record)
    lacking = [MONTH_NAMES[i][:3] for i in np.flatnonzero(result.monthly["valid_years"] == 0)]
    if lacking:
        months = "any month" if len(lacking) == 12 else ", ".join(lacking)
        warnings.append(f"too few hours (under 60 %) for statistics in {months}")
    counts = {"hours": len(record.time), **record.counts}
    return Station(record.site, source, record.format, sky_source, result, counts, warnings)


def kept_hours(record: Record) -> dict[str, np.ndarray]:
    """What hourly.nc keeps of a record."""
    nothing = np.full(len(record.time), np.nan)
    hours = {name: record.values.get(name, nothing).astype(np.float32) for name in HOURLY}
    return hours | {"time": record.utc().astype(np.int64) // 60}


def doubts(record: Record) -> list[str]:
    """Where the header contradicts the weather, or the file looks cut off."""
    site, found = record.site, []
    if "pressure" in record.values:
        pressure = record.values["pressure"]
        mean = float(np.mean(pressure[~np.isnan(pressure)]))
        implied = air.standard_elevation(mean)
        if abs(implied - site.elevation) > 180 + 0.05 * max(site.elevation, 0):
            found.append(
                f"the header's elevation is {site.elevation:.0f} m, but the mean pressure of "
                f"{mean:.0f} hPa is that of about {round(implied, -1):.0f} m"
            )
    if abs(sun.meridian_offset(site.lon, site.utc_offset)) > 3.5 and site.utc_offset:
        found.append(
            f"longitude {site.lon:g} is far from zone {site.utc_offset:+g}: check the signs"
        )
    elif abs(late := _sunshine_delay(record)) > 0.75:
        found.append(
            f"its sunshine comes {abs(late):.1f} h {'later' if late > 0 else 'earlier'} than the "
            "sun does: check the time zone, the longitude and which end of the hour is stamped"
        )
    if record.format in ("tmy1978", "tmy2", "tmy3", "epw", "nsrdb") and len(record.time) < 8760:
        last = (record.time[-1] - 1).astype("M8[s]").astype("M8[D]")
        found.append(f"it is cut off or part of a year: {len(record.time)} hours, ending on {last}")
    return found


def terrain_doubts(sites: list[Site]) -> list[list[str]]:
    """For each site, whether its header contradicts the terrain."""
    lat, lon, height = np.array([(s.lat, s.lon, s.elevation) for s in sites]).T
    low, high = range_around(lat, lon)
    # A coarse map misses peaks and valley floors, by more the rougher the ground is.
    doubtful = np.maximum(low - height, height - high) > 150 + 1.5 * (high - low)
    return [
        [
            f"the header's elevation is {height[i]:.0f} m, but the terrain at {lat[i]:.2f}, "
            f"{lon[i]:.2f} is at {low[i]:.0f} to {high[i]:.0f} m: check the position and elevation"
        ]
        if doubtful[i]
        else []
        for i in range(len(sites))
    ]


def _sunshine_delay(record: Record) -> float:
    """Hours from solar noon to the centre of the record's sunshine. 0 if that cannot be told."""
    if "ghi" not in record.values or len(record.time) < 60 * 24:
        return 0.0
    hour, ghi = record.calendar.hour.astype(np.intp), record.values["ghi"]
    rows = np.bincount(hour, minlength=25)[1:]
    if rows.min() < 0.8 * rows.max():  # chosen hours, such as clear ones, are not centred on noon
        return 0.0
    by_hour = np.bincount(hour, np.fmax(ghi, 0))
    shift = sun.meridian_offset(record.site.lon, record.site.utc_offset) - record.sun_lag
    angles = sun.hour_angle(np.arange(len(by_hour)) + shift)
    return float(np.angle(by_hour @ np.exp(1j * angles)) * 12 / np.pi) if by_hour.any() else 0.0
