"""What the posterior says about the very spot where a core was drilled."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from bayescorr.inference.likelihood import Likelihood
from bayescorr.inference.posterior.pooling import thinned
from bayescorr.inference.posterior.posterior import Posterior
from bayescorr.inputs.kinds.terms import Term
from bayescorr.inputs.values.records import Reading, Slice
from bayescorr.model.deterioration import chloride, cracks
from bayescorr.model.variables import Values


@dataclass(frozen=True)
class FittedCore:
    slices: Sequence[Slice]  # used or not
    values: Values  # the variables of its profile, as columns [draw, 1]
    age: float  # of its concrete, which a repair may have placed

    def content(self, depths: np.ndarray, later: float = 0.0) -> np.ndarray:
        """[draw, depth]"""
        return chloride.slice_content(self.values, depths, depths, self.age + later)


def fitted_cores(posterior: Posterior, draws: int = 400) -> list[FittedCore]:
    """Each core that was used."""
    likelihood, (_, flat) = (
        Likelihood(posterior.model, posterior.inspection),
        thinned(posterior.groups["posterior"], draws),
    )
    values = likelihood.constants | {name: flat[name] for name in likelihood.priors}
    fitted = []
    rows = _first_rows(likelihood)
    for core in (core for core in posterior.inspection.cores() if core[0].core_key in rows):
        term, row = rows[core[0].core_key]
        normal = {name: flat[f"{name}_field"][:, sites[[row]]].astype(np.float64) for name, sites in term.sites.items()}
        width = {cracks.SWITCH: core[0].crack_width} if core[0].crack_width else {}
        local = {**term.local(values, normal), **width, **term.height_of(row)}
        fitted.append(FittedCore(core, local, float(term.data["age"][row])))
    return fitted


def sites_of_cores(posterior: Posterior) -> list[tuple[Reading, Mapping[str, int]]]:
    """A slice of each core that was used, with the core's site in each field."""
    rows = _first_rows(Likelihood(posterior.model, posterior.inspection)).values()
    return [(term.readings[row], {name: sites[row] for name, sites in term.sites.items()}) for term, row in rows]


def _first_rows(likelihood: Likelihood) -> dict[tuple[object, ...], tuple[Term, int]]:
    rows: dict[tuple[object, ...], tuple[Term, int]] = {}
    for term in likelihood.terms_by_kind().get("chloride", ()):
        for row, reading in enumerate(term.readings):
            rows.setdefault(reading.core_key, (term, row))
    return rows
