"""The structure's own lives in words, for the terminal and the report alike."""

from collections.abc import Iterator

from scipy.special import ndtr

from bayescorr._support.wording import capital, filled, percent
from bayescorr.analysis.forecast import phrases
from bayescorr.analysis.forecast.heights import ranking_state
from bayescorr.analysis.forecast.result import Forecast
from bayescorr.reliability.curve import Curve
from bayescorr.report.rows import cracks, forecast_rows
from bayescorr.report.rows.forecast_rows import Rows

DIFFERENCE = (
    "The own life is the age at which this structure is likely to have as much damage as the target allows, whereas "
    "the service life, when the target runs out, also counts what is unknown against it and so is usually shorter."
)
_EVENTS = {"depassivation": "corrosion has started on", "cracking": "corrosion has cracked"}


def until(name: str, curve: Curve) -> str:
    """As "until corrosion has started on 10 % of the surface"."""
    share = float(ndtr(-curve.target))
    rounded = f"{100 * share:.0f} %" if share > 0.05 else percent(share)
    return f"until {_EVENTS.get(name, f'{name} has reached')} {rounded} of the surface"


def chance_of_design_life(result: Forecast, curve: Curve) -> str:
    chance = (curve.life or {}).get("p_design_life")
    if chance is None:
        return ""
    return "under 1 %" if chance < 0.01 else "over 99 %" if chance > 0.99 else f"{100 * chance:.0f} %"


def design_life_header(result: Forecast) -> str:
    return f"Chance of {result.model.design_life or 0:g}\N{NBSP}years"


def own_life_table(result: Forecast, name: str) -> Rows:
    """Of one limit state, zone by zone. Empty if it has no own life."""
    now = capital(phrases.in_year(result.model, result.age)) if result.age else ""
    title = f"Own life, {until(name, result.latest[name])}"
    rows = [[title, design_life_header(result), now]]
    for state, zone, curve in forecast_rows.curves(result):
        if state == name and curve.life:
            where = f"{cracks.zone_label(result.model, zone)}: " if zone else ""
            share = forecast_rows.condition(result, name, zone, result.age, with_range=True) if result.age else ""
            rows.append([where + phrases.own_life(curve), chance_of_design_life(result, curve), share])
    return filled(rows)


def headline(result: Forecast) -> str:
    """The own life that ends first, and what the inspection changed. Empty if no limit state has an own life."""
    leading = {name: curve for name, curve in result.leading.items() if curve.life}
    if not leading:
        return ""
    name = min(leading, key=lambda each: _median(leading[each]))
    curve, part = leading[name], result.in_zone(leading[name].zone)
    place = [curve.zone, None if part.model.forecast_height is None else f"{part.model.forecast_height:g} m high"]
    where = ", ".join(filter(None, place))
    sentences = [f"Own life, {until(name, curve)}{(f' — {where}' if where else '')}: {phrases.own_life(curve)}."]
    if result.model.built and (median := (curve.life or {})["q50"]) is not None:
        sentences.append(f"That is around {result.model.year_at(median)}.")
    if chance := chance_of_design_life(result, curve):
        sentences.append(f"The chance of reaching the design life of {result.model.design_life:g} years is {chance}.")
    return " ".join([*sentences, *_against_the_design(part, name)])


def _median(curve: Curve) -> tuple[float, float]:
    life, beyond = curve.life or {}, len(curve.beta) + 1.0
    middle, low = life["q50"], life["q05"]
    return beyond if middle is None else middle, beyond if low is None else low


def _against_the_design(part: Forecast, name: str) -> Iterator[str]:
    if not (part.design and part.posterior):
        return
    designed, found = (_in_years(each[name]) for each in (part.design, part.posterior))
    change = phrases.extension(part.design[name], part.posterior[name])
    if part.model.height:
        change = "; ".join(filter(None, [change, "the designer's has no effect of height"]))
    yield (
        f"The service life is {found} with the readings, against {designed} by a designer's calculation"
        + (f" ({change})." if change else ".")
    )


def _in_years(curve: Curve) -> str:
    life = curve.service_life
    return f"over {len(curve.beta)} years" if life is None else f"{phrases.years(life)} years"


def height_table(result: Forecast) -> Rows:
    """From the bottom up, in each zone that varies with height."""
    state = ranking_state(result.model)
    rows = [[f"{capital(state)} by height", "Zone", "Own life", "Service life"]]
    for zone in (zone for name, zone, _ in forecast_rows.curves(result) if name == state):
        for height, curve in sorted(result.in_zone(zone).by_height.items()):
            rows.append([f"{height:g} m", zone, phrases.own_life(curve), phrases.life(curve, result.model)])
    return filled(rows)
