"""Native components that someone else installed, used from Windows Python."""

import json

import pytest

from tests.client.registry import class_keys, classes_root, registry_keys
from tools.rig.programs import managed_host, native_components

COMPONENTS = {
    "Rig.Manager": "PropertyPackageManager11",
    "Rig.System": "ThermoSystem10",
    "Rig.Heater11": "UnitOperation",
    "Rig.Heater10": "UnitOperation",
}
DOUBLER = "{C0FFEE00-0000-4000-8000-0000000000D0}"
FLOWSHEET = """
[thermo]
package = "com:{package}/alkanes"
compounds = ["octane", "hexane", "pentane"]
[streams.feed]
T = 360
P = "1.2 bar"
flows = {{ pentane = 0.6, hexane = 0.6, octane = 0.8 }}
[units.heater]
model = "com:{unit}"
ports = {{ "Inlet stream" = "feed", "Outlet stream" = "hot" }}
parameters = {{ "Heat input" = "{duty} kW" }}
"""
SCRIPT = """
import json
from capebridge import InputError, InstalledPackage

states = []
for progid in ("Rig.Manager", "Rig.System"):
    with InstalledPackage(progid, "Alkanes") as package:
        feed = package.flash([0.6, 0.6, 0.8], T=360, P=1.2e5)
        back = feed.flash(P=feed.P, s=feed.s)
        states.append({name: getattr(back, name) for name in ("T", "h", "s", "vapor_fraction")})
errors = []
for arguments in (["Rig.Manager", "Alkans"], ["Rig.Missing"], ["Rig.Heater11"]):
    try:
        InstalledPackage(*arguments)
    except InputError as error:
        errors.append(str(error))
print(json.dumps([states, errors]))
"""


@pytest.fixture(scope="module", autouse=True)
def installed(rig, tmp_path_factory):
    root, (added, removed) = classes_root(rig), class_keys(rig, native_components(), COMPONENTS)
    key, assembly = rf"{root}\CLSID\{DOUBLER}", managed_host()
    added += [rf"[{root}\Rig.Doubler\CLSID]", f'@="{DOUBLER}"', rf"[{key}\InprocServer32]"]
    added += ['@="mscoree.dll"', '"ThreadingModel"="Both"', '"Class"="Doubler"']
    added += ['"Assembly"="ManagedHost, Version=0.0.0.0, Culture=neutral, PublicKeyToken=null"']
    added += [f'"CodeBase"={json.dumps("file:///" + rig.path(assembly))}']
    added += ['"RuntimeVersion"="v4.0.30319"']
    removed += [rf"[-{root}\Rig.Doubler]", f"[-{key}]"]
    with registry_keys(rig, tmp_path_factory.mktemp("keys"), added, removed):
        yield


def run(rig, folder, package, unit, duty):
    (folder / "plant.toml").write_text(FLOWSHEET.format(package=package, unit=unit, duty=duty))
    return rig.capebridge("run", "plant.toml", "--json", cwd=folder)


def test_an_installed_package_flashes_like_our_own(rig, host):
    done = rig.run(rig.python, "-c", SCRIPT)
    assert done.returncode == 0, done.stderr
    (states, errors), expected = json.loads(done.stdout), host.feed().state
    assert states == [pytest.approx({name: expected[name] for name in states[0]}, rel=1e-9)] * 2
    for error, words in zip(
        errors,
        ("Did you mean 'Alkanes'", "cannot be created", "not a property package"),
        strict=True,
    ):
        assert words in error


@pytest.mark.parametrize(
    ("package", "unit"), [("Rig.Manager", "Rig.Heater10"), ("Rig.System", "Rig.Heater11")]
)
def test_a_unit_of_one_version_on_a_package_of_the_other(rig, host, tmp_path, package, unit):
    done = run(rig, tmp_path, package, unit, 9)
    assert (done.returncode, done.stderr.strip()) == (0, "heater terminated")
    result = json.loads(done.stdout)
    T = result["units"]["heater"]["Outlet T"]
    assert host.send("cooler", host.feed(), host.material(), T, 0.0) == pytest.approx(
        9000, rel=1e-9
    )
    assert result["streams"]["hot"]["flows"] == pytest.approx(
        {"pentane": 0.6, "hexane": 0.6, "octane": 0.8}
    )


def test_a_unit_that_writes_to_its_feed_fails(rig, tmp_path):
    done = run(rig, tmp_path, "Rig.Manager", "Rig.Heater11", -1)
    assert (done.returncode, "This material is a feed" in done.stderr) == (1, True)


def test_a_managed_unit_casts_all_that_it_is_lent(rig):
    """It shares our runtime, and its ports cannot be found by name."""
    script = """
import logging
from capebridge.client import installed_unit
from capebridge import InstalledPackage
logging.basicConfig(level=logging.INFO, format="%(message)s")
feed = InstalledPackage("Rig.Manager", "Alkanes").flash([1, 1, 0], T=300, P=1e5)
product = installed_unit("Rig.Doubler").solve(feed=feed, power=5.0).product
print(product.T, *product.flows)
"""
    done = rig.run(rig.python, "-c", script)
    assert (done.stdout.split(), done.stderr.strip()) == (["305.0", "2.0", "2.0", "0.0"], "doubled")


def test_list_shows_them(rig):
    shown = rig.capebridge("list").stdout
    assert all(f"{prog_id}    ({category})" in shown for prog_id, category in COMPONENTS.items())
