"""Curves of the priors that are shared or calculated ahead must be those of a plain forecast."""

import pytest

import bayescorr
from bayescorr.analysis.forecast.known_curves import KnownCurves, Wanted, curve_of_the_priors
from tests.support import model


def wanted(*settings, age=30.0):
    return Wanted(model("tno-beam", "horizon=150", *settings), "collapse", 0.05, 1, age)


def test_a_like_structure_of_another_age_takes_the_same_curve():
    known, other = KnownCurves(), wanted("name=other", "built=1970", "limit_states.depassivation.beta=1", age=140.0)
    with known.in_use():
        curve_of_the_priors(wanted())
    assert known.find(other).to_dict() == other.calculate().to_dict()


@pytest.mark.parametrize(
    "setting", ["variables.cover=44", "horizon=100", "limit_states.collapse.beta=3", "repairs=[{ age = 50 }]"]
)
def test_any_other_input_has_a_curve_of_its_own(setting):
    known = KnownCurves()
    known.add(wanted(), pytest.fail)
    assert known.find(wanted(setting)) is None


def test_assess_gets_a_zones_curves_from_its_second_process(write, tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_NUM_THREADS", "2")
    loaded = model("cooling-tower", "zones.north={}", "zones.south={}")
    inspection = bayescorr.read_inspection(
        loaded, carbonation=write("a.csv", "zone,age,depth\nnorth,25,11\nsouth,25,9")
    )
    with monkeypatch.context() as patched:
        patched.setattr("bayescorr.analysis.forecast.known_curves.sampled_curve", pytest.fail)
        result = bayescorr.assess(loaded, inspection, folder=tmp_path / "out", precision=0.03)
    assert result.forecast.to_dict() == bayescorr.forecast(result.posterior, precision=0.03).to_dict()
