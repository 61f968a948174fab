"""`method="quick"` against a closed form and the engine."""

import numpy as np
import pytest
from scipy import stats

import bayescorr
from tests.support import FIXTURES, model

STILL = {"carbonation_exponent": 0, "cover": 30}


@pytest.mark.parametrize("target", [0.5, 1.3, 2.3])
def test_a_lognormal_front_has_its_closed_form(target):
    rate = {"dist": "lognormal", "mean": 3, "cov": 0.3}
    loaded = model("cooling-tower", f"limit_states.depassivation.beta={target}", carbonation_rate=rate, **STILL)
    result = bayescorr.forecast(loaded, method="quick")
    curve, sigma = result.prior["depassivation"], np.sqrt(np.log1p(0.09))
    exact = (np.log(30 / np.sqrt(np.arange(1, 101)) / 3) + sigma**2 / 2) / sigma
    assert curve.method == "quick"
    assert curve.service_life == pytest.approx((10 / np.exp(target * sigma - sigma**2 / 2)) ** 2, rel=0.005)
    assert curve.pf_cumulative == pytest.approx(stats.norm.sf(exact), abs=1e-4)
    assert curve.beta_bound[0] == ">"
    assert curve.beta[0] < exact[0]
    assert any("Sign only" in each for each in result.warnings)


def test_a_stored_posterior_has_the_engines_lives():
    changes = {"variables.critical_chloride": 0.25, "limit_states.cracking": {"beta": 1.0}, "horizon": 150}
    quick, full = (
        bayescorr.forecast(FIXTURES / "format-2/posterior.nc", method=each, overrides=changes, force=True)
        for each in ("quick", "sampling")
    )
    for stage in ("prior", "posterior"):
        for name, curve in getattr(quick, stage).items():
            assert curve.pf_cumulative[-1] == pytest.approx(getattr(full, stage)[name].pf_cumulative[-1], rel=0.06)


def test_a_repair_starts_the_share_anew():
    loaded = model("cooling-tower", "repairs=[{ age = 40 }]")
    quick, full = (bayescorr.forecast(loaded, method=each).prior["depassivation"] for each in ("quick", "sampling"))
    assert quick.pf_cumulative == pytest.approx(full.pf_cumulative, abs=0.01)
    assert quick.pf_annual.min() >= 0


def test_rare_states_and_collapse_take_the_engine():
    result = bayescorr.forecast("tno-beam", method="quick", overrides=["limit_states.depassivation.beta=3.5"])
    assert {each.method for each in result.prior.values()} == {"sampling"}


def test_readings_with_positions_give_the_engines_shares(example_posterior):
    quick, full = (
        bayescorr.forecast(example_posterior, method=each, overrides=["limit_states.collapse=false"]).posterior
        for each in ("quick", "sampling")
    )
    assert quick["depassivation"].method == "quick"
    assert quick["depassivation"].beta[40:] == pytest.approx(full["depassivation"].beta[40:], abs=0.04)
