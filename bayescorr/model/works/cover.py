"""A new cover. It starts a period of its own, which `deterioration/repair.py` follows."""

from typing import Annotated, Any, ClassVar, Literal

from pydantic import Field

from bayescorr.model.quantities import Quantities, Quantity
from bayescorr.model.variables import Variables
from bayescorr.model.works.new_concrete import NewConcrete
from bayescorr.model.works.work import PART, Entry


class Cover(NewConcrete):
    type: str = "cover"
    extra_cover: Any = 0
    beyond_bar: Annotated[float, Field(ge=0, le=100)] = 0.0  # mm of concrete removed behind the bar's face
    bar: Literal["whole", "point"] = "whole"  # a point lies at the bar's face
    # To a specification; or like the original, either untested or as the readings found it.
    concrete: Literal["specified", "new", "as-found"] = "new"
    # What its concrete has variables of its own for. `update` fills it in from the readings that follow the repair.
    tested: list[Literal["chloride", "carbonation"]] = Field(default_factory=list)

    name, words = "cover", "a new cover"
    quantities: ClassVar[Quantities] = {"extra_cover": Quantity(PART, "mm", usual=(0, 500))}

    @classmethod
    def written_out(cls, entry: Entry, original: Entry) -> Entry:
        rate = original.get("carbonation_rate")
        is_of_a_site = original.get("site_factor") or (isinstance(rate, dict) and isinstance(rate.get("mean"), dict))
        return super().written_out({"concrete": "specified" if is_of_a_site else "new"} | entry, original)

    @classmethod
    def _is_specified(cls, entry: Entry, original: Entry) -> bool:
        return entry["concrete"] == "specified"

    def concrete_entries(self, original: Variables) -> Entry:
        """Cores of the new concrete know better than its specification, so they start from the wide priors."""
        is_tested = "chloride" in self.tested and not self.binder
        return dict(self.variables) if is_tested else super().concrete_entries(original)
