"""The words of inspection tables, in English, Dutch, German and French."""

import re
from functools import cache, lru_cache

from bayescorr.inputs.files.cells import folded
from bayescorr.inputs.files.unit_parser import units_in

# These often stand side by side in one report, so each must be told from the others.
MAIN_KINDS = ("chloride", "cover", "carbonation")

NUMBER_OF = r"(?: ?(?:id|no|nr|n|number|nummer|numero|name|naam|code|ref|bezeichnung))?"
_OF_THE = r"(?:(?:no|n|numero|nom) (?:de |d )?(?:la )?)?"
_MID = r"(?:mean|mid|average|middle|nominal|gem|gemiddelde|mittlere)"
_DEPTH = (
    r"(?:(?:sample|sampling|slice) )?"
    r"(?:depths?|(?:monster|boor)?diepte|(?:entnahme|proben|bohr)?tiefen?(?:stufe|lage|bereich)?|profondeurs?|prof)"
)
_FROM, _TO = r"(?:from|top|start|min|van|von|de|debut|begin)", r"(?:to|bottom|end|max|tot|bis|a|fin|eind)"
_CARBONATION = r"(?:[ck]arbonat\w*|[ck]arbonis\w*|carboniz\w*|carb|xc|x c|dk)"
_COVER = r"(?:covers?|(?:beton|wapenings)?dekking|(?:beton)?(?:uber|ueber)?deckung|enrobages?|c ?ist)"

# For each meaning, patterns from the surest to the loosest. They match a header without its unit.
_HEADERS = {
    "core": [
        rf"{_OF_THE}(?:cores?|(?:boor|bohr)?kern|carottes?){NUMBER_OF}",
        rf"{_OF_THE}(?:profile?|profiel|borehole|hole|boring|boorgat|bohrung|bohrloch|sondage|forage|entnahmestelle){NUMBER_OF}",
        rf"{_OF_THE}(?:sample|specimen|monster|proben?|echantillon|eprouvette){NUMBER_OF}",
    ],
    "area": [
        (
            r"(?:(?:test ?)?area|meet(?:vak|vlak|veld)|proefvak|(?:mess|pruf)(?:feld|flache|bereich)"
            rf"|zone(?: d essai| de mesure)?){NUMBER_OF}"
        ),
        rf"(?:scan|vak|gebied|bereich|(?:meet)?locatie|(?:test )?location|messstelle|emplacement){NUMBER_OF}",
    ],
    "zone": [rf"(?:exposure |exposition |expositie ?)?zone{NUMBER_OF}"],
    "crack_width": [
        r"crack ?widths?|width of crack|scheur(?:wijdte|breedte)|riss(?:breite|weite)",
        r"(?:ouverture|largeur) (?:de (?:la )?)?fissure",
    ],
    "cracked": [r"(?:is |on |at )?(?:a )?crack(?:ed|s)?|gescheurd|scheur|gerissen|riss|fissuree?"],
    "section": [rf"(?:(?:control )?section|snede|doorsnede|schnitt){NUMBER_OF}"],
    "bar": [r"bars?|steel|staaf|stab|barre"],
    "x": [
        r"x(?: pos\w*| coord\w*| koord\w*)?|(?:pos\w*|abscisse) x",
        r"position|positie|abscisse|chainage",
        r"distance|afstand|abstand",
    ],
    "y": [r"y(?: pos\w*| coord\w*| koord\w*)?|pos\w* y"],
    "height": [
        r"(?:height|elevation|elev|hoogte|hohe|hoehe|hauteur)(?: (?:above|over|boven|uber|ueber|au dessus) .*)?",
        r"level|niveau|peil",
    ],
    "age": [
        r"age|leeftijd|ouderdom|alter",
        (
            r"(?:structure|concrete|exposure) (?:age|time)|age (?:at|of|du|de) .*|exposure|(?:beton|bauwerks)alter"
            r"|expositie(?:tijd|duur)"
        ),
    ],
    "date": [
        r"(?:date|datum) (?:of |de |du |d |der )?(?:sampl|cor|drill|inspect|survey|prelev|carott|monstern"
        r"|bemonst|entnahme|proben)\w*"
        r"|(?:sampl|cor|drill|inspect|survey|monstern|bemonst|boor|entnahme|proben)\w* ?(?:date|datum|year"
        r"|jaar|jahr)|sampled(?: on)?",
        (
            r"date|datum|year|jaar|jahr|annee|(?:test|measurement|meet|mess|pruf) ?(?:date|datum)|date de mesure"
            r"|date (?:tested|measured|of test\w*|d essai)|date time|timestamp"
        ),
    ],
    "depth": [
        rf"{_DEPTH}(?: (?:range|interval|from to|van tot|von bis))?",
        rf"{_MID} {_DEPTH}|{_DEPTH} (?:moyenne|mid|midpoint)",
        r"slice|interval|laag|schicht|tranche|z",
    ],
    "depth_from": [rf"{_DEPTH} ?{_FROM}|{_FROM} {_DEPTH}", _FROM.replace("|min", "")],
    "depth_to": [rf"{_DEPTH} ?{_TO}|{_TO} {_DEPTH}", _TO.replace("|max", "")],
    "chloride": [r"chloride", r"(?:.* )?(?:(?:gesamt)?chlori[de]\w*|chlorures?|cl|cl gehalte?)(?: .*)?"],
    "cover": [r"cover", rf"(?:.* )?{_COVER}(?: .*)?", rf"(?:{_MID} )?{_DEPTH}|(?:rebar|bar) depth"],
    "carbonation": [rf"(?:.* )?{_CARBONATION}(?: .*)?", rf"(?:{_MID} )?{_DEPTH}"],
    "n": [
        (
            r"n|count|number|aantal|anzahl|nombre|(?:number of|no of|n|aantal|anzahl|nombre de) (?:readings"
            r"|measurements|metingen|messungen|mesures)"
        )
    ],
    "mean": [r"(?:.* )?(?:mean|average|avg|gemiddelde?|gem|mittelwert|mittel|moyenne?)(?: .*)?"],
    "sd": [
        (
            r"(?:.* )?(?:sd|std|stdev|stddev|st dev|standard deviation|standaard(?:afwijking|deviatie)"
            r"|standardabweichung|ecart type)(?: .*)?|s"
        )
    ],
    "trace": [r"trace|spoor|spur"],
    "type": [r"type?"],
}
# Columns that mention a reading without holding one.
_ABOUT = re.compile(
    r"\b(?:limit|threshold|critical|crit|kritisch\w*|grens\w*|grenz\w*|seuil|initial|free|vrij|frei\w*|libres?|water|method\w*"
    r"|unit|eenheid|einheit|unite|error|uncertainty|lod|loq|nominal|design|required|specified|soll\w*|min\w*|max\w*|rate|coefficient"
    r"|remarks?|comments?|notes?|surface|lower|upper)\b"
)
# The same in brackets. "Cover (mm, nominal 40)" and "Chloride (free + bound)" do hold readings.
_OTHER_IN_BRACKETS = {
    "chloride": re.compile(
        r"water[- ]?(?:soluble|oplosbaar)|wasserloslich|hydrosoluble"
        r"|[(\[,;] ?(?:free|vrije?|frei(?:es?)?|libres?)(?: chlor\w+)? ?[,;)\]]"
    ),
    "cover": re.compile(r"[(\[,;] ?(?:nominal|design|required|specified|soll\w*)\b(?![ :=]*\d)"),
}
_UNIT_WORDS = re.compile(
    r"\b(?:in |en )?(?:mm|cm|m|inch(?:es)?|ft|feet|years?|yrs?|y|jaar|jaren|jahren?|jahr|ans|annees|days?"
    r"|dagen|tage|jours|months?"
    r"|maanden|monate|mois|in)$"
)

_SUMMARY = re.compile(
    r"(?:(?:overall|sample|core|area|grand) )?(?:mean|average|median|mediaan|mediane|total|totaal|summe|sum"
    r"|count|aantal|anzahl|minimum|maximum"
    r"|gemiddelde?|mittelwerte?|mittel|durchschnitt|moyenne|standard ?(?:deviation|abweichung)|standaard\w+"
    r"|ecart.type)(?:[ :.(].*)?"
    r"|.+ (?:mean|average|gemiddelde|mittelwert|moyenne)|range|[ø⌀]"
    r"|overall|all|alle|(?:all|alle) (?:areas|cores|\w*vakken|\w*felder|kerne?n?)|(?:ins)?gesamt|ensemble"
    r"|(?:limit|threshold|required|nominal|specified|grenswaarde|grenzwert|soll\w*|seuil)(?: \D*)?"
    r"|\d+ ?%.{0,3}(?:fra[ck]til|quantil|percentil).*"
    r"|(?:avg|min|max|sd|std|st\.? ?dev|std\.? ?dev|gem|mw|moy|cov)\.?:?(?: \D.*)?"
)
NOT_DETECTED = re.compile(
    r"n[./]? ?[dn]\.?|bdl|bql|<? ?(?:lod|loq|dl|ld|lq|bg|nwg)|trace|not detected|niet aangetoond"
    r"|nicht nachweisbar|non detecte"
)


@lru_cache(maxsize=4096)
def header_words(header: str) -> str:
    """A header's words, without its unit."""
    text = folded(re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", header[:200]))
    words = " ".join(re.findall(r"[a-z0-9]+", re.split(r"[(\[%]", text)[0] or text))
    return _UNIT_WORDS.sub("", words).strip() or words


def without_its_unit(header: str) -> str:
    """The words of a header that may end in any unit, as "Corrosion rate in µm/year" does."""
    text = folded(re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z]{2})", " ", header[:200])).replace("_", " ")
    unit = next(units_in(text), "")
    return header_words(re.sub(rf"(?:,| in| en)? {re.escape(unit)}$", "", text))


def names_a_summary(text: str) -> bool:
    return _SUMMARY.fullmatch(folded(text)) is not None


def names_kind(text: str, kind: str) -> bool:
    return rank(text, kind) is not None and rank(text, "depth") is None


def names_a_variant(text: str, kind: str) -> bool:
    """Such as water-soluble chloride, which is not taken for the readings."""
    return _has_another_in_brackets(text, kind) and names_kind(header_words(text), kind)


def _has_another_in_brackets(header: str, meaning: str) -> bool:
    return meaning in _OTHER_IN_BRACKETS and _OTHER_IN_BRACKETS[meaning].search(folded(header[:200])) is not None


@cache
def _compiled(meaning: str) -> list[re.Pattern[str]]:
    """On first use, since a forecast reads no table."""
    return [re.compile(pattern) for pattern in _HEADERS[meaning]]


def rank(header: str, meaning: str) -> int | None:
    """How surely `header` has this meaning, from 0 for the surest; None if it has not."""
    words = header_words(header)
    if meaning in MAIN_KINDS and _ABOUT.search(words):
        return None
    if _has_another_in_brackets(header, meaning):
        return None
    return next((index for index, pattern in enumerate(_compiled(meaning)) if pattern.fullmatch(words)), None)
