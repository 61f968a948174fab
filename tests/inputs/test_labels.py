"""A reading keeps its place, its unit and its value, however the cells around it are filled in."""

import openpyxl
import pytest

import bayescorr
from bayescorr import InputError, read_inspection
from tests.support import model, normal

SITE = model("coastal-site", "built=1984", "member=false")
ZONES = {"zones.wet": {"exposure": "tidal"}, "zones.dry": {"exposure": "atmospheric"}}
CORES = "core;age;depth;chloride\n"


@pytest.fixture
def read(write):
    def read(site=SITE, **texts):
        return read_inspection(site, **{kind: write(f"{kind}.csv", text) for kind, text in texts.items()})

    return read


@pytest.fixture
def read_entries(write):
    def read_entries(site, *entries):
        data = [{**entry, "file": str(write(f"{at}.csv", entry["file"]))} for at, entry in enumerate(entries)]
        return read_inspection(bayescorr.load_model(site, overrides={"data": data}))

    return read_entries


def of(inspection, key):
    return [getattr(each, key) for each in inspection.readings]


def says(inspection, words):
    return any(words in each for each in inspection.warnings)


@pytest.mark.parametrize(
    ("kind", "text"),
    [
        ("chloride", "core;age;depth;chloride;cracked\nA;40;20;2;n\n;;30;1;n\nB;40;20;3;y"),
        ("chloride", "cracked;core;age;depth;chloride\nn;A;40;20;2\nn;B;40;20;1\nn;C;40;20;3"),
        ("cover", "cover;rust\n41;n\n52;y\n47;n"),
        ("cover", "cover;rust\n22;n\n52;\n47;"),
        ("cover", "rust;cover\nn;22\nYes;52\nYes;47"),
        ("cover", "no;cover;rust\n1;41;y\n2;52;n\n3;47;y\n;3;n"),
    ],
)
def test_no_is_not_a_count(read, kind, text):
    assert len(read(**{kind: text}).readings) == 3


def test_a_count_is_no_reading(read):
    assert of(read(cover="area;cover\nA;41\nA;52\nn;2"), "value") == [41, 52]


@pytest.mark.parametrize(
    ("header", "first", "second", "bounds"),
    [
        ("chloride;sulfate", "2;<LOD", "1;0.3", [None, None]),
        ("chloride;sulfate", "2;<LOD", "1;<LOD", [None, None]),
        ("chloride;;sulfate", "2;<;0.1", "1;;0.3", [None, None]),
        ("flag;chloride;flag;sulfate", ";2;<;0.1", "<;1;;0.3", [None, "<"]),
        ("sulfate;flag;chloride;flag", "0.1;<;2;", "0.3;;1;<", [None, "<"]),
        ("chloride;Sulfate flag", "2;<", "1;", [None, None]),
        ("chloride;Qualifier;RL", "2;;0.01", "1;<;0.01", [None, "<"]),
        ("chloride;remark", "2;", "1;<LOD", [None, "<"]),
    ],
)
def test_bounds_of_another_substance(read, header, first, second, bounds):
    assert of(read(chloride=f"core;age;depth;{header}\nA;40;20;{first}\nA;40;30;{second}"), "bound") == bounds


@pytest.mark.parametrize(
    ("names", "areas", "warning"),
    [
        (["A", "", "B", "", "A", ""], "AABBAA", "the one above it"),
        (["A", '"', '"', "B", "idem", "A"], "AAABBA", None),
        (["A", "A", "", "B", "B", "B"], ["A", "A", None, "B", "B", "B"], "no test area"),
    ],
)
def test_names_that_are_given_once(tmp_path, names, areas, warning):
    book = openpyxl.Workbook()
    for row in [("area", "cover"), *zip(names, (41, 52, 47, 38, 44, 50), strict=True)]:
        book.active.append(row)
    book.save(tmp_path / "a.xlsx")
    found = read_inspection(SITE, cover=tmp_path / "a.xlsx")
    assert of(found, "area") == list(areas)
    assert says(found, warning) if warning else not found.warnings


def test_a_zone_goes_with_its_test_area(read):
    text = "zone;area;cover\nwet;A;41\nwet;B;52\n;;47\ndry;C;38\n;;44"
    assert of(read(bayescorr.load_model(SITE, overrides=ZONES), cover=text), "zone") == [*["wet"] * 3, "dry", "dry"]
    with pytest.raises(InputError, match=r"row 4.*the zone above it or the default"):
        read(bayescorr.load_model(SITE, overrides=ZONES | {"zones.dry.default": True}), cover=text)


@pytest.mark.parametrize("row", ["k 1;2024-03-15;", "K1;2024-03-14;A"])
def test_a_cover_is_in_the_zone_of_its_core(read, row):
    site = bayescorr.load_model(SITE, overrides=ZONES | {"zones.dry.default": True})
    cores = "zone;area;core;date;depth;chloride\nwet;A;K1;2024-03-14;20;2"
    found = read(site, chloride=cores, cover=f"core;date;area;cover\n{row};41")
    assert (of(found, "zone"), of(found, "area")) == (["wet", "wet"], ["A", "A"])


@pytest.mark.parametrize(
    ("title", "age", "depth"),
    [
        ("Ages in months", 10, 2),
        ("All values in cm", 120, 20),
        ("Age at loading in days: 28", 120, 2),
        ("Spall lengths in cm", 120, 2),
        ("Bar spacing values in cm", 120, 2),
        ("Age of coating in months", 120, 2),
        ("Strength age in days = 28", 120, 2),
        ("Age of a bridge in Delft", 120, 2),
    ],
)
def test_units_in_a_title(read, title, age, depth):
    (reading,) = read(carbonation=f"{title}\nage;carbonation\n120;2").readings
    assert (reading.age, reading.value) == (pytest.approx(age), depth)


def test_a_long_name_with_a_typing_error_is_no_note(read):
    with pytest.raises(InputError, match=r'row 3.*"4o5" is not a number'):
        read(cover="area;cover\nPier 1;41\nSouth face of pier;4o5")
    assert of(read(cover="area;cover\nA;41\nDate of survey;03/2024\nConcrete strength class;C30/37"), "value") == [41]


def test_an_error_in_the_first_row_is_no_unit(read):
    found = read(cover="area;cover\nA;#DIV/0!\nA;41")
    assert of(found, "value") == [41]
    assert says(found, "#DIV/0! are taken as missing")


def test_a_median_among_summaries(read):
    found = read(
        cover="area;n;mean;sd\nPier;12;41;5\nMedian barrier;12;22;4\nDeck;12;45;5\nMedian of all areas;36;41;11"
    )
    assert of(found, "area") == ["Pier", "Median barrier", "Deck"]


def test_a_row_without_a_number_is_not_dropped_in_silence(read):
    assert says(read(cover="no;cover\n1;41\n2;52\n3;47\n4;45\nextra;12"), 'row 6 is called "extra"')


def test_qualifiers_in_brackets(read):
    assert of(read(cover="Cover (nominal, mm);Cover (mm)\n50;41"), "value") == [41]
    assert of(read(cover="Cover 1 (mm, water side);Cover 2 (mm, nominal 40)\n22;55"), "value") == [22, 55]
    both = "core;age;depth;Chloride (% cement, free + bound);Chloride (water-soluble ASTM C1218, % cement)\nA;40;20;2;1"
    assert of(read(chloride=both), "value") == [2]
    with pytest.raises(InputError, match=r"row 1.*another chloride than the model needs"):
        read(chloride="core;age;depth;Chloride (water-soluble, % cement)\nA;40;20;1\nA;40;30;0.5")


def test_a_format_that_shows_a_meters_limit(tmp_path):
    book = openpyxl.Workbook()
    for row in [("x", "cover"), (2, 41), (3, 60), (4, 75)]:
        book.active.append(row)
        book.active.cell(book.active.max_row, 2).number_format = '[>=60]">60";0'
    book.save(tmp_path / "a.xlsx")
    found = read_inspection(SITE, cover=tmp_path / "a.xlsx")
    assert list(zip(of(found, "bound"), of(found, "value"), strict=True)) == [(None, 41), (">", 60), (None, 75)]


@pytest.mark.parametrize(("contents", "used"), [((1.9, 0.8), 6), ((2, 1.1), 4)], ids=["another core", "corrected"])
def test_cores_of_one_name_in_two_files(read_entries, contents, used):
    texts = (CORES + "K1;40;20;{}\nK1;40;30;{}\nK1;40;40;<0.05".format(*each) for each in ((2, 1), contents))
    assert len(read_entries(SITE, *({"kind": "chloride", "file": text} for text in texts)).used()) == used


def test_equal_findings_in_two_areas_both_count(read_entries):
    entry = {"kind": "visual", "file": "corrosion\nyes\nyes\nyes", "age": 40, "miss": 0.2, "false_call": 0.1}
    assert len(read_entries(SITE, entry | {"area": "A"}, entry | {"area": "B"}).used()) == 6
    assert len(read_entries(SITE, entry | {"area": "A"}, entry | {"area": "A"}).used()) == 3


def test_a_copy_of_a_summary_counts_once(read_entries):
    entry = {"kind": "cover", "file": "n;mean;sd\n30;41;5"}
    assert len(read_entries(SITE, entry | {"area": "A"}, entry).used()) == 1


def test_what_the_model_file_settles_is_not_filled_down(read_entries):
    entry = {"kind": "cover", "file": "zone;cover\nwet;21\n;52\nwet;23\n;57", "zone": "dry"}
    assert of(read_entries(bayescorr.load_model(SITE, overrides=ZONES), entry), "zone") == ["wet", "dry"] * 2


def test_a_cover_elsewhere_is_not_at_the_core_of_its_name(read):
    site = bayescorr.load_model(SITE, overrides=ZONES | {"zones.dry.default": True})
    found = read(site, chloride="zone;core;x;age;depth;chloride\nwet;1;5;40;20;2", cover="sample;x;cover\n1;80;61")
    assert of(found, "zone") == ["wet", "dry"]


class TestPotentials:
    SITE = model("coastal-site", active_potential=normal(-450, 60), passive_potential=normal(-150, 60))

    def survey(self, values, **keys):
        text = "\n".join(["potential", *map(str, values)])
        return {"kind": "half-cell", "file": text, "electrode": "CSE", "age": 40, **keys}

    def test_finding_corrosion_gives_the_passive_readings_no_more_weight(self, read_entries):
        smooth = list(range(-100, -200, -2))
        sound, corroding = (
            of(read_entries(self.SITE, self.survey(each)), "weight") for each in (smooth, [*smooth, -450])
        )
        assert sum(corroding[:-1]) == pytest.approx(sum(sound), rel=0.05)
        assert corroding[-1] == 1 > 10 * sound[0]

    def test_a_cell_in_another_unit(self, read_entries):
        with pytest.raises(InputError, match=r"row 3.*is not in mV"):
            read_entries(self.SITE, self.survey([-120, "-0.45 V"], unit="mV"))

    def test_one_sheet_in_volts(self, tmp_path):
        book = openpyxl.Workbook()
        for sheet, factor in ((book.active, 1), (book.create_sheet("South"), 1e-3)):
            for row in ((-120, -140, -400), (-130, -410, -450), (-110, -150, -170)):
                sheet.append([factor * each for each in row])
        book.save(tmp_path / "a.xlsx")
        data = [self.survey([]) | {"file": str(tmp_path / "a.xlsx")}]
        with pytest.raises(InputError, match=r"\[South\]: potentials of up to 0.45 mV"):
            read_inspection(bayescorr.load_model(self.SITE, overrides={"data": data}))
