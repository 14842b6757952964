"""Hours that are missing, and the filling of short gaps. Every repair is counted."""

from collections.abc import Iterator

import numpy as np

from ..errors import ColdskyError
from ..record import Record

LONGEST_FILLED_GAP = 2
_INTERPOLATED = (
    "air_temperature", "dew_point", "relative_humidity", "pressure",
    "ghi", "dni", "dhi", "wind_speed",
)  # fmt: skip


def rows_far_apart(record: Record) -> None:
    if len(record.time) > 2 and np.diff(record.clock).min() > 3:
        raise ColdskyError(
            "its rows are more than three hours apart. The sky needs hourly weather, not daily."
        )


def empty_columns(record: Record) -> None:
    record.values = {k: v for k, v in record.values.items() if has_any(v)}
    if "air_temperature" not in record.values:
        raise ColdskyError(
            "no hour has an air temperature within -90 to 60 °C from at least 75 % of its "
            "samples. Check the column and its unit."
        )


def has_any(values: np.ndarray) -> bool:
    return not np.isnan(values[0]) or not np.isnan(values).all()


def short_gaps(record: Record) -> None:
    if not record.measured:  # a measurement is compared only with what was measured beside it
        for name in _INTERPOLATED:
            if name in record.values:
                fill(record, name, LONGEST_FILLED_GAP)


def part_of_a_year(record: Record) -> Iterator[str]:
    if record.whole_years and len(record.time) < 8760:
        last = (record.time[-1] - 1).astype("M8[s]").astype("M8[D]")
        yield f"it is cut off or part of a year: {len(record.time)} hours, ending on {last}"


def bridged(clock: np.ndarray, values: np.ndarray, longest: float, ends: float = 0) -> np.ndarray:
    """`values` with gaps of up to `longest` hours interpolated, and held `ends` hours outward."""
    missing = np.isnan(values)
    if np.count_nonzero(missing) in (0, len(values)):
        return values
    rows, gaps = np.flatnonzero(~missing), np.flatnonzero(missing)
    known, wanted, result = clock[rows], clock[gaps], values.copy()
    result[gaps] = np.interp(wanted, known, values[rows])
    longest_gap = np.diff(known).max(initial=0) - 1
    if longest_gap <= longest and max(known[0] - clock[0], clock[-1] - known[-1]) <= ends:
        return result
    after = np.searchsorted(known, wanted)
    since = wanted - np.concatenate(([-np.inf], known))[after]
    until = np.concatenate((known, [np.inf]))[after] - wanted
    nearest = rows[np.where(since <= until, after - 1, after)]
    held = np.where(np.minimum(since, until) <= ends, values[nearest], np.nan)
    result[gaps] = np.where(since + until <= longest + 1, result[gaps], held)
    return result


def fill(record: Record, name: str, longest: float, ends: float = 0) -> None:
    before = record.values[name]
    record.values[name] = after = bridged(record.clock, before, longest, ends)
    if after is not before:
        record.count(f"{name}_filled", np.isnan(before) & ~np.isnan(after))


def fill_from(record: Record, name: str, substitute: np.ndarray, what: str) -> int:
    own = record.values.get(name, np.full(len(record.time), np.nan))
    record.values[name] = np.where(np.isnan(own), substitute, own)
    return record.count(what, np.isnan(own) & ~np.isnan(substitute))


def mostly_reported(record: Record) -> bool:
    cover = record.values.get("opaque_cover")
    return cover is not None and np.isnan(cover).mean() <= 0.5


def has_gaps(record: Record, name: str) -> bool:
    return name not in record.values or bool(np.isnan(record.values[name]).any())
