"""`predict` against the closed forms of a normal model."""

import numpy as np
import pytest
from scipy import stats

import bayescorr
from tests.support import FIXTURES, field, model, normal, strict_json, table, updated

# Variances in mm²: of the mean, of an area, of a spot, of an inspection and of a reading.
MEAN, AREA, SPOT, VISIT, ERROR = 9, 12, 4, 4, 1
NORMAL = model(
    "cooling-tower",
    cover=normal(normal(40, 3), 4, field=field(nugget=0.25)),
    cover_error=1,
    cover_inspection_offset=normal(0, 2),
)
OLD = [("A", 20, 33), ("A", 20, 35), ("A", 20, 31), ("B", 20, 44), ("B", 20, 46)]
NEW = [("A", 20, 34), ("A", 30, 34), ("C", 20, 52), ("C", 30, 40)]


def covariance(rows):
    area, age = (np.array([row[column] for row in rows]) for column in (0, 1))
    return MEAN + AREA * (area[:, None] == area) + VISIT * (age[:, None] == age) + (SPOT + ERROR) * np.eye(len(rows))


def assert_normal(prediction, mean, sd):
    for reading, found, centre, scale in zip(
        prediction.inspection.readings, prediction.expected, mean, sd, strict=True
    ):
        expected = stats.norm.ppf([0.05, 0.5, 0.95], centre, scale)
        assert (found.q05, found.q50, found.q95) == pytest.approx(expected, abs=0.13 * scale)
        assert found.percentile == pytest.approx(stats.norm.cdf(reading.value, centre, scale), abs=0.03)


@pytest.fixture
def new(write):
    return bayescorr.read_inspection(NORMAL, cover=write("new.csv", table("area,age,cover", NEW)))


def test_from_the_priors(new):
    assert_normal(bayescorr.predict(NORMAL, new), [40] * 4, np.sqrt(np.diag(covariance(NEW))))


def test_known_and_new_areas_at_the_same_and_a_later_inspection(write, new):
    posterior = updated(NORMAL, cover=write("old.csv", table("area,age,cover", OLD)))
    whole, old = covariance(OLD + NEW), len(OLD)
    gain = np.linalg.solve(whole[:old, :old], whole[:old, old:])
    mean = 40 + (np.array([row[2] for row in OLD]) - 40) @ gain
    assert_normal(
        bayescorr.predict(posterior, new), mean, np.sqrt(np.diag(whole[old:, old:] - whole[old:, :old] @ gain))
    )


def test_a_summary_is_predicted_as_its_mean(write):
    summary = bayescorr.read_inspection(NORMAL, cover=write("a.csv", "area,n,mean,sd\nA,10,43,2"))
    assert_normal(bayescorr.predict(NORMAL, summary), [40], [np.sqrt(MEAN + AREA + VISIT + (SPOT + ERROR) / 10)])


def test_the_command_says_what_was_not_foreseen(cli, write, cores_posterior, tmp_path):
    cores_posterior.save(path := tmp_path / "posterior.nc")
    worse = write("a.csv", table("core,age,depth,chloride", [("N", 50, depth, 2.5) for depth in (40, 50, 60, 70)]))
    result = cli("predict", path, "--chloride", worse, "--json", "-o", tmp_path)
    record = strict_json(result.stdout)["chloride"][0]
    assert record["q05"] < record["q50"] < record["q95"] < record["value"]
    assert (record["core"], record["percentile"] > 0.95) == ("N", True)
    assert "4 of 4 chloride readings lie above" in result.stderr
    assert (tmp_path / "prediction.png").read_bytes().startswith(b"\x89PNG")
    assert "no test of it" in cli("predict", path, "--chloride", FIXTURES / "reference/tno-beam-cores.csv").stderr
    assert "no readings to predict" in cli("predict", path).stderr
