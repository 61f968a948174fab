import zipfile
from datetime import date

import openpyxl
import pytest

from bayescorr import InputError, load_model, read_inspection
from tests.support import model

SITE = model("coastal-site", "built=1984", "concrete.binder_content=350", "concrete.density=2300")


@pytest.fixture
def read(write):
    return lambda text, kind="chloride", loaded=SITE, **options: read_inspection(
        loaded, **{kind: write("a.csv", text)}, **options
    )


@pytest.mark.parametrize(
    ("header", "cell", "expected"),
    [
        ("chloride", "1.5", 1.5),
        ("Cl (% by mass of cement)", "1,500", 1.5),
        ("Chloridgehalt [M.-% bez. auf Zement]", "1,5", 1.5),
        ("Chloride (% binder)", "1.5 %", 1.5),
        ("chloride_pct_concrete", "0.35", 2.3),
        ("Chlorures (% du béton)", "0,35", 2.3),
        ("Chloride [% m/m monster]", "0,35", 2.3),
        ("Cl- (ppm)", "3500", 2.3),
        ("Cl (mg/kg)", "3 500", 2.3),
        ("Cl (ppm)", "3,500.0", 2.3),
        ("Cl (mg/kg cement)", "15000", 1.5),
        ("Chloride (kg/m³)", "7", 2.0),
        ("Chloride, lb/yd³", "9.8", 1.6612),
    ],
)
def test_chloride_units(read, header, cell, expected):
    assert read(f"core;age;depth;{header}\nA;40;20;{cell}").readings[0].value == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize(
    ("header", "cell", "expected"),
    [
        ("Depth", "10 to 20", (10, 20)),
        ("Tiefe in cm", "1,5–2", (15, 20)),
        ("depth_m", "0.015", (15, 15)),
        ("Depth (in.)", "1/2-1 1/2", (12.7, 38.1)),
        ("Depth", '1½"', (38.1, 38.1)),
        ("Profondeur", "1 à 2 cm", (10, 20)),
        ("Van (cm);Tot", "1;2", (10, 20)),
    ],
)
def test_depths(read, header, cell, expected):
    reading = read(f"core;age;{header};chloride\nA;40;{cell};1").readings[0]
    assert (reading.depth_from, reading.depth_to) == pytest.approx(expected)


@pytest.mark.parametrize(
    "cell",
    [
        "2024-03-14",
        "14.03.2024",
        "3/14/2024",
        "14-03-24",
        "14 maart 2024",
        "March 14th, 2024",
        "14-Mrz-24",
        "20240314",
        "45365",
        "2024-03-14T10:30:00",
    ],
)
def test_dates(read, cell):
    assert read(f"date;depth\n{cell};9", "carbonation").age == (date(2024, 3, 14) - date(1984, 1, 1)).days / 365.25


def test_a_bare_year_and_an_order_shown_by_another_row(read):
    assert read("year;depth\n2024;9", "carbonation").age == 40
    assert read("date;depth\n01/12/2024;9\n13/03/2020;8", "carbonation").age == pytest.approx(40.92, abs=0.01)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("core,age,depth,chloride\nA,40,10-2O,1", r'a\.csv, row 2, column "depth": "10-2O" is not a depth'),
        ("core,age,depth,chloride\nA,40,20-10,1", "shallower depth first"),
        ("core,age,depth,chloride\nA,40,10,1.2.3", "row 2.*is not a number"),
        ("core,age,depth,chloride\nA,40,10,inf", "is not a number"),
        ("core,age,depth,chloride\nA,40,10,-1", "is negative"),
        ("core,age,depth,chloride\nA,40,10,3500", "impossible"),
        ("core,age,depth,chloride\nA,40,10,1,85", "commas serve as both"),
        ("core,age,depth,chloride\nA,40,10,n.d.", "not detected or not determined"),
        ("core,age,depth,chloride\nA,40,,1", "is not a depth"),
        ("core,age,depth,chloride\n,40,10,1", "Name the core"),
        ("core,age,depth,chloride\nA,2024,10,1", "is not an age"),
        ("core,age,depth,chloride (%)\nA,40,10,1", "factor of about 6"),
        ("core,age,depth,Cl\nA,40,10,1", "unit of chloride is not stated"),
        ("core,age,depth,chloride (mol/l)\nA,40,10,1", "not one that bayescorr knows"),
        ("core,age,depth (cubits),chloride\nA,40,10,1", "no known unit"),
        ('core,age,depth,Cl (ppm)\nA,40,10,"1,250"', "may be 1250 or about 1.2"),
        ("core,age,depth\nA,40,10", 'no "chloride" column'),
        ("core,depth,chloride\nA,10,1", "--age"),
        ("age,depth,chloride\n40,10,1\n40,10,2", 'no "core" column'),
        ("core,age,depth,chloride,Chloride 2\nA,40,10,1,2", "could each be the chloride column"),
        ("core,date,depth,chloride\nA,01/12/2024,10,1", "may be 2024-01-12 or 2024-12-01"),
        ("core,date,depth,chloride\nA,1970-01-01,10,1", "not after built"),
        ("core,date,age,depth,chloride\nA,2024,30,10,1", "date and built give 40"),
        ("core,x,age,depth,chloride\nA,3000,40,10,1", "not on the member"),
        ("core,x,age,depth,chloride\nA,3,40,10,1\nA,5,40,20,1", "another x"),
        ("core,age,0-5,05-Oct,Oct-20\nA,40,3,2,1", "into dates"),
        ("core,age,0-10,10-2O,20-30\nA,40,3,2,1", "10-2O"),
        ("core,age,depth,chloride\n", "no readings"),
        ("", "holds no table"),
    ],
)
def test_ambiguous_or_wrong_tables_are_refused(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text, chloride_unit="%binder" if "0-" in text[:20] else None)


def test_a_unit_in_the_title_beats_the_default_but_the_mix_does_not(read):
    body = "core,age,depth,chloride\nA,40,20,0.35"
    assert read(f"Results in % by mass of concrete\n{body}").readings[0].value == pytest.approx(2.3)
    assert read(f"Cement content 350 kg/m3\n{body}").readings[0].value == 0.35


def test_two_header_rows(read):
    text = "Core;Age;Depth (cm);;Chloride\n;;from;to;% binder\nA;40;1;2;1,5"
    assert read(text).readings[0].depth_to == 20
    wide = "Core;Age;Chloride (% binder) at depth (cm);\n;;0-1;1-2\nA;40;2,5;1,5"
    assert [(each.depth_to, each.value) for each in read(wide).readings] == [(10, 2.5), (20, 1.5)]


def test_column_for_each_core_with_its_age_and_place(read):
    inspection = read("depth,K1,K2,Average\nage,30,40,\nx,2,6,\n10-20,2,3,2.5\n20-30,1,n/a,1", chloride_unit="%binder")
    assert [(each.core, each.age, each.x, each.value) for each in inspection.readings] == [
        ("K1", 30, 2, 2),
        ("K2", 40, 6, 3),
        ("K1", 30, 2, 1),
    ]


def test_bounds_in_a_column_of_their_own(read):
    assert [each.bound for each in read("core,age,depth,flag,chloride\nA,40,20,,1\nA,40,50,<,0.05").readings] == [
        None,
        "<",
    ]


def test_data_entry_supplies_what_the_table_lacks(write):
    write("a.csv", "Nr;Wanneer;Laagje;Uitslag\nŁódź;01/12/2024;2;0,35\nŁódź;01/12/2024;5;n.d.", "cp1250")
    entry = """extends = "coastal-site"\nbuilt = 1984\n[concrete]\nbinder_content = 350\ndensity = 2300
        [[data]]\nkind = "chloride"\nfile = "a.csv"
        unit = "%concrete"\ndepth_unit = "cm"\ndate_order = "mdy"\nencoding = "cp1250"
        not_detected = 0.007\ncolumns = { core = "Nr", date = "Wanneer", depth = "Laagje", chloride = "Uitslag" }"""
    first, second = read_inspection(load_model(write("m.toml", entry))).readings
    assert (first.core, first.depth_to, round(first.age, 2), second.bound) == ("Łódź", 20, 40.03, "<")
    assert (first.value, second.value) == pytest.approx((2.3, 0.046))


def test_nothing_is_counted_twice(read, write):
    inspection = read("core,age,depth,chloride\nA,40,20-30,1\nA,40,20-30,1\nA,40,25-40,0.7\nA,40,30-40,0.5")
    assert [each.used for each in inspection.readings] == [True, False, False, True]
    assert "so as not to count twice" in inspection.warnings[0]
    assert len(read("cover\n45\n45\n50", "cover").used()) == 3
    assert len(read("id,cover\n1,45\n2,45\n2,45", "cover").used()) == 2
    first, other_form = write("b.csv", "cover\n45\n45\n50"), write("c.csv", "Dekking [cm]\n4,5\n4,5\n5")
    twice = read_inspection(SITE, cover=[first, first, other_form])
    assert (len(twice.used()), len(twice.warnings)) == (3, 2)


@pytest.mark.parametrize(
    ("text", "cover"),
    [("id,cover\n1,45", 45), ("Cover, mm\n45,5", 45.5), ("id cover\n1 100", 100), ("Cover depth\n45", 45)],
)
def test_a_separator_is_not_taken_for_part_of_a_number(read, text, cover):
    assert [each.value for each in read(text, "cover").readings] == [cover]


def test_washed_out_slices(read):
    text = "core,age,depth,chloride\nA,40,0-10,1\nA,40,10-20,1.5\nA,40,20-30,2"
    assert [each.used for each in read(text).readings] == [False, True, True]
    assert len(read(text, keep_washed_out=True).used()) == 3


def test_cover_rows_that_are_no_readings(read):
    inspection = read(
        "Cover survey\n\nNo;Cover\n1;45,5\n2;n/a\n3;>80\n4;38\nLower 5 %;30\nMean;54\nMeasured in light rain", "cover"
    )
    assert [(each.value, each.bound) for each in inspection.readings] == [(45.5, None), (80, ">"), (38, None)]
    assert [each.row for each in inspection.skipped] == [5, 8, 9, 10]


def test_areas_fill_down_only_when_they_head_blocks(read):
    assert [each.area for each in read("area,cover\nA,40\n,41\nB,42\n,43", "cover").readings] == list("AABB")
    assert [each.area for each in read("area,cover\nA,40\nA,41\n,42", "cover").readings] == ["A", "A", None]


def test_summaries(read):
    reading = read("Meetvak;Aantal;Gemiddelde dekking (cm);Standaardafwijking\nA;12;4,1;0,6", "cover").readings[0]
    assert (reading.area, reading.n, reading.value, reading.sd) == ("A", 12, 41, 6)
    with pytest.raises(InputError, match='no "n" column'):
        read("mean,sd\n41,6", "cover")


def test_carbonation_lies_where_its_core_does(write):
    files = {
        "chloride": write("a.csv", "core,x,depth,chloride\nA,3,20,1"),
        "carbonation": write("b.csv", "core,depth\nA,9"),
    }
    assert read_inspection(SITE, age=40, **files).used("carbonation")[0].x == 3


@pytest.mark.parametrize(
    ("kind", "text", "hint"),
    [
        ("chloride", "core,age,depth,chloride\nA,40,10,0.4\nA,40,30,0.1", "% of concrete"),
        ("chloride", "core,age,depth,chloride\nA,40,10,11\nA,40,30,3", "kg/m³"),
        ("chloride", "core,age,depth,chloride\nA,40,1,2\nA,40,3,1", "in cm"),
        ("cover", "cover\n4.5\n5", "in cm"),
    ],
)
def test_values_that_look_like_another_unit(read, kind, text, hint):
    assert hint in " ".join(read(text, kind).warnings)


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return book


def test_sheets_are_found_or_asked_for(tmp_path):
    path, slices = tmp_path / "a.xlsx", [["core", "date", "depth", "chloride"], [1, date(2024, 1, 1), 20, 1.5]]
    workbook(path, Notes=[["Pier 4"]], Lab=slices, Meter=[["cover"], [45]], Spray=[["age", "depth"], [40, 9]])
    assert [each.value for each in read_inspection(SITE, chloride=path, cover=path, carbonation=path).readings] == [
        1.5,
        45,
        9,
    ]
    workbook(path, North=slices, South=slices)
    with pytest.raises(InputError, match='"North", "South" each hold'):
        read_inspection(SITE, chloride=path)
    chosen = load_model(SITE, overrides={"data": [{"kind": "chloride", "file": str(path), "sheet": "south"}]})
    assert read_inspection(chosen).readings[0].core == "1"
    workbook(path, Lab=[slices[0], ["A", 2024, date(2024, 10, 5), 1.5]])
    with pytest.raises(InputError, match="into dates"):
        read_inspection(SITE, chloride=path)


def test_limits(read, tmp_path):
    for text, message in (
        ("cover\n" + "45\n" * 101_001, "rows, over the limit"),
        ("cover\n" + (";" * 999 + "\n") * 2001, "cells, over the limit"),
        ("cover" + ";" * 3000, "columns, over the limit"),
        ("x" * 20_000_001, "over the limit of 20 MB"),
    ):
        with pytest.raises(InputError, match=message):
            read(text, "cover")
    with pytest.raises(InputError, match="1,001 cores"):
        read("core,age,depth,chloride\n" + "".join(f"K{number},40,20,1\n" for number in range(1001)))
    book = workbook(path := tmp_path / "far.xlsx", Meter=[["cover"], [45]])
    book["Meter"]["XFD1048576"] = 1
    book.save(path)
    with pytest.raises(InputError, match="over the limit"):
        read_inspection(SITE, cover=path)
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/sharedStrings.xml", bytes(101_000_000))
    with pytest.raises(InputError, match="unpacks to 101 MB"):
        read_inspection(SITE, cover=path)
