"""Watching and cancelling a job, and the records of what is wrong with its input."""

import os
import re
import subprocess
import sys
import threading
import time

import pytest

import bayescorr
from tests.support import ROOT, strict_json, table

JOB = 'extends = "cooling-tower"\nhorizon = 60\n[[data]]\nkind = "carbonation"\nfile = "depths.csv"\n'
COSTS = "[costs]\ndiscount_rate = 0.02\nfailure = { depassivation = 1000 }\n"
QUICK = {"draws": 300, "force": True, "precision": 0.05}


@pytest.fixture
def job(write):
    write("depths.csv", table("age,depth", [(40, each) for each in (12, 9, 15, 11)]))
    return write("model.toml", JOB)


def names_in(folder):
    return sorted(path.name for path in folder.iterdir())


def test_a_listener_hears_the_stages_and_changes_no_result(job, tmp_path, monkeypatch):
    monkeypatch.setattr("bayescorr._support.progress._BETWEEN_REPORTS", 0.005)  # or a quick stage passes unheard
    heard = []
    watched = bayescorr.assess(job, folder=tmp_path / "out", listener=heard.append, **QUICK)
    fractions = [each.fraction for each in heard]
    assert fractions == sorted(fractions)
    assert (heard[-1].fraction, heard[-1].seconds_left) == (1, 0)
    assert {"Updating", "Writing the report"} <= {each.stage for each in heard}
    assert any(0.1 < each.fraction < 0.9 and each.seconds_left > 0 for each in heard)
    assert watched.forecast.to_dict() == bayescorr.assess(job, **QUICK).forecast.to_dict()


def test_cancelling_keeps_the_finished_parts_and_no_old_one_passes_for_new(job, tmp_path, write):
    for name in ("report.html", "decision.json"):
        write(f"out/{name}", "old")

    def listener(progress):
        if (tmp_path / "out/posterior.nc").exists():
            progress.cancel()

    before = set(threading.enumerate())
    with pytest.raises(bayescorr.Cancelled):
        bayescorr.assess(job, folder=tmp_path / "out", listener=listener, **QUICK | {"precision": 0.001})
    for thread in set(threading.enumerate()) - before:
        thread.join()
    assert names_in(tmp_path / "out") == ["decision.json.outdated", "posterior.nc", "report.html.outdated"]
    assert bayescorr.load_posterior(tmp_path / "out/posterior.nc").inspection.age == 40


def test_a_locked_file_loses_nothing_and_is_named(job, tmp_path, write, monkeypatch):
    locked, replace = write("out/forecast.csv", "old"), os.replace

    def as_on_windows(source, target):
        if locked in (source, target) or str(locked) in (source, target):
            raise PermissionError(13, "Permission denied")
        replace(source, target)

    monkeypatch.setattr(os, "replace", as_on_windows)
    with pytest.raises(bayescorr.InputError, match=r"forecast\.csv cannot be written .* OLD .*forecast\.new\.csv"):
        bayescorr.assess(job, folder=tmp_path / "out", **QUICK)
    assert names_in(tmp_path / "out") == [
        "forecast.csv",
        "forecast.json",
        "forecast.new.csv",
        "posterior.nc",
        "report.html",
    ]


def test_the_drafts_of_a_killed_run_are_cleared_away(job, tmp_path, write):
    os.utime(write("out/.0123456789ab.part", "x"), (time.time() - 3600,) * 2)
    bayescorr.init(tmp_path / "out", example="deck")
    assert not list((tmp_path / "out").glob(".*"))


def problems_of(path, **options):
    with pytest.raises(bayescorr.InputError) as raised:
        bayescorr.assess(path, **options)
    assert str(raised.value).splitlines()[: len(raised.value.problems)] == [
        each.message for each in raised.value.problems
    ]
    return raised.value.problems


def test_every_bad_cell_of_every_table_is_a_record(write):
    cores = write("cores.csv", "core,age,depth,chloride\nA,30,10-2O,1.2x3\nA,30,20-30,0.5\nB,old,5,1.0\n")
    write("covers.csv", "cover\n40\n-3\n")
    entries = '[{kind = "chloride", file = "cores.csv"}, {kind = "cover", file = "covers.csv"}]'
    found = problems_of(write("a.toml", f'extends = "coastal-site"\ndata = {entries}'))
    assert [(each.cell, each.column) for each in found] == [
        ("D2", "chloride"),
        ("C2", "depth"),
        ("B4", "age"),
        ("A3", "cover"),
    ]
    assert (found[1].file, found[1].cause, found[1].advice) == (
        str(cores),
        '"10-2O" is not a depth.',
        "Write 15 or 10-20.",
    )


def test_a_fault_of_a_whole_table_is_reported_once_and_a_long_list_ends(job, write):
    write("depths.csv", "depth\n12\n9\n15")
    assert len(problems_of(job)) == 1
    write("depths.csv", table("age,depth", [(40, 12), *((40, f"{number}q7") for number in range(50))]))
    assert len(problems_of(job)) == 20


def test_the_faults_of_a_model_and_its_tables_come_together(job, write):
    write("depths.csv", "age,depth\n40,12\n40,1O2")
    faults = '[variables]\ncovr = 3\ncarbonation_error = -1\n[zones.a]\ndefault = true\nexposure = "damp"\n'
    found = problems_of(write("model.toml", f'bilt = 1990\nconcrete.binder = "clay"\n{JOB}{faults}'))
    keys = {"bilt", "concrete.binder", "variables.covr", "variables.carbonation_error", "exposure", None}
    assert {each.key for each in found} == keys
    assert [each.file for each in found[:-1]] == [str(job)] * 5
    assert found[-1].cell == "B3"


def test_an_options_age_is_refused_before_any_sampling(job, write, tmp_path):
    options = "".join(
        f'[[options]]\nname = "{age}"\ncost = 1\nclose = true\nages = [{age}]\n' for age in (2035, 45, 10)
    )
    found = problems_of(write("model.toml", JOB + COSTS + options), folder=tmp_path / "out")
    assert [each.key for each in found] == ["options[1]", "options[3]"]
    assert not (tmp_path / "out").exists()


def test_check_gives_what_its_command_prints(job, cli):
    document = bayescorr.check("coastal-site", carbonation=job.with_name("depths.csv")).to_dict()
    result = cli("check", "coastal-site", "--carbonation", job.with_name("depths.csv"), "--json")
    assert strict_json(result.stdout) == document
    assert [f"Warning: {text}" for text in document["warnings"]] == result.stderr.splitlines() != []


@pytest.mark.slow
def test_the_manuals_program_runs_without_the_commands(tmp_path):
    code = re.findall(r"```python\n(.*?)```", (ROOT / "docs/python-api.md").read_text(encoding="utf-8"), re.DOTALL)[-1]
    code += "import sys; assert not any(name.startswith(('bayescorr.app.cli', 'typer')) for name in sys.modules)"
    done = subprocess.run([sys.executable, "-c", code], cwd=tmp_path, capture_output=True, text=True, check=True)
    assert re.search(r"Updating.*Cancelled.*B3.*B4.*A5", done.stdout, re.DOTALL)
    assert "posterior.nc" in names_in(tmp_path / "results")
