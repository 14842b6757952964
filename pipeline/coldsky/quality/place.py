"""The header's place and clock, against the weather and the terrain."""

from collections.abc import Iterator, Sequence

import numpy as np

from ..geography.terrain import range_around
from ..physics import air, sun
from ..record import Finding, Record, Site


def elevation_against_pressure(record: Record) -> Iterator[str]:
    if (pressure := record.values.get("pressure")) is None:
        return
    mean, elevation = float(np.mean(pressure[~np.isnan(pressure)])), record.site.elevation
    implied = air.standard_elevation(mean)
    if abs(implied - elevation) > 180 + 0.05 * max(elevation, 0):
        yield (
            f"the header's elevation is {elevation:.0f} m, but the mean pressure of "
            f"{mean:.0f} hPa is that of about {round(implied, -1):.0f} m"
        )


def clock_against_sun(record: Record) -> Iterator[str]:
    site = record.site
    if abs(sun.meridian_offset(site.lon, site.utc_offset)) > 3.5 and site.utc_offset:
        yield f"longitude {site.lon:g} is far from zone {site.utc_offset:+g}: check the signs"
    elif abs(late := _sunshine_delay(record)) > 0.75:
        yield (
            f"its sunshine comes {abs(late):.1f} h {'later' if late > 0 else 'earlier'} than the "
            "sun does: check the time zone, the longitude and which end of the hour is stamped"
        )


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


def elevation_against_terrain(sites: Sequence[Site]) -> dict[int, Finding]:
    """By place among `sites`. All are checked at once, so that no worker need load the terrain."""
    if not sites:
        return {}
    lat, lon, height = np.array([(s.lat, s.lon, s.elevation) for s in sites]).T
    low, high = range_around(lat, lon)
    # A coarse map misses peaks and valley floors, by more the rougher the ground is.
    doubtful = np.maximum(low - height, height - high) > 150 + 1.5 * (high - low)
    return {
        int(i): Finding(
            "elevation_against_terrain",
            f"the header's elevation is {height[i]:.0f} m, but the terrain at {lat[i]:.2f}, "
            f"{lon[i]:.2f} is at {low[i]:.0f} to {high[i]:.0f} m: check the position and elevation",
        )
        for i in np.flatnonzero(doubtful)
    }
