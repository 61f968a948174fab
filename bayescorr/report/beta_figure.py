"""β(t) before and after inspection."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from bayescorr.forecasting import phrases
from bayescorr.forecasting.result import Forecast
from bayescorr.reliability.curve import Curve
from bayescorr.report.drawing import GREEN, ORANGE, PINK, RED, SKY, STAGE_STYLES, panels, shared_legend, short

if TYPE_CHECKING:
    from bayescorr.methods.cover_design import Design


def beta_figure(result: Forecast, others: Mapping[str, Mapping[str, Curve]] | None = None) -> Figure:
    """`others` are further curves by their label, such as those known after earlier inspections."""
    figure, axes = panels(len(result.prior), 1, 2.5, sharex=True)
    for panel, (name, first) in zip(axes, result.prior.items(), strict=True):
        for stage, curves in result.stages.items():
            label = result.stage_label(stage)
            _draw(panel, curves[name], label, STAGE_STYLES[stage], above=stage == "posterior")
        zones = {
            f"Zone {zone}": each.latest
            for zone, each in result.zones.items()
            if name in each.latest and zone != result.latest[name].zone
        }
        for label, curves in zones.items():
            number = list(result.zones).index(label.removeprefix("Zone "))
            colour, years = colormaps["tab10"]((number + 1) % 10), result.years
            shown = np.where(np.array(curves[name].beta_bound, dtype=bool), np.nan, curves[name].beta)
            panel.plot(years, shown, color=colour, linewidth=0.8, label=short(label, 30))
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
        worst = f": the worst zone, {zone}" if (zone := result.latest[name].zone) else ""
        panel.set(title=phrases.limit_state(name, first.target, first.period) + worst, ylabel="Reliability index β")
    sampled = any(curve.method == "sampling" for curve in result.prior.values())
    axes[-1].set_xlabel("Age (years)" + ". Shaded: 95 % interval of the calculation's error" * sampled)
    figure.suptitle(short(result.title), x=0.01, ha="left", fontweight="bold")
    shared_legend(figure)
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
    panel.fill_between(
        years,
        curve.beta - 1.96 * curve.beta_se,
        curve.beta + 1.96 * curve.beta_se,
        color=colour,
        alpha=0.25,
        linewidth=0,
    )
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
