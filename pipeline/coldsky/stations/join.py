"""Joins a measuring station's daily files into one record of hours.

Each day is reduced to sums as it is read, so that no more than a day of minutes is ever held.
"""

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ..quality.hours import HourSums, distinct_samples, hour_means, hour_sums, select
from ..quality.repairs import within_limits
from ..record import DAY, HOUR, Record, Site, run_starts


class Day(NamedTuple):
    site: Site
    number: int
    """Days since 1970, in UTC."""
    sums: HourSums
    counts: Counter[str]


def days_of(record: Record) -> list[Day]:
    """The file's one day, or its several if somebody has strung files together."""
    record = distinct_samples(record)
    numbers = record.utc().astype(np.int64) // DAY
    starts = run_starts(numbers)
    days = []
    for start, end in zip(starts, [*starts[1:], len(numbers)], strict=True):
        sums = hour_sums(select(record, np.arange(start, end)))
        compact = sums._replace(seconds=sums.seconds.astype(np.int16))
        counts = record.counts if start == 0 else Counter()
        days.append(Day(record.site, int(numbers[start]), compact, counts))
    return days


def checked_days(record: Record) -> list[Day]:
    return days_of(within_limits(record))


def joined(days: Iterable[Day]) -> Record:
    """One station's hourly means. Of two copies of a day the fuller is used."""
    best: dict[int, Day] = {}
    counts: Counter[str] = Counter()
    for day in days:
        if rival := best.get(day.number):
            counts["duplicate_days"] += 1
            day = max(day, rival, key=lambda copy: copy.sums.seconds.sum())
        best[day.number] = day
    ordered = [best[number] for number in sorted(best)]
    time = np.unique(np.concatenate([day.sums.time for day in ordered]))
    names = ordered[0].sums.names
    totals, seconds = np.zeros((len(names), len(time))), np.zeros((len(names), len(time)), np.int16)
    for day in ordered:
        columns = np.searchsorted(time, day.sums.time)
        totals[:, columns] += day.sums.totals
        seconds[:, columns] += np.minimum(day.sums.seconds, 2 * HOUR)
        counts.update(day.counts)
    values = hour_means(HourSums(time, names, totals, seconds))
    site = ordered[-1].site  # the latest survey of its position
    return Record(site, "surfrad", time, values, measured=True, weather_lag=0.5, counts=counts)
