"""What a run tells its user: report.json's common parts, warnings and the last line."""

import logging
import platform
from collections import Counter
from dataclasses import asdict
from datetime import UTC, datetime
from importlib.metadata import version
from typing import Any

from ..errors import ColdskyError
from ..settings import Settings
from ..version import __version__

_WARNINGS_SHOWN = 25
_LIBRARIES = ("numpy", "scipy", "xarray", "dask", "netCDF4", "pyarrow", "pvlib", "matplotlib")

log = logging.getLogger("coldsky")


def begin(settings: Settings) -> dict[str, Any]:
    versions = {"coldsky": __version__, "python": platform.python_version()}
    return {
        "coldsky_format_version": 1,
        "started": datetime.now(UTC).isoformat(timespec="seconds"),
        "versions": versions | {name: version(name) for name in _LIBRARIES},
        "settings": asdict(settings),
    }


def check_inputs(notes: dict[str, Any], strict: bool) -> None:
    """Tell of every file that could not be read, and stop if the run cannot or may not go on."""
    rejected = [f"{i['path']}: {i['reason']}" for i in notes["inputs"] if i["status"] == "rejected"]
    if not notes["stations"] or (rejected and strict):
        skipped = len(notes["inputs"]) - len(rejected)
        problem = (
            f"{counted(len(rejected), 'file')} could not be read, and the run is strict"
            if notes["stations"]
            else "there is no usable weather file among the inputs"
            + f" ({skipped} passed over or excluded)" * bool(skipped)
        )
        raise ColdskyError("\n  ".join([problem + ".:"[bool(rejected)], *rejected]))
    for line in rejected:
        log.warning("rejected %s", line)


def tell_of_stations(notes: dict[str, Any]) -> None:
    stations = notes["stations"]
    warnings = [f"{s['from']}: {text}" for s in stations for text in s["warnings"]]
    for entry in notes["inputs"]:
        replaced = [entry["reason"]] if entry["status"] == "replaced" else []
        warnings += [f"{entry['path']}: {text}" for text in entry.get("warnings", []) + replaced]
    for index, warning in enumerate(warnings):
        log.log(logging.WARNING if index < _WARNINGS_SHOWN else logging.DEBUG, "%s", warning)
    if len(warnings) > _WARNINGS_SHOWN:
        log.warning("%d more warnings are in report.json", len(warnings) - _WARNINGS_SHOWN)
    for source, count in Counter(station["sky_source"] for station in stations).most_common():
        log.info("sky of %s: %s", counted(count, "station"), source)


def summary(report: dict[str, Any]) -> str:
    statuses = Counter(entry["status"] for entry in report["inputs"])
    pictures = sum(name.startswith("maps/") for name in report["outputs"])
    parts = [
        f"{counted(len(report['stations']), 'station')} from {counted(statuses['used'], 'file')}",
        f"{statuses['rejected']} rejected",
    ]
    if grid := report.get("grid"):
        parts.append(
            f"grid RMSE {grid['cross_validation']['sky_temperature_depression']['rmse']:.2f} K"
        )
    if pictures:
        parts.append(counted(pictures, "picture"))
    seconds = report["timings"]["total"]
    return f"done in {seconds:.1f} s: {', '.join(parts)}; results in {report['settings']['out']}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"
