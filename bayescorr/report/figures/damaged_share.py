"""The limit state that ends first, as a share or a chance by calendar year, for a reader who does not know β."""

from itertools import cycle

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy.special import ndtr

from bayescorr._support.wording import capital, figures
from bayescorr.analysis.forecast import phrases
from bayescorr.analysis.forecast.at_dates import is_of_the_surface
from bayescorr.analysis.forecast.result import Forecast
from bayescorr.reliability.curve import Curve
from bayescorr.report.figures.drawing import BLUE, GREEN, RED, ZONE_COLOURS, panels, shared_legend, short

LINES = 12  # of text that it takes the place of


def owner_figure(result: Forecast) -> Figure:
    figure, (panel,) = panels(1, 1, 1.15)
    start = result.model.built.year if result.model.built else 0
    draw_damage(panel, result, result.first_to_end, start=start)
    panel.set_xlabel("" if result.model.built else "Age (years)")
    panel.locator_params("x", integer=True)
    shared_legend(figure, 7)
    return figure


def draw_damage(panel: Axes, result: Forecast, name: str, *, start: int = 0) -> None:
    """The leading zone with its band and its own life, and the other zones beside it. `start` is the year of age 0."""
    model, leading, years = result.model, result.leading[name], start + result.years
    label = short(capital(leading.zone or "Forecast"), 24)
    panel.plot(years, _likely_share(leading), color=BLUE, label=label)
    if leading.share and leading.period == "life":
        band = 100 * leading.share["q05"], 100 * leading.share["q95"]
        panel.fill_between(years, *band, color=BLUE, alpha=0.15, linewidth=0, label="90 % range")
    by_zone = result.by_zone(name)
    for zone, colour in zip(model.zones, cycle(ZONE_COLOURS)):
        if zone in by_zone and zone != leading.zone:
            panel.plot(years, _likely_share(by_zone[zone]), color=colour, linewidth=0.9, label=short(capital(zone), 24))
    allowed = 100 * float(ndtr(-leading.target))
    panel.axhline(allowed, color=RED, linewidth=1, label="Target")
    _mark_own_life(panel, leading, start, allowed)
    if result.age:
        panel.axvline(start + result.age, color=GREEN, linestyle=":", label="Inspection")
    what = "share of the surface" if is_of_the_surface(model, name) else "chance" + phrases.per_period(leading.period)
    highest = np.nanmax(100 * leading.share["q95"] if leading.life and leading.share else _likely_share(leading))
    top = min(max(2 * allowed, 1.05 * np.nan_to_num(highest)), 10 * allowed, 100)
    panel.set(title=f"{capital(name)}: {what}", xlim=(start, start + model.horizon), ylim=(0, top))
    panel.yaxis.set_major_formatter(lambda value, _: f"{figures(value)} %")


def _likely_share(curve: Curve) -> np.ndarray:
    """In %. The median share passes the target at the median own life."""
    return 100 * (curve.share["q50"] if curve.share and curve.period == "life" else ndtr(-curve.beta))


def _mark_own_life(panel: Axes, curve: Curve, start: int, allowed: float) -> None:
    if not curve.life or (low := curve.life["q05"]) is None:
        return
    middle, high = curve.life["q50"], curve.life["q95"]
    ends = start + low, start + (len(curve.beta) if high is None else high)
    panel.plot(ends, [allowed] * 2, color="black", linewidth=2.5, solid_capstyle="butt", zorder=4, label="Own life")
    if middle is not None:
        panel.plot(start + middle, allowed, "o", color="black", markerfacecolor="white", markersize=6, zorder=5)
