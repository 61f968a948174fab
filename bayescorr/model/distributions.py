"""Distributions, each written as the value that belongs to a standard normal one."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from bayescorr._support.wording import figures
from bayescorr.model.quantiles import look_up, tabulate
from bayescorr.physics.arrays import (
    SMALLEST,
    Array,
    clip,
    exp,
    log,
    log1p,
    minimum,
    normal_cdf,
    sqrt,
    truncated_score,
    truncated_shares,
    where,
)

BOUNDED = ("beta", "uniform")  # `lower` and `upper` are their support; they truncate the others
NO_CLOSED_FORM = ("beta", "gamma")

Parameters = Mapping[str, Array]
_SCORES = np.linspace(-12, 12, 4801)


@dataclass(frozen=True)
class Distribution:
    """A family with parameters that are numbers or, when they are to be learnt, distributions themselves.

    The mean and sd of a truncated distribution are those before truncation.
    """

    family: str
    parameters: Mapping[str, float | Distribution]
    lower: float | None = None
    upper: float | None = None

    @property
    def learnt(self) -> dict[str, Distribution]:
        return {name: value for name, value in self.parameters.items() if isinstance(value, Distribution)}

    @property
    def truncated(self) -> bool:
        return self.family not in BOUNDED and (self.lower is not None or self.upper is not None)

    @property
    def typical(self) -> dict[str, float]:
        """The parameters, with each learnt one at its median."""
        return {
            name: float(value.from_normal(0.0)) if isinstance(value, Distribution) else value
            for name, value in self.parameters.items()
        }

    def from_normal(self, z: Array, parameters: Parameters | None = None) -> Array:
        """The value with the same cumulative probability as the standard normal `z`."""
        if self.family in NO_CLOSED_FORM and not self.learnt:
            return look_up(self._table, z)
        return self._exact(z, parameters or self.parameters)

    def exceedance(self, x: Array, parameters: Parameters | None = None) -> Array:
        """P(X > x), accurate far into the upper tail."""
        parameters = parameters or self.parameters
        above = self._tails(x, parameters, lower=False)
        if not self.truncated:
            return above
        _, beyond, mass = self._cut_off(parameters)
        return clip((above - beyond) / mass, 0.0, 1.0)

    def to_normal(self, x: Array) -> Array:
        """The inverse of `from_normal`, with any learnt parameters at their medians."""
        if self.family not in ("normal", "lognormal") or self.truncated:
            return np.interp(x, self._at_scores, _SCORES)
        return np.clip(self._score(x, self.typical), _SCORES[0], _SCORES[-1])

    def _score(self, x: Array, parameters: Parameters) -> Array:
        """Of a normal or lognormal value, before truncation."""
        location, scale = self.location_scale(parameters)
        return ((log(np.maximum(x, SMALLEST)) if self.family == "lognormal" else x) - location) / scale

    @cached_property
    def _at_scores(self) -> np.ndarray:
        return self.from_normal(_SCORES, self.typical)

    def location_scale(self, parameters: Parameters) -> tuple[Array, Array]:
        """Mean and sd before truncation: of the logarithm for a lognormal, else of the value."""
        mean, sd = self.mean_sd(parameters)
        if self.family != "lognormal":
            return mean, sd
        variance = log1p((sd / mean) ** 2)
        return log(mean) - variance / 2, sqrt(variance)

    def kept_share(self) -> float:
        """The probability that truncation leaves."""
        return float(self._cut_off(self.typical)[2]) if self.truncated else 1.0

    @cached_property
    def _table(self) -> np.ndarray:
        return tabulate(lambda z: self._exact(z, self.parameters))

    @property
    def start_and_width(self) -> tuple[float, float]:
        start = 0.0 if self.lower is None else self.lower
        return start, (1.0 if self.upper is None else self.upper) - start

    def mean_sd(self, parameters: Parameters) -> tuple[Array, Array]:
        if "mean" in parameters:
            mean = parameters["mean"]
            return mean, parameters["sd"] if "sd" in parameters else parameters["cov"] * abs(mean)
        start, width = self.start_and_width
        alpha, beta = parameters.get("alpha", 1.0), parameters.get("beta", 1.0)
        total = alpha + beta
        return start + width * alpha / total, width * sqrt(alpha * beta / (total + 1)) / total

    def beta_shapes(self, parameters: Parameters) -> tuple[Array, Array]:
        if "alpha" in parameters:
            return parameters["alpha"], parameters["beta"]
        (mean, sd), (start, width) = self.mean_sd(parameters), self.start_and_width
        centre = (mean - start) / width
        total = centre * (1 - centre) / (sd / width) ** 2 - 1
        return centre * total, (1 - centre) * total

    def gumbel_location_scale(self, parameters: Parameters) -> tuple[Array, Array]:
        mean, sd = self.mean_sd(parameters)
        scale = sd * (math.sqrt(6) / math.pi)
        return mean - np.euler_gamma * scale, scale

    def _exact(self, z: Array, parameters: Parameters) -> Array:
        cut_off = self._cut_off(parameters) if self.truncated else (0.0, 0.0, 1.0)
        if self.family in ("normal", "lognormal"):
            return self._from_normal_family(truncated_score(z, *cut_off) if self.truncated else z, parameters)
        return self._quantile(*truncated_shares(z, *cut_off), parameters)

    def _from_normal_family(self, z: Array, parameters: Parameters) -> Array:
        location, scale = self.location_scale(parameters)
        return exp(location + scale * z) if self.family == "lognormal" else location + scale * z

    def _quantile(self, below: Array, above: Array, parameters: Parameters) -> Array:
        low = below < above
        start, width = self.start_and_width
        match self.family:
            case "gumbel":
                mode, scale = self.gumbel_location_scale(parameters)
                return mode - scale * log(where(low, -log(below), -log1p(-minimum(above, 0.6))))
            case "uniform":
                return start + width * below
            case "gamma":
                mean, sd = self.mean_sd(parameters)
                shape = (mean / sd) ** 2
                return mean / shape * where(low, special.gammaincinv(shape, below), special.gammainccinv(shape, above))
        alpha, beta = (np.maximum(shape, 1e-3) for shape in self.beta_shapes(parameters))
        nearer_end = special.betaincinv(where(low, alpha, beta), where(low, beta, alpha), minimum(below, above))
        return start + width * where(low, nearer_end, 1 - nearer_end)

    def _tails(self, x: Array, parameters: Parameters, *, lower: bool) -> Array:
        """P(X ≤ x) if `lower`, else P(X > x), before truncation."""
        start, width = self.start_and_width
        match self.family:
            case "normal" | "lognormal":
                z = self._score(x, parameters)
                return normal_cdf(z if lower else -z)
            case "gumbel":
                mode, scale = self.gumbel_location_scale(parameters)
                if not lower:
                    return _gumbel_exceedance(x, mode, scale)
                return exp(-exp(clip((mode - x) * (1 / scale), -600.0, 6.0)))
            case "uniform":
                return clip((x - start if lower else start + width - x) / width, 0.0, 1.0)
            case "gamma":
                mean, sd = self.mean_sd(parameters)
                tail = special.gammainc if lower else special.gammaincc
                return tail((mean / sd) ** 2, np.maximum(x, 0.0) * mean / sd**2)
        alpha, beta = (np.maximum(shape, 1e-3) for shape in self.beta_shapes(parameters))
        share = np.clip((x - start) / width, 0.0, 1.0)
        return special.betainc(alpha, beta, share) if lower else special.betainc(beta, alpha, 1 - share)

    def _cut_off(self, parameters: Parameters) -> tuple[Array, Array, Array]:
        """The probability under `lower`, beyond `upper`, and between them."""
        under = 0.0 if self.lower is None else self._tails(self.lower, parameters, lower=True)
        beyond = 0.0 if self.upper is None else 1 - self._tails(self.upper, parameters, lower=True)
        return under, beyond, clip(1 - under - beyond, 1e-12, 1.0)

    def __str__(self) -> str:
        parts = [
            name.replace("cov", "CoV") + (f" ~ {value}" if isinstance(value, Distribution) else f" {figures(value, 4)}")
            for name, value in self.parameters.items()
        ]
        parts += [
            f"{word} {figures(bound, 4)}"
            for word, bound in (("from", self.lower), ("to", self.upper))
            if bound is not None
        ]
        return f"{self.family}({', '.join(parts)})"


def _gumbel_exceedance(x: Array, mode: Array, scale: Array) -> Array:
    """In place, since `x` may have a value for every year of every sampled member."""
    work = np.subtract(mode, x, out=np.empty(np.broadcast_shapes(*map(np.shape, (x, mode, scale)))))
    work *= 1 / scale
    np.exp(np.clip(work, -600.0, 6.0, out=work), out=work)
    np.expm1(np.negative(work, out=work), out=work)
    return np.negative(work, out=work)[()]
