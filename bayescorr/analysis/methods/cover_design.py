"""`design`: the smallest mean cover that meets the depassivation target for a given life."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy.optimize import brentq

from bayescorr._support import defaults, limits
from bayescorr._support.errors import ConvergenceError, InputError
from bayescorr._support.files import PathLike
from bayescorr._support.progress import Listener, step, with_listener
from bayescorr.analysis.forecast.curve_warnings import curve_warnings, optimism_warnings
from bayescorr.analysis.forecast.forecast import check_method
from bayescorr.analysis.forecast.form_curve import Approximation
from bayescorr.analysis.forecast.heights import roughly_at_worst_heights
from bayescorr.analysis.forecast.phrases import years
from bayescorr.analysis.forecast.sources import changed, loaded, resolve
from bayescorr.analysis.methods.design_result import THICKEST, THINNEST, Design, Option
from bayescorr.inputs.model_file.design_basis import design_basis
from bayescorr.inputs.model_file.loading import Overrides
from bayescorr.model.distributions import Distribution
from bayescorr.model.draws import Draws
from bayescorr.model.exposures import recommended_cover
from bayescorr.model.materials import mix_name
from bayescorr.model.structure import Model
from bayescorr.reliability.curve import Curve
from bayescorr.reliability.engine.simulation import simulate
from bayescorr.reliability.limit_states.at_a_point import PointLimit
from bayescorr.reliability.limit_states.depassivation import Depassivation
from bayescorr.reliability.sampled_curve import sampled_curve

if TYPE_CHECKING:
    from bayescorr.inference.posterior.posterior import Posterior

_FINE = 0.002  # the standard error of β at the answer
_PRACTICAL = 100.0  # mm: a rule of thumb for the thickest nominal cover
_OF_A_CLASS = ("coastal-site", {"member": False, "reinforcement.steel": "black"})


@with_listener
def design(
    source: Posterior | Model | PathLike | None = None,
    *,
    life: float | None = None,
    alternatives: Mapping[str, Overrides] | None = None,
    covers: Sequence[float] | None = None,
    method: str = "sampling",
    seed: int = defaults.SEED,
    force: bool = False,
    overrides: Overrides = (),
    zone: str | None = None,
    exposure: str | None = None,
    binder: str | None = None,
    water_cement: float | None = None,
    listener: Listener | None = None,
) -> Design:
    """The cover keeps its sd or CoV, whichever the model gives. `alternatives` are further overrides, by their label.
    `covers` are for the chart; by default five around the answer. `life` is the model's `design_life` by default.

    With an `exposure`, such as "XS3", and a `binder`, it is a new structure by the design basis, and needs no `source`.
    A posterior supplies the concrete and its exposure, but not the cover, which is to be made anew.
    A model with several zones needs a `zone`.
    """
    check_method(method)
    seed = limits.seed(seed)
    mix = {"concrete.binder": binder, "concrete.water_cement": water_cement, "exposure": exposure}
    model, posterior, warnings = resolve(_source(source, mix), overrides=overrides, force=force)
    life = _checked_life(model, life, covers)
    _check_model(model, zone, method, is_updated=posterior is not None)
    if life > model.horizon:
        model = changed(model, {"horizon": int(np.ceil(life))}, posterior)
    others = {label: changed(model, changes, posterior) for label, changes in (alternatives or {}).items()}
    models = {_label(model, exposure): model} | others
    if exposure:
        warnings += dict.fromkeys(text for each in others.values() for text in each.warnings if text not in warnings)
        models = {label: design_basis(each) for label, each in models.items()}
    parts = {
        label: _chosen_zone(roughly_at_worst_heights(each, posterior, seed), zone) for label, each in models.items()
    }
    name, part = next(iter(parts.items()))
    draws = posterior.draws().in_zone(part.zone).without(["cover"]) if posterior else None

    def option(label: str, each: Model) -> Option:
        with step(f"Finding the cover for {label}", share=1):
            cover, error = _smallest_cover(each, draws, life, method, seed)
        return Option(label, cover, error, not each.variables["cover"].is_constant)

    with step("", len(parts) + 1):
        options = tuple(option(label, each) for label, each in parts.items())
    designed, basis = part, None
    if not (posterior or exposure) and (found := design_basis(model)) is not model:
        designed = _chosen_zone(found, zone)
        basis = option("By the design basis", designed)
    trials = _Trials(part, posterior, draws, method, seed)
    if (cover := options[0].cover) is not None:
        warnings += trials.warnings(cover, life)
    warnings += _against_practice(basis or options[0], _chosen_zone(model, zone), life)
    chart = {float(each): trials.curve(each) for each in (_around(cover) if covers is None else covers)}
    target = part.limit_states["depassivation"].beta
    by_the_code = recommended_cover(_exposure(_chosen_zone(model, zone)), life)
    return Design(
        name,
        life,
        target,
        method,
        options,
        chart,
        tuple(warnings),
        basis=basis,
        _model=designed,
        _by_the_code=by_the_code,
    )


def _source(source: Posterior | Model | PathLike | None, mix: Mapping[str, Any]) -> Posterior | Model | PathLike:
    given = {key: value for key, value in mix.items() if value is not None}
    if not given:
        if source is None:
            raise InputError(
                "design needs a model, a posterior or a class, as in `design XS3 --binder slag --life 100`."
            )
        return source
    model, posterior = loaded(*_OF_A_CLASS) if source is None else loaded(source)
    if posterior or "exposure" not in given:
        raise InputError("A class and a binder describe a new structure. Give both, and no posterior.")
    model = changed(model, given, None)
    if not model.to_dict().get("concrete", {}).get("binder"):
        raise InputError(f"The cover for {given['exposure']} depends on the binder. Add one, such as --binder slag.")
    return model


def _label(model: Model, exposure: str | None) -> str:
    if exposure is None:
        return model.name
    concrete = model.to_dict()["concrete"]
    return f"{exposure}, {mix_name(concrete['binder'], concrete.get('water_cement'))}"


def _checked_life(model: Model, life: float | None, covers: Sequence[float] | None) -> float:
    life = model.design_life if life is None else life
    if life is None or not 0 < life <= limits.HORIZON or not all(THINNEST <= each <= THICKEST for each in covers or ()):
        raise InputError(
            f"Give a --life from 1 to {limits.HORIZON:,} years, and covers from {THINNEST:g} to {THICKEST:g} mm."
        )
    return life


def _check_model(model: Model, zone: str | None, method: str, *, is_updated: bool) -> None:
    state = model.limit_states.get("depassivation")
    if state is None or state.period != "life":
        raise InputError(f'{model.name}: design needs [limit_states.depassivation] with period = "life".')
    if _chosen_zone(model, zone).timeline:
        raise InputError(f"{model.name}: design is for a life without repairs. Use --set repairs=[].")
    if is_updated and method != "sampling":
        raise InputError(
            f"{method.upper()} cannot be applied to a posterior, which is held as draws. Use --method sampling."
        )


def _exposure(part: Model) -> str:
    return (part.zone and part.zone.keys.exposure) or part.to_dict().get("exposure") or ""


def _against_practice(found: Option, part: Model, life: float) -> Iterator[str]:
    if (found.c_nom or 0) > _PRACTICAL:
        yield f"A cover over {_PRACTICAL:g} mm is seldom practical. Try another binder, w/c or steel."
    exposure = _exposure(part)
    if found.c_min is not None and (recommended := recommended_cover(exposure, life)) > found.c_min:
        yield (
            f"EN 1992-1-1 recommends more than this calculation: c_min = {recommended:g} mm for {exposure} and "
            f"{life:g} years (Table 4.4N of 2004, before any reduction). Specify no less than your national annex asks."
        )


def _around(cover: float | None) -> list[float]:
    gap = 10.0 if (cover or THICKEST) < 70 else 20.0
    middle = float(np.clip(round((cover or THICKEST) / gap) * gap, 3 * gap, THICKEST - 2 * gap))
    return [middle + gap * count for count in range(-2, 3)]


@dataclass(frozen=True)
class _Trials:
    """The model with other mean covers."""

    model: Model
    posterior: Posterior | None
    draws: Draws | None
    method: str
    seed: int

    def curve(self, cover: float) -> Curve:
        if self.method in ("form", "sorm"):
            return Approximation(with_mean_cover(self.model, cover), self.method).curve()
        return self._sampled(cover, "depassivation")

    def _sampled(self, cover: float, name: str, precision: float = defaults.PRECISION) -> Curve:
        trial = with_mean_cover(self.model, cover)
        return sampled_curve(trial, name, self.draws, precision=precision, seed=self.seed, age=None)

    def warnings(self, cover: float, life: float) -> Iterator[str]:
        if self.method in ("form", "sorm"):
            yield from optimism_warnings(self.curve(cover), self._sampled(cover, "depassivation", 0.03))
        elif self.posterior:
            tails = self.posterior.has_tail_chains
            yield from curve_warnings("With this cover", self.curve(cover), defaults.PRECISION, has_tail_chains=tails)
        for name in (name for name in self.model.limit_states if name != "depassivation"):
            if (other := self._sampled(cover, name).service_life) is not None and other < life:
                yield f"With this cover, the target for {name} is met for only {years(other)} years."


def _chosen_zone(model: Model, zone: str | None) -> Model:
    if zone is None and len(model.zones) > 1:
        raise InputError(
            f"{model.name}: each zone needs a cover of its own. Give --zone, one of: {', '.join(model.zones)}."
        )
    return model.parts[0] if zone is None else model.in_zone(zone)


def with_mean_cover(model: Model, mean: float) -> Model:
    def moved(prior: float | Distribution) -> float | Distribution:
        if not isinstance(prior, Distribution):
            return float(mean)
        if "mean" not in prior.parameters or prior.family == "beta" or prior.lower or prior.upper is not None:
            raise InputError(
                f"{model.name}: design cannot move a cover with bounds. "
                "Make variables.cover normal or lognormal, bounded at 0 at most."
            )
        return replace(prior, parameters={**prior.parameters, "mean": moved(prior.parameters["mean"])})

    cover = model.variables["cover"]
    return replace(model, variables={**model.variables, "cover": replace(cover, prior=moved(cover.prior))})


def _smallest_cover(
    model: Model, draws: Draws | None, life: float, method: str, seed: int
) -> tuple[float | None, float | None]:
    state = model.limit_states["depassivation"]

    @cache
    def surplus(cover: float, precision: float = defaults.PRECISION) -> tuple[float, float]:
        """β less its target, and the standard error of that."""
        trial = with_mean_cover(model, cover)
        if method == "sampling":
            result = simulate(
                PointLimit(trial, Depassivation(), draws, only_at=life), state, precision=precision, seed=[seed]
            ).result
            return result.beta[0] - state.beta, result.se[0]
        # From younger and older ages too, which gives the search a start.
        beta = Approximation(trial, method).beta(life * np.geomspace(1 / 16, 16, 9))[0][4]
        if np.isnan(beta):
            raise ConvergenceError(
                f"{method.upper()} found no design point at a cover of {cover:.0f} mm. Use --method sampling."
            )
        return float(np.clip(beta, -9, 9)) - state.beta, np.nan

    near = float(np.clip(model.variables["cover"].median, THINNEST, THICKEST))
    factor = 1.5 if surplus(near)[0] < 0 else 1 / 1.5
    while (surplus(far := float(np.clip(near * factor, THINNEST, THICKEST)))[0] < 0) == (factor > 1):
        if far == near:
            return (None if factor > 1 else THINNEST), None
        near = far
    cover, error = brentq(lambda each: surplus(each)[0], near, far, xtol=0.3 if method == "sampling" else 0.01), None
    if method == "sampling" and np.isfinite(surplus(cover)[1]):
        reach = max(0.08 * cover, min(2.0, cover / 2))
        slope = (surplus(cover + reach, 2 * _FINE)[0] - surplus(cover - reach, 2 * _FINE)[0]) / (2 * reach)
        left, se = surplus(cover, _FINE)
        cover, error = (cover - left / slope, se / slope) if slope > 0 and abs(left / slope) < reach else (cover, reach)
    return float(np.ceil(10 * cover) / 10), error
