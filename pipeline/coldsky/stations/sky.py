"""The sky of each hour, from the best source that a record has."""

from typing import TypeAlias

import numpy as np

from ..errors import ColdskyError
from ..physics import air, clouds, radiation
from ..physics.models import DEFAULT_MODEL, Model, ModelFunction, named_model
from ..quality.cloud import mostly_reported
from ..record import Record, extremes
from .cloud_heights import cloud_heights
from .sunshine import estimated_cloud_amount

SkyModel: TypeAlias = str | ModelFunction | None
"""A model's name, a user's function, or None for the default where nothing is measured."""

PYRGEOMETER = "pyrgeometer"
REPORTED_CLOUD = "model with reported cloud"
FILE_LONGWAVE = "the file's own longwave"
SUNSHINE_CLOUD = "model with cloud from sunshine"
NO_CLOUD = "model with no cloud"

_HOURS_WORTH_A_NOTE = 24


def model_name(model: SkyModel) -> str:
    if callable(model):
        name = getattr(model, "__qualname__", type(model).__name__)
        return f"python:{getattr(model, '__module__', '')}.{name}"
    return named_model(model or DEFAULT_MODEL).name


def with_sky(record: Record, model: SkyModel = None) -> tuple[Record, str]:
    """The record with its sky variables added, and where they came from."""
    function = model if callable(model) else named_model(model or DEFAULT_MODEL)
    source = _source(record, function, explicit=model is not None)
    temperature = record.values["air_temperature"]
    emission = radiation.black_body(temperature)
    added = {}
    if source in (PYRGEOMETER, FILE_LONGWAVE):
        emissivity = record.values["longwave_down"] / emission
    else:
        weather = model_inputs(record, source)
        emissivity = _emissivity(record, function, weather)
        if source == SUNSHINE_CLOUD:
            added["estimated_cover"] = weather["opaque_cover"]
    lacking = np.isnan(temperature) | ~(emissivity > 0) | np.isinf(emissivity)
    if lacking.all():
        raise ColdskyError(f"no hour has all that is needed for a sky temperature ({source}).")
    emissivity = np.where(lacking, np.nan, emissivity)
    record.count("hours_without_sky", lacking)
    record.count("emissivity_above_one", emissivity > 1 + 1e-9)
    sky = radiation.sky_temperature(emissivity, temperature)
    added |= {
        "sky_emissivity": emissivity,
        "sky_temperature": sky,
        "sky_temperature_depression": temperature - sky,
    }
    if source not in (PYRGEOMETER, FILE_LONGWAVE):
        added["longwave_down"] = emissivity * emission
    record.values = record.values | added
    return record, source


def _source(record: Record, model: ModelFunction, explicit: bool) -> str:
    values = record.values
    has_longwave = "longwave_down" in values and not explicit
    if has_longwave and record.measured:
        return PYRGEOMETER
    humid = _has(record, "dew_point")
    if isinstance(model, Model):
        humid = humid or model.clear.inputs == ("air_temperature",)
        if humid and not model.cloud.inputs:
            return NO_CLOUD
    cloud = cloud_source(record) if humid else NO_CLOUD
    reported = humid and mostly_reported(record)
    if has_longwave and not reported:
        if not humid:
            record.note(
                "no_humidity",
                "it has no usable dew point or relative humidity, so its own longwave is used",
            )
        return FILE_LONGWAVE
    if cloud != NO_CLOUD:
        return cloud
    lacking = "cloud cover or sunshine (GHI)" if humid else "dew point or relative humidity"
    raise ColdskyError(
        f"it has no usable {lacking}, which the model needs"
        + ("" if explicit else ", and no usable longwave")
        + ". Use a file that has"
        + (", or ask for a cloudless sky with --model martin-berdahl+none." if humid else ".")
    )


def cloud_source(record: Record) -> str:
    """What gives most hours their cloud. Reports are used wherever there are any."""
    sunny = _sunshine_can_serve(record)
    if "opaque_cover" in record.values and (mostly_reported(record) or not sunny):
        return REPORTED_CLOUD
    return SUNSHINE_CLOUD if sunny else NO_CLOUD


def _has(record: Record, name: str) -> bool:
    return name in record.values and not np.isnan(record.values[name]).all()


def _sunshine_can_serve(record: Record) -> bool:
    return _has(record, "dew_point") and extremes(record.values.get("ghi", np.zeros(1)))[1] > 0


def model_inputs(record: Record, source: str) -> dict[str, np.ndarray]:
    """All that a model may ask for."""
    weather = dict(record.values)
    weather["solar_time"] = record.solar_time(record.weather_lag)
    weather["daytime"] = record.daytime
    pressure = weather.get("pressure", np.full(len(record.time), np.nan))
    if record.count("standard_pressure_used", np.isnan(pressure)):
        standard = air.standard_pressure(record.site.elevation)
        weather["pressure"] = np.where(np.isnan(pressure), standard, pressure)
    if source != NO_CLOUD:
        weather |= _cloud(record)
    return weather


def _cloud(record: Record) -> dict[str, np.ndarray]:
    """Reported cloud, and cloud from sunshine in the hours that have no report."""
    values = record.values
    if "opaque_cover" not in values:
        return equivalent_cloud(estimated_cloud_amount(record))
    cloud = {name: values[name] for name in ("total_cover", "opaque_cover")} | cloud_heights(record)
    unreported = np.isnan(values["opaque_cover"])
    if not unreported.any() or not _sunshine_can_serve(record):
        return cloud
    amount = estimated_cloud_amount(record)
    served = unreported & ~np.isnan(amount)
    if (hours := record.count("cloud_from_sunshine", served)) >= _HOURS_WORTH_A_NOTE:
        record.note(
            "cloud_from_sunshine",
            f"{hours} hours have no report of cloud, so theirs is estimated from sunshine",
        )
    estimated = equivalent_cloud(amount)
    return {name: np.where(served, estimated.get(name, 0), cloud[name]) for name in cloud}


def equivalent_cloud(amount: np.ndarray) -> dict[str, np.ndarray]:
    """Opaque cloud with this infrared amount: at 2 km, or lower once it covers the sky."""
    usual = clouds.cloud_factor_from_height(clouds.DEFAULT_CLOUD_HEIGHT)
    cover = np.minimum(amount / usual, 1)
    height = -clouds.SCALE_HEIGHT * np.log(np.maximum(amount, usual))
    return {"total_cover": cover, "opaque_cover": cover, "cloud_height": height}


def _emissivity(record: Record, model: ModelFunction, weather: dict[str, np.ndarray]) -> np.ndarray:
    if isinstance(model, Model):
        if model.clear.dew_point_range:
            low, high = model.clear.dew_point_range
            outside = (weather["dew_point"] < low) | (weather["dew_point"] > high)
            record.count("dew_point_outside_model_range", outside)
        with np.errstate(all="ignore"):
            return model(weather)
    weather["vapour_pressure"] = air.vapour_pressure(weather["dew_point"])
    try:
        result = model({name: column.copy() for name, column in weather.items()})
        return np.broadcast_to(np.asarray(result, float), record.time.shape)
    except Exception as error:
        raise ColdskyError(
            f"the model {model_name(model)} failed with {error!r}. "
            f"It must return one emissivity for each hour, from: {', '.join(weather)}."
        ) from error
