"""Ways in which the model itself could be too kind to the structure, which no change of a prior's mean covers."""

from collections.abc import Collection, Iterator

import numpy as np
from scipy.special import ndtri

from bayescorr.analysis.forecast.assumptions import Assumption, Scenario
from bayescorr.inputs.model_file.catalogue import catalogued_variable
from bayescorr.model.library import named_priors
from bayescorr.model.structure import Model
from bayescorr.model.variables import Values
from bayescorr.physics.arrays import Array
from bayescorr.reliability.engine.outcomes import evenly_spread

_THRESHOLD = "critical_chloride"
_LOW_READING = 0.8  # of the true content
_ORDINARY_STEEL = 1.1  # % of binder: the highest median threshold that ETH's can stand in for


def scenarios(model: Model, *, age: float | None, informed: Collection[str]) -> Iterator[Assumption]:
    """For a state at a point. `informed` are the variables that the readings depend on."""
    if not model.has("chloride"):
        return
    is_ageing = model.variables["age_exponent"].median > 0 and "ageing_stops" not in model.variables
    if age and is_ageing and all(repair.age >= age for repair in model.repairs):
        yield _ageing_stops(age, model.horizon)
    if _THRESHOLD in informed:  # readings of damage have then made up for both
        return
    if model.variables[_THRESHOLD].median < _ORDINARY_STEEL:
        yield _threshold_of_eth(model)
    if "surface_chloride" in informed:
        yield _laboratory_reads_low()


def _ageing_stops(age: float, horizon: int) -> Assumption:
    def stopped(values: Values, _: int) -> dict[str, Array]:
        return {"ageing_stops": np.float64(age)}

    words = Scenario(
        "the concrete grows denser with age", "it goes on", "ageing stops now: the concrete grows no denser"
    )
    return Assumption("ageing_stops", "value", horizon, {age: stopped}, scenario=words)


def _threshold_of_eth(model: Model) -> Assumption:
    eth = named_priors()[_THRESHOLD]["eth"]
    measured = catalogued_variable(_THRESHOLD, eth).distribution

    def scattered(values: Values, count: int) -> dict[str, Array]:
        return {_THRESHOLD: measured.from_normal(ndtri(np.clip(evenly_spread(count), 1e-6, 1))[:, None])}

    present = model.variables[_THRESHOLD]
    taken = f"{'' if present.is_constant else 'around '}{present.mean:.2g} % of binder"
    words = Scenario("chloride that starts corrosion", taken, "the threshold scatters as measured at ETH Zürich")
    return Assumption(_THRESHOLD, "mean", present.mean, {eth["mean"]: scattered}, scenario=words)


def _laboratory_reads_low() -> Assumption:
    """All true contents are then higher by one factor, which is the same as a threshold that is lower by it."""

    def lowered(values: Values, _: int) -> dict[str, Array]:
        return {_THRESHOLD: _LOW_READING * values[_THRESHOLD]}

    words = Scenario("the laboratory's chloride analysis", "right on average", "the laboratory reads 20 % low")
    return Assumption("chloride_inspection_factor", "value", 1.0, {_LOW_READING: lowered}, scenario=words)
