"""The joint PyMC model of an inspection."""

import math

import numpy as np
import pymc as pm
import pytensor.tensor as pt

from bayescorr.inference.coordinates import Coordinates
from bayescorr.inference.tilt import log_tilt
from bayescorr.physics import arrays

for _function, _symbolic in {
    arrays.exp: pt.exp,
    arrays.log: pt.log,
    arrays.log1p: pt.log1p,
    arrays.sqrt: pt.sqrt,
    arrays.erfc: pt.erfc,
    arrays.normal_cdf: lambda z: pt.erfc(z * -math.sqrt(0.5)) / 2,
    arrays.normal_quantile: lambda p: pt.erfcinv(2 * p) * -math.sqrt(2),
    arrays.maximum: pt.maximum,
    arrays.minimum: pt.minimum,
    arrays.where: pt.switch,
    arrays.floor: pt.floor,
    arrays.take: lambda table, index: pt.as_tensor(table)[index.astype("int64")],
    arrays.total: lambda x: pt.sum(x, axis=-1),
    arrays.transform: pt.dot,
}.items():
    _function.register(pt.TensorVariable, _symbolic)


def build_graph(coordinates: Coordinates) -> pm.Model:
    """`coordinates` turns q into draws from the priors, and `terms` compares those with the readings.

    The coordinates' numbers and the tail's tilt are data, to be changed with `set_data`.
    """
    with pm.Model(check_bounds=False) as graph:
        data = {name: pm.Data(name, array) for name, array in coordinates.data.items()}
        q = pm.Flat("q", shape=coordinates.size)
        point = coordinates.point(q, data)
        pm.Potential("priors", point.log_prior)
        for number, term in enumerate(coordinates.likelihood.terms):
            pm.Potential(f"{term.kind}_{number}", term.log_likelihood(point.values, term.at_rows(point.fields)).sum())
        direction, offset = pm.Data("damage_direction", np.zeros(coordinates.size)), pm.Data("damage_offset", 0.0)
        pm.Potential("tail", log_tilt((q * direction).sum() + offset, pm.Data("tilt_level", 0.0)))
    return graph
