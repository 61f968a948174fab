"""Chloride that falls with height, on SIMULATED cores."""

import numpy as np
import pytest
from scipy.special import erfc, erfcinv

import bayescorr
from tests.report.test_report import words_of
from tests.support import model, table, updated

HEIGHTS = (0, 0.3, 0.8, 1.5, 3, 5, 9)
QUAY = ("coastal-site", "member=false", "horizon=300", "variables.carbonation_rate=false", "height.range=[0.5, 6]")
SHORT = ("variables.cover=60", "variables.convection_depth=0", "variables.age_exponent=0.4", "built=1970")


def truth(height):
    """The surface content, and D at 30 years."""
    return 4 * np.exp(-0.3 * height), 8 / (1 + 0.5 * height)


def true_life(height):
    surface, diffusion = truth(height)
    return 30 * ((60 / (2 * erfcinv(0.5 / surface))) ** 2 / (30 * diffusion)) ** (1 / 0.6)


def cores(header="elevation (m)", cracked=False):
    rng, rows = np.random.default_rng(4), []
    for number, height in enumerate(HEIGHTS * 3):
        (surface, diffusion), is_cracked = truth(height), cracked and number < 3
        for depth in (5, 12, 20, 30):
            content = surface * erfc(depth / (2 * np.sqrt(30 * diffusion * (15 if is_cracked else 1)))) + 0.02
            rows.append((number, 30, height, int(is_cracked), depth, round(content * rng.lognormal(0, 0.08), 3)))
    return table(f"core,age,{header},cracked,depth,chloride", rows)


@pytest.fixture(scope="module")
def quay(tmp_path_factory):
    (path := tmp_path_factory.mktemp("height") / "cores.csv").write_text(cores())
    return updated(model(*QUAY, *SHORT), 500, chloride=path)


def test_the_worst_height_of_the_range_leads_and_each_range_holds_its_truth(quay):
    document = bayescorr.forecast(quay, precision=0.03, force=True).to_dict()
    worst, heights = document["heights"][0], [each["height"] for each in document["heights"]]
    assert (worst["height"], min(heights), max(heights)) == (0.5, 0.5, 6)
    assert worst["service_life"] == document["posterior"]["depassivation"]["service_life"]
    assert worst["life"]["q05"] < true_life(0.5) < (worst["life"]["q95"] or np.inf)
    assert 0.5 < worst["life"]["q50"] / true_life(0.5) < 1.1
    assert document["heights"][-1]["service_life"] is None


def test_a_test_area_is_judged_at_the_height_where_it_was_cored(write):
    header, *rows = cores().splitlines()
    named = [f"{'foot' if float(row.split(',')[2]) < 1 else 'top'},{row}" for row in rows]
    posterior = updated(model(*QUAY, *SHORT), 500, chloride=write("cores.csv", "\n".join([f"area,{header}", *named])))
    foot, top = map(bayescorr.forecast(posterior, precision=0.05, force=True).areas.get, ("foot", "top"))
    assert (foot["height"], top["height"]) == (0, 1.5)
    assert foot["service_life"] < true_life(0)
    assert foot["service_life"] < 0.6 * (top["service_life"] or 300)


def test_the_range_can_change_without_an_update(quay):
    lives = [
        bayescorr.forecast(quay, overrides={"height.range": [low, 6]}, precision=0.05, force=True).heights[0]
        for low in (0, 0.5)
    ]
    assert lives[0]["service_life"] < lives[1]["service_life"]


def test_a_core_without_a_height_is_refused_and_an_unused_column_is_pointed_out(write):
    with pytest.raises(bayescorr.InputError, match=r'has no height.*column "height"'):
        bayescorr.read_inspection(model(*QUAY), chloride=write("a.csv", cores("note")))
    (found,) = bayescorr.read_inspection(model(), chloride=write("a.csv", cores())).tables
    assert any("add [height]" in note for note in found.notes)


def test_heights_take_their_unit_from_the_header(write):
    readings = bayescorr.read_inspection(model(*QUAY), chloride=write("a.csv", cores("Height (ft)"))).readings
    assert max(each.height for each in readings) == pytest.approx(9 * 0.3048)


@pytest.mark.slow
def test_cracks_stand_beside_the_sound_concrete_and_thin_evidence_is_named(write, tmp_path):
    zones = ("zones.piles={size=400, default=true}", "zones.cracks={cracked=true, crack_width=0.2, crack_length=40}")
    posterior = updated(model(*QUAY, *SHORT, *zones), 500, chloride=write("a.csv", cores(cracked=True)))
    result = bayescorr.write_report(posterior, tmp_path / "a.html", precision=0.05, force=True)
    first_page = words_of(tmp_path / "a.html").partition("Prepared by")[0]
    assert result.latest["depassivation"].zone == "cracks"
    assert "— piles, 0.5 m high: " in first_page
    assert first_page.index("|piles|") < first_page.index("|cracks (1.0 % of piles)|")
    assert "Piles and cracks: the bars lie about 60 mm deep and no core goes deeper than 30 mm" in first_page
    assert "Inspect again now: the readings are from 2000" in first_page
