"""The own life and the design basis, against plain calculations that share no code with them."""

import numpy as np
import pytest
from scipy import stats
from scipy.special import erfcinv

import bayescorr
from bayescorr.reliability.own_life import share_bands
from tests.support import FIXTURES, ROOT, field, lognormal, model, normal, table, updated

ALLOWED = stats.norm.cdf(-1.3)
PLAIN = ("saassouh-deck", "horizon=400", "design_life=50", "limit_states.depassivation.beta=1.3")
KNOWN = {"surface_chloride": 2.5, "critical_chloride": 0.5, "reference_diffusion": 10}


def drawn(rng, mean, cov, size):
    variance = np.log1p(cov**2)
    return rng.lognormal(np.log(mean) - variance / 2, np.sqrt(variance), size)


def depassivation(source, **options):
    return bayescorr.forecast(source, **options).latest["depassivation"]


def test_the_own_life_is_that_of_a_plain_double_loop():
    loaded = model(
        *PLAIN,
        cover=normal(lognormal(50, 0.15), 7, field=field()),
        surface_chloride=lognormal(2.5, 0.25, field=field()),
        critical_chloride=0.5,
        reference_diffusion=lognormal(8, 0.4),
    )
    rng, (structures, spots) = np.random.default_rng(1), (20_000, 1000)
    cover = rng.normal(drawn(rng, 50, 0.15, (structures, 1)), 7, (structures, spots))
    reach = erfcinv(np.minimum(0.5 / drawn(rng, 2.5, 0.25, (structures, spots)), 1 - 1e-9))
    onsets = (np.maximum(cover, 0) / reach) ** 2 / (4 * drawn(rng, 8, 0.4, (structures, 1)))
    lives, curve = np.quantile(onsets, ALLOWED, axis=1), depassivation(loaded)
    levels = {"q05": 0.05, "q50": 0.5, "q95": 0.95}
    assert [curve.life[key] for key in levels] == pytest.approx(np.quantile(lives, list(levels.values())), rel=0.02)
    assert curve.life["p_design_life"] == pytest.approx(np.mean(lives >= 50), abs=0.015)
    bands = np.quantile(np.mean(onsets <= 60, axis=1), list(levels.values()))
    assert [curve.share[key][59] for key in levels] == pytest.approx(bands, abs=0.015)


def test_with_nothing_unknown_the_own_life_is_the_service_life():
    curve = depassivation(model(*PLAIN, **KNOWN, cover=normal(50, 8, field=field())))
    by_hand = ((50 - 1.3 * 8) / erfcinv(0.2)) ** 2 / 40
    assert curve.life["q05"] == curve.life["q50"] == curve.life["q95"] == curve.service_life
    assert curve.service_life == pytest.approx(by_hand, rel=0.01)
    assert curve.life["p_design_life"] == 0


def test_a_range_beyond_the_horizon_is_null_and_collapse_has_none():
    found = bayescorr.forecast(model("coastal-site", "horizon=30"), precision=0.05).to_dict()["prior"]
    assert (found["depassivation"]["life"]["q95"], found["depassivation"]["life"]["p_design_life"]) == (None, None)
    assert (found["collapse"]["life"], found["collapse"]["share"]) == (None, None)


def test_bad_news_never_lengthens_the_own_life(write):
    loaded = model(*PLAIN, **KNOWN, cover=normal(lognormal(50, 0.2), 7, field=field(nugget=1)))
    lives = []
    for shift in (0, -3, -12):
        covers = write("a.csv", table("cover", [[each + shift] for each in (44, 52, 58, 49, 55)]))
        lives.append(list(depassivation(updated(loaded, cover=covers)).life.values()))
    assert np.all(np.diff(lives, axis=0) < 0)


def test_the_design_basis_of_coastal_site_is_table_6_1():
    found = bayescorr.forecast(model("coastal-site", "member=false"))
    assert found.design["depassivation"].service_life == pytest.approx(92, abs=3)
    assert found.prior["depassivation"].service_life < 50
    assert found.to_dict()["extension_over_design"] is None


def test_what_no_reading_can_teach_stays_out_of_the_extension():
    """The corrosion rate's CoV shortens the design life to collapse too."""
    assessed, published = (bayescorr.forecast(name, precision=0.03) for name in ("coastal-site", "tno-beam"))
    with_its_rate = bayescorr.forecast(model("tno-beam", corrosion_rate=lognormal(1, 1.33)), precision=0.03)
    life = assessed.design["collapse"].service_life
    assert life == pytest.approx(with_its_rate.prior["collapse"].service_life, rel=0.05)
    assert life < 0.85 * published.design["collapse"].service_life
    assert published.design is published.prior


def test_the_decks_design_life_is_the_fib_calculation_by_hand():
    rng, count = np.random.default_rng(2), 400_000

    def beta(mean, sd, lower=0.0, upper=1.0):
        middle, spread = (mean - lower) / (upper - lower), sd / (upper - lower)
        size = middle * (1 - middle) / spread**2 - 1
        return lower + (upper - lower) * rng.beta(middle * size, (1 - middle) * size, count)

    factor = rng.gamma((0.265 / 0.045) ** 2, 0.045**2 / 0.265, count)
    ageing, diffusion = beta(0.3, 0.12), factor * drawn(rng, 315.6, 0.2, count)
    share = (beta(0.6, 0.15, 0.2, 2) - 0.01) / np.maximum(drawn(rng, 2, 0.8, count) - 0.01, 1e-9)
    behind = np.maximum(rng.normal(45, 8, count) - beta(9, 5.4, 0, 50), 0)
    squared = (behind / (2 * erfcinv(np.minimum(share, 1 - 1e-12)))) ** 2
    onsets = np.where(share < 1, (squared / (diffusion * 0.0767**ageing)) ** (1 / (1 - ageing)), np.inf)
    found = bayescorr.forecast(ROOT / "data/examples/deck/model.toml", zone="joints")
    assert found.design["depassivation"].service_life == pytest.approx(np.quantile(onsets, ALLOWED), rel=0.04)


def test_design_variables_replace_the_basis():
    stated = model("coastal-site", "member=false", "design.variables.cover=30")
    found = bayescorr.forecast(stated, precision=0.003).design["depassivation"]
    expected = depassivation(model("tno-beam", "member=false", cover=30), precision=0.003)
    assert found.service_life == pytest.approx(expected.service_life, rel=0.03)


@pytest.mark.parametrize("stored", ["format-1/posterior.nc", "format-2/posterior.nc"])
def test_stored_posteriors_gain_the_new_outputs_zone_by_zone(stored):
    document = bayescorr.forecast(FIXTURES / stored, precision=0.1).to_dict()
    for part in (document, *document["zones"].values()):
        after = part["posterior"]["depassivation"]
        own = document["zones"][after["zone"]] if after["zone"] else part
        assert after["life"]["q05"] < after["life"]["q50"]
        for key, basis in (("extension_over_design", "design"), ("extension", "prior")):
            before = own[basis]["depassivation"]["service_life"]
            gain = None if None in (before, after["service_life"]) else after["service_life"] - before
            assert part[key]["depassivation"] == gain


def test_each_scenario_is_the_forecast_of_that_case(write):
    slices = [("K", 30, depth, content) for depth, content in ((10, 1.9), (20, 0.9), (30, 0.3), (40, 0.06))]
    base = model("tno-beam", "member=false", "horizon=600", cover=normal(48, 6, field=field()))
    posterior = updated(base, chloride=write("a.csv", table("core,age,depth,chloride", slices)))
    records = bayescorr.forecast(posterior, sensitivity=True).sensitivity["depassivation"]
    found = {each["variable"]: each["others"][0]["service_life"] for each in records if each["scenario"]}
    cases = {"chloride_inspection_factor": 0.4, "critical_chloride": "eth"}
    for variable, threshold in cases.items():
        direct = depassivation(posterior, overrides={"variables.critical_chloride": threshold})
        assert found[variable] == pytest.approx(direct.service_life, rel=0.05)
    stopped = updated(model(base, ageing_stops=30), chloride=write("a.csv", table("core,age,depth,chloride", slices)))
    assert found["ageing_stops"] == pytest.approx(depassivation(stopped).service_life, rel=0.05)
    assert 30 < found["ageing_stops"] < 0.9 * records[0]["service_life"]


def test_ageing_that_stops_keeps_the_rate_of_that_day():
    loaded = model(*PLAIN, **KNOWN, cover=50, age_exponent=0.5, ageing_stops=20, reference_age=1)
    needed, at_20 = (50 / (2 * erfcinv(0.2))) ** 2, 10 * 20**0.5  # the integral of D, in mm²
    by_hand = 20 + (needed - 2 * at_20) / (2 * 0.5 * 10 * 20**-0.5)
    curve = depassivation(model(loaded, reference_diffusion=20))
    assert curve.service_life == pytest.approx(by_hand, abs=1)


def test_the_bands_of_the_share_are_the_quantiles_of_each_structures_share():
    rng = np.random.default_rng(0)
    years = rng.lognormal(3.5, 0.6, (401, 1)) * rng.lognormal(0, rng.uniform(0.1, 1, (401, 1)), (401, 32))
    shares = (years[:, :, None] <= np.arange(1, 81)).mean(axis=1)
    assert share_bands(np.sort(years).T, 80) == pytest.approx(np.quantile(shares, [0.05, 0.5, 0.95], axis=0))
