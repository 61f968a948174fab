"""What a sheet shows beyond its cells' values, which are all that the workbook reader gives."""

import re
from dataclasses import dataclass, field
from functools import lru_cache
from operator import eq, ge, gt, le, lt, ne

from bayescorr.inputs.files.unit_parser import is_unit

Position = tuple[int, int]  # row and column, from 0
Merge = tuple[Position, Position]  # its first and last cell

_SUPERSCRIPTS = str.maketrans("0123456789-", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻")
_LITERAL = re.compile(r'"([^"]*)"|\\(.)')
_NOT_SHOWN = re.compile(r'("[^"]*"|\\.)|[_*].|\[[^\]]*\]')  # its group is a literal, which is shown
_SECTION = re.compile(r'(?:^|;)((?:"[^"]*"|\\.|[^;])*)')
_CONDITION = re.compile(r"\[([<>]=?|=|<>) ?(-?\d+(?:\.\d+)?)\]")
_COMPARISONS = {"<": lt, "<=": le, ">": gt, ">=": ge, "=": eq, "<>": ne}
_AS_STRICT = str.maketrans("≤≥", "<>")
_OF_CHLORIDE = re.compile(r"(?i)% ?(?:of |by )?(?:binder|cem\w*|concrete|sample)|mg/kg|lbs?/yd[3³]")


@dataclass
class Appearance:
    texts: dict[Position, str] = field(default_factory=dict)  # that take the place of a value
    formats: dict[Position, str] = field(default_factory=dict)  # of numbers, as Excel writes them
    struck: set[Position] = field(default_factory=set)
    marks: dict[Position, str] = field(default_factory=dict)  # other text that a format shows beside a number
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    merges: list[Merge] = field(default_factory=list)  # that the workbook reader does not give
    from_1904: bool = False  # its day numbers


@dataclass(frozen=True)
class NumberFormat:
    bound: str
    percentage: bool
    unit: str
    decimals: int
    fixed: float | None = None  # what it shows in place of the value
    mark: str = ""  # text behind the number that is no unit

    def shown(self, value: float) -> str | None:
        """Where the format changes what the value says: 0.021 as 2.1%, 0.01 as <0.01, 2.5 as 2.5 cm. Never rounded."""
        if self.fixed is not None:  # 0.004 that is shown as <0.01 is known all the same
            return f"{self.bound}{value:.12g}" if value == self.fixed else None
        if self.percentage:
            return f"{self.bound}{value * 100:.12g}%"
        return f"{self.bound}{value:.12g} {self.unit}".strip() if self.bound or self.unit else None

    def label(self, value: float) -> str | None:
        """Area 1.10 is not area 1.1."""
        padded = f"{value:.{self.decimals}f}"
        return padded if value % 1 and self.decimals and padded.endswith("0") and float(padded) == value else None


def number_format(code: str, value: float) -> NumberFormat:
    """Of the section that shows this value. In `[>=80]">"0;0`, the first is for a meter's largest reading."""
    sections = _sections(code)
    conditional = [each for each in sections if each[0]]
    for comparison, limit, shown in conditional:
        if _COMPARISONS[comparison](value, limit):
            return shown
    return sections[min(len(conditional), len(sections) - 1)][2] if len(sections) > len(conditional) else _PLAIN


@lru_cache(maxsize=256)
def _sections(code: str) -> list[tuple[str, float, NumberFormat]]:
    found = ((_CONDITION.search(section), section) for section in _SECTION.findall(code))
    return [(each[1] if each else "", float(each[2]) if each else 0.0, _parsed(section)) for each, section in found]


def _parsed(section: str) -> NumberFormat:
    positive = _NOT_SHOWN.sub(lambda found: found[1] or "", section)
    bound = re.match(r"""["\\]?([<>≤≥]?)""", positive)
    digits = _LITERAL.sub("", positive)
    sign = bound[1].translate(_AS_STRICT) if bound else ""
    if not re.search("[0#?]|General", digits):
        limit = re.search(r"\d+(?:[.,]\d+)?", positive) if sign else None
        return NumberFormat(sign if limit else "", False, "", 0, float(limit[0].replace(",", ".")) if limit else None)
    masked = _LITERAL.sub(lambda found: " " * len(found[0]), positive)  # a 0 in quotes stands for no digit
    after = positive[max((found.end() for found in re.finditer("[0#?]|General", masked)), default=0) :]
    unit = _LITERAL.sub(lambda found: found[1] or found[2] or "", after).strip()
    decimals = re.search(r"\.(0+)", digits)
    is_a_unit = is_unit(unit) or bool(_OF_CHLORIDE.fullmatch(unit))
    return NumberFormat(
        bound=sign,
        percentage="%" in digits,  # a quoted % is only a label
        unit=unit if is_a_unit and unit != "%" else "",
        mark="" if is_a_unit else unit.strip("%,.) "),
        decimals=len(decimals[1]) if decimals else 0,
    )


_PLAIN = _parsed("General")


def raised(text: str) -> str:
    return text.translate(_SUPERSCRIPTS)
