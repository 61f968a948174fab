"""A forecast's result."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from bayescorr._support.notebook import html_table
from bayescorr._support.plain_json import plain
from bayescorr.analysis.forecast import phrases
from bayescorr.analysis.forecast.at_dates import state_at
from bayescorr.analysis.forecast.sources import FORCED
from bayescorr.model.member import EXAMPLE_MEMBER
from bayescorr.model.structure import Model
from bayescorr.model.works.work import Work
from bayescorr.reliability.curve import Curve, urgency

if TYPE_CHECKING:
    import pandas as pd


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
    areas: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)  # depassivation in each test area
    zones: Mapping[str, Forecast] = field(default_factory=dict)  # each zone's own forecast, worst first
    asked_ages: tuple[int, ...] = ()
    sensitivity: Mapping[str, Sequence[Mapping[str, Any]]] | None = None  # by limit state, the largest effect first
    sobol: Mapping[str, Sequence[Mapping[str, Any]]] | None = None  # by limit state, the largest total first
    design: Mapping[str, Curve] | None = None  # of the design basis, in the zone that `latest` is of
    by_height: Mapping[float, Curve] = field(default_factory=dict)  # like `latest`, of one state; the worst first
    reservations: tuple[str, ...] = ()  # those of its warnings that say how little a life rests on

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
        """Posterior less prior life in years, of one zone. None for a state where either lies beyond the horizon."""
        if self.posterior is None:
            return None
        return {name: _gain(self.by_zone(name, "prior")[after.zone], after) for name, after in self.posterior.items()}

    @property
    def extension_over_design(self) -> dict[str, float | None] | None:
        """Like `extension`, but over the life of the design basis."""
        if self.posterior is None or self.design is None:
            return None
        return {name: _gain(self.design[name], after) for name, after in self.posterior.items()}

    @property
    def heights(self) -> list[dict[str, Any]]:
        """With `[height]`: the lives until corrosion starts at some heights of its range, the worst first."""
        return [
            {"height": height, "service_life": curve.service_life, "life": curve.life}
            for height, curve in self.by_height.items()
        ]

    def in_zone(self, zone: str | None) -> Forecast:
        """Without a zone, the forecast itself."""
        return self.zones[zone] if zone else self

    def leading_zone(self, name: str) -> str | None:
        """The worst zone of sound concrete for a limit state. Cracks are a small part, and are shown beside it."""
        ranked = list(self.by_zone(name))
        return next((zone for zone in ranked if not self.in_zone(zone).model.crack_width), ranked[0])

    @property
    def leading(self) -> dict[str, Curve]:
        """Like `latest`, but each in its leading zone."""
        return {name: self._in_leading_zone(name, lambda each: each.latest) for name in self.latest}

    def _in_leading_zone(self, name: str, curves_of: Callable[[Forecast], Mapping[str, Curve]]) -> Curve:
        zone = self.leading_zone(name)
        return replace(curves_of(self.in_zone(zone))[name], zone=zone)

    @property
    def precise(self) -> bool:
        """Whether every curve reached the precision asked for."""
        own = (curve for curves in (*self.stages.values(), *self.plans.values()) for curve in curves.values())
        return all(curve.precise for curve in own) and all(zone.precise for zone in self.zones.values())

    @property
    def stages(self) -> dict[str, Mapping[str, Curve]]:
        return {"prior": self.prior} | ({} if self.posterior is None else {"posterior": self.posterior})

    @property
    def latest(self) -> Mapping[str, Curve]:
        """The curves after inspection or, without one, from the priors."""
        return self.posterior or self.prior

    @property
    def at(self) -> list[dict[str, Any]]:
        """β, the probability and the damaged share of each limit state, in each year that was asked about."""
        return [
            {"age": age, "year": self.model.year_at(age), "prior": None, "posterior": None}
            | {stage: self._states_at(stage, age) for stage in self.stages}
            for age in self.asked_ages
        ]

    def _states_at(self, stage: str, age: int) -> dict[str, dict[str, Any]]:
        return {name: state_at(self.model, name, self.by_zone(name, stage), age) for name in self.prior}

    def by_zone(self, name: str, stage: str | None = None) -> dict[str | None, Curve]:
        """A limit state's curve in each zone, shortest life first; under None if it belongs to no one zone."""
        stage = stage or list(self.stages)[-1]
        own = {zone: each.stages[stage][name] for zone, each in self.zones.items() if name in each.prior}
        ranked: dict[str | None, Curve] = dict(sorted(own.items(), key=lambda item: urgency(item[1])))
        return ranked or {None: self.stages[stage][name]}

    @property
    def first_to_end(self) -> str:
        """The limit state whose life is shortest, in its leading zone."""
        leading = self.leading
        return min(leading, key=lambda name: urgency(leading[name]))

    def has_ended(self, life: float | None) -> bool:
        """Whether a life was over at the latest inspection."""
        return life is not None and life <= (self.age or 0)

    def has_passed(self, age: float | None) -> bool:
        """Whether an age lies before the latest inspection, or in a calendar year that is over."""
        return self.has_ended(age) or (age is not None and age < (self.model.age_today() or 0))

    @property
    def future_repairs(self) -> list[Work]:
        """The model's repairs that the inspection has not seen, which includes one in the same year."""
        return [each for each in self.model.timeline if each.age >= int(self.age or 0)]

    @property
    def is_forced(self) -> bool:
        """Whether the posterior had not converged."""
        return any(text.startswith(FORCED) for text in self.warnings)

    @property
    def title(self) -> str:
        """The name, marked if the posterior was forced."""
        return f"NOT CONVERGED: {self.name}" if self.is_forced else self.name

    def to_dict(self) -> dict[str, Any]:
        """What `forecast --json` prints."""
        stages = {
            stage: {name: curve.to_dict() for name, curve in curves.items()} for stage, curves in self.stages.items()
        }
        design = {name: curve.to_dict() for name, curve in self.design.items()} if self.design else None
        head = {"format": 1, "name": self.name, "age": self.age, "years": self.years}
        tail: dict[str, Any] = {
            "extension": self.extension,
            "extension_over_design": self.extension_over_design,
            "design_life": self.model.design_life,
            "heights": self.heights,
            "seed": self.seed,
            "precision": self.precision,
            "warnings": self.warnings,
        }
        plans = {plan: {name: curve.to_dict() for name, curve in curves.items()} for plan, curves in self.plans.items()}
        tail |= {
            "repairs": [repair.age for repair in self.model.timeline],
            "extent": self.extent,
            "plans": plans,
            "areas": self.areas,
            "at": self.at,
            "sensitivity": self.sensitivity,
            "sobol": self.sobol,
        }
        zones = {name: zone._as_a_zone() for name, zone in self.zones.items()}
        return (
            plain(head) | {"design": design, "prior": None, "posterior": None} | stages | plain(tail) | {"zones": zones}
        )

    def _as_a_zone(self) -> dict[str, Any]:
        whole, size = self.to_dict(), self.model.zone.keys.size if self.model.zone else None
        keys = ("design", "prior", "posterior", "extension", "extension_over_design", "heights")
        return {key: whole[key] for key in (*keys, "repairs", "extent", "plans", "at")} | {"size": size}

    def columns(self) -> dict[str, Any]:
        """The columns of `forecast.csv`."""
        columns: dict[str, Any] = {"year": self.years}
        plans = {f"plan_{name}": curves for name, curves in self.plans.items()}
        for stage, curves in (self.stages | plans).items():
            for name, curve in curves.items():
                for key in ("beta", "beta_se", "beta_bound", "pf_annual", "pf_cumulative"):
                    columns[f"{stage}_{name}_{key}"] = getattr(curve, key)
        for stage, states in (self.extent or {}).items():
            for name, found in states.items():
                columns |= {
                    f"{stage}_{name}_extent_{key}": found[key] for key in ("mean", "q05", "q50", "q95", "p_exceeded")
                }
        columns |= {f"design_{name}_beta": curve.beta for name, curve in (self.design or {}).items()}
        for stage, curves in self.stages.items():
            for name, curve in curves.items():
                columns |= {f"{stage}_{name}_share_{key}": band for key, band in (curve.share or {}).items()}
        for name, zone in self.zones.items():
            columns |= {f"zone_{name}_{key}": column for key, column in zone.columns().items() if key != "year"}
        return columns

    def to_dataframe(self) -> pd.DataFrame:
        """One row for each year."""
        import pandas as pd

        return pd.DataFrame(self.columns()).set_index("year")

    def stage_label(self, stage: str) -> str:
        return phrases.STAGES[stage].capitalize() if self.posterior else "From the priors"

    def life_table(self) -> list[list[str]]:
        """The service lives in words, under a header."""
        design = {name: self._in_leading_zone(name, lambda each: each.design or {}) for name in self.design or {}}
        return phrases.life_table(self.model, design, self.leading, is_updated=bool(self.posterior), age=self.age)

    @property
    def only_zone(self) -> str | None:
        """The zone that the forecast was restricted to, if any."""
        return next(iter(self.zones)) if len(self.zones) < len(self.model.zones) else None

    @property
    def caveats(self) -> list[str]:
        """The warnings that must be read before the result."""
        return [text for text in self.warnings if text.startswith((FORCED, EXAMPLE_MEMBER))]

    def plan_table(self) -> list[list[str]]:
        """The repair plans side by side, under a header."""
        plans = {"as in the model" if self.model.timeline else "no repair": self._in_every_zone(None)}
        return phrases.plan_table(self.model, plans | {plan: self._in_every_zone(plan) for plan in self.plans})

    def _in_every_zone(self, plan: str | None) -> dict[str, Curve]:
        """A repair of the worst zone must not hide the others."""
        curves = self.latest if plan is None else self.plans[plan]
        found = {name: curve for name, curve in curves.items() if curve.zone is None}
        for zone, each in self.zones.items():
            found |= {f"{name} in {zone}": curve for name, curve in each._in_every_zone(plan).items()}
        return found

    def _repr_html_(self) -> str:
        return html_table(self.name, self.life_table(), self.warnings)

    def __repr__(self) -> str:
        return f"Forecast({self.name!r}, {self.stages})"


def _gain(before: Curve, after: Curve) -> float | None:
    if before.service_life is None or after.service_life is None:
        return None
    return after.service_life - before.service_life
