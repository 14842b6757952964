"""Invented stations in and around Poland, whose true climate, noise and offsets are known."""

import json

import numpy as np
import pytest
import xarray as xr
from pytest import approx

import coldsky
import pool_scores
from coldsky.grid import pooling
from coldsky.grid.fields import points_at
from weather_files import DEPRESSION

COARSE = {"region": [10, 44, 32, 58], "resolution": 0.5}


def climate(lat, lon):
    return 10 + 0.3 * (lon - 19) + np.sin(lat)


def scattered(count, seed, west=15, east=23):
    random = np.random.default_rng(seed)
    return random.uniform(49.5, 54, count), random.uniform(west, east, count)


def source(kind, places, noise, offset=0):
    lat, lon = places
    random = np.random.default_rng(list(kind.encode()))
    values = climate(lat, lon)[:, None] + offset + random.normal(0, noise, (len(lat), 12))
    stations = coldsky.open_stations().isel(station=np.arange(len(lat)))
    stations = stations.assign_coords(
        station=[f"{kind}{i}" for i in range(len(lat))],
        lat=("station", lat),
        lon=("station", lon),
        elevation=("station", np.full(len(lat), 100.0)),
    )
    kinds = ("station", [kind] * len(lat))
    return stations.assign({DEPRESSION: (("station", "month"), values), "source_kind": kinds})


def pooled(*sources, **settings):
    grid = coldsky.make_grid(xr.concat(sources, "station"), **COARSE | settings)
    described = {kind.split(",")[0]: about for kind, about in json.loads(grid.sources).items()}
    return grid, described


def error(grid):
    inside = grid.sel(lat=slice(50, 53.5), lon=slice(16, 22))
    return inside[DEPRESSION] - climate(inside.lat, inside.lon)


def test_each_kinds_noise_and_offset_are_found_and_the_map_is_the_steadier_kinds():
    steady, noisy = source("a", scattered(25, 1), 0.3), source("b", scattered(80, 2), 0.9, 2)
    grid, sources = pooled(steady, noisy)
    assert sources["a"]["reference"] and not sources["b"]["reference"]
    assert sources["b"]["offset"] == approx(2, abs=0.2) and sources["a"]["offset"] == 0
    assert sources["b"]["relative_noise"] == approx(3, rel=0.25)
    assert abs(error(grid).mean()) < 0.1
    assert (error(grid) ** 2).mean() < (error(pooled(steady)[0]) ** 2).mean()


def test_kinds_with_a_region_each_leave_no_step_and_neither_is_the_reference():
    west = source("a", scattered(40, 1, 8, 19), 0.3, -1.5)
    grid, sources = pooled(west, source("b", scattered(40, 2, 19, 30), 0.3, 1.5))
    assert not any(about["reference"] for about in sources.values())
    assert sources["b"]["offset"] - sources["a"]["offset"] == approx(3, abs=0.5)
    assert abs(error(grid).mean(["month", "lat"])).max() < 0.4


def test_a_second_copy_of_every_file_is_no_second_witness():
    once = source("a", scattered(30, 1), 0.6)
    again = once.assign_coords(station=once.station + "-2", lat=once.lat + 0.01)
    (single, alone), (double, twice) = pooled(once), pooled(once, again)
    assert twice["a"]["rmse"] == approx(alone["a"]["rmse"], abs=0.01)
    assert abs(error(double) - error(single)).max() < 0.02


def test_copies_do_not_make_up_the_stations_that_a_grid_needs():
    once = source("a", scattered(4, 1), 0.6)
    with pytest.raises(coldsky.ColdskyError, match=r"not 4\. The others only repeat"):
        pooled(once, once.assign_coords(station=once.station + "-2"))


def test_two_files_for_one_airport_are_found_to_share_their_noise():
    first = source("a", scattered(40, 1), 0.6)
    own_noise = np.random.default_rng(0).normal(0, 0.3, (40, 12))
    second = first.assign_coords(station=first.station + "-2", lat=first.lat + 0.01)
    grid, sources = pooled(first, second.assign({DEPRESSION: second[DEPRESSION] + own_noise}))
    assert json.loads(grid.covariances)[DEPRESSION]["shared"] == approx(0.36 / 0.405, abs=0.1)
    assert sources["a"]["rmse"] > 0.6  # with its twin left in, a file is predicted within 0.3


def test_rare_kinds_are_one_kind():
    labels = np.array(["b"] * 5 + ["a"] * 9 + ["c", "d", "d"])
    kinds = pooling.kinds_among(labels)
    assert kinds == ("a", "b", "other")
    assert pooling.kind_numbers(labels, kinds).tolist() == [1] * 5 + [0] * 9 + [2] * 3


def test_a_site_does_not_sprawl_along_a_row_of_stations_or_up_a_mountain():
    lat, heights = 50 + 0.06 * np.arange(12), np.array([0] * 11 + [900])
    sites = pooling.site_numbers(points_at(lat, np.full(12, 20), heights))
    assert sites.tolist() == [0, 0, 2, 2, 4, 4, 6, 6, 8, 8, 10, 11]


@pytest.fixture(scope="module")
def poland():
    return source("a", scattered(50, 1), 0.2)


def test_a_slope_is_not_followed_far_beyond_the_last_station(poland):
    row = pooled(poland, max_distance=700)[0].sel(lat=52.25, lon=[22.25, 27.25, 31.25])
    near, far, further = row[DEPRESSION].mean("month").values
    assert near == approx(climate(52.25, 22.25), abs=0.2)
    assert near < far < near + 0.7  # the slope would add 1.5
    assert further == approx(far, abs=0.1)
    assert (row[f"{DEPRESSION}_uncertainty"].diff("lon") > 0.2).all()


def test_the_mask_follows_the_uncertainty_unless_a_distance_is_given(poland):
    def eastern_edge(stations, **settings):
        row = pooled(stations, **settings)[0].elevation.sel(lat=52.25)
        assert row.sel(lon=slice(15, 23)).notnull().all()
        return float(row.dropna("lon").lon.max())

    # The same climate through more noise: distance adds less to an error that is large anyway.
    noisy = source("a", scattered(50, 1), 2)
    assert 23 < eastern_edge(poland) < eastern_edge(noisy) - 1
    assert eastern_edge(poland, max_distance=400) == eastern_edge(noisy) == 27.75


def test_a_region_that_is_masked_whole_names_the_remedy(poland):
    with pytest.raises(coldsky.ColdskyError, match=r"too far from Latvia.*max_distance"):
        pooled(poland, region="Latvia")


def test_the_built_in_pool_predicts_tmy2s_sites_better_than_tmy2_alone():
    for by_method in pool_scores.scores().values():
        assert by_method["pooled"] < by_method["TMY2 alone"]
