"""Works that place concrete, and the specification which that follows."""

from collections.abc import Iterator, Sequence
from typing import Any

from pydantic import Field

from bayescorr.model import materials
from bayescorr.model.exposures import WITHOUT_CHLORIDE, exposure_of
from bayescorr.model.library import implied_priors, written_out
from bayescorr.model.variables import Variables
from bayescorr.model.works.work import Entry, Work

_BINDER, _WATER_CEMENT = "slag", 0.40  # an assumption: a usual specification against chloride


class NewConcrete(Work):
    binder: str | None = None
    water_cement: float | None = None
    variables: dict[str, Any] = Field(default_factory=dict)
    specification: dict[str, Any] = Field(default_factory=dict)  # the priors that the binder and w/c stand for

    renews_the_surface = True

    @classmethod
    def written_out(cls, entry: Entry, original: Entry) -> Entry:
        entry, given = super().written_out(entry, original), entry.get("variables", {})
        if not isinstance(given, dict):
            return entry  # the schema names the fault
        entry["variables"] = {name: written_out(name, each) for name, each in given.items()}
        if "specification" not in entry and (names_a_mix(entry) or cls._is_specified(entry, original)):
            entry["specification"] = _specification(entry)
        return entry

    @classmethod
    def _is_specified(cls, entry: Entry, original: Entry) -> bool:
        """A paper's model has no allowance for an unknown site, so its concrete is a specification already."""
        return bool(original.get("site_factor"))

    def concrete_entries(self, original: Variables) -> Entry:
        known = {name for name, each in original.items() if not each.per_volume}
        return {name: each for name, each in self.specification.items() if name in known} | self.variables

    def check(self, variables: Variables) -> Iterator[str]:
        is_assumed = "reference_diffusion" in {*self.concrete_entries(variables)} - {*self.variables}
        if is_assumed and not self.binder:
            yield (
                f"The concrete of {self.words} is taken to be {_BINDER} with a w/c of "
                f"{self.water_cement or _WATER_CEMENT:.2f}. Specify that, or give its binder and water_cement."
            )
        if is_assumed and self.binder == "portland":
            yield (
                f"The concrete of {self.words} is of Portland cement, which lets chloride in several times as fast as "
                "slag. By the published values it may last less long than old concrete that was found to be dense."
            )


def names_a_mix(entry: Entry) -> bool:
    return "binder" in entry or "water_cement" in entry


def environment_of(entry: Entry, exposures: Sequence[Any]) -> Entry:
    """Portland cement's ageing exponent goes with DuraCrete's factor for the exposure, as in the design basis."""
    stated = [exposure_of(each) for each in exposures if isinstance(each, str)]
    salted = [each for each in stated if each not in WITHOUT_CHLORIDE]
    if entry.get("binder") != "portland" or not salted or len(stated) < len(exposures):
        return {}
    factors = (materials.design_factor(each, "portland") for each in salted)
    return {"environment_factor": max(factors, key=lambda each: each["mean"])}


def _specification(entry: Entry) -> Entry:
    """A diffusion of the user's own keeps the original's ageing and environment factor."""
    entries = dict(implied_priors()["specified_concrete"])
    if "reference_diffusion" in entry["variables"] and not names_a_mix(entry):
        del entries["environment_factor"]
        return entries
    binder, ratio = entry.get("binder", _BINDER), entry.get("water_cement", _WATER_CEMENT)
    if not isinstance(binder, str) or type(ratio) not in (int, float):
        return {}  # the schema names the fault
    return entries | {name: written_out(name, each) for name, each in materials.concrete_priors(binder, ratio).items()}
