"""The report after its first page: what a checker needs in order to follow the result."""

from collections.abc import Iterator, Mapping

from bayescorr._support.wording import capital, chance, filled, in_a_sentence, mean_and_sd, percent
from bayescorr.analysis.decisions.result import Decision
from bayescorr.analysis.forecast import phrases
from bayescorr.analysis.forecast.result import Forecast
from bayescorr.analysis.maps.result import DamageMap
from bayescorr.analysis.methods.least_squares import fit
from bayescorr.inference.posterior.posterior import Posterior
from bayescorr.inputs.model_file.catalogue import unit_of
from bayescorr.model.words import in_words
from bayescorr.reliability.curve import Curve, governing_importance
from bayescorr.report.exports import sheets
from bayescorr.report.figures import damage, readings_as_fitted
from bayescorr.report.figures.beta import beta_figure
from bayescorr.report.figures.cores import core_figures
from bayescorr.report.figures.decision import decision_figure
from bayescorr.report.figures.plan import map_figure
from bayescorr.report.pages.document import Block, Bullets, Heading, Paragraph, Pictures, Sheet, Table
from bayescorr.report.pages.findings import Findings
from bayescorr.report.pages.prices_and_repairs import price_rows, repair_rows
from bayescorr.report.pages.record import all_readings, record
from bayescorr.report.rows import assumption_rows, forecast_rows, own_lives
from bayescorr.report.rows.members import section_rows
from bayescorr.report.rows.readings import zone_rows
from bayescorr.report.terminal.forecast_text import extent_sentences, how_it_fails

_MOST_ASSUMPTIONS = 8  # for each limit state; a workbook has them all
_MOST_DRIVERS = 4
_CORES_PER_FIGURE = 6  # a third of a page, so that no page is left half empty


def checker_pages(findings: Findings) -> Iterator[Block]:
    """Only the appendix may hold keys of the model file, flags and names of statistical tests."""
    decision, warnings = findings.decision, findings.warnings
    sections: dict[str, list[Block]] = {
        "Where the damage is": list(_map(findings.map)) if findings.map else [],
        "Reliability over time": list(_over_time(findings)),
        "Options and inspections": list(_options(decision)) if decision else [],
        "What governs the result": list(_what_governs(findings.forecast)),
        "The readings and the fitted model": list(_fit(findings)),
    }
    appendix: dict[str, list[Block]] = {
        "Warnings": [Bullets("Warnings", warnings) if warnings else Paragraph("There are none.")],
        "Repairs and prices, as given": list(_as_given(findings)),
        "What the inspection taught": list(_taught(findings)),
        "The record": list(record(findings)),
        "All readings": list(all_readings(findings)),
    }
    yield from _numbered(sections, "")
    yield Heading("Appendix for the checker", 2)
    yield from _numbered(appendix, "A")


def _numbered(sections: Mapping[str, list[Block]], prefix: str) -> Iterator[Block]:
    for number, title in enumerate((title for title, blocks in sections.items() if blocks), 1):
        yield Heading(f"{prefix}{number}. {title}", 2)
        yield from sections[title]


def _map(result: DamageMap) -> Iterator[Block]:
    yield Pictures(lambda: [map_figure(result)], "The readings, and the chance of damage in each cell.")
    yield Table("Damaged areas", result.table())
    yield from map(Paragraph, result.remarks())
    patches: list[list[str | float]] = [
        [number, each.area, str(each.outline)[:30_000]] for number, each in enumerate(result.patches, 1)
    ]
    yield Sheet("Patches", lambda: [["Patch", "Area (m²)", "Corners (m)"], *patches])


def _as_given(findings: Findings) -> Iterator[Block]:
    if repairs := repair_rows(findings.forecast.model):
        yield Table("Repairs", repairs)
    if findings.decision and (prices := price_rows(findings.decision._given)):
        yield Table("Prices", prices, numbers=["Price"])


def _over_time(findings: Findings) -> Iterator[Block]:
    result = findings.forecast
    yield Table("Service lives", forecast_rows.lives_by_zone(result), answer="After inspection")
    yield Paragraph(
        "A service life is the age at which the reliability index β falls below its target. "
        "The design basis is the calculation that a designer would make, from published values and without readings. "
        "Lives are rounded down. The change is knowledge gained by the inspection: the structure is the same.",
        "quiet",
    )
    yield Table("Heights", own_lives.height_table(result), answer="Own life")
    yield Sheet("Lives unrounded", lambda: sheets.lives(result))
    yield Sheet("Beta by year", lambda: sheets.yearly(result))
    yield Table("At the dates asked for", forecast_rows.at_dates(result), numbers=["β"], answer="Target")
    if result.asked_ages and result.model.built:
        yield Paragraph("Each is the state on that year's anniversary of the first exposure.", "quiet")
    yield Pictures(
        lambda: (beta_figure(result, findings.earlier, only=name) for name in result.latest),
        "The reliability index by the design basis, and before and after inspection. A dot ends a service life."
        + (" Readings without a date count in every inspection." if findings.earlier else ""),
    )
    if result.plans or result.model.repairs:
        yield Table("Repair plans", result.plan_table())
        yield Paragraph("A repair restarts depassivation and cracking. Steel already lost stays lost.", "quiet")
    yield Table("Places", forecast_rows.places(result), answer="Service life")
    if result.areas:
        yield Paragraph("The whole can be worse than every test area, since it includes places not sampled.", "quiet")
    yield Pictures(
        lambda: [damage.places_figure(result)], "The chance that corrosion has started, from place to place."
    )
    yield from map(Paragraph, extent_sentences(result))
    yield Pictures(
        lambda: [damage.extent_figure(result)], "The share of the surface that has reached each limit state."
    )


def _options(decision: Decision) -> Iterator[Block]:
    yield Table("Options", decision.option_table(), numbers=["works", "risk"])
    yield Paragraph("± is the standard error of the calculation, which leaves out any doubt about the prices.", "quiet")
    yield Sheet("Options unrounded", lambda: sheets.options(decision))
    yield Pictures(
        lambda: [decision_figure(decision)],
        "The damage that follows each option, what is spent on it, and how its cost changes with its date.",
    )
    yield Table("Quantities", decision.quantity_table())
    yield Table("Under other assumptions", decision.other_choice_table(), numbers=["expected cost"])
    yield Sheet("Cash flow", lambda: sheets.cash_flow(decision))
    yield Table("Inspections", decision.inspection_table(), numbers=["price", "net"])
    yield Table("Value of knowing", decision.unknown_table())


def _collapse(result: Forecast) -> Iterator[Block]:
    model, collapse = result.model, result.latest["collapse"]
    yield Pictures(
        lambda: [damage.failures_figure(result)],
        f"All collapses up to {phrases.when(model, model.horizon)}, which together have a chance of "
        f"{chance(collapse.pf_cumulative[-1])}. Those before any corrosion are not in the last panel.",
    )
    yield Table("Sections as given", model.member.as_given() if model.member else [])
    yield Table("Resistances", section_rows(model))
    if model.member and (unity := model.member.unity_checks(model.any_zone.variables)):
        ratios = in_a_sentence([f"{check.ratio:.2f} for {mode}" for mode, check in unity[1].items()])
        yield Paragraph(
            f"The unity checks of the uncorroded member are {ratios}, with {unity[0].replace('_', ' ')}.", "quiet"
        )


def _what_governs(result: Forecast) -> Iterator[Block]:
    yield from map(Paragraph, how_it_fails(result))
    if "collapse" in result.latest:
        yield from _collapse(result)
    yield from (Paragraph(found) for name, curve in result.leading.items() if (found := _drivers(name, curve)))
    yield Heading("The lives under other assumptions", 3)
    yield Table("Assumptions", assumption_rows.other_assumptions(result, _MOST_ASSUMPTIONS), answer="Target met until")
    yield Paragraph(
        "A value is a mean, unless it is a constant or a scatter. The readings stay the same, "
        "so they absorb much of a change in what they inform.",
        "quiet",
    )
    yield Sheet("Assumptions unrounded", lambda: sheets.assumptions(result))


def _drivers(name: str, curve: Curve) -> str:
    shares = {variable: share for variable, share in governing_importance(curve).items() if share > 0.01}
    ranked = sorted(shares, key=lambda variable: -shares[variable])[:_MOST_DRIVERS]
    found = in_a_sentence([f"{in_words(variable)} ({percent(shares[variable])})" for variable in ranked])
    return f"The largest shares in the scatter of {name}, with the priors as they stand, are: {found}." if found else ""


def _fit(findings: Findings) -> Iterator[Block]:
    yield Table("Zones", zone_rows(findings.forecast.model, findings.posterior.inspection))
    yield from findings.drawn or fit_pictures(findings.posterior, findings.forecast.only_zone)


def fit_pictures(whole: Posterior, zone: str | None) -> list[Pictures]:
    posterior = whole.as_sampled
    shown = posterior.in_zone(zone) if zone else posterior
    return [
        Pictures(
            lambda: core_figures(posterior, zone, per_figure=_CORES_PER_FIGURE),
            "Chloride profiles. The band is the true profile at the core; readings scatter around it by their own "
            "error. Corrosion starts where the profile passes the threshold, drawn at its median, at the depth of the "
            "cover.",
        ),
        Pictures(
            lambda: readings_as_fitted.distribution_figures(shown),
            "Readings against their distribution over the structure or zone, measurement error included.",
        ),
        Pictures(
            lambda: [readings_as_fitted.evidence_figure(posterior)],
            "Further evidence against what the fitted model would give (90 % band, or the chance of each count).",
        ),
    ]


def _taught(findings: Findings) -> Iterator[Block]:
    posterior, model = findings.posterior, findings.forecast.model
    yield Table(
        "Parameters",
        _parameters(findings),
        numbers=["Mean before", "sd before", "Mean after", "sd after", "R-hat", "ESS"],
    )
    yield Paragraph(
        "Where before and after agree, the prior still decides. R-hat should be at most 1.01, "
        "and ESS, the number of effective draws, at least 400.",
        "quiet",
    )
    practice = fit(model, posterior.inspection)
    if practice.cores:
        yield Heading("The familiar methods, for comparison", 3)
        yield Paragraph("A least-squares fit to each core, and its life by the Dutch recommendation CUR 121.", "quiet")
        yield Table("Least squares", filled(practice.table()), numbers=practice.table()[0][1:-1])
        yield from (Paragraph(remark, "quiet") for remark in practice.remarks())


def _parameters(findings: Findings) -> list[list[str]]:
    rows = [["Parameter", "Unit", "Mean before", "sd before", "Mean after", "sd after", "R-hat", "ESS"]]
    parameters = findings.diagnosis.parameters
    for name, found in parameters.items():
        moments = [*mean_and_sd(found["prior_mean"], found["prior_sd"]), *mean_and_sd(found["mean"], found["sd"])]
        mixing = [f"{found['r_hat']:.3f}", f"{min(found['ess_bulk'], found['ess_tail']):.0f}"]
        words = in_words(name, among=parameters)
        rows.append([capital(words), unit_of(findings.posterior.model, name), *moments, *mixing])
    return filled(rows)
