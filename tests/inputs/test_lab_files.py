import pytest

from bayescorr import InputError, read_inspection
from tests.support import FIXTURES, model, strict_json

FILES = FIXTURES / "lab-files"


def test_dutch_laboratory(cli):
    result = cli("check", "coastal-site", "--set", "built=1984", "--chloride", FILES / "dutch-lab.csv", "--json")
    document = strict_json(result.stdout)
    assert [
        (each["core"], each["depth_from"], each["value"], each["bound"], each["used"]) for each in document["chloride"]
    ] == [
        ("K1", 0, 1.92, None, False),
        ("K1", 10, 2.41, None, True),
        ("K1", 20, 1.18, None, True),
        ("K1", 30, 0.37, None, True),
        ("K1", 40, 0.05, "<", True),
        ("K2", 0, 2.88, None, True),
        ("K2", 10, 2.02, None, True),
        ("K2", 30, 0.29, None, True),
    ]
    assert {round(each["age"], 1) for each in document["chloride"]} == {40.2}
    assert [each["row"] for each in document["skipped"]] == [13, 15]


def test_check_shows_what_was_understood(cli):
    shown = cli("check", "coastal-site", "--set", "built=1984", "--chloride", FILES / "dutch-lab.csv").stdout
    for text in (
        'depth = "Diepte [mm]"',
        "% of binder",
        "Opmerking",
        "washed out",
        "K2 at 20–30 mm is missing",
        "Gemiddelde",
    ):
        assert text in shown


def test_us_deck():
    path, loaded = FILES / "us-deck-wide.txt", model("coastal-site", "concrete.binder_content=350")
    with pytest.raises(InputError, match="--chloride-unit"):
        read_inspection(loaded, chloride=path)
    with pytest.raises(InputError, match="binder_content"):
        read_inspection("coastal-site", chloride=path, chloride_unit="lb/yd3")
    inspection = read_inspection(loaded, chloride=path, chloride_unit="lb/yd3")
    assert [len(core) for core in inspection.cores()] == [4, 3]
    assert [each.depth_to - each.depth_from for each in inspection.readings] == pytest.approx([12.7] * 7)
    assert inspection.readings[0].value == pytest.approx(1.661, abs=5e-4)


def test_cover_scanner():
    readings = read_inspection("coastal-site", cover=FILES / "cover-scanner.csv").readings
    assert [(each.value, each.x) for each in readings] == [(47.5, None), (43, None), (37.5, None)]
    assert len({each.area for each in readings} - {None}) == 1


def test_two_scans_in_one_export_are_two_areas(write):
    raw = (FILES / "cover-scanner.csv").read_bytes()
    readings = read_inspection("coastal-site", cover=write("a.csv", raw + raw[3:].replace(b"0001", b"0002"))).readings
    assert (len(readings), len({each.area for each in readings})) == (6, 2)


def test_depths_that_became_dates():
    with pytest.raises(InputError, match=r'spreadsheet.*dates \(row 3 "05-Oct", row 4 "Oct-20"\)'):
        read_inspection("coastal-site", chloride=FILES / "excel-ate-my-depths.csv")
