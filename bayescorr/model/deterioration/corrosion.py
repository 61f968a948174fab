"""What follows depassivation: the loss of steel, and cracks in the cover."""

import math
from collections.abc import Mapping
from functools import partial
from typing import Any

from bayescorr._support.errors import InputError
from bayescorr.model.clocks import climate_in, from_clock, on_clock
from bayescorr.model.deterioration import carbonation, chloride
from bayescorr.model.deterioration.onset import onset_variables
from bayescorr.model.deterioration.spells import Protection
from bayescorr.model.deterioration.time_corroding import years_corroding
from bayescorr.model.draws import LOCAL_RATE
from bayescorr.model.quantities import POSITIVE, Quantity
from bayescorr.model.structure import Model
from bayescorr.model.variables import Values, Variable
from bayescorr.physics import ingress, propagation
from bayescorr.physics.arrays import Array, maximum, minimum
from bayescorr.physics.corrosion import MM_PER_YEAR_PER_CURRENT, bar_diameter, radius_loss

_with_resistivity = partial(Quantity, "corrosion", goes_with="resistivity")
QUANTITIES = {
    "corrosion_rate": Quantity(
        "corrosion", "µA/cm²", optional=True, harm=1, other_units={"µm/year": 1e-3 / MM_PER_YEAR_PER_CURRENT}
    ),
    "resistivity": Quantity("corrosion", "Ωm", POSITIVE, usual=(1, 1e6), optional=True, harm=-1),
    "chloride_rate_factor": _with_resistivity(),
    "resistivity_age": _with_resistivity("years", POSITIVE, 1, default=0.0767, form="constant"),
    "resistivity_exponent": _with_resistivity(highest=1, default=0.0),
    "resistivity_humidity_factor": _with_resistivity(lowest=POSITIVE, default=1.0),
    "resistivity_chloride_factor": _with_resistivity(lowest=POSITIVE, default=1.0),
    "resistivity_temperature_coefficient": _with_resistivity("K", optional=True),
    "pitting_factor": Quantity("pitting", lowest=1, harm=1),
    "bar_diameter": Quantity("cracking", "mm", POSITIVE, usual=(2, 100)),
    "crack_growth": Quantity("cracking", lowest=POSITIVE),
}
PROTECTION = "corrosion protection"  # among the values, where works slow the corrosion
_PIT_LENGTH = 0.1  # m of bar that a Gumbel pitting factor is given for


def corrosion_variables(model: Model, *, pitting: bool) -> list[str]:
    """The onset's variables, and those that the loss of steel needs too."""
    bars = model.member.bar_variables if model.member else ("bar_diameter",)
    pits = model.names_of("pitting") if pitting and model.has("chloride") else []
    return [*onset_variables(model), *model.names_of("corrosion"), *bars, *pits]


def has_a_rate(model: Model) -> bool:
    return "corrosion_rate" in model.variables or "resistivity" in model.variables


def require_corrosion(model: Model, needed_for: str) -> None:
    if not has_a_rate(model):
        raise InputError(f"[variables] lacks corrosion_rate (or resistivity), which {needed_for} needs. Add it.")
    if not model.member and "bar_diameter" not in model.variables:
        raise InputError(f"[variables] lacks bar_diameter, which {needed_for} needs without a member. Add it.")


def current(values: Values) -> Array:
    """The corrosion rate in µA/cm²."""
    return _overall_current(values) * values[LOCAL_RATE] if LOCAL_RATE in values else _overall_current(values)


def _overall_current(values: Values) -> Array:
    if "resistivity" not in values:
        return values["corrosion_rate"]
    factors = values["resistivity_humidity_factor"] * values["resistivity_chloride_factor"]
    if "resistivity_temperature_coefficient" in values:
        reference, coefficient = values["reference_temperature"], values["resistivity_temperature_coefficient"]
        warmth = ingress.temperature_factor(values["temperature"], reference=reference, coefficient=coefficient)
        factors = factors / warmth
    aged = propagation.aged_resistivity(
        values["resistivity"],
        factors=factors,
        tested_at=values["resistivity_age"],
        exponent=values["resistivity_exponent"],
    )
    return propagation.current_from_resistivity(aged, values["chloride_rate_factor"])


def pitting(values: Values) -> Array:
    return values.get("pitting_factor", 1.0) + values.get("pit_size_effect", 0.0)


def pit_size_effect(factor: Variable | None, bar_length: float | None) -> float:
    """What the deepest pit in this length exceeds that of 100 mm of bar by, as a pitting factor."""
    if factor is None or factor.is_constant or factor.distribution.family != "gumbel":
        return 0.0
    _, scale = factor.distribution.gumbel_location_scale(factor.distribution.typical)
    return float(scale) * math.log(max((bar_length or _PIT_LENGTH) / _PIT_LENGTH, 1.0))


def diameter(values: Values) -> Array:
    """In mm: as it is given, as the member fixes it, or from the area of its bars."""
    for name in ("bar_diameter", "member_diameter"):
        if name in values:
            return values[name]
    return bar_diameter(values["steel_area"], values["bar_count"])


def remaining_diameter(values: Values, age: Array) -> Array:
    """At the bar's thinnest, in mm. A hemispherical pit takes its depth off the diameter once, not twice."""
    if chloride.has_closed_form(values):
        pitted_from, carbonated_from = chloride.onset(values), carbonation.onset(values)
    else:
        pitted_from, carbonated_from = (age - years for years in years_corroding(values, age))
    rate, factor = current(values), pitting(values)
    if "pit_size_effect" in values:
        uniform = radius_loss(age, rate, 1.0, carbonated_from, pitted_from)
        lost = 2 * uniform + radius_loss(age, rate, factor, pitted_from, pitted_from)
    else:
        lost = 2 * radius_loss(age, rate, factor, minimum(pitted_from, carbonated_from), pitted_from)
    return maximum(diameter(values) - lost, 0.0)


def time_to_crack(values: Values, width: float | None = None) -> Array:
    """Years of corrosion until the cover first cracks, or until the crack is `width` mm wide."""
    attack = propagation.cracking_attack(values["cover"], diameter(values))
    if width is not None:
        attack = attack + width / values["crack_growth"]
    return attack / (MM_PER_YEAR_PER_CURRENT * maximum(current(values), 1e-9))


def protection_in(values: Mapping[str, Any]) -> Protection | None:
    return values.get(PROTECTION)


def after_corroding(values: Values, onset: Array, years: Array) -> Array:
    """The age at which `years` of corrosion at the first year's rate have passed."""
    if protection := protection_in(values):
        return protection.after_corroding(climate_in(values), onset, years)
    if (climate := climate_in(values)) is None:
        return onset + years
    return from_clock(climate.corrosion, on_clock(climate.corrosion, onset) + years)
