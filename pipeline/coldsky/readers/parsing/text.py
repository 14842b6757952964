"""Bytes to text, however the file was saved, and the tally of what could not be read."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Container, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from ...errors import ColdskyError
from ...record import Finding

MAX_LINE_BYTES = 100_000
HEAD_LINES = 40
DAMAGE_TOLERATED = 0.05
"""A file with a larger share of unreadable rows is not in the format that it seems to be in."""

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_BARE_RETURN = re.compile(rb"\r[^\n]")
_FILLED_LINE = re.compile(rb'^[ \t,;|"]*+[^\r\n].*', re.MULTILINE)


class Line(NamedTuple):
    text: str
    start: int
    end: int

    @property
    def delimiter(self) -> str:
        # A semicolon or tab outranks the comma, which may be a decimal mark or part of a name.
        bare = re.sub(r'"[^"]*"', "", self.text)
        other = max(";\t|", key=bare.count)
        return other if bare.count(other) * 2 > bare.count(",") else ","

    def cells(self, delimiter: str | None = None) -> list[str]:
        """The line's cells, without padding or trailing blanks."""
        return trimmed(split(self.text, delimiter or self.delimiter))


def split(line: str, delimiter: str) -> list[str]:
    if '"' not in line:
        return line.split(delimiter)
    return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))


def trimmed(cells: list[str]) -> list[str]:
    cells = [cell.strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def plain(heading: str) -> str:
    """A heading without its letter case, spacing and punctuation."""
    return re.sub(r"[\W_]+", "", heading.lower())


@dataclass
class Text:
    name: str
    data: bytes
    """UTF-8, with lines ending in LF or CRLF."""
    head: list[Line]
    """The first lines that hold anything."""
    spare: Container[str] = ()
    """Variables that a reader may skip, if cloud and GHI are complete without them."""
    counts: Counter[str] = field(default_factory=Counter)
    findings: list[Finding] = field(default_factory=list)

    def note(self, kind: str, text: str) -> None:
        self.findings.append(Finding(kind, text))

    def find(self, matches: Callable[[Line], object]) -> int | None:
        """The index in `head` of the first line that matches."""
        return next((i for i, line in enumerate(self.head) if matches(line)), None)

    def lines(self, start: int) -> Iterator[str]:
        """Each line from a byte offset onward, without its ending."""
        stream = io.BytesIO(self.data)
        stream.seek(start)
        return (line.rstrip("\n") for line in io.TextIOWrapper(stream, "utf-8", "replace"))

    def line_number(self, offset: int) -> int:
        return self.data.count(b"\n", 0, offset) + 1

    def damaged(self, what: str, count: int, total: int, problem: str) -> None:
        """Tally what is unreadable, and refuse the file if that is too much of it."""
        if count > max(DAMAGE_TOLERATED * total, 1) or count == total:
            raise ColdskyError(
                f"{problem} ({count} of {total} rows). Mend it, or get a fresh copy of the file."
            )
        self.counts[what] += count
        self.note(what, f"{problem}; {count} of {total} left out")


def decode(name: str, data: bytes) -> Text:
    if b"\0" in data[:64] or not data.isascii():
        data = as_unicode(data).encode()
    if _BARE_RETURN.search(data, 0, MAX_LINE_BYTES):  # rewriting every CRLF file would be slow
        data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if data.endswith((b"\0", b"\x1a")):
        data = data.rstrip(b"\0\x1a")
    if b"\0" in data[:4096]:
        raise ColdskyError("it is not a text file. Save it as CSV, or as the format it came in.")
    step = MAX_LINE_BYTES // 2
    for start in range(0, len(data) - step, step):
        if data.find(b"\n", start, start + step) < 0:
            line_start = data.rfind(b"\n", 0, start) + 1
            line_end = data.find(b"\n", start)
            if (len(data) if line_end < 0 else line_end) - line_start > MAX_LINE_BYTES:
                raise ColdskyError(
                    f"a line is longer than the limit of {MAX_LINE_BYTES:,} bytes. "
                    "Weather files have one line for each time step."
                )
    matches = _FILLED_LINE.finditer(data, 0, 4 * MAX_LINE_BYTES)
    head = [
        Line(match[0].decode(errors="replace").replace("\r", ""), match.start(), match.end() + 1)
        for _, match in zip(range(HEAD_LINES), matches, strict=False)
    ]
    if not head:
        raise ColdskyError("it is empty. Get a fresh copy of the file.")
    return Text(name, data, head)


def as_unicode(data: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return data.decode(encoding, errors="replace").lstrip("\ufeff")
    for encoding, high_bytes in (("utf-16-le", data[1:64:2]), ("utf-16-be", data[0:64:2])):
        if high_bytes.count(0) > 24:
            return data.decode(encoding, errors="replace")
    try:
        # An incremental decoder forgives a file that was cut in the middle of a character.
        return codecs.getincrementaldecoder("utf-8")().decode(data)
    except UnicodeDecodeError:
        return data.decode("cp1252", errors="replace")


def header_number(cell: str, what: str) -> float:
    try:
        return float(cell.replace(",", ".").replace("−", "-"))
    except ValueError:
        raise ColdskyError(
            f"the header gives the {what} as '{cell[:40]}', which is not a number. Mend the header."
        ) from None
