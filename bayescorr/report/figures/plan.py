"""A slab's map, to a true scale."""

from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import BoundaryNorm, ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Polygon, Rectangle

from bayescorr._support.wording import capital
from bayescorr.analysis.forecast import phrases
from bayescorr.analysis.maps.result import DamageMap, Dated, square_metres
from bayescorr.inputs.inspection.on_a_slab import places_of
from bayescorr.inputs.values.records import Hollow, only
from bayescorr.reliability.limit_states.registry import limit_state
from bayescorr.report.figures.drawing import BLUE, GREY, WIDTH, panels, shared_legend, short

CHANCES = (0, 10, 30, 50, 70, 90, 100)  # %
_MOST_DATES = 3
_FEW = 100  # readings of a kind that can be marked singly
_UNKNOWN = "#c8c8c8"


def map_figure(result: DamageMap) -> Figure:
    """The readings, and then each state at the first few dates."""
    length, width = result._grid.slab.size
    shown = [(each, name) for each in result.at[:_MOST_DATES] for name in each.states]
    columns = 1 if length > 3.5 * width else 2 if length > 0.8 * width else 3
    per_row = len(result.at[0].states)
    figure, axes = panels(per_row + len(shown), columns, min((WIDTH - 1.3) / columns * width / length, 4) + 0.55)
    _readings(figure, axes[:per_row], result)
    for panel, (dated, name) in zip(axes[per_row:], shown, strict=True):
        image = _chances(panel, result, dated, name)
    figure.colorbar(image, ax=axes[per_row:], label="Chance (%)", shrink=0.9, aspect=12 * len(shown) / columns)
    _advice(axes[per_row], result)
    for panel in axes:
        _frame(panel, result)
    figure.supxlabel("x and y in m", fontsize=8, x=0.02, ha="left")
    shared_legend(figure, 5)
    return figure


def _image(panel: Axes, result: DamageMap, values: np.ndarray, **style: Any) -> Any:
    """`values` has one for each cell of the whole grid."""
    grid, (left, bottom), (length, width) = result._grid, result._grid.slab.origin, result._grid.slab.size
    extent = (left, left + length, bottom, bottom + width)
    return panel.imshow(values.reshape(grid.shape).T, origin="lower", extent=extent, interpolation="nearest", **style)


def _on_the_grid(result: DamageMap, values: np.ndarray) -> np.ndarray:
    table = np.full(len(result._grid.centres), np.nan)
    table[result._grid.mapped] = values
    return table


def _chances(panel: Axes, result: DamageMap, dated: Dated, name: str) -> Any:
    damage, colours = dated.states[name], colormaps["OrRd"].resampled(len(CHANCES) - 1)
    image = _image(
        panel,
        result,
        _on_the_grid(result, 100 * damage.probability),
        cmap=colours,
        norm=BoundaryNorm(CHANCES, colours.N),
    )
    if (is_unknown := ~result.surveyed & (damage.probability < 0.5)).any():
        _image(
            panel,
            result,
            _on_the_grid(result, np.where(is_unknown, 1.0, np.nan)),
            cmap=ListedColormap([_UNKNOWN]),
            alpha=0.8,
        )
        panel.fill([], [], color=_UNKNOWN, label="Not surveyed: unknown")
    when = phrases.in_year(result.model, dated.age)
    panel.set_title(f"{capital(limit_state(name).damage)} {when}: {square_metres(damage.area)}")
    return image


def _readings(figure: Figure, axes: list[Axes], result: DamageMap) -> None:
    """The densest surveys in colour, each in a panel of its own, and the rest as marks."""
    units = {
        "half-cell": "Potential (mV)",
        "cover": "Cover (mm)",
        "resistivity": "Resistivity (Ωm)",
        "carbonation": "Carbonation (mm)",
    }
    by_kind = {kind: own for kind in units if (own := [each for each in result._readings if each.kind == kind])}
    for panel, (kind, readings) in zip(axes, by_kind.items(), strict=False):
        places, values = places_of(readings), np.array([each.value for each in readings])
        if len(readings) > _FEW and len(readings) > 0.8 * len(result.x):
            table = np.full(len(result._grid.centres), np.nan)
            table[result._grid.cell_at(places)] = values
            drawn = _image(panel, result, table, cmap="cividis")
        else:
            size = float(
                np.clip(9000 / len(readings) * min(result._grid.slab.size) / max(result._grid.slab.size), 3, 25)
            )
            drawn = panel.scatter(places.real, places.imag, size, values, marker="s", cmap="cividis", linewidths=0)
        figure.colorbar(drawn, ax=panel, shrink=0.8, aspect=12)
        panel.set_title(units[kind])
    for panel in axes[len(by_kind) :]:
        panel.set_title("Readings")
    if len(cores := np.unique(places_of([each for each in result._readings if each.is_slice]))):
        axes[0].plot(cores.real, cores.imag, "o", color="white", markeredgecolor="black", markersize=4, label="Core")
    for left, bottom, right, top in (each.rectangle for each in only(Hollow, result._readings) if each.rectangle):
        axes[-1].add_patch(
            Rectangle(
                (left, bottom),
                right - left,
                top - bottom,
                fill=False,
                edgecolor="#CC3311",
                linewidth=0.6,
                label="Hollow",
            )
        )


def _advice(panel: Axes, result: DamageMap) -> None:
    for patch in result.patches:
        panel.add_patch(Polygon(patch.outline, fill=False, edgecolor="black", linewidth=0.7, label="Patch"))
    if result.drill_next:
        panel.plot(
            *([each[axis] for each in result.drill_next] for axis in "xy"),
            "P",
            color=BLUE,
            markeredgecolor="white",
            markersize=7,
            label="Drill next",
        )


def _frame(panel: Axes, result: DamageMap) -> None:
    slab = result._grid.slab
    panel.add_patch(Polygon(slab.corners, fill=False, edgecolor="black", linewidth=0.8))
    for zone in (part.zone for part in result.model.parts if part.zone and part.zone.keys.outline):
        corners = np.array(zone.keys.outline)
        panel.add_patch(Polygon(corners, fill=False, edgecolor=GREY, linewidth=0.6, linestyle="--"))
        panel.annotate(
            short(zone.name, 20),
            (corners[:, 0].min(), corners[:, 1].max()),
            (2, -2),
            textcoords="offset points",
            va="top",
            fontsize=7,
        )
    (left, bottom), (length, width) = slab.origin, slab.size
    panel.set(xlim=(left, left + length), ylim=(bottom, bottom + width), aspect="equal")
    panel.tick_params(labelsize=7.5)
    panel.grid(False)
