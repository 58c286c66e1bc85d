"""Compiling the flash, and running without that."""

import os
import shutil
import subprocess
import sys

import pytest

from capebridge.properties.flash import code_cache, engine
from capebridge.standard.errors import SetupError
from tools.build import ROOT

FLASH = """
import sys
from capebridge.properties.flash import engine
from tests.packages import RigAlkanes

for _ in range(20):
    T = RigAlkanes().flash([1, 1, 1, 1], P=1e5, vapor_fraction=0.5).T
print(engine.current().is_compiled, "numba" in sys.modules, round(T, 6))
"""


def run(script, **variables):
    environment = os.environ | {"CAPEBRIDGE_FAST": "1"} | variables
    done = subprocess.run(
        [sys.executable, "-c", script], env=environment, cwd=ROOT, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return done.stdout.split(), done.stderr


def test_the_cached_flash_is_used_and_leaves_numba_as_it_is_for_the_users_code():
    own = "import numba, numpy; print(numba.njit(lambda: numpy.ones(3) * 2)().sum())"
    words, said = run(f"{FLASH}\n{own}")
    plain, _ = run(FLASH, CAPEBRIDGE_FAST="0")
    assert (words, said) == (["True", "True", plain[2], "6.0"], "")
    assert plain[:2] == ["False", "False"]


def test_inside_a_simulator_nothing_is_compiled(tmp_path):
    words, said = run(
        "import sys; sys.orig_argv = []" + FLASH, CAPEBRIDGE_FLASH_CACHE=str(tmp_path)
    )
    assert (words[:2], said, list(tmp_path.iterdir())) == (["False", "False"], "", [])


def test_a_damaged_cache_is_not_run(tmp_path, monkeypatch):
    monkeypatch.setenv("CAPEBRIDGE_FAST", "1")
    folder = engine.compile_flash()
    (code,) = shutil.copytree(folder, tmp_path / folder.name).iterdir()
    code.write_bytes(code.read_bytes()[:-100])
    monkeypatch.setenv("CAPEBRIDGE_FLASH_CACHE", str(tmp_path))
    with (
        engine.using(None),
        pytest.warns(UserWarning, match="runs as Python. It is damaged. Delete"),
    ):
        assert not engine.current().is_compiled


def test_a_cache_that_cannot_be_written(tmp_path, monkeypatch):
    monkeypatch.setenv("CAPEBRIDGE_FAST", "1")
    (tmp_path / "file").touch()
    with pytest.raises(SetupError, match="cannot be compiled into"):
        engine.compile_flash(tmp_path / "file", say=str)


def test_a_cache_that_cannot_be_looked_at(tmp_path, monkeypatch):
    monkeypatch.setenv("CAPEBRIDGE_FAST", "1")
    with pytest.raises(SetupError, match="cannot be compiled into"):
        engine.compile_flash(tmp_path / ("x" * 300), say=str)


def test_only_the_extras_series_of_numba_is_used(tmp_path, monkeypatch):
    assert f"numba=={code_cache.NUMBA_SERIES}.*" in (ROOT / "pyproject.toml").read_text("utf-8")
    monkeypatch.setenv("CAPEBRIDGE_FAST", "1")
    monkeypatch.setattr(code_cache, "_version_of", lambda name: "0.60.0")
    assert (engine.compile_flash(tmp_path), list(tmp_path.iterdir())) == (None, [])
    with engine.using(None):
        assert not engine.current().is_compiled
