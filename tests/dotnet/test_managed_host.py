"""A host that is itself managed, with its own interop declarations and its own pythonnet."""

import base64
import re
import shutil
from collections import defaultdict

import pytest

from capebridge.bridge.binaries import BINARIES
from tests.rig_fixtures import Registrar
from tools.rig.facts import CONSTANTS
from tools.rig.programs import managed_host

MODELS = """\
from concurrent.futures import ThreadPoolExecutor
from capebridge import *

class RigWarmer(Unit):
    feed = Inlet()
    product = Outlet()
    temperature = Real(300.75, unit="K")
    duty = Real(0.0, unit="W", output=True)

    def calculate(self):
        self.product.set(self.feed.flows, T=self.temperature, P=self.feed.P)
        self.duty = self.product.enthalpy_flow - self.feed.enthalpy_flow
        print(self.duty)
        with ThreadPoolExecutor() as pool:
            pool.submit(print, "from a thread").result()

print("imported")

class RigWaterPackage(PropertyPackage):
    compounds = (Compound("Water", 0.018),)

    def ln_phi(self, phase, T, P, x):
        return x * T / 400

    def enthalpy(self, phase, T, P, x):
        return 80.5 * T
"""
DUTY = 2.5 * 75.5 * (310.25 - 300.5)


@pytest.fixture(scope="module", autouse=True)
def models(rig, console, registered, tmp_path_factory):
    file, registrar = tmp_path_factory.mktemp("managed") / "water.py", Registrar(rig, console)
    file.write_text(MODELS)
    registrar(file, "--dotnet-host")
    yield
    registrar.undo()


@pytest.fixture(scope="module", params=["none", "shared", "separate"])
def seen(rig, models, request, tmp_path_factory):
    """What the host printed, by the fact's name. The parameter is the host's own pythonnet."""
    pythonnet = shutil.copy(BINARIES / "Python.Runtime.dll", tmp_path_factory.mktemp("own"))
    python = max(rig.home.glob("python3*.dll"), key=lambda dll: len(dll.name))
    done = rig.run(managed_host(), request.param, rig.path(pythonnet), rig.path(python))
    assert done.returncode == 0, done.stdout + done.stderr
    facts = defaultdict(list, pythonnet=request.param)
    for name, *values in (line.split("\t") for line in done.stdout.splitlines()):
        facts[name].append(values)
    return facts


def test_only_the_option_lets_the_host_cast_to_its_own_types(seen):
    assert seen["casts without the option"] == [["False"]]
    assert seen["enthalpy"] == [[str(80.5 * 300.5)]]
    assert seen["ln phi"] == [["0.75"]]


def test_parameters_handed_out_before_load_show_what_was_loaded(seen):
    real = str(CONSTANTS["CAPE_REAL"])
    assert seen["parameter"] == [
        ["temperature", "310.25", real, "300.75"],
        ["duty", "0", real, "0"],
    ]


def test_managed_materials_are_cleared_reconnected_and_solved(seen):
    assert seen["status"] == [[str(CONSTANTS["CAPE_VALID"])]] * 3
    assert seen["solved"] == [["310.25", str(DUTY)]] * 2
    assert seen["gives back the same feed"] == [["True"]]


def test_a_managed_exception_comes_back_in_the_units_error(seen):
    ((*fields, description),) = seen["failed"]
    assert fields == ["True", "ICapeUnit", "CapeBridge.NativeUnitEntry"]
    assert "Es fehlt pressure." in description


def test_print_reaches_the_log_and_the_hosts_scripts_go_on(seen):
    assert seen["message"][0] == ["RigWarmer: imported"]
    assert seen["message"][-2:] == [[f"RigWarmer: {DUTY}"]] * 2
    copies = {"none": [], "shared": [["1"]], "separate": [["2"]]}[seen["pythonnet"]]
    assert seen["pythonnets"] == copies
    assert seen["script"] == [["b'0,2,4,7'"]] * len(copies)


def test_a_decimal_comma_changes_no_saved_byte(seen, host):
    assert seen["decimal marks"] == [["0,5", ","]]
    unit = host.new_unit("CapeBridge.RigWarmer")
    unit["temperature"] = 310.25
    assert seen["saved"] == [[base64.b64encode(unit.save()).decode()]]


def test_list_shows_the_option(rig):
    assert re.search(r"RigWarmer .* with --dotnet-host", rig.capebridge("list").stdout)


def test_a_native_host_sees_one_class_under_the_usual_clsid(host):
    entries = [
        each for each in host.palette("UnitOperation").values() if each["name"] == "RigWarmer"
    ]
    assert [each["clsid"] for each in entries] == [
        host.send("class-id", host.create("CapeBridge.RigWarmer"))
    ]
