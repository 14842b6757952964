"""Sky models by name: a clear-sky formula joined to a cloud term.

A name is `FORMULA[(coefficients)][+CLOUD[(coefficient)]]`, such as `martin-berdahl`,
`idso+energyplus` or `brunt(0.6, 0.05)+berdahl-fromberg(0.56)`.
"""

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import TypeAlias

import numpy as np

from . import air, calibrated, clear_sky, clouds
from .arrays import Array

DEFAULT_MODEL = "martin-berdahl"

ModelFunction: TypeAlias = Callable[[Mapping[str, Array]], Array]
"""A user's model: all-sky emissivity from a mapping of weather variables."""


@dataclass(frozen=True)
class Formula:
    function: Callable[..., Array]
    inputs: tuple[str, ...]
    source: str
    coefficients: tuple[float, ...] = ()
    dew_point_range: tuple[float, float] | None = None
    cloud: str = "martin-berdahl"
    optional: tuple[str, ...] = ()
    """Inputs that it takes by name, if the weather has them."""

    def __call__(self, weather: Mapping[str, Array], *first: Array) -> Array:
        inputs = (_input(weather, name) for name in self.inputs)
        given = {name: weather[name] for name in self.optional if name in weather}
        return self.function(*first, *inputs, *self.coefficients, **given)


def _energyplus_clark_allen(dew_point: Array) -> Array:
    return clear_sky.clark_allen(dew_point, air.ZERO_CELSIUS)


def _energyplus_brunt(humidity: Array, temperature: Array, *coefficients: float) -> Array:
    return clear_sky.brunt(humidity / 100 * air.saturation_pressure(temperature), *coefficients)


def _energyplus_idso(humidity: Array, temperature: Array, *coefficients: float) -> Array:
    vapour = humidity / 100 * air.saturation_pressure(temperature)
    return clear_sky.idso(vapour, temperature, *coefficients)


_TD, _E, _T, _RH = "dew_point", "vapour_pressure", "air_temperature", "relative_humidity"
_MB, _BM = "Martin and Berdahl 1984", "Berdahl and Martin 1984"
_BF, _LI, _EP = "Berdahl and Fromberg 1982", "Li et al. 2017", "EnergyPlus"
_LAYERS = ("low_opaque_cover", "low_thin_cover", "thin_cloud_height")
_OURS, _CD = "coldsky's fit to pyrgeometers", "crawford-duchon"
_REPORTS = ("total_cover", "opaque_cover", "cloud_height")
_SUNSHINE = ("clear_sky_index", "daily_clear_sky_index", "cos_zenith")
_LI_QUADRATIC, _LI_BRUNT, _LI_IDSO = (0.758, 0.521, 0.625), (0.618, 0.056), (0.685, 3.2e-5, 1699)

FORMULAS = {
    "martin-berdahl": Formula(
        clear_sky.martin_berdahl, (_TD, "solar_time", "pressure"), _MB, (), (-20, 30)
    ),
    "calibrated": Formula(
        calibrated.calibrated_clear,
        (_E, _T, "pressure"),
        _OURS,
        calibrated.CLEAR_COEFFICIENTS,
        cloud="calibrated",
        optional=("temperature_anomaly", "noon_elevation"),
    ),
    "berdahl-martin": Formula(
        clear_sky.berdahl_martin, (_TD,), _BM, (0.711, 0.56, 0.73), (-20, 30)
    ),
    "berdahl-martin-vapour": Formula(clear_sky.brunt, (_E,), _BM, (0.564, 0.059), (-20, 30)),
    "berdahl-fromberg": Formula(
        clear_sky.berdahl_fromberg, (_TD, "daytime"), _BF, (), (-20, 22), "berdahl-fromberg"
    ),
    "linear": Formula(clear_sky.linear, (_TD,), f"{_BF}, night", (0.741, 0.0062), (-20, 22)),
    "clark-allen": Formula(clear_sky.clark_allen, (_TD,), "Clark and Allen 1978"),
    "angstrom": Formula(clear_sky.angstrom, (_E,), f"Ångström, in {_BF}", (0.806, 0.236, 0.092)),
    "brunt": Formula(clear_sky.brunt, (_E,), "Brunt 1932", (0.52, 0.065)),
    "brunt-dines": Formula(clear_sky.brunt, (_E,), f"Brunt, in {_BF}", (0.55, 0.056)),
    "brunt-sellers": Formula(clear_sky.brunt, (_E,), f"Sellers, in {_BF}", (0.605, 0.048)),
    "idso": Formula(clear_sky.idso, (_E, _T), "Idso 1981", (0.70, 5.95e-5, 1500)),
    "swinbank": Formula(clear_sky.swinbank, (_T,), "Swinbank 1963"),
    "idso-jackson": Formula(clear_sky.idso_jackson, (_T,), "Idso and Jackson 1969"),
    "brutsaert": Formula(clear_sky.brutsaert, (_E, _T), "Brutsaert 1975", (1.24, 7), cloud=_CD),
    "prata": Formula(clear_sky.prata, (_E, _T), "Prata 1996", (1.2, 3), cloud=_CD),
    "dilley-obrien": Formula(
        clear_sky.dilley_obrien,
        (_E, _T),
        "Dilley and O'Brien 1998",
        (59.38, 113.7, 96.96),
        cloud=_CD,
    ),
    "li-berdahl-martin": Formula(clear_sky.berdahl_martin, (_TD,), _LI, _LI_QUADRATIC),
    "li-brunt": Formula(clear_sky.brunt, (_E,), _LI, _LI_BRUNT),
    "li-idso": Formula(clear_sky.idso, (_E, _T), _LI, _LI_IDSO),
    "energyplus-clark-allen": Formula(_energyplus_clark_allen, (_TD,), _EP, cloud="energyplus"),
    "energyplus-brunt": Formula(_energyplus_brunt, (_RH, _T), _EP, _LI_BRUNT, cloud="energyplus"),
    "energyplus-idso": Formula(_energyplus_idso, (_RH, _T), _EP, _LI_IDSO, cloud="energyplus"),
    "energyplus-berdahl-martin": Formula(
        clear_sky.quadratic, (_TD,), _EP, _LI_QUADRATIC, cloud="energyplus"
    ),
}

CLOUD_TERMS = {
    "martin-berdahl": Formula(clouds.martin_berdahl_cloud, _REPORTS, _MB, (1,), optional=_LAYERS),
    "calibrated": Formula(
        calibrated.calibrated_cloud,
        (_RH,),
        _OURS,
        calibrated.CLOUD_COEFFICIENTS,
        optional=(*_REPORTS, *_LAYERS, *_SUNSHINE, "temperature_swing", "temperature_anomaly"),
    ),
    _CD: Formula(
        clouds.crawford_duchon_cloud,
        (),
        "Crawford and Duchon 1999",
        optional=("clear_sky_index", "total_cover"),
    ),
    "berdahl-fromberg": Formula(clouds.berdahl_fromberg_cloud, ("opaque_cover",), _BF, (0.6,)),
    "energyplus": Formula(clouds.energyplus_cloud, ("opaque_cover",), _EP),
    "none": Formula(np.positive, (), "a cloudless sky"),
}


@dataclass(frozen=True)
class Model:
    name: str
    clear: Formula
    cloud: Formula

    def takes(self, name: str) -> bool:
        return any(name in (*part.inputs, *part.optional) for part in (self.clear, self.cloud))

    def clear_emissivity(self, weather: Mapping[str, Array]) -> Array:
        return self.clear(weather)

    def __call__(self, weather: Mapping[str, Array]) -> Array:
        return self.cloud(weather, self.clear(weather))


def _input(weather: Mapping[str, Array], name: str) -> Array:
    if name in weather:
        return weather[name]
    if name == _E:
        return air.vapour_pressure(_input(weather, _TD))
    if name == _TD and _RH in weather and _T in weather:
        return air.dew_point(weather[_T], weather[_RH])
    if name == _RH and _T in weather and (_TD in weather or _E in weather):
        return 100 * _input(weather, _E) / air.vapour_pressure(weather[_T])
    if name == "cloud_height":
        return clouds.DEFAULT_CLOUD_HEIGHT
    raise ValueError(f"this model needs {name}")


_PART = r"([a-z-]+)(?:\(([^()]*)\))?"


@lru_cache(maxsize=64)
def named_model(name: str) -> Model:
    """The model of that name, which it carries in its shortest spelling."""
    match = re.fullmatch(rf"{_PART}(?:\+{_PART})?", "".join(name.lower().split()))
    if not match:
        raise ValueError(f"'{name}' is not of the form FORMULA or FORMULA(a,b)+CLOUD")
    clear_name, clear = _formula(FORMULAS, "model", match[1], match[2])
    cloud_name, cloud = _formula(CLOUD_TERMS, "cloud term", match[3] or clear.cloud, match[4])
    suffix = "" if cloud_name == clear.cloud else f"+{cloud_name}"
    return Model(clear_name + suffix, clear, cloud)


def _formula(
    table: dict[str, Formula], kind: str, name: str, numbers: str | None
) -> tuple[str, Formula]:
    if name not in table:
        raise ValueError(f"there is no {kind} '{name}'. Choose from: {', '.join(table)}")
    formula = table[name]
    if numbers is None:
        return name, formula
    try:
        given = tuple(float(number) for number in numbers.split(","))
    except ValueError:
        given = (math.nan,)
    if len(given) != len(formula.coefficients) or not all(map(math.isfinite, given)):
        count = len(formula.coefficients) or "no"
        raise ValueError(f"the {kind} '{name}' takes {count} coefficients, not ({numbers})")
    if given == formula.coefficients:
        return name, formula
    spelt = f"{name}({','.join(f'{number:.10g}' for number in given)})"
    return spelt, replace(formula, coefficients=given, dew_point_range=None)


def sky_emissivity(model: str = DEFAULT_MODEL, **weather: Array) -> Array:
    """All-sky emissivity by a named model, from the inputs that `coldsky models` lists for it.

    Temperatures are in °C, humidity in %, pressures in hPa, cover is a fraction and
    `cloud_height` is in m (2,000 if not given). Any one measure of humidity gives the others.
    docs/models.md lists the inputs with which `calibrated` does better.
    """
    formulas = (*FORMULAS.values(), *CLOUD_TERMS.values())
    known = {name for formula in formulas for name in (*formula.inputs, *formula.optional)}
    if unknown := set(weather) - known:
        raise ValueError(f"unknown inputs {sorted(unknown)}. Choose from: {sorted(known)}")
    if _TD in weather and _T in weather:
        weather[_TD] = np.minimum(weather[_TD], weather[_T])
    return named_model(model)(weather)


def catalogue() -> list[dict[str, str]]:
    """A row of text for each formula and cloud term."""
    rows = []
    for prefix, table in (("", FORMULAS), ("+", CLOUD_TERMS)):
        for name, formula in table.items():
            limits = formula.dew_point_range
            valid = f"dew point {limits[0]} to {limits[1]} °C" if limits else "no range stated"
            inputs = formula.inputs
            if "clear_sky_index" in formula.optional:
                inputs += ("cover or clear_sky_index",)
            rows.append(
                {
                    "name": prefix + name,
                    "source": formula.source,
                    "inputs": ", ".join(inputs),
                    "validity": "cover 0 to 1" if prefix else valid,
                    "coefficients": ",".join(f"{value:g}" for value in formula.coefficients),
                    "cloud_term": "" if prefix else formula.cloud,
                }
            )
    return rows
