"""Running a job, and its results as the page shows them. They are the ones that `assess` gives."""

import base64
import math
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from pydantic import BaseModel

from bayescorr._support import defaults
from bayescorr._support.files import write_files
from bayescorr._support.progress import step
from bayescorr._support.wording import capital, filled
from bayescorr.analysis.forecast import phrases
from bayescorr.analysis.forecast.forecast import forecast
from bayescorr.analysis.forecast.result import Forecast
from bayescorr.analysis.forecast.sensitivity import with_sensitivity
from bayescorr.analysis.maps.mapping import map_damage
from bayescorr.analysis.maps.result import square_metres
from bayescorr.app.jobs.workspace import charts, stored
from bayescorr.app.jobs.workspace.job import MODEL, POSTERIOR, SHOWN
from bayescorr.app.jobs.workspace.reading import inputs_digest, read_job
from bayescorr.app.jobs.workspace.views import Chart, Checked, DamagePlan, MappedState, Rows, Section, State, Stored
from bayescorr.reliability.limit_states.registry import limit_state
from bayescorr.report.rows import assumption_rows, forecast_rows, own_lives
from bayescorr.report.rows.readings import reading_counts

if TYPE_CHECKING:  # what needs a posterior is slow to import, and only the workers wait for it
    from bayescorr.app.jobs.assessment import Assessment
    from bayescorr.inference.posterior.posterior import Posterior

_MOST_YEARS = 50  # on the map's slider
_MOST_ASSUMPTIONS = 4
_UNCONVERGED = "unconverged.nc"


class Verdict(BaseModel):
    status: str  # "pass", "warn" or "fail"
    message: str


class Results(Stored):
    inputs: str  # a digest of the model and the readings that the posterior was learnt from
    headline: str
    cautions: list[str]
    verdicts: Rows
    charts: dict[str, list[Chart]]  # by limit state and zone, the leading one first
    map: DamagePlan | None
    sections: list[Section]
    assumptions: Rows
    checks: list[Verdict]
    warnings: list[str]


class Readiness(Checked):
    counts: list[str] = []  # of the readings
    state: State = "missing"
    checks: list[Verdict] = []  # of the last run


def readiness() -> Readiness:
    read = read_job()
    if read.problems or not (read.model and read.inspection):
        return Readiness(problems=read.problems)
    state, found = results()
    return Readiness(
        warnings=[*read.model.warnings, *read.inspection.warnings],
        counts=reading_counts(read.inspection),
        state=state,
        checks=found.checks if found else [],
    )


def run(draws: int = defaults.DRAWS) -> None:
    from bayescorr.app.jobs.assessment import assess

    with step("", 10):
        with step("", share=9):
            result = assess(MODEL, folder=".", draws=draws)
        with step("Preparing the screens", share=1):
            stored.keep(_results(result))


def read_posterior() -> None:
    """One that the commands have made."""
    from bayescorr.app.jobs.assessment import from_posterior

    with step("", 4):
        result = from_posterior(posterior(), precision=defaults.PRECISION, seed=defaults.SEED)
        with step("Preparing the screens", share=1):
            stored.keep(_results(result))


def results() -> tuple[State, Results | None]:
    if not Path(POSTERIOR).exists():
        return "missing", None
    view = stored.kept(Results)
    if view is None or view.stamp != stored.digest(Path(POSTERIOR)):
        return "unread", None
    return "current" if view.inputs == read_job().inputs else "outdated", view


def posterior() -> "Posterior":
    return _loaded(stored.digest(Path(POSTERIOR)))


@lru_cache(maxsize=1)
def _loaded(digest: str) -> "Posterior":
    from bayescorr.inference.posterior.posterior import load_posterior

    return load_posterior(POSTERIOR)


def _results(assessment: "Assessment") -> Results:
    from bayescorr.report.pages.document import Paragraph
    from bayescorr.report.pages.findings import Findings
    from bayescorr.report.pages.owner_page import owner_page, verdicts

    learnt = assessment.posterior
    result = with_sensitivity(assessment.forecast, learnt)
    findings = Findings(learnt, assessment.diagnosis, result, result.model.project, map=assessment.map)
    cautions = [each.text for each in owner_page(findings) if isinstance(each, Paragraph) and each.tone == "warning"]
    return Results(
        stamp=stored.digest(Path(POSTERIOR)),
        inputs=inputs_digest(learnt.model, learnt.inspection),
        headline=own_lives.headline(result),
        cautions=cautions[:-1] if findings.warnings else cautions,  # the last one points to the report's appendix
        verdicts=verdicts(result),
        charts=_charts(result),
        map=_map(learnt) if assessment.map else None,
        sections=[
            Section(title="Against the design", rows=forecast_rows.lives_by_zone(result), note=own_lives.DIFFERENCE),
            Section(title="By height", rows=own_lives.height_table(result)),
            Section(title="By test area", rows=forecast_rows.places(result)),
        ],
        assumptions=assumption_rows.other_assumptions(result, _MOST_ASSUMPTIONS),
        checks=[Verdict(status=each.status, message=each.message) for each in assessment.diagnosis.checks],
        warnings=findings.warnings,
    )


def _charts(result: Forecast) -> dict[str, list[Chart]]:
    leading = result.first_to_end, result.leading_zone(result.first_to_end) or ""
    keys = sorted(((name, zone) for name, zone, _ in forecast_rows.curves(result)), key=lambda each: each != leading)
    return {capital(name) + phrases.in_zone(zone): _charts_of(result.in_zone(zone), name) for name, zone in keys}


def _charts_of(part: Forecast, name: str) -> list[Chart]:
    model, curve, designed = part.model, part.latest[name], (part.design or {}).get(name)
    marks = {"Inspection": charts.first_year(model) + part.age} if part.age else {}
    lines = [charts.beta_line(model, "After inspection", curve)]
    lines += [charts.beta_line(model, "Design basis", designed, style="dashed")] if designed else []
    title = "Reliability index" + {"life": "", 1: ", annual"}.get(curve.period, f", for {curve.period} years")
    beta = charts.by_year(model, title, "β", lines, levels={"Target": curve.target}, marks=marks, y_range=(None, None))
    if not (curve.share and curve.period == "life"):
        return [beta]
    low, middle, high = (np.round(100 * curve.share[key], 3) for key in ("q05", "q50", "q95"))
    share = charts.yearly(model, "Likely, with its 90 % range", middle, low=low.tolist(), high=high.tolist())
    mean = charts.yearly(model, "Expected, which the target is held against", 100 * curve.pf_cumulative, style="dashed")
    title, levels = (
        f"Share of the surface that is {limit_state(name).damage}",
        {"Target": charts.allowed_share(curve.target)},
    )
    return [charts.by_year(model, title, "%", [share, mean], levels=levels, marks=marks), beta]


def _map(learnt: "Posterior") -> DamagePlan:
    model, now = learnt.model, math.floor(learnt.inspection.age or 0)
    assert model.slab is not None
    every = max(math.ceil((model.horizon - now) / _MOST_YEARS), 1)
    found = map_damage(learnt, at=range(now + every, model.horizon + 1, every))

    def mapped(name: str) -> MappedState:
        damage, words = [each.states[name] for each in found.at], limit_state(name).damage
        frames = [base64.b64encode(np.rint(100 * each.probability).astype(np.uint8)).decode() for each in damage]
        return MappedState(
            name=words, frames=frames, captions=[f"{square_metres(each.area)} {words}" for each in damage]
        )

    return DamagePlan(
        outline=model.slab.corners,
        x=found.x.tolist(),
        y=found.y.tolist(),
        cell=found._grid.steps,
        surveyed=found.surveyed.tolist(),
        years=[capital(phrases.in_year(model, each.age)) for each in found.at],
        states=[mapped(name) for name in found.at[0].states],
        patches=[each.outline for each in found.patches],
        remarks=found.remarks(),
    )


def what_if(threshold: float | None, target: float | None) -> Rows:
    """The service lives of the surface under another chloride threshold or target, by the quick method."""
    learnt = posterior()
    at_a_point = [
        name for name in learnt.model.limit_states if limit_state(name).holds_at_a_point(learnt.model.any_zone)
    ]
    changes: dict[str, Any] = {
        f"limit_states.{name}": False for name in learnt.model.limit_states if name not in at_a_point
    }
    changes |= {} if threshold is None else {"variables.critical_chloride": threshold}
    changes |= {} if target is None else {f"limit_states.{name}.beta": target for name in at_a_point}
    result = forecast(learnt, method="quick", overrides=changes)
    rows = [
        [phrases.limit_state(name, curve.target, curve.period), zone, phrases.life(curve, result.model)]
        for name, zone, curve in forecast_rows.curves(result)
    ]
    return filled([["Limit state", "Zone", "Service life would be"], *rows])


def diagnostic_plots() -> list[str]:
    """Of the latest posterior, converged or not. Gives their paths."""
    from bayescorr.inference.checks.diagnosis import diagnose
    from bayescorr.inference.posterior.posterior import load_posterior
    from bayescorr.report.exports.result_files import diagnosis_files

    made = [each for each in map(Path, (POSTERIOR, _UNCONVERGED)) if each.exists()]
    with step("Drawing the plots"):
        latest = load_posterior(max(made, key=lambda each: each.stat().st_mtime, default=POSTERIOR))
        files = diagnosis_files(latest, diagnose(latest), None)
    written = write_files(Path(SHOWN, "plots"), {name: each for name, each in files.items() if name.endswith(".png")})
    return [each.as_posix() for each in written]
