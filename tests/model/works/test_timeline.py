"""Patches, outlines and the order of works in time, against hand calculations."""

from typing import Any, ClassVar

import numpy as np
import pytest
from scipy import stats
from scipy.special import erfcinv

import bayescorr
from bayescorr import InputError
from bayescorr.model.works.registry import WORKS
from bayescorr.model.works.work import LIFE, Effect, Work
from tests.model.works.test_ingress import PLAIN, barrier, with_works
from tests.support import model, normal


def started_by(age):
    return stats.norm.cdf(2 * erfcinv(0.6 / 2.2) * np.sqrt(9 * age), 40, 8)


def shares(loaded, state="depassivation", **overrides):
    return bayescorr.forecast(loaded, precision=0.01, overrides=overrides).prior[state].pf_cumulative


def test_patches_mend_what_is_damaged_and_fail_in_their_turn():
    found = shares(with_works({"type": "patch", "age": 60, "where": "corroding", "life": 20}))
    assert found[[59, 69, 78, 89]] == pytest.approx(
        [started_by(60), started_by(70) - started_by(60), started_by(79) - started_by(60), started_by(90)], abs=0.012
    )


def test_patches_recur():
    found = shares(with_works({"type": "patch", "age": 60, "where": "corroding", "life": 500, "every": 15}))
    assert found[[74, 89]] == pytest.approx(np.diff(started_by(np.array([60, 75, 90]))), abs=0.01)


@pytest.mark.parametrize(
    "kind", [{"type": "patch", "life": 500}, {"beyond_bar": 90, "extra_cover": 90, "bar": "point"}]
)
def test_works_keep_to_their_outline(kind):
    work = kind | {"age": 60, "outline": [[0, 0], [1, 0], [1, 2], [0, 2]]}
    found = shares(with_works(), slab={"length": 4, "width": 2}, repairs=[work])
    assert found[79] == pytest.approx(0.75 * started_by(80), abs=0.015)


PROTECTION = {"type": "cathodic-protection", "age": 50, "effect": 1, "life": 20}


def test_a_new_type_needs_only_its_class_and_the_registry(monkeypatch):
    class Roof(Work):
        life: Any
        name, words = "roof", "a roof"
        quantities: ClassVar = {"life": LIFE}

        def acts(self, own, original):
            return Effect(self.age, own["life"], keeps_out={"chloride": 1.0}, slows=0.5)

    monkeypatch.setitem(WORKS, "roof", Roof)
    costs = {"size": 10, "costs": {"discount_rate": 0, "failure": {"depassivation": 1}}}
    option = {"name": "Roof", "ages": [35], "cost_per_m2": 2, "repair": {"type": "roof", "life": 15}}
    roofed = bayescorr.decide(with_works(), overrides=costs | {"options": [option]}, samples=20_000).options[1]
    assert (roofed.risk, roofed.works, roofed.quantities[0]["q50"]) == pytest.approx((0.741, 20, 10), abs=0.015)


def test_works_may_be_listed_in_any_order_and_keep_their_priors():
    loaded = with_works(barrier("hydrophobic", "hydrophobic", age=70), PROTECTION, {"age": 20, "beyond_bar": 30})
    assert [each.age for each in loaded.timeline] == [20, 50, 70]
    assert "de Vries" in loaded.to_dict()["repairs"][2]["effect"]["source"]
    life = with_works({"type": "cathodic-protection", "age": 5}).variables["repair1.life"]
    assert life.from_normal(stats.norm.ppf(0.1), {}) == pytest.approx(13, abs=0.1)


@pytest.mark.parametrize(
    ("work", "message"),
    [
        ({"type": "membrane"}, "barrier"),
        ({"type": "barrier", "effect": 90}, "effect is 90"),
        ({"type": "barrier", "effect": "silane"}, "hydrophobic"),
        ({"type": "barrier", "beyond_bar": 10}, "unknown key"),
        ({"type": "patch"}, "where"),
        ({"type": "patch", "where": "cracked"}, "bar_diameter"),
        ({"type": "patch", "outline": [[0, 0], [1, 0], [1, 1]]}, "slab"),
        ({"type": "overlay"}, "thickness is missing"),
        ({"type": "overlay", "thickness": 50, "milled": 45}, "reaches the bars"),
        ({"type": "barrier", "age": 2030}, "not calendar years"),
    ],
)
def test_senseless_works_are_refused(work, message):
    with pytest.raises(InputError, match=message):
        with_works({"age": 30} | work)


@pytest.mark.parametrize(
    ("work", "reason"),
    [(barrier(0.8, 10, age=20), "barrier's effect"), ({"type": "overlay", "age": 20, "thickness": 30}, "two layers")],
)
def test_cores_from_under_works_are_refused_with_the_reason(write, work, reason, example_posterior):
    cores = write("a.csv", "core,age,depth,chloride\nA,40,10,1\nA,40,30,0.2")
    with pytest.raises(InputError, match=f"row 2.*{reason}"):
        bayescorr.read_inspection(with_works(work, base="coastal-site"), chloride=cores)
    with pytest.raises(InputError, match=reason):
        bayescorr.forecast(example_posterior, overrides={"repairs": [work]})


def test_cores_under_protection_and_between_patches_are_used(write):
    cores = write("a.csv", "core,age,depth,chloride\nA,60,10,1\nA,60,30,0.2")
    assert len(bayescorr.read_inspection(with_works(PROTECTION, base="coastal-site"), chloride=cores).used()) == 2
    patched = with_works({"type": "patch", "age": 30, "where": "corroding"}, base="coastal-site")
    assert any("between them" in each for each in bayescorr.read_inspection(patched, chloride=cores).warnings)


def test_a_papers_model_keeps_its_own_concrete_for_a_new_cover():
    paper = model("tno-beam", "repairs=[{age=30}]", **PLAIN | {"cover": normal(40, 8)})
    site = model("coastal-site", "repairs=[{age=30}]")
    assert "repair1.reference_diffusion" not in paper.variables
    assert site.variables["repair1.reference_diffusion"].mean == pytest.approx(44.2, abs=0.1)
    assert any("taken to be slag" in each for each in site.warnings)


def test_a_perfect_barrier_on_a_new_cover_leaves_only_what_comes_from_behind():
    """Its surface takes nothing in, so it does about as well as a cover that no salt reaches."""
    cover = {"age": 50, "bar": "point"}
    bare, sealed = shares(with_works(cover)), shares(with_works(cover, barrier(1, 1000) | {"age": 50}))
    unsalted = shares(with_works(cover | {"variables": {"surface_chloride": 1e-6}}))
    assert sealed[-1] == pytest.approx(unsalted[-1], abs=0.01)
    assert sealed[-1] < bare[-1] / 2


def test_a_new_cover_of_portland_cement_is_as_its_design_basis_and_gets_a_warning():
    site = ("member=false", 'exposure="XD3"', 'concrete.binder="portland"', "horizon=60")
    cover = {"age": 30, "binder": "portland", "water_cement": 0.45, "beyond_bar": 50, "bar": "point"}
    result = bayescorr.forecast(model("coastal-site", *site), overrides={"repairs": [cover]}, precision=0.03)
    assert result.model.variables["repair1.environment_factor"].mean == pytest.approx(0.265, rel=0.01)
    assert any("Portland cement" in each for each in result.warnings)
