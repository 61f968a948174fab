from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings
from typer.testing import CliRunner

import bayescorr
from bayescorr.app.cli import app
from tests.support import EXAMPLE, FIXTURES

settings.register_profile(
    "quick", derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("quick")


@pytest.fixture
def write(tmp_path):
    def write(name, content, encoding="utf-8") -> Path:
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode(encoding))
        return path

    return write


@pytest.fixture
def cli():
    return lambda *arguments: CliRunner().invoke(app, [str(each) for each in arguments], catch_exceptions=False)


@pytest.fixture(scope="session")
def example_posterior():
    return bayescorr.update("coastal-site", bayescorr.read_inspection("coastal-site", **EXAMPLE))


@pytest.fixture(scope="session")
def example_file(example_posterior, tmp_path_factory):
    path = tmp_path_factory.mktemp("example") / "posterior.nc"
    example_posterior.save(path)
    return path


@pytest.fixture(scope="session")
def example_forecast(example_posterior):
    return bayescorr.forecast(example_posterior)


@pytest.fixture(scope="session")
def cores_posterior():
    return bayescorr.update(
        "tno-beam", bayescorr.read_inspection("tno-beam", chloride=FIXTURES / "reference/tno-beam-cores.csv")
    )
