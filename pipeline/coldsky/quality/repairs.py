"""Physical limits, placeholders and short gaps. Every repair is counted."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ..errors import ColdskyError
from ..physics import air
from ..record import HOUR, Record, extremes
from ..settings import Correction
from ..variables import VARIABLES
from .hours import check_step, to_hours

LONGEST_FILLED_GAP = 2
LOWEST_IMPLAUSIBLE_CEILING = 13_000
_INTERPOLATED = (
    "air_temperature", "dew_point", "relative_humidity", "pressure",
    "total_cover", "opaque_cover", "ghi", "dni", "dhi", "wind_speed",
)  # fmt: skip


def corrected(record: Record, corrections: Mapping[str, Correction]) -> Record:
    """The record at the place that its user gives, if any."""
    if correction := corrections.get(record.site.id):
        record = replace(record, site=replace(record.site, **correction.place()))
    record.site.check()
    return record


def checked_hours(record: Record) -> Record:
    """Hourly weather within physical limits, holding only the variables that it really has."""
    record = to_hours(within_limits(record))
    check_step(record)
    return completed(record)


def within_limits(record: Record) -> Record:
    """The record, changed in place, with impossible values missing."""
    for name, column in record.values.items():
        low, high = VARIABLES[name].limits or (-np.inf, np.inf)
        lowest, highest = extremes(column)
        if lowest < low or highest > high:
            outside = (column < low) | (column > high)
            count = record.count(f"{name}_outside_limits", outside)
            if count > 0.01 * len(column):
                record.warnings.append(
                    f"{count} values of {name} are outside {low:g} to {high:g}, "
                    f"such as {column[outside][0]:g}, and count as missing"
                )
            column[outside] = np.nan
        if name in ("ghi", "dni", "dhi") and lowest < 0:
            record.count(f"{name}_below_zero", column < 0)
            np.maximum(column, 0, out=column)
        elif name == "relative_humidity" and highest > 100:
            record.count("relative_humidity_capped", column > 100)
            np.minimum(column, 100, out=column)
        elif name == "ceiling" and highest >= LOWEST_IMPLAUSIBLE_CEILING:
            implausible = (column >= LOWEST_IMPLAUSIBLE_CEILING) & np.isfinite(column)
            record.count("ceiling_outside_limits", implausible)
            column[implausible] = np.nan
    return record


def completed(record: Record) -> Record:
    """Hours with short gaps filled, and with the variables that follow from the others."""
    record.values = {k: v for k, v in record.values.items() if not np.isnan(v).all()}
    if "air_temperature" not in record.values:
        raise ColdskyError(
            "no hour has an air temperature within -90 to 60 °C from at least 75 % of its "
            "samples. Check the column and its unit."
        )
    if not record.measured:  # a measurement is compared only with what was measured beside it
        record = _with_absent_hours(record)
    _derive_dew_point(record)
    _settle_cover(record)
    if not record.measured:
        for name in _INTERPOLATED:
            if name in record.values:
                _fill(record, name, LONGEST_FILLED_GAP)
    _settle_humidity(record)
    _derive_ghi(record)
    return record


def _with_absent_hours(record: Record) -> Record:
    """An hour with no row is as missing as one with empty cells, and as fit to be filled."""
    absent = np.diff(record.clock) - 1
    absent[absent > LONGEST_FILLED_GAP] = 0
    if not absent.any():
        return record
    record.counts["absent_rows_added"] += int(absent.sum())
    lengths = np.append(absent + 1, 1)
    rows = np.repeat(np.arange(len(lengths)), lengths)
    after = np.arange(len(rows)) - (np.cumsum(lengths) - lengths)[rows]
    # An added hour takes its year from the neighbour that shares its day.
    same_day = record.calendar.hour[rows] + after <= 24
    following = record.time[np.minimum(rows + 1, len(lengths) - 1)] - (lengths[rows] - after) * HOUR
    time = np.where(same_day, record.time[rows] + after * HOUR, following)
    values = {k: np.where(after == 0, v[rows], np.nan) for k, v in record.values.items()}
    return replace(record, time=time, values=values)


def bridged(clock: np.ndarray, values: np.ndarray, longest: float, ends: float = 0) -> np.ndarray:
    """`values` with gaps of up to `longest` hours interpolated, and held `ends` hours outward."""
    missing = np.isnan(values)
    if missing.all() or not missing.any():
        return values
    known, wanted = clock[~missing], clock[missing]
    after = np.searchsorted(known, wanted)
    since = wanted - np.concatenate(([-np.inf], known))[after]
    until = np.concatenate((known, [np.inf]))[after] - wanted
    result = values.copy()
    result[missing] = np.select(
        [since + until <= longest + 1, since <= np.minimum(until, ends), until <= ends],
        [
            np.interp(wanted, known, values[~missing]),
            values[~missing][np.maximum(after - 1, 0)],
            values[~missing][np.minimum(after, len(known) - 1)],
        ],
        np.nan,
    )
    return result


def _fill(record: Record, name: str, longest: float, ends: float = 0) -> None:
    before = record.values[name]
    record.values[name] = after = bridged(record.clock, before, longest, ends)
    if after is not before:
        record.count(f"{name}_filled", np.isnan(before) & ~np.isnan(after))


def _fill_from(record: Record, name: str, substitute: np.ndarray, what: str) -> int:
    own = record.values.get(name, np.full(len(record.time), np.nan))
    record.values[name] = np.where(np.isnan(own), substitute, own)
    return record.count(what, np.isnan(own) & ~np.isnan(substitute))


def _has_gaps(record: Record, name: str) -> bool:
    return name not in record.values or bool(np.isnan(record.values[name]).any())


def _derive_dew_point(record: Record) -> None:
    values = record.values
    if "relative_humidity" in values and _has_gaps(record, "dew_point"):
        derived = air.dew_point(values["air_temperature"], values["relative_humidity"])
        low, high = VARIABLES["dew_point"].limits or (-np.inf, np.inf)
        derived[(derived < low) | (derived > high)] = np.nan
        _fill_from(record, "dew_point", derived, "dew_point_from_humidity")


def _settle_humidity(record: Record) -> None:
    values = record.values
    if "dew_point" not in values:
        return
    too_high = values["dew_point"] > values["air_temperature"]
    if record.count("dew_point_capped", too_high):
        values["dew_point"] = np.where(too_high, values["air_temperature"], values["dew_point"])
    if _has_gaps(record, "relative_humidity"):
        derived = air.relative_humidity(values["air_temperature"], values["dew_point"])
        _fill_from(record, "relative_humidity", derived, "humidity_from_dew_point")


def _settle_cover(record: Record) -> None:
    values = record.values
    if "total_cover" not in values and "opaque_cover" not in values:
        return
    for name, other in (("total_cover", "opaque_cover"), ("opaque_cover", "total_cover")):
        if name not in values:
            record.warnings.append(f"it reports no {name}, so {other} is used for both")
            values[name] = values[other].copy()
    if _cover_is_blind_at_night(record):
        record.warnings.append(
            "its cloud cover is 0 every night, as from a sky camera, "
            "so it is interpolated from dusk to dawn"
        )
        dim = record.cos_zenith(record.sun_lag) < np.sin(np.radians(10))
        for name in ("total_cover", "opaque_cover"):
            values[name][dim] = np.nan
            _fill(record, name, 24, 12)
    for name, other in (("total_cover", "opaque_cover"), ("opaque_cover", "total_cover")):
        if _has_gaps(record, name):
            # A gap too long to interpolate takes the other cover, where that is reported.
            unfillable = np.isnan(bridged(record.clock, values[name], LONGEST_FILLED_GAP))
            _fill_from(record, name, np.where(unfillable, values[other], np.nan), f"{name}_copied")
    record.count("opaque_cover_above_total", values["opaque_cover"] > values["total_cover"])


def _cover_is_blind_at_night(record: Record) -> bool:
    cover = record.values["total_cover"]
    if len(cover) < 28 * 24 or (cover[record.calendar.hour == 1] > 0).any():
        return False
    dark = record.cos_zenith(record.sun_lag) < -0.2
    cloudy_by_day = np.count_nonzero(cover[record.daytime] > 0) > 0.25 * record.daytime.sum()
    return bool(cloudy_by_day and dark.any() and not (cover[dark] > 0).any())


def _derive_ghi(record: Record) -> None:
    values = record.values
    if "dni" in values and "dhi" in values and _has_gaps(record, "ghi"):
        beam = values["dni"] * np.maximum(record.cos_zenith(record.sun_lag), 0)
        _fill_from(record, "ghi", beam + values["dhi"], "ghi_from_its_parts")
