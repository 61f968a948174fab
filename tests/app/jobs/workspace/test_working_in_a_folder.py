import shutil

import pytest
from openpyxl import Workbook

from bayescorr import InputError
from bayescorr._support import limits
from bayescorr.app.jobs.workspace import results, tables
from bayescorr.app.jobs.workspace.background import Worker
from bayescorr.app.jobs.workspace.folders import Workspace
from tests.support import FIXTURES, ROOT

SURVEY = ROOT / "data/examples/survey"


@pytest.fixture
def job(tmp_path):
    (tmp_path / "served").mkdir()
    return Workspace(tmp_path / "served").start("job")


def test_a_file_is_added_without_replacing_or_leaving(job):
    names = [
        job.add_file(name, content) for name, content in (("a.csv", b"1"), ("..\\a.csv", b"2"), ("/x/a.csv", b"1"))
    ]
    assert names == ["files/a.csv", "files/a-2.csv", "files/a.csv"]
    assert job.add_file("../model.toml", b"") == "files/model.toml"
    with pytest.raises(InputError, match="over the limit"):
        job.add_file("big.csv", bytes(limits.TABLE_BYTES + 1))


def test_a_model_file_reaches_nothing_outside_the_served_folder(job, tmp_path):
    outside = tmp_path / "secret.csv"
    for path in (outside, job.root / "beside.csv", tmp_path / "secret.toml"):
        path.write_text("cover\n41\n45\n")
    (job.folder / "link.csv").symlink_to(outside)
    start = 'extends = "coastal-site"\n'
    data = [
        f"{start}[[data]]\nkind = 'cover'\nfile = '{each}'"
        for each in (outside, "../../secret.csv", "link.csv", "../beside.csv")
    ]
    others = ['extends = "../../secret.toml"', f'{start}climate.file = "../../secret.csv"', 'extends = "../../none"']
    worker, found = Worker(job.root), []
    try:
        for text in (*others, *data):
            (job.folder / "model.toml").write_text(text)
            found.append(worker.submit(job.folder, results.readiness).future.result(120))
    finally:
        worker.close()
    *refused, allowed = found
    assert all("lies outside the folder that is served" in each.problems[0].message for each in refused)
    assert allowed.counts == ["Cover: 2 readings used"]


@pytest.mark.parametrize(
    ("path", "kind"),
    [
        *(
            (FIXTURES / "lab-files" / name, "chloride")
            for name in ("dutch-lab.csv", "us-deck-wide.txt", "excel-ate-my-depths.csv")
        ),
        (FIXTURES / "lab-files/cover-scanner.csv", "cover"),
        (ROOT / "data/simulated-carbonation.csv", "carbonation"),
        *((SURVEY / f"simulated-{kind}.csv", kind) for kind in ("cover", "half-cell", "resistivity", "delamination")),
    ],
)
def test_the_kind_of_a_new_file_is_told(path, kind, tmp_path):
    assert [each["kind"] for each in tables.entries_for(shutil.copy(path, tmp_path))] == [kind]


def test_each_sheet_of_a_workbook_gets_its_entry(tmp_path):
    book = Workbook()
    sheets = {
        "Cores": [["core", "depth", "chloride"], ["K1", 10, 1.2]],
        "Karbonatisierung": [["depth"], [12]],
        "Info": [["By us"]],
    }
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(tmp_path / "lab.xlsx")
    found = tables.entries_for(str(tmp_path / "lab.xlsx"))
    assert [(each["sheet"], each["kind"]) for each in found] == [
        ("Cores", "chloride"),
        ("Karbonatisierung", "carbonation"),
    ]
