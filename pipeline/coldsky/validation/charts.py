"""Pictures of the models against measurement."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from ..atlas.style import INK, MUTED, SERIES, house_style
from ..physics import air
from ..physics.models import named_model
from .scores import errors, score

_MOST_POINTS = 20_000
_SKIES = {"clear": "Clear hours", "all": "All skies"}


def _thinned(frame: pd.DataFrame) -> pd.DataFrame:
    return frame.iloc[:: 1 + len(frame) // _MOST_POINTS]


def _skies(hours: pd.DataFrame, model: str) -> list[str]:
    return [sky for sky in _SKIES if len(errors(hours, model, sky))]


def modelled_against_measured(hours: pd.DataFrame, models: Sequence[str]) -> Figure:
    skies = _skies(hours, models[0])
    limits = (hours.longwave_down.min() - 25, hours.longwave_down.max() + 25)
    with house_style():
        figure = Figure(
            figsize=(max(2.7 * len(models), 5), 2.9 * len(skies) + 0.6), layout="constrained"
        )
        axes = figure.subplots(len(skies), len(models), sharex=True, sharey=True, squeeze=False)
        for row, sky in zip(axes, skies, strict=True):
            for ax, model in zip(row, models, strict=True):
                error = errors(hours, model, sky)
                shown, scores = _thinned(error), score(error)
                ax.plot(
                    shown.longwave_down,
                    shown.longwave_down + shown.flux,
                    ".",
                    ms=2.5,
                    mew=0,
                    alpha=0.5,
                    color=SERIES[0],
                )
                ax.axline((300, 300), slope=1, color=INK, lw=0.6)
                ax.set(xlim=limits, ylim=limits, aspect="equal", title=model)
                summary = "{}: {hours:,}\nbias {bias:+.1f}, RMSE {rmse:.1f}".format(
                    _SKIES[sky], **scores
                )
                ax.text(
                    0.04, 0.97, summary.replace("-", "−"), transform=ax.transAxes, va="top", size=8
                )
        figure.supxlabel("Measured downwelling longwave (W/m²)", size=9)
        figure.supylabel("Modelled (W/m²)", size=9)
        return figure


def emissivity_against_dew_point(hours: pd.DataFrame, models: Sequence[str]) -> Figure:
    clear = _thinned(hours[hours.clear])
    dew_point = np.linspace(clear.dew_point.min() - 2, clear.dew_point.max() + 2, 100)
    # The curves need more than the dew point, so they are drawn for these hours' usual weather.
    usual = {
        "dew_point": dew_point,
        "air_temperature": dew_point + (clear.air_temperature - clear.dew_point).median(),
        "vapour_pressure": air.vapour_pressure(dew_point),
        "pressure": clear.pressure.median(),
        "solar_time": 9.5,
        "daytime": True,
    }
    with house_style():
        figure = Figure(figsize=(9, 5), layout="constrained")
        ax = figure.subplots()
        for index, (station, part) in enumerate(clear.groupby("station", observed=True)):
            emissivity = part.longwave_down / part.emission
            ax.plot(
                part.dew_point,
                emissivity,
                "os^Dv"[index // 7 % 5],
                ms=3,
                mew=0,
                alpha=0.55,
                color=SERIES[index % 7],
                label=f" {station}",
            )
        for model, dashes in zip(models, ("-", "--", "-.", ":", (0, (8, 2))), strict=False):
            ax.plot(
                dew_point,
                named_model(model).clear_emissivity(usual),
                ls=dashes,
                color=INK,
                lw=1.1,
                label=model,
            )
        ax.set(
            xlabel="Dew point (°C)",
            ylabel="Sky emissivity",
            title="Clear hours with the sun above 10°",
        )
        figure.legend(loc="outside right center", markerscale=2, handlelength=3)
        return figure


def daily_cycle(hours: pd.DataFrame, models: Sequence[str]) -> Figure:
    skies = _skies(hours, models[0])
    with house_style():
        figure = Figure(figsize=(10, 4), layout="constrained")
        axes = figure.subplots(1, len(skies), sharey=True, squeeze=False)[0]
        for ax, sky in zip(axes, skies, strict=True):
            for model, colour, marker in zip(models, SERIES, "os^Dv", strict=False):
                error = errors(hours, model, sky)
                mean = error.flux.groupby(np.floor(error.solar_time % 24) + 0.5).mean()
                ax.plot(mean, marker=marker, ms=3, color=colour, label=model)
            ax.axhline(0, color=MUTED, lw=0.6)
            ax.set(xlim=(0, 24), xticks=range(0, 25, 6), xlabel="Solar time (h)", title=_SKIES[sky])
        axes[0].set_ylabel("Mean of model less measurement (W/m²)")
        figure.legend(*axes[0].get_legend_handles_labels(), loc="outside right center")
        return figure
