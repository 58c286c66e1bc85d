"""Python inside someone else's process."""

import ast
import json
import shutil

import pytest

from tests.windows.driver import ComError, Host
from tests.windows.rig import native_host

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
def test_the_registered_python_runs_whatever_the_hosts_variables_say(rig, tmp_path):
    (tmp_path / "numpy.py").write_text("raise ImportError('a foreign numpy')")
    foreign = dict.fromkeys(("PYTHONHOME", "PYTHONPATH", "VIRTUAL_ENV"), rig.path(tmp_path))
    with Host(rig, environment=foreign) as host:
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


@pytest.mark.usefixtures("registered")
def test_each_model_gets_its_own_environment_or_a_clear_error(rig, register, tmp_path):
    for name in ("RigElsewhere", "RigDeleted"):
        (tmp_path / f"{name}.py").write_text(WHERE.format(name=name))
        register(tmp_path / f"{name}.py", python=rig.new_venv(tmp_path / name))
    shutil.rmtree(tmp_path / "RigDeleted")
    with Host(rig) as host:
        context = host.send("context")
        with pytest.raises(ComError, match=r"Initialisation: .* is gone.*`capebridge register`"):
            host.new_unit("CapeBridge.RigDeleted", context)
        assert context.references == 1
        assert host.new_unit("CapeBridge.RigElsewhere")["prefix"] == rig.path(
            tmp_path / "RigElsewhere"
        )
        with pytest.raises(ComError, match=r"already runs .*RigElsewhere"):
            host.new_unit("CapeBridge.RigCooler")
