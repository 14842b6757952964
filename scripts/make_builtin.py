"""Rebuild builtin:us-tmy2, and the list of places for 1978 TMY files, which have no header.

python scripts/make_builtin.py [TMY2_FOLDER]      # downloads TMY2 if no folder is given
"""

import csv
import shutil
import sys
import tempfile
from pathlib import Path

import coldsky

DATA = Path(__file__).resolve().parents[1] / "pipeline/coldsky/data"
# The 1978 set has stations that TMY2 dropped. This one's place is from its EnergyPlus conversion.
DENVER = ("23062", "DENVER", "CO", 39.76, -104.86, 1611, -7)

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as out:
        coldsky.run(sys.argv[1:] or "remote:tmy2", out, until="stations", hourly=False, strict=True)
        stations = coldsky.open_stations(out)
        if (count := stations.sizes["station"]) != 239:
            sys.exit(f"TMY2 has 239 stations, not {count}")
        shutil.copyfile(Path(out, "stations.nc"), DATA / "us-tmy2.nc")
    table = stations[["state", "utc_offset"]].to_dataframe().reset_index().round(4)
    columns = ["station", "name", "state", "lat", "lon", "elevation", "utc_offset"]
    with (DATA / "wban.csv").open("w", newline="") as file:
        rows = [*table[columns].itertuples(index=False), DENVER]
        csv.writer(file, lineterminator="\n").writerows(sorted(rows))
