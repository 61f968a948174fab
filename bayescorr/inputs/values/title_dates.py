"""The date of an inspection, where it stands only in a table's title or notes."""

import re
from contextlib import suppress
from datetime import date, timedelta

from bayescorr.inputs.files.cells import folded, text_of
from bayescorr.inputs.files.dates import possible_dates
from bayescorr.inputs.files.numbers import is_number
from bayescorr.inputs.layout.layout import Layout

_OF_THE_VISIT = r"(?:sampl|cor(?:ed|ing)|drill|inspec|survey|measur|prelev|monstern|bemonst|entnahme|gemeten)\w*"
_DATE = re.compile(
    r"(?<![\w./-])(?:\d{4}-\d\d-\d\d|\d{1,2}([-/.])\d{1,2}\1\d{4}|(?:\d{1,2}\.? )?[a-z]{3,9}\.? (?:\d{1,2}, )?\d{4})"
    r"(?![\w/-])"
)
_YEAR = re.compile(rf"{_OF_THE_VISIT}(?: in|:)? ((?:19|20)\d\d)(?![\w/-])")
_OF_SOMETHING_ELSE = re.compile(
    r"(?:r[ae]p+ort|bericht|print|issue|rev|version|buil|constr|cast|open|bouw|\bbau|erbaut|repair|receiv|analy|calibr"
    r"|order|export|valid|coat|widen|instand|herstel|betona|stort)[^,;]*$"
)
_ANOTHER_VISIT = re.compile(
    r"\b(?:next|due|plan|previous|last|earlier|vorig|volgend|nachst|letzt|prochain|preced)[^,;]*$"
)


def title_dates(layout: Layout, built: date) -> dict[date, str]:
    """Each with its text. Of a date that can be read two ways the earlier is taken, which is the safer."""
    notes = (row for row in layout.grid.rows[layout.first_row :] if not any(map(is_number, row)))
    lines = (*layout.titles, *(" ".join(map(text_of, row))[:500] for row in notes))
    return {day: text for line in lines for day, text in dates_in(line, built).items()}


def dates_in(title: str, built: date) -> dict[date, str]:
    """Those that may be of an inspection."""
    line, found = folded(title), {}
    for match in (*_DATE.finditer(line), *_YEAR.finditer(line)):
        text = match[1] if match.re is _YEAR else match[0]
        if _is_of_the_visit(line[: match.start(1 if match.re is _YEAR else 0)], text):
            with suppress(ValueError):  # "pier 2024" is no month
                found[min(possible_dates(text, built).values())] = text
    return {day: text for day, text in found.items() if built + timedelta(365) < day <= date.today()}


def _is_of_the_visit(before: str, text: str) -> bool:
    """A month or a year alone needs a word such as "sampled"; a full date only lacks any other explanation."""
    *earlier, since_the_word = re.split(_OF_THE_VISIT, before)
    if _ANOTHER_VISIT.search(before) or _OF_SOMETHING_ELSE.search(since_the_word):
        return False
    return bool(earlier) or len(re.findall(r"\d+", text)) > 1
