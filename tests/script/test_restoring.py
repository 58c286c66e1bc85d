"""A host that saves only values. tests/dotnet/test_authoring.py does this over COM."""

import pytest

from capebridge import InputError
from tests.loading.test_watch import created, parameter
from tests.script.test_amsterchem import HEATER
from tools.build import ROOT

FLAT = """from math import *
open({mark!r}, "w").close()
if plain:
    gain = 1
total = gain * sum(weights) * cos(0) + len(label)
# capebridge: outputs total
"""
CLASS = """from capebridge import *
open({mark!r}, "w").close()
class Model(Unit):
    plain, gain, weights = Boolean(True), Integer(1), Array()
    label, total = Option("a", ["a", "E-1"]), Real(output=True)
    def calculate(self):
        self.total = self.gain * sum(self.weights) + len(self.label)
"""
VALUES = {"plain": False, "weights": (1.0, 2.0), "label": "E-1", "gain": 4}


@pytest.fixture
def mark(tmp_path):
    return tmp_path / "mark"


def names(unit):
    return [each.name for each in unit.parameters]


@pytest.mark.parametrize("code", [FLAT, CLASS])
@pytest.mark.parametrize("setting", ["code", "file"])
def test_by_name_with_no_code_run_before_the_solve(code, setting, mark):
    text, file = code.format(mark=str(mark)), mark.with_name("model.py")
    file.write_text(text)
    settings = {"file": "", "code": ""} | {setting: text if setting == "code" else str(file)}
    unit = created("capebridge:Script")
    for name, value in (settings | VALUES).items():
        parameter(unit, name).set_value(value)
    total = parameter(unit, "total")
    assert not mark.exists()
    unit.calculate()
    assert total.get_value() == 15
    with pytest.raises(InputError, match="no member 'gaim'"):
        parameter(unit, "gaim")


def test_by_position(mark):
    first, second = (created("capebridge:Script") for _ in range(2))
    for name, value in {"code": FLAT.format(mark=str(mark)), "spare": 1.0, **VALUES}.items():
        parameter(first, name).set_value(value)
    first.calculate()
    saved = {each.name: each.get_value() for each in first.parameters if not each.parameter.output}
    assert saved.pop("spare") == 1
    for position, value in enumerate(saved.values(), 1):
        parameter(second, position).set_value(value)
    second.calculate()
    assert parameter(second, "total").get_value() == 15


def test_a_module_beside_the_script_is_not_run(mark):
    mark.with_name("marking.py").write_text(f"open({str(mark)!r}, 'w').close()\nk = 2")
    mark.with_name("model.py").write_text("from marking import *\nx = k * a")
    unit = created("capebridge:Script")
    parameter(unit, "file").set_value(str(mark.with_name("model.py")))
    parameter(unit, "a").set_value(3.0)
    assert not mark.exists()
    assert unit.validate()[0]
    assert names(unit) == ["file", "code", "a"]


def test_asking_adds_no_variable_and_a_loaded_variable_keeps_its_type():
    unit = created("capebridge:Script")
    with pytest.raises(InputError, match="no member 'drop'"):
        parameter(unit, "drop")
    parameter(unit, "code").set_value("x = 2 * drop")
    assert names(unit) == ["file", "code", "drop"]
    parameter(unit, "dorp")
    assert (unit.validate(), names(unit)) == ((True, ""), ["file", "code", "drop"])
    with pytest.raises(InputError, match="must be a number"):
        parameter(unit, "drop").set_value("text")


BLANK = [f"{side}ms{i}" for side in "io" for i in range(1, 7)] + ["ies1", "oes1"]
PORTS = """import capebridge
from capebridge import *
raise ValueError("it was run")
class Model(Unit):
    feeds, product = Inlets(2), capebridge.Outlet(description="All")
    heat: EnergyInlet = EnergyInlet(optional=True)
"""


@pytest.mark.parametrize(
    ("code", "ports"),
    [
        (PORTS, ["feeds_1", "feeds_2", "product", "heat"]),
        (HEATER + "raise ValueError", ["Feed", "Side feed", "Hot product"]),
        # The text does not show all of their ports.
        (PORTS.replace("(Unit)", "(models.Heater)"), BLANK),
        (PORTS.replace("(2)", "(count)"), BLANK),
        (PORTS + "    if True:\n        side = Inlet()", BLANK),
        (HEATER.replace('unit.add_port("Feed"', 'if d: unit.add_port("Feed"'), BLANK),
        # Validate reports these.
        (PORTS.replace("heat:", "log:"), BLANK),
        (PORTS.replace("optional", "optinal"), BLANK),
        (HEATER.replace('"Feed", m', "7, m"), BLANK),
    ],
)
def test_ports_appear_with_no_code_run(code, ports):
    unit = created("capebridge:Script")
    parameter(unit, "code").set_value(code)
    assert ([port.name for port in unit.ports], names(unit)) == (ports, ["file", "code"])


def test_the_ports_of_a_chosen_class_are_those_that_it_loads_with():
    unit = created("capebridge:Script")
    parameter(unit, "file").set_value(f"{ROOT / 'tests/units.py'}:RigEverything")
    before = list(unit.ports)
    unit.validate()
    assert (len(before), "stages" in names(unit)) == (9, True)
    assert unit.ports == before
