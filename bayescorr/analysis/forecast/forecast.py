"""`forecast`: β(t) and the lives of the design basis, and before and after an inspection."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import TYPE_CHECKING, Any

from bayescorr._support import defaults, limits
from bayescorr._support.errors import InputError, Place, choices
from bayescorr._support.files import PathLike
from bayescorr._support.progress import Listener, step, with_listener
from bayescorr._support.wording import capital, in_a_sentence
from bayescorr.analysis.forecast import phrases
from bayescorr.analysis.forecast.areas import Areas, area_results, place_warnings
from bayescorr.analysis.forecast.at_dates import asked_ages
from bayescorr.analysis.forecast.curve_warnings import curve_warnings, optimism_warnings
from bayescorr.analysis.forecast.extent import extents
from bayescorr.analysis.forecast.heights import HEIGHT_COUNT, ByHeight, at_worst_heights, ranking_state
from bayescorr.analysis.forecast.known_curves import Wanted, known_or_calculated
from bayescorr.analysis.forecast.phrases import Curves
from bayescorr.analysis.forecast.result import Forecast
from bayescorr.analysis.forecast.sobol_indices import with_sobol_indices
from bayescorr.analysis.forecast.sources import changed, resolve
from bayescorr.analysis.forecast.zones import readings_about, unread, worst_of
from bayescorr.inputs.model_file.design_basis import design_basis
from bayescorr.inputs.model_file.loading import Overrides, load_plan
from bayescorr.model.draws import Draws
from bayescorr.model.structure import Model
from bayescorr.reliability.curve import Curve
from bayescorr.reliability.limit_states.own_margin import OwnMargin
from bayescorr.reliability.limit_states.registry import limit_state
from bayescorr.reliability.own_life import with_own_life
from bayescorr.reliability.quick_curve import quick_curve
from bayescorr.reliability.sampled_curve import sampled_curve

if TYPE_CHECKING:
    from bayescorr.inference.posterior.posterior import Posterior

_METHODS = ("sampling", "quick", "form", "sorm")
_QUICK = "A quick forecast is precise near the targets only, and has no ranges. Sign only what --method sampling gives."


@with_listener
def forecast(
    source: Posterior | Model | PathLike,
    *,
    method: str = "sampling",
    precision: float = defaults.PRECISION,
    seed: int = defaults.SEED,
    force: bool = False,
    overrides: Overrides = (),
    plans: Sequence[PathLike] = (),
    zone: str | None = None,
    at: Iterable[int] | int = (),
    sensitivity: bool = False,
    sobol: bool = False,
    listener: Listener | None = None,
) -> Forecast:
    """Forecast from a posterior or its file, or from a model alone.

    `precision` is the target standard error of β from the forward sampling. An unconverged posterior
    raises `ConvergenceError` unless `force` is set. With a posterior, `overrides` may change what the
    readings did not depend on, such as loads and targets. `method` may be "form" or "sorm" for the
    depassivation of a model and its own margins; everything else is sampled, with a warning that says so.
    "quick" gives the lives of states at a point within a second, without their ranges.
    `plans` are files of `[[repairs]]`, each forecast in place of the model's own future ones.
    `zone` restricts it to one zone. `at` has ages or calendar years to give the state in. `sensitivity` calculates
    each life again under other values of the assumptions, and `sobol` adds each input's share of its variance.
    """
    seed = limits.seed(seed)
    check_precision(precision)
    check_method(method)
    model, posterior, warnings = resolve(source, overrides=overrides, force=force)
    check_horizon(model, posterior.inspection.age if posterior else None)
    run = _Run(posterior, method, precision, seed, asked_ages(model, at))
    count = _curve_count(model, zone, stages=2 + bool(posterior) + len(plans))
    with step("", count * (1 + sensitivity / 2)):
        result = _forecast(run, model, warnings, plans, zone)
        if sobol:
            result = with_sobol_indices(result, posterior.draws() if posterior else None)
        if not sensitivity:
            return result
        from bayescorr.analysis.forecast.sensitivity import with_sensitivity  # it brings the readers of tables

        with step("", share=count / 2):
            return with_sensitivity(result, posterior)


def forecast_of_the_priors(model: Model, *, precision: float, seed: int) -> Forecast:
    """Without the design basis, which only an inspection is set against."""
    run = _Run(None, "sampling", precision, seed, (), wants_the_design=False)
    return _forecast(run, model, list(model.warnings), (), None)


def curves_without_readings(model: Model) -> Iterator[tuple[Model, str]]:
    """The models and limit states that a forecast will ask for, as far as that is known before the update."""
    designed = _designed_model(model, [])
    stages = [] if _has_a_height(model) else [model]
    return _curves_of(model, stages + ([designed] if designed and designed is not model else []))


def curves_after_inspection(posterior: Posterior) -> Iterator[tuple[Model, str, Draws]]:
    """The same for the posterior, with its draws. Those of a slab are too large to hand to another process."""
    model = changed(posterior.model, (), posterior)
    if not (_has_a_height(model) or model.slab):
        yield from ((part, name, posterior.draws().in_zone(part.zone)) for part, name in _curves_of(model, [model]))


def _has_a_height(model: Model) -> bool:
    """The forecast itself then chooses the height."""
    return any(part.height for part in model.parts)


def _curves_of(model: Model, stages: Sequence[Model]) -> Iterator[tuple[Model, str]]:
    whole = _of_the_whole_member(model)
    for zone in list(model.zones) or [""]:
        yield from ((each.part_in(zone), name) for each in stages for name in model.limit_states if name not in whole)
    yield from ((replace(each, extent=None), name) for each in stages for name in whole)


def _of_the_whole_member(model: Model) -> list[str]:
    return [name for name in model.limit_states if model.member_spans_zones and limit_state(name).needs_member]


def check_horizon(model: Model, age: float | None) -> None:
    if age is not None and age > model.horizon:
        fix = f"Use --set horizon={2 * int(age)}."
        raise InputError(f"The inspection at {age:g} years lies beyond the horizon. {fix}", Place(key="horizon"))


def _curve_count(model: Model, zone: str | None, *, stages: int) -> int:
    """Roughly, for the progress."""
    parts = model.parts if zone is None else model.parts[:1]
    return sum(stages * len(part.limit_states) + HEIGHT_COUNT * bool(part.height) for part in parts)


def _forecast(run: _Run, model: Model, warnings: list[str], plans: Sequence[PathLike], zone: str | None) -> Forecast:
    model, by_height = at_worst_heights(model, run.posterior, run.curve, zone)
    run = replace(run, by_height=by_height, learnt=run.posterior.forecast_draws(model) if run.posterior else None)
    planned = _planned_models(model, run.posterior, plans)
    designed = _designed_model(model, warnings) if run.wants_the_design else None
    warnings += [f"{plan}: {text}" for plan, each in planned.items() for text in each.warnings if text not in warnings]
    if run.method == "quick":
        warnings.append(_QUICK)
    elif run.method != "sampling":
        warnings += _limits_of(run.method, model, run.posterior, planned)
    if not model.zones and zone is None:
        result = run.of_part(model, designed, planned)
    else:
        result = run.of_zones(model, designed, planned, list(model.zones) if zone is None else [zone])
    return replace(result, warnings=(*warnings, *result.warnings))


@dataclass(frozen=True)
class _Run:
    posterior: Posterior | None
    method: str
    precision: float
    seed: int
    asked_ages: tuple[int, ...]
    learnt: Draws | None = None
    by_height: Mapping[str | None, ByHeight] = field(default_factory=dict)  # by zone
    wants_the_design: bool = True

    @property
    def age(self) -> float | None:
        return self.posterior.inspection.age if self.posterior else None

    def of_zones(
        self, model: Model, designed: Model | None, planned: Mapping[str, Model], names: Sequence[str]
    ) -> Forecast:
        """A member that spans the zones has one curve for them all."""
        whole = _of_the_whole_member(model)

        def of(states: Sequence[str], part: Callable[[Model], Model]) -> Forecast:
            plans = {plan: _only(states, part(each)) for plan, each in planned.items()}
            return self.of_part(_only(states, part(model)), designed and _only(states, part(designed)), plans)

        local = [name for name in model.limit_states if name not in whole]
        by_zone = {name: of(local, partial(Model.in_zone, name=name)) for name in names}
        return worst_of(model, by_zone, of(whole, partial(replace, extent=None)) if whole else None)

    def of_part(self, model: Model, designed: Model | None, planned: Mapping[str, Model]) -> Forecast:
        """Of a structure without zones, or of one zone."""
        posterior, warnings = self.posterior, list[str]()
        learnt = self.learnt.in_zone(model.zone) if self.learnt else None
        draws = {"prior": None} | ({"posterior": learnt} if learnt else {})
        by_height = self.by_height.get(model.zone.name if model.zone else None, {})
        known = (
            {ranking_state(model): next(iter(by_height.values()))} if by_height and self.method == "sampling" else {}
        )
        stages = {
            stage: self._curves(model, each, warnings, known if each is learnt else {})
            for stage, each in reversed(draws.items())  # another process may still be busy with the prior
        }
        stages = {stage: stages[stage] for stage in draws}
        by_plan = {plan: self._curves(each, learnt, warnings) for plan, each in planned.items()}
        warnings += self._precision_warnings(stages, by_plan)
        areas: Areas = {}
        thin: list[str] = []
        if posterior and learnt:
            from bayescorr.analysis.forecast.thin_evidence import thin_evidence  # only readings need their records

            readings = readings_about(model, posterior.inspection)
            areas = area_results(model, learnt, readings, age=self.age, seed=self.seed)
            thin += () if model.zones else thin_evidence(model, readings, learnt)
            warnings += [*unread(model, readings), *thin, *place_warnings(stages["posterior"], areas)]
        return Forecast(
            model=model,
            inspection_ages=posterior.inspection.ages if posterior else (),
            prior=stages["prior"],
            posterior=stages.get("posterior"),
            seed=self.seed,
            precision=self.precision,
            warnings=tuple(warnings),
            extent={stage: extents(model, each, self.seed) for stage, each in draws.items()} if model.extent else None,
            plans=by_plan,
            areas=areas,
            asked_ages=self.asked_ages,
            design=self._design_curves(model, designed, stages["prior"]),
            by_height=by_height,
            reservations=tuple(thin),
        )

    def curve(self, model: Model, name: str, draws: Draws | None, warnings: list[str] | None = None) -> Curve:
        with step("", 2, share=1):
            if self.method == "quick":
                settings: dict[str, Any] = {"precision": self.precision, "seed": self.seed, "age": self.age}
                return quick_curve(model, name, draws, **settings) or sampled_curve(model, name, draws, **settings)
            if self.method == "sampling" or self.posterior or not _can_approximate(model, name):
                return known_or_calculated(Wanted(model, name, self.precision, self.seed, self.age, draws))
            with step("", share=1):
                curve = _approximated(model, name, self.method, self.seed, [] if warnings is None else warnings)
            return with_own_life(curve, model, name, draws, precision=self.precision, seed=self.seed, age=self.age)

    def _design_curves(self, model: Model, designed: Model | None, prior: Curves) -> Curves | None:
        if designed is None:
            return None
        is_as_designed = (designed.variables, designed.crack_width) == (model.variables, model.crack_width)
        return prior if is_as_designed else self._curves(designed, None, [])

    def _curves(
        self, model: Model, draws: Draws | None, warnings: list[str], known: Curves | None = None
    ) -> dict[str, Curve]:
        return {
            name: (known or {}).get(name) or self.curve(model, name, draws, warnings) for name in model.limit_states
        }

    def _precision_warnings(self, stages: Mapping[str, Curves], plans: Mapping[str, Curves]) -> Iterator[str]:
        titled = {phrases.STAGES[stage] if self.posterior else "": found for stage, found in stages.items()}
        has_tail_chains = self.posterior is None or self.posterior.has_tail_chains
        for when, found in (titled | {f"under {plan}": found for plan, found in plans.items()}).items():
            for name, curve in found.items():
                title = f"{capital(name)} {when}".strip()
                yield from curve_warnings(title, curve, self.precision, has_tail_chains=has_tail_chains)


def _designed_model(model: Model, warnings: list[str]) -> Model | None:
    try:
        return design_basis(model)
    except InputError as error:
        warnings.append(f"No life can be given for {error} Give what it lacks under [design.variables].")
        return None


def _only(states: Sequence[str], model: Model) -> Model:
    return replace(model, limit_states={name: model.limit_states[name] for name in states})


def _can_approximate(model: Model, name: str) -> bool:
    state = limit_state(name)
    return not state.annual(model.any_zone) if isinstance(state, OwnMargin) else name == "depassivation"


def _limits_of(method: str, model: Model, posterior: Posterior | None, planned: Mapping[str, Model]) -> list[str]:
    if model.timeline or planned:
        raise InputError(f"{method.upper()} cannot follow repairs. Use --method sampling.")
    if posterior:
        return [
            f"{method.upper()} cannot be applied to a posterior, which is held as draws and has no smooth density. "
            "All curves and their importance factors come from sampling."
        ]
    if sampled := [name for name in model.limit_states if not _can_approximate(model, name)]:
        scope = "depassivation only, and to margins without annual variables"
        return [f"{method.upper()} is applied to {scope}. So sampling is used for {in_a_sentence(sampled)}."]
    return []


def _approximated(model: Model, name: str, method: str, seed: int, warnings: list[str]) -> Curve:
    """Checked against rough sampling, with any doubt added to `warnings`."""
    from bayescorr.analysis.forecast.form_curve import Approximation  # SciPy's integration is slow to import

    curve = Approximation(model, method, name).curve()
    sampled = sampled_curve(model, name, None, precision=0.03, seed=seed, age=None)
    doubts = optimism_warnings(curve, sampled, anywhere=isinstance(limit_state(name), OwnMargin))
    warnings += (f"{capital(name)}: {text}" for text in (*doubts, *sampled._doubts))
    return curve


def _planned_models(model: Model, posterior: Posterior | None, plans: Sequence[PathLike]) -> dict[str, Model]:
    if not plans:
        return {}
    from bayescorr.inputs.inspection.after_repairs import past_repairs  # it brings the readers of tables

    models, made = {}, past_repairs(model, posterior.inspection) if posterior else []
    for path in plans:
        name, repairs = load_plan(path)
        if name in models:
            raise InputError(f'{path}: another plan is called "{name}" too. Give each a name of its own.')
        try:
            models[name] = changed(
                model, {"repairs": made + repairs if isinstance(repairs, list) else repairs}, posterior
            )
        except InputError as error:
            raise error.within(str(path), file=str(path)) from None
    return models


def check_method(method: str) -> None:
    if method not in _METHODS:
        raise InputError(f'There is no method "{method}". {choices(method, _METHODS)}')


def check_precision(precision: float) -> None:
    if not 0.001 <= precision <= 0.2:
        raise InputError(f"The precision is {precision}. Give a standard error of β from 0.001 to 0.2.")
