"""The model's variables put into the equations of what follows depassivation."""

from bayescorr.model import deterioration
from bayescorr.model.catalogue import names_of
from bayescorr.model.climate import from_clock, on_clock
from bayescorr.model.deterioration import Values
from bayescorr.model.structure import Model
from bayescorr.physics import corrosion, ingress, propagation
from bayescorr.physics.arrays import Array, clip, maximum, minimum


def corrosion_variables(model: Model, *, pitting: bool) -> list[str]:
    """The onset's variables, and those that the loss of steel needs too."""
    bars = ["steel_area", "bar_count"] if model.member else ["bar_diameter"]
    names = [*names_of("corrosion"), *bars, *(names_of("pitting") if pitting and model.has("chloride") else ())]
    return deterioration.onset_variables(model) + [name for name in names if name in model.variables]


def current(values: Values) -> Array:
    """The corrosion rate in µA/cm²."""
    if "resistivity" not in values:
        return values["corrosion_rate"]
    factors = values["resistivity_humidity_factor"] * values["resistivity_chloride_factor"]
    if "resistivity_temperature_coefficient" in values:
        reference, coefficient = values["reference_temperature"], values["resistivity_temperature_coefficient"]
        factors = factors / ingress.temperature_factor(
            values["temperature"], reference=reference, coefficient=coefficient
        )
    aged = propagation.aged_resistivity(
        values["resistivity"],
        factors=factors,
        tested_at=values["resistivity_age"],
        exponent=values["resistivity_exponent"],
    )
    return propagation.current_from_resistivity(aged, values["chloride_rate_factor"])


def pitting(values: Values) -> Array:
    return values.get("pitting_factor", 1.0) + values.get("pit_size_effect", 0.0)


def diameter(values: Values) -> Array:
    return (
        values["bar_diameter"]
        if "bar_diameter" in values
        else corrosion.bar_diameter(values["steel_area"], values["bar_count"])
    )


def remaining_diameter(values: Values, age: Array) -> Array:
    """At the bar's thinnest, in mm. A hemispherical pit takes its depth off the diameter once, not twice."""
    chloride, carbonation = deterioration.chloride_onset(values), deterioration.carbonation_onset(values)
    rate, factor = current(values), pitting(values)
    if "pit_size_effect" in values:
        lost = 2 * corrosion.radius_loss(age, rate, 1.0, carbonation, chloride) + corrosion.radius_loss(
            age, rate, factor, chloride, chloride
        )
    else:
        lost = 2 * corrosion.radius_loss(age, rate, factor, minimum(chloride, carbonation), chloride)
    return maximum(diameter(values) - lost, 0.0)


def time_to_crack(values: Values, width: float | None = None) -> Array:
    """Years of corrosion until the cover first cracks, or until the crack is `width` mm wide."""
    attack = propagation.cracking_attack(values["cover"], diameter(values))
    if width is not None:
        attack = attack + width / values["crack_growth"]
    return attack / (corrosion.MM_PER_YEAR_PER_CURRENT * maximum(current(values), 1e-9))


def after_corroding(values: Values, onset: Array, years: Array) -> Array:
    """The age at which `years` of corrosion at the first year's rate have passed."""
    if "climate" not in values:
        return onset + years
    clock = values["climate"].warmth
    return from_clock(clock, on_clock(clock, onset) + years)


def front_beyond_bar(values: Values, age: Array) -> Array:
    """How far the critical chloride content or the carbonation front has passed the bar, in mm; negative before."""
    fronts = []
    if "surface_chloride" in values:
        share = deterioration.critical_share(values)
        # The front fades as the surface content nears the critical one, instead of jumping to nothing.
        convected = values["convection_depth"] * clip(20 * (1 - share), 0.0, 1.0)
        fronts.append(convected + deterioration.diffusion_length(values, age) * ingress.relative_depth(share))
    if deterioration.has_carbonation(values):
        fronts.append(deterioration.carbonation_depth(values, age))
    return (maximum(*fronts) if fronts[1:] else fronts[0]) - values["cover"]
