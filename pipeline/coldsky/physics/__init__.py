"""The papers' formulas, as pure functions of scalars, NumPy, pandas or lazy xarray.

Temperatures are in °C and their differences in K, pressures in hPa, heights in m, angles in
degrees, fluxes in W/m², and cover is a fraction. Outside its range a formula is still computed,
or gives NaN where it has no meaning.
"""

from .air import (
    dew_point,
    relative_humidity,
    saturation_pressure,
    standard_pressure,
    vapour_pressure,
)
from .clear_sky import (
    angstrom,
    berdahl_fromberg,
    berdahl_martin,
    brunt,
    brutsaert,
    clark_allen,
    dilley_obrien,
    idso,
    idso_jackson,
    martin_berdahl,
    prata,
    swinbank,
)
from .clouds import (
    berdahl_fromberg_cloud,
    cloud_amount_from_sunshine,
    cloud_factor_from_height,
    cloud_factor_from_temperature,
    cloudy_emissivity,
    crawford_duchon_cloud,
    energyplus_cloud,
    hemispherical_cloud_emissivity,
    infrared_cloud_amount,
    martin_berdahl_cloud,
    monthly_cloud_factor,
    monthly_emissivity,
)
from .instruments import pyrgeometer_offset, radiometer_cloud_threshold, radiometer_sees_cloud
from .models import sky_emissivity
from .radiation import (
    STEFAN_BOLTZMANN,
    black_body,
    cooling_power,
    net_longwave,
    radiative_coefficient,
    sky_temperature,
    sky_view_factor,
)
from .sky_radiance import harrison_coombes, tilted_diffuse, tilted_sunlight
from .spectral import (
    planck,
    radiance_from_profile,
    selective_depression,
    selective_emissivity,
    window_fraction,
    window_radiance,
)

__all__ = [
    "STEFAN_BOLTZMANN",
    "angstrom",
    "berdahl_fromberg",
    "berdahl_fromberg_cloud",
    "berdahl_martin",
    "black_body",
    "brunt",
    "brutsaert",
    "clark_allen",
    "cloud_amount_from_sunshine",
    "cloud_factor_from_height",
    "cloud_factor_from_temperature",
    "cloudy_emissivity",
    "cooling_power",
    "crawford_duchon_cloud",
    "dew_point",
    "dilley_obrien",
    "energyplus_cloud",
    "harrison_coombes",
    "hemispherical_cloud_emissivity",
    "idso",
    "idso_jackson",
    "infrared_cloud_amount",
    "martin_berdahl",
    "martin_berdahl_cloud",
    "monthly_cloud_factor",
    "monthly_emissivity",
    "net_longwave",
    "planck",
    "prata",
    "pyrgeometer_offset",
    "radiance_from_profile",
    "radiative_coefficient",
    "radiometer_cloud_threshold",
    "radiometer_sees_cloud",
    "relative_humidity",
    "saturation_pressure",
    "selective_depression",
    "selective_emissivity",
    "sky_emissivity",
    "sky_temperature",
    "sky_view_factor",
    "standard_pressure",
    "swinbank",
    "tilted_diffuse",
    "tilted_sunlight",
    "vapour_pressure",
    "window_fraction",
    "window_radiance",
]
