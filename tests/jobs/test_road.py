"""One station in many files, the years to use, and how findings are told."""

import logging

import pandas as pd
import pytest
from pytest import approx

import coldsky
from coldsky import ColdskyError, UsageError
from weather_files import DEPRESSION, GREENSBORO, SITE, epw, monthly, sam, table, year

SUMMER = year().query("month in (6, 7)")
JUNE, JULY = (SUMMER[SUMMER.month == month] for month in (6, 7))


def run(tmp_path, **settings):
    report = coldsky.run(tmp_path / "in", tmp_path / "out", until="stations", **settings)
    return report, coldsky.open_stations(tmp_path / "out")


@pytest.fixture
def two_years(write):
    """July in two years of NSRDB, the second much drier. Gives each year's own depression."""
    years = {2020: JULY, 2021: JULY.assign(dew=JULY.dew - 8)}
    years = {y: hours[: 24 * 20] for y, hours in years.items()}  # too short to rescale the sunshine
    files = [
        write(sam(hours.assign(year=y, minute=30), minutes=True), f"in/{y}.csv")
        for y, hours in years.items()
    ]
    return [float(monthly(file)[DEPRESSION][6]) for file in files]


def test_a_stations_years_are_joined(two_years, tmp_path):
    report, stations = run(tmp_path)
    july = stations.sel(station="4711", month=7)
    assert [entry["status"] for entry in report["inputs"]] == ["used", "used"]
    assert july.valid_years == 2 and july[DEPRESSION] == approx(sum(two_years) / 2, abs=0.05)
    assert coldsky.hourly(tmp_path / "in/*.csv").sizes["time"] == 2 * 480


def test_a_period_chooses_years_without_reading_again(two_years, tmp_path):
    run(tmp_path)
    report, stations = run(tmp_path, period=2021)
    assert stations[DEPRESSION][0, 6] == approx(two_years[1], abs=1e-4)
    assert report["files_computed"] == 0
    assert coldsky.hourly(tmp_path / "in", period="2011-2020").sizes["time"] == 480
    with pytest.raises(ColdskyError, match="2020 to 2021, lie outside the period"):
        coldsky.hourly(tmp_path / "in", period=1999)


def test_a_period_leaves_a_typical_year_whole_and_says_so(caplog):
    assert coldsky.hourly(GREENSBORO, period=2014).sizes["time"] == 8760
    assert "does not apply" in caplog.text


@pytest.mark.parametrize("period", ["last year", "2020-1991", 14])
def test_a_wrong_period_is_refused(period):
    with pytest.raises(UsageError, match="1991-2020"):
        coldsky.hourly(GREENSBORO, period=period)


@pytest.mark.parametrize(
    ("files", "expected"),
    [
        ({"roof-2021-06": JUNE, "roof-2021-07": SUMMER[700:]}, {"roof": 1464}),
        ({"june": JUNE, "july": JULY}, {"in": 1464}),
        ({"logger1": JUNE, "logger2": JUNE}, {"logger1": 720, "logger2": 720}),
        (
            {"roof6": JUNE, "roof7": JULY, "yard6": JUNE, "yard7": JULY},
            {"roof": 1464, "yard": 1464},
        ),
    ],
)
def test_a_loggers_months_are_joined_but_two_loggers_are_not(write, tmp_path, files, expected):
    for name, hours in files.items():
        write(table(hours), f"in/{name}.csv")
    report, _ = run(tmp_path, tables=[SITE])
    assert {s["station"]: s["counts"]["hours"] for s in report["stations"]} == expected
    assert {entry["station"] for entry in report["inputs"]} == expected.keys()


def test_pieces_that_only_share_an_id_are_not_joined(write, tmp_path):
    write(table(JUNE), "in/a/roof.csv"), write(table(JULY), "in/b/roof.csv")
    _, stations = run(tmp_path, tables=[SITE, {"files": "b/*", "lat": 30.0}])
    assert stations.lat.to_series().to_dict() == {"roof": 36.1, "roof-2": 30}


def test_findings_are_grouped_by_kind_and_recorded(write, tmp_path, caplog):
    for i in range(3):
        write(epw(SUMMER.assign(ceiling=999), id=f"S{i}"), f"in/{i}.epw")
    with caplog.at_level(logging.WARNING):
        report, stations = run(tmp_path)
    (line,) = (message for message in caplog.messages if "always 999" in message)
    assert "at 3 stations" in line and "0.epw" in line
    assert all("placeholder" in station["findings"] for station in report["stations"])
    assert all("placeholder" in kinds.split("; ") for kinds in stations.findings.values)


def test_a_run_says_once_that_it_is_too_cold_for_the_default_model(write, tmp_path):
    for i in range(2):
        cold = JULY.assign(air=JULY.air - 45, dew=JULY.dew - 45)
        write(epw(cold, id=f"S{i}"), f"in/{i}.epw")
    (note,) = run(tmp_path)[0]["notes"]
    assert "2 stations" in note and "--model calibrated" in note
    assert run(tmp_path, model="calibrated")[0]["notes"] == []


@pytest.mark.parametrize("column", ["GHI (W/m^2)", "TotCld (tenths)"])
def test_a_run_reads_dni_and_dhi_where_a_fault_calls_for_them(write, tmp_path, column):
    hours = pd.read_csv(GREENSBORO, skiprows=1)
    hours.loc[:2000, [column, column.replace("Tot", "Opq")]] = -9900
    path = write(
        GREENSBORO.read_text().split("\n")[0] + "\n" + hours.to_csv(index=False), "in/a.csv"
    )
    _, stations = run(tmp_path)
    for name in (DEPRESSION, "ghi"):
        assert stations[name][0].values == approx(monthly(path)[name].values)
