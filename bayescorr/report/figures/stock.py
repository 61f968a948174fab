"""A stock: where its structures lie, their damage with and without a programme, and the spending."""

import math
from collections.abc import Collection, Sequence
from itertools import cycle

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from bayescorr._support.wording import capital
from bayescorr.analysis.stock.programme import Programme
from bayescorr.analysis.stock.ranking import NO_READINGS, Portfolio, Row
from bayescorr.reliability.limit_states.registry import limit_state
from bayescorr.report.figures.drawing import BLUE, GREY, ORANGE, RED, SKY, panels, shared_legend, short

_NAMED = 20  # structures, up to which each is named
_CROWDED = 300


def programme_figure(result: Programme) -> Figure:
    states = result.damaged_area["states"]
    figure, axes = panels(len(states) + 1, 3, 1.9)
    for panel, (state, areas) in zip(axes, states.items(), strict=False):
        years = result.damaged_area["years"]
        panel.axvspan(years[0] - 0.5, max(result.budget) + 0.5, color="#f2f2f2", zorder=0)
        panel.plot(years, areas["without"], color=GREY, linestyle="--", label="Without the programme")
        panel.plot(years, areas["with"], color=BLUE, label="With it")
        panel.set(title=f"{capital(limit_state(state).damage)} area (m²)", ylim=(0, 1.05 * max(areas["without"]) or 1))
    _spending(axes[-1], result)
    for panel in axes:
        panel.yaxis.set_major_formatter("{x:,.10g}")
        panel.xaxis.set_major_locator(MaxNLocator(5, integer=True, min_n_ticks=1))
    shared_legend(figure, 6)
    return figure


def _spending(panel: Axes, result: Programme) -> None:
    years, below = np.array(list(result.budget)), np.zeros(len(result.budget))
    parts = {
        label: [sum(each.cost for each in result.works if (each.year, each.kind) == (year, kind)) for year in years]
        for label, kind in (("Works", "works"), ("Inspections", "inspection"))
    }
    parts["Upkeep and reserves"] = [sum(each.later_costs.get(year, 0.0) for each in result.works) for year in years]
    for (label, amounts), colour in zip(parts.items(), cycle((BLUE, ORANGE, SKY))):
        if any(amounts):
            panel.bar(years, amounts, bottom=below, color=colour, label=label)
            below += amounts
    panel.stairs(
        list(result.budget.values()), np.append(years, years[-1] + 1) - 0.5, baseline=None, color=RED, label="Budget"
    )
    panel.set(title="Spending", ylim=(0, None))


def places_figure(stock: Portfolio, in_the_programme: Collection[str] = (), height: float = 3.6) -> Figure | None:
    """Coloured by the damaged share. None without coordinates."""
    placed = [row for row in stock.rows if row.north is not None and row.east is not None]
    if not placed:
        return None
    figure, (panel,) = panels(1, 1, height)
    size = 8 if len(placed) > _CROWDED else 45
    known = sorted((row for row in placed if row.share is not None), key=lambda row: row.share or 0)
    highest = max((100 * (row.share or 0) for row in known), default=0) or 1
    for marker, label, is_unread in (("s", "Without readings", True), ("o", "With readings", False)):
        if rows := [row for row in known if (row.status == NO_READINGS) == is_unread]:
            shares = [100 * (row.share or 0) for row in rows]
            dots = panel.scatter(*_places(rows), size, shares, marker=marker, cmap="viridis_r", vmin=0, vmax=highest)
            panel.plot([], [], marker, color=GREY, label=label)
    if known:
        damage = " or ".join(sorted({limit_state(str(row.life_state)).damage for row in known}))
        figure.colorbar(dots, ax=panel, label=f"{capital(damage)} in {stock.year} (%)", pad=0.02)
    if others := [row for row in placed if row.share is None]:
        panel.scatter(*_places(others), size, color=GREY, marker="x", linewidths=0.8, label="No damaged share")
    if chosen := [row for row in placed if row.name in in_the_programme]:
        ring = {"facecolors": "none", "edgecolors": RED, "linewidths": 0.5 if len(placed) > _CROWDED else 1.0}
        panel.scatter(*_places(chosen), 3 * size, label="In the programme", **ring)  # type: ignore[arg-type]
    for row, east, north in zip(placed, *_places(placed), strict=True) if len(placed) <= _NAMED else ():
        panel.annotate(short(row.name, 20), (east, north), xytext=(7, -3), textcoords="offset points", fontsize=7)
    easts, norths = _places(placed)
    in_degrees = max(map(abs, norths)) <= 90 and max(map(abs, easts)) <= 180
    panel.set_aspect(1 / max(math.cos(math.radians(np.mean(norths))), 0.05) if in_degrees else 1, "datalim")
    panel.set(xlabel="Longitude" if in_degrees else "Easting (m)", ylabel="Latitude" if in_degrees else "Northing (m)")
    panel.margins(0.08)
    shared_legend(figure)
    return figure


def _places(rows: Sequence[Row]) -> tuple[list[float], list[float]]:
    return [row.east or 0.0 for row in rows], [row.north or 0.0 for row in rows]
