import pytest
from scipy import stats

import bayescorr
from bayescorr.report.terminal.forecast_text import forecast_text
from tests.support import FIXTURES, lognormal, model, strict_json, updated

CARBONATING = model(
    "cooling-tower",
    "built=1980",
    cover=lognormal(30, 0.2),
    carbonation_rate=lognormal(3, 0.3),
    carbonation_exponent=0,
)
# ln(cover / front) is normal, with this mean at an age of 1 and this sd.
LOG_MARGIN, LOG_SD = 2.3261, 0.35412


def test_a_date_is_an_age_or_a_calendar_year():
    found = bayescorr.forecast(CARBONATING, at=[2030, 50, 25]).at
    assert [(each["age"], each["year"]) for each in found] == [(25, 2005), (50, 2030)]
    state, beta = found[0]["prior"]["depassivation"], (LOG_MARGIN - 1.6094) / LOG_SD
    assert state["beta"] == pytest.approx(beta, abs=0.03)
    assert state["share"] == pytest.approx(state["probability"]) == pytest.approx(stats.norm.sf(beta), rel=0.07)


def test_the_command_gives_dates(cli):
    options = ["forecast", "tno-beam", "--set", "built=1980", "--set", "horizon=80", "--at", 2030, "--precision", 0.05]
    (found,) = strict_json(cli(*options, "--json").stdout)["at"]
    assert (found["age"], found["posterior"], found["prior"]["collapse"]["share"]) == (50, None, None)
    assert "2030 (age 50)" in cli(*options).stdout


@pytest.mark.parametrize(
    ("source", "at", "message"),
    [
        ("tno-beam", 2030, "needs `built`"),
        (CARBONATING, 1970, "outside the forecast"),
        (CARBONATING, 999, "longer horizon"),
        (CARBONATING, 40.5, "whole age"),
    ],
)
def test_impossible_dates_are_refused(source, at, message):
    with pytest.raises(bayescorr.InputError, match=message):
        bayescorr.forecast(source, at=[at])


def test_one_year_is_given_for_passing_a_share():
    share = stats.norm.sf(1.3)
    slab = {"slab": {"length": 4, "width": 4, "spacing": 1}, "extent": {"share": share}}
    result = bayescorr.forecast(CARBONATING, overrides=slab)
    year, text = 1980 + int(result.prior["depassivation"].service_life), forecast_text(result)
    assert f"y ({year})" in text
    assert f"passes 9.7 % of the surface in {year}." in text


def others(result, state, variable, parameter):
    (record,) = (
        each for each in result.sensitivity[state] if (each["variable"], each["parameter"]) == (variable, parameter)
    )
    return {each["value"]: each["service_life"] for each in record["others"]}


def test_other_assumptions_against_the_closed_form():
    result = bayescorr.forecast(CARBONATING, sensitivity=True)
    life = result.prior["depassivation"].service_life
    for rate, found in others(result, "depassivation", "carbonation_rate", "mean").items():
        assert found == pytest.approx(life * (3 / rate) ** 2, rel=0.04)


def test_a_wider_corrosion_rate_shows_as_a_shorter_life():
    beam = model("tno-beam", "limit_states.depassivation=false")
    result = bayescorr.forecast(beam, sensitivity=True, precision=0.02)
    wide = bayescorr.forecast(model(beam, corrosion_rate=lognormal(1, 1.33)), precision=0.02).prior["collapse"]
    assert wide.service_life < 0.85 * result.prior["collapse"].service_life
    assert others(result, "collapse", "corrosion_rate", "cov") == {1.33: pytest.approx(wide.service_life, rel=0.08)}


def test_another_prior_of_a_learnt_variable_against_a_new_update(cores_posterior):
    durability = {"limit_states.collapse": False, "horizon": 400}
    result = bayescorr.forecast(cores_posterior, overrides=durability, sensitivity=True)
    for mean, found in others(result, "depassivation", "age_exponent", "mean").items():
        moved = model("tno-beam", age_exponent={"dist": "beta", "mean": mean, "sd": 0.07})
        again = updated(moved, chloride=FIXTURES / "reference/tno-beam-cores.csv")
        life = bayescorr.forecast(again, overrides=durability).posterior["depassivation"].service_life
        assert life != pytest.approx(result.posterior["depassivation"].service_life, rel=0.08)
        assert found == pytest.approx(life, rel=0.05)
