"""The command line: arguments in, library calls out."""

import json
import logging
import os
import sys
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Option

from .. import api
from ..errors import ColdskyError, UsageError
from ..runtime.signals import exiting_when_interrupted
from ..variables import MONTH_NAMES
from ..version import __version__
from . import console

app = typer.Typer(
    help="An atlas of sky temperature and radiative cooling from hourly weather records.",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
log = logging.getLogger("coldsky")


def _text(metavar: str, help: str, *names: str) -> Any:
    return Option(*names, metavar=metavar, help=help, show_default=False)


Inputs = Annotated[
    list[str],
    Argument(
        metavar="INPUT...",
        help="A workflow .toml; files, folders, globs or archives; a stations.nc; builtin:us-tmy2.",
    ),
]
File = Annotated[str, Argument(metavar="FILE", help="One station's file, archive or folder.")]
Out = Annotated[str | None, _text("DIR", "The output folder.")]
Model = Annotated[str | None, _text("NAME", "The sky model; see `coldsky models`.")]
Models = Annotated[
    list[str] | None, _text("NAME", "A model to include; may be repeated. Default: all.", "--model")
]
Atlas = Annotated[str | None, _text("DIR", "A run's folder, or builtin:us-tmy2.")]
Strict = Annotated[bool, Option("--strict", help="Fail if any file cannot be read.")]
Workers = Annotated[int | None, _text("N", "Local worker processes. Default: one for each core.")]
Scheduler = Annotated[str | None, _text("ADDRESS", "Run on this Dask cluster.")]
Quiet = Annotated[bool, Option("--quiet", "-q", help="Only warnings and errors.")]
Verbose = Annotated[bool, Option("--verbose", "-v", help="Every warning, task and timing.")]
Until = Annotated[str | None, _text("stations|grid|maps", "The last stage. Default: maps.")]
Threshold = Annotated[float | None, _text("CELSIUS", "A sky below this is cool. Default: 16.")]
Region = Annotated[
    str | None, _text("REGION", "A US state, a country, W,S,E,N or an outline file.")
]
Resolution = Annotated[float | None, _text("DEGREES", "The cells' size. Default: 1/6.")]
Exports = Annotated[
    list[str] | None,
    _text("KIND", "pdf, page, geotiff, geopackage or csv; may be repeated.", "--export"),
]
Schedule = Annotated[
    str | None, _text("value|dry-bulb|dew-point", "Make the .csv an EnergyPlus schedule.")
]
Chart = Annotated[str | None, _text("FILE", "Also draw a chart: .png, .pdf or .svg.")]
Clear = Annotated[bool | None, Option("--clear", help="Every row of the tables is of a clear sky.")]
Codes = Annotated[
    list[str] | None,
    _text("CODE", "A SURFRAD station; may be repeated. Default: the seven.", "--station"),
]
Start = Annotated[str | None, _text("YYYY-MM-DD", "The first SURFRAD day.")]
End = Annotated[str | None, _text("YYYY-MM-DD", "The last. Default: yesterday.")]
Mirror = Annotated[
    str | None, _text("URL", "Another address for the files. Default: $COLDSKY_MIRROR.")
]
Folder = Annotated[str | None, _text("DIR", "Default: $COLDSKY_CACHE, or your cache folder.")]
OutFile = Annotated[
    str | None, _text("FILE", "A .csv, .nc or .epw. Default: CSV on standard output.")
]
Measured = Annotated[
    list[str],
    Argument(metavar="INPUT...", help="SURFRAD files, tables with longwave_down, or a workflow."),
]
# What a plain table does not say for itself
Lat = Annotated[float | None, _text("DEGREES", "A table's latitude, north positive.")]
Lon = Annotated[float | None, _text("DEGREES", "A table's longitude, east positive.")]
Elevation = Annotated[float | None, _text("M", "The site's elevation.")]
UtcOffset = Annotated[float | None, _text("HOURS", "A table's standard time less UTC.")]
Name = Annotated[str | None, _text("TEXT", "A table's station name.")]
Columns = Annotated[
    list[str] | None, _text("NAME=HEADING", "A table's heading for a variable.", "--column")
]
Units = Annotated[list[str] | None, _text("NAME=UNIT", "A table's unit for a variable.", "--unit")]
DateOrder = Annotated[str | None, _text("dmy|mdy", "Whether a table's dates put the day first.")]
Stamp = Annotated[
    str | None, _text("end|start|instant", "What a table's times mark. Default: end.")
]
Missing = Annotated[list[float] | None, _text("NUMBER", "A table's code for a missing value.")]
_TABLE_FLAGS = (
    "lat",
    "lon",
    "elevation",
    "utc_offset",
    "name",
    "date_order",
    "stamp",
    "missing",
    "clear",
)


def _begin(context: typer.Context) -> dict[str, Any]:
    """Start logging, and return what the flags say about a table."""
    flags = context.params
    console.start_logging(flags.get("quiet", False), flags.get("verbose", False))
    table = {key: flags[key] for key in _TABLE_FLAGS if flags.get(key) not in (None, (), [])}
    for key in ("columns", "units"):
        for pair in flags.get(key) or ():
            name, equals, value = pair.partition("=")
            if not equals:
                raise UsageError(f"--{key[:-1]} takes NAME=VALUE, not '{pair}'.")
            table.setdefault(key, {})[name.strip()] = value.strip()
    return table


def _sum_up(report: dict[str, Any], quiet: bool) -> None:
    from ..jobs.report import summary

    log.info("%s", line := summary(report))
    if not quiet and not _same_stream():
        print(line)


def _same_stream() -> bool:
    try:
        return os.path.sameopenfile(sys.stdout.fileno(), sys.stderr.fileno())
    except (OSError, ValueError):
        return False


def _show_version(asked: bool) -> None:
    if asked:
        print(f"coldsky {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    pass


@app.command()
def demo(
    context: typer.Context,
    out: Annotated[str, Option(metavar="DIR", help="The output folder.")] = "atlas",
    quiet: Quiet = False,
    verbose: Verbose = False,
) -> None:
    """Make the US atlas now, with no network."""
    _begin(context)
    report = api.demo(out)
    computed = [f"{s['name']} ({s['station']})" for s in report["stations"] if s["computed"]]
    bundled = len(report["stations"]) - len(computed)
    if not quiet:
        print(f"Computed from the weather files in pvlib: {', '.join(computed)}.")
        print(
            f"The other {bundled} stations came bundled, as builtin:us-tmy2.",
            flush=True,
        )
    _sum_up(report, quiet)


@app.command()
def run(
    context: typer.Context,
    inputs: Inputs,
    out: Out = None,
    until: Until = None,
    model: Model = None,
    threshold: Threshold = None,
    region: Region = None,
    resolution: Resolution = None,
    exports: Exports = None,
    no_hourly: Annotated[bool, Option("--no-hourly", help="Do not write hourly.nc.")] = False,
    strict: Strict = False,
    workers: Workers = None,
    scheduler: Scheduler = None,
    lat: Lat = None, lon: Lon = None, elevation: Elevation = None, utc_offset: UtcOffset = None,
    name: Name = None, columns: Columns = None, units: Units = None, date_order: DateOrder = None,
    stamp: Stamp = None, missing: Missing = None,
    quiet: Quiet = False, verbose: Verbose = False,
) -> None:  # fmt: skip
    """Weather files in; station statistics, a grid and maps out."""
    table = _begin(context)
    try:
        area: Any = region and [float(edge) for edge in region.split(",")]
    except ValueError:
        area = region
    report = api.run(
        inputs, out, model=model, scheduler=scheduler, until=until, threshold=threshold,
        grid={"region": area, "resolution": resolution}, exports=exports or None,
        hourly=False if no_hourly else None, strict=strict or None, workers=workers,
        tables=[table] if table else None,
    )  # fmt: skip
    _sum_up(report, quiet)


@app.command()
def hourly(
    context: typer.Context,
    file: File,
    model: Model = None,
    out: OutFile = None,
    schedule: Schedule = None,
    lat: Lat = None, lon: Lon = None, elevation: Elevation = None, utc_offset: UtcOffset = None,
    name: Name = None, columns: Columns = None, units: Units = None, date_order: DateOrder = None,
    stamp: Stamp = None, missing: Missing = None,
    quiet: Quiet = False, verbose: Verbose = False,
) -> None:  # fmt: skip
    """The sky in each hour at one station."""
    from ..export.tables import hourly_csv
    from ..jobs import one_station

    record = one_station.read_station(file, _begin(context))
    record, _ = one_station.hours_of(record, file, model, out, schedule)
    if out is None:
        sys.stdout.writelines(hourly_csv(record))


@app.command()
def compare(
    context: typer.Context,
    file: File,
    models: Models = None,
    chart: Chart = None,
    lat: Lat = None, lon: Lon = None, elevation: Elevation = None, utc_offset: UtcOffset = None,
    name: Name = None, columns: Columns = None, units: Units = None, date_order: DateOrder = None,
    stamp: Stamp = None, missing: Missing = None,
    quiet: Quiet = False, verbose: Verbose = False,
) -> None:  # fmt: skip
    """Monthly sky temperature depression in K at one station, by each model."""
    table = api.compare_models(file, models or (), chart=chart, **_begin(context))
    rows = [[model, *map(console.figure, [*row, row.mean()])] for model, row in table.iterrows()]
    console.print_table([["Depression, K", *(month[:3] for month in MONTH_NAMES), "Mean"], *rows])


@app.command(context_settings={"ignore_unknown_options": True})  # so that -105.2 is a number
def point(
    context: typer.Context,
    place: Annotated[
        list[str],
        Argument(
            metavar="LAT LON | SITES.csv", help="Degrees north and east, or a CSV with lat and lon."
        ),
    ],
    elevation: Elevation = None,
    atlas: Atlas = None,
    as_json: Annotated[bool, Option("--json", help="Every variable, as JSON.")] = False,
) -> None:
    """Twelve months at any site, from the built-in US atlas or your own."""
    _begin(context)
    words = " ".join(place).replace(",", " ").replace("−", "-").split()
    if len(place) == 1 and (len(words) != 2 or Path(place[0]).suffix.lower() == ".csv"):
        if elevation is not None:
            raise UsageError("give the sites' heights in a column named elevation.")
        answers = api.points(place[0], atlas)
        print(json.dumps(answers)) if as_json else console.print_sites(
            a for a in answers if "error" not in a
        )
        if refused := [f"{a['name']}: {a['error']}" for a in answers if "error" in a]:
            raise ColdskyError("\n".join(refused))
        return
    try:
        lat, lon = map(float, words)
    except ValueError:
        raise UsageError(
            f"give the place as two decimal numbers, LAT LON, not: {' '.join(place)}"
        ) from None
    answer = api.point(lat, lon, elevation, atlas)
    print(json.dumps(answer)) if as_json else console.print_point(answer)


@app.command()
def validate(
    context: typer.Context,
    inputs: Measured,
    out: Out = None,
    models: Models = None,
    atlas: Atlas = None,
    clear: Clear = None,
    strict: Strict = False,
    workers: Workers = None,
    scheduler: Scheduler = None,
    lat: Lat = None, lon: Lon = None, elevation: Elevation = None, utc_offset: UtcOffset = None,
    name: Name = None, columns: Columns = None, units: Units = None, date_order: DateOrder = None,
    stamp: Stamp = None, missing: Missing = None,
    quiet: Quiet = False, verbose: Verbose = False,
) -> None:  # fmt: skip
    """Score and calibrate the models, and check an atlas, against measured longwave."""
    table = _begin(context)
    tables = api.validate(
        inputs, out, models=models or (), atlas=atlas, scheduler=scheduler, strict=strict or None,
        workers=workers, tables=[table] if table else None,
    )  # fmt: skip
    console.print_validation(tables)


@app.command()
def fetch(
    context: typer.Context,
    source: Annotated[str, Argument(metavar="tmy2|tmy3|surfrad")],
    stations: Codes = None,
    start: Start = None,
    end: End = None,
    mirror: Mirror = None,
    folder: Folder = None,
    quiet: Quiet = False,
    verbose: Verbose = False,
) -> None:
    """Download what is lacking of a weather archive, and print its folder."""
    _begin(context)
    codes = [code for given in stations or () for code in given.split(",")]
    files = api.fetch(source, stations=codes, start=start, end=end, mirror=mirror, folder=folder)
    log.info("%d files are here", len(files))
    if files:
        print(next(parent for parent in files[0].parents if parent.name == source))


@app.command()
def models() -> None:
    """List the sky models and cloud terms."""
    from ..physics.models import catalogue

    rows = catalogue()
    console.print_table(
        [
            [key.replace("_", " ").capitalize() for key in rows[0]],
            *(list(r.values()) for r in rows),
        ],
        left=9,
    )
    print("\nJoin any two, with your own coefficients: --model 'brunt(0.6,0.05)+energyplus'")


@app.command()
def verify(folder: Annotated[str, Argument(metavar="DIR")]) -> None:
    """Check that a folder's outputs are whole and belong to one finished run."""
    if problems := api.verify(folder):
        raise ColdskyError(
            "\n  ".join([f"{folder} is not one whole run. Run it again.", *problems])
        )
    print(f"{folder}: every output is whole, and from one run")


def main() -> None:
    # Before NumPy loads: the cores are shared out among processes, not BLAS threads.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for stream in (sys.stdout, sys.stderr):
        stream.reconfigure(errors="replace")  # type: ignore[union-attr]
    console.start_logging()
    try:
        with exiting_when_interrupted():
            app(prog_name="coldsky")
    except ColdskyError as error:
        log.error("%s", error)
        sys.exit(2 if isinstance(error, UsageError) else 1)
    except OSError as error:
        log.error("%s", error)
        sys.exit(1)
