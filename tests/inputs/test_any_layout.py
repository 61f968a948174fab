"""Any layout of the same readings reads the same, and any file at all gives readings or an `InputError`."""

import contextlib
import csv
import io
import math

import openpyxl
import pytest
import xlwt
from hypothesis import given, settings, strategies as st
from odf import opendocument, table, text

from bayescorr import InputError, read_inspection
from tests.support import FIXTURES, model

SITE = model("coastal-site", "built=1984", "concrete.binder_content=350", "concrete.density=2300")
WORDS = [
    ("Core", "Age", "Depth", "Depth from", "Depth to", "Chloride", "Average"),
    ("Kern", "Leeftijd", "Diepte", "Diepte van", "Diepte tot", "Chloridegehalte", "Gemiddelde"),
    ("Bohrkern", "Alter", "Tiefe", "Tiefe von", "Tiefe bis", "Chloridgehalt", "Mittelwert"),
    ("Carotte", "Âge", "Profondeur", "Profondeur de", "Profondeur à", "Chlorures", "Moyenne"),
]
UNITS = {"% binder": 1, "% concrete": 350 / 2300, "kg/m³": 3.5}
CONTAINERS = [
    *((separator, encoding) for separator in ",;\t|" for encoding in ("utf-8", "utf-8-sig", "utf-16", "cp1252")),
    "xlsx",
    "xls",
    "ods",
]


def as_bytes(rows, container, comma):
    stream = io.BytesIO()
    if container == "xlsx":
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append(row)
    elif container == "xls":
        book = xlwt.Workbook()
        sheet = book.add_sheet("Lab")
        for number, row in enumerate(rows):
            for column, cell in enumerate(row):
                sheet.write(number, column, cell)
    elif container == "ods":
        book, sheet = opendocument.OpenDocumentSpreadsheet(), table.Table(name="Lab")
        for row in rows:
            sheet.addElement(line := table.TableRow())
            for cell in row or [""]:
                line.addElement(
                    box := table.TableCell(valuetype="string")
                    if isinstance(cell, str)
                    else table.TableCell(valuetype="float", value=cell)
                )
                box.addElement(text.P(text=str(cell)))
        book.spreadsheet.addElement(sheet)
    else:
        lines = io.StringIO()
        csv.writer(lines, delimiter=container[0]).writerows(
            [str(cell).replace(".", "," if comma else ".") for cell in row] for row in rows
        )
        return lines.getvalue().encode(container[1])
    book.save(stream)
    return stream.getvalue()


@st.composite
def layouts(draw):
    cores, slices = ["K1", "Süd 2", "C-3"][: draw(st.integers(2, 3))], [(0, 10), (10, 25), (25, 40)]
    values = {(core, ends): draw(st.integers(1, 400)) / 100 for core in cores for ends in slices}
    core, age, depth, top, bottom, chloride, average = map(
        draw(st.sampled_from([str, str.upper, str.lower])), draw(st.sampled_from(WORDS))
    )
    unit, (length, per_mm) = draw(st.sampled_from(list(UNITS))), draw(st.sampled_from([("mm", 1), ("cm", 0.1)]))
    shown = {key: round(value * UNITS[unit], 9) for key, value in values.items()}
    spans = {
        ends: f"{ends[0] * per_mm:g}{draw(st.sampled_from(['-', ' - ', '–']))}{ends[1] * per_mm:g}" for ends in slices
    }
    shape, filled = draw(st.sampled_from(["text", "two columns", "by depth", "by core"])), draw(st.booleans())
    if shape == "by depth":
        rows = [[f"{chloride} in {unit}"], [core, age, *(f"{spans[ends]} {length}" for ends in slices)]]
        rows += [[name, 40, *(shown[name, ends] for ends in slices)] for name in cores]
    elif shape == "by core":
        rows = [[f"{depth} ({length})", *(f"{name} ({unit})" for name in cores)], [age, *[40] * len(cores)]]
        rows += [[spans[ends], *(shown[name, ends] for name in cores)] for ends in slices]
    else:
        names = [core, age, *([depth] if shape == "text" else [top, bottom]), chloride]
        units = ["", "", *[length] * (len(names) - 3), unit]
        rows = (
            [names, units]
            if draw(st.booleans())
            else [[f"{name} [{each}]" if each else name for name, each in zip(names, units, strict=True)]]
        )
        for name, ends in values:
            depths = [spans[ends]] if shape == "text" else [end * per_mm for end in ends]
            rows.append([*([name, 40] if filled or ends[0] == 0 else ["", ""]), *depths, shown[name, ends]])
    if draw(st.booleans()):
        rows = [["Pier 4, report 17"], [], *rows, [], [average, *[""] * (len(rows[-1]) - 2), 1.5]]
    return values, as_bytes(rows, draw(st.sampled_from(CONTAINERS)), draw(st.booleans()))


@settings(max_examples=300)
@given(layouts())
def test_any_layout_reads_the_same(write, layout):
    values, raw = layout
    readings = read_inspection(SITE, chloride=write("table", raw)).readings
    assert {(each.core, (each.depth_from, each.depth_to)): each.value for each in readings} == pytest.approx(values)
    assert {each.age for each in readings} == {40}


def read_or_refuse(path):
    for kind in ("chloride", "cover", "carbonation"):
        with contextlib.suppress(InputError):
            readings = read_inspection(SITE, **{kind: path}, chloride_unit="%binder", age=30).readings
            assert all(math.isfinite(each.value) and each.value >= 0 for each in readings)


SAMPLE = [["core", "age", "depth", "chloride", "cover"], ["A", 40, "10-20", 1.5, 45]]
SEEDS = [path.read_bytes() for path in sorted((FIXTURES / "lab-files").iterdir())] + [
    as_bytes(SAMPLE, kind, False) for kind in ("xlsx", "xls", "ods")
]
HEADERS = [
    "core",
    "age",
    "date",
    "depth",
    "from",
    "to",
    "chloride",
    "cover",
    "x",
    "area",
    "n",
    "mean",
    "sd",
    "trace",
    "type",
    "0-10",
    "10-20",
    "K1",
    "",
]
CELLS = [
    "",
    "A",
    "1",
    "0",
    "40",
    "1,5",
    "<",
    "<0.1",
    ">80",
    "-3",
    "1e999",
    "n.d.",
    "10-20",
    "1/0",
    "31-02-2024",
    "2024",
    "Mesh",
    "²",
    "٣",
    '"',
    "mm",
    "age",
    "9" * 30,
]


@settings(max_examples=300)
@given(st.sampled_from(SEEDS), st.floats(0, 1), st.integers(0, 8), st.binary(max_size=8))
def test_damaged_files(write, raw, where, length, junk):
    start = int(where * len(raw))
    read_or_refuse(write("table", raw[:start] + junk + raw[start + length :]))


@settings(max_examples=500)
@given(
    st.lists(st.sampled_from(HEADERS), min_size=1, max_size=6),
    st.lists(st.lists(st.sampled_from(CELLS) | st.text(max_size=4), max_size=6), max_size=4),
)
def test_jumbled_tables(write, headers, rows):
    read_or_refuse(write("table", "\n".join(";".join(row) for row in [headers, *rows])))
