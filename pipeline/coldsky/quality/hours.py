"""Samples in any order and at any step become hours on one convention."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..errors import ColdskyError
from ..readers.parsing.samples import durations
from ..record import DAY, HOUR, Record, run_starts

HOUR_COMPLETENESS = 0.75


class HourSums(NamedTuple):
    """What some samples add to each hour. Sums from neighbouring files can be joined."""

    time: np.ndarray
    names: tuple[str, ...]
    totals: np.ndarray
    """Value × seconds, by variable and hour."""
    seconds: np.ndarray


def to_hours(record: Record) -> Record:
    """Distinct hours in order, each the mean of its samples and stamped at its end."""
    on_the_hour = (record.time // HOUR * HOUR == record.time).all()
    if on_the_hour and (np.diff(record.clock) > 0).all():
        return record
    record = distinct_samples(record)
    if not on_the_hour:
        record = _averaged(record)
    return _in_calendar_order(record) if record.typical else record


def select(record: Record, rows: np.ndarray) -> Record:
    values = {name: column[rows] for name, column in record.values.items()}
    return replace(record, time=record.time[rows], values=values)


def distinct_samples(record: Record) -> Record:
    """The samples in order of time. Of two at one time the first is kept."""
    if (np.diff(record.time) > 0).all():
        return record
    _, first = np.unique(record.time, return_index=True)
    if repeated := len(record.time) - len(first):
        record.counts["duplicate_rows"] += repeated
        record.warnings.append(f"{repeated} rows repeat an earlier row's time, and were left out")
    return select(record, first)


def hour_sums(record: Record) -> HourSums:
    ends = -(-record.time // HOUR) * HOUR
    starts, lasts = run_starts(ends), durations(record.time)
    totals, seconds = [], []
    for column in record.values.values():
        valid = ~np.isnan(column)
        totals.append(np.add.reduceat(np.where(valid, column, 0) * lasts, starts))
        seconds.append(np.add.reduceat(valid * lasts, starts))
    return HourSums(ends[starts], tuple(record.values), np.array(totals), np.array(seconds))


def hour_means(sums: HourSums) -> dict[str, np.ndarray]:
    enough = sums.seconds >= HOUR_COMPLETENESS * HOUR
    means = np.divide(sums.totals, sums.seconds, out=np.full(enough.shape, np.nan), where=enough)
    return dict(zip(sums.names, means, strict=True))


def _averaged(record: Record) -> Record:
    values = dict(record.values)
    # These have no plain mean: north is both 0 and 360, and an unlimited ceiling is infinite.
    latest = {name: values.pop(name) for name in ("wind_direction", "ceiling") if name in values}
    sums = hour_sums(replace(record, values=values))
    values = hour_means(sums)
    last_sample = np.searchsorted(record.time, sums.time, side="right") - 1
    values |= {name: column[last_sample] for name, column in latest.items()}
    if "air_temperature" in values:
        sampled = sums.seconds[sums.names.index("air_temperature")] > 0
        record.count("hours_with_too_few_samples", sampled & np.isnan(values["air_temperature"]))
    lag = float(np.mean(-record.time % HOUR)) / HOUR
    lags = {"weather_lag": record.weather_lag + lag, "sun_lag": record.sun_lag + lag}
    return replace(record, time=sums.time, values=values, **lags)  # type: ignore[arg-type]


def _in_calendar_order(record: Record) -> Record:
    """A typical year from January to December. A record that is none stays in order of time."""
    slots, first = np.unique(record.clock, return_index=True)
    if len(slots) < len(record.time) or np.ptp(record.time) <= 366 * DAY:
        return replace(record, typical=False)
    return select(record, first)


def check_step(record: Record) -> None:
    if len(record.time) > 2 and np.diff(record.clock).min() > 3:
        raise ColdskyError(
            "its rows are more than three hours apart. The sky needs hourly weather, not daily."
        )
