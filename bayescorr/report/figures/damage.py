"""Where, when and why the structure reaches its limit states."""

from collections.abc import Mapping
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.figure import Figure
from scipy.special import ndtr

from bayescorr._support.wording import capital
from bayescorr.analysis.forecast import phrases
from bayescorr.analysis.forecast.result import Forecast
from bayescorr.report.figures.drawing import (
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    RED,
    STAGE_STYLES,
    panels,
    shared_legend,
    short,
    time_axis,
)

_MODE_STYLES: tuple[dict[str, Any], ...] = ({"color": BLUE}, {"color": ORANGE, "hatch": "////"})


def places_figure(result: Forecast) -> Figure | None:
    """The chance of depassivation along a member. None unless readings have positions that tell them apart."""
    curve = result.latest.get("depassivation")
    if result.model.slab or not (curve and curve._breakdown and len(curve._breakdown.positions) > 1):
        return None
    model, chances = result.model, 100 * curve._breakdown.reached
    ages = np.unique(np.linspace(max(result.age or model.horizon / 5, 1), model.horizon, 5).astype(int))
    by_date = {capital(phrases.when(model, age)): chances[age - 1] for age in ages}
    figure = _along(curve._breakdown.positions, by_date, allowed=100 * float(ndtr(-curve.target)))
    if curve.zone:
        figure.suptitle(f"Zone {short(curve.zone)}", x=0.01, ha="left", fontsize=9.5)
    return figure


def _along(x: np.ndarray, by_date: Mapping[str, np.ndarray], allowed: float) -> Figure:
    figure, (panel,) = panels(1, 1, 1.9)
    for number, (date, chances) in enumerate(by_date.items()):
        colour, marker = colormaps["viridis"](0.2 * number), "os^Dv"[number]
        panel.plot(x, chances, color=colour, marker=marker, markersize=3, markevery=max(len(x) // 20, 1), label=date)
    panel.axhline(allowed, color=RED, linewidth=1, label="Target")
    panel.set(xlabel="Position along the member (m)", ylabel="Chance of depassivation (%)", ylim=(0, None))
    panel.set_xlim(min(x[0], 0), x[-1])
    shared_legend(figure, 6)
    return figure


def extent_figure(result: Forecast) -> Figure | None:
    if not result.extent or not result.extent["prior"]:
        return None
    figure, axes = panels(len(result.extent["prior"]), 2, 2.3)
    for stage, states in result.extent.items():
        style, label = STAGE_STYLES[stage], result.stage_label(stage)
        for panel, (name, found) in zip(axes, states.items(), strict=True):
            panel.plot(result.years, 100 * found["mean"], label=f"{label}: expected share and 90 % band", **style)
            band = 100 * found["q05"], 100 * found["q95"]
            if stage == "prior" and result.posterior:  # as outlines, so that the two bands do not mix
                panel.plot(result.years, np.transpose(band), color=style["color"], linestyle=":", linewidth=0.8)
            else:
                panel.fill_between(result.years, *band, color=style["color"], alpha=0.2, linewidth=0)
            for age in result.inspection_ages:
                panel.axvline(age, color=GREEN, linestyle=":", label="Inspection")
            panel.axhline(100 * found["share"], color=RED, linewidth=1, label="Given share")
            panel.set(
                title=capital(name) + phrases.in_zone(found.get("zone")),
                ylabel="Share of the surface (%)",
                xlim=(0, result.model.horizon),
                ylim=(0, 100),
            )
            time_axis(panel, result.model)
    figure.suptitle(short(result.title), x=0.01, ha="left", fontweight="bold")
    shared_legend(figure, 2)
    return figure


def failures_figure(result: Forecast) -> Figure | None:
    """Figures 7.2 and 7.3 of the TNO report, and the same failures by section."""
    breakdown = result.latest["collapse"]._breakdown if "collapse" in result.latest else None
    if breakdown is None or breakdown.onset is None:
        return None
    place, x = breakdown.place, np.arange(len(breakdown.names)) if breakdown.names else breakdown.positions
    if not (total := place.sum()) > 0:
        return None
    figure, (when, where, onset) = panels(3, 3, 1.9)
    step = max(len(place) // 20, 1)
    starts = np.arange(0, len(place), step)
    by_period, by_section = 100 * np.add.reduceat(place.sum(axis=1), starts) / total, 100 * place.sum(axis=0) / total
    for mode, (name, style) in enumerate(zip(breakdown.modes, cycle(_MODE_STYLES))):
        when.bar(
            starts,
            by_period[:, mode],
            0.9 * step,
            by_period[:, :mode].sum(axis=1),
            align="edge",
            label=capital(name),
            **style,
        )
        where.bar(x, by_section[:, mode], 0.9 * np.diff(x).min(initial=1.0), by_section[:, :mode].sum(axis=1), **style)
    onset.bar(starts, 100 * np.add.reduceat(breakdown.onset, starts) / total, 0.9 * step, align="edge", color=GREY)
    when.set(title="When", xlabel="Age at failure (years)", ylabel="Share of failures (%)", ylim=(0, None))
    where.set(title="Where", xlabel="Section (m)", ylim=(0, None))
    if breakdown.names:
        worst = np.sort(np.argsort(-by_section.sum(axis=1))[:6])
        where.set_xticks(worst, [short(breakdown.names[at], 14) for at in worst], rotation=40, ha="right")
        where.set_xlabel("")
    onset.set(title="When their corrosion began", xlabel="Age at onset (years)", ylim=(0, None))
    shared_legend(figure)
    return figure
