"""Rebuild the built-in atlases, and the list of places for 1978 TMY files, which have no header.

    python scripts/make_builtin.py DATA

DATA holds tmy2/, tmy3/ and world/, in which the CWEC and SWERA files have the names that the
EnergyPlus site gives them. Without DATA, TMY2 is downloaded and only builtin:us-tmy2 is rebuilt.
"""

import csv
import shutil
import sys
import tempfile
from pathlib import Path
from typing import Any

import coldsky
from coldsky import netcdf
from coldsky.grid.build import without_values
from coldsky.grid.fitted import fit_file
from coldsky.grid.network import read_network

ROOT = Path(__file__).resolve().parents[1]
# The 1978 set has stations that TMY2 dropped. This one's place is from its EnergyPlus conversion.
DENVER = ("23062", "DENVER", "CO", 39.76, -104.86, 1611, -7)
CARIBBEAN = ("BLZ", "CUB", "GTM", "HND", "NIC", "SLV")


def build(name: str, inputs: list[str | Path], files: int, **settings: Any) -> None:
    """Keep a run's stations.nc, and its grid.nc without the values."""
    with tempfile.TemporaryDirectory() as out:
        report = coldsky.run(inputs, out, until="stations", hourly=False, strict=True, **settings)
        if len(report["inputs"]) != files:
            sys.exit(f"{name} is made of {files} files, not {len(report['inputs'])}")
        shutil.copyfile(Path(out, "stations.nc"), netcdf.locate(name))
    fit = without_values(*read_network(name))
    netcdf.write_table(fit_file(netcdf.locate(name)), *fit)


def build_north_america(data: Path) -> None:
    # Where an airport has both, the later input replaces the earlier: the larger family is kept.
    patterns = ["CAN_*_CWEC2016", "CAN_*_CWEC", *(f"{country}_*_SWERA" for country in CARIBBEAN)]
    abroad = [file for name in patterns for file in sorted(data.glob(f"world/**/{name}.epw"))]
    corrections = ROOT / "workflows/us-tmy3.toml"
    build(
        netcdf.NORTH_AMERICA,
        [corrections, data / "tmy2", data / "tmy3", *abroad],
        files=1383,
        model="calibrated",
        title="TMY2, TMY3, CWEC, SWERA",
    )


def list_places() -> None:
    table = coldsky.open_stations()[["state", "utc_offset"]].to_dataframe().reset_index().round(4)
    columns = ["station", "name", "state", "lat", "lon", "elevation", "utc_offset"]
    with (ROOT / "pipeline/coldsky/data/wban.csv").open("w", newline="") as file:
        rows = [*table[columns].itertuples(index=False), DENVER]
        csv.writer(file, lineterminator="\n").writerows(sorted(rows))


if __name__ == "__main__":
    data = Path(sys.argv[1]) if sys.argv[1:] else None
    build(netcdf.BUILTIN, [data / "tmy2" if data else "remote:tmy2"], files=239)
    list_places()
    if data:
        build_north_america(data)
    else:
        print("builtin:north-america is as it was. To rebuild it, name the folder of its files.")
