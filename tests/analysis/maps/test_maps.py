"""Maps against the truth of a simulated deck that follows other models."""

import io
import json
from dataclasses import replace

import ezdxf
import numpy as np
import pytest
import shapely

import bayescorr
from bayescorr.inference.maps.kriging import CellField, Found, correlation_along
from bayescorr.model.slab_grid import slab_grid
from benchmarks.maps import written
from data.examples.surveyed_deck import Deck, Simulated
from tests.support import model, strict_json, table

DECK = Deck(length=16, width=10, surface=2.0, surveyed=0.75, cores=6)


@pytest.fixture(scope="module")
def deck(tmp_path_factory):
    simulated, folder = Simulated(DECK, seed=2), tmp_path_factory.mktemp("deck")
    bayescorr.update(written(simulated, folder)).save(folder / "posterior.nc")
    return simulated, folder / "posterior.nc"


def test_the_map_finds_the_damage_and_tells_the_forecasts_story(deck, cli, tmp_path):
    simulated, path = deck
    found = bayescorr.map_damage(path, at=42)
    curves = bayescorr.forecast(path).posterior
    for dated in found.at:
        for name, damage in dated.states.items():
            truth = getattr(simulated, name).ravel() <= dated.age
            assert np.mean((damage.probability - truth) ** 2) < 0.5 * truth.var()
            assert damage.area["q05"] <= truth.sum() * found.cell_area <= damage.area["q95"]
            assert damage.probability.mean() == pytest.approx(curves[name].pf_cumulative[int(dated.age) - 1], abs=0.01)

    # What was not surveyed is unknown, and not sound.
    assert found.surveyed[found.x < 12].all()
    assert found.surveyed[found.x > 13].mean() < 0.3
    assert found.at[0].states["depassivation"].probability[~found.surveyed].mean() > 0.05
    assert any("unknown" in each for each in found.warnings)

    result = cli("map", path, "--at", 2036, "--json", "-o", tmp_path)
    document = strict_json(result.stdout)
    assert [each["year"] for each in document["at"]] == [2026, 2036]
    patches = shapely.union_all([shapely.Polygon(each["outline"]) for each in document["patches"]])
    likely = np.array(document["at"][0]["depassivation"]["probability"]) >= 0.5
    assert shapely.contains_xy(patches, found.x[likely], found.y[likely]).all()
    assert patches.area == pytest.approx(sum(each["area"] for each in document["patches"]))
    drawing = ezdxf.read(io.StringIO((tmp_path / "patches.dxf").read_text()))
    assert len(drawing.modelspace().query('LWPOLYLINE[layer=="PATCHES"]')) == len(document["patches"])
    shapes = [
        shapely.geometry.shape(each["geometry"])
        for each in json.loads((tmp_path / "patches.geojson").read_text())["features"]
    ]
    assert sum(each.area for each in shapes) == pytest.approx(patches.area)
    with pytest.raises(bayescorr.InputError, match="update"):
        bayescorr.map_damage(path, overrides=["slab.spacing=1"])


@pytest.mark.slow
def test_assess_maps_the_zones_of_an_odd_slab_and_reports_it(tmp_path):
    path = written(Simulated(replace(DECK, surveyed=1.0), seed=3), tmp_path)
    settings = [
        "slab={outline=[[0, 0], [16, 0], [16, 10], [0, 10], [0, 6], [-2, 4], [0, 2]]}",
        "zones.joint.outline=[[13, 0], [16, 0], [16, 10], [13, 10]]",
        "zones.bays.default=true",
    ]
    result = bayescorr.assess(bayescorr.load_model(path, overrides=settings), folder=tmp_path / "results", at=[42])
    cells = result.map.to_dataframe()
    assert len(cells) * result.map.cell_area == pytest.approx(164, abs=1)
    for zone, own in cells.groupby("zone"):
        curve = result.forecast.zones[zone].posterior["depassivation"]
        assert own["depassivation_at_42"].mean() == pytest.approx(curve.pf_cumulative[41], abs=0.015)
    assert "Where the damage is" in (tmp_path / "results/report.html").read_text(encoding="utf-8")


def potentials_alone(write, potential):
    rng, places = np.random.default_rng(0), [(x + 0.5, y + 0.5) for x in range(20) for y in range(8)]
    rows = [(x, y, round(potential(x) + rng.normal(0, 5))) for x, y in places]
    data = [
        {"kind": "half-cell", "file": str(write("a.csv", table("x,y,potential", rows))), "age": 30, "electrode": "CSE"}
    ]
    loaded = bayescorr.load_model(
        model("coastal-site", "member=false", "slab={length=20, width=8, spacing=1}"), overrides={"data": data}
    )
    found = bayescorr.map_damage(bayescorr.update(loaded))
    return found.x, found.at[0].states["depassivation"].probability


@pytest.mark.slow
def test_a_survey_with_one_state_is_not_split_in_two(write):
    assert potentials_alone(write, lambda x: 40 - 9 * x)[1].mean() < 0.05
    assert potentials_alone(write, lambda x: -420 - 5 * x)[1].mean() > 0.9


@pytest.mark.slow
def test_a_smooth_trough_is_not_taken_for_moisture(write):
    x, chance = potentials_alone(write, lambda x: -170 - 380 * np.exp(-(((x - 4) / 4) ** 2)))
    assert chance[np.abs(x - 4) < 2].mean() > 0.85
    assert chance[x > 12].mean() < 0.1


def test_kriging_equals_the_dense_solution():
    grid = slab_grid(model("coastal-site", "member=false", "slab={length=4, width=3}"))
    covariance = 0.8 * np.kron(correlation_along(8, 0.5, 2), correlation_along(6, 0.5, 2)) + 0.2 * np.eye(48)
    found = Found(np.array([3, 10, 11, 40]), np.array([[1.0, -0.5, 0.2, 2.0]]), np.full(4, 0.1))
    gain = covariance[:, found.cells] @ np.linalg.inv(covariance[np.ix_(found.cells, found.cells)] + 0.1 * np.eye(4))
    field = CellField(grid, length=2, nugget=0.2)
    assert field.mean_given(found, found.values)[0] == pytest.approx(gain @ found.values[0], abs=0.02)
    left = field.residuals(found, np.random.default_rng(0), 8000).var(axis=0)
    assert left == pytest.approx(np.diag(covariance - gain @ covariance[found.cells]), rel=0.07)


def test_a_model_without_a_slab_has_no_map(example_posterior):
    with pytest.raises(bayescorr.InputError, match=r"no \[slab\]"):
        bayescorr.map_damage(example_posterior)
