"""What the readers share: codes, names and the last step to a `Record`."""

import re
from typing import Any

import numpy as np

from ...errors import ColdskyError
from ...physics.clouds import CIRRUS_HEIGHT
from ...record import Record, Site
from .clock import years_spanned
from .text import Text

UNLIMITED, CIRROFORM, NO_CEILING_REPORT = 77777, 88888, 99999
MISSING_CODES = (-9999, -9999.9, -9900, -999, -999.9, 9999)
"""In a table that no format governs."""
_REAL_YEAR = re.compile(
    r"(?<![A-Za-z])AMY(?![A-Za-z])|(?i:actual (meteo|year)|time ?series|oikolab)"
)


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
        if example and dated.mean() < 0.6:
            raise ColdskyError(
                f"coldsky does not know the spelling of its times, such as '{example}'. "
                "Write them like 2021-07-01 13:00."
            )
        problem = (
            f"data row {text.lines_before + dated.argmin() + 1} has an impossible date or time"
        )
        if example:
            problem += f": '{example}'"
        text.damaged("unreadable_rows", int((~dated).sum()), len(time), problem)
        time, values = time[dated], {name: column[dated] for name, column in values.items()}
    record = Record(site, format, time.astype(np.int64), values, **more)
    record.counts, record.findings = text.counts, text.findings
    return record


def kind_of_year(time: np.ndarray, origin: str) -> dict[str, Any]:
    """What is true of a file in a format made for typical years, as fields of its `Record`.

    Some makers date a whole typical year alike, so one year is real only if `origin` says so.
    """
    real_spans = ("one", "several") if _REAL_YEAR.search(origin) else ("several",)
    real = ("one" in real_spans or len(time) > 8784) and years_spanned(time) in real_spans
    return {"typical": not real, "piece": real, "whole_years": True}
