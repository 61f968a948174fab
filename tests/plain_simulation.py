"""The TNO beam simulated year by year with sampled loads, as in the report's appendix.

It shares no code with bayescorr.
"""

import numpy as np
from scipy.special import erfc

X = np.linspace(0, 10_000, 21)


def lognormal(mean, cov, z):
    variance = np.log1p(cov**2)
    return mean * np.exp(np.sqrt(variance) * z - variance / 2)


def correlated(rng, count, power=1, nugget=0.0):
    matrix = (1 - nugget) * np.exp(-((np.abs(X[:, None] - X) / 2000) ** power)) + nugget * np.eye(len(X))
    return rng.multivariate_normal(np.zeros(len(X)), matrix, count, method="eigh")


def first_failures(
    count, years, seed, *, load=14.4, width=375, cover=45, cover_sd=0, rate=1.0, strength_cov=0.06, carbonation=0
):
    """The year in which each beam fails (`years` + 1 if it lasts), and whether it fails in shear."""
    rng, column = np.random.default_rng(seed), (count, 1)
    permanent, area = rng.normal(10, 1, column), rng.normal(4021, 0.02 * 4021, column)
    f_y, f_c = lognormal(280, 0.11, rng.normal(size=column)), lognormal(28, strength_cov, correlated(rng, count, 2))
    surface, k_g = 2.9 * (1 + 0.28 * correlated(rng, count)), 0.56 * (1 + 0.08 * correlated(rng, count))
    convection, ageing = 50 * rng.beta(2.098, 9.557, column), rng.beta(23.97, 25.97, column)
    current, pitting = rate * np.maximum(rng.normal(1, 0.2, column), 0), rng.normal(3, 0.33, column)
    cover = np.maximum(cover + cover_sd * correlated(rng, count, nugget=0.5), 0)
    front = lognormal(carbonation, 0.3, rng.normal(size=column))
    diameter = np.sqrt(4 * area / (5 * np.pi))
    d = 875 - cover - diameter / 2
    scale = 0.15 * load * np.sqrt(6) / np.pi

    failed_in, in_shear, lost = np.full(count, years + 1), np.zeros(count, dtype=bool), np.zeros((count, len(X)))
    for year in range(1, years + 1):
        for age in (year - 0.75, year - 0.25):  # the middle of each half year
            reach = 2 * np.sqrt(88.3 * k_g * (0.0767 / age) ** ageing * age)
            pitted = 0.01 + (surface - 0.01) * erfc(np.maximum(cover - convection, 0) / reach) > 0.5
            lost += 0.5 * 0.0116 * current * np.where(pitted, pitting, front * age**0.35 > cover)
        steel = 5 * np.pi / 4 * np.maximum(diameter - 2 * lost, 1e-6) ** 2
        q = permanent + rng.gumbel(load - np.euler_gamma * scale, scale, column)
        moment = q * X * (10_000 - X) / 2
        shear = q * np.where((d >= X) | (10_000 - d <= X), 5000 - d, np.abs(5000 - X))
        bending_fails = moment > steel * f_y * (d - 7 / 18 * steel * f_y / (0.75 * f_c * width))
        strain = 0.41 * moment / (0.9 * d * steel * 200_000 * np.where(lost > 0, 0.75, 1.0))
        shear_fails = shear > np.sqrt(f_c) * width * d / 3 / (1 + 120 * strain * d / 32)
        new = (bending_fails | shear_fails).any(axis=1) & (failed_in > years)
        failed_in[new], in_shear[new] = year, ~bending_fails.any(axis=1)[new]
    return failed_in, in_shear
