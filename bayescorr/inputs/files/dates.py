"""Dates as people type them. Faults raise `ValueError` with the rest of a sentence."""

import re
from datetime import date, timedelta

from bayescorr.inputs.files.cells import Cell, folded, text_of
from bayescorr.physics.units import DAYS_PER_YEAR

_MONTHS = (
    "jan(?:uary|uari|uar|vier|v|ner)?",
    "feb(?:ruary|ruari|ruar|r)?|fevr?(?:ier)?",
    "mar(?:ch|z|s)?|maart|mrt|mrz|maerz",
    "apr(?:il)?|avr(?:il)?",
    "may|mei|mai",
    "jun[ei]?|juin",
    "jul[yi]?|juil(?:let)?",
    "aug(?:ust|ustus)?|aout",
    "sept?(?:ember|embre)?",
    "o[ck]t(?:ober|obre)?",
    "nov(?:ember|embre)?",
    "de[cz](?:ember|embre)?",
)
_MONTH = re.compile(rf"(?<![a-z])(?:{'|'.join(f'({names})' for names in _MONTHS)})(?![a-z])")
_NOISE = re.compile(
    r"[t ]\d{1,2}:\d\d.*$|^(?:mon|tues?|wed(?:nes)?|thu(?:rs)?|fri|sat(?:ur)?|sun)(?:day)?\b|(?<=\d)(?:st|nd"
    r"|rd|th|er)\b"
)
_SERIAL_ZERO = date(1899, 12, 30)
_NO_DATE = "is not a date. Write it as 2024-03-14, or as a year."


def looks_like_date(cell: Cell) -> bool:
    """Whether a spreadsheet made this, where a depth such as 5-10 was typed."""
    text = folded(text_of(cell))
    return isinstance(cell, date) or bool(
        (_MONTH.search(text) and re.search(r"\d", text))
        or re.fullmatch(r"\d{1,4}([-/.])\d{1,2}\1\d{2,4}(?: .*)?|[1-5]\d{4}(?:[.,]0*)?", text)
    )


def possible_dates(cell: Cell, built: date) -> dict[str, date]:
    """The date under each order ("dmy", "mdy", "ymd") that gives one. A year alone means 1 January."""
    if isinstance(cell, date):
        return _whatever_the_order(cell)
    text = _NOISE.sub("", folded(text_of(cell)[:60])).strip(" ,'")
    if re.fullmatch(r"[0-9]{4}(?:[.,][0-9]+)?|[0-9]{5}(?:[.,][0-9]+)?", text):
        number = float(text.replace(",", "."))
        if 1800 <= number < 2500:
            return _whatever_the_order(date(int(number), 1, 1) + timedelta(number % 1 * DAYS_PER_YEAR))
        if 10_000 <= number < 80_000:  # a spreadsheet's day number
            return _whatever_the_order(_SERIAL_ZERO + timedelta(int(number)))
    if compact := re.fullmatch(r"((?:19|20)[0-9]{2})([0-9]{2})([0-9]{2})", text):
        text = "-".join(compact.groups())
    month = _MONTH.search(text)
    rest = _MONTH.sub(" ", text, count=1)
    parts = re.findall("[0-9]+", rest)
    if re.search(r"[^0-9 ,./-]", rest) or len(parts) + bool(month) not in (2, 3):
        raise ValueError(_NO_DATE)
    year_first = len(parts[0]) == 4
    year, *others = parts if year_first else [parts[-1], *parts[:-1]]
    if len(year) not in ((4,) if len(parts) + bool(month) == 2 else (2, 4)):
        raise ValueError(_NO_DATE)
    if month or len(others) == 1:
        sure = (str(month.lastindex), *others, "1") if month else (others[0], "1")
        orders = dict.fromkeys(("dmy", "mdy", "ymd"), (year, sure[0], sure[1]))
    elif year_first:
        orders = dict.fromkeys(("dmy", "mdy", "ymd"), (year, others[0], others[1]))
    else:
        orders = {"dmy": (year, others[1], others[0]), "mdy": (year, others[0], others[1])}
        orders |= {"ymd": (parts[0], parts[1], parts[2])} if len(year) == 2 else {}
    if not (found := {order: day for order, numbers in orders.items() if (day := _date(*numbers, built))}):
        raise ValueError(_NO_DATE)
    return found


def _whatever_the_order(day: date) -> dict[str, date]:
    return dict.fromkeys(("dmy", "mdy", "ymd"), day)


def _date(year: str, month: str, day: str, built: date) -> date | None:
    number = int(year)
    if len(year) <= 2:
        number += 2000 if 2000 + number <= max(date.today().year, built.year) else 1900
    try:
        return date(number, int(month), int(day))
    except (ValueError, OverflowError):
        return None
