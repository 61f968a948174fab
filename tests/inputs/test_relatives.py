"""Each kind of fault in a table, with its relatives generated for every kind of table. All numbers are made up."""

import re
from contextlib import nullcontext
from dataclasses import dataclass

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings, strategies as st

import bayescorr
from bayescorr.inputs.files import units
from bayescorr.inputs.files.unit_parser import conversion
from bayescorr.inputs.model_file.sections_file import read_sections
from tests.support import FIXTURES, lognormal, normal

FAULTS = FIXTURES / "faults"
VARIABLES = {
    "variables.bar_diameter": 25,
    "variables.active_potential": normal(-450, 70),
    "variables.passive_potential": normal(-150, 60),
}
SITE = {"member": False, "built": 1991, "concrete": {"binder_content": 280, "density": 2320}} | VARIABLES
LENGTHS = {"cm": 10, "inches": 25.4, "1/10 mm": 0.1, "0.1 mm": 0.1, "mils": 0.0254}


@dataclass
class Kind:
    """`units` has the size of each in the standard unit, worked out by hand."""

    subject: str
    labels: list  # the header and each row, without the values
    values: list
    units: dict
    entry: dict
    settings: dict = None

    def rows(self, values=None, header=None):
        cells = [header or self.subject, *(values or self.values)]
        return [[*labels, cell] for labels, cell in zip(self.labels, cells, strict=True)]

    def read(self, path):
        """The values, and the warnings about the file."""
        if "kind" in self.entry:
            changes = SITE | (self.settings or {}) | {"data": [self.entry | {"file": str(path)}]}
            found = bayescorr.check("coastal-site", overrides=changes)
            values = [each.value for each in found.inspection.readings]
        elif "member" in self.entry:
            found = bayescorr.load_model(
                FAULTS / "json-warnings.toml", overrides={"member": {"type": "sections", "file": str(path)}}
            )
            values = [each.moment.permanent for each in found.member.sections]
        else:
            found = bayescorr.load_model(
                "cooling-tower", overrides={"built": 2000, "horizon": 50, "climate.file": str(path)}
            )
            values = found.to_dict()["climate"]["co2"]
        return values, " ".join(text for text in found.warnings if path.name in text)


AREAS = [["Area"], ["A"], ["B"], ["C"]]
MEASURED = {"kind": "measurement", "age": 35}
KINDS = {
    "cover": Kind("Cover", AREAS, [34, 52, 41], LENGTHS, {"kind": "cover"}),
    "carbonation": Kind("Carbonation depth", AREAS, [14, 22, 9], LENGTHS, {"kind": "carbonation", "age": 35}),
    "diameter": Kind("Diameter", AREAS, [24, 21, 23], LENGTHS, {"kind": "section-loss", "age": 35}),
    "potential": Kind(
        "Potential",
        AREAS,
        [-210, -380, -150],
        {"V": 1000, "volts": 1000},
        {"kind": "half-cell", "age": 35, "electrode": "CSE"},
    ),
    "rate": Kind(
        "Corrosion rate",
        AREAS,
        [0.4, 1.1, 0.6],
        {"µm/year": 1 / 11.6, "mm/a": 1 / 0.0116, "mpy": 25.4 / 11.6, "mA/m²": 0.1},
        MEASURED | {"variable": "corrosion_rate"},
    ),
    "resistivity": Kind(
        "Resistivity",
        AREAS,
        [120, 340, 210],
        {"kΩcm": 10, "kOhm.cm": 10, "ohm cm": 0.01},
        MEASURED | {"variable": "resistivity"},
        {
            "variables.corrosion_rate": False,
            "variables.resistivity": lognormal(200, 0.5),
            "variables.chloride_rate_factor": 1,
        },
    ),
    "diffusion": Kind(
        "Reference diffusion",
        AREAS,
        [90, 140, 60],
        {"10^-12 m²/s": 31.5576, "cm2/year": 100},
        MEASURED | {"variable": "reference_diffusion"},
    ),
    "chloride": Kind(
        "Chloride",
        [["Core", "Age", "Depth (mm)"], ["K", 35, 5], ["K", 35, 15], ["K", 35, 25]],
        [2.4, 1.2, 0.5],
        {"% of concrete": 2320 / 280, "kg/m³": 100 / 280},
        {"kind": "chloride"},
    ),
    "sections": Kind(
        "Moment permanent",
        [["Name", "Width", "Height", "Bars"], *([name, 500, 600, "4Ø20"] for name in "abc")],
        [120, 90, 150],
        {"MNm": 1000, "kNm/m": 0.5, "kip-ft": 1.355818, "N·m": 0.001},
        {"member": True},
    ),
    "climate": Kind("CO2", [["Year"], [1990], [2020], [2060]], [350, 420, 600], {"ppb": 0.001, "%": 1e4}, {}),
}
each_kind = pytest.mark.parametrize("kind", KINDS.values(), ids=KINDS)
QUICK = settings(max_examples=20)


def as_text(write, rows, separator=";", encoding="utf-8", decimal="."):
    def typed(cell):
        return f"{cell:.7f}".rstrip("0").replace(".", decimal) + "00" if isinstance(cell, float) else str(cell)

    return write("a.csv", "\r\n".join(separator.join(map(typed, row)) for row in rows), encoding)


def as_workbook(folder, rows, style=lambda sheet: None):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    style(book.active)
    book.save(folder / "a.xlsx")
    return folder / "a.xlsx"


@each_kind
@pytest.mark.parametrize("place", ["brackets", "words", "row", "column", "title", "footnote", "cell", "format"])
def test_a_unit_is_applied_or_refused_wherever_it_stands(kind, place, write, tmp_path):
    for unit, size in kind.units.items():
        values = [float(f"{each / size:.7f}") for each in kind.values]
        header, *body = kind.rows(values)
        caption = [f"{kind.subject} in {unit}"]
        rows = {
            "brackets": kind.rows(values, f"{kind.subject} [{unit}]"),
            "words": kind.rows(values, caption[0]),
            "row": [header, [*[""] * (len(header) - 1), unit], *body],
            "column": [[*header, "Unit"], *([*row, unit] for row in body)],
            "title": [caption, [], header, *body],
            "footnote": [header, *body, [], caption],
            "cell": kind.rows([f"{each:.7f} {unit}" for each in values]),
            "format": [header, *body],
        }[place]

        def formatted(sheet, unit=unit):
            for row in sheet.iter_rows(min_row=2):
                row[-1].number_format = f'0.0" {unit}"'

        path = as_workbook(tmp_path, rows, formatted) if place == "format" else as_text(write, rows)
        try:
            found, _ = kind.read(path)
        except bayescorr.InputError:
            assert place in ("cell", "format"), unit  # such as "34 1/10 mm", which is no number
        else:
            assert found == pytest.approx(kind.values, rel=1e-4), unit


@each_kind
@QUICK
@given(
    separator=st.sampled_from(";\t|"),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
    decimal=st.sampled_from(".,"),
    case=st.sampled_from([str, str.upper, str.lower]),
    above=st.sampled_from([[], [["Bridge Süd, report 17"], []], [["Measured 5 m from the joint"]]]),
    remark=st.sampled_from(["", "north face", "checked twice", "no repair, not estimated", "see photo 3"]),
)
def test_separators_encodings_spellings_and_harmless_remarks(
    kind, write, separator, encoding, decimal, case, above, remark
):
    unit = " (% binder)" if kind.subject == "Chloride" else ""
    header, *body = kind.rows([float(each) for each in kind.values], kind.subject + unit)
    rows = [*above, [*map(case, header), "Remarks"], *([*row, remark] for row in body)]
    found, warnings = kind.read(as_text(write, rows, separator, encoding, decimal))
    assert (found, "may change" in warnings) == (pytest.approx(kind.values), False)


@each_kind
@QUICK
@given(
    words=st.sampled_from(
        ["rejected", "Estimated values", "do not use", "ungültig", "suspect reading", "not calibrated"]
    ),
    place=st.sampled_from(["title", "footnote", "remark"]),
)
def test_words_that_change_the_meaning_are_quoted(kind, write, words, place):
    header, *body = kind.rows(header="Chloride (% binder)" if kind.subject == "Chloride" else None)
    line = [f"All of these: {words}"]
    rows = {
        "title": [line, header, *body],
        "footnote": [header, *body, line],
        "remark": [[*header, "Remarks"], [*body[0], words], *body[1:]],
    }[place]
    found, warnings = kind.read(as_text(write, rows))
    assert (found, words in warnings) == (pytest.approx(kind.values), True)


@pytest.mark.parametrize("name", ["cover", "carbonation", "diameter", "potential", "resistivity"])
@QUICK
@given(
    label=st.sampled_from(["Mittel", "Mean", "Median", "Min", "Max", "Gem"]),
    is_true=st.booleans(),
    seed=st.integers(0, 99),
)
def test_a_row_is_a_summary_only_if_its_numbers_are(name, write, label, is_true, seed):
    kind, rng = KINDS[name], np.random.default_rng(seed)
    values = [round(each * rng.uniform(0.95, 1), 1) for each in kind.values]
    statistic = {"Median": np.median, "Min": min, "Max": max}.get(label, np.mean)(values)
    own = round(float(statistic if is_true else 0.7 * min(values, key=abs)), 1)
    rows = [*kind.rows(values), [label, own], ["D", kind.values[0]]]
    found, _ = kind.read(as_text(write, rows))
    assert found == pytest.approx([*values, *([] if is_true else [own]), kind.values[0]])


@pytest.mark.parametrize(("name", "corner", "sign"), [("cover", "Cover (mm)", 1), ("potential", "", -5)])
@QUICK
@given(label=st.sampled_from(["Mittel", "Mean", "Median"]), is_true=st.booleans(), seed=st.integers(0, 99))
def test_so_is_a_column_of_a_grid(name, corner, sign, write, label, is_true, seed):
    grid = sign * np.random.default_rng(seed).integers(30, 60, (4, 3))
    own = (np.median if label == "Median" else np.mean)(grid, axis=1).round() - (0 if is_true else 9)
    rows = [[corner, "A", "B", "C", label], *([n + 1, *row, int(own[n])] for n, row in enumerate(grid.tolist()))]
    found, _ = KINDS[name].read(as_text(write, rows))
    assert sorted(found) == sorted([*grid.ravel(), *([] if is_true else own)])


@each_kind
@pytest.mark.parametrize("blank", ["", "n/a", "-"])
def test_a_blank_is_never_zero_and_the_advice_works(kind, write, blank):
    unit = " (% binder)" if kind.subject == "Chloride" else ""
    rows = kind.rows([kind.values[0], blank, kind.values[2]], kind.subject + unit)
    if "member" in kind.entry:
        rows = [[*row, 50 if at else "Moment variable"] for at, row in enumerate(rows)]
    if "kind" in kind.entry:
        assert kind.read(as_text(write, rows))[0] == pytest.approx(kind.values[::2])
        return
    with pytest.raises(bayescorr.InputError) as caught:
        kind.read(as_text(write, rows))
    (problem,) = caught.value.problems
    if "remove the row" in problem.advice:
        del rows[problem.row - 1]
    else:
        rows[problem.row - 1][problem.column_number - 1] = re.search(r"Write (\d+)", problem.advice)[1]
    assert kind.read(as_text(write, rows))[0][-1] == kind.values[2]


@each_kind
def test_a_sheet_whose_rows_are_all_hidden_is_read_with_a_warning(kind, tmp_path):
    def hide(sheet):
        for row in range(1, 5):
            sheet.row_dimensions[row].hidden = True

    rows = kind.rows(header="Chloride (% binder)" if kind.subject == "Chloride" else None)
    found, warnings = kind.read(as_workbook(tmp_path, rows, hide))
    assert (found, "hidden" in warnings) == (pytest.approx(kind.values), True)


def test_a_huge_hidden_sheet_does_not_count(tmp_path):
    def add_a_sheet(sheet):
        raw = sheet.parent.create_sheet("Raw")
        raw.sheet_state, raw["ZZ500000"] = "hidden", 1

    assert KINDS["cover"].read(as_workbook(tmp_path, KINDS["cover"].rows(), add_a_sheet)) == ([34, 52, 41], "")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Area;Cover (mm x 10)\nA;340", "multiplied"),
        ("Area;Cover\nA;34\nA;38\nSecond day, in cm\nB;4,1", "from here on"),
    ],
)
def test_a_unit_in_doubt_is_refused(write, text, message):
    with pytest.raises(bayescorr.InputError, match=message):
        KINDS["cover"].read(write("a.csv", text))


def test_the_table_of_lengths_is_pints():
    assert {unit: conversion(unit, "mm").factor for unit in units.MM} == pytest.approx(units.MM)
    assert conversion("°F", "°C")(212) == pytest.approx(100)
    assert conversion("kN", "mm") is conversion("apples", "mm") is None


def checked(name):
    if name.endswith(".toml"):
        return bayescorr.check(FAULTS / name)
    return bayescorr.check("coastal-site", overrides=SITE, **{name.partition("-")[0]: FAULTS / name})


@pytest.mark.parametrize(
    ("name", "right", "warning"),
    [
        ("measurement-title-unit.toml", [0.431, 1.034, 0.690], ""),
        ("measurement-bare-unit.toml", [0.431, 1.034, 0.690], ""),
        ("carbonation-tenths.csv", [4.5, 6.2, 3.8], ""),
        ("cover-stacked-title-only.csv", [34, 38, 31, 36], "Carbonation depths in mm"),
        ("chloride-water-soluble-title.csv", [2.41, 1.18, 0.37], "Water-soluble"),
        ("chloride-qualifier-u.csv", [2.3, 1.4, 0.15, 0.1], '"J"'),
        ("chloride-lab-certificate.csv", [2.31, 1.31, 0.787, 2.047, 0.497], "from its title"),
        ("cover-mittel.csv", [34, 36, 22, 24, 41], "taken as a place"),
        ("halfcell-mean-min.toml", [-210, -240, -380, -190, -260, -410, -180, -220, -350], ""),
        ("cover-hidden-column.xlsx", [41, 38], 'hidden column "Cover 2"'),
        ("chloride-cracks-in-words.csv", [2.4, 1.2, 0.5, 0.1], ""),
        ("chloride-star-in-format.xlsx", [2.4, 1.2, 0.5, 0.1], '"*"'),
        ("chloride-error-in-last-row.xlsx", [2.4, 1.2, 0.5, 0.1], "#REF!"),
    ],
)
def test_ordinary_files(name, right, warning):
    found = checked(name).inspection
    assert [each.value for each in found.readings] == pytest.approx(right, rel=2e-3)
    about_the_file = [text for text in found.warnings if name.partition(".")[0] in text]
    assert [warning in text for text in about_the_file] == ([True] if warning else [])


def test_what_else_those_files_say():
    assert [each.bound for each in checked("chloride-qualifier-u.csv").inspection.readings] == [None, None, None, "<"]
    assert [core[0].core for core in checked("chloride-lab-certificate.csv").inspection.cores()] == ["D1", "D2"]
    for name, effect in (("title-unit", 4200), ("per-metre", 50), ("na-advice", 160)):
        assert [each["effect"] for each in checked(f"sections-{name}.toml").to_dict()["sections"]] == [
            pytest.approx(effect, rel=1e-3)
        ]
    assert checked("climate-title.toml").model.to_dict()["climate"]["co2"] == [350, 520, 1050]
    assert any("crushing" in text for text in checked("json-warnings.toml").to_dict()["warnings"])
    for name, message in (("sections-blank-force", "row 3.*is blank"), ("backslash-path", "forward slashes")):
        with pytest.raises(bayescorr.InputError, match=message):
            checked(f"{name}.toml")


def test_too_many_sections_and_margins_are_refused(write):
    with pytest.raises(bayescorr.InputError, match="limit of 1,001 sections"):
        KINDS["sections"].read(
            write("a.csv", "Name;Width;Height;Bars;Moment permanent\n" + "a;300;600;4Ø20;9\n" * 5000)
        )
    with pytest.raises(bayescorr.InputError, match="limit of 100"):
        bayescorr.load_model(
            "fatigue", overrides={"limit_states": {f"m{n}": {"margin": "t", "beta": 3} for n in range(5000)}}
        )


SECTION = "\nName;Width;Height;Bars;Moment permanent;Moment variable\nspan;1000;1500;10Ø32;2,6;1,6"


@pytest.mark.parametrize(
    ("title", "right"),
    [
        *((f"Moments in {unit}", 2.6 * 9.80665) for unit in ("tm", "Mpm", "tonne-metres", "t·m")),
        ("Forces in MN and MNm", 2600),
        ("Schnittgrößen [MN, MNm]", 2600),
        ("Beam 300 x 1000 mm, moments in the span", 2.6),
        ("Moments x 1000 kNm", "multiplied"),
        ("Moments in 1000 kNm", "multiplied"),
        ("Moments in foot-tons", "NOT applied"),
    ],
)
def test_a_title_of_forces_is_applied_refused_or_quoted(write, title, right):
    try:
        (section,), said = read_sections(write("sections.csv", title + SECTION))
    except bayescorr.InputError as error:
        section, said = None, [str(error)]
    if isinstance(right, str):
        assert right in " ".join(said)
    else:
        assert (section["moment"]["permanent"], said) == (pytest.approx(right), [])


@pytest.mark.parametrize(
    ("title", "is_refused"),
    [
        ("Chloridgehalt bezogen auf Betonmasse", True),
        ("Results are relative to the dry mass of the concrete", True),
        ("Chloride in g/kg", True),
        ("Chloridgehalt bezogen auf Zementmasse", False),
        ("Depths are relative to the concrete surface", False),
    ],
)
def test_a_basis_of_chloride_in_a_title_is_not_taken_for_the_binder(write, title, is_refused):
    path = write("a.csv", f"{title}\ncore;age;depth;chloride\nK1;35;5;1,4\nK1;35;15;0,9\nK1;35;25;0,45")
    with pytest.raises(bayescorr.InputError, match="unit") if is_refused else nullcontext():
        assert bayescorr.read_inspection("coastal-site", chloride=path).readings[0].value == 1.4


@pytest.mark.parametrize("title", ["Cover incl. 30 mm asphalt", "Deckung inkl. 30 mm Estrich", "Sollwerte laut Plan"])
def test_what_lies_on_the_cover_is_quoted(write, title):
    found = bayescorr.read_inspection("coastal-site", cover=write("a.csv", f"{title}\narea;cover\nA;55\nA;52\nA;58"))
    assert any(title in each for each in found.warnings)
