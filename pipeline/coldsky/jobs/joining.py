"""Which files are pieces of one station's record, and what that station is called."""

import os
import re
from collections.abc import Iterable, Sequence
from itertools import pairwise, takewhile
from pathlib import PurePath

from ..record import Site
from ..stations.merge import same_station
from .report import Outcome


def to_join(outcomes: Iterable[Outcome]) -> list[list[Outcome]]:
    """The files that are pieces of a longer record, by station.

    Files with one identifier are one station. A logger's files have no identifier but their own
    names, so they are one station if they share a place and follow one another in time.
    """
    by_id: dict[str, list[list[Outcome]]] = {}
    for part in (outcome for outcome in outcomes if outcome.site):
        namesakes = by_id.setdefault(_site(part).id, [])
        for parts in namesakes:
            if _site(parts[-1]) == _site(part) or same_station(_site(parts[-1]), _site(part)):
                parts.append(part)
                break
        else:
            namesakes.append([part])
    stations = []
    by_place: dict[tuple[object, ...], list[Outcome]] = {}
    for parts in (parts for namesakes in by_id.values() for parts in namesakes):
        site = _site(parts[0])
        if len(parts) == 1 and _is_named_for_its_file(parts[0]):
            place = (site.lat, site.lon, site.elevation, parts[0].format)
            by_place.setdefault(place, []).append(parts[0])
        else:
            stations.append(parts)
    return stations + [parts for files in by_place.values() for parts in _series(files)]


def _site(part: Outcome) -> Site:
    assert part.site
    return part.site


def _is_named_for_its_file(part: Outcome) -> bool:
    return _site(part).id == PurePath(part.path.removesuffix(".gz")).stem


def _series(files: list[Outcome]) -> list[list[Outcome]]:
    """Two loggers may share a place. Then their names tell them apart: roof-07, yard-07."""
    if _follow_one_another(files):
        return [files]
    by_letters: dict[str, list[Outcome]] = {}
    for file in files:
        by_letters.setdefault(re.sub(r"\d", "", _site(file).id), []).append(file)
    series = []
    for alike in by_letters.values():
        series += [alike] if _follow_one_another(alike) else [[file] for file in alike]
    return series


def _follow_one_another(files: Sequence[Outcome]) -> bool:
    """Successive downloads overlap a little, but not by half of the shorter."""
    return all(
        end - next_start <= min(end - start, next_end - next_start) / 2
        for (start, end), (next_start, next_end) in pairwise(sorted(file.span for file in files))
    )


def joined_id(parts: Sequence[Outcome]) -> str:
    """Their identifier, else the words that their names begin with, else their folder's name."""
    ids = sorted({_site(part).id for part in parts})
    if len(ids) == 1:
        return ids[0]
    in_step = zip(*(re.findall(r"[^\W\d_]+|.", identifier) for identifier in ids), strict=False)
    words = [alike[0] for alike in takewhile(lambda alike: len(set(alike)) == 1, in_step)]
    folder = PurePath(os.path.abspath(parts[0].path)).parent.name  # noqa: PTH100
    return re.sub(r"[\W\d_]+$", "", "".join(words)) or folder or ids[0]


def joined_path(parts: Sequence[Outcome], identifier: str) -> str:
    """What stands for the files in messages, and as the station's `source_file`."""
    if len(parts) == 1:
        return parts[0].path
    last = PurePath(parts[-1].path)
    if last.name.startswith(identifier):
        return f"{identifier}*{last.suffix}"
    return f"{parts[-1].path} and {len(parts) - 1} more"
