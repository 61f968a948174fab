"""Older posterior files, brought up to the present format without changing what they give."""

from typing import Any

from bayescorr.model.library import NAMED_MEAN
from bayescorr.model.materials import design_factor

FORMAT = 3

_FIELD = {"kernel": "exponential", "length": 2}
_TABLE = "TNO 2025 R10142, Table 6.1"
# By variable: its entry in Table 6.1, and how the sources of coastal-site's priors start in formats 1 and 2.
_OF_COASTAL_SITE: dict[str, tuple[Any, tuple[str, ...]]] = {
    "reference_diffusion": (88.3, (f"Mean: {_TABLE}. CoV: Lollini",)),
    "profile_shoulder": (False, ("Assumption, around the error function",)),
    "initial_chloride": (0.01, ("Derived from Florida bridge cores",)),
    "cover": (45, ("Assumption, around the nominal cover of TNO",)),
    "surface_chloride": (
        {"dist": "normal", "mean": 2.9, "cov": 0.28, "field": _FIELD},
        (f"Assumption, around {_TABLE}", f"Mean: {_TABLE}. Its width"),
    ),
    "environment_factor": (
        {"dist": "normal", "mean": 0.56, "cov": 0.08, "field": _FIELD},
        (f"Mean: {_TABLE}. Scatter",),
    ),
    "carbonation_rate": (False, ("After Val and others 2025, section 4.1. Field", "Means: Val and others 2025")),
}


def migrated(contents: dict[str, Any], version: int) -> dict[str, Any]:
    if version < 2:
        _state_what_repairs_assumed(contents["model"])
    if version < 3:
        _state_the_design_basis(contents["model"])
        for repair in contents["model"].get("repairs", ()):
            repair.setdefault("concrete", "new")  # it followed no specification
    return contents


def _state_what_repairs_assumed(model: dict[str, Any]) -> None:
    """Format 1 took the bar as a point, and new concrete to be as the old was found."""
    for repair in model.get("repairs", ()):
        repair |= {"bar": "point", "concrete": "as-found"}


def _state_the_design_basis(model: dict[str, Any]) -> None:
    """Formats 1 and 2 do not say which published values their priors were built around."""
    binder = model.get("concrete", {}).get("binder")
    for table in (model, *(model.get("zones") or {}).values()):
        entries = {name: each for name, each in table["variables"].items() if isinstance(each, dict) and "dist" in each}
        for name, (published, sources) in _OF_COASTAL_SITE.items():
            if entries.get(name, {}).get("source", "").startswith(sources):
                entries[name]["design"] = published
        factor = entries.get("environment_factor", {})
        is_of_the_short_form = factor.get("source", "").startswith(NAMED_MEAN) and "design" not in factor
        if binder and table.get("exposure") and is_of_the_short_form:
            factor["design"] = design_factor(table["exposure"], binder)
