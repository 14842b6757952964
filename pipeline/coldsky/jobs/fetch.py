"""`coldsky fetch`, and the inputs that name a remote source."""

from pathlib import Path

from ..settings import Fetch
from ..sources import downloads


def fetch(source: str, settings: Fetch, recheck: bool = True) -> list[Path]:
    return downloads.fetch(source, settings, _read, recheck)


def _read(name: str, data: bytes) -> object:
    from ..readers.detect import read_record

    return read_record(name, data)
