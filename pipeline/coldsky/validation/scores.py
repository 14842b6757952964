"""Each model's error in every measured hour, and its bias and RMSE."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from ..physics import air, radiation, sun
from ..physics.models import named_model
from ..record import Record
from ..stations.sky import cloud_source, model_inputs

POOLED = "pooled"
_CLEAR_SHARE = 0.95
_MEASURED = ["air_temperature", "longwave_down", "emission"]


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
        emissivity = np.asarray(named_model(model).clear_emissivity(hours))
    else:
        emissivity = hours[model].to_numpy()
    temperature, longwave, emission = hours[_MEASURED].to_numpy().T
    modelled, measured = (
        radiation.sky_temperature(e, temperature) for e in (emissivity, longwave / emission)
    )
    kept = hours[["station", "month", "period", "solar_time", "longwave_down"]]
    return kept.assign(flux=emissivity * emission - longwave, kelvin=modelled - measured).dropna()


def _moments(error: pd.DataFrame) -> pd.DataFrame:
    """What each hour adds to the sums from which the scores follow."""
    flux, kelvin = error.flux, error.kelvin
    moments = {"bias": flux, "rmse": flux**2, "bias_kelvin": kelvin, "rmse_kelvin": kelvin**2}
    return pd.DataFrame({"hours": 1, **moments})


def _scores(sums: pd.DataFrame) -> pd.DataFrame:
    means = sums.div(sums.hours, axis=0).assign(hours=sums.hours)
    return means.assign(rmse=np.sqrt(means.rmse), rmse_kelvin=np.sqrt(means.rmse_kelvin))


def score(error: pd.DataFrame) -> dict[str, float]:
    whole = _scores(_moments(error).sum().to_frame().T).iloc[0]
    return {**whole, "hours": len(error)}


def score_table(hours: pd.DataFrame, models: Sequence[str]) -> pd.DataFrame:
    """A row for each station, model and sky, and then for each period and month within it."""
    tables = [
        _broken_down(errors(hours, model, sky), sky).assign(model=model, sky=sky)
        for model in models
        for sky in ("clear", "all")
    ]
    table = pd.concat(tables).reset_index()
    return table.set_index(["station", "model", "sky", "month", "period"]).reset_index().round(3)


def _broken_down(error: pd.DataFrame, sky: str) -> pd.DataFrame:
    """Scores by station, month and period, with each whole before its parts."""
    keys = ["station", "month", "period"]
    wholes: dict[str, str] = {"month": "all"}
    if error.station.nunique() > 1:
        wholes["station"] = POOLED
    if sky == "all":  # clear hours are all by day
        wholes["period"] = "all"
    sums = _moments(error).groupby([error[key] for key in keys], observed=True).sum().reset_index()
    for key, whole in wholes.items():
        order = [whole, *sorted(set(sums[key]) - {whole})]
        sums = pd.concat([sums.assign(**{key: whole}), sums])
        sums[key] = pd.Categorical(sums[key], order)
    table = _scores(sums.groupby(keys, observed=True).sum()).reset_index()
    return table.astype({"station": str, "month": object, "period": str}).set_index(keys)
