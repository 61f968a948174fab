"""Each core's slices, with its fitted profile, the threshold and the cover where it was drilled."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from bayescorr._support import progress
from bayescorr._support.wording import figures
from bayescorr.inference.cores import FittedCore, fitted_cores
from bayescorr.inference.posterior.posterior import Posterior
from bayescorr.inputs.values.records import Reading, Slice, mean_of
from bayescorr.model.deterioration.repair import period_at
from bayescorr.model.realisations import Realisations
from bayescorr.model.structure import Model
from bayescorr.report.figures.drawing import BLUE, GREEN, GREY, RED, panels, shared_legend, short
from bayescorr.report.pages.scope import has_measured_cover

_NEARBY = 1.0  # m
_Marker = tuple[str, str, str]


@dataclass(frozen=True)
class Cover:
    """In mm. `lowest` is None unless there are single readings."""

    whose: str
    mean: float
    lowest: float | None = None


@dataclass(frozen=True)
class _Plot:
    slices: Sequence[Slice]
    depths: np.ndarray
    band: np.ndarray  # [5, 50 and 95 %, depth]
    cover: Cover
    threshold: float
    top: float


def core_figures(posterior: Posterior, zone: str | None = None, per_figure: int = 12) -> Iterator[Figure]:
    """The cores of one zone are on the same scales."""
    fitted = fitted_cores(posterior)
    names: list[str | None] = [zone] if zone else [*posterior.model.zones] or [None]
    plots = [plot for name in names for plot in _plots_of_zone(posterior, name, fitted)]
    with progress.step("Drawing the cores", len(plots)) as advance:
        for first in range(0, len(plots), per_figure):
            yield _figure(plots[first : first + per_figure])
            advance(per_figure)


def measured_cover(core: Reading, covers: Sequence[Reading], model: Model) -> Cover | None:
    """That of the core's test area or, failing that, the closest that there is. `model` is that of its zone."""
    zones = {core.zone, model.zone.keys.beside if model.zone else None}
    own = [each for each in covers if each.zone in zones]
    own = [each for each in own if period_at(model, each.age) == period_at(model, core.age)] or own
    candidates = {
        "Area's cover": [each for each in own if core.area and each.area == core.area],
        "Core's cover": [each for each in own if each.core == core.core and each.area in (None, core.area)],
        f"Cover within {_NEARBY:g} m": [each for each in own if _distance(core, each) <= _NEARBY],
    }
    for whose, readings in candidates.items():
        if readings:
            mean = mean_of(readings)
            return Cover(whose, mean, min((each.value for each in readings if each.sd is None), default=None))
    return None


def _distance(first: Reading, second: Reading) -> float:
    here, there = first.position(on_a_slab=True), second.position(on_a_slab=True)
    return np.inf if here is None or there is None else abs(here - there)


def _plots_of_zone(posterior: Posterior, zone: str | None, fitted: Sequence[FittedCore]) -> list[_Plot]:
    if not (cores := [each for each in fitted if zone in (None, each.slices[0].zone)]):
        return []
    model = posterior.model.in_zone(zone) if zone else posterior.model
    draws = posterior.draws().in_zone(model.zone).without_sites()
    sampled = Realisations(model, ["cover", "critical_chloride"], np.zeros(1), draws).sample(
        np.random.default_rng(0), 4000
    )
    threshold, readings = float(np.median(sampled["critical_chloride"])), posterior.inspection.used("cover")
    whose = "Zone's cover" if zone else "Overall cover"
    is_measured = has_measured_cover(model, posterior.inspection)
    typical = Cover(whose if is_measured else "Assumed cover", float(np.median(sampled["cover"])))
    covers = [measured_cover(core.slices[0], readings, model) or typical for core in cores]
    slices = [reading for core in cores for reading in core.slices]
    depths = np.linspace(0, 1.08 * max(*(each.depth_to or 0 for each in slices), *(each.mean for each in covers)), 80)
    bands = [np.quantile(core.content(depths), [0.05, 0.5, 0.95], axis=0) for core in cores]
    top = 1.25 * max(threshold, *(each.value for each in slices), *(np.nanmax(band[1]) for band in bands))
    return [
        _Plot(core.slices, depths, band, cover, threshold, top)
        for core, band, cover in zip(cores, bands, covers, strict=True)
    ]


def _figure(plots: Sequence[_Plot]) -> Figure:
    figure, axes = panels(len(plots), 3, 1.33)
    for panel, plot in zip(axes, plots, strict=True):
        low, median, high = plot.band
        panel.fill_between(plot.depths, low, high, color=BLUE, alpha=0.25, linewidth=0, label="Fit, 90 % band")
        panel.plot(plot.depths, median, color=BLUE, linewidth=1)
        panel.axhline(plot.threshold, color=RED, linestyle="--", linewidth=1, label="Threshold")
        _draw_cover(panel, plot.cover)
        _draw_slices(panel, plot.slices)
        panel.set(xlim=(0, plot.depths[-1]), ylim=(-0.03 * plot.top, plot.top))
        panel.set_title(_title(plot.slices[0]), fontsize=8.5)
    figure.supylabel("Chloride (% of binder)", fontsize=9)
    for panel in axes[-3:]:
        panel.set_xlabel("Depth (mm)")
    shared_legend(figure, 7)
    return figure


def _title(core: Slice) -> str:
    what = [short(core.core or "", 14), f"at {figures(core.age or 0)} y", ("cracked" if core.cracked else "")]
    where = [core.zone and short(core.zone, 16), core.area and f"area {short(core.area, 10)}"]
    position = [] if core.x is None else [f"x = {core.x:g} m"]
    lines = (what + position, where) if any(where) else (what + position,)
    return "\n".join(", ".join(filter(None, line)) for line in lines)


def _draw_cover(panel: Axes, cover: Cover) -> None:
    panel.axvline(cover.mean, color=GREEN, linewidth=1.2, label="Cover")
    if cover.lowest is not None and cover.lowest < cover.mean:
        panel.axvspan(cover.lowest, cover.mean, color=GREEN, alpha=0.12, linewidth=0, label="Its lowest reading")
    backing = {"facecolor": "white", "edgecolor": "none", "pad": 1}
    label = f"{cover.whose}: {cover.mean:.0f} mm"
    panel.text(0.99, 0.99, label, transform=panel.transAxes, ha="right", va="top", fontsize=8, bbox=backing)


def _draw_slices(panel: Axes, core: Sequence[Slice]) -> None:
    kinds: dict[_Marker, list[Slice]] = {}
    for reading in core:
        used = {None: ("o", "black", "Reading"), "<": ("v", "black", "Below this"), ">": ("^", "black", "Above this")}
        kinds.setdefault(used[reading.bound] if reading.used else ("x", GREY, "Set aside"), []).append(reading)
    for (marker, colour, label), readings in kinds.items():
        top, bottom, value = np.array([(each.depth_from, each.depth_to, each.value) for each in readings]).T
        panel.hlines(value, top, bottom, color=colour, linewidth=0.7)
        panel.plot((top + bottom) / 2, value, marker, color=colour, markersize=3.5, label=label)
