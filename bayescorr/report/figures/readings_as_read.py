"""The readings as they were understood, in which an error of a factor stands out."""

from collections.abc import Sequence
from pathlib import PurePath

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from bayescorr.inputs.inspection.inspection import Inspection
from bayescorr.inputs.kinds.registry import KINDS
from bayescorr.inputs.values.records import Reading, Slice, cores_of, only
from bayescorr.model.structure import Model
from bayescorr.report.figures.drawing import BLUE, GREY, RED, panels, shared_legend, short

_MOST_NAMES = 12


def readings_figure(model: Model, inspection: Inspection) -> Figure:
    subjects: dict[tuple[str, str | None], list[Reading]] = {}
    for reading in inspection.readings:
        subjects.setdefault((reading.kind, reading.variable), []).append(reading)
    figure, axes = panels(len(subjects), 1, 2.3)
    for panel, ((kind, variable), readings) in zip(axes, subjects.items(), strict=True):
        part = model.zones.get(readings[0].zone or "", model.any_zone)
        (_profiles if readings[0].is_slice else _by_place)(panel, readings)
        panel.set_title(short(KINDS[kind].axis_label(part, variable)))
        expected = "critical_chloride" if readings[0].is_slice else variable or "cover"
        if expected in part.variables and len({each.zone for each in readings}) == 1 and kind != "section-loss":
            level = part.variables[expected].median
            panel.axhline(level, color=RED, linewidth=1)
            label = f"the model's {expected.replace('_', ' ')}"
            panel.annotate(label, (1, level), xycoords=("axes fraction", "data"), ha="right", va="bottom", color=RED)
        panel.update_datalim([(0, 0)], updatex=False)
        panel.autoscale_view()
    shared_legend(figure)
    figure.suptitle(short(model.name), x=0.01, ha="left", fontweight="bold")
    return figure


def _profiles(panel: Axes, readings: Sequence[Reading]) -> None:
    for core in cores_of(readings):
        panel.plot([each.centre for each in core], [each.value for each in core], color=BLUE, alpha=0.3, linewidth=0.8)
    _points(panel, np.array([each.centre for each in only(Slice, readings)]), readings)
    panel.set(xlabel="Depth (mm)", xlim=(0, None))


def _by_place(panel: Axes, readings: Sequence[Reading]) -> None:
    places = [tuple(filter(None, (each.area, each.zone))) or (PurePath(each.file).name,) for each in readings]
    numbers = {place: number for number, place in enumerate(dict.fromkeys(places), 1)}
    spread = np.random.default_rng(0).uniform(-0.25, 0.25, len(readings))
    _points(panel, np.array([numbers[place] for place in places]) + spread, readings)
    panel.set_xlim(0.5, len(numbers) + 0.5)
    if len(numbers) > _MOST_NAMES:
        panel.set_xlabel("Test areas, in the order of the tables")
    else:
        labels = ["\n".join(short(name, 85 // len(numbers)) for name in place) for place in numbers]
        panel.set_xticks(list(numbers.values()), labels)


def _points(panel: Axes, x: np.ndarray, readings: Sequence[Reading]) -> None:
    values = np.array([each.value for each in readings])
    states = np.array(["Set aside" if not each.used else "A bound" if each.bound else "Used" for each in readings])
    for state, marker, colour in (("Used", "o", BLUE), ("A bound", "_", BLUE), ("Set aside", "x", GREY)):
        if (own := states == state).any():
            panel.plot(x[own], values[own], marker, color=colour, markersize=4, alpha=0.7, label=state)
