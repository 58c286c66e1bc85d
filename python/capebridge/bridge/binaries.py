"""The compiled shim that comes with capebridge, and how to get it if it is missing."""

import importlib.metadata
import json
import shlex
import shutil
import sys
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple
from urllib.parse import urlsplit

from capebridge.standard.errors import SetupError

BINARIES = Path(__file__).parent / "bin"
SHARED = ("CapeOpenShim.dll", "Python.Runtime.dll")
TEMPLATE = "CapeBridge.Entry.00000000000000000000000000000000"
"""The assembly of dotnet/PaletteEntry/."""
ON_WINDOWS = sys.platform == "win32"


class Obstacle(NamedTuple):
    cause: str
    cure: str


def require_windows() -> None:
    if not ON_WINDOWS:
        raise SetupError(
            "Simulators find models through the Windows registry, so this command needs "
            "Windows. Here, use `capebridge run`."
        )


def has_shim() -> bool:
    return all((BINARIES / name).is_file() for name in (*SHARED, f"{TEMPLATE}.dll"))


def require_shim() -> None:
    if not has_shim():
        raise SetupError("\n".join(missing_shim(BINARIES)))


def missing_shim(binaries: Path) -> Obstacle:
    cause = (
        "The C# shim is missing, because no C# compiler was found, or none worked, when "
        "capebridge was installed."
    )
    if (log := binaries / "build.log").is_file():
        cause += f" {log} has the details."
    if ON_WINDOWS:
        compiler, line = "the .NET SDK", "winget install Microsoft.DotNet.SDK.10"
    else:
        compiler, line = "the .NET SDK or Mono", "sudo apt-get install mono-devel"
    return Obstacle(cause, f"Install {compiler}, and capebridge again:\n  {line}\n  {reinstall()}")


def reinstall() -> str:
    """The command that builds capebridge afresh, from where it was installed."""
    options = "-m pip install --force-reinstall --no-deps --no-cache-dir"
    return " ".join([python_as_typed(sys.executable), options, *_source()])


def python_as_typed(program: str) -> str:
    """PowerShell takes a quoted path for text, so quotes are used only where they are needed."""
    if Path(shutil.which("python") or "") == Path(program):
        return "python"
    quoted = _quoted(program)
    return f"& {quoted}" if ON_WINDOWS and quoted != program else quoted


def _source() -> list[str]:
    """From the record that pip keeps of an installation that came from no index."""
    # This import is slow, and only an error needs it.
    from urllib.request import url2pathname

    record = None
    with suppress(importlib.metadata.PackageNotFoundError):
        record = importlib.metadata.distribution("capebridge").read_text("direct_url.json")
    origin = json.loads(record or "{}")
    if vcs := origin.get("vcs_info"):
        return [_quoted(f"{vcs['vcs']}+{origin['url']}@{vcs['commit_id']}")]
    url = origin.get("url", "")
    # A wheel that lacks the shim would lack it again.
    if not url or url.endswith(".whl"):
        return ["FOLDER_OF_CAPEBRIDGES_SOURCE"]
    if (parts := urlsplit(url)).scheme == "file":
        url = url2pathname(f"//{parts.netloc}{parts.path}" if parts.netloc else parts.path)
    return ["--editable"] * origin.get("dir_info", {}).get("editable", False) + [_quoted(url)]


def _quoted(word: str) -> str:
    if not ON_WINDOWS:
        return shlex.quote(word)
    return word if all(each.isalnum() or each in "\\/:._-+" for each in word) else f'"{word}"'
