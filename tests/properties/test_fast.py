"""peng-robinson-fast gives the default package's answers, and thermopack ends no process."""

import copy
import gc
import json
import pickle
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from unittest.mock import patch

import numpy as np
import pytest

from capebridge import Compound, InputError, ThermoError
from capebridge.properties import PengRobinson, PengRobinsonFast, flash
from capebridge.properties.builtin import fortran_library
from capebridge.standard.errors import SetupError
from tests.properties.outcomes import flash_outcome

ALKANES = ["methane", "propane", "hexane"]
USUAL = [*ALKANES, "ethane", "butane", "decane", "nitrogen", "CO2", "H2S", "benzene", "toluene"]
UNMIXING = ["water", "methanol", "hydrogen", "hexadecane"]


def assert_same(fast, default, flows, **given):
    (kinds, numbers), expected = (flash_outcome(each, flows, **given) for each in (fast, default))
    assert (kinds, numbers) == (expected[0], pytest.approx(expected[1], rel=1e-8, abs=1e-8))


def python(*arguments):
    command = [sys.executable, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=120)


@pytest.mark.filterwarnings("ignore:.*a second liquid")
@pytest.mark.parametrize("seed", range(16))
def test_agrees_with_the_default_package(seed):
    """Every other mixture has a compound that tends to form a phase of its own."""
    random = np.random.default_rng(seed)
    names = random.choice(USUAL, 2 + seed // 2, replace=False).tolist()
    names[0] = UNMIXING[seed // 2 % 4] if seed % 2 else names[0]
    kij = {(names[0], other): random.uniform(-0.02, 0.1) for other in names[1:]}
    fast, default = PengRobinsonFast(names, kij), PengRobinson(names, kij)
    for case in range(15):
        z = random.dirichlet(np.ones(len(names)))
        z[-1] *= case % 5 > 0
        T = max(z @ default.critical_constants[0] * random.uniform(0.6, 1.2), 150)
        P = 10 ** random.uniform(4.5, 7)
        assert_same(fast, default, z, T=T, P=P)
        if case % 2:
            name = "h" if case % 4 == 1 else "s"
            assert_same(fast, default, z, P=P, **{name: getattr(fast.flash(z, T=T, P=P), name)})


def test_usual_states_do_not_need_the_default_flash():
    fast, kinds = PengRobinsonFast(USUAL), set()
    with patch.object(flash, "equilibrate", side_effect=AssertionError):
        for T, P in ((250, 200e5), (250, 1e5), (330, 20e5), (400, 60e5), (600, 5e5)):
            stream = fast.flash(np.ones(len(USUAL)), T=T, P=P)
            kinds.add(tuple(phase.kind for phase in stream.phases))
            back = stream.flash(P=P, h=stream.h), stream.flash(P=P, s=stream.s)
            assert [each.T for each in back] == pytest.approx([T, T], abs=1e-6)
    assert kinds == {("liquid",), ("vapor", "liquid"), ("vapor",)}


def test_the_flash_of_colans_course():
    """van Baten and Barrett, CO-LaN's course on material objects."""
    package = PengRobinsonFast(["methane", "ethane"], kij={("methane", "ethane"): -0.0033})
    stream = package.flash([1, 1], T=150, P=101325)
    found = stream.vapor_fraction, stream.vapor.z[0], stream.liquid.z[0]
    assert found == pytest.approx((0.507203, 0.905823, 0.082313), abs=5e-4)


@pytest.mark.parametrize(
    ("names", "flows", "given", "options"),
    [
        (ALKANES, [1, 1, 1], {"P": 1e5, "vapor_fraction": 0.3}, {}),
        (ALKANES, [0, 1, 0], {"P": 1e5, "h": -1e4}, {}),
        (ALKANES, [1e-9, 1, 0], {"P": 1e5, "h": -1e4}, {}),
        (ALKANES, [1, 1, 1], {"T": 2500, "P": 1e5}, {}),
        (ALKANES, [1, 1, 1], {"T": 150, "P": 0.1}, {}),
        (["methane"], [1], {"T": 100, "P": 1e5}, {}),
        (["methane", "ethane"], [1, 1], {"T": 266, "P": 68e5}, {}),
        (["water", "hexane"], [1, 1], {"T": 300, "P": 10e5}, {}),
        (["water", "decane", "methane"], [0.01, 0.001, 1], {"T": 300, "P": 10e5}, {}),
        (["water", "hexane", "methane"], [1, 1, 1], {"T": 300, "P": 10e5}, {"second_liquid": True}),
    ],
)
def test_what_thermopack_cannot_do(names, flows, given, options):
    assert_same(PengRobinsonFast(names, **options), PengRobinson(names, **options), flows, **given)


@pytest.mark.filterwarnings("ignore:.*a second liquid")
def test_impossible_values_are_errors():
    fast = PengRobinsonFast(ALKANES[:2])
    with pytest.raises(InputError, match="P must be above 0"):
        fast.flash([1, 1], T=300, P=-1e5)
    with pytest.raises(ThermoError, match=r"no equilibrium at P = 100000 Pa and h = 1e\+09"):
        fast.flash([1, 1], P=1e5, h=1e9)
    with pytest.raises(InputError, match="'unobtainium' is unknown"):
        PengRobinsonFast(["methane", "unobtainium"])
    data = {"critical_temperature": 500, "critical_pressure": 3e6, "acentric_factor": 0.3}
    with pytest.raises(InputError, match="up to 100 compounds"):
        PengRobinsonFast([Compound(f"cut {i}", **data) for i in range(101)])


@pytest.mark.parametrize("method", ["ln_phi", "enthalpy"])
def test_a_subclass_that_changes_the_model_is_obeyed(method):
    def changed(self, phase, T, P, x):
        return getattr(PengRobinson, method)(self, phase, T, P, x) * (
            1.02 if phase == "liquid" else 1
        )

    fast, default = (
        type("Changed", (base,), {method: changed})(ALKANES)
        for base in (PengRobinsonFast, PengRobinson)
    )
    assert_same(fast, default, [1, 1, 1], T=300, P=10e5)
    assert_same(fast, default, [1, 1, 1], P=10e5, h=-1e4)


def test_threads_share_packages_while_others_come_and_go():
    mixtures = [ALKANES, USUAL[:6], USUAL[:2]]
    packages = [PengRobinsonFast(names) for names in mixtures]
    expected = [
        packages[i % 3].flash([1] * len(mixtures[i % 3]), T=230 + i / 6, P=10e5) for i in range(300)
    ]

    def work(number):
        which, state = number % 3, expected[number]
        package = packages[which] if number % 20 else PengRobinsonFast(mixtures[which])
        gc.collect(1)
        return package.flash(state.z, P=10e5, h=state.h).vapor_fraction

    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    try:
        # The default flash would hide a result that another thread had spoilt.
        with patch.object(flash, "equilibrate", None), ThreadPoolExecutor(4) as pool:
            found = list(pool.map(work, range(300)))
    finally:
        sys.setswitchinterval(interval)
    assert found == pytest.approx([each.vapor_fraction for each in expected], abs=1e-8)


def test_a_copy_outlives_its_original():
    original = PengRobinsonFast(ALKANES)
    copies = copy.deepcopy(original), pickle.loads(pickle.dumps(original))
    del original
    gc.collect()
    for each in (PengRobinsonFast(ALKANES), *copies):
        assert_same(each, PengRobinson(ALKANES), [1, 1, 1], T=300, P=10e5)


HARD_STATES = """
import sys, warnings
import numpy as np
from capebridge import Compound
from capebridge.properties import PengRobinsonFast, Specification

assert not {"thermopack", "thermo", "scipy"} & set(sys.modules)
warnings.simplefilter("ignore")
data = [(507.8, 3.04e6, 0.3), (304.1, 7.38e6, 0.224), (469.7, 3.37e6, 0.251),
        (305.3, 4.872e6, 0.099), (513.0, 8.1e6, 0.56), (647.1, 22.06e6, 0.344)]
compounds = [Compound(f"cut {Tc}", critical_temperature=Tc, critical_pressure=Pc, acentric_factor=w)
             for Tc, Pc, w in data]
package, random = PengRobinsonFast(compounds), np.random.default_rng(0)
for _ in range(600):
    z, T, P = random.dirichlet([0.3] * 6), random.uniform(200, 400), 10 ** random.uniform(4, 7)
    package._by_thermopack(z, Specification(T, P))
print("quiet so far", flush=True)
with package._fortran:
    package._fortran.flash(100.0, 8e7, z)
    for size in np.logspace(10, 14, 9):
        package._fortran.trial_liquid([-size, size, 0, 0, 1, 0])
print("alive")
"""


def test_states_at_which_thermopack_would_end_the_process():
    """It fails to converge at some of the states. The last calls are like a diverging one's."""
    result = python("-c", HARD_STATES)
    assert (result.returncode, result.stdout.splitlines()[0]) == (0, "quiet so far"), result.stderr
    assert "alive" in result.stdout
    assert "has become negative" in result.stdout


@pytest.mark.parametrize(
    ("hide", "words"),
    [
        (lambda: patch.dict(sys.modules, {"thermopack.cubic": None}), "needs thermopack"),
        (lambda: patch.dict(fortran_library._BUILDS, clear=True), "this build of thermopack"),
    ],
)
def test_without_the_right_thermopack(hide, words):
    fortran_library.load.cache_clear()
    with hide(), pytest.raises(SetupError, match=f"{words}.*pip install"):
        PengRobinsonFast(ALKANES)


def test_in_a_flowsheet_file(tmp_path, capsys):
    from capebridge.cli import main

    (tmp_path / "plant.toml").write_text("""
        [thermo]
        package = "peng-robinson-fast"
        compounds = ["methane", "ethane"]
        kij = [["methane", "ethane", -0.0033]]
        [streams.feed]
        T = 300
        P = 101325
        flows = { methane = 1, ethane = 1 }
        [units.cooler]
        model = "Heater"
        ports = { feed = "feed", product = "cold" }
        parameters = { temperature = 150 }
    """)
    assert main(["run", str(tmp_path / "plant.toml"), "--json"]) == 0
    cold = json.loads(capsys.readouterr().out)["streams"]["cold"]
    assert cold["vapor_fraction"] == pytest.approx(0.507203, abs=5e-4)
