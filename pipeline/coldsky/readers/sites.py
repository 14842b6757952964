"""A CSV of places to look up."""

import re
from pathlib import Path
from typing import NamedTuple

from ..errors import ColdskyError
from .parsing.text import Line, decode, plain
from .parsing.units import split_heading

_HEADINGS = {
    "lat": "lat", "latitude": "lat", "lon": "lon", "long": "lon", "lng": "lon", "longitude": "lon",
    "elevation": "elevation", "elev": "elevation", "altitude": "elevation",
    "name": "name", "site": "name", "id": "name",
}  # fmt: skip


class Place(NamedTuple):
    name: str
    lat: float
    lon: float
    elevation: float | None


def _columns(line: Line) -> dict[str, tuple[int, str]]:
    headings = enumerate(map(split_heading, line.cells()))
    found = [(_HEADINGS.get(plain(heading)), (i, unit)) for i, (heading, unit) in headings]
    return {name: column for name, column in reversed(found) if name}


def read_sites(path: Path) -> list[Place]:
    try:
        text = decode(path.name, path.read_bytes())
    except OSError as error:
        raise ColdskyError(f"{path}: {error.strerror}. Give LAT LON, or a CSV of sites.") from None
    except ColdskyError as error:
        raise ColdskyError(f"{path}: {error}") from None
    if (index := text.find(lambda line: {"lat", "lon"} <= _columns(line).keys())) is None:
        raise ColdskyError(
            f"{path}: it needs the headings lat and lon, and may have name and elevation."
        )
    headings, places = text.head[index], []
    columns, width = _columns(headings), len(headings.cells())
    if columns.get("elevation", (0, ""))[1].lower() not in ("", "m"):
        raise ColdskyError(f"{path}: elevations must be in m, not {columns['elevation'][1]}.")
    for number, line in enumerate(text.lines(headings.end), text.line_number(headings.end)):
        if cells := Line(line, 0, 0).cells(headings.delimiter):
            row = {name: "".join(cells[i : i + 1]) for name, (i, _) in columns.items()}
            try:
                if len(cells) > width:
                    raise ValueError("more cells than headings")
                lat, lon = _number(row["lat"]), _number(row["lon"])
                height = _number(row["elevation"], True) if row.get("elevation") else None
            except ValueError as error:
                raise ColdskyError(
                    f"{path}, line {number}: {error}. Use plain decimal numbers."
                ) from None
            places.append(Place(row.get("name") or f"line {number}", lat, lon, height))
    if not places:
        raise ColdskyError(f"{path}: it lists no site.")
    return places


def _number(cell: str, may_be_thousands: bool = False) -> float:
    if may_be_thousands and cell[-4:-3] in (",", ".") and len(cell.lstrip("-")) == 5:
        raise ValueError(f"'{cell}' may have a decimal mark or a thousands separator")
    if not re.fullmatch(r"[-+−]?(\d+[.,]?\d*|[.,]\d+)", cell):
        raise ValueError(f"'{cell}' is not a number")
    return float(cell.replace(",", ".").replace("−", "-"))
