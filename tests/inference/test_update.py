import json

import numpy as np
import pytest
from scipy import stats
from scipy.special import erfc

import bayescorr
from tests.support import (
    FIXTURES,
    REFERENCE_BETA,
    ROOT,
    assert_moments,
    draws_of,
    field,
    lognormal,
    model,
    normal,
    table,
    updated,
)

DURABILITY = ("coastal-site", "member=false")
TRUE_GAUGE = {"cover_inspection_offset": False}


def test_reference_cores(cores_posterior):
    assert cores_posterior.converged
    for name, mean, sd in (("age_exponent", 0.486, 0.041), ("convection_depth", 8.21, 2.89)):
        assert draws_of(cores_posterior, name).mean() == pytest.approx(mean, abs=0.08 * sd)
        assert draws_of(cores_posterior, name).std() == pytest.approx(sd, rel=0.06)
    curve = bayescorr.forecast(cores_posterior).posterior["collapse"]
    assert curve.beta == pytest.approx(REFERENCE_BETA["cover_45_with_cores"], abs=0.05)
    assert np.all(curve.beta_se >= curve.beta_se_forward)


def test_example_converges_and_recovers_its_truth(example_posterior):
    diagnosis = bayescorr.diagnose(example_posterior)
    assert [check for check in diagnosis.checks if check.status != "pass"] == []
    for name, true in json.loads((ROOT / "data/truth.json").read_text()).items():
        found = diagnosis.parameters[name]
        assert abs(found["mean"] - true) < 3 * found["sd"], name
        assert found["r_hat"] <= 1.01
        assert min(found["ess_bulk"], found["ess_tail"]) >= 400


def test_good_cores_lengthen_the_life_and_bad_cores_shorten_it(example_forecast, write):
    assert min(example_forecast.extension.values()) > 20
    rows = [
        (core, x, 30, depth, round(3.5 * erfc((depth - 8) / 45), 2))
        for core, x in (("A", 4), ("B", 6))
        for depth in (15, 30, 45, 60)
    ]
    bad = updated(model("tno-beam"), chloride=write("a.csv", table("core,x,age,depth,chloride", rows)))
    assert max(bayescorr.forecast(bad).extension.values()) < -20


def test_cover_with_areas_positions_and_a_bound_against_a_grid(write):
    text = "area,x,cover\nA,,38\nA,,44\nA,,35\nB,,52\nB,,49\n,1,41\n,2,47\n,2,55\n,,58\n,,>60"
    loaded = model(*DURABILITY, "variables.cover.lower=-1000", "variables.cover.field.nugget=0.5", **TRUE_GAUGE)
    posterior = updated(loaded, cover=write("a.csv", text))
    shared = np.zeros((9, 9))
    shared[:3, :3] = shared[3:5, 3:5] = shared[8, 8] = 1
    shared[5:8, 5:8] = np.exp(-np.abs(np.subtract.outer([1, 2, 2], [1, 2, 2])) / 2)
    variances, directions = np.linalg.eigh(0.5 * shared + 0.5 * np.eye(9))
    z = np.linspace(-5, 5, 161)
    mean, sd = (
        each.ravel()
        for each in np.meshgrid(
            45 / 1.04**0.5 * np.exp(np.log(1.04) ** 0.5 * z), 8 / 1.16**0.5 * np.exp(np.log(1.16) ** 0.5 * z)
        )
    )
    residuals = (np.array([38, 44, 35, 52, 49, 41, 47, 55, 58]) - mean[:, None]) @ directions
    density = stats.norm.logpdf(residuals, 0, np.sqrt(sd[:, None] ** 2 * variances + 4)).sum(axis=1)
    density += stats.norm.logsf(60, mean, np.hypot(sd, 2)) - np.add.outer(z**2, z**2).ravel() / 2
    assert_moments(draws_of(posterior, "cover_mean"), mean, density)
    assert_moments(draws_of(posterior, "cover_sd"), sd, density)


@pytest.mark.parametrize("errors", ["normal", "student-t"])
def test_chloride_and_carbonation_at_two_ages_against_likelihood_weighting(write, errors):
    loaded = model(
        "tno-beam",
        f"errors.distribution={errors}",
        carbonation_rate=lognormal(lognormal(3.5, 0.4), 0.3, field=field()),
        carbonation_exponent=0.15,
        carbonation_error=2,
    )
    slices = "core,age,depth,chloride\nA,10,10-20,0.9\nA,10,30-40,<0.1\nB,40,10-20,2.0\nB,40,20-30,0.8\nB,40,200-210,0"
    posterior = updated(
        loaded, chloride=write("a.csv", slices), carbonation=write("b.csv", "age,depth\n10,4\n40,13\n40,<6")
    )
    rng, count = np.random.default_rng(0), 300_000
    error = stats.norm if errors == "normal" else stats.t(4)
    ageing, convection = rng.beta(23.97, 25.97, count), 50 * rng.beta(2.098, 9.557, count)
    density = np.zeros(count)
    for age, readings in ((10, {10: 0.9, 30: None}), (40, {10: 2.0, 20: 0.8})):
        surface, reach = (
            rng.normal(2.9, 0.812, count),
            2 * np.sqrt(88.3 * rng.normal(0.56, 0.0448, count) * (0.0767 / age) ** ageing * age),
        )
        for top, value in readings.items():
            mean = 0.01 + (surface - 0.01) * np.mean(
                [erfc(np.maximum(top + z - convection, 0) / reach) for z in np.arange(0.5, 10)], axis=0
            )
            sd = np.hypot(0.1, 0.2 * mean)
            density += (
                error.logcdf((0.1 - mean) / sd) if value is None else error.logpdf((value - mean) / sd) - np.log(sd)
            )
    assert_moments(draws_of(posterior, "age_exponent"), ageing, density)
    assert_moments(draws_of(posterior, "convection_depth"), convection, density)

    rate = rng.lognormal(np.log(3.5 / 1.16**0.5), np.log(1.16) ** 0.5, count)
    fronts = (
        rate * rng.lognormal(-np.log(1.09) / 2, np.log(1.09) ** 0.5, (3, count)) * np.array([[10], [40], [40]]) ** 0.35
    )
    density = error.logpdf((4 - fronts[0]) / 2) + error.logpdf((13 - fronts[1]) / 2) + error.logcdf((6 - fronts[2]) / 2)
    assert_moments(draws_of(posterior, "carbonation_rate_mean"), rate, density)


def test_scatter_survives_many_readings_but_one_spot_teaches_little(write):
    covers = np.round(np.random.default_rng(0).normal(60, 8, 10_000))
    everywhere = updated(model(*DURABILITY, **TRUE_GAUGE), cover=write("a.csv", table("cover", covers[:, None])))
    assert draws_of(everywhere, "cover_sd").mean() == pytest.approx(np.sqrt(covers.var() - 4), abs=0.05)
    assert draws_of(everywhere, "cover_mean").std() == pytest.approx(covers.std() / 100, rel=0.1)
    one_spot = updated(
        model(*DURABILITY), cover=write("b.csv", table("area,cover", (("A", cover) for cover in covers[:200])))
    )
    assert draws_of(one_spot, "cover_mean").std() > 3


def test_summaries_against_rejection_sampling(write):
    rate = {"dist": "lognormal", "mean": lognormal(3.59, 0.42), "sd": lognormal(1.25, 0.28), "field": field()}
    exact = {"carbonation_inspection_factor": False, "carbonation_inspection_offset": False, **TRUE_GAUGE}
    loaded = model(*DURABILITY, carbonation_rate=rate, carbonation_exponent=0.15, carbonation_error=1, **exact)
    posterior = updated(
        loaded,
        cover=write("a.csv", "n,mean,sd\n12,40,7"),
        carbonation=write("b.csv", "n,mean,sd\n12,12.5,4"),
        age=40,
        draws=5000,
    )
    rng, count = np.random.default_rng(0), 600_000

    def prior(mean, cov, size=(count, 1)):
        return rng.lognormal(np.log(mean / np.sqrt(1 + cov**2)), np.sqrt(np.log1p(cov**2)), size)

    def closeness(readings, mean, sd):
        return -((readings.mean(axis=1) - mean) ** 2 + (readings.std(axis=1, ddof=1) - sd) ** 2) / (
            2 * (0.05 * sd) ** 2
        )

    mean, sd = prior(45, 0.2), prior(8, 0.4)
    weights = closeness(rng.normal(mean, np.hypot(sd, 2), (count, 12)), 40, 7)
    assert_moments(draws_of(posterior, "cover_mean"), mean[:, 0], weights)
    assert_moments(draws_of(posterior, "cover_sd"), sd[:, 0], weights)
    mean, sd = prior(3.59, 0.42), prior(1.25, 0.28)
    weights = closeness(rng.normal(prior(mean, sd / mean, (count, 12)) * 40**0.35, 1), 12.5, 4)
    assert_moments(draws_of(posterior, "carbonation_rate_mean"), mean[:, 0], weights)
    assert_moments(draws_of(posterior, "carbonation_rate_sd"), sd[:, 0], weights)


def test_low_cover_counts_where_it_was_found(write):
    def life(low):
        rows = [(x, 20 if abs(x - low) < 1 else 50) for x in np.arange(0, 10.1, 0.25)]
        posterior = updated(
            model("tno-beam", cover=normal(45, 12, lower=0, field=field(nugget=0.1))),
            draws=500,
            cover=write("a.csv", table("x,cover", rows)),
        )
        return bayescorr.forecast(posterior, precision=0.03).posterior

    midspan, support = life(5), life(0)
    assert midspan["collapse"].service_life < support["collapse"].service_life - 20
    assert abs(midspan["depassivation"].governing["section"] - 5) < 1


def test_astm_profile_covers_the_least_squares_fit():
    wide = {
        "surface_chloride": lognormal(1, 2),
        "reference_diffusion": lognormal(30, 2),
        "chloride_error_absolute": lognormal(0.05, 1),
    }
    off = {"age_exponent": 0, "convection_depth": 0, "environment_factor": 1, "chloride_error_relative": 0}
    off |= dict.fromkeys(("site_factor", "profile_shoulder", "chloride_inspection_factor"), False)
    posterior = updated(
        model(*DURABILITY, initial_chloride=0.085, **wide, **off),
        chloride=FIXTURES / "reference/astm-c1556-profile.csv",
    )
    for name, fitted in (("surface_chloride", 0.605), ("reference_diffusion", 15.3)):
        low, high = np.quantile(draws_of(posterior, name), [0.1, 0.9])
        assert low < fitted < high < 1.5 * low


def test_same_seed_same_draws_on_any_number_of_threads(cores_posterior, monkeypatch):
    monkeypatch.setenv("NUMBA_NUM_THREADS", "3")
    assert (
        bayescorr.update(cores_posterior.model, cores_posterior.inspection).fingerprint()
        == cores_posterior.fingerprint()
    )


@pytest.mark.parametrize(
    ("kind", "text", "message"),
    [
        ("cover", "cover\n45", "keeps variables.cover constant"),
        ("carbonation", "age,depth\n40,9", "has no carbonation"),
    ],
)
def test_readings_that_could_change_nothing_are_refused(write, kind, text, message):
    with pytest.raises(bayescorr.InputError, match=message):
        bayescorr.read_inspection("tno-beam", **{kind: write("a.csv", text)})


def test_overrides_on_a_posterior_may_not_touch_what_was_learnt(cores_posterior):
    with pytest.raises(bayescorr.InputError, match=r"learnt with another variables\.reference_diffusion"):
        bayescorr.forecast(cores_posterior, overrides=["variables.reference_diffusion=50"])
    with pytest.raises(bayescorr.InputError, match="learnt with another member"):
        bayescorr.forecast(cores_posterior, overrides=["member=false"])
    assert (
        bayescorr.forecast(cores_posterior, overrides=["variables.cover=30"], precision=0.05)
        .posterior["collapse"]
        .service_life
        < 150
    )
