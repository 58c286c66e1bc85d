"""Reads all of a file's property packages, and the keys that choose among them."""

import unicodedata

from capebridge.flowsheet.model import Flowsheet
from capebridge.flowsheet.reading.compounds import listed_compounds, read_compounds
from capebridge.flowsheet.reading.tables import Table
from capebridge.flowsheet.reading.thermo import read_thermo
from capebridge.text import suggest

_DEFAULT = ("thermo", "default")
"""Each names the package of [thermo], unless another has that name."""


def read_packages(root: Table, flowsheet: Flowsheet, with_default: bool) -> None:
    tables = root.tables("packages")
    if "" in tables:
        root.fault("packages", "Each package needs a name, as in [packages.utility].")
    if with_default:
        tables = {"": root.table("thermo"), **tables}
    own = read_compounds(root) if tables else {}
    listed = {name: listed_compounds(table) for name, table in tables.items()}
    for name, table in tables.items():
        # One of the file's own compounds that no package lists goes to that of [thermo].
        elsewhere = set[str]().union(*listed.values()) - listed[name]
        chosen = {k: v for k, v in own.items() if k in listed[name] or not (name or k in elsewhere)}
        package = read_thermo(table, flowsheet.path.parent, chosen)
        flowsheet.data_used.add(package)
        if not name:
            flowsheet.thermo = package
        elif package:
            flowsheet.packages[name] = package


def package_named(root: Table, table: Table) -> str | None:
    """The `package` of a stream or a unit: None if it has none, and empty for the default."""
    if (typed := table.get("package", str)) is None:
        return None
    names = list(root.table("packages").values)
    known = dict.fromkeys(_DEFAULT, "") | {_folded(name): name for name in names}
    if typed in names:
        return typed
    if (key := _folded(typed)) not in known:
        hint = suggest(typed, [*names, _DEFAULT[0]])
        table.fault("package", f"There is no table [packages.{typed}]. {hint}")
    return known.get(key, typed)


def _folded(name: str) -> str:
    """An accented letter may be one character or two, depending on where it was typed."""
    return unicodedata.normalize("NFKC", name).strip().casefold()
