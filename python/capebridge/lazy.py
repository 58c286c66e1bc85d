"""Names that a package offers, but imports only when they are first used.

Every import delays the first unit in a simulator, and most models need little.
"""

import importlib
import sys
from collections.abc import Callable


def on_first_use(
    package: str, names_by_module: dict[str, str]
) -> tuple[Callable[[str], object], Callable[[], list[str]]]:
    """The package's __getattr__ and __dir__. Each module's names are separated by spaces."""
    homes = {name: module for module, names in names_by_module.items() for name in names.split()}
    known = vars(sys.modules[package])

    def find(name: str) -> object:
        if name not in homes:
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        known[name] = getattr(importlib.import_module(homes[name], package), name)
        return known[name]

    return find, lambda: [*known, *(name for name in homes if name not in known)]
