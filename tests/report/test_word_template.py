import io
import zipfile

import docx
import pytest
from docx.shared import Mm

import bayescorr
from bayescorr.report.formats import word
from bayescorr.report.formats.word_template import read_template
from bayescorr.report.pages.document import Bullets, Document, Heading, Table

BLOCKS = [Heading("Verdict", 2), Table("Lives", [["Zone", "Life"], ["joints", "27"]]), Bullets("Notes", ["One"])]


def firm(path, *lines):
    file = docx.Document()
    file.styles["Heading 1"].font.name = "Georgia"
    file.styles["List Bullet"].delete()
    file.sections[0].page_width = Mm(200)
    file.sections[0].left_margin = file.sections[0].right_margin = Mm(40)
    for run in ("For {{cli", "ent}}, ", "{{ reference }}."):  # as Word splits a text
        file.sections[0].header.paragraphs[0].add_run(run)
    for line in lines:
        file.add_paragraph(line)
    file.save(path)
    return path


def written(template):
    facts = {"name": "Quay <7>", "client": "Port & {{date}}", "reference": "R-1"}
    return docx.Document(io.BytesIO(word.write(Document("T", "A", BLOCKS, (), facts, read_template(template)))))


def test_the_report_takes_its_place_and_the_firms_look(tmp_path):
    file = written(firm(tmp_path / "firm.docx", "Cover of {{name}}", "{{report}}", "Terms"))
    assert [each.text for each in file.paragraphs] == ["Cover of Quay <7>", "Verdict", "", "•\N{NBSP}One", "Terms"]
    assert file.sections[0].header.paragraphs[0].text == "For Port & {{date}}, R-1."
    assert file.paragraphs[1].style.font.name == "Georgia"
    assert sum(each.width.mm for each in file.tables[0].columns) == pytest.approx(120, abs=0.1)


def test_a_dotx_without_a_place_gets_the_report_at_its_end(tmp_path):
    with zipfile.ZipFile(firm(tmp_path / "a.docx", "Cover")) as old, zipfile.ZipFile(tmp_path / "a.dotx", "w") as new:
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b"document.main+xml", b"template.main+xml"))
    assert [each.text for each in written(tmp_path / "a.dotx").paragraphs][:2] == ["Cover", "Verdict"]


@pytest.mark.parametrize(
    ("lines", "message"),
    [(["{{klient}}"], 'Did you mean "client"'), (["See {{report}}"], "line of its own"), (["{{report}}"] * 2, "once")],
)
def test_a_placeholder_that_would_stay_is_refused(tmp_path, lines, message):
    with pytest.raises(bayescorr.InputError, match=message):
        read_template(firm(tmp_path / "firm.docx", *lines))


def test_the_command_refuses_a_wrong_template_before_it_calculates(cli, example_file, tmp_path, write):
    def error(template, output):
        return cli("report", example_file, "--template", template, "-o", tmp_path / output).stderr

    assert "no Word file" in error(write("firm.docx", "text"), "report.docx")
    assert "for a Word report" in error(firm(tmp_path / "good.docx"), "report.html")
    assert "would be overwritten" in error(tmp_path / "good.docx", "good.docx")
