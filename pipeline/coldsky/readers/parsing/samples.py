"""How long each sample lasts."""

import numpy as np

from ...record import HOUR, run_starts

_STEADY_RUN = 6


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
