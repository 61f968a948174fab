"""Comparing the job's strategies, as `decide` does."""

from pathlib import Path
from typing import Any

import numpy as np

from bayescorr._support.errors import InputError
from bayescorr._support.progress import step
from bayescorr._support.wording import capital
from bayescorr.analysis.decisions.deciding import decide
from bayescorr.analysis.decisions.result import CostedOption, Decision, one_of_each
from bayescorr.analysis.forecast.phrases import in_zone
from bayescorr.app.jobs.checking import check_assessable
from bayescorr.app.jobs.workspace import charts, results, stored
from bayescorr.app.jobs.workspace.job import MODEL, POSTERIOR, PRICES
from bayescorr.app.jobs.workspace.reading import read_job
from bayescorr.app.jobs.workspace.views import Chart, Checked, Line, Section, State, Stored
from bayescorr.inputs.inspection.inspection import Inspection
from bayescorr.inputs.model_file.loading import load_choices, load_document, load_model
from bayescorr.model.decision_keys import TABLES, choices_in
from bayescorr.reliability.limit_states.registry import limit_state

_NO_PRICES: dict[str, Any] = {"costs": None, "options": [], "inspections": []}


class Comparison(Stored):
    recommendation: str
    charts: list[Chart]
    sections: list[Section]
    warnings: list[str]


class Works(Checked):
    limit_states: list[str] = []
    of_the_results: State = "missing"
    state: State = "missing"
    comparison: Comparison | None = None


def prices() -> dict[str, Any]:
    """As overrides. They are the model's own if it has any, and else those in the file of prices."""
    given = choices_in(document := load_document(MODEL))
    if not set(TABLES) & set(document) and Path(PRICES).exists():
        given = load_choices(PRICES)
    return _NO_PRICES | given.model_dump(exclude_defaults=True)


def works(is_a_stock: bool) -> Works:
    view = Works() if is_a_stock else Works(of_the_results=results.results()[0], comparison=stored.kept(Comparison))
    view.state = "outdated" if view.comparison else "missing"
    try:
        view.limit_states = list(load_model(MODEL, overrides=_NO_PRICES).limit_states)
        given = prices()
        if not is_a_stock:
            check_assessable(load_model(MODEL, overrides=given), read_job().inspection or Inspection(()))
    except InputError as error:
        view.problems = list(error.problems)
        return view
    if view.comparison and view.of_the_results == "current" and view.comparison.stamp == _stamp(given):
        view.state = "current"
    return view


def _stamp(given: dict[str, Any]) -> str:
    return stored.digest(Path(POSTERIOR), given)


def compare() -> None:
    given = prices()
    stamp = _stamp(given)
    with step("Weighing the options"):
        found = decide(results.posterior(), overrides=given)
    sections = [
        Section(
            title="The strategies",
            rows=found.option_table(),
            note="Costs are expected and discounted. ± is the calculation's own error, without any doubt about prices.",
        ),
        Section(title="Square metres", rows=found.quantity_table()),
        Section(title="Would other assumptions change the choice?", rows=found.other_choice_table()),
        Section(title="Which inspection is worth its price?", rows=found.inspection_table()),
    ]
    stored.keep(
        Comparison(
            stamp=stamp,
            recommendation=found.recommendation,
            charts=_charts(found) if found.options[1:] else [],
            sections=sections,
            warnings=list(found.warnings),
        )
    )


def _charts(found: Decision) -> list[Chart]:
    by_name = one_of_each(found)
    shown = [by_name[name] for name in dict.fromkeys(each.name for each in found.options)]
    spent = charts.by_year(found.model, "Spent so far, not discounted", "", [_spent(found, each) for each in shown])
    untreated = found.options[0].damage
    if not untreated:
        return [spent]
    at = max(range(len(untreated)), key=lambda each: max(untreated[each]["share"]))
    state, zone = untreated[at]["limit_state"], untreated[at]["zone"]
    lines = [charts.yearly(found.model, found.label(each), 100 * np.array(each.damage[at]["share"])) for each in shown]
    levels = {"Target": charts.allowed_share(found.model.limit_states[state].beta)}
    title = capital(limit_state(state).damage) + in_zone(zone)
    return [charts.by_year(found.model, title, "% of the surface", lines, levels=levels), spent]


def _spent(found: Decision, option: CostedOption) -> Line:
    paid = np.zeros(found.model.horizon + 1)
    for each in option.cash_flow:
        paid[each["age"]] += each["cost"]
    return charts.yearly(found.model, found.label(option), np.cumsum(paid)[1:].round())
