"""A stock's ranking and programme, as `portfolio` and `programme` give them."""

from contextlib import suppress
from datetime import date
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from bayescorr._support.errors import InputError
from bayescorr._support.files import require_file
from bayescorr._support.wording import capital
from bayescorr.analysis.forecast.phrases import in_zone
from bayescorr.analysis.stock.outlook import Course
from bayescorr.analysis.stock.programme import Programme
from bayescorr.analysis.stock.ranking import Row
from bayescorr.analysis.stock.stock import FILE, load_stock
from bayescorr.app.jobs.workspace import charts, stored, works
from bayescorr.app.jobs.workspace.job import MODEL, PRICES
from bayescorr.app.jobs.workspace.reading import files_digest
from bayescorr.app.jobs.workspace.views import Chart, Checked, Line, Section, State, Stored
from bayescorr.inputs.inventory.rows import inventory_tables
from bayescorr.inputs.inventory.structures import inventory_keys
from bayescorr.inputs.model_file.loading import load_document
from bayescorr.model.decision_keys import TABLES
from bayescorr.reliability.limit_states.registry import limit_state

RANKING, PLAN = "results", "plan"  # folders
DOWNLOADS = {"Excel": f"{PLAN}/programme.xlsx", "HTML": f"{PLAN}/programme.html"}
_MOST_WORKS = 200


class Budget(BaseModel):
    amount: float
    years: int
    start: int


class Ranking(Stored):
    headline: str
    warnings: list[str]
    rows: list[dict[str, Any]]
    year: int | None


class Planned(Stored):
    summary: list[str]
    cautions: list[str]
    charts: list[Chart]
    sections: list[Section]
    warnings: list[str]


class Stock(Checked):
    headers: list[str] = []
    columns: dict[str, str] = {}  # the header that each key is read from
    ranking: Ranking | None = None
    of_the_ranking: State = "missing"
    planned: Planned | None = None
    of_the_plan: State = "missing"


class Opened(BaseModel):
    name: str
    facts: list[str]
    message: str
    report: str | None
    chart: Chart | None


def stock(inventory: str | None, budget: Budget | None) -> Stock:
    if inventory is None:
        return Stock()
    view = Stock(ranking=stored.kept(Ranking), planned=stored.kept(Planned))
    view.of_the_ranking = "outdated" if view.ranking else "unread" if Path(RANKING, FILE).exists() else "missing"
    view.of_the_plan = "outdated" if view.planned else "missing"
    try:
        view.headers, view.columns = _columns(inventory)
    except InputError as error:
        view.problems = list(error.problems)
        return view
    if view.ranking and view.ranking.stamp == stored.digest(_inputs(inventory), Path(RANKING, FILE)):
        view.of_the_ranking = "current"
        with suppress(InputError):  # planning names the fault
            if view.planned and budget and view.planned.stamp == _stamp(budget):
                view.of_the_plan = "current"
    return view


def _columns(inventory: str) -> tuple[list[str], dict[str, str]]:
    table = inventory_tables(Path(inventory), inventory_keys(load_document(MODEL)))[0]
    taken = {key: label for key, label in zip(table.keys, table.labels, strict=True) if key}
    return list(dict.fromkeys(filter(None, table.labels))), taken


def _inputs(inventory: str) -> str:
    return stored.digest(files_digest(), Path(inventory), date.today().year)


def _stamp(budget: Budget) -> str:
    return stored.digest(Path(RANKING, FILE), works.prices(), budget.model_dump())


def rank(inventory: str) -> None:
    from bayescorr.app.jobs.portfolio import portfolio

    inputs = _inputs(inventory)
    found = portfolio(inventory, RANKING, template=MODEL)
    stored.keep(
        Ranking(
            stamp=stored.digest(inputs, Path(RANKING, FILE)),
            headline=found.headline,
            warnings=list(found.warnings),
            rows=[_listed(number, each) for number, each in enumerate(found.rows)],
            year=found.year,
        )
    )


def _listed(number: int, row: Row) -> dict[str, Any]:
    """The texts that hold figures come with numbers to sort by."""
    return {
        "number": number,
        **{key: getattr(row, key) for key in ("rank", "name", "built", "size")},
        "remaining": row.remaining_text or row.message,
        "remaining_order": number,
        "life": row.own_life_text,
        "life_order": row.life_q50 if row.life_q50 is not None else (row.horizon or 0) + 1,
        "damage": row.damage_text,
        "damage_order": row.share if row.share is not None else -1,
        "status": {"ok": "with readings"}.get(row.status, row.status),
    }


def structure(number: int) -> Opened:
    """By its place in the ranking."""
    require_file(Path(RANKING, FILE))
    found = load_stock(RANKING)
    row = found.portfolio.rows[min(number, len(found.structures) - 1)]
    own = next(each for each in found.structures if (each.name, each.origin) == (row.name, row.model))
    outlook = found.outlook(own)
    facts = {"Remaining life": row.remaining_text, "Governed by": row.governed_by, "Own life": row.own_life_text}
    facts |= {f"In {found.year}": row.damage_text, "Best action": row.action_text}
    course = outlook.first_damage if outlook else None
    return Opened(
        name=row.name,
        facts=[f"{label}: {text}" for label, text in facts.items() if text],
        message=row.message,
        report=f"{RANKING}/{row.folder}/report.html" if row.folder else None,
        chart=_damage(course, row.built, found.year) if course else None,
    )


def _damage(course: Course, built: int | None, year: int) -> Chart:
    assert course.share is not None
    low, mean, high = ([round(100 * each, 2) for each in course.share[key]] for key in ("q05", "mean", "q95"))
    years = [float((built or 0) + age) for age in range(1, len(mean) + 1)]
    return Chart(
        title=capital(limit_state(course.state).damage) + in_zone(course.zone),
        x_label="Year" if built else "Age (years)",
        y_label="% of the surface",
        lines=[Line(name="Expected, with its 90 % range", x=years, y=list(mean), low=low, high=high)],
        levels={"Target": charts.allowed_share(course.target)},
        marks={"Now": year} if built else {},
    )


def plan(budget: Budget) -> None:
    from bayescorr.app.jobs.programming import programme

    stamp, has_its_own = _stamp(budget), set(TABLES) & set(load_document(MODEL))
    if not works.prices()["options"]:
        raise InputError("There is nothing to plan yet. Add a strategy with its prices under Works.")
    costs = None if has_its_own else PRICES
    found = programme(RANKING, budget=budget.amount, years=budget.years, start=budget.start, costs=costs, folder=PLAN)
    more = "The Excel file lists the rest." if found.works[_MOST_WORKS:] else ""
    stored.keep(
        Planned(
            stamp=stamp,
            summary=found.summary(),
            cautions=found.target_sentences(),
            charts=_charts(found),
            sections=[
                Section(title=found.title, rows=found.works_table(_MOST_WORKS), note=more),
                Section(title="With more or less money", rows=found.budget_table()),
                Section(title="Without readings", rows=found.coring_table(10)),
            ],
            warnings=list(found.warnings),
        )
    )


def _charts(found: Programme) -> list[Chart]:
    years, found_charts = found.damaged_area["years"], []
    for state, areas in list(found.damaged_area["states"].items())[-1:]:
        lines = [
            Line(name="With the programme", x=years, y=[round(each) for each in areas["with"]]),
            Line(name="Without it", x=years, y=[round(each) for each in areas["without"]], style="dashed"),
        ]
        title = f"Area that is {limit_state(state).damage}"
        found_charts.append(Chart(title=title, x_label="Year", y_label="m²", lines=lines))
    spent = Line(
        name="Spending", x=list(found.spending), y=[round(each) for each in found.spending.values()], style="bars"
    )
    levels = {"Budget": max(found.budget.values())}
    return [*found_charts, Chart(title="Spending", x_label="Year", lines=[spent], levels=levels)]
