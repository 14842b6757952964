"""Loggers' and vendors' tables, cells that are no numbers, and files that are no weather."""

import gzip
import tracemalloc

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from pytest import approx

import coldsky
from coldsky import ColdskyError
from coldsky.export.tables import frame_csv, station_frame
from coldsky.readers.detect import read_record, read_records
from coldsky.readers.parsing import text as text_module
from coldsky.settings import Table
from weather_files import MIAMI, SITE, epw, report_of, sam, surfrad_day, table, tmy1978, year

DAYS = year()[:72]


def read(text, **described):
    return read_record("x", text.encode(), [Table(**SITE, **described)])


def same(found, expected):
    np.testing.assert_equal(found.time, expected.time)
    for name, column in expected.values.items():
        assert found.values[name] == approx(column, nan_ok=True)


def test_a_loggers_rows_of_units_and_processing():
    rows = table(DAYS.assign(air=DAYS.air * 1.8 + 32)).splitlines()[1:]
    header = [
        '"TOA5","Roof","CR1000"',
        '"TIMESTAMP","AirT_Avg","dew_point","pressure","total_cover","opaque_cover","ceiling"',
        '"TS","Deg F","°C","mbar","","1","meters"',
        '"","Avg","Avg","Smp","Smp","Smp","Smp"',
    ]
    record = read("\n".join(header + rows), columns={"air_temperature": "AirT_Avg"})
    same(record, read(table(DAYS)))
    assert not record.findings


def test_comments_and_a_legend_are_no_damage():
    text = (
        table(DAYS[:9]).replace("\n", "\n# checked\n") + "\nT: air temperature\nMade by us, 2021\n"
    )
    record = read(text)
    same(record, read(table(DAYS[:9])))
    assert not record.findings


@pytest.mark.parametrize("word", ["M", "n.a.", "///"])
def test_a_word_for_missing_in_many_rows(word):
    hours = DAYS.assign(dew=DAYS.dew.astype(object).where(DAYS.index % 4 > 0, word))
    for text in (table(hours), sam(hours)):
        record = read(text)
        assert np.isnan(record.values["dew_point"]).tolist() == [True, False, False, False] * 18
    assert word in read(table(hours)).findings[0].text


@pytest.mark.parametrize(
    "text",
    [
        table(DAYS, wind_direction="NNW"),
        table(DAYS, wind_speed="3 G12"),
        table(DAYS, **{"wind_speed (Beaufort)": 3}),
        table(DAYS, wind_speed=3, **{"Wind speed": 4}),
        epw(DAYS).replace(",180,2.5,", ",180,2..5,"),
    ],
    ids=range(5),
)
def test_a_column_that_the_sky_does_not_need_refuses_nothing(text):
    record = read(text)
    assert record.values["air_temperature"] == approx(DAYS.air.values)
    assert "wind" in record.findings[0].text


def test_a_spreadsheets_error_is_a_bad_cell_and_no_comment():
    rows = "".join(f"{hour},2021-07-01 {hour}:00Z\n" for hour in range(1, 9))
    record = read(f"air_temperature,time\n#DIV/0!,2021-07-01 0:00Z\n{rows}", utc_offset=0)
    np.testing.assert_equal(record.values["air_temperature"], [np.nan, *range(1, 9)])


def test_a_column_that_is_needed_still_does():
    with pytest.raises(ColdskyError, match=r"'6\.1s' for dew_point"):
        read(table(DAYS, dew_point="6.1s"))
    with pytest.raises(ColdskyError, match="--unit pressure=UNIT"):
        read(table(DAYS).replace("pressure", "pressure (psi)"))


@pytest.mark.parametrize(
    ("text", "columns", "advice", "useless"),
    [
        ("Datum;Temp\n" + "1.7.2021;3\n" * 9, {}, "which of Datum, Temp", "Mend"),
        ("Datum;Temp\n" + "1.7.2021;3\n" * 9, {"time": "Zeit"}, "no column 'Zeit'", "Mend"),
        ("date,air_temperature\n" + "2021-07-01,3\n" * 9, {}, "--column time=", "Mend"),
        ("RW HW MM DD\n***\n" + "39 24 1 1\n" * 9, {}, "commas, semicolons or tabs", "--column"),
        ("DATE,HourlySkyConditions\n2020-01-01T00:52:00,CLR:00\n", {}, "fetch isd", "--column"),
    ],
)
def test_advice_that_can_help(text, columns, advice, useless):
    with pytest.raises(ColdskyError, match=advice) as error:
        read(text, columns=columns)
    assert useless not in str(error.value)


def test_pvgis_csv_is_its_epw():
    rows = [
        f"{h.year}{h.month:02}{h.day:02}:{h.hour - 1:02}00,{h.air},{h.ghi},300.0,{h.pressure}00.0"
        for h in DAYS.itertuples()
    ]
    notes = [
        "Latitude (decimal degrees): 36.100\nLongitude (decimal degrees): -79.950",
        "Elevation (m): 273.0\nIrradiance Time Offset (h): 0.2\nmonth,year\n1,1988",
        "time(UTC),T2m,G(h),IR(h),SP",
    ]
    found = read_record("x", "\n".join([*notes, *rows, "", "T2m: the air's temperature"]).encode())
    expected = read(epw(DAYS.assign(infrared=300), comment="Irradiance Time Offset (h):-0.8"))
    expected.values = {name: expected.values[name] for name in found.values}
    same(found, expected)
    assert len(found.values) == 4 and found.sun_lag == approx(expected.sun_lag)
    assert found.typical and not found.measured and not found.findings


def test_solargis():
    text = (
        "#File type: Solargis_TS60\n#Site name: Roof, Spain\n#Latitude: 37.1\n#Longitude: 29.5\n"
        "#Elevation: 497.0 m a.s.l.\n#Time - time reference UTC+0, center of the interval\n"
        "Date;Time;GHI;TEMP;RH\n01.02.2020;10:30;400;4.9;90\n01.02.2020;11:30;-9;-9;80\n"
    )
    record = read_record("x", text.encode())
    assert (record.site.name, record.site.elevation) == ("Roof, Spain", 497)
    assert str(record.utc()[0]) == "2020-02-01T10:30:00" and record.site.utc_offset == 2
    np.testing.assert_equal(record.values["ghi"], [400, np.nan])
    assert record.values["air_temperature"].tolist() == [4.9, -9]
    moved = read(text, utc_offset="Europe/Madrid")
    assert moved.site.utc_offset == 1 and (moved.utc() == record.utc()).all()


def test_wind_in_surfrad_and_the_1978_format():
    lines = surfrad_day("2023-06-01", step=60).splitlines()
    rows = [" ".join([*row.split()[:42], "3.5 0 350 0 990 0"]) for row in lines[2:]]
    for text, wind in (("\n".join(lines[:2] + rows), (3.5, 350)), (tmy1978(DAYS), (2.5, 180))):
        values = read(text).values
        assert (values["wind_speed"][5], values["wind_direction"][5]) == wind


def test_our_own_results_in_a_folder_are_skipped(write, tmp_path):
    weather = write(MIAMI.read_text(), "in/miami.tm2")
    write("id,lat,lon\nroof,40,-88\n", "in/sites.csv")
    coldsky.hourly(weather, out=tmp_path / "in/hours.csv")
    coldsky.hourly(weather, out=tmp_path / "in/sky.csv", schedule="dry-bulb")
    options = {"until": "stations", "hourly": False, "workers": 1}
    monthly = coldsky.monthly_statistics(coldsky.hourly(weather))
    write(frame_csv(station_frame(monthly)), "in/earlier/stations.csv")
    coldsky.run(tmp_path / "in", tmp_path / "out", tables=[SITE], strict=True, **options)
    inputs = report_of(tmp_path / "out")["inputs"]
    tables = [entry["status"] for entry in inputs if entry["path"].endswith(".csv")]
    assert tables == ["skipped"] * 4


@pytest.fixture
def small_parts(monkeypatch):
    def shrink(size):
        monkeypatch.setattr(text_module, "WHOLE_BYTES", 3 * size)
        monkeypatch.setattr(text_module, "PART_BYTES", size)

    return shrink


def minutes(days, spelling="%d/%m/%Y %H:%M"):
    time = pd.date_range("2021-01-28 00:01", periods=1440 * days, freq="min")
    air = (10 + 5 * np.sin(np.arange(len(time)) / 99)).round(2)
    frame = {"time": time.strftime(spelling), "air_temperature": air, "longwave_down": 280 + air}
    return pd.DataFrame(frame).round(2).to_csv(index=False, lineterminator="\n")


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_a_large_file_gives_the_same_hours_part_by_part(write, small_parts, caplog, pack):
    lines = minutes(9).splitlines()  # only its first days show that the day comes first
    lines[9000] = lines[9000][:12]
    path = write(pack("\n".join(lines).encode()))
    whole = coldsky.read_weather(path, **SITE, utc_offset=-5)
    small_parts(30_000)
    caplog.clear()
    xr.testing.assert_allclose(coldsky.read_weather(path, **SITE, utc_offset=-5), whole)
    assert "line 9001 is cut off" in caplog.text


@pytest.mark.parametrize("text", [epw(year()[:900]), sam(year(year=2021)[:2000])], ids=len)
def test_other_formats_in_blocks(small_parts, text):
    data = text.encode()
    small_parts(10_000)
    records = list(read_records("x", (data[i : i + 7777] for i in range(0, len(data), 7777))))
    assert (np.concatenate([record.time for record in records]) == read(text).time).all()
    assert len(records) == 1 or all(record.piece for record in records)


def test_memory_does_not_grow_with_the_file(small_parts):
    small_parts(50_000)
    heading, rows = minutes(1, "%Y-%m-%d %H:%MZ").encode().split(b"\n", 1)

    def peak(days):
        tracemalloc.start()
        count = sum(
            len(r.time) for r in read_records("x", [heading, b"\n", *[rows] * days], tables)
        )
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert count == 1440 * days
        return most

    tables = [Table(**SITE)]
    assert peak(32) < 1.5 * peak(8)
