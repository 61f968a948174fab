"""New concrete on top of what is left. Once its life has ended, it keeps nothing out."""

from collections.abc import Iterator, Mapping
from typing import Annotated, Any, ClassVar

from pydantic import Field

from bayescorr._support.errors import InputError
from bayescorr.model.quantities import Quantities, Quantity
from bayescorr.model.variables import Values, Variables
from bayescorr.model.works.new_concrete import NewConcrete
from bayescorr.model.works.work import LIFE, OF_DAMAGE, OF_INGRESS, PART, Effect, Entry, Layer


class Overlay(NewConcrete):
    thickness: Any
    milled: Annotated[float, Field(ge=0, le=500)] = 0.0  # mm
    life: Any
    renew: bool = False

    name, words = "overlay", "an overlay"
    quantities: ClassVar[Quantities] = {"thickness": Quantity(PART, "mm", usual=(3, 500)), "life": LIFE}
    priors: ClassVar[Mapping[str, Mapping[str, Entry]]] = {
        "life": {
            "rigid": {
                "dist": "lognormal",
                "mean": 25.9,
                "cov": 0.3,
                "source": "Mean: Virginia Transportation Research Council, 20-R6 (second-hand). CoV: assumption",
            }
        }
    }
    spoils: ClassVar[Mapping[str, str]] = dict.fromkeys(
        (*OF_INGRESS, *OF_DAMAGE, "cover", "resistivity"), "the update does not follow two layers of concrete"
    )

    def check(self, variables: Variables) -> Iterator[str]:
        if self.milled >= (cover := variables["cover"].median):
            raise InputError(
                f'milled is {self.milled:g} mm, which reaches the bars at {cover:.0f} mm. For that, use type = "cover".'
            )
        return super().check(variables)

    def acts(self, own: Values, original: Values) -> Effect:
        concrete = {name: each for name, each in original.items() if name != "exposure_delay"} | dict(own)
        return Effect(self.age, own["life"], self.renew, layer=Layer(own["thickness"], self.milled, concrete))
