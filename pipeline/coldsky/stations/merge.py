"""Many files' stations become one set with unique identifiers."""

from collections.abc import Sequence
from dataclasses import replace

from ..geography import sphere
from ..record import Finding, Site
from .station import Station

_SAME_PLACE_KM = 10
_SAME_NAME_KM = 250
"""As far as a corrected header might move a station."""


def same_station(a: Site, b: Site) -> bool:
    apart = sphere.distance(a.lat, a.lon, b.lat, b.lon)
    return bool(apart <= (_SAME_NAME_KM if a.name.lower() == b.name.lower() else _SAME_PLACE_KM))


def merged(stations: Sequence[Station]) -> tuple[dict[str, int], list[str]]:
    """Which of `stations` holds each identifier, and the identifier that each was given.

    A station given again replaces its earlier entry. Another that only shares its identifier
    gets a suffix: `-2`, `-3`.
    """
    holder: dict[str, int] = {}
    given = []
    for index, station in enumerate(stations):
        identifier, count = station.site.id, 1
        while identifier in holder and not same_station(
            stations[holder[identifier]].site, station.site
        ):
            count += 1
            identifier = f"{station.site.id}-{count}"
        holder[identifier] = index
        given.append(identifier)
    return holder, given


def renamed(station: Station, identifier: str) -> Station:
    if identifier == station.site.id:
        return station
    warning = f"another station has the id {station.site.id}, so this one is {identifier}"
    site = replace(station.site, id=identifier)
    return replace(station, site=site, findings=[*station.findings, Finding("shared_id", warning)])
