"""The assemblies of one palette entry.

mscoree.dll does not tell a class which CLSID was asked for, so each entry needs a class of
its own. It is made by filling in the blanks of a compiled template, which needs no compiler.
"""

import hashlib
import os
import shutil
import uuid
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from capebridge.bridge.binaries import BINARIES, SHARED, TEMPLATE
from capebridge.registration.identity import Registration
from capebridge.registration.registry import BITS
from capebridge.standard.errors import SetupError

# The blanks of dotnet/PaletteEntry/. Each is replaced by text of the same length.
_CLASSES = {
    ("unit", False): ("CapeBridge.UnitEntry", "CA9EB41D-0000-0000-0000-000000000000"),
    ("package", False): ("CapeBridge.PackageEntry", "CA9EB41D-0000-0000-0000-000000000001"),
    ("unit", True): ("CapeBridge.NativeUnitEntry", "CA9EB41D-0000-0000-0000-000000000002"),
    ("package", True): ("CapeBridge.NativePackageEntry", "CA9EB41D-0000-0000-0000-000000000003"),
    ("reactions", False): ("CapeBridge.ReactionsEntry", "CA9EB41D-0000-0000-0000-000000000004"),
    ("reactions", True): (
        "CapeBridge.NativeReactionsEntry",
        "CA9EB41D-0000-0000-0000-000000000005",
    ),
    ("monitor", False): ("CapeBridge.MonitorEntry", "CA9EB41D-0000-0000-0000-000000000006"),
    ("monitor", True): ("CapeBridge.NativeMonitorEntry", "CA9EB41D-0000-0000-0000-000000000007"),
}
"""By the model's kind, and whether it passes as a native class."""
_BLANK_KEY = "?" * 128


@dataclass(frozen=True)
class EntryFiles:
    folder: Path
    stem: str
    class_name: str
    contents: dict[str, bytes]

    @property
    def assembly(self) -> Path:
        return self.folder / f"{self.stem}.dll"

    @property
    def assembly_name(self) -> str:
        return f"{self.stem}, Version=1.0.0.0, Culture=neutral, PublicKeyToken=null"

    def write(self) -> None:
        self.folder.mkdir(parents=True, exist_ok=True)
        for name, data in self.contents.items():
            path = self.folder / name
            # A running simulator locks these, but then they are already right.
            if not (path.is_file() and path.read_bytes() == data):
                path.write_bytes(data)


def root_folder(machine: bool) -> Path:
    """Program Files for all users, since every user may write to ProgramData."""
    variable = "ProgramFiles" if machine else "LOCALAPPDATA"
    if not os.environ.get(variable):
        raise SetupError(
            f"The environment variable {variable} is not set. Set it, as Windows does."
        )
    # Each bitness sees, and so sweeps, only its own registrations.
    return Path(os.environ[variable]) / "capebridge" / str(BITS)


def entry_files(entry: Registration, settings_key: str, root: Path) -> EntryFiles:
    """The folder is named after its content, so a new shim never overwrites one in use."""
    contents = {name: (BINARIES / name).read_bytes() for name in SHARED}
    image = (BINARIES / f"{TEMPLATE}.dll").read_bytes()
    class_name, blank_guid = _CLASSES[entry.kind, entry.dotnet_host]
    clsid = uuid.UUID(entry.class_clsid)
    stem = TEMPLATE.rstrip("0") + clsid.hex
    for blank, text, encoding in (
        (TEMPLATE, stem, "utf-8"),
        (blank_guid, str(clsid).upper(), "utf-8"),
        (_BLANK_KEY, settings_key.ljust(len(_BLANK_KEY)), "utf-16-le"),
    ):
        if blank.encode(encoding) not in image or len(text) != len(blank):
            raise SetupError(f"The shim in {BINARIES} is damaged. Reinstall capebridge.")
        image = image.replace(blank.encode(encoding), text.encode(encoding))
    contents[f"{stem}.dll"] = image
    return EntryFiles(root / folder_name(contents.values()), stem, class_name, contents)


def folder_name(contents: Iterable[bytes]) -> str:
    """A digest of the shared files followed by the entry's own assembly."""
    return hashlib.sha256(b"".join(contents)).hexdigest()[:16]


def sweep(root: Path, in_use: set[str]) -> list[Path]:
    """Removes the folders that are not named in `in_use`, and returns those that are locked.

    Names are compared, since Windows can spell the same root in several ways.
    """
    unused = [folder for folder in root.glob("[0-9a-f]" * 16) if folder.name not in in_use]
    for folder in filter(_is_free, unused):
        shutil.rmtree(folder, ignore_errors=True)
    with suppress(OSError):  # They are not empty yet.
        root.rmdir()
        root.parent.rmdir()
    return [folder for folder in unused if folder.exists()]


def _is_free(folder: Path) -> bool:
    """A simulator that has loaded one of the files may yet need the others."""
    try:
        for file in folder.iterdir():
            file.open("r+b").close()
    except OSError:
        return False
    return True
