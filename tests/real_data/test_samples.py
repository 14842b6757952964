"""Files as their users have them, and measured skies."""

import numpy as np
import pytest
from pytest import approx

import coldsky
from coldsky.stations import sky, sunshine
from weather_files import DEPRESSION, monthly, pvlib_hours

REPORTED, SUNSHINE, OWN = sky.REPORTED_CLOUD, sky.SUNSHINE_CLOUD, sky.FILE_LONGWAVE
CLEAR_2013 = {
    "bon": (40.05, -88.37, 213), "fpk": (48.31, -105.1, 634),
    "sxf": (43.73, -96.62, 473), "tbl": (40.125, -105.237, 1689),
}  # fmt: skip


@pytest.mark.parametrize(
    ("pattern", "source", "low", "high"),
    [  # the annual depression that the climate leads one to expect
        ("epw/Heat*", OWN, 8, 12),
        ("epw/ITA*", REPORTED, 8, 13),
        ("epw/NLD*", REPORTED, 8, 13),
        ("epw/SRRL*", REPORTED, 16, 22),
        ("epw/*Phoenix*", REPORTED, 16, 22),
        ("epw/*Richmond*", REPORTED, 10, 13),
        ("epw/mannheim*", REPORTED, 8, 13),
        ("epw/tmy_45*", OWN, 10, 15),
        ("epw/weather_30m*", SUNSHINE, 10, 14),
        ("nsrdb/*Tucson*", SUNSHINE, 18, 21),
        ("nsrdb/*psm4*", SUNSHINE, 15, 21),
        ("tmy3/690150*", REPORTED, 17, 23),
        ("tmy2-zip/PR.zip", REPORTED, 5, 8),
        ("tmy2-zip/VT.zip", REPORTED, 9, 13),
        ("table/*", sky.PYRGEOMETER, 9, 13),
    ],
)
def test_each_sample(data, pattern, source, low, high):
    site = {"lat": 40.01, "lon": -88.37, "elevation": 215} if "table" in pattern else {}
    station = monthly(data / "samples" / pattern, **site)
    assert station.sky_source == source and low < station[DEPRESSION].mean(skipna=False) < high


@pytest.mark.parametrize(
    ("epw", "original"),
    [("*Miami*", "tmy2/FL-Miami.tmy2"), ("*Chicago*", "tmy3/IL-Chicago_Ohare*")],
)
def test_an_epw_equals_its_original(data, epw, original):
    paths = data / "samples/epw" / epw, data / original
    first, second = map(coldsky.hourly, paths)
    assert (first.time.values == second.time.values).all()
    assert monthly(paths[0])[DEPRESSION].values == approx(
        monthly(paths[1])[DEPRESSION].values, abs=0.02
    )


def test_drycold_differs_from_its_twin_by_the_twins_lost_ceilings(data):
    original = coldsky.read_weather(data / "samples/tmy1978/DRYCOLD.TMY")
    twin = monthly(data / "samples/epw/*Denver*")[DEPRESSION].values
    assert (monthly(original)[DEPRESSION] - twin).mean() == approx(0.5, abs=0.1)
    without = original.drop_vars(["ceiling", "low_opaque_cover", "low_thin_cover"])
    assert monthly(without)[DEPRESSION].values == approx(twin, abs=0.1)


def test_a_run_on_surfrad(data, tmp_path):
    report = coldsky.run(data / "samples/surfrad", tmp_path, until="stations")
    stations = coldsky.open_stations(tmp_path)
    assert stations[DEPRESSION].sel(station="bon", month=[6, 7, 8]).values == approx(
        [12.83, 10.16, 9.66], abs=0.1
    )
    (rejected,) = (entry for entry in report["inputs"] if entry["status"] != "used")
    assert rejected["path"].endswith("bon23158.dat") and "not data" in rejected["reason"]
    assert stations.lon.sel(station="slv") == -105.92 and stations.sizes["station"] == 8

    files = set((data / "samples/surfrad/bon").glob("bon23*")) - {
        data / "samples/surfrad/bon/bon23158.dat"
    }
    theirs, ours = (
        pvlib_hours(files).dropna(),
        coldsky.open_hourly(tmp_path, "bon").longwave_down.sel(time="2023"),
    )
    assert (ours.dropna("time").time.values == theirs.index).all()
    np.testing.assert_allclose(ours.dropna("time"), theirs, atol=1e-4)


MODELS = ["martin-berdahl", "berdahl-martin", "li-berdahl-martin", "clark-allen"]


def totals(tables, station, kind):
    scores = tables["validation"].query("station == @station and sky == @kind and month == 'all'")
    return scores.drop_duplicates("model")[["bias", "rmse"]].to_numpy()


def test_scores_at_bondville(data, tmp_path, monkeypatch):
    # The separate calculation took the plain form of cloud from sunshine, so this does too.
    monkeypatch.setattr(sunshine, "cloud_amount_from_sunshine", lambda index, *_: 1 - index)
    tables = coldsky.validate(data / "samples/surfrad/bon/bon23*", tmp_path, models=MODELS)
    assert totals(tables, "bon", "clear") == approx(
        np.array([(-3.9, 8.1), (0, 6.9), (17.4, 18.5), (7.6, 13)]), abs=1
    )
    assert totals(tables, "bon", "all")[0] == approx((-6.0, 14.6), abs=1)


def test_scores_and_calibration_on_the_clear_minutes_of_2013(data, tmp_path):
    sites = [
        {"files": f"{code}.csv", "lat": lat, "lon": lon, "elevation": height, "clear": True}
        for code, (lat, lon, height) in CLEAR_2013.items()
    ]
    tables = coldsky.validate(
        data / "samples/surfrad-clear-2013", tmp_path, models=MODELS, tables=sites
    )
    assert totals(tables, "bon", "clear") == approx(
        np.array([(-6.3, 9.6), (-2.6, 7.8), (14, 16.1), (14.8, 19.1)]), abs=1
    )
    assert totals(tables, "tbl", "clear") == approx(
        np.array([(-6.9, 9.8), (4.6, 8.3), (22.6, 23.7), (31.5, 32.7)]), abs=1
    )
    brunt = tables["calibration"].set_index(["station", "form"]).loc["pooled", "brunt"]
    assert brunt.held_out == "station" and brunt.rmse <= 10
