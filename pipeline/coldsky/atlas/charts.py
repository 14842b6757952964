"""Charts of one station, of several models, and of the sky's radiance."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..errors import ColdskyError, did_you_mean
from ..geography import sphere
from ..physics.sky_radiance import harrison_coombes
from ..variables import MONTH_NAMES
from .contents import warm_months
from .style import INK, MUTED, SERIES, colour_map, house_style, in_units, number, unit_label

if TYPE_CHECKING:
    import pandas as pd

PAPER_STATIONS = {"Fresno": (36.78, -119.72), "Phoenix": (33.43, -112.02), "Miami": (25.8, -80.28)}
_DASHES = ("-", "--", "-.", ":", (0, (5, 1, 1, 1, 1, 1)))


def station_label(station: xr.Dataset) -> str:
    name, state = station["name"].item(), station.state.item()
    name = name.title() if name.isupper() else name
    return f"{name[:44]}, {state}" if state else name[:48]


def find_station(stations: xr.Dataset, wanted: str) -> str:
    """The identifier of the station with this identifier, or this name, or part of it."""
    ids, names = stations.station.values, [name.lower() for name in stations["name"].values]
    if wanted in ids:
        return wanted
    for matches in (str.__eq__, str.startswith, str.__contains__):
        if found := [
            str(i) for i, name in zip(ids, names, strict=True) if matches(name, wanted.lower())
        ]:
            return found[0]
    raise ColdskyError(f"there is no station '{wanted}'. {did_you_mean(wanted.lower(), names)}")


def paper_stations(stations: xr.Dataset) -> list[str]:
    """Those of Martin and Berdahl's Figure 8 that are present."""
    apart = [
        sphere.distance(stations.lat.values, stations.lon.values, *p)
        for p in PAPER_STATIONS.values()
    ]
    return [str(stations.station.values[km.argmin()]) for km in apart if km.min() < 30]


def chart_months(station: xr.Dataset) -> list[int]:
    complete = [int(m) for m in station.month.values[station.valid_years.values > 0]]
    return [month for month in warm_months(float(station.lat)) if month in complete] or complete[:5]


def station_figure(
    stations: Sequence[xr.Dataset],
    size: tuple[float, float],
    units: str = "C",
    in_colour: bool = True,
    margin: float = 0.004,
) -> Figure:
    """A row for each station, as in Martin and Berdahl's Figure 8."""
    with house_style():
        figure = Figure(figsize=size, layout="constrained")
        heights = [margin, *[(1 - 2 * margin) / len(stations)] * len(stations), margin]
        frame = figure.add_gridspec(
            len(heights),
            3,
            hspace=3 * margin,
            height_ratios=heights,
            width_ratios=[margin, 1, margin],
        )
        rows = [figure.add_subfigure(frame[row + 1, 1]) for row in range(len(stations))]
        for row, station in zip(rows, stations, strict=True):
            if not (months := chart_months(station)):
                raise ColdskyError(f"{station_label(station)} has no complete month to chart.")
            left, right = row.subplots(1, 2, gridspec_kw={"wspace": 0.06})
            colours = SERIES if in_colour else [INK] * len(SERIES)
            _histograms(left, station, months, units, colours)
            _cumulative(right, station, months, units, colours)
            row.suptitle(station_label(station), x=0.008, ha="left", weight="bold", size=12)
            lat, lon = float(station.lat), float(station.lon)
            source = station.sky_source.item().replace("model", station.attrs["model"])
            row.supxlabel(
                f"Station {station.station.item()[:24]}: {abs(lat):.2f}° {'NS'[lat < 0]}, "
                f"{abs(lon):.2f}° {'EW'[lon < 0]}, {float(station.elevation):,.0f} m. "
                f"Data: {station.source_format.item().upper()}. Sky: {source}.",
                x=0.008, ha="left", size=7, color=MUTED,
            )  # fmt: skip
        return figure


def _histograms(
    ax: Axes, station: xr.Dataset, months: list[int], units: str, colours: Sequence[str]
) -> None:
    shares = station.depression_histogram.sel(month=months).values
    edges = in_units(np.arange(-1.0, 32), "sky_temperature_depression", units)
    offset = 10 * np.ceil(1.05 * shares.max() / 10)
    for row, (month, share) in enumerate(zip(months, shares, strict=True)):
        floor = offset * (len(months) - 1 - row)
        ax.stairs(floor + share, edges, baseline=floor, fill=True, color=colours[row], alpha=0.25)
        ax.stairs(floor + share, edges, baseline=floor, color=colours[row], lw=0.9)
        ax.axhline(floor, color=MUTED, lw=0.4)
        ax.text(
            1.01,
            floor + 0.1 * offset,
            MONTH_NAMES[month - 1][:3],
            transform=ax.get_yaxis_transform(),
        )
    ticks = np.arange(2 * len(months)) * offset / 2
    ax.set_yticks(ticks, [number(tick % offset) for tick in ticks], size=7)
    ax.set(xlim=edges[[0, -1]], ylim=(0, offset * len(months)), ylabel="Hours in each bin (%)")
    unit = unit_label("sky_temperature_depression", units)
    ax.set_xlabel(f"Sky temperature depression ({unit}); the end bins are open")


def _cumulative(
    ax: Axes, station: xr.Dataset, months: list[int], units: str, colours: Sequence[str]
) -> None:
    limits = in_units(station.threshold.values, "sky_temperature", units)
    for month, colour, dashes in zip(months, colours, _DASHES, strict=False):
        below = station.sky_temperature_below.sel(month=month)
        ax.plot(
            limits, below, color=colour, ls=dashes, label=MONTH_NAMES[month - 1][:3], clip_on=False
        )
    ax.set(xlim=limits[[0, -1]], ylim=(0, 100), xlabel=f"Sky temperature (°{units})")
    ax.set_ylabel("Hours with a colder sky (%)")
    ax.grid(lw=0.3, color="#cccccc")
    ax.legend(loc="center left", bbox_to_anchor=(1, 0.5), handlelength=2.6)


def models_figure(table: "pd.DataFrame", name: str) -> Figure:
    """Monthly depression by model. `table` has a row for each model and a column for each month."""
    with house_style():
        figure = Figure(figsize=(9, 5), layout="constrained")
        ax = figure.subplots()
        means = table.mean(axis=1).sort_values(ascending=False)
        for index, model in enumerate(means.index):
            style: dict[str, Any] = {"color": SERIES[index % 7], "ls": _DASHES[index // 7 % 5]}
            ax.plot(
                range(12),
                table.loc[model],
                marker=".",
                label=f"{model} ({means[model]:.1f})",
                **style,
            )
        ax.set_xticks(range(12), [month[:3] for month in MONTH_NAMES])
        ax.set_ylabel("Mean sky temperature depression (K)")
        ax.set_title(f"{name}: the sky by each model", weight="bold")
        ax.grid(lw=0.3, color="#cccccc")
        figure.legend(
            loc="outside right center",
            title="Model (mean of the months, K)",
            alignment="left",
            fontsize=8,
        )
        return figure


def radiance_figure(sun_zenith: float, opaque_cover: float, normalised: bool) -> Figure:
    zenith, azimuth = np.linspace(0, 89.9, 181)[:, None], np.linspace(0, 360, 361)
    radiance = harrison_coombes(zenith, azimuth, sun_zenith, opaque_cover, normalised=normalised)
    levels = np.array([0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.8, 1, 1.2, 1.5, 2, 3, 5, 10, 20, 50])
    first, last = np.searchsorted(levels, [radiance.min(), radiance.max()])
    levels = levels[max(first - 1, 0) : last + 1]
    with house_style():
        figure = Figure(figsize=(6, 5.2), layout="constrained")
        ax: Any = figure.add_subplot(projection="polar")
        colours = colour_map("lajolla")(np.linspace(0.25, 1, len(levels) - 1))
        bands = ax.contourf(np.radians(azimuth), zenith[:, 0], radiance, levels, colors=colours)
        ax.plot(0, sun_zenith, "o", mfc="white", mec=INK)
        ax.set(theta_zero_location="S", ylim=(0, 90))
        ax.set_rgrids([30, 60], ["30°", "60°"], angle=157, color="white")
        ax.set_xlabel("Azimuth from the sun; rings are zenith angles")
        ax.grid(color="white", lw=0.4, alpha=0.6)
        ax.set_title(
            f"Harrison–Coombes sky: sun {sun_zenith:g}° from the zenith, cover {opaque_cover:g}",
            loc="center",
            pad=12,
        )
        bar = figure.colorbar(
            bands, shrink=0.8, ticks=levels, format=lambda level, _: number(level)
        )
        bar.set_label(
            f"Radiance ÷ that of a uniform sky ({'normalised' if normalised else 'as published'})"
        )
        return figure
