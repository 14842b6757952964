"""Harrison and Coombes's (1988) shortwave sky radiance, and the sunlight on a tilted surface.

Angles are in degrees here, and in radians in the equations: θ from the zenith, θ* the sun's,
ψ from the sun. The model was fitted for θ* of 31-80°.
"""

from functools import cache, lru_cache, partial

import numpy as np

from .arrays import Array, elementwise, where
from .radiation import sky_view_factor

# The clear-sky term has a limit, but no value, with the sun on the horizon.
_SUN_ZENITHS = np.linspace(0, 89.9, 46)
_SUN_AZIMUTHS = np.linspace(0, 180, 37)


def _cos_between(zenith: Array, other_zenith: Array, azimuth_difference: Array) -> Array:
    a, b = np.radians(zenith), np.radians(other_zenith)
    cosine = np.cos(a) * np.cos(b) + np.sin(a) * np.sin(b) * np.cos(np.radians(azimuth_difference))
    return np.minimum(np.maximum(cosine, -1), 1)


def _terms(zenith: Array, azimuth: Array, sun_zenith: Array) -> tuple[Array, Array]:
    """The published overcast and clear radiances, No and Nc."""
    cos_psi = _cos_between(zenith, sun_zenith, azimuth)
    psi = np.arccos(cos_psi)
    cos_sky, cos_sun = np.cos(np.radians(zenith)), np.cos(np.radians(sun_zenith))
    overcast = 0.45 + 0.12 * np.radians(sun_zenith) + 0.43 * cos_sky + 0.72 * np.exp(-1.88 * psi)
    clear = (
        (1.63 + 53.7 * np.exp(-5.49 * psi) + 2.04 * cos_psi**2 * cos_sun)
        * (1 - np.exp(-0.19 / cos_sky))
        * (1 - np.exp(-0.53 / cos_sun))
    )
    return overcast, clear


def harrison_coombes(
    zenith: Array,
    azimuth_from_sun: Array,
    sun_zenith: Array,
    opaque_cover: Array,
    *,
    normalised: bool = False,
) -> Array:
    """N = C No + (1 − C) Nc (eqs. 3-5). The radiance is D N / π for diffuse irradiance D.

        No = 0.45 + 0.12 θ* + 0.43 cos θ + 0.72 exp(−1.88 ψ)
        Nc = (1.63 + 53.7 exp(−5.49 ψ) + 2.04 cos²ψ cos θ*)
             (1 − exp(−0.19 / cos θ)) (1 − exp(−0.53 / cos θ*))

    As published, Nc holds only 0.56-0.77 of D. With `normalised` each term holds all of it,
    as an energy balance needs. NaN below the horizon, and with the sun below it.
    """
    zenith = where(zenith <= 90, zenith, np.nan)
    sun_zenith = where(sun_zenith <= 90, sun_zenith, np.nan)
    overcast, clear = _terms(zenith, azimuth_from_sun, sun_zenith)
    if normalised:
        overcast_mean, clear_mean = (
            elementwise(partial(np.interp, xp=_SUN_ZENITHS, fp=mean), sun_zenith)
            for mean in _received(0.0)[..., 0]
        )
        overcast, clear = overcast / overcast_mean, clear / clear_mean
    return opaque_cover * overcast + (1 - opaque_cover) * clear


@cache
def _dome() -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Zenith and azimuth of each patch of sky, and each term's radiance × solid angle / π."""
    step = 1.0
    zenith = np.arange(step / 2, 90, step)[:, None]
    azimuth = np.arange(step, 360, 2 * step)[None, :]
    solid_angle = np.sin(np.radians(zenith)) * 2 * np.radians(step) ** 2
    terms = np.stack(_terms(zenith, azimuth, _SUN_ZENITHS[:, None, None]))
    return zenith, azimuth, terms * solid_angle / np.pi


@lru_cache(maxsize=16)
def _received(tilt: float) -> np.ndarray:
    """Irradiance over D, indexed by term, sun zenith, and the surface's azimuth from the sun."""
    zenith, azimuth, flux = _dome()
    facing = _cos_between(zenith, tilt, azimuth - _SUN_AZIMUTHS[:, None, None])
    return np.tensordot(flux, np.maximum(facing, 0), axes=((2, 3), (1, 2)))


def tilted_diffuse(
    dhi: Array, sun_zenith: Array, azimuth_from_sun: Array, opaque_cover: Array, tilt: float
) -> Array:
    """Skylight on a tilted surface in W/m², from the normalised `harrison_coombes` radiance.

    A horizontal surface receives exactly `dhi`. With the sun below the horizon the sky is uniform.
    """
    from scipy.interpolate import RegularGridInterpolator  # slow to import, and seldom needed

    ratios = np.moveaxis(_received(float(tilt)) / _received(0.0), 0, -1)
    look_up = RegularGridInterpolator((_SUN_ZENITHS, _SUN_AZIMUTHS), ratios, bounds_error=False)

    def ratio(sun: np.ndarray, azimuth: np.ndarray, cover: np.ndarray) -> np.ndarray:
        sun, azimuth, cover = np.broadcast_arrays(sun, azimuth, cover)
        folded = np.abs((azimuth + 180) % 360 - 180)
        terms = look_up((np.minimum(sun, _SUN_ZENITHS[-1]), folded))
        mixed = terms[..., 1] + cover * (terms[..., 0] - terms[..., 1])
        return np.where(sun >= 90, sky_view_factor(tilt), mixed)

    return dhi * elementwise(ratio, sun_zenith, azimuth_from_sun, opaque_cover)


def tilted_sunlight(
    ghi: Array,
    dni: Array,
    dhi: Array,
    sun_zenith: Array,
    azimuth_from_sun: Array,
    opaque_cover: Array,
    tilt: float,
    albedo: Array = 0.2,
) -> Array:
    """Beam, `tilted_diffuse` and ground-reflected sunlight on a tilted surface, in W/m²."""
    beam = dni * np.maximum(_cos_between(sun_zenith, tilt, azimuth_from_sun), 0)
    diffuse = tilted_diffuse(dhi, sun_zenith, azimuth_from_sun, opaque_cover, tilt)
    return beam + diffuse + albedo * ghi * (1 - sky_view_factor(tilt))
