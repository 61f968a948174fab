"""New readings beside what was expected of them."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from bayescorr.analysis.forecast.prediction import Expectation, Prediction
from bayescorr.inputs.kinds.registry import KINDS
from bayescorr.inputs.values.records import Reading, Slice, only
from bayescorr.report.figures.drawing import BLUE, GREY, RED, panels, shared_legend, short

_Pairs = Sequence[tuple[Reading, Expectation]]
_BINS = 10


def prediction_figure(result: Prediction) -> Figure:
    """A row for each subject: the readings on their intervals, and where in their distributions they fell."""
    subjects = result.inspection.by_subject()
    figure, axes = panels(2 * len(subjects), 2, 2.4, width_ratios=(2.4, 1))
    for (kind, variable), left, right in zip(subjects, axes[::2], axes[1::2], strict=True):
        pairs = [pair for pair in result.used(kind) if pair[0].variable == variable]
        _draw_intervals(left, pairs)
        left.set(title=short(KINDS[kind].axis_label(result.model.any_zone, variable), 50))
        _draw_percentiles(right, pairs)
    figure.suptitle(
        f"{short(result.model.name, 50)}: readings against what was expected", x=0.01, ha="left", fontweight="bold"
    )
    shared_legend(figure, 3)
    return figure


def _depth(reading: Reading) -> float:
    return reading.depth_from if isinstance(reading, Slice) else 0.0


def _draw_intervals(panel: Axes, pairs: _Pairs) -> None:
    pairs = sorted(pairs, key=lambda pair: (_depth(pair[0]), pair[0].area or "", pair[0].x or 0))
    order, width = np.arange(1, len(pairs) + 1), float(np.clip(200 / len(pairs), 0.6, 6))
    low, middle, high = np.array([(each.q05, each.q50, each.q95) for _, each in pairs]).T
    panel.vlines(order, low, high, color=BLUE, alpha=0.35, linewidth=width, label="Expected, 90 % interval")
    panel.plot(order, middle, "_", color=BLUE, markersize=width, label="Expected median")
    values = np.array([reading.value for reading, _ in pairs])
    inside = np.array([expected.side_of(reading) == "inside" for reading, expected in pairs])
    for chosen, marker, colour, label in ((inside, "o", "black", "Reading"), (~inside, "D", RED, "Reading outside it")):
        if chosen.any():
            panel.plot(order[chosen], values[chosen], marker, color=colour, markersize=min(width + 1, 3.5), label=label)
    if slices := only(Slice, (reading for reading, _ in pairs)):
        firsts = np.unique([_depth(reading) for reading, _ in pairs], return_index=True)[1]
        ticks = firsts[np.unique(firsts * 7 // len(pairs), return_index=True)[1]]  # one in each seventh of the axis
        panel.set_xticks(order[ticks], [slices[at].depth_text.removesuffix(" mm") for at in ticks])
        panel.set_yscale("symlog", linthresh=0.1)
        panel.set_ylim(-0.02, 1.3 * max(high.max(), values.max()))
        panel.yaxis.set_major_formatter("{x:g}")
    else:
        panel.locator_params("x", integer=True)
    panel.set_xlabel("Slices in order of depth (mm)" if slices else "Readings in order of test area and position")


def _draw_percentiles(panel: Axes, pairs: _Pairs) -> None:
    percentiles = [100 * expected.percentile for reading, expected in pairs if not reading.bound]
    panel.hist(percentiles, _BINS, range=(0, 100), color=GREY, rwidth=0.9)
    panel.axhline(len(percentiles) / _BINS, color="black", linestyle="--", linewidth=1, label="Level, if well foreseen")
    panel.set(xlabel="Percentile of the reading", ylabel="Readings", xlim=(0, 100))
    panel.locator_params("y", integer=True)
