import logging
import textwrap

import numpy as np
import pytest

from capebridge import InputError, ModelError, Script, models
from capebridge.flowsheet import read_flowsheet, solve
from capebridge.loading.failures import describe
from capebridge.unit.layout import layout_of
from tests.packages import RigAlkanes
from tests.programs import python
from tools.build import ROOT

PACKAGE = RigAlkanes()
FLOWS = np.array([1.0, 0.0, 2.0, 3.0])
MASSES = np.array([114.23, 100.0, 86.18, 72.15]) / 1000
FEED = PACKAGE.flash(FLOWS, T=335, P=1e5)
HELPERS = """\
def get(stream, name, basis="", phase="Overall"):
    return stream.GetProp(name, phase, None, "Mixture", basis)
def put(name, values, basis="", phase="Overall"):
    oms1.SetProp(name, phase, None, "", basis, values)
"""


def run(code, ports=(), **variables):
    unit = Script(code=HELPERS + textwrap.dedent(code), **variables)
    return unit.solve(**{"ims1": FEED} | dict(ports))


def failure(code, **options):
    with pytest.raises(Exception) as caught:  # noqa: PT011
        run(code, **options)
    return describe(caught.value)


def value(expression, feed=FEED):
    seen = []
    unit = Script(code=HELPERS + f"oms1.Assign(ims1)\nseen.append({expression})")
    unit._builtins["seen"] = seen
    unit.solve(ims1=feed)
    return seen[0]


def test_reading_on_both_bases():
    mass = FLOWS * MASSES
    assert 0.1 < FEED.vapor_fraction < 0.9
    for arguments, expected in {
        '"temperature"': [335],
        '"pressure", "mole"': [1e5],
        '"flow", "Mole"': FLOWS,
        '"flow", "mass"': mass,
        '"totalFlow", "mass"': [mass.sum()],
        '"fraction"': FLOWS / 6,
        '"fraction", "mass"': mass / mass.sum(),
        '"enthalpy", "mass"': [FEED.enthalpy_flow / mass.sum()],
        '"phaseFraction", "mole", "Vapor"': [FEED.vapor_fraction],
        '"phaseFraction", "mass", "Liquid"': [FEED.liquid.flows @ MASSES / mass.sum()],
        '"flow", "mole", "Liquid1"': FEED.liquid.flows,
        '"totalFlow", "mass", "Liquid2"': [0],
    }.items():
        assert value(f"get(ims1, {arguments})") == pytest.approx(expected), arguments
    assert value('ims1.GetProp("flow", "Overall", ["hexane"], "", "mole")') == pytest.approx([2])
    assert value("(ims1.ComponentIds[2], ims1.ComponentIds.Length)") == ("HEXANE", 4)
    assert value("ims1.GetNumCompounds()") == 4
    assert value('ims1.GetComponentConstant(["molecularWeight"], None)') == pytest.approx(
        1000 * MASSES
    )
    empty = FEED.scaled(0)
    assert value('get(ims1, "phaseFraction", "mole", "Vapor")', empty) == [FEED.vapor_fraction]


COPY = 'put("flow", get(ims1, "flow", "mole"), "mole"); '
LOW = 'put("pressure", [5e4]); '


@pytest.mark.parametrize(
    ("code", "state"),
    [
        ("oms1.Assign(ims1)", {"T": 335, "P": 1e5}),
        (COPY + LOW + 'put("temperature", 300)', {"T": 300, "P": 5e4}),
        (COPY + LOW + 'put("enthalpy", get(ims1, "enthalpy", "mass"), "mass")', {"h": FEED.h}),
        (COPY + LOW + 'put("entropy", get(ims1, "entropy", "mole"), "mole")', {"s": FEED.s}),
        (COPY + LOW + 'put("phaseFraction", [0.25], "mole", "Vapor")', {"vapor_fraction": 0.25}),
        (
            'put("totalFlow", get(ims1, "totalFlow", "mass"), "mass");'
            'put("fraction", tuple(get(ims1, "fraction", "mass")), "mass");'
            'put("temperature", [310]);' + LOW,
            {"T": 310},
        ),
        ("oms1.Assign(ims1);" + LOW, {"T": 335}),
        ("oms1.Assign(ims1);" + LOW + 'oms1.CalcEquilibrium("PH", None)', {"h": FEED.h}),
        ('oms1.Assign(ims1); put("enthalpy", [0], "mole")', {"h": 0, "P": 1e5}),
        ('oms1.Assign(ims1); put("temperature", [300]); oms1.Calculate()', {"T": 300, "P": 1e5}),
        (
            'oms1.Assign(ims1); put("temperature", [320]);put("phaseFraction", 1, "mass", "Vapor")',
            {"T": 320, "vapor_fraction": 1},
        ),
        (
            'put("enthalpy", [1], "mole"); oms1.ClearAllProps();'
            + (COPY + LOW + 'put("temperature", [301])'),
            {"T": 301},
        ),
        (
            'trial = ims1.Clone(); trial.SetProp("pressure", "Overall", None, "", "", [5e4]);'
            'trial.CalcEquilibrium("PS", None); oms1.Assign(trial)',
            {"s": FEED.s},
        ),
    ],
)
def test_an_outlet_is_flashed_from_what_was_set(code, state, caplog):
    expected = FEED.flash(**state, **({"P": 5e4} if len(state) == 1 else {}))
    product = run(code).oms1
    found = product.T, product.P, product.h, *product.flows
    assert found == pytest.approx((expected.T, expected.P, expected.h, *FLOWS), rel=1e-7, abs=1e-4)
    assert not caplog.records


def test_a_third_value_fixes_a_boiling_pure_compound_or_is_warned_of(caplog):
    code = COPY + "\n".join(
        f'put("{name}", get(ims1, "{name}", "mole"), "mole")'
        for name in ("temperature", "pressure", "enthalpy")
    )
    boiling = PACKAGE.flash([0, 0, 1, 0], P=1e5, vapor_fraction=0.4)
    assert run(code, {"ims1": boiling}).oms1.vapor_fraction == pytest.approx(0.4)
    assert not caplog.records
    assert run(code + '\nput("temperature", [300])').oms1.T == 300
    assert "its enthalpy contradicts" in caplog.text


def test_an_assigned_stream_keeps_its_phases_when_only_its_flow_changes():
    boiling = PACKAGE.flash([0, 0, 1, 0], P=1e5, vapor_fraction=0.4)
    for flow in (0.0, 0.5):
        code = f'oms1.Assign(ims1); put("totalFlow", [{flow}], "mole")'
        product = run(code, {"ims1": boiling}).oms1
        assert (product.flow, product.vapor_fraction) == pytest.approx((flow, 0.4))


def test_variables_energy_messages_and_functions(caplog):
    code = """
        from math import *
        factor = 2
        gain = gain * factor
        def duty():
            return ies1.EnergyFlow * gain * cos(0) + sum(extra) + min
        oms1.Assign(ims1)
        oes1.EnergyFlow = kilowatts = duty()
        Flowsheet.WriteMessage(f"{label} 100% {ims2} {flag}")
    """
    with caplog.at_level(logging.INFO):
        variables = {"gain": 1.5, "extra": [1, 2], "label": "E-1", "flag": True, "min": 0.25}
        unit = run(code, {"ies1": 4000.0, "oes1": True}, **variables)
    assert unit.oes1.work == 15250
    assert caplog.messages == ["E-1 100% None True"]
    assert unit.results == "factor = 2\nkilowatts = 15.25\n"
    assert list(layout_of(unit).parameters) == [
        "file",
        "code",
        "gain",
        "label",
        "flag",
        "extra",
        "min",
    ]


def test_names_that_a_unit_or_a_simulator_would_confuse():
    unit = run("oms1.Assign(ims1); total = T + 10 * t + 100 * results", T=1, t_=2, results_=3)
    assert unit.results == "total = 321\n"


@pytest.mark.parametrize(
    ("code", "words"),
    [
        ("pass", ["oms1 cannot be flashed", "Set its flow"]),
        (COPY + LOW, ["oms1", "Set two of"]),
        (COPY + LOW + 'oms1.CalcEquilibrium("PH", None)', ["Set its enthalpy first", "line 5"]),
        ('oms1.Assign(ims1); put("fraction", [1, 1, 1, 1], "mass")', ["add up to 4"]),
        ('oms1.Assign(ims1); put("flow", [1, 1, -1, 1], "mole")', ["oms1", "HEXANE"]),
        ('put("flow", [1, 2], "mole")', ["takes 4 numbers"]),
        ('put("totalFlow", [1])', ['"mole" or "mass"']),
        ('put("density", [1], "mass")', ["follows from the flash"]),
        ('get(ims1, "temprature")', ["Did you mean 'temperature'"]),
        ('get(ims1, "flow", "mole", "Vapour")', ["Did you mean 'Vapor'"]),
        ("ims1.Clear()", ["ims1 is a feed", "line 5"]),
        ("ims2.GetNumCompounds()", ["nothing is connected to ims2"]),
        ("\nx = drop", ["NameError", "the parameter drop", "line 6"]),
        ("x = (", ["SyntaxError", "line 5"]),
        ("ims1.GetSinglePhaseProp", ["ims1.GetSinglePhaseProp", "GetProp and SetProp", "line 5"]),
        ("oms1.SetMassFlow(2)", ["oms1", "no composition"]),
        ("Flowsheet.SimulationObjects", ["a port or an input variable"]),
        ("Me.GraphicObject", ["InputVariables"]),
    ],
)
def test_mistakes(code, words):
    description = failure(code)
    assert [word for word in words if word not in description] == [], description


def test_a_connected_energy_outlet_must_be_set():
    assert "set its EnergyFlow" in failure("oms1.Assign(ims1)", ports={"oes1": True})


@pytest.mark.parametrize("setting", ["file", "code"])
def test_a_unit_class(setting):
    cooler = ROOT / "examples/cooler.py"
    given = str(cooler) if setting == "file" else cooler.read_text()
    unit = Script(**{setting: given}, temperature=310).solve(feed=FEED)
    assert list(layout_of(unit).ports) == ["feed", "product"]
    assert unit.duty == pytest.approx(6 * (FEED.flash(T=310, P=1e5).h - FEED.h))
    setattr(unit, setting, given + " ")
    with pytest.raises(InputError, match="Make a new Script"):
        unit.solve(feed=FEED)


def test_settings_that_give_no_one_model():
    with pytest.raises(InputError, match="no code yet"):
        Script().solve(ims1=FEED)
    with pytest.raises(InputError, match="both a file and code"):
        Script(file="a.py", code="pass")
    with pytest.raises(InputError, match=r"absent\.py cannot be read"):
        Script(file="absent.py")
    with pytest.raises(InputError, match="the name code belongs"):
        Script(file=f"{ROOT / 'tests/units.py'}:RigProbe")
    with pytest.raises(ModelError, match="no attribute 'dropp'"):
        Script(code="print(drop)").dropp = 1


def test_each_script_keeps_the_modules_beside_it(tmp_path):
    units = []
    for number in (1, 2):
        folder = tmp_path / str(number)
        folder.mkdir()
        (folder / "script_helper.py").write_text(f"NUMBER = {number}")
        (folder / "script.py").write_text("from script_helper import NUMBER\noms1.Assign(ims1)")
        units.append(Script(file=str(folder / "script.py")))
    assert [unit.solve(ims1=FEED).results for unit in units] == [
        "NUMBER = 1\n",
        "NUMBER = 2\n",
    ]


def test_dotnet_arrays():
    script = "from System import Array, Double, String\n" + HELPERS
    script += 'oms1.Assign(ims1); oms1.SetProp("flow", "Overall", Array[String](["HEXANE"]), "",'
    script += '"mole", Array[Double]([7.0])); put("pressure", Array[float]([3e5]));'
    script += "import clr, System; clr.ImportExtensions(System.Linq);"
    script += "oms1.Phases[0].Properties.pressure = System.Nullable[Double](2e5)"
    program = (
        "from tests.script.test_unit import *\n"
        f"product = Script(code={script!r}).solve(ims1=FEED).oms1\n"
        "print(product.flows.round(9).tolist(), product.P)"
    )
    assert python("-c", program) == "[1.0, 0.0, 7.0, 3.0] 200000.0\n"


def test_the_example_is_a_valve():
    solution = solve(read_flowsheet(ROOT / "examples/letdown.toml"))
    expected = models.Valve(outlet_pressure=20e5).solve(feed=solution.streams["feed"]).product
    assert (solution.streams["gas"].T, solution.streams["gas"].P) == pytest.approx(
        (expected.T, 20e5)
    )


def test_a_flowsheet_names_a_variable_that_the_script_lacks(tmp_path):
    text = (ROOT / "examples/letdown.toml").read_text()
    text = text.replace("letdown.py", (ROOT / "examples/letdown.py").as_posix())
    (tmp_path / "plant.toml").write_text(text.replace("drop =", "dorp ="))
    with pytest.raises(InputError, match=r"parameters\.dorp: .* Did you mean 'drop'"):
        read_flowsheet(tmp_path / "plant.toml")
