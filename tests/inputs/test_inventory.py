"""Inventories, and tables that hold the readings of many structures."""

from datetime import date

import openpyxl
import pytest

import bayescorr
from bayescorr.inputs.inspection.read_inspection import read_from
from bayescorr.inputs.inventory.structures import read_inventory

TEMPLATE = 'extends = "coastal-site"\nmember = false\n'
COVERS = '[[data]]\nkind = "cover"\nfile = "covers.csv"\n'


@pytest.fixture
def read(write):
    def read(inventory, template="", name="inventory.csv"):
        return read_inventory(write(name, inventory), write("template.toml", TEMPLATE + template))

    return read


def facts(structure):
    model = structure.model
    return (
        structure.name,
        model.built,
        model.size,
        model.concrete.binder,
        model.to_dict()["reinforcement"]["nominal_cover"],
    )


def covers(inventory):
    listed = [each for each in inventory.structures if each.model and each.model.data]
    return {each.name: [one.value for one in read_from(each.model, inventory.tables).readings] for each in listed}


@pytest.mark.parametrize(
    "text",
    [
        "name,built,size,concrete.binder,reinforcement.nominal_cover\nPier 1,1984,1250.5,fly-ash,45\n",
        "Our bridges\n\nName;Year built;Deck area (m²);Binder;Nominal cover (cm)\nPier 1;1984;1 250,5;Fly ash;4,5\n",
        "NAME\tbuilt\tsize\tbinder\tnominal_cover\n\t\t(m2)\t\t(mm)\nPier 1\t1984-01-01\t1250.5\tFLY-ASH\t45\n",
        "name,built,size,binder,nominal cover\nPier 1,1984,1250.5 m2,fly ash,45 mm\nTotal,,1250.5,,\n".encode("utf-16"),
    ],
)
def test_the_same_row_in_any_spelling(read, text):
    assert list(map(facts, read(text).structures)) == [("Pier 1", date(1984, 1, 1), 1250.5, "fly-ash", 45)]


def test_a_workbook_with_feet_codes_and_a_second_column_for_blanks(read, tmp_path):
    book = openpyxl.Workbook()
    for row in (
        ["No", "Rebuilt", "First", "Area (ft2)", "Mix", "Bars", "Owner"],
        [7, 0, 1960, 1000, 1, "epoxy", "x"],
        [8, 1999, 1960, 2000, 2, "plain", "y"],
    ):
        book.active.append(row)
    book.save(tmp_path / "book.xlsx")
    keys = """
    [inventory.columns]
    name = "No"
    built = ["Rebuilt", "First"]
    size = "Area"
    concrete.binder = "Mix"
    [inventory.codes]
    Rebuilt = { 0 = {} }
    Mix = { 1 = "portland", 2 = "slag" }
    Bars = { epoxy = { reinforcement.nominal_cover = 60 }, other = { reinforcement.nominal_cover = 40 } }
    """
    found = read((tmp_path / "book.xlsx").read_bytes(), keys, "inventory.xlsx")
    assert list(map(facts, found.structures)) == [
        ("7", date(1960, 1, 1), pytest.approx(92.903, abs=1e-3), "portland", 60),
        ("8", date(1999, 1, 1), pytest.approx(185.806, abs=1e-3), "slag", 40),
    ]
    assert ['"Owner"' in each for each in found.warnings] == [True]


def test_a_bad_row_is_reported_at_its_cell_and_the_rest_go_on(read):
    rows = ["A,1984,100,slag,52", "B,19x4,100,slag,52", "C,1984,-5,slag,52", "D,1984,100,slak,52", "E,1984,,slag,520"]
    found = read("\n".join(["name,built,size,binder,lat", *rows])).structures
    assert [each.error and each.error.problems[0].cell for each in found] == [None, "B3", "C4", "D5", None]
    assert 'Did you mean "slag"' in str(found[3].error)
    assert (found[4].model.size, found[4].north) == (None, None)
    assert ["left off the map" in found[4].warnings[0], "size blank" in found[4].warnings[1]] == [True, True]


@pytest.mark.parametrize(
    ("text", "keys", "message"),
    [
        ("built\n1984", "", "no column that names"),
        ("name,concrete.bindr\nA,slag\nB,slag", "", "Every row has this fault"),
        ("name,built\nA,1984", '[inventory.columns]\nsize = "Area"', 'no column "Area"'),
        ("name,x\nA,1", '[inventory.columns]\nsise = "x"', 'Did you mean "size"'),
        ("name,built,year built\nA,1984,1990", "", "both give the built"),
        ("name,built\nA,1984", COVERS, "which structure"),
        ("name\nA\nB", COVERS.replace("covers", "headed"), 'row 5, column "structure" is empty'),
    ],
)
def test_a_fault_of_the_whole_is_refused(read, write, text, keys, message):
    write("covers.csv", "cover\n40")
    write("headed.csv", "structure,area,cover\nA,,\n,1,40\n,Bridge B,\n,1,20")
    with pytest.raises(bayescorr.InputError, match=message):
        read(text, keys)


def test_a_code_that_is_not_listed_is_no_value(read):
    keys = '[inventory.columns]\nreinforcement.nominal_cover = "Class"\n[inventory.codes.Class]\n1 = 30\n2 = 45'
    good, bad = read("name,Class\nA,2\nB,70", keys).structures
    assert (good.error, "none of the codes" in str(bad.error)) == (None, True)


@pytest.mark.parametrize(
    "table",
    [
        "structure,cover\nA,41\nB 2,52\na,43\nb 2,54",
        "All readings in cm\nBridge no;Cover\nA;4,1\n;4,3\n007;5,2\n;5,4",
        "Structure,Cover\nA,\n,41\n,43\nB 2,\n,52\n,54",
        "Cover,Structure\n4.1,A\n4.3,A\nCover,Structure\n5.2,7\n5.4,B 2\nCovers are in cm,",
        "Structure,Cover (mm)\nA,41\nA,43\n\nSecond visit\nStructure,Cover (cm)\nB 2,5.2\nB 2,5.4",
    ],
)
def test_one_table_for_many_structures(read, write, table):
    write("covers.csv", table)
    found = read("id,name\n1,A\n7,B 2\n9,C", COVERS)
    assert covers(found) == {"A": [41, 43], "B 2": [52, 54]}
    assert [each.error for each in found.structures] == [None] * 3


def test_readings_without_a_row_are_never_dropped_in_silence(read, write):
    write("covers.csv", "structure,cover\nNorth pier,41\nNorht pier,20\nNorht pier,21\nTwin,30")
    found = read("name,built\nNorth pier,1984\nTwin,1990\nTwin,1995", COVERS)
    assert [each.name for each in found.structures] == [
        "North pier",
        "Twin (row 3)",
        "Twin (row 4)",
        "Norht pier",
        "Twin",
    ]
    assert 'rows 3–4: "Norht pier" is not in the inventory' in (message := str(found.structures[3].error))
    assert ('perhaps to "North pier"' in message, "rows 3 and 4" in str(found.structures[4].error)) == (True, True)


def test_a_fault_in_one_structures_readings_names_its_row_in_the_whole_table(read, write):
    write("covers.csv", "structure,cover\nA,41\nB,52\nB,5O1\nA,43")
    found = read("name\nA\nB", COVERS)
    assert len(read_from(found.structures[0].model, found.tables).readings) == 2
    with pytest.raises(bayescorr.InputError) as caught:
        read_from(found.structures[1].model, found.tables)
    assert caught.value.problems[0].cell == "B4"


def test_each_sheet_of_a_workbook_serves_its_own_kind(read, tmp_path):
    book = openpyxl.Workbook()
    sheets = {
        "Cover": [["Structure", "Depth"], ["A", 41], ["B", 52]],
        "Carbonation": [["Structure", "Age", "Depth"], ["A", 30, 9]],
    }
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        list(map(sheet.append, rows))
    book.save(tmp_path / "lab.xlsx")
    keys = "".join(f'[[data]]\nkind = "{kind}"\nfile = "lab.xlsx"\n' for kind in ("cover", "carbonation"))
    assert covers(read("name\nA\nB", keys)) == {"A": [41, 9], "B": [52]}


def test_one_model_takes_its_own_rows_or_is_warned(write):
    write("covers.csv", "structure,cover\nA,41\nB,52")
    pooled = bayescorr.read_inspection(write("all.toml", TEMPLATE + COVERS))
    assert "names several structures" in pooled.warnings[0]
    own = bayescorr.read_inspection(write("own.toml", TEMPLATE + COVERS + 'structure = "B"'))
    assert ([each.value for each in own.readings], own.warnings) == ([52], ())


def test_namesakes_show_their_ids_and_a_wrong_total_is_no_structure(read):
    found = read("id,name,built,size\n1,West,1950,10\n2,West,2022,20\n,Total,,77").structures
    assert [each.name for each in found] == ["West (1)", "West (2)", "Total"]
    assert "looks like a summary" in str(found[2].error)
