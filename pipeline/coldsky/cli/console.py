"""What the commands print: results to standard output, and everything else to standard error."""

import logging
import sys
from collections.abc import Iterable, Sequence
from typing import Any

from ..variables import MONTH_NAMES, VARIABLES

_POINT_COLUMNS = {
    "sky_temperature_depression": "Depression K",
    "sky_temperature": "Sky °C",
    "cool_sky_percent": "Below {threshold:g} °C %",
    "net_longwave": "Net longwave W/m²",
    "night_cooling_energy": "Night kWh/m²",
}


class _Lines(logging.Handler):
    """Time-stamped lines for a log file, and bare ones for a person."""

    def emit(self, record: logging.LogRecord) -> None:
        kind = f"{record.levelname.lower()}: " * (record.levelno >= logging.WARNING)
        stamp = logging.Formatter().formatTime(record, "%Y-%m-%dT%H:%M:%S%z ") * (
            not sys.stderr.isatty()
        )
        for line in (kind + self.format(record)).split("\n"):
            print(stamp + printable(line), file=sys.stderr)


def start_logging(quiet: bool = False, verbose: bool = False) -> None:
    log = logging.getLogger("coldsky")
    log.handlers, log.propagate = [_Lines()], False
    log.setLevel(logging.DEBUG if verbose else logging.WARNING if quiet else logging.INFO)


def printable(text: str) -> str:
    """Without the control characters by which a file's name could drive the terminal."""
    return "".join(c if c.isprintable() else "?" for c in text)


def print_table(rows: Sequence[Sequence[Any]], left: int = 1) -> None:
    """The first row is the headings. The first `left` columns are text, and the rest figures."""
    cells = [[printable(str(cell)) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    for row in cells:
        padded = (
            c.ljust(w) if i < left else c.rjust(w)
            for i, (c, w) in enumerate(zip(row, widths, strict=True))
        )
        print("  ".join(padded).rstrip())


def figure(value: float | None, decimals: int = 1) -> str:
    return "-" if value is None or value != value else f"{value:.{decimals}f}"


def print_point(answer: dict[str, Any]) -> None:
    print(
        f"{answer['lat']:g}, {answer['lon']:g} at {answer['elevation']:.0f} m. "
        f"Data: {answer['source']}. Model: {answer['model']}.\n"
    )
    headings = [
        text.format(threshold=answer["cool_sky_threshold"]) for text in _POINT_COLUMNS.values()
    ]
    rows = [
        [month[:3]]
        + [
            " ± ".join(
                figure(answer[key][m], VARIABLES[name].decimals)
                for key in (name, f"{name}_uncertainty")
            )
            for name in _POINT_COLUMNS
        ]
        for m, month in enumerate(MONTH_NAMES)
    ]
    print_table([["Month", *headings], *rows])
    print(
        "\n± is one standard deviation of a station's typical month, without the model's own error."
    )
    if answer["extrapolated"]:
        print("The site is above the highest station, so these values are for that height.")
    print()
    nearest = [
        [s["name"], s["station"], f"{s['distance_km']:.0f} km", f"{s['elevation']:.0f} m"]
        for s in answer["nearest_stations"]
    ]
    print_table([["Nearest stations", "Id", "Distance", "Elevation"], *nearest], left=2)


def print_sites(answers: Iterable[dict[str, Any]]) -> None:
    """As CSV, with a row for each site and month."""
    import pandas as pd

    from ..export.tables import frame_csv

    frames = [
        pd.DataFrame({k: v for k, v in a.items() if k != "nearest_stations"}) for a in answers
    ]
    if frames:
        sys.stdout.write(frame_csv(pd.concat(frames)).decode("utf-8-sig"))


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
