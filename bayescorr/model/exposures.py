"""Exposures: bayescorr's own words for them, and the classes of EN 206 that stand for those."""

import re

from bayescorr._support.errors import InputError, choices

# Each exposure, with the named prior of its corrosion rate.
EXPOSURES = {
    "submerged": "submerged",
    "tidal": "tidal",
    "splash": "wet-and-dry",
    "de-icing": "wet-and-dry",
    "atmospheric": "airborne",
    "sheltered": "sheltered",
    "unsheltered": "unsheltered",
}
WITHOUT_CHLORIDE = ("sheltered", "unsheltered")

# The most severe first. XS3 spans the tidal and the splash zone, and takes the faster ingress of the two.
CLASSES = {
    "XS3": "tidal",
    "XD3": "de-icing",
    "XS2": "submerged",
    "XD2": "submerged",
    "XS1": "atmospheric",
    "XD1": "atmospheric",
    "XC4": "unsheltered",
    "XC3": "sheltered",
    "XC2": "unsheltered",
    "XC1": "sheltered",
}
# c_min,dur in mm for 50 years, and what 100 years add (EN 1992-1-1:2004, Tables 4.3N and 4.4N; second-hand)
_RECOMMENDED_COVERS = {"XC1": 15, "XC2": 25, "XC3": 25, "XC4": 30, "XD1": 35, "XD2": 40, "XD3": 45}
_FOR_100_YEARS = 10
_NOT_MODELLED = {"XF": "frost", "XA": "chemical attack", "XM": "abrasion"}
_CLASS = re.compile(r"X0|XC[1-4]|X[DSAM][1-3]|XF[1-4]")


def classes_in(text: str) -> list[str]:
    """Those of "XC4, XD3, XF4" or "xs3"; none if it is not a list of classes."""
    words = re.split(r"[\s,;/+]+", text.strip().upper())
    return words if all(map(_CLASS.fullmatch, words)) else []


def exposure_of(text: str) -> str:
    """One of `EXPOSURES`. Of several classes, the most severe counts."""
    if text in EXPOSURES:
        return text
    if not (named := classes_in(text)):
        raise InputError(f'There are no priors for the exposure "{text}". {choices(text, [*EXPOSURES, *CLASSES])}')
    for name in (name for name in CLASSES if name in named):
        return CLASSES[name]
    raise InputError(f'The exposure "{text}" has no class in which steel corrodes. Add its XC, XD or XS class.')


def not_modelled(text: str) -> list[str]:
    """The attacks on the concrete itself that its classes name, such as "XF4 (frost)"."""
    return [f"{name} ({_NOT_MODELLED[name[:2]]})" for name in classes_in(text) if name[:2] in _NOT_MODELLED]


def recommended_cover(text: str, life: float) -> float:
    """The minimum cover in mm that the Eurocode recommends for these classes; 0 for an exposure in other words."""
    covers = [_RECOMMENDED_COVERS.get(name.replace("XS", "XD"), 0) for name in classes_in(text)]
    return max(covers) + _FOR_100_YEARS * (life > 50) if any(covers) else 0
