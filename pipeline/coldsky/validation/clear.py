"""Which samples have a clear sky, judged from sunshine, so by day only."""

import warnings
from dataclasses import replace

import numpy as np
import pandas as pd
from pvlib.clearsky import detect_clearsky

from ..readers.parsing.samples import durations
from ..record import HOUR, Record, run_starts
from ..stations.sunshine import clear_sky_ghi

_LONGEST_STEP = 1800
"""pvlib's thresholds go no further."""


def with_clear_flag(record: Record) -> Record:
    """Adds `clear`, 1 or 0, to samples in order of time. An hour's mean is its clear share."""
    clear = np.full(len(record.time), float(record.clear))
    if "ghi" in record.values and record.measured and not record.clear:
        steps = durations(record.time)
        month = record.calendar.year * 12 + record.calendar.month
        # A month at a time: pvlib needs an even step, and rescales the clear sky to each piece.
        starts = run_starts(month * 2 * HOUR + steps)
        for start, end in zip(starts, [*starts[1:], len(steps)], strict=True):
            clear[start:end] = _detect(record.select(np.arange(start, end)), int(steps[start]))
    return replace(record, values=record.values | {"clear": clear})


def _detect(record: Record, step: int) -> np.ndarray:
    if step > _LONGEST_STEP:
        index = record.values["ghi"] / np.maximum(clear_sky_ghi(record), 1)
        steady = (
            np.abs(np.diff(index, prepend=np.nan)) + np.abs(np.diff(index, append=np.nan)) < 0.1
        )
        return (np.abs(index - 1) < 0.12) & steady
    slots = (record.time - record.time[0] + step // 2) // step
    even = replace(record, time=record.time[0] + step * np.arange(slots[-1] + 1), values={})
    if len(even.time) * step < 3 * HOUR:
        return np.zeros(len(slots), bool)
    ghi = np.full(len(even.time), np.nan)
    ghi[slots] = record.values["ghi"]
    times = pd.DatetimeIndex(even.time.astype("M8[s]"))
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):  # a month with none
        clear = detect_clearsky(
            pd.Series(ghi, times), pd.Series(clear_sky_ghi(even), times), infer_limits=step > 60
        )
    return clear.to_numpy()[slots]
