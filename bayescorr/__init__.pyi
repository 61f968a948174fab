from ._support.errors import (
    BayescorrError as BayescorrError,
    Cancelled as Cancelled,
    ConvergenceError as ConvergenceError,
    InputError as InputError,
    Problem as Problem,
)
from ._support.progress import Progress as Progress
from .analysis.decisions.deciding import decide as decide
from .analysis.decisions.result import Decision as Decision
from .analysis.forecast.forecast import forecast as forecast
from .analysis.forecast.prediction import Prediction as Prediction, predict as predict
from .analysis.forecast.result import Forecast as Forecast
from .analysis.maps.mapping import map_damage as map_damage
from .analysis.maps.result import DamageMap as DamageMap
from .analysis.methods.comparison import Comparison as Comparison, compare as compare
from .analysis.methods.cover_design import design as design
from .analysis.methods.design_result import Design as Design
from .analysis.methods.least_squares import Fit as Fit, fit as fit
from .analysis.stock.programme import Programme as Programme
from .analysis.stock.ranking import Portfolio as Portfolio
from .app.jobs.assessment import Assessment as Assessment, assess as assess
from .app.jobs.checking import Check as Check, check as check
from .app.jobs.init import init as init
from .app.jobs.learning import LearntPriors as LearntPriors, learn as learn
from .app.jobs.portfolio import portfolio as portfolio
from .app.jobs.programming import programme as programme
from .app.jobs.reporting import write_report as write_report
from .inference.checks.diagnosis import Diagnosis as Diagnosis, diagnose as diagnose
from .inference.posterior.posterior import Posterior as Posterior, load_posterior as load_posterior
from .inference.pymc.model import pymc_model as pymc_model
from .inference.pymc.traces import posterior_from as posterior_from
from .inference.updating import update as update
from .inputs.inspection.inspection import Inspection as Inspection
from .inputs.inspection.read_inspection import read_inspection as read_inspection
from .inputs.model_file.loading import load_model as load_model
from .model.library import list_models as list_models
from .model.structure import Model as Model
from .reliability.curve import Curve as Curve

__version__: str
