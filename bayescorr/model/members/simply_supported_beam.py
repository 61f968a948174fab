"""The TNO report's beam: rectangular, simply supported, without stirrups, under a uniform load."""

import math
from typing import Annotated, ClassVar

import numpy as np
from pydantic import Field

from bayescorr._support import limits
from bayescorr._support.errors import InputError
from bayescorr._support.wording import counted
from bayescorr.model.member import Capacity, Corrode, Member, UnityCheck
from bayescorr.model.members.beam_loads import failure_loads
from bayescorr.model.members.common import MATERIALS, MODEL_FACTORS, OF_TNO_SHEAR
from bayescorr.model.quantities import POSITIVE, Quantities, Quantity
from bayescorr.model.schema import Positive, Removable, Table
from bayescorr.model.variables import Values, Variables
from bayescorr.physics import beam
from bayescorr.physics.arrays import Array
from bayescorr.physics.corrosion import bar_diameter

_QUANTITIES = {
    "span": Quantity("member", "m", POSITIVE, usual=(0.1, 500), form="constant"),
    "width": Quantity("member", "mm", POSITIVE, usual=(20, 1e5), harm=-1),
    "height": Quantity("member", "mm", POSITIVE, usual=(20, 1e5), harm=-1),
    "steel_area": Quantity("member", "mm²", POSITIVE, usual=(1, 1e7), harm=-1),
    "bar_count": Quantity("member", lowest=1, form="constant", whole=True),
    **MATERIALS,
    **OF_TNO_SHEAR,
    "permanent_load": Quantity("member", "kN/m", form="random", harm=1),
    "variable_load": Quantity("member", "kN/m", form="random", per_reading=True, harm=1),
    **MODEL_FACTORS,
}
# Partial factors for consequence class CC2.
_PERMANENT, _VARIABLE, _STEEL, _CONCRETE = 1.2, 1.5, 1.15, 1.5


class Characteristic(Table):
    """For the partial-factor checks, in kN/m and MPa."""

    permanent_load: Positive
    variable_load: Positive
    yield_strength: Positive
    concrete_strength: Positive


class SimplySupportedBeam(Member):
    name = "simply-supported-beam"
    modes = ("bending", "shear")
    quantities: ClassVar[Quantities] = _QUANTITIES
    bar_variables = ("steel_area", "bar_count")

    section_spacing: Annotated[float, Field(ge=1e-4, le=1e3)] = 0.5
    characteristic: Annotated[Characteristic | None, Removable] = None

    def positions(self, variables: Variables) -> np.ndarray:
        """No further apart than asked, and always with one at midspan."""
        span = variables["span"].median
        return np.linspace(0, span, self._section_count(span))

    def _section_count(self, span: float) -> int:
        return 2 * max(math.ceil(span / self.section_spacing / 2 - 1e-9), 1) + 1

    def describe(self, variables: Variables) -> str:
        return f"{variables['span'].median:g} m beam in {len(self.positions(variables))} sections"

    def idealisation(self, variables: Variables) -> str:
        span, width, height, count, area = (
            variables[name].median for name in ("span", "width", "height", "bar_count", "steel_area")
        )
        return (
            f"a rectangular, simply supported beam without stirrups, under a uniform load. It spans {span:g} m, "
            f"measures {width:.0f} × {height:.0f} mm, and has {counted(int(count), 'bar')} of {area:,.0f} mm² in all"
        )

    @property
    def bar_length(self) -> float:
        return self.section_spacing

    def bar_diameter(self, values: Values) -> Array:
        return bar_diameter(values["steel_area"], values["bar_count"])

    def capacity(self, values: Values, positions: np.ndarray, corrode: Corrode) -> Capacity:
        corrosion = corrode(values)
        load, governing = failure_loads(values, 1000 * positions, corrosion)
        if "load_model_factor" in values:
            load /= values["load_model_factor"]
        load -= values["permanent_load"]
        return Capacity(load, governing, corrosion)

    def check(self, variables: Variables) -> list[str]:
        span, height, cover = (variables[name].median for name in ("span", "height", "cover"))
        if "bar_diameter" in variables:
            raise InputError("a member's bar_diameter follows from steel_area and bar_count. Remove it.")
        if (count := self._section_count(span)) > limits.SECTIONS:
            raise InputError(
                f"member.section_spacing gives {count:,} sections, over the limit of {limits.SECTIONS:,}. Widen it."
            )
        if cover >= height:
            raise InputError(
                f"variables.cover ({cover:g} mm) is not less than variables.height ({height:g} mm). Check both."
            )
        if 1000 * span <= 2 * height:
            raise InputError(f"variables.span ({span:g} m) is at most twice the height, which is no beam. Check both.")
        warnings = []
        if self.section_spacing > span / 10:
            warnings.append(
                f"Sections {self.section_spacing:g} m apart can miss the weakest place, which is optimistic. "
                f"Set member.section_spacing to {span / 20:.2g} or less."
            )
        return warnings

    def unity_checks(self, variables: Variables) -> tuple[str, dict[str, UnityCheck]] | None:
        """The uncorroded beam's partial-factor checks (TNO 2025 R10142, sections 5.2 to 5.4)."""
        if (given := self.characteristic) is None:
            return None
        median = {name: variable.median for name, variable in variables.items()}
        span, width, area = 1000 * median["span"], median["width"], median["steel_area"]
        depth = beam.effective_depth(median["height"], median["cover"], self.bar_diameter(median))
        load = _PERMANENT * given.permanent_load + _VARIABLE * given.variable_load
        steel, concrete = given.yield_strength / _STEEL, given.concrete_strength / _CONCRETE
        bending = beam.bending_resistance(area, steel, concrete, width, depth)
        strain = beam.steel_strain(load * beam.unit_moment(depth, span), depth, area, median["steel_modulus"])
        shear = beam.design_shear_resistance(strain, given.concrete_strength, width, depth, median["aggregate_size"])
        checks = {
            "bending": UnityCheck(float(load * beam.unit_moment(span / 2, span) / 1e6), float(bending / 1e6), "kNm"),
            "shear": UnityCheck(float(load * beam.unit_shear(depth, span, depth) / 1e3), float(shear / 1e3), "kN"),
        }
        return "the characteristic values " + ", ".join(f"{name} {value:g}" for name, value in given), checks
