"""Rebuild maps/ from the raw archives, and print the figures that its README quotes.

python scripts/publish_maps.py [DATA]      # DATA holds tmy2/ and tmy3/, else they download
"""

import logging
import shutil
import sys
import tempfile
from pathlib import Path

import matplotlib
import numpy as np
import xarray as xr
from PIL import Image

import coldsky
from coldsky.geography.sphere import distance

ROOT = Path(__file__).resolve().parents[1]
MAPS = ROOT / "maps"
DEPRESSION = "sky_temperature_depression"
LEVELS = {DEPRESSION: list(range(6, 25, 2))}  # one scale for both archives
PICTURES = {
    "tmy2": [
        f"{DEPRESSION}-07",
        f"{DEPRESSION}-sheet",
        "cool_sky_percent-sheet",
        "night_cooling_energy-sheet",
    ],
    "tmy3": [f"{DEPRESSION}-sheet", "cool_sky_percent-sheet"],
}


def keep_picture(source, name):
    """With a palette, which a banded map hardly exceeds, it is a third of the size."""
    image = Image.open(source).convert("RGB")
    image.quantize(256, dither=Image.Dither.NONE).save(MAPS / name, optimize=True)


def difference_map(scratch):
    old, new = (xr.load_dataset(scratch / kind / "grid.nc") for kind in PICTURES)
    change = new.assign({DEPRESSION: new[DEPRESSION] - old[DEPRESSION]})
    change.attrs |= {
        "source": "NREL TMY3 less TMY2",
        "cross_validation": "{}",
        "highest_station": old.highest_station,
    }
    title, levels = "Depression in TMY3 less that in TMY2", np.arange(-2.5, 2.6, 0.5)
    coldsky.plot_map(change, levels=levels, colours="vik_r", title=title).figure.savefig(
        scratch / "d.png"
    )
    keep_picture(scratch / "d.png", "tmy3-less-tmy2.png")
    heights = {
        "all": True,
        "under 500 m": old.elevation < 500,
        "over 2,000 m": old.elevation > 2000,
    }
    for name, cells in heights.items():
        mean = change[DEPRESSION].where(cells).weighted(np.cos(np.radians(new.lat))).mean()
        print(f"TMY3 less TMY2, {name}: {mean:+.2f} K")


def explain_difference(scratch):
    """The two archives at the sites that they share, by the year of TMY3's month."""
    old, new = (coldsky.open_stations(scratch / kind) for kind in PICTURES)
    old = old.isel(station=(old.lat > 24) & (old.lat < 50))
    print(f"stations above 2,000 m: {[int((s.elevation > 2000).sum()) for s in (old, new)]}")
    places = zip(old.lat.values, old.lon.values, strict=True)
    apart = np.array([distance(new.lat.values, new.lon.values, *place) for place in places])
    shared = apart.min(axis=1) < 10
    twins = apart.argmin(axis=1)[shared]
    mid_months = coldsky.open_hourly(scratch / "tmy3").time[:, 360::730].compute()
    year = mid_months.dt.year.values[twins]
    for era, months in (("to 1996", year <= 1996), ("from 1997", year > 1996)):
        changes = (
            f"{name} {(new[name].values[twins] - old[name].values[shared])[months].mean():+.3f}"
            for name in (DEPRESSION, "daytime_cover", "dew_point")
        )
        print(f"{shared.sum()} shared sites, {months.sum()} months {era}: {', '.join(changes)}")


if __name__ == "__main__":
    matplotlib.use("agg")
    logging.basicConfig(format="%(message)s")
    logging.getLogger("coldsky").setLevel(logging.INFO)
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        for kind, pictures in PICTURES.items():
            inputs = [
                ROOT / f"workflows/us-{kind}.toml",
                *(Path(data, kind) for data in sys.argv[1:]),
            ]
            maps = {
                "variables": sorted({name.split("-")[0] for name in pictures}),
                "levels": LEVELS,
            }
            exports = ["pdf", "page"] if kind == "tmy2" else []
            coldsky.run(inputs, scratch / kind, strict=True, maps=maps, exports=exports)
            for name in pictures:
                keep_picture(scratch / kind / f"maps/{name}.png", f"{kind}-{name}.png")
        for name in ("atlas.pdf", "atlas.html", "grid.nc", "stations.nc"):
            shutil.copyfile(scratch / "tmy2" / name, MAPS / name)
        difference_map(scratch)
        explain_difference(scratch)
