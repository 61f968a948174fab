"""The sampler against closed forms, and its vector functions against SciPy."""

import numpy as np
import pytest
from scipy import special, stats

import bayescorr
from bayescorr.inference.fast.chain import STATISTICS, Chain, Tuning
from bayescorr.inference.fast.located_coordinates import Line
from bayescorr.inference.fast.tape import Tape
from bayescorr.physics import arrays
from tests.support import draws_of, model

FUNCTIONS = {
    "exp": (arrays.exp, np.linspace(-700, 700, 57), np.exp, 1e-14),
    "log": (arrays.log, np.geomspace(1e-300, 1e300, 57), lambda x: 1 / x, 1e-14),
    "log1p": (arrays.log1p, np.geomspace(1e-18, 1e3, 57), lambda x: 1 / (1 + x), 1e-14),
    "erfc": (arrays.erfc, np.linspace(-6, 26, 57), lambda x: -2 / np.sqrt(np.pi) * np.exp(-x * x), 1e-11),
    "quantile": (
        arrays.normal_quantile,
        np.geomspace(1e-290, 0.99, 57),
        lambda p: 1 / stats.norm.pdf(special.ndtri(p)),
        1e-7,
    ),
}


@pytest.mark.parametrize("name", FUNCTIONS)
def test_functions_and_their_slopes(name):
    function, points, slope, error = FUNCTIONS[name]
    density = Tape(lambda q: arrays.total(function(q)), 1).function()
    values, slopes = zip(*(density(np.array([point])) for point in points), strict=True)
    assert values == pytest.approx(function(points), rel=error, abs=0)
    assert np.ravel(slopes) == pytest.approx(slope(points), rel=1000 * error, abs=0)


def sampled(density, size, draws):
    chain = Chain(
        Tape(density, size).program(), np.ones(size), Tuning(np.ones(size), 0.1), np.random.default_rng(0), int
    )
    for window in (50, 200):
        chain.explore(window, 0.9)
    chain.settle(100, 0.9)
    statistics = chain.sample(q := np.empty((draws, size)), thinning=1)
    return q, dict(zip(STATISTICS, statistics.T, strict=True))


def test_a_correlated_normal_of_unequal_scales():
    sd = np.geomspace(0.05, 20, 11)
    correlation = 0.8 ** np.abs(np.subtract.outer(range(11), range(11)))
    whitening = np.linalg.inv(np.linalg.cholesky(correlation * np.outer(sd, sd)))
    q, statistics = sampled(lambda q: -arrays.total(arrays.transform(whitening, q) ** 2) / 2, 11, 50_000)
    assert np.cov((q / sd).T) == pytest.approx(correlation, abs=0.04)
    assert np.mean(statistics["energy"]) == pytest.approx(11, abs=0.1)  # a half for each position and momentum
    assert np.mean(statistics["acceptance"]) == pytest.approx(0.9, abs=0.05)
    assert not statistics["diverging"].any()


def test_both_tails_of_a_skewed_distribution():
    """The logarithm of a gamma variable."""
    q, _ = sampled(lambda q: arrays.total(2 * q - arrays.exp(q)), 3, 100_000)
    for share in (0.002, 0.05, 0.5, 0.95, 0.998):
        error = 6 * np.sqrt(share * (1 - share) / q.size)
        assert np.mean(np.exp(q) < stats.gamma.ppf(share, 2)) == pytest.approx(share, abs=error)


def test_a_funnel_diverges():
    _, statistics = sampled(
        lambda q: -(q[0] ** 2) / 18 - 4.5 * q[0] - arrays.total(q[1:] ** 2) * arrays.exp(-q[0]) / 2, 10, 20_000
    )
    assert statistics["diverging"].any()


def test_a_line_is_the_dense_conditional():
    rng = np.random.default_rng(0)
    positions, information, pull = np.array([3.0, 0.5, 9.0, 3.0, 3.2]), rng.uniform(0, 9, 5), rng.normal(size=5)
    line, prior = Line(positions, 2.0), np.exp(-np.abs(np.subtract.outer(positions, positions)) / 2)
    covariance = np.linalg.solve(np.eye(5) + prior * information, prior)
    mean = line.located(np.zeros(4), information, pull)[0]
    root = line.located(np.eye(4), information, pull)[0] - mean
    assert mean == pytest.approx(covariance @ pull)
    assert root.T @ root == pytest.approx(covariance)


def test_threads_do_not_change_the_draws(write, monkeypatch):
    loaded, found = model("cooling-tower"), []
    inspection = bayescorr.read_inspection(loaded, carbonation=write("a.csv", "age,depth\n25,11\n25,9"))
    for threads in "13":
        monkeypatch.setenv("NUMBA_NUM_THREADS", threads)
        found.append(draws_of(bayescorr.update(loaded, inspection, draws=50), "carbonation_rate_mean"))
    assert np.array_equal(*found)
