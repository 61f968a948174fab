"""The limit state that ends first, as a share or a chance by calendar year, for a reader who does not know β."""

from itertools import cycle

import numpy as np
from matplotlib.figure import Figure
from scipy.special import ndtr

from bayescorr.forecasting import phrases
from bayescorr.forecasting.at_dates import is_of_the_surface
from bayescorr.forecasting.result import Forecast
from bayescorr.report.drawing import BLUE, GREEN, RED, ZONE_COLOURS, panels, shared_legend, short
from bayescorr.wording import capital, figures

LINES = 15  # of text that it takes the place of


def owner_figure(result: Forecast) -> Figure:
    model, name = result.model, result.first_to_end
    worst, by_zone = result.latest[name], result.by_zone(name)
    start, colours = model.built.year if model.built else 0, cycle(ZONE_COLOURS)
    figure, (panel,) = panels(1, 1, 1.5)
    for zone, colour in zip(model.zones if worst.zone else [None], colours, strict=False):
        if zone in by_zone:
            label, shown = short(capital(zone or "Forecast"), 24), 100 * ndtr(-by_zone[zone].beta)
            panel.plot(start + result.years, shown, color=BLUE if zone == worst.zone else colour, label=label)
    allowed = 100 * ndtr(-worst.target)
    panel.axhline(allowed, color=RED, linewidth=1, label="Most that the target allows")
    if result.age:
        panel.axvline(start + result.age, color=GREEN, linestyle=":", label="Inspection")
    what = "share of the surface" if is_of_the_surface(model, name) else "chance" + phrases.per_period(worst.period)
    top = min(max(1.3 * allowed, 105 * np.nanmax(ndtr(-worst.beta), initial=0)), 10 * allowed, 100)
    panel.set(title=f"{capital(name)}: {what}", xlim=(start, start + model.horizon), ylim=(0, top))
    panel.set_xlabel("" if model.built else "Age (years)")
    panel.locator_params("x", integer=True)
    panel.yaxis.set_major_formatter(lambda value, _: f"{figures(value)} %")
    shared_legend(figure, 6)
    return figure
