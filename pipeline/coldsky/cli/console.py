"""What the commands print: results to standard output, and everything else to standard error."""

import logging
import sys
import time
from collections.abc import Sequence
from typing import Any


class _Lines(logging.Handler):
    """Time-stamped lines for a log file, and bare ones for a person."""

    def emit(self, record: logging.LogRecord) -> None:
        kind = f"{record.levelname.lower()}: " if record.levelno >= logging.WARNING else ""
        stamp = "" if sys.stderr.isatty() else time.strftime("%Y-%m-%dT%H:%M:%S%z ")
        for line in (kind + self.format(record)).split("\n"):
            print(stamp + printable(line), file=sys.stderr)


def start_logging(quiet: bool = False, verbose: bool = False) -> None:
    log = logging.getLogger("coldsky")
    log.handlers, log.propagate = [_Lines()], False
    log.setLevel(logging.DEBUG if verbose else logging.WARNING if quiet else logging.INFO)


def printable(text: str) -> str:
    """Without the control characters by which a file's name could drive the terminal."""
    return "".join(c if c.isprintable() else "?" for c in text)


def print_table(rows: Sequence[Sequence[Any]], left: int = 1) -> None:
    """The first row is the headings. The first `left` columns are text, and the rest figures."""
    cells = [[printable(str(cell)) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    for row in cells:
        padded = (
            c.ljust(w) if i < left else c.rjust(w)
            for i, (c, w) in enumerate(zip(row, widths, strict=True))
        )
        print("  ".join(padded).rstrip())


def figure(value: float | None, decimals: int = 1) -> str:
    return "-" if value is None or value != value else f"{value:.{decimals}f}"
