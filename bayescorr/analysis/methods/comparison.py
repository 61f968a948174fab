"""`compare`: models of the same readings, ranked by how well they predict each reading from the others."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from bayescorr._support.errors import ConvergenceError, InputError
from bayescorr._support.files import PathLike
from bayescorr._support.notebook import html_table
from bayescorr._support.plain_json import plain
from bayescorr.inference.checks.diagnosis import PARETO_K, pointwise_loo
from bayescorr.inference.posterior.posterior import Posterior, load_posterior

_CLEAR = 4.0  # a smaller difference in elpd means little, whatever its standard error
_IDENTITY = ("core", "depth_from", "depth_to", "bound", "n")  # of a reading, beside its kind and value


@dataclass(frozen=True, repr=False)
class Comparison:
    """The result of `compare`: the best model first. `difference` is its elpd less the best one's."""

    models: tuple[dict[str, Any], ...]
    verdict: str
    warnings: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        """What `compare --json` prints."""
        return plain({"format": 1, **vars(self)})

    def to_dataframe(self) -> pd.DataFrame:
        """One row for each model."""
        return pd.DataFrame(self.models)

    def table(self) -> list[list[str]]:
        """The ranking in words, under a header."""
        rows = [
            [
                str(each["rank"]),
                each["label"],
                f"{each['elpd']:.1f}",
                f"{each['difference']:.1f} ± {each['difference_se']:.1f}",
            ]
            for each in self.models
        ]
        return [["Rank", "Model", "elpd (LOO)", "Difference"], *rows]

    def _repr_html_(self) -> str:
        return html_table("Comparison", self.table(), [self.verdict, *self.warnings])

    def __repr__(self) -> str:
        return f"Comparison({self.verdict!r})"


def compare(posteriors: Sequence[Posterior | PathLike], *, force: bool = False) -> Comparison:
    """Rank two or more posteriors by ArviZ's PSIS-LOO."""
    if len(posteriors) < 2:
        raise InputError("Give at least two posterior files to compare.")
    loaded = [each if isinstance(each, Posterior) else load_posterior(each) for each in posteriors]
    labels = [
        f"{each.model.name} ({number})" if isinstance(each, Posterior) else os.fspath(each)
        for number, each in enumerate(posteriors, 1)
    ]
    densities, warnings, first = [], [], None
    for label, posterior in zip(labels, loaded, strict=True):
        if not posterior.converged and not force:
            raise ConvergenceError(
                f"{label} has not converged; see `bayescorr diagnose`. --force compares it regardless."
            )
        if posterior.as_sampled is not posterior:
            warnings.append(f"{label}: its potentials and tapping, which only the map takes, are not in the score.")
        if not posterior.groups["log_likelihood"].data_vars:
            raise InputError(f"{label} has only surveys, which LOO cannot score. Compare models with cores or covers.")
        readings, density, k = pointwise_loo(posterior.as_sampled)
        keys = [
            (each.kind, f"{each.value:.6g}", *(str(getattr(each, name)) for name in _IDENTITY)) for each in readings
        ]
        order = sorted(range(len(keys)), key=keys.__getitem__)
        if (first := first or sorted(keys)) != sorted(keys):
            raise InputError(
                f"{label} and {labels[0]} used different readings, so LOO cannot rank them. "
                "Update both with the same tables."
            )
        if np.isnan(density).any():
            raise InputError(f"{label} has too few draws for LOO. Run `update` again with more --draws.")
        densities.append(density[order])
        if count := int(np.sum(k > PARETO_K)):
            warnings.append(
                f"{label}: for {count} of {len(k)} readings, Pareto k is above {PARETO_K}, so its score may "
                "be too high."
            )
    order = sorted(range(len(labels)), key=lambda index: -densities[index].sum())
    models: list[dict[str, Any]] = []
    for rank, index in enumerate(order, 1):
        gap = densities[index] - densities[order[0]]
        scores = {
            "elpd": densities[index].sum(),
            "difference": gap.sum(),
            "difference_se": np.sqrt(len(gap) * gap.var()),
        }
        models.append(
            {"rank": rank, "label": labels[index], "name": loaded[index].model.name}
            | {key: float(value) for key, value in scores.items()}
        )
    best, second = models[:2]
    if -second["difference"] > max(_CLEAR, 2 * second["difference_se"]):
        verdict = (
            f"{best['label']} predicts the readings clearly best. "
            "That says nothing of how well it extrapolates in time."
        )
    else:
        verdict = (
            f"The readings cannot tell {best['label']} from {second['label']}. "
            "Forecast with both, and take the shorter life."
        )
    return Comparison(tuple(models), verdict, tuple(warnings))
