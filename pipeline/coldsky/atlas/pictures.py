"""Which pictures a step makes, as tasks that any worker can run. Each returns files by name."""

import hashlib
import re
import unicodedata
from collections.abc import Callable, Sequence
from functools import partial
from typing import TypeAlias

import xarray as xr
from matplotlib.figure import Figure

from ..errors import ColdskyError
from ..settings import Maps
from ..stations.sky import PYRGEOMETER
from .charts import chart_months, find_station, paper_stations, station_figure
from .contents import Atlas
from .maps import map_figure
from .panel import Subject
from .style import as_bytes

Task: TypeAlias = Callable[[], dict[str, bytes]]
_MOST_CHARTS_BY_DEFAULT = 24


def _saved(stem: str, maps: Maps, draw: Callable[[], Figure]) -> dict[str, bytes]:
    figure = draw()
    return {f"maps/{stem}.{kind}": as_bytes(figure, kind, maps.dpi) for kind in maps.formats}


def series_tasks(atlas: Atlas, variable: str, maps: Maps) -> tuple[list[Task], list[str]]:
    """A map of each month and of the year, and a sheet of the months. Also any notes."""
    if atlas.grid[variable].isnull().all():
        return [], [f"there is no map of {variable}: too few stations have it"]
    subject = Subject(atlas.only(variable), variable, None, atlas.scale(variable, maps), maps)
    months = atlas.months(variable, maps)
    pictures: dict[str, Sequence[int | None]] = {"-sheet": months} if len(months) > 1 else {}
    if "month" not in atlas.grid[variable].dims:
        pictures[""] = [None]
    elif len(months) == 12:
        pictures["-annual"] = [None]
    pictures |= {f"-{month:02}": [month] for month in months}
    return [
        partial(_saved, variable + suffix, maps, partial(map_figure, subject, shown))
        for suffix, shown in pictures.items()
    ], []


def chart_tasks(stations: xr.Dataset, has_grid: bool, maps: Maps) -> tuple[list[Task], list[str]]:
    ids, notes = [], []
    if maps.charts is None:
        others = stations.station.values
        others = others[stations.sky_source.values == PYRGEOMETER] if has_grid else others
        ids = paper_stations(stations) + [str(i) for i in others[:_MOST_CHARTS_BY_DEFAULT]]
    for wanted in maps.charts or ():
        try:
            ids.append(find_station(stations, wanted))
        except ColdskyError as error:
            notes.append(f"no chart: {error}")
    size = (max(maps.width, 7), max(maps.width, 7) * 0.45)
    tasks: list[Task] = []
    for identifier in dict.fromkeys(ids):
        if chart_months(station := stations.sel(station=identifier)):
            draw = partial(station_figure, [station], size, maps.units, maps.style == "colour")
            stem = f"station-{file_name(identifier)}-{_slug(station['name'].item())}".rstrip("-")
            tasks.append(partial(_saved, stem, maps, draw))
        elif maps.charts:
            notes.append(f"no chart: station {identifier} has no complete month")
    return tasks, notes


def _slug(text: str) -> str:
    plain = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()
    return re.sub(r"[^a-z0-9]+", "-", plain.lower()).strip("-")[:40]


def file_name(identifier: str) -> str:
    """Safe on any file system, and different for different identifiers."""
    slug = _slug(identifier)
    return (
        slug
        if slug == identifier
        else f"{slug}-{hashlib.sha256(identifier.encode()).hexdigest()[:6]}"
    )
