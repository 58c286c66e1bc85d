"""Comments such as `# capebridge: outputs duty [W]`, which other programs pass over."""

import re
from collections.abc import Iterable

from capebridge.standard.dimensions import dimension_of
from capebridge.standard.errors import InputError

DWSIM, IRONPYTHON_2 = "written for DWSIM", "written for IronPython 2"
INPUTS, OUTPUTS, STEAM_TABLES = "inputs", "outputs", "steam tables"
_KNOWN = (DWSIM, IRONPYTHON_2, INPUTS, OUTPUTS, STEAM_TABLES)

_LINE = re.compile(r"(?im)^[ \t]*#[ \t]*capebridge[ \t]*:(.*)")
_ITEM = re.compile(r"([^\W\d]\w*)\s*(?:\[([^\]]*)\])?[\s,;]*")

Directives = dict[str, dict[str, str]]
"""For each that is present: the names that it lists, with their units."""


def directive(kind: str, names: Iterable[str] = ()) -> str:
    return f"# capebridge: {kind} {', '.join(names)}".rstrip() + "\n"


def directives_in(text: str) -> Directives:
    found: Directives = {}
    for match in _LINE.finditer(text):
        line = " ".join(match[1].split())
        kind = next((k for k in _KNOWN if re.match(rf"(?i){k}\b", line)), None)
        if kind is None:
            _refuse_misspelt(line)
            continue
        listed = line[len(kind) :].strip(" :=.")
        if _ITEM.sub("", listed):
            raise InputError(f'In the comment {line!r}, list names as in "duty [W], area".')
        units = {name: unit.strip() for name, unit in _ITEM.findall(listed)}
        try:
            for unit in units.values():
                dimension_of(unit)  # A variable is in SI, so "drop [bar]" would mislead.
        except InputError as error:
            raise InputError(f"In the comment {line!r}: {error}") from None
        found.setdefault(kind, {}).update(units)
    return found


def _refuse_misspelt(line: str) -> None:
    """Text that is near no directive is an ordinary comment."""
    from difflib import SequenceMatcher

    for kind in _KNOWN:
        start = " ".join(line.split()[: len(kind.split())])[:40]
        if SequenceMatcher(None, start.casefold(), kind.casefold()).ratio() > 0.8:
            raise InputError(f"The comment {line!r} is not understood. Did you mean {kind!r}?")
