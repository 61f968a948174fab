"""`design` for each combination of some binders, water/cement ratios and steels."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import Any

from bayescorr.analysis.methods.cover_design import design
from bayescorr.analysis.methods.design_result import Design
from bayescorr.model.exposures import classes_in
from bayescorr.model.materials import concrete_priors, steel_priors


@dataclass(frozen=True)
class Mix:
    binder: str | None = None
    water_cement: float | None = None
    steel: str | None = None

    @property
    def priors(self) -> dict[str, str]:
        return concrete_priors(self.binder, self.water_cement) | steel_priors(self.steel)

    @property
    def label(self) -> str:
        return ", ".join(name for variable, name in self.priors.items() if variable != "age_exponent")

    def overrides(self, *, short: bool) -> list[str]:
        """The `short` keys also bring the binder's environment factor and carbonation."""
        keys = {
            "concrete.binder": self.binder,
            "concrete.water_cement": self.water_cement,
            "reinforcement.steel": self.steel,
        }
        named = {f"variables.{variable}": name for variable, name in self.priors.items()}
        return [f"{key}={json.dumps(value)}" for key, value in (keys if short else named).items() if value]


def mixes(binders: Sequence[str], ratios: Sequence[float], steels: Sequence[str]) -> list[Mix]:
    axes: list[Sequence[Any]] = [given or [None] for given in (binders, ratios, steels)]
    return [Mix(*each) for each in product(*axes)]


def design_mixes(
    source: str | None,
    tried: Sequence[Mix],
    *,
    exposure: str | None,
    changes: Sequence[str],
    life: float | None,
    covers: Sequence[float] | None,
    method: str,
    seed: int,
    force: bool,
    overrides: Sequence[str],
    zone: str | None,
) -> Design:
    """With a class, which `source` may be too, the first mix is the design itself. Each of `changes` adds an option."""
    if source and not exposure and classes_in(source) and not Path(source).exists():
        source, exposure = None, source
    own, others = (tried[0], tried[1:]) if exposure else (Mix(), tried)
    alternatives = {text: [text] for text in changes}
    alternatives |= {each.label: each.overrides(short=bool(exposure)) for each in others if each.priors}
    return design(
        source,
        exposure=exposure,
        binder=own.binder,
        water_cement=own.water_cement,
        life=life,
        alternatives=alternatives,
        covers=covers,
        method=method,
        seed=seed,
        force=force,
        overrides=[*Mix(steel=own.steel).overrides(short=True), *overrides],
        zone=zone,
    )
