"""Someone else's reaction package and equation sets, used from Windows Python."""

import json
import math

import pytest

from tests.client.registry import class_keys, registry_keys
from tools.rig.programs import solver_components

COMPONENTS = {
    "Rig.Reactions": "ReactionsPackageManager",
    "Rig.Pipe": "UnitOperation",
    "Rig.Crossing": "Component",
}
FLOWSHEET = """
[thermo]
package = "ideal"
compounds = ["nitrogen", "hydrogen", "ammonia"]
[streams.feed]
T = 700
P = "100 bar"
flows = { nitrogen = 1, hydrogen = 2.8, ammonia = 0.2 }
[units.tank]
model = "Cstr"
reaction_package = { model = "com:Rig.Reactions", name = "ammonia" }
ports = { feed = "feed", product = "reacted" }
parameters = { volume = 0.02, temperature = 650 }
[units.pipe]
model = "com:Rig.Pipe"
solve = "equations"
ports = { In = "reacted", Out = "far" }
"""
SCRIPT = """
import json, os
from capebridge import InputError, InstalledReactions, flowsheet, registration
from capebridge.client.equations import solve_installed_equations

streams = flowsheet.run("plant.toml").streams
found = {name: [s.flow, s.T, s.P, *s.z] for name, s in streams.items()}
found["crossing"] = solve_installed_equations("Rig.Crossing").tolist()
found["listed"] = [each.prog_id for each in registration.installed()]
found["rates"], found["errors"] = [], []
for os.environ["CAPEBRIDGE_HOST"] in ("", "kmol/h"):
    package = InstalledReactions("Rig.Reactions", "Ammonia")
    found["rates"] += package.on(streams["feed"].thermo).rates(streams["feed"]).tolist()
for call, name in ((InstalledReactions, "Rig.Reactions"), (solve_installed_equations, "Rig.Pipe")):
    try:
        call(name)
    except InputError as error:
        found["errors"].append(str(error))
print(json.dumps(found))
"""


def test_our_host_uses_them(rig, embedded_host, tmp_path):
    (tmp_path / "plant.toml").write_text(FLOWSHEET)
    # These CLSIDs end in 0x30 and so on, by which the library chooses.
    with registry_keys(rig, tmp_path, *class_keys(rig, solver_components(), COMPONENTS, 3)):
        done = rig.run(rig.python, "-W", "ignore", "-c", SCRIPT, cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    found, host = json.loads(done.stdout), embedded_host
    feed, product = (host.material(compounds=("NITROGEN", "HYDROGEN", "AMMONIA")) for _ in range(2))
    host.send("fill", feed, (0.25, 0.7, 0.05), 4.0, 700.0, 1e7, 0)
    host.send("stirred-tank", feed, product, 650.0, 0.02)
    flow, z, rate = product.state["flow"], product.state["z"], host.send("rate", feed)
    assert found["reacted"] == pytest.approx([flow, 650, 1e7, *z])
    assert found["far"] == pytest.approx([flow, 650, math.sqrt(1e14 - 1e12 * flow**2), *z])
    assert found["crossing"] == pytest.approx([4, 3])
    assert found["rates"] == pytest.approx([rate, rate / 3.6])
    assert "Rig.Reactions" in found["listed"]
    assert found["errors"][0].endswith("Ammonia, Spare.")
    assert "10 free variables but 5 equations" in found["errors"][1]
