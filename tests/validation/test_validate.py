import re

import pandas as pd
import pytest
from pytest import approx

import coldsky
from coldsky import ColdskyError, physics
from weather_files import GREENSBORO, SITE, cli, table, year


@pytest.fixture(scope="module")
def validated(surfrad, made_once):
    models = ["martin-berdahl", "brunt(0.6,0.05)", "brunt(0.62,0.05)"]
    return made_once(
        "validated",
        lambda out: coldsky.validate(surfrad, out, models=models, atlas="builtin:us-tmy2"),
    )


def test_scores(validated):
    scores = (
        pd.read_csv(validated / "validation.csv")
        .set_index(["station", "model", "sky", "month", "period"])
        .sort_index()
    )
    true, high = (scores.loc["bon", f"brunt({a},0.05)", "clear", "all", "day"] for a in (0.6, 0.62))
    assert (
        22 * 10 < true.hours <= 22 * 13 and true.rmse < 0.2
    )  # the overcast days are not among them
    assert high.bias == approx(0.02 * physics.black_body(15), abs=0.5)
    assert high.bias_kelvin == approx(high.bias / physics.radiative_coefficient(-3), abs=0.15)
    periods = scores.loc["bon", "martin-berdahl", "all", "all"].hours
    assert periods["all"] == periods[["day", "night", "twilight"]].sum() == 25 * 24
    assert "7" not in scores.loc["bon", "martin-berdahl", "clear"].index


def test_calibration_finds_the_truth_and_pastes_into_a_run(validated):
    fit = (
        pd.read_csv(validated / "calibration.csv")
        .set_index(["station", "form"])
        .loc["pooled", "brunt"]
    )
    assert [float(n) for n in re.findall(r"[\d.]+", fit.model)] == approx([0.6, 0.05], abs=1e-3)
    assert fit.held_out == "station" and fit.rmse < 0.5
    assert coldsky.hourly(GREENSBORO, fit.model).model == fit.model


def test_charts_and_the_atlas_check(validated):
    assert len(list(validated.glob("*.png"))) == 5
    (check,) = pd.read_csv(validated / "atlas-check.csv").itertuples()
    assert check.atlas == approx(
        coldsky.point(40.05, -88.37, 213)["sky_temperature_depression"][5], abs=0.01
    )


def test_a_fit_is_scored_on_what_it_did_not_see(write, tmp_path):
    hours = year()[4000:5000]
    for name, emissivity in (("a", 0.78), ("b", 0.82)):
        write(
            table(hours, longwave_down=emissivity * physics.black_body(hours.air)), f"in/{name}.csv"
        )
    fits = coldsky.validate(
        tmp_path / "in", tmp_path, models=["brunt"], tables=[SITE | {"clear": True}]
    )["calibration"]
    pooled = fits.iloc[0]
    assert pooled.rmse == approx(2 * pooled.rmse_fitted, rel=0.01)


def test_a_file_without_measurements_is_refused(tmp_path):
    with pytest.raises(ColdskyError, match="no measured longwave"):
        coldsky.validate(GREENSBORO, tmp_path)


def test_the_command_can_share_a_runs_folder(surfrad, tmp_path):
    coldsky.run(surfrad / "b", tmp_path, until="stations")
    result = cli("validate", surfrad / "b", "--out", tmp_path, "--model", "brunt")
    assert "brunt" in result.stdout and "no clear hour" in result.stderr
    assert coldsky.verify(tmp_path) == []
