import numpy as np
import pytest
from scipy.special import erfc, erfcinv

import bayescorr
from bayescorr.analysis.methods.iso_2394 import Knowledge
from bayescorr.model.deterioration import chloride as chloride_law
from tests.support import FIXTURES, draws_of, field, lognormal, model, normal, strict_json, table, updated

DECK = ("saassouh-deck", "concrete.binder_content=300", "horizon=40")
# The law's variables in the model, and the true value of the one to be learnt.
LAWS = {
    "temperature": (
        {
            "temperature": {"dist": "normal", "mean": 15, "sd": 6},
            "curing_factor": 1.2,
            "exposure_delay": 2,
            "reference_diffusion": 40,
        },
        "temperature",
        8,
    ),
    "growing surface": (
        {"surface_exponent": {"dist": "uniform", "lower": 0, "upper": 1}, "surface_age": 10},
        "surface_exponent",
        0.4,
    ),
    "skin": ({"skin_depth": 10, "skin_factor": lognormal(0.7, 1)}, "skin_factor", 0.2),
}


def simulated(loaded, write, **truth):
    values, rng = {name: each.median for name, each in loaded.variables.items()} | truth, np.random.default_rng(0)
    rows = [
        (
            age,
            age,
            top,
            top + 5,
            abs(rng.normal(true := chloride_law.slice_content(values, top, top + 5, age), np.hypot(0.02, 0.05 * true))),
        )
        for age in (5, 20)
        for top in range(0, 60, 5)
    ]
    return {"chloride": write("a.csv", table("core,age,depth_from,depth_to,chloride", rows)), "keep_washed_out": True}


@pytest.mark.parametrize("law", LAWS)
@pytest.mark.slow
def test_each_law_is_learnt_and_preferred_to_the_plain_one(write, law, cli, tmp_path):
    variables, name, true = LAWS[law]
    loaded = model(*DECK, chloride_error_relative=0.05, **variables)
    readings = simulated(loaded, write, **{name: true})
    posterior = updated(loaded, draws=500, **readings)
    draws = draws_of(posterior, name)
    assert abs(draws.mean() - true) < 3 * draws.std() < 1.5 * posterior.groups["prior"][name].std()
    assert bayescorr.forecast(posterior, precision=0.05).posterior["depassivation"].precise
    posterior.save(tmp_path / "law.nc")
    updated(model(*DECK, chloride_error_relative=0.05), draws=500, **readings).save(tmp_path / "plain.nc")
    ranking = strict_json(cli("compare", tmp_path / "plain.nc", tmp_path / "law.nc", "--json").stdout)
    assert ranking["models"][0]["label"].endswith("law.nc")


def test_compare_needs_the_same_readings(cores_posterior, example_posterior):
    with pytest.raises(bayescorr.InputError, match="different readings"):
        bayescorr.compare([cores_posterior, example_posterior])
    assert "cannot tell" in bayescorr.compare([cores_posterior, cores_posterior]).verdict


def test_fib_carbonation_under_a_climate_is_learnt(write):
    climate = {"climate": {"year": [1980, 2030, 2100], "co2": [340, 430, 540]}, "built": 1980}
    fib = {
        "carbonation_rate": False,
        "inverse_resistance": "portland-0.50",
        "humidity": 75,
        "curing_days": 3,
        "driving_rain": 0.1,
        "time_of_wetness": 0.2,
    }
    loaded = bayescorr.load_model(
        model("cooling-tower", weather_exponent={"dist": "normal", "mean": 0.446, "sd": 0.163}, **fib),
        overrides=climate,
    )
    posterior = updated(loaded, carbonation=write("a.csv", "age,depth\n40,13\n40,14\n40,13.5"))
    assert posterior.groups["posterior_predictive"]["carbonation"].mean() == pytest.approx(13.5, abs=0.4)
    assert "gives carbonation no field" in posterior.inspection.warnings[0]
    mild, harsh = (
        bayescorr.forecast(posterior, overrides={"climate.co2": [340, 430, last]}, precision=0.03)
        for last in (430, 900)
    )
    assert harsh.posterior["depassivation"].beta[-1] < mild.posterior["depassivation"].beta[-1] - 0.2
    with pytest.raises(bayescorr.InputError, match="climate up to the inspection"):
        bayescorr.forecast(posterior, overrides={"climate.co2": [340, 500, 540]})


def test_least_squares_on_the_astm_example(cli):
    result = cli(
        "fit",
        "--set",
        "variables.initial_chloride=0.085",
        "--chloride",
        FIXTURES / "reference/astm-c1556-profile.csv",
        "--json",
    )
    core = strict_json(result.stdout)["cores"][0]
    assert core["surface_chloride"] == pytest.approx(0.6048, abs=1e-4)
    assert core["diffusion_m2_s"] * 1e13 == pytest.approx(4.859, abs=4e-3)  # 365 or 365.25 days a year


def test_cur_121(write):

    areas = range(6)
    slices = [
        (area, core, 25, depth, 3 * erfc(depth / 20)) for area in areas for core in range(6) for depth in (10, 20, 30)
    ]
    files = {
        "chloride": write("a.csv", table("area,core,age,depth,chloride", slices)),
        "cover": write("b.csv", table("area,cover", [(area, 40) for area in areas for _ in range(12)])),
        "carbonation": write("c.csv", table("area,age,depth", [(area, 25, 5) for area in areas for _ in range(6)])),
    }
    loaded = model(initial_chloride=0, age_exponent=0.5)
    found = bayescorr.fit(loaded, bayescorr.read_inspection(loaded, **files))
    lives = [25 * (cover / (20 * erfcinv(0.5 / 3))) ** 4 for cover in (40, 35)]
    assert (found.cores[0].life_mean_cover, found.cores[0].life_reduced_cover) == pytest.approx(lives, rel=1e-4)
    assert found.shortfalls == ()
    del files["cover"]
    assert bayescorr.fit(loaded, bayescorr.read_inspection(loaded, **files)).shortfalls == (
        "fewer than 12 cover readings in 6 of the areas",
    )


def test_iso_2394_cross_checks_the_cooling_tower(write):
    printed = Knowledge(3.59, 1.25, 0.7, 6.4).updated(Knowledge(2.46, 1.78, 10, 9))
    assert (printed.mean, printed.sd, printed.dof, printed.sd * np.sqrt(16.4 / 14.4)) == pytest.approx(
        (2.53, 1.55, 16.4, 1.65), abs=0.006
    )
    # The closed form takes the rate as normal, so the sampler does too.
    rate = normal(lognormal(3.59, 0.42), lognormal(1.25, 0.28), field=field())
    loaded = model("cooling-tower", carbonation_rate=rate, carbonation_exponent=0.15, carbonation_error=1)
    posterior = updated(loaded, carbonation=write("a.csv", "age,n,mean,sd\n37,10,8.7,6.3"))
    closed = bayescorr.fit(loaded, posterior.inspection).carbonation
    assert (closed.mean, closed.sd) == pytest.approx((2.53, 1.55), abs=0.01)
    for name, value in (("carbonation_rate_mean", closed.mean), ("carbonation_rate_sd", closed.sd)):
        assert draws_of(posterior, name).mean() == pytest.approx(value, abs=0.5 * draws_of(posterior, name).std())
