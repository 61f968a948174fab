"""A cell, and its text."""

import re
import unicodedata
from datetime import date
from functools import lru_cache

Cell = str | float | date
MISSING = re.compile(
    r"|-+|/|\?|\.|x|#?n[./]? ?a\.?|n\.? ?b\.?|n\.?v\.?t\.?|k\.? ?a\.?|n\.?m\.?|nan|null|none|missing|lost"
    r"|ontbreekt|fehlt|manquant"
    r"|not (?:determined|measured|tested|available)|niet (?:bepaald|gemeten)|nicht (?:bestimmt|gemessen)"
    r"|non (?:determine|mesure)|i[/.]s\.?|n/[str]|insufficient(?: sample)?|no (?:sample|result|reading)|sample lost"
)
UNCALCULATED = "#UNCALCULATED!"
_ERROR = re.compile(r"#[A-Z][A-Z/0.]+[!?]|Err:\d+")
_RAISED = "[⁰¹²³⁴-⁹]"


def text_of(cell: Cell) -> str:
    """A cell as it was typed: a workbook's 12.0 is 12."""
    return f"{cell:.12g}" if isinstance(cell, float) else " ".join(str(cell).split())


@lru_cache(maxsize=4096)
def folded(text: str) -> str:
    """Without case, accents or typographic variants."""
    text = re.sub("([¼-¾⅛-⅞])", r" \1", text.replace("″", '"').replace("”", '"'))
    text = re.sub(rf"(?<=[0-9])(?={_RAISED})|(?<={_RAISED})(?=[0-9])", "^", text)  # 8¹ is not 81
    text = unicodedata.normalize("NFKD", text.casefold())
    text = "".join(letter for letter in text if unicodedata.category(letter) not in ("Mn", "Cf"))
    text = re.sub("[\u2010-\u2015\u2212]", "-", text).replace("\u2044", "/").replace("’", "'")
    return " ".join(text.replace("≤", "<").replace("≥", ">").split())


def is_blank(cell: Cell) -> bool:
    return isinstance(cell, str) and MISSING.fullmatch(folded(cell[:40])) is not None


def is_error(cell: Cell) -> bool:
    """Such as #REF!, in any language."""
    return isinstance(cell, str) and _ERROR.fullmatch(cell) is not None
