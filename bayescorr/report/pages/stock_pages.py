"""The owner's page of a programme, and the sheets of a stock's workbook."""

from collections.abc import Iterator, Sequence
from typing import Any

from bayescorr._support.version import __version__
from bayescorr._support.wording import capital, ranges
from bayescorr.analysis.stock.programme import Programme
from bayescorr.analysis.stock.ranking import Portfolio
from bayescorr.reliability.limit_states.registry import limit_state
from bayescorr.report.figures.stock import places_figure, programme_figure
from bayescorr.report.pages.document import Block, Bullets, Document, Heading, Paragraph, Pictures, Sheet, Table

WITHOUT_READINGS = (
    "A structure without readings is forecast from what is usual for its kind, so its range is wide. "
    "A place high in the ranking is then a reason to inspect it, and no finding of damage."
)
_ON_THE_PAGE = 8  # rows of a table
_RANKING = {
    "rank": "Rank",
    "name": "Structure",
    "id": "Id",
    "status": "Status",
    "built": "Built",
    "size": "Size (m²)",
    "remaining_life": "Remaining service life (years)",
    "at_least": "Or more",
    "limit_state": "Governed by",
    "zone": "In zone",
    "life_state": "Own life, until",
    "life_q05": "Own life, low (years)",
    "life_q50": "Own life, middle (years)",
    "life_q95": "Own life, high (years)",
    "share": "Share that has reached it",
    "share_q05": "Share, low",
    "share_q95": "Share, high",
    "message": "Warnings",
}


def portfolio_document(stock: Portfolio) -> Document:
    title = "Structures by remaining life"
    page: list[Block] = [Heading(title, 1), Paragraph(stock.headline), Paragraph(WITHOUT_READINGS, "quiet")]
    page += [Paragraph(text, "warning") for text in stock.warnings]
    return Document(title, "", page, [_ranking(stock)])


def programme_document(result: Programme) -> Document:
    return Document(result.title, "", list(_owners_page(result)), list(_sheets(result)))


def _owners_page(result: Programme) -> Iterator[Block]:
    yield Heading(result.title, 1)
    yield Paragraph(" ".join([result.portfolio.headline, *result.summary()]))
    yield from (Paragraph(text, "warning") for text in result.target_sentences())
    yield Pictures(lambda: [programme_figure(result)], "")
    yield from _shortened("The first works and inspections", result.works_table(_ON_THE_PAGE), len(result.works))
    yield Heading("With another budget", 3)
    yield Table("", result.budget_table())
    yield from _shortened("Structures without readings", result.coring_table(3), len(result.core_first))
    chosen = {each.name for each in result.works}
    yield Pictures(lambda: [places_figure(result.portfolio, chosen, 1.9)], "")
    yield from (Paragraph(text, "warning") for text in result.warnings[:3])
    more = f"It also lists {len(result.warnings) - 3} more warnings. " if result.warnings[3:] else ""
    yield Paragraph(
        "Spending is what is expected. After an inspection, it includes a reserve for the works that the findings may "
        "call for. Savings count works and damage up to each structure's horizon, discounted. No plan is better by "
        f"more than {max(100 * result.gap, 0.01):.2g} % of that cost. The workbook has the ranking and every figure. "
        f"{more}Written by bayescorr {__version__}.",
        "quiet",
    )


def _shortened(title: str, rows: list[list[str]], count: int) -> Iterator[Block]:
    if rows:
        yield Heading(title + (f" ({len(rows) - 1} of {count:,})" if count >= len(rows) else ""), 3)
        yield Table("", rows)


def _sheets(result: Programme) -> Iterator[Block]:
    years = list(result.budget)
    works: list[Sequence[Any]] = [
        [
            "Year",
            "Structure",
            "What",
            "Kind",
            "Expected saving",
            "For a target",
            "Committed",
            *(f"Paid in {year}" for year in years),
        ]
    ]
    for each in result.works:
        paid = {each.year: each.cost, **each.later_costs}
        saving = each.saving and round(each.saving)
        works.append(
            [
                each.year,
                each.name,
                each.option,
                each.kind,
                saving,
                each.for_a_target,
                each.committed,
                *map(paid.get, years),
            ]
        )
    yield Sheet("Works by year", lambda: works)
    needed = result.budget_needed or {}
    spending = [[year, result.budget[year], result.spending[year], needed.get(year)] for year in years]
    yield Sheet("Spending", lambda: [["Year", "Budget", "Spending", "Needed for the targets"], *spending])
    areas = {"End of year": result.damaged_area["years"]}
    for state, both in result.damaged_area["states"].items():
        areas |= {
            f"{capital(limit_state(state).damage)} {key} the programme (m²)": both[key] for key in ("without", "with")
        }
    yield Sheet("Damaged area", lambda: [list(areas), *zip(*areas.values(), strict=True)])
    yield _ranking(result.portfolio)
    below: list[list[Any]] = [
        [each.name, ranges(each.years), each.money_would_help, each.has_readings] for each in result.below_target
    ]
    if below:
        yield Sheet("Below target", lambda: [["Structure", "Unsafe in", "Money would help", "Has readings"], *below])
    coring: list[list[Any]] = [
        [each.name, each.inspection, round(each.value), each.cost, each.year, each.is_below_target]
        for each in result.core_first
    ]
    if coring:
        yield Sheet(
            "Core first",
            lambda: [["Structure", "Inspection", "Worth", "Price", "Planned in", "Not shown to be safe"], *coring],
        )
    if result.warnings:
        yield Bullets("Warnings", result.warnings)


def _ranking(stock: Portfolio) -> Sheet:
    """A life beyond the horizon says so, since an empty cell would pass for a missing one."""

    def cell(row: Any, key: str) -> Any:
        value = getattr(row, key)
        if value is None and key.startswith("life_q") and row.life_state:
            return f"over {row.horizon}"
        return round(value, 3 if key.startswith("share") else 1) if isinstance(value, float) else value

    headers = [f"{header} in {stock.year}" if key == "share" else header for key, header in _RANKING.items()]
    return Sheet("Ranking", lambda: [headers, *([cell(row, key) for key in _RANKING] for row in stock.rows)])
