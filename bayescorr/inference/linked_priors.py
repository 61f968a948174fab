"""Priors that learn through others: those of `[[correlations]]`, and the zones' scatters.

The same scatter parameter of several zones, such as `joints.cover_sd` and `soffit.cover_sd`, keeps its own prior in
each. Their standard normal scores are correlated by `zone_likeness`.
"""

from collections.abc import Collection, Iterator, Sequence

import numpy as np

from bayescorr.model.correlations import Group, correlation_matrix, linked
from bayescorr.model.realisations import scalar_priors
from bayescorr.model.structure import Model
from bayescorr.model.zones import LIKENESS

_OF_SCATTER = ("_sd", "_cov", "_nugget")


class LinkedPriors:
    """`informed` are the parameters that readings depend on."""

    def __init__(self, model: Model, informed: Collection[str]) -> None:
        self._groups = linked([*_scatters(model), *model.correlations], informed)
        every = scalar_priors(model, list(model.variables))
        self.priors = {name: every[name] for group in self._groups for name in group.names}

    def correlation(self, names: Sequence[str]) -> np.ndarray:
        """Between the standard normal scores of these parameters."""
        return correlation_matrix(self._groups, names)


def _scatters(model: Model) -> Iterator[Group]:
    likeness = model.variables[LIKENESS].median if LIKENESS in model.variables else 0.0
    namesakes: dict[str, list[str]] = {}
    for name in (name for variable in model.variables.values() for name in variable.learnt):
        if likeness and name.endswith(_OF_SCATTER) and name.count(".") == 1:
            namesakes.setdefault(name.partition(".")[2], []).append(name)
    for names in (each for each in namesakes.values() if len(each) > 1):
        yield Group.of(names, likeness + (1 - likeness) * np.eye(len(names)))
