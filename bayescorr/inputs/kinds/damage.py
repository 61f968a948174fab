"""What the kinds of reading that show corrosion itself have in common."""

from dataclasses import replace
from typing import TypeVar

import numpy as np

from bayescorr._support.errors import InputError, choices
from bayescorr.inputs.files.cells import folded
from bayescorr.inputs.kinds.kind import Kind
from bayescorr.inputs.values.records import Reading
from bayescorr.model.deterioration.onset import onset_variables
from bayescorr.model.structure import Model

_Record = TypeVar("_Record", bound=Reading)
_AT_A_SECTION = 0.25  # m
FRONT_BLUR = 1.0  # mm. An assumption: the sampler needs a slope where the physics has a step


class Damage(Kind):
    shows_damage = True

    def subject(self, model: Model, variable: str | None) -> list[str]:
        return onset_variables(model)


def at_its_section(reading: _Record, model: Model, stated: str | None) -> _Record:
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
        raise InputError(
            f'{reading.place}: there is no section "{label[:60]}". {choices(label, names.values())}', reading.place
        )
    section = names[folded(label)]
    return replace(reading, section=section, zone=reading.zone or member.steel_of(section)[0])
