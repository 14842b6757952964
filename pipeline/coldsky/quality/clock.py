"""A record's clock against the sun.

Sunshine on a wrong clock looks like cloud for half of each day, and nothing makes up for that in
the other half. So the sun is placed where the record's own daylight shows it.
"""

from collections.abc import Iterator

import numpy as np

from ..physics import sun
from ..record import Record
from ..variables import MONTH_NAMES
from .days import MID_MONTH
from .gaps import LONGEST_FILLED_GAP, bridged

LARGEST_DELAY, LARGEST_DELAY_OF_A_MONTH = 0.4, 0.75
"""In hours: over two months or more, and in less."""
FEWEST_DAYS = 6
_DAYLIGHT = 100.0
"""GHI is capped at this, so that it shows the span of the day and not the hours of its cloud."""
_HOUR_ANGLES = np.exp(1j * sun.hour_angle(np.arange(1, 25)))
_EQUATION_OF_TIME = sun.equation_of_time(MID_MONTH)


def clock_against_sun(record: Record) -> Iterator[str]:
    if "ghi" not in record.values or record.clear or len(record.time) < 24 * FEWEST_DAYS:
        return
    delays = _delay_by_month(record)
    if not len(known := np.sort(delays[~np.isnan(delays)])):
        return
    late = float(known[len(known) // 2])
    if record.piece and known[-1] - known[0] > LARGEST_DELAY_OF_A_MONTH:
        late = float(known[np.abs(known).argmin()])
        yield from _follow_changes(record, delays - late)
    if abs(late) > (LARGEST_DELAY if len(known) > 1 else LARGEST_DELAY_OF_A_MONTH):
        if abs(late - round(2 * late) / 2) < 0.15:  # clocks err by half hours; the rest is weather
            late = round(2 * late) / 2
        record.sun_lag += late
        if record.piece:  # a logger has one clock, but a typical year's sunshine is added later
            record.weather_lag += late
        if abs(late) < LARGEST_DELAY_OF_A_MONTH and "total_cover" in record.values:
            return  # too slight to tell of, where the sky does not rest on it
        yield (
            f"its sunshine comes {abs(late):.1f} h {'later' if late > 0 else 'earlier'} than the "
            "sun does, which is allowed for, though its times are kept. Check the time zone, "
            "the longitude and which end of the hour is stamped"
        )


def _follow_changes(record: Record, delays: np.ndarray) -> Iterator[str]:
    """Moves each month's sunshine back by its whole hours of delay."""
    shifts = np.where(np.abs(delays) > LARGEST_DELAY_OF_A_MONTH, np.round(delays), 0).astype(int)
    if not shifts.any():
        return
    wanted = record.clock + shifts[record.calendar.month - 1]
    rows = np.minimum(np.searchsorted(record.clock, wanted), len(wanted) - 1)
    for name in record.values.keys() & {"ghi", "dni", "dhi"}:
        record.values[name] = np.where(
            record.clock[rows] == wanted, record.values[name][rows], np.nan
        )
    months = ", ".join(MONTH_NAMES[month][:3] for month in np.flatnonzero(shifts))
    hours = shifts[np.abs(shifts).argmax()]
    yield (
        f"its sunshine comes {abs(hours)} h {'later' if hours > 0 else 'earlier'} in {months} than "
        "in other months, and was moved. If its clock follows daylight saving, name the zone, "
        "as in --utc-offset America/Chicago"
    )


def _delay_by_month(record: Record) -> np.ndarray:
    """Hours from solar noon to the middle of the daylight. NaN where that cannot be told."""
    light = np.minimum(bridged(record.clock, record.values["ghi"], LONGEST_FILLED_GAP), _DAYLIGHT)
    slot = record.calendar.month * 24 + record.calendar.hour.astype(np.intp) - 25
    if (missing := np.isnan(light)).any():
        light, slot = light[~missing], slot[~missing]
    rows = np.bincount(slot, minlength=288).reshape(12, 24)
    usual_day = np.bincount(slot, light, 288).reshape(12, 24) / np.maximum(rows, 1)
    middle = usual_day @ _HOUR_ANGLES
    shift = sun.meridian_offset(record.site.lon, record.site.utc_offset) - record.sun_lag
    delay = (np.angle(middle) * 12 / np.pi + shift + _EQUATION_OF_TIME + 12) % 24 - 12
    # Chosen hours are not centred on noon, and a polar day or night has no middle.
    even = rows.min(axis=1) >= np.maximum(FEWEST_DAYS, rows.max(axis=1) / 2)
    marked = np.abs(middle) > np.maximum(0.3 * usual_day.sum(axis=1), 3 * _DAYLIGHT)
    return np.where(even & marked, delay, np.nan)
