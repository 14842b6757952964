"""`coldsky point`: an atlas's answer for one place, or for a table of sites."""

from pathlib import Path
from typing import Any

import numpy as np

from ..errors import ColdskyError
from ..grid.point import FittedAtlas, answers, locate


def at_place(lat: float, lon: float, elevation: float | None, atlas: str | None) -> dict[str, Any]:
    fitted = FittedAtlas.open(atlas)
    return answers(fitted, [(float(lat), float(lon))], locate(fitted, lat, lon, elevation)[None])[0]


def at_sites(sites: Path, atlas: str | None) -> list[dict[str, Any]]:
    from ..readers.sites import read_sites

    places, fitted = read_sites(sites), FittedAtlas.open(atlas)
    results: list[dict[str, Any]] = [{"name": p.name, "lat": p.lat, "lon": p.lon} for p in places]
    targets = {}
    for index, place in enumerate(places):
        try:
            targets[index] = locate(fitted, place.lat, place.lon, place.elevation)
        except ColdskyError as error:
            results[index]["error"] = str(error)
    inside = [(places[index].lat, places[index].lon) for index in targets]
    found = answers(fitted, inside, np.reshape(list(targets.values()), (-1, 3)))
    for index, answer in zip(targets, found, strict=True):
        results[index] |= answer
    return results
