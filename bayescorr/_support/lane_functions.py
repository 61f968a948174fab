"""The exponential, the logarithm and the normal distribution on lanes. The C library takes one number at a time."""

import math
from decimal import Decimal

import numpy as np
from numba.extending import register_jitable
from numpy.polynomial import chebyshev
from scipy.special import erfcx

from bayescorr._support.lanes import Lanes, absolute, binary_exponent, filled, floor, if_less, power_of_two, sqrt

TWO_OVER_ROOT_PI = 2 / math.sqrt(math.pi)
_LN_2 = math.log(2)
_LN_2_HEAD = float(np.float32(_LN_2))  # short, so that its whole multiples are exact
_LN_2_REST = float(Decimal(2).ln() - Decimal(_LN_2_HEAD))
_SMALLEST = 2.0**-1022

# Coefficients, from the highest power down.
_EXP = tuple(1 / math.factorial(power) for power in range(12, -1, -1))
_ARTANH = tuple(1 / (2 * power + 1) for power in range(9, -1, -1))
# erfc(z) = t·exp(−z²)·P(2t − 1), with t = 3/(3 + z).
_ERFC = tuple(
    chebyshev.cheb2poly(chebyshev.chebinterpolate(lambda y: erfcx(6 / (y + 1) - 3) * 2 / (y + 1), 22))[::-1].tolist()
)
# Wichura's algorithm AS 241 (1988): a numerator and a denominator for the centre, the tails and the far tails.
# fmt: off
_CENTRE = (
    (2.5090809287301226727e3, 3.3430575583588128105e4, 6.7265770927008700853e4, 4.5921953931549871457e4,
     1.3731693765509461125e4, 1.9715909503065514427e3, 1.3314166789178437745e2, 3.3871328727963666080),
    (5.2264952788528545610e3, 2.8729085735721942674e4, 3.9307895800092710610e4, 2.1213794301586595867e4,
     5.3941960214247511077e3, 6.8718700749205790830e2, 4.2313330701600911252e1, 1.0),
)
_TAIL = (
    (7.74545014278341407640e-4, 2.27238449892691845833e-2, 2.41780725177450611770e-1, 1.27045825245236838258,
     3.64784832476320460504, 5.76949722146069140550, 4.63033784615654529590, 1.42343711074968357734),
    (1.05075007164441684324e-9, 5.47593808499534494600e-4, 1.51986665636164571966e-2, 1.48103976427480074590e-1,
     6.89767334985100004550e-1, 1.67638483018380384940, 2.05319162663775882187, 1.0),
)
_FAR_TAIL = (
    (2.01033439929228813265e-7, 2.71155556874348757815e-5, 1.24266094738807843860e-3, 2.65321895265761230930e-2,
     2.96560571828504891230e-1, 1.78482653991729133580, 5.46378491116411436990, 6.65790464350110377720),
    (2.04426310338993978564e-15, 1.42151175831644588870e-7, 1.84631831751005468180e-5, 7.86869131145613259100e-4,
     1.48753612908506148525e-2, 1.36929880922735805310e-1, 5.99832206555887937690e-1, 1.0),
)
# fmt: on


@register_jitable
def _polynomial(coefficients: tuple[float, ...], x: Lanes) -> Lanes:
    value = filled(0.0)
    for coefficient in coefficients:
        value = value * x + coefficient
    return value


@register_jitable
def exp(x: Lanes) -> Lanes:
    """0 below 1e-307, where the processor would slow down."""
    within = if_less(-707.0, x, if_less(x, 709.0, x, 0.0), 0.0)
    doublings = floor(within * (1 / _LN_2) + 0.5)
    value = _polynomial(_EXP, within - doublings * _LN_2_HEAD - doublings * _LN_2_REST) * power_of_two(doublings)
    return if_less(-707.0, x, if_less(x, 709.0, value, math.inf), if_less(x, 0.0, 0.0, math.nan))


@register_jitable
def log(x: Lanes) -> Lanes:
    within = if_less(_SMALLEST, x, if_less(x, 1e307, x, 1.0), 1.0)
    doublings = binary_exponent(within * math.sqrt(2))
    near_one = within * power_of_two(0.0 - doublings)
    ratio = (near_one - 1.0) / (near_one + 1.0)
    value = doublings * _LN_2 + 2.0 * ratio * _polynomial(_ARTANH, ratio * ratio)
    return if_less(_SMALLEST, x, if_less(x, 1e307, value, math.inf), if_less(-_SMALLEST, x, -math.inf, math.nan))


@register_jitable
def log1p(x: Lanes) -> Lanes:
    """The second term puts back what rounding took from 1 + x."""
    rounded = 1.0 + x
    return log(rounded) + if_less(absolute(x), 0.5, (x - (rounded - 1.0)) / rounded, 0.0)


@register_jitable
def erfc(x: Lanes) -> Lanes:
    t = 3.0 / (3.0 + absolute(x))
    tail = t * _polynomial(_ERFC, 2.0 * t - 1.0) * exp(0.0 - x * x)
    return if_less(x, 0.0, 2.0 - tail, tail)


@register_jitable
def normal_cdf(z: Lanes) -> Lanes:
    return 0.5 * erfc(z * -math.sqrt(0.5))


@register_jitable
def _by_region(part: int, off_centre: Lanes, root: Lanes) -> Lanes:
    in_the_centre = _polynomial(_CENTRE[part], 0.425**2 - off_centre * off_centre)
    in_a_tail = if_less(root, 5.0, _polynomial(_TAIL[part], root - 1.6), _polynomial(_FAR_TAIL[part], root - 5.0))
    return if_less(absolute(off_centre), 0.425, in_the_centre, in_a_tail)


@register_jitable
def normal_quantile(p: Lanes) -> Lanes:
    """Infinite within 2e-308 of either end."""
    off_centre = p - 0.5
    root = sqrt(0.0 - log(if_less(p, 0.5, p, 1.0 - p)))
    ratio = if_less(1e300, root, math.inf, _by_region(0, off_centre, root) / _by_region(1, off_centre, root))
    return ratio * if_less(absolute(off_centre), 0.425, off_centre, if_less(p, 0.5, -1.0, 1.0))


@register_jitable
def erfcinv(y: Lanes) -> Lanes:
    return normal_quantile(0.5 * y) * -math.sqrt(0.5)
