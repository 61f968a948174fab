import json
from pathlib import Path

import numpy as np
import pytest

import bayescorr

ROOT = Path(__file__).parent.parent
FIXTURES = ROOT / "tests/fixtures"
EXAMPLE = {kind: ROOT / f"data/simulated-{kind}.csv" for kind in ("chloride", "cover", "carbonation")}
REFERENCE_BETA = np.genfromtxt(FIXTURES / "reference/tno-beam-beta.csv", delimiter=",", names=True)


def model(base="coastal-site", *settings, **variables):
    """A built-in model with `--set` texts, and with variables replaced."""
    loaded = bayescorr.load_model(base, overrides=settings)
    return bayescorr.load_model(loaded, overrides={f"variables.{name}": entry for name, entry in variables.items()})


def medians(loaded):
    return {name: each.median for name, each in loaded.variables.items()} | loaded.settings


def normal(mean, sd, **more):
    return {"dist": "normal", "mean": mean, "sd": sd, **more}


def lognormal(mean, cov, **more):
    return {"dist": "lognormal", "mean": mean, "cov": cov, **more}


def field(length=2, nugget=0.0):
    return {"kernel": "exponential", "length": length, "nugget": nugget}


def table(header, rows):
    return "\n".join([header, *(",".join(map(str, row)) for row in rows)]) + "\n"


def updated(loaded, draws=1000, **files):
    return bayescorr.update(loaded, bayescorr.read_inspection(loaded, **files), draws=draws)


def draws_of(posterior, name):
    return posterior.groups["posterior"][name].to_numpy().ravel()


def strict_json(text):
    def refuse(word):
        raise AssertionError(f"{word} is not JSON")

    return json.loads(text, parse_constant=refuse)


def assert_moments(draws, values, log_weights):
    """The sampler's mean and sd against those of weighted values."""
    weights = np.exp(log_weights - log_weights.max())
    mean = np.average(values, weights=weights)
    sd = np.sqrt(np.average((values - mean) ** 2, weights=weights))
    assert draws.mean() == pytest.approx(mean, abs=0.1 * sd)
    assert draws.std() == pytest.approx(sd, rel=0.1)
