import numpy as np
import pandas as pd
import pvlib
import pytest
from pytest import approx

import coldsky
from coldsky import ColdskyError
from weather_files import (
    DEPRESSION,
    GREENSBORO,
    MIAMI,
    SAND_POINT,
    SITE,
    epw,
    monthly,
    sam,
    table,
    tmy1978,
    year,
)


def same_sky(found, expected, tolerance=1e-6):
    np.testing.assert_allclose(
        found[DEPRESSION].values, expected[DEPRESSION].values, atol=tolerance
    )


@pytest.mark.parametrize("path", [GREENSBORO, SAND_POINT])
def test_tmy3_is_read_as_pvlib_reads_it(path):
    ours, (theirs, site) = coldsky.read_weather(path), pvlib.iotools.read_tmy3(path)
    assert (ours.lat, ours.lon, ours.elevation) == (
        site["latitude"],
        site["longitude"],
        site["altitude"],
    )
    assert ours.air_temperature.values == approx(theirs.temp_air.values)
    assert ours.pressure.values == approx(theirs.pressure.values)
    assert ours.opaque_cover.values == approx(theirs["OpqCld (tenths)"].values / 10)
    assert (ours.time.values[:700] == theirs.index.tz_convert(None)[:700]).all()


def test_tmy2_is_read_as_pvlib_reads_it():
    ours, (theirs, site) = coldsky.read_weather(MIAMI), pvlib.iotools.read_tmy2(MIAMI)
    assert (ours.station, float(ours.lat), float(ours.lon)) == (
        "12839",
        site["latitude"],
        approx(site["longitude"]),
    )
    for name, column, scale in (
        ("dew_point", "DewPoint", 10),
        ("total_cover", "TotCld", 10),
        ("dhi", "DHI", 1),
    ):
        assert ours[name].values == approx(theirs[column].values / scale)
    assert np.isinf(ours.ceiling.values[theirs.CeilHgt == 77777]).all()
    assert (ours.ceiling.values[theirs.CeilHgt == 88888] == 8000).all()
    assert np.isnan(ours.ceiling.values[theirs.CeilHgt == 99999]).all()


def test_hour_24_stays_in_its_month(greensboro):
    assert str(greensboro.local_time.values[743]) == "1988-02-01T00:00:00"
    assert greensboro.month.values[743:745].tolist() == [1, 2]


def test_epw_gives_the_same_hours_whatever_its_extension(write, greensboro):
    hours = coldsky.hourly(write(epw(year(minute=60)), "misnamed.tm2"))
    assert (hours.source, hours.station) == ("epw", "723170")
    assert (hours.time.values == greensboro.time.values).all()
    same_sky(hours, greensboro)


@pytest.mark.parametrize(("column", "code"), [("air", 99.9), ("total", 99), ("dew", 99.9)])
def test_epw_missing_codes_are_never_numbers(write, column, code):
    hours = year(ghi=9999, dni=9999, dhi=9999).astype({"rh": float})  # nothing can stand in
    hours.loc[100:199, [column, *{"total": ["opaque"], "dew": ["rh"]}.get(column, [])]] = code
    hours.loc[hours.rh == 99.9, "rh"] = 999
    sky = coldsky.hourly(write(epw(hours)))[DEPRESSION]
    assert np.flatnonzero(sky.isnull()).tolist() == list(range(100, 200))
    assert -1e-9 < sky.min() < sky.max() < 40


@pytest.mark.parametrize("code", [22000, 77770])
def test_other_codes_for_an_unlimited_ceiling(write, greensboro, code):
    same_sky(
        coldsky.hourly(write(epw(year(ceiling=lambda h: h.ceiling.replace(77777, code))))),
        greensboro,
    )


def test_ceilings_ten_times_too_high(write, greensboro):
    hours = year(ceiling=lambda h: h.ceiling.where(h.ceiling >= 77777, 10 * h.ceiling))
    found = coldsky.read_weather(write(epw(hours, source="TMY--13723")))
    low = greensboro.ceiling.values < 7000
    assert found.ceiling.values[low] == approx(greensboro.ceiling.values[low])
    lost = hours.assign(ceiling=hours.ceiling.replace(77777, 61000))
    assert "ceiling" not in coldsky.read_weather(write(epw(lost, source="TMY--13723")))


@pytest.mark.parametrize("minutes", [(0, 30), (30, 60), (15, 30, 45, 60)])
def test_sub_hourly_epw(write, greensboro, minutes):
    spread = np.linspace(-0.5, 0.5, len(minutes))
    parts = [
        year(minute=m, air=lambda h, d=d: h.air + d) for m, d in zip(minutes, spread, strict=True)
    ]
    hours = coldsky.read_weather(write(epw(pd.concat(parts).sort_index(kind="stable"))))
    assert (hours.time.values == greensboro.time.values).all()
    assert hours.air_temperature.values == approx(greensboro.air_temperature.values, abs=1e-4)


@pytest.mark.parametrize("dated", [2012, 2013, 0])
def test_february_29_is_kept_whatever_the_header_and_year_say(write, dated):
    hours = year(year=dated)
    leap_day = hours[(hours.month == 2) & (hours.day == 28)].assign(day=29)
    path = write(epw(pd.concat([hours[:1416], leap_day, hours[1416:]])))
    assert monthly(path).valid_hours.values[:3].tolist() == [744, 696, 744]
    assert monthly(path).cool_sky_hours[1] == approx(6.96 * monthly(path).cool_sky_percent[1])


def test_pvgis_runs_on_utc(write):
    hours = coldsky.read_weather(write(epw(year(), comment="Irradiance Time Offset (h):-0.8")))
    assert np.datetime64("1988-01-01T00:00") in hours.time.values
    assert hours.air_temperature.sel(time="1988-01-01T00:00") == year().air[0]


def test_epw_hours_from_zero_are_refused(write):
    with pytest.raises(ColdskyError, match="0 to 23"):
        coldsky.hourly(write(epw(year(hour=lambda h: h.hour - 1))))


def test_a_placeholder_id_gives_way_to_the_files_name(write):
    assert coldsky.read_weather(write(epw(year(), id="999999"), "home.epw")).station == "home"


def test_sam_hour_0_is_tmy_hour_1(write, greensboro):
    hours = coldsky.read_weather(write(sam(year())))
    assert (hours.time.values == greensboro.time.values).all()
    assert hours.air_temperature.values == approx(greensboro.air_temperature.values)


def test_nsrdb_stamps_in_utc(write, caplog):
    local = year(year=2021, minute=30)
    utc = pd.to_datetime(local[["year", "month", "day"]]) + pd.to_timedelta(local.hour + 4, "h")
    shifted = local.assign(
        year=utc.dt.year, month=utc.dt.month, day=utc.dt.day, hour=utc.dt.hour + 1
    )
    expected = coldsky.hourly(write(sam(local, minutes=True)))
    found = coldsky.hourly(write(sam(shifted, zone=0, minutes=True)))
    assert str(found.local_time.values[0]) == "2021-01-01T01:00:00"
    assert found.weather_lag == approx(0.5) and not caplog.messages
    same_sky(found, expected)


def test_the_1978_format(write, greensboro):
    hours = coldsky.hourly(write(tmy1978(year())))
    assert (hours["name"], float(hours.lat)) == ("GREENSBORO", approx(36.08, abs=0.01))
    assert (hours.time.values == greensboro.time.values).all()
    assert abs((hours[DEPRESSION].values - greensboro[DEPRESSION].values).mean()) < 0.05
    with pytest.raises(ColdskyError, match="--lat, --lon, --elevation, --utc-offset"):
        coldsky.hourly(write(tmy1978(year(), wban="00001")))


@pytest.mark.parametrize(
    ("layers", "low_amount"),
    [("6000", 0), ("2400", 0.22), ("1400", 0.2 * 0.4)],  # alone; over opaque, over thin, scattered
)
def test_a_lower_layer_under_a_cirroform_ceiling(write, layers, low_amount):
    path = write(tmy1978(year(ceiling=88888, total=10, opaque=8)[:24], layers=layers))
    clear, found = (coldsky.hourly(path, m).sky_emissivity for m in ("martin-berdahl+none", None))
    low, high = np.exp(-2 / 8.2), np.exp(-8 / 8.2)
    amount = (0.8 + 0.2 * 0.4) * high + low_amount * (low - high)
    assert ((found - clear) / (1 - clear)).values == approx(amount)


def test_a_table_in_our_own_names_and_units(write):
    expected = coldsky.hourly(write(epw(year(year=2021))))
    same_sky(coldsky.hourly(write(table(year())), **SITE), expected)


def test_a_table_in_its_own_names_and_units(write):
    expected = coldsky.hourly(write(table(year())), **SITE)
    extra = {
        "air_temperature": None,
        "pressure": None,
        "Temp": year().air * 1.8 + 32,
        "pressure (kPa)": year().pressure / 10,
    }
    path = write(table(year(), "%d.%m.%Y %H:%M", **extra))
    described = SITE | {"columns": {"air_temperature": "Temp"}}
    with pytest.raises(ColdskyError, match="unit of column 'Temp'"):
        coldsky.hourly(path, **described, utc_offset=-5)
    with pytest.raises(ColdskyError, match="'rankine' is not a known unit"):
        coldsky.hourly(path, **described, utc_offset=-5, units={"air_temperature": "rankine"})
    with pytest.raises(ColdskyError, match="--utc-offset"):
        coldsky.hourly(path, **described, units={"air_temperature": "degF"})
    same_sky(
        coldsky.hourly(path, **described, units={"air_temperature": "°F"}, utc_offset=-5), expected
    )


@pytest.mark.parametrize(
    "wrong",
    [
        {"air_temperature": year().air + 273.15},
        {"pressure": year().pressure * 100},
        {"opaque_cover": year().opaque},
        {"relative_humidity": year().rh / 100},
    ],
)
def test_a_column_in_an_unstated_unit_is_refused(write, wrong):
    with pytest.raises(ColdskyError, match=f"--unit {next(iter(wrong))}="):
        coldsky.hourly(write(table(year(), **wrong)), **SITE)


def test_day_against_month_is_asked_for(write):
    path = write(table(year()[: 24 * 10], "%d/%m/%Y %H:%M"))
    with pytest.raises(ColdskyError, match="day or the month first"):
        coldsky.hourly(path, **SITE, utc_offset=-5)
    assert set(coldsky.hourly(path, **SITE, utc_offset=-5, date_order="dmy").month.values) == {1}


def test_summer_time_becomes_standard_time(write):
    time = pd.date_range("2021-01-01 01:00", periods=8760, freq="h", tz="America/New_York")
    hours = coldsky.hourly(write(table(year(), time=time.astype(str))), **SITE)
    assert hours.utc_offset == -5 and (hours.time.values == time.tz_convert(None)).all()


def test_stamps_at_the_start_of_the_hour(write):
    end, start = (
        coldsky.read_weather(write(table(year())), **SITE, stamp=s) for s in ("end", "start")
    )
    assert (start.time.values - end.time.values == np.timedelta64(1, "h")).all()


def test_a_step_that_changes(write):
    time = pd.date_range("2021-01-01", "2021-01-03", freq="h")[1:].append(
        pd.date_range("2021-01-03", "2021-01-05", freq="10min")[1:]
    )
    text = pd.DataFrame(
        {"time": time, "air_temperature": time.minute, "longwave_down": 300}
    ).to_csv(index=False)
    hours = coldsky.read_weather(write(text), **SITE, utc_offset=0)
    assert hours.air_temperature.values.tolist() == [0] * 48 + [25] * 48


def test_daily_rows_are_refused(write):
    with pytest.raises(ColdskyError, match="three hours apart"):
        coldsky.hourly(write(table(year()[11::24])), **SITE)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"<!DOCTYPE html>\n<p>Not found", "web page"),
        (bytes(range(256)) * 9, "not a text file"),
        (b"shopping list\neggs\n", "not TMY"),
        (b"x" * 200_000, "longer than the limit"),
        (epw(year()[:0]), "no rows"),
        (epw(year()[:48], lat=136.1), "lat is 136.1"),
        (epw(year()[:48], lat="north"), "'north'"),
    ],
    ids=lambda value: value if len(value) < 30 and isinstance(value, str) else "",
)
def test_errors_name_the_file_and_the_cause(write, content, cause):
    with pytest.raises(ColdskyError, match=f"weather.txt: .*{cause}"):
        coldsky.hourly(write(content))
