"""The readings against the fitted model."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from bayescorr.deterioration import chloride
from bayescorr.evidence.registry import KINDS
from bayescorr.forecasting.phrases import STAGES
from bayescorr.model.realisations import Realisations, surface_positions
from bayescorr.model.structure import Model
from bayescorr.posterior.contents import Posterior
from bayescorr.posterior.cores import values_at_cores
from bayescorr.readings.records import Reading
from bayescorr.report.drawing import BLUE, GREEN, GREY, RED, STAGE_STYLES, panels, shared_legend, short

CORES_PER_FIGURE = 12
_Marker = tuple[str, str, str]


def core_figures(posterior: Posterior) -> list[Figure]:
    """Twelve cores to a figure, and all of one zone on the same scales."""
    return [figure for part in posterior.parts() for figure in _core_figures(part)]


def _zone_title(figure: Figure, model: Model) -> None:
    if model.zone:
        figure.suptitle(f"Zone {model.zone.name}", x=0.01, ha="left", fontweight="bold")


def _core_figures(posterior: Posterior) -> list[Figure]:
    if not (cores := values_at_cores(posterior)):
        return []
    names, draws = ["cover", "critical_chloride"], posterior.draws()
    positions = surface_positions(posterior.model, names, draws)
    sampled = Realisations(posterior.model, names, positions, draws).sample(np.random.default_rng(0), 2000)
    covers, threshold = (np.broadcast_to(sampled[name], (2000, len(positions))) for name in names)
    slices = [reading for core, _ in cores for reading in core]
    depths = np.linspace(0, 1.08 * max(*(reading.depth_to or 0 for reading in slices), np.median(covers)), 120)
    bands = [
        np.quantile(chloride.slice_content(values, depths, depths, core[0].age), [0.05, 0.5, 0.95], axis=0)
        for core, values in cores
    ]
    top = 1.08 * max(
        *(reading.value for reading in slices), *(np.nanmax(band[1]) for band in bands), np.median(threshold)
    )
    figures = []
    for first in range(0, len(cores), CORES_PER_FIGURE):
        figure, axes = panels(len(cores[first : first + CORES_PER_FIGURE]), 3, 1.7)
        for panel, (core, _), band in zip(axes, cores[first:], bands[first:], strict=False):
            panel.fill_between(depths, band[0], band[2], color=BLUE, alpha=0.25, linewidth=0, label="Fit, 90 % band")
            panel.plot(depths, band[1], color=BLUE, linewidth=1)
            cover = (
                covers
                if core[0].x is None
                else covers[
                    :, np.abs(positions - complex(core[0].x, (core[0].y or 0) * np.iscomplexobj(positions))).argmin()
                ]
            )
            panel.axvline(np.median(cover), color=GREEN, linestyle=":", label="Bar depth (median)")
            panel.axhline(np.median(threshold), color=RED, linestyle="--", linewidth=1, label="Threshold (median)")
            _draw_slices(panel, core)
            where = ("" if core[0].x is None else f", x = {core[0].x:g} m") + ", cracked" * bool(core[0].cracked)
            panel.set(
                xlim=(0, depths[-1]),
                ylim=(-0.03 * top, top),
                title=f"{short(core[0].core or '', 14)}{where}, {core[0].age:.3g} y",
            )
        figure.supylabel("Chloride (% of binder)", fontsize=9)
        for panel in axes[-3:]:
            panel.set_xlabel("Depth (mm)")
        shared_legend(figure, 3 if any(reading.bound or not reading.used for reading in slices) else 4)
        _zone_title(figure, posterior.model)
        figures.append(figure)
    return figures


def _draw_slices(panel: Axes, core: Sequence[Reading]) -> None:
    kinds: dict[_Marker, list[Reading]] = {}
    for reading in core:
        used = {None: ("o", "black", "Reading"), "<": ("v", "black", "Below this"), ">": ("^", "black", "Above this")}
        kinds.setdefault(used[reading.bound] if reading.used else ("x", GREY, "Set aside"), []).append(reading)
    for (marker, colour, label), readings in kinds.items():
        top, bottom, value = np.array([(each.depth_from, each.depth_to, each.value) for each in readings]).T
        panel.hlines(value, top, bottom, color=colour, linewidth=0.7)
        panel.plot((top + bottom) / 2, value, marker, color=colour, markersize=3.5, label=label)


def distribution_figures(posterior: Posterior) -> list[Figure]:
    """Cover and carbonation readings against their distribution over each zone."""
    return [figure for part in posterior.parts() if (figure := _distribution_figure(part))]


def _distribution_figure(posterior: Posterior) -> Figure | None:
    groups: dict[tuple[str, int | None], list[Reading]] = {}
    for reading in posterior.inspection.used():
        if reading.kind in ("cover", "carbonation"):
            groups.setdefault((reading.kind, None if reading.kind == "cover" else round(reading.age or 0)), []).append(
                reading
            )
    if not groups:
        return None
    model, draws, rng = posterior.model, posterior.draws(), np.random.default_rng(0)
    names = [name for kind, _ in groups for name in (*KINDS[kind].subject(model, None), *KINDS[kind].quantities)]
    names = [name for name in dict.fromkeys(names) if name in model.variables]
    spaces = {
        "prior": Realisations(model, names, np.zeros(1)),
        "posterior": Realisations(model, names, surface_positions(model, names, draws), draws),
    }
    samples = {stage: space.sample(rng, 4000) for stage, space in spaces.items()}
    figure, axes = panels(len(groups), 2, 2.3)
    shares = np.linspace(0.002, 0.998, 200)
    for panel, ((kind, age), readings) in zip(axes, groups.items(), strict=True):
        for stage, values in samples.items():
            true = np.atleast_2d(KINDS[kind].true_value(values, {"age": np.mean([each.age or 0 for each in readings])}))
            read = true + KINDS[kind].error_sd(values, true, {}) * rng.standard_normal((4000, true.shape[1]))
            panel.plot(np.quantile(read, shares), 100 * shares, label=STAGES[stage].capitalize(), **STAGE_STYLES[stage])
        if single := sorted(each.value for each in readings if each.sd is None):
            panel.step(
                [single[0], *single],
                np.linspace(0, 100, len(single) + 1),
                where="post",
                color="black",
                linewidth=1,
                label="Readings",
            )
        if summaries := [(each.value, each.sd) for each in readings if each.sd is not None]:
            mean, sd = np.array(summaries).T
            panel.errorbar(
                mean,
                np.linspace(40, 60, len(mean) + 2)[1:-1],
                xerr=sd,
                fmt="s",
                color="black",
                markersize=3,
                label="Summary: mean ± sd",
            )
        panel.set(
            xlabel="Cover (mm)" if age is None else f"Carbonation depth at {age} years (mm)", ylabel="Share below (%)"
        )
        panel.set_xlim(left=0)
    _zone_title(figure, model)
    shared_legend(figure)
    return figure


def evidence_figure(posterior: Posterior) -> Figure | None:
    """The further kinds of evidence against their replicas from the posterior."""
    subjects = [subject for subject in posterior.inspection.by_subject() if not KINDS[subject[0]].has_option]
    if not subjects:
        return None
    figure, axes = panels(len(subjects), 2, 2.0)
    for panel, (kind, variable) in zip(axes, subjects, strict=True):
        chosen = np.array([each.variable == variable for each in posterior.observed(kind)])
        read = posterior.groups["observed_data"][kind].to_numpy()[chosen]
        replicas = posterior.groups["posterior_predictive"][kind].to_numpy()[..., chosen].reshape(-1, len(read))
        label = short(KINDS[kind].axis_label(posterior.model.any_zone, variable), 50)
        if np.isin(replicas, (0, 1)).all():  # yes or no
            counts = np.bincount(replicas.sum(axis=1).astype(int), minlength=len(read) + 1)
            panel.bar(np.arange(len(counts)), 100 * counts / counts.sum(), color=BLUE, alpha=0.4, label="Model")
            panel.axvline(read.sum(), color="black", linewidth=1, label="Readings")
            panel.set(xlabel=f"{label}, of {len(read)}", ylabel="Chance (%)")
            panel.locator_params("x", integer=True)
            continue
        shares = 100 * (np.arange(len(read)) + 0.5) / len(read)
        low, high = np.quantile(np.sort(replicas, axis=1), [0.05, 0.95], axis=0)
        if len(read) > 12:
            panel.fill_betweenx(shares, low, high, color=BLUE, alpha=0.4, linewidth=0, label="Model")
        else:
            panel.hlines(shares, low, high, color=BLUE, alpha=0.4, linewidth=4, label="Model")
        panel.plot(
            np.sort(read),
            shares,
            "o-" if len(read) <= 12 else "-",
            color="black",
            markersize=3,
            linewidth=1,
            label="Readings",
        )
        panel.set(
            xlabel=label,
            ylabel="Readings that are lower (%)",
            ylim=(0, 100),
        )
    shared_legend(figure)
    return figure
