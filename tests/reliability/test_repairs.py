"""Repairs under other laws and climates, and readings from after one, against finite differences and grids."""

import numpy as np
import pytest
from scipy import stats
from scipy.special import erfc

import bayescorr
from bayescorr import InputError
from bayescorr.model.deterioration import repair
from bayescorr.reliability.sampled_curve import sampled_curve
from bayescorr.reliability.worst_point import own_result
from tests.physics.test_ingress_laws import DEPTHS, solved
from tests.support import assert_moments, draws_of, lognormal, medians, model, normal, table

PLAIN = {
    "reference_diffusion": 10,
    "environment_factor": 1,
    "age_exponent": 0,
    "convection_depth": 0,
    "surface_chloride": 3,
    "initial_chloride": 0,
    "critical_chloride": 0.5,
    "cover": 30,
}
WARMING = {"built": 1980, "climate": {"year": [1980, 2200], "temperature": [5, 27]}}


def repaired(repairs, overrides=None, **variables):
    loaded = model("tno-beam", "member=false", **PLAIN | variables)
    return bayescorr.load_model(loaded, overrides={"repairs": repairs, **(overrides or {})})


def last_onset(loaded):
    return float(list(repair.onsets(loaded, medians(loaded)))[-1][0])


def warmth(age):
    """2 °C more is 12 % faster at 20 °C."""
    kelvin = np.log(1.12) / (1 / 293.15 - 1 / 295.15)
    return np.exp(kelvin * (1 / 278.2 - 1 / (278.15 + age / 10)))


@pytest.mark.parametrize(
    ("variables", "overrides", "before", "after"),
    [
        ({"exposure_delay": 12}, {}, {"start": 12}, {}),
        ({}, WARMING, {"speed": warmth}, {"speed": lambda since: warmth(40 + since)}),
        ({"skin_depth": 8, "skin_factor": 0.4}, {}, *[{"diffusion": np.where(DEPTHS < 8, 4, 10)}] * 2),
        ({"surface_exponent": 0.3, "surface_age": 20}, {}, *[{"surface": lambda age: 3 * (age / 20) ** 0.3}] * 2),
    ],
    ids=["delay", "climate", "skin", "growing surface"],
)
def test_onset_after_a_repair_under_other_laws(variables, overrides, before, after):
    onset = last_onset(repaired([{"age": 40, "beyond_bar": 4, "bar": "point"}], overrides, **variables))
    left = np.where(DEPTHS > 34, solved(end=40, **before), 0)
    assert np.interp(30, DEPTHS, solved(end=onset, content=left, **after)) == pytest.approx(0.5, rel=0.04)


@pytest.mark.parametrize("depths", [(2, 12), (12, 2)])
def test_repairs_to_different_depths(depths):
    plan = [{"age": age, "beyond_bar": depth, "bar": "point"} for age, depth in zip((40, 65), depths, strict=True)]
    onset, content = last_onset(repaired(plan)), solved(end=40)
    for depth, years in zip(depths, (25, onset), strict=True):
        content = solved(end=years, content=np.where(30 + depth < DEPTHS, content, 0))
    assert np.interp(30, DEPTHS, content) == pytest.approx(0.5, rel=0.02)


def test_a_corner_bar_in_a_deep_repair_starts_as_it_did_when_new():
    loaded = repaired([{"age": 40, "beyond_bar": 100, "bar": "point"}], exposed_faces=2)
    share = 1 - (1 - erfc(30 / (2 * np.sqrt(10 * last_onset(loaded))))) ** 2
    assert 3 * share == pytest.approx(0.5, rel=0.02)


REPAIR = {"age": 30, "beyond_bar": 20, "extra_cover": 10}
TOWER = {"carbonation_rate": lognormal(3, 0.4), "carbonation_exponent": 0, "carbonation_error": 1.5, "cover": 20}
TOWER |= {"carbonation_inspection_factor": False, "carbonation_inspection_offset": False}


def tower(repairs, *settings, **variables):
    loaded = model("cooling-tower", "horizon=200", *settings, **TOWER | variables)
    return bayescorr.load_model(loaded, overrides={"repairs": repairs})


def test_each_concrete_learns_from_its_own_readings(write, tmp_path):
    loaded = tower([REPAIR])
    depths = write("a.csv", "age,carbonation\n25,21\n25,19\n46,9\n46,10\n")
    bayescorr.update(loaded, bayescorr.read_inspection(loaded, carbonation=depths)).save(tmp_path / "posterior.nc")
    posterior = bayescorr.load_posterior(tmp_path / "posterior.nc")
    rates = np.linspace(0.5, 8, 2000)
    prior = stats.lognorm.logpdf(rates, np.sqrt(np.log(1.16)), scale=3 / np.sqrt(1.16))
    old, new = (
        prior + stats.norm.logpdf(read, rates[:, None] * np.sqrt(years), 1.5).sum(axis=1)
        for read, years in (([21, 19], 25), ([9, 10], 16))
    )
    assert_moments(draws_of(posterior, "carbonation_rate"), rates, old)
    assert_moments(draws_of(posterior, "repair1.carbonation_rate"), rates, new)

    plan = write("again.toml", "[[repairs]]\nage = 150\nbeyond_bar = 30")
    result = bayescorr.forecast(posterior, plans=[plan], precision=0.02)
    chance = np.average(rates * np.sqrt(140) > 30, weights=np.exp(new - new.max()))
    assert result.posterior["depassivation"].beta[169] == pytest.approx(stats.norm.isf(chance), abs=0.1)
    assert result.plans["again"]["depassivation"].beta[129] == pytest.approx(
        result.posterior["depassivation"].beta[129], abs=0.2
    )
    with pytest.raises(InputError, match="after the repair at 30 years"):
        bayescorr.forecast(posterior, overrides={"repairs": []})


def test_covers_since_a_repair_include_its_extra_cover(write):
    loaded = tower([REPAIR], cover=normal(20, 5), cover_error=2, cover_inspection_offset=False)
    inspection = bayescorr.read_inspection(loaded, cover=write("a.csv", "age,cover\n46,35\n46,37\n"))
    covers = np.linspace(5, 40, 1000)
    density = stats.norm.logpdf(covers, 20, 5) + stats.norm.logpdf([35, 37], covers[:, None] + 10, 2).sum(axis=1)
    assert_moments(draws_of(bayescorr.update(loaded, inspection), "cover"), covers, density)
    undated = {"cover": write("b.csv", "cover\n35\n"), "carbonation": write("c.csv", "age,carbonation\n46,9\n")}
    with pytest.raises(InputError, match="before or after the repair at 30"):
        bayescorr.read_inspection(loaded, **undated)


def test_cores_through_a_repair_err_on_the_safe_side(write):
    """The cores come from finite differences, with chloride diffusing back, which the likelihood leaves out."""
    left = np.where(DEPTHS > 45, solved(end=40, diffusion=30), 0)
    layers, depths = np.where(DEPTHS > 45, 30, 5), np.arange(5, 60, 10)
    contents = np.interp(depths, DEPTHS, solved(end=12, diffusion=layers, content=left))
    cores = table(
        "core,age,depth,chloride", [(core, 52, *each) for core in "AB" for each in zip(depths, contents, strict=True)]
    )
    plan = [{"age": 40, "beyond_bar": 15, "bar": "point", "variables": {"reference_diffusion": lognormal(10, 1)}}]
    loaded = repaired(plan, reference_diffusion=30)
    inspection = bayescorr.read_inspection(loaded, chloride=write("a.csv", cores))
    assert [each.depth_from for each in inspection.readings if not each.used] == [55, 55]
    assert any("behind the repair" in each for each in inspection.warnings)
    learnt = draws_of(bayescorr.update(loaded, inspection), "repair1.reference_diffusion")
    assert 5 < np.median(learnt) < 15


@pytest.mark.slow
def test_a_repaired_zone_goes_through_every_job(write, tmp_path):
    rows = [
        (zone, zone + core, 50, *each) for zone in "ab" for core in "12" for each in ((8, 1.6), (18, 0.5), (28, 0.1))
    ]
    cores = write("cores.csv", table("zone,core,age,depth,chloride", rows))
    text = f"""
        extends = "coastal-site"
        member = false
        horizon = 80
        zones = {{ a = {{}}, b = {{}} }}
        repairs = [{{ age = 30, beyond_bar = 20, bar = "point", zones = ["a"] }}]
        data = [{{ kind = "chloride", file = "{cores.name}" }}]
        costs = {{ discount_rate = 0.02, failure = {{ depassivation = 1e5 }} }}
        inspections = [{{ name = "More cores", kind = "chloride", count = 3, zone = "a" }}]
        options = [{{ name = "Coating", cost = 1e3, ages = [55], set = {{ surface_chloride = 0.5 }} }}]
    """
    result = bayescorr.assess(write("model.toml", text), folder=tmp_path, draws=500, precision=0.05, force=True)
    learnt = result.diagnosis.parameters
    # The same profile after 20 years as after 50 means faster diffusion.
    assert learnt["a.repair1.site_factor"]["mean"] > learnt["site_factor"]["mean"]
    beta = {name: zone.posterior["depassivation"].beta for name, zone in result.forecast.zones.items()}
    assert (beta["a"][30] > beta["a"][29], beta["b"][30] > beta["b"][29]) == (True, False)
    nothing, coating = result.decision.to_dict()["options"]
    assert coating["expected_cost"] < nothing["expected_cost"] + 1e3


def test_a_past_repair_is_not_the_one_that_lives_are_counted_from():
    plan = [{"age": age, "beyond_bar": 60, "bar": "point"} for age in (30, 60)]
    loaded = model("tno-beam", "member=false", "horizon=120", cover=30)
    loaded = bayescorr.load_model(loaded, overrides={"repairs": plan})
    early, late = (sampled_curve(loaded, "depassivation", None, precision=0.05, seed=1, age=age) for age in (20, 45))
    assert 30 < early.life_after_repair < 60
    assert late.life_after_repair == pytest.approx(early.life_after_repair + 30, abs=1)


def test_a_place_that_is_repaired_in_the_year_of_its_inspection_starts_anew():
    failing = [np.full(30, 0.02), np.full(70, 0.005)]
    assert own_result(failing, stats.norm.isf(0.1), "life", age=30.2)["service_life"] == pytest.approx(50, abs=0.01)
