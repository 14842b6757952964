import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely
import xarray as xr
from pytest import approx

from weather_files import DEPRESSION

PLACES = [(39.74, -104.99), (32.6, -83.6), (39.4, -118.6), (44.4, -97.9)]


@pytest.fixture(scope="module")
def july(published):
    return xr.load_dataset(published / "grid.nc").sel(month=7)


@pytest.mark.parametrize("name", [DEPRESSION, "cool_sky_percent_uncertainty"])
def test_geotiff(published, july, name):
    with rasterio.open(published / f"gis/{name}.tif") as raster:
        assert (raster.crs.to_epsg(), raster.count, raster.descriptions[6]) == (4326, 12, "July")
        assert (
            raster.tags(ns="IMAGE_STRUCTURE")["LAYOUT"] == "COG"
            and raster.tags()["model"] == "martin-berdahl"
        )
        for lat, lon in PLACES:
            assert next(raster.sample([(lon, lat)], 7))[0] == july[name].sel(
                lat=lat, lon=lon, method="nearest"
            )
        assert np.isnan(next(raster.sample([(-90, 26)], 7))[0])


def test_geopackage(published, july):
    stations, lines, bands = (
        gpd.read_file(published / "gis/atlas.gpkg", layer=n)
        for n in ("stations", "contours", "bands")
    )
    assert bands.crs.to_epsg() == 4326 and bands.is_valid.all()
    for lat, lon in PLACES:
        (band,) = bands[bands.contains(shapely.Point(lon, lat))].itertuples()
        value = july[DEPRESSION].sel(lat=lat, lon=lon, method="nearest")
        assert not value < band.lower and not value > band.upper
    lon, lat = (
        xr.DataArray(v) for v in shapely.get_coordinates(lines[lines.level == 10].geometry).T
    )
    assert july[DEPRESSION].sel(lat=lat, lon=lon, method="nearest").median() == approx(10, abs=0.05)
    (miami,) = stations[(stations.station == "12839") & (stations.month == 7)].itertuples()
    assert (miami.geometry.x, miami.geometry.y, miami.sky_temperature_depression) == approx(
        (-80.27, 25.8, 6.24), abs=0.01
    )


def test_tables(published, july):
    stations = pd.read_csv(published / "stations.csv", dtype={"station": str}).set_index(
        ["station", "month"]
    )
    assert len(stations) == 239 * 12 and stations.name["23160", 1].startswith("'=Tucson")
    states = pd.read_csv(published / "states.csv").set_index(["name", "month"])
    assert len(states) == 49 * 12 and states.percent_covered.min() > 99
    colorado = july.sel(lat=slice(37, 41), lon=slice(-109.05, -102.05))
    expected = colorado.weighted(np.cos(np.radians(colorado.lat))).mean()
    assert states[DEPRESSION]["Colorado", 7] == approx(float(expected[DEPRESSION]), abs=0.03)
