"""β(t) before and after inspection."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import cycle, product
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from bayescorr.forecasting import phrases
from bayescorr.forecasting.result import Forecast
from bayescorr.reliability.curve import Curve
from bayescorr.report.drawing import (
    GREEN,
    ORANGE,
    PINK,
    RED,
    SKY,
    STAGE_STYLES,
    ZONE_COLOURS,
    panels,
    shared_legend,
    short,
    time_axis,
)

if TYPE_CHECKING:
    from bayescorr.methods.cover_design import Design


def beta_figure(
    result: Forecast, others: Mapping[str, Mapping[str, Curve]] | None = None, only: str | None = None
) -> Figure:
    """`others` are further curves by their label, such as those known after earlier inspections.

    With `only` one limit state, it is a figure for the report, without a title of its own.
    """
    names = [only] if only else list(result.prior)
    figure, axes = panels(len(names), 1, 2.1 if only else 2.3, sharex=True)
    for panel, name in zip(axes, names, strict=True):
        first, worst_zone = result.prior[name], result.latest[name].zone
        for stage in result.stages:
            curve = result.by_zone(name, stage)[worst_zone]
            _draw(panel, curve, result.stage_label(stage), STAGE_STYLES[stage], above=stage == "posterior")
        by_zone = result.by_zone(name)
        for zone, (dashes, colour) in zip(result.model.zones, cycle(product(("-", "--", ":"), ZONE_COLOURS))):
            if zone in by_zone and zone != worst_zone:
                shown = np.where(np.array(by_zone[zone].beta_bound, dtype=bool), np.nan, by_zone[zone].beta)
                panel.plot(result.years, shown, dashes, color=colour, linewidth=0.9, label=short(f"Zone {zone}", 30))
        for number, (label, curves) in enumerate({**result.plans, **(others or {})}.items()):
            style = {
                "color": (PINK, "black", SKY, ORANGE)[number % 4],
                "linestyle": ("-.", (0, (4, 1, 1, 1, 1, 1)))[number % 2],
            }
            _draw(panel, curves[name], short(label, 40), style, above=None)
        panel.axhline(first.target, color=RED, linewidth=1, label="Target")
        for age in result.inspection_ages:
            panel.axvline(age, color=GREEN, linestyle=":", label="Inspection")
        for repair in result.model.repairs:
            panel.axvline(repair.age, color="black", linewidth=0.6, label="Repair")
        low, high = panel.get_ylim()
        panel.set(xlim=(0, result.model.horizon), ylim=(min(low, first.target - 0.8), max(high, first.target + 0.8)))
        worst = f": the worst zone, {short(worst_zone, 30)}" if worst_zone else ""
        panel.set(title=phrases.limit_state(name, first.target, first.period) + worst, ylabel="Reliability index β")
    time_axis(axes[-1], result.model)
    if not only:
        figure.suptitle(short(result.title), x=0.01, ha="left", fontweight="bold")
    shared_legend(figure, 4 if result.plans or others else 6)
    return figure


def design_figure(result: Design) -> Figure:
    """The chart of Nogueira and others 2012, figures 13 and 14."""
    figure, (panel,) = panels(1, 1, 3.2)
    for number, (cover, curve) in enumerate(result.chart.items()):
        style = {
            "color": colormaps["viridis"](0.85 * number / len(result.chart)),
            "linestyle": ("-", "--", "-.")[number % 3],
        }
        interval = f"over {len(curve.beta)}" if curve.service_life is None else phrases.years(curve.service_life)
        _draw(
            panel,
            curve,
            f"{cover:g} mm: {'never met' if curve.service_life == 0 else f'{interval} y'}",
            style,
            above=None,
        )
    panel.axhline(result.target, color=RED, linewidth=1, label="Target")
    panel.set(
        title=f"{short(result.name, 40)}: mean cover and maintenance interval",
        xlabel="Age (years)",
        ylabel="Reliability index β",
    )
    panel.set_xlim(left=0)
    shared_legend(figure)
    return figure


def _draw(panel: Axes, curve: Curve, label: str, style: Mapping[str, Any], *, above: bool | None) -> None:
    years, colour = np.arange(1, len(curve.beta) + 1), style["color"]
    bound = np.array(curve.beta_bound, dtype=object)
    panel.plot(years, np.where(bound.astype(bool), np.nan, curve.beta), label=label, **style)
    for sign, marker, text in ((">", "^", "β is above this"), ("<", "v", "β is below this")):
        if len(marked := np.flatnonzero(bound == sign)[:: max(len(years) // 40, 1)]):
            panel.plot(years[marked], curve.beta[marked], marker, color=colour, markersize=3, label=text, clip_on=False)
    if curve.service_life:
        panel.plot(curve.service_life, curve.target, "o", color=colour, markersize=5, zorder=5, clip_on=False)
    if curve.service_life is not None and above is not None:
        side = 1 if (above and curve.service_life < 0.92 * len(years)) or curve.service_life < 0.08 * len(years) else -1
        place: dict[str, Any] = {
            "xytext": (5 * side, 6 if above else -12),
            "textcoords": "offset points",
            "bbox": {"facecolor": "white", "edgecolor": "none", "alpha": 0.8, "pad": 0.5},
            "ha": "left" if side > 0 else "right",
        }
        panel.annotate(
            f"{phrases.years(curve.service_life)} y", (curve.service_life, curve.target), color=colour, **place
        )
