"""Python hosts the compiled shim. Each test has a process of its own, which must end cleanly."""

import json

import pytest

from capebridge.flowsheet import read_flowsheet, solve
from capebridge.flowsheet.results.data import as_json
from tests.programs import python
from tools.build import ROOT

CROSSED = """
import itertools, numpy as np, pytest
from capebridge.standard.errors import CapeBridgeError
from capebridge.client import package_via_shim, unit_via_shim
from tests.packages import RigAlkanes
from tests.units import RigDrum, RigEverything, RigProbe

def results(package, wrap):
    feed = package.flash([1, 0, 2, 3], T=330, P=1e5)
    drum = wrap(RigDrum(recovery=0.7)).solve(feed=feed)
    hub = wrap(RigEverything(stages=2)).solve(feeds=[feed], heat=500.0, control={"area": 4.0})
    probe = wrap(RigProbe())
    probe.code = "raise KeyError('lost')"
    try:
        probe.solve(feed=feed)
    except Exception as error:
        assert "'lost'" in str(error), error
    probe.code = "self.product.set(feed)"
    probe.code += "; result = feed.thermo.constant('criticalTemperature').tolist()"
    assert probe.solve(feed=feed).result == "[nan, nan, 507.6, nan]"
    assert (drum.summary[:8], hub.first) == ("Solve 1\\n", "E-101 is fast")
    probe.code = "self.product.set(feed); result = np.hstack([each.ravel() for each in feed.thermo"
    probe.code += ".properties_of_states('liquid', ['fugacityCoefficient', 'enthalpy'], [300, 350],"
    probe.code += " 2e5, [[1, 2, 3, 4], [1, 0, 0, 0]])]).tolist()"
    many = eval(probe.solve(feed=feed).result)
    saturation = package.pure_property("vaporPressure", 300)
    return [drum.duty, drum.vapor.T, *drum.liquid.flows, hub.loss.work, hub.reading.value,
            *hub.profile, hub.products[1].s, *saturation, *many, *feed.prop("kvalue")]

direct = results(RigAlkanes(margules=0.5), lambda unit: unit)
for version, is_old in itertools.product(["1.1", "1.0"], [False, True]):
    with package_via_shim(RigAlkanes(margules=0.5), version) as package:
        found = results(package, lambda unit: unit_via_shim(unit, is_old))
    np.testing.assert_allclose(found, direct, rtol=1e-9)

# The component takes the first of two changes and refuses the second. Then both are taken back.
hub = unit_via_shim(RigEverything(stages=2, conductance=2.5))
feed = RigAlkanes().flash([1, 0, 2, 3], T=330, P=1e5)
ports = {"feeds": [feed], "control": {"area": 4.0}}
vars(hub).update(conductance=5.0, stages=99)  # A vendor's unit checks its own bounds.
with pytest.raises(CapeBridgeError, match="at most 20"):
    hub.solve(**ports)
hub.conductance, hub.stages = 2.5, 2
assert hub.solve(**ports).loss.work == 2.5 * 4
print("agreed")
"""


def flat(value, key=""):
    items = (
        value.items()
        if isinstance(value, dict)
        else enumerate(value)
        if isinstance(value, list)
        else None
    )
    if items is None:
        return {key: value}
    return {k: v for name, item in items for k, v in flat(item, f"{key}.{name}").items()}


@pytest.mark.parametrize(
    ("name", "way"),
    [
        *((path.stem, "shim") for path in sorted(ROOT.glob("examples/*.toml"))),
        *((name, "separate") for name in ("cooler_and_flash", "ammonia_loop")),
    ],
)
def test_an_example_gives_the_direct_result(name, way):
    example = ROOT / f"examples/{name}.toml"
    direct = as_json(solve(read_flowsheet(example)))
    assert direct["converged"]
    via_shim = json.loads(python("-m", "capebridge", "run", example, "--json", "--via", way))
    assert flat(via_shim) == {
        key: pytest.approx(value, rel=1e-9, abs=1e-9) if isinstance(value, float) else value
        for key, value in flat(direct).items()
    }


def test_units_and_packages_of_either_version_work_together():
    assert python("-c", CROSSED) == "agreed\n"
