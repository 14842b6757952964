"""Each model's error in every measured hour, and its bias and RMSE."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from ..physics import air, radiation, sun
from ..physics.models import named_model
from ..record import Record
from ..stations.sky import cloud_source, model_inputs

POOLED = "pooled"
_CLEAR_SHARE = 0.95


def measured_hours(record: Record, models: Sequence[str]) -> pd.DataFrame:
    """The hours with longwave, temperature and humidity.

    They hold all that a clear-sky formula may need, and each model's emissivity under its name.
    """
    record = replace(record, counts=Counter(), findings=[])
    weather = model_inputs(record, named_model("calibrated+none"))
    weather["vapour_pressure"] = air.vapour_pressure(weather["dew_point"])
    for name in models:
        model = named_model(name)
        weather[name] = np.full(len(record.time), np.nan)
        if cloud_source(record, model):
            weather[name] = model(model_inputs(record, model))
    high = sun.is_high(record.cos_zenith(record.sun_lag))
    hours = pd.DataFrame(weather).assign(
        station=record.site.id,
        month=record.calendar.month,
        period=np.where(high, "day", np.where(record.daytime, "twilight", "night")),
        clear=high & (weather["clear"] >= _CLEAR_SHARE),
        emission=radiation.black_body(weather["air_temperature"]),
    )
    return hours.dropna(subset=["longwave_down", "air_temperature", "dew_point"])


def errors(hours: pd.DataFrame, model: str, sky: str) -> pd.DataFrame:
    """Model less measurement, in W/m² and in K of sky temperature, for `clear` or `all` skies."""
    if sky == "clear":
        hours = hours[hours.clear]
        emissivity = named_model(model).clear_emissivity(dict(hours))
    else:
        emissivity = hours[model]
    modelled, measured = (
        radiation.sky_temperature(e, hours.air_temperature)
        for e in (emissivity, hours.longwave_down / hours.emission)
    )
    flux = emissivity * hours.emission - hours.longwave_down
    kept = hours[["station", "month", "period", "solar_time", "longwave_down"]]
    return kept.assign(flux=flux, kelvin=modelled - measured).dropna()


def score(error: pd.DataFrame) -> dict[str, float]:
    return {
        "hours": len(error),
        "bias": error.flux.mean(),
        "rmse": np.sqrt((error.flux**2).mean()),
        "bias_kelvin": error.kelvin.mean(),
        "rmse_kelvin": np.sqrt((error.kelvin**2).mean()),
    }


def score_table(hours: pd.DataFrame, models: Sequence[str]) -> pd.DataFrame:
    """A row for each station, model and sky, and then for each period and month within it."""
    rows = [
        {
            "station": station,
            "model": model,
            "sky": sky,
            "month": month,
            "period": period,
            **score(part),
        }
        for model in models
        for sky in ("clear", "all")
        for station, of_station in _with_whole(errors(hours, model, sky), "station", POOLED)
        for month, of_month in _with_whole(of_station, "month", "all", always=True)
        for period, part in _with_whole(of_month, "period", "all", always=sky == "all")
    ]
    return pd.DataFrame(rows).round(3)


def _with_whole(
    frame: pd.DataFrame, column: str, whole: str, always: bool = False
) -> Iterator[tuple[object, pd.DataFrame]]:
    """The frame under the name `whole`, then its groups. One group alone stands for the whole."""
    groups = frame.groupby(column)
    if len(groups) > 1 or (always and len(groups)):
        yield whole, frame
    yield from groups
