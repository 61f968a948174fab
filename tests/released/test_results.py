"""Each built-in model, law and kind of reading, and the stored posteriors, give what the release gave."""

import json

import numpy as np
import pytest

import bayescorr
from tests.released.record import PRECISION, loaded, with_table
from tests.support import FIXTURES

RELEASED = json.loads((FIXTURES / "released/results.json").read_text())
PAPERS = ("tno-beam", "fib-splash", "saassouh-deck", "nogueira-urban")


def assert_same_curves(stage, recorded):
    """Within their errors, since another processor rounds differently and so samples differently."""
    assert set(stage) == set(recorded)
    for name, then in recorded.items():
        at = np.array(then["years"], dtype=int) - 1
        error = np.hypot(stage[name].beta_se[at], then["beta_se"])
        assert np.all(np.abs(stage[name].beta[at] - then["beta"]) <= 3.5 * error + 1e-9), name


@pytest.mark.parametrize("name", RELEASED["forecasts"])
def test_forecast(name, tmp_path):
    then = RELEASED["forecasts"][name]
    assert_same_curves(bayescorr.forecast(loaded(tmp_path, then["model"]), precision=PRECISION).prior, then["curves"])


@pytest.mark.parametrize("name", PAPERS)
def test_models_of_papers_keep_their_priors(name):
    assert bayescorr.load_model(name).to_dict() == RELEASED["forecasts"][name]["model"]


@pytest.mark.parametrize("name", RELEASED["updates"])
def test_update(name, tmp_path):
    then = RELEASED["updates"][name]
    posterior = bayescorr.update(with_table(tmp_path, then["model"], then["table"], then["entry"]))
    assert posterior.converged
    assert set(posterior.parameters) == set(then["parameters"])
    for parameter, draws in posterior.to_dataframe().items():
        recorded = then["parameters"][parameter]
        assert draws.mean() == pytest.approx(recorded["mean"], abs=0.12 * recorded["sd"]), parameter
        assert draws.std() == pytest.approx(recorded["sd"], rel=0.12), parameter


@pytest.mark.parametrize("name", RELEASED["posteriors"])
def test_stored_posterior(name):
    result = bayescorr.forecast(FIXTURES / "format-1" / name, precision=PRECISION)
    for stage, recorded in RELEASED["posteriors"][name].items():
        assert_same_curves(result.stages[stage], recorded)


def _paths(table, path):
    for key, value in table.items():
        if key not in ("source", "dist"):
            yield from _paths(value, f"{path}.{key}") if isinstance(value, dict) else [(f"{path}.{key}", value)]


@pytest.mark.parametrize("name", ["coastal-site", "cooling-tower"])
def test_site_models_keep_their_set_paths(name):
    paths = list(_paths(RELEASED["forecasts"][name]["model"]["variables"], "variables"))
    assert len(paths) > 20
    for path, value in paths:
        bayescorr.load_model(name, overrides={path.removesuffix(".value"): value})
