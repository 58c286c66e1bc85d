import json
from importlib.machinery import ModuleSpec
from pathlib import Path

import pytest

from capebridge import cache
from tests.programs import python

PROGRAM = """
import json, sys, warnings
opened = []
sys.addaudithook(lambda event, given: event == "open" and opened.append(str(given[0])))
warnings.simplefilter("ignore")
from capebridge import Compound
from capebridge.members.quantities import to_si
from capebridge.properties import NRTL, PengRobinson
from capebridge.standard.compounds import CONSTANTS, OF_TEMPERATURE

own = Compound("toluene", cas="toluene", critical_temperature=592.0)
values = [to_si("77 F", "K"), to_si("4 kmol/h", "mol/s")]
for package in (NRTL(["H2O", "EtOH", "N2", "silica"]), PengRobinson(["C1", own, "TEG"])):
    stream = package.flash([1] * len(package.compounds), T=340, P=2e5)
    values += [stream.h, stream.s, stream.liquid.prop("viscosity"), stream.prop("enthalpyF")]
for each in map(Compound.find, ("acetic acid", "CO2", "iron", "air")):
    values += map(each.constant, CONSTANTS)
    fits = map(each.fit, OF_TEMPERATURE)
    values += [fit and [*fit[1:], *map(fit, (90.0, 290.0, 900.0))] for fit in fits]
tables = [n for n in opened if n.endswith((".tsv", ".csv", ".txt", ".json", ".db", ".sqlite"))]
print(json.dumps([repr(values), tables, sorted({"pandas", "pint"} & set(sys.modules))]))
"""


def start(home):
    return json.loads(python("-c", PROGRAM, **{cache.VARIABLE: str(home)}))


def test_a_second_start_reads_no_large_table_and_gives_the_same_digits(tmp_path):
    (first, tables, modules), (second, again, none) = start(tmp_path), start(tmp_path)
    assert first == second
    assert (len(tables) > 20, modules) == (True, ["pandas", "pint"])
    sizes = {each: each.stat().st_size for each in map(Path, again) if each.exists()}
    assert [each for each, size in sizes.items() if size > 200_000] == []
    assert none == []


@pytest.fixture
def restart(tmp_path, monkeypatch):
    """Forgets what this process has read, as a new one would."""

    def forget():
        cache._records.cache_clear()
        cache._folder.cache_clear()

    monkeypatch.setenv(cache.VARIABLE, str(tmp_path / "home"))
    forget()
    yield forget
    forget()


def asked(calls, key="a"):
    return cache.remembered("subject", key, lambda: calls.append(key) or [key, 1.5])


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: data[:-3],
        lambda data: data[:5],
        lambda data: data.replace(b"?\xf8", b"?\xf9"),
        lambda data: bytes(len(data)),
        lambda data: b"\xff" * 40,
        lambda data: data * 100_000,
    ],
)
def test_a_damaged_file_changes_nothing_and_heals(restart, tmp_path, damage):
    calls = []
    asked(calls)
    (file,) = tmp_path.glob("home/*/*")
    file.write_bytes(damage(file.read_bytes()))
    for _ in range(2):
        restart()
        assert asked(calls) == ["a", 1.5]
    assert calls == ["a", "a"]


def test_a_value_that_cannot_be_loaded_is_worked_out_again(restart):
    cache.remember("subject", "a", b"no pickle")
    assert asked([]) == ["a", 1.5]


@pytest.mark.parametrize("is_off", [False, True])
def test_where_nothing_can_be_written(restart, tmp_path, monkeypatch, is_off):
    """A file in the folder's place stops even an administrator."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv(cache.VARIABLE, "0") if is_off else (tmp_path / "home").touch()
    calls = []
    for _ in range(2):
        restart()
        assert asked(calls) == ["a", 1.5]
    assert calls == ["a", "a"]
    assert [each.name for each in tmp_path.rglob("*")] == ["home"] * (not is_off)


def test_another_version_of_a_library_begins_again_and_old_versions_go(
    restart, tmp_path, monkeypatch
):
    site, calls = tmp_path / "site", []
    (site / "table-0.dist-info").mkdir(parents=True)
    spec = ModuleSpec("table", None, origin=str(site / "table/__init__.py"))
    monkeypatch.setattr(cache, "_LIBRARIES", ("table",))
    monkeypatch.setattr(cache.importlib.util, "find_spec", lambda _: spec)
    for version in range(6):
        next(site.iterdir()).rename(site / f"table-{version}.dist-info")
        for _ in range(2):
            restart()
            asked(calls)
    assert len(calls) == 6
    assert len(list((tmp_path / "home").iterdir())) == 4


def test_it_stays_small(restart, tmp_path, monkeypatch):
    monkeypatch.setattr(cache, "_MOST_FILES", 3)
    for subject in "abcde":
        cache.remember(subject, "key", b"value")
    assert len(list(tmp_path.glob("home/*/*"))) == 3
