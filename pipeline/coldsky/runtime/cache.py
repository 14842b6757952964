"""Results kept between runs. An entry that is absent or damaged is simply computed again."""

import hashlib
import io
import pickle
import uuid
import zlib
from collections.abc import Container
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

_PACKAGE = Path(__file__).resolve().parents[1]
_COMMON = ("*.py", "physics/*.py", "workflow/*.py")
_SOURCES = {
    "stations": (
        "readers/*.py",
        "stations/*.py",
        "data/wban.csv",
        "grid/sphere.py",
        "grid/terrain.py",
    ),
    "grid": ("grid/*.py", "data/*.gz"),
    "atlas": ("atlas/*.*", "export/*.py", "grid/*.py"),
}
# An entry may build these and nothing else, so one planted in a shared folder cannot run code.
_STORED = {
    "builtins.set", "collections.Counter", "numpy.dtype", "numpy.ndarray",
    "numpy._core.multiarray._reconstruct", "numpy._core.multiarray.scalar",
    "numpy._core.numeric._frombuffer", "coldsky.record.Site", "coldsky.stations.station.Station",
    "coldsky.stations.monthly.Statistics", "coldsky.quality.hours.HourSums",
    "coldsky.stations.join.Day", "coldsky.jobs.road.Outcome",
}  # fmt: skip


def digest(*parts: object) -> str:
    """A key for things whose `repr` says all about them."""
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:32]


@cache
def code_version(stage: str) -> str:
    """Changes with the source of a stage, even between releases."""
    patterns = (*_COMMON, *_SOURCES[stage])
    files = sorted(path for pattern in patterns for path in _PACKAGE.glob(pattern))
    return hashlib.sha256(b"".join(path.read_bytes() for path in files)).hexdigest()[:16]


def code_versions() -> list[str]:
    return [code_version(stage) for stage in _SOURCES]


class _Unpickler(pickle.Unpickler):
    def find_class(self, module: str, name: str) -> Any:
        if f"{module}.{name}" not in _STORED:
            raise pickle.UnpicklingError(f"{module}.{name} is not kept in the cache")
        return super().find_class(module, name)


class Cache(NamedTuple):
    folder: Path

    def store(self, key: str, value: object) -> None:
        payload = pickle.dumps(value, protocol=5)
        partial = self.folder / f"{uuid.uuid4().hex}.partial"
        with partial.open("wb") as file:
            file.write(_checksum(key, payload))
            file.write(payload)
        partial.replace(self.folder / key)

    def _payload(self, key: str) -> bytes | None:
        try:
            data = (self.folder / key).read_bytes()
        except OSError:
            return None
        return data[4:] if data[:4] == _checksum(key, data[4:]) else None

    def has(self, key: str) -> bool:
        return self._payload(key) is not None

    def load(self, key: str) -> Any:
        if not (payload := self._payload(key)):
            return None
        try:
            return _Unpickler(io.BytesIO(payload)).load()
        except (pickle.UnpicklingError, AttributeError, ImportError, TypeError):
            return None

    def keep_only(self, keys: Container[str]) -> None:
        for path in self.folder.iterdir():
            is_entry = len(path.stem) == 32 and not path.stem.strip("0123456789abcdef")
            if is_entry and path.name not in keys and path.is_file():
                path.unlink(missing_ok=True)


def _checksum(key: str, payload: bytes) -> bytes:
    return zlib.crc32(payload, zlib.crc32(key.encode())).to_bytes(4, "big")
