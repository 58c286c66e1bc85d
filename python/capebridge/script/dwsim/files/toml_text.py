"""Writes a flowsheet file, laid out as people write one. Any name or text stays text."""

import re
from collections.abc import Iterator, Mapping
from typing import Any

_WIDTH = 100


def as_toml(document: Mapping[str, Mapping[str, Any]]) -> str:
    tables = (each for name, table in document.items() for each in _tables([name], table))
    return "\n".join(tables)


def _tables(path: list[str], table: Mapping[str, Any]) -> Iterator[str]:
    lines, inner = [], {}
    for key, value in table.items():
        line = f"{_key(key)} = {_value(value)}\n"
        if isinstance(value, dict) and (len(path) == 1 or len(line) > _WIDTH):
            inner[key] = value
        elif isinstance(value, list) and len(line) > _WIDTH:
            items = "".join(f"    {_value(item)},\n" for item in value)
            lines.append(f"{_key(key)} = [\n{items}]\n")
        else:
            lines.append(line)
    if lines:
        yield f"[{'.'.join(map(_key, path))}]\n{''.join(lines)}"
    for key, value in inner.items():
        yield from _tables([*path, key], value)


def _key(name: str) -> str:
    return name if re.fullmatch(r"[A-Za-z0-9_-]+", name) else _value(name)


def _value(value: Any) -> str:
    if isinstance(value, str):
        escaped = value.replace("\\", "\\\\").replace('"', '\\"')
        return '"' + "".join(c if c.isprintable() else f"\\U{ord(c):08X}" for c in escaped) + '"'
    if isinstance(value, list):
        return f"[{', '.join(map(_value, value))}]"
    if isinstance(value, dict):
        return f"{{ {', '.join(f'{_key(k)} = {_value(v)}' for k, v in value.items())} }}"
    return repr(float(value))
