"""Curves that are shared or calculated ahead must be those of a plain forecast."""

from concurrent.futures import Future
from dataclasses import replace

import pytest

import bayescorr
from bayescorr.analysis.forecast.known_curves import KnownCurves, Wanted, known_or_calculated
from tests.support import model


def wanted(*settings, age=30.0):
    return Wanted(model("tno-beam", "horizon=150", *settings), "collapse", 0.05, 1, age)


def test_a_like_structure_of_another_age_takes_the_same_curve():
    known, other = KnownCurves(), wanted("name=other", "built=1970", "limit_states.depassivation.beta=1", age=140.0)
    with known.in_use():
        known_or_calculated(wanted())
    assert known.find(other).to_dict() == other.calculate().to_dict()


@pytest.mark.parametrize(
    "setting", ["variables.cover=44", "horizon=100", "limit_states.collapse.beta=3", "repairs=[{ age = 50 }]"]
)
def test_any_other_input_has_a_curve_of_its_own(setting):
    known = KnownCurves()
    known.add(wanted(), pytest.fail)
    assert known.find(wanted(setting)) is None


def test_like_zones_share_a_curve_until_they_have_readings(example_posterior):
    zones = model("cooling-tower", "zones.north={}", "zones.south={}", "zones.top={nominal_cover=20}").zones
    north, south, top = (Wanted(each, "depassivation", 0.05, 1, None) for each in zones.values())
    known = KnownCurves()
    with known.in_use():
        known_or_calculated(north)
    assert known.find(south).to_dict() == south.calculate().to_dict()
    assert known.find(top) is None
    assert known.find(replace(north, draws=example_posterior.draws())) is None


def test_assess_gets_the_zones_curves_from_its_second_process(write, tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_NUM_THREADS", "2")
    loaded = model("cooling-tower", "zones.north={}", "zones.south={}")
    inspection = bayescorr.read_inspection(
        loaded, carbonation=write("a.csv", "zone,age,depth\nnorth,25,11\nsouth,25,9")
    )
    with monkeypatch.context() as patched:
        patched.setattr("bayescorr.analysis.forecast.known_curves.sampled_curve", pytest.fail)
        patched.setattr("bayescorr.app.jobs.head_start._fetched", Future.result)  # so that none is taken back
        result = bayescorr.assess(loaded, inspection, folder=tmp_path / "out", precision=0.03)
    assert result.forecast.to_dict() == bayescorr.forecast(result.posterior, precision=0.03).to_dict()


def test_the_files_are_the_same_with_and_without_a_second_process(write, tmp_path, monkeypatch):
    loaded = model("cooling-tower", "zones.north={}", "zones.south={}")
    inspection = bayescorr.read_inspection(
        loaded, carbonation=write("a.csv", "zone,age,depth\nnorth,25,11\nsouth,25,9")
    )
    for threads in "12":
        monkeypatch.setenv("NUMBA_NUM_THREADS", threads)
        bayescorr.assess(loaded, inspection, folder=tmp_path / threads, precision=0.03)
    for name in ("forecast.json", "report.html"):
        assert (tmp_path / "1" / name).read_bytes() == (tmp_path / "2" / name).read_bytes()


def test_a_fault_in_handing_work_on_does_not_cost_the_update(write, tmp_path, monkeypatch):
    loaded = model("cooling-tower")
    inspection = bayescorr.read_inspection(loaded, carbonation=write("a.csv", "age,depth\n25,11\n25,9"))
    monkeypatch.setattr("bayescorr.app.jobs.assessment.go_on_with", lambda _: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        bayescorr.assess(loaded, inspection, folder=tmp_path / "out")
    assert bayescorr.load_posterior(tmp_path / "out/posterior.nc").converged
