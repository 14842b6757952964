"""What to say of a file that holds no weather that coldsky can read."""

import re

from ..settings import Table
from .parsing.text import LONGEST_PREAMBLE, Line, Text, plain
from .sites import columns_of

_SCHEDULES = {"skytemperature", "airtemperaturelesssky", "dewpointlesssky"}
_RESULTS = (
    {"skytemperaturedepression", "skyemissivity"},
    {"skytemperaturedepression", "month"},
    {"station", "model", "sky", "biaskelvin"},
    {"station", "form", "model"},
    {"station", "month", "measured", "atlas"},
    {"station", "months", "bias", "rms"},
)


def is_own_export(text: Text) -> bool:
    first = text.head[0]
    if not re.search("sky|station", first.text):
        return False
    headings = set(map(plain, first.cells()))
    return headings <= _SCHEDULES or any(marks <= headings for marks in _RESULTS)


def is_table_of_sites(text: Text) -> bool:
    """Whether it has places and no times."""
    headings = text.find(columns_of)
    return headings is not None and not re.search(
        "time(?!.?zone)|date|valid|year|hour", text.head[headings].text, re.I
    )


def what_it_is(text: Text, table: Table) -> str:
    first = text.head[0].text.strip()
    if first.lower().startswith(("<!doctype html", "<html")):
        return "it is a web page, not data: probably a failed download. Fetch it again."
    if "HourlySkyConditions" in first:
        return (
            "it is NOAA's Local Climatological Data, whose coded sky conditions coldsky does not "
            "read. The same airport's reports are in ISD, which it does: see `coldsky fetch isd`."
        )
    unknown = "it is not TMY, EPW, NSRDB, SURFRAD, ISD, ASOS, FLUXNET or another known format"
    if (headings := _headings(text)) is None:
        return (
            f"{unknown}: it begins {first[:60]!r}. A plain table needs commas, semicolons or tabs "
            f"between its cells, and a row of headings within its first {LONGEST_PREAMBLE:,} lines."
        )
    found = ", ".join(cell[:30] for cell in headings.cells()[:20])
    known = set(map(plain, headings.cells()))
    if absent := [heading for heading in table.columns.values() if plain(heading) not in known]:
        return f"it has no column '{absent[0]}' among {found}. Give --column one of those."
    return (
        f"{unknown}. If it is a table, say which of {found} are its time and its measurements, "
        "as in --column time=HEADING --column air_temperature=HEADING."
    )


def _headings(text: Text) -> Line | None:
    """The last line of words that is as wide as the rows of numbers under it."""
    last = text.head[len(text.head) * 3 // 4]
    width = len(last.cells())
    words = [
        line
        for line in text.head
        if line.start < last.start
        and not line.text.startswith("#")
        and len(cells := line.cells(last.delimiter)) >= max(width, 2)
        and not any(re.match(r"[-+.]?\d", cell) for cell in cells)
    ]
    return words[0] if words and re.search(r"\d", last.text) else None
