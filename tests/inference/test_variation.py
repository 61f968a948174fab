"""Nuggets, errors of an inspection, ageing and the profile's shape: what readings can teach, and what they cannot."""

import numpy as np
import pytest
from scipy import stats
from scipy.special import erfc

import bayescorr
from tests.support import FIXTURES, assert_moments, draws_of, field, lognormal, model, normal, table, updated

UNIFORM = {"dist": "uniform", "lower": 0, "upper": 1}
DURABILITY = ("coastal-site", "member=false", "variables.carbonation_rate=false")


@pytest.mark.parametrize("place", ["area", "x"])
def test_a_learnt_nugget_against_a_grid(write, place):
    places, covers = np.repeat([1, 2, 6, 9], 3), np.array([38, 41, 37, 43, 40, 45, 55, 52, 58, 47, 44, 49])
    loaded = model(
        "tno-beam", cover=normal(normal(45, 5), lognormal(8, 0.4), field=field(nugget=UNIFORM)), cover_error=1
    )
    posterior = updated(loaded, cover=write("a.csv", table(f"{place},cover", zip(places, covers, strict=True))))
    distance = np.abs(places[:, None] - places)
    shared = np.exp(-distance / 2) if place == "x" else distance == 0
    z, nugget = (each.ravel() for each in np.meshgrid(np.linspace(-4, 4, 41), np.arange(0.005, 1, 0.01)))
    sd = 8 / 1.16**0.5 * np.exp(np.log(1.16) ** 0.5 * z)
    matrices = (25 + s**2 * ((1 - n) * shared + n * np.eye(12)) + np.eye(12) for s, n in zip(sd, nugget, strict=True))
    density = np.array([stats.multivariate_normal.logpdf(covers - 45, cov=each) for each in matrices]) - z**2 / 2
    assert_moments(draws_of(posterior, "cover_nugget"), nugget, density)
    assert_moments(draws_of(posterior, "cover_sd"), sd, density)


def test_many_readings_do_not_average_away_their_inspections_error(write):
    covers = np.random.default_rng(0).normal(60, 8, (5000, 1)).round()
    posterior = updated(model(*DURABILITY), cover=write("a.csv", table("cover", covers)))
    assert draws_of(posterior, "cover_mean").std() == pytest.approx(1, rel=0.1)


def test_two_ages_teach_the_exponent(write):
    rng, rows = np.random.default_rng(0), []
    for age, core in ((age, core) for age in (5, 40) for core in "ABCDE"):
        reach = 2 * np.sqrt(20 * rng.lognormal(0, 0.1) * (0.0767 / age) ** 0.25 * age)
        contents = {depth: (0.02 + 3 * erfc((depth - 5) / reach)) * rng.lognormal(0, 0.1) for depth in range(8, 60, 9)}
        rows += [(core, age, depth, round(content, 3)) for depth, content in contents.items()]
    loaded = model(*DURABILITY, age_exponent="slag")
    exponent = draws_of(
        updated(loaded, 240, chloride=write("a.csv", table("core,age,depth,chloride", rows))), "age_exponent"
    )
    assert exponent.mean() == pytest.approx(0.25, abs=0.08)
    assert exponent.std() < 0.2 / 2


def test_a_washed_out_slice_counts_as_lower_than_the_peak(write):
    loaded = model("tno-beam", surface_chloride=normal(2.9, 0.8), environment_factor=0.56, age_exponent=0.48)
    posterior = updated(loaded, chloride=write("a.csv", "core,age,depth,chloride\nA,40,5,1.0\nA,40,14,1.8"))
    rng = np.random.default_rng(0)
    surface, convection = rng.normal(2.9, 0.8, 200_000), 50 * rng.beta(2.098, 9.557, 200_000)
    reach = 2 * np.sqrt(88.3 * 0.56 * (0.0767 / 40) ** 0.48 * 40)
    outer, inner = (0.01 + (surface - 0.01) * erfc(np.maximum(depth - convection, 0) / reach) for depth in (5, 14))
    density = stats.norm.logcdf(1.8, outer, np.hypot(0.1, 0.2 * outer))
    density += stats.norm.logpdf(1.8, inner, np.hypot(0.1, 0.2 * inner))
    assert_moments(draws_of(posterior, "convection_depth"), convection, density)


def test_a_shape_that_the_model_lacks_is_noticed():
    rigid = {"variables.profile_shoulder": False, "variables.convection_depth": 3}
    posterior = bayescorr.update(bayescorr.load_model(FIXTURES / "cases/binding.toml", overrides=rigid), draws=200)
    assert any("misses the profiles' shape" in text for text in posterior.warnings)


def test_boltzmann_and_matano_find_a_constant_and_a_rising_diffusion(write):
    rows = [("plain", 30, depth, 3 * erfc(depth / (2 * np.sqrt(10 * 30)))) for depth in range(5, 60, 8)]
    rows += [("steep", 30, depth, 1.5 * erfc((depth - 30) / 12)) for depth in range(5, 60, 8)]
    loaded = model("tno-beam", initial_chloride=0)
    inspection = bayescorr.read_inspection(loaded, chloride=write("a.csv", table("core,age,depth,chloride", rows)))
    plain, steep = (
        [each.diffusion for each in core.boltzmann_matano] for core in bayescorr.fit(loaded, inspection).cores
    )
    assert plain == pytest.approx([10] * 7, rel=0.01)
    assert steep == sorted(steep, reverse=True)


def test_the_unit_alarm_is_silent_when_the_unit_is_stated(write):
    def alarms(header):
        path = write("a.csv", f"core,age,depth,{header}\nA,40,5,0.4\nA,40,15,0.2\nA,40,25,0.05")
        return [text for text in bayescorr.read_inspection("coastal-site", chloride=path).warnings if "unit" in text]

    assert (len(alarms("chloride")), alarms("Chloride (% of binder)")) == (1, [])
