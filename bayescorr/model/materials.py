"""The priors that go with a binder, an exposure, a steel and a strength class."""

import re
from collections.abc import Iterable
from typing import Any

from scipy.special import ndtri

from bayescorr._support.errors import InputError, choices
from bayescorr.model.exposures import EXPOSURES, WITHOUT_CHLORIDE, exposure_of
from bayescorr.model.library import implied_priors, named_priors, written_out
from bayescorr.model.mixes import WATER_CEMENT

_USUAL_WATER_CEMENT = 0.45
_CARBONATES_LIKE = {"fly-ash": "slag", "silica-fume": "portland"}  # binders that fib's table is not kept for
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
    _check("the binder", binder, (name.rpartition("-")[0] for name in named_priors()["reference_diffusion"]))
    return {"reference_diffusion": mix_name(binder, water_cement), "age_exponent": binder}


def mix_name(binder: str, water_cement: float | None) -> str:
    ratio, (lowest, highest) = _USUAL_WATER_CEMENT if water_cement is None else water_cement, WATER_CEMENT
    if not lowest <= ratio <= highest:
        raise InputError(
            f"There are no priors for a water/cement ratio of {ratio:g}. Give one from {lowest:.2f} to {highest:.2f}."
        )
    return f"{binder}-{ratio:.2f}"


def exposure_priors(exposure: str) -> dict[str, str | bool]:
    exposure = exposure_of(exposure)
    return {"surface_chloride": exposure not in WITHOUT_CHLORIDE and exposure, "corrosion_rate": EXPOSURES[exposure]}


def exposure_factor(exposure: str, binder: str | None) -> dict[str, str]:
    """The factors belong with the diffusion of a known binder, so without one the model's own is kept."""
    exposure = exposure_of(exposure)
    if binder is None or exposure in WITHOUT_CHLORIDE:
        return {}
    own = f"{binder}-{exposure}"
    return {"environment_factor": own if own in named_priors()["environment_factor"] else exposure}


def design_factor(exposure: str, binder: str) -> dict[str, Any]:
    """DuraCrete's environment factor for Portland cement, with salt from the road or the air as splash.

    The other binders have Gehlen's and fib's ageing exponents, which go with a factor for the temperature alone.
    """
    exposure = exposure_of(exposure)
    name = f"portland-{'splash' if exposure in ('de-icing', 'atmospheric') else exposure}"
    return written_out("environment_factor", name if binder == "portland" else "tno")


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


def fib_carbonation(exposure: str, binder: str, water_cement: float | None) -> dict[str, Any]:
    """The variables of fib's law, in place of a carbonation rate. None where chloride governs."""
    if (exposure := exposure_of(exposure)) not in WITHOUT_CHLORIDE:
        return {}
    resistance = written_out("inverse_resistance", mix_name(_CARBONATES_LIKE.get(binder, binder), water_cement))
    if binder in _CARBONATES_LIKE:
        resistance["source"] = f"Assumption: as for {_CARBONATES_LIKE[binder]}. {resistance['source']}"
    weather = implied_priors()["fib_carbonation"][exposure]
    return {"carbonation_rate": False, "inverse_resistance": resistance | {"lower": 0}, **weather}
