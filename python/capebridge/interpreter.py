"""Starting another Python, or any other program, from inside a simulator."""

import os
import sys
from pathlib import Path

NO_WINDOW = 0x08000000 if sys.platform == "win32" else 0
"""CREATE_NO_WINDOW. Without it, a program started from a simulator flashes up a console."""


def python_program() -> str:
    """In a Python that the host started, sys.executable may be the simulator itself."""
    if Path(sys.executable).name.lower().startswith("python"):
        return sys.executable
    return str(Path(sys.base_prefix, "python.exe" if os.name == "nt" else "bin/python3"))


def python_environment() -> dict[str, str]:
    """Our own search path, and none of the host's settings for its Python or Tcl."""
    foreign = ("PYTHON", "TCL_LIBRARY", "TK_LIBRARY")
    kept = {name: value for name, value in os.environ.items() if not name.startswith(foreign)}
    # The folders of models come last, where they hide nothing.
    return kept | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))}
