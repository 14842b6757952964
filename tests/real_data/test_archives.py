"""The whole TMY2 and TMY3 sets, from the folder that COLDSKY_TEST_DATA names."""

from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from pytest import approx

import coldsky
import fit_sunshine
from separate_calculation import MONTHLY
from weather_files import DEPRESSION, report_of

WORKFLOWS = Path(__file__).parents[2] / "workflows"


@pytest.fixture(scope="module")
def atlases(data, made_once):
    def fill(folder):
        for kind in ("tmy2", "tmy3"):
            coldsky.run(data / kind, folder / kind, strict=True, hourly=False, maps={"months": [7]})

    return made_once("archives", fill)


def test_the_builtin_stations_equal_a_fresh_run(atlases):
    xr.testing.assert_allclose(
        coldsky.open_stations(atlases / "tmy2"), coldsky.open_stations(), atol=1e-4
    )


@pytest.mark.parametrize("file", MONTHLY)
def test_monthly_values_agree_with_a_separate_calculation(atlases, file):
    kind, name = file.split("/")
    station = (
        coldsky.open_stations(atlases / kind).swap_dims(station="source_file").sel(source_file=name)
    )
    for variable, expected in zip((DEPRESSION, "sky_temperature"), MONTHLY[file], strict=True):
        assert station[variable].values == approx(np.array(expected.split(), float), abs=0.05)


@pytest.mark.parametrize(("kind", "files", "rmse"), [("tmy2", 239, 1.23), ("tmy3", 1020, 2.08)])
def test_every_file_is_used_and_the_grid_cross_validates(atlases, kind, files, rmse):
    report = report_of(atlases / kind)
    assert [entry["status"] for entry in report["inputs"]] == ["used"] * files
    scores = report["grid"]["cross_validation"][DEPRESSION]
    assert scores["rmse"] <= rmse and 87 <= scores["percent_inside_90"] <= 93
    assert f"maps/{DEPRESSION}-07.png" in report["outputs"]


def test_the_doubtful_headers_are_those_that_the_workflow_corrects(atlases, tmp_path):
    def doubtful(report):
        return {
            s["station"]: s["from"] for s in report["stations"] if "elevation" in str(s["warnings"])
        }

    found = doubtful(report_of(atlases / "tmy3"))
    assert set(found) == {"725744", "724776", "725970", "726626"}
    assert not doubtful(
        coldsky.run([WORKFLOWS / "us-tmy3.toml", *found.values()], tmp_path, until="stations")
    )


@pytest.mark.parametrize("more_hidden", [(), ("dhi", "dni")])
def test_cloud_from_sunshine_on_stations_that_the_fit_did_not_see(data, more_hidden):
    unseen = sorted((data / "tmy2").iterdir())[1::2]
    bias, rms, _ = fit_sunshine.score(unseen, fit_sunshine.CLOUD + more_hidden)
    assert abs(bias) < 0.3 and rms < 1.5
