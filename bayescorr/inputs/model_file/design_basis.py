"""The design basis: the calculation that a designer would make of the same structure.

Whatever readings can teach is at its published value and scatter, with no allowance for the site. The rest is as in
the model, so that a difference in life is due to the inspection alone.
"""

from dataclasses import replace
from typing import Any

from bayescorr._support.errors import InputError
from bayescorr.inputs.model_file.building import build_model
from bayescorr.inputs.model_file.catalogue import CATALOGUE
from bayescorr.inputs.model_file.learnt_priors import unlearn
from bayescorr.model.library import NAMED_MEAN, site_entry
from bayescorr.model.materials import fib_carbonation
from bayescorr.model.structure import Model
from bayescorr.reliability.limit_states.registry import LIMIT_STATES

Entries = dict[str, Any]
_OF_THE_PUBLISHED_CASE = ("cover", "carbonation_rate")
_PARAMETERS = ("mean", "sd", "cov", "alpha", "beta")


def design_basis(model: Model) -> Model:
    """The model itself if its priors are the published ones, as in the model of a paper."""
    document = model.to_dict()
    unlearn(document)
    stated = document.pop("design", {}).get("variables", {})
    if not _is_the_published_case(model, stated):
        for name in _OF_THE_PUBLISHED_CASE:
            entry = document["variables"].get(name)
            if isinstance(entry, dict) and entry.get("design") == site_entry(name)["design"]:
                del entry["design"]
    zones = list((document.get("zones") or {}).values())
    _choose_fib_carbonation(document, zones, stated)
    repairs = [each for each in document.get("repairs", ()) if "variables" in each]
    for table in (document, *zones, *repairs):
        table["variables"] = {name: _designed(name, entry) for name, entry in table.get("variables", {}).items()}
        table.pop("height", None)
    for repair in repairs:
        repair["variables"] = {name: entry for name, entry in repair["variables"].items() if entry is not False}
    for zone in zones:
        zone["variables"] = {name: entry for name, entry in zone["variables"].items() if name not in stated}
    document["variables"] |= stated
    try:
        designed = build_model(document, as_designed=True)
    except InputError as error:
        raise error.within("the design basis") from None
    if designed.variables == model.variables and not any(part.crack_width for part in model.parts):
        return model
    # A design is made for sound concrete.
    return replace(designed, zones={name: replace(part, crack_width=None) for name, part in designed.zones.items()})


def _choose_fib_carbonation(document: Entries, zones: list[Entries], stated: Entries) -> None:
    """A designer who knows the binder uses fib's law, where the assessment starts from a wide carbonation rate."""
    concrete, rate = document.get("concrete") or {}, document["variables"].get("carbonation_rate")
    is_ours = isinstance(rate, dict) and rate.get("source") == site_entry("carbonation_rate")["source"]
    if not (concrete.get("binder") and is_ours) or document.get("repairs") or "carbonation_rate" in stated:
        return
    for table in zones or [document]:
        has_its_own = table is not document and "carbonation_rate" in table["variables"]
        if (exposure := table.get("exposure") or document.get("exposure")) and not has_its_own:
            table["variables"] |= fib_carbonation(exposure, concrete["binder"], concrete.get("water_cement"))


def _is_the_published_case(model: Model, stated: Entries) -> bool:
    """Table 6.1 has no carbonation and no scatter of the cover, which holds only for its own concrete and chloride."""
    entries = [part.to_dict()["variables"].get(name) for part in model.parts for name in ("cover", "surface_chloride")]
    are_published = all(isinstance(entry, dict) and "design" in entry for entry in entries)
    has_own_margins = not set(model.limit_states) <= set(LIMIT_STATES)
    has_a_binder = "binder" in model.to_dict().get("concrete", {})
    return are_published and not (has_own_margins or has_a_binder) and {"cover", "surface_chloride"}.isdisjoint(stated)


def _designed(name: str, entry: Any) -> Any:
    if name in CATALOGUE and CATALOGUE[name].allows_for_the_site:
        return False
    if not isinstance(entry, dict):
        return entry
    if "design" in entry:
        return entry["design"]
    entry = entry | ({"field": _at_its_means(entry["field"], ("nugget",))} if "field" in entry else {})
    if isinstance(entry.get("mean"), dict) and entry.get("source", "").startswith(NAMED_MEAN):
        # The named prior is a published mean with its published scatter.
        return entry["mean"] | {key: entry[key] for key in ("field", "unit", "source") if key in entry}
    return _at_its_means(entry, _PARAMETERS)


def _at_its_means(table: Entries, keys: tuple[str, ...]) -> Entries:
    return table | {key: _mean_of(table[key]) for key in keys if isinstance(table.get(key), dict)}


def _mean_of(prior: Entries) -> float:
    if "mean" in prior:
        return prior["mean"]
    lower, upper = prior.get("lower", 0.0), prior.get("upper", 1.0)
    alpha, beta = prior.get("alpha", 1.0), prior.get("beta", 1.0)
    return lower + (upper - lower) * alpha / (alpha + beta)
