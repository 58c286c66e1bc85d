"""Streams on a host's materials, against the host's own results."""

import ast

import numpy as np
import pytest

from tests.programs import python
from tools.rig.native_host import ComError


@pytest.fixture(params=["1.1", "1.0"])
def version(request):
    return request.param


def probe(host, feed, product, code):
    unit = host.new_unit("CapeBridge.RigProbe").connect(feed=feed, product=product)
    unit["code"] = code
    unit.calculate()
    result = ast.literal_eval(unit["result"])
    unit.terminate()
    return result


def assert_same_state(actual, expected):
    for name, value in expected.state.items():
        assert actual.state[name] == pytest.approx(value, rel=1e-7, abs=1e-7), name


def test_a_stream_reads_what_the_host_holds(host, version):
    feed = host.feed(version)
    code = """
self.product.set(feed)
result = {name: getattr(feed, name) for name in ("T", "P", "flow", "h", "s", "vapor_fraction")}
result["z"] = feed.z.tolist()
result["more"] = [
    feed.mass_flow, feed.liquid.prop("viscosity"), feed.vapor.prop("heatCapacityCp"),
    float(feed.vapor.z @ [140, 165, 215]), feed.vapor.prop("fugacityCoefficient").tolist(),
    feed.compounds.index("hexane"), feed.thermo.constant("iupacName"),
    [p.kind for p in feed.phases],
]
boiling = feed.thermo.pure_property("vaporPressure", 341.9).tolist()[1]
result["pure"] = [boiling, feed.prop("kvalue").tolist()]
result["ratios"] = (feed.vapor.z / feed.liquid.z).tolist()"""
    result = probe(host, feed, host.material(version), code)
    mass_flow, viscosity, heat_capacity, summed, *rest = result.pop("more")
    assert result["pure"] == [pytest.approx(101325), pytest.approx(result["ratios"])]
    for name, value in feed.state.items():
        assert result[name] == pytest.approx(value, rel=1e-12)
    assert mass_flow == pytest.approx(2.0 * (0.3 * 72.15 + 0.3 * 86.18 + 0.4 * 114.23) / 1000)
    assert (viscosity, heat_capacity) == pytest.approx((0.1 / 360, summed))
    assert rest == [[1, 1, 1], 1, ("pentane", "hexane", "octane"), ["vapor", "liquid"]]


@pytest.mark.parametrize("z", [(0.3, 0.3, 0.4), (0, 1, 0)], ids=["mixture", "pure"])
@pytest.mark.parametrize(
    "pair",
    ["P h", "P s", "T h", "T s", "h s", "P vapor_fraction", "T vapor_fraction", "s vapor_fraction"],
)
def test_any_two_values_find_the_feed_again(host, version, z, pair):
    feed, product = host.feed(version, z=z, T=0, vapor=0.4), host.material(version)
    values = ", ".join(f"{name}=feed.{name}" for name in pair.split())
    probe(host, feed, product, f"self.product.set(feed.flows, {values})")
    assert_same_state(product, feed)


@pytest.mark.parametrize("quirk", ["no-ph", "wrong-ph", "no-total-flow", "one-based", "odd-labels"])
@pytest.mark.parametrize("z", [(0.3, 0.3, 0.4), (0, 1, 0)], ids=["mixture", "pure"])
def test_hosts_with_quirks(host, version, quirk, z):
    feed, product = host.feed(version, quirk, z=z, T=0, vapor=0.4), host.material(version, quirk)
    code = "self.product.set(feed.flows, P=feed.P, h=feed.h); result = feed.molar_mass"
    assert probe(host, feed, product, code) > 0.07
    assert_same_state(product, feed)


@pytest.mark.parametrize("vapor", [0.0, 0.4, 1.0])
def test_a_boiling_pure_compound_passes_through_whole(host, version, vapor):
    feed, product = host.feed(version, z=(1, 0, 0), T=0, vapor=vapor), host.material(version)
    probe(host, feed, product, "self.product.set(feed)")
    assert_same_state(product, feed)


def test_a_flash_whose_phases_do_not_add_up_is_refused(host, version):
    unit = host.new_unit("CapeBridge.RigProbe")
    unit.connect(feed=host.feed(version), product=host.material(version, "unbalanced"))
    unit["code"] = "self.product.set(feed.flows, T=feed.T, P=feed.P)"
    for _ in range(2):  # The second solve expects the phases of the first, and has other batches.
        with pytest.raises(ComError, match="do not fit the mixture"):
            unit.calculate()


def test_a_loosely_converged_flash_is_normalised(host, version):
    feed, product = host.feed(version), host.material(version, "loose")
    code = """
for _ in range(2):
    self.product.set(feed.flows, T=feed.T, P=feed.P)
result = self.product.vapor_fraction, self.product.liquid.z.tolist(), feed.liquid.z.tolist()"""
    vapor, found, exact = probe(host, feed, product, code)
    assert vapor == pytest.approx(feed.state["vapor_fraction"] + 1e-5, rel=1e-12)
    assert found == pytest.approx(exact, rel=1e-12)


@pytest.mark.parametrize("z", [(0.3, 0.3, 0.4), (0.3, 0.3, 0.4005)], ids=["exact", "over 1"])
def test_a_feeds_flows_are_its_flow_times_its_fractions(host, version, z):
    feed = host.feed(version, z=z, flow=0.7, T=300.0)
    code = """
self.product.set(feed.flows, T=300.0, P=1e5)
result = feed.flows.tolist(), (feed.flow * feed.z).tolist(), feed.flows.flags.writeable"""
    flows, product, is_writable = probe(host, feed, host.material(version), code)
    assert flows == product == pytest.approx([0.7 * each / sum(z) for each in z], rel=1e-14)
    assert not is_writable


def test_the_shims_sums_do_not_spring_a_hosts_traps(host):
    """Infinity times zero is the case here. On 32 bits, so is comparing a missing value."""
    unit = host.new_unit("CapeBridge.RigCooler")
    unit.connect(feed=host.feed(z=(0.5, 0.5, 0), flow=np.inf), product=host.material())
    host.send("trap", 1)
    try:
        with pytest.raises(ComError, match="Its total flow is inf"):
            unit.calculate()
    finally:
        host.send("trap", 0)


def test_the_shim_refuses_a_sum_over_more_than_a_batch_has_read():
    code = """
from capebridge.bridge.host.batch import Batch
from capebridge.bridge.host.material_calls import Calls11
from capebridge.bridge.host.step import Arithmetic
from capebridge.client import runtime
runtime.load_shim()
calls = Calls11()
phase = calls.get("phaseFraction", "Vapor"), calls.get("fraction", "Vapor", 3)
for count, phases in (3, 1), (4, 1), (3, 2), (-9, 1), (3, -1), (2**30, 2**30):
    try:
        print(bool(Batch(*phase, then=Arithmetic.balance(count, phases))))
    except Exception as error:
        print("does not fit" not in str(error))
"""
    assert python("-c", code).split() == ["True"] + 5 * ["False"]


def test_zero_flow(host, version):
    feed, product = host.feed(version, flow=0.0), host.material(version)
    unit = host.new_unit("CapeBridge.RigCooler").connect(feed=feed, product=product)
    unit.calculate()
    assert (product.state["flow"], product.state["T"], unit["duty"]) == (0, 300, 0)
    assert product.state["z"] == pytest.approx(feed.state["z"])


def test_compounds_may_change_between_solves(host, version):
    feed, product, expected = host.feed(version), host.material(version), host.material(version)
    unit = host.new_unit("CapeBridge.RigCooler").connect(feed=feed, product=product)
    unit.calculate()
    host.send("compounds", feed, ["OCTANE", "PENTANE"])
    host.send("fill", feed, [0.2, 0.8], 1.0, 330.0, 1e5, 0)
    unit.calculate()
    assert product.state["z"] == pytest.approx([0.8, 0, 0.2])
    for material in (product, expected):
        host.send("compounds", material, ["OCTANE", "PENTANE"])
    unit.calculate()
    assert unit["duty"] == pytest.approx(host.send("cooler", feed, expected, 300.0, 0.0))


def test_more_compounds_than_the_buffer_first_holds(host):
    compounds = ["PENTANE", "HEXANE", "OCTANE"] * 100
    feed, product = (host.material(compounds=compounds) for _ in range(2))
    host.send("fill", feed, [i / sum(range(300)) for i in range(300)], 1.0, 350.0, 1e5, 0)
    probe(host, feed, product, "self.product.set(feed)")
    assert_same_state(product, feed)


def test_an_unspecified_feed_validates_but_does_not_solve(host, version):
    unit = host.new_unit("CapeBridge.RigCooler")
    unit.connect(feed=host.material(version), product=host.material(version))
    assert unit.validate() == (True, "")
    with pytest.raises(
        ComError, match=r"The feed on feed cannot be read.* no value of temperature"
    ):
        unit.calculate()


def test_a_stream_kept_from_an_earlier_solve_is_refused(host):
    unit = host.new_unit("CapeBridge.RigProbe").connect(feed=host.feed(), product=host.material())
    unit["code"] = "self._old = feed.flash(T=300, P=1e5); self.product.set(feed)"
    unit.calculate()
    unit["code"] = "self._old.s"
    with pytest.raises(ComError, match="from an earlier calculation"):
        unit.calculate()


def test_the_host_is_strict(host, version):
    """The other tests rest on its noticing these faults."""
    feed, product = host.feed(version), host.material(version)
    host.send("as-feed", feed)

    def put(material, basis, values):
        if version == "1.1":
            return material.call("ICapeThermoMaterial.SetOverallProp", "pressure", basis, values)
        arguments = "pressure", "Overall", None, None, basis, values
        return material.call("ICapeThermoMaterialObject.SetProp", *arguments)

    for material, basis, values in (
        (feed, None, [1e5]),
        (product, "Mole", [1e5]),
        (product, None, 1e5),
    ):
        assert host.send("violations") == []
        with pytest.raises(ComError):
            put(material, basis, values)
        assert len(host.send("violations")) == 1
    host.send("fill", product, [1, 0, 0], 1.0, 300.0, 1e5, 0)
    put(product, None, [2e5])
    assert host.send("inspect", product) is None


MANY_STATES = """
from capebridge.bridge.host import gateway
self.product.set(feed)
names, T = ["fugacityCoefficient", "enthalpy"], np.linspace(300, 400, 50)
x = np.random.default_rng(0).dirichlet([1, 1, 1], 50)
liquids = [feed.as_phase("liquid", z, T=t, P=2e5) for t, z in zip(T, x)]
singly = [[np.asarray(each.prop(name)).tolist() for each in liquids] for name in names]
crossings, run, repeat = [], gateway.run, gateway.repeat
gateway.run = lambda *arguments: crossings.append(1) or run(*arguments)
gateway.repeat = (lambda *arguments: crossings.append(1) or repeat(*arguments)) if REPEATS else None
try:
    together = feed.thermo.properties_of_states("liquid", names, T, 2e5, x)
finally:
    gateway.run, gateway.repeat = run, repeat
result = len(crossings), [each.tolist() for each in together], singly
"""


@pytest.mark.parametrize("repeats", [True, False], ids=["today's shim", "the first shim"])
def test_many_states_cross_to_the_host_once(host, version, repeats):
    code = MANY_STATES.replace("REPEATS", str(repeats))
    crossings, together, singly = probe(host, host.feed(version), host.material(version), code)
    assert crossings == (1 if repeats else 50)
    for found, expected in zip(together, singly, strict=True):
        np.testing.assert_allclose(found, expected, rtol=1e-12)


def test_a_steady_solve_crosses_to_the_host_eight_times(host):
    """Two lists, the feed, the flash, a scratch material, two enthalpies and the feed's phases."""
    unit = host.new_unit("CapeBridge.RigProbe").connect(feed=host.feed(), product=host.material())
    unit["code"] = """
from capebridge.bridge.host import gateway as host
if not hasattr(host, "crossings"):
    host.crossings, host.uncounted = [], host.run
    host.run = lambda *arguments: host.crossings.append(1) or host.uncounted(*arguments)
self.product.set(feed.flows, T=345.0, P=1e5)
self.product.h - feed.h
result, host.crossings = len(host.crossings), []
"""
    try:
        for _ in range(3):
            unit.calculate()
        assert unit["result"] == "8"
    finally:
        unit["code"] = (
            "from capebridge.bridge.host import gateway as host; host.run = host.uncounted;"
            "del host.crossings; self.product.set(feed)"
        )
        unit.calculate()
