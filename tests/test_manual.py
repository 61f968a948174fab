"""The manual's jobs, run as they are printed."""

import re
import shlex

import pytest

import bayescorr
from data.examples.simulate import simulate
from tests.support import ROOT

JOBS = ["deck", "car-park", "quay", "survey"]
NUMBER = re.compile(r"\d[\d,]*(?:\.\d+)?")


def blocks(page, language):
    found = re.findall(f"```{language}\n(.*?)```", (ROOT / page).read_text(encoding="utf-8"), re.DOTALL)
    return [line for block in found for line in block.splitlines() if line.strip()]


def numbers(line):
    return [float(each.replace(",", "")) for each in NUMBER.findall(line)]


def sampling_error(found):
    """How far a figure may move with the libraries' versions: about three of its standard errors."""
    number, before = float(found[0].replace(",", "")), found.string[: found.start()]
    last_digit = 10.0 ** -len(found[0].partition(".")[2])
    if re.fullmatch(r"(19|2[01])\d\d", found[0]):
        return 3
    is_rough = before.endswith(("± ", "1 in ", "under ")) or "±" in found.string[found.end() :][:3]
    return max((0.3 if is_rough else 0.06) * number, 1.01 * last_digit)


def is_like(shown, printed):
    """The same words, and the same numbers within their error."""
    if NUMBER.sub("#", shown).split() != NUMBER.sub("#", printed).split():
        return False
    allowed = map(sampling_error, NUMBER.finditer(shown))
    return all(abs(a - b) <= most for a, b, most in zip(numbers(shown), numbers(printed), allowed, strict=True))


def test_a_wrong_figure_is_noticed():
    assert [is_like("2040 joints 2.22", f"2040 joints {beta}") for beta in (2.25, 2.0, 1.31)] == [True, False, False]


@pytest.mark.slow
@pytest.mark.parametrize("page", ["README.md", *(f"docs/{job}.md" for job in (*JOBS, "stock"))])
def test_a_page_prints_what_it_shows(page, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(bayescorr.Model, "age_today", lambda self: 2026 - self.built.year)  # the year of the jobs
    commands = [shlex.split(line, comments=True)[1:] for line in blocks(page, "sh") if line.startswith("bayescorr")]
    commands, results = [each for each in commands if each[0] != "serve"], []  # which has tests of its own
    for command in commands:
        results.append(cli(*command))
        if command[0] == "learn":  # the one step of the jobs that is done in an editor
            template = tmp_path / "stock/model.toml"
            template.write_text(template.read_text("utf-8").replace('"coastal-site"', '"priors.toml"'), "utf-8")
    assert [each.exit_code for each in results] == [0] * len(commands)
    printed, shown = [line for each in results for line in each.stdout.splitlines()], blocks(page, "text")
    assert shown
    assert [line for line in shown if not any(is_like(line, each) for each in printed)] == []


@pytest.mark.parametrize("job", JOBS)
def test_init_writes_a_job_that_reads_cleanly(job, tmp_path):
    written = bayescorr.init(tmp_path, example=job)
    tables = {f"{job}/{path.name}": path.read_text("utf-8") for path in written if path.suffix == ".csv"}
    assert tables == {path: text for path, text in simulate().items() if re.fullmatch(f"{job}/.*csv", path)}
    inspection = bayescorr.read_inspection(written[0])
    assert all("conversion from resistivity" in each for each in inspection.warnings)
    assert all(table.is_simulated for table in inspection.tables)
    settings = blocks(f"docs/{job}.md", "toml")
    assert set(settings) <= {line for path in written for line in path.read_text(encoding="utf-8").splitlines()}


def test_init_refuses_what_is_no_job(tmp_path):
    with pytest.raises(bayescorr.InputError, match="car-park"):
        bayescorr.init(tmp_path, example="carpark")
    with pytest.raises(bayescorr.InputError, match="without other options"):
        bayescorr.init(tmp_path, example="deck", binder="slag")


def test_the_manuals_links_lead_somewhere():
    for page in [ROOT / "README.md", *ROOT.glob("docs/*.md")]:
        for name, anchor in re.findall(r"\]\(([^)#:]*)(?:#([^)]+))?\)", page.read_text(encoding="utf-8")):
            target = page.parent / name if name else page
            assert target.exists(), f"{page.name}: {name}"
            if anchor:
                headings = re.findall("^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
                anchors = [re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings]
                assert anchor in anchors, f"{page.name}: {name}#{anchor}"
