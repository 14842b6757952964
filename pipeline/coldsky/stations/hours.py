"""Samples in any order and at any step become hours on one convention."""

from dataclasses import replace

import numpy as np

from ..quality.checks import checked
from ..quality.gaps import LONGEST_FILLED_GAP
from ..record import DAY, HOUR, Record
from .join import joined, piece_of


def checked_hours(record: Record) -> Record:
    """Hourly weather from checked samples, holding only the variables that it really has."""
    hours = to_hours(record)
    return checked(hours if hours.measured else _with_absent_hours(hours), "hours")


def to_hours(record: Record) -> Record:
    """Distinct hours in order, each the mean of its samples and stamped at its end."""
    on_the_hour = (record.time // HOUR * HOUR == record.time).all()
    if on_the_hour and (np.diff(record.clock) > 0).all():
        return record
    record = distinct_samples(record)
    if not on_the_hour:
        record = joined([piece_of(record)])
    return _in_calendar_order(record) if record.typical else record


def distinct_samples(record: Record) -> Record:
    """The samples in order of time. Of two at one time the first is kept."""
    if (np.diff(record.time) > 0).all():
        return record
    _, first = np.unique(record.time, return_index=True)
    if repeated := len(record.time) - len(first):
        record.counts["duplicate_rows"] += repeated
        record.note(
            "repeated_times", f"{repeated} rows repeat an earlier row's time, and were left out"
        )
    return record.select(first)


def _in_calendar_order(record: Record) -> Record:
    """A typical year from January to December. A record that is none stays in order of time."""
    slots, first = np.unique(record.clock, return_index=True)
    if len(slots) < len(record.time) or np.ptp(record.time) <= 366 * DAY:
        return replace(record, typical=False)
    return record.select(first)


def _with_absent_hours(record: Record) -> Record:
    """An hour with no row is as missing as one with empty cells, and as fit to be filled."""
    absent = np.diff(record.clock) - 1
    absent[absent > LONGEST_FILLED_GAP] = 0
    if not absent.any():
        return record
    record.counts["absent_rows_added"] += int(absent.sum())
    lengths = np.append(absent + 1, 1)
    rows = np.repeat(np.arange(len(lengths)), lengths)
    after = np.arange(len(rows)) - (np.cumsum(lengths) - lengths)[rows]
    # An added hour takes its year from the neighbour that shares its day.
    same_day = record.calendar.hour[rows] + after <= 24
    following = record.time[np.minimum(rows + 1, len(lengths) - 1)] - (lengths[rows] - after) * HOUR
    time = np.where(same_day, record.time[rows] + after * HOUR, following)
    values = {k: np.where(after == 0, v[rows], np.nan) for k, v in record.values.items()}
    return replace(record, time=time, values=values)
