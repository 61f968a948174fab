import numpy as np
import pytest
from scipy import stats

from bayescorr.model.distributions import Distribution
from bayescorr.model.fields import Field, Site, square_root

SIGMA, GUMBEL_SCALE = np.sqrt(np.log(1.09)), 2.16 * np.sqrt(6) / np.pi
CASES = [
    (Distribution("normal", {"mean": 10.0, "cov": 0.1}), stats.norm(10, 1)),
    (Distribution("normal", {"mean": 20.0, "sd": 10.0}, lower=0), stats.truncnorm(-2, np.inf, 20, 10)),
    (Distribution("normal", {"mean": 0.15, "sd": 0.1}, 0, 0.3), stats.truncnorm(-1.5, 1.5, 0.15, 0.1)),
    (Distribution("lognormal", {"mean": 3.0, "cov": 0.3}), stats.lognorm(SIGMA, scale=3 / np.sqrt(1.09))),
    (Distribution("gamma", {"mean": 2.0, "sd": 1.0}), stats.gamma(4, scale=0.5)),
    (
        Distribution("gumbel", {"mean": 14.4, "cov": 0.15}),
        stats.gumbel_r(14.4 - np.euler_gamma * GUMBEL_SCALE, GUMBEL_SCALE),
    ),
    (Distribution("beta", {"alpha": 2.098, "beta": 9.557}, 0, 50), stats.beta(2.098, 9.557, scale=50)),
    (Distribution("beta", {"mean": 3.0, "sd": 1.0}, 1, 6), stats.beta(2, 3, loc=1, scale=5)),
    (Distribution("uniform", {}, 2, 5), stats.uniform(2, 3)),
]


@pytest.mark.parametrize(("ours", "theirs"), CASES, ids=[str(case[0]) for case in CASES])
def test_quantiles_and_tails_equal_scipys(ours, theirs):
    z = np.linspace(-5.9, 5.9, 37)
    expected = np.where(z < 0, theirs.ppf(stats.norm.cdf(z)), theirs.isf(stats.norm.sf(z)))
    assert ours.from_normal(z) == pytest.approx(expected, rel=1e-5, abs=1e-9)
    assert ours.exceedance(expected) == pytest.approx(theirs.sf(expected), rel=1e-5)


def test_truncated_gumbel():
    parent, z = CASES[5][1], np.array([-2.0, 0.0, 3.0])
    shares = parent.cdf(12) + stats.norm.cdf(z) * (parent.cdf(20) - parent.cdf(12))
    assert Distribution("gumbel", {"mean": 14.4, "cov": 0.15}, 12, 20).from_normal(z) == pytest.approx(
        parent.ppf(shares)
    )


def test_smooth_field_on_a_fine_grid_has_a_root():
    x = np.linspace(0, 10, 201)
    root = square_root(Field("gaussian", 2).along(x))
    assert root @ root.T == pytest.approx(np.exp(-(((x[:, None] - x) / 2) ** 2)), abs=1e-8)


def test_what_sites_share():
    sites = [Site((0.0,)), Site((2.0,)), Site(group="A"), Site(group="A"), Site(group="A", spot=False), Site()]
    expected = np.diag([1, 1, 1, 1, 0.75, 1])
    expected[0, 1] = expected[1, 0] = 0.75 / np.e
    expected[2:5, 2:5] = np.maximum(expected[2:5, 2:5], 0.75)
    assert Field("exponential", 2, 0.25).among(sites) == pytest.approx(expected)
