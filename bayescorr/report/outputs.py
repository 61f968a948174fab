"""The files that commands write with `-o`, by name."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from bayescorr.documents import to_json
from bayescorr.report.drawing import png, styled
from bayescorr.report.tables import to_csv

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from bayescorr.decisions.result import Decision
    from bayescorr.forecasting.prediction import Prediction
    from bayescorr.forecasting.result import Forecast
    from bayescorr.inference.diagnosis import Diagnosis
    from bayescorr.methods.design_result import Design
    from bayescorr.posterior.contents import Posterior

Contents = dict[str, str | bytes]


def forecast_tables(result: Forecast) -> Contents:
    return {"forecast.json": to_json(result.to_dict()), "forecast.csv": to_csv(result.columns())}


def forecast_files(result: Forecast) -> Contents:
    from bayescorr.report.beta_figure import beta_figure
    from bayescorr.report.forecast_figures import extent_figure

    with styled():
        figures = {"beta.png": beta_figure(result), "extent.png": extent_figure(result)}
        pictures = {name: png(figure) for name, figure in figures.items() if figure}
    return {**forecast_tables(result), **pictures}


def diagnosis_files(whole: Posterior, diagnosis: Diagnosis, zone: str | None) -> Contents:
    from bayescorr.report.core_figures import core_figures
    from bayescorr.report.posterior_figures import learning_figures, trace_figure
    from bayescorr.report.reading_figures import distribution_figures, evidence_figure

    posterior = whole if zone is None else whole.in_zone(zone)
    with styled():
        figures = {"trace.png": trace_figure(posterior), **_numbered("prior-posterior", learning_figures(posterior))}
        if posterior.is_finite():
            figures |= {f"cores-{number}.png": figure for number, figure in enumerate(core_figures(whole, zone), 1)}
            figures |= _numbered("distributions", distribution_figures(posterior))
            figures |= {"evidence.png": figure} if (figure := evidence_figure(posterior)) else {}
        return {
            "diagnosis.json": to_json(diagnosis.to_dict()),
            **{name: png(figure) for name, figure in figures.items()},
        }


def _numbered(stem: str, figures: Sequence[Figure]) -> dict[str, Figure]:
    return {f"{stem}{f'-{number}' * (number > 1)}.png": figure for number, figure in enumerate(figures, 1)}


def prediction_files(result: Prediction) -> Contents:
    from bayescorr.report.prediction_figure import prediction_figure

    with styled():
        return {"prediction.json": to_json(result.to_dict()), "prediction.png": png(prediction_figure(result))}


def decision_files(result: Decision) -> Contents:
    from bayescorr.report.decision_figure import decision_figure

    with styled():
        picture = {"decision.png": png(figure)} if (figure := decision_figure(result)) else {}
    return {"decision.json": to_json(result.to_dict()), **picture}


def design_files(result: Design) -> Contents:
    from bayescorr.report.beta_figure import design_figure
    from bayescorr.report.design_page import design_document
    from bayescorr.report.formats import web

    with styled():
        files: Contents = {"design.json": to_json(result.to_dict()), "design.png": png(design_figure(result))}
    return files | {"design.html": web.write(design_document(result))}
