"""Our sky for EnergyPlus: in a weather file's infrared column, or as a schedule."""

import re
from dataclasses import replace
from datetime import date
from pathlib import Path

import numpy as np

from ..errors import ColdskyError
from ..physics.air import ZERO_CELSIUS
from ..readers import epw
from ..readers.parsing.common import UNLIMITED
from ..readers.parsing.text import decode, split, trimmed
from ..record import HOUR, Record, calendar_of

SCHEDULES = {
    "value": ("ScheduleValue", None),
    "dry-bulb": ("DifferenceScheduleDryBulbValue", "air_temperature"),
    "dew-point": ("DifferenceScheduleDewPointValue", "dew_point"),
}
# EnergyPlus turns the infrared back into a temperature with this older value of σ.
_ITS_STEFAN_BOLTZMANN = 5.6697e-8
_INFRARED = epw.FIELDS["longwave_down"][0]
_ROW_OF_MISSING = (
    "0,0,0,0,60,?,99.9,99.9,999,999999,9999,9999,9999,9999,9999,9999,999999,999999,999999,9999,"
    "999,999,99,99,9999,99999,9,999999999,999,0.999,999,99,999,999,99"
)
_WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
_DECIMALS = {"air_temperature": 2, "dew_point": 2, "longwave_down": 2, "wind_speed": 1}


def _infrared(record: Record) -> np.ndarray:
    return _ITS_STEFAN_BOLTZMANN * (record.values["sky_temperature"] + ZERO_CELSIUS) ** 4


def rewritten_epw(record: Record, original: bytes, comment: str) -> bytes:
    """The original EPW with only its infrared column changed, and a comment added."""
    text = decode("", original)
    location = text.head[epw.find(text) or 0]
    time = record.time
    if epw.pvgis_offset(text) is not None:
        time = time - np.floor(record.site.utc_offset - 1).astype(int) * HOUR
    year, month, day, _, hour = calendar_of(time)
    dated = len(set(zip(month, day, hour, strict=True))) < len(
        time
    )  # else the year may mean nothing
    infrared = dict(
        zip(
            zip(year if dated else np.zeros_like(year), month, day, hour, strict=True),
            _infrared(record),
            strict=True,
        )
    )
    lines, delimiter = [], location.delimiter
    for line in text.lines(location.start):
        cells = split(line, delimiter)
        if delimiter != ",":
            cells = [re.sub(r"^(-?\d+),(\d+)$", r"\1.\2", cell).replace(",", " ") for cell in cells]
            line = ",".join(cells)
        if epw.DATA_ROW.match(line) and len(cells) > _INFRARED:
            y, m, d, h = (float(cell) for cell in cells[:4])
            value = infrared.get((y if dated else 0, m, d, h), np.nan)
            cells[_INFRARED] = "9999" if np.isnan(value) else f"{value:.2f}"
            line = ",".join(cells)
        elif line.upper().startswith("COMMENTS 2"):
            before = " ".join(trimmed(cells)[1:]).replace('"', "")
            line = f"COMMENTS 2,{before}; {comment}" if before else f"COMMENTS 2,{comment}"
        if trimmed(cells):
            lines.append(line)
    return ("\r\n" if b"\r\n" in original[:4096] else "\n").join([*lines, ""]).encode()


def _as_one_year(record: Record) -> tuple[Record, np.ndarray]:
    """The record on a typical year's clock, and each hour's place in the year, from 0."""
    year = replace(record, typical=True)
    if len(np.unique(year.clock)) < len(year.clock):
        raise ColdskyError("it holds more than one year, and EnergyPlus takes one. Give one year.")
    return year, year.clock - 25


def new_epw(record: Record, comment: str) -> bytes:
    """An EPW of the record's days. What the record lacks has EPW's codes for missing."""
    record, slots = _as_one_year(record)
    leap, site = bool(record.leap_day.any()), record.site
    everything = np.arange(slots.min() // 24 * 24, slots.max() // 24 * 24 + 24)
    when = calendar_of(
        np.datetime64("2004" if leap else "2001", "s").astype(int) + (everything + 1) * HOUR
    )
    years = record.calendar.year[np.argsort(slots)][
        np.minimum(np.searchsorted(np.sort(slots), everything // 24 * 24 + 12), len(slots) - 1)
    ]
    rows = np.tile(np.array(_ROW_OF_MISSING.split(","), object), (len(everything), 1))
    rows[:, :4] = np.column_stack([years, when.month, when.day, when.hour.astype(int)]).astype(str)
    values = record.values | {"longwave_down": _infrared(record)}
    for name, (column, _, scale) in epw.FIELDS.items():
        if name in values:
            known = ~np.isnan(values[name])
            numbers = np.nan_to_num(values[name][known] * scale, posinf=UNLIMITED)
            rows[slots[known] - everything[0], column] = np.char.mod(
                f"%.{_DECIMALS.get(name, 0)}f", numbers
            )
    name, state, identifier = (
        re.sub('[,"!;]', "", cell) for cell in (site.name, site.state, site.id)
    )
    weekday = date(years[0], when.month[0], when.day[0]).weekday()
    header = [
        f"LOCATION,{name},{state or '-'},-,{record.format.upper()},{identifier},"
        f"{site.lat:.4f},{site.lon:.4f},{site.utc_offset:g},{site.elevation:g}",
        "DESIGN CONDITIONS,0",
        "TYPICAL/EXTREME PERIODS,0",
        "GROUND TEMPERATURES,0",
        f"HOLIDAYS/DAYLIGHT SAVINGS,{'Yes' if leap else 'No'},0,0,0",
        "COMMENTS 1,Converted by coldsky",
        f"COMMENTS 2,{comment}",
        f"DATA PERIODS,1,1,Data,{_WEEKDAYS[weekday]},"
        f"{when.month[0]}/{when.day[0]},{when.month[-1]}/{when.day[-1]}",
    ]
    return "\n".join([*header, *map(",".join, rows), ""]).encode()


def schedule(record: Record, kind: str, path: Path, comment: str) -> tuple[bytes, bytes]:
    """The schedule's CSV, and the IDF objects that make EnergyPlus use it."""
    calculation, reference = SCHEDULES[kind]
    record, slots = _as_one_year(record)
    values = record.values["sky_temperature"]
    if reference:
        values = record.values.get(reference, np.nan) - values
    hours = 8784 if record.leap_day.any() else 8760
    if (valid := np.count_nonzero(~np.isnan(values))) < hours:
        raise ColdskyError(
            f"a schedule needs all {hours} hours of a year, and only {valid} have a value. "
            "Write an EPW instead, which can mark hours as missing."
        )
    heading = f"{reference}_less_sky" if reference else "sky_temperature"
    table = "\n".join([heading, *(f"{value:.4f}" for value in values[np.argsort(slots)]), ""])
    snippet = f"""! {comment}
ScheduleTypeLimits, coldsky any number;

Schedule:File,
  coldsky sky,  !- Name
  coldsky any number,  !- Schedule Type Limits Name
  {path.name},  !- File Name, relative to the IDF
  1,  !- Column Number
  1,  !- Rows to Skip at Top
  {hours},  !- Number of Hours of Data
  Comma;  !- Column Separator

WeatherProperty:SkyTemperature,
  ,  !- Name: blank for every run period
  {calculation},  !- Calculation Type
  coldsky sky,  !- Schedule Name
  No;  !- Use Weather File Horizontal IR
"""
    return table.encode(), snippet.encode()
