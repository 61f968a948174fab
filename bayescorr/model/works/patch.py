"""Patches. The spots beside them go on as they were, and the steel in them corrodes again after their life."""

from collections.abc import Callable, Iterator, Mapping
from typing import Annotated, Any, ClassVar, Literal

from pydantic import Field

from bayescorr._support.errors import InputError
from bayescorr.model.quantities import Quantities
from bayescorr.model.variables import Variables
from bayescorr.model.works.work import LIFE, OF_DAMAGE, Entry, Work
from bayescorr.physics.arrays import Array

_SIDE = 1.0  # m, of a damaged spot. An assumption, which only the margin's area depends on


class Patch(Work):
    where: Literal["cracked", "corroding"] | None = None  # with an outline, all of that by default
    margin: Annotated[float, Field(ge=0, le=5)] = 0.0  # m
    life: Any
    every: Annotated[int, Field(ge=1)] | None = None  # years

    name, words = "patch", "patches"
    quantities: ClassVar[Quantities] = {"life": LIFE}
    priors: ClassVar[Mapping[str, Mapping[str, Entry]]] = {
        "life": {"usual": {"dist": "lognormal", "mean": 15, "cov": 0.5, "source": "Assumption: no source was found"}}
    }
    spoils: ClassVar[Mapping[str, str]] = dict.fromkeys(
        OF_DAMAGE, "the patches hide the damage that it would otherwise have shown"
    )

    @property
    def needs_corrosion(self) -> bool:
        return self.where == "cracked"

    def check(self, variables: Variables) -> Iterator[str]:
        if self.where is None and self.outline is None:
            raise InputError('a patch needs where = "cracked" or "corroding", or an outline. Add one.')
        return iter(())

    def mends_at(self, horizon: int) -> list[int]:
        return list(range(self.age, horizon, self.every or horizon))

    def picks(self, is_corroding: Array, is_cracked: Callable[[], Array]) -> Array:
        if self.where is None:
            return True
        return is_corroding if self.where == "corroding" else is_cracked()

    def area_for(self, share: Array) -> Array:
        """Margins overlap as the spots grow many. An outline has its margin drawn in."""
        widening = (1 + 2 * self.margin / _SIDE) ** 2
        return share if self.where is None else 1 - (1 - share) ** widening
