"""What a user would write instead of coldsky. Each job is run as a whole process.

    python benchmarks/peers.py tmy2|tmy3|epw FOLDER OUT.nc  # pvlib and pandas, in two processes
    python benchmarks/peers.py grid RUN_FOLDER OUT.nc       # PyKrige, on that run's cells

The station peers compute two monthly variables, and the grid peer one. coldsky computes them all.
"""

import io
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr


def monthly_sky(weather, month, hour):
    dew = np.minimum(weather.dew, weather.air).clip(lower=-38.4) / 100
    clear = 0.711 + 0.56 * dew + 0.73 * dew**2 + 0.013 * np.cos(2 * np.pi * hour / 24)
    clear += 0.00012 * (weather.pressure - 1000)
    height = weather.ceiling.replace({77777: 2000, 88888: 8000})
    height = height.where(height.between(0, 12999))
    height = height.fillna(height.shift(1)).fillna(height.shift(-1)).fillna(2000)
    thin = (weather.total - weather.opaque).clip(lower=0)
    amount = (weather.opaque * np.exp(-height / 8200) + 0.4 * thin * np.exp(-8000 / 8200)) / 10
    sky = (clear + (1 - clear) * amount) ** 0.25 * (weather.air + 273.15) - 273.15
    hours = pd.DataFrame({"depression": weather.air - sky, "cool": 100.0 * (sky < 16)})
    return hours.groupby(np.asarray(month)).mean()


NAMES = ["air", "dew", "pressure", "total", "opaque", "ceiling"]


def tmy3(path):
    from pvlib.iotools import read_tmy3

    data, _ = read_tmy3(path, encoding="latin-1")
    columns = [
        "temp_air",
        "temp_dew",
        "pressure",
        "TotCld (tenths)",
        "OpqCld (tenths)",
        "CeilHgt (m)",
    ]
    weather = data[columns].set_axis(NAMES, axis=1).reset_index(drop=True)
    return monthly_sky(
        weather, data["Date (MM/DD/YYYY)"].str[:2].astype(int), data.index.hour.values
    )


def tmy2(path):
    from pvlib.iotools import tmy

    # pvlib splits the header on blanks, and so fails on a city such as SAN ANTONIO.
    if not hasattr(tmy, "parse_header"):
        tmy.parse_header = tmy._parsemeta_tmy2
        tmy._parsemeta_tmy2 = lambda names, line: tmy.parse_header(
            names, f"{line[:7]}CITY{line[29:]}"
        )
    data, _ = tmy.read_tmy2(path)
    columns = ["DryBulb", "DewPoint", "Pressure", "TotCld", "OpqCld", "CeilHgt"]
    weather = data[columns].set_axis(NAMES, axis=1).reset_index(drop=True) / [10, 10, 1, 1, 1, 1]
    return monthly_sky(weather, data.month, data.hour.values)


def epw(path):
    from pvlib.iotools import read_epw

    # pvlib fails on a file whose last row has commas to spare.
    text = path.read_text(encoding="latin-1").rstrip(",\n")
    data, _ = read_epw(io.StringIO(text))
    columns = [
        "temp_air",
        "temp_dew",
        "atmospheric_pressure",
        "total_sky_cover",
        "opaque_sky_cover",
        "ceiling_height",
    ]
    weather = data[columns].set_axis(NAMES, axis=1).reset_index(drop=True) / [1, 1, 100, 1, 1, 1]
    return monthly_sky(weather, data.month, data.hour.values)


def stations(reader, folder, out):
    files = sorted(filter(Path.is_file, Path(folder).rglob("*")))
    with ProcessPoolExecutor(2) as pool:
        tables = list(pool.map(reader, files, chunksize=8))
    table = pd.concat(tables, keys=[file.name for file in files], names=["station", "month"])
    table.to_xarray().to_netcdf(out)


def grid(folder, out):
    from pykrige.ok import OrdinaryKriging

    points = xr.load_dataset(Path(folder, "stations.nc"))
    points = points.isel(
        station=(points.lat > 24) & (points.lat < 50) & (abs(points.lon + 96) < 30)
    )
    with xr.open_dataset(Path(folder, "grid.nc")) as cells:
        cells = cells.elevation.stack(cell=["lat", "lon"]).dropna("cell")
    months = []
    for values in points.sky_temperature_depression.T:
        kriging = OrdinaryKriging(
            points.lon.values,
            points.lat.values,
            values.values,
            "exponential",
            coordinates_type="geographic",
        )
        months.append(kriging.execute("points", cells.lon.values, cells.lat.values))
    xr.DataArray(np.array(months), dims=("month", "statistic", "cell")).to_netcdf(out)


if __name__ == "__main__":
    job, source, target = sys.argv[1:]
    grid(source, target) if job == "grid" else stations(
        {"tmy2": tmy2, "tmy3": tmy3, "epw": epw}[job], source, target
    )
