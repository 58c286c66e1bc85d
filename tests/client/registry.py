"""Registers the rig's native components, as their vendor's installer would."""

import json
from contextlib import contextmanager

from tools.rig.facts import CATIDS


def classes_root(rig):
    return (
        "HKEY_LOCAL_MACHINE" if rig.machine_wide else "HKEY_CURRENT_USER"
    ) + r"\Software\Classes"


def class_keys(rig, library, components, series=0):
    """The lines that register a library's classes, and those that remove them."""
    root, dll, added, removed = classes_root(rig), json.dumps(rig.path(library)), [], []
    for number, (prog_id, category) in enumerate(components.items()):
        clsid = f"{{C0FFEE00-0000-4000-8000-0000000000{series}{number}}}"
        key = rf"{root}\CLSID\{clsid}"
        added += [
            rf"[{root}\{prog_id}\CLSID]",
            f'@="{clsid}"',
            rf"[{key}\ProgID]",
            f'@="{prog_id}"',
        ]
        added += [rf"[{key}\InprocServer32]", f"@={dll}", '"ThreadingModel"="Apartment"']
        added += [rf"[{key}\Implemented Categories\{{{CATIDS[category]}}}]"]
        removed += [rf"[-{root}\{prog_id}]", f"[-{key}]"]
    return added, removed


@contextmanager
def registry_keys(rig, folder, added, removed):
    def apply(lines):
        (file := folder / "keys.reg").write_text("\n".join(["REGEDIT4", *lines, ""]))
        assert rig.run("reg", "import", rig.path(file)).returncode == 0

    apply(added)
    try:
        yield
    finally:
        apply(removed)
