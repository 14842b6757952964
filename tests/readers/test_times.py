"""Spellings of time, zones and clocks. Each must give the hours that the plain spelling gives."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import coldsky
from coldsky import ColdskyError
from coldsky.readers.detect import read_record
from coldsky.settings import Table
from weather_files import SITE, epw, sam, year

HOURS = pd.date_range("2021-06-25 01:00", periods=240, freq="h")
TEN_MINUTES = pd.date_range("2021-06-30 20:10", periods=240, freq="10min")


def seconds(time):
    return time.as_unit("s").asi8


def read(cells, utc_offset=-6, sep=",", **described):
    frame = pd.DataFrame(cells).assign(air_temperature=20.5, ghi=0)
    text = frame.to_csv(index=False, sep=sep, decimal="," if sep == ";" else ".")
    return read_record("x", text.encode(), [Table(**SITE, utc_offset=utc_offset, **described)])


def serial(time):
    return (time - pd.Timestamp("1899-12-30")) / pd.Timedelta(days=1)


SPELLINGS = {
    "twelve digits": lambda t: {"time": t.strftime("%Y%m%d%H%M")},
    "fourteen digits": lambda t: {"timestamp": t.strftime("%Y%m%d%H%M%S")},
    "colon": lambda t: {"time": t.strftime("%Y%m%d:%H%M")},
    "basic ISO": lambda t: {"time": t.strftime("%Y%m%dT%H%M%S-0600")},
    "headed Date": lambda t: {"Date": t.strftime("%Y-%m-%d %H:%M")},
    "a date beside the stamp": lambda t: {"date": t.date, "time": t},
    "abbreviation": lambda t: {"time": t.strftime("%Y-%m-%d %H:%M CST")},
    "summer's": lambda t: {"time": (t + pd.Timedelta(hours=1)).strftime("%Y-%m-%d %H:%M CDT")},
    "zone in the heading": lambda t: {"time (UTC)": t + pd.Timedelta(hours=6)},
    "serial": lambda t: {"time": serial(t)},
    "short serial": lambda t: {"time": serial(t).round(4)},
    "serial apart": lambda t: {"date": serial(t).astype(int), "time": (serial(t) % 1).round(6)},
    "HHMM": lambda t: {"date": t.date, "time": 100 * t.hour + t.minute},
    "decimal hours": lambda t: {"date": t.date, "hour": (t.hour + t.minute / 60).round(2)},
    "fields": lambda t: {"YEAR": t.year, "MO": t.month, "DY": t.day, "HR": t.hour, "MN": t.minute},
    "day of year": lambda t: {"Year": t.year, "DOY": t.day_of_year, "time": t.strftime("%H%M")},
    "order in the heading": lambda t: {
        "Date (DD/MM/YYYY)": t.strftime("%d/%m/%Y"),
        "Time": t.strftime("%I:%M %p"),
    },
}


@pytest.mark.parametrize("sep", ",;")
@pytest.mark.parametrize("time", [HOURS, TEN_MINUTES], ids=["hours", "minutes"])
@pytest.mark.parametrize("spelling", SPELLINGS)
def test_spellings(spelling, time, sep):
    record = read(SPELLINGS[spelling](time), sep=sep)
    assert (record.time == seconds(time)).all() and not record.findings


def test_a_table_with_sams_columns_of_time_and_a_latitude_in_its_notes():
    text = "Latitude,36.1\nYear,Month,Day,Hour,air_temperature\n2021,7,1,13,20\n"
    assert read_record("x", text.encode(), [Table(**SITE, utc_offset=-5)]).format == "table"


def test_hours_from_1_to_24_and_a_serial_number_of_two_decimals():
    start = HOURS - pd.Timedelta(hours=1)
    assert (read({"date": start.date, "time": start.hour + 1}).time == seconds(HOURS)).all()
    assert (read({"time": serial(HOURS).round(2)}).time == seconds(HOURS)).all()


def test_a_column_that_the_user_names_is_no_other_variables():
    record = read({"Date": HOURS}, columns={"time": "Date"})
    assert (record.time == seconds(HOURS)).all()


@pytest.mark.parametrize(
    "columns",
    [
        {"time": seconds(HOURS)},
        {"time": HOURS.strftime("week %W, %a %H h")},
        {"date": TEN_MINUTES.date, "time": TEN_MINUTES.strftime("%H.%M")},
    ],
)
def test_a_spelling_that_is_not_known_is_not_called_damage(columns):
    with pytest.raises(ColdskyError, match=r"does not know the spelling .* like 2021-07-01 13:00"):
        read(columns)


def test_an_abbreviation_of_several_meanings_is_asked_about():
    stamps = {"time": HOURS.strftime("%Y-%m-%d %H:%M CST")}
    with pytest.raises(ColdskyError, match=r"what is meant by 'CST'.*--utc-offset"):
        read(stamps, utc_offset=None)
    assert (read(stamps, utc_offset=8).time == seconds(HOURS)).all()


@pytest.mark.parametrize(
    ("zone", "standard"),
    [("America/Chicago", -6), ("Australia/Adelaide", 9.5), ("Europe/Dublin", 0)],
)
@pytest.mark.parametrize("direction", [1, -1])
def test_a_wall_clock_that_follows_daylight_saving(zone, standard, direction):
    time = pd.date_range("2021-03-01", "2021-11-15", freq="30min", tz=zone)[::direction]
    record = read({"time": time.tz_localize(None)}, utc_offset=zone)
    assert record.site.utc_offset == standard
    assert (record.time - 3600 * standard == seconds(time)).all()


def test_a_misspelt_zone():
    with pytest.raises(ColdskyError, match="Did you mean 'America/Chicago'"):
        read({"time": HOURS}, utc_offset="America/Chicgo")


@pytest.mark.parametrize(
    ("time", "earliest", "latest"),
    [(HOURS, 0, 2), (HOURS, -200, 300), (TEN_MINUTES, -5, 40), (TEN_MINUTES, 1, 1)],
)
@pytest.mark.parametrize("stamp", ["end", "start"])
def test_stamps_that_are_a_little_off(time, earliest, latest, stamp):
    off = np.random.default_rng(0).integers(earliest, latest + 1, len(time))
    record = read({"time": time + pd.to_timedelta(off, "s")}, stamp=stamp)
    assert (record.time == read({"time": time}, stamp=stamp).time).all()
    assert record.counts["stamps_rounded"] == np.count_nonzero(off)


@pytest.mark.parametrize(
    "time", [HOURS + pd.Timedelta(minutes=30), pd.date_range("2021", periods=99, freq="10s")]
)
def test_stamps_that_are_meant_are_not_moved(time):
    assert (read({"time": time}).time == seconds(time)).all()


@pytest.mark.parametrize(
    "change",
    [
        lambda hours: sam(hours.assign(hour=hours.hour + 1), minutes=True),
        lambda hours: sam(hours, minutes=True).replace("Tdry,Tdew", "temp_air,temp_dew"),
        lambda hours: sam(hours, zone="", minutes=True),
        lambda hours: sam(hours, minutes=True).replace("DHI\n", "DHI\n,,,,,C,C,mbar,,,W/m2\n"),
    ],
    ids=["hours 1 to 24", "pvlib's headings", "blank zone", "units row"],
)
def test_sams_variants(change):
    hours = year(minute=30)[:72]
    found, expected = (read_record("x", t.encode()) for t in (change(hours), sam(hours, -5, True)))
    np.testing.assert_equal((found.time, found.values), (expected.time, expected.values))


def test_sam_rows_finer_than_an_hour_with_no_minutes():
    record = read_record("x", sam(year()[:48].loc[np.arange(48).repeat(4)]).encode())
    assert set(np.diff(record.time)) == {900} and record.time[0] % 86400 == 900


@pytest.mark.parametrize("zone", [-6, 8])
@pytest.mark.parametrize(("dated", "minute"), [(2020, 30), (2020, 0), (2021, 0), (None, 30)])
def test_a_year_in_utc_stays_a_whole_year_without_february_29(write, dated, minute, zone):
    hours = year(minute=minute, **({"year": dated} if dated else {}))
    text = sam(hours, zone=0, minutes=True).replace("273,-5", f"273,{zone}")
    text = text.replace("-79.95", str(15 * zone))
    record = read_record("x", text.encode())
    ends = pd.to_datetime(record.time - 1, unit="s")
    common_year = pd.date_range("2021", periods=8760, freq="h")
    expected = np.roll(common_year.strftime("%m%d%H"), -zone + (minute == 0))
    assert (ends.strftime("%m%d%H") == expected).all()
    assert not dated or set(ends.year) == {dated}


def test_an_nsrdb_sample_on_the_hour_belongs_to_the_hour_that_it_ends(write):
    text = sam(year(year=2021, minute=0), minutes=True)
    hours = coldsky.read_weather(write(text.replace("GHI,DNI,DHI", "a,b,c")))
    assert str(hours.local_time.values[0]) == "2021-01-01T01:00:00" and hours.weather_lag == 0
    assert hours.air_temperature.values == approx(np.roll(year().air, -1))


def test_pvgis_far_from_greenwich_gains_no_february_29():
    hours = year(year=2020)[1300:1500]
    text = epw(hours, zone=8, lon=120, comment="Irradiance Time Offset (h):-0.8")
    assert not read_record("x", text.encode()).leap_day.any()
