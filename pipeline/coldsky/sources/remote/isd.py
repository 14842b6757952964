"""NOAA's Integrated Surface Database: a gzipped file for each station and year."""

import csv
import gzip
import io
import zlib
from collections.abc import Sequence
from contextlib import suppress
from datetime import date

from ...errors import ColdskyError, UsageError
from ..downloads import Reply, Server
from .adapter import Choice, Plan, Remote, unusable, whole_file
from .indexes import INSIDE, Index, Listed, in_region, needs_region

_BUCKET = "https://noaa-isd-pds.s3.amazonaws.com"
_LAST_YEAR = 2025
_NO_USAF, _NO_WBAN = "999999", "99999"


def _plan(choice: Choice) -> Plan:
    if choice.start and choice.start.year > _LAST_YEAR:
        raise UsageError(f"NOAA stopped adding to ISD in {_LAST_YEAR}. Use asos for later years.")
    start, end = choice.dates(date(1901, 1, 1), date(_LAST_YEAR, 12, 31))
    if choice.stations:
        listing = choice.listing(_INDEX)
        chosen = [s for code in choice.stations for s in _named(code, listing, start, end)]
    else:
        region = needs_region(choice.region, can_name_stations=True)
        open_then = [s for s in choice.listing(_INDEX) if s.is_open(start, end)]
        chosen = in_region([s for s in open_then if _is_airport(s)], region, INSIDE)
    paths = {
        f"{station.key}/{station.key}-{year}.gz": f"{year}/{station.key}-{year}.gz"
        for station in chosen
        for year in range(max(start, station.first).year, min(end, station.last).year + 1)
    }
    lacking = [name for name in paths if not choice.has(name)]
    return Plan(list(paths), [whole_file(name, paths[name], _check, 0.6) for name in lacking])


def _is_airport(station: Listed) -> bool:
    """Buoys and most other stations without a call sign report no cloud."""
    return bool(station.call_sign)


def _named(code: str, listing: Sequence[Listed], start: date, end: date) -> list[Listed]:
    """One airport may have had several numbers over the years."""
    found = [station for station in listing if code.upper() in _codes(station)]
    if not found:
        raise UsageError(
            f"ISD has no station '{code}'. Give a call sign such as KORD, "
            "or the USAF and WBAN numbers, such as 725300-94846."
        )
    open_then = [station for station in found if station.is_open(start, end)]
    if not open_then:
        years = ", ".join(sorted({f"{s.first.year}-{s.last.year}" for s in found}))
        raise ColdskyError(f"ISD has {code} only for {years}. Choose other dates.")
    return open_then


def _codes(station: Listed) -> set[str]:
    usaf, wban = station.key.split("-")
    codes = {station.key, usaf + wban, usaf, wban, station.call_sign}
    if len(station.call_sign) == 4:
        codes.add(station.call_sign.removeprefix("K"))
    return codes - {"", _NO_USAF, _NO_WBAN}


def _read_index(data: bytes) -> list[Listed]:
    stations = []
    for row in csv.DictReader(io.StringIO(data.decode("utf-8-sig", "replace")), restval=""):
        if (row["USAF"] + row["WBAN"]).isalnum():  # they become a file's name
            with suppress(ValueError):  # a few rows have their cells out of place
                stations.append(_station(row))
    return stations


def _station(row: dict[str, str]) -> Listed:
    """The call sign's heading and the spelling of dates differ between copies of the index."""
    return Listed(
        f"{row['USAF']}-{row['WBAN']}",
        float(row["LAT"] or "nan"),
        float(row["LON"] or "nan"),
        date.fromisoformat(row["BEGIN"]),
        date.fromisoformat(row["END"]),
        row["ICAO" if "ICAO" in row else "CALL"].strip(),
    )


def _check(reply: Reply) -> None:
    if not reply.data:
        raise unusable(reply, "it is empty")
    try:
        with gzip.open(io.BytesIO(reply.data)) as stream:
            stream.seek(0, io.SEEK_END)
    except (OSError, EOFError, zlib.error):
        raise unusable(reply, "it is not a whole gzip file") from None


_INDEX = Index(_BUCKET, "isd-history.csv", _read_index, last_key=_NO_USAF)
ISD = Remote(Server(f"{_BUCKET}/data"), _plan, chosen_by=("stations", "region", "dates"))
