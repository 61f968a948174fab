"""Tables that are easily read wrongly: each gives the right readings, or is refused."""

import openpyxl
import pytest
import xlwt
from odf.opendocument import OpenDocumentSpreadsheet
from odf.table import Table, TableCell, TableRow
from odf.text import P

from bayescorr import InputError, read_inspection
from tests.support import model

SITE = model("coastal-site", "built=1984", "concrete.binder_content=300", "concrete.density=2400")
HEADER = "core;age;depth;chloride\n"


@pytest.fixture
def read(write):
    return lambda text, kind="chloride", **options: read_inspection(SITE, **{kind: write("a.csv", text)}, **options)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("core;age;depth;chloride;unit\nA;40;10;0.25;% concrete", 2),
        (HEADER + "A;40;10;0.25\n\nAll results in % by mass of concrete", 2),
        ("Chloride in % of concrete (limit 0.05 %)\n" + HEADER + "A;40;10;0.25", 2),
        ("Concrete density (kg/m3);2400\n" + HEADER + "A;40;10;2", 2),
        ("core;age;depth;Chloride conc. (% cement)\nA;40;10;2", 2),
        ("core;age;depth;Chloride in concrete (% by mass of cement)\nA;40;10;2", 2),
        ("core;age;depth;chloride\n-;-;-;-\nA;40;10;2", 2),
    ],
)
def test_chloride_basis(read, text, expected):
    assert [reading.value for reading in read(text).readings] == pytest.approx([expected])


@pytest.mark.parametrize(
    ("kind", "text", "message"),
    [
        ("chloride", "core;age;depth;Chloride conc. (%)\nA;40;10;1", "factor of about 6"),
        ("chloride", "core;age;depth;Chlorid [M.-%/B]\nA;40;10;1", "factor of about 6"),
        ("chloride", "Concrete bridge, chloride in %\n" + HEADER + "A;40;10;1", "factor of about 6"),
        ("chloride", "Threshold (% cement);0.4\ncore;age;depth;Cl (%)\nA;40;10;1", "factor of about 6"),
        ("chloride", "core;age;depth;Cl (% of cement paste)\nA;40;10;1", "not one that bayescorr knows"),
        ("chloride", "core;age;depth;Cl;unit\nA;40;10;1;% cement\nB;40;10;900;ppm", "row 3.*unit changes"),
        ("chloride", "core;age;depth;Cl (% cement)\nA;40;10;2\nIn % of concrete\nB;40;10;0.3", "row 3.*from here on"),
        ("chloride", HEADER + "A;40;10;2\nPier 2 north\n;40;20;1", "row 4.*Name the core"),
        ("cover", "area;cover;;\nA;45;50;47", "row 2, column 3 holds a number but has no header"),
        ("cover", "area;n;mean;sd (%)\nA;12;45;15", "no known unit"),
        ("cover", "area;n;Mean cover\nA;12;45", 'no "sd" column'),
        ("cover", "area;n;Mean carbonation;sd\nA;12;15;6", 'no "cover" column'),
        ("cover", "X;Cover;Trace\n212;48;1\n214;47;2", "too far for a position in a scan"),
        ("carbonation", "age;Carbonation (mm/√year)\n40;2.1", "no known unit"),
    ],
)
def test_refused(read, kind, text, message):
    with pytest.raises(InputError, match=message):
        read(text, kind)


@pytest.mark.parametrize(
    "text",
    [
        "core;age;depth;;chloride\nK1;40;0;10;2\nK1;40;10;20;1",
        "core;age;depth;Mean depth;chloride\nK1;40;0-10;5;2\nidem;40;10-20;15;1",
        "core;Age (years) on day of test;depth;chloride\nK1;40;0-10;2\nk 1;40;10-20;1",
        "core;date;depth;chloride\nK1;2024-01-01;0-10;2\nK1;2024-01-02;10-20;1",
        HEADER + "K1;40;0-1;2\nK1;40;1-2;1\nNote: depths are in cm",
        "core;age;depth;x (m);chloride\nK1;40;0-10;;2\ncore;age;depth;x (m);chloride\nK1;40;10-20;;1",
        "core;age;depth;chloride;remark\nK1;40;0-10;2\n;;10-20;1\n;;0-20;1.5;average",
    ],
)
def test_one_core_of_two_slices(read, text):
    slices = [(each.core, each.age, each.depth_from, each.depth_to, each.value) for each in read(text).readings]
    assert slices == [("K1", 40, 0, 10, 2), ("K1", 40, 10, 20, 1)]


def test_only_cores_count_among_a_column_for_each_core(read):
    text = "Depth;Mid depth;Thickness;A;B (top);B (side);Limit\nAge;;;40;40;40;\n0-10;5;10;2;3;2.5;0.4"
    assert [each.core for each in read(text, chloride_unit="%binder").readings] == ["A", "B (top)", "B (side)"]


def test_sample_numbers_are_no_cores(read):
    assert "none form a profile" in read("sample;age;depth;chloride\n1;40;5;2\n2;40;15;1\n3;40;5;2").warnings[0]


@pytest.mark.parametrize(
    "text",
    [
        "All dimensions in cm\nNo;Cover\n1;4.5\n2;5\n3;4",
        "No;Cover;Unit\n1;4.5;cm\n2;5;cm\n3;4;cm",
        "Area;Cover (cm);;\n;1;2;3\nA;4.5;5;4",
        "Cover (cm)\nArea;1;2;3;Mean\nA;4.5;5;4;4.5",
        "Area;Cover 1;Cover 2;Cover 3;n;Mean;SD\nA;45;50;40;3;45;5",
        "Area;Cover (mm);;\n;min;max;mean\nA;30;60;45\nB;30;60;50\nC;30;60;40",
        "Area;Cover\nA;45\nA;50\nB;40\nGesamt;45\nRequired cover;50\n5% fractile;38\nn;3",
        "Nr;cnom;Betondeckung;Abstand [cm]\n1;55;45;15\n2;55;50;14\n3;55;40;15",
        '"No";"Cover";"Remark"\n" ";" ";" "\n"1";"45";" "\n"2";"50";""\n"3";"40";""',
    ],
)
def test_three_covers(read, text):
    assert [(each.value, each.n, each.x) for each in read(text, "cover").readings] == [
        (value, 1, None) for value in (45, 50, 40)
    ]


FORMATTED = [(0.021, "0.00%", "2.10%"), (1.1, '0.00"%"', "1.10%"), (0.01, '"<"0.00', "<0.01")]
FORMATTED += [(0.004, '[<0.01]"<0.01";0.00', "<0.01")]
TITLES = ["core", "age", "depth", "Cl (% cement)"]


def formatted_xlsx(path):
    sheet = (book := openpyxl.Workbook()).active
    sheet.append(TITLES)
    for row, (value, code, _) in enumerate(FORMATTED, 1):
        sheet.append(["A", 40, 10 * row, value])
        sheet.cell(sheet.max_row, 4).number_format = code
    book.save(path)


def formatted_xls(path):
    sheet = (book := xlwt.Workbook()).add_sheet("Results")
    for column, title in enumerate(TITLES):
        sheet.write(0, column, title)
    for row, (value, code, _) in enumerate(FORMATTED, 1):
        for column, cell in enumerate(["A", 40, 10 * row]):
            sheet.write(row, column, cell)
        sheet.write(row, 3, value, xlwt.easyxf(num_format_str=code))
    book.save(path)


def formatted_ods(path):
    book, table = OpenDocumentSpreadsheet(), Table(name="Results")
    rows = [[(title, {"valuetype": "string"}) for title in TITLES]]
    for row, (value, code, shown) in enumerate(FORMATTED, 1):
        number = {"valuetype": "percentage" if code == "0.00%" else "float", "value": value}
        rows.append([*((text, {"valuetype": "string"}) for text in ("A", "40", str(10 * row))), (shown, number)])
    for cells in rows:
        table.addElement(row := TableRow())
        for text, kind in cells:
            row.addElement(cell := TableCell(**kind))
            cell.addElement(P(text=text))
    book.spreadsheet.addElement(table)
    book.save(path)


@pytest.mark.parametrize("save", [formatted_xlsx, formatted_xls, formatted_ods])
def test_number_formats(tmp_path, save):
    save(path := str(tmp_path / f"a.{save.__name__.split('_')[1]}"))
    readings = read_inspection(SITE, chloride=path).readings
    assert [(each.bound, each.value) for each in readings] == [(None, 2.1), (None, 1.1), ("<", 0.01), (None, 0.004)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("cover\n41\n52\n47\n45\n46,25", "row 6 holds the mean"),
        ("cover\n41\n52\n47\n45\n\n46\n4.6", "row 7 holds the mean"),
        ("no;cover\n1;41\n2;52\n3;47\n4;45\n;46", "row 6 holds the mean"),
        ("area;cover\nA;31\n;32\n;33\nB;41\n;52\n;46\n;46.3\nC;40", "row 8 holds the mean"),
        ("cover\n41\n999\n47\n45\n999", "999 mm in row 3"),
        ("cover\n41\n99\n67\n45", "99 mm in row 3"),
        ("cover\n41\n450\n47\n45", "450 mm in row 3"),
        ("cover\n41\n0\n47\n45", "0 mm in row 3"),
    ],
)
def test_a_number_that_may_be_no_reading_is_used_with_a_warning(read, text, message):
    inspection = read(text, "cover")
    assert [message in warning for warning in inspection.warnings] == [True]
    assert len(inspection.used()) == len(text.split()) - 1


@pytest.mark.parametrize(
    ("kind", "text"),
    [
        ("cover", "no;cover\n1;40\n2;50\n3;45\n4;45"),
        ("cover", "cover\n90\n99\n85\n95"),
        ("cover", "cover\n41\n>99\n47\n45\n43"),
        ("carbonation", "depth\n0\n12\n14\n35"),
    ],
)
def test_ordinary_readings_give_no_warning(read, kind, text):
    assert read(text, kind, age=40).warnings == ()


@pytest.mark.parametrize(
    ("dates", "warned"), [(["24-03-14"], True), (["24-03-14", "31-03-14"], False), (["24-03-2014"], False)]
)
def test_a_short_year_that_could_come_first(read, dates, warned):
    inspection = read("date;depth\n" + "\n".join(f"{day};12" for day in dates), "carbonation")
    assert inspection.readings[0].age == pytest.approx(30.2, abs=0.05)
    assert ["2024-03-14" in warning for warning in inspection.warnings] == [True] * warned


def test_one_field_does_not_cover_the_whole_profile(write):
    path = write("a.csv", HEADER + "A;40;10;2\nA;40;20;1")
    warnings = read_inspection(model(environment_factor={"value": 0.56}), chloride=path).warnings
    assert ["gives the diffusion no field" in warning for warning in warnings] == [True]


def test_a_merged_position_holds_for_each_row_but_a_merged_reading_is_one(tmp_path):
    sheet = (book := openpyxl.Workbook()).active
    for row in (["x", "cover"], [1, 45], [None, 46], [2, ">80"], [3, None]):
        sheet.append(row)
    sheet.merge_cells("A2:A3")
    sheet.merge_cells("B4:B5")
    book.save(path := tmp_path / "a.xlsx")
    assert [(each.x, each.value) for each in read_inspection(SITE, cover=path).readings] == [(1, 45), (1, 46), (2, 80)]


GRID, SECOND_GRID = "10,34,38,31\n20,36,41,33\n30,39,35,37\n", "10,44,48,41\n20,46,51,43\n30,49,45,47\n"


@pytest.mark.parametrize("labels", ["A,B,C", "0.5,1,1.5"])
@pytest.mark.parametrize("head", ["Cover (mm),{}\n", "Cover (mm)\n,{}\n", "Pier 2\nCover (mm)\n\ny/x,{}\n"])
@pytest.mark.parametrize("grids", [[GRID], [GRID, SECOND_GRID]])
def test_the_labels_of_grids_are_no_readings(read, labels, head, grids):
    found = read("\n".join(head.format(labels) + grid for grid in grids), "cover")
    expected = [float(cell) for grid in grids for row in grid.split() for cell in row.split(",")[1:]]
    assert ([each.value for each in found.used()], found.warnings) == (expected, ())


def test_stacked_blocks_take_the_date_above_each(read):
    block = "Inspection of {}\narea,carbonation (mm)\nA,{}\n"
    found = read(block.format("2010-01-01", 12) + "\n" + block.format("2024-01-01", 16), "carbonation")
    assert [(each.value, round(each.age)) for each in found.used()] == [(12, 26), (16, 40)]


def test_a_conditional_format_marks_a_bound(tmp_path):
    sheet = (book := openpyxl.Workbook()).active
    for value in ("Cover (mm)", 45, 80):
        sheet.append([value])
        sheet.cell(sheet.max_row, 1).number_format = '[>=80]">"0;0'
    book.save(path := tmp_path / "a.xlsx")
    assert [(each.bound, each.value) for each in read_inspection(SITE, cover=path).used()] == [(None, 45), (">", 80)]


@pytest.mark.parametrize(("shown", "expected"), [("Cover corrected (mm)", 43), ("Temperature", 45)])
def test_a_hidden_column_gives_way_to_a_shown_one(tmp_path, shown, expected):
    sheet = (book := openpyxl.Workbook()).active
    sheet.append(["area", "Cover (mm)", shown])
    sheet.append(["A", 45, 43])
    sheet.column_dimensions["B"].hidden = True
    book.save(path := tmp_path / "a.xlsx")
    found = read_inspection(SITE, cover=path)
    assert [each.value for each in found.used()] == [expected]
    assert any("hidden column" in each for each in found.warnings) == (expected == 45)
