"""`predict`: readings that a posterior has not seen, beside what it expected."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import asdict, dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from bayescorr._support import defaults, limits
from bayescorr._support.errors import InputError
from bayescorr._support.files import PathLike
from bayescorr._support.notebook import html_table
from bayescorr._support.plain_json import plain
from bayescorr._support.wording import counted, listed
from bayescorr.analysis.forecast.sources import convergence_warnings, loaded
from bayescorr.inference import replicas
from bayescorr.inference.likelihood import Likelihood
from bayescorr.inference.posterior.posterior import Posterior
from bayescorr.inputs.inspection.after_repairs import with_tested_repairs
from bayescorr.inputs.inspection.inspection import Inspection
from bayescorr.inputs.inspection.read_inspection import read_inspection
from bayescorr.inputs.inspection.requirements import check_learnable, with_implied_priors
from bayescorr.inputs.kinds.registry import KINDS
from bayescorr.inputs.values.records import Reading
from bayescorr.model.structure import Model

if TYPE_CHECKING:
    import pandas as pd

_DRAWS = 4000
_UNFORESEEN = 0.2  # the share of readings on one side of their interval, where 0.05 is expected
_FAR = 0.001


@dataclass(frozen=True)
class Expectation:
    """What a reading was expected to be, its errors included, and where it lies in that distribution."""

    q05: float
    q50: float
    q95: float
    percentile: float

    def side_of(self, reading: Reading) -> str:
        """Whether it lies "below", "inside" or "above" the interval. A bound is contradicted from one side only."""
        if reading.value < self.q05 and reading.bound != ">":
            return "below"
        return "above" if reading.value > self.q95 and reading.bound != "<" else "inside"


@dataclass(frozen=True, repr=False, eq=False)
class Prediction:
    """The result of `predict`. `expected` has an entry for each of `inspection.readings`."""

    model: Model
    inspection: Inspection
    expected: tuple[Expectation, ...]
    warnings: tuple[str, ...]

    def used(self, kind: str) -> list[tuple[Reading, Expectation]]:
        pairs = zip(self.inspection.readings, self.expected, strict=True)
        return [(reading, expected) for reading, expected in pairs if reading.used and reading.kind == kind]

    def counts(self) -> dict[str, dict[str, int]]:
        """By kind: how many of the used readings lie below, inside and above their 90 % interval."""
        sides = {kind: [expected.side_of(reading) for reading, expected in self.used(kind)] for kind in KINDS}
        return {
            kind: {side: found.count(side) for side in ("below", "inside", "above")}
            for kind, found in sides.items()
            if found
        }

    def table(self) -> list[list[str]]:
        """The counts in words, under a header."""
        rows = [["Readings", "below the 90 % interval", "inside it", "above it"]]
        groups: dict[str, list[str]] = {}
        for reading, expected in (pair for kind in KINDS for pair in self.used(kind)):
            label = (
                reading.kind
                + (" at cracks" if reading.is_at_a_crack else "")
                + (f" in {reading.zone}" if reading.zone else "")
            )
            groups.setdefault(label, []).append(expected.side_of(reading))
        for label, sides in groups.items():
            counts = (sides.count(side) for side in ("below", "inside", "above"))
            rows.append([f"{len(sides):,} {label}", *(f"{count:,} ({count / len(sides):.0%})" for count in counts)])
        return rows

    def to_dict(self) -> dict[str, Any]:
        """What `predict --json` prints."""
        document = self.inspection.to_dict()
        records = {kind: iter(document[kind]) for kind in KINDS}
        for reading, expected in zip(self.inspection.readings, self.expected, strict=True):
            next(records[reading.kind]).update(asdict(expected))
        return plain(document | {"name": self.model.name, "counts": self.counts(), "warnings": self.warnings})

    def to_dataframe(self) -> pd.DataFrame:
        """One row for each reading."""
        import pandas as pd

        return self.inspection.to_dataframe().join(pd.DataFrame(map(asdict, self.expected)))

    def _repr_html_(self) -> str:
        return html_table(self.model.name, self.table(), self.warnings)

    def __repr__(self) -> str:
        return f"Prediction({self.model.name!r}, {self.counts()})"


def predict(
    source: Posterior | Model | PathLike,
    inspection: Inspection | None = None,
    *,
    seed: int = defaults.SEED,
    force: bool = False,
    zone: str | None = None,
) -> Prediction:
    """Compare readings with what a posterior expected or, given a model, with what its priors did.

    Read them with `read_inspection(posterior.model, ...)`; by default they are a model's `[[data]]`. A core or
    test area that the posterior does not know is a new spot, and a new date is a new inspection with errors of its own.
    """
    rng = np.random.default_rng(limits.seed(seed))
    model, posterior = loaded(source)
    inspection = read_inspection(model) if inspection is None else inspection
    if zone is not None:
        model.in_zone(zone)
        inspection = replace(inspection, readings=tuple(each for each in inspection.readings if each.zone == zone))
    if not inspection.used():
        raise InputError("There are no readings to predict. Give --chloride, --cover or --carbonation, or --data.")
    model = with_tested_repairs(with_implied_priors(model, inspection), inspection)
    check_learnable(model, inspection)
    warnings = [*(convergence_warnings(posterior, force) if posterior else ()), *inspection.warnings]
    every_reading = Inspection(tuple(replace(each.set_aside(""), used=True) for each in inspection.readings))
    count = replicas.draw_count(len(inspection.readings), _DRAWS)
    with np.errstate(all="ignore"):
        drawn = replicas.of_new_readings(Likelihood(model, every_reading), posterior, count, rng)
    expected = tuple(_expectation(each.value, drawn[id(each)]) for each in every_reading.readings)
    result = Prediction(model, inspection, expected, ())
    return replace(result, warnings=(*warnings, *_seen_before(inspection, posterior), *_surprises(result)))


def _expectation(value: float, drawn: np.ndarray) -> Expectation:
    low, middle, high = np.quantile(drawn, [0.05, 0.5, 0.95], method="inverted_cdf").tolist()
    return Expectation(low, middle, high, float(np.mean(drawn < value) + np.mean(drawn == value) / 2))


def _seen_before(inspection: Inspection, posterior: Posterior | None) -> Iterator[str]:
    known = {table.sha256 for table in posterior.inspection.tables} if posterior else set()
    if files := [table.file for table in inspection.tables if table.sha256 in known]:
        yield f"The posterior was learnt from {listed(files)}, so agreeing with those readings is no test of it."


def _surprises(result: Prediction) -> Iterator[str]:
    for kind, counts in result.counts().items():
        total, pairs = sum(counts.values()), result.used(kind)
        sides = [side for side in ("above", "below") if counts[side] >= max(3, _UNFORESEEN * total)]
        for side in sides:
            yield (
                f"{counts[side]:,} of {counted(total, f'{kind} reading')} lie {side} their 90 % interval, where about "
                f"{0.05 * total:.1f} should. The model did not foresee them. Check their units and where they were "
                "taken; then update with all tables, and do not rely on the earlier forecast."
            )
        rare = _FAR / max(total / 10, 1)
        far = [
            reading.label
            for reading, expected in pairs
            if expected.side_of(reading) != "inside" and min(expected.percentile, 1 - expected.percentile) < rare
        ]
        if far and not sides:
            yield f"Far from what the model expected: {listed(far)}."
