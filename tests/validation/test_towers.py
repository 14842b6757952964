"""An atlas against towers' monthly files."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import coldsky
from coldsky import ColdskyError, UsageError, physics
from coldsky.cli.validate import print_atlas_check
from coldsky.validation.atlas_check import mean_depression
from weather_files import DEPRESSION

ATLAS = "builtin:us-tmy2"
PLACES = {"US-Aaa": (40.0, -88.0, 200), "US-Bbb": (35.0, -106.0, 1700), "DE-Ccc": (51.0, 13.0, 300)}
OFFSETS = {"US-Aaa": 1.0, "US-Bbb": -6.0, "DE-Ccc": 0.0}


def months(depression, year, good=1.0):
    """A year at 10 °C, whose hourly depressions have these means."""
    longwave = physics.black_body(10 - (depression - 0.43))
    columns = {"TA_F_MDS": 10, "TA_F_MDS_QC": 1, "LW_IN_F_MDS": longwave, "LW_IN_F_MDS_QC": good}
    return pd.DataFrame({"TIMESTAMP": 100 * year + np.arange(1, 13), "LW_IN_F": 250, **columns})


@pytest.fixture(scope="module")
def towers(tmp_path_factory):
    folder = tmp_path_factory.mktemp("towers")
    for name, place in PLACES.items():
        mapped = coldsky.point(*place)[DEPRESSION] if name[0] == "U" else [10] * 12
        true = np.array(mapped) - OFFSETS[name]
        years = [months(true - 0.5, 2010), months(true + 0.5, 2011), months(true + 9, 2012, 0.85)]
        pd.concat(years).to_csv(folder / f"FLX_{name}_FLUXNET2015_FULLSET_MM.csv", index=False)
    sites = pd.DataFrame(PLACES, ["lat", "lon", "elevation"]).T.rename_axis("id")
    sites.to_csv(folder / "sites.csv")
    return folder


def validate(towers, out, **settings):
    return coldsky.validate(towers, out, sites=towers / "sites.csv", **settings)


def test_the_atlas_is_scored_on_measured_months_only(towers, tmp_path, caplog, capsys):
    tables = validate(towers, tmp_path, atlas=ATLAS)
    check, scores = tables["atlas-check"], tables["atlas-scores"].set_index("station")
    assert check.difference.to_numpy() == approx(check.station.map(OFFSETS).to_numpy(), abs=0.02)
    assert (check.years == 2).all() and (check.total_uncertainty > check.uncertainty).all()
    assert scores.loc["pooled"].tolist() == approx([24, -2.5, np.sqrt(18.5), 50], abs=0.02)
    assert "DE-Ccc" in caplog.text
    pictures = {path.stem for path in tmp_path.glob("*.png")}
    assert pictures == {"atlas-against-measured", "atlas-differences"}
    print_atlas_check(tables)
    assert "US-Bbb" in capsys.readouterr().out


def test_a_period_chooses_years_and_an_atlas_may_miss_every_tower(towers, tmp_path, caplog):
    sites = towers / "sites.csv"
    first = coldsky.validate(towers / "*Aaa*", tmp_path, sites=sites, atlas=ATLAS, period="2010")
    assert first["atlas-scores"].bias.tolist() == approx([1.5], abs=0.02)
    abroad = coldsky.validate(towers / "*Ccc*", tmp_path, sites=sites, atlas=ATLAS)
    assert abroad["atlas-check"].empty and "not checked at 1 station" in caplog.text


def test_monthly_files_are_for_checking_only(towers, tmp_path):
    with pytest.raises(UsageError, match="--atlas"):
        validate(towers, tmp_path)
    with pytest.raises(ColdskyError, match="monthly means"):
        coldsky.hourly(next(towers.glob("*Aaa*")), sites=towers / "sites.csv")
    with pytest.raises(ColdskyError, match=r"US-Aaa, in a table with --sites"):
        coldsky.validate(towers / "*Aaa*", tmp_path, atlas=ATLAS)


def test_filled_longwave_is_no_measurement(write, tmp_path):
    subset = write("TIMESTAMP,TA_F,TA_F_QC,LW_IN_F,LW_IN_F_QC\n201001,5,1,280,1\n", "US-Aaa.csv")
    with pytest.raises(ColdskyError, match="FULLSET"):
        coldsky.validate(subset, tmp_path / "out", atlas=ATLAS)


def test_the_allowance_brings_monthly_means_nearer_the_hours(greensboro):
    means = greensboro[["air_temperature", "longwave_down", DEPRESSION]].groupby("month").mean()
    error = mean_depression(means.air_temperature, means.longwave_down) - means[DEPRESSION]
    plain = means.air_temperature - (
        (means.longwave_down / physics.STEFAN_BOLTZMANN) ** 0.25 - 273.15
    )
    assert abs(error.mean()) < abs((plain - means[DEPRESSION]).mean()) / 2
