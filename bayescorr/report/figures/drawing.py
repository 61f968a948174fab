"""The look of every figure."""

import io
import math
import re
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.text import Text
from matplotlib.ticker import MaxNLocator

from bayescorr.model.structure import Model
from bayescorr.report.figures.fonts import drawable, font_families

# Okabe and Ito's palette, which colour-blind readers can tell apart. Line styles differ as well.
GREY, BLUE, ORANGE, GREEN, RED, SKY, PINK = "#666666", "#0072B2", "#E69F00", "#009E73", "#D55E00", "#56B4E9", "#CC79A7"
STAGE_STYLES: dict[str, dict[str, Any]] = {"prior": {"color": GREY, "linestyle": "--"}, "posterior": {"color": BLUE}}
ZONE_COLOURS = ("#332288", "#AA4499", "#997700", "#88CCEE", "#882255", "#AAAAAA")  # none of the above
WIDTH = 7.2  # inches: the text width of an A4 page
_UNLABELLED = re.compile(r"_(?:child\d*|container\d*|nolegend_?)|")  # as Matplotlib calls such artists

_STYLE: dict[Any, Any] = {
    "text.parse_math": False,  # users' names may hold dollar signs
    "text.usetex": False,
    "text.hinting": "no_hinting",  # at this resolution it only costs time
    "font.size": 9,
    "axes.titlesize": 9.5,
    "axes.titlelocation": "left",
    "axes.titley": 1.0,  # or Matplotlib measures each panel again to place its title
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-6, 12),  # plain numbers
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "#e8e8e8",
    "legend.frameon": False,
}


@contextmanager
def styled() -> Iterator[None]:
    """Figures are both drawn and rendered within this."""
    with matplotlib.rc_context({**_STYLE, "font.family": font_families()}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


def panels(count: int, columns: int, height: float, **sharing: Any) -> tuple[Figure, list[Axes]]:
    """`height` is that of one row, in inches."""
    columns = max(min(columns, count), 1)
    rows = max(math.ceil(count / columns), 1)
    figure = Figure((WIDTH, rows * height + 0.6), layout="constrained")
    axes = list(figure.subplots(rows, columns, squeeze=False, **sharing).ravel())
    for spare in axes[count:]:
        spare.remove()
    return figure, axes[:count]


def shared_legend(figure: Figure, columns: int = 4, of: Sequence[Axes] | None = None) -> None:
    """In as many `columns` as fit; `of` all panels by default."""
    artists: list[Any] = [each for axes in of or figure.axes for each in (*axes.get_children(), *axes.containers)]
    for artist in artists:
        if isinstance(label := artist.get_label(), str) and not _UNLABELLED.fullmatch(label):
            artist.set_label(drawable(label))
    entries = {
        label: handle
        for axes in of or figure.axes
        for handle, label in zip(*axes.get_legend_handles_labels(), strict=True)
    }
    spacing: dict[str, Any] = {"fontsize": 8.5, "columnspacing": 1.2, "handlelength": 1.6, "handletextpad": 0.5}
    if not entries:
        return
    renderer = FigureCanvasAgg(figure).get_renderer()
    for count in range(columns, 0, -1):
        legend = figure.legend(
            list(entries.values()), list(entries), loc="outside lower center", ncols=count, **spacing
        )
        if count == 1 or legend.get_window_extent(renderer).width < figure.bbox.width:
            break
        legend.remove()
    further_rows = max(math.ceil(len(entries) / count) - 2, 0)
    figure.set_figheight(figure.get_figheight() + 0.18 * further_rows)


def time_axis(panel: Axes, model: Model, label: str = "Age") -> None:
    """Whole ages along the bottom, each with its calendar year if that is known."""
    panel.xaxis.set_major_locator(MaxNLocator("auto", steps=[1, 2, 2.5, 5, 10], integer=True))
    if model.built:
        panel.xaxis.set_major_formatter(lambda age, _: f"{age:.0f}\n{model.year_at(age)}")
    panel.set_xlabel(f"{label} (years)" + (", and calendar year" if model.built else ""))


def short(name: str, most: int = 70) -> str:
    name = "".join(letter if letter.isprintable() else " " for letter in name)
    return drawable(name if len(name) <= most else f"{name[: most - 1]}…")


def png(figure: Figure) -> bytes:
    stream = io.BytesIO()
    figure.set_dpi(170)
    for text in figure.findobj(Text):
        text.set_text(drawable(text.get_text()))
    for panel in figure.axes:
        _spare_the_layout(panel)
    # `savefig` would draw it twice, first for the layout alone.
    FigureCanvasAgg(figure).print_png(stream, metadata={"Software": None}, pil_kwargs={"compress_level": 4})
    return stream.getvalue()


def _spare_the_layout(panel: Axes) -> None:
    """Matplotlib would measure all ticks again for each spine, and to place each label, even an empty one."""
    for spine in panel.spines.values():
        spine.set_in_layout(False)
    for axis in (panel.xaxis, panel.yaxis):
        if not axis.get_label_text():
            axis.set_label_coords(0.5, 0.5)
