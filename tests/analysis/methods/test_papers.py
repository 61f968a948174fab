"""Tumidajski's regression, Nogueira's class III, and Val's humidity and Sydney case."""

import numpy as np
import pytest
from scipy import stats
from scipy.special import erfc

import bayescorr
from bayescorr.model.deterioration import carbonation
from bayescorr.physics.carbonation import humidity_factor
from tests.support import medians, model, table

DEPTHS = np.arange(5, 50, 6)


def line_of(write, profile):
    rows = [(f"K{age}", age, depth, profile(depth / np.sqrt(age))) for age in (20, 40) for depth in DEPTHS]
    loaded = model("tno-beam", initial_chloride=0)
    path = write("a.csv", table("core,age,depth,chloride", rows))
    (line,) = bayescorr.fit(loaded, bayescorr.read_inspection(loaded, chloride=path)).to_dict()["tumidajski"]
    return line


def test_tumidajskis_line_is_level_for_a_constant_diffusion(write):
    line = line_of(write, lambda u: 3 * erfc(u / (2 * np.sqrt(12))))
    assert [line["a"], line["b"], line["points"]] == pytest.approx([np.log10(12), 0, 16], abs=0.002)


def test_tumidajskis_line_against_matanos_integral(write):
    def profile(u):
        return 2 * erfc((u - 3) / 5)

    fine = np.linspace(0, 60, 60_001)
    slope = np.gradient(profile(fine), fine)
    diffusion = np.cumsum((fine * slope)[::-1])[::-1] * 1e-3 / (2 * slope)
    u = np.concatenate([DEPTHS / np.sqrt(age) for age in (20, 40)])
    expected = stats.linregress(u / 10 / np.sqrt(12), np.log10(np.interp(u, fine, diffusion)))
    line = line_of(write, profile)
    assert [line["a"], line["b"], line["r_squared"]] == pytest.approx(
        [expected.intercept, expected.slope, expected.rvalue**2], rel=0.01
    )


def test_nogueiras_class_three_against_plain_sampling():
    rng, count = np.random.default_rng(0), 1_000_000
    surface, diffusion = (
        mean * rng.lognormal(-np.log1p(cov**2) / 2, np.sqrt(np.log1p(cov**2)), count)
        for mean, cov in ((2.95, 0.5), (41, 0.75))
    )
    cover, threshold = np.maximum(rng.normal(40, 20, count), 0), rng.uniform(0.6, 1.2, count)
    shares = [np.mean(surface * erfc(cover / (2 * np.sqrt(diffusion * age))) > threshold) for age in (2, 10, 50)]
    curve = bayescorr.forecast("nogueira-severe").prior["depassivation"]
    assert curve.beta[[1, 9, 49]] == pytest.approx(stats.norm.isf(shares), abs=0.03)


def test_five_points_less_humidity_speed_carbon_dioxide_by_vals_eleven_percent():
    assert humidity_factor(60.0) / humidity_factor(65.0) == pytest.approx(1.11, abs=0.005)


def test_five_points_less_humidity_slow_corrosion_by_vals_fifteen_percent():
    """The humidity falls before corrosion starts, and chloride does not depend on it."""
    climate = {"year": [2000, 2001, 2002, 2200], "humidity": [65, 65, 60, 60]}
    fixed = {"surface_chloride": 3, "critical_chloride": 0.5, "corrosion_rate": 0.1, "bar_diameter": 16}
    loaded = model("saassouh-deck", "horizon=150", cover=60, reference_diffusion=30, **fixed)

    def years_to_cracking(is_dry):
        changes = {
            "built": 2000,
            "climate": climate,
            "propagation.dry_climate": is_dry,
            "limit_states.cracking.beta": 1.3,
        }
        changes["variables.corrosion_rate"] = {"dist": "lognormal", "mean": 0.1, "cov": 0.1}
        found = bayescorr.forecast(loaded, overrides=changes, method="quick").prior
        return found["cracking"].service_life - found["depassivation"].service_life

    assert years_to_cracking(False) / years_to_cracking(True) == pytest.approx(0.85, abs=0.015)
    with pytest.raises(bayescorr.InputError, match="humidity"):
        bayescorr.load_model(loaded, overrides=["propagation.dry_climate=true"])


def test_sydneys_carbon_dioxide_explains_most_of_its_deeper_carbonation():
    """Val gives 45 % more by 2100, and up to 15 % more depth with the warming, which his text does not give."""
    steady = model("cooling-tower", "built=2010", "horizon=90", carbonation_exponent=0, carbonation_rate=2)
    changing = bayescorr.load_model(steady, overrides={"climate": {"year": [2010, 2100], "co2": [400, 580]}})
    then, now = (carbonation.front(medians(each), 90.0) for each in (changing, steady))
    assert then / now == pytest.approx(np.sqrt(1 + 0.45 / 2), abs=0.002)
