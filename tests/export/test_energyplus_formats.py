"""A year in every format goes through coldsky into EnergyPlus, which must report the input.

Each case writes a file, and gives the hours that it holds as EnergyPlus should meet them: in
local standard time from January 1, with the weather at each hour's end and the sun over the hour.
"""

import importlib
import os
from functools import cache, partial
from typing import NamedTuple

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import airport_files
import coldsky
import weather_files
from coldsky import physics
from weather_files import GREENSBORO, MIAMI, SITE

MODEL = "swinbank+none"  # of the air temperature alone, so the input says what each sky must be
REPORTED = {
    "air": "Site Outdoor Air Drybulb Temperature",
    "sky": "Site Sky Temperature",
    "dni": "Site Direct Solar Radiation Rate per Area",
    "dhi": "Site Diffuse Solar Radiation Rate per Area",
    "wind": "Site Wind Speed",
    "direction": "Site Wind Direction",
    "sun": "Site Solar Altitude Angle",
}
# Two years in one run: the first takes its sky from the EPW, and the second from the schedule.
BUILDING = """Timestep,1; Building,B;
GlobalGeometryRules,UpperLeftCorner,Counterclockwise,World;
RunPeriodControl:DaylightSavingTime,4/1,10/1;
RunPeriod,File,1,1,{year},12,31,{year},,No,No;
RunPeriod,Scheduled,1,1,{year},12,31,{year},,No,No;
""" + "".join(f"Output:Variable,*,{name},Hourly;\n" for name in REPORTED.values())
PLACE = SITE | {"utc_offset": -5}


class Case(NamedTuple):
    text: str | bytes
    hours: pd.DataFrame
    name: str = "weather.csv"
    options: dict | None = None
    model: str | None = MODEL


@cache
def greensboro():
    raw = pd.read_csv(GREENSBORO, skiprows=1)
    return weather_files.year(wind=raw["Wspd (m/s)"], direction=raw["Wdir (degrees)"])


def sky_of(air):
    return physics.sky_temperature(physics.swinbank(air), air)


def hour_ends(year, count=8760):
    return pd.date_range(f"{year}-01-01 01:00", periods=count, freq="h")


def moved(hours, later_by):
    """The same stamps, with the weather that many hours later and wrapped round the year."""
    weather = hours.columns.difference(["year", "month", "day", "hour", "minute"])
    return hours.assign(**{name: np.roll(hours[name], later_by) for name in weather})


def epw_with_wind(hours, **header):
    lines = weather_files.epw(hours, **header).splitlines()
    for index, hour in enumerate(hours.itertuples(), 8):
        lines[index] = lines[index].replace(",180,2.5,", f",{hour.direction},{hour.wind},")
    return "\n".join([*lines, ""])


def tmy3():
    return Case(GREENSBORO.read_bytes(), greensboro())


def tmy2():
    spans = {
        "dni": (23, 27),
        "dhi": (29, 33),
        "air": (67, 71),
        "direction": (90, 93),
        "wind": (95, 98),
    }
    raw = pd.read_fwf(MIAMI, colspecs=list(spans.values()), names=list(spans), skiprows=1)
    return Case(MIAMI.read_bytes(), raw.assign(air=raw.air / 10, wind=raw.wind / 10), "miami.tm2")


def tmy1978():
    hours = greensboro().assign(dni=lambda h: h.dni.where(h.ghi > 0, 0))
    rows = weather_files.tmy1978(hours).splitlines()
    text = "".join(
        f"{row[:24]}{hour.dni * 3.6:04.0f}{row[28:54]}{hour.ghi * 3.6:04.0f}{row[58:111]}"
        f"{hour.direction:03}{hour.wind * 10:04.0f}{row[118:]}\n"
        for row, hour in zip(rows, hours.itertuples(), strict=True)
    )
    # On this meridian its solar hours are those of the zone. It has no DHI.
    return Case(text, hours.drop(columns="dhi"), "13723.tmy", {"lon": -75})


def epw():
    return Case(epw_with_wind(greensboro()), greensboro(), "weather.epw")


def epw_with_ghi_alone():
    text = epw_with_wind(greensboro().assign(dni=9999, dhi=9999))
    return Case(text, greensboro().drop(columns=["dni", "dhi"]), "weather.epw")


def pvgis(zone):
    """Its rows are in UTC, and EnergyPlus takes them as they come."""
    in_utc = moved(greensboro(), 1 - int(np.ceil(zone))).assign(year=2008)
    header = {"zone": zone, "lon": 15 * zone - 5, "comment": "Irradiance Time Offset (h):-1.5"}
    return Case(epw_with_wind(in_utc, **header), in_utc, "pvgis.epw")


def nsrdb_text(hours, zone, minute):
    """Rows from 00:00 on January 1 of a leap year, which has no February 29."""
    columns = {
        "Year": 2012,
        "Month": hours.month,
        "Day": hours.day,
        "Hour": hours.hour - 1,
        "Minute": minute,
        "Temperature": hours.air,
        "Dew Point": hours.dew,
        "GHI": hours.ghi,
        "DNI": hours.dni,
        "DHI": hours.dhi,
        "Wind Speed": hours.wind,
        "Wind Direction": hours.direction,
    }
    return (
        "Source,Location ID,Latitude,Longitude,Time Zone,Elevation,Local Time Zone\n"
        f"NSRDB,4711,36.1,-79.95,{zone},273,-5\n"
    ) + pd.DataFrame(columns).dropna(axis=1).to_csv(index=False)


def sam():
    return Case(nsrdb_text(greensboro(), -5, None), greensboro())


def nsrdb_in_utc():
    return Case(nsrdb_text(moved(greensboro(), 5), 0, 30), greensboro())


def nsrdb_at_minute_0():
    """Each row is an instant, so an hour's sun is the mean of the rows at its two ends."""
    hours, next_hours = greensboro(), moved(greensboro(), -1)
    instants = {name: (hours[name] + next_hours[name]) // 2 for name in ("ghi", "dni", "dhi")}
    at_hours_end = hours.assign(**instants)
    at_hours_start = moved(at_hours_end, 1)
    means = {name: (at_hours_start[name] + at_hours_end[name]) / 2 for name in ("dni", "dhi")}
    return Case(nsrdb_text(at_hours_start, -5, 0), at_hours_end.assign(**means))


def table_of_a_leap_year_with_ghi_alone():
    common = greensboro().drop(columns=["dni", "dhi"])
    february_28 = common[58 * 24 : 59 * 24]
    hours = pd.concat([common[: 59 * 24], february_28.assign(air=february_28.air + 1)])
    hours = pd.concat([hours, common[59 * 24 :]], ignore_index=True)
    columns = {
        "time": hour_ends(2020, 8784),
        "air_temperature": hours.air,
        "dew_point": hours.dew,
        "ghi": hours.ghi,
        "wind_speed": hours.wind,
        "wind_direction": hours.direction,
    }
    return Case(pd.DataFrame(columns).to_csv(index=False), hours, options=PLACE)


def longwave_of(air):
    return physics.black_body(sky_of(air))


def surfrad():
    """A year of UTC, in half-hours for speed. As in NOAA's, the first row ends the year before."""
    time = pd.date_range("2021-01-01", periods=2 * 8760 + 1, freq="30min")
    hours = greensboro()
    samples = hours.iloc[((np.arange(len(time)) - 1) // 2 - 5) % 8760]
    rows = np.zeros((len(time), 48))
    rows[:, :6] = np.column_stack(
        [time.year, time.day_of_year, time.month, time.day, time.hour, time.minute]
    )
    columns = {8: "ghi", 12: "dni", 14: "dhi", 38: "air", 40: "rh", 42: "wind", 44: "direction"}
    rows[:, list(columns)] = samples[list(columns.values())]
    rows[:, 16], rows[:, 46] = longwave_of(samples.air), samples.pressure
    layout = " %4d %3d %2d %2d %2d %2d %6.3f %6.2f" + " %7.1f %d" * 20
    lines = [" Greensboro", "   36.10 -79.95 273 m version 1"]
    lines += [layout % tuple(row) for row in rows.tolist()]
    return Case("\n".join([*lines, ""]), hours, "gso21001.dat", model=None)


def flux_tower():
    hours = greensboro().drop(columns=["dni", "dhi"])
    ends = hour_ends(2021)
    columns = {
        "TIMESTAMP_START": (ends - pd.Timedelta("1h")).strftime("%Y%m%d%H%M"),
        "TIMESTAMP_END": ends.strftime("%Y%m%d%H%M"),
        "TA": hours.air,
        "RH": hours.rh,
        "SW_IN": hours.ghi,
        "LW_IN": longwave_of(hours.air).round(1),
        "WS": hours.wind,
        "WD": hours.direction,
    }
    return Case(pd.DataFrame(columns).to_csv(index=False), hours, options=PLACE, model=None)


def pvgis_csv():
    """Its first row is 00:00 UTC, and its leap February ends on the 28th."""
    hours = moved(greensboro(), 6)
    dates = pd.to_datetime(hours[["month", "day"]].assign(year=2008)).dt.strftime("%Y%m%d")
    columns = {
        "time(UTC)": dates + (hours.hour - 1).map(":{:02}00".format),
        "T2m": hours.air,
        "RH": hours.rh,
        "G(h)": hours.ghi,
        "Gb(n)": hours.dni,
        "Gd(h)": hours.dhi,
        "WS10m": hours.wind,
        "WD10m": hours.direction,
    }
    header = (
        "Latitude (decimal degrees): 36.100\nLongitude (decimal degrees): -79.950\n"
        "Elevation (m): 273.0\nIrradiance Time Offset (h): -0.5\n"
    )
    return Case(header + pd.DataFrame(columns).to_csv(index=False), greensboro())


def solargis():
    hours, middles = moved(greensboro(), 5), hour_ends(2021) - pd.Timedelta("30min")
    columns = {
        "Date": middles.strftime("%d.%m.%Y"),
        "Time": middles.strftime("%H:%M"),
        "GHI": hours.ghi,
        "DNI": hours.dni,
        "DIF": hours.dhi,
        "TEMP": hours.air,
        "WS": hours.wind,
        "WD": hours.direction,
        "RH": hours.rh,
    }
    header = (
        "#File type: Solargis_TS60\n#Latitude: 36.1\n#Longitude: -79.95\n#Elevation: 273.0 m\n"
        "#Time - time reference UTC+0, time step 60 min, center of the averaging interval\n"
    )
    return Case(header + pd.DataFrame(columns).to_csv(index=False, sep=";"), greensboro())


@cache
def airport_reports():
    """A year of UTC. The first report, at 00:51, is that of 20:00 local time on December 31."""
    return airport_files.reports("2021-01-01", 8760)


def airport(writer):
    reports = pd.DataFrame(airport_reports())
    hours = {
        "air": reports.air,
        "wind": reports.knots * 0.5144,
        "direction": reports.wind_direction,
    }
    return Case(writer(airport_reports()), moved(pd.DataFrame(hours), -5), "airport.txt")


CASES = {
    "TMY3": tmy3,
    "TMY2": tmy2,
    "1978 TMY": tmy1978,
    "EPW": epw,
    "EPW with GHI alone": epw_with_ghi_alone,
    "PVGIS in zone +8": partial(pvgis, 8),
    "PVGIS in zone -3.5": partial(pvgis, -3.5),
    "PVGIS CSV": pvgis_csv,
    "Solargis": solargis,
    "SAM": sam,
    "NSRDB in UTC": nsrdb_in_utc,
    "NSRDB at minute 0": nsrdb_at_minute_0,
    "table": table_of_a_leap_year_with_ghi_alone,
    "SURFRAD": surfrad,
    "flux tower": flux_tower,
    "ISD": partial(airport, airport_files.isd_text),
    "ISD CSV": partial(airport, airport_files.isd_csv),
    "ASOS": partial(airport, airport_files.asos_csv),
}


@pytest.fixture(scope="module")
def energyplus():
    if not os.environ.get("CI"):
        pytest.importorskip("pyenergyplus", reason="the energyplus extra is not installed")
    return importlib.import_module("energyplus_trial")


@pytest.mark.parametrize("name", CASES)
def test_energyplus_reports_the_inputs_weather(energyplus, write, tmp_path, name):
    case = CASES[name]()
    export = partial(coldsky.hourly, write(case.text, case.name), case.model, **case.options or {})
    export(out=tmp_path / "out.epw")
    export(out=tmp_path / "sky.csv", schedule="dry-bulb")

    given = case.hours.reset_index(drop=True)
    building = BUILDING.format(year=2020 if len(given) == 8784 else 2021)
    schedule = (tmp_path / "sky.sky.idf").read_text().replace(",  !- Name: blank", "Scheduled, !")
    reported = energyplus.simulate(building + schedule, tmp_path / "out.epw", tmp_path)
    both = pd.DataFrame({key: reported[variable] for key, variable in REPORTED.items()})
    met, scheduled = both[: len(given)], both[len(given) :]

    assert_allclose(met.air, given.air, atol=0.006)
    sky, rounding = sky_of(given.air.values), 0.003 if case.model else 0.03
    assert_allclose(met.sky, sky, atol=rounding)
    assert_allclose(scheduled.sky, sky, atol=rounding)
    assert_allclose(met.wind, given.wind, atol=0.051)
    assert_allclose(met.direction % 360, given.direction % 360, atol=0.51)

    up = met.sun > 1  # EnergyPlus takes no light from a sun that has set
    for part in {"dni", "dhi"} & set(given):
        assert_allclose(met[part][up], given[part][up], atol=0.51)
    if "ghi" in given and "dni" not in given:
        error = (met.dni * np.sin(np.radians(met.sun)) + met.dhi - given.ghi)[up]
        assert np.sqrt(np.mean(error**2)) < 3 and met.dni.sum() > 1.5 * met.dhi.sum()
    if {"ghi", "dni"}.isdisjoint(given):
        assert not met.dni.any() and not met.dhi.any()
