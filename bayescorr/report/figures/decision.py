"""The options side by side: their damage over time, what is spent, and their cost by date."""

from collections.abc import Mapping
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy.special import ndtr

from bayescorr._support.wording import capital
from bayescorr.analysis.decisions.result import CostedOption, Decision, one_of_each
from bayescorr.analysis.forecast.phrases import in_zone
from bayescorr.reliability.limit_states.registry import limit_state
from bayescorr.report.figures import drawing
from bayescorr.report.figures.drawing import GREY, RED, panels, shared_legend, short, time_axis

Styles = Mapping[str, Mapping[str, Any]]  # by the option's name
_COLOURS = (drawing.BLUE, drawing.ORANGE, drawing.GREEN, drawing.PINK, drawing.SKY, "black")
_MOST_SURFACES = 4


def decision_figure(result: Decision) -> Figure | None:
    if not result.options[1:]:
        return None
    names = dict.fromkeys(each.name for each in result.options[1:])
    styles = {name: {"color": colour} for name, colour in zip(names, cycle(_COLOURS))}
    styles[result.options[0].name] = {"color": GREY, "linestyle": "--"}
    shown = one_of_each(result)
    untreated = result.options[0].damage
    worst = sorted(range(len(untreated)), key=lambda at: -max(untreated[at]["share"]))[:_MOST_SURFACES]
    figure, axes = panels(len(worst) + 2, 2, 2.1)
    for panel, at in zip(axes, sorted(worst), strict=False):
        _damage(panel, result, list(shown.values()), at, styles)
    _spending(axes[-2], result, list(shown.values()), styles)
    _costs(axes[-1], result, styles)
    figure.suptitle(short(result.model.name), x=0.01, ha="left", fontweight="bold")
    shared_legend(figure, 3)
    return figure


def _damage(panel: Axes, result: Decision, shown: list[CostedOption], at: int, styles: Styles) -> None:
    state, zone = (result.options[0].damage[at][key] for key in ("limit_state", "zone"))
    target, years = result.model.limit_states[state], np.arange(1, result.model.horizon + 1)
    for option in shown:
        panel.plot(years, 100 * np.array(option.damage[at]["share"]), linewidth=1.2, **styles[option.name])
    if target.period == "life":
        panel.axhline(100 * float(ndtr(-target.beta)), color=RED, linewidth=0.8, linestyle=":", label="Target")
    title = short(capital(limit_state(state).damage) + in_zone(zone), 40)
    panel.set(title=f"{title} (%)", ylim=(0, None), xlim=(max(result.age - 5, 0), years[-1]))
    time_axis(panel, result.model)


def _spending(panel: Axes, result: Decision, shown: list[CostedOption], styles: Styles) -> None:
    first, horizon = int(result.age), result.model.horizon
    for option in shown:
        paid = np.zeros(horizon + 2)
        for each in option.cash_flow:
            paid[each["age"] + 1] = each["cost"]
        label, ages = short(result.label(option), 50), np.arange(first - 1, horizon + 1)
        panel.step(ages, np.cumsum(paid)[first:], where="post", linewidth=1.2, label=label, **styles[option.name])
    panel.set(title="Spent so far, not discounted", ylim=(0, None))
    panel.yaxis.set_major_formatter("{x:,.10g}")
    time_axis(panel, result.model)


def _costs(panel: Axes, result: Decision, styles: Styles) -> None:
    nothing = result.options[0]
    panel.axhline(nothing.expected_cost, linewidth=1.2, **styles[nothing.name])
    for name in dict.fromkeys(each.name for each in result.options[1:]):
        own = [each for each in result.options if each.name == name]
        panel.plot([each.age or 0 for each in own], [each.expected_cost for each in own], linewidth=1, **styles[name])
        for each in own:
            face = styles[name]["color"] if each.keeps_all_targets else "white"
            panel.plot(each.age or 0, each.expected_cost, "o", markerfacecolor=face, markersize=3.5, **styles[name])
    if not all(each.keeps_all_targets for each in result.options[1:]):
        panel.plot([], [], "o", color="black", markerfacecolor="white", markersize=3.5, label="Open: misses a target")
    if (best := result.recommended) and best.age is not None:
        panel.plot(best.age, best.expected_cost, "o", color=RED, fillstyle="none", markersize=10, label="Recommended")
    panel.set(title="Expected discounted cost", ylim=(0, None))
    panel.yaxis.set_major_formatter("{x:,.10g}")
    time_axis(panel, result.model, "Age when done")
