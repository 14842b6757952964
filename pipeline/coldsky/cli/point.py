"""`coldsky point`, and the printing of its answers."""

import json
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from .. import api
from ..errors import ColdskyError, UsageError
from ..variables import MONTH_NAMES, VARIABLES
from .console import figure, print_table
from .flags import (
    Atlas,
    Elevation,
)

_POINT_COLUMNS = {
    "sky_temperature_depression": "Depression K",
    "sky_temperature": "Sky °C",
    "cool_sky_percent": "Below {threshold:g} °C %",
    "net_longwave": "Net longwave W/m²",
    "night_cooling_energy": "Night kWh/m²",
}


def point(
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
    words = " ".join(place).replace(",", " ").replace("−", "-").split()
    if len(place) == 1 and (len(words) != 2 or Path(place[0]).suffix.lower() == ".csv"):
        if elevation is not None:
            raise UsageError("give the sites' heights in a column named elevation.")
        answers = api.points(place[0], atlas)
        print(json.dumps(answers)) if as_json else print_sites(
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
    print(json.dumps(answer)) if as_json else print_point(answer)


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
