"""One joint posterior over zones, and the forecast that leads with the worst."""

import numpy as np
import pytest
from scipy import stats
from scipy.special import erfc, erfcinv

import bayescorr
from tests.support import (
    FIXTURES,
    assert_moments,
    draws_of,
    field,
    lognormal,
    model,
    strict_json,
    table,
    updated,
)

COUNT = 400_000
WET_AND_DRY = {"zones.wet.areas": ["A0"], "zones.dry.areas": ["A1", "A2", "A3", "A4", "A5"], "zones.unseen": {}}


def draw(rng, mean, cov):
    return rng.lognormal(np.log(mean / np.sqrt(1 + cov**2)), np.sqrt(np.log1p(cov**2)), COUNT)


def log_likelihood(slices, profile):
    return sum(stats.norm.logpdf(value, profile(depth), np.hypot(0.1, 0.2 * profile(depth))) for depth, value in slices)


def test_against_likelihood_weighting(write):
    """The zones share the age exponent, and each has its own mean surface content. One has its own diffusion too."""
    surface = lognormal(lognormal(2.5, 0.5), 0.2, field=field())
    common = model(
        "tno-beam",
        "member=false",
        "horizon=100",
        surface_chloride=surface,
        environment_factor=0.56,
        convection_depth=5,
        cover=35,
    )
    loaded = bayescorr.load_model(
        common, overrides={"zones.a": {}, "zones.b.variables.reference_diffusion": lognormal(150, 0.3)}
    )
    read = {"a": [(10, 3.0), (25, 1.0)], "b": [(10, 1.1), (25, 0.6)]}
    rows = [(zone, "K1", 40, depth, value) for zone in read for depth, value in read[zone]]
    posterior = updated(loaded, chloride=write("a.csv", table("zone,core,age,depth,chloride", rows)))

    rng = np.random.default_rng(0)
    ageing, diffusion = rng.beta(23.97, 25.97, COUNT), {"a": 88.3, "b": draw(rng, 150, 0.3)}
    means, density = {zone: draw(rng, 2.5, 0.5) for zone in read}, 0

    def reach(zone, age):
        return 2 * np.sqrt(diffusion[zone] * 0.56 * (0.0767 / age) ** ageing * age)

    for zone in read:
        at_core, length = draw(rng, means[zone], 0.2), reach(zone, 40)
        density += log_likelihood(
            read[zone], lambda x, top=at_core, span=length: 0.01 + (top - 0.01) * erfc((x - 5) / span)
        )
    assert_moments(draws_of(posterior, "age_exponent"), ageing, density)
    assert_moments(draws_of(posterior, "b.reference_diffusion"), diffusion["b"], density)
    result = bayescorr.forecast(posterior)
    for zone in read:
        assert_moments(draws_of(posterior, f"{zone}.surface_chloride_mean"), means[zone], density)
        front = 5 + reach(zone, 60) * erfcinv(np.minimum(0.49 / (draw(rng, means[zone], 0.2) - 0.01), 1))
        share = np.average(front > 35, weights=np.exp(density - density.max()))
        assert result.zones[zone].posterior["depassivation"].beta[59] == pytest.approx(stats.norm.isf(share), abs=0.06)


def test_one_zone_gives_what_no_zones_give():
    path = FIXTURES / "cases/unequal-areas.toml"
    found = []
    for zones in ({}, {"zones.all.default": True}):
        loaded = bayescorr.load_model(path, overrides={"horizon": 60} | zones)
        found.append(bayescorr.forecast(bayescorr.update(loaded, draws=200), precision=0.05, force=True))
    for stage, name in ((stage, name) for stage in ("prior", "posterior") for name in ("collapse", "depassivation")):
        assert np.array_equal(found[0].stages[stage][name].beta, found[1].stages[stage][name].beta)


@pytest.fixture(scope="module")
def wet(tmp_path_factory):
    path = tmp_path_factory.mktemp("zones") / "posterior.nc"
    loaded = bayescorr.load_model(FIXTURES / "cases/one-wet-area.toml", overrides=WET_AND_DRY)
    bayescorr.update(loaded, draws=240).save(path)
    return path


def test_the_wet_zone_leads_and_the_dry_is_not_dragged_down(wet, cli, tmp_path):
    result = cli("forecast", wet, "--json", "--force", "--precision", 0.02, "-o", tmp_path)
    document = strict_json(result.stdout)
    lives = {name: zone["posterior"]["depassivation"]["service_life"] for name, zone in document["zones"].items()}
    # 31.5 years is the life of wet areas in general. The cover in A0 scatters less, as in `test_one_wet_area`.
    assert 31.5 / 2 < lives["wet"] < 31.5
    assert lives["wet"] < document["areas"]["A0"]["service_life"] < 50
    assert lives["dry"] is None or lives["dry"] > 200
    assert "Zone unseen: It has no readings" in result.stderr
    worst = min(lives, key=lambda name: lives[name] or np.inf)
    top = document["posterior"]["depassivation"]
    assert (top["governing"]["zone"], top["service_life"]) == (worst, lives[worst])
    assert document["areas"]["A0"]["zone"] == "wet"


def test_a_repair_of_one_zone_leaves_the_others(wet):
    settings = ["horizon=60", 'repairs=[{age=30, beyond_bar=30, bar="point", concrete="as-found", zones=["wet"]}]']
    plain, repaired = (
        bayescorr.forecast(wet, overrides=each, precision=0.05, force=True) for each in (settings[:1], settings)
    )
    before, after = (
        {name: zone.latest["depassivation"].beta for name, zone in each.zones.items()} for each in (plain, repaired)
    )
    assert np.array_equal(before["dry"], after["dry"])
    assert after["wet"][34] > before["wet"][34] + 0.5


def test_the_commands_take_a_zone(wet, cli, write, tmp_path):
    rough = ["--force", "--precision", 0.1]
    assert list(strict_json(cli("forecast", wet, "--json", "--zone", "dry", *rough).stdout)["zones"]) == ["dry"]
    assert "wet, dry, unseen" in cli("forecast", wet, "--zone", "top", *rough).stderr
    parameters = strict_json(cli("diagnose", wet, "--json", "--zone", "wet", "-o", tmp_path).stdout)["parameters"]
    assert {name.rpartition(".")[0] for name in parameters} == {"", "wet"}
    new = write("a.csv", "zone,core,age,depth,chloride\nwet,N,25,25,1.2\ndry,N,25,25,0.1")
    in_wet, in_dry = strict_json(cli("predict", wet, "--chloride", new, "--json", "--force").stdout)["chloride"]
    assert in_wet["q50"] > 3 * in_dry["q50"]
    assert cli("report", wet, "-o", tmp_path / "a.html", *rough).exit_code == 0
    assert "in 3 zones" in (tmp_path / "a.html").read_text(encoding="utf-8")
    assert "Give --zone" in cli("design", wet, "--life", 50, "--force").stderr
    settings = [part for key, value in WET_AND_DRY.items() for part in ("--set", f"{key}={value}".replace("'", '"'))]
    checked = strict_json(
        cli("check", FIXTURES / "cases/one-wet-area.toml", *settings, "--zone", "wet", "--json").stdout
    )
    assert {each["area"] for each in checked["cover"] if each["used"]} == {"A0"}


def test_cracks_against_likelihood_weighting(write):
    cracks = {"crack_factor": lognormal(1.2, 0.5), "crack_tail": lognormal(0.3, 0.8), "crack_tail_factor": 50}
    cracks["crack_least_factor"] = 1
    fixed = {"surface_chloride": 3, "environment_factor": 0.56, "convection_depth": 0, "cover": 70}
    common = model("tno-beam", "member=false", "horizon=60", **cracks, **fixed)
    zones = {"zones.sound.default": True, "zones.cracks": {"cracked": True, "crack_width": 0.3}}
    sound, cracked = [(10, 1.5), (30, 0.1)], [(10, 2.0), (30, 0.9), (60, 0.35)]
    rows = [("S", 0, 40, *each) for each in sound] + [("C", 0.1, 40, *each) for each in cracked]
    path = write("a.csv", table("core,crack width,age,depth,chloride", rows))
    posterior = updated(bayescorr.load_model(common, overrides=zones), chloride=path)

    rng = np.random.default_rng(0)
    ageing, factor, odds = rng.beta(23.97, 25.97, COUNT), draw(rng, 1.2, 0.5), draw(rng, 0.3, 0.8)

    def profile(depth, age=40, width=None):
        reach = 2 * np.sqrt(88.3 * 0.56 * (0.0767 / age) ** ageing * age)
        if width is None:
            return 0.01 + 2.99 * erfc(depth / reach)
        near = erfc(depth / (reach * np.sqrt(np.hypot(1, factor * (1 + 8.3186 * width + 16.3894 * width**2)))))
        return 0.01 + 2.99 * (near + odds * erfc(depth / (reach * 50**0.5))) / (1 + odds)

    density = log_likelihood(sound, profile) + log_likelihood(cracked, lambda depth: profile(depth, width=0.1))
    for name, values in (("age_exponent", ageing), ("crack_factor", factor), ("crack_tail", odds)):
        assert_moments(draws_of(posterior, name), values, density)
    result = bayescorr.forecast(posterior, precision=0.02)
    share = np.average(profile(70, 60, 0.3) > 0.5, weights=np.exp(density - density.max()))
    assert result.posterior["depassivation"].zone == "cracks"
    assert result.posterior["depassivation"].beta[-1] == pytest.approx(stats.norm.isf(share), abs=0.08)


def test_a_zone_learns_its_scatter_from_the_others(write):
    """With the first zone's score known, the second's is normal around the likeness times that score."""
    cover = {"dist": "normal", "mean": 50, "sd": {"dist": "lognormal", "mean": 8, "cov": 0.4}}
    field = {"kernel": "exponential", "length": 2, "nugget": 1}
    loaded = model("coastal-site", "member=false", "zones.seen={}", "zones.unseen={}", cover=cover | {"field": field})
    readings = [("seen", f"{each:.1f}") for each in np.random.default_rng(5).normal(50, 13, 300)]
    posterior = updated(loaded, cover=write("a.csv", table("zone,cover", readings)))
    sigma = np.sqrt(np.log1p(0.4**2))
    seen, unseen = (
        np.log(draws_of(posterior, f"{zone}.cover_sd") / 8) / sigma + sigma / 2 for zone in ("seen", "unseen")
    )
    assert seen.mean() > 1.2
    assert (unseen.mean(), unseen.std()) == pytest.approx((0.7 * seen.mean(), np.sqrt(1 - 0.7**2)), abs=0.07)
