import math

import pytest

from capebridge import InputError, Script
from capebridge.flowsheet import read_flowsheet, solve
from capebridge.unit.layout import layout_of
from tests.script.running import run, warnings_in

BRANCH = "if given == 0:\n    area = 110.0\nx = 2 * area"


def inputs(unit):
    return list(layout_of(unit).inputs)[2:]


@pytest.mark.parametrize(
    ("code", "variables", "x"),
    [
        (BRANCH, {"given": 1, "area": 50}, 100),
        (BRANCH, {"given": 0, "area": 50}, 220),
        (BRANCH, {"given": 0}, 220),
        ("x = 2 * a", {"a": 1, "spare": 3, "label": "E-1"}, 2),
        ("for i in []:\n    a = 1\nx = a", {"a": 4}, 4),
        ("def f():\n    global a\n    a += 1\nf()\nx = a", {"a": 4}, 5),
        ("x = eval('a')", {"a": 4}, 4),
        ("from math import *\nx = e", {"e": 4}, math.e),
        (
            "x = Me.InputVariables['a b'] + len(Me.InputStringVariables['s'])",
            {"a b": 1, "s": "ab"},
            3,
        ),
    ],
)
def test_a_given_variable_is_an_input(code, variables, x, feed):
    found = run(code, {"ims1": feed}, **variables)
    assert found.x == x
    assert set(variables) <= set(inputs(found.unit))


def test_inputs_that_a_simulator_shows_before_any_is_given():
    code = f"{BRANCH}\ny = Me.InputVariables['k']\n# capebridge: inputs spare, other"
    assert inputs(Script(code=code)) == ["given", "area", "spare", "other", "k"]


@pytest.mark.parametrize("nothing", ["None", "float('nan')"])
def test_outputs(nothing, feed, caplog):
    code = f"""
        # Capebridge: Outputs: duty [W], T, unset
        if True:
            duty = 5
        T = ims1.GetProp("temperature", "Overall", None, "", "")
        unset = {nothing}
        Me.OutputVariables["twice it"] = 2 * duty
        Me.OutputVariables.Add("other", 1)
    """
    unit = run(code, {"ims1": feed}).unit
    assert (unit.duty, unit.T, getattr(unit, "twice it"), unit.other) == (5, 300, 10, 1)
    duty = layout_of(unit).parameters["duty"]
    assert (duty.output, duty.unit, inputs(unit)) == (True, "W", [])
    assert math.isnan(unit.unset)
    assert warnings_in(caplog) == ["The output unset has no value: the script gave it no number."]


@pytest.mark.parametrize(
    ("comment", "words"),
    [
        ("outputs dutty", "Did you mean 'duty'"),
        ("ouputs duty", "Did you mean 'outputs'"),
        ("outputs duty [furlong]", "furlong"),
        ("inputs drop [bar]", "bar"),
        ("outputs duty + 1", "list names as in"),
    ],
)
def test_a_wrong_comment(comment, words):
    with pytest.raises(InputError, match=words):
        Script(code=f"duty = 1\n# capebridge: {comment}")


def test_ordinary_comments_mean_nothing():
    code = "x = 1\n# Outputs: the product\n# capebridge: a valve"
    assert list(layout_of(Script(code=code)).parameters) == ["file", "code"]


def test_a_design_specification_uses_an_output(tmp_path):
    (tmp_path / "plant.toml").write_text("""
        thermo = { package = "steam" }
        streams.in = { T = 300, P = 1e5, flows = { water = 2 } }
        [units.u]
        model = "Script"
        ports = { ims1 = "in" }
        [units.u.parameters]
        code = "area = side**2 * len(tag)  \\n# capebridge: outputs area [m2]"
        side = 1.0
        tag = { text = "2 m" }
        [specs.size]
        vary = "units.u.side"
        lower = 0.5
        upper = 9.0
        result = "units.u.area"
        target = "27 m2"
    """)
    assert solve(read_flowsheet(tmp_path / "plant.toml")).units["u"].side == pytest.approx(3)


def test_a_variable_may_be_given_under_the_scripts_name_for_it(feed):
    found = run("x = [D, d, d_, log]", {"ims1": feed}, d_=3, d=2, D=1, log=4)
    assert found.x == [1, 2, 3, 4]
    with pytest.raises(InputError, match="d and d_ are one variable"):
        Script(code="x = D + d", D=1, d=2, d_=3)
