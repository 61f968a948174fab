"""Kernels that are loaded without Numba. The same kernels through Numba are the reference."""

import json
import shutil
import subprocess
import sys

import numpy as np
import pytest

import bayescorr
from bayescorr._support import machine_code
from bayescorr.model.members import beam_kernel, beam_loads
from bayescorr.reliability.limit_states import yearly_loops
from bayescorr.reliability.limit_states.registry import limit_state
from tests.support import ROOT

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="other systems call through Numba")
FIRST_FAILURES = "bayescorr.reliability.limit_states.yearly_loops:first_failures"


def first_failures(hazard):
    """As a new process would find them."""
    failing = np.empty((len(hazard), hazard.shape[1] + 1))
    machine_code.kernel.__wrapped__(FIRST_FAILURES)(hazard, failing)
    return failing


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    return tmp_path


@pytest.mark.parametrize("overrides", [{}, {"propagation.pits": "hemispherical"}])
def test_the_beam_fails_at_the_same_loads(overrides, monkeypatch):
    limit = limit_state("collapse").limits(bayescorr.load_model("tno-beam", overrides=overrides), None)[0]
    values = limit.realisations.sample(np.random.default_rng(0), 500)
    loaded = limit.evaluate(values, 500).capacity
    monkeypatch.setattr(beam_loads, "kernel", lambda _, **variant: beam_kernel.weakest_section(**variant))
    usual = limit.evaluate(values, 500).capacity
    assert np.ptp(usual.load, axis=1).max() > 1  # some corrode
    np.testing.assert_allclose(loaded.load, usual.load, atol=1e-11)
    assert np.array_equal(loaded.governing, usual.governing)


def test_each_layout_has_its_own_code(folder):
    hazard = np.random.default_rng(0).random((6, 6))
    for each in (hazard, hazard.T, hazard[::2, ::-1], hazard.astype(np.float32)):
        assert first_failures(each)[:, -1] == pytest.approx(np.prod(1 - each, axis=1), rel=1e-5)
    assert len(list(folder.glob("*.kernel"))) == 4


@pytest.mark.parametrize("damage", [lambda _: b"", lambda whole: whole[:-9], lambda whole: whole.replace(b"gest", b"")])
def test_damaged_code_is_made_anew(folder, damage):
    first_failures(np.full((1, 2), 0.5))
    (path,) = folder.glob("*.kernel")
    path.write_bytes(damaged := damage(path.read_bytes()))
    assert first_failures(np.full((1, 2), 0.5)).tolist() == [[0.5, 0.25, 0.25]]
    assert path.read_bytes() != damaged


def test_numba_steps_in_where_the_code_needs_a_missing_library(folder, monkeypatch):
    first_failures(np.full((1, 2), 0.5))
    (path,) = folder.glob("*.kernel")
    path.write_bytes(path.read_bytes().replace(b'"needs": [', b'"needs": ["no_such_function"'))
    monkeypatch.setattr(yearly_loops, "first_failures", lambda _, failing: failing.fill(7))
    assert first_failures(np.full((1, 2), 0.5)).tolist() == [[7, 7, 7]]


def forecast(*options, cwd=None):
    """Its result, and whether it imported Numba."""
    arguments = ["forecast", "tno-beam", "--json", "--precision", "0.1", *options]
    code = f"import sys; from bayescorr.app.cli import app; app({arguments}, standalone_mode=False); "
    code += "print('numba' in sys.modules, file=sys.stderr)"
    run = subprocess.run([sys.executable, "-c", code], cwd=cwd, capture_output=True, check=True)
    return json.loads(run.stdout)["prior"]["collapse"], run.stderr.split()[-1] == b"True"


def test_a_later_forecast_gives_the_same_without_numba():
    first, _ = forecast()
    assert forecast() == (first, False)


@pytest.mark.slow
def test_a_changed_equation_is_compiled_anew(tmp_path):
    for name in ("bayescorr", "models"):
        shutil.copytree(ROOT / name, tmp_path / name)
    before, _ = forecast(cwd=tmp_path)
    source = tmp_path / "bayescorr/physics/corrosion.py"
    source.write_text(source.read_text(encoding="utf-8").replace("= 0.0116", "= 0.116"), encoding="utf-8")
    after, used_numba = forecast(cwd=tmp_path)
    assert used_numba
    assert after["service_life"] < before["service_life"] - 40
