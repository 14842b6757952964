"""`coldsky fetch`."""

import logging
from typing import Annotated, Any

from typer import Argument

from .. import api
from ..errors import counted
from .flags import Period, Region, option, region_of, with_fetch_flags, with_logging

log = logging.getLogger("coldsky")

Source = Annotated[
    str, Argument(metavar="SOURCE", help="tmy2, tmy3, tmyx, energyplus, surfrad, isd or asos.")
]
Mirror = Annotated[
    str | None, option("URL", "Another address for the files. Default: $COLDSKY_MIRROR.")
]
Folder = Annotated[str | None, option("DIR", "Default: $COLDSKY_CACHE, or your cache folder.")]


@with_logging
@with_fetch_flags
def fetch(
    source: Source,
    region: Region = None,
    period: Period = None,
    mirror: Mirror = None,
    folder: Folder = None,
    *,
    fetch: dict[str, Any],
) -> None:
    """Download what is lacking of a weather archive, and print its folder."""
    files = api.fetch(
        source, region=region_of(region), period=period, mirror=mirror, folder=folder, **fetch
    )
    log.info("here now: %s", counted(len(files), "file"))
    print(next(parent for parent in files[0].parents if parent.name == source))
