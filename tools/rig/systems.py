"""Where Windows programs run: on Windows itself, or elsewhere under Wine."""

import os
import shutil
import subprocess
import sys
import sysconfig
import time
import venv
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, Self

from tools import build
from tools.rig.cache import made_once
from tools.rig.programs import fortran_library, stand_ins
from tools.rig.runtimes import runtimes

WINE = "/usr/lib/wine/wine64"
TIME_LIMIT = float(os.environ.get("CAPEBRIDGE_RIG_SECONDS", "300"))


class Windows:
    """The real COM runtime, .NET Framework and this Python."""

    launcher: tuple[str | Path, ...] = ()
    machine_wide = False

    def __init__(self) -> None:
        self.python, self.home = Path(sys.executable), Path(sys.base_prefix)
        self.environment = {**os.environ, "PYTHONUTF8": "1"}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        pass

    def path(self, path: str | Path) -> str:
        return str(path)

    def new_venv(self, folder: Path) -> Path:
        """Another environment with this one's packages. Returns its python.exe."""
        venv.create(folder)
        link = f"import site; site.addsitedir({sysconfig.get_path('purelib')!r})"
        (folder / "Lib/site-packages/base.pth").write_text(link)
        return folder / "Scripts/python.exe"

    def start(
        self, *command: object, environment: Mapping[str, str] | None = None, **options: Any
    ) -> subprocess.Popen[Any]:
        pipes: dict[str, Any] = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
        return subprocess.Popen(
            [*self.launcher, *map(str, command)],
            env=self.environment | dict(environment or {}),
            **pipes | options,
        )

    def run(self, *command: object, **options: Any) -> subprocess.CompletedProcess[str]:
        with self.start(*command, encoding="utf-8", **options) as process:
            try:
                output = self._output(process)
            finally:
                process.kill()
        return subprocess.CompletedProcess(process.args, process.returncode, *output)

    def capebridge(
        self, *arguments: object, python: Path | None = None, **options: Any
    ) -> subprocess.CompletedProcess[str]:
        return self.run(python or self.python, "-m", "capebridge", *arguments, **options)

    def _output(self, process: subprocess.Popen[str]) -> tuple[str, str]:
        return process.communicate(timeout=TIME_LIMIT)


class Wine(Windows):
    """Wine, CoreCLR behind a stand-in mscoree.dll, and Windows CPython in a venv."""

    launcher: tuple[str | Path, ...] = (WINE,)
    # Wine's COM reads only the machine's classes.
    machine_wide = True

    def __init__(self, folder: Path) -> None:
        if not Path(WINE).exists():
            raise FileNotFoundError("Wine is missing. Run ./build.sh test.")
        self.programs, self.runtimes = stand_ins(), runtimes()
        self.prefix, self.home = folder / "prefix", self.runtimes / "python"
        self.python = self.new_venv(folder / "venv")
        inherited = {k: v for k, v in os.environ.items() if not k.startswith("PYTHON")}
        self.environment = inherited | {
            "LC_ALL": "C.UTF-8",
            "PYTHONUTF8": "1",
            "WINEPREFIX": str(self.prefix),
            "WINEDEBUG": "-all",
            # With winedbg.exe enabled, a crash opens a debugger and hangs.
            "WINEDLLOVERRIDES": "mshtml,winemenubuilder.exe,winedbg.exe=;ucrtbase=n,b;mscoree=n",
            "PYTHONNET_RUNTIME": "coreclr",
            "PYTHONNET_CORECLR_RUNTIME_CONFIG": self.path(self.programs / "runtimeconfig.json"),
            "PYTHONNET_CORECLR_DOTNET_ROOT": self.path(self.runtimes / "dotnet"),
            "RIG_DOTNET": self.path(self.runtimes / "dotnet"),
            "RIG_PROGRAMS": self.path(self.programs),
        }

    def __enter__(self) -> Self:
        system = self.prefix / "drive_c/windows/system32"
        if not self.prefix.exists():
            inputs = repr((self.launcher, Path(WINE).stat().st_mtime)).encode()
            untouched = made_once("prefix", [inputs], self._make_prefix)
            shutil.copytree(untouched, self.prefix, symlinks=True, copy_function=_link_or_copy)
        self._boot()
        # numpy needs functions that Wine's ucrtbase.dll lacks.
        for dll in (
            self.programs / "mscoree.dll",
            *self.runtimes.glob("dotnet/shared/*/*/ucrtbase.dll"),
        ):
            shutil.copy(dll, system / "new.dll")
            (system / "new.dll").replace(system / dll.name)
        return self

    def __exit__(self, *exception: object) -> None:
        self._quietly("wineserver", "--kill")

    def path(self, path: str | Path) -> str:
        return "Z:" + str(path).replace("/", "\\")

    def new_venv(self, folder: Path) -> Path:
        """An environment with this checkout's capebridge. Returns its python.exe."""
        package = folder / "Lib/site-packages/capebridge"
        shutil.rmtree(package, ignore_errors=True)
        shutil.copytree(build.ROOT / "python/capebridge", package)
        shutil.copytree(build.ROOT / "python/models", package / "models")
        shutil.copy(fortran_library(build.ROOT / "python/models/ammonia_bed.f"), package / "models")
        home = self.path(self.home)
        (folder / "pyvenv.cfg").write_text(f"home = {home}\ninclude-system-site-packages = true\n")
        (folder / "Scripts").mkdir(exist_ok=True)
        return Path(shutil.copy(self.programs / "python.exe", folder / "Scripts"))

    def _output(self, process: subprocess.Popen[str]) -> tuple[str, str]:
        """The first program that needs Wine's desktop starts it, which keeps its pipes open."""
        end = time.monotonic() + TIME_LIMIT
        while True:
            has_ended = process.poll() is not None
            try:
                return process.communicate(timeout=2)
            except subprocess.TimeoutExpired as waiting:
                if has_ended:
                    return _text(waiting.stdout), _text(waiting.stderr)
                if time.monotonic() > end:
                    raise subprocess.TimeoutExpired(
                        process.args, TIME_LIMIT, waiting.stdout, waiting.stderr
                    ) from None

    def _boot(self, **variables: str) -> None:
        """Started here, Wine's services do not inherit, and so hold open, a program's pipes."""
        overrides = "mscoree=;mshtml=;winemenubuilder.exe=d"
        self._quietly("wineserver", "--persistent=600", **variables)
        self._quietly(*self.launcher, "wineboot", WINEDLLOVERRIDES=overrides, **variables)

    def _make_prefix(self, folder: Path) -> None:
        self._boot(WINEPREFIX=str(folder))
        for order in ("--kill", "--wait"):
            self._quietly("wineserver", order, WINEPREFIX=str(folder))

    def _quietly(self, *command: str | Path, **variables: str) -> None:
        silence: dict[str, Any] = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.DEVNULL)
        subprocess.run(command, env=self.environment | variables, timeout=TIME_LIMIT, **silence)


def _text(data: bytes | None) -> str:
    return (data or b"").decode().replace("\r\n", "\n")


def _link_or_copy(source: str, target: str) -> None:
    """Programs make up most of a prefix's 700 MB, and nothing writes into them."""
    with suppress(OSError):
        if source.endswith((".dll", ".exe")):
            os.link(source, target)
            return
    shutil.copy2(source, target)
