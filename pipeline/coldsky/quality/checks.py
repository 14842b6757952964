"""Every check of the weather, in the order in which they are made.

A check is a function of a record. It may repair or remove values in place, yield a sentence for
the user, or raise `ColdskyError` to refuse the record. Its name is the kind of what it finds.
"""

from collections.abc import Callable, Iterable
from typing import TypeAlias

from ..record import Record
from . import cloud, gaps, humidity, limits, place, radiation

Check: TypeAlias = Callable[[Record], Iterable[str] | None]

CHECKS: dict[str, tuple[Check, ...]] = {
    # Each file's own samples, before they are averaged
    "samples": (
        limits.wrong_unit,
        limits.outside_limits,
    ),
    # A station's hours, once its files are joined
    "hours": (
        gaps.rows_far_apart,
        gaps.empty_columns,
        limits.placeholder,
        humidity.dew_point_from_humidity,
        cloud.one_cover_only,
        cloud.cover_blind_at_night,
        cloud.long_gaps_in_one_cover,
        gaps.short_gaps,
        humidity.humidity_from_dew_point,
        radiation.ghi_from_its_parts,
        radiation.longwave_ignores_cloud,
        place.elevation_against_pressure,
        place.clock_against_sun,
        gaps.part_of_a_year,
    ),
}


def checked(record: Record, stage: str) -> Record:
    """The record, changed in place by the checks of its "samples" or of its "hours"."""
    for check in CHECKS[stage]:
        for text in check(record) or ():
            record.note(check.__name__, text)
    return record
