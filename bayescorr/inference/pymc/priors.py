"""A model file's distribution as a PyMC random variable."""

from typing import Any

import pymc as pm
from pymc.distributions.transforms import Interval

from bayescorr.model.distributions import Distribution, Parameters


def random_variable(name: str, prior: Distribution, parameters: Parameters) -> Any:
    """Add it to the current PyMC model. Learnt `parameters` are random variables themselves."""
    if prior.family == "uniform":
        return pm.Uniform(name, prior.lower, prior.upper)
    if prior.family == "beta":
        return _beta(name, prior, parameters)
    family, arguments = _unbounded(prior, parameters)
    is_positive = prior.family in ("lognormal", "gamma")
    lower = None if is_positive and prior.lower is not None and prior.lower <= 0 else prior.lower
    if lower is None and prior.upper is None:
        return family(name, **arguments)
    lower = 0.0 if is_positive and lower is None else lower
    return pm.Truncated(name, family.dist(**arguments), lower=lower, upper=prior.upper)


def _unbounded(prior: Distribution, parameters: Parameters) -> tuple[Any, dict[str, Any]]:
    if prior.family == "gumbel":
        mode, scale = prior.gumbel_location_scale(parameters)
        return pm.Gumbel, {"mu": mode, "beta": scale}
    location, scale = prior.location_scale(parameters)
    return {"normal": pm.Normal, "lognormal": pm.LogNormal, "gamma": pm.Gamma}[prior.family], {
        "mu": location,
        "sigma": scale,
    }


def _beta(name: str, prior: Distribution, parameters: Parameters) -> Any:
    start, width = prior.start_and_width
    alpha, beta = prior.beta_shapes(parameters)
    if (start, width) == (0, 1):
        return pm.Beta(name, alpha, beta)

    def stretched(alpha: Any, beta: Any, size: Any) -> Any:
        return start + width * pm.Beta.dist(alpha, beta, size=size)

    return pm.CustomDist(name, alpha, beta, dist=stretched, default_transform=Interval(start, start + width))
