"""Fit the usual opaque cover at each tenth of total cover, and score it on other stations.

    python scripts/fit_opaque.py TMY2_FOLDER

For the score, the stations west of 102° W are predicted from those east of 96° W, and the other
way round, so that no station or neighbour of it is in its own fit.
"""

import sys
from dataclasses import replace
from pathlib import Path

import numpy as np

from coldsky.physics import clouds
from coldsky.quality.checks import checked
from coldsky.quality.cover import usual_opaque_cover
from coldsky.readers.detect import read_record
from coldsky.stations.cloud_heights import cloud_heights
from coldsky.stations.hours import checked_hours
from coldsky.stations.sky import with_sky

THIN = clouds.THIN_CLOUD_EMISSIVITY * clouds.cloud_factor_from_height(clouds.CIRRUS_HEIGHT)


def fit(records):
    """Each hour counts by how much it matters whether its cloud is opaque: low cloud most."""
    sums = np.zeros((2, 11))
    for record in records:
        tenth = np.round(10 * record.values["total_cover"]).astype(int)
        weight = clouds.cloud_factor_from_height(cloud_heights(record)["cloud_height"]) - THIN
        sums += [
            np.bincount(tenth, w, 11) for w in (weight * record.values["opaque_cover"], weight)
        ]
    return tuple((sums[0] / sums[1]).round(2).tolist())


def monthly_depression(record, opaque):
    hours, _ = with_sky(replace(record, values=record.values | {"opaque_cover": opaque}))
    month = record.calendar.month - 1
    return np.bincount(month, hours.values["sky_temperature_depression"]) / np.bincount(month)


def errors(records, by_tenth):
    return [
        monthly_depression(record, usual_opaque_cover(record.values["total_cover"], by_tenth))
        - monthly_depression(record, record.values["opaque_cover"])
        for record in records
    ]


if __name__ == "__main__":
    files = sorted(Path(sys.argv[1]).iterdir())
    everyone = [
        checked_hours(checked(read_record(f.name, f.read_bytes()), "samples")) for f in files
    ]
    print("OPAQUE_BY_TENTH =", fit(everyone))
    west = [record for record in everyone if record.site.lon < -102]
    east = [record for record in everyone if record.site.lon > -96]
    scores = {
        "estimated": errors(west, fit(east)) + errors(east, fit(west)),
        "all opaque": errors(west + east, tuple(np.arange(11) / 10)),
    }
    for name, found in scores.items():
        rms = np.sqrt(np.mean(np.square(found)))
        print(f"{name}: bias {np.mean(found):+.2f} K, RMS {rms:.2f} K, {len(found)} stations")
