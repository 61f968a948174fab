"""Service life of concrete structures, updated with inspection data."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from bayescorr.errors import BayescorrError, ConvergenceError, InputError
    from bayescorr.inference.comparison import Comparison, compare
    from bayescorr.inference.diagnosis import Diagnosis, diagnose
    from bayescorr.inference.fitting import Fit, fit
    from bayescorr.inference.updating import update
    from bayescorr.inspection.reading import read_inspection
    from bayescorr.inspection.records import Inspection
    from bayescorr.jobs.assessment import Assessment, assess, write_report
    from bayescorr.jobs.ranking import Portfolio
    from bayescorr.jobs.starter import init
    from bayescorr.jobs.stock import portfolio
    from bayescorr.model.library import list_models
    from bayescorr.model.loading import load_model
    from bayescorr.model.structure import Model
    from bayescorr.posterior.contents import Posterior, load_posterior
    from bayescorr.reliability.cover_design import Design, design
    from bayescorr.reliability.curve import Curve
    from bayescorr.reliability.forecasting import Forecast, forecast

__version__ = "0.1.0"

__all__ = [
    "Assessment",
    "BayescorrError",
    "Comparison",
    "ConvergenceError",
    "Curve",
    "Design",
    "Diagnosis",
    "Fit",
    "Forecast",
    "InputError",
    "Inspection",
    "Model",
    "Portfolio",
    "Posterior",
    "assess",
    "compare",
    "design",
    "diagnose",
    "fit",
    "forecast",
    "init",
    "list_models",
    "load_model",
    "load_posterior",
    "portfolio",
    "read_inspection",
    "update",
    "write_report",
]

# Loaded on first use, so that nobody waits for PyMC or Numba without needing them.
_HOMES = {
    "errors": ("BayescorrError", "ConvergenceError", "InputError"),
    "inference.comparison": ("Comparison", "compare"),
    "inference.fitting": ("Fit", "fit"),
    "reliability.cover_design": ("Design", "design"),
    "inference.diagnosis": ("Diagnosis", "diagnose"),
    "inference.updating": ("update",),
    "inspection.reading": ("read_inspection",),
    "inspection.records": ("Inspection",),
    "model.library": ("list_models",),
    "model.loading": ("load_model",),
    "model.structure": ("Model",),
    "posterior.contents": ("Posterior", "load_posterior"),
    "reliability.curve": ("Curve",),
    "reliability.forecasting": ("Forecast", "forecast"),
    "jobs.assessment": ("Assessment", "assess", "write_report"),
    "jobs.ranking": ("Portfolio",),
    "jobs.starter": ("init",),
    "jobs.stock": ("portfolio",),
}


def __getattr__(name: str) -> Any:
    for home, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"bayescorr.{home}"), name)
    raise AttributeError(f"module 'bayescorr' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
