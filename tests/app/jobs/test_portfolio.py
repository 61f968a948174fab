import json
import os
import subprocess
import sys
import time

import pandas as pd
import pytest

import bayescorr
from bayescorr.analysis.stock.ranking import Row
from bayescorr.app.jobs.workers import run_tasks
from tests.support import FIXTURES

QUICK = {"draws": 500, "precision": 0.05}
OPTIONS = ["--draws", 500, "--precision", 0.05]


@pytest.fixture
def structures(write):
    write("cores.csv", (FIXTURES / "reference/tno-beam-cores.csv").read_bytes())
    text = (
        'extends = "tno-beam"\nmember = false\nname = "{}"\n[variables]\ncover = {}\n[[data]]\nkind = '
        '"chloride"\nfile = "../cores.csv"'
    )
    return [
        write(f"{cover}/pier.toml", text.format(name, cover))
        for name, cover in (("=deep", 80), ("../thin", 25), ("<b>middle", 38))
    ]


def test_portfolio_on_this_machine(structures, write, cli, tmp_path):
    out, bad = tmp_path / "out", write("bad.toml", 'extends = "tno-beam"\ncovr = 3')
    first = cli("portfolio", *structures, bad, "-o", out, *OPTIONS)
    rows = pd.read_csv(out / "portfolio.csv")
    assert first.exit_code == 2
    assert list(rows["name"]) == ["../thin", "<b>middle", "'=deep", "bad"]
    assert (list(rows["status"]), list(rows["at_least"])) == (["ok", "ok", "ok", "error"], [False, False, True, False])
    assert rows["remaining_life"][0] < 0 < rows["remaining_life"][1] < rows["remaining_life"][2] == 160
    assert "covr" in rows["message"][3]
    assert "&lt;b&gt;middle" in (out / "index.html").read_text(encoding="utf-8")

    assert cli("assess", structures[2], "-o", tmp_path / "one", *OPTIONS).exit_code == 0
    assert {path.name for path in (tmp_path / "one").iterdir()} == {
        "posterior.nc",
        "forecast.json",
        "forecast.csv",
        "report.html",
    }
    for name in ("forecast.json", "forecast.csv", "report.html"):
        assert (out / rows["folder"][1] / name).read_bytes() == (tmp_path / "one" / name).read_bytes()

    structures[0].write_text(structures[0].read_text().replace("80", "30"))
    (out / rows["folder"][1] / "report.html").unlink()
    again = cli("portfolio", *structures, "-o", out, *OPTIONS)
    assert again.exit_code == 0
    assert [f"{path}: unchanged" in again.stderr for path in structures] == [False, True, False]


def test_unconverged_assessment_leaves_the_earlier_result(structures, write, cli):
    earlier = write("out/posterior.nc", b"earlier")
    assert cli("assess", structures[0], "-o", earlier.parent, "--draws", 20).exit_code == 3
    assert earlier.read_bytes() == b"earlier"
    assert not bayescorr.load_posterior(earlier.parent / "unconverged.nc").converged


def test_a_crashing_task_costs_only_itself(monkeypatch):
    monkeypatch.setenv("NUMBA_NUM_THREADS", "2")
    outcomes = dict(run_tasks(lambda task: os._exit(1) if task == 1 else time.sleep(0.2) or -task, range(4), None))
    assert isinstance(outcomes.pop(1), Exception)
    assert outcomes == {0: 0, 2: -2, 3: -3}


@pytest.fixture
def cluster(tmp_path):
    """A real scheduler and two workers on loopback, in a folder where they cannot see the models."""
    folder, processes = tmp_path / "cluster", []
    folder.mkdir()

    def start(*arguments):
        local = [
            "--host",
            "127.0.0.1",
            "--dashboard-address",
            "127.0.0.1:0",
            "--no-dashboard",
            "--scheduler-file",
            "scheduler.json",
        ]
        processes.append(
            subprocess.Popen([sys.executable, "-m", "dask", *arguments, *local], cwd=folder, stderr=subprocess.DEVNULL)
        )

    try:
        start("scheduler", "--port", "0")
        for name in "12":
            start("worker", "--name", name, "--nthreads", "1", "--no-nanny")
        for _ in range(600):
            if (folder / "scheduler.json").exists() and (
                text := (folder / "scheduler.json").read_text()
            ).strip().endswith("}"):
                break
            time.sleep(0.1)
        yield json.loads(text)["address"], dict(zip(("scheduler", "1", "2"), processes, strict=True))
    finally:
        for process in processes:
            process.kill()
            process.wait()


@pytest.mark.slow
def test_nothing_is_lost_when_a_worker_dies(structures, cluster, tmp_path, monkeypatch):
    from distributed import Client

    (address, workers), killed = cluster, []
    monkeypatch.chdir(tmp_path)
    models = [path.relative_to(tmp_path) for path in structures]
    with Client(address) as client:
        client.wait_for_workers(2, timeout=60)

        def kill_a_busy_worker(message):
            busy = [worker for worker, tasks in client.processing().items() if tasks]
            if busy and not killed:
                killed.append(str(client.scheduler_info()["workers"][busy[0]]["name"]))
                workers[killed[0]].kill()

        result = bayescorr.portfolio(models, "out", scheduler=address, progress=kill_a_busy_worker, **QUICK)
    assert killed
    assert [row.message for row in result.rows if row.status != "ok"] == []
    assert [(row.name, row.status) for row in result.rows] == [("../thin", "ok"), ("<b>middle", "ok"), ("=deep", "ok")]
    assert (
        result.rows[1].remaining_life
        == bayescorr.assess(models[2], **QUICK).forecast.posterior["depassivation"].remaining_life
    )


@pytest.mark.slow
@pytest.mark.parametrize(("victims", "reason"), [(["scheduler"], "stopped answering"), (["1", "2"], "no workers")])
def test_a_lost_cluster_keeps_what_was_finished(cluster, monkeypatch, victims, reason):
    monkeypatch.setattr("bayescorr.app.jobs.cluster._WITHOUT_WORKERS", 2)
    address, processes = cluster
    waits, outcomes, said = [0, *(30 + number for number in range(9))], {}, []
    for wait, outcome in run_tasks(time.sleep, waits, address, said.append):
        outcomes[wait] = outcome
        for name in victims:
            processes[name].kill()
    assert (sorted(outcomes), outcomes.pop(0)) == (waits, None)
    assert all(reason in str(each) for each in outcomes.values())
    assert [reason in each for each in said] == [True] * (reason == "no workers")


@pytest.mark.slow
def test_versions_are_checked_on_connecting(cluster, monkeypatch):
    monkeypatch.setattr("bayescorr.app.jobs.cluster.__version__", "9.9")
    with pytest.raises(bayescorr.InputError, match=r"scheduler at .* has bayescorr .* Install 9\.9"):
        list(run_tasks(abs, [1], cluster[0]))


@pytest.mark.skipif(os.name != "posix", reason="needs SIGTERM")
def test_no_worker_outlives_a_terminated_run():
    import psutil

    code = "import time; from bayescorr.app.jobs.workers import run_tasks\n"
    code += "for _ in run_tasks(time.sleep, [0, 600, 600], None): print(flush=True)"
    with subprocess.Popen([sys.executable, "-c", code], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as run:
        run.stdout.readline()
        workers = [each for each in psutil.Process(run.pid).children() if "popen_loky" in " ".join(each.cmdline())]
        run.terminate()
    _, left = psutil.wait_procs(workers, timeout=20)
    left = [each for each in left if each.status() != psutil.STATUS_ZOMBIE]
    for each in left:
        each.kill()
    assert (bool(workers), left) == (True, [])


def test_a_structure_without_an_age_is_not_ranked_as_safe():
    rows = [
        Row(name=name, model=name, status="ok", service_life=life, remaining_life=left)
        for name, life, left in (("dated", 83, 43), ("undated", 0, None))
    ]
    assert [row[1:3] for row in bayescorr.Portfolio.ranked(rows).table()[1:]] == [
        ["undated", "BELOW TARGET from the start"],
        ["dated", "43 y"],
    ]


def test_nothing_is_passed_over_or_left_over_in_silence(write, cli, tmp_path):
    write("stock/bridge/model.toml", 'extends = "tno-beam"')
    earlier, bad = write("out/spending.csv", "year,spending\n2030,1"), write("bad.toml", "covr = 3")
    assert "stock holds no .toml file" in cli("portfolio", tmp_path / "stock", bad, "-o", earlier.parent).stderr
    assert [path.name for path in earlier.parent.glob("spending*")] == ["spending.csv.outdated"]


@pytest.mark.slow
def test_the_command_reaches_a_cluster(cluster, tmp_path):
    inventory = tmp_path / "one.toml"
    inventory.write_text('extends = "cooling-tower"\nbuilt = 1990\n')
    command = [sys.executable, "-m", "bayescorr", "portfolio", inventory, "--scheduler", cluster[0]]
    subprocess.run([*command, "-o", tmp_path / "stock"], check=True, capture_output=True)
    assert (tmp_path / "stock/portfolio.csv").read_text(encoding="utf-8").count("\n") == 2
