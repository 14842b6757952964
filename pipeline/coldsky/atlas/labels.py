"""Places contour labels where they touch no other label or line."""

from typing import NamedTuple

import numpy as np
import shapely


class Label(NamedTuple):
    level: int
    x: float
    y: float
    angle: float
    box: shapely.Polygon


def place_labels(
    lines: list[list[shapely.LineString]],
    texts: list[str],
    height: float,
    area: shapely.Geometry,
    clutter: shapely.Geometry,
) -> list[Label]:
    """`lines` and `texts` are by level, and `height` is the font's size in the lines' units.

    Labels stay inside `area`, and off the dots and hatching of `clutter` where they can.
    """
    shapely.prepare(area)
    obstacles = shapely.STRtree(shapely.get_parts(shapely.get_parts(clutter)))
    by_level = [shapely.MultiLineString(level) for level in lines]
    shapely.prepare(by_level)
    labels: list[Label] = []
    # Short lines have the fewest places to offer, so they choose first.
    ordered = sorted(
        ((i, line) for i, level in enumerate(lines) for line in level), key=lambda p: p[1].length
    )
    for level, line in ordered:
        width = height * (0.64 * len(texts[level]) + 0.4)
        if line.length < (3 if line.is_closed else 1.6) * width:
            continue
        along = np.arange(0.6 * width, line.length - 0.6 * width, height / 2)
        start, centre, end = (
            shapely.get_coordinates(shapely.line_interpolate_point(line, along + shift))
            for shift in (-width / 2, 0, width / 2)
        )
        chord = np.linalg.norm(end - start, axis=1)
        direction = (end - start) / np.maximum(chord, 1e-9)[:, None]
        boxes = _boxes(centre, direction, width, height)
        free = shapely.contains(area, boxes) & (chord > 0.7 * width)
        for other in (level - 1, level + 1):
            if 0 <= other < len(lines):
                free &= ~shapely.intersects(by_level[other], boxes)
        hidden = np.bincount(
            obstacles.query(shapely.buffer(boxes, height / 3, quad_segs=1), "intersects")[0],
            minlength=len(boxes),
        )
        cost = 6 * (1 - chord / width) + 0.5 * np.abs(direction[:, 1]) + 2 * hidden
        count = 1 + int(line.length / (32 * height))
        for target in (np.arange(count) + 0.5) / count * line.length:
            for label in labels:
                gap = height * (10 if label.level == level and count > 1 else 2.6)
                free &= np.hypot(*(centre - (label.x, label.y)).T) > max(gap, 1.2 * width)
            if not free.any():
                break
            best = np.argmin(
                np.where(free, cost + 2 * count * np.abs(along - target) / line.length, np.inf)
            )
            angle = (np.degrees(np.arctan2(*direction[best, ::-1])) + 90) % 180 - 90
            labels.append(Label(level, centre[best, 0], centre[best, 1], angle, boxes[best]))
    return labels


def _boxes(centre: np.ndarray, direction: np.ndarray, width: float, height: float) -> np.ndarray:
    forward, sideways = direction * width / 2, direction[:, ::-1] * (-height / 2, height / 2)
    corners = [centre + a * forward + b * sideways for a, b in ((-1, -1), (1, -1), (1, 1), (-1, 1))]
    return shapely.polygons(np.stack(corners, axis=1))
