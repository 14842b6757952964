"""Airport reports from the Iowa Environmental Mesonet's ASOS service.

The service takes one request a second, and asks that each cover many stations. A reply is split
into a file for each station and month, whose name says which days it covers, so the folder is its
own record of what has been fetched. A month without reports leaves a hidden, empty file.
"""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from functools import partial
from itertools import groupby
from pathlib import Path
from typing import NamedTuple
from urllib.parse import urlencode

from ...errors import UsageError
from ..downloads import Absent, Failed, Files, Reply, Request, Server
from .adapter import DAY, STILL_FILLING, Choice, Plan, Remote, days, unusable
from .indexes import INSIDE, Index, Listed, features, in_region, needs_region

COLUMNS = (
    "tmpf", "dwpf", "drct", "sknt", "alti", "mslp",
    "skyc1", "skyc2", "skyc3", "skyc4", "skyl1", "skyl2", "skyl3", "skyl4", "metar",
)  # fmt: skip
_ADDRESS = "https://mesonet.agron.iastate.edu"
_ROUTINE_AND_SPECIAL = (3, 4)
_STATIONS_A_REQUEST, _STATION_DAYS_A_REQUEST = 200, 3660
_MEGABYTES_A_DAY = 0.006
_CODE = re.compile(r"[A-Z0-9_]{3,4}")
_FILE = re.compile(r"\.?\w+_(\d{4}-\d\d-\d\d)_(\d{4}-\d\d-\d\d)\.csv")


class _Piece(NamedTuple):
    """The days of one station and month that a file covers, in UTC."""

    station: str
    first: date
    last: date

    def name(self, silent: bool = False) -> str:
        hidden = "." if silent else ""
        return f"{self.station}/{hidden}{self.station}_{self.first}_{self.last}.csv"


class _Lacking(NamedTuple):
    piece: _Piece
    since: date
    """The first day to ask for. Those before it are in `earlier`."""
    earlier: Path | None
    replaces: list[str]


def _plan(choice: Choice) -> Plan:
    start, end = choice.dates(date(1928, 1, 1), choice.today - DAY)  # today is not whole yet
    names, lacking = [], []
    for station, first in _stations(choice, start, end).items():
        held = _held(choice.folder, station)
        for piece in _months(station, first, end):
            names.append(piece.name())
            names += _stand_in(piece, held)
            if choice.refresh:
                lacking += _refreshed(piece, held)
            elif piece not in held:
                lacking.append(_lacking(piece, held, choice.folder))
    return Plan(names, list(_requests(lacking, choice.today)))


def _stations(choice: Choice, start: date, end: date) -> dict[str, date]:
    """Each station, with the first day to ask for."""
    if choice.stations:  # the index lists only those that still report, so it is not consulted
        return {_identifier(code): start for code in choice.stations}
    region = needs_region(choice.region, can_name_stations=True)
    open_then = [s for s in choice.listing(_INDEX) if s.is_open(start, end)]
    chosen = in_region(open_then, region, INSIDE)
    return {station.key: max(start, station.first.replace(day=1)) for station in chosen}


def _identifier(code: str) -> str:
    if not _CODE.fullmatch(code.upper()):
        raise UsageError(f"'{code}' is not an airport's code. Give one such as ORD, KORD or EDDF.")
    return code.upper().removeprefix("K") if len(code) == 4 else code.upper()


def _months(station: str, first: date, last: date) -> Iterator[_Piece]:
    while first <= last:
        next_month = (first.replace(day=1) + 31 * DAY).replace(day=1)
        yield _Piece(station, first, min(last, next_month - DAY))
        first = next_month


def _held(folder: Path, station: str) -> dict[_Piece, str]:
    return {
        _Piece(station, *map(date.fromisoformat, span.groups())): f"{station}/{path.name}"
        for path in (folder / station).glob("*.csv")
        if (span := _FILE.fullmatch(path.name))
    }


def _within(piece: _Piece, held: dict[_Piece, str]) -> list[_Piece]:
    return [old for old in held if piece.first <= old.first and old.last <= piece.last]


def _stand_in(piece: _Piece, held: dict[_Piece, str]) -> list[str]:
    """The longest file that this piece will replace. It is still there if the server fails."""
    if piece in held or not (within := _within(piece, held)):
        return []
    return [max(within, key=lambda old: old.last - old.first).name()]


def _lacking(piece: _Piece, held: dict[_Piece, str], folder: Path) -> _Lacking:
    within = _within(piece, held)
    replaces = [held[old] for old in within]
    beginning = max((old for old in within if old.first == piece.first), default=None)
    if beginning is None:
        return _Lacking(piece, piece.first, None, replaces)
    return _Lacking(piece, beginning.last + DAY, folder / held[beginning], replaces)


def _refreshed(piece: _Piece, held: dict[_Piece, str]) -> list[_Lacking]:
    """The piece, and any longer file with some of its days, since another run may use that."""
    within = _within(piece, held)
    overlapping = (old for old in held if old.first <= piece.last and old.last >= piece.first)
    return [
        _Lacking(piece, piece.first, None, [held[old] for old in within]),
        *(_Lacking(old, old.first, None, [held[old]]) for old in overlapping if old not in within),
    ]


def _requests(lacking: Sequence[_Lacking], today: date) -> Iterator[Request]:
    """Stations that lack the same days of a year are asked for together, the newest days first."""
    by_span: dict[tuple[date, date], list[list[_Lacking]]] = defaultdict(list)
    for _, group in groupby(lacking, lambda one: (one.piece.station, one.since.year)):
        months = list(group)
        span = min(one.since for one in months), max(one.piece.last for one in months)
        by_span[span].append(months)
    for (first, last), stations in sorted(by_span.items(), reverse=True):
        size = min(_STATIONS_A_REQUEST, _STATION_DAYS_A_REQUEST // len(days(first, last)))
        for i in range(0, len(stations), size):
            batch = [month for months in stations[i : i + size] for month in months]
            yield _request(batch, first, last, today)


def _request(batch: Sequence[_Lacking], first: date, last: date, today: date) -> Request:
    codes = list(dict.fromkeys(one.piece.station for one in batch))
    query = {
        "station": codes,
        "sts": f"{first}T00:00:00Z",
        "ets": f"{last + DAY}T00:00:00Z",
        "tz": "UTC",
        "data": COLUMNS,
        "latlon": "yes",
        "elev": "yes",
        "format": "onlycomma",
        "missing": "M",
        "report_type": _ROUTINE_AND_SPECIAL,
    }
    who = codes[0] if len(codes) == 1 else f"{codes[0]} and {len(codes) - 1} more"
    return Request(
        f"{who}, {first} to {last}",
        f"cgi-bin/request/asos.py?{urlencode(query, doseq=True)}",
        partial(_unpack, batch, last, today),
        megabytes=_MEGABYTES_A_DAY * len(codes) * len(days(first, last)),
        files=len(batch),
        noun="period",
    )


def _unpack(batch: Sequence[_Lacking], last: date, today: date, reply: Reply) -> Files:
    header, rows = _checked(reply, last)
    if not rows and today - last <= STILL_FILLING:
        raise Absent("there are no reports yet")
    by_month = defaultdict(list)
    for row in rows:
        station, _, valid = row.partition(b",")
        by_month[station, valid[:7]].append((valid[:10], row))
    files: dict[str, bytes | None] = {}
    for piece, since, earlier, replaces in batch:
        month = by_month[piece.station.encode(), f"{since:%Y-%m}".encode()]
        first_day, last_day = str(since).encode(), str(piece.last).encode()
        body = b"".join(row for day, row in month if first_day <= day <= last_day)
        if earlier:
            body = _rows_of(earlier, header) + body
        if not body and not all(map(_is_silent, replaces)):
            continue  # an empty reply must not erase reports
        name = piece.name(silent=not body)
        files[name] = header + body if body else b""
        files |= {other: None for other in replaces if other != name}
    return files


def _is_silent(name: str) -> bool:
    return "/." in name


def _rows_of(path: Path, header: bytes) -> bytes:
    try:
        data = path.read_bytes()
    except OSError as error:
        raise Failed(f"{path} cannot be read: {error.strerror}") from None
    if data and not data.startswith(header):
        raise Failed(f"its columns are not those of {path}. Delete that file")
    return data.removeprefix(header)


def _checked(reply: Reply, last: date) -> tuple[bytes, list[bytes]]:
    """The header and the rows."""
    if not reply.data.startswith(b"station,valid,"):
        raise Failed(f"the server sent {reply.data[:80].decode(errors='replace')!r}")
    header, *rows = reply.data.splitlines(keepends=True)
    if not reply.data.endswith(b"\n"):
        raise Failed("the reply ends in the middle of a report")
    # Rows come in order of time, so a whole reply nearly always reaches the last day's last hour.
    last_hour = f"{last} 23".encode()
    if not reply.known_whole and not (rows and rows[-1].partition(b",")[2] >= last_hour):
        raise unusable(reply, "the reports end early")
    return header, rows


def _read_index(data: bytes) -> list[Listed]:
    return [
        Listed(
            about["sid"],
            lat,
            lon,
            date.fromisoformat((about.get("archive_begin") or str(date.min))[:10]),
            date.fromisoformat((about.get("archive_end") or str(date.max))[:10]),
        )
        for about, lat, lon in features(data)
        if _CODE.fullmatch(about["sid"])  # one of another form would fail its whole request
    ]


_INDEX = Index(_ADDRESS, "geojson/network/AZOS.geojson", _read_index)
ASOS = Remote(
    Server(_ADDRESS, at_once=1, spacing=1, timeout=120),
    _plan,
    chosen_by=("stations", "region", "dates"),
)
