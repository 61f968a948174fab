"""Simulated inspections from other models than ours, whose right answer is known (tests/fixtures/README.md).

Fewer draws than the default are enough for margins this wide.
"""

import numpy as np
import pytest

import bayescorr
from tests.support import FIXTURES, draws_of

LEARNT = {"variables.cover.field.nugget": {"dist": "uniform", "lower": 0, "upper": 1}}


def assessed(name, draws=240, **overrides):
    model = bayescorr.load_model(FIXTURES / f"cases/{name}.toml", overrides=overrides)
    posterior = bayescorr.update(model, draws=draws)
    return posterior, bayescorr.forecast(posterior, precision=0.03, force=True)


def life(result, state="depassivation"):
    return result.posterior[state].service_life


@pytest.mark.parametrize(("name", "right"), [("control", 89), ("binding", 101), ("portland", 74)])
def test_the_life_is_safe_and_still_a_forecast(name, right):
    posterior, result = assessed(name)
    assert right / 2 < life(result) <= 1.1 * right
    before, after = (posterior.groups[group]["age_exponent"] for group in ("prior", "posterior"))
    assert abs(after.mean() - before.mean()) < 0.5 * before.std()
    assert after.std() > 0.85 * before.std()


def test_unequal_areas():
    posterior, result = assessed("unequal-areas", **{"limit_states.collapse": False})
    scatter = draws_of(posterior, "cover_sd")
    assert (scatter.mean(), scatter.std()) == pytest.approx((9.4, 1.8), abs=0.4)
    assert life(result) <= 1.1 * 64
    lives = [each["service_life"] for each in result.areas.values()]
    means = [
        np.mean([each.value for each in posterior.inspection.used() if each.area == area]) for area in result.areas
    ]
    assert np.argmin(lives) == np.argmin(means)


def test_a_fixed_nugget_that_hides_unequal_areas_is_noticed():
    model = bayescorr.load_model(FIXTURES / "cases/unequal-areas.toml", overrides=["variables.cover.field.nugget=0.9"])
    assert any("means of the test areas differ" in text for text in bayescorr.update(model, draws=240).warnings)


def test_a_low_spot():
    assert any("learn its nugget" in text for text in assessed("low-spot")[1].warnings)
    _, result = assessed("low-spot", **LEARNT)
    worst = result.to_dict()["posterior"]["depassivation"]["worst"]
    assert abs(worst["section"] - 5) <= 0.5
    assert worst["pf_now"] == pytest.approx(0.84, abs=0.08)
    assert life(result, "collapse") == pytest.approx(95, rel=0.1)
    assert any(f"at x = {worst['section']:g} m is much worse" in text for text in result.warnings)


def test_a_corroding_patch():
    posterior, result = assessed("corroding-patch", draws=120)
    weights = {each.area: each.weight for each in posterior.inspection.readings}
    assert weights["corroding-patch-1.csv"] >= weights["corroding-patch-2.csv"]
    assert 48 / 2 < life(result) <= 1.1 * 48
    assert result.posterior["depassivation"].pf_cumulative[39] > 0.05


def test_one_wet_area():
    """Its 31.5 years are with the whole structure's cover. The cover read in A0 itself scatters less."""
    _, result = assessed("one-wet-area")
    lives = {name: each["service_life"] for name, each in result.to_dict()["areas"].items()}
    assert 25 < lives.pop("A0") < 50
    assert all(each is None or each > 150 for each in lives.values())
    assert any("much worse than the average: A0" in text for text in result.warnings)
