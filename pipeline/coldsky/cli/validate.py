"""`coldsky validate`, and the printing of its scores."""

from typing import Annotated, Any

from typer import Argument, Option

from .. import api
from .console import figure, print_table, printable
from .flags import (
    Atlas,
    Models,
    Out,
    Period,
    Scheduler,
    Sites,
    Strict,
    Workers,
    with_logging,
    with_table_flags,
)

Measured = Annotated[
    list[str],
    Argument(
        metavar="INPUT...",
        help="Files of SURFRAD or flux towers, tables with longwave_down, or a workflow.",
    ),
]
Clear = Annotated[bool | None, Option("--clear", help="Every row of the tables is of a clear sky.")]


@with_logging
@with_table_flags
def validate(
    inputs: Measured,
    out: Out = None,
    models: Models = None,
    atlas: Atlas = None,
    clear: Clear = None,
    period: Period = None,
    sites: Sites = None,
    strict: Strict = False,
    workers: Workers = None,
    scheduler: Scheduler = None,
    *,
    table: dict[str, Any],
) -> None:
    """Score and calibrate the models, and check an atlas, against measured longwave."""
    if clear:
        table["clear"] = True
    tables = api.validate(
        inputs,
        out,
        models=models or (),
        atlas=atlas,
        scheduler=scheduler,
        period=period,
        sites=sites,
        strict=strict or None,
        workers=workers,
        tables=[table] if table else None,
    )
    if "validation" in tables:
        print_models(tables)
    if "atlas-scores" in tables:
        print_atlas_check(tables)


def print_models(tables: dict[str, Any]) -> None:
    scores = tables["validation"]
    station = "pooled" if (scores.station == "pooled").any() else scores.station.iloc[0]
    whole = scores[(scores.station == station) & (scores.month == "all")]
    whole = whole.drop_duplicates(["model", "sky"]).sort_values(
        ["sky", "rmse"], ascending=[False, True]
    )
    print(f"Model less measurement, {printable(station)}:")
    rows = [
        [r.model, r.sky, r.hours, *map(figure, (r.bias, r.rmse, r.bias_kelvin, r.rmse_kelvin))]
        for r in whole.itertuples()
    ]
    print_table(
        [["Model", "Sky", "Hours", "Bias W/m²", "RMSE W/m²", "Bias K", "RMSE K"], *rows], left=2
    )
    if len(fits := tables["calibration"]):
        print("\nCalibrated to the clear hours. Paste a line into a workflow:")
        for fit in fits[fits.station == fits.station.iloc[0]].itertuples():
            unseen = (
                f"RMSE {fit.rmse:.1f} W/m² on {fit.held_out}s left out"
                if fit.rmse >= 0
                else "not scored"
            )
            print(f'model = "{fit.model}"  # {printable(fit.station)}, {fit.form}: {unseen}')


def print_atlas_check(tables: dict[str, Any]) -> None:
    if "validation" in tables:
        print()
    if len(tables["atlas-scores"]) == 1:
        months = tables["atlas-check"].loc[:, "station":"difference"]
        print("Monthly depression in K, atlas against measurement:")
        print_table([list(months.columns), *months.to_numpy(object).tolist()])
        print()
    print("The atlas's monthly depression less the measured one:")
    rows = [
        [r.station, r.months, figure(r.bias), figure(r.rms), figure(r.percent_inside_90, 0)]
        for r in tables["atlas-scores"].itertuples()
    ]
    print_table(
        [["Station", "Months", "Bias K", "RMS K", "% inside the total 90 % interval"], *rows]
    )
