"""Checking a model file whose `extends` has been worked in."""

import json
import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from bayescorr._support.errors import InputError, Place, at_key, choices
from bayescorr._support.wording import in_a_sentence
from bayescorr.inputs.kinds.registry import check_entry
from bayescorr.inputs.model_file.catalogue import CATALOGUE, OWN, catalogued_variable
from bayescorr.inputs.model_file.completeness import check_complete, giving_way, is_of_concrete, with_default_variables
from bayescorr.inputs.model_file.height_table import height_in_use, with_height_priors
from bayescorr.inputs.model_file.member_checks import check_whole_member, member_warnings, of_other_members
from bayescorr.inputs.model_file.outlines import check_outlines, check_slab
from bayescorr.inputs.model_file.repairs import check_works, variables_of_repairs, with_works_written_out, works_in
from bayescorr.inputs.model_file.zones import zoned_model
from bayescorr.model import schema
from bayescorr.model.clocks import Climate
from bayescorr.model.decision_keys import choices_in
from bayescorr.model.deterioration import height
from bayescorr.model.deterioration.carbonation import carbonation_law
from bayescorr.model.deterioration.climate import build_climate
from bayescorr.model.deterioration.corrosion import pit_size_effect
from bayescorr.model.deterioration.diffusion import EXPECTED_EXPONENT
from bayescorr.model.exposures import not_modelled
from bayescorr.model.library import written_out
from bayescorr.model.member import Member
from bayescorr.model.members.registry import MEMBERS
from bayescorr.model.mixes import EXTRAPOLATED
from bayescorr.model.outlines import polygon
from bayescorr.model.quantities import BINDER
from bayescorr.model.structure import Model
from bayescorr.model.variables import Variable, Variables
from bayescorr.model.words import in_words
from bayescorr.physics.units import DAYS_PER_YEAR
from bayescorr.reliability.limit_states.own_margin import OwnMargin
from bayescorr.reliability.limit_states.registry import LIMIT_STATES, limit_state


def build_model(document: Mapping[str, Any], *, as_designed: bool = False) -> Model:
    """The design basis fixes some priors, whose correlations then lapse."""
    document = with_works_written_out(with_height_priors(document))
    zones = document.get("zones")
    has_zones = isinstance(zones, dict) and any(table is not False for table in zones.values())
    model = zoned_model(document, _build_part) if has_zones else _build_part(document, sound_zones=None)
    if document.get("correlations"):
        from bayescorr.inputs.model_file.correlations import check_correlations, with_correlations  # SciPy is slow

        entries = [schema.Correlation(**each) for each in document["correlations"]]
        check_correlations(model, [] if as_designed else entries)
        model = with_correlations(model, entries)
    warnings = [*check_whole_member(model), *check_outlines(model), *_other_attacks(document.get("exposure"), model)]
    return replace(model, warnings=(*model.warnings, *warnings))


def _other_attacks(exposure: str | None, model: Model) -> Iterator[str]:
    exposures = [exposure, *(part.zone.keys.exposure for part in model.parts if part.zone)]
    if attacks := list(dict.fromkeys(each for text in exposures for each in not_modelled(text or ""))):
        yield f"The exposure has {in_a_sentence(attacks)}, which the forecast does not cover. Assess that separately."


def _build_part(document: Mapping[str, Any], sound_zones: int | None) -> Model:
    """The whole structure, or one zone of a structure that has so many zones of sound concrete."""
    document = _with_defaults(document)
    file = schema.validate(schema.ModelFile, document)
    member, targets = _member(file), _targets(file)
    for number, entry in enumerate(file.data, 1):
        with at_key(f"data[{number}]"):
            check_entry(entry, f"data[{number}]")
    _check_geometry(file)
    variables, heights = _variables(file, member), height_in_use(file, is_a_zone=sound_zones is not None)
    if (sound_zones or 0) < 2:
        variables = {name: each for name, each in variables.items() if not each.quantity.per_zone}
    if heights is None:
        variables = {name: each for name, each in variables.items() if each.quantity.part != height.PART}
    warnings = [*(member_warnings(file, member, variables) if member else ()), *_doubts(variables)]
    warnings += _idle_errors(variables)
    warnings += [
        f"variables.{name} is left out, since {other} chooses another profile. Write {name} = false to confirm that."
        for name, other in giving_way(file.variables).items()
    ]
    variables = {name: each for name, each in variables.items() if name not in of_other_members(member, variables)}
    for name in [name for name in targets if limit_state(name).needs_member and not member]:
        warnings.append(f"The model has no [member], so {name} is not assessed.")
        del targets[name]
    if not targets:
        raise InputError("no limit state is left to assess. Add [limit_states.depassivation], or a [member].")
    for key in ("data", "inventory"):  # a posterior keeps what was read, not where it lay
        document.pop(key, None)
    covers, other_works = works_in(file)
    model = Model(
        name=file.name,
        description=file.description,
        project=file.project,
        built=file.built,
        horizon=file.horizon,
        design_life=file.design_life,
        concrete=file.concrete,
        member=member,
        errors=file.errors,
        climate=_climate(file, variables),
        slab=file.slab,
        height=heights,
        extent=file.extent,
        repairs=covers,
        works=other_works,
        size=file.size or (polygon(file.slab.corners).area if file.slab else None),
        survived=tuple(file.survived),
        pit_size_effect=_pit_size_effect(file, member, variables),
        variables=variables,
        limit_states=targets,
        data=tuple(file.data),
        choices=choices_in(document),
        warnings=tuple(warnings),
        _resolved=json.dumps(document, default=str, ensure_ascii=False),
    )
    for name in targets:
        limit_state(name).check(model)
    return replace(model, warnings=(*model.warnings, *dict.fromkeys(check_works(model)), *_unused_own_variables(model)))


def _with_defaults(document: Mapping[str, Any]) -> dict[str, Any]:
    variables, states = document.get("variables", {}), document.get("limit_states", {})
    if not isinstance(variables, dict) or not isinstance(states, dict):
        return dict(document)  # the schema names the fault
    variables = {name: written_out(name, entry) for name, entry in with_default_variables(variables).items()}
    if isinstance(design := document.get("design"), dict) and isinstance(design.get("variables"), dict):
        design["variables"] = {name: written_out(name, entry) for name, entry in design["variables"].items()}
    return {
        **document,
        "format": document.get("format", schema.FORMAT),
        "variables": variables,
        "limit_states": _with_default_targets(states, document.get("member"), is_of_concrete(variables)),
    }


def _with_default_targets(given: Mapping[str, Any], member: Any, has_concrete: bool) -> dict[str, Any]:
    targets = {
        name: {**OwnMargin.defaults, **keys} if _is_a_margin(name, keys) else keys for name, keys in given.items()
    }
    only_margins = not has_concrete and any(_is_a_margin(*each) for each in given.items())
    for name, state in LIMIT_STATES.items():
        if state.needs_member and member is False:
            targets.pop(name, None)
        elif state.by_default and not only_margins and (member or not state.needs_member):
            targets.setdefault(name, {})
        if isinstance(targets.get(name), dict):
            targets[name] = {**state.defaults, **targets[name]}
    return targets


def _is_a_margin(name: str, keys: Any) -> bool:
    return name not in LIMIT_STATES and isinstance(keys, dict) and "margin" in keys


def _unused_own_variables(model: Model) -> Iterator[str]:
    used = {
        each for name in model.limit_states if name not in LIMIT_STATES for each in OwnMargin(name).variables(model)
    }
    if unused := [name for name in model.names_of(OWN) if name not in used]:
        yield f"No margin uses variables.{', '.join(unused)}."


def _member(file: schema.ModelFile) -> Member | None:
    if file.member is None:
        return None
    types, given = {each.name: each for each in MEMBERS}, file.member.get("type")
    if not isinstance(given, str) or given not in types:
        found = "missing" if given is None else schema.shown(given)
        raise InputError(f"member.type is {found}. {choices(given, types)}")
    return schema.validate(types[given], file.member, "member")


def _targets(file: schema.ModelFile) -> dict[str, schema.Target]:
    own = [name for name, keys in file.limit_states.items() if name not in LIMIT_STATES and keys is not False]
    for name in own:
        if not _is_a_margin(name, file.limit_states[name]):
            raise InputError(
                f"{schema.unknown_key(['limit_states'], name, LIMIT_STATES)} One of your own needs a margin.",
                Place(key=f"limit_states.{name}"),
            )
        if not re.fullmatch(r"\w[\w -]{0,39}", name):
            raise InputError(
                f'the limit state "{name[:60]}" needs a name of up to 40 letters, digits, spaces and hyphens.'
            )
    return {
        name: schema.validate(limit_state(name).keys, given, f"limit_states.{name}")
        for name in (*LIMIT_STATES, *own)
        if (given := file.limit_states.get(name)) is not None and given is not False
    }


def _check_geometry(file: schema.ModelFile) -> None:
    if file.slab and file.member:
        raise InputError(
            "a model has either a [member] or a [slab]. For a slab, write member = false above the first table."
        )
    if file.slab:
        check_slab(file.slab)
    if file.extent and not (file.slab or file.member):
        raise InputError("[extent] needs a [member] or a [slab] to be a share of.")


def _variables(file: schema.ModelFile, member: Member | None) -> dict[str, Variable]:
    if "extra_cover" in file.variables:
        raise InputError("extra_cover belongs under [[repairs]], not [variables].")
    binder = file.concrete.binder_content
    given = {}
    for name, entry in file.variables.items():
        with at_key(f"variables.{name}"):
            given[name] = catalogued_variable(name, entry, binder, member)
    given = {name: each for name, each in given.items() if name not in giving_way(file.variables)}
    needs_concrete = any(name in LIMIT_STATES and keys is not False for name, keys in file.limit_states.items())
    if needs_concrete or member or is_of_concrete(given):
        check_complete(given, member)
    variables = {name: given[name] for name in CATALOGUE if name in given} | given | variables_of_repairs(file, given)
    variables |= _expected_exponents(variables)
    contents = [each for each in variables.values() if (each.quantity.unit, each.quantity.part) == (BINDER, "chloride")]
    if len({each.per_volume for each in contents if each.prior != 0}) > 1:
        raise InputError("some chloride contents are in kg/m³ and others in % of binder. Give concrete.binder_content.")
    return variables


def _expected_exponents(variables: Variables) -> dict[str, Variable]:
    """With `site_age`, each concrete's age exponent is set against the median of its own prior."""
    found = {}
    for name, exponent in variables.items():
        if "site_age" in variables and name.rpartition(".")[2] == "age_exponent":
            own = name.replace("age_exponent", EXPECTED_EXPONENT)
            found[own] = Variable(own, exponent.quantity, exponent.median, source="The median of age_exponent's prior")
    return found


def _doubts(variables: Variables) -> Iterator[str]:
    """Values that are possible, but may flatter the result."""
    for each in (each for each in variables.values() if each.source.startswith(EXTRAPOLATED)):
        yield (
            f"The {in_words(each.name)} is extrapolated: the published table does not reach this water/cement ratio. "
            "Its prior is wider for that."
        )
    if "corrosion_rate" in variables and (rate := variables["corrosion_rate"].median) < 0.05:
        yield (
            f"variables.corrosion_rate is {rate:g} µA/cm², which is next to none. "
            "If it is in mm/year, divide it by 0.0116."
        )
    if "cover" in variables and (cover := variables["cover"].median) < 8:
        yield f"variables.cover is {cover:g} mm. If it is in cm or inches, convert it."


def _idle_errors(variables: Variables) -> Iterator[str]:
    """Errors of readings that the model could not take."""
    parts = {each.quantity.part for each in variables.values()}
    for name, each in variables.items():
        process = name.partition("_")[0]
        is_idle = each.quantity.part == "error" and process in {"chloride", "carbonation"} - parts
        if is_idle and each.is_constant and each.prior != each.quantity.default:
            yield f"variables.{name} has no effect, since the model has no {process}. Remove it."


def _climate(file: schema.ModelFile, variables: Variables) -> Climate | None:
    if file.propagation.dry_climate and not (file.climate and file.climate.humidity):
        fix = "Give [climate] a humidity, or remove the key."
        raise InputError(f"propagation.dry_climate lets the humidity change the corrosion rate. {fix}")
    if file.climate is None:
        return None
    built = file.built.year + (file.built.timetuple().tm_yday - 1) / DAYS_PER_YEAR if file.built else None
    law = carbonation_law(variables)
    exponent = law.exponent({name: each.median for name, each in variables.items()}) if law else 0.0
    return build_climate(file.climate, built, file.horizon, float(exponent), is_dry=file.propagation.dry_climate)


def _pit_size_effect(file: schema.ModelFile, member: Member | None, variables: Variables) -> float | None:
    if file.propagation.pits != "hemispherical":
        return None
    return pit_size_effect(variables.get("pitting_factor"), member.bar_length if member else None)
