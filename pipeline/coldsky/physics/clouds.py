"""What cloud adds to the clear-sky emissivity. Cover is a fraction, and heights are in m."""

from collections.abc import Iterable

import numpy as np

from .arrays import Array, where
from .clear_sky import berdahl_martin, pressure_term

SCALE_HEIGHT = 8200.0
DEFAULT_CLOUD_HEIGHT = 2000.0
CIRRUS_HEIGHT = 8000.0
THIN_CLOUD_EMISSIVITY = 0.4


def cloud_factor_from_height(height: Array) -> Array:
    """Γ = exp(−h / 8.2 km) (Martin and Berdahl 1984, Figure 1)."""
    return np.exp(height / -SCALE_HEIGHT)


def cloud_factor_from_temperature(air_less_cloud_base: Array) -> Array:
    """Γ = exp(−ΔTc / 46 K) (Martin and Berdahl 1984, eq. 6)."""
    return np.exp(-air_less_cloud_base / 46)


def hemispherical_cloud_emissivity(beam_emissivity: Array) -> Array:
    """εc = 1 − (1 − εbeam)^1.66 (Martin and Berdahl 1984, section 2.2)."""
    return 1 - np.power(1 - beam_emissivity, 1.66)


def infrared_cloud_amount(
    layers: Iterable[tuple[Array, Array, Array]], exponent: float = 1.0
) -> Array:
    """C = Σ nᵢ^α εcᵢ Γᵢ (Martin and Berdahl 1984, eq. 5).

    Each layer is (cover seen from the ground, cloud emissivity, cloud factor Γ).
    """
    return sum(
        (cover if exponent == 1 else np.power(cover, exponent)) * emissivity * factor
        for cover, emissivity, factor in layers
    )


def cloudy_emissivity(clear_emissivity: Array, cloud_amount: Array) -> Array:
    """ε = ε0 + (1 − ε0) C (Martin and Berdahl 1984, eq. 4)."""
    return clear_emissivity + (1 - clear_emissivity) * cloud_amount


def martin_berdahl_cloud(
    clear_emissivity: Array,
    total_cover: Array,
    opaque_cover: Array,
    cloud_height: Array = DEFAULT_CLOUD_HEIGHT,
    exponent: float = 1.0,
    *,
    low_opaque_cover: Array = None,
    low_thin_cover: Array = None,
    thin_cloud_height: Array = CIRRUS_HEIGHT,
) -> Array:
    """Emissivity under reported cloud (Martin and Berdahl 1984, section 2.3).

    Opaque cloud is black, at `cloud_height`. The rest of the total is thin: εc = 0.4, at 8 km
    unless its height is reported.
    Under a cirroform ceiling, the parts of each that lie in a lower layer are put at 2 km.
    """
    thin_cover = np.maximum(total_cover - opaque_cover, 0)
    low = cloud_factor_from_height(DEFAULT_CLOUD_HEIGHT)
    layers = []
    if low_opaque_cover is not None:
        low_opaque_cover = np.minimum(low_opaque_cover, opaque_cover)
        opaque_cover = opaque_cover - low_opaque_cover
        layers.append((low_opaque_cover, 1.0, low))
    if low_thin_cover is not None:
        low_thin_cover = np.minimum(low_thin_cover, thin_cover)
        thin_cover = thin_cover - low_thin_cover
        layers.append((low_thin_cover, THIN_CLOUD_EMISSIVITY, low))
    layers += [
        (opaque_cover, 1.0, cloud_factor_from_height(cloud_height)),
        (thin_cover, THIN_CLOUD_EMISSIVITY, cloud_factor_from_height(thin_cloud_height)),
    ]
    return cloudy_emissivity(clear_emissivity, infrared_cloud_amount(layers, exponent))


def berdahl_fromberg_cloud(
    clear_emissivity: Array, opaque_cover: Array, cloud_factor: Array = 0.6
) -> Array:
    """ε = ε0 (1 − Γn) + Γn (Berdahl and Fromberg 1982, eq. 22).

    Γ is 0.6 on average: 0.16 for cirrus, 0.66 for altocumulus and 0.88 for stratocumulus.
    """
    return cloudy_emissivity(clear_emissivity, cloud_factor * opaque_cover)


def energyplus_cloud(clear_emissivity: Array, opaque_cover: Array) -> Array:
    """ε = ε0 (1 + 0.0224 N − 0.0035 N² + 0.00028 N³), N in tenths. It can exceed 1."""
    n = 10 * opaque_cover
    return clear_emissivity * (1 + n * (0.0224 + n * (-0.0035 + 0.00028 * n)))


def crawford_duchon_cloud(
    clear_emissivity: Array, clear_sky_index: Array = None, total_cover: Array = None
) -> Array:
    """ε = c + (1 − c) ε0, with c = 1 − GHI / clear-sky GHI (Crawford and Duchon 1999).

    Where the sunshine is not known, c is the total cover.
    """
    if clear_sky_index is None:
        if total_cover is None:
            raise ValueError("this model needs clear_sky_index or total_cover")
        return cloudy_emissivity(clear_emissivity, total_cover)
    cloud = np.maximum(1 - clear_sky_index, 0)
    if total_cover is not None:
        cloud = where(np.isnan(cloud), total_cover, cloud)
    return cloudy_emissivity(clear_emissivity, cloud)


def monthly_emissivity(
    dew_point: Array, daytime_cover: Array, cloud_factor: Array, pressure: Array = 1000.0
) -> Array:
    """ε = ε0 + (1 − ε0) N Γ from monthly means (Martin and Berdahl 1984, eq. A1).

    N is the mean total cover between sunrise and sunset, and Γ the `cloud_factor` of that
    station and month in stations.nc. The dew point is in °C and the pressure in hPa.
    """
    clear = berdahl_martin(dew_point) + pressure_term(pressure)
    return cloudy_emissivity(clear, daytime_cover * cloud_factor)


def monthly_cloud_factor(
    emissivity: Array, dew_point: Array, daytime_cover: Array, pressure: Array = 1000.0
) -> Array:
    """The Γ for which `monthly_emissivity` gives `emissivity`. NaN for a cloudless month."""
    clear = monthly_emissivity(dew_point, 0.0, 0.0, pressure)
    return (emissivity - clear) / ((1 - clear) * where(daytime_cover > 0, daytime_cover, np.nan))


def cloud_amount_from_sunshine(
    clear_sky_index: Array, diffuse_fraction: Array, relative_humidity: Array
) -> Array:
    """The infrared cloud amount C, within 0-1, from k = GHI / clear-sky GHI and d = DHI / GHI.

        C = −0.124 + 0.551 (1 − k) + 0.085 RH/100 + 0.568 d
        C = −0.035 + 1.204 (1 − k) + 0.231 RH/100               where d is NaN

    coldsky's own fit to TMY2's reported cloud, with Ineichen's clear sky and the sun above 10°.
    """
    shade, humidity = 1 - clear_sky_index, relative_humidity / 100
    with_diffuse = -0.124 + 0.551 * shade + 0.085 * humidity + 0.568 * diffuse_fraction
    without = -0.035 + 1.204 * shade + 0.231 * humidity
    return np.minimum(np.maximum(where(np.isnan(with_diffuse), without, with_diffuse), 0), 1)
