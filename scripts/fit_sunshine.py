"""Fit the cloud-from-sunshine coefficients, and score the shipped ones with cloud hidden.

    python scripts/fit_sunshine.py TMY2_FOLDER

Every other station, in order of file name, is used for the fit. Only the rest are scored.
"""

import sys
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
from scipy.optimize import least_squares

from coldsky.physics import clear_sky
from coldsky.quality.checks import checked
from coldsky.readers.detect import read_record
from coldsky.settings import Radiator
from coldsky.stations.hours import checked_hours
from coldsky.stations.monthly import statistics
from coldsky.stations.sky import with_sky
from coldsky.stations.sunshine import sunshine

CLOUD = ("total_cover", "opaque_cover", "ceiling")


@cache
def weather(file):
    return checked_hours(checked(read_record(file.name, file.read_bytes()), "samples"))


def hours(file, hidden=()):
    values = {name: values for name, values in weather(file).values.items() if name not in hidden}
    return with_sky(replace(weather(file), values=values))[0]


def fit(files):
    samples = []
    for record in map(hours, files):
        values = record.values
        clear = clear_sky.martin_berdahl(
            values["dew_point"], record.solar_time(0), values["pressure"]
        )
        index, diffuse = sunshine(record)
        amount = (values["sky_emissivity"] - clear) / (1 - clear)
        humidity = values["relative_humidity"] / 100
        samples.append(np.column_stack([amount, np.ones(len(index)), 1 - index, humidity, diffuse]))
    table = np.concatenate(samples)
    table = table[np.isfinite(table).all(axis=1)]
    for name, width in (("GHI alone", 3), ("with DHI", 4)):
        found = least_squares(
            lambda p, x, y: np.clip(x @ p, 0, 1) - y,
            np.full(width, 0.2),
            args=(table[:, 1 : width + 1], table[:, 0]),
        )
        print(f"{name}: coefficients {found.x.round(3).tolist()}")


def score(files, hidden, variable="sky_temperature_depression"):
    """Bias and RMS difference of a monthly variable, and the number of months."""

    def monthly(record):
        return statistics(record, 16, Radiator()).monthly[variable]

    errors = np.array([monthly(hours(f, hidden)) - monthly(hours(f)) for f in files])
    return np.nanmean(errors), np.sqrt(np.nanmean(errors**2)), np.isfinite(errors).sum()


if __name__ == "__main__":
    stations = sorted(Path(sys.argv[1]).iterdir())
    fit(stations[::2])
    for name, hidden in (("GHI alone", (*CLOUD, "dhi", "dni")), ("with DHI", CLOUD)):
        for which, files in (("unseen", stations[1::2]), ("all", stations)):
            bias, rms, months = score(files, hidden)
            print(
                f"{name}, {len(files)} {which}: bias {bias:+.2f}, RMS {rms:.2f} K, {months} months"
            )
        bias, rms, _ = score(stations[1::2], hidden, "net_longwave_night")
        print(f"{name}, unseen, net longwave at night: bias {bias:+.1f}, RMS {rms:.1f} W/m²")
