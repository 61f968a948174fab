"""A forecast's result."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from bayescorr.documents import plain
from bayescorr.forecasting import phrases
from bayescorr.forecasting.sources import FORCED
from bayescorr.model.member import EXAMPLE_MEMBER
from bayescorr.model.structure import Model
from bayescorr.notebook import html_table
from bayescorr.reliability.curve import Curve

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
        tail |= {
            "repairs": [repair.age for repair in self.model.repairs],
            "extent": self.extent,
            "plans": plans,
            "areas": self.areas,
        }
        zones = {name: zone._as_a_zone() for name, zone in self.zones.items()}
        return plain(head) | {"prior": None, "posterior": None} | stages | plain(tail) | {"zones": zones}

    def _as_a_zone(self) -> dict[str, Any]:
        whole, size = self.to_dict(), self.model.zone.keys.size if self.model.zone else None
        return {key: whole[key] for key in ("prior", "posterior", "extension", "repairs", "extent", "plans")} | {
            "size": size
        }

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
        return phrases.life_table(self.prior, self.posterior, self.age)

    def zone_table(self) -> list[list[str]]:
        """Each zone's service lives in words, worst first, under a header. Empty without zones."""
        rows = [
            [
                "By zone",
                "",
                "before" if self.posterior else "from the priors",
                "after inspection" * bool(self.posterior),
                "",
            ]
        ]
        for name in next((zone.prior for zone in self.zones.values()), ()):
            for number, (zone, found) in enumerate(self.zones.items()):
                before, after = found.prior[name], found.posterior[name] if found.posterior else None
                cells = [phrases.life(after), phrases.now(name, after, self.age)] if after else ["", ""]
                rows.append([name.capitalize() * (number == 0), zone, phrases.life(before), *cells])
        return rows if rows[1:] else []

    @property
    def only_zone(self) -> str | None:
        """The zone that the forecast was restricted to, if any."""
        return next(iter(self.zones)) if len(self.zones) < len(self.model.zones) else None

    @property
    def caveats(self) -> list[str]:
        """The warnings that must be read before the result."""
        return [text for text in self.warnings if text.startswith(EXAMPLE_MEMBER)]

    def place_table(self) -> list[list[str]]:
        """Depassivation in each test area and at the worst point, worst first, under a header. Empty without any."""
        places = {f"Test area {name}": found for name, found in self.areas.items()}
        if (curve := self.latest.get("depassivation")) and curve.worst:
            places[f"Worst point, {phrases.place(curve.worst)}"] = curve.worst
        rows = [["Depassivation by place", "service life", "chance at the inspection" if self.age else ""]]
        for name in sorted(places, key=lambda name: np.inf if (life := places[name]["service_life"]) is None else life):
            now = places[name]["pf_now"]
            rows.append([name, phrases.own_life(places[name], self.model.horizon), "" if now is None else f"{now:.1%}"])
        return rows if places else []

    def plan_table(self) -> list[list[str]]:
        """The repair plans side by side, under a header."""
        plans = {"as in the model" if self.model.repairs else "no repair": self._in_every_zone(None)}
        return phrases.plan_table(plans | {plan: self._in_every_zone(plan) for plan in self.plans})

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
