"""`[[correlations]]`, in sampling, FORM and the update, against closed forms and OpenTURNS."""

import numpy as np
import openturns as ot
import pytest
from scipy import stats

import bayescorr
from bayescorr.model.correlations import correlation_matrix
from bayescorr.model.realisations import Realisations
from tests.support import assert_moments, draws_of, lognormal, model, normal, table

OF_THE_RATE = ("carbonation_rate_mean", "carbonation_rate_sd")


def correlated(loaded, *pairs):
    entries = [{"between": [first, second], "value": value} for first, second, value in pairs]
    return bayescorr.load_model(loaded, overrides={"correlations": entries})


def tower():
    """Val and others 2025, section 4.1."""
    rate = {"dist": "lognormal", "mean": lognormal(3.59, 0.42), "sd": lognormal(1.25, 0.28)}
    rate["field"] = {"kernel": "exponential", "length": 2, "nugget": 1}
    exact = {"carbonation_error": 0.01, "carbonation_inspection_factor": 1, "carbonation_inspection_offset": 0}
    return correlated(
        model("cooling-tower", carbonation_rate=rate, carbonation_exponent=0.15, **exact), (*OF_THE_RATE, 0.6)
    )


def test_vals_priors_keep_their_moments_and_have_his_correlation():
    values = Realisations(tower(), ["carbonation_rate"], np.zeros(1)).sample(np.random.default_rng(0), 400_000)
    mean, sd = (values[name].ravel() for name in OF_THE_RATE)
    assert [mean.mean(), stats.variation(mean), sd.mean(), stats.variation(sd)] == pytest.approx(
        [3.59, 0.42, 1.25, 0.28], rel=0.005
    )
    assert np.corrcoef(mean, sd)[0, 1] == pytest.approx(0.6, abs=0.004)
    of_lognormals = np.log1p(0.6 * 0.42 * 0.28) / np.sqrt(np.log1p(0.42**2) * np.log1p(0.28**2))
    assert correlation_matrix(tower().correlations, OF_THE_RATE)[0, 1] == pytest.approx(of_lognormals, abs=1e-6)


@pytest.mark.parametrize("method", ["sampling", "quick", "form", "sorm"])
def test_a_lognormal_cover_and_rate_have_their_closed_form(method):
    loaded = model(
        "cooling-tower", carbonation_exponent=0, cover=lognormal(30, 0.2), carbonation_rate=lognormal(3, 0.3)
    )
    curve = bayescorr.forecast(correlated(loaded, ("cover", "carbonation_rate", -0.5)), method=method).prior[
        "depassivation"
    ]
    cover, rate = np.log1p(0.04), np.log1p(0.09)
    sd = np.sqrt(cover + rate - 2 * np.log1p(-0.5 * 0.2 * 0.3))
    exact = (np.log(10 / np.sqrt([20, 40, 90])) + (rate - cover) / 2) / sd
    assert curve.beta[[19, 39, 89]] == pytest.approx(exact, abs=0.03 if method == "sampling" else 0.003)


def test_form_against_openturns():
    loaded = correlated(model("saassouh-deck", cover=normal(60, 8)), ("cover", "reference_diffusion", -0.4))
    names = ["surface_chloride", "cover", "reference_diffusion", "critical_chloride"]
    marginals = [
        ot.Normal(60, 8) if name == "cover" else ot.LogNormalMuSigma(*prior.mean_sd(prior.parameters)).getDistribution()
        for name in names
        if (prior := loaded.variables[name].prior)
    ]
    cov, scores = marginals[2].getStandardDeviation()[0] / marginals[2].getMean()[0], ot.CorrelationMatrix(4)
    scores[1, 2] = -0.4 * cov / np.sqrt(np.log1p(cov**2))  # exact between a normal and a lognormal
    joint = ot.JointDistribution(marginals, ot.NormalCopula(scores))
    margin, solver = ot.SymbolicFunction(list("scdk"), ["k - s * erfc(c / (2 * sqrt(d * 8)))"]), ot.AbdoRackwitz()
    solver.setStartingPoint(joint.getMean())
    theirs = ot.FORM(solver, ot.ThresholdEvent(ot.CompositeRandomVector(margin, ot.RandomVector(joint)), ot.Less(), 0))
    theirs.run()
    form = bayescorr.forecast(loaded, method="form").prior["depassivation"]
    assert form.beta[7] == pytest.approx(theirs.getResult().getHasoferReliabilityIndex(), abs=1e-3)
    point = list(theirs.getResult().getPhysicalSpaceDesignPoint())
    assert [form.design_point[name][7] for name in names] == pytest.approx(point, rel=2e-3)


def test_the_update_against_likelihood_weighting(write):
    depths, loaded = np.array([21.0, 26.0, 19.0]), tower()
    path = write("a.csv", table("age,depth", [(37, each) for each in depths]))
    posterior = bayescorr.update(loaded, bayescorr.read_inspection(loaded, carbonation=path))
    shared = np.log1p(0.6 * 0.42 * 0.28)
    covariance = np.array([[np.log1p(0.42**2), shared], [shared, np.log1p(0.28**2)]])
    logs = np.random.default_rng(0).multivariate_normal(
        np.log([3.59, 1.25]) - np.diag(covariance) / 2, covariance, 400_000
    )
    mean, sd = np.exp(logs.T)
    sigma = np.sqrt(np.log1p((sd / mean) ** 2))
    density = stats.norm.logpdf(np.log(depths / 37**0.35)[:, None], np.log(mean) - sigma**2 / 2, sigma).sum(axis=0)
    for name, values in zip(OF_THE_RATE, (mean, sd), strict=True):
        assert_moments(draws_of(posterior, name), values, density)
    assert draws_of(posterior, OF_THE_RATE[1]).mean() > 1.4  # without the correlation it stays near 1.25
    prior = posterior.groups["prior"]
    assert np.corrcoef([prior[name].values.ravel() for name in OF_THE_RATE])[0, 1] == pytest.approx(0.6, abs=0.04)


def test_an_unmeasured_partner_learns_and_is_kept(write, tmp_path):
    unknowns = {"cover": normal(40, 4), "carbonation_rate": normal(3, 0.5), "cover_error": 3}
    loaded = correlated(
        model("cooling-tower", cover_inspection_offset=0, **unknowns), ("cover", "carbonation_rate", -0.8)
    )
    inspection = bayescorr.read_inspection(loaded, cover=write("a.csv", "cover\n30"))
    bayescorr.update(loaded, inspection).save(tmp_path / "a.nc")
    posterior = bayescorr.load_posterior(tmp_path / "a.nc")
    rate = draws_of(posterior, "carbonation_rate")
    assert [rate.mean(), rate.std()] == pytest.approx([3 + 1.6 / 25 * 10, np.sqrt(0.25 - 1.6**2 / 25)], abs=0.03)
    with pytest.raises(bayescorr.InputError, match="correlations"):
        bayescorr.forecast(posterior, overrides={"correlations": []})
    log_density = bayescorr.pymc_model(loaded, inspection).compile_logp(mode="FAST_COMPILE")
    joint = stats.multivariate_normal([40, 3], [[16, -1.6], [-1.6, 0.25]])
    gaps = [
        log_density({"cover": cover, "carbonation_rate": np.array(at)})
        - joint.logpdf([cover, at])
        - stats.norm.logpdf(30, cover, 3)
        for cover, at in ((33.0, 3.5), (42.0, 3.4))
    ]
    assert gaps[0] == pytest.approx(gaps[1], abs=1e-4)


def test_zones_each_have_the_pair_and_still_share_their_scatter(write):
    zoned = bayescorr.load_model(
        tower(), overrides=["zones.north={}", "zones.south={}", "variables.carbonation_error=1"]
    )
    path = write("a.csv", table("zone,age,depth", [("north", 37, each) for each in (12, 14, 15)]))
    prior = bayescorr.update(zoned, bayescorr.read_inspection(zoned, carbonation=path), draws=300).groups["prior"]
    logs = [np.log(prior[f"{zone}.{name}"].values.ravel()) for zone in zoned.zones for name in OF_THE_RATE]
    found = np.corrcoef(logs)
    assert [found[0, 1], found[2, 3], found[1, 3], found[0, 2]] == pytest.approx([0.61, 0.61, 0.7, 0.26], abs=0.05)


def test_a_pair_lapses_in_the_design_basis_and_shows_in_check(cli, write):
    text = f'extends = "cooling-tower"\n[[correlations]]\nbetween = {list(OF_THE_RATE)}\nvalue = 0.6\nsource = "Val"'
    with_it, without = (bayescorr.forecast(each) for each in (write("a.toml", text), "cooling-tower"))
    assert with_it.design["depassivation"].service_life == without.design["depassivation"].service_life
    assert (
        "carbonation_rate_mean and carbonation_rate_sd: correlation 0.6" in cli("check", write("a.toml", text)).stdout
    )


@pytest.mark.parametrize(
    ("pairs", "message"),
    [
        ([("cover", "carbonation_rate_mean", 0.5)], "only a learnt mean or scatter"),
        ([("cover_maen", "carbonation_rate_mean", 0.5)], "cover_mean"),
        ([("cover_mean", "cover_mean", 0.5)], "repeats"),
        ([(*OF_THE_RATE, 0.5), (*OF_THE_RATE[::-1], 0.5)], "repeats"),
        ([(*OF_THE_RATE, 60)], r"correlations\[1\].value"),
        ([(*OF_THE_RATE, -0.9)], "out of reach"),
        ([(*OF_THE_RATE, 0.8), ("cover_mean", OF_THE_RATE[0], 0.8)], "contradict"),
    ],
)
def test_faulty_pairs(pairs, message):
    with pytest.raises(bayescorr.InputError, match=message):
        correlated("cooling-tower", *pairs)
