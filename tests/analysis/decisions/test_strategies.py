"""Damage as a debt, strategies of several steps, and the advice. All prices are made up."""

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

import bayescorr
from bayescorr.analysis.decisions.deciding import decision_for
from benchmarks.decisions import closure
from tests.model.works.test_ingress import with_works
from tests.model.works.test_timeline import started_by
from tests.support import field, normal

COVER = normal(40, 8, lower=1, field=field())
PATCH = {"type": "patch", "where": "corroding", "life": 500}


def decided(*options, rate=0.03, now=60, samples=4000, loaded=None, **overrides):
    costs, inspections = {"discount_rate": rate, "failure": {"depassivation": 1000}}, [{"name": "a", "kind": "cover"}]
    keys = {"size": 100, "costs": costs, "options": list(options), "inspections": inspections} | overrides
    source = loaded or with_works(cover=COVER)
    return decision_for(source, costs=None, seed=1, force=False, overrides=keys, samples=samples, earliest=now)


def test_damage_costs_its_interest_and_what_is_left_at_the_horizon():
    patch = {"name": "Patch", "ages": [70], "repair": PATCH, "cost": 5, "cost_per_m2": 2}
    nothing, patched = decided(patch, samples=50_000).options  # the range's noise is then a third of what it may be
    ages = np.arange(60, 101)
    for option, share in ((nothing, started_by(ages)), (patched, started_by(ages) - started_by(70) * (ages >= 70))):
        interest = 30 * share[:-1] @ 1.03 ** -(ages[1:] - 60.0)
        assert option.risk == pytest.approx(interest + 1000 * share[-1] * 1.03**-40, rel=0.015)
    assert patched.cash_flow == [{"age": 70, "year": None, "cost": pytest.approx(5 + 200 * started_by(70), rel=0.01)}]
    assert patched.works == pytest.approx(patched.cost * 1.03**-10)
    assert patched.quantities[0]["q05"] > 0.9 * patched.quantities[0]["q95"]  # nothing is unknown about this structure


def test_steps_are_paid_whenever_they_are_laid():
    membrane = {"type": "barrier", "effect": 0.9, "life": 15, "renew": True}
    steps = [{"repair": PATCH, "cost": 7}, {"after": 2, "repair": membrane, "cost_per_m2": 3, "yearly_cost": 1}]
    option = decided({"name": "Both", "ages": [60], "steps": steps}).options[1]
    expected = {60: 7, 62: 300} | dict.fromkeys(range(63, 101), 1) | {77: 301, 92: 301}
    assert {each["age"]: each["cost"] for each in option.cash_flow} == pytest.approx(expected)
    assert [(each["type"], each["total"]) for each in option.quantities][1] == ("barrier", 300)


def test_the_range_of_a_patched_area_is_the_forecasts():
    loaded = with_works(cover=normal(normal(40, 4), 8, lower=1, field=field()))
    area = decided({"name": "Patch", "ages": [60], "repair": PATCH, "cost": 0}, loaded=loaded).options[1].quantities[0]
    share = bayescorr.forecast(loaded).prior["depassivation"].share
    assert [area[key] for key in share] == pytest.approx([100 * each[59] for each in share.values()], rel=0.1)


def test_the_advice_keeps_the_targets_of_the_surface():
    coating = {"name": "Coating", "cost": 1, "repair": {"type": "barrier", "effect": 0.9, "life": 100}}
    cover = {"name": "Cover", "cost": 5000, "repair": {"beyond_bar": 60, "extra_cover": 30, "bar": "point"}}
    weak = decided(coating, samples=1000)
    assert (weak.recommended, weak.to_dict()["recommended"]) == (None, None)
    assert weak.recommendation.startswith("None of the priced options stops the damage")
    result = decided(coating, cover | {"ages": [63, 80, 95]}, samples=1000)
    assert (result.recommended.name, result.recommended.age, result.cheapest.name) == ("Cover", 63, "Coating")
    assert "No option keeps every target before 63 years" in result.recommendation


def test_the_choice_under_other_assumptions():
    lax = {"limit_states.depassivation.beta": 0.1, "variables.critical_chloride": 0.9}
    option = {"name": "Patch", "ages": [60], "repair": PATCH | {"life": 30}, "cost_per_m2": 7}
    result = decided(option, **lax)
    found = {(each.assumption, round(each.value, 3)): each for each in result.other_choices}
    assert result.recommended.name == found["discount_rate", 0.015].name == "Do nothing"
    assert {found[key].name for key in (("discount_rate", 0.06), ("failure_cost_factor", 2), ("life_factor", 1.5))} == {
        "Patch"
    }
    again = decided(option, rate=0.06, **lax).recommended
    assert found["discount_rate", 0.06].expected_cost == pytest.approx(again.expected_cost)


def test_a_coating_never_beats_a_perfect_barrier():
    coating = {"name": "Coating", "cost": 0, "ages": [35], "set": {"surface_chloride": 0}}
    assert decided(coating, now=35).options[1].damage[0]["share"][-1] == pytest.approx(0.279, abs=0.01)


def test_one_zone_is_weighed_alone():
    zones = {"zones": {"a": {"size": 25}, "b": {"size": 75}}}
    options = [{"name": name, "zones": [name], "ages": [60], "repair": PATCH, "cost": 1} for name in "ab"]
    loaded = bayescorr.load_model(
        with_works(cover=COVER),
        overrides=zones | {"options": options, "costs": {"discount_rate": 0, "failure": {"depassivation": 1000}}},
    )
    result = bayescorr.decide(loaded, zone="a", samples=2000)
    assert [each.name for each in result.options] == ["Do nothing", "a"]
    assert result.options[0].risk == pytest.approx(250 * started_by(100), rel=0.02)


HELPING = st.sampled_from(
    [
        PATCH | {"life": 5},
        PATCH | {"life": "usual", "every": 7},
        {"type": "barrier"},
        {"type": "barrier", "effect": "hydrophobic", "renew": True},
        {"type": "overlay", "thickness": 30},
        {"type": "cathodic-protection"},
    ]
)


@settings(max_examples=8)
@given(HELPING, st.integers(25, 60), st.integers(20, 70), st.sampled_from([0, 0.02, 0.06]))
def test_a_worse_structure_is_never_cheaper_and_free_help_is_never_dearer(work, cover, now, rate):
    option = {"name": "Free", "cost": 0, "ages": [now, now + 10], "repair": work}
    better, worse = (
        [
            each.expected_cost
            for each in decided(
                option,
                rate=rate,
                now=now,
                samples=1000,
                loaded=with_works(cover=normal(mean, 5, lower=1, field=field())),
            ).options
        ]
        for mean in (cover + 8, cover)
    )
    assert worse[0] >= better[0]
    assert min(worse) >= min(better) - 1e-6
    assert max(better[1:]) <= better[0] + 1e-6
    assert max(worse[1:]) <= worse[0] + 1e-6


def shares_without_and_with_new_cover(binder, exposure, age, samples):
    site = {"member": False, "horizon": 100, "exposure": exposure, "concrete.binder": binder}
    loaded = bayescorr.load_model("coastal-site", overrides=site | {"variables.bar_diameter": 12})
    option = {"name": "Cover", "cost": 0, "ages": [age], "repair": {"beyond_bar": 30}}
    options = decided(option, now=age, samples=samples, loaded=loaded).options
    return (np.array(each.damage[0]["share"][age:]) for each in options)


@settings(max_examples=5)
@given(st.sampled_from(["portland", "slag", "fly-ash"]), st.sampled_from(["XD3", "XS3", "XS1"]), st.integers(25, 70))
def test_new_cover_to_a_usual_specification_leaves_less_damage(binder, exposure, age):
    nothing, cover = shares_without_and_with_new_cover(binder, exposure, age, samples=1000)
    assert np.all(cover < nothing)


def test_renewing_a_young_cover_of_slag_concrete_gains_nothing_in_the_end():
    """The new concrete is no better than the old, and starts its ageing anew."""
    nothing, cover = shares_without_and_with_new_cover("slag", "XD3", 15, samples=8000)
    assert np.all(cover[:60] < nothing[:60])
    assert cover[-1] == pytest.approx(nothing[-1], abs=0.01)


def test_cores_that_would_probably_avert_a_closure_are_worth_much_of_it():
    result = bayescorr.decide(closure())
    cores = result.inspections[0]
    assert result.recommended.name == "Closure"
    assert cores.value < 500 < 15_000 < cores.value_within_targets < result.recommended.expected_cost
