"""Python inside someone else's process."""

import ast
import json
import re
import shutil
import subprocess
import time

import pytest

from tests.rig_fixtures import host_with
from tools.rig.native_host import ComError, Host
from tools.rig.programs import native_host

WHERE = """\
import sys
from capebridge import Text, Unit

class {name}(Unit):
    prefix = Text(sys.prefix)

    def calculate(self):
        pass
"""


def running(host, code, context=None):
    unit = host.new_unit("CapeBridge.RigProbe", context)
    unit.connect(feed=host.feed(), product=host.material())
    unit["code"] = f"self.product.set(feed)\n{code}"
    return unit


def test_log_prints_and_warnings_reach_the_host(host):
    code = (
        "self.log.warning('%d%% full', 90); print('a', 1); warnings.warn('odd'); print('é', end='')"
    )
    unit = running(host, code, host.send("context"))
    unit.put("ICapeIdentification.ComponentName", "V-1")
    unit.calculate()
    first, second, third, last = host.send("messages")
    assert (first, second, last) == ("V-1: Warning: 90% full", "V-1: a 1", "V-1: é")
    assert third.endswith("UserWarning: odd")


def test_a_host_that_traps_floating_point_errors(host):
    """The host checks its mask in every callback and after every call."""
    unit = running(host, "result = str(np.float64(0) / 0); feed.s", host.send("context"))
    assert host.send("trap", 1) != host.send("trap", 0)
    host.send("trap", 1)
    try:
        unit.calculate()
    finally:
        host.send("trap", 0)
    assert unit["result"] == "'nan'"


def test_a_failed_call_leaves_each_side_its_own_traps(host):
    """Catching an exception brings back the mask with which it was thrown."""
    code = """
try:
    feed.thermo.pure_property("surfaceTensionSatLiquid", 300.0)
except Exception as error:
    raise ValueError(f"{np.float64(0) / 0} after {error}")"""
    unit = running(host, code, host.send("context"))
    host.send("trap", 1)
    try:
        with pytest.raises(ComError, match=r"nan after .*GetTDependentProperty"):
            unit.calculate()
    finally:
        host.send("trap", 0)


def test_units_made_on_one_thread_solve_at_once_on_others(host):
    temperatures = [300.0 + 10 * i for i in range(8)]
    feeds, units = [host.feed() for _ in temperatures], []
    for feed, T in zip(feeds, temperatures, strict=True):
        units.append(
            host.new_unit("CapeBridge.RigCooler").connect(feed=feed, product=host.material())
        )
        units[-1]["temperature"] = T
    for member in ("ICapeUnit.Calculate", "ICapeUtilities.Terminate"):
        replies = host.send("threads", [unit.command(member).encode() for unit in units])
        assert [reply["hresult"] for reply in replies] == [0] * len(units)
    duties = [host.send("cooler", feeds[0], host.material(), T, 0.0) for T in temperatures]
    assert [unit["duty"] for unit in units] == pytest.approx(duties, rel=1e-12)
    assert [feed.references for feed in feeds] == [1] * len(feeds)


@pytest.mark.usefixtures("registered")
def test_the_registered_python_runs_whatever_the_hosts_variables_say(rig, engine, tmp_path):
    (tmp_path / "numpy.py").write_text("raise ImportError('a foreign numpy')")
    foreign = dict.fromkeys(("PYTHONHOME", "PYTHONPATH", "VIRTUAL_ENV"), rig.path(tmp_path))
    with host_with(rig, engine, environment=foreign) as host:
        units = [host.create("CapeBridge.RigCooler") for _ in range(16)]
        starts = [unit.command("ICapeUtilities.Initialize").encode() for unit in units]
        assert [reply["hresult"] for reply in host.send("threads", starts)] == [0] * 16
        heavy = "{'scipy', 'thermo', 'pint', 'pandas'}"
        unit = running(host, f"result = sys.executable, sorted({heavy} & set(sys.modules))")
        unit.calculate()
        assert ast.literal_eval(unit["result"]) == (rig.path(rig.python), [])


@pytest.mark.usefixtures("registered")
def test_python_starts_when_the_standard_streams_are_files(rig, tmp_path):
    """Under Wine, such streams are handles on which CPython's own start fails."""
    with Host(rig) as host:
        initialize = host.create("CapeBridge.RigCooler").command("ICapeUtilities.Initialize")
    (tmp_path / "in").write_text(f"create x{b'CapeBridge.RigCooler'.hex()}\n{initialize}\n")
    with (tmp_path / "in").open() as stdin, (tmp_path / "out").open("w") as stdout:
        assert rig.run(native_host(), stdin=stdin, stdout=stdout, stderr=stdout).returncode == 0
    replies = map(json.loads, (tmp_path / "out").read_text().splitlines())
    assert [reply["hresult"] for reply in replies] == [0, 0]


def test_fifty_lives_of_a_unit_share_one_python(host):
    feed, product, seen = host.feed(), host.material(), set()
    for _ in range(50):
        unit = host.new_unit("CapeBridge.RigProbe").connect(feed=feed, product=product)
        unit["code"] = "self.product.set(feed); result = id(np), float(np.linalg.det(np.eye(3)))"
        unit.calculate()
        seen.add(ast.literal_eval(unit["result"]))
        unit.terminate()
        assert host.send("release", unit) == 0
    assert [determinant for _, determinant in seen] == [1]
    assert (feed.references, product.references) == (1, 1)


@pytest.mark.usefixtures("registered")
@pytest.mark.parametrize("handle", [0, 0xBAD0], ids=["none", "invalid"])
def test_a_windowed_host_that_traps_from_the_start_and_exits_while_python_is_busy(rig, handle):
    with Host(rig, standard_handle=handle) as host:
        context = host.send("context")
        host.send("trap", 1)
        code = """
import threading
def spin():
    while True: pass
print(sys.__stdout__); warnings.warn('odd')
threading.Timer(0.2, spin).start()"""
        running(host, code, context).calculate()
        printed, warned = host.send("messages")
        assert (printed, warned.endswith("UserWarning: odd")) == ("RigProbe: None", True)
        time.sleep(0.3)


@pytest.mark.usefixtures("registered")
def test_a_python_that_cannot_run_is_refused_before_it_starts(rig, register, tmp_path):
    (tmp_path / "model.py").write_text(WHERE.format(name="RigUnfit"))
    clsid = re.search(r"\{.*\}", register(tmp_path / "model.py"))[0]
    key = rf"{'HKLM' if rig.machine_wide else 'HKCU'}\Software\Classes\CLSID\{clsid}\CapeBridge"

    home = rig.path(tmp_path)
    assert rig.run("reg", "add", key, "/v", "PythonHome", "/d", home, "/f").returncode == 0
    with Host(rig) as host, pytest.raises(ComError, match=r"library is missing.*capebridge regis"):
        host.new_unit("CapeBridge.RigUnfit")


def own_python(rig, register, folder, name):
    """Registers a model from a copy of Python. Returns its home, and the DLL that ctypes needs."""
    home, unwanted = folder / "python", shutil.ignore_patterns("site-packages", "test", "tcl")
    shutil.copytree(rig.home, home, ignore=unwanted)
    if not (home / "python.exe").exists():
        shutil.copy(rig.python, home)
    (folder / "model.py").write_text(WHERE.format(name=name))
    script = "import site; print(*site.getsitepackages(), sep=';', end='')"
    packages = {"PYTHONPATH": rig.run(rig.python, "-c", script).stdout}
    register(folder / "model.py", python=home / "python.exe", environment=packages)
    (ffi,) = home.glob("DLLs/libffi*.dll")
    return home, ffi


def test_a_dll_beside_python_exe_is_found(rig, register, tmp_path):
    """As numpy's VCRUNTIME140_1.dll is. Wine has that one built in, so libffi stands for it."""
    home, ffi = own_python(rig, register, tmp_path, "RigBeside")
    ffi.rename(home / ffi.name)
    with Host(rig) as host:
        assert host.new_unit("CapeBridge.RigBeside")["prefix"] == rig.path(home)


def test_conda_that_was_never_activated(rig, register, tmp_path):
    """As in conda, the library that ctypes needs lies in Library\\bin."""
    home, ffi = own_python(rig, register, tmp_path, "RigConda")
    (home / "conda-meta").mkdir()
    (home / "Library/bin").mkdir(parents=True)
    ffi.rename(home / "Library/bin" / ffi.name)
    with Host(rig) as host:
        assert host.new_unit("CapeBridge.RigConda")["prefix"] == rig.path(home)

    # A start that fails inside CPython is an error too, at each try, and the host lives.
    shutil.rmtree(home / "Lib/encodings")
    with Host(rig, stderr=subprocess.DEVNULL) as host:
        for _ in range(2):
            with pytest.raises(ComError, match=r"Initialisation: .* did not start"):
                host.new_unit("CapeBridge.RigConda")
