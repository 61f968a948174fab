"""Every step, in the order in which they are worked."""

from bayescorr.app.jobs.workspace.job import Job
from bayescorr.app.web.screen import Screen
from bayescorr.app.web.steps.data import DataScreen
from bayescorr.app.web.steps.plan import PlanScreen
from bayescorr.app.web.steps.report import ReportScreen
from bayescorr.app.web.steps.results import ResultsScreen
from bayescorr.app.web.steps.run import RunScreen
from bayescorr.app.web.steps.stock import StockScreen
from bayescorr.app.web.steps.structure import StructureScreen
from bayescorr.app.web.steps.works import WorksScreen

_Screens = tuple[type[Screen], ...]
_OF_A_STRUCTURE: _Screens = (
    StructureScreen,
    DataScreen,
    PlanScreen,
    RunScreen,
    ResultsScreen,
    WorksScreen,
    ReportScreen,
)
_OF_A_STOCK: _Screens = (StructureScreen, DataScreen, WorksScreen, StockScreen)


def screens_of(job: Job) -> dict[str, type[Screen]]:
    return {each.step: each for each in (_OF_A_STOCK if job.is_a_stock else _OF_A_STRUCTURE)}
