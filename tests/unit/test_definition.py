"""Mistakes in a class are reported when it is defined, with what to write."""

import subprocess
import sys

import pytest

import capebridge
from capebridge import DefinitionError, Inlet, Real, Unit

CALCULATE = "def calculate(self): pass"


def define(*lines, base=Unit):
    names = {**vars(capebridge), "Base": base}
    exec("class Model(Base):\n" + "".join(f"    {line}\n" for line in lines), names)
    return names["Model"]


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("feed = Inlet", "Write feed = Inlet(...)"),
        ("feed: Inlet()", "Write feed = Inlet(...)"),
        ("feed: Inlet", "Write feed = Inlet(...)"),
        ("feed = Inlet(),", "stray comma"),
        ("feeds = [Inlet(), Inlet()]", "Inlets(n)"),
        ("a = b = Inlet()", "share one declaration"),
        ("T = Real(1); t = Real(2)", "T and t are one name"),
        ("feeds = Inlets(2); feeds_1 = Inlet()", "one name"),
        ("log = Boolean()", "belongs to the base class"),
        ("_guess = Real(1)", "Saved(...)"),
        ("feeds = Inlets(0)", "Inlets(4)"),
        ("p = Real(1, unit='bar')", "Write 'K', 'Pa'"),
        ("p = Real(-1, unit='Pa', lower=0)", "at least 0 Pa"),
        ("p = Real('1 bar')", "must be a number"),
        ("p = Real(1, lower=2, upper=0)", "Swap them"),
        ("p = Real(1, lower='0')", "must be a number or None"),
        ("n = Integer(2.5)", "whole number"),
        ("n = Integer(2, upper=2**40)", "32 bits"),
        ("b = Boolean('yes')", "True or False"),
        ("o = Option(['a', 'b'])", 'Option("a", options=["a", "b"])'),
        ("o = Option('c', ['a', 'b'])", "Choose from: a, b"),
        ("o = Option('a', ['a', 'A'])", "twice"),
        ("a = Array([[1, 2]])", "flat list"),
        ("a = Array([1], size=2)", "2 numbers"),
        ("s = Saved({1, 2})", "type set cannot be saved"),
        ("def Validate(self): pass", "Rename it to validate"),
        ("def validate(self, message): pass", "def validate(self)"),
        ("def __init__(self, area): pass", "def __init__(self, **parameters)"),
        ("def solve(self): pass", "Put the model in calculate"),
    ],
)
def test_a_mistake_in_a_declaration(line, words):
    with pytest.raises(DefinitionError) as caught:
        define(line, CALCULATE)
    assert words in str(caught.value)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("pass", "abstract=True"),
        ("def calcualte(self): pass", "Rename calcualte to calculate"),
        ("def calculate(self, feed): pass", r"def calculate\(self\)"),
        ("async def calculate(self): pass", "plain method"),
        ("def calculate(self): yield", "plain method"),
    ],
)
def test_a_mistake_in_calculate(line, words):
    with pytest.raises(DefinitionError, match=words):
        define(line)


def test_inheritance():
    class Base(Unit, abstract=True):
        feed = Inlet()
        first = Real(1.0)
        second = Real(2.0)

    model = define("third = Real(3.0)", "first = Real(5.0)", CALCULATE, base=Base)
    assert repr(model()) == "Model(first=5.0, second=2.0, third=3.0)"
    with pytest.raises(DefinitionError, match=r"Write first = Real\(\.\.\.\) in full"):
        define("first = 5.0", CALCULATE, base=Base)
    with pytest.raises(DefinitionError, match="abstract"):
        Base()


def test_type_checkers_see_the_values(tmp_path):
    (tmp_path / "model.py").write_text("""
from typing import assert_type
from capebridge import *

class Model(Unit):
    feed = Inlet()
    side = Inlet(optional=True)
    feeds = Inlets(2)
    heat = EnergyInlet()
    temperature = Real(300.0)
    stages = Integer(3)
    profile = Array(output=True)

    def calculate(self) -> None:
        assert_type(self.feed, Stream)
        assert_type(self.side, Stream | None)
        assert_type(self.feeds, list[Stream])
        assert_type((self.heat.work, self.temperature, self.stages), tuple[float, float, int])
        assert_type(self.profile, Vector)
        self.profile = [1.0, 2.0]
        self.temperature = "hot"  # type: ignore[assignment]
""")
    command = [sys.executable, "-m", "mypy", tmp_path / "model.py"]
    done = subprocess.run(command, capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, done.stdout
