"""Zones share what they learn about scatter.

The same scatter parameter of several zones, such as `joints.cover_sd` and `soffit.cover_sd`, keeps its own prior in
each. Their standard normal scores are correlated by `zone_likeness`.
"""

from collections.abc import Collection, Sequence

import numpy as np

from bayescorr.model.distributions import Distribution
from bayescorr.model.structure import Model
from bayescorr.model.zones import LIKENESS

_OF_SCATTER = ("_sd", "_cov", "_nugget")


class SharedScatter:
    """`informed` are the parameters that readings depend on. Their namesakes in other zones learn through them."""

    def __init__(self, model: Model, informed: Collection[str]) -> None:
        self._likeness = model.variables[LIKENESS].median if LIKENESS in model.variables else 0.0
        namesakes: dict[str, dict[str, Distribution]] = {}
        sharing = list(model.variables.values()) if self._likeness else []
        for variable in sharing:
            for name, prior in variable.learnt.items():
                if name.endswith(_OF_SCATTER) and name.count(".") == 1:
                    namesakes.setdefault(name.partition(".")[2], {})[name] = prior
        groups = [each for each in namesakes.values() if len(each) > 1 and not each.keys().isdisjoint(informed)]
        self.priors = {name: prior for group in groups for name, prior in group.items()}
        self._groups = [list(group) for group in groups]

    def correlation(self, names: Sequence[str]) -> np.ndarray:
        """Between the standard normal scores of these parameters."""
        matrix = np.eye(len(names))
        for group in self._groups:
            at = [names.index(name) for name in group]
            matrix[np.ix_(at, at)] = self._likeness + (1 - self._likeness) * np.eye(len(at))
        return matrix
