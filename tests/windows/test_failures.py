"""What a host sees when a model, or the host itself, goes wrong."""

import math

import pytest

from tests.windows.driver import ComError

MODEL = """\
from capebridge import *

class RigChanging(Unit):
    feed = Inlet()
    product = Outlet()
    temperature = Real(300.0, unit="K")
    {line}

    def calculate(self):
        if self.temperature > 400:
            raise ValueError("too hot: 熱")
        self.product.set(self.feed.flows, T=self.temperature, P=self.feed.P)
"""


@pytest.fixture
def model(register, tmp_path):
    file = tmp_path / "Modèles 化学" / "model.py"
    file.parent.mkdir()
    file.write_text(MODEL.format(line="spare = Integer(1)"), "utf-8-sig", newline="\r\n")
    register(file)
    return file


def failure_of(unit):
    with pytest.raises(ComError) as caught:
        unit.calculate()
    return caught.value


def test_an_exception_reaches_the_host_with_file_and_line(rig, host, model):
    product = host.material()
    unit = host.new_unit("CapeBridge.RigChanging").connect(feed=host.feed(), product=product)
    unit["temperature"] = 500.0
    failure = failure_of(unit)
    assert failure.name == "ECapeSolvingError"
    assert "ValueError: too hot: 熱" in failure.description
    assert f'File "{rig.path(model)}", line 11' in failure.description
    assert [unit.error(each) for each in ("interfaceName", "operation")] == [
        "ICapeUnit",
        "Calculate",
    ]
    assert unit.error("moreInfo").startswith("Traceback")
    assert unit.call("ECapeRoot.name") == "ECapeSolvingError"
    unit["temperature"] = 310.0
    unit.calculate()
    assert product.state["T"] == 310.0


def test_a_flowsheet_outlives_changes_to_its_model(host, model):
    def reopened(data):
        unit = host.new_unit("CapeBridge.RigChanging")
        parameters = unit.call("ICapeUtilities.parameters")
        unit.load(data)
        unit.connect(feed=host.feed(), product=product)
        return unit, {each.name: each.call("ICapeParameter.value") for each in parameters.members()}

    product, original = host.material(), model.read_bytes()
    unit = host.new_unit("CapeBridge.RigChanging")
    unit["temperature"], unit["spare"] = 320.0, 7
    saved = unit.save()

    model.unlink()
    unit, values = reopened(saved)
    assert values == {"temperature": 320.0, "spare": 7}
    assert "does not exist" in unit.validate()[1]
    assert unit.save() == saved

    model.write_text(MODEL.format(line="spare = ("), "utf-8")
    assert "SyntaxError" in failure_of(unit).description
    assert 'model.py", line 7' in failure_of(unit).description

    model.write_text(MODEL.format(line="extra = Boolean()"), "utf-8")
    is_valid, message = unit.validate()
    assert is_valid
    assert "no longer has the parameter spare" in message
    assert "new parameter extra" in message
    unit.calculate()
    assert product.state["T"] == 320.0

    model.write_bytes(original)
    assert reopened(unit.save())[1] == {"temperature": 320.0, "spare": 7}


@pytest.mark.parametrize(
    ("code", "words"),
    [
        ("sys.exit(3)", "sys.exit(3)"),
        ("def deep(): deep()\ndeep()", "RecursionError"),
        ("raise KeyboardInterrupt", "KeyboardInterrupt"),
        ("pass", "The outlet product is connected but not set"),
        ("feed.T = 1", "port feed cannot be changed"),
        ("self.product.set([1, -0.1, 0], T=300, P=1e5)", "product: The flow of HEXANE is -0.1"),
        ("feed.liquid.prop('speedOfSound')", "this host cannot calculate speedofsound"),
        ("self.product.set(feed.flows, P=1e5, h=1e9)", "the flash has no solution"),
    ],
)
def test_the_next_good_solve_succeeds(host, code, words):
    feed, product = host.feed(), host.material()
    unit = host.new_unit("CapeBridge.RigProbe").connect(feed=feed, product=product)
    objects = host.send("live-objects")
    unit["code"] = code
    assert words in failure_of(unit).description
    assert host.send("live-objects") == objects
    unit.parameter("code").call("ICapeParameter.Reset")
    unit.calculate()
    assert product.state["h"] == pytest.approx(feed.state["h"])


@pytest.mark.parametrize("version", ["1.1", "1.0"])
def test_a_failure_of_any_host_call_never_gives_a_wrong_duty(host, version):
    feed, product = host.feed(version), host.material(version)
    unit = host.new_unit("CapeBridge.RigCooler").connect(feed=feed, product=product)
    duty = host.send("cooler", feed, host.material(version), 300.0, 0.0)
    host.send("fail-at-call", 0)
    unit.calculate()
    calls, objects = host.send("calls"), host.send("live-objects")
    assert calls > 20
    for call in range(1, calls + 1):
        host.send("fail-at-call", call)
        assert "The host's" in failure_of(unit).description
        assert math.isnan(unit["duty"])
        host.send("fail-at-call", 0)
        unit.calculate()
        assert unit["duty"] == pytest.approx(duty, rel=1e-12)
    assert host.send("live-objects") == objects


def test_calls_out_of_order(host):
    unit = host.create("CapeBridge.RigCooler").connect(feed=host.feed(), product=host.material())
    assert failure_of(unit).name == "ECapeBadInvOrder"
    assert unit.call("ECapeBadInvOrder.requestedOperation") == "Initialize"
    unit.call("ICapeUtilities.Initialize")
    unit.calculate()
    unit.terminate()
    assert failure_of(unit).name == "ECapeBadInvOrder"


def test_a_call_back_during_calculate_is_refused(host):
    context = host.send("context")
    unit = host.new_unit("CapeBridge.RigProbe", context)
    unit.connect(feed=host.feed(), product=host.material())
    unit["code"] = "self.log('hello'); self.product.set(feed)"
    host.send("on-message", context, unit.command("ICapeUtilities.Terminate").encode())
    unit.calculate()
    assert host.send("messages") == ["RigProbe: hello", '{"hresult":-2147220207,"values":[]}']
    unit.calculate()


def test_damaged_data_leaves_the_unit_as_it_was(host):
    unit = host.new_unit("CapeBridge.RigCooler")
    saved = unit.save()
    unit["temperature"] = 123.0
    for data in (b"", saved[:10], saved[:-1], saved.replace(b"300.0", b"301.0")):
        with pytest.raises(ComError, match=r"ECapePersistence: .* damaged"):
            unit.load(data)
        assert unit["temperature"] == 123.0
