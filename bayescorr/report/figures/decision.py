"""The expected cost of each option against the age at which it is taken."""

from itertools import cycle

from matplotlib.figure import Figure

from bayescorr.analysis.decisions.result import Decision
from bayescorr.report.figures.drawing import (
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    PINK,
    RED,
    SKY,
    panels,
    shared_legend,
    short,
    time_axis,
)


def decision_figure(result: Decision) -> Figure | None:
    if not result.options[1:]:
        return None
    figure, (panel,) = panels(1, 1, 2.6)
    nothing, names = result.options[0], dict.fromkeys(each.name for each in result.options[1:])
    panel.axhline(
        nothing.expected_cost,
        color=GREY,
        linestyle="--",
        label=nothing.name + (" (misses a target)" if not nothing.meets_targets else ""),
    )
    for name, colour, marker in zip(names, cycle((BLUE, ORANGE, GREEN, PINK, SKY)), cycle("osD^v<>")):
        own = [each for each in result.options if each.name == name]
        ages, costs = [each.age or 0 for each in own], [each.expected_cost for each in own]
        panel.plot(ages, costs, color=colour, marker=marker, markersize=4, linewidth=1, label=short(name, 40))
        for age, cost in ((each.age or 0, each.expected_cost) for each in own if not each.meets_targets):
            panel.plot(age, cost, marker, color=colour, markerfacecolor="white", markersize=4)
    if not all(each.meets_targets for each in result.options[1:]):
        panel.plot([], [], "o", color="black", markerfacecolor="white", markersize=4, label="Open: misses a target")
    if result.best and result.best.age is not None:
        panel.plot(
            result.best.age, result.best.expected_cost, "o", color=RED, fillstyle="none", markersize=11, label="Best"
        )
    time_axis(panel, result.model, "Age at which it is done")
    panel.set(ylabel="Expected discounted cost", ylim=(0, None))
    panel.yaxis.set_major_formatter("{x:,.10g}")
    figure.suptitle(short(result.model.name), x=0.01, ha="left", fontweight="bold")
    shared_legend(figure, 3)
    return figure
