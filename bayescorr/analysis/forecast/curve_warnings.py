"""What a reader must know about a curve's precision."""

import numpy as np
from scipy.special import ndtr

from bayescorr._support.wording import ranges
from bayescorr.analysis.forecast import phrases
from bayescorr.reliability.curve import Curve
from bayescorr.reliability.engine.estimates import FEW_DRAWS

_LARGE_SE = 0.05
_FAR_ABOVE = 3.0  # the target, in β
# The most probability that lies beyond 400 effective draws, by the rule of three. A lenient target can absorb it.
_UNSEEN = 3 / 400


def optimism_warnings(approximate: Curve, sampled: Curve, *, anywhere: bool = False) -> list[str]:
    """A single design point can miss a whole way of failing. That matters near the target, or `anywhere`."""
    matters = anywhere | (np.abs(sampled.beta - sampled.target) < 1.5)
    doubtful = matters & (approximate.beta - sampled.beta > 0.1 + 3 * sampled.beta_se)
    if not doubtful.any():
        return []
    return [
        f"{approximate.method.upper()} is optimistic here: "
        f"in years {ranges((np.flatnonzero(doubtful) + 1).tolist())}, sampling gives a lower β, "
        f"and a life of {phrases.life(sampled)}. Use --method sampling."
    ]


def _where_imprecise(curve: Curve, precision: float) -> str:
    if not (missed := curve.beta_se_forward > precision).any():
        return ""
    years, largest = ranges((np.flatnonzero(missed) + 1).tolist()), curve.beta_se_forward[missed].max()
    return f"It is up to {largest:.3f} in year(s) {years}, where β is at least {curve.beta[missed].min():.1f}. "


def curve_warnings(title: str, curve: Curve, precision: float, *, has_tail_chains: bool) -> list[str]:
    if curve.unconverged:
        method, years = curve.method.upper(), ranges(curve.unconverged)
        return [f"{title}: {method} did not converge in years {years}, which have no β. Use --method sampling."]
    warnings = [f"{title}: {text}" for text in curve._doubts]
    if not curve.precise:
        warnings.append(
            f"{title}: β did not reach a standard error of {precision:g} in {curve.samples:,} samples. "
            f"{_where_imprecise(curve, precision)}"
            "Check the errors and bounds in forecast.csv, and accept them with a larger --precision."
        )
    large = np.flatnonzero(curve.beta_se**2 - curve.beta_se_forward**2 > _LARGE_SE**2) + 1
    doubtful = {*curve.few_draws, *large.tolist()}
    if has_tail_chains:  # they would have found failures near the target, so years far above it need no warning
        doubtful = {year for year in doubtful if not curve.beta[year - 1] > curve.target + _FAR_ABOVE}
    doubtful = {year for year in doubtful if not 3 * ndtr(-curve.beta[year - 1]) + _UNSEEN < ndtr(-curve.target)}
    if doubtful:
        lowest = np.nanmin(curve.beta[np.array(list(doubtful)) - 1])
        matters = "This is near the target" if lowest < curve.target + 1 else f"β is above {lowest:.1f} there"
        remedy = "" if has_tail_chains else "the default sampler, which adds chains in the posterior's tail, or with "
        warnings.append(
            f"{title}: in year(s) {ranges(sorted(doubtful))}, fewer than {FEW_DRAWS} posterior draws carry the "
            f"probability, or their error in β exceeds {_LARGE_SE}, so β may be too high. {matters}. "
            f"The remedy is `update` with {remedy}more --draws; --precision cannot help."
        )
    return warnings
