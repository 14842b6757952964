"""`coldsky validate`: measured files in, scores, calibrations and charts out."""

import logging
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from .. import netcdf
from ..atlas.style import as_bytes
from ..errors import ColdskyError, UsageError
from ..export.tables import frame_csv
from ..grid.point import FittedAtlas, compare_with_measured
from ..physics.models import FORMULAS
from ..quality.hours import distinct_samples, to_hours
from ..quality.repairs import completed, corrected, within_limits
from ..readers.detect import describe
from ..record import Record
from ..runtime.execution import running
from ..runtime.outputs import claimed
from ..settings import DEFAULT_THRESHOLD, Radiator, Settings
from ..stations.files import station_table
from ..stations.join import Day, days_of, joined
from ..stations.sky import with_sky
from ..stations.station import doubts, summarise
from ..validation import charts
from ..validation.calibration import calibration_table
from ..validation.clear import with_clear_flag
from ..validation.scores import measured_hours, score_table
from . import report as reporting
from .config import checked_model
from .inputs import Earlier, Job, gather
from .road import Outcome, read_source

_CHARTED = ("martin-berdahl", "berdahl-martin", "li-berdahl-martin", "clark-allen")
_DAYS_AT_ONCE = 40

log = logging.getLogger("coldsky")


def validate(
    settings: Settings, models: Sequence[str], atlas: str | Path | None, client: Any = None
) -> dict[str, pd.DataFrame]:
    if settings.out is None:
        raise UsageError("there is no output folder. Give --out, or `out` in the workflow.")
    chosen = [checked_model(name) for name in (*models, *filter(None, [settings.model]))]
    scored = list(dict.fromkeys(chosen if models else [*chosen, *FORMULAS]))
    charted = list(dict.fromkeys(chosen if models else [*chosen, *_CHARTED]))[:4]
    fitted = FittedAtlas.open(atlas) if atlas else None
    with claimed(Path(settings.out).expanduser(), "validation.json") as outputs:
        report = reporting.begin(settings)
        records, outcomes = _read(settings, gather(settings, outputs.own_paths()), client)
        report["inputs"] = [outcome.as_report() for outcome in outcomes]
        report["stations"] = [
            {"station": r.site.id, "counts": r.counts, "warnings": r.warnings} for r in records
        ]
        reporting.check_inputs(report, settings.strict)
        for record in records:
            for warning in record.warnings:
                log.warning("%s: %s", record.site.id, warning)
        hours = pd.concat([measured_hours(record) for record in records], ignore_index=True)
        tables = {"validation": score_table(hours, scored), "calibration": calibration_table(hours)}
        if tables["validation"].empty:
            raise ColdskyError(
                "no hour can be scored: that needs longwave, temperature and humidity, with "
                "sunshine or cloud cover. If a table holds only clear skies, say so with --clear."
            )
        if fitted:
            tables["atlas-check"] = _atlas_check(fitted, records)
        figures = {
            "modelled-against-measured": charts.modelled_against_measured,
            "daily-cycle": charts.daily_cycle,
        }
        if hours.clear.any():
            figures["emissivity-against-dew-point"] = charts.emissivity_against_dew_point
        else:
            log.warning("no clear hour was found, so there is no calibration")
        for name, table in tables.items():
            outputs.write(f"{name}.csv", frame_csv(table))
        for name, draw in figures.items():
            outputs.write(f"{name}.png", as_bytes(draw(hours, charted)))
        outputs.finish(report)
    return tables


def _read(
    settings: Settings, inputs: Sequence[Job | Earlier], client: Any
) -> tuple[list[Record], list[Outcome]]:
    """One record of hours for each station."""
    jobs = [job for job in inputs if not isinstance(job, Earlier)]
    with running(settings.workers, client or settings.scheduler) as runner:
        results = runner.map(partial(_read_job, settings), jobs, "reading", small=len(jobs) < 8)
    outcomes = [outcome for job_outcomes, _ in results for outcome in job_outcomes]
    outcomes += [
        Outcome(i.name, "skipped", "monthly results, not hours")
        for i in inputs
        if isinstance(i, Earlier)
    ]
    by_code: dict[str, list[Day]] = {}
    for day in (day for _, days in results for day in days):
        by_code.setdefault(day.site.id, []).append(day)
    records = [outcome.result for outcome in outcomes if outcome.result]
    for code, days in sorted(by_code.items()):
        try:
            records.append(_scorable(corrected(joined(days), settings.stations)))
        except ColdskyError as error:
            outcomes.append(Outcome(f"{code}*.dat", "rejected", str(error)))
    return records, outcomes


def _read_job(settings: Settings, job: Job) -> tuple[list[Outcome], list[Day]]:
    days: list[Day] = []
    waiting: dict[str, list[Record]] = {}

    def flush(code: str) -> None:
        files = waiting.pop(code)
        values = {name: np.concatenate([r.values[name] for r in files]) for name in files[0].values}
        block = replace(
            files[0], time=np.concatenate([r.time for r in files]), values=values, sun_lag=0.0
        )
        days.extend(days_of(with_clear_flag(distinct_samples(block))))

    def use(record: Record, outcome: Outcome) -> None:
        correction = settings.stations.get(record.site.id)
        if correction and correction.exclude:
            outcome.status, outcome.reason = "excluded", correction.reason or "by the workflow"
            return
        if not record.measured:
            raise ColdskyError(
                "it has no measured longwave. Give SURFRAD files, or a table with longwave_down."
            )
        record = within_limits(corrected(record, settings.stations))
        if record.format == "surfrad":
            outcome.warnings = record.warnings
            waiting.setdefault(record.site.id, []).append(record)
            if len(waiting[record.site.id]) >= _DAYS_AT_ONCE:
                flush(record.site.id)
        elif describe(outcome.path, settings.tables).clear:
            record.values["clear"] = np.ones(len(record.time))
            outcome.result = _scorable(to_hours(record))
        else:
            outcome.result = _scorable(to_hours(with_clear_flag(distinct_samples(record))))

    outcomes = [o for source in job for o in read_source(source, settings.tables, use)]
    for code in list(waiting):
        flush(code)
    return outcomes, days


def _scorable(hours: Record) -> Record:
    hours = completed(hours)
    if lacking := {"dew_point", "longwave_down", "clear"} - hours.values.keys():
        raise ColdskyError(f"no hour has enough good samples of {' or '.join(sorted(lacking))}.")
    hours.warnings += doubts(hours)
    return hours


def _atlas_check(atlas: FittedAtlas, records: Sequence[Record]) -> pd.DataFrame:
    stations = []
    for record in records:
        record, source = with_sky(replace(record))
        stations.append(summarise(record, "", source, DEFAULT_THRESHOLD, Radiator()))
    measured = netcdf.values_of(station_table(stations, DEFAULT_THRESHOLD))
    columns = ["station", "month", "years", "measured", "atlas", "uncertainty", "difference"]
    return pd.DataFrame(compare_with_measured(atlas, measured), columns=columns)
