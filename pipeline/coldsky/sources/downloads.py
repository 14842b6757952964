"""Downloads, the only part of coldsky that uses the network."""

import logging
import os
import time
from collections import Counter
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, date, datetime, timedelta
from importlib.resources import files
from pathlib import Path
from typing import NamedTuple

from ..errors import ColdskyError, UsageError, counted, did_you_mean
from ..runtime.outputs import sha256, write_whole
from ..runtime.progress import progress
from ..settings import Fetch
from .surfrad import STATIONS

ADDRESSES = {
    "tmy2": "https://raw.githubusercontent.com/gridlab-d/data/"
    "37791212a97b21d31717034f9faf0eb930050186/US/tmy",
    "tmy3": "https://raw.githubusercontent.com/slacgismo/gridlabd-weather/"
    "cceece11bbfc93ab85a43c7945557f37f9279ffc/US",
    "surfrad": "https://gml.noaa.gov/aftp/data/radiation/surfrad",
}
_AT_ONCE, _TRIES, _TIMEOUT_SECONDS = 6, 3, 30
_FIRST_SURFRAD_DAY = date(1995, 1, 1)
_STILL_FILLING = timedelta(days=7)

log = logging.getLogger("coldsky")


class _Wanted(NamedTuple):
    name: str
    """Its path below both the address and the local folder."""
    checksum: str | None = None
    day: date | None = None
    read: Callable[[str, bytes], object] | None = None
    """Checks a file that has no checksum."""


class _NotThere(Exception):
    """The server has no such file."""


class _NoServer(ColdskyError):
    pass


def cache_folder() -> Path:
    from platformdirs import user_cache_path

    return Path(os.environ.get("COLDSKY_CACHE") or user_cache_path("coldsky"))


def checksums(source: str) -> dict[str, str]:
    lines = files("coldsky").joinpath("data/downloads.sha256").read_text().splitlines()
    pairs = (line.split(f"  {source}/") for line in lines if f"  {source}/" in line)
    return {name: checksum for checksum, name in pairs}


def fetch(
    source: str, settings: Fetch, read: Callable[[str, bytes], object], recheck: bool
) -> list[Path]:
    """The source's files, after downloading those that are absent.

    A file is checked before it gets its name. With `recheck` those already here are checked again.
    """
    if source not in ADDRESSES:
        raise UsageError(f"there is no source '{source}'. {did_you_mean(source, ADDRESSES)}")
    folder = Path(settings.folder or cache_folder()).expanduser() / source
    address = (settings.mirror or os.environ.get("COLDSKY_MIRROR") or ADDRESSES[source]).rstrip("/")
    if not address.startswith(("http://", "https://")):
        raise UsageError(f"the mirror '{address}' must begin with http:// or https://.")
    if source == "surfrad":
        wanted = [day._replace(read=read) for day in _surfrad_days(settings)]
    else:
        wanted = [_Wanted(name, checksum) for name, checksum in checksums(source).items()]
    lacking = [item for item in wanted if not _is_here(folder / item.name, item, recheck)]
    if lacking:
        log.info("fetching %s from %s", counted(len(lacking), "file"), address)
        _download_all(source, address, folder, lacking)
    return [path for item in wanted if (path := folder / item.name).exists()]


def _today() -> date:
    return datetime.now(UTC).date()


def _surfrad_days(settings: Fetch) -> list[_Wanted]:
    codes = [code.lower() for code in settings.stations] or list(STATIONS)[:7]
    for code in codes:
        if code not in STATIONS:
            raise UsageError(
                f"there is no SURFRAD station '{code}'. Choose from: {', '.join(STATIONS)}."
            )
    if settings.start is None:
        raise UsageError("give the first day to fetch: --start YYYY-MM-DD, or fetch.start.")
    start, end = max(settings.start, _FIRST_SURFRAD_DAY), settings.end or _today() - timedelta(1)
    if end < start:
        raise UsageError(f"the last day, {end}, is before the first, {start}.")
    days = [start + timedelta(n) for n in range((min(end, _today()) - start).days + 1)]
    return [_Wanted(f"{c}/{day:%Y}/{c}{day:%y%j}.dat", day=day) for c in codes for day in days]


def _is_here(path: Path, item: _Wanted, recheck: bool) -> bool:
    if not path.is_file():
        return False
    if item.day and _today() - item.day <= _STILL_FILLING:
        return path.read_bytes().count(b"\n") >= 1440  # a recent day may have been taken early
    return not (recheck and item.checksum) or sha256(path) == item.checksum


def _download_all(source: str, address: str, folder: Path, lacking: list[_Wanted]) -> None:
    absent: list[str] = []
    failures: list[str] = []
    pool = ThreadPoolExecutor(_AT_ONCE)
    try:
        futures = [
            pool.submit(_download, f"{address}/{i.name}", folder / i.name, i) for i in lacking
        ]
        with progress("fetching", len(lacking)) as advance:
            for item, future in zip(lacking, futures, strict=True):
                try:
                    future.result()
                except _NotThere as reason:
                    (absent if item.day else failures).append(f"{item.name}: {reason}")
                except _NoServer as error:
                    raise ColdskyError(
                        f"cannot reach {address} ({error}). If you have the files, "
                        "name their folder, as in `coldsky run WORKFLOW.toml FOLDER`. "
                        "Otherwise check the network, or give a mirror."
                    ) from None
                except ColdskyError as error:
                    failures.append(f"{item.name}: {error}")
                advance()
    finally:
        pool.shutdown(cancel_futures=True)
    for code, count in Counter(line[:3] for line in absent).items():
        first = next(line for line in absent if line.startswith(code))
        log.warning(
            "%s not on the server, the first being %s", counted(count, f"{code} day"), first
        )
    if failures:
        shown = [*failures[:10], "…"] if len(failures) > 10 else failures
        problem = (
            f"{counted(len(failures), 'file')} could not be fetched. Run again to get the rest:"
        )
        raise ColdskyError("\n  ".join([problem, *shown]))


def _download(url: str, path: Path, item: _Wanted) -> None:
    import pooch
    import requests

    def transfer(partial: Path) -> None:
        try:
            pooch.HTTPDownloader(timeout=_TIMEOUT_SECONDS, chunk_size=2**16)(
                url, str(partial), None
            )
        except requests.HTTPError as error:
            if (status := getattr(error.response, "status_code", 0)) in (404, 410):
                raise _NotThere(f"not found ({status})") from None
            raise ColdskyError(f"the server answered {status}") from None
        except requests.RequestException as error:
            unreached = isinstance(error, requests.ConnectTimeout) or any(
                cause in repr(error)
                for cause in ("NewConnection", "NameResolution", "Proxy", "SSL")
            )
            if unreached:
                raise _NoServer(type(error).__name__) from None
            raise ColdskyError(f"the transfer broke off ({type(error).__name__})") from None
        _check(partial, item)

    for attempt in range(1, _TRIES + 1):
        try:
            return write_whole(path, transfer)
        except ColdskyError as error:
            if attempt == _TRIES or isinstance(error, _NoServer):
                raise
            time.sleep(0.1 * attempt**2)
    return None


def _check(path: Path, item: _Wanted) -> None:
    data = path.read_bytes()
    if data.lstrip()[:14].lower().startswith((b"<!doctype", b"<html")):
        raise _NotThere("the server sent a web page in place of data")
    if item.checksum and sha256(path) != item.checksum:
        raise ColdskyError("its SHA-256 checksum is wrong")
    if item.read:
        item.read(item.name, data)
