"""A stock's ranking and its programme as plain text."""

from __future__ import annotations

from typing import TYPE_CHECKING

from bayescorr.report.terminal.layout import aligned

if TYPE_CHECKING:
    from bayescorr.analysis.stock.programme import Programme
    from bayescorr.analysis.stock.ranking import Portfolio

_MOST_ROWS = 30


def portfolio_text(result: Portfolio) -> str:
    failed = [f"{row.name}: {row.message}" for row in result.rows[_MOST_ROWS:] if row.rank is None]
    ranking = _first_of(result.table(_MOST_ROWS), len(result.rows))
    parts = [result.headline, ranking, "\n".join(failed[:_MOST_ROWS]), _first_of(result.spending_table(), 0)]
    return "\n\n".join(filter(None, parts))


def programme_text(result: Programme) -> str:
    parts = [
        "\n".join([result.title, *result.summary()]),
        "\n".join(result.target_sentences()),
        _first_of(result.works_table(_MOST_ROWS), len(result.works)),
        aligned(result.spending_table()),
        aligned(result.budget_table()),
        _first_of(result.coring_table(5), len(result.core_first)),
        f"The gap to the proven optimum is {100 * result.gap:.2f} % of the expected cost.",
    ]
    return "\n\n".join(filter(None, parts))


def _first_of(rows: list[list[str]], count: int) -> str:
    more = count - len(rows) + 1
    return (aligned(rows) + (f"\nand {more:,} more" if more > 0 else "")) if rows else ""
