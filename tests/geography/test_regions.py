import numpy as np
import pytest

from coldsky.geography import regions


def spread(west, south, east, north, count=4):
    lat, lon = np.meshgrid(np.linspace(south, north, count), np.linspace(west, east, count))
    return np.array([lat.ravel(), lon.ravel()])


US = spread(-120, 35, -80, 42, 8)
ALASKA, CANADA = spread(-160, 61, -145, 67, 3), spread(-120, 52, -70, 54, 3)
MEXICO = spread(-104, 20, -100, 25, 3)


@pytest.mark.parametrize(
    ("places", "region"),
    [
        ([spread(-114, 33, -110, 36)], "state:Arizona"),
        ([spread(-96, 29.5, -95, 30.5)], "land:-96.5,29,-94.5,31"),  # one town of a large state
        ([spread(-114, 33, -104, 36)], "land:-115,32,-103,37"),
        ([US], "conus"),
        ([US, ALASKA], "conus"),
        ([US, ALASKA, CANADA], "north-america"),
        ([US, ALASKA, CANADA, MEXICO], "north-america:with-mexico"),
    ],
)
def test_the_region_fits_the_stations(places, region):
    assert regions.choose(None, *np.hstack(places)) == region


def test_what_north_america_holds():
    inside = {
        "Honolulu": (21.4, -157.9), "Attu": (52.9, 173.0), "Resolute": (74.9, -95.0),
        "San Juan": (18.3, -66.1), "Havana": (23.0, -82.3), "Managua": (12.1, -86.2),
    }  # fmt: skip
    outside = {"Mexico City": (19.4, -99.1), "Nuuk": (64.2, -51.5), "Caracas": (10.4, -66.9)}
    region = regions.choose("North America", *US)
    assert regions.title(region) == "North America"
    assert regions.holds(region, *np.transpose(list(inside.values())), 0.1).all()
    assert not regions.holds(region, *np.transpose(list(outside.values()))).any()
