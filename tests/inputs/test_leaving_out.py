import pytest

import bayescorr

CORES = "core;age;depth;chloride\nK1;30;20;1,9\nK1;30;30;2,41\nK1;30;40;0,3\nK1;30;50;1,O\n"
SLAB = {"slab": {"length": 4, "width": 3}, "variables.bar_diameter": 12}


def read(write, text, leave_out, settings=None, kind="chloride", **keys):
    entry = {"kind": kind, "file": str(write("table.csv", text)), "leave_out": leave_out, **keys}
    overrides = {"member": False, "data": [entry], **(settings or {})}
    return bayescorr.check("coastal-site", overrides=overrides).inspection


def left(cell, holds, reason="Sample was wet"):
    return {"cell": cell, "holds": holds, "reason": reason}


def test_a_reading_and_an_unreadable_cell_are_left_out_with_their_reasons(write):
    found = read(write, CORES, [left("D3", "2,41"), left("d5", "1,O", "Illegible")], unit="%binder")
    assert [each.value for each in found.used()] == [1.9, 0.3]
    assert [(each.row, each.reason) for each in found.skipped] == [
        (3, '"2,41" in cell D3 is left out by the engineer: Sample was wet'),
        (5, '"1,O" in cell D5 is left out by the engineer: Illegible'),
    ]
    assert any("left out 2 readings: D3 (Sample was wet), D5 (Illegible)" in each for each in found.warnings)


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        (left("D4", "2,41"), 'it holds "0,3", but the reading that is left out there was "2,41"'),
        (left("C3", "30"), "cell C3 holds no reading to leave out"),
        (left("D99", "2,41"), "cell D99 holds no reading to leave out"),
        (left("D3", "2,41", " "), "Say why it is left out"),
        (left("3D", "2,41"), 'such as "D7"'),
    ],
)
def test_nothing_else_is_left_out_by_mistake(write, entry, message):
    with pytest.raises(bayescorr.InputError, match=message):
        read(write, CORES.replace("1,O", "0,1"), [entry], unit="%binder")


def test_a_potential_of_a_grid_and_a_hollow_area(write):
    grid = "y/x,0.5,1.5,2.5\n0.5,-120,-130,-110\n1.5,-140,-999,-150\n2.5,-100,-160,-170\n"
    found = read(write, grid, [left("C3", "-999")], SLAB, "half-cell", electrode="CSE", age=30)
    assert (len(found.used()), min(each.value for each in found.used())) == (8, -170)
    found = read(write, "x,y,area\n1,1,0.5\n2,2,0.25\n", [left("A2", "1")], SLAB, "delamination", age=30)
    assert ([each.value for each in found.used()], len(found.skipped)) == ([0.25], 1)


def test_a_twin_of_the_table_cannot_bring_a_reading_back(write):
    entry = {"kind": "cover", "file": str(write("table.csv", "cover\n41\n45\n90\n"))}
    with pytest.raises(bayescorr.InputError, match="where the readings that it leaves out would count"):
        bayescorr.check("coastal-site", overrides={"data": [entry, entry | {"leave_out": [left("A4", "90")]}]})
