"""The GDX files are real. The program is a stand-in, unless a licensed GAMS is on PATH."""

import os
import shutil
import sys
from pathlib import Path

import pytest

from capebridge import CapeBridgeError
from capebridge.legacy import GamsModel, LegacyError
from examples.gams_column import GamsColumn
from examples.ideal_column import IdealFour

# The "model file" is the Python that the stand-in runs.
STAND_IN = """
import os, sys, time
options = dict(each.split("=", 1) for each in sys.argv[2:])

def answer(model_status=1, solve_status=1, change=lambda data: None):
    import gamspy_base
    from gams import transfer
    data = transfer.Container(options["--inputs"], system_directory=gamspy_base.directory)
    data.addParameter("model_status", records=model_status)
    data.addParameter("solve_status", records=solve_status)
    change(data)
    data.write(options["gdx"])

exec(open(sys.argv[1]).read())
"""


@pytest.fixture
def program(tmp_path):
    (script := tmp_path / "stand_in.py").write_text(STAND_IN)
    if os.name == "nt":
        (path := tmp_path / "gams.cmd").write_text(f'@"{sys.executable}" "{script}" %*')
    else:
        (path := tmp_path / "gams").write_text(
            f'#!/bin/sh\n"{sys.executable}" "{script}" "$@"\nexit $?'
        )
        path.chmod(0o755)
    return path


def model(program, code, **options):
    (file := program.parent / "my model; $(x).gms").write_text(code)
    return GamsModel(file, gams=program, **options)


def test_data_pass_through_gdx(program):
    code = (
        "import pandas; open(sys.argv[1] + '.cwd', 'w').write(os.getcwd())\n"
        "levels = pandas.DataFrame({'i': ['a'], 'level': [2 * 1.5]})\n"
        "answer(2, change=lambda data: data.addVariable('x', domain=['*'], records=levels))"
    )
    inputs = {
        "scale": 0.1 + 0.2,
        "names": ["a", "b c"],
        "cost": {"a": 1.5},
        "table": {("a", "b c"): -2.0},
    }
    assert model(program, code).solve(inputs, [*inputs, "x"]) == inputs | {"x": {"a": 3.0}}
    assert not Path(next(program.parent.glob("*.cwd")).read_text()).exists()


@pytest.mark.parametrize(
    ("code", "words"),
    [
        ("print('*** License has expired'); sys.exit(7)", "no valid licence .*License has expired"),
        (
            "open(options['output'], 'w').write('**** 140  Unknown symbol'); sys.exit(2)",
            "when compiling .*Unknown symbol",
        ),
        ("answer(4)", r"is infeasible \(model status 4\)"),
        ("answer(6, 2)", "iteration limit"),
        ("answer()", "no symbol x"),
        ("pass", "wrote no results"),
    ],
)
def test_failures(program, code, words):
    with pytest.raises(LegacyError, match=words):
        model(program, code).solve({"a": 1}, ["x"])


def test_the_time_limit_ends_the_solver_too(program):
    """The stand-in is a child of the program, and holds its output open while it lives."""
    code = "open(sys.argv[1] + '.pid', 'w').write(str(os.getpid())); time.sleep(100)"
    with pytest.raises(LegacyError, match="stopped after 2 s"):
        model(program, code, time_limit=2).solve({"a": 1}, [])
    import psutil

    pid = int(next(program.parent.glob("*.pid")).read_text())
    assert (
        not psutil.pid_exists(pid)
        or psutil.Process(pid).status() == "zombie"
        or not psutil.wait_procs([psutil.Process(pid)], 5)[1]
    )


def feeds():
    package = IdealFour()
    return {
        port: package.flash({name: 12.6}, P=8e5, vapor_fraction=0)
        for port, name in (("light", "A"), ("heavy", "B"))
    }


def test_no_gams(tmp_path):
    with pytest.raises(CapeBridgeError, match="GAMS was not found"):
        GamsColumn(gams=str(tmp_path / "gams")).solve(**feeds())


@pytest.mark.skipif(not shutil.which("gams"), reason="needs a licensed GAMS on PATH")
def test_the_real_solve():
    column = GamsColumn().solve(**feeds())
    assert (column.boilup, column.reflux) == pytest.approx((28.91, 33.55), abs=0.01)
