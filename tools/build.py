"""All build logic. build.sh, build.ps1 and setup.py only call this.

Usage: build.sh run
       build.sh test [PYTEST_ARGUMENT...]
       build.sh bench [--json] [KEY...]
       build.sh wine PROGRAM [ARGUMENT...]
"""

import hashlib
import importlib.metadata
import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
DOTNET = ROOT / "dotnet"
BINARIES = Path("capebridge/bridge/bin")
ENTRY_ASSEMBLY = "CapeBridge.Entry.00000000000000000000000000000000.dll"
ON_WINDOWS = os.name == "nt"
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if ON_WINDOWS else "bin/python")
LOCK = ROOT / "requirements-dev.txt"

# Each Debian package, and a program or file that shows it is there.
COMPILER_PACKAGES = {"mono-devel": "/usr/lib/mono/4.7.2-api/Facades/netstandard.dll"}
FORTRAN_PACKAGES = {"gfortran": "gfortran"}
RIG_PACKAGES = {
    "gfortran-mingw-w64-x86-64-posix": "x86_64-w64-mingw32-gfortran-posix",
    "git": "git",
    "python3-tk": "/usr/lib/python3.11/tkinter/__init__.py",
    "wine": "wineserver",
    "wine64": "/usr/lib/wine/wine64",
    "g++-mingw-w64-x86-64-posix": "x86_64-w64-mingw32-g++-posix",
}
SCREEN_PACKAGES = {
    "xvfb": "Xvfb",
    "xdotool": "xdotool",
    "fonts-dejavu-core": "/usr/share/fonts/truetype/dejavu/DejaVuSans.ttf",
}


def say(message: str) -> None:
    print(f"== {message}", file=sys.stderr, flush=True)


def call(*command: str | Path, limit: float | None = 1800) -> None:
    """Its output goes to standard error, which leaves standard output to the job itself."""
    words = [str(word) for word in command]
    subprocess.run(words, check=True, timeout=limit, stdout=sys.stderr, stdin=subprocess.DEVNULL)


def has_dotnet_sdk() -> bool:
    dotnet = shutil.which("dotnet")
    sdks = (
        dotnet and subprocess.run([dotnet, "--list-sdks"], capture_output=True, timeout=60).stdout
    )
    return bool(sdks)


def mono_references() -> Path | None:
    """Mono's .NET Framework 4.7.2 reference assemblies, if its compiler is there too."""
    compiler = shutil.which("mcs")
    folder = Path(compiler).resolve().parent.parent / "lib/mono/4.7.2-api" if compiler else None
    return folder if folder and (folder / "Facades/netstandard.dll").is_file() else None


def compile_shim(output: Path) -> bool:
    """Builds the shim into a folder. Returns False if there is no C# compiler."""
    pythonnet = {
        file.name: Path(str(file.locate())) for file in importlib.metadata.files("pythonnet") or ()
    }
    with tempfile.TemporaryDirectory() as scratch:
        built = Path(scratch)
        if has_dotnet_sdk():
            project = DOTNET / "PaletteEntry/PaletteEntry.csproj"
            call("dotnet", "build", project, "--configuration", "Release", "--output", built)
        elif references := mono_references():
            shutil.copy(pythonnet["Python.Runtime.dll"], built)
            sources = sorted([*DOTNET.glob("*.cs"), *DOTNET.glob("Interop/*.cs")])
            libraries = [built / "Python.Runtime.dll", references / "Facades/netstandard.dll"]
            compile_with_mono(built / "CapeOpenShim.dll", sources, libraries)
            entry = sorted(DOTNET.glob("PaletteEntry/*.cs"))
            compile_with_mono(
                built / ENTRY_ASSEMBLY, entry, [built / "CapeOpenShim.dll", *libraries]
            )
        else:
            return False
        output.mkdir(parents=True, exist_ok=True)
        for name in ("CapeOpenShim.dll", ENTRY_ASSEMBLY, "Python.Runtime.dll"):
            shutil.copy(built / name, output)
    shutil.copy(pythonnet["LICENSE"], output / "Python.Runtime.LICENSE.txt")
    return True


def compile_with_mono(
    output: Path, sources: Sequence[Path], libraries: Sequence[Path] = ()
) -> None:
    target = "library" if output.suffix == ".dll" else "exe"
    options = ["-sdk:4.7.2", "-langversion:7", "-warnaserror", "-warn:4", "-optimize", "-unsafe"]
    references = [f"-r:{library}" for library in ("System.Numerics", *libraries)]
    compiler = shutil.which("mcs") or "mcs"
    call(
        compiler, *options, f"-target:{target}", f"-out:{output}", *references, *sources, limit=300
    )


def install_system_packages(packages: dict[str, str]) -> None:
    missing = [
        name for name, sign in packages.items() if not (shutil.which(sign) or Path(sign).exists())
    ]
    if not missing or ON_WINDOWS:
        return
    if not shutil.which("apt-get"):
        sys.exit(f"Install your system's equivalents of these Debian packages: {' '.join(missing)}")
    say(f"Installing Debian packages: {' '.join(missing)}")
    apt = [
        "env",
        "DEBIAN_FRONTEND=noninteractive",
        "apt-get",
        "-qq",
        "-o",
        "DPkg::Lock::Timeout=300",
    ]
    if os.geteuid() != 0:
        apt.insert(0, "sudo")
    call(*apt, "update")
    call(*apt, "install", "--yes", "--no-install-recommends", *missing)


def set_up() -> None:
    """Makes .venv with the locked packages and capebridge, and compiles the shim."""
    if not (has_dotnet_sdk() or mono_references()):
        install_system_packages(COMPILER_PACKAGES)
    install_system_packages(FORTRAN_PACKAGES)
    stamp = VENV / "capebridge.stamp"
    inputs = LOCK.read_bytes() + (ROOT / "pyproject.toml").read_bytes() + bytes(ROOT)
    digest = hashlib.sha256(inputs).hexdigest()
    if not (PYTHON.exists() and stamp.exists() and stamp.read_text() == digest):
        if subprocess.run(
            [sys.executable, "-c", "import ensurepip"], capture_output=True
        ).returncode:
            install_system_packages({"python3-venv": "ensurepip is missing"})
        say(f"Installing Python packages into {VENV}")
        call(sys.executable, "-m", "venv", "--clear", VENV)
        pip = (PYTHON, "-m", "pip", "install", "--quiet", "--disable-pip-version-check")
        call(*pip, "--requirement", LOCK)
        call(*pip, "--no-deps", "--no-build-isolation", "--editable", ROOT)
        stamp.write_text(digest)
    say("Compiling the C# shim")
    call(PYTHON, __file__, "shim")


def shim() -> int:
    if not compile_shim(ROOT / "python" / BINARIES):
        say(
            "There is no C# compiler, so `capebridge register` will not work. Install the .NET SDK."
        )
    return 0


def run() -> int:
    set_up()
    say("Solving examples/ammonia_loop.toml through the shim")
    return subprocess.call(
        [
            PYTHON,
            "-m",
            "capebridge",
            "run",
            ROOT / "examples/ammonia_loop.toml",
            "--via",
            "shim",
        ]
    )


def test(*arguments: str) -> int:
    install_system_packages(RIG_PACKAGES | COMPILER_PACKAGES | SCREEN_PACKAGES)
    set_up()
    for tool in (
        ["ruff", "check"],
        ["ruff", "format", "--check"],
        ["mypy"],
        ["pytest", "--numprocesses=2", "--dist=loadgroup", *arguments],
    ):
        say(" ".join(tool))
        if status := subprocess.call([PYTHON, "-m", *tool], cwd=ROOT):
            return status
    return 0


def bench(*arguments: str) -> int:
    install_system_packages(RIG_PACKAGES | COMPILER_PACKAGES)
    set_up()
    return subprocess.call([PYTHON, "-m", "benchmarks", *arguments], cwd=ROOT)


def wine(program: str, *arguments: str) -> int:
    install_system_packages(RIG_PACKAGES | COMPILER_PACKAGES)
    set_up()
    environment = {**os.environ, "PYTHONPATH": str(ROOT)}
    command = [str(PYTHON), "-P", "-m", "tests.windows.rig", program, *arguments]
    return subprocess.call(command, env=environment)


def main(arguments: list[str]) -> int:
    try:
        match arguments:
            case ["run"]:
                return run()
            case ["test", *rest]:
                return test(*rest)
            case ["bench", *rest]:
                return bench(*rest)
            case ["wine", program, *rest]:
                return wine(program, *rest)
            case ["shim"]:
                return shim()
    except subprocess.SubprocessError as error:
        say(str(error))
        return 1
    print(__doc__, file=sys.stderr)
    return 2


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
