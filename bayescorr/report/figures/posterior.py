"""The chains, and the priors against the posterior."""

import numpy as np
from matplotlib.figure import Figure

from bayescorr.inference.posterior.posterior import Posterior
from bayescorr.inputs.model_file.catalogue import unit_of
from bayescorr.report.figures.drawing import BLUE, GREEN, GREY, ORANGE, PINK, panels, shared_legend

_PANELS = 18


def trace_figure(posterior: Posterior) -> Figure:
    figure, axes = panels(len(posterior.parameters), 3, 1.5)
    for panel, name in zip(axes, posterior.parameters, strict=True):
        for number, chain in enumerate(posterior.groups["posterior"][name].to_numpy()):
            panel.plot(chain, color=(BLUE, ORANGE, GREEN, PINK)[number % 4], linewidth=0.3, alpha=0.6)
        panel.set(title=name.replace(".", ":\n"), ylabel=unit_of(posterior.model, name))
    figure.supxlabel("Draw. Chains that have converged overlap in one level band.", fontsize=9)
    return figure


def learning_figures(posterior: Posterior) -> list[Figure]:
    """What all zones share comes first. Each figure fits on a page."""
    names = sorted(posterior.parameters, key=lambda name: name.rpartition(".")[0])
    pages = range(0, len(names), _PANELS)
    return [_learning_figure(posterior, names[first : first + _PANELS]) for first in pages]


def _learning_figure(posterior: Posterior, names: list[str]) -> Figure:
    figure, axes = panels(len(names), 3, 1.2)
    for panel, name in zip(axes, names, strict=True):
        for group, label, style in (
            ("prior", "Before inspection", {"color": GREY, "linestyle": "--"}),
            ("posterior", "After inspection", {"color": BLUE, "fill": True, "alpha": 0.55}),
        ):
            draws = posterior.groups[group][name].to_numpy().ravel()
            if np.isfinite(draws).all() and np.ptp(draws) > 0:
                panel.stairs(
                    *np.histogram(draws, 36, tuple(np.quantile(draws, [0.002, 0.995])), density=True),
                    label=label,
                    **style,
                )
        panel.set(title=name.replace(".", ":\n"), xlabel=unit_of(posterior.model, name), yticks=[])
        panel.spines["left"].set_visible(False)
    shared_legend(figure)
    return figure
