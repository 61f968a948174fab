"""The tape against PyMC's own evaluation of the same model."""

import numpy as np
import pytensor
import pytest
from scipy import stats

from bayescorr import read_inspection
from bayescorr.inference.coordinates import Coordinates
from bayescorr.inference.densities import log_normal_cdf, log_student_cdf
from bayescorr.inference.graph import build_graph
from bayescorr.inference.likelihood import Likelihood
from bayescorr.inference.tape import Tape
from tests.support import field, model


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("errors", ["normal", "student-t"])
def test_density_and_gradient(write, errors):
    odd = {
        "environment_factor": {"dist": "gamma", "mean": 0.56, "cov": 0.2, "field": field()},
        "convection_depth": {"dist": "gumbel", "mean": 8, "sd": 2, "lower": 0, "field": field()},
    }
    loaded = model("coastal-site", f"errors.distribution={errors}", **odd)
    inspection = read_inspection(
        loaded,
        chloride=write(
            "a.csv", "core,x,age,depth,chloride\nA,1,40,0-10,2.5\nA,1,40,20,0.7\nA,1,40,60,<0.05\nB,,20,15,1"
        ),
        cover=write("b.csv", "area,cover\nA,40\nA,45\nA,>60\nB,50\n,38"),
        carbonation=write("c.csv", "age,depth,n,mean,sd\n40,12,,,\n40,<2,,,\n20,,10,8,3"),
    )
    coordinates = Coordinates(Likelihood(loaded, inspection))
    coordinates.linearise(coordinates.point(np.zeros(coordinates.size)))
    graph = build_graph(coordinates)
    graph["tilt_level"].set_value(np.array(2.0))
    graph["damage_direction"].set_value(np.linspace(-1, 1, coordinates.size))
    q, density = graph.value_vars[0], graph.logp()
    theirs = pytensor.function([q], [density, pytensor.grad(density, q)], mode=pytensor.compile.Mode("py", None))
    ours = Tape(density, q, coordinates.size).function()
    for point in np.random.default_rng(0).normal(size=(3, coordinates.size)):
        assert ours(point)[0] == pytest.approx(theirs(point)[0], rel=1e-8)
        assert ours(point)[1] == pytest.approx(theirs(point)[1], rel=1e-6, abs=1e-7)


def test_censored_densities_far_into_the_tail():
    z = np.array([-1e6, -300, -40, -20.001, -19.999, -3, 0, 5])
    assert log_normal_cdf(z) == pytest.approx(stats.norm.logcdf(z), rel=1e-8)
    assert log_student_cdf(z) == pytest.approx(stats.t.logcdf(z, 4), rel=1e-8)
