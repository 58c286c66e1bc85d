"""The native host in the rig, with models that this system's own Python serves on loopback."""

import pytest

from tests.packages import RigAlkanes
from tests.serving import KEY, Served, certificate
from tools.rig.native_host import ComError, Host

WITH_KEY = {"CAPEBRIDGE_KEY": KEY}


@pytest.fixture
def register_from(rig, console):
    scope, names = ["--machine"] if rig.machine_wide else [], []

    def register(served, model):
        names.append(f"Far{model}")
        arguments = "register", served.address(model), "--name", names[-1], *scope
        done = console.capebridge(*arguments, environment=WITH_KEY)
        assert done.returncode == 0, done.stderr
        return f"CapeBridge.{names[-1]}"

    yield register
    for name in names:
        assert console.capebridge("unregister", name, *scope).returncode == 0


def solved_cooler(host, prog_id):
    feed = host.feed()
    cooler = host.new_unit(prog_id).connect(feed=feed, product=host.material())
    cooler["temperature"] = 320.0
    cooler.calculate()
    expected = host.send("cooler", feed, host.material(), 320.0, 0.0)
    assert cooler["duty"] == pytest.approx(expected, rel=1e-12)
    return cooler


def test_a_lost_connection_loses_nothing_and_the_next_call_reconnects(rig, register_from, tmp_path):
    served = Served(tmp_path / "log")
    with Host(rig, environment=WITH_KEY) as host:
        with served:
            cooler = solved_cooler(host, prog_id := register_from(served, "Cooler"))
            blank = host.new_unit(prog_id)
            package = host.new_unit(register_from(served, "RigAlkanes"))
            saved, duty = cooler.save(), cooler["duty"]
            with pytest.raises(ComError, match="ECapeNoImpl"):
                cooler.call("ICapeUtilities.Edit")
        for words in ("connection .* was lost", "Is `capebridge serve` running"):
            with pytest.raises(ComError, match=words):
                cooler.calculate()
            assert cooler.save() == saved
        opened = [blank, host.create(prog_id)]
        for each in opened:
            assert each.load(saved + b"another object's data") == len(saved)
            with pytest.raises(ComError):
                each.load(saved[:-1])
            assert each.save() == saved
        with served:
            assert [(each["temperature"], each.save()) for each in opened] == 2 * [(320, saved)]
            cooler.calculate()
            assert (cooler["temperature"], cooler["duty"]) == (320, duty)
            material = host.material()
            package.call("ICapeThermoMaterialContext.SetMaterial", material)
            question = "Liquid", 330.0, 1e5, [0.3, 0.3, 0.4], 1
            ln_phi = package.call("ICapeThermoPropertyRoutine.CalcAndGetLnPhi", *question)[0]
    direct = RigAlkanes().flash([0.4, 0, 0.3, 0.3], T=300, P=1e5)
    expected = RigAlkanes().ln_phi("liquid", 330.0, 1e5, direct.z)[[3, 2, 0]]
    assert ln_phi == pytest.approx(expected, rel=1e-12)
    assert KEY.encode() not in saved + served.log.read_bytes()


def test_tls_and_a_wrong_key(rig, register_from, tmp_path):
    options = "--certificate", certificate(tmp_path)
    with Served(tmp_path / "log", *options, models=["examples/cooler.py"]) as served:
        prog_id = register_from(served, "Cooler")
        with Host(rig, environment=WITH_KEY) as host:
            solved_cooler(host, prog_id)
        with (
            Host(rig, environment={"CAPEBRIDGE_KEY": KEY.upper()}) as host,
            pytest.raises(ComError, match="do not have the same CAPEBRIDGE_KEY"),
        ):
            host.new_unit(prog_id)
