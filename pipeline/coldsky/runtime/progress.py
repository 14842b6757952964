"""A bar on a terminal, and an occasional log line anywhere else."""

import logging
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_SECONDS_BETWEEN_LINES = 30

log = logging.getLogger("coldsky")


@contextmanager
def progress(label: str, total: int) -> Iterator[Callable[[], None]]:
    """Gives a function to call as each of `total` tasks ends."""
    if total > 1 and sys.stderr.isatty() and log.isEnabledFor(logging.INFO):
        from rich.console import Console
        from rich.progress import Progress

        with Progress(console=Console(stderr=True), transient=True) as bar:
            task = bar.add_task(label, total=total)
            yield lambda: bar.advance(task)
        return
    done, last = 0, time.monotonic()

    def advance() -> None:
        nonlocal done, last
        done += 1
        due = time.monotonic() - last > _SECONDS_BETWEEN_LINES
        last = time.monotonic() if due else last
        log.log(logging.INFO if due else logging.DEBUG, "%s: %d of %d tasks", label, done, total)

    yield advance
