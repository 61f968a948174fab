"""What the posterior says about the very spot where a core was drilled."""

from collections.abc import Mapping, Sequence

import numpy as np

from bayescorr.deterioration.chloride import profile_variables
from bayescorr.inspection.zoning import part_for
from bayescorr.model.structure import Model
from bayescorr.physics.arrays import Array
from bayescorr.posterior.contents import Posterior
from bayescorr.posterior.pooling import thinned
from bayescorr.readings.records import Reading


def values_at_cores(posterior: Posterior, draws: int = 400) -> list[tuple[Sequence[Reading], dict[str, Array]]]:
    """Each core that was used, with the variables of its profile as columns [draw, 1]. It is for a single zone."""
    if "chloride" not in posterior.groups["observed_data"]:
        return []
    _, flat = thinned(posterior.groups["posterior"], draws)
    sites = posterior.groups["constant_data"]["chloride_site"].to_numpy()
    site_of = {reading.core_key: site for reading, site in zip(posterior.observed("chloride"), sites, strict=True)}
    cores = (core for core in posterior.inspection.cores() if core[0].core_key in site_of)
    return [(core, _at_core(posterior.model, core[0], flat, site_of[core[0].core_key])) for core in cores]


def _at_core(model: Model, first: Reading, draws: Mapping[str, np.ndarray], site: int) -> dict[str, Array]:
    model = part_for(model, first)
    values = {**draws, **model.settings} | ({"crack_width": first.crack_width} if first.crack_width else {})
    for variable in (model.variables[name] for name in profile_variables(model)):
        if variable.field:
            z = draws[f"{variable.name}_field"][:, [site]].astype(np.float64)
            values[variable.name] = variable.from_normal(z, values)
        elif variable.is_constant:
            values[variable.name] = variable.median
    return values
