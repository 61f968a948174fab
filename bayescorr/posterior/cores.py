"""What the posterior says about the very spot where a core was drilled."""

from collections.abc import Sequence

import numpy as np

from bayescorr.deterioration.chloride import profile_variables
from bayescorr.physics.arrays import Array
from bayescorr.posterior.contents import Posterior
from bayescorr.posterior.pooling import thinned
from bayescorr.readings.records import Reading


def values_at_cores(posterior: Posterior, draws: int = 400) -> list[tuple[Sequence[Reading], dict[str, Array]]]:
    """Each core that was used, with the variables of its profile as columns [draw, 1]."""
    if "chloride" not in posterior.groups["observed_data"]:
        return []
    _, flat = thinned(posterior.groups["posterior"], draws)
    variables = [posterior.model.variables[name] for name in profile_variables(posterior.model)]
    shared = (
        {variable.name: variable.median for variable in variables if variable.is_constant}
        | flat
        | posterior.model.settings
    )
    sites = posterior.groups["constant_data"]["chloride_site"].to_numpy()
    site_of = {reading.core_key: site for reading, site in zip(posterior.observed("chloride"), sites, strict=True)}
    found: list[tuple[Sequence[Reading], dict[str, Array]]] = []
    for core in posterior.inspection.cores():
        if (site := site_of.get(core[0].core_key)) is not None:
            normal = {
                each.name: flat[f"{each.name}_field"][:, [site]].astype(np.float64) for each in variables if each.field
            }
            found.append(
                (
                    core,
                    shared
                    | {name: posterior.model.variables[name].from_normal(z, shared) for name, z in normal.items()},
                )
            )
    return found
