"""Large arrays go through compiled code. SciPy is the reference."""

import numpy as np
import pytest
from scipy import special, stats

from bayescorr.model.distributions import Distribution
from bayescorr.model.realisations import _normals
from bayescorr.physics import arrays, large_arrays

Z = np.linspace(-37, 37, 20_001)


@pytest.mark.parametrize(
    ("name", "reference", "x"),
    [
        ("erfc", special.erfc, Z / 1.5),
        ("normal_cdf", special.ndtr, Z),
        ("normal_quantile", special.ndtri, special.ndtr(Z)),
        ("normal_quantile", special.ndtri, np.linspace(0, 1, 9_999)),
    ],
)
def test_the_kernels_agree_with_scipy_far_into_the_tails(name, reference, x):
    odd = np.append(x, [np.nan, np.inf, -np.inf, -1.0, 2.0])
    np.testing.assert_allclose(large_arrays.calculate(name, odd), reference(odd), rtol=2e-13, atol=1e-305)


@pytest.mark.parametrize(("lower", "upper"), [(0.0, None), (None, 50.0), (35.0, 48.0)])
def test_a_truncated_normal_with_a_mean_for_each_row(lower, upper):
    mean, z = np.linspace(20, 60, 101)[:, None], np.linspace(-5, 5, 203)[None]
    found = Distribution("normal", {"mean": 40.0, "sd": 9.0}, lower, upper).from_normal(z, {"mean": mean, "sd": 9.0})
    ends = ((end - mean) / 9 for end in (-np.inf if lower is None else lower, upper or np.inf))
    np.testing.assert_allclose(found, stats.truncnorm.ppf(special.ndtr(z), *ends, mean, 9), atol=1e-6)


def test_any_layout_and_precision_is_taken():
    x = Z[:20_000].reshape(100, 200) / 10
    for each in (x.T, x[::2], x.astype(np.float32)):
        np.testing.assert_allclose(arrays.erfc(each), special.erfc(each.astype(np.float64)), rtol=1e-13)


def test_scipy_steps_in_where_the_kernels_cannot_be_compiled(monkeypatch):
    def refuse(*_):
        raise RuntimeError("Numba has changed")

    monkeypatch.setattr(large_arrays, "calculate", refuse)
    monkeypatch.setattr(large_arrays, "_can_be_compiled", large_arrays._can_be_compiled.__wrapped__)
    assert np.array_equal(arrays.normal_cdf(Z), special.ndtr(Z))


def test_many_normal_numbers_are_normal_and_independent():
    numbers = _normals(np.random.default_rng(0), 2000, 501)
    assert stats.kstest(numbers.ravel(), "norm").pvalue > 0.01
    assert np.mean(np.abs(numbers) > 3.5) == pytest.approx(2 * special.ndtr(-3.5), rel=0.15)
    first, second = numbers.reshape(2, -1)  # of each pair
    for power in (1, 2):
        assert abs(np.corrcoef(first**power, second**power)[0, 1]) < 0.005
