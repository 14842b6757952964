"""Score typical years against the flux towers near them.

    coldsky run DATA/tmy2 DATA/tmy3 DATA/world --model MODEL --until stations --out FOLDER
    python scripts/score_towers.py DATA FOLDER...

DATA holds `records/measured/towers/` and `hourly/`, each with its table of sites. A tower's
climate is the mean of each month that it measured in two years or more. It is compared with the
mean of the typical years within 160 km and 500 m of height.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

import coldsky
from coldsky.geography.sphere import distance
from coldsky.validation.atlas_check import climate_of, mean_depression
from fit_calibrated import read

NEAR_KM, NEAR_M, FEWEST_YEARS = 160, 500, 2
DEPRESSION = "sky_temperature_depression"


def pairs(towers, stations):
    """A row for each month of each tower and each station near it."""
    frames = []
    for site, depression, years in towers:
        km = distance(stations.lat.values, stations.lon.values, site.lat, site.lon)
        near = (km < NEAR_KM) & (np.abs(stations.elevation.values - site.elevation) < NEAR_M)
        measured = np.where(years >= FEWEST_YEARS, depression, np.nan)
        for i in np.flatnonzero(near):
            station = stations.isel(station=i)
            columns = {
                "tower": site.id,
                "month": np.arange(1, 13),
                "km": km[i],
                "reported": "reported" in station.sky_source.item(),
                "air": station.air_temperature.values,
                "difference": station[DEPRESSION].values - measured,
            }
            frames.append(pd.DataFrame(columns))
    return pd.concat(frames).dropna()


def by_tower(rows):
    return rows.groupby(["tower", "month"]).difference.mean()


def scores(rows):
    subsets = {
        "all": rows,
        "stations within 80 km": rows[rows.km < 80],
        "stations with reported cloud": rows[rows.reported],
        "stations without": rows[~rows.reported],
        "North America": rows[rows.tower.str.startswith(("US-", "CA-"))],
        "months below -12 °C": rows[rows.air < -12],
    }
    table = {
        name: {"towers": part.tower.nunique(), "bias": d.mean(), "rms": np.sqrt((d**2).mean())}
        for name, part in subsets.items()
        for d in [by_tower(part)]
    }
    return pd.DataFrame(table).T


def towers_against_each_other(towers):
    """One tower's error, from the differences of those under 40 km and 500 m apart."""
    differences = [
        np.where(np.minimum(a.years, b.years) >= FEWEST_YEARS, a.depression - b.depression, np.nan)
        for i, a in enumerate(towers)
        for b in towers[:i]
        if distance(a.site.lat, a.site.lon, b.site.lat, b.site.lon) < 40
        and abs(a.site.elevation - b.site.elevation) < NEAR_M
    ]
    return np.sqrt(np.nanmean(np.square(differences)) / 2)


def allowance_errors(records):
    """`mean_depression` less the mean of the hourly depressions, in each whole measured month."""
    errors = []
    for record in records:
        hours = pd.DataFrame(record.values)[["air_temperature", "longwave_down"]]
        emissivity = hours.longwave_down / coldsky.physics.black_body(hours.air_temperature)
        sky = coldsky.physics.sky_temperature(emissivity, hours.air_temperature)
        hours = hours.assign(hourly=hours.air_temperature - sky)
        months = hours.assign(month=record.calendar.year * 12 + record.calendar.month).dropna()
        means = months.groupby("month").mean()[months.groupby("month").size() > 600]
        errors.append(mean_depression(means.air_temperature, means.longwave_down) - means.hourly)
    return pd.concat(errors)


def main(data, folders):
    measured = data / "records/measured"
    towers = [climate_of(r) for r in read(measured / "towers", sites=measured / "tower-sites.csv")]
    print(f"A tower's own error: {towers_against_each_other(towers):.2f} K")
    errors = allowance_errors(read(measured / "hourly", sites=measured / "hourly-sites.csv"))
    print(f"Monthly means, {len(errors)} months: {errors.mean():+.2f} ± {errors.std():.2f} K")
    for folder in folders:
        stations = coldsky.open_stations(folder)
        rows = pairs(towers, stations)
        print(f"\n{stations.attrs['model']}, typical years less towers in K:")
        print(scores(rows).round(2).to_string())
        print("Fairbanks (US-Prr) by month:", by_tower(rows)["US-Prr"].round(1).to_dict())


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2:])
