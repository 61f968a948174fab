"""A report's content, in no particular format. The modules in `formats` write it."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Literal

if TYPE_CHECKING:
    from matplotlib.figure import Figure

LINE = 112  # characters of a table that fit across an A4 page
TOO_HIGH = ": TOO HIGH"
_GAP = 2  # characters between columns
_UNPRINTABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")

Tone = Literal["plain", "quiet", "warning"]


@dataclass(frozen=True)
class Heading:
    text: str
    level: int  # 1 is the title


@dataclass(frozen=True)
class Paragraph:
    text: str
    tone: Tone = "plain"


@dataclass(frozen=True)
class Bullets:
    name: str  # of its sheet in a workbook
    items: Sequence[str]


@dataclass(frozen=True)
class Table:
    name: str  # of its sheet in a workbook; empty if a `Sheet` takes its place there
    rows: Sequence[Sequence[str]]  # under a header; or none, to leave it out
    numbers: Sequence[str] = ()  # the headers of the columns that hold numbers and never a user's text
    answer: str = ""  # the header of the column that stands out, and never wraps

    def widths(self) -> list[tuple[int, bool]]:
        """Each column's width in characters, and whether its cells must wrap. The widest give way first."""
        needed = [_needed(header, cells) for header, *cells in zip(*self.rows, strict=True)]
        is_fixed = [header == self.answer for header in self.rows[0]]

        def capped(cap: int) -> list[int]:
            return [width if fixed else min(width, cap) for width, fixed in zip(needed, is_fixed, strict=True)]

        fitting = (cap for cap in range(LINE, 8, -1) if sum(capped(cap)) + _GAP * len(needed) <= LINE)
        return [(width + _GAP, width < whole) for width, whole in zip(capped(next(fitting, 8)), needed, strict=True)]


def _needed(header: str, cells: Sequence[str]) -> int:
    """A header may wrap between its words."""
    return max(map(len, [*header.split(), *cells]))


@dataclass(frozen=True)
class Sheet:
    """Unrounded numbers, which only a workbook has room for."""

    name: str
    rows: Callable[[], Iterable[Sequence[str | float | None]]]  # under a header


@dataclass(frozen=True)
class Pictures:
    """They are drawn once, and only if a format shows them."""

    draw: Callable[[], Iterable["Figure | None"]]
    caption: str

    @cached_property
    def images(self) -> list[bytes]:
        from bayescorr.report.figures.drawing import png, styled  # Matplotlib is slow to import

        with styled():
            return [png(figure) for figure in self.draw() if figure is not None]

    def draw_now(self) -> list[bytes]:
        return self.images


@dataclass(frozen=True)
class Signatures:
    names: Sequence[tuple[str, str]]  # each role, with whoever fills it


@dataclass(frozen=True)
class PageBreak:
    pass


Block = Heading | Paragraph | Bullets | Table | Sheet | Pictures | Signatures | PageBreak


@dataclass(frozen=True)
class Document:
    title: str
    author: str
    owners_part: Sequence[Block]
    checkers_part: Sequence[Block]
    facts: Mapping[str, str] = field(default_factory=dict)  # for the placeholders of a template
    word_template: bytes | None = None

    @property
    def blocks(self) -> list[Block]:
        both = (*self.owners_part, *self.checkers_part)
        return [block for block in both if not isinstance(block, Table) or block.rows]


def printable(text: str) -> str:
    """Users' text may hold control characters, which XML cannot."""
    return _UNPRINTABLE.sub(" ", text.replace("\r\n", "\n"))


def is_alarming(cell: str) -> bool:
    """Bad news is written in capitals, so that it also shows without colour."""
    return cell.startswith(("NOT met", "NEVER met", "FAILED", "MISSED")) or cell.endswith(TOO_HIGH)
