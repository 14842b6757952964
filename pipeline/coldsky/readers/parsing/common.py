"""What the readers share: codes, names and the last step to a `Record`."""

from pathlib import PurePath
from typing import Any

import numpy as np

from ...physics.clouds import CIRRUS_HEIGHT
from ...record import Record, Site
from .text import Text

UNLIMITED, CIRROFORM, NO_CEILING_REPORT = 77777, 88888, 99999


def without(values: np.ndarray, *codes: float) -> np.ndarray:
    """`values`, changed in place, with NaN for the missing-value codes."""
    for code in codes:
        values[values == code] = np.nan
    return values


def ceiling_heights(coded: np.ndarray, scale: float = 1.0) -> np.ndarray:
    """Heights in m from the TMY codes: infinite where unlimited, and 8 km where cirroform."""
    heights = coded * scale
    heights[coded == UNLIMITED] = np.inf
    heights[coded == CIRROFORM] = CIRRUS_HEIGHT
    heights[coded == NO_CEILING_REPORT] = np.nan
    return heights


def station_id(text: Text, given: str) -> str:
    """The header's identifier, or the file's name where that is a placeholder."""
    if given.lower().strip("09-?. ") in ("", "unknown", "none", "na", "n/a"):
        return PurePath(text.name.removesuffix(".gz")).stem
    return given


def station_name(given: str, fallback: str) -> str:
    name = " ".join("".join(c if c.isprintable() else " " for c in given).split())
    return fallback if name.lower() in ("", "-", "unknown") else name


def build_record(
    text: Text,
    site: Site,
    format: str,
    time: np.ndarray,
    values: dict[str, np.ndarray],
    *,
    example: str = "",
    **more: Any,
) -> Record:
    """A record of the rows that have a real date. `example` is the first date that is not real."""
    if not (dated := np.isfinite(time)).all():
        problem = f"data row {dated.argmin() + 1} has an impossible date or time{example}"
        text.damaged("unreadable_rows", int((~dated).sum()), len(time), problem)
        time, values = time[dated], {name: column[dated] for name, column in values.items()}
    record = Record(site, format, time.astype(np.int64), values, **more)
    record.whole_years = record.typical
    record.counts, record.findings = text.counts, text.findings
    return record
