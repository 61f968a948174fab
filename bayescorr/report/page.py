"""The report: one page that needs no other file."""

import base64
import hashlib
from collections.abc import Mapping
from functools import cache
from pathlib import PurePath
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from matplotlib.figure import Figure

from bayescorr.decisions.result import Decision
from bayescorr.documents import to_json
from bayescorr.forecasting import phrases
from bayescorr.forecasting.result import Forecast
from bayescorr.inference.diagnosis import Diagnosis
from bayescorr.methods.least_squares import fit
from bayescorr.model_file.catalogue import unit_of
from bayescorr.posterior.contents import Posterior
from bayescorr.reliability.curve import Curve
from bayescorr.report import forecast_figures, posterior_figures, reading_figures, text
from bayescorr.report.beta_figure import beta_figure
from bayescorr.report.decision_figure import decision_figure
from bayescorr.report.drawing import png, styled
from bayescorr.version import __version__


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("bayescorr.report"), autoescape=True, undefined=StrictUndefined, trim_blocks=True
    )
    environment.filters["file_name"] = lambda path: PurePath(path).name  # the page travels; its author's folders do not
    environment.globals |= {"phrases": phrases, "unit_of": unit_of, "version": __version__}
    return environment


def render(template: str, **context: Any) -> str:
    return _environment().get_template(template).render(**context)


def report_page(
    posterior: Posterior,
    diagnosis: Diagnosis,
    result: Forecast,
    earlier: Mapping[str, Mapping[str, Curve]] | None = None,
    decision: Decision | None = None,
) -> str:
    shown = posterior.in_zone(result.only_zone) if result.only_zone else posterior
    with styled():
        figures = {
            "beta": _embedded(beta_figure(result, earlier)),
            "cores": list(map(_embedded, reading_figures.core_figures(shown))),
            "distributions": list(map(_embedded, reading_figures.distribution_figures(shown))),
            "evidence": _embedded(reading_figures.evidence_figure(posterior)),
            "decision": _embedded(decision_figure(decision) if decision else None),
            "extent": _embedded(forecast_figures.extent_figure(result)),
            "along": _embedded(forecast_figures.along_member_figure(result)),
            "learning": list(map(_embedded, posterior_figures.learning_figures(shown))),
            "drivers": _embedded(forecast_figures.drivers_figure(result)),
            "failures": _embedded(forecast_figures.failures_figure(result)),
        }
    findings = [check.message for check in diagnosis.checks if check.status != "pass"]
    return render(
        "report.html",
        posterior=posterior,
        inspection=posterior.inspection,
        model=result.model,
        diagnosis=diagnosis,
        result=result,
        earlier=earlier,
        decision=decision,
        practice=fit(result.model, posterior.inspection),
        unity=result.model.member and result.model.member.unity_checks(result.model.any_zone.variables),
        figures=figures,
        warnings=[
            each
            for each in dict.fromkeys([*result.warnings, *findings, *(decision.warnings if decision else ())])
            if each not in result.caveats
        ],
        sections=text.section_rows(result.model),
        not_modelled=text.NOT_MODELLED,
        zones=text.zone_rows(result.model, posterior.inspection),
        description=text.model_description(result.model),
        counts=text.reading_counts(posterior.inspection),
        model_checksum=hashlib.sha256(to_json(result.model.to_dict()).encode()).hexdigest(),
    )


def _embedded(figure: Figure | None) -> str | None:
    return None if figure is None else "data:image/png;base64," + base64.b64encode(png(figure)).decode()
