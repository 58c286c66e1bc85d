import pytest

from capebridge.flowsheet import read_flowsheet, solve
from tools.build import ROOT

HEAD = f"""
[thermo]
package = "{(ROOT / "tests/packages.py").as_posix()}:RigAlkanes"
compounds = ["pentane", "octane"]
[streams.feed]
T = 300
P = "3 bar"
flows = {{ pentane = 2.0, octane = 1.0 }}
"""


def unit(name, model, parameters="", **ports):
    ports = ", ".join(f"{key} = {value!r}" for key, value in ports.items())
    return (
        f'[units.{name}]\nmodel = "{model}"\nports = {{ {ports} }}\nparameters = '
        f"{{ {parameters} }}\n"
    )


@pytest.fixture
def plant(tmp_path):
    """Writes a flowsheet with one feed on Raoult's law, and returns its path."""

    def write(*parts, name="plant.toml"):
        (tmp_path / name).write_text(HEAD + "\n".join(parts), "utf-8")
        return tmp_path / name

    return write


@pytest.fixture
def solved(plant):
    def run(*parts, solver=None):
        return solve(
            read_flowsheet(plant(*parts, f'[solver]\nname = "{solver}"\n' if solver else ""))
        )

    return run
