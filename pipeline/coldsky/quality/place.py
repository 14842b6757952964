"""The header's place, against the weather and the terrain."""

from collections.abc import Iterator, Sequence

import numpy as np

from ..geography.terrain import range_around
from ..physics import air, sun
from ..record import Finding, Record, Site

SEA_LEVEL_PRESSURES = (998, 1028)


def pressure_at_sea_level(record: Record) -> Iterator[str]:
    """Where the terrain bears out the header, a pressure near 1013 hPa was reduced to sea level."""
    if (mean := _pressure_if_at_odds(record)) is None:
        return
    low, high = SEA_LEVEL_PRESSURES
    if low < mean < high and not elevation_against_terrain([record.site]):
        del record.values["pressure"]
        yield (
            f"its mean pressure of {mean:.0f} hPa at {record.site.elevation:.0f} m looks reduced "
            "to sea level, so the standard pressure for that height is used"
        )


def elevation_against_pressure(record: Record) -> Iterator[str]:
    if (mean := _pressure_if_at_odds(record)) is not None:
        yield (
            f"the header's elevation is {record.site.elevation:.0f} m, but the mean pressure of "
            f"{mean:.0f} hPa is that of about {round(air.standard_elevation(mean), -1):.0f} m"
        )


def _pressure_if_at_odds(record: Record) -> float | None:
    if (pressure := record.values.get("pressure")) is None:
        return None
    mean, elevation = float(pressure.mean()), record.site.elevation
    if np.isnan(mean):
        mean = float(np.nanmean(pressure))
    at_odds = abs(air.standard_elevation(mean) - elevation) > 180 + 0.05 * max(elevation, 0)
    return mean if at_odds else None


def zone_against_longitude(record: Record) -> Iterator[str]:
    site = record.site
    if abs(sun.meridian_offset(site.lon, site.utc_offset)) > 3.5 and site.utc_offset:
        yield f"longitude {site.lon:g} is far from zone {site.utc_offset:+g}: check the signs"


def elevation_against_terrain(sites: Sequence[Site]) -> dict[int, Finding]:
    """By place among `sites`. All are checked at once, so that no worker need load the terrain."""
    if not sites:
        return {}
    lat, lon, height = np.array([(s.lat, s.lon, s.elevation) for s in sites]).T
    low, high = range_around(lat, lon)
    # A coarse map misses peaks and valley floors, by more the rougher the ground is.
    doubtful = np.maximum(low - height, height - high) > 150 + 1.5 * (high - low)
    doubtful |= (np.abs(height) <= 1) & (low > 300)  # a placeholder, high in the mountains
    return {
        int(i): Finding(
            "elevation_against_terrain",
            f"the header's elevation is {height[i]:.0f} m, but the terrain at {lat[i]:.2f}, "
            f"{lon[i]:.2f} is at {low[i]:.0f} to {high[i]:.0f} m: check the position and elevation",
        )
        for i in np.flatnonzero(doubtful)
    }
