"""The stations of NOAA's SURFRAD network, and the names of their daily files."""

import re

SURFRAD_FILE = re.compile(r"(?P<code>[a-z]{3})(?P<year>\d\d)(?P<day>\d{3})\.dat(\.gz)?", re.I)
STATIONS = {
    "bon": "Bondville",
    "dra": "Desert Rock",
    "fpk": "Fort Peck",
    "gwn": "Goodwin Creek",
    "psu": "Penn State",
    "sxf": "Sioux Falls",
    "tbl": "Table Mountain",
    "slv": "Alamosa",
}
