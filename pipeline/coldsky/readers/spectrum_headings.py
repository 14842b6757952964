"""What the heading of a spectrum's column says that it holds."""

import re
import unicodedata
from typing import NamedTuple

from .parsing.units import split_heading

AXES = ("wavelength", "wavenumber")
OPAQUE_QUANTITIES = ("emissivity", "reflectance")

# Absorptance is emissivity, by Kirchhoff's law. "Absorbance" and "Abs" may be its logarithm.
_QUANTITIES = {
    "emissivity": r"emissivit|emittance|absorptance|absorptivit|^\W*(ε|eps|epsilon)\W*$",
    "reflectance": r"reflect|^\W*(r|ρ|refl)\W*$",
    "transmittance": r"transmi|^\W*(t|τ)\W*$",
}
_NOT_THE_QUANTITY = r"\b(std|stdev|sd|dev|deviation|err|error|sigma|uncertainty|log)\b|^\W*1\s*[-/]"
_AXIS_UNITS = {
    "nm": r"\b(nm|nanomet[er]+s?)\b(?!\W*1)",
    "µm": r"(μm|\bum|\bmicrons?|\bmicromet[er]+s?)\b(?!\W*1)",
    "cm-1": r"\bcm\W*-\s*1|1\s*/\s*cm\b",
}
_SCALES = {"%": r"%|\bper ?cent|\bpct\b", "fraction": r"\bfraction|[(\[](-|1|0\W+1)[)\]]"}


class Heading(NamedTuple):
    text: str
    kind: str = ""
    """One of `AXES`, emissivity, reflectance or transmittance. Empty if it is anything else."""
    unit: str = ""
    """Empty if it is not stated."""


def heading_of(text: str) -> Heading:
    text = " ".join(text.split())
    # NFKC makes "cm⁻¹" plain, and the micro sign a Greek mu.
    words = re.sub("[−–]", "-", unicodedata.normalize("NFKC", text)).lower().replace("_", " ")
    if re.search(_NOT_THE_QUANTITY, words) and not _matching(_AXIS_UNITS, words):
        return Heading(text)
    if quantities := _matching(_QUANTITIES, re.sub(_SCALES["fraction"], "", words)):
        if len(quantities) > 1:
            return Heading(text)
        return Heading(text, quantities[0], next(iter(_matching(_SCALES, words)), ""))
    units = _matching(_AXIS_UNITS, words)
    if len(units) == 1:
        return Heading(text, "wavenumber" if units == ["cm-1"] else "wavelength", units[0])
    name, unknown_unit = split_heading(words)
    if re.fullmatch(r"\W*wave ?numbers?", name):
        return Heading(text, "wavenumber", unknown_unit)
    if re.fullmatch(r"\W*(wave ?lengths?|lambda|λ|wl|wvl)", name):
        return Heading(text, "wavelength", unknown_unit)
    return Heading(text)


def _matching(patterns: dict[str, str], words: str) -> list[str]:
    return [name for name, pattern in patterns.items() if re.search(pattern, words)]
