"""The chains, and the priors against the posterior."""

import numpy as np
from matplotlib.figure import Figure

from bayescorr.model_file.catalogue import unit_of
from bayescorr.posterior.contents import Posterior
from bayescorr.report.drawing import BLUE, GREEN, GREY, ORANGE, PINK, panels, shared_legend


def trace_figure(posterior: Posterior) -> Figure:
    figure, axes = panels(len(posterior.parameters), 3, 1.5)
    for panel, name in zip(axes, posterior.parameters, strict=True):
        for number, chain in enumerate(posterior.groups["posterior"][name].to_numpy()):
            panel.plot(chain, color=(BLUE, ORANGE, GREEN, PINK)[number % 4], linewidth=0.3, alpha=0.6)
        panel.set(title=name, ylabel=unit_of(name))
    figure.supxlabel("Draw. Chains that have converged overlap in one level band.", fontsize=9)
    return figure


def learning_figure(posterior: Posterior) -> Figure:
    figure, axes = panels(len(posterior.parameters), 3, 1.45)
    for panel, name in zip(axes, posterior.parameters, strict=True):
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
        panel.set(title=name, xlabel=unit_of(name), yticks=[])
        panel.spines["left"].set_visible(False)
    shared_legend(figure)
    return figure
