"""Service life of concrete structures, updated with inspection data."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from bayescorr.version import __version__ as __version__

if TYPE_CHECKING:
    from bayescorr.decisions.deciding import decide
    from bayescorr.decisions.result import Decision
    from bayescorr.errors import BayescorrError, ConvergenceError, InputError
    from bayescorr.forecasting.forecast import forecast
    from bayescorr.forecasting.prediction import Prediction, predict
    from bayescorr.forecasting.result import Forecast
    from bayescorr.inference.diagnosis import Diagnosis, diagnose
    from bayescorr.inference.pymc_model import pymc_model
    from bayescorr.inference.traces import posterior_from
    from bayescorr.inference.updating import update
    from bayescorr.inspection.contents import Inspection
    from bayescorr.inspection.reading import read_inspection
    from bayescorr.jobs.assessment import Assessment, assess, write_report
    from bayescorr.jobs.init import init
    from bayescorr.jobs.portfolio import portfolio
    from bayescorr.jobs.ranking import Portfolio
    from bayescorr.methods.comparison import Comparison, compare
    from bayescorr.methods.cover_design import design
    from bayescorr.methods.design_result import Design
    from bayescorr.methods.least_squares import Fit, fit
    from bayescorr.model.library import list_models
    from bayescorr.model.structure import Model
    from bayescorr.model_file.loading import load_model
    from bayescorr.posterior.contents import Posterior, load_posterior
    from bayescorr.reliability.curve import Curve


__all__ = [
    "Assessment",
    "BayescorrError",
    "Comparison",
    "ConvergenceError",
    "Curve",
    "Decision",
    "Design",
    "Diagnosis",
    "Fit",
    "Forecast",
    "InputError",
    "Inspection",
    "Model",
    "Portfolio",
    "Posterior",
    "Prediction",
    "assess",
    "compare",
    "decide",
    "design",
    "diagnose",
    "fit",
    "forecast",
    "init",
    "list_models",
    "load_model",
    "load_posterior",
    "portfolio",
    "posterior_from",
    "predict",
    "pymc_model",
    "read_inspection",
    "update",
    "write_report",
]

# Loaded on first use, so that nobody waits for PyMC or Numba without needing them.
_HOMES = {
    "errors": ("BayescorrError", "ConvergenceError", "InputError"),
    "decisions.deciding": ("decide",),
    "decisions.result": ("Decision",),
    "methods.comparison": ("Comparison", "compare"),
    "methods.least_squares": ("Fit", "fit"),
    "methods.cover_design": ("design",),
    "methods.design_result": ("Design",),
    "inference.diagnosis": ("Diagnosis", "diagnose"),
    "inference.pymc_model": ("pymc_model",),
    "inference.traces": ("posterior_from",),
    "inference.updating": ("update",),
    "inspection.reading": ("read_inspection",),
    "inspection.contents": ("Inspection",),
    "model.library": ("list_models",),
    "model_file.loading": ("load_model",),
    "model.structure": ("Model",),
    "posterior.contents": ("Posterior", "load_posterior"),
    "reliability.curve": ("Curve",),
    "forecasting.forecast": ("forecast",),
    "forecasting.prediction": ("Prediction", "predict"),
    "forecasting.result": ("Forecast",),
    "jobs.assessment": ("Assessment", "assess", "write_report"),
    "jobs.ranking": ("Portfolio",),
    "jobs.init": ("init",),
    "jobs.portfolio": ("portfolio",),
}


def __getattr__(name: str) -> Any:
    for home, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"bayescorr.{home}"), name)
    raise AttributeError(f"module 'bayescorr' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
