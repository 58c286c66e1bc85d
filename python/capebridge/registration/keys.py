"""The registry keys of a palette entry, written and read. docs/registration.md lists them."""

import ctypes
import site
import sys
from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from capebridge.bridge.separate.address import Remote
from capebridge.registration.files import EntryFiles
from capebridge.registration.identity import Registration
from capebridge.registration.registry import BITS, Classes, Tree, in_32_bits
from capebridge.standard.categories import CATEGORY_IDS, KINDS
from capebridge.version import __version__

SETTINGS = "CapeBridge"
"""The subkey of the CLSID that the shim reads. It also marks the entry as ours."""

_FILE_URL = "file:///"
_DOTNET_CATEGORY = "62C8FE65-4EBB-45E7-B440-6E39B2CDBF29"


def class_path(entry: Registration) -> str:
    return f"CLSID\\{entry.clsid}"


def hidden_class_path(entry: Registration) -> str:
    return f"CLSID\\{entry.hidden_clsid}"


def settings_path(entry: Registration) -> str:
    return f"{class_path(entry)}\\{SETTINGS}"


def entry_keys(entry: Registration, description: str, files: EntryFiles) -> dict[str, Tree | None]:
    """What each key must hold, or None if it must not exist."""
    names = KINDS[entry.kind].categories
    categories = (*(CATEGORY_IDS[name] for name in ("Component", *names)), _DOTNET_CATEGORY)
    server: Tree = {
        "": "mscoree.dll",
        "ThreadingModel": "Both",
        "CodeBase": _FILE_URL + files.assembly.as_posix(),
    }
    managed: Tree = {
        "": entry.name,
        "InprocServer32": {
            **server,
            "Class": files.class_name,
            "Assembly": files.assembly_name,
            "RuntimeVersion": "v4.0.30319",
        },
    }
    # Where .NET Framework finds Class and Assembly, it makes the object itself, bypassing COM.
    forwarding: Tree = {
        "": entry.name,
        "InprocServer32": server,
        "TreatAs": {"": entry.hidden_clsid},
    }
    return {
        hidden_class_path(entry): managed if entry.dotnet_host else None,
        class_path(entry): {
            **(forwarding if entry.dotnet_host else managed),
            "ProgID": {"": entry.prog_id},
            "Implemented Categories": {f"{{{category}}}": {} for category in categories},
            "CapeDescription": {
                "Name": entry.title,
                "Description": description or f"The Python model {entry.name}.",
                "CapeVersion": KINDS[entry.kind].cape_version,
                "ComponentVersion": __version__,
                "VendorURL": "",
                "HelpURL": "",
                "About": f"{entry.model}, run by capebridge.",
            },
            SETTINGS: {
                "Name": entry.name,
                "Kind": entry.kind,
                "Model": entry.model,
                **_engine(entry),
            },
        },
        entry.prog_id: {"": entry.name, "CLSID": {"": entry.clsid}},
    }


def copies_for_32_bits(
    entry: Registration, trees: Mapping[str, Tree | None], classes: Classes
) -> dict[str, Tree | None]:
    """A 32-bit program reads its classes from another place. The shim suits both bitnesses.

    An entry that a 32-bit Python has made there is left alone.
    """
    if BITS == 32 or classes.value(in_32_bits(settings_path(entry)), "Bits") == "32":
        return {}
    return {in_32_bits(path): tree for path, tree in trees.items() if path.startswith("CLSID\\")}


def read_entries(machine: bool) -> Iterator[Registration]:
    """Damaged ones too, so that they can be examined and removed."""
    classes = Classes(machine)
    for clsid in classes.subkeys("CLSID"):
        with suppress(PermissionError):  # Someone else's class.
            setting = partial(classes.value, f"CLSID\\{clsid}\\{SETTINGS}")
            if name := setting("Name"):
                yield Registration(
                    name=name,
                    model=setting("Model"),
                    python=setting("Python"),
                    machine=machine,
                    kind=setting("Kind"),
                    dotnet_host=bool(classes.value(f"CLSID\\{clsid}\\TreatAs")),
                    engine=setting("Engine"),
                    time_limit=_number(setting("TimeLimit")),
                )


def read_assembly(entry: Registration) -> Path:
    """The file that COM loads for a registered entry. Its copy of the shim lies beside it."""
    code_base = Classes(entry.machine).value(f"{class_path(entry)}\\InprocServer32", "CodeBase")
    return Path(code_base.removeprefix(_FILE_URL))


def _number(text: str) -> float | None:
    try:
        return float(text)
    except ValueError:
        return None


def _engine(entry: Registration) -> Tree:
    """Where the model's Python runs.

    Only an embedded entry gets a PythonDll. The shim of capebridge 0.1, which can only embed, then
    refuses the others.
    """
    if not entry.engine:
        return {**_environment(), "PythonDll": _python_dll()}
    limit = {"TimeLimit": repr(entry.time_limit)} if entry.time_limit else {}
    if entry.engine == "remote":
        return {**Remote.parse(entry.model).settings, **limit}
    return {"Engine": entry.engine, **_environment(), **limit}


def _environment() -> Tree:
    """All that the shim needs to start this very Python, whatever the host's variables say."""
    return {
        "Python": sys.executable,
        "PythonHome": sys.base_prefix,
        "Bits": str(BITS),
        "SearchPath": "|".join(entry for entry in sys.path if Path(entry).is_absolute()),
        "UserSite": site.getusersitepackages() if site.ENABLE_USER_SITE else "",
    }


def _python_dll() -> str:
    windows: Any = ctypes
    path = ctypes.create_unicode_buffer(32768)
    handle = ctypes.c_void_p(vars(sys)["dllhandle"])
    windows.windll.kernel32.GetModuleFileNameW(handle, path, len(path))
    return path.value
