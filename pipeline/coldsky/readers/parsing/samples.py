"""When each sample was due, and how long it lasts."""

import numpy as np

from ...record import HOUR, run_starts

_STEADY_RUN = 6
_SECONDS_OFF = 20


def durations(time: np.ndarray) -> np.ndarray:
    """Seconds that each sample stands for, an hour at most. `time` is sorted and distinct.

    A logger's step may change, and a gap is not a step. So a step counts once it has repeated,
    and holds until another does.
    """
    steps = np.diff(time)
    if not len(steps):
        return np.full(len(time), HOUR)
    starts = run_starts(steps)
    steady = starts[np.diff(starts, append=len(steps)) >= _STEADY_RUN]
    if not len(steady):
        return np.full(len(time), min(int(np.sort(steps)[(len(steps) - 1) // 2]), HOUR))
    latest = np.searchsorted(steady, np.arange(len(time)) - 1, side="right") - 1
    return np.minimum(steps[steady[np.maximum(latest, 0)]], HOUR)


def on_schedule(time: np.ndarray) -> np.ndarray:
    """Stamps that are a little early or late, moved to the times at which they were due."""
    steps = np.abs(np.diff(time))
    step = np.median(steps) if len(steps) else 0
    if step < 55:
        return time
    minutes = (time + 30) // 60 * 60
    time = np.where(np.abs(time - minutes) <= _SECONDS_OFF, minutes, time)
    # Rows that are minutes apart may be further off, if nearly all keep to one schedule.
    step = min(300 * round(step / 300), HOUR)
    if not step or HOUR % step:
        return time
    due = (time + step // 2) // step * step
    near = np.abs(time - due) <= step / 8
    return np.where(near, due, time) if near.mean() >= 0.95 else time
