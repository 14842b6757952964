"""Draws one month of one variable on one pair of axes."""

from functools import reduce
from itertools import compress
from operator import xor
from typing import Any, NamedTuple

import numpy as np
import shapely
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.patches import PathPatch
from matplotlib.path import Path

from ..geography import regions, sphere
from ..settings import Maps
from ..stations.sky import PYRGEOMETER
from ..variables import VARIABLES
from . import contours
from .basemap import Base, as_path, base_map, project, project_points
from .contents import Atlas, of_month, supports_contours
from .contours import Field
from .labels import place_labels
from .style import FAINT, INK, MUTED, Scale, base_name, in_units, number

# Left, bottom, width and height, in the empty corner of a map of the contiguous US
_INSET_PLACES = {"Alaska": (0.0, 0.0, 0.225, 0.265), "Hawaii": (0.235, 0.005, 0.115, 0.125)}
_INSET_EXTENTS = {"Alaska": (-171.9, 50, -129, 72), "Hawaii": (-161, 18, -154, 23)}
HATCH = "//////"
STATION_DOT: dict[str, Any] = {"marker": "o", "mfc": INK, "mec": "white", "ls": ""}
MEASURED_DOT: dict[str, Any] = {"marker": "^", "mfc": "#d55e00", "mec": "white", "ls": ""}


class Subject(NamedTuple):
    atlas: Atlas
    variable: str
    month: int | None
    scale: Scale
    maps: Maps

    def values(self, dataset: xr.Dataset) -> np.ndarray:
        monthly = of_month(dataset[self.variable], self.month)
        return in_units(monthly.astype(float), self.variable, self.maps.units)


def base_of(grid: xr.Dataset, projection: Any = None, steps: int = 1600) -> Base:
    half = float(grid.lat[1] - grid.lat[0]) / 2
    lat, lon = grid.lat.values, grid.lon.values
    extent = (lon[0] - half, lat[0] - half, lon[-1] + half, lat[-1] + half)
    return base_map(grid.attrs["region"], extent, projection, steps)


def draw_panel(ax: Axes, subject: Subject, size: float, *, detailed: bool = True) -> set[str]:
    """`size` is the labels' font size. Returns the things drawn that need explaining."""
    grid, stations = subject.atlas.grid, subject.atlas.stations
    base = base_of(grid, getattr(ax, "projection", None), _steps(ax))
    _frame(ax, base)
    drawn: set[str] = set()
    dots = np.empty((0, 2))
    if stations is not None and subject.maps.stations and detailed:
        dots = _draw_stations(ax, base, grid, stations, size, drawn)
    _draw_field(ax, base, grid, subject, size, dots, drawn, 1.0 if detailed else 1.7)
    if stations is not None and grid.attrs["region"] == regions.CONUS and grid.attrs["insets"]:
        for name in _INSET_PLACES:
            _draw_inset(ax, name, subject, stations, size, drawn, detailed)
    return drawn


def _steps(ax: Axes) -> int:
    """Detail to about 1/150 inch. More would only swell a PDF."""
    return int(2 ** np.round(np.log2(150 * ax.bbox.width / ax.figure.dpi)))


def _frame(ax: Axes, base: Base) -> None:
    left, bottom, right, top = base.bounds
    ax.set(xlim=(left, right), ylim=(bottom, top), aspect="equal", xticks=[], yticks=[])
    for spine in ax.spines.values():
        spine.set(visible=base.surroundings is not None, linewidth=0.5, edgecolor=MUTED)
    ax.patch.set_visible(False)
    if base.surroundings is not None:
        _add(ax, base.surroundings, facecolor="#f5f5f5", zorder=0.5)


def _add(ax: Axes, path: Path, clip: Path | None = None, **style: Any) -> None:
    if len(path):
        style = {"facecolor": "none", "edgecolor": "none", "joinstyle": "round"} | style
        # add_patch would walk every vertex to update limits that are already set.
        patch = ax.add_artist(PathPatch(path, transform=ax.transData, **style))
        if clip is not None:
            patch.set_clip_path(clip, ax.transData)


def _draw_outline(ax: Axes, base: Base, size: float, in_colour: bool, over_sea: bool) -> None:
    strokes = [(INK, 0.04, 0.45)] if in_colour else [("#9a9a9a", 0.05, 1)]
    if over_sea and in_colour:  # these lines are then the only sign of the coast
        strokes = [(INK, 0.22, 0.45), ("white", 0.1, 1)]
    clip = None if base.surroundings is None else base.region
    for colour, width, alpha in strokes:
        _add(ax, base.borders, clip, edgecolor=colour, lw=width * size, alpha=alpha, zorder=2)
    if base.surroundings is not None:
        _add(ax, base.borders, edgecolor="#a5a5a5", lw=0.05 * size, zorder=0.6)
    _add(ax, base.region, edgecolor=MUTED, lw=0.05 * size, zorder=3)


def _is_dark(colours: np.ndarray) -> np.ndarray:
    return colours[..., :3] @ (0.2126, 0.7152, 0.0722) < 0.5


def _point(ax: Axes) -> float:
    """A printer's point, in the map's units."""
    ax.apply_aspect()
    return np.ptp(ax.get_xlim()) / ax.bbox.width * ax.figure.dpi / 72


def _draw_field(
    ax: Axes,
    base: Base,
    grid: xr.Dataset,
    subject: Subject,
    size: float,
    dots: np.ndarray,
    drawn: set[str],
    coarseness: float,
) -> None:
    scale, in_colour = subject.scale, subject.maps.style == "colour"
    field = Field(grid.lon.values, grid.lat.values, subject.values(grid))
    _draw_outline(ax, base, size, in_colour, grid.attrs["region"].startswith("box:"))
    area = contours.covered(field, base.outline)
    shown, point = project(base.projection, area), _point(ax)
    clip = as_path(shown)
    if area is not base.outline:
        _add(ax, base.region, facecolor=FAINT, zorder=0.7)
        _add(ax, clip, facecolor="white", zorder=0.8)
        drawn.add("masked")
    if area.is_empty:
        return

    def projected(shape: shapely.Geometry) -> shapely.Geometry:
        inside = shapely.clip_by_rect(shape, *base.outline.bounds)
        return shapely.simplify(project(base.projection, inside), point / 8)

    coarseness *= 1 if in_colour else 1.4  # bare lines must be long enough to carry a label
    sets = contours.level_sets(contours.smoothed(field, coarseness), scale.levels, coarseness)
    if in_colour:  # each band lies over the whole of the one below, so no gap can show between
        paths = [as_path(shapely.box(*base.bounds)), *(as_path(projected(above)) for above in sets)]
        bands = PathCollection(paths, facecolors=scale.colours, lw=0, transform=ax.transData)
        bands.set_clip_path(clip, ax.transData)
        ax.add_collection(bands, autolim=False).set_zorder(1)
        # Grey borders are lost on dark bands. The sets are nested, so each change of tone toggles.
        changes = np.diff(_is_dark(scale.colours), prepend=False)
        dark = reduce(xor, compress([area, *sets], changes), shapely.Polygon()) & area
        if len(over := as_path(projected(regions.polygons(dark)))):
            _add(ax, base.borders, over, edgecolor="white", lw=0.045 * size, alpha=0.6, zorder=2)

    higher = (grid.elevation > grid.attrs["highest_station"]).where(grid.elevation.notnull())
    high = shapely.make_valid(projected(contours.where(field._replace(values=higher.values))))
    clutter = shapely.GeometryCollection([shapely.multipoints(dots), high])
    lines = [
        [
            part
            for line in contours.lines_of(above, area)
            for part in shapely.get_parts(projected(line))
        ]
        for above in sets
    ]
    gaps = _draw_lines(ax, lines, subject, size, size * point, shapely.make_valid(shown), clutter)
    if not high.is_empty:
        hatch = {
            "hatch": HATCH + "//" if size < 6.5 else HATCH,
            "edgecolor": "white" if in_colour else MUTED,
        }
        _add(ax, as_path(regions.polygons(high) - gaps), clip, zorder=1.5, lw=0, **hatch)
        drawn.add("extrapolated")


def _draw_lines(
    ax: Axes,
    lines: list[list[shapely.LineString]],
    subject: Subject,
    size: float,
    height: float,
    area: shapely.Geometry,
    clutter: shapely.Geometry,
) -> shapely.Geometry:
    """Returns the space that the labels take."""
    scale, in_colour = subject.scale, subject.maps.style == "colour"
    texts = [number(level) for level in scale.levels]
    labels = place_labels(lines, texts, height, area, clutter)
    # The line is cut for its label. A halo would turn the text into outlines in PDF and SVG.
    gaps = shapely.union_all([shapely.Polygon(), *(label.box for label in labels)])
    visible = shapely.MultiLineString([line for level in lines for line in level]) - gaps
    width = size * (0.07 if in_colour else 0.11)
    _add(ax, as_path(visible), edgecolor=INK, lw=width, alpha=0.75 if in_colour else 1, zorder=4)
    for label in labels:
        dark = in_colour and _is_dark(scale.colours[label.level : label.level + 2].mean(axis=0))
        ax.text(
            label.x, label.y, texts[label.level], rotation=label.angle, rotation_mode="anchor",
            ha="center", va="center_baseline", size=size, color="white" if dark else INK,
            zorder=6, transform=ax.transData,
        )  # fmt: skip
    return gaps


def _on_map(base: Base, region: str, stations: xr.Dataset) -> tuple[xr.Dataset, np.ndarray]:
    lat, lon = stations.lat.values, stations.lon.values
    west, _, east, _ = base.outline.bounds
    inside = regions.holds(region, lat, lon)
    xy = project_points(base.projection, sphere.near(lon[inside], (west + east) / 2), lat[inside])
    return stations.isel(station=inside), xy


def _draw_stations(
    ax: Axes, base: Base, grid: xr.Dataset, stations: xr.Dataset, size: float, drawn: set[str]
) -> np.ndarray:
    shown, xy = _on_map(base, grid.attrs["region"], stations)
    measured = shown.sky_source.values == PYRGEOMETER
    diameter = size * float(np.clip(0.42 * (200 / max(len(xy), 1)) ** 0.2, 0.12, 0.55))
    for name, rows, style, across in (
        ("stations", ~measured, STATION_DOT, diameter),
        ("measured", measured, MEASURED_DOT, size),
    ):
        if rows.any():
            ax.plot(
                *xy[rows].T, ms=across, mew=across / 7, zorder=5, transform=ax.transData, **style
            )
            drawn.add(name)
    return xy


def _draw_inset(
    parent: Axes,
    name: str,
    subject: Subject,
    stations: xr.Dataset,
    size: float,
    drawn: set[str],
    detailed: bool,
) -> None:
    """Contours where cross-validation supports them, and otherwise the stations' own values."""
    region, grid = f"state:{name}", subject.atlas.insets.get(name)
    base = base_map(region, _INSET_EXTENTS[name], None, _steps(parent) // 6, alone=True)
    shown, xy = _on_map(base, region, stations)
    contoured = grid is not None and supports_contours(grid, subject.variable)
    if not len(xy) or not (contoured or subject.variable == base_name(subject.variable)):
        return
    ax = parent.inset_axes(_INSET_PLACES[name])
    _frame(ax, base)
    if grid is not None and contoured:
        dots = np.empty((0, 2))
        if subject.maps.stations and detailed:
            dots = _draw_stations(ax, base, grid, shown, 0.65 * size, drawn)
        _draw_field(ax, base, grid, subject, 0.85 * size, dots, drawn, 2.5 if detailed else 4)
    else:
        _add(ax, base.region, edgecolor=MUTED, lw=0.05 * size)
        _draw_values(ax, xy, subject.values(shown), subject, size * (1 if detailed else 0.8))
        drawn.add("values")


def _draw_values(
    ax: Axes, xy: np.ndarray, values: np.ndarray, subject: Subject, size: float
) -> None:
    xy, values = xy[np.isfinite(values)], values[np.isfinite(values)]
    if subject.maps.style == "colour":
        colours = subject.scale.colour_of(values)
        ax.scatter(
            xy[:, 0],
            xy[:, 1],
            (0.8 * size) ** 2,
            colours,
            edgecolors=INK,
            linewidths=0.05 * size,
            clip_on=False,
            zorder=5,
        )
        return
    height = size * _point(ax)
    decimals = max(VARIABLES[subject.variable].decimals - 1, 0)
    written = np.full((1, 2), np.inf)
    for place, value in zip(xy, values, strict=True):
        if (np.abs(written - place) > (2.6 * height, 1.1 * height)).any(axis=1).all():
            written = np.vstack([written, place])
            ax.plot(*place, ms=0.35 * size, mew=0, **STATION_DOT)
            ax.annotate(
                number(round(value, decimals)),
                place,
                (1.5, 1),
                textcoords="offset points",
                size=0.85 * size,
            )
