"""`decide` against quadrature, the forecast and the diffusion equation. All prices are made up."""

import numpy as np
import pytest
from scipy import stats

import bayescorr
from bayescorr.analysis.stock.ranking import Portfolio, Row, action_of
from bayescorr.model.deterioration import chloride
from benchmarks.decisions import COSTS, EVPI, VALUES, overload
from benchmarks.margins import OVERLOAD
from tests.physics.test_ingress_laws import DEPTHS, PLAIN, solved
from tests.support import FIXTURES, ROOT, model, normal, strict_json

MEASURE = {"kind": "measurement", "variable": "resistance", "error": 3}


@pytest.fixture(scope="module")
def reference():
    listed = [each.model_dump(exclude_none=True) for each in overload().choices.inspections]
    listed += [
        {"name": "irrelevant", **MEASURE, "variable": "colour"},
        {"name": "later", "age": 50, "cost": 5, **MEASURE},
    ]
    return bayescorr.decide(
        overload(variables=OVERLOAD | {"colour": normal(5, 1, own=True)}, inspections=listed, built=2000)
    )


def test_reference_costs(reference):
    assert {each.age: each.expected_cost for each in reference.options} == pytest.approx(COSTS, rel=0.01)
    assert (reference.cheapest.age, reference.best.age, reference.tied) == (40, 20, [])
    assert all(each.works + each.risk == pytest.approx(each.expected_cost) for each in reference.options)
    assert reference.recommendation.startswith('The recommended option is "Close at 20 years (2020)"')


def test_reference_values_of_information(reference):
    found = {each.name: each for each in reference.inspections}
    assert {count: found[str(count)].value for count in VALUES} == pytest.approx(VALUES, abs=0.5)
    assert (reference.evpi, reference.unknowns[0].value) == pytest.approx((EVPI, EVPI), abs=0.5)
    assert found["irrelevant"].value < 0.05
    assert 1 < found["later"].value < found["1"].value
    assert found["later"].value - found["later"].net == pytest.approx(5 * 1.02**-50 * 0.95, rel=0.03)
    assert found["16"].life_sd < found["4"].life_sd < found["1"].life_sd < found["irrelevant"].life_sd


@pytest.mark.parametrize(
    "limit", [{"load.mean": 10}, {"variables": {"load": {"dist": "gumbel", "mean": 10, "cov": 0.15}}}]
)
def test_a_load_limit_against_quadrature(limit):
    result = bayescorr.decide(
        overload(options=[{"name": "Limit", "cost": 30, "ages": [25], "set": limit}]), samples=50_000
    )
    z, years = np.linspace(-7, 7, 801), np.arange(1, 101)
    resistance = 30 / 1.0144**0.5 * np.exp(np.log(1.0144) ** 0.5 * z)[:, None] * (1 - 0.003 * years)
    mean = np.where(years > 25, 10, 14.4)
    hazard = stats.gumbel_r.sf(resistance, mean * (1 - 0.45005 * 0.15), mean * 0.7797 * 0.15)
    stands = np.cumprod(np.hstack([np.ones((len(z), 1)), 1 - hazard]), axis=1)
    works, risk = 30 * 1.02**-25 * stands[:, 25], 1000 * (hazard * stands[:, :-1]) @ 1.02**-years
    limited = result.options[1]
    assert (limited.works, limited.risk) == pytest.approx(
        np.average([works, risk], axis=1, weights=stats.norm.pdf(z)), rel=0.02
    )
    assert (result.options[0].meets_targets, limited.meets_targets) == (False, True)


def test_a_coating_against_the_diffusion_equation():
    values = PLAIN | {chloride.COATED: 1.0, chloride.COATED_AT: 8.0}
    before = solved(end=8)
    assert chloride.content_at(values, DEPTHS, 30.0) == pytest.approx(
        solved(lambda age: 1.0, start=8, content=before), abs=2e-3
    )
    assert solved(lambda age: 1.0, start=8, end=float(chloride.onset(values)), content=before)[80] == pytest.approx(
        0.5, abs=3e-3
    )


def test_a_repair_of_one_zone_against_the_forecast():
    """Without discounting, the risk is each cost times the chance that the forecast gives."""
    repair = {"beyond_bar": 40, "extra_cover": 10}
    quay = bayescorr.load_model(
        FIXTURES / "reference/quay-beam.toml", overrides={"horizon": 60, "zones.splash.size": 30, "zones.deck.size": 10}
    )
    options = [{"name": "Repair", "cost": 1, "ages": [15], "zones": ["splash"], "repair": repair}]
    options += [{"name": "Same coat", "cost": 0, "ages": [1], "zones": ["deck"], "set": {"surface_chloride": 50}}]

    def risks(state):
        failure = {"collapse": 0, state: 1000}
        found = bayescorr.decide(
            quay, overrides={"costs": {"discount_rate": 0, "failure": failure}, "options": options}, samples=16_000
        )
        return [each.risk for each in found.options]

    plain, repaired = (
        bayescorr.forecast(quay, overrides={"repairs": each})
        for each in ([], [repair | {"age": 15, "zones": ["splash"]}])
    )
    expected = [1000 * each.prior["collapse"].pf_cumulative[-1] for each in (plain, repaired, plain)]
    assert risks("collapse") == pytest.approx(expected, rel=0.1)
    splash, deck = (repaired.zones[zone].prior["depassivation"].pf_cumulative for zone in ("splash", "deck"))
    assert risks("depassivation")[1] == pytest.approx(750 * splash[-1] + 250 * deck[-1], rel=0.02)
    after = repaired.zones["splash"].prior["depassivation"]
    assert after.service_life < 15 < after.life_after_repair
    assert any("life after its repair" in row[0] for row in repaired.plan_table())


def test_without_costs_it_says_where_to_drill():
    zones = {"zones.wet.exposure": "tidal", "zones.dry": {"exposure": "sheltered", "nominal_cover": 90}}
    result = bayescorr.decide("coastal-site", overrides={"member": False, **zones}, samples=8000)
    assert (result.options, result.best, result.evpi) == ((), None, None)
    assert result.inspections[0].name.startswith("6 cores in wet")
    assert result.inspections[0].life_sd < 0.85 * result.life_sd
    assert all(each.life_sd > 0.98 * result.life_sd for each in result.inspections if " dry" in each.name)


def test_the_life_that_is_narrowed_is_the_one_that_ends_first():
    fast = {"variables.corrosion_rate": {"dist": "lognormal", "mean": 10, "cov": 1.5}, "horizon": 100}
    lax = {"limit_states.depassivation.beta": 0.1, "variables.cover": 20}
    result = bayescorr.decide("tno-beam", overrides=fast | lax | {"variables.surface_chloride": 2}, samples=4000)
    rate = next(each for each in result.unknowns if each.name == "corrosion_rate")
    assert result.governing == "collapse"
    assert rate.life_sd < 0.98 * result.life_sd  # it has no bearing on depassivation


def test_the_command_and_the_report_on_a_posterior(cli, cores_posterior, write, tmp_path):
    cores_posterior.save(path := tmp_path / "posterior.nc")
    text = (ROOT / "data/made-up-costs.toml").read_text().replace("42, 50, 60, 70, 80, 90, 100, 120, 140, 160", "60")
    costs = write("costs.toml", text.replace('kind = "carbonation"', 'kind = "section-loss"\nx = 5'))
    document = strict_json(cli("decide", path, "--costs", costs, "--json", "--samples", 2000, "-o", tmp_path).stdout)
    assert document["cheapest"] in document["options"]
    assert len(document["inspections"]) == 6
    assert all(0 <= each["value"] <= document["evpi"] + 2 * each["value_se"] for each in document["inspections"])
    assert (tmp_path / "decision.png").read_bytes().startswith(b"\x89PNG")
    closing = write(
        "close.toml",
        '[costs]\ndiscount_rate = 0\nfailure.collapse = 1\n[[options]]\nname = "<b>"\ncost = 1\nclose = true',
    )
    cli("report", path, "--costs", closing, "--set", "horizon=60", "--precision", 0.1, "-o", tmp_path / "a.html")
    page = (tmp_path / "a.html").read_text(encoding="utf-8")
    assert ("The recommended option is" in page, "&lt;b&gt;" in page) == (True, True)


def wearing(margin, settings, age, **variables):
    options = [{"name": "change", "cost": 0, "ages": [age], "set": settings}]
    costs = {"discount_rate": 0, "failure": {"wear": 1000}}
    states = {"wear": {"margin": margin, "beta": 1.3}}
    return bayescorr.decide(
        "fatigue",
        overrides={"horizon": 40, "variables": variables, "limit_states": states, "costs": costs, "options": options},
        samples=4000,
    )


@pytest.mark.parametrize(("load", "least_strength"), [(20, 40), (0, 27.5)])
def test_a_change_neither_forgets_nor_recounts_the_surface_that_is_past_a_state(load, least_strength):
    strength = normal(30, 3, own=True, field={"kernel": "exponential", "length": 1})
    result = wearing("r - s - 0.5 * t", {"s": load}, 35, r=strength, s={"own": True, "value": 10})
    assert result.options[1].expected_cost == pytest.approx(1000 * stats.norm.cdf(least_strength, 30, 3), rel=0.03)
    assert not any("always held" in text for text in result.warnings)


def test_doubtful_changes():
    variables = {"r": normal(normal(30, 3), 1, own=True), "k": normal(0.3, 0.03, own=True)}
    warnings = " ".join(wearing("r - k * t - 10", {"k": 0.15}, 30, **variables).warnings)
    assert ("always held" in warnings, "without scatter" in warnings) == (True, True)
    with pytest.raises(bayescorr.InputError, match="lose what the readings taught"):
        wearing("r - k * t - 10", {"r.sd": 2}, 30, **variables)


def test_a_survived_load_is_not_tried_again_under_an_option():
    lighter = {"permanent_load.mean": 1.05, "variable_load.mean": 0.5}
    document = {
        "horizon": 20,
        "survived": [{"age": 10, "variable_load": 2.6}],
        "costs": {"discount_rate": 0, "failure": {"collapse": 1e6}},
        "options": [{"name": "screed and limit", "cost": 0, "ages": [10], "set": lighter}],
    }
    result = bayescorr.decide(FIXTURES / "reference/quay-beam.toml", overrides=document, samples=4000)
    assert result.age == 10
    assert result.options[1].risk < 0.2 * result.options[0].risk


def test_a_portfolio_sums_the_spending(reference):
    rows = [Row(name=name, model=name, status="ok", service_life=30, **action_of(reference)) for name in "ab"]
    ranked = Portfolio.ranked([*rows, Row(name="c", model="c", status="ok", service_life=40)])
    assert (ranked.spending(), ranked.table()[1][-1]) == ({2020: 200}, "Close in 2020")


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ({"costs.discount_rate": 2}, "0.02 for 2 %"),
        ({"costs.failure.overload": -1}, "costs.failure"),
        ({"costs.failure": {"colapse": 5}}, "does not assess"),
        ({"options": [{"name": "a", "close": True}]}, r"options\[1\].cost is missing"),
        ({"options": [{"name": "a", "cost": 1}]}, "just one of"),
        ({"options": [{"name": "a", "cost": 1, "close": True, "ages": [2040]}]}, "not calendar years"),
        ({"options": [{"name": "a", "cost": 1, "set": {"lode": 3}}]}, 'Did you mean "load"'),
        ({"inspections": [{"name": "a", "kind": "measurement"}]}, "variable that is measured"),
        ({"inspections": [{"name": "a", "kind": "chloride", "age": 5}]}, "has no chloride"),
        ({"inspections": [{"name": "a", **MEASURE, "depths": [5]}]}, "depths has no meaning"),
    ],
)
def test_senseless_input_is_refused(more, message):
    with pytest.raises(bayescorr.InputError, match=message):
        bayescorr.decide(overload(**more), samples=1000)


def test_a_free_collapse_and_a_change_with_a_history_are_refused():
    costs = "costs={discount_rate=0.02, failure={depassivation=5}}"
    with pytest.raises(bayescorr.InputError, match="lacks collapse"):
        bayescorr.decide(model("tno-beam", costs))
    with pytest.raises(bayescorr.InputError, match="cannot be changed from an age on"):
        bayescorr.decide(model("tno-beam", costs, 'options=[{name="a", cost=1, set={cover=60}}]'))


def test_a_target_that_is_only_just_kept_is_questioned():
    lowest = bayescorr.forecast(overload(horizon=30)).prior["overload"].beta.min()
    for surplus, is_narrow in ((0.05, True), (0.3, False)):
        result = bayescorr.decide(
            overload(horizon=30, options=[]), overrides={"limit_states.overload.beta": lowest - surplus}
        )
        assert any("keeps the targets by only" in each for each in result.warnings) == is_narrow
