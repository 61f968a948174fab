"""Each option at each age, as the model that holds once it is taken."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from bayescorr._support.errors import InputError, Problems, at_key, choices
from bayescorr.inputs.model_file.catalogue import OWN, catalogued_variable
from bayescorr.inputs.model_file.loading import flattened, load_model, override
from bayescorr.model.decision_keys import NOTHING, Option, Prices
from bayescorr.model.deterioration import chloride
from bayescorr.model.deterioration.repair import with_untested_concrete
from bayescorr.model.draws import Draws
from bayescorr.model.library import written_out
from bayescorr.model.quantities import Quantity
from bayescorr.model.structure import Model
from bayescorr.model.variables import Variable
from bayescorr.model.works.cover import Cover
from bayescorr.reliability.limit_states.own_margin import OwnMargin
from bayescorr.reliability.limit_states.registry import limit_state

_EVERY = 5  # years
_MOST = 400
_AT_ONCE = ("member", "load", OWN)  # the parts whose variables act without a history
_COATING = Quantity("coating")


@dataclass(frozen=True)
class Payment:
    """For the works of one `type` and age or, without a type, for the option as such."""

    age: int
    prices: Prices
    zones: Sequence[str] | None
    type: str | None = None


@dataclass(frozen=True)
class Action:
    """It is paid at `age`, and acts from the year after. `model` is None for closure."""

    name: str
    age: int | None
    model: Model | None
    payments: Sequence[Payment] = ()
    changes: Mapping[str, tuple[Variable, Variable]] = field(default_factory=dict)  # by joint name: old and new
    life_factor: float = 1.0  # on the lives of its works


def actions(model: Model, options: list[Option], now: int, draws: Draws | None) -> list[Action]:
    check_options(model, options, now)
    found = [Action(NOTHING, None, with_untested_concrete(model, draws))]
    for number, option in enumerate(options, 1):
        with naming(number, option):
            found += at_each_age(model, option, _ages(option, model, now), draws)
    return found


def check_options(model: Model, options: list[Option], now: int) -> None:
    """Each at its first age only, which is quick."""
    problems, count = Problems(), 1
    for number, option in enumerate(options, 1):
        with problems.noted(), naming(number, option):
            for zone in option.zones or ():
                model.in_zone(zone)
            _check_areas(model, option)
            ages = _ages(option, model, now)
            list(at_each_age(model, option, ages[:1], None))
            count += len(ages)
    problems.raise_any()
    if count > _MOST:
        raise InputError(f"The options come to over {_MOST} with their ages. Give each a shorter list of ages.")


def naming(number: int, option: Option) -> AbstractContextManager[None]:
    return at_key(f"options[{number}]", f'options[{number}], "{option.name[:60]}"')


def _check_areas(model: Model, option: Option) -> None:
    if any(each.cost_per_m2 for each in (option, *option.works)):
        for part in (part for part in parts_for(model, option.zones) if not part.area):
            where = f"zones.{part.zone.name}.size" if part.zone else "size, above the first table"
            raise InputError(f"cost_per_m2 needs the area. Give {where}, in m².")


def parts_for(model: Model, zones: Sequence[str] | None) -> list[Model]:
    """Where works in these zones, or in all, are done. Cracks are part of the zone beside them."""
    return [model.zones[name] for name in zones] if zones else [each for each in model.parts if not each.crack_width]


def _ages(option: Option, model: Model, now: int) -> list[int]:
    first = max(now, 1) if option.works else now
    if option.ages is None:
        taken = {each.age for each in model.repairs} if option.works else set()
        return [age for age in range(now, model.horizon, _EVERY) if age >= first and age not in taken]
    if outside := [age for age in option.ages if not first <= age < model.horizon]:
        raise InputError(
            f"the age {outside[0]} is not from {first} to {model.horizon - 1}. Give ages, not calendar years."
        )
    return sorted(set(option.ages))


def at_each_age(model: Model, option: Option, ages: list[int], draws: Draws | None) -> Iterator[Action]:
    if option.close:
        yield from (Action(option.name, age, None, [Payment(age, option, None)]) for age in ages)
    elif option.works:
        yield from (_with_works(model, option, age, draws) for age in ages)
    else:
        changed, changes = _changed(model, option)
        coated = {name for name in changes if name.rpartition(".")[2] == chloride.SWITCH}
        own = {
            name.replace(chloride.SWITCH, chloride.COATED) if name in coated else name: each
            for name, each in changes.items()
        }
        changed = with_untested_concrete(changed, draws)
        for age in ages:
            later = _coated(changed, coated, age) if coated else changed
            yield Action(option.name, age, later, [Payment(age, option, option.zones)], own)


def _with_works(model: Model, option: Option, first: int, draws: Draws | None) -> Action:
    """Steps beyond the horizon are left out."""
    repairs, age = model.to_dict().get("repairs", []), first
    zones = option.zones or [name for name, part in model.zones.items() if not part.crack_width]
    payments = [Payment(first, option, option.zones)] if option.steps else []
    for step in option.works:
        if clash := {"age", "zones"} & set(step.repair):
            raise InputError(f"its repair has the key {clash.pop()}. Give ages and zones beside its name instead.")
        if (age := age + step.after) < model.horizon:
            repairs.append(step.repair | {"age": age} | ({"zones": zones} if zones else {}))
            payments.append(Payment(age, step, option.zones, step.repair.get("type", Cover.name)))
    if len({(each.age, each.type) for each in payments}) < len(payments):
        raise InputError("two of its steps are of one type in one year. Join them, or give the second an after.")
    repaired = load_model(model, overrides={"repairs": repairs})
    return Action(option.name, first, with_untested_concrete(repaired, draws), payments)


def _changed(model: Model, option: Option) -> tuple[Model, dict[str, tuple[Variable, Variable]]]:
    """The model with the new priors under the old joint names, and those variables before and after."""
    settings = {key.removeprefix("variables."): value for key, value in flattened(option.set or {})}
    names = list(dict.fromkeys(key.partition(".")[0] for key in settings))
    parts = [part for part in model.parts if not option.zones or (part.zone and part.zone.name in option.zones)]
    changes: dict[str, tuple[Variable, Variable]] = {}
    for part in parts:
        for name in (name for name in names if name in part.variables):
            _check_changeable(part, name, some_zones=len(parts) < len(model.parts))
            changes[part.joint_name(name)] = part.variables[name], _new_prior(part, name, settings)
    for name in (name for name in names if not any(name in part.variables for part in parts)):
        raise InputError(f'set has "{name[:60]}", which is no variable there. {choices(name, parts[0].variables)}')

    def renewed(variables: Mapping[str, Variable], joint_name: Any) -> dict[str, Variable]:
        new = {name: changes[joint_name(name)][1] for name in variables if joint_name(name) in changes}
        return {
            **variables,
            **{name: replace(each, name=name) for name, each in new.items() if each.name != chloride.SWITCH},
        }

    zones = {
        name: replace(part, variables=renewed(part.variables, part.joint_name)) for name, part in model.zones.items()
    }
    # Survived loads were carried before the change, and the samples' weights hold that already.
    changed = replace(model, variables=renewed(model.variables, str), zones=zones, survived=())
    return replace(changed, warnings=(*model.warnings, *_doubts(model, changes))), changes


def _doubts(model: Model, changes: Mapping[str, tuple[Variable, Variable]]) -> Iterator[str]:
    margins = {name: state for name in model.limit_states if isinstance(state := limit_state(name), OwnMargin)}
    for old, new in changes.values():
        if new.is_constant and not old.is_constant and old.quantity.part in _AT_ONCE:
            yield f"{new.name} becomes a constant, without scatter, which flatters it. Set {new.name}.mean instead."
        for name in (name for name, margin in margins.items() if margin.formula(model).ties(new.name, "t")):
            yield (
                f"the margin of {name} takes the new {new.name} as if it had always held. "
                "If it is a rate, that undoes part of the damage so far, which is optimistic."
            )


def _new_prior(part: Model, name: str, settings: Mapping[str, Any]) -> Variable:
    document, quantity = part.to_dict(), part.variables[name].quantity
    for key in (key for key in settings if key.partition(".")[0] == name):
        override(document, f"variables.{key}", settings[key])
    entry = written_out(name, document["variables"][name])
    if quantity.part == OWN:  # it stays the user's own when it is replaced whole
        entry = entry if isinstance(entry, dict) else {"value": entry}
        entry = {"own": True, "annual": quantity.per_reading, "unit": quantity.unit} | entry
    new = catalogued_variable(name, entry, part.concrete.binder_content, part.member)
    if new.learnt:
        raise InputError(
            f"the new {name} would have parameters to learn, and lose what the readings taught. "
            "Give it a whole prior, with numbers for its parameters."
        )
    return new


def _check_changeable(part: Model, name: str, *, some_zones: bool) -> None:
    if name == "span" or not (name == chloride.SWITCH or part.variables[name].quantity.part in _AT_ONCE):
        raise InputError(
            f"{name} cannot be changed from an age on. Loads, strengths, own variables and surface_chloride can."
        )
    if name == chloride.SWITCH and part.variables.get("exposed_faces"):
        raise InputError("a coating cannot be combined with exposed_faces. Remove one of them.")
    if some_zones and part.joint_name(name) == name:
        raise InputError(f"{name} is common to all zones, so it cannot change in some. Remove the option's zones.")


def _coated(model: Model, joint_names: set[str], age: int) -> Model:
    """`chloride.COATED` only stands in here. Its values are drawn with the other changes."""

    def with_coating(part: Model) -> Model:
        if not part.has("chloride") or part.joint_name(chloride.SWITCH) not in joint_names:
            return part
        names = {chloride.COATED: np.nan, chloride.COATED_AT: float(age)}
        added = {name: Variable(name, _COATING, value) for name, value in names.items()}
        owner = part.joint_name(chloride.SWITCH).removesuffix(chloride.SWITCH)
        zone = part.zone and replace(
            part.zone, joint_names={**part.zone.joint_names, **{name: owner + name for name in names}}
        )
        return replace(part, variables={**part.variables, **added}, zone=zone)

    if not model.zones:
        return with_coating(model)
    zones = {name: with_coating(part) for name, part in model.zones.items()}
    added = {
        part.joint_name(name): each
        for part in zones.values()
        for name, each in part.variables.items()
        if each.quantity is _COATING
    }
    return replace(model, zones=zones, variables={**model.variables, **added})
