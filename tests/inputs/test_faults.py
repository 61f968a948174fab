"""Ordinary files that are easily misread. Their numbers and names are made up."""

import re

import openpyxl
import pandas as pd
import pytest
import xlwt
from hypothesis import given, settings, strategies as st
from odf import style
from odf.opendocument import OpenDocumentSpreadsheet
from odf.table import Table, TableCell, TableRow
from odf.text import P, Span

from bayescorr import InputError, load_model, read_inspection
from tests.support import FIXTURES, model, table

FAULTS = FIXTURES / "faults"
SITE = load_model(FAULTS / "model.toml")
POTENTIALS = [-210, -240, -380, -190, -260, -410, -180, -220, -350]


def fault(name):
    if name.endswith(".toml"):
        return read_inspection(FAULTS / name)
    return read_inspection(SITE, **{name.partition("-")[0]: FAULTS / name})


def values(inspection):
    return [each.value for each in inspection.readings]


@pytest.fixture
def read(write):
    return lambda text, kind="cover": read_inspection(SITE, **{kind: write("a.csv", text)})


@pytest.mark.parametrize(
    ("name", "right", "warning"),
    [
        ("cover-grid.csv", [34, 38, 31, 36, 41, 33, 39, 35, 37, 40, 32, 36], None),
        ("halfcell-corner-title.toml", POTENTIALS, None),
        ("halfcell-preamble.toml", POTENTIALS, None),
        ("halfcell-title-above.toml", POTENTIALS, None),
        ("carbonation-stacked-then-cover.csv", [12, 15], "row 6, 7"),
        ("cover-blocks-under-headings.csv", [34, 38, 31, 51, 48, 53], "may head the readings of a test area"),
        ("lims-two-analytes.toml", [2.3, 1.4, 0.6], None),
        ("chloride-side-by-side.csv", [2.3, 1.4, 2.7, 1.6], None),
        ("chloride-core-called-median.csv", [2.9, 1.8, 0.9, 2.1, 1.0, 0.3], "taken as a place"),
        ("cover-median-barrier.csv", [34, 38, 41, 44], "taken as a place"),
        ("carbonation-unit-in-format.xlsx", [25, 35, 18, 40], None),
        ("chloride-percent-prefixed-xml.xlsx", [2.4, 1.2, 0.5, 2.0, 0.8, 0.2], None),
        ("cover-hidden-rows.xlsx", [34, 38, 31, 36], "hidden"),
        ("cover-struck-rows.xlsx", [34, 38, 31, 36], "struck through"),
        ("halfcell-minus-mv.toml", [-110, -150, -180, -390, -420], None),
        ("surface-no-unit.toml", [0.42, 0.55, 0.61, 0.38], "taken as % of binder"),
        ("cover-one-metre.csv", [0.05, 45, 52, 41, 48], "0.05 mm in row 2"),
        ("cover-inch-fraction.csv", [57.15, 44.45], None),
        ("threshold-units-row.toml", [0.45, 0.70, 0.52], "no field"),
        ("cover-scan-one-trace-echo.csv", [18, 20, 22], "poor quality"),
        ("cover-first-na.csv", [38, 41], None),
    ],
)
def test_the_right_readings(name, right, warning):
    found = fault(name)
    assert values(found) == pytest.approx(right)
    assert [warning in text for text in found.warnings] == [True] * bool(warning)


@pytest.mark.parametrize(
    ("name", "field", "right"),
    [
        ("chloride-serial-1904.xlsx", "age", pytest.approx([40.2], abs=0.01)),
        ("cover-area-1.10.xlsx", "area", ["1.1", "1.10"]),
        ("chloride-qualifier-dash.csv", "bound", [None, "<"]),
        ("cover-exposure-column.csv", "age", [None]),
        ("cover-mixed-encoding.csv", "area", ["Brücke Süd", "Café"]),
        ("chloride-formula-quoted.csv", "depth_to", [10, 20, 30]),
    ],
)
def test_the_right_labels(name, field, right):
    assert list(dict.fromkeys(getattr(each, field) for each in fault(name).readings)) == right


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("carbonation-superscript-note.csv", "row 3.*superscript"),
        ("carbonation-superscript-note.xlsx", "row 3.*superscript"),
        ("carbonation-uncalculated-formula.xlsx", "never calculated"),
        ("chloride-error-in-core.xlsx", "row 5.*#REF!"),
        ("chloride-error-in-age.xlsx", "row 5.*#REF!"),
        ("cover-html.xls", "web page.*save it as xlsx"),
        ("cover-xml2003.xls", "XML file.*save it as xlsx"),
        ("format-as-text.toml", "without quotes"),
    ],
)
def test_refusals_name_the_cause(name, cause):
    with pytest.raises(InputError, match=cause):
        fault(name)


def test_model_files():
    potential = load_model(FAULTS / "negative-mean-cov.toml").variables["active_potential"]
    assert potential.distribution.from_normal(1.0) == pytest.approx(-340)
    assert "carbonation_error has no effect" in load_model(FAULTS / "unused-key.toml").warnings[0]
    assert model("cooling-tower").warnings == ()


@pytest.mark.parametrize(
    ("text", "right", "warning"),
    [
        ("area,cover (mm)\nA,34\nA,38\n\nSecond day\ncover (cm),area\n4.1,B\n4.4,B", [34, 38, 41, 44], None),
        ("area,cover,,area,carbonation depth\nA,34,,A,12\nB,38,,B,15", [34, 38], "outside the table"),
        ("area,cover\nA,34\nA,38\n\narea,mean cover,n,sd\nA,36,2,2.8", [34, 38], "outside the table"),
        ("area,type,cover\nA,Cover meter,34\nA,Breakout,31", [34, 31], None),
        ("Carbonation\narea,depth\nA,12\nB,15\n\nCover\narea,depth\nA,34\nB,38", [34, 38], "outside the table"),
        ("No,Cover (mm)\n1,34\n2,38\n\nNo,Bar spacing (mm)\n1,150\n2,145", [34, 38], "outside the table"),
        ("Cover (mm),D,E,Mean\n10,-,38,38\n25,36,40,38", [38, 36, 40], None),
        ("Cover (mm),North,South\n10,34,38\n20,36,41\n30,39,35", [34, 38, 36, 41, 39, 35], None),
        ("area,cover\nA,34\nA,38\nA Mean,36", [34, 38], None),
        ("area,cover\nLimit wall,34\nA,38", [38], "If it is a place"),
        ("x;cover;trace\n" + "".join(f"0.1;30;{n}\n0.3{2 * n};20;{n}\n" for n in range(5)), [30, 20], None),
        ("area,cover,area,cover\nA,34,B,41\nA,38,B,44", [34, 38, 41, 44], None),
        ("cover\n34\n38\n\ncarbonation\n12\n15", [34, 38], "outside the table"),
        ("Cover (cm);1;2\nA;3,4;3,8\nB;4,1;4,4", [34, 38, 41, 44], None),
        ("cover,left,right\n34,35,37\n38,31,33", [34, 38], '"left", "right" are not used'),
        ("area,cover\nA,34\nA,38\nMean,36\nB,41\nB,44\nMean,42.5\nMedian,39.5", [34, 38, 41, 44], None),
        ("area,cover\nA,34\nA,38\nMean,31", [34, 38], "does not fit the readings"),
        ("area,cover\nMax Street,34\nMax Street,38\nB,41", [34, 38, 41], "taken as a place"),
        ("area,cover\nA,34\nA,#DIV/0!", [34], "taken as missing"),
        ("x;cover;trace\n0.1;30;1\n0.1;30;2\n0.1;30;3\n0.3;70;2", [30], "few traces"),
    ],
)
def test_twins(read, text, right, warning):
    found = read(text)
    assert values(found) == pytest.approx(right)
    assert [warning in text for text in found.warnings] == [True] * bool(warning)


def test_summaries_with_a_column_for_each_area(read):
    found = read("Viaduct\nCover (cm),North,South\nn,12,10\nmean,4.1,3.8\nsd,0.6,0.5\nmin,3,3").readings
    assert [(each.area, each.n, each.value, each.sd) for each in found] == [("North", 12, 41, 6), ("South", 10, 38, 5)]


@pytest.mark.parametrize(
    ("title", "age"),
    [("Sampled 14 March 2024; report of 2025-01-10", 40.2), ("Pier 7 (built 1984) inspected in 2019", 35.0)],
)
def test_a_date_in_the_title(read, title, age):
    found = read(f"{title}\narea,carbonation\nA,12\nB,15", "carbonation")
    assert found.age == pytest.approx(age, abs=0.01)
    assert "taken from its title" in found.warnings[0]


@pytest.mark.parametrize(
    "title",
    [
        "Report date 2025-01-10",
        "Sampled 2020-03-14 and 2024-03-14",
        "Previous inspection: 2010-06-15",
        "EN 14630, March 2007",
    ],
)
def test_a_doubtful_date_in_the_title_is_not_taken(read, title):
    with pytest.raises(InputError, match="age at this reading is not stated"):
        read(f"{title}\narea,carbonation\nA,12", "carbonation")


def test_what_an_xls_sheet_shows(tmp_path):
    sheet = (book := xlwt.Workbook()).add_sheet("a")
    styles = ["", "", "font: struck_out on", ""]
    for row, (cell, font) in enumerate(zip(["cover", 3.4, 62, 66], styles, strict=True)):
        sheet.write(row, 0, cell, xlwt.easyxf(font, '0.0 "cm"' if row == 1 else "General"))
    sheet.row(3).hidden = True
    book.save(path := tmp_path / "a.xls")
    assert values(read_inspection(SITE, cover=path)) == [34]
    sheet.write_rich_text(4, 0, ["8", ("1", xlwt.easyfont("escapement superscript"))])
    book.save(path)
    with pytest.raises(InputError, match="superscript"):
        read_inspection(SITE, cover=path)


def test_what_an_ods_sheet_shows(tmp_path):
    book, sheet = OpenDocumentSpreadsheet(), Table(name="a")
    for name, family, font in (
        ("s", "table-cell", {"textlinethroughstyle": "solid"}),
        ("u", "text", {"textposition": "super 58%"}),
    ):
        book.automaticstyles.addElement(own := style.Style(name=name, family=family))
        own.addElement(style.TextProperties(**font))
    book.spreadsheet.addElement(sheet)

    def add(text, row=None, **cell):
        sheet.addElement(own := TableRow(**row or {}))
        own.addElement(first := TableCell(valuetype="float" if "value" in cell else "string", **cell))
        first.addElement(line := P(text=text))
        return line

    add("cover")
    add("3,4 cm", value=3.4)
    add("62", value=62, stylename="s")
    add("66", {"visibility": "filter"}, value=66)
    book.save(path := tmp_path / "a.ods")
    assert values(read_inspection(SITE, cover=path)) == [34]
    add("8").addElement(Span(stylename="u", text="1"))
    book.save(path)
    with pytest.raises(InputError, match="superscript"):
        read_inspection(SITE, cover=path)


def test_a_formula_without_a_value(tmp_path):
    book = openpyxl.Workbook()
    for row in (["cover"], [34], ["=A2+4"]):
        book.active.append(row)
    book.save(path := tmp_path / "a.xlsx")
    with pytest.raises(InputError, match=r"row 3.*never calculated"):
        read_inspection(SITE, cover=path)


WORDS = st.sampled_from(
    ["", "", "mean", "Median", "area", "cover", "carbonation", "Pier 1 north face", "n/a", "A", "note"]
)


@settings(max_examples=300)
@given(st.lists(st.tuples(st.integers(0, 11), st.integers(0, 5), WORDS | st.none()), max_size=14))
def test_every_filled_cell_is_accounted_for(write, additions):
    """Cells are strewn over a sheet with a table. Each number is unique, so it can be traced to what `check` says."""
    sheet = [[""] * 6 for _ in range(12)]
    sheet[2][:2], sheet[3][:2], sheet[4][:2] = ["area", "cover"], ["A", "31"], ["B", "32"]
    for number, (row, column, word) in enumerate(additions):
        sheet[row][column] = str(101 + number) if word is None else word
    try:
        found = read_inspection(SITE, cover=write("a.csv", "\n".join(map(";".join, sheet))))
    except InputError:
        return  # nothing vanishes from a file that is refused
    (record,) = found.tables
    headers = {*record.ignored_columns, *(name for each in record.columns.values() for name in each.split(", "))}
    said = " ".join([*record.titles, *headers, *(str(each.area) for each in found.readings)])
    listed_rows = {each.row for each in found.skipped}
    for row, cells in enumerate(sheet):
        for column, cell in ((at, cell) for at, cell in enumerate(cells) if cell):
            is_a_reading = cell.isdigit() and any(
                (each.row, each.value) == (row + 1, int(cell)) for each in found.readings
            )
            above = [sheet[at][column] for at in range(row) if sheet[at][column]]
            is_ignored = any(text in header for text in above for header in record.ignored_columns)
            assert is_a_reading or is_ignored or row + 1 in listed_rows or re.search(rf"\b{cell}\b", said), (
                row,
                column,
            )


def test_check_writes_the_readings_and_a_picture(cli, write, tmp_path):
    covers = write("a.csv", "area,cover (cm)\nA,3.4\nB,>8")
    assert cli("check", "coastal-site", "--cover", covers, "-o", tmp_path / "out").exit_code == 0
    written = pd.read_csv(tmp_path / "out/readings.csv").fillna("")
    assert written[["area", "value", "unit", "bound"]].to_numpy().tolist() == [
        ["A", 34, "mm", ""],
        ["B", 80, "mm", ">"],
    ]
    assert (tmp_path / "out/readings.png").read_bytes().startswith(b"\x89PNG")


def test_check_refuses_more_areas_than_update_takes(cli, write):
    covers = write("a.csv", table("area,cover", ((f"A{number}", 40) for number in range(2001))))
    assert "over the limit of 2,000" in cli("check", "coastal-site", "--cover", covers).stderr


@pytest.mark.slow
def test_the_most_readings_fit_under_a_title_and_a_header(read):
    assert len(read("Viaduct\ncover\n" + "45\n46\n" * 50_000).readings) == 100_000


def test_a_merged_cell_of_an_ods_sheet_holds_for_all_its_rows(tmp_path):
    from odf.opendocument import OpenDocumentSpreadsheet
    from odf.table import CoveredTableCell, Table, TableCell, TableRow
    from odf.text import P

    def cell(text, **keys):
        made = TableCell(valuetype="string", **keys)
        made.addElement(P(text=text))
        return made

    book = OpenDocumentSpreadsheet()
    book.spreadsheet.addElement(sheet := Table(name="a"))
    rows = [
        (cell("cover"), cell("x")),
        (cell("34"), cell("2.5", numberrowsspanned=2)),
        (cell("36"), CoveredTableCell()),
        (cell("41"), cell("4")),
    ]
    for cells in rows:
        sheet.addElement(row := TableRow())
        for each in cells:
            row.addElement(each)
    book.save(path := tmp_path / "a.ods")
    assert [(each.value, each.x) for each in read_inspection(SITE, cover=path).used()] == [
        (34, 2.5),
        (36, 2.5),
        (41, 4),
    ]
