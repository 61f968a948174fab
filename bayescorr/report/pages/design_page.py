"""The short report of `design`."""

from scipy.special import ndtr

from bayescorr._support.wording import capital, percent
from bayescorr.analysis.methods.design_result import DEVIATION, Design
from bayescorr.model.words import in_words
from bayescorr.reliability.limit_states.depassivation import Depassivation
from bayescorr.report.figures.beta import design_figure
from bayescorr.report.pages.document import Block, Bullets, Document, Heading, Paragraph, Pictures, Signatures, Table
from bayescorr.report.terminal.text import chart_rows

_LIMITS = (
    f"c_nom is the smallest mean cover, rounded up to 5 mm, and c_min is {DEVIATION:g} mm less. This covers durability "
    "alone, in uncracked concrete. The covers that your code asks for bond, fire and the exposure class still apply."
)


def design_document(result: Design) -> Document:
    allowed = percent(float(ndtr(-result.target)))
    target = (
        f"Corrosion may have started on {allowed} of the surface after {result.life:g} years (β = {result.target:g})."
    )
    blocks: list[Block] = [
        Heading(f"Cover design: {result.name}", 1),
        Heading(result.verdict, 3),
        Paragraph(target),
        Table("Covers", result.table(), answer="c_nom"),
        Paragraph(_LIMITS, "quiet"),
        *([Bullets("Warnings", result.warnings)] if result.warnings else []),
        Pictures(lambda: [design_figure(result)], ""),
        Table("Other covers", chart_rows(result)),
        Signatures([("Prepared by", ""), ("Checked by", "")]),
    ]
    priors: list[Block] = [
        Heading("Appendix for the checker: the values that were used", 2),
        Table("Priors", _priors(result)),
    ]
    return Document(f"Cover design: {result.name}", "", blocks, priors)


def _priors(result: Design) -> list[list[str]]:
    assert result._model is not None
    rows = [["Variable", "Value or distribution", "Source"]]
    for name in Depassivation().variables(result._model):
        each = result._model.variables[name]
        prior = f"{each}; its mean is what was sought" if name == "cover" else str(each)
        rows.append(
            [capital(in_words(name)) + (f" ({each.unit})" if each.unit else ""), prior, each.source or "None given"]
        )
    return rows
