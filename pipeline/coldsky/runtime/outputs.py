"""The output folder: one run at a time, whole files only, and never anybody else's."""

import hashlib
import json
import logging
import os
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path, PurePosixPath
from typing import Any, TypeAlias

from ..errors import ColdskyError
from .cache import Cache
from .lock import locked

REPORT = "report.json"
_LEDGER, _LOCK, _CACHE, _PARTIAL = (
    f".coldsky-{name}" for name in ("written", "lock", "cache", "part")
)
_PAUSES_FOR_OPEN_FILE = (0.05, 0.2, 0.75, 2.0)  # seconds

Content: TypeAlias = bytes | Callable[[Path], object]
"""A file's bytes, or a function that writes it to a given path."""

log = logging.getLogger("coldsky")


def sha256(path: Path) -> str | None:
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return None


def write_whole(
    path: Path, content: Content, before_rename: Callable[[Path], None] = lambda _: None
) -> None:
    """Write under a temporary name, then rename, so that `path` is always old or new, and whole."""
    partial = path.with_name(f"{_PARTIAL}-{os.getpid()}-{path.name}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        partial.write_bytes(content) if isinstance(content, bytes) else content(partial)
        with partial.open("rb+") as file:
            os.fsync(file.fileno())
        before_rename(partial)
        _once_released(path, lambda: partial.replace(path))
    except OSError as error:
        raise cannot_write(path, error) from None
    finally:
        with suppress(OSError):
            partial.unlink()


def _once_released(path: Path, change: Callable[[], object]) -> None:
    """Windows cannot replace or remove an open file, and virus scanners open every new one."""
    for pause in (0, *_PAUSES_FOR_OPEN_FILE):
        time.sleep(pause)
        with suppress(PermissionError):
            change()
            return
    raise ColdskyError(
        f"{path}: cannot replace it: another program has it open, or it is protected. "
        "Close it there, then run again. Earlier results are whole."
    )


def cannot_write(path: Path, error: OSError) -> ColdskyError:
    return ColdskyError(
        f"{path}: cannot write: {error.strerror or error}. Check the disk's free space and the "
        "folder's permissions, then run again. Earlier results are whole."
    )


def read_report(folder: Path, report_name: str = REPORT) -> dict[str, Any] | None:
    with suppress(OSError, ValueError):
        report = json.loads((folder / report_name).read_bytes())
        if isinstance(report, dict) and "coldsky_format_version" in report and "outputs" in report:
            return report
    return None


def verify(folder: Path) -> list[str]:
    """What keeps the folder's outputs from being exactly those of the run in its report."""
    if (report := read_report(folder)) is None:
        return [f"{REPORT} is absent or damaged: no run has finished here"]
    listed = report["outputs"]
    problems = [
        f"{name} is {'from another run, or changed' if (folder / name).exists() else 'absent'}"
        for name, checksum in listed.items()
        if sha256(folder / name) != checksum
    ]
    others = _read_ledger(folder).keys() - listed.keys() - {REPORT}
    return problems + [f"{n} is from another run" for n in sorted(others) if (folder / n).exists()]


def _ledger(folder: Path, report_name: str) -> Path:
    """Each kind of job has its own, so that a run and a validation can share a folder."""
    return folder / f"{_LEDGER}-{Path(report_name).stem}"


def _read_ledger(folder: Path, report_name: str = REPORT) -> dict[str, set[str]]:
    ledger: dict[str, set[str]] = {}
    with suppress(OSError):
        for line in _ledger(folder, report_name).read_text("utf-8", errors="replace").splitlines():
            checksum, _, name = line.partition("  ")
            if _is_inside(name):
                ledger.setdefault(name, set()).add(checksum)
    return ledger


def _as_json(report: dict[str, Any]) -> str:
    """Indented, but with one line for each input and station, which suits grep and is quick."""

    def text(value: Any) -> str:
        if value and isinstance(value, list):
            return "[\n " + ",\n ".join(map(json.dumps, value)) + "\n]"
        return json.dumps(value, indent=1, default=str)

    return "{\n" + ",\n".join(f'"{key}": {text(value)}' for key, value in report.items()) + "\n}\n"


def _is_inside(name: str) -> bool:
    path = PurePosixPath(name)
    return (
        bool(path.parts) and not path.is_absolute() and ".." not in path.parts and "\0" not in name
    )


def _written_by_us(folder: Path, report_name: str) -> dict[str, set[str]]:
    """The checksums of what coldsky has written, or was about to write, under each name."""
    known = _read_ledger(folder, report_name)
    if report := read_report(folder, report_name):
        for name, checksum in {
            **report["outputs"],
            report_name: sha256(folder / report_name),
        }.items():
            known.setdefault(name, set()).add(checksum)
    return {name: checksums for name, checksums in known.items() if _is_inside(name)}


class Outputs:
    def __init__(self, folder: Path, report_name: str) -> None:
        self.folder, self.report_name = folder, report_name
        self.ledger = _ledger(folder, report_name)
        self.cache = Cache(folder.absolute() / _CACHE)
        self.ours = _written_by_us(folder, report_name)
        self.current: dict[str, str] = {}
        """The checksum of each file that belongs to this run."""

    def own_paths(self) -> set[str]:
        """What a search for inputs must pass by."""
        top = os.path.abspath(self.folder)  # noqa: PTH100
        hidden = (_LOCK, self.ledger.name)
        return {top, *(str(Path(top, name)) for name in (*self.ours, *hidden))}

    def check_free(self, name: str) -> None:
        if name not in self.ours and os.path.lexists(self.folder / name):
            raise ColdskyError(
                f"{self.folder / name} was not written by coldsky, so it will not be replaced. "
                "Move it, or choose another --out folder."
            )

    def write(self, name: str, content: Content) -> None:
        self.check_free(name)
        path = self.folder / name

        def claim(partial: Path) -> None:
            # In the ledger before it is in place, so that a kill never leaves a file we disown.
            self.current[name] = checksum = sha256(partial) or ""
            with self.ledger.open("a", encoding="utf-8") as ledger:
                ledger.write(f"\n{checksum}  {name}\n")
                ledger.flush()
                os.fsync(ledger.fileno())
            if (found := sha256(path)) and found not in self.ours.get(name, ()):
                kept = path.with_stem(f"{path.stem}.changed-{found[:8]}")
                _once_released(path, lambda: path.replace(kept))
                log.warning("%s had been changed since coldsky wrote it, and is now %s", path, kept)
            self.ours.setdefault(name, set()).add(checksum)

        write_whole(path, content, claim)

    def has_run(self, step: str) -> bool:
        return self.cache.has(f"step-{step}")

    def reuse(self, step: str, key: str) -> Any:
        """What a step reported last time, if its key is the same and its files are intact."""
        memo = self.cache.load(f"step-{step}")
        if not memo or memo["key"] != key:
            return None
        if any(sha256(self.folder / name) != checksum for name, checksum in memo["files"].items()):
            return None
        self.current |= memo["files"]
        return memo["notes"]

    def remember(self, step: str, key: str, names: list[str], notes: object) -> None:
        files = {name: self.current[name] for name in names}
        self.cache.store(f"step-{step}", {"key": key, "files": files, "notes": notes})

    def finish(self, report: Any) -> None:
        """Remove what earlier runs wrote and this one did not, then write the report."""
        for name in self.ours.keys() - self.current.keys() - {self.report_name}:
            if sha256(path := self.folder / name) in self.ours[name]:
                _once_released(path, path.unlink)
                with suppress(OSError):
                    if path.parent != self.folder:
                        path.parent.rmdir()
        report["outputs"] = dict(sorted(self.current.items()))
        self.write(self.report_name, _as_json(report).encode())
        ledger = "".join(f"{checksum}  {name}\n" for name, checksum in self.current.items())
        write_whole(self.ledger, ledger.encode())


@contextmanager
def claimed(folder: Path, report_name: str = REPORT) -> Iterator[Outputs]:
    """The folder, for this run alone."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with locked(folder / _LOCK):
            outputs = Outputs(folder, report_name)
            outputs.check_free(report_name)
            outputs.cache.folder.mkdir(exist_ok=True)
            for leftover in (*folder.glob(f"{_PARTIAL}-*"), *folder.glob(f"*/{_PARTIAL}-*")):
                leftover.unlink()
            yield outputs
    except OSError as error:
        raise cannot_write(folder, error) from None
