"""The uncorroded beam's partial-factor checks (TNO 2025 R10142, sections 5.2 to 5.4)."""

from bayescorr.model.structure import Model
from bayescorr.physics import beam, corrosion

# For consequence class CC2.
_PERMANENT, _VARIABLE, _STEEL, _CONCRETE = 1.2, 1.5, 1.15, 1.5


def unity_checks(model: Model) -> dict[str, dict[str, float]] | None:
    """By mode: design `effect` and `resistance` in kNm or kN, and `ratio`. None without characteristic values."""
    if not (model.member and (given := model.member.characteristic)):
        return None
    median = {name: variable.median for name, variable in model.variables.items()}
    span, width, area = 1000 * median["span"], median["width"], median["steel_area"]
    depth = beam.effective_depth(median["height"], median["cover"], corrosion.bar_diameter(area, median["bar_count"]))
    load = _PERMANENT * given.permanent_load + _VARIABLE * given.variable_load
    bending = beam.bending_resistance(
        area, given.yield_strength / _STEEL, given.concrete_strength / _CONCRETE, width, depth
    )
    strain = beam.steel_strain(load * beam.unit_moment(depth, span), depth, area, median["steel_modulus"])
    shear = beam.design_shear_resistance(strain, given.concrete_strength, width, depth, median["aggregate_size"])
    found = {
        "bending": (load * beam.unit_moment(span / 2, span) / 1e6, bending / 1e6),
        "shear": (load * beam.unit_shear(depth, span, depth) / 1e3, shear / 1e3),
    }
    return {mode: {"effect": float(e), "resistance": float(r), "ratio": float(e / r)} for mode, (e, r) in found.items()}
