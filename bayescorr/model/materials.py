"""The priors that go with a binder, an exposure, a steel and a strength class."""

import re
from collections.abc import Iterable
from typing import Any

from scipy.special import ndtri

from bayescorr.errors import InputError, choices
from bayescorr.model.library import named_priors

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

_USUAL_WATER_CEMENT = 0.45
_STEEL_SD = 30.0  # MPa
_CONCRETE_MARGIN = 8.0  # MPa, from the characteristic strength to the mean


def _check(what: str, value: Any, valid: Iterable[str]) -> None:
    if value not in (valid := list(dict.fromkeys(valid))):
        raise InputError(f'There are no priors for {what} "{value}". {choices(value, valid)}')


def concrete_priors(binder: str | None, water_cement: float | None) -> dict[str, str]:
    if binder is None:
        if water_cement is not None:
            raise InputError("A water/cement ratio needs a binder too: --binder, or binder under [concrete].")
        return {}
    mixes = [name.rpartition("-") for name in named_priors()["reference_diffusion"]]
    _check("the binder", binder, (mix[0] for mix in mixes))
    ratio = f"{_USUAL_WATER_CEMENT if water_cement is None else water_cement:.2f}"
    _check(f"{binder} at a water/cement ratio of", ratio, (mix[2] for mix in mixes if mix[0] == binder))
    return {"reference_diffusion": f"{binder}-{ratio}", "age_exponent": binder}


def exposure_priors(exposure: str) -> dict[str, str | bool]:
    _check("the exposure", exposure, EXPOSURES)
    return {"surface_chloride": exposure not in WITHOUT_CHLORIDE and exposure, "corrosion_rate": EXPOSURES[exposure]}


def exposure_factor(exposure: str, binder: str | None) -> dict[str, str]:
    """The factors belong with the diffusion of a known binder, so without one the model's own is kept."""
    if binder is None or exposure in WITHOUT_CHLORIDE:
        return {}
    own = f"{binder}-{exposure}"
    return {"environment_factor": own if own in named_priors()["environment_factor"] else exposure}


def steel_priors(steel: str | None) -> dict[str, str]:
    if steel is None:
        return {}
    names = (name for name in named_priors()["critical_chloride"] if name.endswith("-steel"))
    _check("the steel", steel, (name.removesuffix("-steel") for name in names))
    return {"critical_chloride": f"{steel}-steel"}


def yield_strength(grade: str) -> dict[str, Any]:
    found = re.fullmatch(r"[A-Za-z ]*([2-7]\d\d)[A-Za-z ]*", grade)
    if not found:
        raise InputError(
            f'The steel grade "{grade[:40]}" gives no yield strength in MPa. Write one such as "B500" or "FeB 220".'
        )
    source = f"{grade}: two sds of 30 MPa above the grade (JCSS Probabilistic Model Code, part 3)"
    return {"dist": "lognormal", "mean": float(found[1]) + 2 * _STEEL_SD, "sd": _STEEL_SD, "source": source}


def concrete_strength(strength_class: str) -> dict[str, Any]:
    found = re.fullmatch(r"C ?(\d\d?)(?: ?/ ?\d{2,3})?", strength_class)
    if not found or int(found[1]) < 8:
        raise InputError(
            f'The strength class "{strength_class[:40]}" is not one of EN 1992-1-1. Write one such as "C30/37"; '
            "older classes are often cube strengths."
        )
    source = f"{strength_class}: the mean is 8 MPa above it (EN 1992-1-1), and 5 % lie below it"
    sd = round(_CONCRETE_MARGIN / float(ndtri(0.95)), 2)
    return {"dist": "lognormal", "mean": int(found[1]) + _CONCRETE_MARGIN, "sd": sd, "source": source}
