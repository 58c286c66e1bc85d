"""Writes the native host's C++ declarations from the type libraries' facts."""

import uuid

from tests.interop.facts import CONSTANTS, ENUMS, INTERFACES

PREFIXES = {"propget": "get_", "propput": "put_", "method": ""}


def cape_open_header():
    """Every method answers E_NOTIMPL until the host overrides it."""
    lines = ["#pragma once", "#include <oaidl.h>"]
    lines += [f"constexpr LONG {name} = {value};" for name, value in CONSTANTS.items()]
    for name, interface in INTERFACES.items():
        if interface["base"] != "IDispatch":
            continue
        iid = uuid.UUID(interface["iid"])
        guid = ", ".join(map(hex, [*iid.fields[:3], *iid.bytes[8:]]))
        lines += [f"struct {name} : IDispatch {{", f"    static constexpr GUID iid{{{guid}}};"]
        for method in sorted(interface["methods"], key=lambda method: method["slot"]):
            types = ", ".join(map(_type, method["params"]))
            signature = f"{PREFIXES[method['kind']]}{method['name']}({types})"
            lines.append(f"    virtual HRESULT WINAPI {signature} {{ return E_NOTIMPL; }}")
        lines.append("};")
    return "\n".join(lines) + "\n"


def _type(parameter):
    name = "LONG" if parameter["type"] in ENUMS else parameter["type"]
    return name + "*" * (parameter["dir"] != "in" or parameter.get("byref", False))
