"""The short form: a binder, an exposure, a nominal cover, a strength class and a steel, in place of their priors.

It is written out while a file is read, so a stored posterior holds the priors themselves.
"""

import copy
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from bayescorr._support.errors import at_key
from bayescorr.model import materials, schema
from bayescorr.model.exposures import WITHOUT_CHLORIDE, exposure_of
from bayescorr.model.library import AROUND_THE_NOMINAL, NAMED_MEAN, implied_priors, is_built_in, site_entry, written_out
from bayescorr.model.structure import Model

Entries = Mapping[str, Any]


@dataclass(frozen=True)
class _Rule:
    keys: tuple[str, ...]  # it applies when the first is given
    entries: Callable[..., Entries]  # from the present variables, and the values of its keys


def _named(chosen: Mapping[str, Any], present: Entries) -> Entries:
    """A field keeps its variation from place to place, and the named prior is for its mean."""
    entries = dict(chosen)
    for variable, name in chosen.items():
        old = site_entry(variable) if present.get(variable) is False else present.get(variable)
        if name and isinstance(old, dict) and "field" in old and "cov" in old:
            scatter = {key: copy.deepcopy(old[key]) for key in ("cov", "field")}
            entries[variable] = {
                "dist": "lognormal",
                "mean": name,
                **scatter,
                "source": "Scatter: as in the base model",
            }
    return entries


def _concrete(present: Entries, binder: str, water_cement: float | None) -> Entries:
    """The site factor of a base model also covers the binder, which is now known."""
    entries = dict(_named(materials.concrete_priors(binder, water_cement), present))
    return entries | _site_factor(present, "known-binder")


def _site_factor(present: Entries, name: str) -> dict[str, str]:
    """It takes the place of a built-in one only."""
    is_ours = present.get("site_factor") and is_built_in("site_factor", present["site_factor"])
    return {"site_factor": name} if is_ours else {}


def _with_scatter_of_one_exposure(entries: Entries, names: Collection[str]) -> dict[str, Any]:
    """The base model's scatter also covers differences of exposure, which zones and heights account for themselves."""
    narrowed = {}
    for name, scatter in implied_priors()["scatter_in_one_exposure"].items():
        entry = entries.get(name)
        if name in names and isinstance(entry, dict) and entry.get("cov") == site_entry(name)["cov"]:
            narrowed[name] = entry | {"cov": {key: each for key, each in scatter.items() if key != "source"}}
            narrowed[name]["source"] = f"{str(entry.get('source')).partition('. Scatter')[0]}. {scatter['source']}"
    return narrowed


def _environment(present: Entries, exposure: str, binder: str | None) -> Entries:
    """Where a site factor allows for a mean that differs from the published one, that doubt is not counted again."""
    entries = dict(_named(materials.exposure_factor(exposure, binder), present))
    if binder and present.get("site_factor") and isinstance(entry := entries.get("environment_factor"), dict):
        published = written_out("environment_factor", entry["mean"])
        source = f"{NAMED_MEAN}{published['source']}. {entry['source']}"
        entries["environment_factor"] = entry | {"mean": published["mean"], "source": source}
        entries["environment_factor"]["design"] = materials.design_factor(exposure, binder)
    return entries


def _cover(present: Entries, nominal: float) -> Entries:
    old = present.get("cover")
    is_learnt = isinstance(old, dict) and isinstance(old.get("mean"), dict) and "cov" in old["mean"]
    entry: Any = copy.deepcopy(old) if is_learnt else site_entry("cover")
    entry["mean"]["mean"] = nominal
    entry.pop("design", None)
    return {"cover": entry | {"source": f"{AROUND_THE_NOMINAL}{nominal:g} mm"}}


_RULES = (
    _Rule(("binder", "water_cement"), _concrete),
    _Rule(("exposure",), lambda present, exposure: _named(materials.exposure_priors(exposure), present)),
    _Rule(("exposure", "binder"), _environment),
    _Rule(("steel",), lambda present, steel: _named(materials.steel_priors(steel), present)),
    _Rule(("nominal_cover",), _cover),
    _Rule(("grade",), lambda _, grade: {"yield_strength": materials.yield_strength(grade)}),
    _Rule(("strength_class",), lambda _, name: {"concrete_strength": materials.concrete_strength(name)}),
)
_KEYS = {
    "exposure": "exposure",
    **{key: f"concrete.{key}" for key in ("binder", "strength_class")},
    **{key: f"reinforcement.{key}" for key in ("steel", "nominal_cover", "grade")},
}
_OF_A_ZONE = ("exposure", "nominal_cover")


def expand(document: dict[str, Any], news: Mapping[str, Any]) -> list[str]:
    """Write out whatever the short keys in `news`, a part of `document`, bear on, and name those common variables.

    The variables of `news` itself stay.
    """
    given, changed = _short_keys(document), _short_keys(news, check=False)
    if "water_cement" in given:
        with at_key("concrete.binder"):
            materials.concrete_priors(given.get("binder"), None)
        with at_key("concrete.water_cement" if "binder" in given else "concrete.binder"):
            materials.concrete_priors(given.get("binder"), given["water_cement"])
    if not isinstance(present := document.get("variables", {}), dict):
        return []  # the schema names the fault
    written: dict[str, Any] = {}
    for _, entries in _applied(given, changed, present):
        written |= {name: entry for name, entry in entries.items() if name not in _table(news, "variables")}
        present |= written
        document["variables"] = present
    if written and "exposure" in given and exposure_of(given["exposure"]) in WITHOUT_CHLORIDE:
        present.setdefault("surface_chloride", False)  # or a new binder would bring half of chloride's variables
    is_a_new_height = list(_table(news, "height")) == ["range"]
    if is_a_new_height or (document.get("height") and written):
        present |= _with_scatter_of_one_exposure(present, set(present) - set(_table(news, "variables")))
    knows_both = "binder" in given and (document.get("exposure") or _all_zones_have_an_exposure(document))
    is_news = {"binder", "water_cement", "exposure"} & set(changed) or "zones" in news
    if knows_both and is_news and "site_factor" not in _table(news, "variables"):
        present |= _site_factor(present, "known-binder-and-exposure")
    _expand_zones(document, news, given, present)
    return list(written)


def _expand_zones(document: dict[str, Any], news: Mapping[str, Any], given: Entries, present: Entries) -> None:
    has_a_new_binder = "binder" in _short_keys(news, check=False)
    for name, zone in _table(document, "zones").items():
        if zone is False:
            continue
        keys, new = schema.validate(schema.ZoneTable, zone, f"zones.{name}"), _table(_table(news, "zones"), name)
        own = {key: getattr(keys, key) for key in _OF_A_ZONE if getattr(keys, key) is not None}
        changed, explicit = {*new, "binder"} if has_a_new_binder else set(new), _table(new, "variables")
        for _, entries in _applied(own, changed, present, context=given):
            narrowed = {**entries, **_with_scatter_of_one_exposure(entries, entries)}
            zone.setdefault("variables", {}).update(
                {key: each for key, each in narrowed.items() if key not in explicit}
            )


def _all_zones_have_an_exposure(document: Mapping[str, Any]) -> bool:
    sound = [zone for zone in _table(document, "zones").values() if isinstance(zone, dict) and not zone.get("cracked")]
    return bool(sound) and all("exposure" in zone for zone in sound)


def _table(document: Mapping[str, Any], key: str) -> dict[str, Any]:
    return document[key] if isinstance(document.get(key), dict) else {}


def _short_keys(document: Mapping[str, Any], *, check: bool = True) -> dict[str, Any]:
    if check:
        schema.validate(schema.ModelFile, {key: document[key] for key in _TABLES if key in document})
    found = {"exposure": document.get("exposure"), **_table(document, "concrete"), **_table(document, "reinforcement")}
    return {key: value for key, value in found.items() if value is not None}


_TABLES = ("exposure", "concrete", "reinforcement")


def _applied(
    given: Mapping[str, Any], changed: Collection[str], present: Entries, context: Mapping[str, Any] | None = None
) -> Iterator[tuple[_Rule, Entries]]:
    for rule in _RULES:
        if rule.keys[0] in given and any(key in changed for key in rule.keys):
            values = {**(context or {}), **given}
            with at_key(_KEYS[rule.keys[0]]):
                entries = rule.entries(present, *(values.get(key) for key in rule.keys))
            yield rule, entries


def expansions(model: Model) -> Iterator[tuple[str, list[str]]]:
    """Each short key as it is written, with the variables that it stands for under their joint names."""
    given = _short_keys(model.to_dict())
    for rule, entries in _applied(given, given, {}):
        names = [joint for part in model.parts for joint in _joint_names(part, entries, unless_own=True)]
        yield f"{rule.keys[0]} = {schema.shown(given[rule.keys[0]])}", list(dict.fromkeys(names))
    for part in model.zones.values():
        assert part.zone is not None
        own = {key: value for key in _OF_A_ZONE if (value := getattr(part.zone.keys, key)) is not None}
        for rule, entries in _applied(own, own, {}, context=given):
            yield (
                f"zones.{part.zone.name}.{rule.keys[0]} = {schema.shown(own[rule.keys[0]])}",
                _joint_names(part, entries, unless_own=False),
            )


def _joint_names(part: Model, entries: Entries, *, unless_own: bool) -> list[str]:
    own = part.zone.keys.variables if part.zone and unless_own else {}
    return [part.joint_name(name) for name in entries if name in part.variables and name not in own]
