"""`coldsky validate`, and the printing of its scores."""

from typing import Annotated, Any

from typer import Argument, Option

from .. import api
from .console import figure, print_table, printable
from .flags import Atlas, Models, Out, Scheduler, Strict, Workers, with_logging, with_table_flags

Measured = Annotated[
    list[str],
    Argument(metavar="INPUT...", help="SURFRAD files, tables with longwave_down, or a workflow."),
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
        strict=strict or None,
        workers=workers,
        tables=[table] if table else None,
    )
    print_validation(tables)


def print_validation(tables: dict[str, Any]) -> None:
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
    if len(check := tables.get("atlas-check", ())):
        print("\nMonthly depression in K, atlas against measurement:")
        print_table([list(check.columns), *check.to_numpy(object).tolist()])
