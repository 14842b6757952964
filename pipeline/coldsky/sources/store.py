"""Puts downloads into a folder, and says what is still lacking."""

from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from ..errors import counted
from ..runtime.outputs import cannot_write, write_whole
from ..runtime.progress import progress
from .downloads import Absent, Damaged, Files, GaveUp, Problem, Request, Server, download

WITHOUT_A_NETWORK = (
    "If you have the files, name their folder, as in `coldsky run WORKFLOW.toml FOLDER`. "
    "Otherwise check the network, or give a mirror."
)
_FAILURES_SHOWN = 10


class Shortfall(NamedTuple):
    notes: list[str]
    """Of files that the server lacks, or whose copy there is damaged."""
    failure: str | None
    """Why the download is unfinished."""


def download_into(
    server: Server, requests: Sequence[Request], folder: Path, fixed_set: bool = False
) -> Shortfall:
    """In a `fixed_set` every file is known to exist, so one that does not is a failure."""
    lacking: dict[tuple[str, str], list[str]] = defaultdict(list)
    failures, gave_up = [], None
    try:
        with progress("fetching", len(requests)) as advance:
            for request, outcome in download(server, requests):
                if not isinstance(outcome, Problem):
                    _keep(outcome, folder)
                elif isinstance(outcome, Absent | Damaged) and not fixed_set:
                    state = "not" if isinstance(outcome, Absent) else "damaged"
                    lacking[request.noun, state].append(f"{request.label}: {outcome}")
                else:
                    failures.append(f"{request.label}: {outcome}")
                advance()
    except GaveUp as error:
        gave_up = str(error)
    notes = [
        f"{counted(len(lines), noun)} {state} on the server, the first being {min(lines)}"
        for (noun, state), lines in sorted(lacking.items())
    ]
    return Shortfall(notes, gave_up or _listed(sorted(failures)))


def _listed(failures: list[str]) -> str | None:
    if not failures:
        return None
    problem = f"{counted(len(failures), 'file')} could not be fetched. Run again to get the rest:"
    more = ["…"] if len(failures) > _FAILURES_SHOWN else []
    return "\n  ".join([problem, *failures[:_FAILURES_SHOWN], *more])


def _keep(files: Files, folder: Path) -> None:
    """A file that has not changed keeps its time stamp, by which a run knows it has read it."""
    for name, content in files.items():
        path = folder / name
        try:
            if content is None:
                path.unlink(missing_ok=True)
            elif not path.is_file() or path.read_bytes() != content:
                write_whole(path, content)
        except OSError as error:
            raise cannot_write(path, error) from None
