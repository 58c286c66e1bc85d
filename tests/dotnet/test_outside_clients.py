"""Clients that others wrote or generated, against values worked out here without capebridge."""

import json
import re
import shutil
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import brentq

from examples.raoult import Raoult
from tests.packages import ALKANES, R
from tests.pages import blocks
from tools.build import ROOT
from tools.rig.facts import HRESULTS
from tools.rig.outside.downloads import HERE, clients

PACKAGE, UNIT = "CapeBridge.RigAlkanes", "CapeBridge.RigCooler"
WEIGHT, BOILING, LATENT, CP = np.transpose(list(ALKANES.values()))
Z, P = np.array([0.4, 0.0, 0.3, 0.3]), 1.2e5

pytestmark = pytest.mark.usefixtures("registered", "registered_package")


def raoult(T, pressure=P):
    return 101325 * np.exp(LATENT / R * (1 / BOILING - 1 / T)) / pressure


def liquid(T, vapor):
    return Z / (1 + vapor * (raoult(T) - 1))


def imbalance(T, vapor):
    return liquid(T, vapor) @ (raoult(T) - 1)


def enthalpy(T, x, is_liquid):
    return x @ (CP * (T - 298.15) - LATENT * is_liquid)


def close(expected):
    return pytest.approx(expected, rel=1e-7)


def seen_by(rig, client, *arguments):
    done = rig.run(
        rig.python, HERE / client, *arguments, environment={"PYTHONPATH": rig.path(clients())}
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return json.loads(done.stdout)


def test_a_client_from_the_type_library_flashes_and_solves_a_unit(rig):
    library = clients() / "GNNPCSAFTPropertyPackage/CAPE-OPENv1-1-0.tlb"
    seen = seen_by(rig, "typelib_client.py", rig.path(library), PACKAGE, UNIT)
    T = brentq(imbalance, 300, 400, args=(0.4,))
    x, feed, product = liquid(T, 0.4), seen["feed"], seen["product"]
    assert (seen["package"], feed["phases"]) == ("RigAlkanes", ["Vapor", "Liquid"])
    assert feed["Overall temperature"] == close([T])
    assert feed["Liquid fraction"] + feed["Vapor fraction"] == close([*x, *raoult(T) * x])
    sound, wrong_phase, variants_as_doubles = seen["ln phi"]
    assert sound is None
    assert "Plasma" in wrong_phase
    assert "expected type" in variants_as_doubles

    (message, is_valid), (hresult, description) = seen["unconnected"], seen["error"]
    assert (is_valid, description) == (False, message)
    assert (HRESULTS[hresult], "feed is not connected" in message) == ("ECapeInvalidArgument", True)
    assert seen["connected"] == ["", True]
    assert (product["phases"], product["Overall temperature"]) == (["Liquid"], [310])
    assert product["Overall totalFlow"] + product["Overall fraction"] == close([2, *Z])
    before = 0.6 * enthalpy(T, x, True) + 0.4 * enthalpy(T, raoult(T) * x, False)
    assert seen["duty"] == close(2 * (enthalpy(310, Z, True) - before))


def test_cothermo_socket_gets_properties_and_a_flash(rig, register, tmp_path):
    """It is managed and has its own interop types, so it needs --dotnet-host."""
    copy = Path(shutil.copy(ROOT / "tests/packages.py", tmp_path))
    register(copy, "--name", "SocketAlkanes", "--dotnet-host")
    assembly = clients() / "cothermo_socket/64bit/COThermoSocket.Core.dll"
    seen = seen_by(rig, "socket_client.py", rig.path(assembly), "CapeBridge.SocketAlkanes")
    assert (seen["compounds"], seen["weights"]) == (list(ALKANES), close(WEIGHT))
    assert [seen["Vapor"], seen["Liquid"]] == close([enthalpy(350, Z, each) for each in (0, 1)])
    vapor = brentq(lambda vapor: imbalance(350, vapor), 0, 1)
    x = liquid(350, vapor)
    assert seen["flash"] == {"vapor": close(vapor), "x": close(x), "y": close(raoult(350) * x)}


def vbscript(rig, file):
    """Wine's cscript ends silently at an error, so each test looks for the last line's output."""
    done = rig.run("cscript", "//nologo", rig.path(file), errors="replace")
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def numbers(words):
    """VBScript writes them in the user's locale."""
    return [float(word.replace(",", ".")) for word in words]


@pytest.fixture(scope="module")
def by_name(rig, registered, registered_package):
    rows = (line.split("\t") for line in vbscript(rig, HERE / "by_name.vbs").splitlines())
    return {name: values for name, *values in rows}


def test_vbscript_reads_a_package(by_name):
    assert (by_name["name"], by_name["counts"]) == (["Renamed"], ["4 2 1"])
    assert by_name["ids"][1:] == list(ALKANES)
    assert by_name["phases"][1:] == ["Vapor", "Liquid"]
    assert "kvalue" in by_name["two-phase"]
    assert numbers(by_name["boiling"][1:]) == close(BOILING)
    assert numbers(by_name["weights"][1:] + by_name["vapour pressure"][1:]) == close(
        [86.18, 114.23, 101325]
    )
    ln_gamma = 0.5 * (1 - 2 * Z + Z @ Z) / 2
    assert numbers(by_name["ln phi"][1:]) == close(np.log(raoult(350, 1e5)) + ln_gamma)


def test_vbscript_gets_arrays_that_it_can_index(by_name):
    arrays = ("ids", "boiling", "phases", "weights", "vapour pressure", "two-phase", "ln phi")
    assert {by_name[name][0] for name in (*arrays, "present", "liquid enthalpy")} == {"Variant()"}


def test_vbscript_flashes_with_a_package(by_name):
    vapor = brentq(lambda vapor: imbalance(350, vapor), 0, 1)
    assert by_name["present"][1:] == ["Vapor", "Liquid"]
    assert numbers(by_name["vapour"][1:]) == close([vapor])
    assert numbers(by_name["liquid enthalpy"][1:]) == close(
        [enthalpy(350, liquid(350, vapor), True)]
    )


@pytest.mark.parametrize(
    ("failed", "error", "operation", "words"),
    [
        ("unit", "ECapeInvalidArgument", "Calculate", "feed is not connected"),
        ("package", "ECapeThrmPropertyNotAvailable", "GetCompoundConstant", "of OCTANE"),
        ("collection", "ECapeInvalidArgument", "Item", "no member 'steam'"),
        ("port", "ECapeInvalidArgument", "Connect", "only material streams"),
        ("parameter", "ECapeOutOfBounds", "set_value", "at least 0 K"),
        ("material", "ECapeNoImpl", "CalcEquilibrium", "flash type 'XY'"),
    ],
)
def test_vbscript_reads_each_objects_error(by_name, failed, error, operation, words):
    raised, code, *fields, description = by_name[failed]
    assert (raised, HRESULTS[int(code, 16) - 2**32]) == (code, error)
    assert fields == [error, operation]
    assert words in description


def test_the_script_of_the_docs(rig, register, tmp_path):
    example = ROOT / "examples/cooler.vbs"
    assert blocks(ROOT / "docs/excel.md", "text") == [example.read_text("utf-8")]
    for name in ("raoult.py", "cooler.py"):  # Other tests keep the originals registered.
        register(Path(shutil.copy(ROOT / "examples" / name, tmp_path)))
    printed = re.findall(r": (\S+)", vbscript(rig, example))
    dew = Raoult().flash([0.8, 1.2], P=101325, vapor_fraction=1)
    duty = dew.flash(T=310, P=101325).enthalpy_flow - dew.enthalpy_flow
    assert numbers(printed) == close([dew.T, duty])
