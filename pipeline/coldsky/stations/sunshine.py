"""What a record's sunshine says of its cloud."""

from functools import cache
from importlib.util import find_spec
from pathlib import Path

import numpy as np

from ..physics import sun
from ..physics.clouds import cloud_amount_from_sunshine
from ..quality.gaps import bridged
from ..record import Record, run_starts

_LONGEST_NIGHT, _HELD_HOURS = 30, 12

_DAYS = np.arange(367)
_MONTH_MIDDLES = np.array([15.5, 45.5, 75.5, 106, 136.5, 167, 197.5, 228.5, 259, 289.5, 320, 350.5])
_EXTRATERRESTRIAL = sun.extraterrestrial(_DAYS)
_TILE_ROWS, _TILE_COLUMNS = 135, 270  # pvlib's turbidity map is compressed in tiles of this size

# Whether each day of the year lies within 45 days of each month's middle
_IN_SEASON = np.abs((_DAYS - _MONTH_MIDDLES[:, None] + 183) % 366 - 183) <= 45
_FEWEST_DAYS, _FEWEST_HOURS_A_DAY = 45, 3
# Ratios of a day's GHI to Ineichen's
_USUAL_CLEAREST = 1.04  # TMY2's, to which the formula for cloud was fitted
_SUNLESS_RECORD, _SUNLESS_SEASON, _DEAD_SENSOR = 0.7, 0.5, 0.03

_BRIGHT, _FEWEST_BRIGHT_HOURS = 0.9, 100
_MOST_DIFFUSE_WHEN_BRIGHT = 0.3  # TMY2 has about 0.2


@cache
def _turbidity_tile(row: int, column: int) -> np.ndarray:
    import h5py

    spec = find_spec("pvlib")  # found, not imported: that takes most of a second
    assert spec and spec.origin
    with h5py.File(Path(spec.origin).parent / "data" / "LinkeTurbidities.h5") as file:
        return file["LinkeTurbidity"][row : row + _TILE_ROWS, column : column + _TILE_COLUMNS]


def _turbidity(lat: float, lon: float) -> np.ndarray:
    """Linke's turbidity by day of the year, from pvlib's monthly map of 1/12°."""
    row, column = min(int((90 - lat) * 12), 2159), min(int((lon + 180) * 12), 4319)
    i, j = row % _TILE_ROWS, column % _TILE_COLUMNS
    monthly = _turbidity_tile(row - i, column - j)[i, j] / 20
    return np.interp(_DAYS, _MONTH_MIDDLES, monthly, period=366)


def _clear_sky_ghi(record: Record, day: np.ndarray, cos_zenith: np.ndarray) -> np.ndarray:
    site = record.site
    turbidity = _turbidity(site.lat, site.lon).take(day)
    transmitted = sun.clear_sky_transmittance(cos_zenith, turbidity, site.elevation)
    return _EXTRATERRESTRIAL.take(day) * cos_zenith * transmitted


def clear_sky_ghi(record: Record) -> np.ndarray:
    """Ineichen's clear sky, with the site's climatological turbidity, in W/m²."""
    cos_zenith = np.clip(record.cos_zenith(record.sun_lag), 1e-3, 1)
    return _clear_sky_ghi(record, record.calendar.day_of_year, cos_zenith)


def clear_sky_index(record: Record, cos_zenith: np.ndarray) -> np.ndarray:
    """k, within 0-1: GHI over the clear sky, scaled to the record. NaN with the sun under 10°."""
    index = np.full(len(cos_zenith), np.nan)
    ghi = record.values.get("ghi", index)
    lit = np.flatnonzero(sun.is_high(cos_zenith) & ~np.isnan(ghi))
    if not ghi[lit].any():
        return index
    day = record.calendar.day_of_year[lit]
    clear = _clear_sky_ghi(record, day, np.minimum(cos_zenith[lit], 1))
    clear *= _brightness(record.clock[lit] // 24, day, ghi[lit], clear).take(day)
    index[lit] = np.clip(ghi[lit] / clear, 0, 1)
    return index


def _brightness(
    date: np.ndarray, day: np.ndarray, ghi: np.ndarray, clear: np.ndarray
) -> np.ndarray:
    """By day of the year, how bright the record's clearest days are beside those of TMY2.

    Makers of files differ in this by a quarter, and by more in winter. A season with too few
    days, or with none that can have been clear, takes the value of the seasons around it.
    """
    first = run_starts(date)
    hours = np.diff(first, append=len(date))
    ratio = np.add.reduceat(ghi, first) / np.add.reduceat(clear, first)
    live = np.flatnonzero((hours >= _FEWEST_HOURS_A_DAY) & (ratio > _DEAD_SENSOR))
    live = live[np.argsort(ratio[live])]
    rising, days = ratio[live], day[first[live]]
    seen = np.bincount(days, minlength=len(_DAYS)) > 0
    middles, clearest = [], []
    for middle, in_season in zip(_MONTH_MIDDLES, _IN_SEASON, strict=True):
        if np.count_nonzero(in_season & seen) >= _FEWEST_DAYS:
            of_season = rising[in_season[days]]
            if (top := of_season[len(of_season) * 95 // 100]) > _SUNLESS_SEASON:
                middles.append(middle)
                clearest.append(top)
    if max(clearest, default=0) < _SUNLESS_RECORD:
        return np.ones(len(_DAYS))
    return np.interp(_DAYS, middles, clearest, period=366) / _USUAL_CLEAREST


def through_the_night(record: Record, values: np.ndarray) -> np.ndarray:
    """Daytime values interpolated from dusk to dawn. NaN where the sun stays low for over a day."""
    known = np.flatnonzero(~np.isnan(values))
    hours, ends = record.clock[known], record.clock[[0, -1]]
    # Most records have daylight on every day, and then this is twice as fast.
    if (
        len(known)
        and np.diff(hours).max(initial=0) <= _LONGEST_NIGHT
        and np.abs(hours[[0, -1]] - ends).max() <= _HELD_HOURS
    ):
        return np.interp(record.clock, hours, values[known])
    return bridged(record.clock, values, _LONGEST_NIGHT, _HELD_HOURS)


def sunshine(record: Record) -> tuple[np.ndarray, np.ndarray]:
    """Clear-sky index and diffuse fraction with the sun above 10°, carried through the night.

    The diffuse fraction is left out if even the bright hours have a large one. That is haze, or
    the way of the file's maker, or a shade that has slipped, and would pass for cloud.
    """
    index = clear_sky_index(record, record.cos_zenith(record.sun_lag))
    ghi, dhi = record.values["ghi"], record.values.get("dhi", np.nan)
    diffuse = np.where(ghi < 1, 1, np.clip(dhi / np.maximum(ghi, 1), 0, 1))
    diffuse[np.isnan(index + dhi)] = np.nan
    bright = (index > _BRIGHT) & ~np.isnan(diffuse)
    if np.count_nonzero(bright) >= _FEWEST_BRIGHT_HOURS and (
        np.average(diffuse[bright], weights=ghi[bright]) > _MOST_DIFFUSE_WHEN_BRIGHT
    ):
        record.count("diffuse_not_used_for_cloud", ~np.isnan(diffuse))
        diffuse[:] = np.nan
    return through_the_night(record, index), through_the_night(record, diffuse)


def estimated_cloud_amount(record: Record) -> np.ndarray:
    """The infrared cloud amount C of each hour, for the 1984 model and its kin."""
    return cloud_amount_from_sunshine(*sunshine(record), record.values["relative_humidity"])
