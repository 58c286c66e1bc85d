import json

import pytest

from tools.build import ROOT

NOISY = """\
import os
from capebridge import *

print("loading")

class Noisy(Unit):
    feed = Inlet()
    product = Outlet()
    heat = EnergyInlet()
    loss = EnergyOutlet()
    gain = InformationInlet()
    temperature = Real(300.0, unit="K")
    unset = Real(output=True)
    summary = Report()

    def calculate(self):
        print("printing")
        os.write(1, b"writing")
        self.log.warning("hot")
        self.product.set(self.feed.flows, T=self.temperature, P=self.feed.P)
        self.loss.work = self.heat.work * self.gain.value
        self.summary = "All well"
"""


def test_json_has_the_flash_of_colans_course(capebridge, edited):
    status, out, err = capebridge("run", edited(), "--json")
    result = json.loads(out)
    assert (status, err, result["converged"], result["iterations"]) == (0, "", True, 1)
    feed, cold, gas, condensate = result["streams"].values()
    assert list(cold) == ["T", "P", "flow", "flows", "h", "vapor_fraction"]
    assert (feed["T"], feed["P"], feed["flows"]["ethane"]) == pytest.approx((298.15, 101325, 0.5))
    found = cold["vapor_fraction"], *(s["flows"]["methane"] / s["flow"] for s in (gas, condensate))
    assert found == pytest.approx((0.507203, 0.905823, 0.082313), abs=5e-4)
    duty = pytest.approx(cold["h"] - feed["h"])
    assert result["units"]["chiller"] == {"temperature": 150, "pressure_drop": 0, "duty": duty}


def test_the_table_wraps_to_the_terminal(capebridge, edited, monkeypatch):
    monkeypatch.setenv("COLUMNS", "50")
    lines = capebridge("run", edited()).out.splitlines()
    assert [line.split()[1:] for line in lines if line.startswith("Stream")] == [
        ["feed", "cold"],
        ["gas", "condensate"],
    ]
    assert max(map(len, lines)) <= 50


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_other_encodings_give_the_same_result(capebridge, edited, encoding):
    clean = capebridge("run", edited(), "--json")
    other = edited("25 degC", "25 °C", encoding=encoding, newline="\r\n")
    assert capebridge("run", other, "--json") == clean


def test_mass_flows(capebridge, edited):
    out = capebridge("run", edited('ethane = "1.8 kmol/h"', 'Ethane = "108 kg/h"'), "--json").out
    assert json.loads(out)["streams"]["feed"]["flows"]["ethane"] == pytest.approx(30 / 30.06904)


def test_signals_and_a_models_own_output(capebridge, edited, tmp_path):
    (tmp_path / "noisy.py").write_text(NOISY)
    file = edited(
        *("cooler.py:Cooler", "noisy.py"),
        *('product = "cold"', 'product = "cold", heat = "q", loss = "lost", gain = "k"'),
        *(
            "[units.chiller]",
            '[streams.q]\nwork = "2 kW"\n[streams.k]\nvalue = 0.25\n[units.chiller]',
        ),
    )
    _, out, err = capebridge("run", file, "--json")
    assert json.loads(out)["streams"]["lost"] == {"work": 500}
    assert json.loads(out)["units"]["chiller"]["unset"] is None
    assert all(
        words in err for words in ("loading", "printing", "writing", "chiller: Warning: hot")
    )
    out = capebridge("run", file).out
    assert all(words in " ".join(out.split()) for words in ("lost kW 0.5", "unset -", "All well"))


def test_a_failed_unit_exits_1_with_what_was_solved(capebridge, edited):
    status, out, err = capebridge(
        "run", edited('temperature = "150 K"', 'pressure_drop = "2 bar"'), "--json"
    )
    assert (status, json.loads(out)["converged"], list(json.loads(out)["streams"])) == (
        1,
        False,
        ["feed"],
    )
    assert "The unit chiller failed. Outlet product: P must be above 0 Pa" in err
    assert 'cooler.py", line 14' in err


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("[thermo]", "[thermos]", "thermos: There is no such key. Did you mean 'thermo'?"),
        ("peng-robinson", "peng robinson", "thermo.package: There is no package"),
        ('["methane", "ethane"]\n', '"methane"\n', "thermo.compounds: Expected a list"),
        ("-0.0033]", "]", "thermo.kij: Give each pair once"),
        ('"25 degC"', "25 degC", "needs quotes"),
        ('"1 atm"', '"1,500 atm"', "streams.feed.P: '1,500 atm' is ambiguous"),
        ('P = "1 atm"', "", "streams.feed: A flash needs exactly two"),
        ("methane = 0.5", "metane = 0.5", "flows.metane: There is no compound 'metane'. Did you"),
        ("methane = 0.5", "methane = -1", "methane is -1"),
        ("cooler.py:", "kooler.py:", "units.chiller.model: The model file"),
        ('"Flash"', '"Flsh"', "Did you mean 'Flash'?"),
        ('product = "cold"', 'prodct = "cold"', "ports.prodct: There is no such port. Did you"),
        (', product = "cold"', "", "ports.product: The port product is not connected"),
        ('feed = "cold"', 'feed = "colt"', "'colt' is neither a feed"),
        ('feed = "cold"', 'feed = "feed"', "'feed' already enters chiller"),
        ('feed = "cold"', 'feed = ["cold", "feed"]', "at most 1"),
        ('vapor = "gas"', 'vapor = "cold"', "'cold' already leaves chiller"),
        ("[streams.feed]", "[streams.gas]", "not in a recycle"),
        ("150 K", "150 bar", "parameters.temperature: '150 bar' has the wrong dimension"),
        ("150 K", "-300 degC", "at least 0 K"),
        ("temperature =", "duty =", "no such input parameter"),
        pytest.param("[thermo]", "#" * 2**22 + "\n[thermo]", "at most 4 MiB", id="huge"),
        pytest.param("kij = [", "kij = " + "[" * 5000, "nested too deeply", id="deep"),
    ],
)
def test_bad_input_exits_2_and_names_the_file_and_key(capebridge, edited, old, new, words):
    file = edited(old, new)
    status, out, err = capebridge("run", file, "--json")
    assert (status, out) == (2, "")
    assert err.startswith(f"capebridge: {file}: ")
    assert words in err


def test_a_missing_file(capebridge, tmp_path):
    status, _, err = capebridge("run", tmp_path / "none.toml")
    assert (status, "cannot be read" in err) == (2, True)


@pytest.mark.parametrize(
    "words", ["run --csv", "run --report", "sweep --vary streams.feed.T=300 --overwrite --out"]
)
def test_no_output_replaces_the_flowsheet(capebridge, edited, words):
    before = (file := edited()).read_bytes()
    status, _, err = capebridge(*words.split(), file, file)
    assert (status, "different files" in err, file.read_bytes()) == (2, True, before)


@pytest.mark.parametrize(("state", "expected"), [("T = 300", 1), ("h = 0", 2)])
def test_a_mistake_in_a_package_is_shown_with_its_line(capebridge, tmp_path, state, expected):
    source = (ROOT / "examples/raoult.py").read_text("utf-8")
    (tmp_path / "typo.py").write_text(source.replace("condensing = self", "condensing = slef"))
    (file := tmp_path / "plant.toml").write_text(
        f'[thermo]\npackage = "typo.py"\n[streams.a]\n{state}\nP = 1e5\nflows = {{ benzene = 1 }}'
    )
    status, _, err = capebridge("run", file)
    assert (status, "NameError" in err, 'typo.py", line 15' in err) == (expected, True, True)
