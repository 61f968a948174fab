"""The readings other than chloride, against the fitted model."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from bayescorr._support.wording import capital
from bayescorr.analysis.forecast.phrases import STAGES
from bayescorr.inference.posterior.posterior import Posterior
from bayescorr.inputs.kinds.registry import KINDS
from bayescorr.inputs.values.records import Reading
from bayescorr.model.deterioration.repair import in_period, period_at, repair_variables
from bayescorr.model.realisations import Realisations, surface_positions
from bayescorr.report.figures.drawing import BLUE, STAGE_STYLES, panels, shared_legend, short

_PANELS = 6  # in a figure, which is then a third of a page
_SAMPLES = 4000


@dataclass(frozen=True)
class _Group:
    """The readings of one kind, zone and date, with simulated ones from before and after the inspection."""

    title: str
    label: str
    readings: Sequence[Reading]
    simulated: Mapping[str, np.ndarray]


def distribution_figures(posterior: Posterior) -> list[Figure]:
    """Cover and carbonation readings against their distribution over each zone."""
    groups = [group for part in posterior.parts() for group in _groups(part)]
    return [_distribution_figure(groups[first : first + _PANELS]) for first in range(0, len(groups), _PANELS)]


def _groups(posterior: Posterior) -> Iterator[_Group]:
    model, draws, rng = posterior.model, posterior.draws(), np.random.default_rng(0)
    found: dict[tuple[str, int | None, int], list[Reading]] = {}
    for reading in posterior.inspection.used():
        if reading.kind in ("cover", "carbonation"):
            age = None if reading.kind == "cover" else round(reading.age or 0)
            found.setdefault((reading.kind, age, period_at(model, reading.age)), []).append(reading)
    if not found:
        return
    names = [name for kind, *_ in found for name in (*KINDS[kind].subject(model, None), *KINDS[kind].quantities)]
    names = [name for name in dict.fromkeys(names + repair_variables(model)) if name in model.variables]
    spaces = {
        "prior": Realisations(model, names, np.zeros(1)),
        "posterior": Realisations(model, names, surface_positions(model, names, draws), draws),
    }
    samples = {stage: space.sample(rng, _SAMPLES) for stage, space in spaces.items()}
    for (kind, age, period), readings in found.items():
        placed, simulated = model.covers[period][0], {}
        since = {"age": np.mean([each.age or 0 for each in readings]) - placed}
        for stage, values in samples.items():
            true = np.atleast_2d(KINDS[kind].true_value(in_period(values, period), since))
            error = KINDS[kind].error_sd(values, true, {})
            simulated[stage] = true + error * rng.standard_normal((_SAMPLES, true.shape[1]))
        titles = [f"Zone {short(model.zone.name, 20)}"] if model.zone else []
        titles += [f"repaired at {placed} y"] if placed else []
        label = "Cover (mm)" if age is None else f"Carbonation at {age} years (mm)"
        yield _Group(capital(", ".join(titles)), label, readings, simulated)


def _distribution_figure(groups: Sequence[_Group]) -> Figure:
    figure, axes = panels(len(groups), 2 if len(groups) == 4 else 3, 1.5, sharey=True)
    shares = np.linspace(0.002, 0.998, 200)
    for panel, group in zip(axes, groups, strict=True):
        for stage, read in group.simulated.items():
            panel.plot(np.quantile(read, shares), 100 * shares, label=STAGES[stage].capitalize(), **STAGE_STYLES[stage])
        _draw_readings(panel, group.readings)
        panel.set(title=group.title, xlabel=group.label)
        panel.set_xlim(left=0)
    figure.supylabel("Share below (%)", fontsize=9)
    shared_legend(figure)
    return figure


def _draw_readings(panel: Axes, readings: Sequence[Reading]) -> None:
    if single := sorted(each.value for each in readings if each.sd is None):
        shares = np.linspace(0, 100, len(single) + 1)
        panel.step([single[0], *single], shares, where="post", color="black", linewidth=1, label="Readings")
    if summaries := [(each.value, each.sd) for each in readings if each.sd is not None]:
        (mean, sd), heights = np.array(summaries).T, np.linspace(40, 60, len(summaries) + 2)[1:-1]
        panel.errorbar(mean, heights, xerr=sd, fmt="s", color="black", markersize=3, label="Summary: mean ± sd")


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
