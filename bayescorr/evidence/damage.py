"""What the kinds of reading that show corrosion itself have in common."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from bayescorr.deterioration import chloride
from bayescorr.deterioration.onset import onset_variables
from bayescorr.errors import InputError, choices
from bayescorr.evidence.kind import Kind
from bayescorr.model.structure import Model
from bayescorr.readings.records import Reading
from bayescorr.tables.cells import folded

_AT_A_SECTION = 0.25  # m
FRONT_BLUR = 1.0  # mm. An assumption: the sampler needs a slope where the physics has a step


class Damage(Kind):
    shows_damage = True

    def subject(self, model: Model, variable: str | None) -> list[str]:
        return onset_variables(model)

    def check_model(self, model: Model, readings: Sequence[Reading]) -> None:
        values, refusal = {**model.variables, **model.settings}, f"{readings[0].file}: {self.name} readings"
        if not chloride.keeps_its_shape(values):
            raise InputError(
                f"{refusal} cannot be combined with a zone at cracks, a skin or a growing surface content."
            )
        if self.shows_propagation(readings[0].variable) and not chloride.has_closed_form(values):
            raise InputError(
                f"{refusal} that show how far corrosion has got cannot be combined with a climate or a delay."
            )

    def shows_propagation(self, variable: str | None) -> bool:
        """Whether it tells how long ago corrosion started, and not only that it has."""
        return False


def at_its_section(reading: Reading, model: Model, stated: str | None) -> Reading:
    """With the name and the zone of its control section: the one that is named, or the one at its x."""
    member, label = model.member, reading.section or stated
    if not (member and member.section_names):
        return replace(reading, section=None)
    names = {folded(name): name for name in member.section_names}
    if label is None:
        gaps = np.abs(model.sections - (np.inf if reading.x is None else reading.x))
        label = member.section_names[int(gaps.argmin())] if gaps.min() <= _AT_A_SECTION else None
    if label is None:
        return reading
    if folded(label) not in names:
        raise InputError(f'{reading.place}: there is no section "{label[:60]}". {choices(label, names.values())}')
    section = names[folded(label)]
    return replace(reading, section=section, zone=reading.zone or member.steel_of(section)[0])
