"""Large inputs made from real files, for timing only. Their contents are not real stations."""

import csv
from datetime import date, timedelta
from pathlib import Path

import numpy as np


def tenfold_tmy3(real: Path, folder: Path) -> Path:
    """Ten copies of each station, with new ids, moved by up to half a degree. About 17 GB."""
    folder.mkdir(exist_ok=True)
    random = np.random.default_rng(0)
    for file in sorted(real.iterdir()):
        header, body = file.read_bytes().split(b"\n", 1)
        identifier, _, state, zone, lat, lon, elevation = next(csv.reader([header.decode()]))
        for copy in range(10):
            north, east = random.uniform(-0.5, 0.5, 2) + np.array([lat, lon], float)
            line = (
                f"S{copy}{identifier},SYNTHETIC,{state},{zone},{north:.3f},{east:.3f},{elevation}"
            )
            (folder / f"synthetic-{copy}-{file.name}").write_bytes(f"{line}\r\n".encode() + body)
    return folder


def surfrad_years(real_day: Path, folder: Path, years: int) -> Path:
    """One real day of minutes, repeated under every date."""
    folder.mkdir(exist_ok=True)
    name, place, *rows = real_day.read_text().splitlines()
    for day in (date(2010, 1, 1) + timedelta(n) for n in range(365 * years)):
        stamp = f" {day.year} {day:%j} {day.month:2} {day.day:2}"
        lines = [name, place, *(stamp + row[15:] for row in rows), ""]
        (folder / f"bon{day:%y%j}.dat").write_text("\n".join(lines))
    return folder
