"""The stock's hierarchical model against plain simulation."""

import numpy as np
import pytest
from scipy import stats

from bayescorr.inference import population
from bayescorr.inference.population import Lesson, likelihood, sample_population


def fitted(seen, sd=0.2, binders=None):
    binders = binders or [0] * len(seen)
    lessons = [
        Lesson(np.zeros(1, int), np.array([[binder, 0]]), np.array([[1 / sd]]), np.array([value / sd]))
        for value, binder in zip(seen, binders, strict=True)
    ]
    return sample_population(lessons, parameters=1, binders=max(binders) + 1, exposures=1, seed=1)


def test_it_agrees_with_likelihood_weighting():
    rng, seen, count = np.random.default_rng(0), [0.9, 1.4, 0.3], 2_000_000
    effects = np.abs(rng.normal(0, population.EFFECT_SD, (2, count))) * rng.standard_normal((2, count))
    centre = rng.normal(0, population.MEAN_SD, count) + effects.sum(axis=0)
    scatter = rng.lognormal(np.log(population.SCATTER_MEDIAN), population.SCATTER_LOG_SD, count)
    z = centre + scatter * rng.standard_t(population.DEGREES, (4, count))
    weights = stats.norm.pdf(np.array(seen)[:, None], z[:3], 0.5).prod(axis=0)
    low, high = np.quantile(z[3], [0.05, 0.95], weights=weights, method="inverted_cdf")
    assert fitted(seen, 0.5).for_a_new_structure(0, 0, 0) == pytest.approx(
        ((low + high) / 2, (high - low) / 3.29), abs=0.04
    )


def test_few_structures_leave_the_prior_wide_and_many_give_their_own_scatter():
    assert fitted([0.0], sd=1e3).for_a_new_structure(0, 0, 0) == pytest.approx((0, 1), abs=0.06)
    assert fitted([0.5, -0.1]).for_a_new_structure(0, 0, 0)[1] > 0.65
    true = 1 + 0.4 * stats.norm.ppf(np.linspace(0.01, 0.99, 60))
    noisy = true + np.random.default_rng(1).permutation(0.4 * stats.norm.ppf(np.linspace(0.01, 0.99, 60)))
    assert fitted(noisy, 0.4).for_a_new_structure(0, 0, 0) == pytest.approx((1, 0.4), abs=0.08)


def test_groups_differ_and_an_unseen_one_is_wider():
    own = 0.2 * stats.norm.ppf(np.linspace(0.05, 0.95, 10))
    found = fitted([*(own - 1), *(own + 1)], binders=[0] * 10 + [1] * 10)
    (first, narrow), (second, _), (_, wide) = (found.for_a_new_structure(0, each, 0) for each in (0, 1, None))
    assert (first, second) == pytest.approx((-1, 1), abs=0.1)
    assert wide > 2 * narrow


def test_one_odd_structure_stands_out_and_hardly_moves_the_middle():
    usual = list(0.4 * stats.norm.ppf(np.linspace(0.07, 0.93, 7)))
    without, with_it = fitted(usual), fitted([*usual, 4.5])
    shifts = [each.for_a_new_structure(0, 0, 0)[0] for each in (without, with_it)]
    assert shifts[1] == pytest.approx(shifts[0], abs=0.15)  # their plain mean would move by 0.56
    assert [abs(each[0]) > 3.5 for each in with_it.oddness] == [False] * 7 + [True]


def test_a_prior_is_divided_out():
    """A normal likelihood comes back whichever prior it was updated with."""
    precision, centre = np.array([[30.0, 12.0], [12.0, 20.0]]), np.array([0.7, -1.1])
    for mean, covariance in ((np.zeros(2), np.eye(2)), (np.array([1.0, 2.0]), np.array([[0.5, 0.3], [0.3, 2.0]]))):
        posterior = np.linalg.inv(precision + np.linalg.inv(covariance))
        design, seen = likelihood(
            posterior @ (precision @ centre + np.linalg.solve(covariance, mean)), posterior, mean, covariance
        )
        assert design.T @ design == pytest.approx(precision)
        assert np.linalg.solve(design, seen) == pytest.approx(centre)
