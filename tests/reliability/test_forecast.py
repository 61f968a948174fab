import numpy as np
import pytest
from scipy import stats
from scipy.integrate import quad

from bayescorr import forecast, init, update
from bayescorr._support.plain_json import to_json
from bayescorr.analysis.forecast.forecast import curves_after_inspection
from bayescorr.reliability.curve import service_life
from bayescorr.reliability.engine import simulation
from bayescorr.reliability.engine.first_failures import FailuresInOneYear, FirstFailures
from bayescorr.reliability.engine.neighbours import smoother
from bayescorr.reliability.engine.proposal import Proposal, Sample
from bayescorr.reliability.engine.refining import telling
from bayescorr.reliability.engine.tally import Batch
from bayescorr.reliability.limit_states.registry import limit_state
from bayescorr.reliability.sampled_curve import sampled_curve
from bayescorr.report.terminal.forecast_text import forecast_text
from tests.plain_simulation import first_failures
from tests.support import REFERENCE_BETA, field, lognormal, model, normal, strict_json


@pytest.fixture(scope="module")
def beam():
    return forecast("tno-beam").prior


def test_tno_beam(beam):
    collapse, depassivation = beam["collapse"], beam["depassivation"]
    assert collapse.service_life == pytest.approx(160, abs=1.5)
    assert collapse.beta == pytest.approx(REFERENCE_BETA["cover_45"], abs=0.04)
    assert max(collapse.beta_se.max(), depassivation.beta_se.max()) <= 0.01
    assert [collapse.governing[key] for key in ("mode", "section", "cause")] == ["bending", 5, "chloride"]
    expected = -stats.norm.ppf([0.0085, 0.0339, 0.1092, 0.2554])
    assert depassivation.beta[[24, 49, 99, 199]] == pytest.approx(expected, abs=0.03)
    assert depassivation.service_life == pytest.approx(92.2, abs=3 * depassivation.service_life_se)


def test_tno_beam_with_75_mm():
    result = forecast("tno-beam", overrides=["variables.cover=75"])
    assert result.prior["collapse"].beta == pytest.approx(REFERENCE_BETA["cover_75"], abs=0.04)
    assert result.prior["collapse"].beta_se.max() <= 0.01
    assert "at least 200 y" in forecast_text(result)


WEAK_BEAMS = {
    "bending": (
        {"load": 30, "cover": 25, "rate": 3},
        ["variables.variable_load.mean=30", "variables.cover=25", "variables.corrosion_rate.mean=3"],
    ),
    "shear": (
        {"load": 18, "width": 170, "cover": 25, "strength_cov": 0.2},
        [
            "variables.variable_load.mean=18",
            "variables.width=170",
            "variables.cover=25",
            "variables.concrete_strength.cov=0.2",
        ],
    ),
    "carbonation and a cover field": (
        {"load": 28, "cover": 35, "cover_sd": 10, "rate": 4, "carbonation": 9},
        {
            "variables.variable_load.mean": 28,
            "variables.cover": normal(35, 10, field=field(nugget=0.5)),
            "variables.corrosion_rate.mean": 4,
            "variables.carbonation_rate": lognormal(9, 0.3),
            "variables.carbonation_exponent": 0.15,
        },
    ),
}


@pytest.mark.parametrize("case", WEAK_BEAMS)
def test_weak_beam_agrees_with_plain_simulation(case):
    (settings, overrides), count, years = WEAK_BEAMS[case], 60_000, np.array([1, 10, 20, 30, 40])
    failed_in, in_shear = first_failures(count, 40, seed=1, **settings)
    curve = forecast(model("tno-beam", "horizon=40", "limit_states.collapse.period=life"), overrides=overrides).prior[
        "collapse"
    ]
    plain = (failed_in[:, None] <= years).mean(axis=0)
    engine_se = curve.beta_se[years - 1] * stats.norm.pdf(curve.beta[years - 1])
    assert np.all(
        np.abs(curve.pf_cumulative[years - 1] - plain) < 3.5 * np.sqrt(plain * (1 - plain) / count + engine_se**2)
    )
    assert plain[-1] > 0.05
    assert curve.governing["mode"] == ("shear" if in_shear[failed_in <= 40].mean() > 0.5 else "bending")
    assert (curve.governing["mode"] == "shear") == (case == "shear")


SOUND = {"surface_chloride": 0.3, "steel_area": 4021, "concrete_strength": 28, "permanent_load": 10}


def midspan_capacity(f_y):
    force, depth = 4021 * f_y, 875 - 45 - np.sqrt(4021 / 5 / np.pi)
    return force * (depth - 7 / 18 * force / (0.75 * 28 * 375)) / 12.5e6 - 10


@pytest.mark.parametrize("period", [1, 15, "life"])
def test_reference_periods_against_quadrature(period):
    loaded = model(
        "tno-beam", f"limit_states.collapse.period={period}", "horizon=40", variable_load=normal(35, 5), **SOUND
    )

    def surviving(years):
        strength = stats.lognorm(np.sqrt(np.log1p(0.11**2)), scale=280 / np.sqrt(1 + 0.11**2))
        return quad(lambda f_y: strength.pdf(f_y) * stats.norm.cdf(midspan_capacity(f_y), 35, 5) ** years, 120, 330)[
            0
        ] + strength.sf(330)

    expected = stats.norm.ppf(surviving(40) / surviving(0 if period == "life" else 40 - period))
    assert forecast(loaded).prior["collapse"].beta[-1] == pytest.approx(expected, abs=0.03)


def test_carbonation_alone_has_a_closed_form():
    loaded = model(
        "coastal-site",
        "member=false",
        surface_chloride=False,
        cover=lognormal(30, 0.2),
        carbonation_rate=lognormal(3, 0.3),
        carbonation_exponent=0.1,
    )
    curve, variances = forecast(loaded).prior["depassivation"], np.log1p([0.04, 0.09])
    expected = (np.log(30 / 3) - 0.4 * np.log(np.arange(1, 201)) + (variances[1] - variances[0]) / 2) / np.sqrt(
        variances.sum()
    )
    assert curve.beta == pytest.approx(expected, abs=0.035)
    assert curve.governing["cause"] == "carbonation"
    assert curve.importance["cover"][50] == pytest.approx(variances[0] / variances.sum(), abs=0.04)


def test_sensitivity_predicts_a_shifted_prior(beam):
    lives = [
        forecast(model("tno-beam", "limit_states.depassivation=false", corrosion_rate=normal(mean, 0.2)))
        .prior["collapse"]
        .service_life
        for mean in (0.9, 1.1)
    ]
    assert beam["collapse"].prior_sensitivity["corrosion_rate"] == pytest.approx((lives[1] - lives[0]) / 2, rel=0.15)


def test_threads_do_not_change_the_result(beam, monkeypatch):
    monkeypatch.setenv("NUMBA_NUM_THREADS", "3")
    assert forecast("tno-beam").prior["collapse"].to_dict() == beam["collapse"].to_dict()


@pytest.mark.parametrize(
    ("variables", "state", "life"),
    [
        ({"surface_chloride": 0.3}, "depassivation", None),
        ({"cover": 5, "convection_depth": 10}, "depassivation", 0),
        ({"permanent_load": 200}, "collapse", 0),
        ({"cover": 5, "convection_depth": 10, "corrosion_rate": 2000}, "collapse", 0),
    ],
    ids=["below the threshold", "cover in the convection zone", "certain to fail", "fully corroded"],
)
def test_edge_cases_give_a_plain_answer(variables, state, life):
    result = forecast(model("tno-beam", "horizon=30", **variables))
    curve = strict_json(to_json(result.to_dict()))["prior"][state]
    assert curve["service_life"] == life
    assert all(0 <= value <= 1 for value in curve["pf_annual"] + curve["pf_cumulative"])
    assert "nan" not in forecast_text(result)
    if life is None:
        assert set(curve["beta_bound"]) == {">"}


@pytest.mark.parametrize(
    ("beta", "inspected", "life"),
    [
        ([5, 4, 2, 1], None, 2.5),
        ([5, 4, 4, 4], None, None),
        ([2, 4, 4, 2], None, 0),
        ([2, 4, 4, 2], 2, 3.5),
        ([2, 4, 4, 2], 1.2, 0),
        ([2, 4, 4, 2], 1.8, 3.5),
        ([5, 4, 2, 1], 4, 2.5),
        ([5, 4, np.nan, np.nan], None, 2),
    ],
)
def test_service_life_ignores_only_dips_that_ended_before_the_inspection(beta, inspected, life):
    assert service_life(np.array(beta, dtype=float), 3, inspected) == life


def test_sharing_between_years_keeps_a_step_and_calms_noise():
    true = np.append(np.exp(np.arange(200) / 60) * np.where(np.arange(200) < 120, 1, 2), 1000)
    groups = np.random.default_rng(0).normal(true, 0.3 * true, (128, 201)) / 128
    error, raw = np.abs(groups.sum(axis=0) @ smoother(groups) / true - 1), np.abs(groups.sum(axis=0) / true - 1)
    assert error.max() < 0.12
    assert error[40:100].mean() < raw[40:100].mean() / 2


def test_two_ways_of_failing_under_one_cause_are_both_found():
    """In the first years, a front reaches the bar either where it is very fast or where the cover is very thin."""
    variables = {"cover": normal(25, 5, lower=0), "carbonation_rate": lognormal(2, 0.6), "carbonation_exponent": 0}
    curve = forecast(model("cooling-tower", "horizon=60", **variables)).prior["depassivation"]
    cover, spread = stats.truncnorm(-5, np.inf, 25, 5), np.sqrt(np.log1p(0.6**2))
    rate = stats.lognorm(spread, scale=2 * np.exp(-(spread**2) / 2))
    for age in (1, 2, 5, 40):
        reached = quad(lambda depth, age=age: cover.pdf(depth) * rate.sf(depth / age**0.5), 0, 60, points=[2, 8])[0]
        assert curve.beta[age - 1] == pytest.approx(-stats.norm.ppf(reached), abs=0.03)
    assert curve.precise
    assert curve.samples < 200_000


@pytest.mark.slow
def test_thin_cover_in_a_sheltered_zone_is_found_whatever_the_seed(tmp_path):
    """Under the example's deck, only next to no cover fails in year 1. A search that misses it gives β near 8."""
    posterior = update(init(tmp_path, example="deck")[0])
    soffit, state, draws = next(each for each in curves_after_inspection(posterior) if each[0].zone.name == "soffit")
    limit, rng, count = limit_state(state).limits(soffit, draws)[0], np.random.default_rng(0), 200_000
    plain = (limit.evaluate(limit.realisations.sample(rng, count), count).first_failures for _ in range(60))
    share = np.mean([each.within(np.array([0]), np.array([1])).mean() for each in plain])
    found = [sampled_curve(soffit, state, draws, precision=0.01, seed=seed, age=None).beta[0] for seed in range(60)]
    assert found == pytest.approx([-stats.norm.ppf(share)] * 60, abs=0.1)


def test_a_search_that_misses_the_early_ways_of_failing_is_mended_while_sampling(monkeypatch):
    search = simulation.Sampler.search

    def only_the_nearest(sampler):
        found = search(sampler)
        return Proposal(found.space, sorted(found.parts, key=lambda part: np.linalg.norm(part[1]))[:2])

    monkeypatch.setattr(simulation.Sampler, "search", only_the_nearest)
    curve = forecast(model("tno-beam", "limit_states.depassivation=false")).prior["collapse"]
    assert curve.precise
    assert curve.samples < 200_000
    assert curve.beta == pytest.approx(REFERENCE_BETA["cover_45"], abs=0.04)


def test_a_heavy_sample_between_the_checkpoints_is_kept_to_learn_from():
    count, checkpoints = 1024, np.array([1, 10, 50, 100])
    for heavy in range(0, count, 37):
        failing, weight = np.zeros((count, 101)), np.full(count, 1e-6)
        failing[np.arange(count), np.arange(count) % 101] = 1
        failing[heavy], weight[heavy] = np.eye(101)[39], 1e-3
        sample = Sample(np.zeros((count, 1)), np.zeros((count, 0, 1)), np.arange(count), weight)
        batch = Batch({}, sample.picked, weight[:, None] * failing[:, checkpoints - 1], np.zeros((count, 4), dtype=int))
        assert heavy in telling(sample, FirstFailures(failing), batch, checkpoints).sample.picked


def test_failures_in_one_year_have_the_sums_of_their_table():
    rng = np.random.default_rng(0)
    year, weight, block = rng.integers(31, size=512), rng.random(512), rng.integers(5, size=512)
    table, short = FirstFailures(np.eye(31)[year]), FailuresInOneYear(year, 31)
    starts, ends = np.array([0, 7, 7, 30, 9]), np.array([31, 8, 20, 31, 9])
    for each in (short, table):
        assert np.array_equal(each.within(starts, ends), (year[:, None] >= starts) & (year[:, None] < ends))
    assert np.array_equal(short.of(block), table.of(block))
    assert short.by_group(weight) == pytest.approx(table.by_group(weight))
    assert short.by_part(weight, block, 6) == pytest.approx(table.by_part(weight, block, 6))
