"""An author's day over real COM: the script unit and reloading."""

import pytest

from tests.script.test_amsterchem import HEATER
from tools.build import ROOT
from tools.rig.native_host import ComError

COOLER = (ROOT / "examples/cooler.py").read_text()


def names(collection):
    return [member.name for member in collection.members()]


def test_the_palette_entry(host, script):
    assert host.palette("UnitOperation")[script]["name"] == "Python Script"
    unit = host.new_unit(script)
    assert names(unit.call("ICapeUtilities.parameters")) == ["file", "code"]
    assert "no code yet" in unit.validate()[1]


@pytest.mark.parametrize("version", ["1.1", "1.0"])
def test_a_flat_script(host, rig, script, version):
    unit, feed, product = host.new_unit(script), host.feed(version), host.material(version)
    heat, _ = host.signals(work=3000.0)
    unit.connect(ims1=feed, oms1=product, ies1=heat)
    unit["file"] = rig.path(ROOT / "examples/letdown.py")
    assert unit.validate()[0]
    with pytest.raises(ComError, match="the parameter drop"):
        unit.calculate()
    unit["drop"] = 2e4
    unit.calculate()
    assert product.state["P"] == 1e5
    assert product.state["h"] == pytest.approx(feed.state["h"] + 3000 / 2)


def test_a_stored_class_shows_its_ports_and_does_not_run_on_opening(host, rig, script, tmp_path):
    mark, unit = tmp_path / "mark", host.new_unit(script)
    unit["code"] = f"open({rig.path(mark)!r}, 'w').close()\n{COOLER}"
    assert "feed is not connected" in unit.validate()[1]
    unit["temperature"] = 320.0
    saved = unit.save()
    mark.unlink()

    reopened, product = host.new_unit(script), host.material()
    reopened.load(saved)
    assert names(reopened.call("ICapeUnit.ports")) == ["feed", "product"]
    reopened.connect(feed=host.feed(), product=product)
    assert (reopened["temperature"], reopened.save(), mark.exists()) == (320, saved, False)
    reopened.calculate()
    assert (product.state["T"], mark.exists()) == (320, True)


def test_a_host_that_keeps_only_values_and_never_validates(host, script):
    saved = {
        "file": "",
        "code": "import DWSIM\noms1.Assign(ims1)\noms1.SetTemperature(sum(rises) + float(start))\n"
        "duty = oms1.GetTemperature() - 300\n# capebridge: outputs duty [W]",
        "spare": 3.0,
        "start": "310",
        "rises": [1.0, 4.0],
    }
    unit, product = host.new_unit(script), host.material()
    for name, value in saved.items():
        unit[name] = value
    unit.connect(ims1=host.feed(), oms1=product).calculate()
    assert {name: unit[name] for name in saved} == saved
    assert (product.state["T"], unit["duty"]) == (315, 15)


def test_an_amsterchem_script(host, script):
    unit, product = host.new_unit(script), host.material()
    unit["code"] = HEATER
    unit.connect(Feed=(feed := host.feed()))  # Its ports are there before any Validate.
    assert "Hot product is not connected" in unit.validate()[1]
    unit.connect(**{"Hot product": product})
    unit["Heat input (net)"] = 5000.0
    unit.calculate()
    assert product.state["h"] == pytest.approx(feed.state["h"] + 2500)
    assert unit["Rise"] == pytest.approx(product.state["T"] - 360)


def test_edit_and_solve_again(host, register, tmp_path):
    file = tmp_path / "model.py"
    file.write_text(COOLER)
    register(file, "--name", "RigEdited")
    context = host.send("context")
    unit, product = host.new_unit("CapeBridge.RigEdited", context), host.material()
    unit.connect(feed=host.feed(), product=product)["temperature"] = 320.0
    saved = unit.save()

    file.write_text(COOLER.replace("self.temperature,", "self.temperature,,"))
    with pytest.raises(ComError, match=r"SyntaxError(.|\n)*line 14"):
        unit.calculate()
    assert unit.save() == saved
    for rise in (5, 7):
        file.write_text(COOLER.replace("self.temperature,", f"self.temperature + {rise},"))
        unit.calculate()
        assert product.state["T"] == 320 + rise
    assert "RigEdited: The model has changed, and was loaded again." in host.send("messages")
