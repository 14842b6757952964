"""The one road that every station takes: read, join its files, check.

The commands differ only in the `finish` that they give, which takes a station's checked hours.
No one file can stop the rest.
"""

import logging
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import partial
from math import isnan
from typing import Any, NamedTuple, TypeAlias

from ..errors import ColdskyError
from ..quality.checks import checked
from ..quality.gaps import has_gaps
from ..readers.detect import NotWeather, UnknownFormat, describe, read_records
from ..record import Finding, Record, Site
from ..settings import Correction, Table
from ..sources import files
from ..stations.hours import checked_hours, distinct_samples, to_hours
from ..stations.join import Piece, joined, piece_of, strung
from .inputs import Job
from .joining import joined_id, joined_path, to_join
from .report import Outcome

_PLACE = ("lat", "lon", "elevation", "utc_offset")
_SAMPLES_AT_ONCE = 60_000

log = logging.getLogger("coldsky")


@dataclass(frozen=True)
class Route:
    """What a command asks of the road."""

    finish: Callable[[Record, Outcome], Any]
    tables: Sequence[Table] = ()
    corrections: Mapping[str, Correction] = field(default_factory=dict)
    correction: Correction = field(default_factory=Correction)
    """For the stations that `corrections` does not name."""
    years: tuple[int, int] | None = None
    """The first and last year to use, of a record that is not a typical year."""
    spare: Collection[str] = ()
    """Variables that no result depends on."""
    reserve: Collection[str] = ()
    """Variables that a result depends on only if the record has a fault."""
    with_flags: Callable[[Record], Record] | None = None
    """Adds variables that can be told only from the samples, before those are averaged."""
    takes_months: bool = False
    """Whether `finish` also takes a record of monthly means."""


Pieces: TypeAlias = dict[Site, list[Piece]]


class Reading(NamedTuple):
    outcomes: list[Outcome]
    """Of each file. A whole station's has its result, and a piece's has its site."""
    pieces: Pieces


def read_stations(
    route: Route, jobs: Sequence[Job], mapper: Callable[..., Iterable[Reading]] = map
) -> list[Outcome]:
    """The whole road, in memory."""
    readings = list(mapper(partial(read_job, route), jobs))
    outcomes = [outcome for reading in readings for outcome in reading.outcomes]
    held = [reading.pieces for reading in readings]
    return with_joined(outcomes, [join_station(route, parts, held) for parts in to_join(outcomes)])


def join_station(route: Route, parts: Sequence[Outcome], held: Iterable[Pieces]) -> Outcome:
    """The station of the files `parts`, whose pieces are among those `held`."""
    identifier = joined_id(parts)
    outcome = Outcome(joined_path(parts, identifier), "used", "", identifier, parts[-1].format)
    outcome.joined = sites = {part.site for part in parts if part.site}
    with _rejecting(outcome):
        record = joined(p for job in held for site in job if site in sites for p in job[site])
        for part in parts:
            where = f"{files.base_name(part.path)}: " if len(parts) > 1 else ""
            record.findings += [Finding(kind, where + text) for kind, text in part.findings]
        if (site := record.site).id != identifier:
            name = identifier if site.name == site.id else site.name
            record = replace(record, site=replace(site, id=identifier, name=name))
        if corrected := _corrected(route, record, outcome):
            _finish(route, corrected, outcome)
    return outcome


def with_joined(outcomes: Sequence[Outcome], stations: Sequence[Outcome]) -> list[Outcome]:
    """Each joined station takes its place after its last file, since later inputs replace."""
    last = {outcome.site: index for index, outcome in enumerate(outcomes)}
    places = [max(last[site] for site in station.joined) + 0.5 for station in stations]
    placed = [*enumerate(outcomes), *zip(places, stations, strict=True)]
    return [outcome for _, outcome in sorted(placed, key=lambda pair: pair[0])]


def read_job(route: Route, job: Job) -> Reading:
    outcomes: list[Outcome] = []
    parts: dict[Site, list[Record | Piece]] = {}
    for source in job:
        if not source.named and (reason := files.plainly_not_weather(source.label)):
            outcomes.append(Outcome(source.label, "skipped", reason))
            continue
        with _rejecting(archive := Outcome(source.label, "used")):
            for entry in files.entries(source):
                outcomes += _read_entry(route, entry, parts)
        if archive.status == "rejected":
            outcomes.append(archive)
    pieces = {site: _reduced(route, of_site) for site, of_site in parts.items()}
    return Reading(outcomes, pieces)


def _read_entry(
    route: Route, entry: files.Entry, parts: dict[Site, list[Record | Piece]]
) -> list[Outcome]:
    """An outcome for each station in a file. Its pieces, if it is sound, are added to `parts`."""
    if not entry.named and (reason := files.plainly_not_weather(entry.label)):
        return [Outcome(entry.label, "skipped", reason)]
    outcomes: dict[str, Outcome] = {}
    own: list[tuple[Site, Record | Piece]] = []
    with _rejecting(whole := Outcome(entry.label, "used")):
        try:
            blocks = entry.blocks()
            records = read_records(
                entry.label, blocks, route.tables, route.spare, entry.named, route.reserve
            )
            for record in records:
                whole.station_id, whole.format = record.site.id, record.format
                outcome = outcomes.setdefault(record.site.id, replace(whole, findings=[]))
                if part := _take(route, record, outcome):
                    own.append(part)
        except NotWeather as error:
            if entry.named:
                raise
            return [Outcome(entry.label, "skipped", str(error))]
        except UnknownFormat:
            if entry.named or files.named_like_weather(entry.label):
                raise
            return [Outcome(entry.label, "skipped", "not weather data")]
        for site, samples in own:
            waiting = parts.setdefault(site, [])
            waiting.append(samples)
            if sum(len(p.time) for p in waiting if isinstance(p, Record)) >= _SAMPLES_AT_ONCE:
                waiting[:] = _reduced(route, waiting)
        return list(outcomes.values())
    return [whole]


def _take(route: Route, record: Record, outcome: Outcome) -> tuple[Site, Record | Piece] | None:
    """Finish a whole station, or return the piece of one."""
    if record.monthly and not route.takes_months:
        raise NotWeather("it holds monthly means, which only `coldsky validate --atlas` can use")
    if not (corrected := _corrected(route, record, outcome)):
        return None
    record = checked(corrected, "samples")
    if not record.piece:
        if route.with_flags:
            record = route.with_flags(distinct_samples(record))
        _finish(route, record, outcome)
        return None
    record = distinct_samples(record)
    start = outcome.span[0] if outcome.site else int(record.time[0])
    outcome.site, outcome.span = record.site, (start, int(record.time[-1]))
    outcome.findings = list(dict.fromkeys([*outcome.findings, *record.findings]))
    record.findings = []
    large = len(record.time) >= _SAMPLES_AT_ONCE
    return record.site, _reduced(route, [record])[0] if large else record


def _corrected(route: Route, record: Record, outcome: Outcome) -> Record | None:
    """The record at the place that its user gives. None if the user excludes it."""
    correction = route.corrections.get(record.site.id, route.correction)
    if correction.exclude:
        outcome.status, outcome.reason = "excluded", correction.reason or "by the workflow"
        return None
    place = correction.place()
    if lacking := [n for n in _PLACE if isnan(getattr(record.site, n))]:
        outcome.described = True
        given = describe(outcome.path, route.tables, record.site.id).place()
        place = {name: given[name] for name in lacking if name in given} | place
    if place:
        record = replace(record, site=replace(record.site, **place))
    record.site.check()
    return record


def _finish(route: Route, record: Record, outcome: Outcome) -> None:
    hours = to_hours(record)
    if route.years and hours.typical:
        hours.note("period_not_applied", "it is a typical year, so the period does not apply")
    elif route.years:
        year, (first, last) = hours.calendar.year, route.years
        if not (wanted := (year >= first) & (year <= last)).any():
            outcome.status = "excluded"
            outcome.reason = f"its years, {year[0]} to {year[-1]}, lie outside the period"
            return
        hours = hours.select(wanted)
    if not hours.monthly:
        hours = checked_hours(hours)
    if record.in_full and _has_faults(hours):
        _take(route, record.in_full(), outcome)
        return
    try:
        outcome.result = route.finish(hours, outcome)
    except ColdskyError as error:
        raise with_findings(error, hours) from None


def _has_faults(hours: Record) -> bool:
    """Whether its cloud or its sunshine is anything but whole and sound."""
    names = ("ghi", "total_cover", "opaque_cover")
    repaired = any(kind.startswith(names) for kind in hours.counts)
    return bool(hours.findings) or repaired or any(has_gaps(hours, name) for name in names)


def with_findings(error: ColdskyError, hours: Record) -> ColdskyError:
    """A record may lack what it needs because the checks took it away, so they are named too."""
    if not hours.findings:
        return error
    return ColdskyError(f"{error} Found in it: {'; '.join(text for _, text in hours.findings)}.")


def _reduced(route: Route, parts: Sequence[Record | Piece]) -> list[Piece]:
    """Samples that follow one another are averaged together, which is faster than day by day."""
    runs: list[list[Record]] = []
    for record in (part for part in parts if isinstance(part, Record)):
        if runs and runs[-1][-1].time[-1] < record.time[0]:
            runs[-1].append(record)
        else:
            runs.append([record])
    samples: Iterable[Record] = map(strung, runs)
    if route.with_flags:
        samples = map(route.with_flags, samples)
    return [*(part for part in parts if isinstance(part, Piece)), *map(piece_of, samples)]


@contextmanager
def _rejecting(outcome: Outcome) -> Iterator[None]:
    try:
        yield
    except ColdskyError as error:
        outcome.status, outcome.reason = "rejected", str(error)
        outcome.unreachable = isinstance(error, files.Unreachable)
    except (ArithmeticError, LookupError, ValueError) as error:
        log.debug("%s", outcome.path, exc_info=True)
        outcome.status = "rejected"
        outcome.reason = f"coldsky failed on it with {error!r}. Please report this, with the file."
