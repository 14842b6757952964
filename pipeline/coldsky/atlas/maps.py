"""Whole map figures: a title, one panel or a sheet of them, a colour bar, a key and a caption."""

import json
import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import BoundaryNorm, ListedColormap
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from ..variables import MONTH_NAMES, VARIABLES
from .contents import credit, scores
from .panel import HATCH, MEASURED_DOT, STATION_DOT, Subject, base_of, draw_panel
from .style import FAINT, MUTED, Scale, base_name, house_style, in_units, number, unit_label

_SHEET_COLUMNS = {1: 1, 2: 2, 4: 2, 5: 2, 6: 2}
_TALLEST = 1.05


def period(subject: Subject) -> str:
    if "month" not in subject.atlas.grid[subject.variable].dims:
        return ""
    if subject.month:
        return MONTH_NAMES[subject.month - 1]
    return (
        "Annual mean" if subject.variable == base_name(subject.variable) else "Mean of the months"
    )


def _dated(title: str, subject: Subject) -> str:
    when = period(subject)
    return f"{title}, {when if subject.month else when.lower()}" if when else title


def map_figure(
    subject: Subject, months: Sequence[int | None], page_height: float | None = None
) -> Figure:
    """One map, or a sheet of several on one scale. It is as tall as it needs, or fits a page."""
    with house_style():
        return _map_figure(subject, months, page_height)


def _map_figure(
    subject: Subject, months: Sequence[int | None], page_height: float | None
) -> Figure:
    maps, base = subject.maps, base_of(subject.atlas.grid)
    width, single = maps.width, len(months) == 1
    font = 9 * float(np.clip(width / 9, 0.3, 4)) ** (0.5 if width < 9 else 0.8)
    em, in_colour = font / 72, maps.style == "colour"  # lengths are in inches
    margin = em * (4 if page_height else 1.6)
    title = subject.scale.title if in_colour else subject.scale.label
    if single:
        title = _dated(title, subject._replace(month=months[0]))
    title = _wrapped(title, width - 2 * margin, 1.4 * font * 1.12)
    caption = _wrapped(_caption(subject, months), width - 2 * margin, 0.75 * font)

    columns = _SHEET_COLUMNS.get(len(months), 3) + (base.aspect > 0.9 and not single)
    if page_height and len(months) in (5, 6):
        columns = 3
    rows = -(-len(months) // columns)
    one_line_key = width > 62 * em
    head = margin + em * (1.8 * (title.count("\n") + 1) + 0.4)
    foot = margin + em * (
        1.0 * (caption.count("\n") + 1) + (3.2 if one_line_key else 5.0) + (4.8 if in_colour else 0)
    )
    heading = 0 if single else 1.9 * em
    cell_width = (width - 2 * margin) / columns
    panel_width = cell_width * (1 if single else 0.96)
    panel_height = panel_width * min(base.aspect, _TALLEST)
    if page_height:
        panel_height = min(panel_height, (page_height - head - foot) / rows - heading)
    height = page_height or head + rows * (panel_height + heading) + foot
    spare = (height - head - foot - rows * (panel_height + heading)) / (rows + 1)
    figure = Figure(figsize=(width, height), dpi=maps.dpi)

    def box(
        left: float, bottom: float, across: float, up: float
    ) -> tuple[float, float, float, float]:
        return left / width, bottom / height, across / width, up / height

    drawn: set[str] = set()
    size = font * (0.8 if single else 0.68 if columns < 3 else 0.56)
    for index, month in enumerate(months):
        row, column = divmod(index, columns)
        left = margin + column * cell_width
        bottom = height - head - (row + 1) * (panel_height + heading + spare)
        ax = figure.add_axes(
            box(left, bottom, panel_width, panel_height), projection=base.projection
        )
        one = subject._replace(month=month)
        drawn |= draw_panel(ax, one, size, detailed=single)
        if not single:
            where = (ax.get_position().x0, (bottom + panel_height + 0.25 * em) / height)
            figure.text(*where, period(one), size=font, va="bottom")

    figure.text(
        margin / width, 1 - margin / height, title, size=1.4 * font, weight="bold", va="top"
    )
    figure.text(
        margin / width, margin / height, caption, size=0.75 * font, color=MUTED, va="bottom"
    )
    if in_colour:
        bar = figure.add_axes(box(0.17 * width, foot - 2.7 * em, 0.66 * width, 0.9 * em))
        colour_bar(subject.scale, font, cax=bar)
    if handles := _key(subject, drawn, font):
        above_caption = margin + em * (caption.count("\n") + 1.3)
        figure.legend(
            handles=handles, loc="lower left", ncols=5 if one_line_key else 2, fontsize=0.75 * font,
            bbox_to_anchor=(margin / width, above_caption / height), borderaxespad=0, borderpad=0,
            handlelength=1.4, handletextpad=0.5, columnspacing=1.5, labelspacing=0.3,
        )  # fmt: skip
    return figure


def draw_on(ax: Axes, subject: Subject, with_bar: bool) -> None:
    """The map with a title, on axes that belong to somebody else's figure."""
    with house_style():
        if with_bar and subject.maps.style == "colour":
            colour_bar(subject.scale, 9, ax=ax)
        inches = ax.bbox.width / ax.figure.dpi
        draw_panel(ax, subject, float(np.clip(2.5 * inches**0.5, 4.5, 9)))
        title = (
            subject.scale.title
            if with_bar and subject.maps.style == "colour"
            else subject.scale.label
        )
        ax.set_title(_dated(title, subject), loc="center")


def _wrapped(text: str, inches: float, font: float) -> str:
    characters = int(inches * 72 / (0.54 * font))
    return "\n".join(
        textwrap.fill(line, characters, break_on_hyphens=False) for line in text.split("\n")
    )


def colour_bar(
    scale: Scale, font: float, *, cax: Axes | None = None, ax: Axes | None = None
) -> None:
    edges = np.array([0, *scale.levels, 100]) if scale.percent else scale.levels
    norm = BoundaryNorm(edges, len(scale.colours), extend="neither" if scale.percent else "both")
    beside: dict[str, Any] = {} if cax else {"shrink": 0.7, "aspect": 35, "pad": 0.05}
    owner = cax or ax
    assert owner is not None
    bar = owner.figure.colorbar(
        ScalarMappable(norm, ListedColormap(scale.colours)),
        cax,
        ax,
        orientation="horizontal",
        **beside,
    )
    every = 1 + len(edges) // 16
    bar.set_ticks(
        list(edges[::every]), labels=[number(edge) for edge in edges[::every]], size=0.85 * font
    )
    bar.ax.tick_params(which="both", length=2, width=0.5, pad=2)
    bar.set_label(scale.label, size=0.85 * font, labelpad=3)
    bar.ax.spines["outline"].set_linewidth(0.5)


def _key(subject: Subject, drawn: set[str], font: float) -> list[Line2D | Patch]:
    in_colour = subject.maps.style == "colour"
    items: dict[str, Line2D | Patch] = {
        "stations": Line2D([], [], ms=0.45 * font, label="Station", **STATION_DOT),
        "measured": Line2D([], [], ms=0.8 * font, label="Measured sky", **MEASURED_DOT),
        "values": Line2D(
            [], [], marker="o", ms=0.6 * font, mfc="white", mec="k", mew=0.5, ls="",
            label="Inset: station's own value",
        ),
        "extrapolated": Patch(
            facecolor=subject.scale.colours[-2] if in_colour else "white",
            edgecolor="white" if in_colour else MUTED, hatch=HATCH, lw=0,
            label="Extrapolated: above the highest station",
        ),
        "masked": Patch(facecolor=FAINT, label="No station near"),
    }  # fmt: skip
    kinds = drawn - (set() if in_colour else {"values"})
    return [item for name, item in items.items() if name in kinds]


def _caption(subject: Subject, months: Sequence[int | None]) -> str:
    grid, variable, units = subject.atlas.grid, subject.variable, subject.maps.units
    parts = [credit(grid)]
    if variable != base_name(variable):
        parts.append("One standard deviation of a station's typical month.")
    elif scores(grid, variable):
        what = (
            "RMS error of a month"
            if period(subject._replace(month=None)) and None in months
            else "RMS error"
        )
        parts.append(f"{what} at left-out stations: {error_text(grid, variable, months, units)}.")
    method = "Kriged with elevation, and smoothed for drawing. Equal-area projection."
    if base_name(variable) == "radiator_cooling_power":
        method = f"{describe_radiator(grid.attrs['radiator'])}\n{method}"
    return f"{' '.join(parts)}\n{method}"


def error_text(grid: xr.Dataset, variable: str, months: Sequence[int | None], units: str) -> str:
    """The cross-validated error in the months shown, or else of all values, with its unit."""
    if not months or "month" not in grid[variable].dims:
        months = [None]
    score, spread = scores(grid, variable), f"{variable}_uncertainty"
    errors = [score["rmse_by_month"][month - 1] if month else score["rmse"] for month in months]
    error = in_units(np.sqrt(np.mean(np.square(errors))), spread, units)
    decimals = max(VARIABLES[variable].decimals, 1)
    return f"{error:.{decimals}f} {unit_label(spread, units).replace('%', 'points')}".rstrip()


def describe_radiator(attribute: str) -> str:
    r = json.loads(attribute)
    offset = r["temperature_offset"]
    held = (
        f"{offset:+g} K from the air, convection {r['convection']:g} W/m²K"
        if offset
        else "at air temperature"
    )
    facing = f"tilt {r['tilt']:g}°, azimuth {r['azimuth']:g}°" if r["tilt"] else "horizontal"
    return (
        f"Radiator: emissivity {r['emissivity']:g}, solar reflectance {r['solar_reflectance']:g}, "
        f"{held}, {facing}."
    )
