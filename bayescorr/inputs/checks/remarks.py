"""Words in a title, a note, a flag or a remark that may change what a value means. They are quoted in a warning."""

import re
from collections.abc import Iterable, Iterator

from bayescorr._support.wording import listed
from bayescorr.inputs.files.cells import folded

_NO_NUMBER = r"(?![ :=]*(?:of |van |von )?[<>]?\d)"  # "nominal cover 40 mm" only states a fact
_OF_ANY = (
    r"reject|invalid|\bvoid\b(?! (?:at|in|near|behind))|discard|unreliab|suspect|doubtful|question|outlier|faulty"
    r"|contaminat|supersed|withdrawn|cancell|\bignore|disregard|exclude|\bdummy|estimat|guess|interpolat|extrapolat"
    r"|uncalibrated|out of (?:range|calibration)|over ?range|at least|at most|(?:more|greater|less) than"
    r"|(?:above|below|under) (?:the )?(?:detect|report|quantif|limit|range|lo[dq])|multipl(?:y|ied)|divided? by"
    r"|afgekeurd|ongeldig|onbetrouwbaar|geschat|vervallen|ungultig|verworfen|geschatzt|fehlerhaft|unsicher"
    r"|rejete|douteu|\bestime"
)
_DENIED = (
    r"(?:not?|don't|never) (?:be )?(?:used?|valid|reliable|representative|calibrated|corrected|measured)"
    r"|no (?:re)?bar|niet gebruiken|nicht verwenden|ne pas utiliser"
)
_IN_OTHER_CONCRETE = r"(?:in|on|through) (?:an? |the )?(?:old )?(?:repair|patch)|repair (?:mortar|patch|material)"
_ON_TOP = r"(?:includ\w*|incl\.?|inkl\w*\.?|through|from top of) (?:[\w.]+ ){0,3}?"
_LAYERS = (
    rf"{_ON_TOP}(?:asphalt|overlay|screed|plaster|render|coating|surfacing|tiles?|putz|belag|slijtlaag|estrich"
    r"|asfalt|dekvloer|chape|enduit|enrobe)"
)
_OF_A_KIND = {
    "chloride": (
        r"water[- ]?(?:soluble|extract|oplosba)|wasserlos|hydrosol|soluble dans l.eau|\bc ?1218|\bfree (?:chlor|cl\b)"
        r"|vrije? chlor|freie[rs]? chlor|chlorures? libres?|\bbound chlor|pore (?:solution|water)|\bnacl|\bcacl"
        r"|sodium chloride|calcium chloride|subtract|deduct|\bnet (?:of|chlor|value)|above (?:the )?background"
        rf"|corrected for (?:the )?(?:background|initial)|{_IN_OTHER_CONCRETE}|{_LAYERS}"
    ),
    "cover": (
        rf"(?:nominal|design|specified|required) (?:covers?|values?)\b{_NO_NUMBER}|from (?:the )?drawings?"
        r"|(?:cent(?:re|er)|axis) of (?:the )?(?:re)?bars?|bar cent(?:re|er)|to (?:the )?(?:main|inner|second) "
        r"|sollwert|laut plan|volgens tekening|(?:second|inner|2nd) (?:layer|mat)|tweede laag|zweite lage|2\.? ?lage"
        rf"|maximum covers?\b{_NO_NUMBER}|{_LAYERS}"
    ),
    "carbonation": rf"accelerated|versneld|beschleunigt|minimum (?:\w+ )?depths?|{_IN_OTHER_CONCRETE}|{_LAYERS}",
    "measurement": rf"\bcubes?\b|kubus|wurfel|(?:characteristic|design) (?:values?|strengths?)\b{_NO_NUMBER}|logarithm",
    "half-cell": r"(?:signs?|minus|polarity) (?:\w+ )?(?:omitted|left out|reversed)|absolute val|revers\w+ polar",
    "section-loss": rf"{_ON_TOP}(?:ribs?|rust)|\bradi(?:us|i)\b|(?:original|nominal) diameters?\b{_NO_NUMBER}",
    "visual": r"inaccessible|hidden|covered|obscured",
    "sections": r"\buls\b|factored|design (?:values?|forces?|loads?)|characteristic|rekenwaard|bemessungsw|unbonded",
    "climate": r"anomal|relative to|change (?:from|since)|increase (?:from|since)|\bco2.?e(?:q\w*)?\b",
}
_DENIAL = re.compile(r"\b(?:no|not|non|none|without|geen|niet|zonder|kein\w*|nicht|ohne|sans|pas)\b|\bunfactored")
_OF_FLAGS = re.compile(r"\bq\b|qualif|flag|vlag")
_HARMLESS_FLAG = re.compile(r"|-+|=|ok|a|0|no?|none|good|valid|pass\w*|accept\w*")


def changes_the_meaning(text: str, kind: str) -> bool:
    words = re.compile(f"{_OF_ANY}|{_OF_A_KIND.get(kind, _OF_ANY)}")
    clauses = re.split(r"[,;()]|(?<!\bin[ck]l)\. | but ", folded(text[:500]))
    return any(re.search(_DENIED, each) or (words.search(each) and not _DENIAL.search(each)) for each in clauses)


def is_a_flag(header: str, text: str) -> bool:
    """A laboratory's code, such as J for an estimate."""
    return bool(_OF_FLAGS.search(folded(header))) and not _HARMLESS_FLAG.fullmatch(folded(text))


def quoted(remarks: Iterable[tuple[int | None, str]]) -> Iterator[str]:
    """One warning for all these remarks, each with the index of its row if it has one."""
    rows: dict[str, int | None] = {}
    for row, text in remarks:
        rows.setdefault(text[:120], row)
    if texts := [f'"{text}"' + ("" if row is None else f" (row {row + 1})") for text, row in rows.items()]:
        yield (
            f"{listed(texts, 6)} may change what the values mean, but they are used as they stand. "
            "Correct them or leave them out if that is wrong."
        )
