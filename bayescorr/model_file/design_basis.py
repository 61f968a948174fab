"""The design basis: the calculation that a designer would make of the same structure.

Whatever readings can teach is at its published value and scatter, with no allowance for the site. The rest is as in
the model, so that a difference in life is due to the inspection alone.
"""

from dataclasses import replace
from typing import Any

from bayescorr.errors import InputError
from bayescorr.model.library import NAMED_MEAN
from bayescorr.model.structure import Model
from bayescorr.model_file.building import build_model
from bayescorr.model_file.catalogue import CATALOGUE
from bayescorr.reliability.limit_states.registry import LIMIT_STATES

Entries = dict[str, Any]
_PARAMETERS = ("mean", "sd", "cov", "alpha", "beta")


def design_basis(model: Model) -> Model:
    """The model itself if its priors are the published ones, as in the model of a paper."""
    document = model.to_dict()
    stated = document.pop("design", {}).get("variables", {})
    carbonation = document["variables"].get("carbonation_rate")
    if (
        isinstance(carbonation, dict)
        and carbonation.get("design") is False
        and not _is_the_published_case(model, stated)
    ):
        del carbonation["design"]
    zones = list((document.get("zones") or {}).values())
    for table in (document, *zones, *document.get("repairs", ())):
        table["variables"] = {name: _designed(name, entry) for name, entry in table.get("variables", {}).items()}
        table.pop("height", None)
    for repair in document.get("repairs", ()):
        repair["variables"] = {name: entry for name, entry in repair["variables"].items() if entry is not False}
    for zone in zones:
        zone["variables"] = {name: entry for name, entry in zone["variables"].items() if name not in stated}
    document["variables"] |= stated
    try:
        designed = build_model(document)
    except InputError as error:
        raise InputError(f"the design basis: {error}") from None
    if designed.variables == model.variables and not any(part.crack_width for part in model.parts):
        return model
    # A design is made for sound concrete.
    return replace(designed, zones={name: replace(part, crack_width=None) for name, part in designed.zones.items()})


def _is_the_published_case(model: Model, stated: Entries) -> bool:
    """A published calculation may leave out carbonation, but that holds only for its own cover and chloride."""
    entries = [part.to_dict()["variables"].get(name) for part in model.parts for name in ("cover", "surface_chloride")]
    are_published = all(isinstance(entry, dict) and "design" in entry for entry in entries)
    has_own_margins = not set(model.limit_states) <= set(LIMIT_STATES)
    return are_published and not has_own_margins and {"cover", "surface_chloride"}.isdisjoint(stated)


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
