"""β(t) by the design basis, and before and after inspection."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import cycle, product
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from bayescorr.analysis.forecast import phrases
from bayescorr.analysis.forecast.result import Forecast
from bayescorr.reliability.curve import Curve
from bayescorr.report.figures.damaged_share import draw_damage
from bayescorr.report.figures.drawing import (
    GREEN,
    GREY,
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
    from bayescorr.analysis.methods.design_result import Design


def beta_figure(
    result: Forecast, others: Mapping[str, Mapping[str, Curve]] | None = None, only: str | None = None
) -> Figure:
    """`others` are further curves by their label, such as those known after earlier inspections.

    With `only` one limit state, it is a figure for the report, without a title of its own.
    """
    names = [only] if only else list(result.prior)
    with_own_life = [name for name in names if result.latest[name].life and not only][:1]
    figure, axes = panels(len(with_own_life) + len(names), 1, 2.1 if only else 2.3, sharex=True)
    for name in with_own_life:
        draw_damage(axes[0], result, name)
        axes[0].set_title(f"{axes[0].get_title('left')}. Own life: {phrases.own_life(result.leading[name])}")
        axes[0].legend(loc="upper left", fontsize=8, ncols=2, frameon=True, edgecolor="none")
    for panel, name in zip(axes[len(with_own_life) :], names, strict=True):
        first, worst_zone = result.prior[name], result.leading_zone(name)
        _draw_stages(panel, result.in_zone(worst_zone), name)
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
        for repair in result.model.timeline:
            panel.axvline(repair.age, color="black", linewidth=0.6, label="Repair")
        low, high = panel.get_ylim()
        panel.set(xlim=(0, result.model.horizon), ylim=(min(low, first.target - 0.8), max(high, first.target + 0.8)))
        worst = f" in {short(worst_zone, 30)}" if worst_zone else ""
        panel.set(title=phrases.limit_state(name, first.target, first.period) + worst, ylabel="Reliability index β")
    time_axis(axes[-1], result.model)
    if not only:
        figure.suptitle(short(result.title), x=0.01, ha="left", fontweight="bold")
    shared_legend(figure, 4 if result.plans or others else 6, of=axes[len(with_own_life) :])
    return figure


def _draw_stages(panel: Axes, part: Forecast, name: str) -> None:
    """The wide priors are no design, so beside a design basis they are drawn faintly and without their life."""
    designed, prior = (part.design or {}).get(name), part.prior[name]
    has_both = designed is not None and not np.array_equal(designed.beta, prior.beta, equal_nan=True)
    if designed and has_both:
        _draw(panel, designed, "Design basis", STAGE_STYLES["prior"], above=False)
    if not part.posterior:
        _draw(panel, prior, part.stage_label("prior"), STAGE_STYLES["posterior"], above=True)
        return
    style = {"color": GREY, "linestyle": ":", "linewidth": 0.9} if has_both else STAGE_STYLES["prior"]
    _draw(panel, prior, part.stage_label("prior"), style, above=None if has_both else False)
    _draw(panel, part.posterior[name], part.stage_label("posterior"), STAGE_STYLES["posterior"], above=True)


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
        title=f"{short(result.name, 40)}: mean cover and {result.life_title.lower()}",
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
    if curve.service_life and style.get("linestyle") != ":":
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
