"""`forecast`: β(t) and service life before and after an inspection."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from bayescorr import defaults, limits
from bayescorr.documents import plain
from bayescorr.errors import InputError, choices
from bayescorr.files import PathLike
from bayescorr.model.loading import Overrides, load_plan
from bayescorr.model.structure import Model
from bayescorr.notebook import html_table
from bayescorr.posterior.draws import Draws
from bayescorr.reliability import phrases
from bayescorr.reliability.curve import Curve, build_curve, joined
from bayescorr.reliability.depassivation import PointLimit
from bayescorr.reliability.engine import simulate
from bayescorr.reliability.estimates import FEW_DRAWS
from bayescorr.reliability.extent import extent_of
from bayescorr.reliability.outcomes import Limit
from bayescorr.reliability.sources import FORCED, changed, resolve
from bayescorr.wording import ranges

if TYPE_CHECKING:
    import pandas as pd

    from bayescorr.posterior.contents import Posterior

_METHODS = ("sampling", "form", "sorm")
_LARGE_SE = 0.05
_STREAMS = ("collapse", "depassivation", "cracking")


@dataclass(frozen=True, repr=False, eq=False)
class Forecast:
    """The result of `forecast`. `prior` and `posterior` hold a curve for each limit state."""

    model: Model
    inspection_ages: tuple[float, ...]
    prior: Mapping[str, Curve]
    posterior: Mapping[str, Curve] | None
    seed: int
    precision: float
    warnings: tuple[str, ...]
    extent: Mapping[str, Mapping[str, Mapping[str, Any]]] | None = None  # by stage and limit state
    plans: Mapping[str, Mapping[str, Curve]] = field(default_factory=dict)  # like `latest`, under each repair plan

    @property
    def name(self) -> str:
        return self.model.name

    @property
    def age(self) -> float | None:
        """The structure's age at the latest inspection."""
        return max(self.inspection_ages, default=None)

    @property
    def years(self) -> np.ndarray:
        return np.arange(1, self.model.horizon + 1)

    @property
    def extension(self) -> dict[str, float | None] | None:
        """Posterior less prior life in years; None for a limit state where either lies beyond the horizon."""
        if self.posterior is None:
            return None
        lives = {name: (curve.service_life, self.posterior[name].service_life) for name, curve in self.prior.items()}
        return {
            name: None if before is None or after is None else after - before for name, (before, after) in lives.items()
        }

    @property
    def precise(self) -> bool:
        """Whether every curve reached the precision asked for."""
        return all(
            curve.precise for curves in (*self.stages.values(), *self.plans.values()) for curve in curves.values()
        )

    @property
    def stages(self) -> dict[str, Mapping[str, Curve]]:
        return {"prior": self.prior} | ({"posterior": self.posterior} if self.posterior else {})

    @property
    def latest(self) -> Mapping[str, Curve]:
        """The curves after inspection or, without one, from the priors."""
        return self.posterior or self.prior

    @property
    def title(self) -> str:
        """The name, marked if the posterior was forced."""
        return f"NOT CONVERGED: {self.name}" if any(text.startswith(FORCED) for text in self.warnings) else self.name

    def to_dict(self) -> dict[str, Any]:
        """What `forecast --json` prints."""
        stages = {
            stage: {name: curve.to_dict() for name, curve in curves.items()} for stage, curves in self.stages.items()
        }
        head = {"format": 1, "name": self.name, "age": self.age, "years": self.years}
        tail: dict[str, Any] = {
            "extension": self.extension,
            "seed": self.seed,
            "precision": self.precision,
            "warnings": self.warnings,
        }
        plans = {plan: {name: curve.to_dict() for name, curve in curves.items()} for plan, curves in self.plans.items()}
        tail |= {"repairs": [repair.age for repair in self.model.repairs], "extent": self.extent, "plans": plans}
        return plain(head) | {"prior": None, "posterior": None} | stages | plain(tail)

    def columns(self) -> dict[str, Any]:
        """The columns of `forecast.csv`."""
        columns: dict[str, Any] = {"year": self.years}
        for stage, curves in (self.stages | {f"plan_{name}": curves for name, curves in self.plans.items()}).items():
            for name, curve in curves.items():
                for key in ("beta", "beta_se", "beta_bound", "pf_annual", "pf_cumulative"):
                    columns[f"{stage}_{name}_{key}"] = getattr(curve, key)
        for stage, states in (self.extent or {}).items():
            for name, found in states.items():
                columns |= {
                    f"{stage}_{name}_extent_{key}": found[key] for key in ("mean", "q05", "q50", "q95", "p_exceeded")
                }
        return columns

    def to_dataframe(self) -> pd.DataFrame:
        """One row for each year."""
        import pandas as pd

        return pd.DataFrame(self.columns()).set_index("year")

    def _repr_html_(self) -> str:
        return html_table(self.name, phrases.life_table(self), self.warnings)

    def __repr__(self) -> str:
        return f"Forecast({self.name!r}, {self.stages})"


def forecast(
    source: Posterior | Model | PathLike,
    *,
    method: str = "sampling",
    precision: float = defaults.PRECISION,
    seed: int = defaults.SEED,
    force: bool = False,
    overrides: Overrides = (),
    plans: Sequence[PathLike] = (),
) -> Forecast:
    """Forecast from a posterior or its file, or from a model alone.

    `precision` is the target standard error of β from the forward sampling. An unconverged posterior
    raises `ConvergenceError` unless `force` is set. With a posterior, `overrides` may change what the
    readings did not depend on, such as loads and targets. `method` may be "form" or "sorm" for the
    depassivation of a model; everything else is sampled, with a warning that says so. `plans` are files of
    `[[repairs]]`, each forecast in place of the model's own.
    """
    seed = limits.seed(seed)
    check_precision(precision)
    check_method(method)
    model, posterior, warnings = resolve(source, overrides=overrides, force=force)
    age = posterior.inspection.age if posterior else None
    if age is not None and age > model.horizon:
        raise InputError(f"The inspection at {age:g} years lies beyond the horizon. Use --set horizon={2 * int(age)}.")

    planned = _planned_models(model, posterior, plans)
    if method != "sampling" and (model.repairs or planned):
        raise InputError(f"{method.upper()} cannot follow repairs. Use --method sampling.")
    if method != "sampling" and posterior:
        warnings.append(
            f"{method.upper()} cannot be applied to a posterior, which is held as draws and has no smooth density. "
            "All curves and their importance factors come from sampling."
        )
    elif method != "sampling" and set(model.limit_states) != {"depassivation"}:
        warnings.append(
            f"{method.upper()} is applied to depassivation only. The other limit states come from sampling."
        )

    def curve_of(name: str, draws: Draws | None) -> Curve:
        if method == "sampling" or posterior or name != "depassivation":
            return sampled_curve(model, name, draws, precision=precision, seed=seed, age=age)
        from bayescorr.reliability.approximation import Approximation

        curve = Approximation(model, method).curve(age)
        warnings.extend(optimism_warnings(curve, sampled_curve(model, name, None, precision=0.03, seed=seed, age=age)))
        return curve

    def curves(draws: Draws | None) -> dict[str, Curve]:
        return {name: curve_of(name, draws) for name in model.limit_states}

    draws: dict[str, Draws | None] = {"prior": None} | ({"posterior": posterior.draws()} if posterior else {})
    stages = {stage: curves(each) for stage, each in draws.items()}
    latest = draws.get("posterior")
    by_plan = {
        plan: {
            name: sampled_curve(each, name, latest, precision=precision, seed=seed, age=age)
            for name in model.limit_states
        }
        for plan, each in planned.items()
    }
    titles = {phrases.STAGES[stage] if posterior else "": found for stage, found in stages.items()}
    for when, found in (titles | {f"under {plan}": found for plan, found in by_plan.items()}).items():
        for name, curve in found.items():
            warnings += _curve_warnings(f"{name.capitalize()} {when}".strip(), curve, precision)
    extent = None
    if model.extent:
        states = [name for name in model.limit_states if name != "collapse"]
        extent = {stage: {name: extent_of(model, name, each, seed) for name in states} for stage, each in draws.items()}
    ages = posterior.inspection.ages if posterior else ()
    return Forecast(
        model, ages, stages["prior"], stages.get("posterior"), seed, precision, tuple(warnings), extent, by_plan
    )


def _planned_models(model: Model, posterior: Posterior | None, plans: Sequence[PathLike]) -> dict[str, Model]:
    models = {}
    for path in plans:
        name, repairs = load_plan(path)
        if name in models:
            raise InputError(f'{path}: another plan is called "{name}" too. Give each a name of its own.')
        try:
            models[name] = changed(model, {"repairs": repairs}, posterior)
        except InputError as error:
            raise InputError(f"{path}: {error}") from None
    return models


def check_method(method: str) -> None:
    if method not in _METHODS:
        raise InputError(f'There is no method "{method}". {choices(method, _METHODS)}')


def check_precision(precision: float) -> None:
    if not 0.001 <= precision <= 0.2:
        raise InputError(f"The precision is {precision}. Give a standard error of β from 0.001 to 0.2.")


def sampled_curve(
    model: Model, name: str, draws: Draws | None, *, precision: float, seed: int, age: float | None
) -> Curve:
    state, stream = model.limit_states[name], [seed, _STREAMS.index(name), draws is not None]

    def curve(limit: Limit, part: int, age: float | None) -> Curve:
        tally, result = simulate(limit, state, precision=precision, seed=stream + [part] * bool(part))
        return build_curve(tally, result, state, precision, age)

    if name == "collapse":
        from bayescorr.reliability.collapse import Collapse  # only collapse and repairs need Numba

        return curve(Collapse(model, draws), 0, age)
    parts = [
        curve(PointLimit(model, name, draws, period=part), part, None if part else age)
        for part in range(len(model.repairs) + 1)
    ]
    return joined(parts, age) if model.repairs else parts[0]


def optimism_warnings(approximate: Curve, sampled: Curve) -> list[str]:
    """A single design point can miss a whole way of failing."""
    doubtful = (approximate.beta - sampled.beta > 0.1 + 3 * sampled.beta_se) & (
        np.abs(sampled.beta - sampled.target) < 1.5
    )
    if not doubtful.any():
        return []
    return [
        f"{approximate.method.upper()} is optimistic here: "
        f"in years {ranges((np.flatnonzero(doubtful) + 1).tolist())}, sampling gives a lower β, "
        f"and a life of {phrases.life(sampled)}. Use --method sampling."
    ]


def _curve_warnings(title: str, curve: Curve, precision: float) -> list[str]:
    warnings = []
    if curve.unconverged:
        return [
            (
                f"{title}: {curve.method.upper()} did not converge in years {ranges(curve.unconverged)}, which "
                "have no β. Use --method sampling."
            )
        ]
    if not curve.precise:
        warnings.append(
            f"{title}: β did not reach a standard error of {precision:g} in {curve.samples:,} samples. "
            "Check the errors and bounds in forecast.csv, and accept them with a larger --precision."
        )
    large = np.flatnonzero(curve.beta_se**2 - curve.beta_se_forward**2 > _LARGE_SE**2) + 1
    # Years far above the target are flagged in the curve, but not worth a warning.
    if doubtful := sorted(
        year for year in {*curve.few_draws, *large.tolist()} if not curve.beta[year - 1] > curve.target + 3
    ):
        lowest = np.nanmin(curve.beta[np.array(doubtful) - 1])
        matters = "This is near the target" if lowest < curve.target + 1 else f"β is above {lowest:.1f} there"
        warnings.append(
            f"{title}: in year(s) {ranges(doubtful)}, fewer than {FEW_DRAWS} posterior draws carry the "
            "probability, or their "
            f"error in β exceeds {_LARGE_SE}, so β may be too high. {matters}. "
            "The remedy is `update` with more --draws; --precision cannot help."
        )
    return warnings
