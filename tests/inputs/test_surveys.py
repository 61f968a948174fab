"""Surveys with positions on a slab: how they are read, and what is refused."""

import pytest

import bayescorr
from bayescorr import InputError
from bayescorr.inference.maps.cell_readings import tapping_by_cell
from bayescorr.model.slab_grid import slab_grid
from tests.support import model, table

SLAB = ("member=false", "slab={length=6, width=2}", "variables.bar_diameter=12")
POTENTIALS = {"kind": "half-cell", "electrode": "CSE"}
ROWS = "-100,-110,-420\n{},-120,-400,-130\n"
LEFT, RIGHT = [[0, 0], [3, 0], [3, 2], [0, 2]], [[3, 0], [6, 0], [6, 2], [3, 2]]


@pytest.fixture
def read(write):
    def read(text, entry, *settings):
        data = [{"file": str(write("survey.csv", text)), "age": 30} | entry]
        return bayescorr.check(model("coastal-site", *SLAB, *settings), overrides={"data": data})

    return read


def placed(found):
    return {(each.x, each.y): each.value for each in found.inspection.used()}


@pytest.mark.parametrize(
    ("text", "keys", "place"),
    [
        ("y \\ x (m),0.5,1.5,2.5\n0.25," + ROWS.format(0.75), {}, (1.5, 0.75)),
        ("x \\ y (m),0.5,1,1.5\n0.25," + ROWS.format(4), {}, (4, 1)),
        ("y \\ x (cm),50,150,250\n25," + ROWS.format(75), {}, (1.5, 0.75)),
        ("y \\ x (ft),2,4,6\n1," + ROWS.format(3), {}, (1.2192, 0.9144)),
        (",A,B,C\n1," + ROWS.format(2), {"spacing": 0.5}, (0.75, 0.75)),
        (",A,B,C\n1," + ROWS.format(2), {"spacing": [1, -0.5], "origin": [2, 1.5]}, (3, 1)),
    ],
)
def test_a_grid_keeps_its_positions(read, text, keys, place):
    assert placed(read(text, POTENTIALS | keys))[place] == -400


def test_a_grid_of_covers_keeps_them_too(read):
    found = read("Cover (mm)\ny \\ x (m),0.5,1.5,2.5\n0.5,41,42,43\n1.5,44,25,46\n", {"kind": "cover"})
    assert placed(found)[1.5, 1.5] == 25


def test_a_grid_without_a_spacing_is_pointed_out(read):
    found = read("Cover (mm),A,B,C\n1,41,42,43\n2,44,25,46\n", {"kind": "cover"})
    assert any("no positions" in each and "spacing" in each for each in found.warnings)


@pytest.mark.parametrize(
    ("places", "advice"),
    [([(1, 1), (7, 1), (2, 1)], "Correct it"), ([(1, 5), (0.5, 4)], "swapped"), ([(10, 4), (18, 6), (1, 1)], "feet")],
)
def test_a_position_off_the_slab_is_refused_with_its_likely_cause(read, places, advice):
    with pytest.raises(InputError, match=f"survey.csv, row .* not on the slab.*{advice}"):
        read(table("x,y,cover", [(*each, 40) for each in places]), {"kind": "cover"})


def test_a_reading_gets_its_zone_from_the_outlines(read):
    zones = f"zones.left.outline={LEFT}", f"zones.right.outline={RIGHT}"
    found = read("x,y,cover\n1,1,40\n5,1,30\n", {"kind": "cover"}, *zones)
    assert [each.zone for each in found.inspection.readings] == ["left", "right"]
    assert found.model.zones["left"].zone.keys.size == 6
    with pytest.raises(InputError, match="within the outline of right"):
        read("x,y,zone,cover\n5,1,left,30\n", {"kind": "cover"}, *zones)


@pytest.mark.parametrize(
    ("outline", "message"),
    [
        ([[2, 0], [6, 0], [6, 2], [2, 2]], "overlap by 2 m²"),
        ([[3, 0], [6, 2], [6, 0], [3, 2]], "edges cross"),
        ([[13, 0], [16, 0], [16, 2]], "holds no cell"),
    ],
)
def test_bad_outlines_are_refused(outline, message):
    with pytest.raises(InputError, match=message):
        model("coastal-site", *SLAB, f"zones.left.outline={LEFT}", f"zones.right.outline={outline}")


def test_a_meters_ceiling_is_a_bound(read):
    found = read(table("x,y,Resistivity (kΩcm)", [(x, 1, 99 if x else 20) for x in range(7)]), {"kind": "resistivity"})
    assert [(each.value, each.bound) for each in found.inspection.used()][:2] == [(200, None), (990, ">")]
    with pytest.raises(InputError, match="unit of resistivity is not stated"):
        read("x,y,Resistivity\n1,1,20\n", {"kind": "resistivity"})


def test_passive_steel_does_not_lower_the_corrosion_rate(read):
    found = read("x,y,Corrosion rate (µm/year)\n1,1,11.6\n2,1,0.2\n", {"kind": "corrosion-rate"})
    assert [each.value for each in found.inspection.used()] == [pytest.approx(1, rel=0.01)]
    assert any("passive" in each for each in found.warnings)


@pytest.mark.parametrize("text", ["x from,x to,y from,y to\n1,2,0.5,1.5\n", "x,y,area (m²)\n1.5,1,1\n"])
def test_tapping_marks_what_is_hollow_whole_and_untapped(read, text):
    found = read(text, {"kind": "delamination", "surveyed": LEFT})
    sounds = tapping_by_cell(slab_grid(found.model), found.inspection.used())
    assert [(sounds == each).sum() for each in (1, 0, -1)] == [4, 20, 24]


def test_potentials_without_a_spacing_are_refused_with_the_fix(read):
    with pytest.raises(InputError, match="spacing"):
        read(",A,B,C\n1," + ROWS.format(2), POTENTIALS)
