import math
import subprocess
import sys

import numpy as np
import pytest

from capebridge import ConvergenceError, InputError
from capebridge.flowsheet import run, sweep
from tests.flowsheet.conftest import unit
from tests.flowsheet.test_recycle_solvers import HEAT_CAPACITY, HEATED, MODELS, WARM, spec
from tests.flowsheet.test_results import HOSTILE, Page


def test_inputs_are_written_as_in_a_file(plant):
    file = plant(*HEATED)
    inputs = {"units.heat.heat_input": None, "units.heat.temperature": "40 degC"}
    inputs |= {"units.split.fractions": np.array([0.5]), "streams.feed.T": "20 degC"}
    result = run(file, inputs | {"streams.feed.flows.octane": "0.22846 kg/s"})
    assert result.streams["back"].flows == pytest.approx([2, 2])
    assert result.units["heat"].duty == result["units.heat.duty"]
    assert result.units["heat"].duty == pytest.approx(20 * (2 * 140 + 2 * 215))
    assert run(str(file)).units["heat"].duty == pytest.approx(5000)


@pytest.mark.parametrize(
    ("inputs", "words"),
    [
        ({"units.heat.temperatur": 300}, "Did you mean 'temperature'"),
        (["units.heat.temperature", 300], "as a dict"),
        ({"units.heat.duty": 1}, "is a result"),
        ({"units.heat.pressure_drop": "3 K"}, "units.heat.pressure_drop: .*wrong dimension"),
        ({"units.heat.pressure_drop": -1}, "at least 0"),
        ({"units.heat.temperature": 300}, "exactly one of"),
        ({"units.heat.heat_input": 1}, "already varies"),
        ({"streams.feed.flow": 1, "streams.feed.mass_flow": 1}, "set the same input"),
        ({"streams.feed.flows.octane": 1, "streams.feed.flows.Octane": 2}, "set the same input"),
        ({"streams.feed.flows.octane": 1, "streams.feed.flow": 2}, "would scale"),
        ({"streams.knob.valu": 2}, "Did you mean 'value'"),
        ({"streams.feed.flow": "-1 kg/s"}, "cannot be negative"),
        ({"streams.feed.T": -4}, "streams.feed.T: T must be above 0"),
    ],
)
def test_bad_inputs(plant, inputs, words):
    with pytest.raises(InputError, match=words):
        run(plant(*HEATED, WARM, "[streams.knob]\nvalue = 1"), inputs)


def test_a_signal_that_the_file_leaves_out_can_be_set(plant):
    with pytest.warns(UserWarning, match="only if a unit reads it"):
        solution = run(plant(*HEATED, "[streams.knob]\nvalue = 1"), {"streams.knob.bias": 2})
    assert solution.streams["knob"] == {"value": 1, "bias": 2}


def test_a_specification_takes_only_the_input_that_it_varies(plant):
    file = plant(spec("more", "streams.feed.flows.octane", 0, 9, "streams.feed.flow", 8))
    assert run(file, {"streams.feed.flows.pentane": 5}).streams["feed"].flows == pytest.approx(
        [5, 3]
    )
    with pytest.raises(InputError, match="already varies"):
        run(file, {"streams.feed.mass_flows.Octane": 1})


def test_a_specification_on_a_text_fails(plant):
    file = plant(
        '[streams.k]\nvalue = "a"', spec("s", "streams.feed.T", 290, 310, "streams.k.value", 1)
    )
    with pytest.raises(ConvergenceError, match="needs a number"):
        run(file)


def test_importing_the_package_is_enough(plant):
    code = f"import capebridge; print(capebridge.flowsheet.run({str(plant())!r}).streams['feed'].T)"
    assert float(subprocess.check_output([sys.executable, "-c", code], timeout=120)) == 300


def test_a_failure_raises_unless_told_not_to(plant):
    file = plant(*HEATED, "[solver]\nmax_passes = 2")
    with pytest.raises(ConvergenceError, match="did not converge in 2 passes"):
        run(file)
    result = run(file, check=False)
    assert (result.converged, "NOT CONVERGED" in repr(result)) == (False, True)


def test_frames_and_tables(plant):
    odd = unit(f'"{HOSTILE}"', f"{MODELS}:Fragile", feed="out", product=HOSTILE)
    result = run(plant(*HEATED, odd))
    frame = result.to_frame()
    assert frame.loc["out", ["T", "P", "flow", "flows.OCTANE", "z.OCTANE"]].tolist() == (
        pytest.approx([300 + 5000 / HEAT_CAPACITY, 3e5, 3, 1, 1 / 3])
    )
    assert result.units.to_frame().loc["heat", "duty"].tolist() == [pytest.approx(5000), "W"]
    for shown in (result, result.streams, result.units):
        page = Page(shown._repr_html_())
        assert ("table" in page.tags, page.tags & {"script", "img", "body"}) == (True, set())
        assert HOSTILE in map(str.strip, page.texts)
    with pytest.raises(KeyError, match="Did you mean 'out'"):
        result.streams["outt"]


@pytest.mark.parametrize("workers", [1, 2])
def test_a_sweep_gives_a_frame(plant, workers):
    file = plant(unit("u", f"{MODELS}:Fragile", feed="feed", product="out"))
    vary = {"units.u.size": np.array([2, -1]), "streams.feed.flow": ["3.6 kmol/h", 4]}
    frame = sweep(file, vary, "streams.out.flow", workers=workers)
    assert frame["streams.out.flow"].tolist() == pytest.approx(
        [2, 8, math.nan, math.nan], nan_ok=True
    )
    assert ["negative" in each for each in frame["error"]] == [False, False, True, True]
    with pytest.raises(InputError, match="Give a list of values"):
        sweep(file, {"units.u.size": 2})
