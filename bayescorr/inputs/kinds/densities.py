"""Log densities of readings, for NumPy arrays and symbolic tensors alike."""

import math

from bayescorr.physics.arrays import Array, log, log1p, maximum, minimum, normal_cdf, sqrt, where

STUDENT_DEGREES = 4  # heavy tails with a finite variance, and a closed-form distribution function
_LOG_ROOT_TWO_PI = math.log(2 * math.pi) / 2
_FAR = -20.0


def log_normal_cdf(z: Array) -> Array:
    """Finite, with a finite gradient, however far into the lower tail."""

    def asymptote(t: Array) -> Array:
        return -t * t / 2 - log(-t) + log1p((3 / (t * t) - 1) / (t * t))

    return log(normal_cdf(maximum(z, _FAR))) + asymptote(minimum(z, _FAR)) - asymptote(_FAR)


def log_student_cdf(z: Array) -> Array:
    root = sqrt(STUDENT_DEGREES + z * z)
    lower = 4 / (root * (root + abs(z)))  # 1 − |z|/root, without cancellation
    rise = where(z < 0, lower, 2 - lower)
    return 2 * log(rise) + log((3 - rise) / 4)


def log_density(reading: Array, mean: Array, sd: Array, *, side: Array | None, heavy: bool) -> Array:
    """`side` is −1 where the true reading is below `reading`, 1 where above, and 0 where it is exact."""
    z = (reading - mean) / sd
    exact = (math.log(3 / 8) - 2.5 * log1p(z * z / STUDENT_DEGREES) if heavy else -z * z / 2 - _LOG_ROOT_TWO_PI) - log(
        sd
    )
    if side is None:
        return exact
    return where(abs(side) > 0, (log_student_cdf if heavy else log_normal_cdf)(-side * z), exact)


def log_sample_density(n: Array, mean: Array, variance: Array, *, moments: tuple[Array, ...]) -> Array:
    """Of the mean and variance of `n` readings with the given mean and second to fourth central moments.

    Exact for normal readings, up to a constant. Otherwise the variance is taken as a chi-square with
    matching scatter, and the mean as normal given the variance.
    """
    centre, second, third, fourth = moments
    scatter = (fourth - second**2 * (n - 3) / (n - 1)) / n  # the variance of the sample variance
    shape, slope = second**2 / scatter, third / n / scatter
    ratio = maximum(variance / second, 1e-12)
    # The gamma density, with Stirling's series for its constant.
    of_variance = shape * (log(ratio) - ratio + 1) + log(shape) / 2 - 1 / (12 * shape + 1)
    sd = sqrt(second / n - slope * third / n)
    return of_variance + log_density(mean, centre + slope * (variance - second), sd, side=None, heavy=False)
