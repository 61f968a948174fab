"""A member's resistances as the engineer's own sheet has them."""

from bayescorr.model.member import SectionCheck
from bayescorr.model.structure import Model

_NOT_MODELLED = "Not modelled: punching, torsion, redistribution between sections, anchorage, spalling and buckling"


def section_checks(model: Model) -> list[SectionCheck]:
    if not model.member:
        return []
    means = {
        part.zone.name if part.zone else None: {name: each.mean for name, each in part.variables.items()}
        for part in model.parts
    }
    return list(model.member.mean_checks(means))


def section_rows(model: Model) -> list[list[str]]:
    """Under a header. Empty without control sections."""
    rows = [
        [each.section, each.mode, *(f"{value:.1f} {each.unit}" for value in (each.resistance, each.effect))]
        for each in section_checks(model)
    ]
    return [["Uncorroded, at mean values", "mode", "resistance", "load effect"], *rows] if rows else []


def not_modelled(model: Model) -> str:
    pieces = (model.member.steel_of(name)[1] for name in model.member.section_names) if model.member else ()
    has_tendons = any(label.startswith("tendons") for labels in pieces for label in labels)
    of_tendons = "; and for tendons, stress corrosion, and ducts, which weaken the web and may hold voids"
    return f"{_NOT_MODELLED}{of_tendons if has_tendons else ''}."


def unity_checks(model: Model) -> dict[str, dict[str, float]] | None:
    found = model.member.unity_checks(model.any_zone.variables) if model.member else None
    keys = ("effect", "resistance", "ratio")
    return {mode: {key: getattr(each, key) for key in keys} for mode, each in found[1].items()} if found else None
