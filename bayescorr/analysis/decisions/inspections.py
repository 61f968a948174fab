"""Inspections that could be made, and what they would find on each sampled structure."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from bayescorr._support.errors import InputError, choices
from bayescorr.analysis.decisions.sampled_structures import Structures
from bayescorr.inputs.inspection.requirements import check_places
from bayescorr.inputs.kinds.damage import at_its_section
from bayescorr.inputs.kinds.registry import KINDS
from bayescorr.inputs.kinds.section_loss import of_its_bar
from bayescorr.inputs.kinds.terms import Placement, Spots
from bayescorr.inputs.values.records import BarDiameter, Measured, Reading, Slice
from bayescorr.model.decision_keys import PlannedInspection
from bayescorr.model.deterioration.repair import of_period, period_at
from bayescorr.model.fields import Field
from bayescorr.model.structure import Model
from bayescorr.model.variables import Values
from bayescorr.model.words import in_words
from bayescorr.reliability.engine.proposal import sample_in

_SLICES = [[top, top + 10] for top in range(0, 60, 10)]  # mm
_USUAL = {"chloride": (6, "6 cores"), "cover": (30, "30 cover readings"), "carbonation": (12, "12 carbonation depths")}
_ERROR, _RATE_ERROR = 0.05, 0.5  # of a variable's mean, where none is given; assumptions
_SPOTS_AT_ONE_PLACE = 12
_INDEPENDENT = Field("exponential", 1.0, nugget=1.0)
_KEYS = ("depths", "variable", "error", "miss", "false_call", "electrode", "bar")


def proposed(model: Model, now: float) -> Iterator[PlannedInspection]:
    """The usual inspections of each zone, and measurements of the other unknowns that matter."""
    for part in (part for part in model.parts if not part.crack_width):
        zone = part.zone.name if part.zone else None
        where, age = f" in {zone}" if zone else "", None if now else min(10.0, model.horizon / 2)
        for kind, (count, label) in _USUAL.items():
            if part.has(kind) or (kind in part.variables and not part.variables[kind].is_constant):
                later = age if KINDS[kind].form.needs_age else None
                when = f" at {later:g} years" if later else ""
                yield PlannedInspection(name=f"{label}{where}{when}", kind=kind, count=count, zone=zone, age=later)
        goes_beyond_onset = set(model.limit_states) != {"depassivation"}
        for name in ["corrosion_rate"] * goes_beyond_onset + part.names_of("own"):
            each = part.variables.get(name)
            is_new = part.joint_name(name) != name or part is model.parts[0] if each else False
            if each and is_new and not each.is_constant and not each.quantity.per_reading:
                error = _RATE_ERROR * each.mean if name == "corrosion_rate" else None
                label = f"6 measurements of {in_words(name)}{where * (part.joint_name(name) != name)}"
                yield PlannedInspection(name=label, kind="measurement", count=6, zone=zone, variable=name, error=error)


def places(planned: PlannedInspection, model: Model) -> list[complex]:
    """The spots that it needs beside the member's own."""
    if planned.x is None or (planned.kind in KINDS and KINDS[planned.kind].at_the_section and len(model.sections)):
        return []
    return [complex(planned.x, planned.y or 0) if model.slab else planned.x] * min(planned.count, _SPOTS_AT_ONE_PLACE)


class Survey:
    """One planned inspection. `columns` are the positions of its `places`."""

    def __init__(self, planned: PlannedInspection, structures: Structures, columns: np.ndarray, now: float) -> None:
        self.planned, self._structures, self.age = planned, structures, planned.age or now
        model = structures.model
        if planned.kind not in KINDS:
            raise InputError(f'there is no kind "{planned.kind[:60]}". {choices(planned.kind, KINDS)}')
        if (
            not now <= self.age + 1
            or self.age >= model.horizon
            or (KINDS[planned.kind].form.needs_age and not self.age)
        ):
            raise InputError(f"it needs an age above 0, from now ({now:g}) to before the horizon ({model.horizon}).")
        self._kind = KINDS[planned.kind]
        first = self._first_reading(model)
        if first.zone is None and len(model.zones) > 1:
            raise InputError(f"it needs a zone. {choices('', model.zones)}")
        self._part = model.in_zone(first.zone) if first.zone else model.parts[0]
        part = of_period(self._part, period_at(self._part, self.age))
        self._columns = self._own_columns(first, columns)
        self._slices: list[Reading] = [first]  # the readings of one spot
        if isinstance(first, Slice):
            self._slices = [replace(first, depth_from=top, depth_to=end) for top, end in self._depths()]
        readings = self._slices * planned.count
        self._kind.check_model(part, readings)
        check_places(part, [first])
        self._build_term(part, [self._with_error(each, part) for each in readings])

    def _first_reading(self, model: Model) -> Reading:
        planned, kind = self.planned, self._kind
        allowed = {*kind.keys.model_fields, *(["depths"] if kind.form.has_depths else [])}
        for key in (key for key in _KEYS if getattr(planned, key) is not None and key not in allowed):
            raise InputError(f"{key} has no meaning for {kind.name} readings. Remove it.")
        if "miss" in allowed and (
            None in (planned.miss, planned.false_call) or planned.variable not in ("corrosion", "cracking")
        ):
            raise InputError('it needs miss, false_call, and variable = "corrosion" or "cracking".')
        if kind.measures_its_variable and planned.variable not in model.any_zone.variables:
            raise InputError(
                f"it needs the variable that is measured. {choices(planned.variable, model.any_zone.variables)}"
            )
        keys = {"x", "y", "zone", "section", "variable", "error", "miss", "false_call"}
        given = planned.model_dump(include=keys, exclude_none=True)
        reading = at_its_section(kind.form.record(kind.name, 0.0, self.age, file="it", **given), model.any_zone, None)
        if planned.section and not reading.section:
            raise InputError("it names a section, but the member has no named sections. Give x instead.")
        return of_its_bar(reading, model.any_zone, planned.bar) if isinstance(reading, BarDiameter) else reading

    def _own_columns(self, first: Reading, extra: np.ndarray) -> np.ndarray:
        """Where its readings lie among the sampled positions. Empty for fresh spots."""
        model = self._structures.model
        if len(extra) or not model.member or (first.x is None and first.section is None):
            return extra
        names = model.member.section_names
        return np.array(
            [names.index(first.section) if first.section else np.abs(model.sections - (first.x or 0)).argmin()]
        )

    def _depths(self) -> list[tuple[float, float]]:
        try:
            ends = [
                np.array(each.split("-") if isinstance(each, str) else each, dtype=float).ravel()
                for each in self.planned.depths or _SLICES
            ]
        except (TypeError, ValueError):
            ends = []
        if not ends or not all(len(each) in (1, 2) and 0 <= each[0] <= each[-1] <= 2000 for each in ends):
            raise InputError("its depths are in mm, as in depths = [5, 15, 25] or [[0, 10], [10, 20]].")
        return [(float(each[0]), float(each[-1])) for each in ends]

    def _with_error(self, reading: Reading, part: Model) -> Reading:
        if not isinstance(reading, Measured) or reading.error:
            return reading
        usual = self._kind.keys.model_fields["error"].default
        return replace(reading, error=usual or max(_ERROR * abs(part.variables[str(reading.variable)].mean), 1e-9))

    def _build_term(self, part: Model, readings: list[Reading]) -> None:
        subject = self._kind.subject(part, readings[0].variable)
        if self._kind.measures_its_variable:
            measured = part.variables[subject[0]]
            is_a_population = not measured.is_constant and (measured.learnt or measured.quantity.per_reading)
            if is_a_population and not measured.field:
                part = replace(part, variables={**part.variables, measured.name: replace(measured, field=_INDEPENDENT)})
        roles, spots = {role: each.name for role, each in part.variables.items()}, np.arange(len(readings))
        sites = {roles[role]: spots // len(self._slices) for role in subject if part.variables[role].field}
        placement = Placement(sites, dict.fromkeys(sites, np.ones(len(readings))), roles, part.settings, part.placed)
        term = self._kind.term(part, readings[0])
        self._term = (Spots if issubclass(term, Spots) else term)(self._kind, part, readings, placement)

    def findings(self, joint: Values, rng: np.random.Generator) -> np.ndarray:
        """[sample, figure]: the mean and the scatter of its readings, at each depth."""
        values, sample = self._structures.in_zone(self._part, joint), sample_in(joint)
        count, spots = len(sample.weight), self.planned.count
        for each in (self._part.variables.get(name) for name in self._kind.quantities):
            if each and each.quantity.per_inspection:
                values[each.name] = (
                    each.median if each.is_constant else each.from_normal(rng.standard_normal((count, 1)), {})
                )
        fields = {}
        for each in self._term.fields:
            variable = self._structures.model.variables[self._part.joint_name(each.name)]
            if len(self._columns) and variable.field:
                z = self._structures.space.field(variable, joint, sample.local, sample.picked)
                fields[each.name] = z[:, np.resize(self._columns, spots)]
            else:
                fields[each.name] = rng.standard_normal((count, spots))
            if not self._term.own_spot:  # the term adds the spot's own part
                fields[each.name] = fields[each.name] * np.sqrt(1 - each.nugget(values))
        read = self._term.replicate(values, self._term.at_rows(fields), (count, spots * len(self._slices)), rng)
        read = np.reshape(read, (count, spots, len(self._slices)))
        if self._kind.form.has_depths:
            read = np.arcsinh(read / 0.05)  # a logarithm that can bear the noise around 0
        return np.hstack([read.mean(axis=1), *([read.std(axis=1)] if spots > 2 else [])])
