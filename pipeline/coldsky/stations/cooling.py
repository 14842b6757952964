"""What a surface loses to the sky in each hour."""

import numpy as np

from ..physics import material, radiation, sky_radiance, spectral
from ..record import Record, extremes
from ..settings import Radiator


def hourly_cooling(record: Record, radiator: Radiator) -> dict[str, np.ndarray]:
    values = record.values
    temperature, longwave = values["air_temperature"], values["longwave_down"]
    selective = spectral.selective_depression(values["sky_emissivity"], temperature)
    record.count(
        "selective_depression_undefined", np.isnan(selective) & (values["sky_emissivity"] > 0)
    )
    ghi = _horizontal_sunlight(record)
    power = radiation.cooling_power(
        temperature,
        longwave,
        _sunlight(record, ghi, radiator) if radiator.solar_reflectance < 1 else 0.0,
        emissivity=radiator.emissivity,
        solar_reflectance=radiator.solar_reflectance,
        temperature_offset=radiator.temperature_offset,
        convection=radiator.convection,
        tilt=radiator.tilt,
    )
    if radiator.temperature_offset and radiator.outside_emissivity is not None:
        # Outside the window the sky, like the ground, is black at air temperature.
        surface = material.emission_outside_window(temperature + radiator.temperature_offset)
        exchanged = surface - material.emission_outside_window(temperature)
        power += (radiator.outside_emissivity - radiator.emissivity) * exchanged
    return {
        "net_longwave": radiation.black_body(temperature) - longwave,
        "selective_depression": selective,
        "radiator_cooling_power": power,
        "ghi": ghi,
    }


def _horizontal_sunlight(record: Record) -> np.ndarray:
    """NaN if the record has no sunshine."""
    ghi = record.values.get("ghi")
    if ghi is None or not extremes(ghi)[1] > 0:
        return np.full(len(record.time), np.nan)
    return ghi


def _sunlight(record: Record, ghi: np.ndarray, radiator: Radiator) -> np.ndarray:
    """Irradiance on the radiator's plane."""
    if not radiator.tilt or np.isnan(ghi).all():
        return ghi
    import pvlib

    values = record.values
    zenith = np.degrees(np.arccos(np.clip(record.cos_zenith(record.sun_lag), -1, 1)))
    split = pvlib.irradiance.erbs(ghi, zenith, record.calendar.day_of_year)
    dni, dhi = (values.get(name, np.nan * ghi) for name in ("dni", "dhi"))
    unknown = np.isnan(dni + dhi)
    record.count("beam_and_diffuse_estimated", unknown & (ghi > 0))
    dni, dhi = np.where(unknown, split["dni"], dni), np.where(unknown, split["dhi"], dhi)
    # Without a report of cover, the diffuse fraction says how overcast the sky looks.
    cover = values.get("opaque_cover", values.get("estimated_cover", np.nan * ghi))
    cover = np.where(np.isnan(cover), np.clip(dhi / np.maximum(ghi, 1), 0, 1) ** 2, cover)
    azimuth = radiator.azimuth - record.sun_azimuth(record.sun_lag)
    return sky_radiance.tilted_sunlight(ghi, dni, dhi, zenith, azimuth, cover, radiator.tilt)
