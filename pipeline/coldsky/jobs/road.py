"""Opens a source and reads what is in it, so that no one file can stop the rest."""

import logging
from collections.abc import Callable, Container, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from ..errors import ColdskyError
from ..readers.detect import UnknownFormat, read_record
from ..record import Record
from ..settings import Table
from ..sources.files import (
    Entry,
    Source,
    Unreachable,
    entries,
    named_like_weather,
    plainly_not_weather,
)

log = logging.getLogger("coldsky")


@dataclass
class Outcome:
    """What became of one file."""

    path: str
    status: str
    """used, rejected, skipped, excluded or replaced"""
    reason: str = ""
    station_id: str | None = None
    format: str | None = None
    warnings: list[str] = field(default_factory=list)
    unreachable: bool = False
    result: Any = None

    def as_report(self) -> dict[str, Any]:
        entry = {"reason": self.reason, "station": self.station_id, "format": self.format}
        entry_with_warnings = entry | {"warnings": self.warnings}
        given = {key: value for key, value in entry_with_warnings.items() if value}
        return {"path": self.path, "status": self.status} | given


def read_source(
    source: Source,
    tables: Sequence[Table],
    use: Callable[[Record, Outcome], None],
    spare: Container[str] = (),
) -> Iterator[Outcome]:
    """An outcome for each file in the source. `use` is given each record, and may refuse it."""
    if not source.named and (reason := plainly_not_weather(source.label)):
        yield Outcome(source.label, "skipped", reason)
        return
    try:
        for entry in entries(source):
            yield _read_entry(entry, partial(read_record, tables=tables, spare=spare), use)
    except ColdskyError as error:
        yield Outcome(
            source.label, "rejected", str(error), unreachable=isinstance(error, Unreachable)
        )


def _read_entry(
    entry: Entry, read: Callable[[str, bytes], Record], use: Callable[[Record, Outcome], None]
) -> Outcome:
    if not entry.named and (reason := plainly_not_weather(entry.label)):
        return Outcome(entry.label, "skipped", reason)
    outcome = Outcome(entry.label, "used")
    try:
        record = read(entry.label, entry.read())
        outcome.station_id, outcome.format = record.site.id, record.format
        use(record, outcome)
    except ColdskyError as error:
        if isinstance(error, UnknownFormat) and not (
            entry.named or named_like_weather(entry.label)
        ):
            return Outcome(entry.label, "skipped", "not weather data")
        outcome.status, outcome.reason = "rejected", str(error)
        outcome.unreachable = isinstance(error, Unreachable)
    except (ArithmeticError, LookupError, ValueError) as error:
        log.debug("%s", entry.label, exc_info=True)
        outcome.status = "rejected"
        outcome.reason = f"coldsky failed on it with {error!r}. Please report this, with the file."
    return outcome
