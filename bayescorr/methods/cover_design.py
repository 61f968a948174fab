"""`design`: the smallest mean cover that meets the depassivation target for a given life."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy.optimize import brentq

from bayescorr import defaults, limits
from bayescorr.documents import plain
from bayescorr.errors import ConvergenceError, InputError
from bayescorr.files import PathLike
from bayescorr.forecasting.curve_warnings import curve_warnings, optimism_warnings
from bayescorr.forecasting.forecast import check_method
from bayescorr.forecasting.form_curve import Approximation
from bayescorr.forecasting.phrases import years
from bayescorr.forecasting.sources import changed, resolve
from bayescorr.model.distributions import Distribution
from bayescorr.model.draws import Draws
from bayescorr.model.structure import Model
from bayescorr.model_file.loading import Overrides
from bayescorr.notebook import html_table
from bayescorr.reliability.curve import Curve
from bayescorr.reliability.engine.simulation import simulate
from bayescorr.reliability.limit_states.at_a_point import PointLimit
from bayescorr.reliability.limit_states.depassivation import Depassivation
from bayescorr.reliability.sampled_curve import sampled_curve

if TYPE_CHECKING:
    from bayescorr.posterior.contents import Posterior

THINNEST, THICKEST = 2.0, 400.0  # mm
_FINE = 0.002  # the standard error of β at the answer


@dataclass(frozen=True)
class Option:
    """One mix or steel. `cover` is None where no cover up to 400 mm would do."""

    label: str
    cover: float | None
    cover_se: float | None


@dataclass(frozen=True, repr=False, eq=False)
class Design:
    """The result of `design`. The first option is the model as it stands, and `chart` has its curve for each cover."""

    name: str
    life: float
    target: float
    method: str
    options: tuple[Option, ...]
    chart: Mapping[float, Curve]
    warnings: tuple[str, ...]

    @property
    def cover(self) -> float | None:
        return self.options[0].cover

    def to_dict(self) -> dict[str, Any]:
        """What `design --json` prints."""
        chart = [
            {"cover": cover, "maintenance_interval": curve.service_life, "beta": curve.beta}
            for cover, curve in self.chart.items()
        ]
        head = {"format": 1, "name": self.name, "life": self.life, "target": self.target, "method": self.method}
        found = {
            "cover": self.cover,
            "cover_se": self.options[0].cover_se,
            "options": [vars(each) for each in self.options],
        }
        return plain(head | found | {"chart": chart, "warnings": self.warnings})

    def table(self) -> list[list[str]]:
        """The options in words, under a header."""
        rows = [[f"For β ≥ {self.target:g} at {self.life:g} years", "Smallest mean cover"]]
        for each in self.options:
            error = f" (± {max(each.cover_se, 0.1):.1f})" if each.cover_se else ""
            found = f"over {THICKEST:g} mm" if each.cover is None else f"{each.cover:.1f} mm{error}"
            rows.append([each.label, f"{THINNEST:g} mm or less" if each.cover == THINNEST else found])
        return rows

    def _repr_html_(self) -> str:
        return html_table(self.name, self.table(), self.warnings)

    def __repr__(self) -> str:
        return f"Design({self.name!r}, cover {self.cover} mm)"


def design(
    source: Posterior | Model | PathLike,
    *,
    life: float,
    alternatives: Mapping[str, Overrides] | None = None,
    covers: Sequence[float] | None = None,
    method: str = "sampling",
    seed: int = defaults.SEED,
    force: bool = False,
    overrides: Overrides = (),
    zone: str | None = None,
) -> Design:
    """The cover keeps its sd or CoV, whichever the model gives. `alternatives` are further overrides, by their label.
    `covers` are for the chart; by default five around the answer.

    A posterior supplies the concrete and its exposure, but not the cover, which is to be made anew.
    A model with several zones needs a `zone`.
    """
    check_method(method)
    seed = limits.seed(seed)
    if not 0 < life <= limits.HORIZON or not all(THINNEST <= cover <= THICKEST for cover in covers or ()):
        raise InputError(
            f"Give a --life from 1 to {limits.HORIZON:,} years, and covers from {THINNEST:g} to {THICKEST:g} mm."
        )
    model, posterior, warnings = resolve(source, overrides=overrides, force=force)
    state = model.limit_states.get("depassivation")
    if state is None or state.period != "life":
        raise InputError(f'{model.name}: design needs [limit_states.depassivation] with period = "life".')
    if _chosen_zone(model, zone).repairs:
        raise InputError(f"{model.name}: design is for a life without repairs. Use --set repairs=[].")
    if posterior and method != "sampling":
        raise InputError(
            f"{method.upper()} cannot be applied to a posterior, which is held as draws. Use --method sampling."
        )
    if life > model.horizon:
        model = changed(model, {"horizon": int(np.ceil(life))}, posterior)
    others = {label: changed(model, changes, posterior) for label, changes in (alternatives or {}).items()}
    models = {label: _chosen_zone(each, zone) for label, each in ({model.name: model} | others).items()}
    model = _chosen_zone(model, zone)
    draws = posterior.draws().in_zone(model.zone).without(["cover"]) if posterior else None
    options = tuple(Option(label, *_smallest_cover(each, draws, life, method, seed)) for label, each in models.items())

    def curve(cover: float, name: str = "depassivation") -> Curve:
        if method != "sampling" and name == "depassivation":
            return Approximation(with_mean_cover(model, cover), method).curve()
        return sampled_curve(
            with_mean_cover(model, cover), name, draws, precision=defaults.PRECISION, seed=seed, age=None
        )

    if (found := options[0].cover) is not None:
        if method != "sampling":
            sampled = sampled_curve(
                with_mean_cover(model, found), "depassivation", None, precision=0.03, seed=seed, age=None
            )
            warnings += optimism_warnings(curve(found), sampled)
        elif posterior:
            tails = posterior.has_tail_chains
            warnings += curve_warnings("With this cover", curve(found), defaults.PRECISION, has_tail_chains=tails)
        for name in (name for name in model.limit_states if name != "depassivation"):
            if (other := curve(found, name).service_life) is not None and other < life:
                warnings.append(f"With this cover, the target for {name} is met for only {years(other)} years.")
    if covers is None:
        step = 10.0 if (found or THICKEST) < 70 else 20.0
        middle = float(np.clip(round((found or THICKEST) / step) * step, 3 * step, THICKEST - 2 * step))
        covers = [middle + step * count for count in range(-2, 3)]
    return Design(
        model.name, life, state.beta, method, options, {float(cover): curve(cover) for cover in covers}, tuple(warnings)
    )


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
