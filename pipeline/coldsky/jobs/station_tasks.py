"""The work of the station stage, as it runs on a worker."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from ..errors import ColdskyError
from ..quality.repairs import checked_hours, completed, corrected
from ..record import Record
from ..runtime.cache import Cache, digest
from ..settings import Correction, Radiator, Table
from ..sources.files import base_name
from ..stations.join import Day, checked_days, joined
from ..stations.sky import SkyModel, with_sky
from ..stations.station import kept_hours, summarise
from .inputs import Job
from .road import Outcome, read_source


@dataclass(frozen=True)
class Recipe:
    model: SkyModel
    threshold: float
    radiator: Radiator
    tables: Sequence[Table]
    corrections: dict[str, Correction]
    keep_hours: bool
    cache: Cache
    physics: str
    """A key for the model, threshold and radiator."""

    @property
    def spare(self) -> tuple[str, ...]:
        """The weather that no result depends on."""
        if callable(self.model):
            return ()
        return ("wind_speed", "wind_direction", *(() if self.radiator.tilt else ("dni", "dhi")))

    def bearing_on(self, outcomes: Sequence[Outcome]) -> str:
        """A key for just those settings that could change these outcomes."""
        stations = [o for o in outcomes if not is_day(o) and o.status != "skipped"]
        undescribed = any(o.format in (None, "table", "tmy1978") for o in outcomes)
        return digest(
            self.physics if stations else None,
            self.tables if undescribed else None,
            [self.corrections.get(outcome.station_id or "") for outcome in stations],
        )


def is_day(outcome: Outcome) -> bool:
    """Whether it is one of the daily files that are joined into a station afterwards."""
    return outcome.format == "surfrad" and outcome.result is None and outcome.status == "used"


def days_key(job_key: str) -> str:
    return digest(job_key, "days")


def read_jobs(recipe: Recipe, batch: Sequence[tuple[str, Job]]) -> list[list[Outcome]]:
    _check_cache(recipe.cache)
    return [_read_job(recipe, key, job) for key, job in batch]


def _read_job(recipe: Recipe, key: str, job: Job) -> list[Outcome]:
    days: list[Day] = []

    def use(record: Record, outcome: Outcome) -> None:
        if record.format == "surfrad":
            days.extend(checked_days(record))
            outcome.warnings = record.warnings
        else:
            _compute(recipe, key, record, outcome)

    outcomes = [o for source in job for o in read_source(source, recipe.tables, use, recipe.spare)]
    if days:
        recipe.cache.store(days_key(key), days)
    if not any(outcome.unreachable for outcome in outcomes):
        recipe.cache.store(key, (recipe.bearing_on(outcomes), outcomes))
    return outcomes


def join_station(recipe: Recipe, task: tuple[str, str, list[str]]) -> list[Outcome]:
    """One measuring station, from the days that its jobs left in the cache."""
    key, code, job_keys = task
    _check_cache(recipe.cache)

    def days() -> Iterator[Day]:
        for job_key in job_keys:
            yield from (d for d in stored(recipe.cache, days_key(job_key)) if d.site.id == code)

    outcome = Outcome(f"{code}*.dat", "used", station_id=code, format="surfrad")
    record = joined(days())
    try:
        _compute(recipe, key, record, outcome)
    except ColdskyError as error:
        outcome.status, outcome.reason = "rejected", str(error)
    recipe.cache.store(key, (recipe.bearing_on([outcome]), [outcome]))
    return [outcome]


def _compute(recipe: Recipe, key: str, record: Record, outcome: Outcome) -> None:
    correction = recipe.corrections.get(record.site.id)
    if correction and correction.exclude:
        outcome.status, outcome.reason = "excluded", correction.reason or "by the workflow"
        return
    prepare = completed if record.format == "surfrad" else checked_hours
    record, sky_source = with_sky(prepare(corrected(record, recipe.corrections)), recipe.model)
    name = base_name(outcome.path)
    outcome.result = station = summarise(
        record, name, sky_source, recipe.threshold, recipe.radiator
    )
    if recipe.keep_hours:
        station.hours = digest(key, outcome.path, station.site, recipe.bearing_on([outcome]))
        recipe.cache.store(station.hours, kept_hours(record))


def stored(cache: Cache, key: str) -> Any:
    if (value := cache.load(key)) is None:
        raise ColdskyError(f"{cache.folder} was emptied during the run. Run again.")
    return value


def _check_cache(cache: Cache) -> None:
    if not cache.folder.is_dir():
        raise ColdskyError(
            f"a worker cannot see {cache.folder}. Every worker must have the inputs and the "
            "output folder at the same paths as here, on a shared file system."
        )
