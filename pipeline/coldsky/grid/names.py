"""Finds a station by what a person would call it."""

import re
import unicodedata

import numpy as np

from ..errors import UsageError, did_you_mean
from ..geography import sphere
from .network import Network

_ONE_TOWN_KM = 50
_MOST_LISTED = 8


def _words(text: str) -> list[str]:
    """Without case, accents or punctuation, in which the archives all differ."""
    letters = (c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    plain = re.sub("['’]", "", "".join(letters).casefold())
    return [word.replace("saint", "st") for word in re.findall(r"[^\W_]+", plain)]


def find_station(stations: Network, wanted: str) -> int:
    """The row of the station with this id, or with these words in its name and state.

    Of several in one town, such as the files for one airport, it is that with the shortest name.
    """
    ids = [str(identifier).casefold() for identifier in stations["station"]]
    if wanted.strip().casefold() in ids:
        return ids.index(wanted.strip().casefold())
    words, names = _words(wanted), [_words(name) for name in stations["name"]]
    found = [
        row
        for row, state in enumerate(stations["state"])
        if set(words) & set(names[row]) and set(words) <= {*names[row], *_words(state)}
    ]
    if not found:
        known = [str(name).title() for name in stations["name"]]
        raise UsageError(
            f"no station is called '{wanted}'. {did_you_mean(wanted.title(), known)} ".rstrip()
            + " Any place can be given as two decimal numbers, LAT LON."
        )
    # "Houston" means the city before it means "Fort Sam Houston".
    found = [row for row in found if names[row][0] == words[0]] or found
    found.sort(key=lambda row: len(names[row]))
    lat, lon = stations["lat"][found], stations["lon"][found]
    if np.all(sphere.distance(lat, lon, lat[0], lon[0]) <= _ONE_TOWN_KM):
        return found[0]
    listed = [f"  {stations['station'][row]}  {full_name(stations, row)}" for row in found]
    if len(listed) > _MOST_LISTED:
        listed[_MOST_LISTED:] = [f"  and {len(listed) - _MOST_LISTED} more"]
    problem = f"'{wanted}' may be any of these. Add its state, or give its id:"
    raise UsageError("\n".join([problem, *listed]))


def full_name(stations: Network, row: int) -> str:
    return ", ".join(part for part in (stations["name"][row], stations["state"][row]) if part)
