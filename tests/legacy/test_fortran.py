import sys
from pathlib import Path

import pytest

from capebridge import CapeBridgeError, DefinitionError, InputError
from capebridge.legacy import FortranRoutine, In, InOut, LegacyError, Out
from capebridge.legacy.helper import Helper

SOURCE = Path(__file__).with_name("routines.f90")
ARGUMENTS = {
    "n": In(type="integer"),
    "table": In("degC", shape=("n", 2)),
    "factor": In("%", type="real"),
    "name": InOut(type="character", shape=6),
    "flag": Out(type="logical"),
    "totals": Out("bar", shape="n"),
}
INPUTS = {
    "n": 3,
    "table": [[274.15, 275.15], [276.15, 277.15], [278.15, 279.15]],
    "factor": 0.1,
    "name": "yes",
}


@pytest.mark.parametrize("isolated", [False, True])
def test_types_units_and_column_order(isolated):
    result = FortranRoutine(SOURCE, "Convert", ARGUMENTS, isolated=isolated)(**INPUTS)
    assert (result.name, result.flag) == ("seen", True)
    assert result.totals == pytest.approx([21e5, 43e5, 65e5])


@pytest.mark.parametrize(
    ("how", "words"),
    [(1, r"stopped .*table exhausted"), (2, "crashed"), (3, "did not return in 1.5 s")],
)
def test_an_isolated_routine_cannot_end_this_process(how, words):
    arguments = {"how": In(type="integer")}
    routine = FortranRoutine(
        SOURCE, "fail", arguments, returns=Out(type="integer"), isolated=True, time_limit=1.5
    )
    assert [routine(how=0).result for _ in range(2)] == [1, 2]
    with pytest.raises(LegacyError, match=words):
        routine(how=how)
    assert routine(how=0).result == 1


def test_an_interrupted_call_does_not_answer_the_next(monkeypatch):
    def interrupted(*arguments):
        raise KeyboardInterrupt

    routine = FortranRoutine(SOURCE, "Convert", ARGUMENTS, isolated=True)
    routine(**INPUTS)
    with monkeypatch.context() as patch:
        patch.setattr(Helper, "_reply", interrupted)
        with pytest.raises(KeyboardInterrupt):
            routine(**INPUTS)
    assert routine(**INPUTS | {"factor": 0.0}).totals == pytest.approx([1e5, 3e5, 5e5])


def test_an_edit_of_an_included_file_is_compiled(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    source = tmp_path / "rate.f90"
    source.write_text("integer function rate()\n  INCLUDE 'k.inc'\n  rate = k\nend function\n")
    for k in (2, 3):
        (tmp_path / "k.inc").write_text(f"integer, parameter :: k = {k}\n")
        assert FortranRoutine(source, "rate", {}, returns=Out(type="integer"))().result == k


def test_isolation_starts_python_and_not_the_simulator(monkeypatch, tmp_path):
    monkeypatch.setattr(sys, "executable", str(tmp_path / "Simulator.exe"))
    assert FortranRoutine(SOURCE, "Convert", ARGUMENTS, isolated=True)(**INPUTS).name == "seen"
    monkeypatch.setattr(sys, "base_prefix", str(tmp_path))
    with pytest.raises(LegacyError, match=r"python.* does not start.*isolated=False"):
        FortranRoutine(SOURCE, "Convert", ARGUMENTS, isolated=True)(**INPUTS)


@pytest.mark.parametrize(
    "change",
    [
        {"n": 4},
        {"n": 2.5},
        {"n": -1},
        {"n": "three"},
        {"factor": float("nan")},
        {"factor": 1e60},
        {"name": "too long"},
        {"x": 1},
    ],
)
def test_arguments_that_would_corrupt_memory_are_refused(change):
    with pytest.raises(InputError):
        FortranRoutine(SOURCE, "convert", ARGUMENTS)(**INPUTS | change)


def test_faults_of_the_library(tmp_path, monkeypatch):
    with pytest.raises(DefinitionError, match="'m', which is not an integer input"):
        FortranRoutine(SOURCE, "convert", {"x": Out(shape="m")})
    (bad := tmp_path / "bad.f90").write_text("not Fortran")
    for path, isolated, words in (
        (SOURCE, True, "exports none of lost_, LOST"),
        (tmp_path / "none", False, "does not exist"),
        (bad, False, "cannot compile"),
    ):
        with pytest.raises(CapeBridgeError, match=words):
            FortranRoutine(path, "lost", {}, isolated=isolated)()
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(CapeBridgeError, match="Install gfortran"):
        FortranRoutine(bad, "lost", {})()
