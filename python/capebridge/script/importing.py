"""The entry point of `capebridge import`, and its help on the programs that it reads from."""

from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from capebridge.script.dwsim.files.lifting import Lifted

SUMMARY = "Lift the script units out of a DWSIM flowsheet. Nothing is run or overwritten."
FILE = "a .dwxmz or .dwxml file"


def lift(path: Path) -> "tuple[list[Lifted], list[str]]":
    # `capebridge --help` loads this module, and needs none of that code.
    from capebridge.script.dwsim.files import lifting

    return lifting.lift(path)
