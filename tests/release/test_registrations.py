"""Entries that the release registered, with its own shim, after capebridge has been upgraded."""

import math
import shutil

import pytest

from capebridge import Real
from tests.dotnet.test_flowsheet import assert_same
from tests.rig_fixtures import Registrar
from tools.rig.native_host import VT_ARRAY, VT_I4, ComError, Host, Typed
from tools.rig.release import released_checkout

MODELS = """\
import numpy as np

from capebridge import *

class OldCooler(Unit):
    feed = Inlet()
    product = Outlet()
    temperature = Real(300.0, unit="K", lower=0)
    duty = Real(unit="W", output=True)
    module = Text("", output=True)

    def calculate(self):
        if self.temperature > 1000:
            raise ValueError("too hot")
        self.product.set(self.feed.flows, T=self.temperature, P=self.feed.P)
        self.duty = self.product.enthalpy_flow - self.feed.enthalpy_flow
        self.module = Real.__module__
        print("cooled")

class OldPackage(PropertyPackage):
    compounds = tuple(Compound(name, 0.1) for name in ("PENTANE", "HEXANE", "OCTANE"))

    def ln_phi(self, phase, T, P, x):
        return (np.log([2.0, 1.0, 0.5]) + (T - 350) / 30) * (phase == "liquid")

    def enthalpy(self, phase, T, P, x):
        return 100 * T - 3e4 * (phase == "liquid")
"""


@pytest.fixture(scope="module")
def upgraded(rig, tmp_path_factory):
    """A host, started once the release's package has given way to today's."""
    folder = tmp_path_factory.mktemp("upgraded")
    (folder / "old.py").write_text(MODELS)
    python, registrar = rig.new_venv(folder / "venv"), Registrar(rig)
    package, kept = folder / "venv/Lib/site-packages/capebridge", folder / "today"
    package.mkdir(exist_ok=True)  # On Windows, today's package lies further along the path.
    package.rename(kept)
    shutil.copytree(released_checkout() / "python/capebridge", package)
    registrar(folder / "old.py", python=python)
    shutil.rmtree(package)
    if any(kept.iterdir()):
        kept.rename(package)
    with Host(rig) as host:
        yield host
    registrar.undo()
    with Host(rig) as host:
        assert not [name for name in host.palette("Component") if name.startswith("CapeBridge.Old")]


@pytest.mark.parametrize("version", ["1.1", "1.0"])
def test_a_unit_solves_saves_and_fails_in_words(upgraded, version):
    host = upgraded
    unit, copy = (host.new_unit("CapeBridge.OldCooler", host.send("context")) for _ in range(2))
    feed, product, own = host.feed(version), host.material(version), host.material(version)
    unit["temperature"] = 335.0
    assert unit.connect(feed=feed, product=product).validate() == (True, "")
    unit.calculate()
    duty = host.send("cooler", feed, own, 335.0, 0.0)
    assert_same(([product.state], unit["duty"]), ([own.state], duty))
    assert host.send("messages")[-1] == "OldCooler: cooled"
    assert unit["module"] == Real.__module__ != "capebridge.unit.parameters"
    copy.load(unit.save())
    assert (copy["temperature"], copy["duty"]) == (335.0, unit["duty"])
    unit["temperature"] = 2000.0
    with pytest.raises(ComError, match=r"ECapeSolvingError.*too hot"):
        unit.calculate()


def test_a_package_flashes(upgraded):
    assert_half_boils(upgraded, "CapeBridge.OldPackage")


def assert_half_boils(host, name):
    """With K of 2, 1 and 1/2, a symmetric feed is half boiled."""
    package, material = host.new_unit(name), host.material("1.1")
    own = "ICapeThermoMaterial."
    material.call(own + "SetPresentPhases", ["Vapor", "Liquid"], Typed(VT_ARRAY | VT_I4, [0, 0]))
    material.call(own + "SetOverallProp", "fraction", "Mole", [0.3, 0.4, 0.3])
    for name, value in (("pressure", 1e5), ("temperature", 350.0)):
        material.call(own + "SetOverallProp", name, None, [value])
    package.call("ICapeThermoMaterialContext.SetMaterial", material)
    specifications = ([name, "", "Overall"] for name in ("temperature", "pressure"))
    package.call("ICapeThermoEquilibriumRoutine.CalcEquilibrium", *specifications, "Unspecified")
    vapor = material.call(own + "GetSinglePhaseProp", "fraction", "Vapor", "Mole")
    assert vapor == pytest.approx([0.4, 0.4, 0.2])
    package.call("ICapeThermoPropertyRoutine.CalcSinglePhaseProp", ["enthalpy"], "Liquid")
    assert material.call(own + "GetSinglePhaseProp", "enthalpy", "Liquid", "Mole") == [5000]
    ln_phi = "ICapeThermoPropertyRoutine.CalcAndGetLnPhi", "Liquid", 380.0, 1e5, [3.0, 4.0, 3.0], 1
    assert package.call(*ln_phi)[0] == pytest.approx([1 + math.log(K) for K in (2, 1, 0.5)])
    package.terminate()
