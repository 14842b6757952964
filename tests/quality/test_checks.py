"""Each kind of fault, put into one real year in more than one format."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import coldsky
from coldsky import ColdskyError, physics
from coldsky.quality.checks import CHECKS
from weather_files import DEPRESSION, GREENSBORO, MIAMI, SAND_POINT, SITE, epw, sam, table, year

SPRING = year(year=2021).query("month in (3, 4, 5)")
JULY, JANUARY = (year(year=2021).query(f"month == {month}") for month in (7, 1))
NO_CLOUD = {"total": 99, "opaque": 99}
NO_SUN = {"ghi": 9999, "dni": 9999, "dhi": 9999}
REPORTS, SUNSHINE = "model with reported cloud", "model with cloud from sunshine"


def as_table(hours, **extra):
    known = hours.replace({"total": 99, "opaque": 99, "dew": 99.9, "ghi": 9999}, np.nan)
    return table(known, **{"ghi": known.ghi, "relative_humidity": known.rh} | extra)


@pytest.fixture(params=[epw, as_table], ids=["epw", "table"])
def sky(request, write):
    return lambda hours: coldsky.hourly(write(request.param(hours)), **SITE)


def mean(hours):
    return float(hours[DEPRESSION].mean())


def infrared_from(cover):
    def infrared(h):
        clear = physics.clark_allen(h.dew, 273.15)
        return (physics.energyplus_cloud(clear, cover / 10) * physics.black_body(h.air)).round()

    return infrared


@pytest.mark.parametrize("path", [GREENSBORO, MIAMI, SAND_POINT])
def test_a_sound_year_raises_no_alarm(path, caplog):
    assert coldsky.hourly(path).sky_source == REPORTS and not caplog.messages


def test_nor_does_any_fortnight_of_one(write, caplog):
    for start in range(0, 8760 - 336, 24 * 27):
        coldsky.read_weather(write(as_table(year()[start : start + 336])), **SITE)
    assert not caplog.messages


RANDOM = np.random.default_rng(0).integers(0, 10, len(SPRING))
BAD_COVERS = {
    "is random": RANDOM,
    "unrelated to its own sunshine": np.roll(SPRING.total, 24 * 19),
    "but for 3 stray rows": np.where(np.arange(len(SPRING)) % 800 == 9, 7, 0),
    "never passes 10 %": SPRING.total / 10,
    "as oktas would": (SPRING.total * 0.8).round(),
}


@pytest.mark.parametrize("fault", BAD_COVERS)
def test_bad_cover_gives_way_to_sunshine_and_takes_its_infrared_along(sky, caplog, fault):
    cover = BAD_COVERS[fault]
    found = sky(SPRING.assign(total=cover, opaque=cover, infrared=infrared_from(cover)))
    assert found.sky_source == SUNSHINE and fault in caplog.text
    assert mean(found) == approx(mean(sky(SPRING.assign(**NO_CLOUD))))


def test_a_real_infrared_outlives_bad_cover(write):
    real = coldsky.hourly(write(epw(SPRING))).longwave_down.values.round()
    found = coldsky.hourly(write(epw(SPRING.assign(total=RANDOM, opaque=RANDOM, infrared=real))))
    assert found.sky_source == "the file's own longwave"


def test_random_cover_with_nothing_else_is_refused_for_that_cause(sky):
    with pytest.raises(ColdskyError, match=r"no usable cloud cover.*is random"):
        sky(SPRING.assign(total=RANDOM, opaque=RANDOM, **NO_SUN))


@pytest.mark.parametrize(
    ("opaque", "told"),
    [
        (SPRING.total, "only repeats the total"),
        (99, "no usable opaque cover"),
        (RANDOM * (SPRING.total + 1) // 10, "opaque cover is random"),
        (np.roll(SPRING.opaque, 500), "exceeds the total"),
    ],
    ids=["repeated", "absent", "random", "above"],
)
def test_opaque_cover_is_estimated_from_the_total(sky, caplog, opaque, told):
    found = sky(SPRING.assign(opaque=opaque))
    assert told in caplog.text and found.sky_source == REPORTS
    assert mean(found) == approx(mean(sky(SPRING)), abs=0.3)


def test_an_automatic_station_keeps_its_opaque_cover(sky):
    low = SPRING.ceiling.where(SPRING.ceiling < 3700, 77777)
    found = sky(SPRING.assign(opaque=SPRING.total, ceiling=low))
    assert (found.opaque_cover == found.total_cover).all()


def test_filled_cover_never_contradicts_reported_cover(sky):
    day = JULY[:9].assign(
        total=[10, 10, 0, 0, 10, 0, 99, 99, 0], opaque=[10, 10, 99, 99, 10, 0, 8, 8, 0]
    )
    found = sky(day)
    assert found.opaque_cover[2:4].values.tolist() == [0, 0]
    assert found.total_cover[6:8].values == approx(0.8)


def test_days_of_a_dead_pyranometer_are_missing_and_not_overcast(sky, caplog):
    hours = JULY.assign(**NO_CLOUD, dni=9999, dhi=9999)
    dead = hours.assign(ghi=hours.ghi.where(hours.day <= 10, 0))
    found, sound = sky(dead)[DEPRESSION], sky(hours)[DEPRESSION]
    assert "no light on 21 days" in caplog.text and found[24 * 11 :].isnull().all()
    assert found[: 24 * 9].values == approx(sound[: 24 * 9].values)


def test_sunshine_in_kilowatts(sky, caplog):
    kilowatts = JULY.assign(**{name: JULY[name] / 1000 for name in NO_SUN})
    assert mean(sky(kilowatts)) == approx(mean(sky(JULY))) and "in kW/m²" in caplog.text
    with pytest.raises(ColdskyError, match=r"kW/m²\. (Give its unit with --unit ghi|Convert)"):
        sky(kilowatts.assign(**NO_CLOUD))


@pytest.mark.parametrize("name", ["longwave_down", "ghi"])
def test_a_stuck_radiometer(write, caplog, name):
    columns = {"longwave_down": 380 + JULY.air, "ghi": JULY.ghi}
    columns[name] = columns[name].where(JULY.day <= 10, 411.5)
    found = coldsky.read_weather(write(as_table(JULY, **columns)), **SITE)
    assert int(found[name].count()) == 240 and "stuck at 411.5 for 504 hours" in caplog.text


def test_a_pyrgeometers_net_signal_is_named(write):
    with pytest.raises(ColdskyError, match="net signal"):
        coldsky.hourly(write(as_table(JULY, longwave_down=-JULY.air)), **SITE)


@pytest.mark.parametrize(
    ("dew", "told"), [(0, "always 0"), ((JULY.air + JULY.dew) / 2 + 1, "relative humidity implies")]
)
def test_a_false_dew_point_gives_way_to_the_humidity(sky, caplog, dew, told):
    assert mean(sky(JULY.assign(dew=dew))) == approx(mean(sky(JULY)), abs=0.05)
    assert told in caplog.text


def test_an_infrared_computed_from_a_false_dew_point_goes_with_it(write):
    wet_bulb = JULY.assign(dew=(JULY.air + JULY.dew) / 2 + 1, **NO_CLOUD)
    found = coldsky.hourly(write(epw(wet_bulb.assign(infrared=infrared_from(0)))))
    assert found.sky_source == SUNSHINE


def test_humidity_that_is_all_zeros_or_a_fraction_is_refused(sky):
    with pytest.raises(ColdskyError, match="no usable dew point"):
        sky(JULY.assign(dew=0, rh=0))
    with pytest.raises(ColdskyError, match="is a fraction"):
        sky(JULY.assign(dew=99.9, rh=JULY.rh / 100))


@pytest.mark.parametrize("writer", [epw, as_table, sam])
def test_temperature_in_another_scale(write, caplog, writer):
    cold = JANUARY.assign(air=JANUARY.air - 4, dew=JANUARY.dew - 4)
    with pytest.raises(ColdskyError, match=r"tenths of a degree|cannot be °C"):
        coldsky.hourly(write(writer(cold.assign(air=cold.air * 10, dew=cold.dew * 10))), **SITE)
    fahrenheit = {name: (cold[name] * 1.8 + 32).round(1) for name in ("air", "dew")}
    coldsky.read_weather(write(writer(cold.assign(**fahrenheit, rh=np.nan))), **SITE)
    assert "may be in °F" in caplog.text


def test_the_humidity_proves_that_temperatures_are_in_fahrenheit(sky):
    cold = JANUARY.query("dew < 4 and air < 15")
    with pytest.raises(ColdskyError, match="only if they are in °F"):
        sky(cold.assign(air=cold.air * 1.8 + 32, dew=cold.dew * 1.8 + 32))


def test_a_column_in_the_wrong_unit_is_not_used_even_where_it_is_within_limits(write, caplog):
    found = coldsky.hourly(write(epw(JULY.assign(total=10 * JULY.total, opaque=10 * JULY.opaque))))
    assert found.sky_source == SUNSHINE and "cannot be a fraction" in caplog.text


@pytest.mark.parametrize("writer", [epw, as_table])
def test_pressure_reduced_to_sea_level(write, caplog, writer):
    denver = {"lat": 39.8, "lon": -104.7, "elevation": 1650}
    found, expected = (
        coldsky.hourly(write(writer(JULY[:96].assign(pressure=pressure))), **denver)
        for pressure in (1014, physics.standard_pressure(1650))
    )
    assert mean(found) == approx(mean(expected), abs=1e-3) and "to sea level" in caplog.text


def test_a_summit_that_claims_to_be_at_sea_level(write, caplog):
    coldsky.read_weather(write(epw(JULY[:24], lat=49.23, lon=19.98, elevation=1, zone=1)))
    assert "the terrain at 49.23, 19.98" in caplog.text


@pytest.mark.parametrize(("late", "days"), [(1, 7), (6, 31), (-2, 14)])
def test_a_wrong_clock_does_not_pass_for_cloud(sky, caplog, late, days):
    hours = JULY.assign(**NO_CLOUD)[: 24 * days]
    shifted = hours.assign(**{name: np.roll(hours[name], late) for name in ("rh", *NO_SUN)})
    assert mean(
        sky(shifted.assign(dew=np.roll(hours.dew, late), air=np.roll(hours.air, late)))
    ) == (approx(mean(sky(hours)), abs=0.25))
    (told,) = re.findall(r"([\d.]+) h (later|earlier) than the sun", caplog.text)
    assert float(told[0]) == approx(abs(late), abs=0.15) and (told[1] == "later") == (late > 0)


def test_a_clock_on_daylight_saving(write, caplog):
    hours = year(**NO_CLOUD)
    wall = pd.date_range("2021-01-01 06:00", periods=8760, freq="h", tz="UTC")
    wall = wall.tz_convert("America/New_York").strftime("%Y-%m-%d %H:%M")
    path, expected = write(as_table(hours, time=wall)), write(as_table(hours), "sound.csv")
    expected, found = coldsky.hourly(expected, **SITE), coldsky.hourly(path, **SITE, utc_offset=-5)
    summer = [hours.where(hours.month.isin(range(4, 11))) for hours in (found, expected)]
    assert mean(summer[0]) == approx(mean(summer[1]), abs=0.15)
    assert "daylight saving" in caplog.text
    named = coldsky.hourly(path, **SITE, utc_offset="America/New_York")
    assert mean(named) == approx(mean(expected), abs=1e-6)


def test_a_dataset_that_its_user_changed_is_taken_at_its_word():
    weather = coldsky.read_weather(GREENSBORO)
    none = 0 * weather.total_cover
    changes = {"dew_point": weather.dew_point - 6, "total_cover": none, "opaque_cover": none}
    found = coldsky.hourly(weather.assign(changes))
    assert found.sky_source == REPORTS and (found.dew_point == weather.dew_point - 6).all()
    assert (found.opaque_cover == 0).all()


def test_the_docs_list_every_check():
    page = (Path(__file__).parents[2] / "docs/formats.md").read_text()
    names = [check.__name__ for checks in CHECKS.values() for check in checks]
    assert [name for name in names if f"`{name}`" not in page] == []
