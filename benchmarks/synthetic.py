"""Large inputs, for timing only. Their contents are not real stations."""

from datetime import date, timedelta
from functools import cache
from pathlib import Path

import numpy as np

_EPW_HEADER = """DESIGN CONDITIONS,0
TYPICAL/EXTREME PERIODS,0
GROUND TEMPERATURES,0
HOLIDAYS/DAYLIGHT SAVINGS,No,0,0,0
COMMENTS 1,Invented weather
COMMENTS 2,
DATA PERIODS,1,1,Data,Monday,1/1,12/31
"""
_EPW_ROW = (
    "%.1f,%.1f,%.0f,999999,0,0,9999,%.0f,%.0f,%.0f,0,0,0,0,0,3,"
    "%.0f,%.0f,20,%.0f,9,9,0,0,0,0,0,0,0\n"
)
_EPW_MISSING = _EPW_ROW % (99.9, 99.9, 999, 9999, 9999, 9999, 99, 99, 99999)


def surfrad_years(real_day: Path, folder: Path, years: int) -> Path:
    """One real day of minutes, repeated under every date."""
    folder.mkdir(exist_ok=True)
    name, place, *rows = real_day.read_text().splitlines()
    for day in (date(2010, 1, 1) + timedelta(n) for n in range(365 * years)):
        stamp = f" {day.year} {day:%j} {day.month:2} {day.day:2}"
        lines = [name, place, *(stamp + row[15:] for row in rows), ""]
        (folder / f"bon{day:%y%j}.dat").write_text("\n".join(lines))
    return folder


def world_places(count: int) -> tuple[np.ndarray, np.ndarray]:
    """Latitudes and longitudes at random over the land, from 55° S to 70° N."""
    from coldsky.geography import regions

    random = np.random.default_rng(0)
    lat = np.degrees(np.arcsin(random.uniform(*np.sin(np.radians([-55, 70])), 5 * count)))
    lon = random.uniform(-180, 180, 5 * count)
    on_land = regions.holds("land:-180,-55,180,70", lat, lon, margin=0)
    return lat[on_land][:count], lon[on_land][:count]


def missing_months(count: int) -> np.ndarray:
    """By station and month. Every tenth station lacks one to three months."""
    random = np.random.default_rng(1)
    lacking = np.where(np.arange(count) % 10 == 9, random.integers(1, 4, count), 0)
    return random.random((count, 12)).argsort(axis=1) < lacking[:, None]


def world_epws(folder: Path, count: int) -> Path:
    """Invented years over the world's land, a tenth with missing months. Each is about 0.8 MB.

    Stations of like latitude and dryness share their rows, so writing them is the only cost.
    """
    from coldsky.geography.terrain import elevation_at

    folder.mkdir(exist_ok=True)
    lat, lon = world_places(count)
    deserts = np.cos(np.radians(7 * np.abs(lat) - 175)) + np.sin(np.radians(4 * lon + 3 * lat))
    noise = np.random.default_rng(2).normal(0, 0.5, count)
    dryness = np.clip(np.round(2.5 + 1.2 * deserts + noise), 0, 5)
    heights, missing = elevation_at(lat, lon), missing_months(count)
    for i in range(count):
        months = _epw_months(4 * round(lat[i] / 4), int(dryness[i]))
        place = f"{lat[i]:.3f},{lon[i]:.3f},{round(lon[i] / 15)},{heights[i]:.0f}"
        header = f"LOCATION,Synthetic {i},,,SYNTHETIC,S{i:05},{place}\n{_EPW_HEADER}"
        rows = (month[gap] for month, gap in zip(months, missing[i].tolist(), strict=True))
        (folder / f"synthetic-{i:05}.epw").write_bytes(b"".join([header.encode(), *rows]))
    return folder


@cache
def _epw_months(lat: int, dryness: int) -> list[tuple[bytes, bytes]]:
    """Each month's rows, and the same with its weather missing."""
    from scipy.signal import lfilter

    random = np.random.default_rng([lat + 90, dryness])
    cloudy, warm, moist = lfilter([0.31], [1, -0.95], random.normal(size=(3, 8760)))
    hours = np.arange(8760) + 0.5
    summer, noon = -np.cos(2 * np.pi * (hours / 24 + 10) / 365), -np.cos(2 * np.pi * hours / 24)
    north, sun = np.radians(lat), np.radians(23.44) * summer
    height = np.maximum(np.sin(north) * np.sin(sun) + np.cos(north) * np.cos(sun) * noon, 0)
    total = np.clip(np.round(7 - 0.8 * dryness + 4 * cloudy), 0, 10)
    opaque = np.clip(total - np.round(np.abs(2 * moist)), 0, 10)
    ghi = 1050 * height**1.15 * (1 - 0.75 * (opaque / 10) ** 2)
    dhi = ghi * (0.15 + 0.08 * opaque)
    air = 27 - lat**2 / 160 + lat / 4 * np.roll(summer, 600) + 4 * np.roll(noon, 2) + 3 * warm
    dew = air - 4 - 2.5 * dryness - 3 * np.roll(noon, 2) - np.abs(2 * moist)
    humidity = 100 * np.exp(17.625 * (dew / (243.04 + dew) - air / (243.04 + air)))
    beam, ceiling = (ghi - dhi) / np.maximum(height, 0.05), np.where(opaque > 5, 1500, 77777)
    table = np.column_stack([air, dew, humidity, ghi, beam, dhi, total, opaque, ceiling])
    months: list[tuple[list[str], list[str]]] = [([], []) for _ in range(12)]
    for hour, values in enumerate(table.tolist()):
        day = date(2001, 1, 1) + timedelta(hour // 24)
        stamp = f"2001,{day.month},{day.day},{hour % 24 + 1},0,?,"
        months[day.month - 1][0].append(stamp + _EPW_ROW % tuple(values))
        months[day.month - 1][1].append(stamp + _EPW_MISSING)
    return [("".join(rows).encode(), "".join(gap).encode()) for rows, gap in months]
