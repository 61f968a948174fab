"""The exponential, the logarithm and the error function on lanes. The C library's take one number at a time."""

import math
from decimal import Decimal

import numpy as np
from numba.extending import register_jitable
from numpy.polynomial import chebyshev
from scipy.special import erfcx

from bayescorr.inference.fast.lanes import Lanes, absolute, binary_exponent, filled, floor, if_less, power_of_two, sqrt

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
def erfcinv(y: Lanes) -> Lanes:
    """Abramowitz and Stegun's 26.2.23, then one step of Halley's method."""
    tail = if_less(1.0, y, 2.0 - y, y)
    t = sqrt(-2.0 * log(tail * 0.5))
    above, below = 2.515517 + t * (0.802853 + t * 0.010328), 1.0 + t * (1.432788 + t * (0.189269 + t * 0.001308))
    x = (t - above / below) * math.sqrt(0.5)
    step = (erfc(x) - tail) / (TWO_OVER_ROOT_PI * exp(0.0 - x * x))
    x = x + step / (1.0 - x * step)
    return if_less(1.0, y, 0.0 - x, x)
