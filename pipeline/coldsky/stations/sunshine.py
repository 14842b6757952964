"""Cloud estimated from sunshine, for records that report none."""

import numpy as np

from ..physics import air
from ..physics.clouds import cloud_amount_from_sunshine
from ..quality.gaps import bridged
from ..record import Record

LOWEST_SUN = 10.0
_LONGEST_NIGHT = 30


def clear_sky_ghi(record: Record) -> np.ndarray:
    """pvlib's Ineichen clear sky, with the site's climatological turbidity, in W/m²."""
    import pandas as pd
    import pvlib

    site, day = record.site, record.calendar.day_of_year
    year = pd.date_range("2004-01-01", periods=366, tz="UTC")
    turbidity = pvlib.clearsky.lookup_linke_turbidity(year, site.lat, site.lon).to_numpy()
    zenith = np.degrees(np.arccos(np.clip(record.cos_zenith(record.sun_lag), 1e-3, 1)))
    airmass = pvlib.atmosphere.get_absolute_airmass(
        pvlib.atmosphere.get_relative_airmass(zenith), 100 * air.standard_pressure(site.elevation)
    )
    outside = pvlib.irradiance.get_extra_radiation(np.arange(1, 367))[day - 1]
    sky = pvlib.clearsky.ineichen(zenith, airmass, turbidity[day - 1], site.elevation, outside)
    return sky["ghi"]


def sun_is_high(record: Record) -> np.ndarray:
    return record.cos_zenith(record.sun_lag) > np.sin(np.radians(LOWEST_SUN))


def sunshine(record: Record) -> tuple[np.ndarray, np.ndarray]:
    """Clear-sky index and diffuse fraction with the sun above 10°, carried through the night."""
    ghi = record.values["ghi"]
    ghi = np.where(sun_is_high(record), ghi, np.nan)
    dhi = record.values.get("dhi", np.full(len(ghi), np.nan))
    index = np.clip(ghi / clear_sky_ghi(record), 0, 1)
    diffuse = np.clip(dhi / np.maximum(ghi, 1), 0, 1)
    diffuse[ghi < 1] = np.where(np.isnan(dhi[ghi < 1]), np.nan, 1)
    index, diffuse = (bridged(record.clock, v, _LONGEST_NIGHT, 12) for v in (index, diffuse))
    return index, diffuse


def estimated_cloud_amount(record: Record) -> np.ndarray:
    """The infrared cloud amount C of each hour. NaN where the sun stays low for over a day."""
    return cloud_amount_from_sunshine(*sunshine(record), record.values["relative_humidity"])
