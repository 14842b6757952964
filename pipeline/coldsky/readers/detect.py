"""Tells a file's format from its content, and reads it."""

from collections.abc import Container, Iterator, Sequence
from dataclasses import replace
from fnmatch import fnmatch

from ..errors import ColdskyError
from ..record import Record
from ..settings import Table
from ..sources.files import base_name
from . import epw, nsrdb, surfrad, table, tmy2, tmy3, tmy1978
from .parsing.text import Text, decode

# A reader has `find(text)`, the index in `text.head` of the line that marks its format or None,
# and `read(text, index)`.
SELF_DESCRIBING = (tmy3, tmy2, epw, nsrdb, surfrad)
DESCRIBED = ("table", "tmy1978")
"""The formats whose files the user describes."""


class UnknownFormat(ColdskyError):
    """The file is in none of the formats, as opposed to a damaged file in one of them."""


def read_records(
    label: str, data: bytes, tables: Sequence[Table] = (), spare: Container[str] = ()
) -> Iterator[Record]:
    """A file's samples. A file may give several records: of many stations, or of a long time."""
    yield read_record(label, data, tables, spare)


def read_record(
    label: str, data: bytes, tables: Sequence[Table] = (), spare: Container[str] = ()
) -> Record:
    """A file's samples, in our units and on our clock, not yet checked or averaged."""
    path = label.replace("\\", "/")
    try:
        text = decode(base_name(path), data)
    except ColdskyError as error:
        raise UnknownFormat(str(error)) from None
    text.spare = spare
    for reader in SELF_DESCRIBING:
        if (index := reader.find(text)) is not None:
            return reader.read(text, index)
    description = describe(path, tables)
    if (index := tmy1978.find(text)) is not None:
        return tmy1978.read(text, index, description)
    if (index := table.find(text, description)) is not None:
        return table.read(text, index, description)
    raise UnknownFormat(_what_it_is(text))


def describe(path: str, tables: Sequence[Table]) -> Table:
    """All the descriptions whose pattern fits the file, the later overriding the earlier."""
    merged = default = Table()
    for entry in tables:
        if fnmatch(path, entry.files) or fnmatch(path, f"*/{entry.files}"):
            given = {k: v for k, v in vars(entry).items() if v != getattr(default, k)}
            for key in ("columns", "units"):
                given[key] = getattr(merged, key) | getattr(entry, key)
            merged = replace(merged, **given)
    return merged


def _what_it_is(text: Text) -> str:
    first = text.head[0].text.strip()
    if first.lower().startswith(("<!doctype html", "<html")):
        return "it is a web page, not data: probably a failed download. Fetch it again."
    return (
        f"it is not TMY, TMY2, TMY3, EPW, NSRDB or SURFRAD data: it begins {first[:60]!r}. "
        "If it is a table, name its columns, as in --column time=HEADING "
        "--column air_temperature=HEADING."
    )
