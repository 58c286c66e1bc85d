"""A reaction package in a flowsheet file, directly and through the shim."""

import json
import os
import shutil
import subprocess
import sys

import pytest

from capebridge import InputError, flowsheet
from tests.chemistry.test_package import DAMKOEHLER
from tests.serving import KEY, Served
from tools.build import ROOT

FILE = """
[thermo]
package = "ideal"
compounds = ["carbon monoxide", "water", "carbon dioxide", "hydrogen"]
[streams.feed]
T = 600
P = 1e5
flows = { CO = 1, H2O = 2 }
[units.tank]
model = "Cstr"
ports = { feed = "feed", product = "product" }
parameters = { volume = 40, temperature = 600 }
"""
DOUBLED = 'reaction_package = { model = "kinds.py:Shift", parameters = { k = "0.24 1/min" } }\n'
WITH_ITS_OWN_PACKAGE = """
import kinds

class OwnTank(kinds.RigTank):
    def __init__(self):
        self.reaction_package = kinds.Shift(k=6e-3)
"""


@pytest.fixture
def written(tmp_path):
    shutil.copy(ROOT / "tests/kinds.py", tmp_path)

    def write(text):
        (tmp_path / "plant.toml").write_text(text)
        return tmp_path / "plant.toml"

    return write


@pytest.mark.parametrize(
    ("text", "speed"),
    [
        (FILE + 'reaction_package = "kinds.py:Shift"', 1),
        (FILE.replace("volume", 'reaction_package = "kinds.py:shift", volume'), 1),
        (FILE + DOUBLED, 2),
    ],
    ids=["key", "parameter", "table"],
)
def test_a_package_beside_the_file(written, text, speed):
    product = flowsheet.run(written(text)).streams["product"]
    assert product.flows[0] == pytest.approx(1 / (1 + speed * DAMKOEHLER))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (FILE + 'reaction_package = "kinds.py:Shiff"', "Did you mean 'Shift'"),
        (FILE + "reaction_package = 3", 'Write "shift.py:Shift"'),
        (FILE + DOUBLED.replace("k =", "kk ="), "no parameter 'kk'"),
        (FILE + DOUBLED.replace("0.24", "-1"), "at least 0"),
        (FILE.replace("volume", 'reactions = "CO = CO", volume') + DOUBLED, "Give only one"),
        (FILE.replace("Cstr", "Heater") + DOUBLED, "Heater takes no reaction package"),
        (FILE + DOUBLED + 'solve = "equations"', "for an installed or remote unit"),
    ],
    ids=range(7),
)
def test_a_fault_names_its_key(written, text, words):
    with pytest.raises(InputError, match=f"units.tank.(reaction_package|solve).*{words}"):
        flowsheet.run(written(text))


def test_a_flowsheet_as_a_unit_passes_its_reactions_on(written, tmp_path):
    (tmp_path / "inner.toml").write_text(FILE)
    outer = FILE.replace("Cstr", "inner.toml").replace("volume = 40, temperature = 600", "")
    product = flowsheet.run(written(outer + DOUBLED)).streams["product"]
    assert product.flows[0] == pytest.approx(1 / (1 + 2 * DAMKOEHLER))


def test_through_the_shim_and_in_a_separate_process(written):
    file = written(FILE + DOUBLED + '[monitors.census]\nmodel = "kinds.py:RigCensus"')
    script = """
import json, sys
from capebridge import flowsheet
results = [flowsheet.run(sys.argv[1], via=via) for via in (None, "shim", "separate")]
print(json.dumps([[r.streams["product"].flows[0], r.monitors["census"].seen] for r in results]))
"""
    command = [sys.executable, "-c", script, file]
    results = json.loads(subprocess.check_output(command, timeout=300))
    assert [flow for flow, _ in results] == pytest.approx([1 / (1 + 2 * DAMKOEHLER)] * 3)
    direct, *others = (json.loads(seen) for _, seen in results)
    for seen in others:
        assert seen["energy_added"] == pytest.approx(direct["energy_added"])
        assert (seen["feeds"], seen["outlets"]) == (["feed"], {"tank": {"product": "product"}})
        assert seen["units"]["tank"]["volume"] == 40


def test_on_a_server(written, tmp_path):
    script = """
import sys
from capebridge import CapeBridgeError, flowsheet
for file in sys.argv[1:]:
    try:
        print(flowsheet.run(file).streams["product"].flows[0])
    except CapeBridgeError as error:
        print(repr(error))
"""
    (tmp_path / "own.py").write_text(WITH_ITS_OWN_PACKAGE)
    with Served(tmp_path / "log", models=["tests/kinds.py", tmp_path / "own.py"]) as served:
        tank = FILE.replace("Cstr", served.address("RigTank"))
        texts = (
            FILE.replace("Cstr", "kinds.py:RigTank")
            + f'reaction_package = "{served.address("Shift")}"',
            tank + DOUBLED + 'solve = "equations"',
            FILE.replace("Cstr", served.address("OwnTank")),
            tank.replace("volume", 'reaction_package = "tests/kinds.py:Shift", volume'),
        )
        files = [written(text).rename(tmp_path / f"{i}.toml") for i, text in enumerate(texts)]
        command, variables = [sys.executable, "-c", script, *files], {"CAPEBRIDGE_KEY": KEY}
        lines = subprocess.check_output(command, env=os.environ | variables, text=True, timeout=300)
    *flows, refusal = lines.splitlines()
    assert list(map(float, flows)) == pytest.approx([1 / (1 + n * DAMKOEHLER) for n in (1, 2, 3)])
    assert "loads no file that a client names" in refusal
