"""The files that commands write with `-o`, by name."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from bayescorr._support.plain_json import to_json
from bayescorr.report.exports.csv_tables import to_csv
from bayescorr.report.figures.drawing import png, styled

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from bayescorr.analysis.decisions.result import Decision
    from bayescorr.analysis.forecast.prediction import Prediction
    from bayescorr.analysis.forecast.result import Forecast
    from bayescorr.analysis.maps.result import DamageMap
    from bayescorr.analysis.methods.design_result import Design
    from bayescorr.inference.checks.diagnosis import Diagnosis
    from bayescorr.inference.posterior.posterior import Posterior

Contents = dict[str, str | bytes]


def forecast_tables(result: Forecast) -> Contents:
    return {"forecast.json": to_json(result.to_dict()), "forecast.csv": to_csv(result.columns())}


def forecast_files(result: Forecast) -> Contents:
    from bayescorr.report.figures.beta import beta_figure
    from bayescorr.report.figures.damage import extent_figure

    with styled():
        figures = {"beta.png": beta_figure(result), "extent.png": extent_figure(result)}
        pictures = {name: png(figure) for name, figure in figures.items() if figure}
    return {**forecast_tables(result), **pictures}


def diagnosis_files(whole: Posterior, diagnosis: Diagnosis, zone: str | None) -> Contents:
    from bayescorr.report.figures.cores import core_figures
    from bayescorr.report.figures.posterior import learning_figures, trace_figure
    from bayescorr.report.figures.readings_as_fitted import distribution_figures, evidence_figure

    whole = whole.as_sampled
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
    return {f"{stem}{(f'-{number}' if number > 1 else '')}.png": figure for number, figure in enumerate(figures, 1)}


def prediction_files(result: Prediction) -> Contents:
    from bayescorr.report.figures.prediction import prediction_figure

    with styled():
        return {"prediction.json": to_json(result.to_dict()), "prediction.png": png(prediction_figure(result))}


def decision_files(result: Decision) -> Contents:
    from bayescorr.report.figures.decision import decision_figure

    with styled():
        picture = {"decision.png": png(figure)} if (figure := decision_figure(result)) else {}
    return {"decision.json": to_json(result.to_dict()), **picture}


def map_files(result: DamageMap) -> Contents:
    from bayescorr.report.exports.outlines import dxf, geojson
    from bayescorr.report.figures.plan import map_figure

    with styled():
        picture = png(map_figure(result))
    tables = {"map.json": to_json(result.to_dict()), "map.csv": to_csv(result.columns())}
    return {**tables, "map.png": picture, "patches.geojson": to_json(geojson(result)), "patches.dxf": dxf(result)}


def design_files(result: Design) -> Contents:
    from bayescorr.report.figures.beta import design_figure
    from bayescorr.report.formats import web
    from bayescorr.report.pages.design_page import design_document

    with styled():
        files: Contents = {"design.json": to_json(result.to_dict()), "design.png": png(design_figure(result))}
    return files | {"design.html": web.write(design_document(result))}
