"""Where, when and why the structure reaches its limit states."""

from itertools import cycle
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.figure import Figure

from bayescorr.forecasting.result import Forecast
from bayescorr.reliability.curve import Curve
from bayescorr.report.drawing import BLUE, GREEN, GREY, ORANGE, RED, STAGE_STYLES, panels, shared_legend, short

_DRIVERS = 8
_MODE_STYLES: tuple[dict[str, Any], ...] = ({"color": BLUE}, {"color": ORANGE, "hatch": "////"})


def along_member_figure(result: Forecast) -> Figure | None:
    """The chance of depassivation at each section. It is level where no reading has a position."""
    x, horizon = result.model.points, result.model.horizon
    curve = result.latest.get("depassivation")
    if curve and curve.zone:
        x = result.model.zones[curve.zone].points
    if not (len(x) > 1 and curve and curve._breakdown):
        return None
    chance = np.broadcast_to(curve._breakdown.reached, (horizon, len(x)))
    years = np.unique(np.linspace(max(result.age or horizon / 5, 1), horizon, 5).round().astype(int))
    if slab := result.model.slab:
        figure, axes = panels(len(years[::2]), 3, 2.0, sharey=True)
        for panel, year in zip(axes, years[::2], strict=True):
            cells = 100 * chance[year - 1].reshape(slab.cells).T
            image = panel.imshow(
                cells,
                origin="lower",
                extent=(0, slab.length, 0, slab.width),
                vmin=0,
                vmax=max(100 * chance.max(), 1),
                aspect="auto",
            )
            panel.set(title=f"Year {year}", xlabel="x (m)")
            panel.grid(visible=False)
        axes[0].set_ylabel("y (m)")
        figure.colorbar(image, ax=axes, label="Chance of depassivation (%)")
        return figure
    figure, (panel,) = panels(1, 1, 2.2)
    for number, year in enumerate(years):
        colour = colormaps["viridis"](0.8 * number / max(len(years) - 1, 1))
        panel.plot(
            x,
            100 * chance[year - 1],
            color=colour,
            marker="os^Dv"[number],
            markersize=3,
            markevery=max(len(x) // 20, 1),
            label=f"Year {year}",
        )
    panel.set(
        xlabel="Position along the member (m)",
        ylabel="Chance of depassivation (%)",
        xlim=(min(x[0], 0), x[-1]),
        ylim=(0, None),
    )
    shared_legend(figure, 5)
    return figure


def extent_figure(result: Forecast) -> Figure | None:
    if not result.extent or not result.extent["prior"]:
        return None
    figure, axes = panels(len(result.extent["prior"]), 2, 2.3)
    for stage, states in result.extent.items():
        style, label = STAGE_STYLES[stage], result.stage_label(stage)
        for panel, (name, found) in zip(axes, states.items(), strict=True):
            panel.plot(result.years, 100 * found["q50"], label=f"{label}: median and 90 % band", **style)
            band = 100 * found["q05"], 100 * found["q95"]
            if stage == "prior" and result.posterior:  # as outlines, so that the two bands do not mix
                panel.plot(result.years, np.transpose(band), color=style["color"], linestyle=":", linewidth=0.8)
            else:
                panel.fill_between(result.years, *band, color=style["color"], alpha=0.2, linewidth=0)
            for age in result.inspection_ages:
                panel.axvline(age, color=GREEN, linestyle=":", label="Inspection")
            panel.axhline(100 * found["share"], color=RED, linewidth=1, label="Given share")
            panel.set(
                title=name.capitalize(),
                xlabel="Age (years)",
                ylabel="Share of the surface (%)",
                xlim=(0, result.model.horizon),
                ylim=(0, 100),
            )
    figure.suptitle(short(result.title), x=0.01, ha="left", fontweight="bold")
    shared_legend(figure, 2)
    return figure


def drivers_figure(result: Forecast) -> Figure | None:
    shares = {name: found for name, curve in result.latest.items() if (found := _drivers(curve))}
    if not shares:
        return None
    figure, axes = panels(len(shares), 2, 1.9)
    for panel, (name, (year, ranked)) in zip(axes, shares.items(), strict=True):
        panel.barh(list(ranked)[::-1], [100 * share for share in ranked.values()][::-1], color=BLUE)
        panel.set(title=f"{name.capitalize()}, year {year}", xlabel="Importance (%)")
        panel.grid(axis="y", visible=False)
    return figure


def _drivers(curve: Curve) -> tuple[int, dict[str, float]] | None:
    year = curve.governing["year"] if curve.governing else len(curve.beta)
    shares = {name: float(each[year - 1]) for name, each in curve.importance.items() if each[year - 1] > 0}
    return (year, dict(sorted(shares.items(), key=lambda item: -item[1])[:_DRIVERS])) if shares else None


def failures_figure(result: Forecast) -> Figure | None:
    """Figures 7.2 and 7.3 of the TNO report, and the same failures by section."""
    breakdown = result.latest["collapse"]._breakdown if "collapse" in result.latest else None
    if breakdown is None or breakdown.onset is None:
        return None
    place, x = breakdown.place, np.arange(len(breakdown.names)) if breakdown.names else breakdown.positions
    if not (total := place.sum()) > 0:
        return None
    figure, (when, where, onset) = panels(3, 3, 2.2)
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
            label=name.capitalize(),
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
