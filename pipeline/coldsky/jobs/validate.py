"""`coldsky validate`: measured files in, scores, calibrations and charts out."""

import logging
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from .. import netcdf
from ..atlas.style import as_bytes
from ..errors import ColdskyError, UsageError
from ..export.tables import frame_csv
from ..grid.point import FittedAtlas, compare_with_measured
from ..physics.models import FORMULAS
from ..record import Record
from ..runtime.execution import running
from ..runtime.outputs import claimed
from ..settings import DEFAULT_THRESHOLD, Radiator, Settings
from ..stations.files import station_table
from ..stations.sky import with_sky
from ..stations.station import summarise
from ..validation import charts
from ..validation.calibration import calibration_table
from ..validation.clear import with_clear_flag
from ..validation.scores import measured_hours, score_table
from . import report as reporting
from .config import checked_model
from .inputs import Earlier, Job, gather
from .report import Outcome
from .road import Route, read_stations

_CHARTED = ("martin-berdahl", "calibrated", "dilley-obrien", "clark-allen")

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
        header = reporting.begin(settings)
        outcomes = _read(settings, gather(settings, outputs.own_paths()), client)
        records: list[Record] = [outcome.result for outcome in outcomes if outcome.result]
        inputs = [o.as_report() for o in outcomes if not (o.joined and o.status == "used")]
        reporting.check_inputs(inputs, len(records), settings.strict)
        stations = [
            {"station": r.site.id, "counts": r.counts, "warnings": [f.text for f in r.findings]}
            for r in records
        ]
        for record in records:
            for finding in record.findings:
                log.warning("%s: %s", record.site.id, finding.text)
        hours = pd.concat([measured_hours(record, scored) for record in records], ignore_index=True)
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
        outputs.finish({**header, "inputs": inputs, "stations": stations})
    return tables


def _read(settings: Settings, inputs: Sequence[Job | Earlier], client: Any) -> list[Outcome]:
    """The result of each station is its record of hours."""
    jobs = [job for job in inputs if not isinstance(job, Earlier)]
    route = Route(_scorable, settings.tables, settings.stations, with_flags=with_clear_flag)
    with running(settings.workers, client or settings.scheduler) as runner:
        mapper = partial(runner.map, label="reading", small=len(jobs) < 8)
        outcomes = read_stations(route, jobs, mapper)
    earlier = (item.name for item in inputs if isinstance(item, Earlier))
    return outcomes + [Outcome(name, "skipped", "monthly results, not hours") for name in earlier]


def _scorable(hours: Record, _: Outcome) -> Record:
    if not hours.measured:
        raise ColdskyError(
            "it has no measured longwave. Give SURFRAD files, or a table with longwave_down."
        )
    if lacking := {"dew_point", "longwave_down", "clear"} - hours.values.keys():
        raise ColdskyError(f"no hour has enough good samples of {' or '.join(sorted(lacking))}.")
    return hours


def _atlas_check(atlas: FittedAtlas, records: Sequence[Record]) -> pd.DataFrame:
    stations = []
    for record in records:
        record, source = with_sky(replace(record))
        stations.append(summarise(record, "", source, DEFAULT_THRESHOLD, Radiator()))
    measured = netcdf.values_of(station_table(stations, DEFAULT_THRESHOLD))
    columns = ["station", "month", "years", "measured", "atlas", "uncertainty", "difference"]
    return pd.DataFrame(compare_with_measured(atlas, measured), columns=columns)
