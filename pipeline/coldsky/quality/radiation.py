"""Radiometers that failed."""

from collections.abc import Iterator

import numpy as np

from ..errors import ColdskyError, counted
from ..record import Record, run_starts
from .days import hours_in_days, noon_sun
from .gaps import fill_from, has_gaps
from .limits import remedy_for

DARK = 5.0
"""W/m². The heaviest overcast passes more than this under a high sun."""
HIGH_SUN = 20.0
SHORTEST_STUCK = 24
_SUNSHINE = ("ghi", "dni", "dhi")
_OTHER_SOURCES = {"total_cover", "opaque_cover", "longwave_down"}


def ghi_from_its_parts(record: Record) -> None:
    values = record.values
    if "dni" in values and "dhi" in values and has_gaps(record, "ghi"):
        fill_from(record, "ghi", _sum_of_parts(record), "ghi_from_its_parts")


def _sum_of_parts(record: Record) -> np.ndarray:
    sun = np.maximum(record.cos_zenith(record.sun_lag), 0)
    return record.values.get("dni", np.nan) * sun + record.values.get("dhi", np.nan)


def stuck_radiometer(record: Record) -> Iterator[str]:
    """One value for a day or more, unless that is darkness."""
    for name in ("longwave_down", "ghi") if record.measured else ("ghi",):
        if (column := record.values.get(name)) is None:
            continue
        probes = column[:: SHORTEST_STUCK // 2]  # a stuck day holds two of these in a row
        if not ((probes[1:] == probes[:-1]) & (probes[1:] > DARK)).any():
            continue
        starts = run_starts(column)
        lengths = np.diff(starts, append=len(column))
        stuck = np.repeat((lengths >= SHORTEST_STUCK) & (column[starts] > DARK), lengths)
        if stuck.any() and np.ptp(np.nan_to_num(record.values["air_temperature"][stuck])) > 0:
            hours = record.count(f"{name}_stuck", stuck)
            yield f"{name} is stuck at {column[stuck][0]:g} for {hours} hours, which are not used"
            _remove(record, name, stuck)


def dead_radiometer(record: Record) -> Iterator[str]:
    """Days with no light under a high sun would pass for the heaviest overcast."""
    if (ghi := record.values.get("ghi")) is None:
        return
    brightest = np.fmax.reduceat(ghi, record.day_starts)
    if not (brightest < DARK).any():
        return
    measured = np.add.reduceat(~np.isnan(ghi), record.day_starts, dtype=int)
    sunny = (noon_sun(record) > HIGH_SUN) & (measured >= 20)
    if not (dead := sunny & (brightest < DARK)).any():
        return
    highest = np.nanmax(brightest)
    rows = np.repeat(dead, hours_in_days(record))
    if highest >= DARK:
        problem = f"ghi shows no light on {counted(int(dead.sum()), 'day')} with the sun high"
    else:
        rows[:] = True
        problem = f"ghi never passes {highest:g} W/m²: it is dead"
        if highest > 0:
            problem += ", or in kW/m²"
    record.count("ghi_dead", rows)
    if np.fmax.reduce((parts := _sum_of_parts(record))[rows]) >= DARK:
        record.values["ghi"] = np.where(rows, parts, ghi)
        yield f"{problem}, so it is taken from dni and dhi"
        return
    for name in _SUNSHINE:
        _remove(record, name, rows)
    if 0 < highest < DARK and not record.values.keys() & _OTHER_SOURCES:
        raise ColdskyError(f"{problem}. {remedy_for(record, 'ghi')}")
    yield f"{problem}, so that sunshine is not used"


def _remove(record: Record, name: str, rows: np.ndarray) -> None:
    if name in record.values:
        record.values[name] = np.where(rows, np.nan, record.values[name])
        if np.isnan(record.values[name]).all():
            del record.values[name]
