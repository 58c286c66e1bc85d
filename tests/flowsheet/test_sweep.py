import csv
import json
import multiprocessing
import shutil
import subprocess
import sys
import time
from xml.etree import ElementTree

import pytest

from capebridge.cli import main
from capebridge.flowsheet.sweeping.grid import Grid
from capebridge.flowsheet.sweeping.study import Study, spread
from tests.flowsheet.conftest import unit
from tests.flowsheet.test_recycle_solvers import MODELS
from tools.build import ROOT


@pytest.fixture
def sweep(tmp_path, monkeypatch):
    folder = tmp_path / "study"
    (folder / "lib").mkdir(parents=True)
    monkeypatch.chdir(folder)
    shutil.copy(MODELS, "lib/beside.py")
    shutil.copy(ROOT / "tests/packages.py", folder)
    (folder / "lib/mine.py").write_text(
        "import beside\n\nclass Mine(beside.Fragile):\n    where = beside.Text(__file__, "
        "output=True)"
    )
    (folder / "plant.toml").write_text(
        '[thermo]\npackage = "packages.py"\n[streams.feed]\nT = 300\nP = 3e5\nflows = { '
        "pentane = 2 }\n" + unit("u", "lib/mine.py", feed="feed", product="out")
    )

    def run(*arguments):
        status = main(["sweep", "plant.toml", "--workers", "1", *arguments])
        if status == 2:
            return status, []
        with (folder / "results.csv").open(encoding="utf-8-sig", newline="") as file:
            return status, list(csv.DictReader(file))

    return run


def test_a_grid_with_a_failure_a_crash_and_a_plot(sweep, capfd):
    status, rows = sweep(
        *(
            "--vary",
            "units.u.size=2,-1,13",
            "--vary",
            "streams.feed.flow=3.6 kmol/h:3:2",
            "--workers",
            "2",
        ),
        *("--result", "streams.out.flow", "--result", "units.u.label", "--plot", "plot.svg"),
    )
    assert (status, [row["case"] for row in rows]) == (1, list("123456"))
    assert [(float(row["streams.out.flow"]), row["units.u.label"]) for row in rows[:2]] == [
        (2, "'=1+1"),
        (6, "'=1+1"),
    ]
    assert "ValueError: negative" in rows[2]["error"]
    assert "process ended" in rows[5]["error"]
    assert "6/6" in capfd.readouterr().err
    texts = {each.text for each in ElementTree.parse("plot.svg").iterfind(".//{*}text")}
    assert {"streams.out.flow", "streams.feed.flow, mol/s", "units.u.size = 2.0"} <= texts


def test_an_interrupted_sweep_resumes(sweep, tmp_path, capfd):
    vary, out = ("--vary", "units.u.size=1:4:4"), tmp_path / "study/results.csv"
    _, first = sweep(*vary)
    lines = out.read_bytes().splitlines(keepends=True)
    out.write_bytes(lines[0] + lines[3] + lines[1] + lines[2][:20])
    status, second = sweep(*vary)
    assert (status, [row["streams.out.flow"] for row in second]) == (
        0,
        ["2.0", "4.0", "6.0", "8.0"],
    )
    assert [a == b for a, b in zip(first, second, strict=True)] == [True, False, True, False]

    before = out.read_bytes()
    assert sweep("--vary", "units.u.size=2:5:4")[0] == 2
    with (tmp_path / "study/lib/mine.py").open("a") as file:
        file.write("\n# Edited.")
    assert (sweep(*vary)[0], out.read_bytes()) == (2, before)
    assert "add --overwrite" in capfd.readouterr().err


@pytest.mark.parametrize(
    ("vary", "words"),
    [
        ("units.u.sise=1,2", "Did you mean 'size'"),
        ("units.u.process=1,2", "is a result"),
        ("units.u.size=1:2", "FIRST:LAST:COUNT"),
        ("units.u.size=1:2:9999999", "count from 2"),
        ("streams.feed.h=1,2", "not what fixes this feed"),
    ],
)
def test_bad_grids(sweep, capfd, vary, words):
    assert (sweep("--vary", vary)[0], words in capfd.readouterr().err) == (2, True)


def test_a_dask_cluster_receives_the_files(sweep, tmp_path):
    import distributed

    file, common = tmp_path / "scheduler.json", ("--host", "127.0.0.1", "--no-dashboard")
    commands = [
        ["scheduler", "--port", "0", "--dashboard-address", "127.0.0.1:0"],
        *[["worker", "--no-nanny", "--nthreads", "1"]] * 2,
    ]
    processes = [
        subprocess.Popen(
            [sys.executable, "-m", "dask", *words, *common, "--scheduler-file", file],
            cwd=tmp_path,
            stderr=subprocess.DEVNULL,
        )
        for words in commands
    ]
    try:
        with distributed.Client(scheduler_file=str(file), timeout=60) as client:
            client.wait_for_workers(2, timeout=60)
        status, rows = sweep(
            "--vary", "units.u.size=1:12:12", "--scheduler", json.loads(file.read_text())["address"]
        )
    finally:
        for process in processes:
            process.terminate()
            process.wait(30)
    assert (status, [float(row["streams.out.flow"]) for row in rows]) == (
        0,
        [2.0 * i for i in range(1, 13)],
    )
    assert {float(row["units.u.process"]) for row in rows} == {
        process.pid for process in processes[1:]
    }
    assert all("study" not in row["units.u.where"] for row in rows)


def test_workers_that_are_stopped_leave_other_processes_alone(plant):
    study = Study(plant(), ())
    grid = Grid.of(study.flowsheet, {"streams.feed.T": [300]}, None)

    def interrupted():
        yield from grid.cases()
        raise KeyboardInterrupt

    other = multiprocessing.get_context("spawn").Process(target=time.sleep, args=(60,))
    other.start()
    try:
        with pytest.raises(KeyboardInterrupt):
            next(spread(study.job(grid, None), interrupted(), 2, None))
        other.join(0.2)
        assert other.is_alive()
    finally:
        other.terminate()
