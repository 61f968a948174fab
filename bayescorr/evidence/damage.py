"""What the kinds of reading that show corrosion itself have in common."""

from collections.abc import Sequence

from bayescorr.deterioration import chloride
from bayescorr.deterioration.onset import onset_variables
from bayescorr.errors import InputError
from bayescorr.evidence.kind import Kind
from bayescorr.model.structure import Model
from bayescorr.readings.records import Reading

FRONT_BLUR = 1.0  # mm. An assumption: the sampler needs a slope where the physics has a step


class Damage(Kind):
    shows_damage = True

    def subject(self, model: Model, variable: str | None) -> list[str]:
        return onset_variables(model)

    def check_model(self, model: Model, readings: Sequence[Reading]) -> None:
        if not chloride.has_closed_form({**model.variables, **model.settings}):
            raise InputError(
                f"{readings[0].file}: {self.name} readings cannot be combined with a zone at cracks, a climate, "
                "a delay, a skin or a growing surface content."
            )
