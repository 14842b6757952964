"""Writes one real year, pvlib's Greensboro, in every format that coldsky reads."""

import json
import subprocess
import sys
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pvlib

import coldsky

PVLIB_DATA = Path(pvlib.__file__).parent / "data"
MIAMI, GREENSBORO, SAND_POINT = (
    PVLIB_DATA / n for n in ("12839.tm2", "723170TYA.CSV", "703165TY.csv")
)
SITE = {"lat": 36.1, "lon": -79.95, "elevation": 273.0}
DEPRESSION = "sky_temperature_depression"
_COLUMNS = {
    "Dry-bulb (C)": "air", "Dew-point (C)": "dew", "RHum (%)": "rh", "Pressure (mbar)": "pressure",
    "GHI (W/m^2)": "ghi", "DNI (W/m^2)": "dni", "DHI (W/m^2)": "dhi", "TotCld (tenths)": "total",
    "OpqCld (tenths)": "opaque", "CeilHgt (m)": "ceiling",
}  # fmt: skip


@cache
def _year():
    raw = pd.read_csv(GREENSBORO, skiprows=1)
    dates = pd.to_datetime(raw.iloc[:, 0])
    stamp = {"year": dates.dt.year, "month": dates.dt.month, "day": dates.dt.day}
    hours = raw[list(_COLUMNS)].rename(columns=_COLUMNS)
    return hours.assign(**stamp, hour=raw.iloc[:, 1].str[:2].astype(int), minute=0, infrared=9999)


def year(**changes):
    """The hours as a DataFrame, with the codes and units of TMY3."""
    return _year().assign(**changes)


def epw(hours, name="Greensboro", source="TMY3", id="723170", zone=-5, comment="", **site):
    lat, lon, elevation = (SITE | site).values()
    header = [
        f"LOCATION,{name},NC,USA,{source},{id},{lat},{lon},{zone},{elevation}",
        "DESIGN CONDITIONS,0",
        "TYPICAL/EXTREME PERIODS,0",
        "GROUND TEMPERATURES,0",
        "HOLIDAYS/DAYLIGHT SAVINGS,No,0,0,0",
        "COMMENTS 1,written by a test",
        f"COMMENTS 2,{comment}",
        "DATA PERIODS,1,1,Data,Sunday,1/1,12/31",
    ]
    rows = (
        f"{h.year},{h.month},{h.day},{h.hour},{h.minute},?9?9,{h.air:g},{h.dew:g},{h.rh:g},"
        f"{h.pressure * 100:.0f},0,0,{h.infrared:g},{h.ghi:g},{h.dni:g},{h.dhi:g},0,0,0,0,180,2.5,"
        f"{h.total},{h.opaque},16.1,{h.ceiling},9,999999999,10,0.1,0,88,0.2,0,0"
        for h in hours.itertuples()
    )
    return "\n".join([*header, *rows, ""])


def sam(hours, zone=-5, minutes=False):
    header = [
        "Source,Location ID,City,State,Country,Latitude,Longitude,Time Zone,Elevation,"
        "Local Time Zone",
        f"NSRDB,4711,Greensboro,NC,USA,36.1,-79.95,{zone},273,-5",
        f"Year,Month,Day,Hour,{'Minute,' * minutes}Tdry,Tdew,Pres,GHI,DNI,DHI",
    ]
    rows = (
        f"{h.year},{h.month},{h.day},{h.hour - 1},{f'{h.minute},' * minutes}"
        f"{h.air},{h.dew},{h.pressure},{h.ghi},{h.dni},{h.dhi}"
        for h in hours.itertuples()
    )
    return "\n".join([*header, *rows, ""])


def tmy1978(hours, wban="13723", layers="0000"):
    def row(h):
        ceiling = {77777: 7777, 88888: 8888, 99999: 9999}.get(h.ceiling, round(h.ceiling / 10))
        stamp = f"{wban}{h.year % 100:02}{h.month:02}{h.day:02}{h.hour:02}000000"
        weather = f"{h.pressure * 10:5.0f}{h.air * 10:4.0f}{h.dew * 10:4.0f}180  25"
        return f"{stamp:9<72}{ceiling:04}0{layers}{'':0<17}{weather}{h.total:02}{h.opaque:02}9"

    return "\n".join([*map(row, hours.itertuples()), ""])


def table(hours, stamp="%Y-%m-%dT%H:%M-05:00", **extra):
    time = pd.to_datetime(hours[["month", "day"]].assign(year=2021)) + pd.to_timedelta(
        hours.hour, "h"
    )
    columns = {
        "time": time.dt.strftime(stamp),
        "air_temperature": hours.air,
        "dew_point": hours.dew,
        "pressure": hours.pressure,
        "total_cover": hours.total / 10,
        "opaque_cover": hours.opaque / 10,
        "ceiling": hours.ceiling,
    }
    return (
        pd.DataFrame(columns | extra)
        .dropna(axis=1, how="all")
        .to_csv(index=False, lineterminator="\n")
    )


def brunt_longwave(air, rh):
    """The truth behind `surfrad_day`: a clear sky with coefficients of its own."""
    vapour = rh / 100 * 6.1094 * np.exp(17.625 * air / (243.04 + air))
    return (0.6 + 0.05 * np.sqrt(vapour)) * 5.670374419e-8 * (air + 273.15) ** 4


def surfrad_day(day, name="Bondville", place=(40.05, -88.37, 213), step=1, bad=(), overcast=False):
    """A day of minutes. The longwave of the `bad` minutes is wild, and flagged."""
    time = pd.date_range(day, periods=1440 // step, freq=f"{step}min", tz="UTC")
    sun = pvlib.location.Location(place[0], -abs(place[1]), altitude=place[2])
    position = sun.get_solarposition(time, method="ephemeris")
    ghi = sun.get_clearsky(time, solar_position=position).ghi.to_numpy()
    minute = (time.hour * 60 + time.minute).to_numpy()
    air = (12 + time.day % 10 + 6 * np.sin(minute / 1440 * 2 * np.pi)).to_numpy().round(1)
    rh = np.full(len(time), 40.0 + 3 * (time[0].day % 13))
    longwave = brunt_longwave(air, rh) + 50 * overcast
    if overcast:
        ghi = ghi * (0.3 + 0.1 * np.sin(minute))
    rows = np.zeros((len(time), 48))
    rows[:, :6] = np.column_stack(
        [time.year, time.day_of_year, time.month, time.day, time.hour, time.minute]
    )
    for column, values in {
        8: ghi,
        14: ghi * (1 if overcast else 0.15),
        16: longwave,
        38: air,
        40: rh,
        46: 1013 - place[2] / 9.5,
    }.items():
        rows[:, column] = values
    rows[np.isin(minute, bad), 16:18] = 600, 2
    layout = " %4d %3d %2d %2d %2d %2d %6.3f %6.2f" + " %7.1f %d" * 20
    lines = [f" {name}", f"   {place[0]:.2f} {place[1]:.2f} {place[2]} m version 1"]
    return "\n".join([*lines, *(layout % tuple(row) for row in rows.tolist()), ""])


def pvlib_hours(files):
    minutes = pd.concat(pvlib.iotools.read_surfrad(str(file))[0] for file in sorted(files))
    good = minutes.dw_ir.where(minutes.dw_ir_flag == 0).resample("h", closed="right", label="right")
    return good.mean().where(good.count() >= 45).tz_convert(None)


def write_surfrad(folder, first, days, code="bon", **options):
    folder.mkdir(parents=True, exist_ok=True)
    for day in pd.date_range(first, periods=days):
        (folder / f"{code}{day:%y%j}.dat").write_text(surfrad_day(day, **options))
    return folder


def write_network(folder, places):
    """An EPW at each (lat, lon), the air 0.3 K drier in dew point at each next one."""
    folder.mkdir(parents=True, exist_ok=True)
    for i, (lat, lon) in enumerate(places):
        hours = year(dew=lambda h, i=i: (h.dew - 0.3 * i).round(1), rh=999, ghi=0)
        text = epw(hours, f"Site {i}", id=f"S{i:02}", zone=round(lon / 15), lat=lat, lon=lon)
        (folder / f"site{i:02}.epw").write_text(text)
    return folder


def monthly(path, model=None, **table):
    hours = coldsky.hourly(path, model, **table)
    return coldsky.monthly_statistics(hours).isel(station=0)


def command(*arguments):
    return [sys.executable, "-m", "coldsky", *map(str, arguments)]


def cli(*arguments, **options):
    result = subprocess.run(
        command(*arguments), capture_output=True, text=True, timeout=300, **options
    )
    assert "Traceback" not in result.stderr, result.stderr
    return result


def report_of(folder):
    return json.loads((folder / "report.json").read_text())
