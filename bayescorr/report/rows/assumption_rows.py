"""How firm the lives are: their ends under other assumptions, as tables in words."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from bayescorr._support.wording import capital, figures, filled
from bayescorr.analysis.forecast import phrases
from bayescorr.analysis.forecast.result import Forecast
from bayescorr.report.rows.forecast_rows import Rows

Record = Mapping[str, Any]
_MOST_COLUMNS = 3


def other_assumptions(result: Forecast, most: int) -> Rows:
    """For each limit state and zone that was tried: the `most` numbers that move its life furthest, and scenarios."""
    rows = [["Limit state", "Assumption", "Taken as", "If instead", "Target met until"]]
    untried = (name for name, records in (result.sensitivity or {}).items() if not records)
    rows += ([capital(name), "None could be varied", "", "", "unknown"] for name in untried)
    for (name, zone), records in _tried(result).items():
        found = [
            [capital(each["words"]), _taken_as(each), _instead(each), _ends(result, _lives_of(each))]
            for each in (*_moving(result, records)[:most], *_scenarios(records))
        ]
        unmoved = ["Any of those that were tried", "", "", _ends(result, [records[0]["service_life"]])]
        rows += [[capital(name) + phrases.in_zone(zone), *row] for row in found or [unmoved]]
    return filled(rows)


def main_assumptions(result: Forecast) -> Rows:
    """The same in a few lines, with a column for each limit state in its leading zone, and then for other zones."""
    tried = _tried(result)
    leading = [(name, zone) for name, zone in tried if zone == result.leading_zone(name)]
    columns = [
        key for key in tried if key in [*leading, *(each for each in tried if each not in leading)][:_MOST_COLUMNS]
    ]
    most = 1 if len(columns) > 1 else 2
    shown = [each for key in columns for each in _moving(result, tried[key])[:most]]
    shown += [each for key in columns for each in _scenarios(tried[key])]
    rows = [["Target met until, if", *(capital(name) + phrases.in_zone(zone) for name, zone in columns)]]
    rows.append(["All is as assumed", *(_ends(result, [tried[key][0]["service_life"]]) for key in columns)])
    for text in dict.fromkeys(map(_supposition, shown)):
        matching = [next((each for each in tried[key] if _supposition(each) == text), None) for key in columns]
        rows.append([text, *(_ends(result, _lives_of(each)) if each else "" for each in matching)])
    return rows if columns else []


def _tried(result: Forecast) -> dict[tuple[str, str | None], list[Record]]:
    found: dict[tuple[str, str | None], list[Record]] = {}
    for name, records in (result.sensitivity or {}).items():
        for record in records:
            found.setdefault((name, record["zone"]), []).append(record)
    return found


def _scenarios(records: Sequence[Record]) -> list[Record]:
    return [each for each in records if each["scenario"]]


def _moving(result: Forecast, records: Sequence[Record]) -> list[Record]:
    """Those that leave the year as it is are left out."""
    as_it_stands = _ends(result, [records[0]["service_life"]])
    return [each for each in records if not each["scenario"] and _ends(result, _lives_of(each)) != as_it_stands]


def _lives_of(record: Record) -> list[float | None]:
    return [other["service_life"] for other in record["others"]]


def _ends(result: Forecast, lives: Sequence[float | None]) -> str:
    is_dated = result.age or result.model.built
    ends = [
        "already missed" if is_dated and result.has_passed(life) else phrases.until(result.model, life)
        for life in lives
    ]
    return capital(" or ".join(dict.fromkeys(ends)))


def _taken_as(record: Record) -> str:
    if record["scenario"]:
        return record["scenario"]["taken_as"]
    return f"{figures(record['value'])} {record['unit']}".strip() + (
        " before the readings" if record["is_learnt"] else ""
    )


def _instead(record: Record) -> str:
    if record["scenario"]:
        return record["scenario"]["instead"]
    return " or ".join(figures(other["value"]) for other in record["others"])


def _supposition(record: Record) -> str:
    if record["scenario"]:
        return capital(_instead(record))
    changes = (other["value"] / record["value"] - 1 for other in record["others"]) if record["value"] > 0 else ()
    moved = " or ".join(f"{100 * abs(each):.0f} % {'more' if each > 0 else 'less'}" for each in changes)
    moved = re.sub(r"(\d+ %) less or \1 more", r"\1 less or more", moved)
    return f"{capital(record['words'])}: {moved or _instead(record)}"
