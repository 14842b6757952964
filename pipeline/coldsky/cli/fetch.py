"""`coldsky fetch`."""

import logging
from typing import Annotated

from typer import Argument

from .. import api
from .flags import option, with_logging

log = logging.getLogger("coldsky")

Codes = Annotated[
    list[str] | None,
    option("CODE", "A SURFRAD station; may be repeated. Default: the seven.", "--station"),
]
Start = Annotated[str | None, option("YYYY-MM-DD", "The first SURFRAD day.")]
End = Annotated[str | None, option("YYYY-MM-DD", "The last. Default: yesterday.")]
Mirror = Annotated[
    str | None, option("URL", "Another address for the files. Default: $COLDSKY_MIRROR.")
]
Folder = Annotated[str | None, option("DIR", "Default: $COLDSKY_CACHE, or your cache folder.")]


@with_logging
def fetch(
    source: Annotated[str, Argument(metavar="tmy2|tmy3|surfrad")],
    stations: Codes = None,
    start: Start = None,
    end: End = None,
    mirror: Mirror = None,
    folder: Folder = None,
) -> None:
    """Download what is lacking of a weather archive, and print its folder."""
    codes = [code for given in stations or () for code in given.split(",")]
    files = api.fetch(source, stations=codes, start=start, end=end, mirror=mirror, folder=folder)
    log.info("%d files are here", len(files))
    if files:
        print(next(parent for parent in files[0].parents if parent.name == source))
