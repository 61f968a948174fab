"""Sobol indices of a life, against a closed form and OpenTURNS."""

import numpy as np
import openturns as ot
import pytest
from scipy.special import erfcinv

import bayescorr
from tests.support import lognormal, model, strict_json


def indices(source, **options):
    records = bayescorr.forecast(source, sobol=True, method="quick", **options).sobol["depassivation"]
    return {" ".join(each["variables"]): [each["first_order"], each["total"]] for each in records}


def still(**variables):
    return model("cooling-tower", "horizon=1000", **{"carbonation_exponent": 0} | variables)


def test_a_product_of_lognormals():
    """The life is (cover / rate)², and each factor has a known relative variance."""
    cover, rate = 1.01**4 - 1, 1.04**4 - 1
    whole = (1 + cover) * (1 + rate) - 1
    found = indices(still(cover=lognormal(20, 0.1), carbonation_rate=lognormal(4, 0.2)))
    assert found["cover"] == pytest.approx([cover / whole, 1 - rate / whole], abs=0.005)
    assert found["carbonation_rate"] == pytest.approx([rate / whole, 1 - cover / whole], abs=0.005)


def test_saassouhs_deck_against_openturns():
    loaded = model("saassouh-deck")
    names = ["surface_chloride", "cover", "reference_diffusion", "critical_chloride"]
    priors = [loaded.variables[name].prior for name in names]
    assert {each.family for each in priors} == {"lognormal"}
    joint = ot.JointDistribution(
        [ot.LogNormalMuSigma(*each.mean_sd(each.parameters)).getDistribution() for each in priors]
    )
    ot.RandomGenerator.SetSeed(0)
    design = ot.SobolIndicesExperiment(joint, 100_000).generate()
    s, c, d, k = np.array(design).T
    lives = np.minimum((c / (2 * erfcinv(np.minimum(k / s, 1 - 1e-9)))) ** 2 / d, loaded.horizon)
    theirs = ot.MartinezSensitivityAlgorithm(design, ot.Sample(lives[:, None]), 100_000)
    expected = np.column_stack([theirs.getFirstOrderIndices(), theirs.getTotalOrderIndices()])
    found = indices(loaded)
    assert np.array([found[name] for name in names]) == pytest.approx(expected, abs=0.012)


def test_correlated_priors_count_as_one():
    loaded = still(cover=lognormal(20, 0.1), carbonation_rate=lognormal(4, 0.2))
    found = indices(loaded, overrides={"correlations": [{"between": ["cover", "carbonation_rate"], "value": 0.5}]})
    assert list(found.values()) == [pytest.approx([1, 1], abs=0.01)]


def test_a_posterior_is_one_input(cli, example_file):
    command = "forecast", example_file, "--sobol", "--method", "quick", "--set", "limit_states.collapse=false"
    records = strict_json(cli(*command, "--json").stdout)["sobol"]["depassivation"]
    assert ["learnt"] in [each["variables"] for each in records]
    assert sum(each["first_order"] for each in records) < 1.02 < sum(each["total"] for each in records)
    assert "what the readings leave open" in cli(*command).stdout


def test_a_life_beyond_the_horizon_has_none():
    result = bayescorr.forecast(still(cover=lognormal(200, 0.1), carbonation_rate=lognormal(1, 0.1)), sobol=True)
    assert result.sobol == {}
    assert any("longer horizon" in each for each in result.warnings)
