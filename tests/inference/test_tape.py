"""The tape against NumPy, and what it refuses."""

import numpy as np
import pytest
from scipy import stats

import bayescorr
from bayescorr.inference.fast import interpreter
from bayescorr.inference.fast.tape import Tape, Unsupported
from bayescorr.inputs.kinds.densities import log_normal_cdf, log_student_cdf
from bayescorr.model.deterioration import carbonation
from bayescorr.physics import arrays
from tests.support import draws_of, lognormal, model, updated

MATRIX = np.arange(16.0).reshape(4, 4)
BEYOND_THE_INTERPRETER = {
    "a truncating cast": lambda q: arrays.total((3 * q).astype("int64") * 1.0),
    "a matrix by a matrix": lambda q: arrays.total(arrays.total(arrays.transform(MATRIX, q[:, None] * q))),
    "a lookup in a matrix": lambda q: arrays.total(arrays.total(arrays.take(MATRIX, abs(q) * 0))),
    "a NumPy function": lambda q: arrays.total(np.sin(q)),
    "a NumPy reduction": lambda q: np.sum(q),
    "a branch": lambda q: q[0] if q[1] > 0 else q[2],
    "equality": lambda q: arrays.total(arrays.where(arrays.floor(q) == 0, q, 0.0)),
}


@pytest.mark.parametrize("name", BEYOND_THE_INTERPRETER)
def test_what_it_cannot_run_is_refused(name):
    with pytest.raises(Unsupported, match="it needs"):
        Tape(BEYOND_THE_INTERPRETER[name], 4)


def test_a_wrong_instruction_is_noticed(monkeypatch):
    monkeypatch.setattr(interpreter, "SQR", interpreter.ABS)
    with pytest.raises(Unsupported, match="where NumPy gives"):
        Tape(lambda q: arrays.total(q**2), 4)


def test_unused_values_stay_out_of_the_gradient():
    def density(q):
        arrays.sqrt(0 * q)
        return arrays.total(q**2)

    assert Tape(density, 2).function()(np.array([1.0, 2.0])) == (5, pytest.approx([2, 4]))


@pytest.mark.slow
def test_update_falls_back_on_pymc(write, monkeypatch):
    loaded = model("cooling-tower", carbonation_rate=lognormal(3, 0.4), carbonation_exponent=0)
    depths = write("a.csv", "age,depth\n25,11\n25,9")
    fast, front = updated(loaded, carbonation=depths), carbonation.front
    monkeypatch.setattr(carbonation, "front", lambda values, age: front(values, age).clip(0, 1000))
    plain = updated(loaded, carbonation=depths)
    assert (plain.converged, fast.has_tail_chains, plain.has_tail_chains) == (True, True, False)
    assert any("fast sampler cannot run" in text for text in bayescorr.forecast(plain, precision=0.1).warnings)
    assert draws_of(plain, "carbonation_rate").mean() == pytest.approx(
        draws_of(fast, "carbonation_rate").mean(), abs=0.02
    )


def test_censored_densities_far_into_the_tail():
    z = np.array([-1e6, -300, -40, -20.001, -19.999, -3, 0, 5])
    assert log_normal_cdf(z) == pytest.approx(stats.norm.logcdf(z), rel=1e-8)
    assert log_student_cdf(z) == pytest.approx(stats.t.logcdf(z, 4), rel=1e-8)
