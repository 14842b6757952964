"""Time zones, as hours ahead of UTC."""

import re
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo, available_timezones

import numpy as np

from ...errors import ColdskyError, UsageError, did_you_mean
from ...record import HOUR
from .text import Labels

_ABBREVIATIONS: dict[str, tuple[float, ...]] = {
    "Z": (0,), "UTC": (0,), "UT": (0,), "GMT": (0,), "WET": (0,), "WEST": (1,), "BST": (1, 6),
    "CET": (1,), "MEZ": (1,), "CEST": (2,), "MESZ": (2,), "EET": (2,), "EEST": (3,), "MSK": (3,),
    "IST": (5.5, 1, 2), "IDT": (3,), "JST": (9,), "KST": (9,), "AWST": (8,), "ACST": (9.5,),
    "ACDT": (10.5,), "AEST": (10,), "AEDT": (11,), "NZST": (12,), "NZDT": (13,), "NST": (-3.5,),
    "NDT": (-2.5,), "AST": (-4, 3), "ADT": (-3,), "EST": (-5,), "EDT": (-4,), "CST": (-6, -5, 8),
    "CDT": (-5,), "MST": (-7,), "MDT": (-6,), "PST": (-8, 8), "PDT": (-7,), "AKST": (-9,),
    "AKDT": (-8,), "HST": (-10,),
}  # fmt: skip
_GIVE_THE_ZONE = (
    "Give the hours by which its standard time is ahead of UTC with --utc-offset (utc_offset in "
    "a workflow), such as -6, or 0 for UTC; or, for a clock that follows daylight saving, "
    "a zone's name, such as America/Chicago."
)


def check(name: str) -> None:
    try:
        ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        nearest = did_you_mean(name, sorted(available_timezones()))
        raise UsageError(
            f"'{name}' is neither hours from UTC nor a zone's name, such as America/Chicago. "
            f"{nearest}".strip()
        ) from None


def nearest_zone(lon: float) -> float:
    """The zone for a station whose file is in UTC and names no other."""
    return float(round(lon / 15)) if np.isfinite(lon) else 0.0


def local_zone(given: float | str | None, lon: float, time: np.ndarray) -> float:
    """The zone that the user gives for such a station, or else the nearest."""
    return nearest_zone(lon) if given is None else standard_offset(given, time)


def standard_offset(zone: float | str, time: np.ndarray) -> float:
    """A zone's offset without daylight saving, in the year of the last of these stamps."""
    if not isinstance(zone, str):
        return zone
    check(zone)
    year = 1970 + int(np.nanmax(time, initial=0).astype("M8[s]").astype("M8[Y]").astype(int))
    months = (datetime(year, month, 15, tzinfo=ZoneInfo(zone)) for month in range(1, 13))
    return min(month.utcoffset() or timedelta() for month in months).total_seconds() / HOUR


def offsets_on_wall_clock(name: str, time: np.ndarray) -> np.ndarray:
    """The offset of each stamp of a clock that follows a zone's daylight saving."""
    import pandas as pd

    check(name)
    wall = np.nan_to_num(time)
    # When the clock goes back, the rows that repeat its times are on standard time.
    backward = np.count_nonzero(np.diff(wall) < 0) > len(wall) / 2
    in_order = wall[::-1] if backward else wall
    first_pass = np.append(True, in_order[1:] > np.maximum.accumulate(in_order)[:-1])
    utc = pd.DatetimeIndex(wall.astype("M8[s]")).tz_localize(
        ZoneInfo(name), first_pass[::-1] if backward else first_pass, timedelta(hours=1)
    )
    return (wall - utc.as_unit("s").asi8) / HOUR


def stated_offset(zone: str, standard: float | None = None) -> float:
    """The offset that `-06:00` or `CST` states, or NaN. `standard` tells one CST from another."""
    if match := re.fullmatch(r"(?:UTC|GMT)?([-+])(0?\d|1[0-4]):?([0-5]\d)?", zone):
        return (int(match[2]) + int(match[3] or 0) / 60) * (-1 if match[1] == "-" else 1)
    meanings = _ABBREVIATIONS.get(zone.upper(), ())
    if len(meanings) > 1 and standard is not None:
        return min(meanings, key=lambda offset: abs(offset - standard))
    return meanings[0] if len(meanings) == 1 else np.nan


def on_standard_time(
    time: np.ndarray, stated: Labels, given: float | str | None
) -> tuple[np.ndarray, float]:
    """Stamps moved to their station's standard time, and its offset.

    A stamp that states no zone is in the `given` one. Without that, the stamps show the standard.
    """
    standard = None if given is None else standard_offset(given, time)
    offsets = stated.each(lambda zone: stated_offset(zone, standard))
    dated = np.isfinite(time)
    unstated = np.isnan(offsets) & dated
    unknown = sorted({stated.texts[i] for i in np.unique(stated.rows[unstated])})
    if isinstance(given, str):
        if unknown:
            offsets[unstated] = offsets_on_wall_clock(given, time[unstated])
    elif len(set(unknown) - {""}) > 1 or (unknown and given is None):
        named = " and ".join(f"'{zone}'" for zone in unknown[-2:] if zone)
        problem = f"do not say what is meant by {named}" if named else "carry no zone"
        raise ColdskyError(f"its times {problem}. {_GIVE_THE_ZONE}")
    if standard is None:
        standard = float(offsets[dated].min()) if dated.any() else 0.0  # summer's is the larger
    return time + np.round(np.nan_to_num(standard - offsets) * HOUR), standard
