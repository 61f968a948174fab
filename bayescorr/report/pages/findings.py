"""All that a report is written from."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from bayescorr.analysis.decisions.result import Decision
from bayescorr.analysis.forecast.result import Forecast
from bayescorr.analysis.maps.result import DamageMap
from bayescorr.inference.checks.diagnosis import Diagnosis
from bayescorr.inference.posterior.posterior import Posterior
from bayescorr.model.schema import Project
from bayescorr.reliability.curve import Curve
from bayescorr.report.pages.document import Pictures


@dataclass(frozen=True)
class Findings:
    posterior: Posterior
    diagnosis: Diagnosis
    forecast: Forecast  # with its sensitivity
    project: Project
    decision: Decision | None = None
    earlier: Mapping[str, Mapping[str, Curve]] = field(default_factory=dict)  # known after each earlier inspection
    map: DamageMap | None = None  # of a slab whose readings have positions
    drawn: Sequence[Pictures] | None = None  # the `fit_pictures`, if they are there already

    @property
    def warnings(self) -> list[str]:
        """Each once."""
        of_checks = [check.message for check in self.diagnosis.checks if check.status != "pass"]
        of_decision = self.decision.warnings if self.decision else ()
        of_map = self.map.warnings if self.map else ()
        return list(dict.fromkeys([*self.forecast.warnings, *of_checks, *of_decision, *of_map]))
